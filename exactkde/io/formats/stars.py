"""The Bright Star Catalogue, whose fields touch and so are cut by position."""

from __future__ import annotations

import re

from ..tables.arrays import Arrow, text_array
from ..tables.source import Source
from ..tables.table import SAMPLE_ROWS, Declared, Hints, Table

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
    lines = source.text().splitlines()
    numbers = [number for number, line in enumerate(lines, 1) if line.strip()]
    fields = list(_STAR_FIELDS.values())

    def fetch(columns: list[int]) -> list[Arrow]:
        return [text_array([lines[number - 1][fields[i]].strip() for number in numbers]) for i in columns]

    sample = [[lines[number - 1][field].strip() for field in fields] for number in numbers[:SAMPLE_ROWS]]
    table = Table(
        list(_STAR_FIELDS), fetch, lambda row: f"line {numbers[row]}", sample, form="the Bright Star Catalogue"
    )
    return [table.declaring({name: Declared("deg", name) for name in ("glon", "glat")})]
