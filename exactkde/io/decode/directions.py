"""Rows as points on the circle: directions, times of day and dates."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.column import Column
from ...core.errors import InputError, shown, warn
from ...core.types import Floats, Mask
from ...geometry.spaces.angles import UNITS, Angles
from ...geometry.spaces.dates import NOON, Dates
from ...geometry.spaces.scales import Bearing, Scale
from ..tables.arrays import text_array
from ..tables.table import Table
from ..text import cells, names, units
from .filters import floats_of
from .rows import Rows, placeholders_among

_BEARING_WORDS = {
    "wind",
    "wdir",
    "winddir",
    "winddirection",
    "bearing",
    "bearings",
    "azimuth",
    "heading",
    "strike",
    "trend",
}


def speed_column(table: Table, direction: int) -> int | None:
    """The speeds that go with a column of directions: those most like it in name, and then nearest."""
    words = set(names.words(table.names[direction]))
    found = [i for i, name in enumerate(table.names) if names.has_role(name, "speed") and "gust" not in name.lower()]
    found = [i for i in found if i != direction and any(map(cells.is_number, table.seen(i)))]
    return max(found, key=lambda i: (len(words & set(names.words(table.names[i]))), -abs(i - direction)), default=None)


def _placeholders(values: Floats, degrees: Floats) -> Mask:
    """Values such as -99 and 999, where nothing else lies outside the range that the rest keep to."""
    marks = np.zeros(len(values), dtype=bool)
    for outside in (np.abs(degrees) > 360.001, degrees < 0):
        outside = outside & ~marks
        found = placeholders_among(values, outside)
        found |= outside & np.isin(values, (-1, -9, -9.9, -88)) & (degrees[~marks].max(initial=0) > 180)
        marks |= found & (found == outside).all()
    return marks & (not marks.all())


def _doubt_unit(name: str, values: Floats) -> None:
    """Refuse or warn if angles with no stated unit fill the range of another."""
    sizes = np.abs(values)
    remedy = "and were taken as degrees: if they are not, give unit= (--unit)"
    if sizes.max() <= math.tau and (sizes % 1).any():
        raise InputError(
            f"the angles in {shown(name)} are all within 2 pi, so they may be radians or degrees: "
            "choose with radians= or degrees= (--radians-column or --degrees-column)"
        )
    if len(values) >= 30 and sizes.max() <= 36 and values.min() >= 0 and not (sizes % 1).any():
        warn(
            f"the angles in {shown(name)} are whole numbers up to 36, as tens of degrees or sectors would be, {remedy}"
        )
    elif values.min() >= 0 and sizes.max() <= 400 and np.mean(sizes > 361) > 0.02:
        warn(f"the angles in {shown(name)} run to {sizes.max():g}, as gon would, {remedy}")


def _leave_out_calms(rows: Rows, role: str, unit: float) -> None:
    values = rows.numbers[role].floats
    name = rows.columns[role].name
    if "speed" in rows.columns and (zero := values == 0).any():
        zero[zero] = floats_of(rows.columns["speed"].take(np.flatnonzero(zero)), rows.decimal, quietly=True) == 0
        rows.leave_out_placeholders(zero & (not zero.all()), "of calm, with direction 0 and speed 0,")
    elif re.search("wind|wd", name.lower()) and np.mean(values == 0) > 2 * np.mean(values * unit == 360) > 0.002:
        warn(f"{shown(name)} holds both 0 and 360, so 0 may mean calm, and was kept: if so, use where= (--where)")


def directions(rows: Rows, role: str) -> tuple[Angles, Scale, str]:
    """The angles in the column for "degrees", "radians" or "angle", their scale, and their unit in words."""
    name = rows.columns[role].name
    unit = rows.unit_of(role)
    if rows.unit is None and (role == "radians" or (role == "degrees" and unit in (None, "radians"))):
        unit = role
    size = units.ANGLE_UNITS[unit or "degrees"]
    in_words = unit in (None, *UNITS)
    rows.parse({role: cells.direction if in_words else partial(cells.quantity, decimal=rows.decimal)})
    values = rows.numbers[role].floats
    marks = _placeholders(values, Angles(rows.numbers[role], size).degrees())
    if marks.any():
        listed = " or ".join(f"{value:g}" for value in np.unique(values[marks])[:3])
        rows.leave_out_placeholders(marks, f"with the placeholder {listed} for a direction")
    _leave_out_calms(rows, role, math.degrees(float(size)))
    angles = Angles(rows.numbers[role], size)
    column = rows.columns[role]
    if unit is None:
        _doubt_unit(name, angles.values.floats)
    beyond = np.abs(angles.degrees()) > 720
    if beyond.any():
        warn(
            f"{beyond.sum():,} angle(s) exceed two turns, first at {column.where(int(beyond.argmax()))}, and "
            "were wrapped: if they mark missing data, filter them out with where= (--where)"
        )
    compass_points = any(text[:1].isalpha() and "pi" not in text for text in column.take(np.arange(1)).texts())
    is_bearing = compass_points or names.has_role(name, "bearing") or bool(_BEARING_WORDS & set(names.words(name)))
    scale = (Bearing if is_bearing else Scale)("radians" if unit == "radians" else "degrees")
    return angles, scale, units.SPELLED_OUT.get(unit or "", unit or "degrees")


def times_of_day(rows: Rows) -> Column:
    """Hours since midnight. Plain numbers must be hours beyond doubt, or four digits like 0130."""
    rows.leave_out_missing(["times"], "a time")
    column = rows.columns["times"]
    texts = column.distinct()[0]
    if all(re.fullmatch("[0-9]{4}", text) for text in texts):
        return replace(column, array=text_array([f"{text[:2]}:{text[2:]}" for text in column.texts()])).hours()
    if all(map(cells.is_number, texts)):
        values = floats_of(column, rows.decimal)
        like_minutes = len(texts) >= 10 and all(re.fullmatch(r"[0-9]+[.,][0-5][0-9]", text) for text in texts)
        if values.max() > 24 or (values.max() <= math.tau and (values % 1).any()) or like_minutes:
            raise InputError(
                f"the numbers in {shown(column.name)} may not be hours: write times like 13:45, or give values= and "
                "period= (--values-column and --period)"
            )
    return column.hours()


def days_of_the_year(rows: Rows, guessed: bool) -> Dates:
    """The dates. If their column was `guessed`, it may be their times of day that were wanted."""
    rows.leave_out_missing(["dates"])
    dates = rows.columns["dates"].dates(rows.dayfirst)
    if len(dates.days) > 1 and not dates.nanoseconds.any():
        warn("every time of day is 00:00, so the dates are taken as whole days and stand at noon")
        dates = dates._replace(nanoseconds=dates.nanoseconds + NOON)
    first = dates.days.min()
    last = dates.days.max()
    years, part = divmod(int((last - first).astype(np.int64)) / 365.25, 1)
    if len(dates.days) >= 100 and 1 <= years < 7 and 0.15 < part < 0.85:  # some months are then seen more often
        warn(
            f"the dates run from {first} to {last}, so some months may be counted {years + 1:.0f} times and others "
            f"{years:.0f}, which looks like a season: keep whole years with where= (--where)"
        )
    if guessed and len(dates.days) >= 30 and years + part < 0.85 and np.ptp(dates.nanoseconds):
        warn(
            f"{shown(rows.columns['dates'].name)} is taken as seasons, though it only runs from {first} to {last}: for "
            "its times of day, give times= (--times-column)"
        )
    return dates
