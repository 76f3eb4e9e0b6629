"""Positions as rows of float angles in radians: (theta) on the circle, (colatitude, longitude) on the sphere."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats, Integers


def unit_vectors(locations: Floats) -> Floats:
    """Cartesian rows for rows of angles, on either space."""
    cos, sin = np.cos(locations).T, np.sin(locations).T
    if len(cos) == 1:
        return np.stack([cos[0], sin[0]], axis=-1)
    return np.stack([sin[0] * cos[1], sin[0] * sin[1], cos[0]], axis=-1)


def locations_of(vectors: Floats) -> Floats:
    """Rows of angles for Cartesian rows of any length: the inverse of `unit_vectors`."""
    x, y, *z = vectors.T
    around = np.arctan2(y, x) % math.tau
    return np.stack([np.arctan2(np.hypot(x, y), z[0]), around] if z else [around], axis=-1)


def merge_equal(locations: Floats, weights: Floats) -> tuple[Floats, Floats, Integers]:
    """Distinct rows, the total weight of each, and which one each original row went to."""
    keys = locations[:, 0] if locations.shape[1] == 1 else locations[:, 0] + 1j * locations[:, 1]
    _, first, group, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    # reduceat sums pairwise; bincount's running sum would lose count * epsilon.
    totals = np.add.reduceat(weights[np.argsort(group, kind="stable")], np.cumsum(counts) - counts)
    return locations[first], totals, group
