"""The rows that are still being read, and an account of those that were left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...core.column import Column
from ...core.errors import AmbiguousError, InputError, LimitError, shown, warn
from ...core.exact import Exact
from ...core.types import Floats, Mask
from ...geometry.spaces.angles import Angles
from ..schema.record import Schema
from ..tables.table import Omission, Table
from ..text import cells


class NoRowsError(InputError):
    """Every row was left out, which is no fault in one chunk of many."""


@dataclass
class Account:
    """What there is to say of some rows. Those of several chunks add up."""

    omitted: dict[str, Omission] = field(default_factory=dict)  # by reason
    advice: dict[str, str] = field(default_factory=dict)  # for the reasons that are warned of
    cautions: Counter[str] = field(default_factory=Counter)  # how many rows each warning is about
    notes: Counter[str] = field(default_factory=Counter)  # likewise, for the provenance

    def omit(self, omission: Omission) -> None:
        """Count some rows as left out."""
        earlier = self.omitted.get(omission.why)
        self.omitted[omission.why] = earlier._replace(rows=earlier.rows + omission.rows) if earlier else omission

    def __add__(self, other: Account) -> Account:
        total = Account({}, self.advice | other.advice, self.cautions + other.cautions, self.notes + other.notes)
        for omission in (*self.omitted.values(), *other.omitted.values()):
            total.omit(omission)
        return total

    def warnings(self) -> list[str]:
        """One for each cause."""
        omitted = [f"{self.omitted[why]}{advice}" for why, advice in self.advice.items()]
        return [*(f"{count:,} {text}" for text, count in self.cautions.items()), *omitted]

    def warn(self) -> None:
        """Issue them."""
        for message in self.warnings():
            warn(message)


class Rows:
    """A Schema's `columns` by their roles, and the `numbers` that some have been parsed to."""

    def __init__(self, table: Table, schema: Schema) -> None:
        fetched = table.cells(each.index for each in schema.fields.values())
        self.table = table
        self.schema = schema
        self.columns = {role: fetched[each.index] for role, each in schema.fields.items()}
        self.unfiltered = dict(self.columns)  # a catalogue's span is that of all its rows
        self.numbers: dict[str, Column] = {}
        self.account = Account()
        for omission in table.omitted:
            self.account.omit(omission)

    def __len__(self) -> int:
        return len(self.columns[self.schema.roles[0]].array)

    def caution(self, count: int, text: str) -> None:
        """Warn of so many rows, which are kept. The text follows their number."""
        self.account.cautions[text] = max(self.account.cautions[text], count)

    def leave_out(self, mask: Mask, why: str, advice: str | None = "", if_all: str | None = None) -> None:
        """Drop some rows, with a warning unless `advice` is None. `if_all` is the refusal if none are left."""
        if not mask.any():
            return
        first = self.columns[self.schema.roles[0]]
        rows = np.flatnonzero(mask)
        where = ""
        if advice is not None:
            listed = rows[: 3 if len(mask) < 10**5 else 1]  # a place in a large file takes a pass over it
            places = [first.place(int(row)) for row in listed]
            where = ", ".join(places if len(listed) == len(rows) else [*places, "..."])
            self.account.advice[why] = advice
        self.account.omit(Omission(len(rows), why, where))
        if mask.all():
            cause = f"there are only rows {why} in {shown(first.name)}, so the data are empty: choose other columns"
            raise NoRowsError(if_all or cause)
        kept = np.flatnonzero(~mask)
        self.columns = {role: column.take(kept) for role, column in self.columns.items()}
        self.numbers = {role: column[kept] for role, column in self.numbers.items()}

    def leave_out_placeholders(self, mask: Mask, why: str) -> None:
        """Drop rows whose values only stand in for missing ones, unless the user wants them."""
        if not self.schema.keep_placeholders:
            self.leave_out(mask, why, ". To keep them, pass keep_placeholders=True (--keep-placeholders)")

    def leave_out_missing(self, roles: Sequence[str], what: str = "a position") -> None:
        """Drop the rows that have nothing in one of these columns."""
        self.leave_out(np.any([self.columns[role].missing() for role in roles], axis=0), f"without {what}")

    def _parser(self, role: str) -> Callable[[str], Exact]:
        spelled = self.schema.fields[role]
        return cells.parser(spelled.spelling or cells.NUMBER, spelled.unit, self.schema.decimal)

    def parse(self, roles: Sequence[str]) -> None:
        """Turn the columns of the positions into `numbers`."""
        plain = {role: column for role in roles if (column := self.columns[role].plain()) is not None}
        if len(plain) < len(roles):
            self.leave_out_missing(roles)
            plain = {role: self.columns[role].numbers(self._parser(role)) for role in roles}
        self.numbers |= plain

    def angles(self, role: str) -> Angles:
        """Parsed numbers in their unit."""
        return Angles(self.numbers[role], self.schema.fields[role].size)

    def leave_out_stand_ins(self, role: str, what: str) -> None:
        """Drop the rows in which a parsed angle is beyond its limits, and like -99 or 999."""
        low, high = self.schema.fields[role].limits or (-np.inf, np.inf)
        degrees = self.angles(role).degrees()
        if degrees.min() >= low and degrees.max() <= high:
            return
        values = self.numbers[role].floats
        marks = (degrees < low) | (degrees > high)
        marks[marks] = cells.stand_ins(values[marks], small_too=role != "dip")
        listed = " or ".join(f"{value:g}" for value in np.unique(values[marks])[:3])
        self.leave_out_placeholders(marks, f"with the placeholder {listed} for {what}")

    def floats(self, role: str) -> Floats:
        """A column as floats, with NaN for what is not a number."""
        column = self.columns[role]
        plain = column.plain_floats() if self.schema.decimal != "," or not column.is_text else None
        if plain is not None:
            return plain
        if not column.is_text and not column.is_temporal:
            return column.floats_or_nan()
        parse = self._parser(role)
        texts, codes = column.distinct()
        values = np.full(len(texts), np.nan)
        for code, text in enumerate(texts):
            try:
                values[code] = float(parse(text))
            except InputError as error:
                if isinstance(error, LimitError | AmbiguousError):
                    raise column.refusal(int((codes == code).argmax()), str(error), type(error)) from None
        return np.asarray(values[codes])

    def quantities(self, role: str) -> Column:
        """A column of plain amounts, which may have thousands separators."""
        return self.columns[role].numbers(self._parser(role), points_are_decimal=self.schema.decimal != ",")

    def sizes(self, role: str) -> Column:
        """`quantities` that must be positive."""
        values = self.quantities(role)
        if values.floats.min() <= 0:
            cause = "not positive: correct it, or leave its row out with --where"
            raise self.columns[role].refusal(int(values.floats.argmin()), cause)
        return values
