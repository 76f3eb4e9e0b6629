"""A pointwise confidence band. At each node, the estimate is a weighted mean of the points' own kernels."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.limits import check_limit
from ...core.threads import each_block
from ...core.types import Floats
from ...geometry.points.points import observations_of
from ...geometry.spaces.locations import unit_vectors
from ...kernels.kernel import closed_form
from ..estimate import Estimate
from .bounded_mean import Scatter, confidence_ends, point_effects, powers_of_weights
from .grid import Grid, nodes_of
from .profile import by_formula, has_formula, profile_at

_MOST_PAIRS = 5_000_000_000


class _Kernels(NamedTuple):
    """`at` takes squared chords, with a column for each row of the data, to each one's kernel there.

    One point, with both its ends if it is an axis, has between `least` and `most` at each node.
    """

    at: Callable[[Floats], Floats]
    least: Floats
    most: Floats


def _narrowest_at(estimate: Estimate, locations: Floats) -> Floats:
    """The least bandwidth that one more point could have at each of these places."""
    smoothing = estimate.smoothing
    if smoothing.neighbors is None:
        return np.full(len(locations), smoothing.bandwidth)
    from ...geometry.points.boxes import in_space
    from ...geometry.points.neighbors import neighbor_distances

    places, masses, _ = estimate.data.distinct
    vectors = in_space(np.vstack([places, locations]))
    nodes = len(places) + np.arange(len(locations))
    (distances,) = neighbor_distances(vectors, np.append(masses, np.zeros(len(nodes))), [smoothing.neighbors], nodes)
    return np.asarray(np.maximum(distances, smoothing.bandwidth))


def _from_formula(estimate: Estimate, locations: Floats) -> _Kernels:
    smoothing = estimate.smoothing
    kernel = closed_form(smoothing.kernel, "a band")
    own = kernel.height_and_shape(smoothing.bandwidths(len(estimate.data)))
    unseen = kernel.height_and_shape(_narrowest_at(estimate, locations))
    most = by_formula(smoothing, np.zeros(len(locations)), *unseen)
    beside, opposite = profile_at(smoothing, np.array([math.pi / 2, math.pi]))
    if estimate.space.axial:  # a closed form is convex in the cosine, so the two ends add up to least at right angles
        most += by_formula(smoothing, np.full(len(locations), 4.0), *unseen)
    least = np.full(len(locations), 2 * beside if estimate.space.axial else opposite)
    return _Kernels(lambda squares: by_formula(smoothing, squares, *own), least, most)


def _from_table(estimate: Estimate, count: int) -> _Kernels:
    degree = estimate.smoothing.common_degree("a band")
    angles = np.linspace(0, math.pi, 32 * degree + 1000)  # so that interpolation errs by 1e-3 at most
    chords = 2 * np.sin(angles / 2)
    profile = profile_at(estimate.smoothing, angles)
    whole = profile + profile[::-1] if estimate.space.axial else profile
    least = np.full(count, whole.min())
    most = np.full(count, whole.max())
    return _Kernels(lambda squares: np.interp(np.sqrt(squares), chords, profile), least, most)


def band_at(estimate: Estimate, locations: Floats, values: Floats, level: float) -> tuple[Floats, Floats]:
    """The band's ends where the density has these values."""
    points = observations_of(estimate.points)
    for_squares, for_cubes = powers_of_weights(points, "a band")
    check_limit("the nodes times the points", len(locations) * len(estimate.data), _MOST_PAIRS, "use a larger step")
    sources = unit_vectors(estimate.data.locations())
    never_negative = has_formula(estimate.smoothing)
    kernels = _from_formula(estimate, locations) if never_negative else _from_table(estimate, len(locations))
    effects = point_effects(estimate)
    for_squares *= effects**2
    for_cubes *= effects**3
    cubes = np.empty(len(values))

    def sums_of_squares(rows: slice) -> Floats:
        squared_chords = _squared_chords(unit_vectors(locations[rows]), sources)
        deviations = kernels.at(squared_chords).reshape(len(squared_chords), len(points), -1).sum(axis=2)
        deviations -= values[rows, None]
        squares = deviations * deviations
        cubes[rows] = np.einsum("ij,ij,j->i", squares, deviations, for_cubes)
        return np.asarray(np.einsum("ij,j->i", squares, for_squares))

    squares = each_block("Band", len(locations), 2**20 // len(sources) + 1, sums_of_squares)
    scatter = Scatter(values, squares, cubes)
    low, high = confidence_ends(scatter, points.effective_size, kernels.least, kernels.most, level)
    errors = estimate.density.density_errors(values)  # far from the data, a series is nothing else
    return np.maximum(low - errors, 0 if never_negative else -np.inf), high + errors


def _squared_chords(nodes: Floats, sources: Floats) -> Floats:
    """From differences, as 2 - 2 cos would lose the kernels that are narrower than a metre."""
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(nodes, sources, "sqeuclidean"))


def confidence_band(estimate: Estimate, grid: Grid[Floats], level: float) -> tuple[Grid[Floats], Grid[Floats]]:
    """The band round a grid of densities."""
    low, high = band_at(estimate, nodes_of(grid), grid.values.ravel(), level)
    return replace(grid, values=low.reshape(grid.values.shape)), replace(grid, values=high.reshape(grid.values.shape))
