"""A confidence interval for the mean of values that lie in a known range, however few of them are far from the rest.

Each end is a quantile of the Bayesian bootstrap of the sample and one unseen observation at that end of the range
(Gaffke, 2005). For values of 0 and 1 that is Clopper and Pearson's interval, and for sparse ones Fay and Feuer's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Floats
from ...geometry.points.observations import Observations
from ..estimate import Estimate

UNSEEN = 0.5
"""The unseen observation's weight, as in Jeffreys's prior. With no point seen, the 95% end is then at 2.51 expected
points, which go unseen exp(-2.51) = 8% of the time. That is the worst case: a whole one covers 97% or more when sparse.
"""

# Where neighbours set the bandwidths, one more point also narrows the kernels round it, and so has more effect than
# its own kernel shows: twice as much at their centres, less in their tails. `benchmarks/inference.py` has the coverage.
_BY_NEIGHBORS = 1.35
_FAINT = 1e-90  # of the range: the cube of anything smaller may underflow


class Scatter(NamedTuple):
    """Estimates that are weighted means, and the sums over the observations of (weight * deviation) ** 2 and ** 3."""

    mean: Floats
    squares: Floats
    cubes: Floats


def powers_of_weights(data: Observations, job: str) -> tuple[Floats, Floats]:
    """What each row's squared and cubed deviation is multiplied by, in a `Scatter`."""
    if data.effective_size < 2:
        raise InputError(f"{job} needs an effective sample size of at least 2: give more points")
    singles = data.single_weights
    return data.weights * singles, data.weights * singles**2


def point_effects(estimate: Estimate) -> Floats:
    """For each point, its effect on the estimate over that of its own kernel."""
    smoothing = estimate.smoothing
    bandwidths = smoothing.bandwidths(len(estimate.data))[:: estimate.space.ends]
    is_adapted = (smoothing.neighbors is not None) & (bandwidths > smoothing.bandwidth)
    return np.where(is_adapted, _BY_NEIGHBORS, 1.0)


def _quantile(scatter: Scatter, size: float, unseen: Floats, tail: float) -> Floats:
    """Of the mean under Dirichlet weights, by the shifted gamma law that has its first three moments."""
    from scipy.special import gammainccinv, gammaincinv

    total = size + UNSEEN
    gap = unseen - scatter.mean
    shift = UNSEEN * gap / total
    second = (size**2 * scatter.squares + UNSEEN * gap**2) / total - shift**2
    third = (size**3 * scatter.cubes + UNSEEN * gap**3) / total - 3 * shift * second - shift**3
    deviation = np.sqrt(np.maximum(second, 0) / (total + 1))
    skewness = 2 * third / ((total + 1) * (total + 2)) / np.maximum(deviation, _FAINT) ** 3
    shape = 4 / np.clip(skewness**2, 1e-8, 1e4)  # a skewness of 1e-4 moves no quantile by 1e-4 of the deviation
    rising = skewness > 0
    standard = np.empty(len(shape))
    standard[rising] = gammaincinv(shape[rising], tail) - shape[rising]
    standard[~rising] = shape[~rising] - gammainccinv(shape[~rising], tail)
    return np.asarray(scatter.mean + shift + deviation * standard / np.sqrt(shape))


def confidence_ends(scatter: Scatter, size: float, least: Floats, most: Floats, level: float) -> tuple[Floats, Floats]:
    """The low and high ends, for an effective `size` of values between `least` and `most`."""
    from scipy.special import ndtr, stdtrit

    # Student's allowance for a variance that is itself estimated.
    tail = max(float(ndtr(stdtrit(size - 1, (1 - level) / 2))), 1e-300)
    unit = np.maximum(most - least, _FAINT)
    mean, squares, cubes = scatter
    scaled = Scatter(mean / unit, squares / unit**2, cubes / unit**3)
    mirrored = Scatter(-scaled.mean, scaled.squares, -scaled.cubes)
    low = unit * (_quantile(scaled, size, least / unit, tail) - _FAINT)
    high = -unit * _quantile(mirrored, size, -most / unit, tail)
    return np.clip(low, np.minimum(least, mean), mean), np.clip(high, mean, np.maximum(most, mean))
