"""What a place means: how its users write it, how it is printed, and how a plot is labelled."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...core import arguments
from ...core.column import Column, to_column
from ...core.errors import InputError, shown, warn
from ...core.exact import PI, TURN, ZERO, Exact, to_exact
from ...core.types import Floats, Integers, Number
from .angles import UNITS, Angles, Span, in_degrees, period_unit, to_angles
from .clock import clock_text, hours_of, to_hours
from .dates import DAYS_BEFORE, MONTH_NAMES, check_within_a_year, day_at, day_of_year, month_day_text, to_dates


class Dial(NamedTuple):
    """The marks round a plot, at angles in radians. An unrolled turn begins at `start`."""

    start: float
    clockwise: bool  # from the top, as on a compass or a clock
    labels: dict[float, str]
    lines: list[float]
    title: str = ""
    per: str = "radian"  # what a density is shown per
    turn: float = math.tau  # in that unit


_EIGHTHS = [math.radians(angle) for angle in range(0, 360, 45)]
_MONTHS = [math.tau * days / 365 - math.pi for days in DAYS_BEFORE]
_MID_MONTHS = {(a + b) / 2: name[:3].title() for (a, b), name in zip(pairwise(_MONTHS), MONTH_NAMES, strict=True)}
_HOURS = {angle - math.pi: f"{3 * index:02}:00" for index, angle in enumerate(_EIGHTHS)}
DIALS = {
    "degrees": Dial(0.0, False, {angle: f"{math.degrees(angle):.0f}°" for angle in _EIGHTHS}, _EIGHTHS),
    "compass": Dial(0.0, True, dict(zip(_EIGHTHS, "N NE E SE S SW W NW".split(), strict=True)), _EIGHTHS),
    "months": Dial(-math.pi, True, _MID_MONTHS, _MONTHS[:-1], "", "day", 365),
    "clock": Dial(-math.pi, True, _HOURS, list(_HOURS), "time of day", "hour", 24),
}


class Stretch(NamedTuple):
    """An arc. One of whole calendar days also has its first and last, as 100 * month + day."""

    span: Span
    days: tuple[int, int] | None = None


@dataclass(frozen=True)
class Scale:
    """Plain angles, written in `unit`: "degrees" or "radians"."""

    unit: str = field(default="degrees", compare=False)
    name: ClassVar[str] = "angles"  # in a saved fit
    tag: ClassVar[str] = ""  # what a set of points adds to its repr
    column: ClassVar[str] = ""  # the name of its values in an export, if they are not the degrees themselves
    zero: ClassVar[Exact] = ZERO  # the angle of the value 0
    remedy: ClassVar[str] = "degrees= or radians="
    has_opposites: ClassVar[bool] = True  # whether its places can be axes
    is_clock: ClassVar[bool] = False  # whether rows seconds apart may be frames of one visit
    finest: ClassVar[float] = 0.0  # the least bandwidth worth choosing, in radians

    @property
    def step(self) -> Exact:
        """The radians in one of its units."""
        return UNITS[self.unit]

    @property
    def period(self) -> float:
        """A whole turn in its own unit."""
        return float(2 / self.step.pi) if self.step.pi else float(TURN / self.step.rational)

    @property
    def stated_period(self) -> Number | None:
        """The period, if its unit does not imply one."""
        return None

    @property
    def counts_angles(self) -> bool:
        """Whether its values could be mistaken for plain angles that start half a turn away."""
        return False

    @property
    def dial(self) -> Dial:
        """How a plot is labelled."""
        return DIALS["degrees"]

    def parse(self, values: Any) -> tuple[Angles, Integers | None]:
        """The places of values as users write them, and their calendar days if they have any."""
        return to_angles(values, self.unit, self.step), None

    def parse_arc(self, ends: Any) -> Stretch:
        """The arc between two ends as users write them."""
        return Stretch(Span.between(ends, self.unit, self.step))

    def place(self, value: Any) -> Any:
        """One value as users write it, as a number of its units."""
        return value

    def ends(self, stretch: Stretch) -> tuple[float, float]:
        """An arc's ends in its own unit. The first is within the period, and the second is never the smaller."""
        start = (stretch.span.start - self.zero).within_turn()
        first, second = (in_degrees(end) * self.period / 360 for end in (start, start + stretch.span.width))
        return float(f"{first:.15g}"), float(f"{second:.15g}")

    def values(self, angles: Angles) -> Floats:
        """Angles in its own unit."""
        return angles.counted_in(self.step, self.zero) % self.period

    def angles(self, radians: Floats) -> Angles:
        """Computed places, from -pi to pi."""
        return Angles(Column((radians + math.pi) % math.tau - math.pi), UNITS["radians"])

    def rounded_arc(self, start: float, end: float) -> Stretch:
        """The arc between two computed angles in radians, with ends fit to print."""
        return Scale().parse_arc(np.round(np.degrees([start, end]), 9))

    def text(self, radians: float) -> str:
        """A place, for a summary."""
        return f"{round(math.degrees(radians), 1) % 360:.1f} degrees"

    def width_text(self, radians: float) -> str:
        """A bandwidth or a step, for a caption."""
        if self.dial.per == "radian":
            return f"{radians:.3g} rad" if self.unit == "radians" else f"{math.degrees(radians):.3g}°"
        amount = f"{radians / math.tau * self.period:.3g}"
        return f"{amount} {self.dial.per}{'s' * (amount != '1')}"

    def arc_text(self, stretch: Stretch) -> str:
        """An arc's repr."""
        return "Arc(degrees=({:.12g}, {:.12g}))".format(*stretch.span.degrees)

    def admits(self, other: Scale) -> bool:
        """Whether places on the other scale can be meant on this one. Plain angles are the paper's mapping."""
        return True

    def __str__(self) -> str:
        return self.tag or self.name


