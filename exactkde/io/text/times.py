"""The spellings of dates and times in a table. A new one is a line in PATTERNS or COUNTS."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import AmbiguousError, InputError, shown
from ...core.types import Array, Floats, Integers, Mask
from ...geometry.spaces.clock import clock_hours
from ...geometry.spaces.dates import DAY, MONTH_NAMES, NOON, Dates, spelling, to_dates
from ...geometry.spaces.stencils import Stencils

SECOND = 10**9  # nanoseconds
USUAL = "dates"  # all that `to_dates` reads
YEARS = "years"
SHORT_YEARS = "years of two digits"
DECIMAL_YEARS = "decimal years"
CLOCK = "clock times, or hours"
HHMM = "hhmm"
HHMMSS = "hhmmss"
SEPARATED = "hh mm ss, or hh.mm.ss"
WITHOUT_COLONS = (HHMM, HHMMSS, SEPARATED)
OLD_YEAR_FIRST = "historical dates, year first"
OLD_YEAR_LAST = "historical dates, year last"
_UNIX = "seconds since 1970, in UTC"

_ZONE = r"(?: ?(?:Z|UTC|[+-]00:?00))?"
_TIME = rf"(?P<hour>00)(?:[:.-]?(?P<minute>00)(?:[:.-]?(?P<second>00)(?:[.,]?(?P<fraction>0{{1,9}}))?)?)?{_ZONE}"
_CLOCK = rf"(?:[T ](?P<hour>00?):(?P<minute>00?)(?::(?P<second>00?)(?:\.(?P<fraction>0{{1,9}}))?)?{_ZONE})?"
_BEFORE = "-(?P<before>0{1,4})"
PATTERNS = {
    "YYYYMMDDhhmmss": rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?:[T:_ .-]?{_TIME})?",
    "YYYY-MM-DD hhmmss": rf"(?P<year>0000)[-/.:_ ](?P<month>00?)[-/.:_ ](?P<day>00?)(?:[T:_ -]{_TIME})?",
    OLD_YEAR_FIRST: rf"(?:{_BEFORE}|(?P<year>0{{1,4}}))(?:[-/.](?P<month>00?)(?:[-/.](?P<day>00?))?)?{_CLOCK}",
    OLD_YEAR_LAST: rf"(?:(?P<month>00?)[-/.](?P<day>00?)[-/.])?(?:{_BEFORE}|(?P<year>0{{3,4}})){_CLOCK}",
}
"""With a 0 for each digit. A year is `before` the year 1 if it has a minus."""


class Count(NamedTuple):
    """Time as so many `steps` a day since `zero`. It is known by its range, under one of the `words` or any date's."""

    words: frozenset[str]
    low: float
    high: float
    steps: int
    zero: float = 0  # in days since 1970


COUNTS = {
    # Ten digits may also be YYMMDDhhmm, so the name has to say.
    _UNIX: Count(frozenset({"epoch", "unix", "unixtime", "posix", "timestamp"}), 1e8, 4e9, 86_400),
    "milliseconds since 1970, in UTC": Count(frozenset(), 1e12, 4e12, 86_400_000),
    "modified Julian days": Count(frozenset({"mjd"}), 1e4, 1e5, 1, -40_587),
    "Julian days": Count(frozenset({"jd", "hjd", "bjd"}), 2e6, 3e6, 1, -2_440_587.5),
}
SPELLINGS = {USUAL, YEARS, SHORT_YEARS, DECIMAL_YEARS, CLOCK, *WITHOUT_COLONS, *PATTERNS, *COUNTS}

# For Arrow, to search whole columns with.
_START = r"^(?:[A-Za-z]+\.?,? +)?"
_GAP = "[-/., ]+"
_PAST_12 = "(?:1[3-9]|[23][0-9])"
OPEN_ORDER = rf"{_START}\d\d?{_GAP}\d\d?{_GAP}\d"
PROVES_DAY_FIRST = rf"{_START}{_PAST_12}{_GAP}\d\d?{_GAP}\d"
PROVES_MONTH_FIRST = rf"{_START}\d\d?{_GAP}{_PAST_12}{_GAP}\d"
OLD_OR_PARTIAL = (
    r"^(?:-\d|\d{3}[-/.]|0000|\d{3,4}(?:[-/]\d\d?)?$|\d{4}[-/.](?:\d\d?[-/.])?00?(?:\D|$)"
    r"|00?[-/.]|\d\d?[-/.]00?[-/.]|\d\d?[-/.]\d\d?[-/.](?:-|\d{3}(?:\D|$)))"
)
MIDNIGHT = r"[ T](?:0?0:00(?::00(?:\.0*)?)?|12:00(?::00)? ?[aA]\.?[mM]\.?) ?(?:Z|UTC|GMT|[+-]\d\d:?\d\d)?$"

