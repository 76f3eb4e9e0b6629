"""Dates and times of day, from one column or from several."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.column import Column
from ...core.errors import InputError, shown
from ...core.types import Floats, Integers, Mask
from ...geometry.spaces.clock import clock_hours, to_hours
from ...geometry.spaces.dates import DAY, Dates
from ..schema.record import Field, parts_of
from ..tables.arrays import take_rows, text_array
from ..tables.columns import Cells
from ..text import cells, times
from ..text.times import SECOND, Moments
from .rows import Rows

_HOUR = 3600 * SECOND
_CLOCK_PARTS = {"hour": (_HOUR, 24), "minute": (60 * SECOND, 60), "second": (SECOND, 61)}  # each one's size and limit
Columns = dict[str, Cells]


def _of_one_column(column: Cells, field: Field) -> Moments:
    if column.is_timestamp:
        instants = column.local_times()
        days = instants.astype("datetime64[D]")
        return times.of_dates(Dates(days, (instants - days).astype("timedelta64[ns]").astype(np.int64)))
    texts, codes = column.distinct()
    tidied = list(map(cells.tidy, texts))
    return times.moments(tidied, str(field.spelling), field.dayfirst, column.namer(codes)).take(codes)


def _part(column: Cells, highest: float, lowest: float = 0) -> Floats:
    """A part of a date, with NaN where it is missing. A month may be named."""
    values = column.floats_or_nan()
    others = np.flatnonzero(np.isnan(values))
    if len(others):
        others = others[~column.take(others).missing()]
        named = [times.month_number(text) if highest == 12 else None for text in column.take(others).texts()]
        values[others] = [number or np.inf for number in named]
    wrong = (values < lowest) | (values > highest)
    if wrong.any():
        cause = f"not a number from {lowest:g} to {highest:g}, as this part of a date must be: correct it, or empty it"
        raise column.refusal(int(wrong.argmax()), cause)
    return values


def _of_years(column: Cells, field: Field, parts: Columns) -> Moments:
    years = _part(column, 9999, -9999)
    if field.spelling == times.SHORT_YEARS:
        years += np.select([years < 69, years < 100], [2000, 1900])
    if field.spelling == times.DECIMAL_YEARS:
        return times.of_day_numbers((years - 1970) * 365.2425)
    if not parts:  # a whole year stands at its middle
        return times.of_day_numbers((years + 0.5 - 1970) * 365.2425)
    if "day of year" in parts:
        starts = (years.astype(np.int64) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
        gone = _part(parts["day of year"], 367) - 1
        found = times.of_day_numbers(starts.astype(np.float64) + np.fmax(gone, 0))
        return Moments(found.days, np.where(gone % 1 > 0, found.nanoseconds, -1), ~(gone >= 0))
    month = _part(parts["month"], 12)
    day = _part(parts["day"], 31) if "day" in parts else np.zeros(len(years))
    found, exists = times.of_calendar(*(np.nan_to_num(each).astype(np.int64) for each in (years, month, day)))
    if not exists.all():
        raise parts["day"].refusal(int(exists.argmin()), "not a day of its month: correct it")
    return found


def _hours(column: Cells, field: Field) -> Column:
    """Times of day in any spelling. A cell that holds none is refused."""
    if field.spelling in times.WITHOUT_COLONS:
        texts, codes = column.distinct()
        usual = text_array([times.with_colons(text, str(field.spelling)) for text in texts])
        return replace(column, array=take_rows(usual, codes)).hours()
    if field.spelling == times.CLOCK:
        try:
            return column.hours()
        except InputError as error:
            raise InputError(f"{error}, or give time_format= (--time-format)") from None
    nanoseconds = _of_one_column(column, field).nanoseconds
    if nanoseconds.min() < 0:
        raise column.refusal(int(nanoseconds.argmin()), "a date with no time of day: give it one, or use dates=")
    return to_hours(nanoseconds.astype("timedelta64[ns]"))


def _clock(rows: Rows, column: Cells, field: Field) -> Floats:
    """The hours in a clock beside a date, with NaN where it gives none."""
    hours = np.full(len(column.array), np.nan)
    present = np.flatnonzero(~column.missing())
    try:
        hours[present] = _hours(column.take(present), field).floats if len(present) else []
    except InputError:
        if field.spelling not in times.SPELLINGS:
            raise
        texts = column.take(present).texts()
        if field.spelling != times.CLOCK:
            texts = [times.with_colons(text, str(field.spelling)) for text in texts]
        read = map(clock_hours, texts)
        hours[present] = [np.nan if each is None else float(each) for each in read]
        count = int(np.isnan(hours[present]).sum())
        rows.caution(count, f"row(s) hold no time of day in {shown(column.name)}, so their dates stand at noon")
    return hours


def _of_clock_parts(rows: Rows, parts: Columns) -> Floats:
    """The nanoseconds in an hour, a minute and a second. An hour that is not known gives NaN."""
    total: Floats = np.zeros(1)
    for part, (size, limit) in _CLOCK_PARTS.items():
        if part not in parts:
            continue
        values = parts[part].floats_or_nan()
        wrong = ~((values >= 0) & (values <= limit))
        count = int((~parts[part].take(np.flatnonzero(wrong)).missing()).sum())
        if count:
            rows.caution(count, f"row(s) hold no {part} in {shown(parts[part].name)}, so it was taken as unknown")
        total = total + np.where(wrong, np.nan if part == "hour" else 0, values * size)
    return total


def _whole(nanoseconds: Floats) -> Integers:
    """A day has fewer than 2**47 of them, so rounding undoes a float's error. What is not known becomes -1."""
    return np.rint(np.nan_to_num(nanoseconds, nan=-1)).astype(np.int64)


