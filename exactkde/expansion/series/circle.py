"""The paper's estimator on the circle, and its formula for an arc."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.exact import Exact
from ...core.progress import track
from ...geometry.points.observations import Observations
from ...geometry.spaces.angles import Span
from ..precision import Context, Real, Sum, cos_sin, real


def multiples(ctx: Context, angles: list[Exact], count: int) -> Iterator[tuple[list[Real], list[Real]]]:
    """cos(l x) and sin(l x) of every angle, for l = 0 to count - 1."""
    turns = [ctx.mpc(*cos_sin(ctx, angle)) for angle in angles]
    powers = [ctx.mpc(1)] * len(angles)
    for _ in range(count):
        yield [power.real for power in powers], [power.imag for power in powers]
        powers = [power * turn for power, turn in zip(powers, turns, strict=True)]


def density(ctx: Context, points: Observations, weights: list[Real], g: list[Real], theta: Exact) -> Sum:
    """1 / (2 pi) times the mean over j of 1 + 2 sum_l g(h l) cos(l (theta - theta_j))."""
    waves = multiples(ctx, [theta - angle for angle in points.exact_locations()], len(g))
    terms = [
        (2 if l else 1) * g[l] * ctx.fdot(weights, cos) for l, (cos, _) in enumerate(track(waves, "Degrees", len(g)))
    ]
    return Sum(ctx.fsum(terms), 2 * ctx.fsum(g)).times(1 / (2 * ctx.pi))


def arc(ctx: Context, points: Observations, weights: list[Real], g: list[Real], span: Span) -> Sum:
    """(t2 - t1) / (2 pi) + 1 / pi times the mean of sum_l g(h l) / l (sin(l (t2 - t_j)) - sin(l (t1 - t_j)))."""
    first, second = (
        multiples(ctx, [end - t for t in points.exact_locations()], len(g)) for end in (span.start, span.end)
    )
    total = Sum.of(ctx, [real(ctx, span.width) / 2])
    for l, ((_, below), (_, above)) in enumerate(zip(track(first, "Degrees", len(g)), second, strict=True)):
        if l:
            total += Sum(ctx.fdot(weights, above) - ctx.fdot(weights, below), 2 * ctx.one).times(g[l] / l)
    return total.times(1 / ctx.pi)
