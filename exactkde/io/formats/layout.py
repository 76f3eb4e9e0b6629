"""Find the tables in rows of cells: past titles and comments, under headers, one after another."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...core.errors import InputError
from ..tables.table import SAMPLE_ROWS, Omission, Table
from ..text import names
from ..text.cells import MISSING, is_number, is_value
from ..text.units import stated_unit

_UNIT = re.compile(r"(?i)[(\[].*[)\]]|°.?|deg(rees?)?(_?(north|east))?|rad(ians?)?|[kmc]?m|utc|s|-?")
STARTS_LIKE_A_NUMBER = re.compile(r"[-+]?[0-9]")
_ID_NAMES = {"id", "no", "nr", "n", "num", "number", "index", "event", "name", "station", "site", "obs", "row"}
LONGEST_PREAMBLE = 20_000  # lines
SUMMARY = r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average"
"""What a spreadsheet's last rows are called when they sum up the others."""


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
        return len(self.header) if self.header is not None else max(_filled_width(row.cells) for row in self.rows)

    def leave_out(self, reason: str, row: Row) -> None:
        """Note a row to warn of, if this table is the one that is read."""
        self.left_out.setdefault(reason, []).append(row.line)

    def table(self, unit: str = "line", title: str = "", spaced: bool = False) -> Table:
        """The block as a table. If its cells are `spaced`, a short row does not say which of them is empty."""
        width = self.width
        rows = self.rows
        header = self.header if self.header is not None else [f"col{i + 1}" for i in range(width)]
        table = Table.of_rows(header, [row.cells for row in rows], lambda row: f"{unit} {rows[row].line}")

        def checked_fetch(columns: list[int]) -> list[object]:
            uneven = [row for row in rows if len(row.cells) != width]
            kinds = self._usual_kinds() if uneven else []
            for line, cells, *_ in uneven:
                is_long = _filled_width(cells) > width and not (kinds and _only_runs_on(cells, kinds))
                if is_long or (spaced and len(cells) < width and any(map(is_value, cells))):
                    raise InputError(
                        f"{unit} {line} has {len(cells)} fields where the table has {width}: quote text that holds "
                        "the separator, or give delimiter= (--delimiter)"
                    )
            return table.fetch(columns)

        omitted = [Omission(len(lines), why, f"first at {unit} {min(lines)}") for why, lines in self.left_out.items()]
        return replace(table, fetch=checked_fetch, title=title, has_header=self.header is not None, omitted=omitted)

    def _usual_kinds(self) -> list[set[bool]]:
        """For each column, whether the rows of the right width hold numbers in it, or text, or both."""
        width = self.width
        regular = [row.cells for row in self.rows[:SAMPLE_ROWS] if len(row.cells) >= width >= _filled_width(row.cells)]
        if not regular:
            return []
        return [{is_number(row[i]) for row in regular if row[i].lower() not in MISSING} for i in range(width)]


def _only_runs_on(cells: list[str], kinds: list[set[bool]]) -> bool:
    """Whether a long row has nothing out of place, and just goes on with text, as a list of further magnitudes does."""
    in_place = all(
        not cell or len(kind) != 1 or is_number(cell) in kind for cell, kind in zip(cells, kinds, strict=False)
    )
    last_is_text = False in kinds[-1]
    return (
        in_place
        and not is_number(cells[len(kinds)])
        and not (last_is_text and any(map(is_number, cells[len(kinds) :])))
    )


def _with_row_names(block: Block) -> Block:
    """R and pandas leave out the header of the column that names the rows."""
    header = block.header
    rows = block.rows
    if (
        header is None
        or any(len(row.cells) != len(header) + 1 for row in rows)
        or not any(row.cells[-1] for row in rows)
    ):
        return block
    labels = [row.cells[0] for row in rows]
    counts_off = len(rows) > 1 and any(labels == list(map(str, range(first, first + len(rows)))) for first in (0, 1))
    is_quoted = all(row.labelled for row in rows) and len(set(labels)) == len(labels)
    names_rows = bool(set(names.words(header[0])) & _ID_NAMES)
    if (is_quoted and (not names_rows or labels[0].isdigit())) or (counts_off and not names_rows):
        return replace(block, header=["", *header])
    return block


def _filled_width(cells: Sequence[str]) -> int:
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1]), 0)


def known_names(cells: Sequence[str], wanted: Iterable[object] = ()) -> int:
    """How many cells name columns that could be used. North and east are names only beside south and west."""
    if len({names.edge_of(cell) for cell in cells} - {None}) == 4:
        return 4
    keys = {names.bare(key) for key in wanted if isinstance(key, str) and not key.isdigit()}
    return sum(names.is_known(cell) or names.bare(cell) in keys for cell in cells)


def _starts_table(row: Row, block: Block | None, after_blank: bool, wanted: Sequence[object]) -> bool:
    """Whether a row is a header. A row of data must not pass for one, even from a place called Long Beach."""
    cells = row.cells
    if block is not None and block.rows:
        if any(map(STARTS_LIKE_A_NUMBER.match, cells)) or any(map(is_value, cells)):
            return False
        full = not any(cell.lower() in MISSING for cell in cells[1:]) and (after_blank or len(cells) > 1)
        return known_names(cells, wanted) >= (1 if full else 2)
    if all(not cell or STARTS_LIKE_A_NUMBER.match(cell) for cell in cells):
        return False
    known = known_names(cells, wanted)
    if known == 0 or (known == 1 and any(map(is_value, cells))):  # a header may hold a year, or a column called N
        return False
    if block is None or block.header is None:
        return True
    # What stood above may have been a title, or this may be a comment below the header.
    if row.comment:
        return known > block.known or (known > 1 and len(cells) <= block.width)
    ours, theirs = (sum(cell.lower() not in MISSING for cell in each) for each in (cells, block.header))
    return known > 1 or (ours >= theirs and ours == _filled_width(cells))


