"""A confidence interval for a region's smoothed probability."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.points.points import observations_of
from ...geometry.regions.region import Region, terms_of
from ..estimate import Estimate
from .bounded_mean import Scatter, confidence_ends, point_effects, powers_of_weights
from .profile import has_formula, mass_range


class Interval(NamedTuple):
    """The ends of a confidence interval."""

    low: float
    high: float


def confidence_intervals(estimate: Estimate, regions: Sequence[Region], level: float) -> list[Interval]:
    """A probability is the mean, over the points, of the share of each one's kernel that lies in the region."""
    points = observations_of(estimate.points)
    for_squares, for_cubes = powers_of_weights(points, "an interval")
    weights = points.weights
    extra = point_effects(estimate) - 1
    terms = list(map(terms_of, regions))
    sums = np.zeros((3, len(terms)))
    for index, each in enumerate(terms):
        shares = estimate.density.shares(each) if each.shapes else np.full(len(points), float(each.constant))
        pulls = shares + extra * shares * (1 - shares)  # narrowing a kernel moves nothing if it is all in or all out
        deviations = pulls - weights @ pulls
        sums[:, index] = weights @ shares, for_squares @ deviations**2, for_cubes @ deviations**3
    scatter = Scatter(*sums)
    least, most = mass_range(estimate.smoothing, estimate.space.ends * np.array([each.area for each in regions]))
    low, high = confidence_ends(scatter, points.effective_size, least, most, level)
    ends = np.stack([low, high], axis=1)
    if estimate.smoothing.degree is not None:  # far from the data, a series is nothing but its rounding errors
        ends += np.outer(estimate.density.probability_errors(terms, scatter.mean), [-1, 1])
    if has_formula(estimate.smoothing):
        ends = ends.clip(0, 1)
    return [
        Interval(*pair) if each.shapes else Interval(float(each.constant), float(each.constant))
        for each, pair in zip(terms, ends.tolist(), strict=True)
    ]
