"""Arcs of the circle."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...core import arguments
from ...core.exact import TURN
from ...core.types import Mask, Number, Pair
from ..points.observations import Observations
from ..spaces.clock import Time, clock_text
from ..spaces.dates import Day
from ..spaces.scales import Clock, Period, Scale, Stretch, Year
from .region import EVERYTHING, NOTHING, Region, Terms


@dataclass(frozen=True, init=False, repr=False)
class Arc(Region):
    """The angles from the first end to the second, by increasing angle. An arc may wrap.

    Equal ends are empty, and ends a whole turn apart are the whole circle. ``a | b`` joins arcs.

    >>> Arc(degrees=(350, 10))
    Arc(degrees=(350, 370))
    """

    _dimension = 1
    _stretch: Stretch
    _scale: Scale = field(compare=False)

    def __init__(self, *, degrees: Pair | None = None, radians: Pair | None = None) -> None:
        name, ends = arguments.exactly_one(degrees=degrees, radians=radians)
        vars(self).update(_stretch=Scale(name).parse_arc(ends), _scale=Scale(name))

    @classmethod
    def from_period(cls, start: Number | Pair, end: Number | None = None, *, period: Number) -> Arc:
        """The arc between two periodic values (or a pair of them), mapped as in `CirclePoints.from_period`.

        >>> Arc.from_period(6, 18, period=24).degrees
        (-90.0, 90.0)
        """
        return arc_on(Period(length=period), start if end is None else (start, end), cls)

    @classmethod
    def from_times(cls, start: Time, end: Time) -> Arc:
        """The part of the day from `start` to `end`, which may pass midnight. Numbers are hours.

        >>> Arc.from_times("10 PM", "06:30").values
        (22.0, 6.5)
        """
        return arc_on(Clock(), (start, end), cls)

    @classmethod
    def from_dates(cls, first: Day, last: Day) -> Arc:
        """The days from `first` to `last` ("MM-DD"), both included, on a year of 365 days.

        Points made from dates are counted by the calendar, so leap years do not shift them.

        >>> Arc.from_dates("12-01", "Feb 28")
        Arc.from_dates('12-01', '02-28')
        """
        return arc_on(Year(), (first, last), cls)

    @property
    def degrees(self) -> tuple[float, float]:
        """The ends in degrees; the second is never the smaller."""
        return self._stretch.span.degrees

    @property
    def values(self) -> tuple[float, float]:
        """The ends in the arc's own unit, each within the period: the second is the smaller if the arc wraps."""
        start, end = self._scale.ends(self._stretch)
        return start, end if end <= self._scale.period else float(f"{end - self._scale.period:.14g}")

    @property
    def times(self) -> tuple[str, str]:
        """The ends as "HH:MM", if the circle is a day."""
        start, end = Clock().ends(self._stretch)
        return clock_text(start), clock_text(end)

    @property
    def area(self) -> float:
        """The length in radians."""
        return float(self._stretch.span.width)

    def _scales(self) -> set[Scale]:
        return {self._scale}

    def _terms(self) -> Terms:
        span = self._stretch.span
        if span.width == TURN:
            return EVERYTHING
        return Terms(0, 1, (span,)) if span.width else NOTHING

    def _contains(self, data: Observations) -> Mask:
        span, days = self._stretch
        if days is None or data.days is None:
            return span.contains(data.locations()[:, 0])
        after = data.days >= days[0]
        before = data.days <= days[1]
        return after & before if days[0] <= days[1] else after | before

    def __repr__(self) -> str:
        return self._scale.arc_text(self._stretch)


def arc_of(stretch: Stretch, scale: Scale, kind: type[Arc] = Arc) -> Arc:
    """The arc in front of a record."""
    arc = kind.__new__(kind)
    vars(arc).update(_stretch=stretch, _scale=scale)
    return arc


def arc_on(scale: Scale, ends: object, kind: type[Arc] = Arc) -> Arc:
    """The arc between two ends as that scale writes them."""
    return arc_of(scale.parse_arc(ends), scale, kind)