_HALVES = {
    **dict.fromkeys("am a vorm vormittags 午前 上午 오전 öö".split(), 0),
    **dict.fromkeys("pm p nachm nachmittags 午後 下午 오후 ös".split(), 1),
}
_SEPARATED = re.compile(r"([0-9]{1,2})(?:[ _-]|\.(?=[0-9]+\.))([0-9]{1,2})(?:[ ._-]([0-9]{1,2})([.,][0-9]+)?)?")
_ZEROS = str.maketrans("123456789", "0" * 9)
_PARTS = ("year", "before", "month", "day", "hour", "minute", "second", "fraction")
Where = Callable[[int], str]


class Moments(NamedTuple):
    """Calendar days, the nanoseconds gone in each or -1 if no time is given, and which have no month or no day."""

    days: Array
    nanoseconds: Integers
    vague: Mask

    def take(self, rows: Integers | Mask) -> Moments:
        """Some rows."""
        return Moments(self.days[rows], self.nanoseconds[rows], self.vague[rows])

    def dates(self) -> Dates:
        """A day with no time stands at noon, and 24:00 is the next day's start."""
        extra, nanoseconds = np.divmod(np.where(self.nanoseconds < 0, NOON, self.nanoseconds), DAY)
        return Dates(self.days + extra.astype("timedelta64[D]"), nanoseconds)

    def day_numbers(self) -> Floats:
        """Days since 1970."""
        days, nanoseconds = self.dates()
        return np.asarray(days.astype(np.int64) + nanoseconds / DAY)


def of_dates(dates: Dates) -> Moments:
    """Dates that are all complete."""
    return Moments(*dates, np.zeros(len(dates.days), dtype=bool))


def of_day_numbers(days: Floats) -> Moments:
    """Days since 1970, to the millisecond, which is about all that a float of Julian days holds."""
    whole, milliseconds = np.divmod(np.rint(days * 86_400_000).astype(np.int64), 86_400_000)
    return of_dates(Dates(whole.astype("datetime64[D]"), milliseconds * 10**6))


