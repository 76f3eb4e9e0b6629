"""The evidence for every guess: a table's names, what it declares, its first rows, and whole columns."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from ...core.errors import InputError, shown
from ...core.exact import Exact
from ...core.types import Floats
from ..tables.table import Table
from ..text import cells, names
from .record import Basis, Field, Key, option

_TELLING = 50  # cells that stand for a column's spelling
MOST_ROWS = 10**5  # whose numbers stand for a whole column's
_SHORTEST_SAMPLE = 200  # a table with a shorter sample has no other rows


class Survey:
    """A table, and the doubts that guessing about it has raised so far."""

    def __init__(self, table: Table, time_format: str | None = None) -> None:
        self.table = table
        self.names = table.names
        self.columns = range(len(table.names))
        self.time_format = time_format
        self.doubts: list[str] = []
        self._first: dict[int, list[str]] = {}
        self._named: dict[str, list[int]] = {}

    def first(self, index: int) -> list[str]:
        """A column's first cells that are not missing."""
        if index not in self._first:
            self._first[index] = list(map(cells.tidy, self.table.seen(index, _TELLING)))
        return self._first[index]

    def mostly(self, index: int, test: Callable[[str], object]) -> bool:
        """Whether the test holds for more than half of those."""
        texts = self.first(index)
        failed = 0
        for text in texts:
            failed += not test(text)
            if 2 * failed >= len(texts):
                return False
        return bool(texts)

    def numbers(self, index: int) -> Floats | None:
        """Those cells as floats, if they are all plain numbers."""
        texts = self.first(index)
        if not texts or not all(map(cells.is_number, texts)):
            return None
        return np.array([float(text.replace(",", ".")) for text in texts])

    def within(self, index: int, low: float, high: float, whole: bool = False) -> bool:
        """Whether they are numbers in this range, and perhaps whole ones."""
        values = self.numbers(index)
        if values is None or values.min() < low or values.max() > high:
            return False
        return not whole or not (values % 1).any()

    def is_empty(self, index: int) -> bool:
        """Whether a whole column is."""
        if self.first(index):
            return False
        return len(self.table.sample) < _SHORTEST_SAMPLE or bool(self.table.cells([index])[index].missing().all())

    def declared(self, role: str) -> list[int]:
        """The columns to which the format itself gives a role."""
        return [index for index, facts in self.table.declared.items() if facts.role == role]

    def named(self, role: str) -> list[int]:
        """Those, or else the columns whose names say so."""
        if role not in self._named:
            self._named[role] = self.declared(role) or [i for i in self.columns if names.has_role(self.names[i], role)]
        return list(self._named[role])

    def filled(self, role: str) -> list[int]:
        """`named`, but for empty columns."""
        return [index for index in self.named(role) if not self.is_empty(index)]

    def field(self, index: int, basis: Basis = Basis.NAME, spelling: str | None = None) -> Field:
        """A column that was found."""
        facts = self.table.declared.get(index)
        if basis != Basis.GIVEN and facts is not None and facts.role is not None:
            basis = Basis.DECLARED
        return Field(index, self.names[index], basis, spelling)

    def given(self, key: Key) -> Field:
        """A column that the user named."""
        return self.field(self.table.index(key), Basis.GIVEN)

    def only(self, found: Sequence[int], what: str, keyword: str) -> int | None:
        """The one candidate, if there is any. Several are refused."""
        if len(found) > 1:
            listed = " or ".join(shown(self.names[i]) for i in found[:10])
            raise InputError(f"{listed} could hold the {what}: choose one with {option(keyword)}")
        return found[0] if found else None

    def floats(self, index: int, parse: Callable[[str], Exact]) -> Floats:
        """Up to MOST_ROWS from all over a column, with NaN for the unknown. Few cells that are not plain are parsed."""
        column = self.table.cells([index])[index].spread(MOST_ROWS)
        floats = column.plain_floats()
        if floats is not None:
            return floats
        floats = column.floats_or_nan()
        others = np.flatnonzero(np.isnan(floats))
        rows = others[:: len(others) // _SHORTEST_SAMPLE + 1]
        for row, text in zip(rows.tolist(), column.take(rows).texts(), strict=True):
            with contextlib.suppress(InputError):
                floats[row] = float(parse(text))
        floats[np.isinf(floats)] = np.nan
        return floats
