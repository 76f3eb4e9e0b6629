"""What a place on the circle means: how its users write it, how it is printed, and how a plot is labelled."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..core.column import to_column
from ..core.exact import PI, TURN
from ..core.types import Integers, Number
from .angles import UNITS, Angles, Span, period_unit, to_angles
from .dates import DAYS_BEFORE, MONTH_NAMES, check_within_a_year, day_at, day_of_year, to_dates


class Dial(NamedTuple):
    """The marks round a plot, at angles in radians. An unrolled turn begins at `start`."""

    start: float
    clockwise: bool  # from the top, as on a compass or a clock
    labels: dict[float, str]
    lines: list[float]


_EIGHTHS = [math.radians(angle) for angle in range(0, 360, 45)]
_MONTHS = [math.tau * days / 365 - math.pi for days in DAYS_BEFORE]
_MID_MONTHS = [(first + last) / 2 for first, last in pairwise(_MONTHS)]
DIALS = {
    "degrees": Dial(0.0, False, {angle: f"{math.degrees(angle):.0f}°" for angle in _EIGHTHS}, _EIGHTHS),
    "compass": Dial(0.0, True, dict(zip(_EIGHTHS, "N NE E SE S SW W NW".split(), strict=True)), _EIGHTHS),
    "months": Dial(-math.pi, True, {x: MONTH_NAMES[i][:3].title() for i, x in enumerate(_MID_MONTHS)}, _MONTHS[:-1]),
}


class Stretch(NamedTuple):
    """An arc. One of whole calendar days also has its first and last, as 100 * month + day."""

    span: Span
    days: tuple[int, int] | None = None


@dataclass(frozen=True)
class Scale:
    """Plain angles, written in `unit`: "degrees" or "radians"."""

    unit: str = "degrees"
    dial: ClassVar[str] = "degrees"
    tag: ClassVar[str] = ""  # what a set of points adds to its repr

    def parse(self, values: Any) -> tuple[Angles, Integers | None]:
        """The places of values as users write them, and their calendar days if they have any."""
        return to_angles(values, self.unit, UNITS[self.unit]), None

    def parse_arc(self, ends: Any) -> Stretch:
        """The arc between two ends as users write them."""
        return Stretch(Span.between(ends, self.unit, UNITS[self.unit]))

    def rounded_arc(self, start: float, end: float) -> Stretch:
        """The arc between two computed angles in radians, with ends fit to print."""
        return Scale().parse_arc(np.round(np.degrees([start, end]), 9))

    def text(self, radians: float) -> str:
        """A place, for a summary."""
        return f"{math.degrees(radians) % 360:.1f} degrees"


@dataclass(frozen=True, kw_only=True)
class Period(Scale):
    """A quantity that repeats, at the angle 2 pi (share of the period gone) - pi."""

    length: Number

    def parse(self, values: Any) -> tuple[Angles, None]:
        angles = to_angles(to_column(values, "values"), "values", period_unit(self.length))
        return replace(angles, offset=-PI), None

    def parse_arc(self, ends: Any) -> Stretch:
        return Stretch(Span.between(ends, "ends", period_unit(self.length), -PI))


@dataclass(frozen=True)
class Year(Scale):
    """Days of the year. Data lie in their own years, and arcs on a year of 365 days."""

    dial = "months"
    tag = ", dates"

    def parse(self, values: Any) -> tuple[Angles, Integers]:
        dates = to_dates(values)
        return Angles(dates.share_of_year(), TURN, -PI), dates.month_day()

    def parse_arc(self, ends: Any) -> Stretch:
        check_within_a_year(*ends)
        first_day, start, _ = day_of_year(ends[0], "the first day")
        last_day, _, end = day_of_year(ends[1], "the last day")
        length = end - start + 365 * (last_day < first_day)
        return Stretch(Span(TURN * start / 365 - PI, TURN * length / 365), (first_day, last_day))

    def rounded_arc(self, start: float, end: float) -> Stretch:
        return self.parse_arc((day_at(start), day_at(end - 1e-9)))

    def text(self, radians: float) -> str:
        return day_at(radians)
