"""Arcs of the circle."""

from __future__ import annotations

from dataclasses import dataclass

from ..core import arguments
from ..core.exact import TURN
from ..core.types import Mask, Number, Pair
from .angles import in_degrees
from .dates import Day, month_day_text
from .observations import Observations
from .region import EVERYTHING, NOTHING, Region, Terms
from .scales import Period, Scale, Stretch, Year


@dataclass(frozen=True, init=False, repr=False)
class Arc(Region):
    """The angles from the first end to the second, by increasing angle. An arc may wrap.

    Equal ends are empty, and ends a whole turn apart are the whole circle. ``a | b`` joins arcs.

    >>> Arc(degrees=(350, 10))
    Arc(degrees=(350, 370))
    """

    _dimension = 1
    _stretch: Stretch

    def __init__(self, *, degrees: Pair | None = None, radians: Pair | None = None) -> None:
        name, ends = arguments.exactly_one(degrees=degrees, radians=radians)
        vars(self).update(_stretch=Scale(name).parse_arc(ends))

    @classmethod
    def from_period(cls, start: Number | Pair, end: Number | None = None, *, period: Number) -> Arc:
        """The arc between two periodic values (or a pair of them), mapped as in `CirclePoints.from_period`.

        >>> Arc.from_period(6, 18, period=24)
        Arc(degrees=(-90, 90))
        """
        return arc_of(Period(length=period).parse_arc(start if end is None else (start, end)), cls)

    @classmethod
    def from_dates(cls, first: Day, last: Day) -> Arc:
        """The days from `first` to `last` ("MM-DD"), both included, on a year of 365 days.

        Points made from dates are counted by the calendar, so leap years do not shift them.

        >>> Arc.from_dates("12-01", "Feb 28")
        Arc.from_dates('12-01', '02-28')
        """
        return arc_of(Year().parse_arc((first, last)), cls)

    @property
    def degrees(self) -> tuple[float, float]:
        """The ends in degrees; the second is never the smaller."""
        return in_degrees(self._stretch.span.start), in_degrees(self._stretch.span.end)

    @property
    def area(self) -> float:
        """The length in radians."""
        return float(self._stretch.span.width)

    def _terms(self) -> Terms:
        span = self._stretch.span
        return EVERYTHING if span.width == TURN else Terms(0, 1, (span,)) if span.width else NOTHING

    def _contains(self, data: Observations) -> Mask:
        span, days = self._stretch
        if days is None or data.days is None:
            return span.contains(data.locations()[:, 0])
        after, before = data.days >= days[0], data.days <= days[1]
        return after & before if days[0] <= days[1] else after | before

    def __repr__(self) -> str:
        if self._stretch.days is not None:
            return "Arc.from_dates({!r}, {!r})".format(*map(month_day_text, self._stretch.days))
        return "Arc(degrees=({:.12g}, {:.12g}))".format(*self.degrees)


def arc_of(stretch: Stretch, kind: type[Arc] = Arc) -> Arc:
    """The arc in front of a record."""
    arc = kind.__new__(kind)
    vars(arc).update(_stretch=stretch)
    return arc
