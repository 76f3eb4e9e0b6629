"""What choosing a bandwidth needs to know of the data: which rows are independent, and how fine they are.

A *unit* is one independent observation. Equal rows are one unit, in case they are one record repeated, unless rounding
explains them. A burst is one unit too. A row with a count is just that many rows, one after another.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.types import Floats, Integers, Mask
from ..fast.series.moments import Harmonics, moments, moments_of
from ..geometry.points.distinct import Distinct
from ..geometry.points.observations import Observations
from ..geometry.spaces.locations import is_sorted
from .bursts import follows_on, frames_of_visits
from .lattice import Lattice, find_lattice
from .repeats import find_repeats


class Rows(NamedTuple):
    """The observations that have weight, in order: where each is in the data, and its place, weight and count."""

    indices: Integers
    place_of: Integers
    weights: Floats
    counts: Integers

    def starts(self) -> Integers:
        """Of the runs of rows at one place. Counted rows and repeated rows have the same runs."""
        return np.flatnonzero(np.diff(self.place_of, prepend=-1))


class Stretches(NamedTuple):
    """Parts of the record: the place and the weight of each, and the stretch that it falls in."""

    place_of: Integers
    weights: Floats
    labels: Integers


@dataclass(frozen=True, eq=False)
class Sample:
    """`places` are distinct, at the nodes of the `lattice` if there is one, and an axis is at one of its ends."""

    data: Observations  # with both ends of each axis
    places: Floats
    rows: Rows
    lattice: Lattice | None
    pools_bursts: bool = True
    rows_each: int = 1  # in the data as they were given, for each observation

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""
        return self.data.dimension

    @property
    def ends(self) -> int:
        """2 for axes."""
        return self.data.rows_each

    @property
    def step(self) -> float:
        """What the data were rounded to in radians, or 0."""
        return 0.0 if self.lattice is None else math.tau / self.lattice.nodes

    @cached_property
    def masses(self) -> Floats:
        """The weight at each place."""
        return np.asarray(np.bincount(self.rows.place_of, self.rows.weights, len(self.places)))

    @cached_property
    def has_order(self) -> bool:
        """Whether the order of the rows may be that of time: they are neither sorted by position nor a table."""
        starts = self.rows.starts()
        if self.lattice is not None and len(starts) == len(self.places) <= self.rows.counts.sum() / 2:
            return False
        locations, _, place_of = self.data.distinct
        return not is_sorted(locations[place_of[self.rows.indices[starts] * self.ends]])

    @cached_property
    def _follows(self) -> Mask:
        """For each run, whether it is in a burst with the one before."""
        runs = self.places[self.rows.place_of[self.rows.starts()]]
        if self.data.space.scale.is_clock and (frames := frames_of_visits(runs)).any():
            return frames
        follows = follows_on(runs, self.ends)
        return follows if follows.any() and self.has_order else np.zeros_like(follows)

    @property
    def burst_share(self) -> float:
        """The share of the steps from one place to the next that are within a burst."""
        return float(self._follows.mean())

    @cached_property
    def _bursts(self) -> tuple[Integers, Integers]:
        """For each row, the first row of its burst or else itself; and its count, where a burst counts once."""
        itself = np.arange(len(self.rows.counts))
        if not (self.pools_bursts and self.burst_share):
            return itself, self.rows.counts
        starts = self.rows.starts()
        lengths = np.diff(starts, append=len(itself))
        firsts = np.maximum.accumulate(np.where(self._follows, 0, starts))
        in_burst = np.repeat(self._follows | np.roll(self._follows, -1), lengths)
        leaders = np.where(in_burst, np.repeat(firsts, lengths), itself)
        return leaders, np.where(in_burst, leaders == itself, self.rows.counts)

    @cached_property
    def _pooled(self) -> Floats:
        """The weight at each place, with each burst at its first."""
        leaders, _ = self._bursts
        return np.asarray(np.bincount(self.rows.place_of[leaders], self.rows.weights, len(self.places)))

    @cached_property
    def _repeats(self) -> tuple[Mask, float]:
        if self.lattice is None:
            return np.ones(len(self.places), dtype=bool), 1.0
        _, counts = self._bursts
        sizes = np.bincount(self.rows.place_of, counts, len(self.places)).astype(np.int64)
        return find_repeats(self.lattice, self.places, sizes)

    @property
    def copies(self) -> float:
        """How many rows make a unit, at the places that have several units."""
        return self._repeats[1]

    @cached_property
    def unit_shares(self) -> Floats:
        """At each place, the share of its weight that one unit has. It is 1 unless rounding explains the ties."""
        shares = np.ones(len(self.places))
        if self.lattice is None:
            return shares
        leaders, counts = self._bursts
        weights = np.bincount(leaders, self.rows.weights, len(leaders))
        squares = np.bincount(self.rows.place_of, weights**2 / np.maximum(counts, 1), len(self.places))
        is_one_record, copies = self._repeats
        np.divide(copies * squares, self._pooled**2, out=shares, where=(squares > 0) & ~is_one_record)
        return np.where(shares > 1 - 1e-9, 1.0, shares)

    @property
    def tied(self) -> float:
        """The share of all pairs of rows that lie within one unit: 1 / n for n independent rows."""
        return float(self.unit_shares @ self._pooled**2)

    @cached_property
    def _labels(self) -> tuple[Integers, Integers]:
        leaders, counts = self._bursts
        place_of = self.rows.place_of
        is_one_record, copies = self._repeats
        sizes = np.bincount(place_of, counts, len(self.places)).astype(np.int64)
        each = np.where(is_one_record, np.maximum(sizes, 1), round(copies))
        order = np.argsort(place_of, kind="stable")
        ranks = np.empty_like(order)  # among the observations at the same place
        ranks[order] = np.cumsum(counts[order]) - counts[order] - (np.cumsum(sizes) - sizes)[place_of[order]]
        ends = np.cumsum(-(-sizes // each))
        numbers = np.append(0, ends)[place_of] + ranks // each[place_of]
        weightless = len(self.data) // self.ends - len(leaders)
        all_numbers = np.full(len(leaders) + weightless, -1)
        all_numbers[self.rows.indices] = numbers[leaders]
        all_numbers[all_numbers < 0] = ends[-1] + np.arange(weightless)
        firsts, labels = np.unique(all_numbers, return_inverse=True)
        return np.repeat(labels, self.rows_each), np.diff(firsts, append=ends[-1] + weightless)

    @property
    def units(self) -> Integers:
        """A label for each row of the data as given, from 0 up. Rows that stand or fall together share one."""
        return self._labels[0]

    @property
    def unit_counts(self) -> Integers:
        """How many units each label stands for. That is 1, except for rounded rows with counts."""
        return self._labels[1]

    def both_ends(self, masses: Floats) -> tuple[Floats, Floats]:
        """The places and these masses of theirs. For axes, all the opposite ends follow, and take half."""
        if self.ends == 1:
            return self.places, masses
        opposite = np.column_stack([math.pi - self.places[:, :-1], (self.places[:, -1] + math.pi) % math.tau])
        return np.concatenate([self.places, opposite]), np.tile(masses / 2, 2)

    @property
    def is_as_given(self) -> bool:
        """Whether no row has been moved, to a node or to its burst's first place."""
        return self.lattice is None and not (self.pools_bursts and self.burst_share)

    def moments(self, degree: int) -> Harmonics:
        """Of the units. They are the data's own if the sample `is_as_given`."""
        return moments_of(self.data, degree) if self.is_as_given else moments(*self.both_ends(self._pooled), degree)

    def stretches(self, count: int) -> Stretches:
        """The record cut into so many, of equal length. If it has no order, its units are dealt out at random."""
        if count == 1:
            return Stretches(np.arange(len(self.places)), self.masses, np.zeros(len(self.places), dtype=np.int64))
        if not self.has_order:
            return _dealt(self.masses, np.round(1 / self.unit_shares).astype(np.int64), count)
        starts = self.rows.starts()
        sizes = np.add.reduceat(self.rows.counts, starts)
        labels = ((np.cumsum(sizes) - sizes) * float(count) // sizes.sum()).astype(np.int64)
        return Stretches(self.rows.place_of[starts], np.add.reduceat(self.rows.weights, starts), labels)


def _dealt(masses: Floats, units: Integers, count: int) -> Stretches:
    """So many units at each place, in `count` random heaps."""
    rng = np.random.default_rng(0)
    single = np.flatnonzero(units == 1)
    several = np.flatnonzero(units > 1)
    heaps = rng.multinomial(units[several], np.full(count, 1 / count))
    rows, labels = np.nonzero(heaps)
    weights = heaps[rows, labels] * (masses / units)[several[rows]]
    return Stretches(
        np.append(single, several[rows]),
        np.append(masses[single], weights),
        np.append(rng.permutation(len(single)) % count, labels),
    )


def sample_of(data: Observations, pools_bursts: bool = True) -> Sample:
    """Of any data. Without `pools_bursts`, their order plays no part in the units, as in a textbook's criteria."""
    both = data.both_ends()
    ends = both.rows_each
    locations, _, place_of = both.distinct
    weights = both.weights[::ends] * ends
    indices = np.flatnonzero(weights)
    weights = weights[indices]
    counts = both.repeats[::ends][indices]
    place_of = place_of.reshape(-1, ends).min(axis=1)[indices]
    is_used = np.bincount(place_of, minlength=len(locations)) > 0
    place_of = (np.cumsum(is_used) - 1)[place_of]
    places = locations[is_used]
    masses = np.asarray(np.bincount(place_of, weights), dtype=np.float64)
    lattice = find_lattice(places, masses, float(weights @ (weights / counts)), ends)
    if lattice is not None:
        places, _, node_of = Distinct.of(lattice.snapped(places), masses)
        place_of = node_of[place_of]
    return Sample(both, places, Rows(indices, place_of, weights, counts), lattice, pools_bursts, data.rows_each)
