"""kernel="auto": the kernel, its neighbours and its bandwidth, from the points alone.

Two candidates meet. One is the vMF estimate that suits independent samples. The other is whatever best predicts
long stretches of the record from the rest of it, which aftershocks cannot fool. The first stands unless the second
clearly predicts better.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from gmpy2 import mpq

from ..core.exact import to_exact
from ..core.progress import collect, stage
from ..core.types import Floats, Integers, Rational
from ..geometry.points.observations import Observations
from ..geometry.spaces.locations import canonical, is_sorted, merge_equal
from ..geometry.spaces.scales import Clock
from ..kernels.kernel import ClosedForm
from ..kernels.powerlaw import PowerLaw
from ..kernels.recipe import Recipe
from ..kernels.vmf import VonMisesFisher
from .bandwidth import by_spectrum, one_place
from .rounding import Rounding
from .search import BandwidthSelection
from .trials import Trials

_FOLDS = 4
_RANKS = (1, 2, 4, 8)
_BLOCKS = 48  # short stretches, dealt out to the folds in turn, on which the two candidates meet
_STANDARD_ERRORS, _LEAST_GAIN = 2.0, 0.03  # by which the second must win; the gain is in log-density


class Choice(NamedTuple):
    """Options for `fit`, and the search that gave the bandwidth."""

    recipe: Recipe
    selection: BandwidthSelection

    def log_densities(self, trials: Trials, dimension: int) -> Floats:
        """Of the held-out points."""
        kernel, recipe = cast(ClosedForm, self.recipe.kernel_on(dimension)), self.recipe
        return trials.log_densities(kernel, self.selection.bandwidth, recipe.neighbors, float(recipe.background))


def in_record_order(data: Observations) -> tuple[Floats, Floats]:
    """The locations and weights that count. An order by position says nothing of time, so it is shuffled."""
    weights = data.weights
    locations, weights = canonical(data.locations())[weights > 0], weights[weights > 0]
    if not is_sorted(locations[:: data.ends]):
        return locations, weights
    rows = np.random.default_rng(0).permutation(np.arange(len(weights)).reshape(-1, data.ends)).ravel()
    return locations[rows], weights[rows]


def _stretches(count: int, parts: int) -> Integers:
    return np.arange(count) * min(parts, count) // count


def _searched(trials: Trials, recipe: Recipe, dimension: int, criterion: str) -> Choice:
    kernel = cast(ClosedForm, recipe.kernel_on(dimension))
    return Choice(recipe, trials.search(criterion, kernel, recipe.neighbors, float(recipe.background)))


def by_trials(data: Observations, recipe: Recipe, criterion: str) -> BandwidthSelection:
    """The bandwidth, or its floor, with the best likelihood: left out a place at a time, or else in stretches."""
    locations, weights = in_record_order(data)
    folds = _stretches(len(weights), 1 if criterion == "likelihood" else _FOLDS)
    trials = Trials(locations, weights, folds, [] if recipe.neighbors is None else [recipe.neighbors])
    return _searched(trials, recipe, data.dimension, "likelihood" if criterion == "likelihood" else "blocked").selection


def _best_forecast(locations: Floats, weights: Floats, smooth: Recipe, heavy: Recipe) -> Choice:
    places = len(merge_equal(locations, weights)[0])
    ranks = [rank for rank in _RANKS if 4 * rank < places]
    trials = Trials(locations, weights, _stretches(len(weights), _FOLDS), ranks)
    recipes = [smooth, heavy, *(replace(heavy, neighbors=rank) for rank in ranks)]
    choices = collect(lambda recipe: _searched(trials, recipe, locations.shape[1], "blocked"), recipes, "Kernels")
    return min(choices, key=lambda choice: round(choice.selection.scores.min(), 3))  # a tie goes to the simpler


def _clearly_beats(second: Choice, first: Choice, locations: Floats, weights: Floats) -> bool:
    """Short stretches still hold most sequences whole, but not a group that was listed together."""
    stretches, rank = _stretches(len(weights), _BLOCKS), second.recipe.neighbors
    trials = Trials(locations, weights, stretches % _FOLDS, [] if rank is None else [rank])
    gains = second.log_densities(trials, locations.shape[1]) - first.log_densities(trials, locations.shape[1])
    mean = trials.weights @ gains
    by_stretch = np.bincount(stretches[trials.rows], trials.weights * (gains - mean))
    return bool(mean > max(_STANDARD_ERRORS * np.linalg.norm(by_stretch), _LEAST_GAIN))


def choose(data: Observations, background: Rational, rounding: Rounding | None) -> Choice:
    """A `background` of 0 is left to the choice."""
    # vMF tails are so thin that one stray point would sink a score, so a point's worth of mass is spread out.
    stray = to_exact(float(f"{min(1 / data.effective_size, 0.01):.1g}")).rational
    smooth = Recipe(VonMisesFisher(), None, None, None, background or stray, uncut=True)
    heavy = Recipe(PowerLaw(), None, None, None, background, uncut=True)
    locations, weights = in_record_order(data if rounding is None else rounding.spread)
    if (lone := one_place(data, "auto")) is not None:
        return Choice(smooth, lone)
    with stage("Choosing the kernel"):
        independent = Choice(smooth, by_spectrum(data, replace(smooth, background=mpq(0)), "auto", rounding)[0])
        if data.dimension == 1 and (rounding is not None or isinstance(data.scale, Clock)):
            return independent
        clustered = _best_forecast(locations, weights, smooth, heavy)
        return clustered if _clearly_beats(clustered, independent, locations, weights) else independent
