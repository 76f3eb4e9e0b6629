"""Choosing h by cross-validation. Equal points are left out together, so ties do not drive h to zero."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.errors import InputError, warn
from ..core.types import Floats
from ..fast.series import Harmonics, moments_of
from ..geometry.locations import canonical, merge_equal
from ..geometry.observations import Observations
from ..kernels.kernel import check_degree, point_spectrum
from ..kernels.recipe import Recipe
from .likelihood import HeldOut
from .selection import BandwidthSelection, ladder, polished

_TOP_DEGREE = {1: 2**16, 2: 3072}  # bounds the search, which then takes seconds
_CHEAP_DEGREE = {1: 2**12, 2: 256}  # searched in full; beyond it, only while the score improves
# Plain least-squares cross-validation now and then mistakes noise for detail, at a high cost. "auto" weights
# the variance by 1.4 and adds one standard deviation of the score; both were picked on the paper's scenarios.
_CAUTION = {"auto": (1.4, 1.0), "lscv": (1.0, 0.0)}
_FOLDS = 5


def _spectrum_score(
    recipe: Recipe, series: Harmonics, dimension: int, tied: float, criterion: str, step: float
) -> Callable[[float], float]:
    """Squared bias plus variance, from the power spectrum: O(degree) for each h.

    `tied` is the share of pairs of points that are equal. Taking those pairs out of the spectrum leaves an
    unbiased estimate of the density's own, and the rest is noise. A degree's noise is about chi-squared,
    with a degree of freedom for each of its harmonics.
    """
    power, unit = series.power(), point_spectrum(dimension, series.degree)
    signal = (power - tied * unit) / (1 - tied)
    signal[np.arange(len(signal)) * step > np.pi] = 0  # past Nyquist's limit, the power is the rounding's
    noise, (weight, deviations) = power - signal, _CAUTION[criterion]
    scatter = 2 * noise**2 * unit[0] / unit

    def score(h: float) -> float:
        top = int(min(series.degree, recipe.kernel_on(dimension).top_degree(h)))
        g, kept = recipe.multipliers(dimension, h, top), slice(top + 1)
        gain = 2 * g - g * g
        return float(weight * g**2 @ noise[kept] - gain @ signal[kept] + deviations * np.sqrt(gain**2 @ scatter[kept]))

    return score


def _places(points: Observations) -> tuple[Floats, Floats]:
    """The distinct locations that have weight, and their weights."""
    weights = points.weights
    return merge_equal(canonical(points.locations())[weights > 0], weights[weights > 0])[:2]


def one_place(points: Observations, criterion: str) -> BandwidthSelection | None:
    """If there is nothing to search, because the points coincide, what stands in for a search."""
    weights, locations = points.weights, canonical(points.locations())
    if weights @ (locations == locations[weights.argmax()]).all(axis=1) <= 1 - 1e-9:
        return None
    h = points.effective_size ** (-1 / (2 + points.dimension))
    warn(f"all the points are at one place, so no bandwidth can be chosen: using {h:.3g}, as for s=1")
    return BandwidthSelection(criterion, np.array([h]), np.zeros(1))


def by_spectrum(
    points: Observations, recipe: Recipe, criterion: str, step: float = 0
) -> tuple[BandwidthSelection, Harmonics]:
    """The search by least squares, and the moments that it took.

    If the points were rounded to a `step`, that explains their ties, and each counts on its own.
    """
    dimension, tied = points.dimension, float(np.sum((points.weights if step else _places(points)[1]) ** 2))
    top = _TOP_DEGREE[dimension] if recipe.degree is None else recipe.degree
    degree = min(top, _CHEAP_DEGREE[dimension] // 2) if recipe.degree is None else top
    reach = recipe.kernel_on(dimension).reach if recipe.degree is None else 1
    while True:
        check_degree(dimension, degree)
        series = moments_of(points, degree)
        score = _spectrum_score(recipe, series, dimension, tied, criterion, step)
        tried = {h: score(h) for h in ladder(reach / max(degree, 1), 2**0.25)}
        if degree == top or min(tried, key=tried.__getitem__) > 1.5 * min(tried):
            return polished(criterion, score, tried), series
        degree = min(3 * degree, top)


def _blocked_folds(recipe: Recipe, locations: Floats, weights: Floats) -> list[tuple[HeldOut, Floats]]:
    """Contiguous folds. A point whose place is also in the held-out fold leaves the training set with it."""
    distinct, _, group = merge_equal(locations, weights)
    folds = []
    for rows in np.array_split(np.arange(len(weights)), min(_FOLDS, len(weights))):
        kept = ~np.isin(group, group[rows])
        if kept.any():
            folds.append((HeldOut(recipe, distinct[group[kept]], weights[kept], locations[rows]), weights[rows]))
    if len(folds) < 2:
        raise InputError('the same places recur in every fold, leaving none to train on: use bandwidth="likelihood"')
    return folds


def by_likelihood(points: Observations, recipe: Recipe, criterion: str) -> BandwidthSelection:
    """The search by the likelihood of a series, left out a place at a time or in blocks."""
    dimension, weights = points.dimension, points.weights
    if criterion == "blocked":
        folds = _blocked_folds(recipe, canonical(points.locations())[weights > 0], weights[weights > 0])
    else:
        distinct, masses = _places(points)
        folds = [(HeldOut(recipe, distinct, masses), masses)]

    def score(h: float) -> float:
        return float(-sum(weights @ fold(h) for fold, weights in folds) / sum(weights.sum() for _, weights in folds))

    tried: dict[float, float] = {}
    for h in ladder(recipe.kernel_on(dimension).reach / _TOP_DEGREE[dimension], 2**0.5):
        tried[h] = score(h)
        if recipe.kernel_on(dimension).reach / h > _CHEAP_DEGREE[dimension] and tried[h] > min(tried.values()):
            break
    return polished(criterion, score, tried)
