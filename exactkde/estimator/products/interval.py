"""A confidence interval for a region's smoothed probability."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError, warn
from ...densities.density import Density
from ...geometry.points.points import observations_of
from ...geometry.regions.region import Region, terms_of
from ...kernels.model import Model

_FEW_POINTS = 10


class Interval(NamedTuple):
    """The ends of a confidence interval. They are not clipped to [0, 1]."""

    low: float
    high: float


def confidence_intervals(model: Model, density: Density, regions: Sequence[Region], level: float) -> list[Interval]:
    """A probability is the mean over the points of the region's smoothed indicator; take Student's interval."""
    from scipy.special import stdtrit

    points = observations_of(model.points)
    size = points.effective_size
    weights = points.weights
    intervals = []
    thin = []
    if size < 2:
        raise InputError("an interval needs an effective sample size of at least 2: give more points")
    for number, region in enumerate(regions, 1):
        terms = terms_of(region)
        if not terms.shapes:
            intervals.append(Interval(float(terms.constant), float(terms.constant)))
            continue
        shares = density.shares(terms)
        mean = float(weights @ shares)
        squares = (weights * (shares - mean)) ** 2
        if squares.sum() ** 2 < _FEW_POINTS * np.sum(squares**2):
            thin.append(f"{region!r}" if len(regions) == 1 else f"region {number}")
        margin = float(stdtrit(size - 1, (1 + level) / 2)) * math.sqrt(squares.sum() * size / (size - 1))
        intervals.append(Interval(mean - margin, mean + margin))
    if thin:
        which = thin[0] if len(thin) == 1 else f"{len(thin):,} regions, first {thin[0]}"
        warn(
            f"fewer than {_FEW_POINTS} points carry the interval for {which}, so it will cover less often "
            "than its level says: use a larger region or more data"
        )
    return intervals
