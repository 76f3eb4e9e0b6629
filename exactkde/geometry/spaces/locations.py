"""Positions as rows of float angles in radians: (theta) on the circle, (colatitude, longitude) on the sphere."""

from __future__ import annotations

import math

import numpy as np

from ...core.types import Floats, Integers


def unit_vectors(locations: Floats) -> Floats:
    """Cartesian rows for rows of angles, on either space."""
    cos = np.cos(locations).T
    sin = np.sin(locations).T
    if len(cos) == 1:
        return np.stack([cos[0], sin[0]], axis=-1)
    return np.stack([sin[0] * cos[1], sin[0] * sin[1], cos[0]], axis=-1)


def locations_of(vectors: Floats) -> Floats:
    """Rows of angles for Cartesian rows of any length: the inverse of `unit_vectors`."""
    x, y, *z = vectors.T
    around = np.arctan2(y, x) % math.tau
    return np.stack([np.arctan2(np.hypot(x, y), z[0]), around] if z else [around], axis=-1)


def canonical(locations: Floats) -> Floats:
    """Locations in which the same place is the same floats: 0 and 360 degrees, or a pole's longitudes."""
    locations = np.round(locations, 12).clip(0, [math.pi, math.tau][-locations.shape[1] :])
    locations[locations[:, -1] > math.tau - 1e-12, -1] = 0
    if locations.shape[1] == 2:
        locations[np.sin(locations[:, 0]) < 1e-12, 1] = 0
    return locations


def is_sorted(locations: Floats) -> bool:
    """Whether the order is by position: some angle only rises or only falls, but for one wrap.

    Or the order is by a coordinate of another frame, as a star catalogue's is. Its stretches then move on smoothly.
    """
    steps = np.diff(locations, axis=0)
    rises = (steps > 0).sum(axis=0)
    falls = (steps < 0).sum(axis=0)
    monotonic = ((np.minimum(rises, falls) <= 1) & (rises + falls > 3)).any()
    if monotonic or locations.shape[1] == 1:
        return bool(monotonic)
    if len(locations) < 480:
        return False
    means = np.array([each.mean(axis=0) for each in np.array_split(unit_vectors(locations), 48)])
    near, far = (np.linalg.norm(means[lag:] - means[:-lag], axis=1) for lag in (1, 12))
    return bool(np.quantile(near, 0.9) < 0.5 * np.quantile(far, 0.1))


def angles_between(vectors: Floats, centre: Floats) -> Floats:
    """The angle from each unit vector to another, accurate from 0 to pi."""
    return np.asarray(2 * np.arctan2(*(np.linalg.norm(vectors + sign * centre, axis=-1) for sign in (-1, 1))))


def moved(locations: Floats, distances: Floats, bearings: Floats) -> Floats:
    """Where great circles lead. A bearing turns from south to east, and on the circle only its sine's sign counts."""
    if locations.shape[1] == 1:
        return (locations + np.copysign(distances, np.sin(bearings))[:, None]) % math.tau
    south = unit_vectors(locations + np.array([math.pi / 2, 0]))
    east = unit_vectors(locations * [0, 1] + math.pi / 2)
    heading = np.cos(bearings)[:, None] * south + np.sin(bearings)[:, None] * east
    return locations_of(np.cos(distances)[:, None] * unit_vectors(locations) + np.sin(distances)[:, None] * heading)


def merge_equal(locations: Floats, weights: Floats) -> tuple[Floats, Floats, Integers]:
    """Distinct rows, the total weight of each, and which one each original row went to."""
    keys = locations[:, 0] if locations.shape[1] == 1 else locations[:, 0] + 1j * locations[:, 1]
    _, first, group, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    # reduceat sums pairwise; bincount's running sum would lose count * epsilon.
    totals = np.add.reduceat(weights[np.argsort(group, kind="stable")], np.cumsum(counts) - counts)
    return locations[first], totals, group
