"""The kernel's multipliers as balls, from the exact h."""

from __future__ import annotations

import math

from flint import arb, ctx

from ..core.errors import InputError
from ..core.types import Ball, Rational
from ..geometry.points.observations import Observations
from ..kernels.butterworth import Butterworth
from ..kernels.kernel import Kernel
from ..kernels.model import Smoothing
from ..kernels.powerlaw import PowerLaw
from ..kernels.vmf import VonMisesFisher
from .balls import to_ball, working_precision

JOB = "digits=, or an rtol beyond float64,"


def series_degree(smoothing: Smoothing) -> int:
    """The last degree, of a series that has formulas here. Any other is refused."""
    smoothing.kernel.formula_in(MULTIPLIERS, JOB)
    if smoothing.own is not None:
        raise InputError(f'{JOB} cannot be had for a cut series with a bandwidth for each point: use degree="uncut"')
    return smoothing.common_degree(JOB)


def common_bandwidth(smoothing: Smoothing, size: Rational) -> Ball:
    """h at the working precision, for data of this effective size."""
    if smoothing.exact_bandwidth is not None:
        return to_ball(smoothing.exact_bandwidth)
    return to_ball(size) ** to_ball(smoothing.bandwidth_exponent)


def multipliers(smoothing: Smoothing, points: Observations) -> list[Ball]:
    """One ball for each degree of the series, at the working precision. Each true value lies in [0, 1]."""
    h = common_bandwidth(smoothing, points.exact_effective_size())
    values = smoothing.kernel.formula_in(MULTIPLIERS, JOB)(smoothing.kernel, h, series_degree(smoothing))
    kept = to_ball(1 - smoothing.background)
    return [arb(1), *(kept * value for value in values)]


def _butterworth(kernel: Kernel, h: Ball, degree: int) -> list[Ball]:
    eigenvalues = (l * (l + kernel.dimension - 1) for l in range(1, degree + 1))
    return [1 / (1 + (h * arb(eigenvalue).sqrt()) ** kernel.order) for eigenvalue in eigenvalues]


def _bessel_ratios(kernel: Kernel, h: Ball, degree: int) -> list[Ball]:
    """I_{first_order + l}(kappa) / I_{first_order}(kappa)."""
    bits = ctx.prec
    first_order = arb(kernel.dimension - 1) / 2
    kappa = 1 / (h * h)
    if kappa > max(degree**2, bits):
        # Upward, I_{v+1} = I_{v-1} - (2 v / kappa) I_v widens by about exp(l**2 / kappa), which is below e.
        with working_precision(bits + 32):
            values = [kappa.bessel_i(first_order + l, scaled=True) for l in (0, 1)]
            for l in range(1, degree):
                values.append(values[-2] - 2 * (first_order + l) / kappa * values[-1])
            return [value / values[0] for value in values[1 : degree + 1]]
    # q_v = I_v / I_{v-1} = 1 / (2 v / kappa + q_{v+1}) is monotone in q_{v+1}, and 0 < q_v < 1 for v >= 1/2.
    # So descents from 0 and from 1 bracket the truth wherever they start. They meet like exp(-l**2 / kappa).
    start = math.isqrt(degree**2 + math.ceil(float(kappa) * bits)) + bits
    low = arb(0)
    high = arb(1)
    ratios = []
    for l in range(start, 0, -1):
        term = 2 * (first_order + l) / kappa
        low, high = 1 / (term + high), 1 / (term + low)
        if l <= degree:
            ratios.append(low.union(high))
    values = []
    product = arb(1)
    for ratio in reversed(ratios):
        product *= ratio
        values.append(product)
    return values


def _power_law(_kernel: Kernel, h: Ball, degree: int) -> list[Ball]:
    return [(-h * l).exp() for l in range(1, degree + 1)]


MULTIPLIERS = {Butterworth: _butterworth, VonMisesFisher: _bessel_ratios, PowerLaw: _power_law}
"""For degrees 1 to `degree`."""
