"""A pointwise confidence band. At each node, the estimate is a weighted mean of the points' own kernels."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.limits import check_limit
from ...core.threads import each_block
from ...core.types import Floats
from ...fast.series.moments import moments
from ...geometry.points.points import observations_of
from ...geometry.spaces.locations import unit_vectors
from ...geometry.spaces.space import TOTAL_AREA
from ...kernels.kernel import closed_form
from ..estimate import Estimate
from .grid import Grid, nodes_of

_MOST_PAIRS = 5_000_000_000


def _kernels(estimate: Estimate) -> Callable[[Floats], Floats]:
    """From squared chords, with a column for each row of the data, to each one's kernel there."""
    smoothing = estimate.smoothing
    if smoothing.multipliers is None or smoothing.own is not None:
        kernel = closed_form(smoothing.kernel, "a band")
        share = float(smoothing.background)
        height, shape = kernel.height_and_shape(smoothing.bandwidths(len(estimate.data)))
        return lambda squares: (
            (1 - share) * kernel.profile(squares, height, shape) + share / TOTAL_AREA[kernel.dimension]
        )
    degree = len(smoothing.multipliers) - 1
    pole = np.zeros((1, smoothing.dimension))
    angles = np.linspace(0, math.pi, 32 * degree + 1000)  # so that interpolation errs by 1e-3 at most
    kernel_series = moments(pole, np.ones(1), degree).filtered(smoothing.multipliers)
    profile = kernel_series.at(np.stack([angles, 0 * angles], axis=1)[:, : smoothing.dimension])
    return lambda squares: np.interp(np.sqrt(squares), 2 * np.sin(angles / 2), profile)


def band_at(estimate: Estimate, locations: Floats, values: Floats, level: float) -> tuple[Floats, Floats]:
    """The band's ends where the density has these values."""
    from scipy.special import stdtrit

    weights = observations_of(estimate.points).weights
    size = estimate.data.effective_size
    if size < 2:
        raise InputError("a band needs an effective sample size of at least 2: give more points")
    check_limit("the nodes times the points", len(locations) * len(estimate.data), _MOST_PAIRS, "use a larger step")
    sources = unit_vectors(estimate.data.locations())
    kernels = _kernels(estimate)

    third = np.empty(len(values))

    def variances(rows: slice) -> Floats:
        squares = np.clip(2 - 2 * unit_vectors(locations[rows]) @ sources.T, 0, 4)
        own = (kernels(squares).reshape(len(squares), len(weights), -1).sum(axis=2) - values[rows, None]) * weights
        third[rows] = np.sum(own**3, axis=1)
        return np.asarray(np.sum(own**2, axis=1) * size / (size - 1))

    variance = each_block("Band", len(locations), 2**20 // len(sources) + 1, variances)
    t = float(stdtrit(size - 1, (1 + level) / 2))
    # As for a count, the variance grows with the mean, by the third moment over the second: this is Wilson's interval.
    growth = third / np.maximum(variance, 1e-300)
    centre = values + t * t * growth / 2
    margin = t * np.sqrt(variance + (t * growth / 2) ** 2)
    return centre - margin, centre + margin


def confidence_band(estimate: Estimate, grid: Grid[Floats], level: float) -> tuple[Grid[Floats], Grid[Floats]]:
    """The band round a grid of densities."""
    low, high = band_at(estimate, nodes_of(grid), grid.values.ravel(), level)
    return replace(grid, values=low.reshape(grid.values.shape)), replace(grid, values=high.reshape(grid.values.shape))
