"""The weights, and g(h l) or g(h sqrt(l (l + 1))), at the working precision."""

from __future__ import annotations

from ..geometry.points.observations import Observations
from ..kernels.butterworth import Butterworth
from ..kernels.kernel import Kernel
from ..kernels.model import Smoothing
from ..kernels.powerlaw import PowerLaw
from ..kernels.vmf import VonMisesFisher
from .precision import Context, Real, real


def weights(ctx: Context, points: Observations) -> list[Real]:
    """The paper's 1 / n, or the normalised weights."""
    return [real(ctx, weight / points.weight_sums[0]) for weight in points.exact_weights()]


def _butterworth(ctx: Context, kernel: Kernel, h: Real, degree: int) -> list[Real]:
    eigenvalues = (l * (l + kernel.dimension - 1) for l in range(1, degree + 1))
    return [1 / (1 + (h * ctx.sqrt(eigenvalue)) ** kernel.order) for eigenvalue in eigenvalues]


def _vmf(ctx: Context, kernel: Kernel, h: Real, degree: int) -> list[Real]:
    order = ctx.mpf(kernel.dimension - 1) / 2
    first, *rest = (ctx.besseli(order + l, h**-2, maxterms=10**7) for l in range(degree + 1))
    return [value / first for value in rest]


def _power_law(ctx: Context, _kernel: Kernel, h: Real, degree: int) -> list[Real]:
    return [ctx.exp(-h) ** l for l in range(1, degree + 1)]


MULTIPLIERS = {Butterworth: _butterworth, VonMisesFisher: _vmf, PowerLaw: _power_law}


def bandwidth(ctx: Context, smoothing: Smoothing, points: Observations) -> Real:
    """h, as given or by the paper's rule."""
    if smoothing.exact_bandwidth is None:
        return real(ctx, points.exact_effective_size()) ** real(ctx, smoothing.bandwidth_exponent)
    return real(ctx, smoothing.exact_bandwidth)


def multipliers(ctx: Context, smoothing: Smoothing, points: Observations) -> list[Real]:
    """The symbol at each degree, with the uniform background mixed in."""
    formula = smoothing.kernel.formula_in(MULTIPLIERS, "the expansion")
    degree = smoothing.common_degree("the expansion")
    values = formula(ctx, smoothing.kernel, bandwidth(ctx, smoothing, points), degree)
    return [ctx.one, *(value * real(ctx, 1 - smoothing.background) for value in values)]
