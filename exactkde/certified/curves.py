"""Boundaries in ball arithmetic: curves y(t) for t in [0, 1], with the inside on the left, and the area that they hold.

Each also gives n = y cross dy/dt, and a `turn` Omega. The coordinates of y are sums of waves exp(i w t) with |w| <= Omega,
and at complex t the Hermitian norm of y is at most exp(Omega |Im t|).
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb

from ..core.exact import Exact, to_exact
from ..core.types import Ball
from ..geometry.boundary import Loop, Straight, boundary_of
from ..geometry.observations import Polar, Vector
from ..geometry.outlines import Outline, clear_apex
from ..geometry.shapes import Disc, Rectangle
from .balls import direction, longitude, phase, to_ball, working_precision

Triple: TypeAlias = tuple[Ball, Ball, Ball]


def dot(a: Triple, b: Triple) -> Ball:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def mix(p: Ball, a: Triple, q: Ball, b: Triple) -> Triple:
    """p a + q b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


def frame(theta: Any, phi: Any) -> tuple[Triple, Triple, Triple]:
    """The unit vectors up, south and east, from exp(i theta) and exp(i phi)."""
    cos, sin, x, y = theta.real, theta.imag, phi.real, phi.imag
    return (sin * x, sin * y, cos), (cos * x, cos * y, -sin), (-y, x, arb(0))


def unit_vector(location: Polar | Vector | Exact) -> Triple:
    """Of a point on the sphere, or on the circle as the equator."""
    return frame(*((acb(0, 1), phase(location)) if isinstance(location, Exact) else direction(location)))[0]


class Line:
    """A `Straight` edge: dy/dt = (change in theta) south + (change in phi) sin(theta) east."""

    def __init__(self, edge: Straight) -> None:
        (theta, phi), end = edge
        self._theta, self._phi = to_ball(theta), to_ball(phi.within_turn())
        self._down, self._along = to_ball(end.theta - theta), to_ball(end.phi - phi)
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
        up, south, east = frame(acb(0, theta).exp(), acb(0, phi).exp())
        return up, mix(southward, south, eastward, east)

    def speed(self, t: Ball, reach: Ball) -> Ball:
        """Times exp(Omega |Im|), this bounds |dy/dt| at complex values within `reach` of t.

        With imaginary parts a and b of theta and phi, |south| <= exp(|a| + |b|), |east| <= exp(|b|), and |sin(theta)| is
        at most exp(|a|) times the lesser of 1 and |sin(theta(t))| + |theta - theta(t)|.
        """
        sine = abs((self._theta + t * self._down).sin()) + abs(self._down) * reach
        return abs(self._down) + abs(self._along) * sine.min(arb(1))


class Circular:
    """y = centre + radius (first cos(Omega t) + second sin(Omega t)), for orthonormal axes normal to `centre`."""

    def __init__(self, centre: Triple, radius: Ball, first: Triple, second: Triple, turn: Ball) -> None:
        self._centre, self._radius, self._first, self._second, self.turn = centre, radius, first, second, turn

    def at(self, t: Ball) -> tuple[Triple, Triple]:
        """y and n."""
        sin, cos = (self.turn * t).sin_cos()
        y, speed = (
            mix(1, self._centre, self._radius, mix(cos, self._first, sin, self._second)),
            self._radius * self.turn,
        )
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


Curve: TypeAlias = Line | Circular


def _great_arc(start: Triple, end: Triple) -> Circular:
    pole = cross(start, end)
    sine, origin = dot(pole, pole).sqrt(), (arb(0), arb(0), arb(0))
    onward = cross(pole, start)
    return Circular(origin, arb(1), start, mix(1 / sine, onward, 0, origin), arb.atan2(sine, dot(start, end)))


def _loop(loop: Loop) -> tuple[list[Curve], Ball]:
    """The triangles from any apex to the edges add up to the area on the left, modulo 4 pi."""
    corners = list(map(unit_vector, loop.corners))
    floats = np.array([[float(x) for x in corner] for corner in corners])
    apex = unit_vector(Vector(*map(to_exact, clear_apex(floats))))
    pairs, area = list(pairwise([*corners, corners[0]])), arb(0)
    for start, end in pairs:
        area += 2 * longitude(1 + dot(start, end) + dot(apex, start) + dot(apex, end), dot(apex, cross(start, end)))
    if not area.is_finite() or area.rad() > 0.1:
        return [], arb.nan()
    whole = 4 * arb.pi()
    area -= whole * round((float(area) - loop.area) / (4 * math.pi))
    if abs(area) > whole / 2:  # floats could not tell the smaller side. For an exact half, their choice stands
        area -= whole * (1 if area > 0 else -1)
    if area.contains(0):  # nor can these balls, yet
        return [], arb.nan()
    backward = (area < 0) != loop.hole
    return [_great_arc(*(pair[::-1] if backward else pair)) for pair in pairs], -area if backward else area


def curves_of(shape: Rectangle | Disc | Outline) -> tuple[list[Curve], Ball]:
    """A shape's boundary and its area, at the working precision. If that is too low for them, the area is not finite."""
    if isinstance(shape, Disc):
        (up, south, east), rim = frame(*direction(shape.centre)), phase(shape.radius)
        return [Circular(mix(rim.real, up, 0, up), rim.imag, south, east, 2 * arb.pi())], 4 * arb.pi() * phase(
            shape.radius / 2
        ).imag ** 2
    curves: list[Curve] = []
    area = arb(0)
    for piece in boundary_of(shape):
        if isinstance(piece, Loop):
            arcs, more = _loop(piece)
            curves, area = curves + arcs, area + (more if all(arc.turn.is_finite() for arc in arcs) else arb.nan())
        else:
            area += (line := Line(piece)).swept_area()
            curves += [] if piece.is_polar else [line]
    return curves, area


def edgeless(area: Ball) -> Ball:
    """The probability of a shape with no boundary, which is all of the sphere or none of it."""
    return arb(int(area > 1)) if area.is_finite() else area


@lru_cache(maxsize=256)
def gauss_balls(order: int, bits: int) -> list[tuple[Ball, Ball]]:
    """Gauss's nodes and weights on [-1, 1], for an even order."""
    with working_precision(bits):
        half = [arb.legendre_p_root(order, k, weight=True) for k in range(order // 2)]
        return half + [(-node, weight) for node, weight in half]
