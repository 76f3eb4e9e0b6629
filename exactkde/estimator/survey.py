"""The density on a fine grid, for what depends on its level sets: negative mass, HDRs and samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import ducc0
import numpy as np

from ..core.errors import InputError, shown
from ..core.limits import check_memory
from ..core.types import Floats, Integers, Mask
from ..fast.series import Series
from ..fast.sphere import SphereSeries
from ..geometry.arc import Arc
from ..geometry.dates import day_at
from ..geometry.points import Points, points_at


@dataclass(frozen=True, eq=False)
class HighestDensityRegion:
    """Where the density is at least `threshold`.

    Its `area` is in steradians, or radians on the circle. There it is also given as `arcs`, which for a fit
    to dates are whole days.
    """

    level: float
    threshold: float
    area: float
    arcs: tuple[Arc, ...]
    _series: Series = field(repr=False)

    def contains(self, points: Points) -> Mask:
        """Which points lie in the region.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=0.1)
        >>> kde.hdr(0.9).contains(ek.CirclePoints(degrees=[5, 90]))
        array([ True, False])
        """
        if not isinstance(points, Points) or (points._dimension == 2) != isinstance(self._series, SphereSeries):
            raise InputError(f"{shown(points)} is not on the fit's space: give points like those it was fitted to")
        return self._series.at(points._locations()) >= self.threshold


class Survey:
    """`values` at the centres of cells `step` radians wide, with a row per colatitude (one on the circle)."""

    def __init__(self, series: Series) -> None:
        self.series = series
        if isinstance(series, SphereSeries):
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
    def _ranked(self) -> tuple[Floats, Floats, Floats]:
        """The positive values from the highest down, with the mass and the area up to each."""
        cells = np.flatnonzero(self.values > 0)
        cells = cells[np.argsort(-self.values.ravel()[cells])]
        values, areas = self.values.ravel()[cells], self._areas[cells // self.values.shape[1]]
        return values, np.cumsum(values * areas), np.cumsum(areas)

    def highest_density(self, level: float, in_days: bool) -> HighestDensityRegion:
        """The region that holds `level` of the positive part."""
        values, masses, areas = self._ranked
        threshold, area = (float(np.interp(level * masses[-1], masses, each)) for each in (values, areas))
        if self.is_uniform:  # no part is denser than another
            threshold, area = float(values[-1]) - self.rounding, float(areas[-1])
        arcs = () if len(self.values) > 1 else self._arcs(self.values[0] >= threshold, in_days)
        return HighestDensityRegion(level, threshold, area, arcs, self.series)

    def _arcs(self, inside: Mask, in_days: bool) -> tuple[Arc, ...]:
        """The runs of cells that are inside."""
        if inside.all():
            return (Arc(degrees=(-180, 180)),)
        starts, ends = (np.flatnonzero(edge & ~np.roll(edge, 1)) for edge in (inside, ~inside))
        runs = np.stack([starts, np.roll(ends, -int(ends[0] < starts[0]))], axis=1) * self.step
        if in_days:
            return tuple(Arc.from_dates(day_at(start), day_at(end - self.step / 2)) for start, end in runs)
        return tuple(Arc(degrees=np.round(np.degrees(run), 9)) for run in runs)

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

    def sample(self, count: int, rng: np.random.Generator) -> Points:
        """Rejection sampling under the envelope, against the true density."""
        check_memory(f"a sample of {count:,}", 300 * count, "draw it in several calls")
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
        return points_at(np.concatenate(accepted)[:count])
