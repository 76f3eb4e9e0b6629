"""The probability of any region under each kernel of a sum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.exact import HALF_PI, PI, TURN, ZERO
from ...core.threads import each_block, thread_map
from ...core.types import Floats
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.region import Terms, intervals
from ...geometry.regions.shapes import Disc, Rectangle
from ...geometry.spaces.angles import Span
from ...geometry.spaces.locations import angles_between, unit_vectors
from ...geometry.spaces.space import TOTAL_AREA
from ...kernels.powerlaw import PowerLaw
from .boundaries import centres_inside, outline_masses
from .clusters import MOST_IN_CLUSTER, Clusters
from .profiles import POISSON, source_rows
from .rectangles import rectangle_masses
from .runs import Boundary, prepared_boundary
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


def _within(kernels: Kernels, outline: Outline, boundary: Boundary, outside: bool) -> Callable[[slice], Floats]:
    inside = centres_inside(outline, kernels.locations, kernels.unweighted.sources[:, :3])

    def masses(rows: slice) -> Floats:
        total = kernels.some(rows)
        return outline_masses(total, boundary, kernels.bandwidths[rows], kernels.weights[rows], inside[rows], outside)

    return masses


def _in_outline(kernels: Kernels, outline: Outline, outside: bool) -> Callable[[slice], Floats]:
    if not len(outline.edges[0]):  # all of the sphere, or none of it
        return lambda rows: np.full(len(kernels.weights[rows]), float((outline.area > 1) != outside))
    return _within(kernels, outline, prepared_boundary(outline, len(kernels.weights)), outside)


def _by_clusters(kernels: Kernels, clusters: Clusters, outline: Outline, outside: bool) -> float:
    """The kernels' weighted mass in a polygon, with stand-ins for the crowds that are far from its boundary."""
    boundary = prepared_boundary(outline, len(kernels.weights))
    stand_ins, is_left = clusters.seen_from(boundary.balls[: len(boundary.pieces)])
    rows = np.flatnonzero(is_left)
    locations = np.vstack([stand_ins.locations, kernels.locations[rows]])
    bandwidths = np.append(stand_ins.bandwidths, kernels.bandwidths[rows])
    weights = np.append(np.abs(stand_ins.weights), kernels.weights[rows])
    sources = source_rows(stand_ins.locations, *PowerLaw().height_and_shape(stand_ins.bandwidths))
    total = kernels.unweighted._replace(sources=np.vstack([sources, kernels.unweighted.sources[rows]]))
    fewer = Kernels(total, locations, bandwidths, weights, 0.0)
    masses = each_block("Points", len(weights), _BLOCK, _within(fewer, outline, boundary, outside))
    theirs, own = np.split(masses, [len(sources)])
    is_in = theirs > 0.5
    whole = clusters.masses[np.unique(stand_ins.clusters[is_in])].sum()
    return float(whole + np.sum(stand_ins.weights * (theirs - is_in)) + np.sum(kernels.weights[rows] * own))


def _masses_in(kernels: Kernels, region: Terms) -> Callable[[slice], Floats]:
    shape = region.shapes[0]
    if isinstance(shape, Outline):
        return _in_outline(kernels, shape, region.sign < 0)
    if isinstance(shape, Disc):
        return partial(_in_disc, kernels, shape, region.sign)
    parts = _rectangles(region)
    return lambda rows: np.asarray(sum(_in_rectangle(kernels.some(rows), *spans) for spans in parts))


def _uniform_mass(kernels: Kernels, region: Terms) -> float:
    area = sum(shape.area for shape in region.shapes) / TOTAL_AREA[kernels.unweighted.dimension]
    return float(kernels.background * (region.constant + region.sign * area))


def shares(kernels: Kernels, region: Terms) -> Floats:
    """The probability of a region that has shapes, under each kernel mixed with the background."""
    own = each_block("Points", len(kernels.weights), _BLOCK, _masses_in(kernels, region))
    own *= 1 - kernels.background
    own += _uniform_mass(kernels, region)
    return own


def has_boundary(region: Terms) -> bool:
    """Whether it is a polygon with edges, or the complement of one."""
    return bool(region.shapes) and isinstance(region.shapes[0], Outline) and len(region.shapes[0].edges[0]) > 0


def clusters_of(kernels: Kernels) -> Clusters | None:
    """None where they could save little."""
    if kernels.unweighted.form != POISSON or len(kernels.weights) < 8 * MOST_IN_CLUSTER:
        return None
    return Clusters(kernels.locations, kernels.unweighted.sources, kernels.weights)


def probabilities(kernels: Kernels, clusters: Clusters | None, regions: Sequence[Terms]) -> Floats:
    """Under the whole sum."""

    def one(region: Terms) -> float:
        if not region.shapes:
            return region.constant
        if clusters is not None and has_boundary(region):
            own = _by_clusters(kernels, clusters, region.shapes[0], region.sign < 0)
            return (1 - kernels.background) * own + _uniform_mass(kernels, region)
        return float(np.sum(kernels.weights * shares(kernels, region)))  # the BLAS's sum would hang on its threads

    return np.array(thread_map("Regions", one, regions), dtype=np.float64)
