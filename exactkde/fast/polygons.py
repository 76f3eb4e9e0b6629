"""Integrals over polygons, by the divergence theorem.

If the Laplacian of u is f less its mean, the integral of f is its mean times the area, plus the flux of
grad u through the boundary.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..core.types import Complexes, Floats, Integers
from ..geometry.locations import locations_of
from ..geometry.outlines import Outline
from . import harmonics
from .indices import degrees_of

# A 12-point Gauss rule integrates a wave that turns by 8 radians to about 1e-16.
_NODES, _PANEL_PHASE = 12, 8.0
_Y00 = 1 / math.sqrt(4 * math.pi)


def _gauss_nodes(lengths: Floats, degree: int) -> tuple[Integers, Floats, Floats]:
    """For each node: its edge, the share of the edge before it, and its weight on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    panels = np.ceil(lengths * (degree + 1) / _PANEL_PHASE).astype(np.int64)
    edge = np.repeat(np.arange(len(lengths)), panels)
    before = np.arange(len(edge)) - np.repeat(np.cumsum(panels) - panels, panels)
    count = panels[edge, None]
    shares = (before[:, None] + (nodes + 1) / 2) / count
    return np.repeat(edge, _NODES), shares.ravel(), (weights / 2 / count).ravel()


def _boundary(polygon: Outline, degree: int) -> tuple[Floats, Floats]:
    """Locations on the boundary, and two rows (south, east) of outward normals times quadrature weights."""
    starts, ends = polygon.edges  # the inside is on the left
    if starts.shape[1] == 2:  # longitude and latitude
        starts, steps = np.radians(starts), np.radians(ends - starts)
        edge, share, weight = _gauss_nodes(np.hypot(*steps.T), degree)
        lon, lat = (starts[edge] + share[:, None] * steps[edge]).T
        locations = np.stack([np.clip(math.pi / 2 - lat, 0, math.pi), lon % math.tau], axis=1)
        return locations, weight * np.stack([np.cos(lat) * steps[edge, 0], steps[edge, 1]])
    poles = np.cross(starts, ends - starts)
    sines = np.linalg.norm(poles, axis=1)
    lengths = np.arctan2(sines, np.sum(starts * ends, axis=1))
    edge, share, weight = _gauss_nodes(lengths, degree)
    inward, angle = poles[edge] / sines[edge, None], (share * lengths[edge])[:, None]
    locations = locations_of(starts[edge] * np.cos(angle) + np.cross(inward, starts[edge]) * np.sin(angle))
    (theta, phi), (x, y, z) = locations.T, inward.T
    south = np.cos(theta) * (x * np.cos(phi) + y * np.sin(phi)) - z * np.sin(theta)
    return locations, -weight * lengths[edge] * np.stack([south, y * np.cos(phi) - x * np.sin(phi)])


def _inverse_laplacian(alm: Complexes, degree: int) -> Complexes:
    l = degrees_of(degree)
    return np.asarray(-alm / np.maximum(l * (l + 1), 1))  # the gradient ignores l = 0


def polygon_integrals(alm: Complexes, degree: int, polygons: Sequence[Outline]) -> Floats:
    """The integral over each polygon, all from one transform."""
    means: Floats = alm[0].real * _Y00 * np.array([polygon.area for polygon in polygons])
    if not degree:
        return means
    locations, normals = zip(*(_boundary(polygon, degree) for polygon in polygons), strict=True)
    gradients = harmonics.gradients(_inverse_laplacian(alm, degree), degree, np.concatenate(locations))
    flux = np.sum(gradients * np.concatenate(normals, axis=1), axis=0)
    return means + np.add.reduceat(flux, np.cumsum([0, *map(len, locations[:-1])]))


def polygon_indicator(polygon: Outline, degree: int) -> Complexes:
    """The coefficients of the function that is 1 on a polygon."""
    alm = np.zeros(1, dtype=np.complex128)
    if degree:
        alm = _inverse_laplacian(harmonics.gradient_moments(*_boundary(polygon, degree), degree), degree)
    alm[0] = polygon.area * _Y00
    return alm