def of_calendar(year: Integers, month: Integers, day: Integers) -> tuple[Moments, Mask]:
    """The days, and which of them exist. A month or a day below 1 is unknown, and the first stands for it."""
    months = (12 * (year - 1970) + np.maximum(month, 1) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (np.maximum(day, 1) - 1).astype("timedelta64[D]")
    is_julian_leap_day = (month == 2) & (day == 29) & (year % 4 == 0) & (year < 1924)
    exists = (month <= 12) & ((days.astype("datetime64[M]") == months) | is_julian_leap_day)
    return Moments(days, np.full(len(days), -1), (month < 1) | (day < 1)), exists


def _digits(text: str) -> str:
    """A long stamp that was stored as a float is printed with an exponent."""
    return f"{float(text):.0f}" if "e+1" in text and re.fullmatch(r"[0-9]\.[0-9]{1,16}e\+1[0-5]", text) else text


def is_date(text: str, is_named: bool) -> bool:
    """Whether `to_dates` reads a cell. Three numbers with only spaces between count only under a date's name."""
    date = spelling(text)
    if date is None or (not is_named and re.fullmatch(r"[0-9., ]* [0-9.,]*", text)):
        return False
    month, day = sorted((date.month, date.day)) if date.open_order else (date.month, date.day)
    return 1 <= month <= 12 and 1 <= day <= 31 and (1000 <= date.year <= 2200 or not text.isdigit())


def _fields(text: str, name: str) -> dict[str, int] | None:
    text = _digits(text)
    match = re.fullmatch(PATTERNS[name], text[:100].translate(_ZEROS))
    if match is None:
        return None
    return {part: int(text[slice(*match.span(part))]) for part, zeros in match.groupdict().items() if zeros}


def fits(text: str, spelling: str, may_be_partial: bool) -> bool:
    """Whether a cell is a date in one of PATTERNS."""
    parts = _fields(text, spelling)
    if parts is None or parts.get("hour", 0) > 24 or parts.get("minute", 0) > 59 or parts.get("second", 0) > 60:
        return False
    month = parts.get("month", 0)
    day = parts.get("day", 0)
    if spelling not in (OLD_YEAR_FIRST, OLD_YEAR_LAST):
        earliest = 1850 if len(text) == 10 and text.isdigit() else 1000  # or it may be seconds since 1970
        return earliest <= parts["year"] <= 2200 and 1 <= month <= 12 and 1 <= day <= 31
    if spelling == OLD_YEAR_LAST:
        month, day = sorted((month, day))
    is_long = "before" in parts or bool(re.search("[0-9]{3}", text.partition(":")[0]))
    return is_long and parts.get("year", 0) <= 2200 and month <= 12 and day <= 31 and (may_be_partial or "day" in parts)


def check_format(pattern: object) -> None:
    """Refuse a `time_format` that could read nothing."""
    example = 'give one of strptime\'s, like "%Y%m%d%H" or "%H.%M"'
    if not isinstance(pattern, str) or len(pattern) > 100 or not (format_has_date(pattern) or _has_hours(pattern)):
        raise InputError(f"time_format is {shown(pattern)}, which has neither a date nor an hour: {example}")
    if "%M" in pattern and not _has_hours(pattern):
        raise InputError(f"time_format is {shown(pattern)}, which has minutes but no hour: the month is %m")
    try:
        written = dt.datetime(2001, 2, 3, 4, 5, 6, tzinfo=dt.UTC).strftime(pattern)
    except ValueError:
        written = ""
    if by_format(written, pattern) is None:
        raise InputError(f"time_format is {shown(pattern)}, which is not understood: {example}")


def format_has_date(pattern: str) -> bool:
    """Whether a `time_format` gives more than a time of day."""
    return bool(re.search("%[YyGcxjds]", pattern))


def _has_hours(pattern: str) -> bool:
    return bool(re.search("%[HIXcs]", pattern))


def by_format(text: str, pattern: str) -> dt.datetime | None:
    """A cell by strptime, or as seconds since 1970 for "%s". With no year it falls in a leap year."""
    text = _digits(text[:200])
    try:
        if pattern == "%s":
            return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=float(text))
        if text.isdigit() and re.fullmatch("(?:%[YymdjHMS]){2,}|%[HMS]", pattern):
            width = len(pattern) + 2 * pattern.count("Y") + pattern.count("j")
            if len(text) < width and pattern.startswith("%Y"):  # strptime would guess which part is short
                return None
            text = text.zfill(width)  # as a number, it has lost its leading zeros
        if "%p" in pattern and "%H" in pattern:  # beside %H, strptime would ignore PM
            return by_format(text, pattern.replace("%H", "%I")) or _parsed(text, pattern)
        return _parsed(text, pattern)
    except (ValueError, OverflowError, re.error):
        return None


def _parsed(text: str, pattern: str) -> dt.datetime:
    if re.search("%[YyGcx]", pattern):
        return dt.datetime.strptime(text, pattern)
    return dt.datetime.strptime(f"2000 {text}", f"%Y {pattern}")


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day with no date."""
    return not text[:3].isdigit() and clock_hours(text) is not None and spelling(text) is None


def has_clock(name: str, texts: Sequence[str]) -> bool:
    """Whether dates in a spelling other than USUAL have times of day."""
    if name in PATTERNS:
        parts = (_fields(text, name) or {} for text in texts)
        return any(each.get("hour") or each.get("minute") for each in parts)
    return name in COUNTS or _has_hours(name)


def is_midnight(text: str) -> bool:
    """Whether a date has the time 00:00."""
    return bool(re.search(MIDNIGHT, text[:100]))


def is_like_minutes(text: str) -> bool:
    """Whether a number could be hours and minutes, such as 13.45."""
    return bool(re.fullmatch(r"[0-9]{1,2}[.,][0-5][0-9]", text))


def month_number(text: str) -> int | None:
    """Of a month's name, or its first three letters or more."""
    word = text.lower().rstrip(".")
    return next((i for i, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word)), None)


def half_of(text: str) -> int | None:
    """0 for AM and 1 for PM."""
    return _HALVES.get(text[:20].lower().replace(".", "").replace(" ", ""))


def _refusal(texts: Sequence[str], row: int, where: Where, name: str) -> InputError:
    remedy = "correct it or the format" if "%" in name else "correct it, or give time_format= (--time-format)"
    return InputError(f"{where(row)} is {shown(texts[row])}, which is no date or time like {name}: {remedy}")


