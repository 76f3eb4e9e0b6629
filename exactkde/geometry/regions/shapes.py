"""Boxes and caps on the sphere."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ...core import arguments
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, HALF_PI, ONE, PI, TURN, ZERO, Exact
from ...core.types import Floats, Mask, Number, Pair
from ..points.observations import Observations, Polar
from ..spaces.angles import EDGE, KILOMETRE, Span, colatitude, in_degrees, to_angle
from ..spaces.locations import unit_vectors
from .polygons.rings import filled
from .region import EVERYTHING, NOTHING, Region, Terms


def _cap_area(radius: Exact) -> float:
    return 2 * math.tau * math.sin(float(radius) / 2) ** 2


@dataclass(frozen=True)
class Rectangle:
    """A span of colatitude by a span of longitude."""

    theta: Span
    phi: Span

    @cached_property
    def floats(self) -> Floats:
        """Centre and half-width in colatitude, the centre's sine, then centre and half-width in longitude."""
        half = self.theta.width / 2
        centre = self.theta.start + half
        sine = math.sin(float(min(centre, PI - centre)))  # from the nearer pole, to keep its digits
        return np.array([float(centre), float(half), sine, *self.phi.centre_and_half_width()])

    @property
    def area(self) -> float:
        """In steradians."""
        _, half_height, sine, _, half_width = self.floats.tolist()
        return float(4 * sine * math.sin(half_height) * half_width)

    @property
    def rest(self) -> float:
        """The area outside, as a sum of positive parts."""
        caps = _cap_area(self.theta.start) + _cap_area(PI - self.theta.end)
        return caps + Rectangle(self.theta, Span(ZERO, TURN - self.phi.width)).area

    @property
    def shape(self) -> Any:
        """As a Shapely shape in longitude and latitude."""
        south, north = (in_degrees(HALF_PI - theta) for theta in (self.theta.end, self.theta.start))
        start = -PI if self.phi.width == TURN else (self.phi.start + PI).within_turn() - PI
        west, east = Span(start, self.phi.width).degrees
        return filled(np.array([[west, south], [east, south], [east, north], [west, north], [west, south]]))


class Disc(NamedTuple):
    """Everything within `radius` radians of a centre."""

    centre: Polar
    radius: Exact

    @property
    def location(self) -> Floats:
        """The centre in floats."""
        return np.array([float(self.centre.theta), float(self.centre.phi.within_turn())])

    @property
    def area(self) -> float:
        """In steradians."""
        return _cap_area(self.radius)

    @property
    def rest(self) -> float:
        """The area outside."""
        return _cap_area(PI - self.radius)

    @property
    def shape(self) -> Any:
        """As a Shapely shape in longitude and latitude, within about 1e-5 of its area."""
        theta, phi = self.location
        radius = float(self.radius)
        top = abs(theta - radius)
        bottom = min(theta + radius, math.tau - theta - radius)
        rows = top + (bottom - top) * np.sin(np.linspace(0, math.pi / 2, 721)) ** 2
        # The haversine formula gives the rim's longitude on each parallel.
        rise = math.sin(radius / 2) ** 2 - np.sin((rows - theta) / 2) ** 2
        halves = 2 * np.arcsin(np.sqrt(np.clip(rise / np.maximum(np.sin(rows) * math.sin(theta), 1e-300), 0, 1)))
        # whether it holds that pole
        north = radius > theta
        south = radius > math.pi - theta
        rows = np.concatenate([[0 if north else top, top], rows[1:-1], [bottom, math.pi if south else bottom]])
        halves = np.concatenate([[math.pi * north] * 2, halves[1:-1], [math.pi * south] * 2])
        lon = round(math.remainder(math.degrees(phi), 360) * 2**40) / 2**40  # so that lon +- 180 is exact
        east, west = (np.stack([lon + side * np.degrees(halves), 90 - np.degrees(rows)], axis=1) for side in (1, -1))
        return filled(np.vstack([east, west[::-1], east[:1]]))


