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
from ..geometry.spaces.locations import is_sorted, unit_vectors
from ..kernels.kernel import ClosedForm
from ..kernels.powerlaw import PowerLaw
from ..kernels.recipe import Recipe
from ..kernels.vmf import VonMisesFisher
from .bandwidth import by_spectrum, one_place
from .rounding import Rounding
from .search import BandwidthSelection
from .trials import Record, Trials

_FOLDS = 4
_SERIES_FOLDS = 5  # for one vMF bandwidth, as the guide says
_RANKS = (1, 2, 4, 8)
_BLOCKS = 48  # short stretches, dealt out to the folds in turn, on which the two candidates meet
# Finer detail than this degree shows is left to the second candidate, which tries the vMF kernel at any width.
_TOP_DEGREE = {1: 2**16, 2: 1152}
# The second must win by this much. The gain is in log-density.
_STANDARD_ERRORS = 2.0
_LEAST_GAIN = 0.03


class Choice(NamedTuple):
    """Options for `fit`, and the search that gave the bandwidth."""

    recipe: Recipe
    selection: BandwidthSelection

    def log_densities(self, trials: Trials, dimension: int) -> Floats:
        """Of the held-out points."""
        kernel = cast(ClosedForm, self.recipe.kernel_on(dimension))
        recipe = self.recipe
        return trials.log_densities(kernel, self.selection.bandwidth, recipe.neighbors, float(recipe.background))


def in_record_order(data: Observations) -> Record:
    """The rows that have weight. An order by position says nothing of time, so it is shuffled."""
    places, _, place_of = data.distinct
    weights = data.weights
    rows = np.flatnonzero(weights > 0)
    if is_sorted(places[place_of[rows[:: data.rows_each]]]):
        rows = np.random.default_rng(0).permutation(rows.reshape(-1, data.rows_each)).ravel()
    return Record(unit_vectors(places), place_of[rows], weights[rows])


def _stretches(count: int, parts: int) -> Integers:
    return np.arange(count) * min(parts, count) // count


def _searched(trials: Trials, recipe: Recipe, dimension: int, criterion: str) -> Choice:
    kernel = cast(ClosedForm, recipe.kernel_on(dimension))
    return Choice(recipe, trials.search(criterion, kernel, recipe.neighbors, float(recipe.background)))


def by_trials(data: Observations, recipe: Recipe, criterion: str) -> BandwidthSelection:
    """The bandwidth, or its floor, with the best likelihood: left out a place at a time, or else in stretches."""
    record = in_record_order(data)
    parts = _SERIES_FOLDS if recipe.kernel.is_cut and recipe.neighbors is None else _FOLDS
    folds = _stretches(len(record.weights), 1 if criterion == "likelihood" else parts)
    trials = Trials(record, folds, [] if recipe.neighbors is None else [recipe.neighbors])
    return _searched(trials, recipe, data.dimension, "likelihood" if criterion == "likelihood" else "blocked").selection


def _best_forecast(record: Record, smooth: Recipe, heavy: Recipe) -> Choice:
    places = np.count_nonzero(np.bincount(record.place_of))
    ranks = [rank for rank in _RANKS if 4 * rank < places]
    trials = Trials(record, _stretches(len(record.weights), _FOLDS), ranks)
    recipes = [smooth, heavy, *(replace(heavy, neighbors=rank) for rank in ranks)]
    choices = collect(lambda recipe: _searched(trials, recipe, record.dimension, "blocked"), recipes, "Kernels")
    return min(choices, key=lambda choice: round(choice.selection.scores.min(), 3))  # a tie goes to the simpler


def _clearly_beats(second: Choice, first: Choice, record: Record) -> bool:
    """Short stretches still hold most sequences whole, but not a group that was listed together."""
    stretches = _stretches(len(record.weights), _BLOCKS)
    rank = second.recipe.neighbors
    trials = Trials(record, stretches % _FOLDS, [] if rank is None else [rank])
    gains = second.log_densities(trials, record.dimension) - first.log_densities(trials, record.dimension)
    mean = trials.weights @ gains
    by_stretch = np.bincount(stretches[trials.rows], trials.weights * (gains - mean))
    return bool(mean > max(_STANDARD_ERRORS * np.linalg.norm(by_stretch), _LEAST_GAIN))


def choose(data: Observations, background: Rational, rounding: Rounding | None) -> Choice:
    """A `background` of 0 is left to the choice."""
    # vMF tails are so thin that one stray point would sink a score, so a point's worth of mass is spread out.
    stray = to_exact(float(f"{min(1 / data.effective_size, 0.01):.1g}")).rational
    smooth = Recipe(VonMisesFisher(), None, None, None, background or stray, uncut=True)
    heavy = Recipe(PowerLaw(), None, None, None, background, uncut=True)
    lone = one_place(data, "auto")
    if lone is not None:
        return Choice(smooth, lone)
    with stage("Choosing the kernel"):
        plain = replace(smooth, background=mpq(0))
        independent = Choice(smooth, by_spectrum(data, plain, "auto", rounding, _TOP_DEGREE[data.dimension])[0])
        if data.dimension == 1 and (rounding is not None or data.space.scale.is_clock):
            return independent
        record = in_record_order(data if rounding is None else rounding.spread)
        clustered = _best_forecast(record, smooth, heavy)
        return clustered if _clearly_beats(clustered, independent, record) else independent
