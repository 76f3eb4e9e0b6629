"""Uncut fits, from each kernel's density and the mass outside a chord, as textbooks write them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...core.exact import HALF_PI, Exact
from ...core.progress import track
from ...geometry.points.observations import Polar, Vector
from ...geometry.regions.boundary import Straight
from ...geometry.regions.region import Terms, intervals
from ...kernels.model import Model
from ...kernels.powerlaw import PowerLaw
from ...kernels.vmf import VonMisesFisher
from .. import symbol
from ..precision import Context, Real, Sum, real
from .boundaries import Vec, along, flux, settled_bits, squared_chord, straight_track, tracks_of, vector_at


class Formulas(NamedTuple):
    """Functions of the squared chord."""

    density: Callable[[Real], Real]
    outside: Callable[[Real], Real]  # on the sphere


def _poisson(ctx: Context, h: Real, dimension: int) -> Formulas:
    r = ctx.exp(-h)
    gap = -ctx.expm1(-h)
    rest = -ctx.expm1(-2 * h)

    def density(squares: Real) -> Real:
        return rest / (2 * dimension * ctx.pi * ctx.sqrt(gap**2 + r * squares) ** (dimension + 1))

    def outside(squares: Real) -> Real:
        distance = ctx.sqrt(gap**2 + r * squares)
        return gap * (4 - squares) / (2 * distance * (1 + r + distance))

    return Formulas(density, outside)


def _von_mises_fisher(ctx: Context, h: Real, dimension: int) -> Formulas:
    kappa = h**-2
    whole = -ctx.expm1(-2 * kappa)
    mass = 2 * ctx.pi * (ctx.besseli(0, kappa) * ctx.exp(-kappa) if dimension == 1 else whole / kappa)
    return Formulas(
        lambda squares: ctx.exp(-kappa * squares / 2) / mass,
        lambda squares: ctx.exp(-kappa * squares / 2) * -ctx.expm1(-kappa * (2 - squares / 2)) / whole,
    )


FORMULAS = {PowerLaw: _poisson, VonMisesFisher: _von_mises_fisher}


def _mean(ctx: Context, model: Model, uniform: Sum, one: Callable[[Vec, Formulas, Real], Sum]) -> Sum:
    """The weighted mean of `one` over the kernels, with the background's share of `uniform`."""
    points = model.data
    smoothing = model.smoothing
    make = smoothing.kernel.formula_in(FORMULAS, "the expansion")
    if smoothing.own is None:
        widths = [symbol.bandwidth(ctx, smoothing, points)] * len(points)
    else:
        widths = [real(ctx, h) for h in smoothing.own.exact()]
    total = Sum(ctx.zero, ctx.zero)
    for location, weight, h in zip(
        track(points.exact_locations(), "Points"), symbol.weights(ctx, points), widths, strict=True
    ):
        if weight:
            # The exponent magnifies a rounding by up to 1 / h**2.
            part = one(vector_at(ctx, location), make(ctx, h, smoothing.dimension), h).times(weight)
            total += Sum(part.value, part.size * (1 + h**-2))
    return total.times(real(ctx, 1 - smoothing.background)) + uniform.times(real(ctx, smoothing.background))


def density(ctx: Context, model: Model, location: Polar | Vector | Exact) -> Sum:
    """At one place."""
    y = vector_at(ctx, location)
    uniform = Sum.of(ctx, [1 / (2 * model.smoothing.dimension * ctx.pi)])
    return _mean(ctx, model, uniform, lambda x, kernel, _: Sum.of(ctx, [kernel.density(squared_chord(x, y))]))


def _arcs(ctx: Context, model: Model, region: Terms) -> Sum:
    ends = intervals(region)
    tracks = [straight_track(ctx, Straight(Polar(HALF_PI, start), Polar(HALF_PI, end))) for start, end in ends]

    def one(x: Vec, kernel: Formulas, h: Real) -> Sum:
        return along(
            ctx, tracks, x, h, lambda y, normal: kernel.density(squared_chord(x, y)) * normal[2], settled_bits(ctx)
        )

    return _mean(ctx, model, Sum.of(ctx, [real(ctx, end - start) / (2 * ctx.pi) for start, end in ends]), one)


def probability(ctx: Context, model: Model, region: Terms) -> Sum:
    """Of a region that has a shape."""
    if model.smoothing.dimension == 1:
        return _arcs(ctx, model, region)
    tracks, area = tracks_of(ctx, region.shapes[0])
    constant, sign, _ = region
    share = area.times(1 / (4 * ctx.pi))
    bits = settled_bits(ctx)

    def one(x: Vec, kernel: Formulas, h: Real) -> Sum:
        def tail(squares: Real) -> Real:
            return kernel.outside(squares) / (squares * (1 - squares / 4))

        nodes = (y for each in tracks for piece in each.pieces(x, h) for y, _ in each.nodes(*piece))
        if any(squared_chord(x, y) < h * h for y in nodes):
            mass = share + flux(ctx, tracks, x, h, lambda squares: 1 / squares - tail(squares), bits)
            return Sum(constant + sign * mass.value, 1 + mass.size)
        # Away from the boundary, the part in 1 / c**2 is a whole number: whether x is inside.
        inside = round(float((share + flux(ctx, tracks, x, h, lambda squares: 1 / squares, 16)).value))
        return Sum.of(ctx, [ctx.mpf(constant + sign * inside)]) - flux(ctx, tracks, x, h, tail, bits).times(sign)

    return _mean(ctx, model, Sum.of(ctx, [ctx.mpf(constant)]) + share.times(sign), one)
