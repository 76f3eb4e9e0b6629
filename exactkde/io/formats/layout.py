"""Find the tables in rows of cells: past titles and comments, under headers, one after another.

A header is known by its names. Failing that it is known by its shape: words, where the rows below hold values.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from ..tables.table import SAMPLE_ROWS, Hints
from ..text import names
from ..text.cells import MISSING, is_number, is_value
from ..text.units import stated_unit
from .block import Block, Row
from .kinds import STARTS_LIKE_A_NUMBER, data_columns, filled_width, holds_data, words_and_values

_UNIT = re.compile(r"(?i)[(\[].*[)\]]|°.?|deg(rees?)?(_?(north|east))?|rad(ians?)?|[kmc]?m|utc|s|-?")
_ID_NAMES = {"id", "no", "nr", "n", "num", "number", "index", "event", "name", "station", "site", "obs", "row"}
_SHAPE_ROWS = 20  # that show which columns hold values
LONGEST_PREAMBLE = 20_000  # lines
SUMMARY = r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average"
"""What a spreadsheet's last rows are called when they sum up the others."""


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
    if len(set(labels)) < len(labels):
        return block
    counts_off = len(rows) > 1 and any(labels == list(map(str, range(first, first + len(rows)))) for first in (0, 1))
    is_quoted = all(row.labelled for row in rows)
    names_rows = bool(set(names.words(header[0])) & _ID_NAMES)
    if (is_quoted and (not names_rows or labels[0].isdigit())) or (counts_off and not names_rows):
        return replace(block, header=["", *header])
    # Under the name of a coordinate, neither words nor whole numbers beside decimals can be its values.
    coordinates = [i for i, name in enumerate(header) if names.has_role(name, "lat") or names.has_role(name, "lon")]
    columns = data_columns(row.cells for row in rows[:_SHAPE_ROWS])
    are_numbered = len(rows) > 2 and all(map(str.isdigit, labels)) and all("." in row.cells[1] for row in rows[:3])
    misplaced = any(i not in columns or (i == 0 and are_numbered) for i in coordinates)
    if misplaced and all(i + 1 in columns for i in coordinates):
        return replace(block, header=["", *header])
    return block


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
    return known > 1 or (ours >= theirs and ours == filled_width(cells))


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


def _is_summary(row: Row) -> bool:
    return bool(re.fullmatch(rf"(?i)(?:{SUMMARY}):?", next(filter(None, row.cells))))


def _is_end_mark(row: Row) -> bool:
    return bool(re.fullmatch(r"(?i)stop|end|eof|\*/|</pre>.*|```", "".join(row.cells)))


def is_last_word(row: Row) -> bool:
    """Whether a row that is not blank would be dropped from the end of a table."""
    return _is_summary(row) or _is_end_mark(row)


def _is_rule(row: Row) -> bool:
    """Or blank."""
    return not "".join(row.cells).strip("-=: ")


def _under_headers(rows: Iterable[Row], wanted: Sequence[object], first: Block | None = None) -> list[Block]:
    """What stands above the first header, then a block for each header.

    If the `first` block is settled, it takes all rows up to a header that follows a blank line.
    """
    blocks = [Block(None)] if first is None else [Block(None), first]
    after_blank = False
    numbered = 0
    for row in rows:
        current = blocks[-1]
        block = current if len(blocks) > 1 else None
        if block is None and (numbered >= 1000 or row.line >= LONGEST_PREAMBLE):  # no header will come now
            break
        may_be_header = first is None or (after_blank and bool(current.rows))
        if not any(row.cells) or row.cells == current.header:  # a header repeats where files were joined
            pass
        elif row.comment and block is not None and block.rows:
            if len(row.cells) == len(block.header or block.rows[0].cells) > 1 and any(map(is_value, row.cells)):
                block.leave_out("in comments", row)
        elif current.header is not None and not current.rows and _is_units(row.cells, current):
            current.header = _with_units(current.header, row.cells)
            current.known = known_names(current.header, wanted)
            current.unit_rows += 1
        elif may_be_header and _starts_table(row, block, after_blank, wanted):
            blocks.append(Block(row.cells, header_line=row.line, known=known_names(row.cells, wanted)))
        elif row.comment:
            if len(row.cells) > 1 and is_value(row.cells[-1]) and len(row.cells) == len(current.header or row.cells):
                current.leave_out("in comments", row)
        elif current.rows or not _is_rule(row):
            current.rows.append(row)
        after_blank = not any(row.cells)
        numbered += block is None and not row.comment and not after_blank and is_number(row.cells[-1])
    return blocks