@dataclass(frozen=True, init=False, repr=False)
class Box(Region):
    """The region between two latitudes and two longitudes, in degrees.

    Longitudes run east from the first to the second, so ``lon=(175, -172)`` crosses the date line.
    Edges given as text are the decimals as written.

    >>> Box(lat=(-25, -14), lon=(175, -172))
    Box(lat=(-25, -14), lon=(175, 188))
    """

    _dimension = 2
    _shape: Rectangle

    def __init__(self, *, lat: Pair, lon: Pair) -> None:
        south, north = (colatitude(edge, "lat") for edge in arguments.pair(lat, "lat"))
        if south < north:
            raise InputError(f"lat is {shown(lat)}, from north to south: give the southern latitude first")
        vars(self).update(_shape=Rectangle(Span(north, south - north), Span.between(lon, "lon", DEGREE)))

    @classmethod
    def from_angles(cls, *, theta: Pair, phi: Pair) -> Self:
        """A box by colatitudes `theta` and longitudes `phi`, in radians, as in the paper.

        >>> Box.from_angles(theta=(0, "pi/2"), phi=("-pi", 0))
        Box(lat=(0, 90), lon=(-180, 0))
        """
        first, second = (to_angle(edge, "theta", ONE) for edge in arguments.pair(theta, "theta"))
        if not ZERO <= first <= second <= PI:
            raise InputError(f"theta is {shown(theta)}: give two colatitudes in [0, pi], the smaller first")
        box = cls.__new__(cls)
        vars(box).update(_shape=Rectangle(Span(first, second - first), Span.between(phi, "phi", ONE)))
        return box

    @property
    def lat(self) -> tuple[float, float]:
        """The southern and northern edges in degrees."""
        return in_degrees(HALF_PI - self._shape.theta.end), in_degrees(HALF_PI - self._shape.theta.start)

    @property
    def lon(self) -> tuple[float, float]:
        """The western and eastern edges in degrees; the eastern is never the smaller."""
        return in_degrees(self._shape.phi.start), in_degrees(self._shape.phi.end)

    @property
    def area(self) -> float:
        """The area in steradians."""
        return self._shape.area

    def _terms(self) -> Terms:
        height = self._shape.theta.width
        width = self._shape.phi.width
        if height == PI and width == TURN:
            return EVERYTHING
        return Terms(0, 1, (self._shape,)) if height and width else NOTHING

    def _contains(self, data: Observations) -> Mask:
        south, north = self.lat
        lat = data.angles[0].degrees()
        inside: Mask = (lat >= south - EDGE) & (lat <= north + EDGE) & (self._terms() is not NOTHING)
        at_pole = np.abs(lat) >= 90 - EDGE  # a pole has every longitude
        return inside & (at_pole | self._shape.phi.contains(data.angles[1].radians()))

    def __repr__(self) -> str:
        return "Box(lat=({:.12g}, {:.12g}), lon=({:.12g}, {:.12g}))".format(*self.lat, *self.lon)


def rectangle_of(box: Box) -> Rectangle:
    """The record behind a box, even an empty or a whole one."""
    return box._shape  # noqa: SLF001


@dataclass(frozen=True, init=False, repr=False)
class Cap(Region):
    """Everything within `radius` degrees, or `km` kilometres, of a centre. A kilometre is 1/6371 radian.

    >>> Cap(lat=35.7, lon=139.7, radius=5)
    Cap(lat=35.7, lon=139.7, radius=5)
    """

    _dimension = 2
    _shape: Disc

    def __init__(self, *, lat: Number, lon: Number, radius: Number | None = None, km: Number | None = None) -> None:
        name, size = arguments.exactly_one(radius=radius, km=km)
        angle = to_angle(size, name, DEGREE if name == "radius" else KILOMETRE)
        if not ZERO <= angle <= PI:
            raise InputError(f"{name} is {shown(size)}: give 0 to 180 degrees, or kilometres with km= (like 500km)")
        vars(self).update(_shape=Disc(Polar(colatitude(lat, "lat"), to_angle(lon, "lon", DEGREE)), angle))

    @property
    def lat(self) -> float:
        """The centre's latitude in degrees."""
        return in_degrees(HALF_PI - self._shape.centre.theta)

    @property
    def lon(self) -> float:
        """The centre's longitude in degrees."""
        return in_degrees(self._shape.centre.phi)

    @property
    def radius(self) -> float:
        """The radius in degrees."""
        return in_degrees(self._shape.radius)

    @property
    def area(self) -> float:
        """The area in steradians."""
        return self._shape.area

    def _terms(self) -> Terms:
        if not self._shape.radius:
            return NOTHING
        return EVERYTHING if self._shape.radius == PI else Terms(0, 1, (self._shape,))

    def _contains(self, data: Observations) -> Mask:
        vectors = unit_vectors(data.locations())
        centre = unit_vectors(self._shape.location[None])[0]
        distance = np.arctan2(np.linalg.norm(np.cross(vectors, centre), axis=1), vectors @ centre)
        inside: Mask = (np.degrees(distance) <= self.radius + EDGE) & bool(self._shape.radius)
        return inside

    def __repr__(self) -> str:
        return f"Cap(lat={self.lat:.12g}, lon={self.lon:.12g}, radius={self.radius:.12g})"
