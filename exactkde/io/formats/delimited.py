"""Delimited text. Python's csv module reads any layout; Arrow takes over where the rows are regular."""

from __future__ import annotations

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import IO, Any, NamedTuple

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...core.errors import InputError, shown
from ...core.limits import check_memory
from ...geometry.spaces.dates import spelling
from ..tables.source import Source
from ..tables.table import SAMPLE_ROWS, Hints, Omission, Table
from ..text.cells import is_value
from .aligned import realigned
from .layout import LONGEST_PREAMBLE, SUMMARY, Block, Row, find_blocks, known_names
from .regular import continued, regular_columns

_SPACES = " "
_WIDE_SPACES = "  "
_NONE = ""
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_DELIMITERS = ("\t", ";", "|", ",", _NONE, _WIDE_SPACES, _SPACES)  # ties go to the earlier
_WORDS = {"tab": "\t", "\\t": "\t", "space": _SPACES}
_COMMENT = re.compile(r"\s*(?:#(?!N/A)|//|%)+")
_SAMPLE_LINES = 300
_LARGE = 2**21  # bytes, beyond which a file is not held in memory as text


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == _NONE:
        return ([line.strip().removeprefix('"').removesuffix('"') if line.startswith('"') else line] for line in lines)
    if delimiter == _WIDE_SPACES:
        return (_WIDE_GAP.split(line.strip()) for line in lines)
    if delimiter == _SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(text: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Records and comments. A comment is split by itself, so that a quote in it opens no field."""
    comments: list[Row] = []
    number = 0  # of the line last read
    first = 0  # of the line on which the open record starts, if one is open
    last = ""  # the record's last line, unless the text ended inside it

    def data_lines() -> Iterator[str]:
        nonlocal number, first, last
        for number, line in enumerate(text, 1):
            mark = None if first else _COMMENT.match(line)
            if mark and not (_is_explicit(delimiter) and line.startswith("#" + delimiter)):  # a column called #
                cells = next(_split([line[mark.end() :]], delimiter), [])
                comments.append(Row(number, list(map(str.strip, cells)), True))
            else:
                first = first or number
                last = line
                yield line
        last = ""

    try:
        for cells in _split(data_lines(), delimiter):
            if number > first and (
                not last or sum(cell.count(delimiter) for cell in cells) >= max(len(cells) - 1, 2) * (number - first)
            ):
                raise InputError(f"a quote opened on line {first} swallows the rows below it: close it or remove it")
            yield from comments
            comments.clear()
            labelled = last.startswith('"') and last.count('"') < 2 * len(cells)
            yield Row(first, list(map(str.strip, cells)), False, labelled)
            first = 0
    except csv.Error as error:
        raise InputError(
            f"line {first} cannot be read as a table ({error}): check its quotes, or the file's format"
        ) from error
    yield from comments


def _is_explicit(delimiter: str) -> bool:
    return bool(delimiter.strip(" "))


def _lines(text: str) -> IO[str]:
    # Fixed-width exports pad with NULs, and tables copied from the web with no-break spaces.
    return io.StringIO(text.replace("\x00", "").replace("\xa0", " "), newline=None)


class _Merit(NamedTuple):
    """How much a way of splitting looks like a table, the weightiest sign first."""

    rank: int  # 0 for a table; -1 for bad quotes, -2 for a header that was left unsplit, -3 for nothing split
    dates: bool = False
    known: int = 0  # names in the header, up to 2
    headed: bool = False
    explicit: bool = False
    regular: bool = False
    values: float = 0  # in a row


def _is_whole_date(cell: str) -> bool:
    """A date with a time or a month's name is one value, though it holds spaces."""
    return bool(re.search("[:a-zA-Z]", cell) and spelling(cell))


def _merit(lines: list[str], delimiter: str, wanted: Sequence[object]) -> _Merit:
    try:
        blocks = find_blocks(_rows(lines, delimiter), wanted)
    except InputError:
        return _Merit(-1)
    if delimiter == _SPACES:
        blocks = _aligned(blocks, lines) or blocks
    block = max(blocks, key=lambda block: len(block.rows), default=None)
    if block is None or (block.width == 1 and delimiter != _NONE):
        return _Merit(-3)
    width = block.width
    if width == 1 and re.search("[,;|\t]", (block.header or [""])[0]):
        return _Merit(-2)
    rows = block.rows[:50]
    values = sum(is_value(cell) for row in rows for cell in row.cells) / len(rows)
    regular = sum(len(row.cells) >= width and not any(row.cells[width:]) for row in rows) / len(rows)
    headed = block.header is not None and regular >= 0.5 and (width > 1 or values > 0.5)
    return _Merit(
        rank=0,
        dates=delimiter == _NONE and all(_is_whole_date(row.cells[0]) for row in rows),
        known=min(known_names(block.header or []), 2) if headed else 0,
        headed=headed,
        explicit=_is_explicit(delimiter) and (values > 1 or block.header is not None),
        regular=regular > 0.8,
        values=values,
    )


def _ceiling(lines: list[str], delimiter: str) -> _Merit:
    """What a delimiter's merit cannot exceed, found without looking for tables."""
    highest = _Merit(0, False, 2, True, _is_explicit(delimiter), True, math.inf)
    if delimiter == _NONE:
        return highest._replace(dates=any(_is_whole_date(cells[0].strip()) for cells in _split(lines, _NONE)), known=1)
    if delimiter == _WIDE_SPACES:
        occurs = any(_WIDE_GAP.search(line.strip()) for line in lines)
    else:
        occurs = any(delimiter in line or (delimiter == _SPACES and "\t" in line) for line in lines)
    return highest if occurs else _Merit(-1)


def _best_delimiter(lines: list[str], wanted: Sequence[object]) -> tuple[_Merit, str]:
    """The one of most merit. Those that cannot reach the best so far are not tried."""
    ceilings = {delimiter: _ceiling(lines, delimiter) for delimiter in _DELIMITERS}
    merits: dict[str, _Merit] = {}
    for delimiter in sorted(_DELIMITERS, key=ceilings.__getitem__, reverse=True):
        if all(merit <= ceilings[delimiter] for merit in merits.values()):
            merits[delimiter] = _merit(lines, delimiter, wanted)
    best = max((delimiter for delimiter in _DELIMITERS if delimiter in merits), key=merits.__getitem__)
    return merits[best], best


def _delimiter(source: Source, wanted: Sequence[object]) -> str:
    """From the first lines, or from the first that follow a long preamble."""
    lines = list(islice(_lines(source.head_text()), _SAMPLE_LINES))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    if declared:
        return declared[1]
    merit, delimiter = _best_delimiter(lines, wanted)
    is_settled = (merit.known and merit.regular) or merit.values >= 2
    if not is_settled and len(source.head) > len("".join(lines)) + 1:
        text = list(islice(_lines(source.head_text(2**23)), LONGEST_PREAMBLE))
        last_words = max((i for i, line in enumerate(text[:-1]) if _is_preamble(line)), default=0)
        if last_words > _SAMPLE_LINES // 2:
            later_merit, later = _best_delimiter(text[last_words - 30 :][:_SAMPLE_LINES], wanted)
            return later if later_merit > merit else delimiter
    return delimiter


def _is_preamble(line: str) -> bool:
    """Whether a line may be a header, or a comment above one."""
    return bool(_COMMENT.match(line) or (re.search("[a-zA-Z]", line) and not re.search(r"(?<!\w)[0-9]+(?!\w)", line)))


def _aligned(blocks: list[Block], lines: Sequence[str]) -> list[Block] | None:
    """The blocks cut by position, if they all line up."""
    found = list(filter(None, (realigned(block, lines) for block in blocks)))
    return found if len(found) == len(blocks) else None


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


def _large_table(source: Source, block: Block, delimiter: str, wanted: Sequence[object]) -> Table:
    """A table that Arrow reads, and hands back to the general reader at the first irregular line."""
    start = block.rows[0].line
    width = len(block.rows[0].cells)
    general: list[Table] = []
    omitted: list[Omission] = []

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
        general[:] = _tables(source.text(), delimiter, wanted)
        if len(general) != 1:
            raise InputError(f"{source.name} is large and holds several tables: save each in a file of its own")
        omitted[:] = general[0].omitted
        return general[0].fetch(columns)

    def place(row: int) -> str:
        if general:
            return general[0].place(row)
        with source.open() as stream:  # Arrow skips empty lines
            lines = (n for n, line in enumerate(stream, 1) if n >= start and line.rstrip(b"\r\n"))
            return f"line {next(islice(lines, row, None))}"

    return replace(block.table(), fetch=fetch, place=place, omitted=omitted, form=_form(delimiter))


def _form(delimiter: str) -> str:
    kinds = {"\t": "tabs", ";": "semicolons", "|": "bars", _SPACES: "spaces", _WIDE_SPACES: "spaces"}
    return {",": "CSV", _NONE: "text"}.get(delimiter, f"text split at {kinds.get(delimiter) or shown(delimiter)}")


def _with_regular_body(text: str, delimiter: str, wanted: Sequence[object]) -> list[Table] | None:
    """The tables, if the first rows settle their layout and all further lines are plain rows of the last one."""
    head = list(islice(_rows(_lines(text), delimiter), _SAMPLE_LINES + SAMPLE_ROWS))
    if len(head) < _SAMPLE_LINES + SAMPLE_ROWS:
        return None
    first_line = head.pop().line
    blocks = find_blocks(head, wanted)
    if not blocks:
        return None
    last = blocks[-1]
    header = next((row.cells for row in head if row.line == last.header_line), [])
    is_open = len(last.rows) >= SAMPLE_ROWS and last.rows[-1] is head[-1]
    if not is_open or not len(header) == last.width == len(head[-1].cells):
        return None
    body = regular_columns(_lines(text).read().split("\n", first_line - 1)[-1], last.header or [], delimiter)
    if body is None:
        return None
    found = [replace(block.table(), form=_form(delimiter)) for block in blocks]
    return [*found[:-1], continued(found[-1], len(last.rows), body, first_line)]


def _tables(text: str, delimiter: str, wanted: Sequence[object]) -> list[Table]:
    spaced = delimiter in (_SPACES, _WIDE_SPACES)
    if spaced:
        with contextlib.suppress(InputError):  # a stray quote
            lines = _lines(text).readlines()
            aligned = _aligned(find_blocks(_rows(lines, _SPACES), wanted), lines)
            if aligned:
                return [replace(block.table(), form="aligned text") for block in aligned]
    regular = _with_regular_body(text, delimiter, wanted) if _is_explicit(delimiter) else None
    if regular is not None:
        return regular
    blocks = find_blocks(_rows(_lines(text), delimiter), wanted)
    return [replace(block.table(spaced=spaced), form=_form(delimiter)) for block in blocks]


def claims(_source: Source) -> bool:
    """Whatever no other format has claimed."""
    return True


def tables(source: Source, hints: Hints) -> list[Table]:
    """The tables in a text file, but for the one in which Open-Meteo puts the station's position."""
    return [
        table for table in _all_tables(source, hints.wanted, hints.delimiter) if "utc_offset_seconds" not in table.names
    ]


def _all_tables(source: Source, wanted: Sequence[object], delimiter: str | None) -> list[Table]:
    head = source.head_text()
    if head.count("\x00") > len(head) // 4 or re.search("[\x01-\x07\x0e-\x19].*[\x01-\x07\x0e-\x19]", head):
        raise InputError(f"{source.name} is not text, or any other format that we know: save it as CSV")
    if delimiter is None:
        delimiter = _delimiter(source, wanted)
    else:
        delimiter = _WORDS.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(f"delimiter is {shown(delimiter)}: give one character, or tab, or space")
    if _is_explicit(delimiter) and b"\n" in source.head and b"\x00" not in source.head and source.size_exceeds(_LARGE):
        blocks = find_blocks(islice(_rows(_lines(head), delimiter), _SAMPLE_LINES), wanted)
        if len(blocks) == 1 and len(blocks[0].rows[0].cells) == blocks[0].width and not blocks[0].left_out:
            return [_large_table(source, blocks[0], delimiter, wanted)]
    return _tables(source.text(), delimiter, wanted)
