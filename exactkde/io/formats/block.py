"""A header and the rows under it, from text or from a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...core.errors import InputError
from ..tables.table import SAMPLE_ROWS, Omission, Table
from .kinds import POINT, WORD, filled_width, holds_data, kind_of
from .ragged import Pattern

LOOK = "exactkde describe shows what was found"
SETTLE = (
    "settle the layout with skip_rows=, columns=, widths= or delimiter= (--skip-rows, --columns, --widths, "
    f"--delimiter); {LOOK}"
)


class Row(NamedTuple):
    """A record, with the line on which it starts."""

    line: int
    cells: list[str]
    comment: bool = False
    labelled: bool = False  # whether its first cell is quoted and some other is not, as R writes a row's name


@dataclass
class Block:
    """A header, if there is one, and the rows under it."""

    header: list[str] | None
    rows: list[Row] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)  # lines that look like data, by reason
    header_line: int = 0
    unit_rows: int = 0
    known: int = 0  # how many of the header's names could be used

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.header) if self.header is not None else max(filled_width(row.cells) for row in self.rows)

    def leave_out(self, reason: str, row: Row) -> None:
        """Note a row to warn of, if this table is the one that is read."""
        self.left_out.setdefault(reason, []).append(row.line)

    def table(self, given: Sequence[str] | None, unit: str = "line", spaced: bool = False) -> Table:
        """The block as a table, under the `given` names or its own.

        If its cells are `spaced`, a short row does not say which is empty, and a last text takes the rest of the line.
        """
        rows = self.rows
        header = self._names(given, spaced)
        width = len(header)
        cells = [row.cells for row in rows]
        if spaced:
            cells = [_with_rest(row, width) if len(row) > width else row for row in cells]
        table = Table.of_rows(header, cells, lambda row: f"{unit} {rows[row].line}")

        def checked_fetch(columns: list[int]) -> list[object]:
            doubt = _uneven(rows, width, max(columns, default=-1), unit, spaced, given is not None)
            if doubt is not None:
                table.doubts.update(dict.fromkeys(header, doubt))
            return table.fetch(columns)

        omitted = [Omission(len(lines), why, f"first at {unit} {min(lines)}") for why, lines in self.left_out.items()]
        has_header = self.header is not None or given is not None
        return replace(table, fetch=checked_fetch, has_header=has_header, omitted=omitted)

    def _fields(self, spaced: bool) -> int:
        """How many there are with no header: the shortest row's, if from there on each is one spaced text."""
        if spaced and _is_text(self.rows[0].cells[-1]):
            fewest = min(filled_width(row.cells) for row in self.rows)
            if all(_is_text(row.cells[fewest - 1]) for row in self.rows):
                return fewest
        return self.width

    def _names(self, given: Sequence[str] | None, spaced: bool) -> list[str]:
        if given is None:
            return self.header if self.header is not None else [f"col{i + 1}" for i in range(self._fields(spaced))]
        fewest = min(filled_width(row.cells) for row in self.rows)
        most = max(len(self.header or ()), *(len(row.cells) for row in self.rows))
        ends_in_text = spaced and len(given) < fewest and any(_is_text(row.cells[len(given) - 1]) for row in self.rows)
        if not (fewest <= len(given) <= most or ends_in_text):
            count = fewest if len(given) < fewest else most
            raise InputError(
                f"columns has {len(given)} name(s), and the rows have {count} field(s): name each field, or {SETTLE}"
            )
        return list(given)


def _is_text(cell: str) -> bool:
    return kind_of(cell) in (WORD, POINT)


def _with_rest(cells: list[str], width: int) -> list[str]:
    rest = cells[width - 1 :]
    takes_rest = _is_text(rest[0]) or (len(rest) > 2 and _is_text(rest[1]))  # "Alder Bay", or "10 km north of it"
    return [*cells[: width - 1], " ".join(rest)] if takes_rest else cells


def _uneven(rows: list[Row], width: int, last: int, unit: str, spaced: bool, named: bool) -> str | None:
    """Refuse a row whose length puts the columns up to `last` in doubt. Returns what is only to be warned of."""
    uneven = [row for row in rows if len(row.cells) != width]
    uneven = [row for row in uneven if filled_width(row.cells) > width or (spaced and holds_data(row.cells))]
    if not uneven:
        return None
    regular = [row.cells for row in rows[:SAMPLE_ROWS] if len(row.cells) >= width >= filled_width(row.cells)]
    pattern = Pattern(regular, width, spaced)
    doubtful = [row for row in uneven if pattern.sure_columns(row.cells) <= last]
    refused = [row for row in doubtful if len(row.cells) > width or not named]
    if doubtful:
        line, cells, *_ = (refused or doubtful)[0]
        cause = f"{unit} {line} has {len(cells)} fields where the table has {width}"
        if refused:
            raise InputError(f"{cause}: quote text that holds the separator, name every field, or {SETTLE}")
        return f"{cause}, and the last were taken to be missing: if others are blank, give widths= (--widths)"
    if regular or (spaced and _is_text(uneven[0].cells[:width][-1])):
        return None
    return f"the rows have more fields than the {width} names, which went to the first: if that is wrong, {SETTLE}"
