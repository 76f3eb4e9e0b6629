"""Which delimiter a text has: the one under which it looks most like a table."""

from __future__ import annotations

import math
import re
from itertools import islice
from typing import NamedTuple

from ...core.errors import InputError
from ...geometry.spaces.dates import spelling
from ..tables.source import Source
from ..tables.table import Hints
from ..text.cells import is_value
from .aligned import aligned
from .kinds import GEOMETRY, filled_width
from .layout import LONGEST_PREAMBLE, find_blocks, known_names
from .splitting import (
    COMMENT,
    NONE,
    SPACES,
    WIDE_GAP,
    WIDE_SPACES,
    is_explicit,
    lines_of,
    rows_of,
    split,
    unquoted_rows,
)

_DELIMITERS = ("\t", ";", "|", ",", NONE, WIDE_SPACES, SPACES)  # ties go to the earlier
_ENDS_IN_DELIMITER = re.compile(r"[0-9][,;|]$")
_DECIMAL_COMMAS = re.compile(r"[-+]?[0-9]++,[0-9]++[\s;|]++[-+]?[0-9]++,[0-9]++(?![.:])")
SAMPLE_LINES = 300


class _Merit(NamedTuple):
    """How much a way of splitting looks like a table, the weightiest sign first."""

    rank: int  # 0 for a table; -1 for bad quotes, -2 for cells that were left unsplit, -3 for nothing split
    named: bool = False  # whether rows have a field for each name that the user gave
    dates: bool = False
    known: int = 0  # names in the header, up to 2
    headed: bool = False
    explicit: bool = False
    regular: bool = False
    values: float = 0  # in a row


def _is_whole_date(cell: str) -> bool:
    """A date with a time or a month's name is one value, though it holds spaces."""
    return bool(re.search("[:a-zA-Z]", cell) and spelling(cell))


def _is_left_unsplit(cells: list[str], delimiter: str) -> bool:
    """Whether another delimiter still stands beside the first numbers."""
    if delimiter == ",":  # which may only mark decimals
        return bool(_DECIMAL_COMMAS.match(",".join(cells[:3])))
    return not is_explicit(delimiter) and any(map(_ENDS_IN_DELIMITER.search, cells[:2]))


def _merit(lines: list[str], delimiter: str, hints: Hints) -> _Merit:
    try:
        blocks = find_blocks(rows_of(lines, delimiter), hints)
    except InputError:
        if hints.skip_rows is None:
            return _Merit(-1)
        blocks = find_blocks(unquoted_rows(lines, delimiter), hints)
    if delimiter == SPACES:
        blocks = aligned(blocks, lines) or blocks
    block = max(blocks, key=lambda block: len(block.rows), default=None)
    if block is None or (block.width == 1 and delimiter != NONE):
        return _Merit(-3)
    width = block.width
    if width == 1 and re.search("[,;|\t]", (block.header or [""])[0]):
        return _Merit(-2)
    rows = block.rows[:50]
    if all(_is_left_unsplit(row.cells, delimiter) for row in rows):
        return _Merit(-2)
    values = sum(is_value(cell) or bool(GEOMETRY.match(cell)) for row in rows for cell in row.cells) / len(rows)
    regular = sum(len(row.cells) >= width and not any(row.cells[width:]) for row in rows) / len(rows)
    headed = block.header is not None and regular >= 0.5 and (values > 0.5 or (width > 1 and block.known > 0))
    return _Merit(
        rank=0,
        named=any(filled_width(row.cells) <= len(hints.columns or ()) <= len(row.cells) for row in rows),
        dates=delimiter == NONE and all(_is_whole_date(row.cells[0]) for row in rows),
        known=min(known_names(block.header or []), 2) if headed else 0,
        headed=headed,
        explicit=is_explicit(delimiter)
        and (values > 1 or (block.header is not None and any(row.cells[1:] for row in rows))),
        regular=regular > 0.8 and (width > 1 or values > 0.5),
        values=values,
    )


def _ceiling(lines: list[str], delimiter: str, hints: Hints) -> _Merit:
    """What a delimiter's merit cannot exceed, found without looking for tables."""
    highest = _Merit(0, hints.columns is not None, False, 2, True, is_explicit(delimiter), True, math.inf)
    if delimiter == NONE:
        return highest._replace(dates=any(_is_whole_date(cells[0].strip()) for cells in split(lines, NONE)), known=1)
    if delimiter == WIDE_SPACES:
        occurs = any(WIDE_GAP.search(line.strip()) for line in lines)
    else:
        occurs = any(delimiter in line or (delimiter == SPACES and "\t" in line) for line in lines)
    return highest if occurs else _Merit(-1)


def _best_delimiter(lines: list[str], hints: Hints) -> tuple[_Merit, str]:
    """The one of most merit. Those that cannot reach the best so far are not tried."""
    ceilings = {delimiter: _ceiling(lines, delimiter, hints) for delimiter in _DELIMITERS}
    merits: dict[str, _Merit] = {}
    for delimiter in sorted(_DELIMITERS, key=ceilings.__getitem__, reverse=True):
        if all(merit <= ceilings[delimiter] for merit in merits.values()):
            merits[delimiter] = _merit(lines, delimiter, hints)
    best = max((delimiter for delimiter in _DELIMITERS if delimiter in merits), key=merits.__getitem__)
    return merits[best], best


def guessed_delimiter(source: Source, hints: Hints) -> str:
    """From the first lines, or from the first that follow a long preamble."""
    skip = hints.skip_rows or 0
    head = source.head_text(2**23) if skip > SAMPLE_LINES else source.head_text()
    lines = list(islice(lines_of(head), skip, skip + SAMPLE_LINES))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    if declared:
        return declared[1]
    merit, delimiter = _best_delimiter(lines, hints)
    is_settled = hints.skip_rows is not None or (merit.known and merit.regular) or merit.values >= 2
    if not is_settled and len(source.head) > len("".join(lines)) + 1:
        text = list(islice(lines_of(source.head_text(2**23)), LONGEST_PREAMBLE))
        last_words = max((i for i, line in enumerate(text[:-1]) if _is_preamble(line)), default=0)
        if last_words > SAMPLE_LINES // 2:
            later_merit, later = _best_delimiter(text[last_words - 30 :][:SAMPLE_LINES], hints)
            return later if later_merit > merit else delimiter
    return delimiter


def _is_preamble(line: str) -> bool:
    """Whether a line may be a header, or a comment above one."""
    return bool(COMMENT.match(line) or (re.search("[a-zA-Z]", line) and not re.search(r"(?<!\w)[0-9]+(?!\w)", line)))
