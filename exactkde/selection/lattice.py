"""How fine the data are: the lattice that they were rounded to, as nearly all real angles are."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.types import Floats, Integers
from ..fast.series.moments import moments
from ..geometry.spaces.locations import merge_equal
from .chance import FALSE_ALARMS, beyond_luck

_USUAL_NODES = 2**11  # always looked for: the 1,440 minutes of a day, with half an octave to spare
_MOST_NODES = 2**17  # likewise for its seconds
_MANY_TIES = 1.25  # pairs of equal rows for each row. Fewer can be taken for repeats: h goes as 1.25**(1 / 9) at most
_LEAST_SHARE = 0.1  # of the rows, on a lattice that others are off
_HALF_OCTAVE = math.sqrt(2)


class Lattice(NamedTuple):
    """For each angle, the nodes to a turn and where one lies. An axis on the circle comes round in half a turn."""

    counts: tuple[int, ...]
    origins: Floats
    turn: float

    @property
    def steps(self) -> Floats:
        """In radians."""
        return np.asarray(self.turn / np.array(self.counts))

    @property
    def nodes(self) -> int:
        """To a whole turn of the coarser angle."""
        return round(math.tau / float(self.steps.max()))

    @property
    def last_degree(self) -> int:
        """Beyond it, the spectrum is the lattice's."""
        return (self.nodes - 1) // 2

    def cells(self, locations: Floats) -> Integers:
        """Each location's nearest node, by its number along each angle."""
        return np.asarray(np.round((locations - self.origins) / self.steps).astype(np.int64) % self.counts)

    def snapped(self, locations: Floats) -> Floats:
        """Each location's nearest node."""
        nodes = self.origins + self.steps * np.round((locations - self.origins) / self.steps)
        nodes[:, -1] = (self.origins + self.steps * self.cells(locations))[:, -1] % self.turn
        return np.asarray(nodes)


def _lies_on_nodes(positions: Floats, masses: Floats, count: int) -> bool:
    """Whether most cells' heaviest places are nearer their nodes than luck allows. `positions` are in steps."""
    shuffled = np.random.default_rng(0).permutation(len(masses))  # so that equal masses favour no side of a cell
    positions = positions[shuffled[np.argsort(-masses[shuffled], kind="stable")]]
    nodes = np.round(positions)
    cells, heaviest = np.unique(nodes % count, return_index=True)
    if len(cells) < 3 or np.diff(cells).min() > 1:  # with no two cells in a row, the step limits nothing
        return False
    half = len(cells) // 2
    offset = np.sort(np.abs(positions - nodes)[heaviest])[half]
    others = len(cells) - 1  # one is spent on the origin
    return beyond_luck(half / others, 2 * offset, others, count**2)  # as the sum of 1 / count**2 is below 1


def _along(angles: Floats, masses: Floats, noise: float, has_ties: bool) -> tuple[int, float] | None:
    """The nodes to a turn and the angle of one, for the coarsest lattice of these rising angles.

    The spectrum of a lattice of N nodes comes back at degree N, higher than its echoes on either side.
    """
    top = _USUAL_NODES
    if has_ties:
        gaps = np.diff(angles)
        least = gaps[gaps > math.tau / _MOST_NODES].min(initial=math.tau)
        top = int(np.clip(_HALF_OCTAVE * math.tau / least, top, _MOST_NODES))
    spectrum = math.tau * moments(angles[:, None], masses, top).coefficients
    strengths = np.abs(spectrum)
    # By luck, a squared strength is exponential with the mean `noise`.
    weakest = max(_LEAST_SHARE, math.sqrt(-noise * math.log(FALSE_ALARMS)))
    edges = np.round(_HALF_OCTAVE ** np.arange(4, 2 * math.log2(top) + 1)).astype(int).tolist()
    for start, end in pairwise(edges):
        count = start + int(strengths[start : end + 1].argmax())
        around = strengths[math.ceil(count / _HALF_OCTAVE) : int(count * _HALF_OCTAVE) + 1]
        if strengths[count] < max(weakest, around.max()):
            continue
        origin = -float(np.angle(spectrum[count])) / count
        if _lies_on_nodes((angles - origin) * count / math.tau, masses, count):
            return count, origin
    return None


def find_lattice(places: Floats, masses: Floats, noise: float, ends: int) -> Lattice | None:
    """Of distinct places in rising order, if they lie on one. `noise` is the sum of the squares of the rows' weights.

    On the sphere, only a lattice that makes many ties is looked for.
    """
    has_ties = float(masses @ masses) > _MANY_TIES * noise
    if places.shape[1] == 1:
        laps = ends
        found = [_along(places[:, 0] * laps, masses, noise, has_ties)]
    elif has_ties:
        laps = 1
        merged = (merge_equal(angles[:, None], masses) for angles in places.T)
        found = [_along(angles[:, 0], totals, noise, has_ties) for angles, totals, _ in merged]
    else:
        return None
    if None in found:
        return None
    counts, origins = zip(*filter(None, found), strict=True)
    return Lattice(counts, np.array(origins) / laps, math.tau / laps)