def _under(header: Row | None, rows: list[Row], wanted: Sequence[object]) -> list[Block]:
    """The blocks in the rows below a line that is settled as the header, or in rows that have none."""
    if header is None:
        return _under_headers(rows, wanted, Block(None))[1:]
    first = Block(header.cells, header_line=header.line, known=known_names(header.cells, wanted))
    return _under_headers((row for row in rows if row.line > header.line), wanted, first)[1:]


def _shape(rows: Iterable[Row]) -> tuple[int, dict[int, bool]]:
    """The width of the rows that hold most of the values, and their `data_columns`."""
    data = list(islice((row.cells for row in rows if not row.comment and holds_data(row.cells)), SAMPLE_ROWS // 5))
    values: Counter[int] = Counter()
    for cells in data:
        values[filled_width(cells)] += sum(map(bool, map(STARTS_LIKE_A_NUMBER.match, cells))) or 1
    width = max(values, key=values.__getitem__, default=0)
    usual = [cells for cells in data if filled_width(cells) == width]
    return width, data_columns((usual[1:] or usual)[-_SHAPE_ROWS:])  # the first may be a header with a number in it


def _is_prose(row: Row, columns: dict[int, bool]) -> bool:
    """Whether a row has more words than values where the others have values."""
    words, values = words_and_values(row.cells, columns)
    return words > values


def _by_shape(rows: list[Row], wanted: Sequence[object]) -> list[Block]:
    """The rows from the first one of data, under the nearest line above it that is as wide and has words."""
    width, columns = _shape(rows)

    def is_data(row: Row) -> bool:
        if row.comment or not holds_data(row.cells):
            return False
        words, values = words_and_values(row.cells, columns)
        return words <= values if 2 * filled_width(row.cells) > width else words == 0 and values > 1

    start = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if start is None:
        written = [row for row in rows if any(row.cells) and not row.comment]
        return _under(written[0], rows, wanted) if written else []
    above = [row for row in rows[:start] if not _is_rule(row)][::-1]
    for row, higher in pairwise([*above, Row(0, [])]):
        filled = filled_width(row.cells)
        is_wide = filled == width if row.comment else len(row.cells) >= width and 2 * filled > width
        is_units = len(higher.cells) >= width and all(map(_UNIT.fullmatch, row.cells))
        if is_wide and not is_units and (_is_prose(row, columns) or not (row.comment or holds_data(row.cells))):
            return _under(row, rows, wanted)
        if not row.comment and not is_units:
            break
    blocks = _under(None, rows[start:], wanted)
    for row in above:
        if holds_data(row.cells) and not _is_prose(row, columns) and (len(row.cells) > 1 or not row.comment):
            blocks[0].leave_out("in comments" if row.comment else "above the table", row)
    return blocks


def _as_given(rows: list[Row], hints: Hints) -> list[Block]:
    """The table that starts at the first row. That is its header, unless it holds data as the next rows do."""
    written = [row for row in rows[: LONGEST_PREAMBLE + (hints.skip_rows or 0)] if not _is_rule(row)]
    if all(row.comment for row in written[1:]) and len(written) > 1:  # then the mark is part of the first field
        rows = [row._replace(comment=False) for row in rows]
    elif hints.columns is not None:
        written = [row for row in written if not row.comment]
    if not written:
        return []
    first = written[0]
    is_header = not holds_data(first.cells) or _is_prose(first, _shape(written[1:])[1])
    if hints.columns is None:
        asked_for = {key for key in hints.wanted if isinstance(key, str) and not key.isdigit()}
        is_header |= known_names(first.cells) > 1 or not asked_for.isdisjoint(first.cells)
    block, *others = _under(first if is_header else None, rows, hints.wanted)
    for row in (row for other in others for row in other.rows):
        block.leave_out("under another header", row)
    return [block]


def _heads_its_rows(block: Block) -> bool:
    """Whether some row of data is no wider than the header. A title that happens to say "latitude" is narrower."""
    return any(filled_width(row.cells) <= block.width and holds_data(row.cells) for row in block.rows)


def _below_legend(block: Block, rows: list[Row], wanted: Sequence[object]) -> list[Block]:
    """What stands under a lower header that fits the data, if the block's own was only a line of a legend."""
    first = block.rows[0].cells
    is_sentence = any("=" in name for name in block.header or ())
    if len(first) == block.width and not is_sentence:
        return []
    below = [row for row in rows if block.header_line < row.line <= block.rows[-1].line]
    for lower in _by_shape(below[:SAMPLE_ROWS], wanted)[:1]:
        if lower.header and lower.rows and lower.width == len(lower.rows[0].cells) and holds_data(lower.rows[0].cells):
            return _by_shape(below, wanted)
    return []


def _guessed(rows: list[Row], wanted: Sequence[object]) -> list[Block]:
    preamble, *blocks = _under_headers(rows, wanted)
    found = []
    for block in filter(lambda block: block.rows, blocks):
        found += _below_legend(block, rows, wanted) or [_with_row_names(block)]
    found = [block for block in found if block.rows]
    found = list(filter(_heads_its_rows, found)) or found
    if not found:
        return _by_shape([row for row in rows if not blocks or row.line < blocks[0].header_line], wanted)
    for row in preamble.rows:
        if len(row.cells) == found[0].width and all(map(is_value, row.cells)):
            found[0].leave_out("above the header", row)
    return found


def _drop_notes(block: Block, everything: list[Row]) -> None:
    """Take off the prose at a table's end, from a blank line or a line of another width on."""
    rows = block.rows
    if len(rows) < 2:
        return
    numbers = [i for i, cell in enumerate(rows[0].cells) if STARTS_LIKE_A_NUMBER.match(cell)]
    last = rows[-1].cells
    if numbers and len(last) == len(rows[0].cells) and all(STARTS_LIKE_A_NUMBER.match(last[i]) for i in numbers):
        return
    blanks = {row.line for row in everything if not any(row.cells)}
    columns = data_columns([row.cells for row in rows[:_SHAPE_ROWS] if holds_data(row.cells)][: len(rows) - 1])
    end = len(rows)
    start = end
    while start > 1 and (_is_prose(rows[start - 1], columns) or not holds_data(rows[start - 1].cells)):
        start -= 1
    apart = (i for i in range(start, end) if rows[i].line - 1 in blanks or len(rows[i].cells) != len(rows[0].cells))
    first = next(apart, end) if columns else end
    for row in rows[first:]:
        is_legend = rows[first].line - 1 in blanks and len(row.cells) != len(rows[0].cells)
        if not is_legend or sum(map(is_number, row.cells)) >= len(columns):  # it has numbers enough to be data
            block.leave_out("of notes below the table", row)
    del rows[first:]


def find_blocks(rows: Iterable[Row], hints: Hints) -> list[Block]:
    """The tables that hold rows. Any rows that the user said to skip are already blank."""
    listed = list(rows)
    found = _guessed(listed, hints.wanted) if hints.skip_rows is None else _as_given(listed, hints)
    for block in found:
        while block.rows and _is_end_mark(block.rows[-1]):
            block.rows.pop()
        _drop_notes(block, listed)
        while len(block.rows) > 1 and _is_summary(block.rows[-1]):
            block.leave_out("of totals", block.rows.pop())
    return [_with_row_names(block) if hints.columns is None else block for block in found if block.rows]
