"""The paper's estimator on the sphere, and its theorem for a box.

The sum over the points j is taken innermost, so that the powers of 1 - cos(theta_j) are shared by all l.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.progress import track
from ...geometry.points.observations import Observations, Polar, Vector
from ...geometry.regions.shapes import Disc, Rectangle
from ..precision import Context, Real, Sum, cos_sin, dot, real
from ..special.beta import Split, kernels
from ..special.functions import split_cosine
from ..special.legendre import lemma, normalizer, real_coefficients


def _place(ctx: Context, location: Polar | Vector) -> tuple[Split, Real]:
    """The colatitude as a `Split`, and exp(i phi)."""
    if isinstance(location, Polar):
        return split_cosine(ctx, location.theta), ctx.mpc(*cos_sin(ctx, location.phi))
    x, y, z = (real(ctx, coordinate) for coordinate in location)
    across = ctx.sqrt(x * x + y * y)
    length = ctx.sqrt(across * across + z * z)
    large = (length + abs(z)) / (2 * length)
    small = (across / length) ** 2 / (4 * large)
    colatitude = Split(large, small) if z >= 0 else Split(small, large)
    turn = ctx.mpc(x, y) / across if across else ctx.mpc(1)
    return colatitude, turn


def _powers(values: list[Real], first: list[Real], count: int) -> Iterator[list[Real]]:
    """first * values**k for k below `count`."""
    for _ in range(count):
        yield first
        first = [power * value for power, value in zip(first, values, strict=True)]


def _zonal(
    ctx: Context, points: Observations, weights: list[Real], factors: list[Sum], location: Polar | Vector
) -> Sum:
    """The sum over l of factor_l (2l + 1) / (4 pi) times the mean over j of P_l(<x, X_j>)."""
    at, turn = _place(ctx, location)
    rests = []  # (1 - <x, X_j>) / 2, by the haversine formula
    for other, other_turn in (_place(ctx, point) for point in points.exact_locations()):
        polar = ctx.sqrt(at.t * other.rest) - ctx.sqrt(at.rest * other.t)
        azimuthal = ctx.sqrt(at.t * at.rest * other.t * other.rest) * abs(turn - other_turn) ** 2
        rests.append(polar**2 + azimuthal)
    means = [Sum(mean, mean) for mean in map(ctx.fsum, _powers(rests, weights, len(factors)))]
    total = Sum(ctx.zero, ctx.zero)
    for l, factor in enumerate(factors):
        total += dot(ctx, real_coefficients(ctx, l, 0), means[: l + 1]) * factor.times((2 * l + 1) / (4 * ctx.pi))
    return total


def density(ctx: Context, points: Observations, weights: list[Real], g: list[Real], location: Polar | Vector) -> Sum:
    """The estimator itself."""
    return _zonal(ctx, points, weights, [Sum(value, abs(value)) for value in g], location)


def cap(ctx: Context, points: Observations, weights: list[Real], g: list[Real], shape: Disc) -> Sum:
    """Funk-Hecke: the estimator at the centre, each degree times 2 pi times the integral of P_l over the cap."""
    betas = kernels(ctx, 0, len(g) - 1, split_cosine(ctx, shape.radius), Split(ctx.one, ctx.zero))
    factors = [lemma(ctx, real_coefficients(ctx, l, 0), betas).times(2 * ctx.pi * value) for l, value in enumerate(g)]
    return _zonal(ctx, points, weights, factors, shape.centre)


def box(ctx: Context, points: Observations, weights: list[Real], g: list[Real], shape: Rectangle) -> Sum:
    """The mean over j of sum_l g_l (I_l^0(j) + 2 sum_m I_l^m(j)), where

    I_l^m(j) = N_lm**2 P_l^m(cos theta_j) (sin(m (phi2 - phi_j)) - sin(m (phi1 - phi_j))) / m * lemma,

    and for m = 0 the quotient of sines is phi2 - phi1.
    """
    degree = len(g) - 1
    splits, turns = zip(*(_place(ctx, point) for point in points.exact_locations()), strict=True)
    rest_powers = list(_powers([at.rest for at in splits], [ctx.one] * len(splits), degree + 1))
    # 2**-k (1 + u)**(m/2) (1 - u)**(k - m/2) is sqrt(t (1 - t))**m (1 - t)**(k - m).
    roots = _powers([ctx.sqrt(at.t * at.rest) for at in splits], weights, degree + 1)
    west, east = (
        _powers([ctx.mpc(*cos_sin(ctx, edge)) / turn for turn in turns], [ctx.mpc(1)] * len(turns), degree + 1)
        for edge in (shape.phi.start, shape.phi.end)
    )
    low = split_cosine(ctx, shape.theta.end)
    high = split_cosine(ctx, shape.theta.start)
    total = Sum(ctx.zero, ctx.zero)
    width = real(ctx, shape.phi.width)
    for m, scales, first, second in zip(track(range(degree + 1), "Orders"), roots, west, east, strict=True):
        sines = [2 * (b.imag - a.imag) / m if m else width for a, b in zip(first, second, strict=True)]
        shared = [scale * sine for scale, sine in zip(scales, sines, strict=True)]
        # Each power of 1 - t is at most 1, and each quotient of sines is off by a rounding of 4 / m.
        size = ctx.fsum(scales) * (ctx.mpf(4) / m if m else width)
        means = [Sum(ctx.fdot(shared, powers), size) for powers in rest_powers[: degree + 1 - m]]
        betas = kernels(ctx, m, degree, low, high)
        for l in range(m, degree + 1):
            factors = real_coefficients(ctx, l, m)
            n_lm = normalizer(ctx, l, m)
            at_points = dot(ctx, factors, means[: len(factors)]).times(n_lm)
            over_box = lemma(ctx, factors, betas).times(n_lm * g[l])
            total += at_points * over_box
    return total
