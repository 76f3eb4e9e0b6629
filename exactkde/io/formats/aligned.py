"""Columns of text that are lined up with spaces, so that a field may be blank or hold a space."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..text import names
from ..text.cells import is_number, is_value
from .block import Block

_WIDEST = 2000
Extent = tuple[int, int]


@dataclass
class _Field:
    """The characters that a column's values fill, and the header's words over them."""

    start: int
    end: int
    words: list[int]


def _overlap(first: Extent, second: Extent) -> int:
    return min(first[1], second[1]) - max(first[0], second[0])


def _filled_runs(lines: Sequence[str]) -> list[Extent]:
    """The stretches between the columns of characters that are blank in every line."""
    used = np.zeros(max(map(len, lines)) + 2, dtype=bool)
    for line in lines:
        used[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le", "replace"), dtype="<u4") != ord(" ")
    edges = np.flatnonzero(np.diff(used)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _starts_with_two_numbers(text: str) -> bool:
    parts = text.split()
    return len(parts) > 1 and is_number(parts[0]) and is_number(parts[1])


def _fields(header: list[str], words: list[Extent], lines: Sequence[str]) -> list[_Field] | None:
    """A field for each run that has a name over it. None unless all of them line up beyond doubt."""
    fields = [_Field(*run, []) for run in _filled_runs(lines)]
    for index, word in enumerate(words):
        first = bisect_right(fields, word[0], key=lambda field: field.end)
        beyond = bisect_left(fields, word[1], key=lambda field: field.start)
        if first < beyond:
            below = max(fields[first:beyond], key=lambda field: _overlap(word, (field.start, field.end)))
            below.words.append(index)
    kept: list[_Field] = []
    for field in fields:
        texts = {line[field.start : field.end].strip() for line in lines[:1000]} - {""}
        is_text = not any(is_number(part) for text in texts for part in text.split())
        if kept and is_text and words[kept[-1].words[-1]][1] > field.start:  # one name spans both, so they are one text
            kept[-1].end = field.end
            kept[-1].words += field.words
            continue
        if field.words:
            start = words[field.words[0]][0]
            end = words[field.words[-1]][1]
            nested = (start - field.start) * (end - field.end) <= 0
            if not nested or any(map(_starts_with_two_numbers, texts)):
                return None
            kept.append(field)
            continue
        # With no name of its own, it can only be the rest of a text, a date's time or a coordinate's hemisphere.
        left = header[kept[-1].words[0]] if kept else ""
        is_coordinate = names.has_role(left, "lat") or names.has_role(left, "lon")
        if not kept or any(map(is_number, texts)) or (texts <= set("NSEW")) != is_coordinate:
            return None
        kept[-1].end = field.end
    return kept


def _are_two_names(first: str, second: str) -> bool:
    """As "lat" and "lon" are, but not "dip" and "direction", or a name and its unit."""
    is_one = second.startswith(("(", "[")) or names.is_known(f"{first} {second}")
    return names.is_known(first) and names.is_known(second) and not is_one


def _named(header: list[str], words: list[Extent], fields: list[_Field]) -> list[str]:
    """Each field's name. A word with nothing below it belongs to the name one space away, or heads an empty column."""
    owners = {word: place for place, field in enumerate(fields) for word in field.words}
    for step in (-1, 1):
        for index in range(len(words))[::-step]:
            other = index + step
            is_beside = index not in owners and other in owners and -_overlap(words[index], words[other]) == 1
            if is_beside and not _are_two_names(header[min(index, other)], header[max(index, other)]):
                owners[index] = owners[other]
    named: list[list[str]] = [[] for _ in fields]
    for index in sorted(owners):
        named[owners[index]].append(header[index])
    return list(map(" ".join, named))


def _realigned(block: Block, lines: Sequence[str]) -> Block | None:
    """A block that was split at every space, cut by position instead. None if its `lines` do not line up."""
    if block.header is None or not block.header_line:
        return None
    heading = re.sub(r"^\s*(?:#|//|%)+", lambda mark: " " * len(mark[0]), lines[block.header_line - 1])
    words = [word.span() for word in re.finditer(r"\S+", heading)]
    texts = [lines[row.line - 1].rstrip() for row in block.rows]
    is_data = [any(is_number(cell) or is_value(cell) for cell in row.cells) for row in block.rows]
    data = [text for text, wanted in zip(texts, is_data, strict=True) if wanted]
    everything = "".join([heading, *data])
    if (
        not data
        or len(words) != len(block.header)
        or "\t" in everything
        or '"' in heading
        or max(map(len, data)) > _WIDEST
    ):
        return None
    fields = _fields(block.header, words, data) if "  " in everything else None
    if fields is None:
        return None
    rows = [
        row._replace(cells=[text[field.start : field.end].strip() for field in fields] if wanted else [text.strip()])
        for row, text, wanted in zip(block.rows, texts, is_data, strict=True)
    ]
    return replace(block, header=_named(block.header, words, fields), rows=rows)


def aligned(blocks: list[Block], lines: Sequence[str]) -> list[Block] | None:
    """The blocks cut by position, if they all line up."""
    found = list(filter(None, (_realigned(block, lines) for block in blocks)))
    return found if len(found) == len(blocks) else None
