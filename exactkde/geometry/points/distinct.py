"""Points merged into their distinct places, and how far each place is from those round it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.threads import thread_count
from ...core.types import Floats, Integers
from ..spaces.locations import canonical, merge_equal, unit_vectors


class Distinct(NamedTuple):
    """Canonical `locations`, the total weight at each, and the place of each row."""

    locations: Floats
    masses: Floats
    place_of: Integers

    @classmethod
    def of(cls, locations: Floats, weights: Floats) -> Distinct:
        """From a location and a weight for each row."""
        return cls(*merge_equal(canonical(locations), weights))


def neighbor_distances(vectors: Floats, masses: Floats, ranks: Sequence[int], wanted: Integers) -> Floats:
    """A row for each k in `ranks`: the angle from each `wanted` one of some distinct places to its k-th nearest other.

    Places of no mass are nobody's neighbours. Where there are too few, the angle is infinite.
    """
    from scipy.spatial import KDTree

    counted = masses > 0
    tree = KDTree(vectors[counted], balanced_tree=False, compact_nodes=False)  # twice as fast to build
    distances = np.empty((len(ranks), len(wanted)))
    for rows, itself in ((counted[wanted], 1), (~counted[wanted], 0)):
        chords, _ = tree.query(vectors[wanted[rows]], [rank + itself for rank in ranks], workers=thread_count())
        angles = 2 * np.arcsin(np.minimum(chords / 2, 1))
        distances[:, rows] = np.where(np.isinf(chords), np.inf, angles).T
    return distances


def row_spacings(distinct: Distinct, locations: Floats, rank: int) -> Floats:
    """For each row, at these unrounded `locations`, the angle to the nearest other place of this rank."""
    unrounded = np.empty_like(distinct.locations)
    unrounded[distinct.place_of] = locations
    distances = neighbor_distances(unit_vectors(unrounded), distinct.masses, [rank], np.arange(len(unrounded)))
    return np.asarray(distances[0, distinct.place_of])
