"""Columns of angles in any unit, and ranges of angles that may wrap."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...core import arguments
from ...core.column import Column, astropy_unit, to_column
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, HALF_PI, ONE, PI, TURN, ZERO, Exact, to_exact
from ...core.types import Floats, Mask, Number, Numbers, Rational

EDGE = 2e-13
"""Degrees within which a point counts as on an edge: a few roundings of a longitude, 20 nm on Earth."""

KILOMETRE = ONE / 6371
UNITS = {"degrees": DEGREE, "radians": ONE}
_ASTROPY_UNITS = {
    "deg": DEGREE,
    "rad": ONE,
    "hourangle": DEGREE * 15,
    "h": DEGREE * 15,
    "arcmin": DEGREE / 60,
    "arcsec": DEGREE / 3600,
    "mas": DEGREE / 3_600_000,
    "uas": DEGREE / 3_600_000_000,
    "mrad": ONE / 1000,
    "cycle": TURN,
}


def without_unit(values: Any, name: str, unit: Exact) -> tuple[Any, Exact]:
    """Plain numbers and their unit in radians. The unit of an Astropy angle or table column wins over `unit`."""
    own = astropy_unit(values)
    if own is not None:
        if own not in _ASTROPY_UNITS:  # astropy's own conversion would round
            raise InputError(f"{name} has the unit {shown(own)}: give an angle in {', '.join(_ASTROPY_UNITS)}")
        return values.value, _ASTROPY_UNITS[own]
    declared = str(getattr(values, "attrs", {}).get("units", "")).lower()  # xarray
    if declared.startswith("rad" if unit == DEGREE else "deg"):
        raise InputError(f"{name} is labelled as {shown(declared)}: convert it, or use the keyword for that unit")
    return values, unit


@dataclass(frozen=True, eq=False)
class Angles:
    """The angles ``values * unit + offset`` in radians, unrounded."""

    values: Column
    unit: Exact
    offset: Exact = ZERO

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> Angles:
        return Angles(self.values[rows], self.unit, self.offset)

    def exact(self) -> list[Exact]:
        """Every angle in radians, exactly."""
        return [value * self.unit + self.offset for value in self.values.exact()]

    def turns(self) -> list[Rational] | None:
        """Every angle as an exact share of a turn, if those are rational."""
        if self.unit.rational or self.offset.rational:
            return None
        unit = self.unit.pi / 2
        offset = self.offset.pi / 2
        values = self.values.exact()
        return None if any(value.pi for value in values) else [value.rational * unit + offset for value in values]

    def from_pole(self) -> Angles:
        """pi/2 minus these angles: colatitudes for latitudes, and the reverse."""
        return Angles(self.values, -self.unit, HALF_PI - self.offset)

    def __contains__(self, angle: object) -> bool:
        return angle in self.exact()

    def floats(self) -> Floats:
        """The angles in radians, in the range in which they were given."""
        return self.values.floats * float(self.unit) + float(self.offset)

    def degrees(self) -> Floats:
        """The angles in degrees."""
        if self.unit == DEGREE and not self.offset:
            return self.values.floats
        return self.values.floats * in_degrees(self.unit) + in_degrees(self.offset)

    def counted_in(self, unit: Exact, offset: Exact) -> Floats:
        """The numbers that stand for these angles in another unit, from another zero."""
        if (unit, offset) == (self.unit, self.offset):
            return self.values.floats
        return self.values.floats * (float(self.unit) / float(unit)) + float(self.offset - offset) / float(unit)

    def radians(self) -> Floats:
        """The angles in radians, reduced to [0, 2 pi] without losing digits."""
        values = self.values.floats
        unit = float(self.unit)
        if max(values.max(), -values.min()) * abs(unit) > 2 * math.tau:
            period = None if self.unit.rational else abs(2 / self.unit.pi)
            if self.values.written is not None or period is None or mpq(float(period)) != period:
                return np.array([float(angle.within_turn()) for angle in self.exact()])
            values = np.fmod(values, float(period))  # exact
        angles = values * unit
        if self.offset:
            angles += float(self.offset)
        while angles.min() < 0:
            angles += math.tau * (angles < 0)
        while angles.max() > math.tau:
            angles -= math.tau * (angles > math.tau)
        return angles


def to_angles(values: Numbers | Column, name: str, unit: Exact) -> Angles:
    """A checked column of angles."""
    if isinstance(values, Angles):
        return values
    plain, unit = without_unit(values, name, unit)
    column = to_column(plain, name)
    if unit.pi and isinstance(column.written, np.ndarray):
        for value in column.written:
            value * unit  # refuses pi in a value that is not in radians
    return Angles(column, unit)


def to_angle(value: Number, name: str, unit: Exact) -> Exact:
    """One checked angle, in radians."""
    value, unit = without_unit(value, name, unit)
    return to_exact(value, name) * unit


def in_degrees(angle: Exact) -> float:
    """An exact angle as a float in degrees."""
    return math.degrees(float(angle)) if angle.rational else float(Exact(angle.pi * 180))


def period_unit(period: Number) -> Exact:
    """Radians per unit of a periodic quantity."""
    length = arguments.positive(period, "period")
    if length.rational and length.pi:
        raise InputError(f"period is {shown(period)}: give a rational number, or a rational multiple of pi")
    return Exact(pi=2 / length.rational) if length.rational else Exact(2 / length.pi)


def colatitude(value: Number, name: str) -> Exact:
    """The colatitude of one latitude in degrees."""
    theta = HALF_PI - to_angle(value, name, DEGREE)
    if not ZERO <= theta <= PI:
        raise InputError(f"{name} is {shown(value)}, but a latitude lies in [-90, 90]: are lat and lon swapped?")
    return theta


@dataclass(frozen=True, slots=True)
class Span:
    """The angles from `start` to `start + width` radians, with 0 <= width <= 2 pi."""

    start: Exact
    width: Exact

    @classmethod
    def between(cls, ends: Any, name: str, unit: Exact, offset: Exact = ZERO) -> Span:
        """From the first end to the second by increasing angle, wrapping if the second is smaller."""
        first, second = (to_angle(end, name, unit) for end in arguments.pair(ends, name))
        width = second - first
        excess = abs(float(width)) - math.tau
        # Radians written as floats miss a whole turn by a rounding.
        whole = abs(excess) < 1e-14 if width.rational else abs(width) == TURN
        if not whole and abs(width) > TURN:
            raise InputError(f"{name} is {shown(ends)}, more than a whole turn: give ends at most one turn apart")
        if width.sign() >= 0:
            return cls(first + offset, min(width, TURN))
        if whole:
            raise InputError(
                f"{name} is {shown(ends)}, which is ambiguous, either empty or a whole turn: "
                "put the smaller end first for a whole turn"
            )
        return cls(first + offset, width + TURN)

    @property
    def end(self) -> Exact:
        """The second end, not reduced."""
        return self.start + self.width

    @property
    def area(self) -> float:
        """The width as a float."""
        return float(self.width)

    @property
    def degrees(self) -> tuple[float, float]:
        """The ends in degrees."""
        return in_degrees(self.start), in_degrees(self.end)

    def centre_and_half_width(self) -> tuple[float, float]:
        """Each rounded once, so that a narrow span keeps its digits. The centre is in [-pi, pi)."""
        half = self.width / 2
        return float((self.start + half + PI).within_turn() - PI), float(half)

    def contains(self, radians: Floats) -> Mask:
        """Which angles lie in the span, ends included."""
        centre, half = self.centre_and_half_width()
        turned = radians - centre
        turned -= math.tau * np.rint(turned / math.tau)
        return (np.abs(turned) <= half + math.radians(EDGE)) & bool(self.width)
