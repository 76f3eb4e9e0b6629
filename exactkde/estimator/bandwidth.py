"""Choosing h by cross-validation. Equal points are left out together, so ties do not drive h to zero."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.errors import InputError, warn
from ..core.progress import stage
from ..core.types import Floats
from ..fast.series import Harmonics, moments_of
from ..geometry.locations import merge_equal
from ..geometry.observations import Observations
from ..kernels.kernel import check_degree, closed_form, point_spectrum
from ..kernels.recipe import Recipe
from .likelihood import HeldOut

CRITERIA = ("auto", "lscv", "likelihood", "blocked")
_WIDEST = math.pi
_TOP_DEGREE = {1: 2**16, 2: 3072}  # bounds the search, which then takes seconds
_CHEAP_DEGREE = {1: 2**12, 2: 256}  # searched in full; beyond it, only while the score improves
# Plain least-squares cross-validation now and then mistakes noise for detail, at a high cost. "auto" weights
# the variance by 1.4 and adds one standard deviation of the score; both were picked on the paper's scenarios.
_CAUTION = {"auto": (1.4, 1.0), "lscv": (1.0, 0.0)}
_FOLDS = 5


@dataclass(frozen=True, eq=False, repr=False)
class BandwidthSelection:
    """A search's `scores` (lower is better) at increasing `bandwidths` in radians. `plot` draws it.

    Least-squares scores estimate the integrated squared error less a constant; likelihood scores are
    the mean negative log-density of the held-out points.
    """

    criterion: str
    bandwidths: Floats
    scores: Floats

    @property
    def bandwidth(self) -> float:
        """The best h."""
        return float(self.bandwidths[self.scores.argmin()])

    @property
    def on_bound(self) -> bool:
        """Whether the best h is the first or last tried."""
        return int(self.scores.argmin()) in (0, len(self.scores) - 1)

    def __repr__(self) -> str:
        return f"BandwidthSelection({self.criterion!r}, bandwidth={self.bandwidth:.5g}, {len(self.scores)} tried)"


def _canonical(points: Observations) -> Floats:
    """Locations in which the same place is the same floats: 0 and 360 degrees, or a pole's longitudes."""
    locations = np.round(points.locations(), 12).clip(0, [math.pi, math.tau][-points.dimension :])
    locations[locations[:, -1] > math.tau - 1e-12, -1] = 0
    if points.dimension == 2:
        locations[np.sin(locations[:, 0]) < 1e-12, 1] = 0
    return locations


def _ladder(narrowest: float, ratio: float) -> list[float]:
    """Bandwidths from the widest down."""
    steps = max(math.ceil(math.log(_WIDEST / narrowest) / math.log(ratio)), 1)
    return list(np.geomspace(_WIDEST, min(narrowest, _WIDEST / ratio), steps + 1).tolist())


def _polished(criterion: str, score: Callable[[float], float], tried: dict[float, float]) -> BandwidthSelection:
    """Narrow an interior minimum to about 1% by trying the vertices of parabolas in log h."""
    narrowest, second = sorted(tried)[:2]
    if min(tried, key=tried.__getitem__) == narrowest:  # the minimum may yet lie inside the bound
        tried[narrowest**0.75 * second**0.25] = score(narrowest**0.75 * second**0.25)
    for _ in range(4):
        ladder = sorted(tried)
        best = min(range(len(ladder)), key=lambda rung: tried[ladder[rung]])
        if best in (0, len(ladder) - 1):
            break
        three = ladder[best - 1 : best + 2]
        bend, slope, _ = np.polyfit(np.log(three) - math.log(three[1]), [tried[h] for h in three], 2)
        if bend <= 0 or abs(shift := -slope / (2 * bend)) < 0.01:
            break
        tried[three[1] * math.exp(shift)] = score(three[1] * math.exp(shift))
    bandwidths, scores = np.array(sorted(tried.items())).T
    return BandwidthSelection(criterion, bandwidths, scores)


