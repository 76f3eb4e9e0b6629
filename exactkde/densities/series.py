"""A density that is one finite series."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ..core.errors import InputError
from ..core.limits import check_memory
from ..core.plan import float_error
from ..core.progress import track
from ..core.types import Floats, Integers, Rows, Workers
from ..fast.series.moments import HARMONICS, Harmonics, moments
from ..geometry.regions.polygons.outlines import Outline
from ..geometry.regions.region import Terms
from ..kernels.kernel import ClosedForm, closed_form, point_spectrum
from ..kernels.model import Model
from ..kernels.recipe import with_background
from .density import SMALLER_GRID, Density, Rough, Survey
from .grid_survey import GridSurvey

if TYPE_CHECKING:
    from .kernel_sum import KernelSum

POLYGON_ERROR = 1e-11
_LAYERS = 24
_LARGEST_SURVEY = {1: 2**21, 2: 1500}  # degrees; a finer grid takes gigabytes
_LARGEST_ROUGH = {1: 2**19, 2: 700}  # degrees; a few transforms then take as long as loading the compiled loops
FAINT = 1e-7  # of the kernel's peak; the series is good to about 1e-13 of it


def integrals(harmonics: Harmonics, regions: Sequence[Terms]) -> Floats:
    """The integral of a series of mass 1 over each region, with all their shapes taken together."""
    constants, signs, counts = np.array([(c, sign, len(own)) for c, sign, own in regions]).reshape(-1, 3).T
    shapes = [shape for region in regions for shape in region.shapes]
    if not shapes:
        return np.array(constants, dtype=np.float64)
    sums = np.bincount(np.repeat(np.arange(len(regions)), counts), harmonics.integrals(shapes), len(regions))
    return np.asarray(constants + signs * sums)


def _layers(model: Model, degree: int) -> Iterator[tuple[Rows, Floats | float, Floats]]:
    """Rows of points, a factor for each, and multipliers. Over all layers, these add up to each point's own.

    Multipliers are smooth in log h, so a few layers interpolate all the bandwidths of an octave, to rounding.
    """
    smoothing = model.smoothing
    if smoothing.own is None:
        yield slice(None), 1.0, cast(Floats, smoothing.multipliers)
        return
    logs = np.log2(smoothing.own.floats())
    for octave in np.unique(np.floor(logs)):
        rows = np.flatnonzero(np.floor(logs) == octave)
        nodes = np.unique(logs[rows])
        if len(nodes) <= _LAYERS:
            factors = 1.0 * (logs[rows, None] == nodes)
        else:
            nodes = octave + (chebpts1(_LAYERS) + 1) / 2
            at_rows, at_nodes = (chebvander(2 * (each - octave) - 1, _LAYERS - 1) for each in (logs[rows], nodes))
            factors = at_rows @ np.linalg.inv(at_nodes)
        for node, column in zip(nodes, factors.T, strict=True):
            yield rows, column, with_background(smoothing.kernel.multipliers(2**node, degree), smoothing.background)


def layered_harmonics(model: Model, degree: int) -> Harmonics:
    """The series of points that each have a bandwidth of their own."""
    locations = model.data.locations()
    weights = model.data.weights
    parts = (
        moments(locations[rows], weights[rows] * factors, degree).filtered(multipliers).coefficients
        for rows, factors, multipliers in track(_layers(model, degree), "Bandwidths")
    )
    return HARMONICS[model.smoothing.dimension](np.asarray(sum(parts)), degree)


def kernel_sum(model: Model) -> KernelSum:
    """The uncut density of a model. Only now are the compiled loops loaded."""
    from .kernel_sum import KernelSum

    return KernelSum(model)


class Series:
    """The `Density` of a model whose `harmonics` are its multipliers times its moments."""

    def __init__(self, model: Model, harmonics: Harmonics) -> None:
        harmonics.coefficients.flags.writeable = False
        self._model = model
        self._smoothing = model.smoothing
        self.harmonics = harmonics
        self.finest = 1 / max(harmonics.degree, 1)
        self.at = harmonics.at

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self._model, self.harmonics)  # without the caches

    @cached_property
    def _cut(self) -> float:
        """The first multiplier that was left out, for a kernel that has a closed form to fall short of."""
        kernel = self._smoothing.kernel
        share = float(1 - self._smoothing.background)
        return share * float(kernel.multipliers(self._smoothing.bandwidth, self.harmonics.degree + 1)[-1])

    @cached_property
    def _uncut(self) -> KernelSum | None:
        possible = isinstance(self._smoothing.kernel, ClosedForm) and self._model.kept is not None
        return kernel_sum(self._model) if possible else None

    def _stand_in(self, from_degree: int) -> KernelSum | None:
        """Past this degree, the sum of kernels that the series equals, if there is one."""
        if self.harmonics.degree <= from_degree or not isinstance(self._smoothing.kernel, ClosedForm):
            return None
        return self._uncut if self._cut < 1e-13 else None

    @cached_property
    def rough(self) -> Rough:
        uncut = self._stand_in(_LARGEST_ROUGH[self._smoothing.dimension])
        return self if uncut is None else uncut.rough

    @cached_property
    def survey(self) -> Survey:
        dimension = self._smoothing.dimension
        uncut = self._stand_in(_LARGEST_SURVEY[dimension])
        return GridSurvey(self.harmonics, dimension) if uncut is None else uncut.survey

    def log_at(self, locations: Floats) -> Floats:
        """The series has an absolute error, so far from the data the kernel itself is summed."""
        closed_form(self._smoothing.kernel, "a log-density")
        if self._cut > 1e-13:
            raise InputError(
                "this degree cuts the kernel short, so the density can be negative: fit with degree='uncut'"
            )
        uncut = self._uncut or kernel_sum(self._model)
        values = self.at(locations)
        faint = values < FAINT * self._peak
        results = np.log(np.where(faint, 1, values))
        results[faint] = uncut.log_at(locations[faint])
        return results

    def cut_shows(
        self, values: Floats, errors: Callable[[], Floats], again: Callable[[Density, Integers], Floats]
    ) -> bool:
        if not isinstance(self._smoothing.kernel, ClosedForm):
            return False
        doubts = errors() * (1 + self._cut / 1e-14)
        suspects = np.flatnonzero(np.abs(values) < 1000 * doubts)
        if not len(suspects) or self._uncut is None:
            return bool((np.abs(values) < doubts).any())
        faintest = suspects[np.argsort(values[suspects])[:3]]
        truths = again(self._uncut, faintest)
        return bool((np.abs(values[faintest] - truths) > 1e-3 * truths).any())

    def probabilities(self, regions: Sequence[Terms], executor: Workers | None = None) -> Floats:
        return integrals(self.harmonics, regions)

    def on_grid(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        self._check_rings(len(theta), count)
        return self.harmonics.on_grid(theta, first, step, count)

    def in_cells(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        self._check_rings(len(theta), count)
        return self.harmonics.in_cells(theta, first, step, count)

    def _check_rings(self, rows: int, count: int) -> None:
        size = 64 * count if self._smoothing.dimension == 1 else 80 * (rows + count) * (self.harmonics.degree + 1)
        check_memory("this grid", 16 * rows * count + size, SMALLER_GRID)

    def shares(self, region: Terms) -> Floats:
        kind = type(self.harmonics)
        degree = self.harmonics.degree
        locations = self._model.data.locations()
        indicator = kind(
            np.asarray(sum(kind.of_indicator(shape, degree).coefficients for shape in region.shapes)), degree
        )
        total = np.zeros(len(locations))
        for rows, factors, multipliers in _layers(self._model, degree):
            total[rows] += factors * indicator.filtered(multipliers).at(locations[rows])
        return region.constant + region.sign * total

    @cached_property
    def _peak(self) -> float:
        """The kernel's peak bounds the density, and sets the scale of its errors."""
        spectrum = point_spectrum(self._smoothing.dimension, self.harmonics.degree)
        return float(np.abs(cast(Floats, self._smoothing.multipliers)) @ spectrum)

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
