"""The kernel's multipliers as balls, from the exact h."""

from __future__ import annotations

import math

from flint import arb, ctx

from ..core.types import Ball
from ..geometry.points import Points
from ..kernels import Smoothing
from .balls import to_ball, working_precision


def multipliers(smoothing: Smoothing, points: Points) -> list[Ball]:
    """One ball for each degree of the series, at the working precision."""
    if smoothing.exact_bandwidth is not None:
        h = to_ball(smoothing.exact_bandwidth)
    else:
        h = to_ball(points._exact_effective_size()) ** to_ball(smoothing.bandwidth_exponent)
    shift, degrees = smoothing.dimension - 1, range(1, smoothing.degree + 1)
    if smoothing.kernel == "vmf":
        values = _bessel_ratios(arb(shift) / 2, 1 / (h * h), smoothing.degree)
    else:
        values = [1 / (1 + (h * arb(l * (l + shift)).sqrt()) ** smoothing.r) for l in degrees]
    kept = to_ball(1 - smoothing.background)
    return [arb(1), *(kept * value for value in values)]


def _bessel_ratios(first_order: Ball, kappa: Ball, degree: int) -> list[Ball]:
    """I_{first_order + l}(kappa) / I_{first_order}(kappa) for l = 1..degree."""
    bits = ctx.prec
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
    low, high, ratios = arb(0), arb(1), []
    for l in range(start, 0, -1):
        term = 2 * (first_order + l) / kappa
        low, high = 1 / (term + high), 1 / (term + low)
        if l <= degree:
            ratios.append(low.union(high))
    values, product = [], arb(1)
    for ratio in reversed(ratios):
        product *= ratio
        values.append(product)
    return values