@dataclass(frozen=True)
class Bearing(Scale):
    """Angles clockwise from north."""

    name = "bearings"
    column = "bearing"

    @property
    def dial(self) -> Dial:
        return DIALS["compass"]


@dataclass(frozen=True, kw_only=True)
class Period(Scale):
    """A quantity that repeats, at the angle 2 pi (share of the period gone) - pi."""

    length: Number
    name = "period"
    column = "value"
    zero = -PI
    remedy = "from_period, with that period"
    has_opposites = False

    @property
    def stated_period(self) -> Number:
        return self.length

    @property
    def counts_angles(self) -> bool:
        # A half or a whole turn in radians or degrees, or one in gon. 6.28 is 2 pi to 1e-3.
        return any(math.isclose(self.period, turn, rel_tol=1e-3) for turn in (math.pi, math.tau, 180, 360, 400))

    @property
    def step(self) -> Exact:
        return period_unit(self.length)

    @property
    def dial(self) -> Dial:
        parts = next((count for count in (8, 12, 10, 7, 6, 9, 5, 11) if self.period % count == 0), 4)
        marks = {math.tau * part / parts - math.pi: f"{self.period * part / parts:.4g}" for part in range(parts)}
        return Dial(-math.pi, True, marks, list(marks), "", "unit", self.period)

    def parse(self, values: Any) -> tuple[Angles, Integers | None]:
        return replace(to_angles(to_column(values, "values"), "values", self.step), offset=-PI), None

    def parse_arc(self, ends: Any) -> Stretch:
        return Stretch(Span.between(ends, "ends", self.step, -PI))

    def values(self, angles: Angles) -> Floats:
        return angles.counted_in(self.step, self.zero)

    def angles(self, radians: Floats) -> Angles:
        return Angles(Column((radians / math.tau + 0.5) % 1 * self.period), self.step, -PI)

    def text(self, radians: float) -> str:
        return f"{self.angles(np.array([radians])).values.floats[0]:.4g}"

    def arc_text(self, stretch: Stretch) -> str:
        start, end = self.ends(stretch)
        return f"Arc.from_period({start:.12g}, {end:.12g}, period={self.period:.12g})"

    def admits(self, other: Scale) -> bool:
        if other.stated_period is None:
            return True
        in_years = Year() in (self, other) and {self.period, other.period} <= {12, 365, 365.25, 366}
        return self.step == other.step or in_years

    def __str__(self) -> str:
        return self.tag or f"a period of {shown(to_exact(self.length))}"


