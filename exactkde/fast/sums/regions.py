"""The probability of any region under each kernel of a sum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.exact import HALF_PI, PI, TURN, ZERO
from ...core.threads import each_block
from ...core.types import Floats
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.region import Terms, intervals
from ...geometry.regions.shapes import Disc, Rectangle
from ...geometry.spaces.angles import Span
from ...geometry.spaces.locations import angles_between, unit_vectors
from ...geometry.spaces.space import TOTAL_AREA
from .boundaries import centres_inside, outline_masses
from .profiles import source_rows
from .rectangles import rectangle_masses
from .runs import prepared_boundary
from .tree import Sum

_BLOCK = 2**13  # kernels in one task


class Kernels(NamedTuple):
    """A sum whose kernels each have mass 1, at `locations`, and how they are mixed."""

    unweighted: Sum
    locations: Floats
    bandwidths: Floats
    weights: Floats
    background: float

    def some(self, rows: slice) -> Sum:
        """A stretch of the kernels."""
        return self.unweighted._replace(sources=self.unweighted.sources[rows])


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


def _in_rectangle(total: Sum, theta: Span, phi: Span) -> Floats:
    if theta.start + theta.end > PI:  # from the nearer pole, where a small colatitude keeps its digits
        theta = Span(PI - theta.end, theta.width)
        total = total._replace(sources=total.sources * [1, 1, -1, 1, 1])
    middle, half_height = theta.centre_and_half_width()
    centre, half_width = phi.centre_and_half_width()
    return rectangle_masses(total, (middle, centre, half_height, half_width))


def _in_disc(kernels: Kernels, disc: Disc, sign: int, rows: slice) -> Floats:
    """It is a rectangle about its own centre, and its complement is one about the antipode."""
    total = kernels.some(rows)
    theta = angles_between(total.sources[:, :3], sign * unit_vectors(disc.location[None]))
    about = source_rows(np.stack([theta, 0 * theta], axis=1), total.sources[:, 3], total.sources[:, 4])
    radius = disc.radius if sign > 0 else PI - disc.radius
    return 2 * _in_rectangle(total._replace(sources=about), Span(ZERO, radius), Span(ZERO, PI))


def _in_outline(kernels: Kernels, outline: Outline, outside: bool) -> Callable[[slice], Floats]:
    if not len(outline.edges[0]):  # all of the sphere, or none of it
        return lambda rows: np.full(len(kernels.weights[rows]), float((outline.area > 1) != outside))
    boundary = prepared_boundary(outline, len(kernels.weights))
    inside = centres_inside(outline, kernels.locations, kernels.unweighted.sources[:, :3])

    def masses(rows: slice) -> Floats:
        total = kernels.some(rows)
        return outline_masses(total, boundary, kernels.bandwidths[rows], kernels.weights[rows], inside[rows], outside)

    return masses


def _masses_in(kernels: Kernels, region: Terms) -> Callable[[slice], Floats]:
    shape = region.shapes[0]
    if isinstance(shape, Outline):
        return _in_outline(kernels, shape, region.sign < 0)
    if isinstance(shape, Disc):
        return partial(_in_disc, kernels, shape, region.sign)
    parts = _rectangles(region)
    return lambda rows: np.asarray(sum(_in_rectangle(kernels.some(rows), *spans) for spans in parts))


def shares(kernels: Kernels, region: Terms) -> Floats:
    """The probability of a region that has shapes, under each kernel mixed with the background."""
    area = sum(shape.area for shape in region.shapes) / TOTAL_AREA[kernels.unweighted.dimension]
    uniform = region.constant + region.sign * area
    own = each_block("Points", len(kernels.weights), _BLOCK, _masses_in(kernels, region))
    own *= 1 - kernels.background
    own += kernels.background * uniform
    return own


def probabilities(kernels: Kernels, regions: Sequence[Terms]) -> Floats:
    """Under the whole sum."""

    def one(rows: slice) -> Floats:
        region = regions[rows.start]
        # Not by the BLAS, whose sum depends on its count of threads.
        return np.array(
            [np.sum(kernels.weights * shares(kernels, region)) if region.shapes else region.constant], float
        )

    return each_block("Regions", len(regions), 1, one)
