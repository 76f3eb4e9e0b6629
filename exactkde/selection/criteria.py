"""The criteria for one bandwidth and a series. Each leaves out a unit at a time, so ties do not drive h to zero."""

from __future__ import annotations

import math

import numpy as np

from ..fast.series.moments import Harmonics
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import Kernel, check_degree, closed_form, point_spectrum
from ..kernels.recipe import Recipe
from .likelihood import HeldOut
from .sample import Sample
from .search import BandwidthSelection, Score, ladder, polished, walked
from .shrinkage import signal_shares

# These bound the time, not the answer. A search starts with transforms of a few milliseconds, and ends within seconds.
_FIRST_DEGREE = {1: 2**11, 2: 128}
TOP_DEGREE = {1: 2**16, 2: 3072}
_RUNGS = 4  # to an octave: the paper's kernel falls from 0.9 to 0.1 within three
_RIPPLE = 0.002  # the most that a kernel may pass of a lattice's own frequency: under a line's width in a figure


def _fades_at(kernel: Kernel, level: float) -> float:
    """The least h l at which the multiplier is down to this level."""
    h = 1 / 64
    multipliers = kernel.multipliers(h, int(2 * math.tau / h))
    return h * int(np.argmax(np.append(np.abs(multipliers) <= level, True)))


def narrowest_for(sample: Sample, recipe: Recipe) -> float:
    """The least h that the data's resolution allows. A series that ends in time cannot show their lattice."""
    finest = sample.data.space.scale.finest if recipe.degree is None else 0.0
    end = recipe.degree if recipe.cap is None else recipe.cap
    if sample.lattice is None or (end is not None and end <= sample.lattice.last_degree):
        return finest
    return max(finest, _fades_at(recipe.kernel_on(sample.dimension), _RIPPLE) / sample.lattice.nodes)


def _spectrum_score(sample: Sample, recipe: Recipe, series: Harmonics, criterion: str) -> Score:
    """The integrated squared error less a constant, from the power spectrum: O(degree) for each h.

    Taking out the pairs within a unit leaves an unbiased estimate of the density's own spectrum, which "lscv" uses.
    """
    dimension = sample.dimension
    tied = sample.tied
    power = series.power()
    unit = point_spectrum(dimension, series.degree)
    last = series.degree if sample.lattice is None else min(series.degree, sample.lattice.last_degree)
    usable = np.arange(sample.ends, last + 1, sample.ends)  # an axis's two ends cancel at the odd degrees
    signal = np.zeros_like(power)
    signal[0] = power[0]
    if criterion == "lscv":
        signal[usable] = (power - tied * unit)[usable] / (1 - tied)
    elif len(usable):
        signal[usable] = power[usable] * signal_shares((power / unit)[usable], unit[usable] / unit[0], tied)
        power[usable] += 1e-3 * tied * unit[usable]  # a tie goes to the wider
    signal[usable] /= np.sinc(usable * sample.step / math.tau)  # rounding has already smoothed over a cell
    kernel = recipe.kernel_on(dimension)

    def score(h: float) -> float:
        top = int(min(series.degree, kernel.top_degree(h)))
        g = recipe.multipliers(dimension, h, top)
        return float(g**2 @ power[: top + 1] - 2 * g @ signal[: top + 1])

    return score


def by_spectrum(
    sample: Sample, recipe: Recipe, criterion: str, limit: int | None = None
) -> tuple[BandwidthSelection, Harmonics | None]:
    """The search by least squares up to the degree `limit`, and the data's moments if it took them."""
    dimension = sample.dimension
    kernel = recipe.kernel_on(dimension)
    floor = narrowest_for(sample, recipe)
    limit = limit or TOP_DEGREE[dimension]
    top = min(limit, recipe.cap or limit) if recipe.degree is None else recipe.degree
    degree = min(top, _FIRST_DEGREE[dimension]) if recipe.degree is None else top
    while True:
        check_degree(dimension, degree)
        series = sample.moments(degree)
        score = _spectrum_score(sample, recipe, series, criterion)
        reach = kernel.reach if recipe.degree is None else 1
        if degree == recipe.cap:
            reach = _fades_at(kernel, 1 - _RIPPLE)  # any narrower, and the series is the same
        narrowest = max(floor, reach / max(degree, 1))
        tried = {h: score(h) for h in ladder(narrowest, _RUNGS)}
        is_inside = min(tried, key=tried.__getitem__) > math.sqrt(2) * narrowest  # by half an octave
        if is_inside or degree == top or narrowest == floor:
            return polished(criterion, score, tried), series if sample.is_as_given else None
        degree = min(3 * degree, top)  # so that all the earlier transforms cost a fraction of the last


def by_likelihood(sample: Sample, recipe: Recipe) -> BandwidthSelection:
    """The search by the likelihood of a series."""
    kernel = closed_form(recipe.kernel_on(sample.dimension), "a likelihood")
    places, masses = sample.both_ends(sample.masses)
    held_out = HeldOut(recipe, places, masses)
    fellows = masses * np.tile(1 - sample.unit_shares, sample.ends)  # the other units at each place
    shared = np.flatnonzero(fellows)
    rest = 1 - masses[shared]
    background = float(recipe.background)

    def score(h: float) -> float:
        logs = held_out(h)
        peak = (1 - background) * math.exp(kernel.log_profile(np.zeros(()), h))
        own = fellows[shared] * (peak + background / TOTAL_AREA[sample.dimension])
        logs[shared] = np.log((rest * np.exp(logs[shared]) + own) / (rest + fellows[shared]))
        return float(-masses @ logs)

    narrowest = max(narrowest_for(sample, recipe), kernel.reach / TOP_DEGREE[sample.dimension])
    return polished("likelihood", score, walked(score, ladder(narrowest, 2), patience=1))  # each rung costs more
