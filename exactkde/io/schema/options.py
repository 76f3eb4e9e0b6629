"""The options of reading, checked: each one acts, or says that it cannot.

One that contradicts the data is an error. One that is only idle warns, as a call that reads many files with the same
options gets the right points. The formats answer for the options of layout.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...core import arguments
from ...core.errors import InputError, shown
from ...geometry.spaces.frames import frame_named
from ..text import cells, times
from ..text.filters import parse_filters
from ..text.units import ANGLE_UNITS
from .record import Field, Key, Reading, Request
from .survey import Survey

_NOT_ANGLES = {"dates": "dates", "times": "times of day", "values": "periodic values"}


def request_for(
    roles: Mapping[str, Key | None],
    reading: Reading,
    expect: str | None = None,
    beside: Mapping[str, Key | None] | None = None,
) -> Request:
    """Check all that does not depend on the file."""
    given = {role: key for role, key in roles.items() if key is not None}
    if ("values" in given) != (reading.period is not None):
        raise InputError("periodic values need both their column and their period: give values= and period=")
    if reading.decimal is not None:
        arguments.choice(reading.decimal, "decimal", (".", ","))
    if reading.unit is not None:
        arguments.choice(reading.unit, "unit", ANGLE_UNITS)
    if reading.frame is not None:
        frame_named(reading.frame)
    if reading.time_format is not None:
        times.check_format(reading.time_format)
    if "radians" in given and reading.unit not in (None, "radians"):
        raise InputError(f"radians= and unit={shown(reading.unit)} disagree: give degrees= with unit=, or drop unit=")
    return Request(given, reading, parse_filters(reading.where), expect, beside or {})


def _idle(survey: Survey, name: str, cause: str) -> None:
    flag = "--day-first or --month-first" if name == "dayfirst" else f"--{name.replace('_', '-')}"
    survey.doubts.append(f"{name}= changes nothing, as {cause}: drop it ({flag})")


def _check_decimal(survey: Survey, decimal: str, fields: list[Field]) -> None:
    columns = survey.table.cells(field.index for field in fields)
    if not any(column.is_text for column in columns.values()):
        _idle(survey, "decimal", "the numbers are not stored as text")
        return
    for field in fields:
        other = [text for text in survey.first(field.index) if cells.decimal_mark(text) not in (None, decimal)]
        if other and columns[field.index].is_text and field.spelling not in times.SPELLINGS:
            survey.doubts.append(
                f"decimal= is {shown(decimal)}, but {shown(field.name)} holds {shown(other[0])}, which was read with "
                "its own mark: correct or drop it (--decimal)"
            )
            return


def _check_dayfirst(survey: Survey, fields: list[Field]) -> None:
    if not any(field.dayfirst is not None for field in fields):
        has_dates = any(field.spelling in times.SPELLINGS or field.spelling == survey.time_format for field in fields)
        _idle(survey, "dayfirst", "no date leaves the order open" if has_dates else "no dates are read")


def check_options(survey: Survey, request: Request, roles: tuple[str, ...], fields: Mapping[str, Field]) -> None:
    """Refuse or doubt the options that these fields give nothing to act on."""
    reading = request.reading
    used = [field for field in fields.values() if field.spelling is not None]
    points = _NOT_ANGLES.get(roles[0])
    if reading.unit is not None and points and (roles[0], reading.unit) != ("times", "hours"):
        raise InputError(
            f"unit= is for angles, but the points are the {points} in {shown(fields[roles[0]].name)}: drop it "
            "(--unit), or name a column of angles with degrees= (--degrees-column)"
        )
    if reading.time_format is not None and all(field.spelling != reading.time_format for field in used):
        raise InputError(
            f"time_format= is {shown(reading.time_format)}, but no dates or times that are read are written so: "
            "correct or drop it (--time-format), or name their column with dates=, times= or origin_time="
        )
    if reading.keep_placeholders and points:
        _idle(survey, "keep_placeholders", f"{points} have no placeholders")
    values = (test.value for each in request.filters for tests in each for test in tests)
    if reading.dayfirst is not None and not any(re.match(times.OPEN_ORDER, value) for value in values):
        _check_dayfirst(survey, used)
    if reading.decimal is not None:
        _check_decimal(survey, reading.decimal, used)
