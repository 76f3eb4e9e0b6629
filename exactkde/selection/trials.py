"""Held-out log-densities of any closed-form kernel at any bandwidths, from one table of distances.

A score costs the same for any n, and its noise is the same for every kernel that is tried. Importing this loads Numba.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.threads import thread_map
from ..core.types import Floats, Integers
from ..fast.sums.pairs import Pairs, boxes_of, pair_sums, pairs_with
from ..fast.sums.profiles import form_of
from ..geometry.points.distinct import neighbor_distances
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import ClosedForm
from ..kernels.recipe import NARROWEST
from .search import BandwidthSelection, ladder, polished

_MOST_TARGETS = 16_000
_MOST_PAIRS = 2_000_000  # up to here every pair is listed
_OPENING = {1: 0.05, 2: 0.3}  # by dimension: 100 to 200 pairs a target. Half of each moves a score by under 0.004


class Record:
    """Rows in their order: each one's place and weight, and the unit vectors of the distinct places."""

    def __init__(self, vectors: Floats, place_of: Integers, weights: Floats) -> None:
        self.dimension: int = vectors.shape[1] - 1
        self.vectors = np.pad(vectors, ((0, 0), (0, 2 - self.dimension)))  # the circle is the sphere's equator
        self.place_of = place_of
        self.weights = weights
        self.boxes = boxes_of(self.vectors)


class _Fold(NamedTuple):
    pairs: Pairs
    spacings: dict[int, Floats]  # each source's distance to its neighbour of each rank


def _fold(record: Record, scored: Integers, kept: Integers | slice, ranks: Sequence[int]) -> _Fold:
    masses = np.bincount(record.place_of[kept], record.weights[kept], len(record.vectors)).astype(np.float64)
    opening = 0.0 if len(record.weights) ** 2 <= _MOST_PAIRS else _OPENING[record.dimension]
    targets = record.vectors[record.place_of[scored]]
    pairs = pairs_with(record.boxes, record.vectors, masses / masses.sum(), targets, opening)
    if not ranks:
        return _Fold(pairs, {})
    is_used = np.zeros(len(masses), dtype=bool)
    is_used[pairs.sources] = True
    spacings = np.minimum(neighbor_distances(record.vectors, masses, ranks, np.flatnonzero(is_used)), math.pi)
    renumbered = (np.cumsum(is_used, dtype=np.int32) - 1)[pairs.sources]
    return _Fold(pairs._replace(sources=renumbered), dict(zip(ranks, spacings, strict=True)))


class Trials:
    """Points of each label in `folds` are scored by the estimate from the other labels, or if all share one, from all.

    `rows` are the points that are scored. `ranks` are the counts of neighbours that can be tried.
    """

    def __init__(self, record: Record, folds: Integers, ranks: Sequence[int] = ()) -> None:
        count = len(record.weights)
        scored = np.linspace(0, count - 1, min(count, _MOST_TARGETS)).astype(int)
        labels = np.flatnonzero(np.bincount(folds)).tolist()
        held_out = {label: scored[folds[scored] == label] for label in labels}

        def fold(label: int) -> _Fold:
            kept = np.flatnonzero(folds != label) if len(labels) > 1 else slice(None)
            return _fold(record, held_out[label], kept, ranks)

        self._folds = thread_map("Pairing points", fold, labels)
        self.rows = np.concatenate(list(held_out.values()))
        self.weights = record.weights[self.rows] / record.weights[self.rows].sum()

    def log_densities(self, kernel: ClosedForm, h: float, neighbors: int | None, background: float) -> Floats:
        """At `rows`."""

        def densities(fold: _Fold) -> Floats:
            bandwidths = np.array([h]) if neighbors is None else np.maximum(fold.spacings[neighbors], h)
            return pair_sums(form_of(kernel), fold.pairs, *kernel.height_and_shape(bandwidths))

        values = np.concatenate(thread_map("Scoring", densities, self._folds))
        floor = max(background / TOTAL_AREA[kernel.dimension], 1e-300)
        return np.asarray(np.log((1 - background) * values + floor))

    def search(
        self, criterion: str, kernel: ClosedForm, neighbors: int | None, background: float
    ) -> BandwidthSelection:
        """Halve h until the score has twice failed to improve."""

        def score(h: float) -> float:
            return float(-np.sum(self.weights * self.log_densities(kernel, h, neighbors, background)))

        tried: dict[float, float] = {}
        for h in ladder(100 * NARROWEST, 2):
            tried[h] = score(h)
            scores = list(tried.values())
            if len(scores) > 4 and min(scores[-2:]) > min(scores[:-2]) - 1e-4:
                break
        return polished(criterion, score, tried)
