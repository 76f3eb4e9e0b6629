"""Calendar dates in their usual spellings, and their places in the year."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from ...core.column import Column, to_array
from ...core.errors import AmbiguousError, InputError, shown
from ...core.types import Array, Integers
from .stencils import TIME, YEAR_FIRST, YEAR_LAST, Stencils

DAY = 86_400 * 10**9  # nanoseconds
NOON = DAY // 2
MONTH_NAMES = "january february march april may june july august september october november december".split()
DAYS_BEFORE = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)  # each month, in a common year
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:t|,?\s)(?:at\s)?(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})"
    r"(?:[.,](?P<fraction>[0-9]{1,9})0*)?)?\s?(?:(?P<half>[ap])\.?m\.?)?"
    r"\s?(?:z|utc|gmt)?\s?(?:[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_FIELDS = re.compile(r"([0-9]{1,4}|[a-z]+)[-/., ]+([0-9]{1,2}|[a-z]+)[-/., ]+([0-9]{1,4})\.?")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b(?: of)?")
_CJK = str.maketrans({"年": "-", "月": "-", "日": ""})


Day: TypeAlias = str | dt.date | np.datetime64


class Dates(NamedTuple):
    """Calendar days, and the nanoseconds gone in each by the clock as written."""

    days: Array
    nanoseconds: Integers

    def share_of_year(self) -> Column:
        """The share of its own calendar year that is gone at each date."""
        year = self.days.astype("datetime64[Y]")
        first = year.astype("datetime64[D]")
        following = (year + np.timedelta64(1, "Y")).astype("datetime64[D]")
        gone = (self.days - first).astype(np.int64) * DAY + self.nanoseconds
        length = (following - first).astype(np.int64) * DAY
        # Whole days repeat from year to year, and a fraction costs far more to make than to share.
        _, firsts, rows = np.unique(2 * gone + (length > 365 * DAY), return_index=True, return_inverse=True)
        exact = np.fromiter(map(mpq, gone[firsts].tolist(), length[firsts].tolist()), dtype=object, count=len(firsts))
        return Column(gone / length, exact[rows])

    def month_day(self) -> Integers:
        """100 * month + day, which sorts as the calendar does."""
        month = self.days.astype("datetime64[M]")
        return np.asarray((month.astype(np.int64) % 12 + 1) * 100 + (self.days - month).astype(np.int64) + 1)


class _Spelling(NamedTuple):
    """A date as text gives it. If `open_order`, month and day may be the other way round."""

    year: int
    month: int
    day: int
    open_order: bool
    nanoseconds: int


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return next((i for i, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word)), 0)


def _time_of_day(time: re.Match[str]) -> int | None:
    hour, minute, second = (int(time[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if time["half"] else 23) or minute > 59 or second > 60:
        return None
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return ((hour * 60 + minute) * 60 + second) * 10**9 + int((time["fraction"] or "").ljust(9, "0"))


def spelling(text: str) -> _Spelling | None:
    """The fields of a date, or None if `text` is not spelled like one."""
    text = _WEEKDAY.sub("", " ".join(text[:100].lower().split()))
    nanoseconds: int | None = NOON
    time = _TIME.search(text)
    if time:
        text = text[: time.start()]
        nanoseconds = _time_of_day(time)
    if len(text) == 8 and text.isdigit():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    fields = _FIELDS.fullmatch(_ORDINAL.sub("", text).translate(_CJK))
    if fields is None or nanoseconds is None:
        return None
    first, second, third = fields.groups()
    if first.isdigit() and len(first) == 4:
        return _Spelling(int(first), _month(second), int(third), False, nanoseconds)
    if len(third) not in (2, 4) or not (first.isdigit() or second.isdigit()):
        return None
    year = int(third)
    if len(third) == 2:  # only a year's length matters, and the century changes that for 1900 alone
        year += 2000 if year < 69 else 1900
    if not second.isdigit():
        return _Spelling(year, _month(second), int(first), False, nanoseconds)
    return _Spelling(year, _month(first), int(second), first.isdigit(), nanoseconds)


def _day_comes_first(spellings: Integers, texts: Array, where: Callable[[int], str]) -> bool:
    """Settle day-or-month-first from the whole column."""
    _, month, day, open_order, _ = spellings.T
    doubtful = (open_order == 1) & (month != day)
    telling = doubtful & (np.maximum(month, day) > 12)
    if telling.any():
        return bool(month[telling.argmax()] > 12)
    if doubtful.any():
        row = int(doubtful.argmax())
        raise AmbiguousError(
            f"{where(row)} is {shown(texts.item(row))}, which is ambiguous, day or month first: "
            "pass dayfirst=True or dayfirst=False (--day-first or --month-first)"
        )
    return False


def _spellings(array: Array, refusal: Callable[[int], InputError]) -> Integers:
    """A row with the fields of `_Spelling` for each date. Those in digits alone are read all at once."""
    spellings = np.empty((len(array), len(_Spelling._fields)), dtype=np.int64)
    is_read = np.zeros(len(array), dtype=bool)
    stencils = Stencils(array)
    for pattern, open_order in ((YEAR_FIRST, False), (YEAR_LAST, True)):
        fields = stencils.fields(f"{pattern}(?:[T ]{TIME})?")
        has_time, nanoseconds = fields.time_of_day()
        rows = has_time | (fields.fit & (fields.numbers["hour"] < 0))
        columns = [fields.numbers[part] for part in ("year", "month", "day")]
        columns += [np.full(len(array), open_order), np.where(has_time, nanoseconds, NOON)]
        spellings[rows] = np.column_stack(columns)[rows]
        is_read |= rows
    for row in np.flatnonzero(~is_read).tolist():
        date = _spell(array[row])
        if date is None:
            raise refusal(row)
        spellings[row] = date
    return spellings


def _spell(value: Any) -> _Spelling | None:
    if isinstance(value, np.datetime64):
        value = str(value)
    if isinstance(value, str):
        return spelling(value)
    if not isinstance(value, dt.date) or value != value:  # NaT is a datetime that differs from itself
        return None
    nanoseconds = NOON
    if isinstance(value, dt.datetime):
        seconds = (value.hour * 60 + value.minute) * 60 + value.second
        nanoseconds = seconds * 10**9 + value.microsecond * 1000 + getattr(value, "nanosecond", 0)
    return _Spelling(value.year, value.month, value.day, False, nanoseconds)


def _from_datetime64(array: Array, where: Callable[[int], str]) -> Dates:
    if np.isnat(array).any():
        raise InputError(f"{where(int(np.isnat(array).argmax()))} is missing (NaT): drop that row")
    unit = np.datetime_data(array.dtype)[0]
    if unit in ("Y", "M"):
        raise InputError("the dates have no day: give full dates, or use from_period(months, period=12)")
    days = array.astype("datetime64[D]")
    nanoseconds = (array - days).astype("timedelta64[ns]").astype(np.int64)
    # Data frames store plain dates as midnights, in seconds or finer.
    if unit not in ("h", "m") and not nanoseconds.any():
        nanoseconds += NOON
    return Dates(days, nanoseconds)


def by_its_own_clock(values: Any) -> Any:
    """A data frame's timestamps without their zone. NumPy would convert them to UTC."""
    if getattr(getattr(values, "dtype", None), "time_zone", None):  # polars
        return values.dt.replace_time_zone(None)
    if getattr(getattr(values, "dtype", None), "tz", None):  # pandas
        return getattr(values, "dt", values).tz_localize(None)
    return values


