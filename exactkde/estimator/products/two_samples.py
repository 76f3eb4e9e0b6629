"""Resampling the independent units of two samples: a permutation test, and an interval for their overlap.

The overlap is the least error of any rule that tells the two apart by place: the share of the first that it calls the
second, plus the share of the second that it calls the first. Our rule is a vote among neighbours.
With each unit left out of its own vote, it errs more than the least, which gives the high end. With the unit in, noise
lowers the error by as much as it raised the other, or by more (Cover and Hart, 1967). So the mean of the two errors
gives the low end. `benchmarks/inference.py` has the coverage, the level and the power, also for other widths of vote.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.progress import track
from ...core.types import Floats, Integers
from ...geometry.spaces.locations import unit_vectors
from ...selection.sample import Sample
from .interval import Interval

RESAMPLES = 1999  # a p-value of 0.05 is then good to 0.005
# These bound the time and the memory. Past them, the interval stops narrowing at about 0.01.
_MOST_UNITS = 30_000
_MOST_NODES = 2000
_BLOCK = 2**22
# A vote reaches N**power / 2 of N units. On the circle that is the rate of a density estimate. Places on the sphere lie
# along lines and in clumps, and need the slower one.
_POWERS = {1: 0.8, 2: 0.6}
_REACH = 0.5


class _Entries(NamedTuple):
    """The rows of some units, numbered from 0: each one's unit, its place as a vector, and its weight.

    `lengths` has the number of observations in each unit.
    """

    units: Integers
    vectors: Floats
    weights: Floats
    lengths: Floats


def _entries(sample: Sample) -> _Entries:
    """A row with a count may be in many units. An observation weighs 1 on average."""
    from scipy.sparse import csr_array

    rows = sample.rows
    labels, label_of = np.unique(sample.units[rows.indices * sample.rows_each], return_inverse=True)
    sizes = sample.unit_counts[labels]
    weights = rows.weights * rows.counts.sum() / sizes[label_of]
    by_label = csr_array((weights, (label_of, rows.place_of)))
    total = int(sizes.sum())
    count = min(total, _MOST_UNITS)
    taken = ((np.arange(count) + 0.5) * (total / count)).astype(np.int64)  # they are in order of place: none is missed
    chosen = np.searchsorted(np.cumsum(sizes), taken, side="right")
    by_unit = by_label[chosen].tocoo()
    lengths = np.bincount(label_of, rows.counts) / sizes
    return _Entries(by_unit.row, unit_vectors(sample.places[by_unit.col]), by_unit.data, lengths[chosen])


class Pool:
    """The units of two samples, as rows of weights at common nodes. The first sample's come first."""

    def __init__(self, first: Sample, second: Sample, rng: np.random.Generator) -> None:
        from scipy.sparse import csr_array
        from scipy.spatial import KDTree
        from scipy.spatial.distance import cdist

        a = _entries(first)
        b = _entries(second)
        vectors = np.vstack([a.vectors, b.vectors])
        nodes = np.unique(vectors, axis=0)
        if len(nodes) > _MOST_NODES:
            nodes = np.unique(rng.choice(vectors, _MOST_NODES, replace=False), axis=0)
        ends = np.vstack([nodes, -nodes][: first.ends])
        node_of = KDTree(ends).query(vectors)[1] % len(nodes)
        units = np.append(a.units, b.units + a.units.max() + 1)
        shape = units.max() + 1, len(nodes)
        self._units: Any = csr_array((np.append(a.weights, b.weights), (units, node_of)), shape=shape)
        self._weights: Floats = self._units.sum(axis=1)
        self._lengths = np.append(a.lengths, b.lengths)
        self._is_first = np.arange(len(self._weights)) <= a.units.max()
        self._chords: Floats = cdist(ends, nodes).reshape(first.ends, len(nodes), -1).min(axis=0)
        self._nearest = np.argsort(self._chords, axis=1)
        self._narrowest = max(first.step, second.step, 1e-12)  # tents this wide add up to a constant on a lattice
        balanced_size = 4 / (1 / self._is_first.sum() + 1 / (~self._is_first).sum())
        self._reach = min(_REACH * float(balanced_size) ** (_POWERS[first.dimension] - 1), 1)

    def _votes(self, unit_masses: Floats) -> Floats:
        """A column for each node: the say that each node has there. The units, with these masses, set its width."""
        masses = (unit_masses / self._weights) @ self._units
        within = np.cumsum(masses[self._nearest], axis=1)
        ranks = np.argmax(within >= self._reach * masses.sum(), axis=1)
        nodes = np.arange(len(masses))
        widths = np.maximum(self._chords[nodes, self._nearest[nodes, ranks]], self._narrowest)
        return np.asarray(np.maximum(1 - self._chords / widths, 0))

    def p_value(self, rng: np.random.Generator) -> float:
        """Of the mean lead that one sample has in the vote. The widths ignore which sample a unit is from.

        A burst weighs as one observation, so that units are exchangeable even if only one sample has bursts.
        """
        votes = self._votes(np.ones(len(self._weights)))
        weights = self._weights / self._lengths
        masses = (1 / self._lengths) @ self._units
        importance = masses / (masses @ votes)

        def leads(is_first: Any) -> Floats:
            signs = _signs(is_first, weights)
            noise = np.sqrt(signs**2 @ weights**2)  # so that the samples may differ in their weights
            return np.asarray(np.abs((signs / self._lengths) @ self._units @ votes) @ importance / noise)

        seen = leads(self._is_first[None])[0] * (1 - 1e-9)  # equal arrangements differ by rounding
        reached = 0
        for count in track(_portions(RESAMPLES, len(self._weights)), "Permuting"):
            arrangements = rng.permuted(np.tile(self._is_first, (count, 1)), axis=1)
            reached += int(np.sum(leads(arrangements) >= seen))
        return (reached + 1) / (RESAMPLES + 1)

    def _errors(self) -> Floats:
        """The weight of each unit that the vote gives to the wrong sample: with the unit's own say, and without it."""
        signs = _signs(self._is_first, self._weights)
        sides = np.sign(signs)
        votes = self._votes(np.where(self._is_first, 1 / self._is_first.sum(), 1 / (~self._is_first).sum()))
        first, second = (np.maximum(side * signs, 0) @ self._units @ votes for side in (1, -1))
        errors = np.zeros((len(signs), 2))
        start = 0
        for count in _portions(len(signs), len(votes)):
            block = self._units[start : start + count]
            entries = block.tocoo()
            units = entries.row + start
            ours = np.where(self._is_first[units], first[entries.col], second[entries.col])
            theirs = np.where(self._is_first[units], second[entries.col], first[entries.col])
            factors = (signs * sides)[units]
            own = factors * (block @ votes)[entries.row, entries.col]
            rest = np.maximum(1 - factors * self._weights[units], 1e-12)
            for column, say in enumerate([ours, np.maximum(ours - own, 0) / rest]):
                lost = np.where(np.isclose(say, theirs, rtol=1e-9, atol=1e-15), 0.5, say < theirs)
                np.add.at(errors[:, column], units, lost * entries.data)
            start += count
        return errors

    def interval(self, level: float, rng: np.random.Generator) -> Interval:
        """By the Bayesian bootstrap of the units' errors."""
        with_own, without = self._errors().T
        errors = np.column_stack([(with_own + without) / 2, without])
        totals = np.zeros((RESAMPLES, 2))
        for side in (self._is_first, ~self._is_first):
            weights = self._weights[side]
            shares = []
            for count in track(_portions(RESAMPLES, len(weights)), "Resampling"):
                draws = rng.standard_exponential((count, len(weights)))
                # Half a unit more, that is right for the low end and wrong for the high one, as in Jeffreys's interval.
                # Without it, samples that never met would have no doubt.
                unseen = rng.standard_gamma(0.5, (count, 1)) * (weights @ weights) / weights.sum()
                shares.append((draws @ errors[side] + unseen * [0, 1]) / (draws @ weights[:, None] + unseen))
            totals += np.vstack(shares)
        low = np.quantile(totals[:, 0], (1 - level) / 2)
        high = np.quantile(totals[:, 1], (1 + level) / 2)
        return Interval(min(float(low), 1.0), min(float(high), 1.0))


def _signs(is_first: Any, weights: Floats) -> Floats:
    """For each arrangement, a factor for each unit that gives the first sample the mass 1 and the second -1."""
    first = is_first @ weights
    second = ~is_first @ weights
    return np.asarray(np.where(is_first, 1 / first[..., None], -1 / second[..., None]))


def _portions(total: int, row_length: int) -> list[int]:
    """Numbers of rows that fit in a block, and add up to `total`."""
    size = max(_BLOCK // row_length, 1)
    return [min(size, total - start) for start in range(0, total, size)]
