"""Arcs of the circle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from ..core import arguments
from ..core.exact import PI, TURN
from ..core.types import Mask, Number
from .angles import UNITS, Span, in_degrees, period_unit
from .dates import check_within_a_year, day_of_year, month_day_text
from .points import CirclePoints
from .region import EVERYTHING, NOTHING, Region, Terms


@dataclass(frozen=True, init=False, repr=False)
class Arc(Region):
    """The angles from the first end to the second, by increasing angle. An arc may wrap.

    Equal ends are empty, and ends a whole turn apart are the whole circle. ``a | b`` joins arcs.

    >>> Arc(degrees=(350, 10))
    Arc(degrees=(350, 370))
    """

    _dimension = 1
    _span: Span
    _days: tuple[int, int] | None

    def __init__(self, *, degrees: Any = None, radians: Any = None) -> None:
        name, ends = arguments.exactly_one(degrees=degrees, radians=radians)
        vars(self).update(_span=Span.between(ends, name, UNITS[name]), _days=None)

    @classmethod
    def _build(cls, span: Span, days: tuple[int, int] | None = None) -> Self:
        arc = cls.__new__(cls)
        vars(arc).update(_span=span, _days=days)
        return arc

    @classmethod
    def from_period(cls, start: Number, end: Number = None, *, period: Number) -> Self:
        """The arc between two periodic values (or a pair of them), mapped as in `CirclePoints.from_period`.

        >>> Arc.from_period(6, 18, period=24)
        Arc(degrees=(-90, 90))
        """
        return cls._build(Span.between(start if end is None else (start, end), "ends", period_unit(period), -PI))

    @classmethod
    def from_dates(cls, first: Any, last: Any) -> Self:
        """The days from `first` to `last` ("MM-DD"), both included, on a year of 365 days.

        Points made from dates are counted by the calendar, so leap years do not shift them.

        >>> Arc.from_dates("12-01", "Feb 28")
        Arc.from_dates('12-01', '02-28')
        """
        check_within_a_year(first, last)
        first_day, start, _ = day_of_year(first, "the first day")
        last_day, _, end = day_of_year(last, "the last day")
        length = end - start + 365 * (last_day < first_day)
        return cls._build(Span(TURN * start / 365 - PI, TURN * length / 365), (first_day, last_day))

    @property
    def degrees(self) -> tuple[float, float]:
        """The ends in degrees; the second is never the smaller."""
        return in_degrees(self._span.start), in_degrees(self._span.end)

    @property
    def area(self) -> float:
        """The length in radians."""
        return float(self._span.width)

    def _terms(self) -> Terms:
        if not self._span.width:
            return NOTHING
        return EVERYTHING if self._span.width == TURN else Terms(0, 1, (self._span,))

    def _contains(self, points: CirclePoints) -> Mask:
        if self._days is None or "day" not in points._columns:
            return self._span.contains(points._locations()[:, 0])
        first, last = self._days
        after, before = points._columns["day"] >= first, points._columns["day"] <= last
        inside: Mask = after & before if first <= last else after | before
        return inside

    def __repr__(self) -> str:
        if self._days is not None:
            return "Arc.from_dates({!r}, {!r})".format(*map(month_day_text, self._days))
        return "Arc(degrees=({:.12g}, {:.12g}))".format(*self.degrees)
