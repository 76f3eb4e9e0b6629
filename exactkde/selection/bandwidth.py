"""Choosing h by cross-validation. Equal points are left out together, so ties do not drive h to zero."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.errors import InputError, warn
from ..core.types import Floats
from ..fast.series.moments import Harmonics, moments_of
from ..geometry.points.observations import Observations
from ..geometry.spaces.axes import folded
from ..geometry.spaces.locations import canonical, merge_equal
from ..kernels.kernel import check_degree, point_spectrum
from ..kernels.recipe import Recipe
from .likelihood import HeldOut
from .rounding import Rounding
from .search import BandwidthSelection, ladder, polished
from .shrinkage import signal_shares

_TOP_DEGREE = {1: 2**16, 2: 3072}  # bounds the search, which then takes seconds
_CHEAP_DEGREE = {1: 2**12, 2: 256}  # searched in full; beyond it, only while the score improves
# Plain least-squares cross-validation now and then mistakes noise for detail, at a high cost. "auto" weights
# the variance by 1.4 and adds one standard deviation of the score; both were picked on the paper's scenarios.
_CAUTION = {"auto": (1.4, 1.0), "lscv": (1.0, 0.0)}
_FEW_ANGLES = 1500  # below it, "auto" on the circle shrinks the spectrum instead
_FOLDS = 5


def _spectrum_score(
    recipe: Recipe, series: Harmonics, points: Observations, tied: float, criterion: str, rounding: Rounding | None
) -> Callable[[float], float]:
    """Squared bias plus variance, from the power spectrum: O(degree) for each h.

    `tied` is the share of pairs of points that are one record. Taking those pairs out of the spectrum leaves an
    unbiased estimate of the density's own, and the rest is noise. A degree's noise is about chi-squared,
    with a degree of freedom for each of its harmonics.
    """
    dimension, degrees = points.dimension, np.arange(series.degree + 1)
    power, unit = series.power(), point_spectrum(dimension, series.degree)
    own = unit * points.ends * (degrees % points.ends == 0)  # an axis's two ends cancel at the odd degrees
    signal, blur = (power - tied * own) / (1 - tied * points.ends), np.ones(len(degrees))
    aliased = degrees > (series.degree if rounding is None else rounding.last_degree)
    if rounding is not None:  # it has already smoothed the density over a cell
        blur[~aliased] = np.sinc(degrees[~aliased] / rounding.nodes)
    signal[aliased] = 0
    noise, (weight, deviations) = (power - signal) * ~aliased, _CAUTION[criterion]
    usable = np.flatnonzero((own > 0) & ~aliased)[1:]
    if criterion == "auto" and dimension == 1 and tied * points.ends * _FEW_ANGLES > 1 and len(usable):
        signal[usable] = power[usable] * signal_shares(power[usable] / unit[usable], tied * points.ends)
        noise, weight, deviations = (power - signal + 1e-3 * tied * own) * ~aliased, 1.0, 0.0  # a tie goes to the wider
    scatter, cost = 2 * noise**2 * unit[0] / unit, weight * noise + signal + power * aliased

    def score(h: float) -> float:
        top = int(min(series.degree, recipe.kernel_on(dimension).top_degree(h)))
        g, kept = recipe.multipliers(dimension, h, top), slice(top + 1)
        doubt = np.sqrt((2 * g - g * g) ** 2 @ scatter[kept])
        return float(g**2 @ cost[kept] - 2 * g @ (signal / blur)[kept] + deviations * doubt)

    return score


def _places(points: Observations) -> tuple[Floats, Floats]:
    """The distinct locations that have weight, and their weights."""
    weights = points.weights
    return merge_equal(canonical(points.locations())[weights > 0], weights[weights > 0])[:2]


def one_place(points: Observations, criterion: str) -> BandwidthSelection | None:
    """If there is nothing to search, because the points coincide, what stands in for a search."""
    weights, locations = (
        points.weights,
        canonical(folded(points.locations()) if points.ends > 1 else points.locations()),
    )
    if weights @ (locations == locations[weights.argmax()]).all(axis=1) <= 1 - 1e-9:
        return None
    h = points.effective_size ** (-1 / (2 + points.dimension))
    warn(f"all the points are at one place, so no bandwidth can be chosen: using {h:.3g}, as for s=1")
    return BandwidthSelection(criterion, np.array([h]), np.zeros(1))


def by_spectrum(
    points: Observations, recipe: Recipe, criterion: str, rounding: Rounding | None
) -> tuple[BandwidthSelection, Harmonics]:
    """The search by least squares, and the moments that it took."""
    dimension, tied = points.dimension, rounding.tied if rounding else float(np.sum(_places(points)[1] ** 2))
    top = min(_TOP_DEGREE[dimension], recipe.cap or _TOP_DEGREE[dimension]) if recipe.degree is None else recipe.degree
    degree = min(top, _CHEAP_DEGREE[dimension] // 2) if recipe.degree is None else top
    reach = recipe.kernel_on(dimension).reach if recipe.degree is None else 1
    while True:
        check_degree(dimension, degree)
        series = moments_of(points, degree)
        score = _spectrum_score(recipe, series, points, tied, criterion, rounding)
        narrowest = (0.5 if degree == recipe.cap else reach) / max(degree, 1)
        tried = {h: score(h) for h in ladder(narrowest, 2**0.25)}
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
