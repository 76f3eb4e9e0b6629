"""Held-out log-densities of any closed-form kernel at any bandwidths, from one table of distances.

A score costs the same for any n, and its noise is the same for every kernel that is tried. Importing this loads Numba.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from ..core.threads import thread_map
from ..core.types import Floats, Integers
from ..fast.sums.pairs import pair_sums, pairs_with
from ..fast.sums.profiles import form_of
from ..geometry.points.boxes import boxes_of, in_space
from ..geometry.points.neighbors import neighbor_distances
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import ClosedForm
from ..kernels.recipe import NARROWEST, Recipe
from .chance import some_rows
from .criteria import narrowest_for
from .sample import Sample
from .search import BandwidthSelection, ladder, polished, walked

FOLDS = 4  # as the guide defines "blocked"
_SERIES_FOLDS = 5  # likewise
_MOST_TARGETS = 16_000  # their mean log-density is then known to about 0.01, and a difference of two far better
_LISTED = 1400  # up to so many places every pair is listed, which is as many as the most targets have
_OPENING = {1: 0.05, 2: 0.3}  # by dimension: 100 to 200 pairs a target. Half of each moves a score by under 0.004


class Record:
    """A sample's places as unit vectors, with both ends of each axis, and their tree."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        locations, _ = sample.both_ends(sample.masses)
        self.vectors = in_space(locations)
        self.boxes = boxes_of(self.vectors)
        self.opening = _OPENING[sample.dimension] * max(1 - _LISTED / len(locations), 0)


class _Fold:
    """The estimate from `masses` at the places, at some `targets` among them. Their own places count by `shares`."""

    def __init__(self, record: Record, masses: Floats, targets: Integers, shares: Floats) -> None:
        self._record = record
        self._masses = np.tile(masses / masses.sum() / record.sample.ends, record.sample.ends)
        self._own = self._masses[targets] * shares[targets]
        pairs = pairs_with(record.boxes, record.vectors, self._masses, record.vectors[targets], record.opening)
        is_used = np.zeros(len(self._masses), dtype=bool)
        is_used[pairs.sources] = True
        is_used[targets] = True
        numbers = np.cumsum(is_used, dtype=np.int32) - 1
        self._used = np.flatnonzero(is_used)
        self._pairs = pairs._replace(sources=numbers[pairs.sources])
        self._targets = numbers[targets]
        self._spacings: dict[int, Floats] = {}
        self._forms: dict[tuple[ClosedForm, int], tuple[Floats, Floats]] = {}

    def measure(self, ranks: Sequence[int]) -> None:
        """Each source's distance to its neighbour of each rank."""
        distances = neighbor_distances(self._record.vectors, self._masses, ranks, self._used, self._record.boxes)
        self._spacings.update(zip(ranks, np.minimum(distances, math.pi), strict=True))

    def densities(self, kernel: ClosedForm, h: float, rank: int | None) -> Floats:
        """At the targets."""
        heights, shapes = kernel.height_and_shape(np.array([h]))
        if rank is not None:
            if (kernel, rank) not in self._forms:
                self._forms = {(kernel, rank): kernel.height_and_shape(np.maximum(self._spacings[rank], NARROWEST))}
            is_wider = self._spacings[rank] > h
            own_heights, own_shapes = self._forms[kernel, rank]
            heights = np.where(is_wider, own_heights, heights)
            shapes = np.where(is_wider, own_shapes, shapes)
        values = pair_sums(form_of(kernel), self._pairs, heights, shapes)
        if self._own.any():
            sources = self._targets % len(heights)
            values += self._own * kernel.profile(np.zeros(len(values)), heights[sources], shapes[sources])
        return values


class Trials:
    """The record in so many `stretches`, dealt in turn to the `folds`. Each fold is scored by the rest.

    With one stretch, each unit is scored by all the others. `labels` and `weights` are those of what is scored.
    """

    def __init__(self, record: Record, stretches: int, folds: int) -> None:
        sample = self._sample = record.sample
        place_of, weights, labels = sample.stretches(stretches)
        fold_of = labels % folds
        numbers = np.flatnonzero(np.bincount(fold_of)).tolist()
        scored = some_rows(len(weights), _MOST_TARGETS)
        held_out = {number: scored[fold_of[scored] == number] for number in numbers}
        # Other units at a target's place count, unless they may be copies of it.
        shares = 1 - sample.unit_shares
        if len(numbers) > 1 and sample.copies == 1:
            shares = np.ceil(shares)

        def fold(number: int) -> _Fold:
            kept = weights * (fold_of != number) if len(numbers) > 1 else weights
            masses = np.asarray(np.bincount(place_of, kept, len(shares)), dtype=np.float64)
            return _Fold(record, masses, place_of[held_out[number]], shares)

        self._folds = thread_map("Pairing points", fold, numbers)
        self._ranks: set[int | None] = {None}
        rows = np.concatenate(list(held_out.values()))
        self.labels = labels[rows]
        self.weights = weights[rows] / weights[rows].sum()

    def measure(self, ranks: Sequence[int | None]) -> None:
        """Get ready for these counts of neighbours. Several at once cost little more than the largest."""
        new = cast(list[int], list(set(ranks) - self._ranks))
        if new:
            thread_map("Finding neighbours", lambda fold: fold.measure(new), self._folds)
            self._ranks.update(new)

    def log_densities(self, recipe: Recipe, h: float) -> Floats:
        """Of what is scored."""
        sample = self._sample
        kernel = cast(ClosedForm, recipe.kernel_on(sample.dimension))
        self.measure([recipe.neighbors])
        values = np.concatenate(
            thread_map("Scoring", lambda fold: fold.densities(kernel, h, recipe.neighbors), self._folds)
        )
        if recipe.cap is not None:  # narrower than a step, the kernel must be made to sum to 1 over the nodes
            squares = 4 * np.sin(np.arange(0, math.tau - sample.step / 2, sample.step) / 2) ** 2
            values /= sample.step * np.exp(kernel.log_profile(squares, h)).sum()
        background = float(recipe.background)
        floor = max(background / TOTAL_AREA[sample.dimension], 1e-300)
        return np.asarray(np.log((1 - background) * values + floor))

    def search(self, criterion: str, recipe: Recipe, start: float | None = None) -> BandwidthSelection:
        """Halve or double h until the score stops improving."""

        def score(h: float) -> float:
            return float(-np.sum(self.weights * self.log_densities(recipe, h)))

        narrowest = max(100 * NARROWEST, narrowest_for(self._sample, recipe))
        return polished(criterion, score, walked(score, ladder(narrowest, 1), start))


def by_trials(sample: Sample, recipe: Recipe, criterion: str) -> BandwidthSelection:
    """The bandwidth, or its floor, with the best likelihood: left out a unit at a time, or else in stretches."""
    if criterion == "likelihood":
        return Trials(Record(sample), 1, 1).search(criterion, recipe)
    folds = _SERIES_FOLDS if recipe.kernel.is_cut and recipe.neighbors is None else FOLDS
    return Trials(Record(sample), folds, folds).search("blocked", recipe)
