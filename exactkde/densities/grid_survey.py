"""The `Survey` of a series: its values on a fine grid."""

from __future__ import annotations

import math
from functools import cached_property

import ducc0
import numpy as np

from ..core.limits import check_memory
from ..core.types import Floats, Integers
from ..fast.series.moments import Harmonics
from .levels import level_set, runs_above

_FINE_NODES = 2**18


class GridSurvey:
    """`values` at the centres of cells `step` radians wide, with a row per colatitude (one on the circle)."""

    def __init__(self, series: Harmonics, dimension: int) -> None:
        self.series = series
        if dimension == 2:
            # Eight nodes to the shortest wave, falling to four where that would take gigabytes.
            rows = ducc0.fft.good_size(max(720, min(4 * series.degree, 3000), 2 * series.degree), True)
            check_memory("a survey of the density", 100 * rows**2, "fit with a larger bandwidth")
            self.step = math.pi / rows
            self.values = series.on_grid((np.arange(rows) + 0.5) * self.step, self.step / 2, self.step, 2 * rows)
            self._areas = ducc0.sht.get_gridweights("F1", rows) / (2 * rows)
        else:
            count = max(2**14, 8 * series.degree)
            check_memory("a survey of the density", 100 * count, "fit with a larger bandwidth")
            self.step = math.tau / count
            self.values = series.at((np.arange(count)[:, None] + 0.5) * self.step)[None]
            self._areas = np.array([self.step])

    def locations(self, cells: Integers, offsets: Floats | float = 0.5) -> Floats:
        """Rows of angles for flat cell indices, at shares `offsets` across each cell."""
        corners = np.stack(np.unravel_index(cells, self.values.shape), axis=1)
        return np.asarray((corners + offsets) * self.step)[:, 0 if len(self.values) > 1 else 1 :]

    def around(self, values: Floats) -> Floats:
        """The largest of `values` in each cell and its neighbours."""
        from scipy.ndimage import maximum_filter

        return np.asarray(maximum_filter(values, size=3, mode=("nearest", "wrap")))

    @cached_property
    def rounding(self) -> float:
        """Differences below this may be no more than rounding."""
        return 1e-9 * float(self.values.max())

    @cached_property
    def is_uniform(self) -> bool:
        """Whether the density is constant."""
        return bool(np.ptp(self.values) <= 2 * self.rounding)

    @cached_property
    def negative_mass(self) -> float:
        """The integral of min(f, 0)."""
        return float(np.minimum(self.values, 0).sum(axis=1) @ self._areas)

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats]:
        """The positive values from the highest down, and the area of each."""
        cells = np.flatnonzero(self.values > 0)
        cells = cells[np.argsort(-self.values.ravel()[cells])]
        return self.values.ravel()[cells], self._areas[cells // self.values.shape[1]]

    def level_set(self, level: float) -> tuple[float, float]:
        values, areas = self._ranked
        if self.is_uniform:  # no part is denser than another
            return float(values[-1]) - self.rounding, float(areas.sum())
        mass = level * (1 - self.negative_mass)
        threshold, area = level_set(values, areas, mass)
        if np.count_nonzero(values >= threshold) > _FINE_NODES // 16:
            return threshold, area
        # So few cells do not trace its outline. Divide them, and all that might hold a part of it.
        cells = np.flatnonzero(self.around(self.values) >= threshold / 2)
        return self._divided(cells, mass) if len(cells) < _FINE_NODES // 4 else (threshold, area)

    def _divided(self, cells: Integers, mass: float) -> tuple[float, float]:
        count = _FINE_NODES // len(cells)
        offsets = np.stack([(np.arange(count) + 0.5) * (5**0.5 - 1) / 2 % 1, (np.arange(count) + 0.5) / count], axis=1)
        locations = self.locations(np.repeat(cells, count), np.tile(offsets, (len(cells), 1)))
        areas = np.full(len(locations), self.step / count)
        if locations.shape[1] == 2:
            areas *= self.step * np.sin(locations[:, 0])
        values = self.series.at(locations)
        order = np.argsort(-values)[: np.count_nonzero(values > 0)]
        return level_set(values[order], areas[order], mass)

    def runs(self, threshold: float) -> Floats:
        angles = (np.arange(self.values.shape[1]) + 0.5) * self.step
        summits = self.summits(0)[0][:, 0]
        tops = (summits[:, None] + np.linspace(-0.5, 0.5, 17) * self.step).ravel()  # a short arc may miss every node
        angles = np.append(angles, tops)
        order = np.argsort(angles)
        values = np.append(self.values[0], self.series.at(tops[:, None]) if len(tops) else [])
        return runs_above(self.series.at, angles[order], values[order], threshold)

    def summits(self, min_height: float) -> tuple[Floats, Floats]:
        values = self.values
        peaks = (values == self.around(values)) & (values >= 0.5 * min_height * values.max())
        peaks &= values > values.min() + self.rounding  # not rounding on a flat background
        cells = np.flatnonzero(peaks & (not self.is_uniform))
        return self.locations(cells), np.full(len(cells), 1 / max(self.series.degree, 1))

    @cached_property
    def _envelope(self) -> tuple[Floats, Floats]:
        """A height above f in each cell, and the running total of height times area.

        Between nodes f exceeds the nearby values by about an eighth of its second differences; allow a half.
        """
        padded = np.pad(np.pad(self.values, ((0, 0), (1, 1)), mode="wrap"), ((1, 1), (0, 0)), mode="edge")
        bend = np.abs(np.diff(padded[1:-1], 2, axis=1)) + np.abs(np.diff(padded[:, 1:-1], 2, axis=0))
        heights = np.maximum(self.around(self.values + bend / 2), 0)
        areas = np.sin((np.arange(len(heights)) + 0.5) * self.step)[:, None] if len(heights) > 1 else 1
        return heights.ravel(), np.cumsum(heights * areas)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Rejection sampling under the envelope, against the true density."""
        heights, totals = self._envelope
        accepted: list[Floats] = []
        while (missing := count - sum(map(len, accepted))) > 0:
            tries = 2 * missing + 16
            cells = np.searchsorted(totals, rng.uniform(0, totals[-1], tries), side="right")
            locations = self.locations(cells, rng.random((tries, 2)))
            if locations.shape[1] == 2:  # uniform in area, not in colatitude
                top = cells // self.values.shape[1] * self.step
                locations[:, 0] = np.arccos(np.cos(top) + rng.random(tries) * (np.cos(top + self.step) - np.cos(top)))
            accepted.append(locations[rng.random(tries) * heights[cells] < self.series.at(locations)])
        return np.concatenate(accepted)[:count]
