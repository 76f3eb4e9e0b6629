"""Integrals along a boundary, by Gauss rules that are halved until they agree with their halves.

The paper has no formula for a polygon. For a kernel at x with the mass M(u) within the cosine u, the probability of
any shape is area / (4 pi) plus the integral of (M - (1 - u) / 2) / (1 - u**2) x . (y cross dy/dt) / (2 pi).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import mpmath
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre

from ...core.enclosure import PrecisionError
from ...core.exact import HALF_PI, Exact
from ...core.progress import track
from ...geometry.points.observations import Observations, Polar, Vector
from ...geometry.regions.boundary import Loop, Straight, boundary_of
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.shapes import Disc, Rectangle
from ..precision import Context, Real, Sum, cos_sin, real

Vec: TypeAlias = tuple[Real, Real, Real]
_DEEPEST = 400


def scalar(a: Vec, b: Vec) -> Real:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _combined(*terms: tuple[Real, Vec]) -> Vec:
    x, y, z = (sum(factor * vector[axis] for factor, vector in terms) for axis in range(3))
    return x, y, z


def squared_chord(a: Vec, b: Vec) -> Real:
    """Between two unit vectors."""
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2


def vector_at(ctx: Context, location: Polar | Vector | Exact) -> Vec:
    """The unit vector of a point on the sphere, or on the circle as the equator."""
    if isinstance(location, Vector):
        x, y, z = (real(ctx, each) for each in location)
        return _combined((1 / ctx.sqrt(x * x + y * y + z * z), (x, y, z)))
    theta, phi = (HALF_PI, location) if isinstance(location, Exact) else location
    cos, sin = cos_sin(ctx, theta)
    x, y = cos_sin(ctx, phi)
    return sin * x, sin * y, cos


class Track:
    """A curve for t in [0, 1], from a function that gives y and dy/dt. Its parameter turns through `turn` radians."""

    def __init__(self, ctx: Context, trace: Callable[[Real], tuple[Vec, Vec]], turn: Real) -> None:
        self._ctx = ctx
        self._trace = trace
        self.turn = turn
        self._rule = _gauss(ctx)
        self.nodes = lru_cache(maxsize=512)(self._nodes)

    def _nodes(self, depth: int, index: int) -> list[tuple[Vec, Vec]]:
        """On the piece `index` of 2**depth: y, and the weight times y cross dy/dt."""
        half = self._ctx.mpf(2) ** -(depth + 1)
        traced = ((self._trace((2 * index + 1 + node) * half), weight * half) for node, weight in self._rule)
        return [(y, _combined((weight, _cross(y, velocity)))) for (y, velocity), weight in traced]

    def pieces(self, x: Vec, width: Real) -> list[tuple[int, int]]:
        """Pieces that are no longer than their distance from x plus `width`, so that no peak hides between nodes."""
        waiting = [(0, 0)]
        done = []
        while waiting:
            depth, index = waiting.pop()
            y, velocity = self._trace((2 * index + 1) * self._ctx.mpf(2) ** -(depth + 1))
            length = self._ctx.sqrt(scalar(velocity, velocity)) / 2**depth
            if self.turn > 2**depth or (length > self._ctx.sqrt(squared_chord(x, y)) + width and depth < _DEEPEST):
                waiting += [(depth + 1, 2 * index), (depth + 1, 2 * index + 1)]
            else:
                done.append((depth, index))
        return done


def _gauss(ctx: Context) -> list[tuple[Real, Real]]:
    if ctx is mpmath.fp:
        return list(zip(*(part.tolist() for part in np.polynomial.legendre.leggauss(24)), strict=True))
    return [(ctx.mpf(node), ctx.mpf(weight)) for node, weight in _nodes_at(ctx.prec)]


@lru_cache(maxsize=8)
def _nodes_at(bits: int) -> list[tuple[Real, Real]]:
    ctx = mpmath.MPContext()
    ctx.prec = bits
    return list(GaussLegendre(ctx).calc_nodes(max((bits // 16).bit_length(), 3), bits))


def along(
    ctx: Context, tracks: Sequence[Track], x: Vec, width: Real, integrand: Callable[[Vec, Vec], Real], bits: int
) -> Sum:
    """The sum of integrand(y, weighted y cross dy/dt), to about 2**-bits of the size of its terms."""

    def rule(track: Track, depth: int, index: int) -> Sum:
        return Sum.of(ctx, (integrand(y, normal) for y, normal in track.nodes(depth, index)))

    waiting = [(track, *piece, rule(track, *piece)) for track in tracks for piece in track.pieces(x, width)]
    size = ctx.fsum(whole.size for *_, whole in waiting)
    total = Sum(ctx.zero, ctx.zero)
    waiting.sort(key=lambda each: each[3].size)
    while waiting:
        track, depth, index, whole = waiting.pop()
        halves = [(track, depth + 1, each, rule(track, depth + 1, each)) for each in (2 * index, 2 * index + 1)]
        both = halves[0][3] + halves[1][3]
        size = max(size, both.size)
        if abs(both.value - whole.value) <= size * ctx.mpf(2) ** -bits:
            total += both
        elif depth > _DEEPEST:
            raise PrecisionError("the quadrature along the boundary does not settle: use the certified arithmetic")
        else:
            waiting += sorted(halves, key=lambda each: each[3].size)
    return total


def straight_track(ctx: Context, edge: Straight) -> Track:
    """Colatitude and longitude change evenly."""
    theta = real(ctx, edge.start.theta)
    phi = real(ctx, edge.start.phi.within_turn())
    down = real(ctx, edge.end.theta - edge.start.theta)
    across = real(ctx, edge.end.phi - edge.start.phi)

    def trace(t: Real) -> tuple[Vec, Vec]:
        cos = ctx.cos(theta + t * down)
        sin = ctx.sin(theta + t * down)
        x = ctx.cos(phi + t * across)
        y = ctx.sin(phi + t * across)
        velocity = down * cos * x - across * sin * y, down * cos * y + across * sin * x, -down * sin
        return (sin * x, sin * y, cos), velocity

    return Track(ctx, trace, abs(down) + abs(across))


def _great_track(ctx: Context, start: Vec, end: Vec) -> Track:
    angle = 2 * ctx.asin(ctx.sqrt(squared_chord(start, end)) / 2)

    def trace(t: Real) -> tuple[Vec, Vec]:
        before = angle * (1 - t)
        after = angle * t
        scale = 1 / ctx.sin(angle)
        velocity = _combined((-angle * scale * ctx.cos(before), start), (angle * scale * ctx.cos(after), end))
        return _combined((scale * ctx.sin(before), start), (scale * ctx.sin(after), end)), velocity

    return Track(ctx, trace, angle)


def _rim(ctx: Context, disc: Disc) -> Track:
    theta, phi = disc.centre
    cos, sin = cos_sin(ctx, disc.radius)
    up, south, east = (
        vector_at(ctx, Polar(*each)) for each in ((theta, phi), (theta + HALF_PI, phi), (HALF_PI, phi + HALF_PI))
    )

    def trace(t: Real) -> tuple[Vec, Vec]:
        x = sin * ctx.cos(2 * ctx.pi * t)
        y = sin * ctx.sin(2 * ctx.pi * t)
        velocity = _combined((-2 * ctx.pi * y, south), (2 * ctx.pi * x, east))
        return _combined((cos, up), (x, south), (y, east)), velocity

    return Track(ctx, trace, 2 * ctx.pi)


def _loop_tracks(ctx: Context, loop: Loop) -> tuple[list[Track], Sum]:
    """By Gauss and Bonnet, the area on the left is 2 pi less the angles through which the boundary turns."""
    corners = [vector_at(ctx, corner) for corner in loop.corners]
    pairs = list(pairwise([*corners, corners[0]]))
    poles = [_cross(a, _combined((1, b), (-1, a))) for a, b in pairs]
    turns = [
        ctx.atan2(scalar(_cross(poles[i - 1], poles[i]), corner), scalar(poles[i - 1], poles[i]))
        for i, corner in enumerate(corners)
    ]
    area = Sum.of(ctx, [2 * ctx.pi, *(-turn for turn in turns)])
    area -= Sum.of(ctx, [2 * ctx.pi * round((float(area.value) - loop.area) / math.tau)])  # a spike may turn either way
    is_backward = (area.value < 0) != loop.hole
    if is_backward:
        return [_great_track(ctx, end, start) for start, end in pairs], area.times(-1)
    return [_great_track(ctx, start, end) for start, end in pairs], area


def tracks_of(ctx: Context, shape: Rectangle | Disc | Outline) -> tuple[list[Track], Sum]:
    """A shape's boundary, with the inside on its left, and its area."""
    if isinstance(shape, Disc):
        return [_rim(ctx, shape)], Sum.of(ctx, [4 * ctx.pi * cos_sin(ctx, shape.radius / 2)[1] ** 2])
    tracks: list[Track] = []
    area = Sum(ctx.zero, ctx.zero)
    for piece in boundary_of(shape):
        if isinstance(piece, Loop):
            more, enclosed = _loop_tracks(ctx, piece)
            tracks += more
            area += enclosed
            continue
        (first, west), (last, east) = piece
        if first == last:
            mean_cosine = Sum.of(ctx, [cos_sin(ctx, first)[0]])
        else:
            descent = real(ctx, last - first)
            mean_cosine = Sum.of(ctx, [cos_sin(ctx, last)[1] / descent, -cos_sin(ctx, first)[1] / descent])
        area -= mean_cosine.times(real(ctx, east - west))  # minus the integral of cos(theta) d(phi)
        if not piece.is_polar:
            tracks.append(straight_track(ctx, piece))
    return tracks, area


