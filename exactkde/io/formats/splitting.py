"""Lines of text as rows of cells: split at a delimiter, or cut at fixed widths."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, pairwise

from ...core.errors import InputError
from .block import SETTLE, Row

SPACES = " "
WIDE_SPACES = "  "
NONE = ""
WIDE_GAP = re.compile(r"\s{2,}|\t")
COMMENT = re.compile(r"\s*(?:#(?!N/A)|//|%)+")


def split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """The cells of each record."""
    if delimiter == NONE:
        return ([line.strip().removeprefix('"').removesuffix('"') if line.startswith('"') else line] for line in lines)
    if delimiter == WIDE_SPACES:
        return (WIDE_GAP.split(line.strip()) for line in lines)
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def rows_of(text: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Records and comments. A comment is split by itself, so that a quote in it opens no field."""
    comments: list[Row] = []
    number = 0  # of the line last read
    first = 0  # of the line on which the open record starts, if one is open
    last = ""  # the record's last line, unless the text ended inside it

    def data_lines() -> Iterator[str]:
        nonlocal number, first, last
        for number, line in enumerate(text, 1):
            mark = None if first else COMMENT.match(line)
            if mark and not (is_explicit(delimiter) and line.startswith("#" + delimiter)):  # a column called #
                cells = next(split([line[mark.end() :]], delimiter), [])
                comments.append(Row(number, list(map(str.strip, cells)), True))
            else:
                first = first or number
                last = line
                yield line
        last = ""

    try:
        for cells in split(data_lines(), delimiter):
            if number > first and (
                not last or sum(cell.count(delimiter) for cell in cells) >= max(len(cells) - 1, 2) * (number - first)
            ):
                raise InputError(f"a quote opened on line {first} swallows the rows below it: close it, or {SETTLE}")
            yield from comments
            comments.clear()
            labelled = last.startswith('"') and last.count('"') < 2 * len(cells)
            yield Row(first, list(map(str.strip, cells)), False, labelled)
            first = 0
    except csv.Error as error:
        raise InputError(f"line {first} cannot be read as a table ({error}): check its quotes, or {SETTLE}") from error
    yield from comments


def is_explicit(delimiter: str) -> bool:
    """Whether it is a character of its own, and not a run of spaces."""
    return bool(delimiter.strip(" "))


def _stream(text: str) -> io.StringIO:
    # Fixed-width exports pad with NULs, and tables copied from the web with no-break spaces.
    return io.StringIO(text.replace("\x00", "").replace("\xa0", " "), newline=None)


def lines_of(text: str, skip: int | None = None) -> Iterator[str]:
    """The lines, of which the first `skip` are made blank, so that the others keep their numbers."""
    lines = _stream(text)
    return chain(("\n" for _ in islice(lines, skip or 0)), lines)


def from_line(text: str, number: int) -> str:
    """The text from that line on, counted from 1."""
    return _stream(text).read().split("\n", number - 1)[-1]


def cut_rows(lines: Iterable[str], widths: Sequence[int]) -> Iterator[Row]:
    """Fields of fixed widths. What follows the last is not read."""
    fields = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]
    for number, line in enumerate(lines, 1):
        mark = COMMENT.match(line)
        text = " " * mark.end() + line[mark.end() :] if mark else line
        yield Row(number, [text[field].strip() for field in fields], mark is not None)


def unquoted_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """A row for each line, in which a quote is a character like any other."""
    for number, line in enumerate(lines, 1):
        cells = line.split(delimiter if is_explicit(delimiter) else None)
        yield Row(number, list(map(str.strip, cells)), COMMENT.match(line) is not None)
