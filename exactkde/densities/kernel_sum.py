"""A density that is the sum of its kernels, uncut."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..core.exact import HALF_PI, PI, TURN, ZERO
from ..core.limits import check_memory
from ..core.threads import each_block
from ..core.types import Floats, Integers
from ..fast.sums.boundaries import outline_masses
from ..fast.sums.direct import log_sums
from ..fast.sums.rectangles import masses
from ..fast.sums.targets import CellTargets, PlaceTargets
from ..fast.sums.tiles import Sources, Tiles
from ..fast.sums.tree import Descent
from ..fast.waves import blocks
from ..geometry.regions.polygons.outlines import Outline
from ..geometry.regions.region import Terms, intervals
from ..geometry.regions.shapes import Disc, Rectangle
from ..geometry.spaces.angles import Span
from ..geometry.spaces.locations import angles_between, unit_vectors
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import closed_form
from ..kernels.model import Model
from .density import SMALLER_GRID, Density
from .draw_survey import DrawSurvey

RELATIVE_ERROR = 1e-9
_SMALLEST = 1e-290  # below it, a kernel's exponential may have underflowed
_POSITION_ERROR = 1e-15  # radians
# of the Gauss rules on rectangles
_ORDER = 8
_TOLERANCE = 1e-10


def _rectangles(region: Terms) -> list[tuple[Span, Span]]:
    """Arcs, a box or their complement as spans of colatitude and longitude that add up to it."""
    equator = Span(HALF_PI, ZERO)
    box = region.shapes[0]
    if not isinstance(box, Rectangle):
        return [(equator, Span(start, end - start)) for start, end in intervals(region)]
    if region.sign > 0:
        return [(box.theta, box.phi)]
    beside = Span(box.phi.end, TURN - box.phi.width)
    whole = Span(ZERO, TURN)
    parts = [
        (Span(ZERO, box.theta.start), whole),
        (Span(box.theta.end, PI - box.theta.end), whole),
        (box.theta, beside),
    ]
    return [(theta, phi) for theta, phi in parts if theta.width and phi.width]


class KernelSum:
    """The `Density` of a model whose kernel has a closed form. Its errors are relative, so far tails hold."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.kernel = closed_form(model.smoothing.kernel, "an uncut fit")
        self.background = float(model.smoothing.background)
        self.locations = model.data.locations()
        self.weights = model.data.weights
        self.bandwidths = model.smoothing.bandwidths(len(self.weights))
        self.finest = min(float(self.bandwidths.min()), 1)
        self._floor = self.background / TOTAL_AREA[self.kernel.dimension]
        self._vectors = unit_vectors(self.locations)
        self._unweighted = Sources.at(self.locations, *self.kernel.height_and_shape(self.bandwidths))
        heights = self._unweighted.heights * self.weights * (1 - self.background)
        self._sources = self._unweighted._replace(heights=np.maximum(heights, 1e-308))  # vMF takes their logarithms

    def __reduce__(self) -> tuple[Any, ...]:
        return KernelSum, (self._model,)

    @cached_property
    def survey(self) -> DrawSurvey:
        return DrawSurvey(self.kernel, self.locations, self.weights, self.bandwidths, self.background, self.at)

    def at(self, locations: Floats) -> Floats:
        if not len(locations):
            return np.empty(0)
        places = PlaceTargets(self.kernel, self._sources, self._vectors, locations)
        Descent(self.kernel, self._sources, self._floor, places).run()
        return np.maximum(places.results, 0)

    def log_at(self, locations: Floats) -> Floats:
        values = self.at(locations)
        faint = values < _SMALLEST
        results = np.log(np.where(faint, 1, values))
        parts = self.kernel, self.bandwidths, self.background, self.locations, self.weights
        results[faint] = log_sums(*parts, locations[faint])
        return results

    def on_grid(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        check_memory("this grid", 8 * len(theta) * count + 100 * min(len(theta) * count, 2**23 + count), SMALLER_GRID)
        values = np.empty((len(theta), count))
        phi = first + step * np.arange(count)
        for rows in blocks(len(theta), 2**23 // count):
            nodes = np.stack(np.broadcast_arrays(theta[rows, None], phi), axis=-1).reshape(-1, 2)
            values[rows] = self.at(nodes[:, -self.kernel.dimension :]).reshape(-1, count)
        return values

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        check_memory("this grid", 16 * len(theta) * count, SMALLER_GRID)
        cells = CellTargets(self.kernel, self._sources, theta, first + step * np.arange(count), step)
        Descent(self.kernel, self._sources, self._floor, cells).run()
        return np.maximum(cells.results, 0, out=cells.results)

    def probabilities(self, regions: Sequence[Terms]) -> Floats:
        def some(rows: slice) -> Floats:
            return np.array(
                [self.weights @ self.shares(each) if each.shapes else each.constant for each in regions[rows]], float
            )

        return each_block("Regions", len(regions), 1, some)

    def shares(self, region: Terms) -> Floats:
        area = sum(shape.area for shape in region.shapes) / TOTAL_AREA[self.kernel.dimension]
        own = each_block("Points", len(self.weights), 2**15, partial(self._masses, region))
        return np.asarray((1 - self.background) * own + self.background * (region.constant + region.sign * area))

    def _masses(self, region: Terms, rows: slice) -> Floats:
        shape = region.shapes[0]
        sources = self._unweighted.take(rows)
        if isinstance(shape, Outline):
            inside = shape.contains(self._model.data.take(rows))
            return outline_masses(
                self.kernel,
                shape,
                self._vectors[rows],
                self.bandwidths[rows],
                self.weights[rows],
                inside,
                region.sign < 0,
            )
        if isinstance(shape, Disc):  # it is a rectangle about its own centre, or its complement about the antipode
            theta = angles_between(self._vectors[rows], region.sign * unit_vectors(shape.location[None]))
            about = Sources.at(np.stack([theta, 0 * theta], axis=1), sources.heights, sources.shapes)
            radius = shape.radius if region.sign > 0 else PI - shape.radius
            return 2 * self._in_rectangle(Span(ZERO, radius), Span(ZERO, PI), about)
        return np.asarray(sum(self._in_rectangle(*spans, sources) for spans in _rectangles(region)))

    def _in_rectangle(self, theta: Span, phi: Span, sources: Sources) -> Floats:
        if theta.start + theta.end > PI:  # from the nearer pole, where a small colatitude keeps its digits
            theta = Span(PI - theta.end, theta.width)
            sources = sources._replace(theta=math.pi - sources.theta)
        middle, half_height = theta.centre_and_half_width()
        centre, half_width = phi.centre_and_half_width()
        tiles = Tiles(*(np.full(len(sources.theta), each) for each in (middle, centre, half_height, half_width)))
        parts = blocks(len(sources.theta), 2**12)
        return np.concatenate(
            [masses(self.kernel, tiles.take(rows), sources.take(rows), _ORDER, _TOLERANCE) for rows in parts]
        )

    def density_errors(self, values: Floats) -> Floats:
        # Rounding a position shifts the kernel. At c from its centre, a vMF kernel's slope is c / h**2 of its value.
        reach = np.sqrt(2 * np.abs(np.log(np.maximum(values, _SMALLEST) / self._sources.heights.max())) + 4)
        return np.asarray(values * np.maximum(RELATIVE_ERROR, _POSITION_ERROR * reach / self.finest) + _SMALLEST)

    def probability_errors(self, regions: Sequence[Terms], values: Floats) -> Floats:
        def thinness(region: Terms) -> float:
            """A polygon's corners are rounded too."""
            return sum(
                each.lengths()[0].sum() / max(abs(each.area), 1e-300)
                for each in region.shapes
                if isinstance(each, Outline)
            )

        errors = self.density_errors(values) + values * _POSITION_ERROR * np.array(list(map(thinness, regions)))
        return np.asarray(errors * np.array([bool(region.shapes) for region in regions]))

    def cut_shows(
        self, values: Floats, errors: Callable[[], Floats], again: Callable[[Density, Integers], Floats]
    ) -> bool:
        return False
