"""Integrals over polygons, by the divergence theorem.

If the Laplacian of u is f less its mean, the integral of f is its mean times the area, plus the flux of
grad u through the boundary.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.types import Complexes, Floats
from ...geometry.regions.polygons.outlines import Outline, panels
from ...geometry.spaces.locations import locations_of
from . import harmonics
from .indices import degrees_of

# A 12-point Gauss rule integrates a wave that turns by 8 radians to about 1e-16.
NODES = 12
PANEL_PHASE = 8.0
_Y00 = 1 / math.sqrt(4 * math.pi)


def _boundary(polygon: Outline, degree: int) -> tuple[Floats, Floats]:
    """Locations on the boundary, and two rows (south, east) of outward normals times quadrature weights."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    edges, middles, halves = panels(np.ceil(polygon.lengths()[1] * (degree + 1) / PANEL_PHASE).astype(np.int64))
    vectors, inward = polygon.trace(np.repeat(edges, NODES), (middles[:, None] + halves[:, None] * nodes).ravel())
    locations = locations_of(vectors)
    theta, phi = locations.T
    x, y, z = inward.T
    south = np.cos(theta) * (x * np.cos(phi) + y * np.sin(phi)) - z * np.sin(theta)
    east = y * np.cos(phi) - x * np.sin(phi)
    return locations, -np.outer(halves, weights).ravel() * np.stack([south, east])


def inverse_laplacian(alm: Complexes, degree: int) -> Complexes:
    """The u whose flux gives the integrals."""
    l = degrees_of(degree)
    return np.asarray(-alm / np.maximum(l * (l + 1), 1))  # the gradient ignores l = 0


def polygon_integrals(alm: Complexes, degree: int, polygons: Sequence[Outline]) -> Floats:
    """The integral over each polygon, all from one transform."""
    means: Floats = alm[0].real * _Y00 * np.array([polygon.area for polygon in polygons])
    if not degree or not any(len(polygon.edges[0]) for polygon in polygons):
        return means
    locations, normals = zip(*(_boundary(polygon, degree) for polygon in polygons), strict=True)
    gradients = harmonics.gradients(inverse_laplacian(alm, degree), degree, np.concatenate(locations))
    flux = np.sum(gradients * np.concatenate(normals, axis=1), axis=0)
    return means + np.bincount(np.repeat(np.arange(len(polygons)), list(map(len, locations))), flux, len(polygons))


def polygon_indicator(polygon: Outline, degree: int) -> Complexes:
    """The coefficients of the function that is 1 on a polygon."""
    alm = np.zeros((degree + 1) * (degree + 2) // 2, dtype=np.complex128)
    if degree and len(polygon.edges[0]):
        alm = inverse_laplacian(harmonics.gradient_moments(*_boundary(polygon, degree), degree), degree)
    alm[0] = polygon.area * _Y00
    return alm
