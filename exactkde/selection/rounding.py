"""Data that were rounded to a lattice, as nearly all real angles are.

Equal points are usually left out together, in case they are one record repeated. Rounding makes ties that are no such
thing, and a spectrum that repeats. So ties count as repeats only where there are more than rounding explains.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.types import Floats, Integers
from ..fast.series.moments import moments
from ..geometry.points.observations import Observations
from ..geometry.points.points import observations_of, points_at
from ..geometry.spaces.locations import is_sorted, merge_equal
from ..kernels.kernel import Kernel

_HARMONICS = 3  # a lattice's spectrum returns at every multiple, and that of evenly spaced bumps dies away
# minutes of a day are always looked for
_USUAL_NODES = 1500
_MOST_NODES = 100_000
_COARSE_NODES = 72  # up to here, one real bump may fill a single cell
_RIPPLE = 0.002  # the most that a kernel may pass of the lattice's own frequency


class Rounding(NamedTuple):
    """A lattice of so many `nodes` to a turn. `spread` are the points scattered over their cells, repeats together."""

    nodes: int
    spread: Observations
    tied: float  # the share of pairs that are a point with itself or with a repeat
    groups: Integers  # a label for each row that has weight, which it shares with its repeats

    @property
    def step(self) -> float:
        """In radians."""
        return math.tau / self.nodes

    @property
    def last_degree(self) -> int:
        """Beyond it, the spectrum is the lattice's."""
        return (self.nodes - 1) // 2

    def narrowest(self, kernel: Kernel) -> float:
        """The least h at which a whole kernel does not show the lattice."""
        steps = np.geomspace(0.2, 2, 100)
        passed = np.array([abs(kernel.multipliers(share * math.tau / 64, 64)[-1]) for share in steps])
        return float(steps[(passed <= _RIPPLE).argmax()] * self.step)


def _longest_run(nodes: Integers, count: int) -> int:
    occupied = np.unique(nodes % count)
    gaps = np.flatnonzero(np.diff(occupied, append=occupied[:1] + count) > 1)
    return int(np.diff(gaps, append=gaps[0] + len(occupied)).max()) if len(gaps) else len(occupied)


def _lies_on_nodes(steps: Floats, masses: Floats, count: int, strength: float) -> bool:
    """A few clusters lie on many lattices. So nodes in a row must be taken: a few exactly, or many nearly."""
    nodes = np.round(steps).astype(np.int64)
    cells, close, near = (
        np.bincount(nodes % count, masses * (np.abs(steps - nodes) <= reach), count) for reach in (1, 0.02, 0.15)
    )
    if (strength > 0.99 and _longest_run(nodes, count) >= 3) or _longest_run(
        np.flatnonzero(close > 0.2 * cells), count
    ) >= 5:
        return True
    taken = np.flatnonzero(near > 0.4 * cells)
    occupied = np.count_nonzero(cells)
    return bool(len(taken) > 0.4 * occupied + 2.5 * math.sqrt(occupied)) and _longest_run(taken, count) >= 7


