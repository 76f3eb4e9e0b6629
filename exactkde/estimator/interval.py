"""A confidence interval for a region's smoothed probability."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError, warn
from ..densities.density import Density
from ..geometry.observations import Observations
from ..geometry.region import Region, terms_of

_FEW_POINTS = 10


class Interval(NamedTuple):
    """The ends of a confidence interval. They are not clipped to [0, 1]."""

    low: float
    high: float


def confidence_interval(points: Observations, density: Density, region: Region, level: float) -> Interval:
    """The probability is the mean over the points of the region's smoothed indicator; take Student's interval."""
    from scipy.special import stdtrit

    size = points.effective_size
    if size < 2:
        raise InputError("an interval needs an effective sample size of at least 2: give more points")
    if not (terms := terms_of(region)).shapes:
        return Interval(float(terms.constant), float(terms.constant))
    shares, weights = density.shares(terms), points.weights
    mean = float(weights @ shares)
    squares = (weights * (shares - mean)) ** 2
    if squares.sum() ** 2 < _FEW_POINTS * np.sum(squares**2):
        warn(
            f"fewer than {_FEW_POINTS} points carry the interval for {region!r}, so it will cover less often "
            "than its level says: use a larger region or more data"
        )
    margin = float(stdtrit(size - 1, (1 + level) / 2)) * math.sqrt(squares.sum() * size / (size - 1))
    return Interval(mean - margin, mean + margin)
