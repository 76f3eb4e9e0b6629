"""How a column spells its dates or its times of day."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.errors import InputError, shown
from ...geometry.spaces.clock import clock_hours
from ..text import cells, names, times
from .record import Field, parts_of
from .survey import Survey

Fields = dict[str, Field]


def _fits_format(survey: Survey, index: int) -> bool:
    pattern = survey.time_format
    if pattern is None or (pattern == "%s" and survey.within(index, -1e7, 1e7)):  # any number would fit
        return False
    return survey.mostly(index, lambda text: times.by_format(text, pattern) is not None)


def date_spelling(survey: Survey, index: int, is_named: bool) -> str | None:
    """How a column spells its dates, if it holds any. Bare counts are dates only in a column `is_named` for them."""
    if _fits_format(survey, index) and times.format_has_date(str(survey.time_format)):
        return survey.time_format
    if survey.mostly(index, lambda text: times.is_date(text, is_named)):
        return times.USUAL
    may_be_partial = is_named and survey.numbers(index) is None
    for spelling in times.PATTERNS:
        if survey.mostly(index, partial(times.fits, spelling=spelling, may_be_partial=may_be_partial)):
            return spelling
    words = set(names.bare(survey.names[index]))
    for spelling, count in times.COUNTS.items():
        if (words & count.words or (is_named and not count.words)) and survey.within(index, count.low, count.high):
            return spelling
    return None


def holds_clocks(survey: Survey, index: int) -> bool:
    """Whether a column holds times of day with no date, beyond doubt."""
    if _fits_format(survey, index):
        return not times.format_has_date(str(survey.time_format))
    return survey.mostly(index, times.is_clock)


def digits_spelling(survey: Survey, index: int) -> str | None:
    """Of a clock that is written without colons, such as 0130."""
    values = survey.numbers(index)
    if values is None:
        is_separated = survey.mostly(index, lambda text: times.is_clock(times.with_colons(text, times.SEPARATED)))
        return times.SEPARATED if is_separated and not survey.mostly(index, times.is_clock) else None
    if values.min() < 0:
        return None
    lengths = {len(text.partition(".")[0]) for text in survey.first(index)}
    # Unpadded, it could be minutes since midnight. Ten such values all end below 60 with a chance of 0.6%.
    is_evident = len(set(values.tolist())) >= 10 or names.has_role(survey.names[index], "digital clock")
    is_valid = values.max() <= 2400 and not (values % 1).any() and (values % 100 < 60).all()
    if is_valid and (lengths == {4} or (is_evident and max(lengths) in (3, 4))):
        return times.HHMM
    is_valid = values.max() <= 240_000 and (values % 100 < 61).all() and (values // 100 % 100 < 60).all()
    return times.HHMMSS if is_valid and (lengths == {6} or (is_evident and max(lengths) in (5, 6))) else None


def has_times(survey: Survey, date: Field) -> bool:
    """Whether dates bring their own times of day. A spreadsheet's midnights are none."""
    texts = survey.first(date.index)
    if date.spelling == times.USUAL:
        hours = (clock_hours(text) for text in texts)
        return 2 * sum(each is not None and bool(each) for each in hours) > len(texts) // 5
    return times.has_clock(str(date.spelling), texts)


def with_clock_spelling(survey: Survey, field: Field) -> Field:
    """For a column of times of day with no date."""
    if _fits_format(survey, field.index):
        return replace(field, spelling=survey.time_format)
    return replace(field, spelling=digits_spelling(survey, field.index) or times.CLOCK)


