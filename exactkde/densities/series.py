"""A density that is one finite series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.limits import check_memory
from ..core.plan import float_error
from ..core.types import Floats
from ..fast.direct import log_sums
from ..fast.series import Harmonics
from ..geometry.outlines import Outline
from ..geometry.region import Terms
from ..kernels.kernel import closed_form, point_spectrum
from ..kernels.model import Model
from .grid_survey import GridSurvey

POLYGON_ERROR = 1e-11
FAINT = 1e-7  # of the kernel's peak; the series is good to about 1e-13 of it


def integrals(harmonics: Harmonics, regions: Sequence[Terms]) -> Floats:
    """The integral of a series of mass 1 over each region, with all their shapes taken together."""
    constants, signs, counts = np.array([(c, sign, len(own)) for c, sign, own in regions]).reshape(-1, 3).T
    if not (shapes := [shape for region in regions for shape in region.shapes]):
        return np.array(constants, dtype=np.float64)
    sums = np.bincount(np.repeat(np.arange(len(regions)), counts), harmonics.integrals(shapes), len(regions))
    return np.asarray(constants + signs * sums)


class Series:
    """The `Density` of a model whose `harmonics` are its multipliers times its moments."""

    def __init__(self, model: Model, harmonics: Harmonics) -> None:
        harmonics.coefficients.flags.writeable = False
        self._model, self._smoothing, self.harmonics = model, model.smoothing, harmonics
        self.finest = 1 / max(harmonics.degree, 1)
        self.at, self.probabilities = harmonics.at, partial(integrals, harmonics)

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self._model, self.harmonics)  # without the caches

    @cached_property
    def survey(self) -> GridSurvey:
        return GridSurvey(self.harmonics, self._smoothing.dimension)

    def log_at(self, locations: Floats) -> Floats:
        """The series has an absolute error, so far from the data the kernel is summed directly."""
        kernel, h = closed_form(self._smoothing.kernel, "a log-density"), self._smoothing.bandwidth
        data, background = self._model.data, float(self._smoothing.background)
        if (1 - background) * kernel.multipliers(h, self.harmonics.degree + 1)[-1] > 1e-13:
            raise InputError("this degree cuts the kernel short, so the density can be negative: fit without degree")
        values = self.at(locations)
        faint = values < FAINT * self._peak
        results = np.log(np.where(faint, 1, values))
        results[faint] = log_sums(kernel, h, background, data.locations(), data.weights, locations[faint])
        return results

    def on_grid(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        self._check_rings(len(theta), count)
        return self.harmonics.on_grid(theta, first, step, count)

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        self._check_rings(len(theta), count)
        return self.harmonics.in_cells(theta, first, step, count)

    def _check_rings(self, rows: int, count: int) -> None:
        size = 64 * count if self._smoothing.dimension == 1 else 80 * (rows + count) * (self.harmonics.degree + 1)
        check_memory("this grid", 16 * rows * count + size, "use a larger step, or a smaller box")

    def shares(self, region: Terms) -> Floats:
        kind, locations = type(self.harmonics), self._model.data.locations()
        indicators = (kind.of_indicator(shape, self.harmonics.degree) for shape in region.shapes)
        total = sum(indicator.filtered(self._smoothing.multipliers).at(locations) for indicator in indicators)
        return np.asarray(region.constant + region.sign * total)

    @cached_property
    def _peak(self) -> float:
        """The kernel's peak bounds the density, and sets the scale of its errors."""
        spectrum = point_spectrum(self._smoothing.dimension, self.harmonics.degree)
        return float(np.abs(self._smoothing.multipliers) @ spectrum)

    def density_errors(self, values: Floats) -> Floats:
        return np.full(len(values), 2 * float_error(self.harmonics.degree) * self._peak)

    def probability_errors(self, regions: Sequence[Terms], values: Floats) -> Floats:
        return np.array(list(map(self._probability_error, regions)))

    def _probability_error(self, region: Terms) -> float:
        """The stated absolute error, or for a small shape the density's error times its area."""
        if any(isinstance(shape, Outline) for shape in region.shapes):
            return POLYGON_ERROR
        stated = float_error(self.harmonics.degree)
        area = math.inf if region.constant else sum(shape.area for shape in region.shapes)
        return min(stated * len(region.shapes), max(2 * stated * self._peak * area, 1e-300))
