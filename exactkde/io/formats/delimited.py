"""Tables in text. Python's csv module reads any layout; Arrow takes over where the rows are regular."""

from __future__ import annotations

import contextlib
import io
import re
from dataclasses import replace
from itertools import islice
from typing import IO, Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...core.errors import InputError, shown
from ...core.limits import check_memory
from ..tables.source import Source
from ..tables.table import SAMPLE_ROWS, Hints, Omission, Table
from .aligned import aligned
from .block import LOOK, Block
from .delimiter import SAMPLE_LINES, guessed_delimiter
from .layout import SUMMARY, find_blocks
from .regular import continued, regular_columns
from .splitting import NONE, SPACES, WIDE_SPACES, cut_rows, from_line, is_explicit, lines_of, rows_of, unquoted_rows

_WORDS = {"tab": "\t", "\\t": "\t", "space": SPACES}
_LARGE = 2**21  # bytes, beyond which a file is not held in memory as text


class _Watched(io.RawIOBase):
    """A stream that notes what Arrow would take for data, but is not: comments, and a last row of totals."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._tail = b""
        self._comments = False
        self._size = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        block = self._stream.read(size)
        self._size += len(block)
        check_memory("the rest of this file and its fit", self._size / 2, "fit it in chunks, with fit_dask")
        for part in (self._tail + block[:64], block):
            if b"#" in part or b"%" in part or b"/" in part:  # far faster than the pattern
                self._comments |= bool(re.search(rb"\n[ \t]*(?:#(?!N/A)|//|%)", part))
        self._tail = (self._tail + block[-4096:])[-4096:]
        return block

    @property
    def irregular(self) -> bool:
        return self._comments or bool(re.search(rf'(?i)\n[\t ,;|"]*(?:{SUMMARY})\b'.encode(), self._tail))


def _large_table(source: Source, block: Block, delimiter: str, hints: Hints) -> Table:
    """A table that Arrow reads, and hands back to the general reader at the first irregular line."""
    start = block.rows[0].line
    width = len(block.rows[0].cells)
    general: list[Table] = []
    omitted: list[Omission] = []
    doubts: dict[str, str] = {}

    def by_arrow(columns: list[int]) -> list[Any] | None:
        types = {str(i): pa.string() for i in range(width)}
        try:
            with source.open() as stream:
                for _ in range(start - 1):
                    stream.readline()
                watched = _Watched(stream)
                data = arrow_csv.read_csv(
                    watched,
                    arrow_csv.ReadOptions(column_names=list(types), block_size=2**21),
                    arrow_csv.ParseOptions(delimiter=delimiter),
                    arrow_csv.ConvertOptions(include_columns=[str(i) for i in columns], column_types=types),
                )
        except pa.ArrowException:
            return None
        return None if watched.irregular else list(data.columns)

    def fetch(columns: list[int]) -> list[Any]:
        arrays = by_arrow(columns)
        if arrays is not None:
            return arrays
        general[:] = _tables(source.text(), delimiter, hints)
        if len(general) != 1:
            raise InputError(
                f"{source.name} is large and holds several tables: pick one with skip_rows= (--skip-rows), or "
                f"save each in a file of its own; {LOOK}"
            )
        omitted[:] = general[0].omitted
        arrays = general[0].fetch(columns)
        doubts.update(general[0].doubts)
        return arrays

    def place(row: int) -> str:
        if general:
            return general[0].place(row)
        with source.open() as stream:  # Arrow skips empty lines
            lines = (n for n, line in enumerate(stream, 1) if n >= start and line.rstrip(b"\r\n"))
            return f"line {next(islice(lines, row, None))}"

    return replace(
        block.table(hints.columns), fetch=fetch, place=place, omitted=omitted, doubts=doubts, form=_form(delimiter)
    )


def _form(delimiter: str) -> str:
    kinds = {"\t": "tabs", ";": "semicolons", "|": "bars", SPACES: "spaces", WIDE_SPACES: "spaces"}
    return {",": "CSV", NONE: "text"}.get(delimiter, f"text split at {kinds.get(delimiter) or shown(delimiter)}")


def _with_regular_body(text: str, delimiter: str, hints: Hints) -> list[Table] | None:
    """The tables, if the first rows settle their layout and all further lines are plain rows of the last one."""
    head = list(islice(rows_of(lines_of(text, hints.skip_rows), delimiter), SAMPLE_LINES + SAMPLE_ROWS))
    if len(head) < SAMPLE_LINES + SAMPLE_ROWS:
        return None
    first_line = head.pop().line
    blocks = find_blocks(head, hints)
    if not blocks:
        return None
    last = blocks[-1]
    header = next((row.cells for row in head if row.line == last.header_line), [])
    is_open = len(last.rows) >= SAMPLE_ROWS and last.rows[-1] is head[-1]
    if not is_open or not len(header) == last.width == len(head[-1].cells):
        return None
    body = regular_columns(from_line(text, first_line), last.header or [], delimiter)
    if body is None:
        return None
    found = [replace(block.table(hints.columns), form=_form(delimiter)) for block in blocks]
    return [*found[:-1], continued(found[-1], len(last.rows), body, first_line)]


def _without_title(block: Block, hints: Hints) -> Block:
    """Words above spaced rows are a title if there are more than any row has fields, and none is wanted as a name."""
    by_position = bool(hints.wanted) and all(str(key).isdigit() for key in hints.wanted)
    is_title = (by_position or not block.known) and all(len(row.cells) != len(block.header or ()) for row in block.rows)
    if is_title and (by_position or len(block.rows[0].cells) < len(block.header or ())):
        return replace(block, header=None)
    return block


def _tables(text: str, delimiter: str, hints: Hints) -> list[Table]:
    spaced = delimiter in (SPACES, WIDE_SPACES)
    if spaced and (hints.skip_rows is None or hints.delimiter is None):
        with contextlib.suppress(InputError):  # a stray quote, or names for the fields between spaces
            lines = list(lines_of(text, hints.skip_rows))
            cut = aligned(find_blocks(rows_of(lines, SPACES), hints), lines)
            if cut:
                return [replace(block.table(hints.columns), form="aligned text") for block in cut]
    try:
        regular = _with_regular_body(text, delimiter, hints) if is_explicit(delimiter) else None
        if regular is not None:
            return regular
        blocks = find_blocks(rows_of(lines_of(text, hints.skip_rows), delimiter), hints)
    except InputError:
        if hints.skip_rows is None:
            raise
        blocks = find_blocks(unquoted_rows(lines_of(text, hints.skip_rows), delimiter), hints)
    if spaced:
        blocks = [_without_title(block, hints) for block in blocks]
    return [replace(block.table(hints.columns, spaced=spaced), form=_form(delimiter)) for block in blocks]


def claims(_source: Source) -> bool:
    """Whatever no other format has claimed."""
    return True


def tables(source: Source, hints: Hints) -> list[Table]:
    """The tables in a text file, but for the one in which Open-Meteo puts the station's position."""
    found = _all_tables(source, hints)
    if hints.skip_rows is None:
        return [table for table in found if "utc_offset_seconds" not in table.names]
    return found