def check_hours(survey: Survey, field: Field) -> None:
    """Refuse plain numbers as times of day, unless they are hours beyond doubt."""
    if field.spelling != times.CLOCK or survey.numbers(field.index) is None:
        return
    values = survey.floats(field.index, lambda text: cells.quantity(text, None))
    values = values[~np.isnan(values)]
    if not len(values):  # decoding will quote the cell
        return
    texts = set(survey.table.seen(field.index))
    like_minutes = len(texts) >= 10 and all(map(times.is_like_minutes, texts))
    like_radians = values.max() <= 2 * np.pi and (values % 1).any()
    if np.median(values) > 24 or like_radians or like_minutes:
        raise InputError(
            f"the numbers in {shown(field.name)} may not be hours: give time_format= (--time-format), such as %H.%M, "
            "or values= and period= (--values-column and --period)"
        )


def with_order(survey: Survey, field: Field, dayfirst: bool | None) -> Field:
    """With what only the whole column shows: fractions of years, historical dates, and whether the day comes first."""
    if field.spelling not in (times.USUAL, times.OLD_YEAR_LAST, times.YEARS, times.SHORT_YEARS):
        return field
    column = survey.table.cells([field.index])[field.index]
    if column.is_temporal:
        return field
    column = column.unique()
    if field.spelling == times.SHORT_YEARS:
        return replace(field, spelling=times.YEARS) if column.matching(r"^(?:-\d|\d{3})").any() else field
    if field.spelling == times.YEARS:
        return replace(field, spelling=times.DECIMAL_YEARS) if column.matching("[.,][0-9]*[1-9]").any() else field
    if column.matching(times.OLD_OR_PARTIAL).any():
        for spelling in (times.OLD_YEAR_FIRST, times.OLD_YEAR_LAST):
            if survey.mostly(field.index, partial(times.fits, spelling=spelling, may_be_partial=True)):
                field = replace(field, spelling=spelling)
    if field.spelling == times.OLD_YEAR_FIRST or not column.matching(times.OPEN_ORDER).any():
        return field
    if dayfirst is None:
        day = column.matching(times.PROVES_DAY_FIRST)
        telling = day | column.matching(times.PROVES_MONTH_FIRST)
        dayfirst = bool(day[telling.argmax()]) if telling.any() else None
    return replace(field, dayfirst=dayfirst)


def with_whole_days(survey: Survey, fields: Fields, role: str) -> Field:
    """If every time of day is midnight, which is how spreadsheets and data frames store plain dates."""
    date = fields[role]
    if date.spelling != times.USUAL or parts_of(fields, role) or not survey.mostly(date.index, times.is_midnight):
        return date
    column = survey.table.cells([date.index])[date.index]
    if not column.is_temporal and (role != "dates" or len(column.array) < 2):
        return date
    distinct = column.unique()
    if not (distinct.matching(times.MIDNIGHT) | distinct.missing()).all():
        return date
    if not column.is_temporal:
        survey.doubts.append("every time of day is 00:00, so the dates are taken as whole days and stand at noon")
    return replace(date, whole_days=True)


def _ticks(survey: Survey, field: Field) -> list[float]:
    """A column's first times as numbers, in any one unit."""
    texts = survey.first(field.index)
    if field.spelling == times.SEPARATED:
        texts = [times.with_colons(text, times.SEPARATED) for text in texts]
    if field.spelling in (times.CLOCK, times.SEPARATED):
        return [float(hours) for hours in map(clock_hours, texts) if hours is not None]
    if field.spelling in (None, times.YEARS, times.SHORT_YEARS, times.HHMM, times.HHMMSS):
        return [float(text.replace(",", ".")) for text in texts if cells.is_number(text)]
    for dayfirst in (None, False):
        with contextlib.suppress(InputError):
            return list(times.moments(texts, str(field.spelling), dayfirst, str).day_numbers())
    return []


def is_regular_log(survey: Survey, fields: Fields) -> bool:
    """Whether the dates come at even steps, and so say nothing by themselves. Their finest part that moves shows it."""
    for field in reversed(fields.values()):
        steps = np.diff(_ticks(survey, field))
        if len(steps) >= 7 and steps.any():
            return bool(np.mean(np.abs(steps / (np.median(steps) or np.inf) - 1) < 1e-3) >= 0.8)
    return False
