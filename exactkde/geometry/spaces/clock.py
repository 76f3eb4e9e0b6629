"""Times of day in their usual spellings, as exact hours."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from ...core.column import Column, to_array
from ...core.errors import InputError, shown
from ...core.exact import Exact, to_exact
from ...core.types import Array, Number
from .dates import DAY, by_its_own_clock
from .sexagesimal import plainly
from .stencils import TIME, YEAR_FIRST, Stencils

_HOUR = DAY // 24
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_CLOCK = re.compile(
    # A date has a digit and later a separator. The first of each will do, so neither is tried again.
    r"(?:[^0-9]*+[0-9][^-/:., ]*+[-/:., ].*?[0-9a-z.](?:t|,? (?:at )?))??(?P<hour>[0-9]{1,2})"
    r"(?:(?P<mark>[:h])(?P<minute>[0-9]{2})(?:[:m](?P<second>[0-9]{2}(?:[.,][0-9]+)?)s?)?|h)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?:z|utc|gmt|hrs?|uhr|[a-z]{1,3}[sd]?t)? ?(?:[+-][0-9]{2}(?::?[0-9]{2})?)?"
)

Time: TypeAlias = Number | dt.time | dt.datetime | np.datetime64


def clock_hours(text: str) -> Exact | None:
    """The hours gone at a time such as 23:30 or 1 PM, alone or after a date. None for any other text."""
    text = plainly(text[:100]).lower()
    time = _CLOCK.fullmatch(_WORDS.get(text, text))
    if time is None or not (time["mark"] or time["half"]):
        return None
    hour, minute, second = (mpq((time[part] or "0").replace(",", "."), 10) for part in ("hour", "minute", "second"))
    if minute > 59 or second >= 61 or (time["half"] and hour > 12):
        return None
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    hours = hour + minute / 60 + second / 3600
    return Exact(hours) if hour < 24 or hours == 24 else None


def _hours(value: Any) -> Exact | None:
    if isinstance(value, np.datetime64 | dt.time | dt.datetime):
        return clock_hours(str(value))
    if isinstance(value, np.timedelta64 | dt.timedelta):
        whole = value.to_timedelta64() if hasattr(value, "to_timedelta64") else value  # NumPy drops pandas' nanoseconds
        return _from_nanoseconds(np.array([whole], dtype="timedelta64[ns]"), str).exact()[0]
    hours = clock_hours(value) if isinstance(value, str) else None
    if hours is not None:
        return hours
    try:
        hours = to_exact(value)
    except InputError:
        return None
    return hours if not hours.pi and 0 <= hours.rational <= 24 else None


def _refusal(value: Any, name: str) -> InputError:
    return InputError(f'{name} is {shown(value)}, not a time of day: write it like "23:30" or "1:00 AM"')


def hours_of(value: Any, name: str) -> Exact:
    """One time of day. A number is hours."""
    hours = _hours(value)
    if hours is None:
        raise _refusal(value, name)
    return hours


def _from_nanoseconds(array: Array, where: Callable[[int], str]) -> Column:
    if np.isnat(array).any():
        raise InputError(f"{where(int(np.isnat(array).argmax()))} is missing (NaT): drop that row")
    since = array - array.astype("datetime64[D]") if array.dtype.kind == "M" else array
    gone = since.astype("timedelta64[ns]").astype(np.int64) % DAY
    if array.dtype.kind == "M" and len(array) > 1 and not gone.any():
        raise InputError("the dates have no time of day: give timestamps, or place them in the year as dates")
    distinct, rows = np.unique(gone, return_inverse=True)
    return Column(gone / _HOUR, np.array([mpq(each, _HOUR) for each in distinct.tolist()], dtype=object)[rows])


def to_hours(values: Any, where: Callable[[int], str] = "times[{}]".format) -> Column:
    """Hours since midnight, by the clock as written. `where` names a row in messages."""
    if isinstance(values, Column):
        return values
    array = np.atleast_1d(to_array(by_its_own_clock(values), "times"))
    if array.ndim != 1:
        raise InputError(f"times has shape {array.shape}: give one flat column")
    if array.dtype.kind in "Mm":
        return _from_nanoseconds(array, where)
    if array.dtype == np.float64 and ((array >= 0) & (array <= 24)).all():
        return Column(array.copy())
    is_usual, gone = Stencils(array).fields(f"(?:{YEAR_FIRST}[T ])?{TIME}").time_of_day()
    usual = _from_nanoseconds(gone[is_usual].astype("timedelta64[ns]"), where)
    floats = np.empty(len(array))
    floats[is_usual] = usual.floats
    exact = np.empty(len(array), dtype=object)
    exact[is_usual] = usual.written
    for row in np.flatnonzero(~is_usual).tolist():
        exact[row] = _hours(array[row])
        if exact[row] is None:
            raise _refusal(array[row], where(row))
        floats[row] = float(exact[row])
    return Column(floats, exact)


def clock_text(hours: float, with_seconds: bool = False) -> str:
    """ "HH:MM" to the nearest minute, or "HH:MM:SS" to the nearest second."""
    minutes, seconds = divmod(round(hours * 3600) if with_seconds else 60 * round(hours * 60), 60)
    text = f"{minutes // 60 % 24:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if with_seconds else text