def _lattice(angles: Floats, weights: Floats) -> tuple[int, float] | None:
    """The nodes to a turn, and the angle of one, for the coarsest lattice that holds a fair part of the points."""
    places, masses, _ = merge_equal(np.round(angles[:, None], 6) % math.tau, weights)
    if len(places) < 3:
        return None
    tied = float(masses @ masses)
    top = _USUAL_NODES
    if tied > 1.1 * weights @ weights:
        top = int(np.clip(1.2 * math.tau / np.quantile(np.diff(places[:, 0]), 0.1), top, _MOST_NODES))
    spectrum = math.tau * moments(places, masses, _HARMONICS * (top + 1)).coefficients
    strengths = np.min([np.abs(spectrum[::k][: top + 2]) for k in range(1, _HARMONICS + 1)], axis=0)
    peaks = (strengths[1:-1] >= strengths[:-2]) & (strengths[1:-1] >= strengths[2:])
    chance = max(math.sqrt(tied), 2.5 * math.sqrt(weights @ weights))
    candidates = 1 + np.flatnonzero(peaks & (strengths[1:-1] > np.clip(chance, 0.1, 0.6)))
    for count in candidates[candidates >= 4][:200].tolist():
        if strengths[count - count // 20 : count + count // 20 + 1].max() > strengths[count]:
            continue  # an echo of the density's own spectrum, beside the true lattice
        origin = -float(np.angle(spectrum[count])) / count
        if _lies_on_nodes((places[:, 0] - origin) * count / math.tau, masses, count, strengths[count]):
            return count, origin
    return None


def _repeats(counts: Integers, beside: Integers, nodes: int) -> Integers:
    """For each cell, how many of its rows seem to be one record. `beside` has the counts 2 and 1 before, and after."""
    spikes = counts > (3 if nodes > _COARSE_NODES else 20) * beside.max(axis=0)
    spikes &= (counts > 3) | ~beside.any(axis=0)
    level = np.where(spikes, 0, counts) * (beside.max(axis=0) <= 3 * counts + 3 * np.median(counts))
    usual = int(np.gcd.reduce(counts)) if len(counts) >= 8 else 1
    # In a smooth density, a fourth difference of independent counts has 70 times their variance, which is their mean.
    squares = (np.array([1, -4, -4, 1]) @ beside + 6 * counts)[level > 0] ** 2.0
    if squares.sum() ** 2 > 15 * np.sum(squares**2):
        usual = max(usual, int(squares.sum() / (70 * level.sum()) + 0.25))
    return np.where(spikes, counts, usual)


def _groups(cells: Integers, counts: tuple[int, ...]) -> Integers:
    """A label for each row, which it shares with its repeats. `cells` has a column for each axis of the lattice."""
    keys = np.ravel_multi_index(tuple(cells.T), counts, mode="wrap")
    distinct, first, cell, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    beside = np.zeros((4, len(distinct)), dtype=np.int64)
    for row, shift in enumerate((-2, -1, 1, 2)):
        moved = np.ravel_multi_index((*cells[first, :-1].T, cells[first, -1] + shift), counts, mode="wrap")
        found = np.minimum(np.searchsorted(distinct, moved), len(distinct) - 1)
        beside[row] = sizes[found] * (distinct[found] == moved)
    starts = np.cumsum(sizes) - sizes
    ranks = np.empty(len(keys), dtype=np.int64)
    ranks[np.argsort(cell, kind="stable")] = np.arange(len(keys)) - np.repeat(starts, sizes)
    return np.asarray(starts[cell] + ranks // _repeats(sizes, beside, min(counts))[cell])


def find_rounding(data: Observations) -> Rounding | None:
    """The lattice that the points lie on, if there is one. On the sphere it must also explain most of their ties."""
    if not data.weights.all():
        data = data.take(np.flatnonzero(data.weights))
    locations = data.locations()
    weights = data.weights
    ties = float(np.sum(data.distinct.masses**2)) if data.dimension == 2 else math.inf
    if ties < 1.25 * weights @ weights:
        return None
    lattices = [found for axis in locations.T if (found := _lattice(axis, weights)) is not None]
    if len(lattices) < data.dimension:
        return None
    counts, origins = zip(*lattices, strict=True)
    steps = math.tau / np.array(counts)
    cells = np.round((locations - origins) / steps).astype(np.int64)
    groups = _groups(cells, counts)
    tied = float(np.sum(np.bincount(groups, weights) ** 2))
    if tied > min(0.8 * ties, 0.9 / data.rows_each):
        return None
    scattered = origins + steps * (cells + np.random.default_rng(0).random(cells.shape)[groups] - 0.5)
    scattered[:, :-1] = scattered[:, :-1].clip(0, math.pi)
    spread = replace(data, angles=observations_of(points_at(scattered)).angles, vectors=())
    if is_sorted(locations[:: data.rows_each]):  # which would no longer show, and says nothing of time
        spread = spread.take(np.random.default_rng(0).permutation(len(spread)))
    return Rounding(min(counts), spread, tied, groups)
