"""A density that is the sum of its kernels, uncut. Importing it loads Numba."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..core import workers
from ..core.limits import check_memory
from ..core.threads import thread_count, thread_map
from ..core.types import Floats, Integers, Workers
from ..fast.sums import regions as in_regions
from ..fast.sums.cells import cell_masses
from ..fast.sums.clusters import Clusters
from ..fast.sums.direct import log_sums
from ..fast.sums.places import KeptTree, densities
from ..fast.sums.profiles import form_of, source_rows
from ..fast.sums.tiles import nearby_together
from ..fast.sums.tree import Accuracy, Sum
from ..geometry.regions.polygons.outlines import Outline
from ..geometry.regions.region import Terms
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import closed_form
from ..kernels.model import Model
from .density import SMALLER_GRID, Density
from .draw_survey import DrawSurvey

RELATIVE_ERROR = 1e-9
_SMALLEST = 1e-290  # below it, a kernel's exponential may have underflowed
_POSITION_ERROR = 1e-15  # radians

# Each order brings its tolerance within reach of sources about one tile's width away, where the work is least.
_FOR_DENSITIES = Accuracy(14, 5e-10)
_FOR_CELLS = Accuracy(10, 1.5e-7)
_ROUGH = Accuracy(6, 1e-4)

_BANDS = 8  # a large grid is cut in so many, with or without an executor, so that the floats are the same
_SMALLEST_BAND = 2**13  # values
_LARGEST_BAND = 2**22


def _node_densities(total: Sum, accuracy: Accuracy, theta: Floats, phi: Floats, _step: float) -> Floats:
    nodes = np.stack(np.broadcast_arrays(theta[:, None], phi), axis=-1).reshape(-1, 2)
    return densities(total, accuracy, nodes[:, -total.dimension :]).reshape(-1, len(phi))


def _stretches(count: int, parts: int) -> list[slice]:
    edges = np.linspace(0, count, min(parts, count) + 1).round().astype(int).tolist()
    return list(itertools.starmap(slice, itertools.pairwise(edges)))


class _Rough:
    """The `Rough` form of a sum. All that ask for its values share one tree."""

    def __init__(self, total: Sum) -> None:
        self._total = total

    @cached_property
    def _tree(self) -> KeptTree:
        return KeptTree(self._total, _ROUGH)

    def at(self, locations: Floats) -> Floats:
        return self._tree.at(locations)

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        return cell_masses(self._total, _ROUGH, theta, first + step * np.arange(count), step)


class KernelSum:
    """The `Density` of a model whose kernel has a closed form. Its errors are relative, so far tails hold."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._kernel = closed_form(model.smoothing.kernel, "an uncut fit")
        dimension = self._kernel.dimension
        background = float(model.smoothing.background)
        locations = model.data.locations()
        self._order = nearby_together(locations)  # which halves the time of a large job, by the processor's caches
        locations = locations[self._order]
        weights = model.data.weights[self._order]
        bandwidths = model.smoothing.bandwidths(len(weights))[self._order]
        sources = source_rows(locations, *self._kernel.height_and_shape(bandwidths))
        unweighted = Sum(form_of(self._kernel), dimension, sources, 0.0)
        self._kernels = in_regions.Kernels(unweighted, locations, bandwidths, weights, background)
        weighted = sources.copy()
        weighted[:, 3] *= weights * (1 - background)
        self._total = unweighted._replace(sources=weighted, floor=background / TOTAL_AREA[dimension])
        self.finest = min(float(bandwidths.min()), 1)
        self._drifts: WeakKeyDictionary[Outline, float] = WeakKeyDictionary()  # they come with the probabilities

    def __reduce__(self) -> tuple[Any, ...]:
        return KernelSum, (self._model,)

    @cached_property
    def rough(self) -> _Rough:
        return _Rough(self._total)

    @cached_property
    def survey(self) -> DrawSurvey:
        _, locations, bandwidths, weights, background = self._kernels
        return DrawSurvey(self._kernel, locations, weights, bandwidths, background, self.rough.at)

    @cached_property
    def _clusters(self) -> Clusters | None:
        return in_regions.clusters_of(self._kernels)

    def at(self, locations: Floats) -> Floats:
        return densities(self._total, _FOR_DENSITIES, locations)

    def log_at(self, locations: Floats) -> Floats:
        values = self.at(locations)
        faint = values < _SMALLEST
        results = np.log(np.where(faint, 1, values))
        _, centres, bandwidths, weights, background = self._kernels
        results[faint] = log_sums(self._kernel, bandwidths, background, centres, weights, locations[faint])
        return results

    def on_grid(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        work = partial(_node_densities, self._total, _FOR_DENSITIES)
        return self._in_bands(work, theta, first + step * np.arange(count), step, executor)

    def in_cells(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        work = partial(cell_masses, self._total, _FOR_CELLS)
        return self._in_bands(work, theta, first + step * np.arange(count), step, executor)

    @staticmethod
    def _in_bands(
        work: Callable[[Floats, Floats, float], Floats],
        theta: Floats,
        phi: Floats,
        step: float,
        executor: Workers | None,
    ) -> Floats:
        size = len(theta) * len(phi)
        check_memory("this grid", 8 * size + 100 * min(size, thread_count() * (_LARGEST_BAND + len(phi))), SMALLER_GRID)
        bands = _stretches(len(theta), max(min(_BANDS, size // _SMALLEST_BAND), size // _LARGEST_BAND + 1))
        values = np.empty((len(theta), len(phi)))
        if executor is None and len(bands) >= 2 * thread_count():  # the top of one band's tree cannot be shared out
            thread_map("Bands of the grid", lambda rows: np.copyto(values[rows], work(theta[rows], phi, step)), bands)
            return values
        tasks = (partial(work, theta[rows], phi, step) for rows in bands)
        for rows, band in zip(bands, workers.run(tasks, len(bands), "Bands of the grid", executor), strict=True):
            values[rows] = band
        return values

    def probabilities(self, regions: Sequence[Terms], executor: Workers | None = None) -> Floats:
        values, drifts = self._with_drifts(regions, executor).T
        for region, drift in zip(regions, drifts.tolist(), strict=True):
            if in_regions.has_boundary(region):
                self._drifts[region.shapes[0]] = drift
        return np.array(values)

    def _with_drifts(self, regions: Sequence[Terms], executor: Workers | None) -> Floats:
        clusters = self._clusters if any(map(in_regions.has_boundary, regions)) else None
        if executor is None or not regions:
            return in_regions.probabilities(self._kernels, clusters, regions)
        groups = _stretches(len(regions), 4 * workers.worker_count(executor))  # each takes a copy of the kernels
        tasks = (partial(in_regions.probabilities, self._kernels, clusters, regions[rows]) for rows in groups)
        return np.concatenate(list(workers.run(tasks, len(groups), "Regions", executor)))

    def shares(self, region: Terms) -> Floats:
        shares = np.empty(len(self._order))
        shares[self._order] = in_regions.shares(self._kernels, region)
        return shares

    def density_errors(self, values: Floats) -> Floats:
        # Rounding a position shifts the kernel. At c from its centre, a vMF kernel's slope is c / h**2 of its value.
        highest = max(self._total.sources[:, 3].max(), _SMALLEST)
        reach = np.sqrt(2 * np.abs(np.log(np.maximum(values, _SMALLEST)) - np.log(highest)) + 4)
        return np.asarray(values * np.maximum(RELATIVE_ERROR, _POSITION_ERROR * reach / self.finest) + _SMALLEST)

    def probability_errors(self, regions: Sequence[Terms], values: Floats) -> Floats:
        def drift(region: Terms) -> float:
            """A polygon's boundary is rounded too, and the terms along it may cancel."""
            if not in_regions.has_boundary(region):
                return 0
            if region.shapes[0] not in self._drifts:
                self.probabilities([region])
            return self._drifts[region.shapes[0]]

        errors = self.density_errors(values) + _POSITION_ERROR * np.array(list(map(drift, regions)))
        return np.asarray(errors * np.array([bool(region.shapes) for region in regions]))

    def cut_shows(
        self, values: Floats, errors: Callable[[], Floats], again: Callable[[Density, Integers], Floats]
    ) -> bool:
        return False