def flux(ctx: Context, tracks: Sequence[Track], x: Vec, width: Real, profile: Callable[[Real], Real], bits: int) -> Sum:
    """The integral of profile(c**2) x . (y cross dy/dt) / (2 pi)."""

    def integrand(y: Vec, normal: Vec) -> Real:
        offset = x[0] - y[0], x[1] - y[1], x[2] - y[2]
        return profile(scalar(offset, offset)) * scalar(offset, normal)

    return along(ctx, tracks, x, width, integrand, bits).times(1 / (2 * ctx.pi))


def settled_bits(ctx: Context) -> int:
    """To which a rule must agree with its halves. Those are then good to about the working precision."""
    return int(ctx.prec * 3 // 4)


def polygon(ctx: Context, points: Observations, weights: list[Real], g: list[Real], shape: Outline) -> Sum:
    """For a series, (M - (1 - u) / 2) / (1 - u**2) is the sum of g_l (2 l + 1) / (2 l (l + 1)) P_l'(u) over l > 0."""
    tracks, area = tracks_of(ctx, shape)
    factors = [value * (2 * l + 1) / (2 * l * (l + 1)) for l, value in enumerate(g) if l]

    def profile(squares: Real) -> Real:
        u = 1 - squares / 2
        before = ctx.zero
        slope = ctx.one
        total = ctx.zero
        for l, factor in enumerate(factors, 1):
            total += factor * slope
            before, slope = slope, ((2 * l + 1) * u * slope - (l + 1) * before) / l
        return total

    total = area.times(1 / (4 * ctx.pi))
    width = ctx.mpf(20) / len(g)
    for location, weight in zip(track(points.exact_locations(), "Points"), weights, strict=True):
        total += flux(ctx, tracks, vector_at(ctx, location), width, profile, settled_bits(ctx)).times(weight)
    return total
