"""Map projections, between rows of (colatitude, longitude) and the plane. NaN is out of sight."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Polynomial

from ..core.types import Floats
from ..geometry.spaces.locations import locations_of, unit_vectors

_HEIGHT = Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
_M = math.sqrt(3) / 2


@dataclass(frozen=True)
class EqualEarth:
    """The equal-area projection of Savric, Patterson and Jenny (2019), centred on longitude `lon` in radians."""

    lon: float

    def forward(self, locations: Floats) -> Floats:
        """Rows of (x, y)."""
        angle = np.arcsin(_M * np.cos(locations[:, 0]))
        east = (locations[:, 1] - self.lon + math.pi) % math.tau - math.pi
        return np.stack([east * np.cos(angle) / (_M * _HEIGHT.deriv()(angle)), _HEIGHT(angle)], axis=1)

    def inverse(self, xy: Floats) -> Floats:
        """Rows of (colatitude, longitude)."""
        angles = np.linspace(-math.pi / 3, math.pi / 3, 20_001)
        angle = np.interp(xy[:, 1], _HEIGHT(angles), angles)
        east = xy[:, 0] * _M * _HEIGHT.deriv()(angle) / np.cos(angle)
        return np.stack([np.arccos(np.clip(np.sin(angle) / _M, -1, 1)), (east + self.lon) % math.tau], axis=1)

    def outline(self, lat: tuple[float, float] = (-90, 90)) -> Floats:
        """The edge of the map between two latitudes, in degrees."""
        theta = np.radians(90 - np.linspace(lat[1], lat[0], 181))
        east = self.forward(np.stack([theta, np.full(181, self.lon + math.pi - 1e-9)], axis=1))
        return np.vstack([east, east[::-1] * [-1, 1], east[:1]])


@dataclass(frozen=True)
class Globe:
    """The orthographic projection, seen from above colatitude `theta` and longitude `lon`."""

    theta: float
    lon: float

    def axes(self) -> Floats:
        """East, north and up."""
        quarter = math.pi / 2
        return unit_vectors(
            np.array([[quarter, self.lon + quarter], [self.theta - quarter, self.lon], [self.theta, self.lon]])
        )

    def forward(self, locations: Floats) -> Floats:
        """Rows of (x, y)."""
        seen = unit_vectors(locations) @ self.axes().T
        return np.where(seen[:, 2:] >= 0, seen[:, :2], np.nan)

    def inverse(self, xy: Floats) -> Floats:
        """Rows of (colatitude, longitude). Beyond the rim, the rim's."""
        up = np.sqrt(np.maximum(1 - np.sum(xy**2, axis=1, keepdims=True), 0))
        return locations_of(np.hstack([xy, up]) @ self.axes())

    def outline(self) -> Floats:
        """The rim."""
        return unit_vectors(np.linspace(0, math.tau, 361)[:, None])


@dataclass(frozen=True)
class Regional(Globe):
    """Lambert's azimuthal equal-area projection, which keeps the shapes of a region round its centre."""

    def forward(self, locations: Floats) -> Floats:
        """Rows of (x, y)."""
        seen = unit_vectors(locations) @ self.axes().T
        return np.where(seen[:, 2:] >= -0.5, seen[:, :2] * np.sqrt(2 / np.maximum(1 + seen[:, 2:], 0.5)), np.nan)

    def inverse(self, xy: Floats) -> Floats:
        """Rows of (colatitude, longitude)."""
        squares = np.minimum(np.sum(xy**2, axis=1, keepdims=True), 4)
        return locations_of(np.hstack([xy * np.sqrt(1 - squares / 4), 1 - squares / 2]) @ self.axes())


@dataclass(frozen=True)
class Net(Globe):
    """Schmidt's equal-area net of the lower hemisphere, seen from above. Longitude runs clockwise from the top."""

    theta: float = math.pi
    lon: float = 0.0

    def forward(self, locations: Floats) -> Floats:
        """Rows of (x, y), within the unit circle."""
        theta, trend = locations.T
        radius = np.where(theta >= math.pi / 2 - 1e-9, math.sqrt(2) * np.cos(theta / 2), np.nan)
        return np.stack([radius * np.sin(trend), radius * np.cos(trend)], axis=1)

    def inverse(self, xy: Floats) -> Floats:
        """Rows of (colatitude, longitude)."""
        theta = 2 * np.arccos(np.minimum(np.hypot(*xy.T) / math.sqrt(2), 1))
        return np.stack([theta, np.arctan2(*xy.T) % math.tau], axis=1)


Projection: TypeAlias = EqualEarth | Globe
