"""Local maxima: found by the survey, then polished by Newton's method in the tangent plane."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Floats, Mask
from ...densities.density import Density, Rough
from ...geometry.spaces.locations import locations_of, unit_vectors

_MAX_STEPS = 60


class _Stage(NamedTuple):
    """In units of a kernel's width: the spacing of the central differences, and the step at which a climb ends."""

    difference: float
    least_step: float


# The spacing is about the fourth root of the values' error, which balances the two errors of a second difference.
_ROUGHLY = _Stage(5e-2, 1e-2)
_FINELY = _Stage(2e-3, 1e-5)


def _tangents(vectors: Floats) -> Floats:
    """Orthonormal tangent axes at each unit vector, shaped (point, axis, coordinate)."""
    return np.asarray(np.linalg.svd(vectors[:, None, :])[2][:, 1:])


def _derivatives(density: Rough, vectors: Floats, axes: Floats, size: float) -> tuple[Floats, Floats]:
    """The gradient and Hessian in units of `axes`, by central differences."""
    dimension = axes.shape[1]
    offsets = size * np.array(list(product((-1, 0, 1), repeat=dimension)))
    nodes = (vectors[:, None] + offsets @ axes).reshape(-1, dimension + 1)
    f = density.at(locations_of(nodes)).reshape(-1, *[3] * dimension)
    if dimension == 1:
        return (f[:, 2:] - f[:, :1]) / (2 * size), np.diff(f, 2)[:, None] / size**2
    gradient = np.stack([f[:, 2, 1] - f[:, 0, 1], f[:, 1, 2] - f[:, 1, 0]], axis=1) / (2 * size)
    mixed = (f[:, 2, 2] - f[:, 2, 0] - f[:, 0, 2] + f[:, 0, 0])[:, None] / 4
    hessian = np.hstack([np.diff(f[:, :, 1], 2), mixed, mixed, np.diff(f[:, 1, :], 2)]) / size**2
    return gradient, hessian.reshape(-1, 2, 2)


def _climb(density: Rough, vectors: Floats, widths: Floats, stage: _Stage) -> Mask:
    """Move each vector uphill in place, at most its own width a step. Say which are not still striding up a slope."""
    moving = np.arange(len(vectors))
    last_steps = np.zeros_like(vectors)
    reaches = np.ones((len(vectors), 1))
    for _ in range(_MAX_STEPS):
        axes = _tangents(vectors[moving]) * widths[moving, None, None]
        gradient, hessian = _derivatives(density, vectors[moving], axes, stage.difference)
        bends, directions = np.linalg.eigh(hessian)
        # Absolute curvatures keep the step uphill; the floor keeps it finite along a ridge.
        bends = np.maximum(np.abs(bends), 1e-3 * np.abs(bends).max(axis=1, keepdims=True) + 1e-300)
        newton = np.einsum("pij,pj->pi", directions, np.einsum("pij,pi->pj", directions, gradient) / bends)
        length = np.linalg.norm(newton, axis=1, keepdims=True)
        step = np.einsum("pa,pac->pc", newton, axes)
        reaches[moving[np.sum(step * last_steps[moving], axis=1) < 0]] /= 2  # it overshot
        last_steps[moving] = step * reaches[moving] / np.maximum(length, reaches[moving])
        vectors[moving] += last_steps[moving]
        vectors[moving] /= np.linalg.norm(vectors[moving], axis=1, keepdims=True)
        striding = moving[(length > 1)[:, 0] & (reaches[moving, 0] == 1)]
        moving = moving[np.minimum(length, reaches[moving])[:, 0] > stage.least_step]
        if not len(moving):
            break
    return ~np.isin(np.arange(len(vectors)), striding)


def _peaks(density: Rough, vectors: Floats, widths: Floats, stage: _Stage, min_height: float) -> tuple[Floats, Floats]:
    """Where climbs from these places end, the highest first, and their widths."""
    arrived = _climb(density, vectors, widths, stage)
    if arrived.any():
        vectors = vectors[arrived]
        widths = widths[arrived]
    heights = density.at(locations_of(vectors))
    order = np.argsort(-heights, kind="stable")
    order = order[heights[order] >= min_height * heights.max()]
    return vectors[order], widths[order]


def _are_first(vectors: Floats, widths: Floats, axial: bool) -> Mask:
    """Which peaks are not an earlier one again."""
    from scipy.spatial import KDTree

    ends = np.vstack([vectors, -vectors]) if axial else vectors
    beside = KDTree(ends).query_ball_point(vectors, np.minimum(widths / 10, 0.005))
    firsts = [min(other % len(vectors) for other in rows) for rows in beside]
    return np.asarray(np.array(firsts) == np.arange(len(vectors)))


def find_modes(density: Density, min_height: float, axial: bool) -> Floats:
    """The maxima of at least `min_height` times the highest, the highest first. An axis is given once."""
    starts, widths = density.survey.summits(min_height)
    if not len(starts):
        raise InputError("the density is uniform, so it has no modes: fit with a smaller bandwidth")
    vectors, widths = _peaks(density.rough, unit_vectors(starts), widths, _ROUGHLY, 0.99 * min_height)
    distinct = _are_first(vectors, widths, axial)
    vectors, widths = _peaks(density, vectors[distinct], widths[distinct], _FINELY, min_height)
    return locations_of(vectors[_are_first(vectors, widths, axial)])
