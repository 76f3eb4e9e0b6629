"""Choosing h by cross-validation. Equal points are left out together, so ties do not drive h to zero."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.errors import warn
from ..fast.series.moments import Harmonics, moments_of
from ..geometry.points.observations import Observations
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


def _spectrum_score(
    recipe: Recipe, series: Harmonics, points: Observations, tied: float, criterion: str, rounding: Rounding | None
) -> Callable[[float], float]:
    """Squared bias plus variance, from the power spectrum: O(degree) for each h.

    `tied` is the share of pairs of points that are one record. Taking those pairs out of the spectrum leaves an
    unbiased estimate of the density's own, and the rest is noise. A degree's noise is about chi-squared,
    with a degree of freedom for each of its harmonics.
    """
    dimension = points.dimension
    degrees = np.arange(series.degree + 1)
    power = series.power()
    unit = point_spectrum(dimension, series.degree)
    own = unit * points.rows_each * (degrees % points.rows_each == 0)  # an axis's two ends cancel at the odd degrees
    signal = (power - tied * own) / (1 - tied * points.rows_each)
    blur = np.ones(len(degrees))
    aliased = degrees > (series.degree if rounding is None else rounding.last_degree)
    if rounding is not None:  # it has already smoothed the density over a cell
        blur[~aliased] = np.sinc(degrees[~aliased] / rounding.nodes)
    signal[aliased] = 0
    noise = (power - signal) * ~aliased
    weight, deviations = _CAUTION[criterion]
    usable = np.flatnonzero((own > 0) & ~aliased)[1:]
    if criterion == "auto" and dimension == 1 and tied * points.rows_each * _FEW_ANGLES > 1 and len(usable):
        signal[usable] = power[usable] * signal_shares(power[usable] / unit[usable], tied * points.rows_each)
        # a tie goes to the wider
        noise = (power - signal + 1e-3 * tied * own) * ~aliased
        weight = 1.0
        deviations = 0.0
    scatter = 2 * noise**2 * unit[0] / unit
    cost = weight * noise + signal + power * aliased

    def score(h: float) -> float:
        top = int(min(series.degree, recipe.kernel_on(dimension).top_degree(h)))
        g = recipe.multipliers(dimension, h, top)
        kept = slice(top + 1)
        doubt = np.sqrt((2 * g - g * g) ** 2 @ scatter[kept])
        return float(g**2 @ cost[kept] - 2 * g @ (signal / blur)[kept] + deviations * doubt)

    return score


def one_place(points: Observations, criterion: str) -> BandwidthSelection | None:
    """If there is nothing to search, because the points coincide, what stands in for a search."""
    heaviest = points.distinct.masses.max() * points.rows_each  # an axis's opposite is as heavy
    if heaviest <= 1 - 1e-9:
        return None
    h = points.effective_size ** (-1 / (2 + points.dimension))
    warn(f"all the points are at one place, so no bandwidth can be chosen: using {h:.3g}, as for s=1")
    return BandwidthSelection(criterion, np.array([h]), np.zeros(1))


def by_spectrum(
    points: Observations, recipe: Recipe, criterion: str, rounding: Rounding | None, limit: int | None = None
) -> tuple[BandwidthSelection, Harmonics]:
    """The search by least squares up to the degree `limit`, and the moments that it took."""
    dimension = points.dimension
    tied = rounding.tied if rounding else float(np.sum(points.distinct.masses**2))
    limit = limit or _TOP_DEGREE[dimension]
    top = min(limit, recipe.cap or limit) if recipe.degree is None else recipe.degree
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


def by_likelihood(points: Observations, recipe: Recipe) -> BandwidthSelection:
    """The search by the likelihood of a series, left out a place at a time."""
    dimension = points.dimension
    places, masses, _ = points.distinct
    weighed = masses > 0
    held_out = HeldOut(recipe, places[weighed], masses[weighed])

    def score(h: float) -> float:
        return float(-masses[weighed] @ held_out(h) / masses.sum())

    tried: dict[float, float] = {}
    for h in ladder(recipe.kernel_on(dimension).reach / _TOP_DEGREE[dimension], 2**0.5):
        tried[h] = score(h)
        if recipe.kernel_on(dimension).reach / h > _CHEAP_DEGREE[dimension] and tried[h] > min(tried.values()):
            break
    return polished("likelihood", score, tried)
