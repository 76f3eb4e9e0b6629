"""Held-out log-densities of any closed-form kernel at any bandwidths, from one table of distances.

Each held-out point is paired with its nearest places. Ever thinner random samples stand in for the rest, with
weights to match. So a score costs the same for any n, and its noise is the same for every kernel that is tried.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ..core.threads import thread_count
from ..core.types import Floats, Integers
from ..geometry.points.distinct import neighbor_distances
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import ClosedForm
from ..kernels.recipe import NARROWEST
from .search import BandwidthSelection, ladder, polished

_MOST_TARGETS = 16_000
_MOST_PAIRS = 3_000_000
_THINNING = 4


def _pairs(sources: Floats, weights: Floats, targets: Floats, nearest: int) -> tuple[Floats, Floats, Integers]:
    """A row for each target: squared chords, weights and sources. A source at the target's own place has no weight."""
    from scipy.spatial import KDTree

    shuffled = np.random.default_rng(0).permutation(len(sources))
    size = len(sources)
    inner = np.full((len(targets), 1), 1e-11)
    shells = []
    while True:
        count = min(nearest, size)
        chords, found = KDTree(sources[shuffled[:size]]).query(targets, range(1, count + 1), workers=thread_count())
        shells.append((chords**2, (chords > inner) * weights[shuffled[found]] * (len(sources) / size), shuffled[found]))
        if count == size:
            squares, shares, rows = map(np.hstack, zip(*shells, strict=True))
            return squares, shares, rows
        inner = np.maximum(inner, chords[:, -1:])
        size = max(size // _THINNING, nearest)


class Record(NamedTuple):
    """Rows in their order: the unit vectors of the distinct places, and each row's place and weight."""

    vectors: Floats
    place_of: Integers
    weights: Floats

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""
        return int(self.vectors.shape[1]) - 1


class _Fold(NamedTuple):
    squares: Floats
    shares: Floats
    sources: Integers
    spacings: dict[int, Floats]  # each source's distance to its neighbour of each rank


class Trials:
    """Points of each label in `folds` are scored by the estimate from the other labels, or if all share one, from all.

    `rows` are the points that are scored. `ranks` are the counts of neighbours that can be tried.
    """

    def __init__(self, record: Record, folds: Integers, ranks: Sequence[int] = ()) -> None:
        vectors, place_of, weights = record
        count = len(weights)
        scored = np.zeros(count, dtype=bool)
        scored[np.linspace(0, count - 1, min(count, _MOST_TARGETS)).astype(int)] = True
        shells = max(math.log(count / 32, _THINNING), 0) + 1
        nearest = count if count**2 <= _MOST_PAIRS else max(round(_MOST_PAIRS / scored.sum() / shells), 32)
        labels = np.unique(folds)
        held_out = [np.flatnonzero(scored & (folds == label)) for label in labels]
        self.rows = np.concatenate(held_out)
        self._folds = []
        self.weights = weights[self.rows] / weights[self.rows].sum()
        for label, rows in zip(labels, held_out, strict=True):
            kept = (folds != label) | (len(labels) == 1)
            masses = np.bincount(place_of[kept], weights[kept], len(vectors)).astype(np.float64)
            places = vectors[masses > 0]
            masses = masses[masses > 0]
            squares, shares, sources = _pairs(places, masses / masses.sum(), vectors[place_of[rows]], nearest)
            used, sources = np.unique(sources, return_inverse=True)
            spacings: Any = np.minimum(neighbor_distances(places, masses, ranks)[:, used], math.pi) if ranks else []
            self._folds.append(_Fold(squares, shares, sources, dict(zip(ranks, spacings, strict=True))))

    def log_densities(self, kernel: ClosedForm, h: float, neighbors: int | None, background: float) -> Floats:
        """At `rows`."""

        def densities(fold: _Fold) -> Floats:
            height, shape = kernel.height_and_shape(h if neighbors is None else np.maximum(fold.spacings[neighbors], h))
            if neighbors is not None:
                height = height[fold.sources]
                shape = shape[fold.sources]
            return np.asarray(np.einsum("ts,ts->t", kernel.profile(fold.squares.copy(), height, shape), fold.shares))

        with ThreadPoolExecutor(thread_count()) as pool:
            values = np.concatenate(list(pool.map(densities, self._folds)))
        floor = max(background / TOTAL_AREA[kernel.dimension], 1e-300)
        return np.asarray(np.log((1 - background) * values + floor))

    def search(
        self, criterion: str, kernel: ClosedForm, neighbors: int | None, background: float
    ) -> BandwidthSelection:
        """Halve h until the score has twice failed to improve."""

        def score(h: float) -> float:
            return float(-self.weights @ self.log_densities(kernel, h, neighbors, background))

        tried: dict[float, float] = {}
        for h in ladder(100 * NARROWEST, 2):
            tried[h] = score(h)
            scores = list(tried.values())
            if len(scores) > 4 and min(scores[-2:]) > min(scores[:-2]) - 1e-4:
                break
        return polished(criterion, score, tried)