def to_dates(values: Any, dayfirst: bool | None = None, where: Callable[[int], str] = "dates[{}]".format) -> Dates:
    """Dates from text, `datetime` objects or datetime64. `where` names a row in messages."""
    if isinstance(values, Dates):
        return values
    array = np.atleast_1d(to_array(by_its_own_clock(values), "dates"))
    if array.ndim != 1:
        raise InputError(f"dates has shape {array.shape}: give one flat column")
    if array.dtype.kind == "M":
        return _from_datetime64(array, where)

    def refusal(row: int) -> InputError:
        return InputError(
            f"{where(row)} is {shown(array[row])}, not a date: write it like 2024-12-31 (in a spreadsheet, "
            "format the cells as dates)"
        )

    spellings = _spellings(array, refusal)
    if dayfirst is None:
        dayfirst = _day_comes_first(spellings, array, where)
    year, month, day, open_order, nanoseconds = spellings.T
    if dayfirst:
        month, day = np.where(open_order, [day, month], [month, day])
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (year >= 1) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    if not exists.all():
        raise refusal(int(exists.argmin()))
    return Dates(days, nanoseconds.copy())


def day_of_year(value: Any, name: str) -> tuple[int, int, int]:
    """For "MM-DD", "Feb 1" or a date: 100 * month + day, and the days gone at its start and end.

    The year has 365 days, so 29 February takes up none of it.
    """
    date = _spell(value) or (isinstance(value, str) and spelling(f"{value} 2000"))
    if not date or not 1 <= date.month <= 12 or not 1 <= date.day <= calendar.monthrange(2000, date.month)[1]:
        raise InputError(f'{name} is {shown(value)}, not a day of the year: write month-day, like "03-31"')
    start = DAYS_BEFORE[date.month - 1] + date.day - 1
    return 100 * date.month + date.day, start, min(start + 1, DAYS_BEFORE[date.month])


def check_within_a_year(first: Any, last: Any) -> None:
    """Refuse full dates a year or more apart: their years would be dropped without a word."""
    start = _spell(first)
    end = _spell(last)
    if start and end and (start.year + 1, start.month, start.day) <= end[:3]:
        raise InputError(
            f"{shown(first)} to {shown(last)} is more than a year, and an arc is a part of every year: give "
            "month-day, and choose years by filtering the data"
        )


def month_day_text(code: int) -> str:
    """The "MM-DD" for 100 * month + day."""
    return f"{code // 100:02}-{code % 100:02}"


def day_at(radians: float) -> str:
    """The "MM-DD" at an angle, on a year of 365 days."""
    return f"{dt.date(2001, 1, 1) + dt.timedelta(int((radians / (2 * np.pi) + 0.5) % 1 * 365)):%m-%d}"