def _spectrum_score(
    recipe: Recipe, series: Harmonics, dimension: int, tied: float, criterion: str
) -> Callable[[float], float]:
    """Squared bias plus variance, from the power spectrum: O(degree) for each h.

    `tied` is the share of pairs of points that are equal. Taking those pairs out of the spectrum leaves an
    unbiased estimate of the density's own, and the rest is noise. A degree's noise is about chi-squared,
    with a degree of freedom for each of its harmonics.
    """
    power, unit = series.power(), point_spectrum(dimension, series.degree)
    signal = (power - tied * unit) / (1 - tied)
    noise, (weight, deviations) = power - signal, _CAUTION[criterion]
    scatter = 2 * noise**2 * unit[0] / unit

    def score(h: float) -> float:
        top = int(min(series.degree, recipe.kernel_on(dimension).top_degree(h)))
        g, kept = recipe.multipliers(dimension, h, top), slice(top + 1)
        gain = 2 * g - g * g
        return float(weight * g**2 @ noise[kept] - gain @ signal[kept] + deviations * np.sqrt(gain**2 @ scatter[kept]))

    return score


def _by_spectrum(
    points: Observations, recipe: Recipe, criterion: str, tied: float
) -> tuple[BandwidthSelection, Harmonics]:
    dimension = points.dimension
    top = _TOP_DEGREE[dimension] if recipe.degree is None else recipe.degree
    degree = min(top, _CHEAP_DEGREE[dimension] // 2) if recipe.degree is None else top
    reach = recipe.kernel_on(dimension).reach if recipe.degree is None else 1
    while True:
        check_degree(dimension, degree)
        series = moments_of(points, degree)
        score = _spectrum_score(recipe, series, dimension, tied, criterion)
        tried = {h: score(h) for h in _ladder(reach / max(degree, 1), 2**0.25)}
        if degree == top or min(tried, key=tried.__getitem__) > 1.5 * min(tried):
            return _polished(criterion, score, tried), series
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


def _by_likelihood(
    recipe: Recipe, criterion: str, folds: list[tuple[HeldOut, Floats]], dimension: int
) -> BandwidthSelection:
    def score(h: float) -> float:
        return float(-sum(weights @ fold(h) for fold, weights in folds) / sum(weights.sum() for _, weights in folds))

    tried: dict[float, float] = {}
    for h in _ladder(recipe.kernel_on(dimension).reach / _TOP_DEGREE[dimension], 2**0.5):
        tried[h] = score(h)
        if recipe.kernel_on(dimension).reach / h > _CHEAP_DEGREE[dimension] and tried[h] > min(tried.values()):
            break
    return _polished(criterion, score, tried)


def select(points: Observations, recipe: Recipe, criterion: str) -> tuple[BandwidthSelection, Harmonics | None]:
    """The search, and any moments that it computed for the fit to reuse."""
    if criterion not in _CAUTION:
        closed_form(recipe.kernel, f'bandwidth="{criterion}"')
    weights = points.weights
    locations, weights = _canonical(points)[weights > 0], weights[weights > 0]
    distinct, masses, _ = merge_equal(locations, weights)
    series = None
    if masses.max() > 1 - 1e-9:
        h = points.effective_size ** (-1 / (2 + points.dimension))
        warn(f"all the points are at one place, so no bandwidth can be chosen: using {h:.3g}, as for s=1")
        return BandwidthSelection(criterion, np.array([h]), np.zeros(1)), None
    with stage("Choosing the bandwidth"):
        if criterion in _CAUTION:
            selection, series = _by_spectrum(points, recipe, criterion, float(masses @ masses))
        else:
            blocked = criterion == "blocked"
            folds = (
                _blocked_folds(recipe, locations, weights) if blocked else [(HeldOut(recipe, distinct, masses), masses)]
            )
            selection = _by_likelihood(recipe, criterion, folds, points.dimension)
    if selection.on_bound and selection.bandwidth == selection.bandwidths[-1]:
        warn(f"the bandwidth search ended on its upper bound, {selection.bandwidth:.3g}: the data look uniform")
    elif selection.on_bound:
        warn(
            f"the bandwidth search ended on its lower bound, {selection.bandwidth:.3g}: the data are tightly "
            'clustered. Give a bandwidth, or use kernel="vmf" with bandwidth="blocked" if they are aftershocks'
        )
    return selection, series
