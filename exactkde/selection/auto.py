"""kernel="auto": the kernel, its neighbours and its bandwidth, from the points alone.

Three candidates meet. The first is the vMF estimate that suits independent samples. The others are the vMF and the
power-law estimates that best predict long stretches of the record from the rest of it, which aftershocks cannot fool.
The earliest that no other clearly beats is taken: heavy tails cost a likelihood little, but swell a 99% region.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ..core.exact import to_exact
from ..core.progress import stage
from ..core.types import Floats, Rational
from ..kernels.powerlaw import PowerLaw
from ..kernels.recipe import Recipe
from ..kernels.vmf import VonMisesFisher
from .bandwidth import Choice, one_place
from .criteria import TOP_DEGREE, by_spectrum
from .sample import Sample
from .search import TIE
from .trials import FOLDS, Record, Trials

_HEAVY_RANKS = (1, 2, 4, 8)
_THIN_RANKS = (8, 16, 32, 64)  # a bell must reach past more neighbours, as it has no tails to fill the gaps
_HOPELESS = 0.2  # in log-density: more neighbours do not make up so much
_BLOCKS = 48  # short stretches on which the candidates meet: enough to give a standard error to 10%
_SPHERE_DEGREE = 1152  # finer detail is left to the second candidate, which tries the vMF kernel at any width
_MOST_STRAY = 0.001  # a tenth of what a 99% region leaves out
# A clear win, in log-density.
_STANDARD_ERRORS = 2.0
_LEAST_GAIN = 0.03


def _score(choice: Choice) -> float:
    return float(choice.selection.scores.min())


def _searched(trials: Trials, recipe: Recipe, rank: int | None, near: Choice | None) -> Choice:
    recipe = replace(recipe, neighbors=rank)
    return Choice(recipe, trials.search("blocked", recipe, near and near.selection.bandwidth))


def _better(simpler: Choice, other: Choice) -> Choice:
    return other if _score(other) < _score(simpler) - TIE else simpler


def _climbed(trials: Trials, best: Choice, ranks: Sequence[int]) -> Choice:
    """With more neighbours, for as long as that helps."""
    for rank in ranks:
        other = _searched(trials, best.recipe, rank, best)
        if _better(best, other) is best:
            break
        best = other
    return best


def _forecasts(record: Record, thin: Recipe, heavy: Recipe) -> list[Choice]:
    """The best with each kernel, but not a vMF that has no hope."""
    trials = Trials(record, FOLDS, FOLDS)
    places = len(record.sample.places)
    heavy_ranks = [rank for rank in _HEAVY_RANKS if rank < places]
    thin_ranks = [rank for rank in _THIN_RANKS if rank < places]
    trials.measure(heavy_ranks + thin_ranks[:1])
    even = _searched(trials, heavy, None, None)
    best_heavy = _better(even, _climbed(trials, _searched(trials, heavy, heavy_ranks[0], even), heavy_ranks[1:]))
    best_thin = _searched(trials, thin, None, even)
    hope = _score(best_heavy) + _HOPELESS
    if thin_ranks:
        adaptive = _searched(trials, thin, thin_ranks[0], best_heavy)
        if _score(adaptive) < hope:
            adaptive = _climbed(trials, adaptive, thin_ranks[1:])
        best_thin = _better(best_thin, adaptive)
    return [best_thin, best_heavy] if _score(best_thin) < hope else [best_heavy]


def _unbeaten(record: Record, candidates: Sequence[Choice]) -> Choice:
    """Short stretches still hold most sequences whole, but not a group that was listed together."""
    trials = Trials(record, _BLOCKS, FOLDS)
    trials.measure([each.recipe.neighbors for each in candidates])
    logs = [trials.log_densities(each.recipe, each.selection.bandwidth) for each in candidates]

    def is_clear(gains: Floats) -> bool:
        mean = trials.weights @ gains
        by_stretch = np.bincount(trials.labels, trials.weights * (gains - mean))
        return bool(mean > max(_STANDARD_ERRORS * np.linalg.norm(by_stretch), _LEAST_GAIN))

    beaten = [any(is_clear(other - own) for other in logs) for own in logs]
    return candidates[beaten.index(False)]  # the best on average is never beaten


def choose_kernel(sample: Sample, background: Rational) -> Choice:
    """A `background` of 0 is left to the choice."""
    # vMF tails are so thin that one stray point would sink a score, so up to a point's worth of mass is spread out.
    stray = to_exact(float(f"{min(1 / sample.data.effective_size, _MOST_STRAY):.1g}")).rational
    thin = Recipe(VonMisesFisher(), None, None, None, background or stray, uncut=True)
    heavy = Recipe(PowerLaw(), None, None, None, background, uncut=True)
    lone = one_place(sample, "auto")
    if lone is not None:
        return Choice(thin, lone)
    with stage("Choosing the kernel"):
        limit = _SPHERE_DEGREE if sample.dimension == 2 else TOP_DEGREE[1]
        selection, _ = by_spectrum(sample, replace(thin, background=mpq(0)), "auto", limit)
        independent = Choice(thin, selection)
        if sample.dimension == 1 and (sample.lattice is not None or sample.data.space.scale.is_clock):
            return independent
        record = Record(sample)
        return _unbeaten(record, [independent, *_forecasts(record, thin, heavy)])