@dataclass(frozen=True, kw_only=True)
class Clock(Period):
    """Times of day, in hours."""

    length: Number = 24
    name = tag = "times"
    column = "hours"
    remedy = "from_times (--times)"
    is_clock = True

    @property
    def dial(self) -> Dial:
        return DIALS["clock"]

    def parse(self, values: Any) -> tuple[Angles, None]:
        return Angles(to_hours(values), self.step, -PI), None

    def parse_arc(self, ends: Any) -> Stretch:
        start, end = (hours_of(end, "an end of the arc") for end in arguments.pair(ends, "the arc"))
        return super().parse_arc((start, end))

    def place(self, value: Any) -> Any:
        return value if isinstance(value, float) else hours_of(value, "values")

    def text(self, radians: float) -> str:
        return clock_text(12 + radians * 12 / math.pi)

    def arc_text(self, stretch: Stretch) -> str:
        start, end = self.ends(stretch)
        return f"Arc.from_times({clock_text(start)!r}, {'24:00' if end - start == 24 else clock_text(end)!r})"

    def admits(self, other: Scale) -> bool:
        return other.stated_period is not None and self.step == other.step


@dataclass(frozen=True, kw_only=True)
class Year(Period):
    """Days of the year. Data lie in their own years, and all else on a year of 365 days."""

    length: Number = 365
    name = tag = "dates"
    column = "day"
    remedy = "from_dates (--dates)"
    finest = math.pi / 365  # half a day: anything finer is the day's rhythm, not the year's

    @property
    def dial(self) -> Dial:
        return DIALS["months"]

    def parse(self, values: Any) -> tuple[Angles, Integers]:
        dates = to_dates(values)
        return Angles(dates.share_of_year(), TURN, -PI), dates.month_day()

    def parse_arc(self, ends: Any) -> Stretch:
        check_within_a_year(*ends)
        first_day, start, _ = day_of_year(ends[0], "the first day")
        last_day, _, end = day_of_year(ends[1], "the last day")
        length = end - start + 365 * (last_day < first_day)
        return Stretch(Span(TURN * start / 365 - PI, TURN * length / 365), (first_day, last_day))

    def place(self, value: Any) -> Any:
        if not isinstance(value, str | dt.date | np.datetime64) or str(value).replace(".", "").isdigit():
            return value
        _, start, end = day_of_year(value, "values")
        return (start + end) / 2

    def rounded_arc(self, start: float, end: float) -> Stretch:
        return self.parse_arc((day_at(start), day_at(end - 1e-9)))

    def text(self, radians: float) -> str:
        return day_at(radians)

    def arc_text(self, stretch: Stretch) -> str:
        return "Arc.from_dates({!r}, {!r})".format(*map(month_day_text, stretch.days or ()))


SCALES = {kind.name: kind for kind in (Scale, Bearing, Period, Clock, Year)}


def check_scale(what: str, its: Scale, data: Scale, strictly: bool = False) -> None:
    """Refuse an arc or a place that was written on another scale than the data.

    A plain angle stands for a period's inner angle. That gets a warning where the period's values are angles
    themselves, and always if `strictly`.
    """
    if not (its.admits(data) and data.admits(its)):
        raise InputError(f"{what} is on a scale of {its}, and the data on one of {data}: use {data.remedy}")
    if its.zero != data.zero and (strictly or its.counts_angles or data.counts_angles):
        remedy = data.remedy
        if data.zero:
            remedy = "Arc.from_period for an arc, values= for a place, and from_period for points"
        warn(
            f"{what} is on a scale of {its}, and the data on one of {data}. A period starts at the angle -pi, so the "
            f"same number lies half a turn off: use {remedy}"
        )
