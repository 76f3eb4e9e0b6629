"""The long run of plain rows that most tables end in, read by Arrow to the same cells as row by row."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ..tables.arrays import Arrow, chunks_of, text_array, to_mask
from ..tables.table import Table
from .block import Row
from .kinds import STARTS_LIKE_A_NUMBER
from .layout import is_last_word

_COMMENT = re.compile(r"\n[^\S\n]*+(?:#(?!N/A)|//|%)")


def _has_plain_quotes(body: str, delimiter: str) -> bool:
    """Whether every quote encloses a whole field on one line. Readers differ on any other."""
    if '"' not in body:
        return True
    mark = rf"\x{ord(delimiter):02x}"
    field = rf'(?:[^"\n{mark}]*|"(?:[^"\n]|"")*")'
    return bool(to_mask(pc.match_substring_regex(text_array([body]), rf"\A{field}(?:[\n{mark}]{field})*\z"))[0])


def _all_are_data(columns: Sequence[Arrow], header: Sequence[str]) -> bool:
    """Whether each row has a number where the header has none, so that it is no header and not blank."""
    has_number = np.zeros(len(columns[0]), dtype=bool)
    for name, column in zip(header, columns, strict=True):
        if not STARTS_LIKE_A_NUMBER.match(name):
            trimmed = pc.utf8_trim_whitespace(column)
            has_number |= to_mask(pc.match_substring_regex(trimmed, f"^{STARTS_LIKE_A_NUMBER.pattern}"))
        if has_number.all():
            return True
    return False


def regular_columns(body: str, header: Sequence[str], delimiter: str) -> list[Arrow] | None:
    """The columns of some lines, if each is a full row of data under `header`, and otherwise None."""
    body = body.rstrip("\n")
    if not delimiter.isascii() or body.startswith("\ufeff"):  # Arrow splits at a byte, and drops that mark
        return None
    if _COMMENT.search("\n" + body) or not _has_plain_quotes(body, delimiter):
        return None
    types = {str(i): pa.large_string() for i in range(len(header))}
    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=list(types), use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=types),
        ).columns
    except (pa.ArrowException, UnicodeError):
        return None
    if not _all_are_data(columns, header):
        return None
    last = Row(0, [column[-1].as_py().strip() for column in columns])
    return None if is_last_word(last) else list(columns)


def continued(table: Table, count: int, body: Sequence[Arrow], first_line: int) -> Table:
    """A table of `count` rows, followed by the columns of a `body` that starts on `first_line`."""

    def fetch(columns: list[int]) -> list[Arrow]:
        return [
            pa.chunked_array([head, *chunks_of(pc.utf8_trim_whitespace(body[index]))])
            for index, head in zip(columns, table.fetch(columns), strict=True)
        ]

    def place(row: int) -> str:
        return table.place(row) if row < count else f"line {first_line + row - count}"

    return replace(table, fetch=fetch, place=place)
