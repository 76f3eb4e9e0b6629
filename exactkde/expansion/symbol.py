"""The weights, and g(h l) or g(h sqrt(l (l + 1))), at the working precision."""

from __future__ import annotations

from ..geometry.points import Points
from ..kernels import Smoothing
from .precision import Context, Real, real


def weights(ctx: Context, points: Points) -> list[Real]:
    """The paper's 1 / n, or the normalised weights."""
    return [real(ctx, weight / points._weight_sums[0]) for weight in points._exact_weights()]


def multipliers(ctx: Context, smoothing: Smoothing, points: Points) -> list[Real]:
    """The symbol at each degree, with the uniform background mixed in."""
    if smoothing.exact_bandwidth is None:
        h = real(ctx, points._exact_effective_size()) ** real(ctx, smoothing.bandwidth_exponent)
    else:
        h = real(ctx, smoothing.exact_bandwidth)
    shift, degrees = smoothing.dimension - 1, range(1, smoothing.degree + 1)
    if smoothing.kernel == "vmf":
        order, kappa = ctx.mpf(shift) / 2, h**-2
        first, *rest = (ctx.besseli(order + l, kappa, maxterms=10**7) for l in (0, *degrees))
        values = [value / first for value in rest]
    else:
        values = [1 / (1 + (h * ctx.sqrt(l * (l + shift))) ** smoothing.r) for l in degrees]
    return [ctx.one, *(value * real(ctx, 1 - smoothing.background) for value in values)]
