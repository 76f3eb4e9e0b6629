"""HEALPix's twelve faces, whose coordinates keep area (Gorski and others, 2005)."""

from __future__ import annotations

import math

import numpy as np

from ...core.types import Floats, Integers

_FACE_ROWS = np.repeat([2, 3, 4], 4)
_FACE_COLUMNS = np.array([1, 3, 5, 7, 0, 2, 4, 6, 1, 3, 5, 7])


def _rows(faces: Integers, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """From 0 at the north pole to 4 at the south, and that from the nearer pole, up to 1 where the caps end."""
    rows = _FACE_ROWS[faces] - x - y
    return rows, np.clip(np.minimum(rows, 4 - rows), 1e-300, 1)


def face_locations(faces: Integers, x: Floats, y: Floats) -> Floats:
    """Colatitude and longitude for shares x and y of the way across a face."""
    rows, from_pole = _rows(faces, x, y)
    polar = 2 * np.arcsin(from_pole / math.sqrt(6))
    polar = np.where(rows < 2, polar, math.pi - polar)
    theta = np.where(from_pole < 1, polar, np.arccos(np.clip((2 - rows) * 2 / 3, -1, 1)))
    phi = math.pi / 4 * (_FACE_COLUMNS[faces] + (x - y) / from_pole)
    return np.stack([theta, phi % math.tau], axis=-1)


def face_velocities(faces: Integers, x: Floats, y: Floats, sines: Floats, way: Integers) -> tuple[Floats, Floats]:
    """How fast a place moves south and east as x grows (`way` 1) or y does (-1). `sines` are of its colatitude."""
    rows, from_pole = _rows(faces, x, y)
    widening = np.sign(rows - 2) * (from_pole < 1)  # the derivative of `from_pole`
    southward = -2 / 3 * from_pole / sines  # as cos(theta) grows by 2 / 3 of `from_pole`
    eastward = math.pi / 4 * (way - (x - y) * widening / from_pole) / from_pole * sines
    return southward, eastward
