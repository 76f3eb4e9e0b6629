"""How far each point is from the places round it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.threads import thread_count
from ...core.types import Floats
from ..spaces.locations import canonical, merge_equal, unit_vectors


def neighbor_distances(locations: Floats, weights: Floats, ranks: Sequence[int]) -> Floats:
    """A row for each k in `ranks`: the angle from each point to its k-th nearest other place.

    Points at one place count once, and points of no weight are no place. Where there are too few, it is infinite.
    """
    from scipy.spatial import KDTree

    places, masses, place_of = merge_equal(canonical(locations), weights)
    exact = np.empty_like(places)
    exact[place_of] = locations  # unrounded
    vectors, counted = unit_vectors(exact), masses > 0
    tree, distances = KDTree(vectors[counted]), np.empty((len(ranks), len(places)))
    for rows, itself in ((counted, 1), (~counted, 0)):
        chords, _ = tree.query(vectors[rows], [rank + itself for rank in ranks], workers=thread_count())
        distances[:, rows] = np.where(np.isinf(chords), np.inf, 2 * np.arcsin(np.minimum(chords / 2, 1))).T
    return distances[:, place_of]