def _usual(texts: Sequence[str], dayfirst: bool | None, where: Where) -> Moments:
    try:
        return of_dates(to_dates(np.array(texts, dtype=object), dayfirst, where))
    except AmbiguousError:
        raise
    except InputError as error:
        raise InputError(f"{error}, or give time_format= (--time-format)") from None


def _by_pattern(texts: Sequence[str], name: str, dayfirst: bool | None, where: Where) -> Moments:
    """What does not fit may still be in a usual spelling."""
    fields = Stencils(np.array(list(map(_digits, texts)), dtype=object)).fields(PATTERNS[name])
    absent = np.full(len(texts), -1)
    year, before, month, day, hour, minute, second, fraction = (fields.numbers.get(part, absent) for part in _PARTS)
    if name == OLD_YEAR_LAST and dayfirst is None and (month != day).any():
        row = int((month != day).argmax())
        raise AmbiguousError(
            f"{where(row)} is {shown(texts[row])}, which is ambiguous, day or month first: pass dayfirst=True or "
            "dayfirst=False (--day-first or --month-first)"
        )
    if name == OLD_YEAR_LAST and dayfirst:
        month, day = day, month
    found, exists = of_calendar(np.where(before >= 0, -before, year), month, day)
    wrong = fields.fit & ~(exists & (hour <= 24) & (minute < 60) & (second <= 60))
    if wrong.any():
        raise _refusal(texts, int(wrong.argmax()), where, name)
    seconds = (hour * 60 + np.maximum(minute, 0)) * 60 + np.maximum(second, 0)
    found.nanoseconds[hour >= 0] = (seconds * SECOND + np.maximum(fraction, 0))[hour >= 0]
    others = np.flatnonzero(~fields.fit)
    if len(others):
        usual = _usual([texts[row] for row in others.tolist()], dayfirst, lambda row: where(int(others[row])))
        for column, values in zip(found, usual, strict=True):
            column[others] = values
    return found


def _by_count(texts: Sequence[str], name: str, where: Where) -> Moments:
    values = np.array(
        [float(text) if re.fullmatch(r"-?[0-9]++\.?[0-9]*+(e\+\d\d)?", text) else np.nan for text in texts]
    )
    count = COUNTS[name]
    days = values / count.steps + count.zero
    wrong = ~(np.abs(days) < 4e6)  # the years 1 to 9999 lie within
    if wrong.any():
        raise _refusal(texts, int(wrong.argmax()), where, name)
    return of_day_numbers(days)


def _by_strptime(texts: Sequence[str], pattern: str, where: Where) -> Moments:
    stamps = []
    for row, text in enumerate(texts):
        stamp = by_format(text, pattern)
        if stamp is None:
            raise _refusal(texts, row, where, pattern)
        stamps.append(stamp.replace(tzinfo=None))
    instants = np.array(stamps, dtype="datetime64[us]")
    days = instants.astype("datetime64[D]")
    nanoseconds = (instants - days).astype(np.int64) * 1000 if _has_hours(pattern) else np.full(len(days), -1)
    return Moments(days, nanoseconds, np.full(len(days), not re.search("%[djcxsuwaA]", pattern)))


def moments(texts: Sequence[str], name: str, dayfirst: bool | None, where: Where) -> Moments:
    """Tidy cells in the spelling USUAL, one of PATTERNS or COUNTS, or a `time_format`. `where` names a row."""
    if name == USUAL:
        return _usual(texts, dayfirst, where)
    if name in PATTERNS:
        return _by_pattern(texts, name, dayfirst, where)
    return _by_count(texts, name, where) if name in COUNTS else _by_strptime(texts, name, where)


def with_colons(text: str, name: str) -> str:
    """A clock in one of the spellings WITHOUT_COLONS, as it is usually written."""
    if name == SEPARATED:
        parts = _SEPARATED.fullmatch(text)
        return f"{parts[1]}:{parts[2]:0>2}:{parts[3] or '0':0>2}{parts[4] or ''}" if parts else text
    whole, point, fraction = text.partition(".")
    if not whole.isdigit():
        return text
    digits = whole.zfill(len(name))
    if name == HHMM:
        return text if fraction.strip("0") else f"{digits[:-2]}:{digits[-2:]}"
    return f"{digits[:-4]}:{digits[-4:-2]}:{digits[-2:]}{point}{fraction}"
