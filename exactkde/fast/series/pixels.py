"""Integrals over HEALPix pixels that span many waves, from the flux through their sides, as in `polygons`."""

from __future__ import annotations

import math

import numpy as np

from ...core.progress import track
from ...core.types import Complexes, Floats
from ...geometry.spaces.healpix import face_locations, face_velocities
from ..waves import blocks, gauss_rule
from . import harmonics
from .polygons import NODES, PANEL_PHASE, inverse_laplacian

_FASTEST = 1.5  # radians on the sphere for each unit of a face's coordinate, at most
_BLOCK = 2**22  # nodes in one transform


def _fluxes(potential: Complexes, degree: int, nside: int) -> Floats:
    """Towards greater y through the sides along x, then the reverse. Each has the axes (face, across, along)."""
    panels = math.ceil(_FASTEST * (degree + 1) / nside / PANEL_PHASE)
    nodes, weights = gauss_rule(NODES)
    shares = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel()
    weights = np.tile(weights, panels) / (2 * panels * nside)
    fluxes = np.empty((2, 12, nside + 1, nside))
    for sides in track(list(blocks(fluxes.size, _BLOCK // len(shares))), "Pixels"):
        turned, faces, across, along = (
            each[:, None] for each in np.unravel_index(np.arange(fluxes.size)[sides], fluxes.shape)
        )
        x = np.where(turned, across, along + shares) / nside
        y = np.where(turned, along + shares, across) / nside
        locations = face_locations(faces, x, y)
        southward, eastward = face_velocities(faces, x, y, np.sin(locations[..., 0]), 1 - 2 * turned)
        to_south, to_east = harmonics.gradients(potential, degree, locations.reshape(-1, 2)).reshape(2, *x.shape)
        leftward = to_east * southward - to_south * eastward
        fluxes.reshape(-1)[sides] = (leftward * (1 - 2 * turned)) @ weights
    return fluxes


def pixel_integrals(alm: Complexes, degree: int, nside: int) -> Floats:
    """With the axes (face, x, y), for a function of mass 1."""
    through_x, through_y = np.diff(_fluxes(inverse_laplacian(alm, degree), degree, nside), axis=2)
    return np.asarray(1 / (12 * nside**2) + through_x.transpose(0, 2, 1) + through_y)
