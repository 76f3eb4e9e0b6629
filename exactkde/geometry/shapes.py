"""Boxes and caps on the sphere."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.exact import DEGREE, HALF_PI, ONE, PI, TURN, ZERO, Exact
from ..core.types import Floats, Mask, Number
from .angles import EDGE, KILOMETRE, Span, colatitude, in_degrees, to_angle
from .locations import unit_vectors
from .points import Polar, SpherePoints
from .region import EVERYTHING, NOTHING, Region, Terms


@dataclass(frozen=True, init=False, repr=False)
class Box(Region):
    """The region between two latitudes and two longitudes, in degrees.

    Longitudes run east from the first to the second, so ``lon=(175, -172)`` crosses the date line.
    Edges given as text are the decimals as written.

    >>> Box(lat=(-25, -14), lon=(175, -172))
    Box(lat=(-25, -14), lon=(175, 188))
    """

    _dimension = 2
    _theta: Span
    _phi: Span
    # Centre and half-width in colatitude, the centre's sine, then centre and half-width in longitude.
    _floats: Floats = field(compare=False)
    _own_terms: Terms = field(compare=False)

    def __init__(self, *, lat: Any, lon: Any) -> None:
        south, north = (colatitude(edge, "lat") for edge in arguments.pair(lat, "lat"))
        if south < north:
            raise InputError(f"lat is {shown(lat)}, from north to south: give the southern latitude first")
        self._store(Span(north, south - north), Span.between(lon, "lon", DEGREE))

    def _store(self, theta: Span, phi: Span) -> None:
        half = theta.width / 2
        centre = theta.start + half
        sine = math.sin(float(min(centre, PI - centre)))  # from the nearer pole, to keep its digits
        whole = theta.width == PI and phi.width == TURN
        vars(self).update(
            _theta=theta,
            _phi=phi,
            _floats=np.array([float(centre), float(half), sine, *phi.centre_and_half_width()]),
            _own_terms=EVERYTHING if whole else Terms(0, 1, (self,)) if theta.width and phi.width else NOTHING,
        )

    @classmethod
    def from_angles(cls, *, theta: Any, phi: Any) -> Self:
        """A box by colatitudes `theta` and longitudes `phi`, in radians, as in the paper.

        >>> Box.from_angles(theta=(0, "pi/2"), phi=("-pi", 0))
        Box(lat=(0, 90), lon=(-180, 0))
        """
        first, second = (to_angle(edge, "theta", ONE) for edge in arguments.pair(theta, "theta"))
        if not ZERO <= first <= second <= PI:
            raise InputError(f"theta is {shown(theta)}: give two colatitudes in [0, pi], the smaller first")
        box = cls.__new__(cls)
        box._store(Span(first, second - first), Span.between(phi, "phi", ONE))
        return box

    @property
    def lat(self) -> tuple[float, float]:
        """The southern and northern edges in degrees."""
        return in_degrees(HALF_PI - self._theta.end), in_degrees(HALF_PI - self._theta.start)

    @property
    def lon(self) -> tuple[float, float]:
        """The western and eastern edges in degrees; the eastern is never the smaller."""
        return in_degrees(self._phi.start), in_degrees(self._phi.end)

    @property
    def area(self) -> float:
        """The area in steradians."""
        _, half_height, sine, _, half_width = self._floats.tolist()
        return float(4 * sine * math.sin(half_height) * half_width)

    def _terms(self) -> Terms:
        return self._own_terms

    def _contains(self, points: SpherePoints) -> Mask:
        south, north = self.lat
        lat = points.lat
        inside: Mask = (lat >= south - EDGE) & (lat <= north + EDGE) & (bool(self._theta.width and self._phi.width))
        at_pole = np.abs(lat) >= 90 - EDGE  # a pole has every longitude
        return inside & (at_pole | self._phi.contains(points._columns["lon"].radians()))

    def __repr__(self) -> str:
        return "Box(lat=({:.12g}, {:.12g}), lon=({:.12g}, {:.12g}))".format(*self.lat, *self.lon)


@dataclass(frozen=True, init=False, repr=False)
class Cap(Region):
    """Everything within `radius` degrees, or `km` kilometres, of a centre. A kilometre is 1/6371 radian.

    >>> Cap(lat=35.7, lon=139.7, radius=5)
    Cap(lat=35.7, lon=139.7, radius=5)
    """

    _dimension = 2
    _centre: Polar
    _radius: Exact

    def __init__(self, *, lat: Number, lon: Number, radius: Number = None, km: Number = None) -> None:
        name, size = arguments.exactly_one(radius=radius, km=km)
        angle = to_angle(size, name, DEGREE if name == "radius" else KILOMETRE)
        if not ZERO <= angle <= PI:
            raise InputError(f"{name} is {shown(size)}: give 0 to 180 degrees, or kilometres with km= (like 500km)")
        vars(self).update(_centre=Polar(colatitude(lat, "lat"), to_angle(lon, "lon", DEGREE)), _radius=angle)

    @property
    def lat(self) -> float:
        """The centre's latitude in degrees."""
        return in_degrees(HALF_PI - self._centre.theta)

    @property
    def lon(self) -> float:
        """The centre's longitude in degrees."""
        return in_degrees(self._centre.phi)

    @property
    def radius(self) -> float:
        """The radius in degrees."""
        return in_degrees(self._radius)

    @property
    def area(self) -> float:
        """The area in steradians."""
        return 2 * math.tau * math.sin(float(self._radius) / 2) ** 2

    def _location(self) -> Floats:
        return np.array([float(self._centre.theta), float(self._centre.phi.within_turn())])

    def _terms(self) -> Terms:
        if not self._radius:
            return NOTHING
        return EVERYTHING if self._radius == PI else Terms(0, 1, (self,))

    def _contains(self, points: SpherePoints) -> Mask:
        vectors, centre = unit_vectors(points._locations()), unit_vectors(self._location()[None])[0]
        distance = np.arctan2(np.linalg.norm(np.cross(vectors, centre), axis=1), vectors @ centre)
        inside: Mask = (np.degrees(distance) <= self.radius + EDGE) & bool(self._radius)
        return inside

    def __repr__(self) -> str:
        return f"Cap(lat={self.lat:.12g}, lon={self.lon:.12g}, radius={self.radius:.12g})"
