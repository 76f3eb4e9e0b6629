"""The Bright Star Catalogue, whose fields touch and so are cut by position."""

from __future__ import annotations

import re
from dataclasses import replace

from ..tables.source import Source
from ..tables.table import Hints, Table

_STAR = re.compile(r"[ 0-9]{3}[0-9].{71}[0-9]{6}\.[0-9][+-][0-9]{6}[ 0-9]{3}\.[0-9]{2}[ 0-9+-]{3}\.[0-9]{2}")
_STAR_FIELDS = {
    "hr": slice(0, 4),
    "name": slice(4, 14),
    "glon": slice(90, 96),
    "glat": slice(96, 102),
    "vmag": slice(102, 107),
}


def claims(source: Source) -> bool:
    """By the shape of its first record."""
    return bool(_STAR.match(source.head_text()))


def tables(source: Source, _hints: Hints) -> list[Table]:
    """Its one table."""
    lines = [(number, line) for number, line in enumerate(source.text().splitlines(), 1) if line.strip()]
    rows = [[line[field].strip() for field in _STAR_FIELDS.values()] for _, line in lines]
    table = Table.of_rows(list(_STAR_FIELDS), rows, lambda row: f"line {lines[row][0]}")
    return [replace(table, form="the Bright Star Catalogue")]
