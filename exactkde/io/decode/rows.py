"""The rows that are still being read, and an account of those that were left out."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...core.column import Column
from ...core.errors import InputError, shown, warn
from ...core.exact import Exact
from ...core.types import Floats, Mask
from ..tables.columns import Cells
from ..tables.table import Omission
from ..text import cells, units

_PLACEHOLDER = re.compile(r"9{2,}(\.9+)?0*|8{3,}0*|7{3,}0*|3276[78]|65535|214748364[78]|[0-9.]+e\+[23][0-9]")


@dataclass
class Rows:
    """`columns` by their roles, and the `numbers` that some have been parsed to."""

    columns: dict[str, Cells]
    decimal: str | None
    dayfirst: bool | None
    unit: str | None  # as the user gave it
    keep_placeholders: bool
    numbers: dict[str, Column] = field(default_factory=dict)
    omitted: list[Omission] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def leave_out(self, mask: Mask, why: str, advice: str | None = "") -> None:
        """Drop some rows, with a warning unless `advice` is None."""
        if not mask.any():
            return
        first = next(iter(self.columns.values()))
        if mask.all():
            raise InputError(
                f"there are only rows {why} in {shown(first.name)}, so the data are empty: choose other columns"
            )
        rows = np.flatnonzero(mask)
        kept = np.flatnonzero(~mask)
        listed = rows[: 0 if advice is None else 3 if len(mask) < 10**5 else 1]
        where = ", ".join([*(first.place(int(row)) for row in listed), *["..."] * (len(rows) > len(listed))])
        self.omitted.append(Omission(len(rows), why, where))
        if advice is not None:
            warn(f"{self.omitted[-1]}{advice}")
        self.columns = {role: column.take(kept) for role, column in self.columns.items()}
        self.numbers = {role: column[kept] for role, column in self.numbers.items()}

    def leave_out_placeholders(self, mask: Mask, why: str) -> None:
        """Drop rows whose values only stand in for missing ones, unless the user wants them."""
        if not self.keep_placeholders:
            self.leave_out(mask, why, ". To keep them, pass keep_placeholders=True (--keep-placeholders)")

    def leave_out_missing(self, roles: Sequence[str], what: str = "a position") -> None:
        """Drop the rows that have nothing in one of these columns."""
        self.leave_out(np.any([self.columns[role].missing() for role in roles], axis=0), f"without {what}")

    def parse(self, parsers: dict[str, Callable[[str], Exact]]) -> None:
        """Turn the columns of the positions into `numbers`."""
        plain = {role: column for role in parsers if (column := self.columns[role].plain()) is not None}
        if len(plain) < len(parsers):
            self.leave_out_missing(list(parsers))
            plain = {role: self.columns[role].numbers(parse) for role, parse in parsers.items()}
        self.numbers |= plain

    def quantities(self, role: str) -> Column:
        """A column of plain amounts, which may have thousands separators."""
        parse = partial(cells.quantity, decimal=self.decimal)
        return self.columns[role].numbers(parse, points_are_decimal=self.decimal != ",")

    def sizes(self, role: str) -> Column:
        """`quantities` that must be positive."""
        values = self.quantities(role)
        if values.floats.min() <= 0:
            cause = "not positive: correct it, or leave its row out with --where"
            raise self.columns[role].refusal(int(values.floats.argmin()), cause)
        return values

    def unit_of(self, role: str) -> str | None:
        """The unit of a column of angles, as the user or its name states it. One that we do not know gets a warning."""
        name = self.columns[role].name
        if self.unit is not None and (self.unit, role) != ("hours", "lat"):
            return self.unit
        unknown = units.unknown_unit(name)
        if unknown is not None:
            warn(
                f"the unit {shown(unknown)} of {shown(name)} is not known, and degrees were taken: give unit= (--unit)"
            )
        return units.stated_unit(name)


def placeholders_among(values: Floats, suspect: Mask) -> Mask:
    """Which of the suspect values are like -99, 999.9 or 1e30."""
    distinct = np.unique(values[suspect])[:1000]
    marks = [
        value for value in distinct.tolist() if _PLACEHOLDER.fullmatch(f"{abs(value):.{10 if value % 1 == 0 else 7}g}")
    ]
    return suspect & np.isin(values, marks)
