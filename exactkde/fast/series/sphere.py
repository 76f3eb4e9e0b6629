"""A density on the sphere as harmonic coefficients, in the convention of `harmonics`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...core.progress import track
from ...core.types import Complexes, Floats
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.shapes import Disc, Rectangle
from . import harmonics
from .boxes import ColatitudeSeries, box_indicator
from .indices import degrees_of, starts
from .polygons import polygon_indicator, polygon_integrals


class SphereSeries:
    """A real function on the sphere with no harmonics above `degree`."""

    def __init__(self, coefficients: Complexes, degree: int) -> None:
        self.coefficients = coefficients
        self.degree = degree

    def __reduce__(self) -> tuple[Any, ...]:
        return SphereSeries, (self.coefficients, self.degree)  # without the cached table

    @classmethod
    def of_masses(cls, locations: Floats, weights: Floats, degree: int) -> SphereSeries:
        """The series of point masses: the data's moments."""
        return cls(harmonics.moments(locations, weights, degree), degree)

    def filtered(self, multipliers: Floats) -> SphereSeries:
        """The series times one multiplier per degree, cut where they end."""
        degree = len(multipliers) - 1
        offsets = starts(self.degree)[: degree + 1].tolist()
        kept = self.coefficients
        if degree < self.degree:
            kept = np.concatenate([kept[start + m : start + degree + 1] for m, start in enumerate(offsets)])
        return SphereSeries(kept * np.concatenate([multipliers[m:] for m in range(degree + 1)]), degree)

    def power(self) -> Floats:
        """Each degree's share of the integral of f squared."""
        squares = self.coefficients.real**2 + self.coefficients.imag**2
        return np.asarray(2 * np.bincount(degrees_of(self.degree), squares) - squares[: self.degree + 1])

    def at(self, locations: Floats) -> Floats:
        """Values at rows of colatitude and longitude."""
        return harmonics.values(self.coefficients, self.degree, locations)

    def on_grid(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        """Values with a row for each colatitude, at `count` longitudes `step` apart."""
        return harmonics.around_rings(harmonics.to_rings(self.coefficients, self.degree, theta), first, step, count)

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        """Integrals over the cells of side `step` centred on the nodes of `on_grid`."""
        across = step * np.sinc(np.arange(self.degree + 1) * step / (2 * np.pi))
        if len(theta) > self.degree + 1 and abs(len(theta) * step - np.pi) < 1e-14:
            rings = self._by_colatitude.all_bands(len(theta), across)[:: 1 if theta[0] < theta[-1] else -1]
        else:
            rings = self._by_colatitude.bands(theta, np.full(len(theta), step / 2), np.sin(theta)) * across
        return harmonics.around_rings(rings, first, step, count)

    @cached_property
    def _by_colatitude(self) -> ColatitudeSeries:
        return ColatitudeSeries(self.coefficients, self.degree)

    def integrals(self, shapes: Sequence[Any]) -> Floats:
        """The integral over each rectangle, disc or outline. Shapes of one kind are done together."""
        results = np.empty(len(shapes))
        kinds = list(map(type, shapes))
        for kind in set(kinds):
            rows = [row for row, each in enumerate(kinds) if each is kind]
            alike = [shapes[row] for row in rows]
            if kind is Rectangle:
                results[rows] = self._by_colatitude.boxes(np.array([box.floats for box in alike]))
            elif kind is Disc:
                results[rows] = self._cap_integrals(alike)
            else:
                results[rows] = polygon_integrals(self.coefficients, self.degree, alike)
        return results

    def _cap_integrals(self, caps: Sequence[Disc]) -> Floats:
        radii = np.array([float(cap.radius) for cap in caps])
        centres = np.array([cap.location for cap in caps])
        results = np.empty(len(caps))
        for radius in track(np.unique(radii), "Caps"):
            rows = radii == radius
            results[rows] = self.filtered(harmonics.cap_multipliers(radius, self.degree)).at(centres[rows])
        return results

    @classmethod
    def of_indicator(cls, shape: Rectangle | Disc | Outline, degree: int) -> SphereSeries:
        """The series of the function that is 1 on a shape."""
        if isinstance(shape, Disc):
            centre = cls.of_masses(shape.location[None], np.ones(1), degree)
            return centre.filtered(harmonics.cap_multipliers(float(shape.radius), degree))
        if isinstance(shape, Rectangle):
            return cls(box_indicator(shape.floats, degree), degree)
        return cls(polygon_indicator(shape, degree), degree)
