"""Which columns hold dates and times of day, and which other columns complete them."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from ...core.errors import shown
from ...geometry.spaces.clock import clock_hours
from ..text import names, times
from .record import Basis, Field, Key, part_role
from .spellings import date_spelling, digits_spelling, has_times, holds_clocks, with_clock_spelling
from .survey import Survey

_RANGES = {"month": (0, 12), "day": (0, 31), "hour": (0, 24), "minute": (0, 60), "second": (0, 61)}
_RANGES |= {"day of year": (1, 366), "year": (-9999, 2999)}
_HINT = "give time_format= (--time-format), such as %Y%m%d%H"
Fields = dict[str, Field]


def _is_part(survey: Survey, index: int, part: str) -> bool:
    if part == "month" and any(map(times.month_number, survey.first(index))):
        return survey.mostly(index, lambda text: times.month_number(text) or text.isdigit())
    return survey.within(index, *_RANGES[part], whole=part not in ("hour", "second", "day of year"))


def _named_part(survey: Survey, part: str, found: dict[str, int], like: int) -> int | None:
    """By its name and its values. A name as short as "mm" counts only beside another part."""
    taken = {like, *found.values()}
    theirs = set(names.bare(survey.names[like]))
    ranked = []
    for index, name in enumerate(survey.names):
        if index in taken:
            continue
        is_beside = index - 1 in taken or index + 1 in taken
        if part == "month" and abs(index - like) == 2:  # with the day between
            between = survey.names[(index + like) // 2]
            is_beside = any(names.is_time_part(between, "day", short) for short in (False, True))
        is_named = names.is_time_part(name, part) or (is_beside and names.is_time_part(name, part, short=True))
        if is_named and _is_part(survey, index, part):
            ranked.append((-len(theirs & set(names.bare(name))), abs(index - max(taken) - 0.6), index))
    return min(ranked)[-1] if ranked else None


def _next_parts(survey: Survey, after: int, parts: tuple[str, ...]) -> dict[str, int]:
    """The columns that follow, if their values fit all these parts and their names say nothing else."""
    found = dict(zip(parts, survey.columns[after + 1 :], strict=False))
    for part, index in found.items():
        name = survey.names[index]
        if not _is_part(survey, index, part) or (names.says_something(name) and not names.is_time_part(name, part)):
            return {}
    return found if len(found) == len(parts) else {}


def _parts(survey: Survey, like: int, parts: tuple[str, ...], known: Fields) -> Fields:
    """Parts such as the hour and the minute, by name. Each needs the one before it."""
    found: Fields = {}
    for part in parts:
        index = _named_part(survey, part, {name: each.index for name, each in (known | found).items()}, like)
        if index is None:
            break
        found[part] = survey.field(index)
    return found


def _by_values(survey: Survey, found: dict[str, int]) -> Fields:
    return {part: survey.field(index, Basis.VALUES) for part, index in found.items()}


def _half(survey: Survey, clock: int) -> Fields:
    """The column of AM and PM that is nearest to a clock, unless that runs past 12 by itself."""
    hours = (clock_hours(text) for text in survey.first(clock))
    stamps = (times.by_format(text, survey.time_format) for text in survey.first(clock) if survey.time_format)
    if any(each is not None and float(each) >= 13 for each in hours) or any(
        each and each.hour >= 13 for each in stamps
    ):
        return {}
    found = [i for i in survey.columns if survey.mostly(i, lambda text: times.half_of(text) is not None)]
    found = [i for i in found if i == clock + 1 or max(map(len, survey.first(i))) > 1]  # A and P may be anything
    if not found:
        return {}
    half = survey.field(min(found, key=lambda i: abs(i - clock - 0.6)), Basis.VALUES)
    is_named = re.search(r"^a\W?m?[\W_]?p\W?m?\W?$|merid|half", half.name.lower())
    doubt = f"the letters in {shown(half.name)} are taken for AM and PM: if they are not, move or drop that column"
    if max(map(len, survey.first(half.index))) == 1 and not is_named and doubt not in survey.doubts:
        survey.doubts.append(doubt)
    return {"half": half}


def clocks(survey: Survey, used: Collection[int]) -> list[int]:
    """The columns of times of day, but for those that are named as something else."""
    return [
        i
        for i in survey.columns
        if i not in used and holds_clocks(survey, i) and not names.is_no_clock(survey.names[i])
    ]


def _clock_beside(survey: Survey, date: Field, used: Collection[int]) -> Field | None:
    """The clock that is most like the date in name, then one that is named for the time, then the nearest."""
    named = survey.named("time") + survey.named("digital clock")
    found = clocks(survey, used) or [i for i in named if i not in used and digits_spelling(survey, i)]
    if not found:
        return None
    theirs = set(names.bare(date.name))

    def merit(index: int) -> tuple[int, bool, float]:
        return len(theirs & set(names.bare(survey.names[index]))), index in named, -abs(index - date.index - 0.4)

    best, *others = sorted(found, key=merit, reverse=True)
    if others and merit(others[0])[:2] == merit(best)[:2]:
        survey.doubts.append(
            f"the dates in {shown(date.name)} take their times of day from {shown(survey.names[best])}, and "
            f"{shown(survey.names[others[0]])} is not used: if that is wrong, rename the right column 'time'"
        )
    return with_clock_spelling(survey, survey.field(best, Basis.NAME if best in named else Basis.VALUES))


def _time_beside(survey: Survey, date: Field, known: Fields, used: Collection[int]) -> Fields:
    """The time of day of a date that has none: a clock, or the hour and perhaps more."""
    taken = {date.index, *used, *(each.index for each in known.values())}
    clock = _clock_beside(survey, date, taken)
    if clock is not None:
        return {"clock": clock} | _half(survey, clock.index)
    found = _parts(survey, date.index, ("hour", "minute", "second"), known)
    if not found and known:
        last = max(date.index, *(each.index for each in known.values()))
        following = _next_parts(survey, last, ("hour", "minute", "second"))
        found = _by_values(survey, following or _next_parts(survey, last, ("hour", "minute")))
    if found:
        return found | _half(survey, max(each.index for each in found.values()))
    _doubt_spare(survey, "time", taken, f"the dates in {shown(date.name)} stand at noon")
    return {}


def _doubt_spare(survey: Survey, role: str, taken: Collection[int], consequence: str) -> None:
    """Name a column that is called a "date" or a "time", has digits, and could not be used."""
    for index in survey.named(role):
        is_other = index in taken or _is_another_time(survey, index) or names.is_no_clock(survey.names[index])
        if not is_other and survey.mostly(index, lambda text: text[:1].isdigit()):
            survey.doubts.append(
                f"{consequence}, and {shown(survey.names[index])} is not used: if it holds their times, name it with "
                f"dates=, times= or origin_time=, or {_HINT}"
            )
            return


def _calendar_parts(survey: Survey, year: int) -> Fields:
    """The month and the day that go with a year, or its day of the year."""
    found = _parts(survey, year, ("month", "day"), {})
    if len(found) == 2:
        return found
    following = _by_values(survey, _next_parts(survey, year, ("month", "day")))
    return _parts(survey, year, ("day of year",), {}) or following or found


def year_column(survey: Survey) -> Field | None:
    """By name, or else as the first of the columns of a date and a time."""
    named = [i for i in survey.columns if names.has_role(survey.names[i], "year")]
    named = [i for i in named if survey.within(i, *_RANGES["year"])]
    if named:
        return survey.field(max(named, key=lambda i: len(_calendar_parts(survey, i))))
    for index, name in enumerate(survey.names):
        is_year = names.is_time_part(name, "year", short=True) and _is_part(survey, index, "year")
        if is_year and len(_parts(survey, index, ("month", "day"), {})) == 2:
            return survey.field(index)
        if survey.within(index, 1000, 2200, whole=True) and _next_parts(survey, index, ("month", "day")):
            return survey.field(index, Basis.VALUES)
    return None


def whole_date(survey: Survey) -> Field | None:
    """The column of years, if a day goes with it."""
    year = year_column(survey)
    return year if year is not None and {"day", "day of year"} & set(_calendar_parts(survey, year.index)) else None


def given_dates(survey: Survey, key: Key) -> Field:
    """The column that the user named for dates. A date in parts is called "date"."""
    year = whole_date(survey) if str(key).lower() == "date" and not survey.table.matches(key) else None
    return survey.given(key) if year is None else replace(year, basis=Basis.GIVEN)


def _is_another_time(survey: Survey, index: int) -> bool:
    return names.has_role(survey.names[index], "another time")


def _first_of(survey: Survey, found: list[int], what: str, keyword: str) -> int | None:
    """Of several times, that of the event itself, and of those a column that is called a date."""
    found = [i for i in found if not _is_another_time(survey, i)] or found
    found = [i for i in found if not set(names.bare(survey.names[i])) & {"time", "day"}] or found
    return survey.only(found, what, keyword)


def date_column(survey: Survey, used: Collection[int], keyword: str) -> Field | None:
    """The column of dates: by name, or the year of a date in parts, or else by its values."""
    named = [i for i in survey.declared("time") or survey.named("date") if i not in used]
    dated = [i for i in named if date_spelling(survey, i, is_named=True)]
    if survey.time_format is not None:
        spare = [i for i in survey.columns if i not in used]
        formatted = [i for i in spare if date_spelling(survey, i, is_named=False) == survey.time_format]
        dated = [i for i in dated if i in formatted] or formatted or dated
    if all(_is_another_time(survey, i) for i in dated):
        year = whole_date(survey)
        if year is not None:
            return year
        others = [i for i in survey.columns if i not in used and not _is_another_time(survey, i)]
        dated = [i for i in others if date_spelling(survey, i, is_named=False)] or dated
    index = _first_of(survey, dated, "dates", keyword)
    return None if index is None else survey.field(index, Basis.NAME if index in named else Basis.VALUES)


def unread_dates(survey: Survey, used: Collection[int]) -> list[int]:
    """The columns that are named for dates, but are not spelled as any date or time that we know."""
    found = [i for i in survey.named("date") if i not in used and not holds_clocks(survey, i)]
    return [i for i in found if not survey.is_empty(i) and not date_spelling(survey, i, is_named=True)]


def time_column(survey: Survey, used: Collection[int]) -> Field | None:
    """The column of clock times, or else of time stamps, or else of hours."""
    named = survey.named("time")
    found = clocks(survey, used)
    if found:
        index = _first_of(survey, [i for i in found if i in named] or found, "time of day", "times") or 0
        return survey.field(index, Basis.NAME if index in named else Basis.VALUES)
    for index in survey.columns:
        name = survey.names[index]
        is_digital = (index in named or names.has_role(name, "digital clock")) and digits_spelling(survey, index)
        if is_digital or (names.is_time_part(name, "hour") and _is_part(survey, index, "hour")):
            return survey.field(index)
    date = date_column(survey, used, "times")
    if date is None:
        return None
    spelling = date_spelling(survey, date.index, is_named=True)
    return date if spelling is not None and has_times(survey, replace(date, spelling=spelling)) else None


def with_dates(survey: Survey, role: str, field: Field, used: Collection[int]) -> Fields:
    """A column of dates or years with its spelling, and the parts that complete it."""
    spelling = date_spelling(survey, field.index, is_named=True)
    parts: Fields = {}
    if spelling is None and survey.within(field.index, *_RANGES["year"]):
        values = survey.numbers(field.index)
        is_whole = values is not None and not (values % 1).any()
        parts = _calendar_parts(survey, field.index) if is_whole else {}
        if parts or role != "dates":
            spelling = times.SHORT_YEARS if parts and survey.within(field.index, 0, 99) else times.YEARS
    if spelling is None:
        has_format = survey.time_format is not None and times.format_has_date(survey.time_format)
        spelling = survey.time_format if has_format else times.USUAL
    field = replace(field, spelling=spelling)
    is_day = {"day", "day of year"} & set(parts) or spelling not in (times.YEARS, times.SHORT_YEARS)
    if is_day and not has_times(survey, field):
        parts |= _time_beside(survey, field, parts, used)
    elif is_day:
        parts |= _half(survey, field.index)
    elif field.basis != Basis.GIVEN and survey.within(field.index, *_RANGES["year"], whole=True):
        taken = {field.index, *used, *(each.index for each in parts.values())}
        _doubt_spare(survey, "date", taken, f"the years in {shown(field.name)} have no days")
    return {role: field} | {part_role(role, part): each for part, each in parts.items()}


def with_times(survey: Survey, field: Field) -> Fields:
    """A column of times of day with its spelling, and the parts that complete it."""
    spelling = date_spelling(survey, field.index, is_named=True)
    field = with_clock_spelling(survey, field) if spelling in (None, times.USUAL) else replace(field, spelling=spelling)
    if survey.time_format is not None and field.spelling in (times.CLOCK, *times.WITHOUT_COLONS):
        field = replace(field, spelling=survey.time_format)
    parts: Fields = {}
    if field.spelling == times.CLOCK and survey.within(field.index, 0, 24, whole=True):
        parts = _parts(survey, field.index, ("minute", "second"), {})
    parts |= _half(survey, max(each.index for each in (field, *parts.values())))
    return {"times": field} | {part_role("times", part): each for part, each in parts.items()}