def _in_their_halves(rows: Rows, nanoseconds: Integers, column: Cells) -> Integers:
    """Times by a clock of twelve hours, moved to AM or PM."""
    texts, codes = column.distinct()
    halves = np.array([-1 if half is None else half for half in map(times.half_of, texts)])[codes]
    is_open = (nanoseconds >= 0) & (nanoseconds < 13 * _HOUR)
    unknown = int(np.sum(is_open & (halves < 0)))
    if unknown:
        rows.caution(unknown, f"row(s) have neither AM nor PM in {shown(column.name)}, and were taken as written")
    return np.where(is_open & (halves >= 0), nanoseconds % (DAY // 2) + halves * (DAY // 2), nanoseconds)


def moments_of(rows: Rows, role: str, present: Mask | None = None) -> Moments:
    """The dates in a role, with all their parts: of the rows that are `present`, or of all."""
    fields = rows.schema.fields
    roles = {"": role} | parts_of(fields, role)
    parts = {part: rows.columns[each] for part, each in roles.items()}
    if present is not None and not present.all():
        parts = {part: column.take(np.flatnonzero(present)) for part, column in parts.items()}
    column = parts.pop("")
    field = fields[role]
    is_years = field.spelling in (times.YEARS, times.SHORT_YEARS, times.DECIMAL_YEARS)
    found = _of_years(column, field, parts) if is_years else _of_one_column(column, field)
    nanoseconds = found.nanoseconds
    if field.whole_days:
        if (nanoseconds > 0).any():
            cause = f"row(s) have a time of day in {shown(column.name)}, where dates at 00:00 were taken to have none"
            rows.caution(int(np.sum(nanoseconds > 0)), cause)
        nanoseconds = np.where(nanoseconds > 0, nanoseconds, -1)
    if "clock" in parts:
        nanoseconds = _whole(_clock(rows, parts["clock"], fields[roles["clock"]]) * _HOUR)
    elif "hour" in parts:
        nanoseconds = _whole(_of_clock_parts(rows, parts))
    if "half" in parts:
        nanoseconds = _in_their_halves(rows, nanoseconds, parts["half"])
    return found._replace(nanoseconds=nanoseconds)


def days_of_the_year(rows: Rows) -> Dates:
    """The points in the role "dates"."""
    rows.leave_out_missing(["dates"], "a date")
    found = moments_of(rows, "dates")
    rows.leave_out(found.vague, "with no month or day")
    return found.take(~found.vague).dates()


def times_of_day(rows: Rows) -> Column:
    """The points in the role "times", as hours since midnight."""
    rows.leave_out_missing(["times"], "a time")
    hours = _hours(rows.columns["times"], rows.schema.fields["times"])
    parts = {part: rows.columns[role] for part, role in parts_of(rows.schema.fields, "times").items()}
    if not parts:
        return hours
    nanoseconds = _whole(hours.floats * _HOUR + _of_clock_parts(rows, parts))
    if "half" in parts:
        nanoseconds = _in_their_halves(rows, nanoseconds, parts["half"])
    return to_hours(nanoseconds.astype("timedelta64[ns]"))


def event_days(rows: Rows) -> Floats | None:
    """Each row's time in the role "origin", in days since 1970, or NaN where it has none. None if no row has."""
    if "origin" not in rows.columns:
        return None
    present = ~rows.columns["origin"].missing()
    if not present.any():
        return None
    days = np.full(len(present), np.nan)
    days[present] = moments_of(rows, "origin", present).day_numbers()
    return days
