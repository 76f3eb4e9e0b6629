"""Boundaries in ball arithmetic: curves y(t) for t in [0, 1], with the inside on the left, and the area that they hold.

Each also gives n = y cross dy/dt, and a `turn` Omega. The coordinates of y are sums of waves exp(i w t) with |w| <=
Omega, and at complex t the Hermitian norm of y is at most exp(Omega |Im t|).
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias, cast

import numpy as np
from flint import acb, arb

from ...core.exact import to_exact
from ...core.types import Ball
from ...geometry.points.observations import Vector
from ...geometry.regions.boundary import Loop, Straight, boundary_of
from ...geometry.regions.polygons.great_circles import GreatCircleOutline
from ...geometry.regions.polygons.loops import clear_apex
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.shapes import Disc, Rectangle
from ..balls import direction, longitude, phase, to_ball, working_precision
from ..vectors import Triple, cross, dot, frame, mix, unit_vector


class Line:
    """A `Straight` edge: dy/dt = (change in theta) south + (change in phi) sin(theta) east."""

    def __init__(self, edge: Straight) -> None:
        (theta, phi), end = edge
        self._theta = to_ball(theta)
        self._phi = to_ball(phi.within_turn())
        self._down = to_ball(end.theta - theta)
        self._along = to_ball(end.phi - phi)
        self.turn = abs(self._down) + abs(self._along)

    def swept_area(self) -> Ball:
        """The integral of (1 - cos theta) d(phi), which round a boundary is the area."""
        return self._along * (1 - (self._theta + self._down / 2).cos() * (self._down / 2).sinc())

    def polar(self, t: Ball) -> tuple[Ball, Ball, Ball, Ball]:
        """Colatitude and longitude, and the southward and eastward parts of n."""
        theta = self._theta + t * self._down
        return theta, self._phi + t * self._along, -self._along * theta.sin(), self._down

    def at(self, t: Ball) -> tuple[Triple, Triple]:
        """y and n."""
        theta, phi, southward, eastward = self.polar(t)
        across, height = theta.sin_cos()
        sin, cos = phi.sin_cos()
        outward = southward * height
        n = (outward * cos - eastward * sin, outward * sin + eastward * cos, -southward * across)
        return (across * cos, across * sin, height), n

    def speed(self, t: Ball, reach: Ball) -> Ball:
        """Times exp(Omega |Im|), this bounds |dy/dt| at complex values within `reach` of t.

        With imaginary parts a and b of theta and phi, |south| <= exp(|a| + |b|), |east| <= exp(|b|), and |sin(theta)|
        is at most exp(|a|) times the lesser of 1 and |sin(theta(t))| + |theta - theta(t)|.
        """
        sine = abs((self._theta + t * self._down).sin()) + abs(self._down) * reach
        return abs(self._down) + abs(self._along) * sine.min(arb(1))

    def bend(self, x: Triple) -> Ball:
        """Times exp(Omega |Im t|), this bounds the second derivative of x . y at complex t.

        x . y is |(x0, x1)| sin(theta) cos(phi - the longitude of x) + x2 cos(theta). That product is the mean of two
        sines whose frequencies are at most Omega.
        """
        return abs(acb(x[0], x[1])) * self.turn**2 + abs(x[2]) * self._down * self._down


class Circular:
    """y = centre + radius (first cos(Omega t) + second sin(Omega t)), for orthonormal axes normal to `centre`."""

    def __init__(self, centre: Triple, radius: Ball, first: Triple, second: Triple, turn: Ball) -> None:
        self._centre = centre
        self._radius = radius
        self._first = first
        self._second = second
        self.turn = turn

    def at(self, t: Ball) -> tuple[Triple, Triple]:
        """y and n."""
        sin, cos = (self.turn * t).sin_cos()
        y = mix(1, self._centre, self._radius, mix(cos, self._first, sin, self._second))
        speed = self._radius * self.turn
        return y, cross(y, mix(-sin * speed, self._first, cos * speed, self._second))

    def polar(self, t: Ball) -> tuple[Ball, Ball, Ball, Ball]:
        """As for `Line`."""
        (x, y, z), n = self.at(t)
        across = abs(acb(x, y))
        _, south, east = frame(acb(z, across), acb(x, y) / across)
        return arb.atan2(across, z), longitude(x, y), dot(n, south), dot(n, east)

    def speed(self, t: Ball, reach: Ball) -> Ball:
        """As for `Line`, since |sin|**2 + |cos|**2 = cosh(2 Im) <= exp(2 |Im|)."""
        return abs(self._radius) * self.turn

    def bend(self, x: Triple) -> Ball:
        """As for `Line`, since x . y is a constant and one wave."""
        return abs(self._radius * acb(dot(x, self._first), dot(x, self._second))) * self.turn**2


Curve: TypeAlias = Line | Circular


def _great_arc(start: Triple, end: Triple) -> Circular:
    pole = cross(start, end)
    sine = dot(pole, pole).sqrt()
    origin = (arb(0), arb(0), arb(0))
    onward = cross(pole, start)
    return Circular(origin, arb(1), start, mix(1 / sine, onward, 0, origin), arb.atan2(sine, dot(start, end)))


def _area_within(loop: Loop, corners: list[Triple]) -> Ball:
    """The triangles from any apex to the edges add up to the area on the left, modulo 4 pi."""
    floats = np.array([list(map(float, corner)) for corner in corners])
    apex = unit_vector(Vector(*map(to_exact, clear_apex(floats))))
    area = arb(0)
    for start, end in pairwise([*corners, corners[0]]):
        along = 1 + dot(start, end) + dot(apex, start) + dot(apex, end)
        across = dot(apex, cross(start, end))
        area += 2 * longitude(along, across)
    if not area.is_finite() or area.rad() > 0.1:
        return arb.nan()
    # loop.area is proved to within 0.2, so the multiple is the right one.
    return area - 4 * arb.pi() * round((float(area) - loop.area) / (4 * math.pi))


def _great_arcs(outline: GreatCircleOutline) -> tuple[list[Curve], Ball]:
    arcs: list[Curve] = []
    area = arb(0)
    for loop in cast("list[Loop]", boundary_of(outline)):
        corners = list(map(unit_vector, loop.corners))
        way = -1 if loop.hole else 1
        area += way * _area_within(loop, corners)
        arcs += [_great_arc(start, end) for start, end in pairwise([*corners, corners[0]][::way])]
    if not area.is_finite() or not all(arc.turn.is_finite() for arc in arcs):
        return [], arb.nan()
    return arcs, area


def curves_of(shape: Rectangle | Disc | Outline) -> tuple[list[Curve], Ball]:
    """A shape's boundary and its area, at the working precision.

    If that is too low for them, the area is not finite.
    """
    if isinstance(shape, Disc):
        up, south, east = frame(*direction(shape.centre))
        rim = phase(shape.radius)
        circle = Circular(mix(rim.real, up, 0, up), rim.imag, south, east, 2 * arb.pi())
        return [circle], 4 * arb.pi() * phase(shape.radius / 2).imag ** 2
    if isinstance(shape, GreatCircleOutline):
        return _great_arcs(shape)
    lines = [(edge, Line(edge)) for edge in cast("list[Straight]", boundary_of(shape))]
    return [line for edge, line in lines if not edge.is_polar], sum((line.swept_area() for _, line in lines), arb(0))


def edgeless(area: Ball) -> Ball:
    """The probability of a shape with no boundary, which is all of the sphere or none of it."""
    return arb(int(area > 1)) if area.is_finite() else area


@lru_cache(maxsize=256)
def gauss_balls(order: int, bits: int) -> list[tuple[Ball, Ball]]:
    """Gauss's nodes and weights on [-1, 1], for an even order."""
    with working_precision(bits):
        half = [arb.legendre_p_root(order, k, weight=True) for k in range(order // 2)]
        return half + [(-node, weight) for node, weight in half]