def _all_tables(source: Source, hints: Hints) -> list[Table]:
    head = source.head_text()
    if head.count("\x00") > len(head) // 4 or re.search("[\x01-\x07\x0e-\x19].*[\x01-\x07\x0e-\x19]", head):
        raise InputError(f"{source.name} is not text, or any other format that we know: save it as CSV")
    if hints.widths is not None:
        blocks = find_blocks(cut_rows(lines_of(source.text(), hints.skip_rows), hints.widths), hints)
        return [replace(block.table(hints.columns), form="text of fixed widths") for block in blocks]
    if hints.delimiter is None:
        delimiter = guessed_delimiter(source, hints)
    else:
        delimiter = _WORDS.get(hints.delimiter, hints.delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(f"delimiter is {shown(delimiter)}: give one character, or tab, or space")
    if is_explicit(delimiter) and b"\n" in source.head and b"\x00" not in source.head and source.size_exceeds(_LARGE):
        rows = rows_of(lines_of(head, hints.skip_rows), delimiter)
        with contextlib.suppress(InputError):  # the general reader settles it, or refuses it
            blocks = find_blocks(islice(rows, (hints.skip_rows or 0) + SAMPLE_LINES), hints)
            if len(blocks) == 1 and not blocks[0].left_out:
                table = _large_table(source, blocks[0], delimiter, hints)
                if len(table.names) == len(blocks[0].rows[0].cells):
                    return [table]
    return _tables(source.text(), delimiter, hints)
