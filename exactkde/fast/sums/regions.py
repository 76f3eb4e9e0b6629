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
from ...geometry.regions.region import Terms, area_in, intervals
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


def _within(kernels: Kernels, outline: Outline, boundary: Boundary, outside: bool) -> tuple[Floats, Floats]:
    """Each kernel's mass, and its drift."""
    inside = centres_inside(outline, kernels.locations, kernels.unweighted.sources[:, :3])
    drifts = np.empty(len(inside))

    def masses(rows: slice) -> Floats:
        total = kernels.some(rows)
        found = outline_masses(total, boundary, kernels.bandwidths[rows], kernels.weights[rows], inside[rows], outside)
        drifts[rows] = found[:, 1]
        return found[:, 0]

    return each_block("Points", len(inside), _BLOCK, masses), drifts


def _in_outline(kernels: Kernels, outline: Outline, outside: bool) -> tuple[Floats, Floats]:
    if not len(outline.edges[0]):  # all of the sphere, or none of it
        return np.full(len(kernels.weights), float((outline.area > 1) != outside)), np.zeros(len(kernels.weights))
    return _within(kernels, outline, prepared_boundary(outline, len(kernels.weights)), outside)


def _by_clusters(kernels: Kernels, clusters: Clusters, outline: Outline, outside: bool) -> tuple[float, float]:
    """The weighted mass in a polygon and its drift, with stand-ins for the crowds that are far from its boundary."""
    boundary = prepared_boundary(outline, len(kernels.weights))
    stand_ins, is_left = clusters.seen_from(boundary.balls[: len(boundary.pieces)])
    rows = np.flatnonzero(is_left)
    locations = np.vstack([stand_ins.locations, kernels.locations[rows]])
    bandwidths = np.append(stand_ins.bandwidths, kernels.bandwidths[rows])
    weights = np.append(np.abs(stand_ins.weights), kernels.weights[rows])
    sources = source_rows(stand_ins.locations, *PowerLaw().height_and_shape(stand_ins.bandwidths))
    total = kernels.unweighted._replace(sources=np.vstack([sources, kernels.unweighted.sources[rows]]))
    fewer = Kernels(total, locations, bandwidths, weights, 0.0)
    masses, drifts = _within(fewer, outline, boundary, outside)
    theirs, own = np.split(masses, [len(sources)])
    is_in = theirs > 0.5
    whole = clusters.masses[np.unique(stand_ins.clusters[is_in])].sum()
    mass = whole + np.sum(stand_ins.weights * (theirs - is_in)) + np.sum(kernels.weights[rows] * own)
    return float(mass), float(np.sum(weights * drifts))


def _masses_in(kernels: Kernels, region: Terms) -> Callable[[slice], Floats]:
    shape = region.shapes[0]
    if isinstance(shape, Disc):
        return partial(_in_disc, kernels, shape, region.sign)
    parts = _rectangles(region)
    return lambda rows: np.asarray(sum(_in_rectangle(kernels.some(rows), *spans) for spans in parts))


def _uniform_mass(kernels: Kernels, region: Terms) -> float:
    dimension = kernels.unweighted.dimension
    return kernels.background * area_in(region, dimension) / TOTAL_AREA[dimension]


def shares(kernels: Kernels, region: Terms) -> Floats:
    """The probability of a region that has shapes, under each kernel mixed with the background."""
    if isinstance(region.shapes[0], Outline):
        own, _ = _in_outline(kernels, region.shapes[0], region.sign < 0)
    else:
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
    """Under the whole sum. A row is a probability and, for a polygon, its drift as in `boundaries`."""

    def weighted(values: Floats) -> float:
        return float(np.sum(kernels.weights * values))  # the BLAS's sum would hang on its threads

    def one(region: Terms) -> tuple[float, float]:
        if not region.shapes:
            return region.constant, 0
        if not has_boundary(region):
            return weighted(shares(kernels, region)), 0
        (outline,) = region.shapes
        if clusters is None:
            mass, drift = map(weighted, _in_outline(kernels, outline, region.sign < 0))
        else:
            mass, drift = _by_clusters(kernels, clusters, outline, region.sign < 0)
        kept = 1 - kernels.background
        uniform_drift = outline.lengths()[0].sum() / TOTAL_AREA[2]
        return kept * mass + _uniform_mass(kernels, region), kept * drift + kernels.background * uniform_drift

    return np.array(thread_map("Regions", one, regions), dtype=np.float64).reshape(-1, 2)
