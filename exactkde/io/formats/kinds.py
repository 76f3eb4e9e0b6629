"""The kinds of a row's cells. They tell a header or a note from data, whatever the names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ..text.cells import MISSING, is_number, is_value

INTEGER = "i"
DECIMAL = "d"
VALUE = "v"  # any other datum: a date, a time, an angle in parts, a geometry
POINT = "p"  # of the compass, which may as well be a name
WORD = "w"
ABSENT = "-"
DATA = {INTEGER, DECIMAL, VALUE}
STARTS_LIKE_A_NUMBER = re.compile(r"[-+]?[0-9]")
GEOMETRY = re.compile(r"(?i)srid=|(?:multi)?(?:point|polygon)[ zm]*\( ?[-+(0-9]")
_DIGIT = re.compile("[0-9]")


def kind_of(cell: str) -> str:
    """One of the letters above."""
    if is_number(cell):
        return INTEGER if cell.lstrip("+-").isdigit() else DECIMAL
    if cell.lower() in MISSING:
        return ABSENT
    if STARTS_LIKE_A_NUMBER.match(cell) or GEOMETRY.match(cell):
        return VALUE
    if not is_value(cell):
        return WORD
    return VALUE if _DIGIT.search(cell) else POINT


def kinds_of(cells: Iterable[str]) -> str:
    """A letter for each cell."""
    return "".join(map(kind_of, cells))


def holds_data(cells: Sequence[str]) -> bool:
    """Whether any cell is more than a word."""
    return any(map(is_number, cells)) or any(kind_of(cell) not in (WORD, ABSENT) for cell in cells)


def data_columns(rows: Iterable[Sequence[str]]) -> dict[int, bool]:
    """The columns in which values outnumber words, and for each whether it holds points of the compass."""
    columns = enumerate(zip_longest(*map(kinds_of, rows), fillvalue=ABSENT))
    return {i: POINT in each for i, each in columns if 2 * each.count(WORD) < len(each) - each.count(ABSENT)}


def words_and_values(cells: Sequence[str], columns: dict[int, bool]) -> tuple[int, int]:
    """How many of each a row has in the `data_columns`. One letter such as N may be a direction, but not two."""
    kinds = [(kind_of(cells[i]), of_compass) for i, of_compass in columns.items() if i < len(cells)]
    words = sum(kind == WORD for kind, _ in kinds)
    values = sum(kind in DATA or (kind == POINT and of_compass) for kind, of_compass in kinds)
    letters = sum(kind == POINT and not of_compass for kind, of_compass in kinds)
    return (words + letters, values) if words + letters > 1 else (words, values + letters)


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that holds anything."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width
