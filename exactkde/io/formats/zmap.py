"""ZMAP catalogues: ten numbers a line and no header, with longitude first."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ...core.errors import InputError
from ..tables.source import Source
from ..tables.table import Hints, Table
from .block import SETTLE
from .events import EVENT_COLUMNS

_NAMES = "longitude latitude decimal_year mo dy mag depth hr mn sec".split()
_ERRORS = ["horizontal_error", "depth_error", "magnitude_error"]
_RANGES = {0: (-180, 360), 1: (-90, 90), 2: (1000, 2200), 3: (1, 12), 4: (1, 31), 5: (-4, 10), 7: (0, 24), 8: (0, 60)}
_NUMBER = re.compile(r"(?i)[-+]?[0-9]++\.?[0-9]*+(e[-+]?[0-9]+)?|nan")


def _fits(fields: list[str]) -> bool:
    if len(fields) not in (9, 10, 13) or not all(map(_NUMBER.fullmatch, fields)):
        return False
    values = list(map(float, fields))
    in_range = not any(values[i] < low or values[i] > high for i, (low, high) in _RANGES.items())
    return in_range and not any(values[i] % 1 > 0 for i in (3, 4, 7, 8)) and values[2] > 0


def claims(source: Source) -> bool:
    """If every one of the first lines has a position, a date and a magnitude where ZMAP puts them."""
    rows = [line.split() for line in source.head_text().splitlines()[:200] if line.strip()]
    return bool(rows) and all(map(_fits, rows))


def _time(fields: list[str]) -> str:
    try:
        year, month, day, hour, minute = (int(float(fields[i])) for i in (2, 3, 4, 7, 8))
        second = float(fields[9]) if len(fields) > 9 else 0
        time = f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}"
        return time if math.isnan(second) else f"{time}:{second:09.6f}"
    except (ValueError, IndexError, OverflowError):
        return ""


def tables(source: Source, _hints: Hints) -> list[Table]:
    """Its one table, with each event's `time` after the file's own columns."""
    lines = [(number, line.split()) for number, line in enumerate(source.text().splitlines(), 1) if line.strip()]
    width = len(lines[0][1])
    for number, fields in lines:
        if len(fields) != width:
            raise InputError(
                f"line {number} has {len(fields)} fields where this ZMAP file has {width}: correct it, or {SETTLE}"
            )
    header = [*(_NAMES + _ERRORS)[:width], "time"]
    table = Table.of_rows(
        header, [[*fields, _time(fields)] for _, fields in lines], lambda row: f"line {lines[row][0]}"
    )
    return [replace(table, form="ZMAP").declaring(EVENT_COLUMNS)]