def _is_units(cells: list[str], block: Block) -> bool:
    """Whether a row just under the header describes its columns, and holds no data."""
    if not "".join(cells).strip("-= ") or block.unit_rows > 2 or block.header is None:
        return False
    if len(cells) <= block.width and not any(map(is_value, cells)) and all(map(_UNIT.fullmatch, cells)):
        return True
    below = [cell for name, cell in zip(block.header, cells, strict=False) if names.is_known(name)]
    numbers = [cell for cell in cells if cell != "1" and STARTS_LIKE_A_NUMBER.match(cell) and is_value(cell)]
    stated = any(stated_unit(f"({cell})") and not is_value(cell) for cell in below)
    wordy = any(cell.lower() not in MISSING for cell in below) and not any(map(is_value, below))
    wordy &= not any(map(STARTS_LIKE_A_NUMBER.match, below))
    has_geometry = any("(" in cell[1:] for cell in below)
    return not numbers and not has_geometry and (stated or (wordy and len(cells) > 1 and not known_names(cells)))


def _with_units(header: list[str], units: list[str]) -> list[str]:
    padded = [*units, *[""] * len(header)]
    return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(header, padded, strict=False)]


def _untitled(rows: list[Row]) -> Block:
    """A table with no name that we know: its header is whatever stands above the first full row of data."""
    data = [row for row in rows[:1000] if any(map(is_value, row.cells))]
    if not data:
        return Block(rows[0].cells, rows[1:])
    usual = sorted(_filled_width(row.cells) for row in data)[len(data) // 2]
    start = rows.index(next(row for row in data if 2 * _filled_width(row.cells) > usual))
    if start and len(rows[start - 1].cells) >= usual and not any(map(is_value, rows[start - 1].cells)):
        return Block(rows[start - 1].cells, rows[start:])
    return Block(None, rows[rows.index(data[0]) :])


def _is_summary(row: Row) -> bool:
    return bool(re.fullmatch(rf"(?i)(?:{SUMMARY}):?", next(filter(None, row.cells))))


def _is_end_mark(row: Row) -> bool:
    return bool(re.fullmatch(r"(?i)stop|end|eof|\*/|</pre>.*", "".join(row.cells)))


def is_last_word(row: Row) -> bool:
    """Whether a row that is not blank would be dropped from the end of a table."""
    return _is_summary(row) or _is_end_mark(row)


def _under_headers(rows: Iterable[Row], wanted: Sequence[object]) -> tuple[Block, list[Block]]:
    """What stands above the first header, and a block for each header."""
    preamble = Block(None)
    blocks: list[Block] = []
    after_blank = False
    numbered = 0
    for row in rows:
        block = blocks[-1] if blocks else None
        current = block or preamble
        may_be_header = block is not None or (numbered < 1000 and row.line < LONGEST_PREAMBLE)
        if not any(row.cells) or row.cells == current.header:  # a header repeats where files were joined
            pass
        elif row.comment and block is not None and block.rows:
            if len(row.cells) == block.width > 1 and any(map(is_value, row.cells)):
                block.leave_out("in comments", row)
        elif current.header is not None and not current.rows and _is_units(row.cells, current):
            current.header = _with_units(current.header, row.cells)
            current.known = known_names(current.header, wanted)
            current.unit_rows += 1
        elif may_be_header and _starts_table(row, block, after_blank, wanted):
            blocks.append(Block(row.cells, header_line=row.line, known=known_names(row.cells, wanted)))
        elif row.comment:
            if len(row.cells) > 1 and is_value(row.cells[-1]) and (block is None or len(row.cells) == block.width):
                current.leave_out("in comments", row)
        elif current.rows or not set("".join(row.cells)) <= set("-=: "):  # not a rule under the header
            current.rows.append(row)
        after_blank = not any(row.cells)
        numbered += block is None and not row.comment and not after_blank and is_number(row.cells[-1])
    return preamble, blocks


def find_blocks(rows: Iterable[Row], wanted: Sequence[object] = ()) -> list[Block]:
    """The tables that hold rows. `wanted` are the columns that the user named."""
    preamble, blocks = _under_headers(rows, wanted)
    for block in blocks:
        while block.rows and _is_end_mark(block.rows[-1]):
            block.rows.pop()
    found = [_with_row_names(block) for block in blocks if block.rows]
    # A title that happens to say "latitude" heads no table: what stands under it is wider.
    found = [b for b in found if any(_filled_width(row.cells) <= b.width for row in b.rows)] or found
    if preamble.rows and not found:
        found = [replace(_untitled(preamble.rows), left_out=preamble.left_out)]
    elif found:
        for row in preamble.rows:
            if len(row.cells) == found[0].width and all(map(is_value, row.cells)):
                found[0].leave_out("above the header", row)
    for block in found:
        while len(block.rows) > 1 and _is_summary(block.rows[-1]):
            block.leave_out("of totals", block.rows.pop())
    return [block for block in found if block.rows]
