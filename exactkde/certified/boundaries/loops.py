"""Proof that great-circle loops bound a region: that the shells, less the holes, cover each place once or not at all.

Where no two edges cross, each loop's winding number beside an edge changes only where edges touch. So it is enough to
test both sides of one edge of each loop, and of every piece of an edge that touches another.
"""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from flint import arb

from ...core.errors import InputError
from ...core.exact import HALF_PI, PI, ZERO, Exact
from ...core.types import Ball
from ...geometry.points.observations import Polar
from ...geometry.regions.polygons.great_circles import TANGLED
from ..vectors import Triple, cross, dot, mix, unit_vector

_MARGIN = 1e-9  # far above the rounding of the floats that rule out distant edges


class UndecidedError(Exception):
    """The working precision cannot tell a sign."""


def sign_of(value: Ball) -> int:
    """1 or -1."""
    if not (value > 0 or value < 0):
        raise UndecidedError
    return 1 if value > 0 else -1


def _axis(theta: Exact, phi: Exact) -> frozenset[object]:
    """The same for equal and for opposite places."""
    if theta in (ZERO, PI):
        return frozenset()
    return frozenset([(theta, phi.within_turn()), (PI - theta, (phi + PI).within_turn())])


class Vertex(NamedTuple):
    """A corner. `meridian` is the same for all on one meridian's circle, and None at a pole."""

    place: Polar
    vector: Triple
    axis: frozenset[object]
    meridian: Exact | None
    on_equator: bool

    @classmethod
    def at(cls, corner: Polar) -> Vertex:
        """At the working precision."""
        axis, vector = _axis(*corner), unit_vector(corner)
        if not all(part.rad() < _MARGIN / 100 for part in vector):
            raise UndecidedError
        return cls(corner, vector, axis, (corner.phi * 2).within_turn() if axis else None, corner.theta == HALF_PI)


def in_one_plane(*corners: Vertex) -> bool:
    """Whether they plainly lie on one great circle. Balls could never show it."""
    distinct = {corner.axis: corner for corner in corners}.values()
    if len(distinct) < 3 or all(corner.on_equator for corner in corners):
        return True
    if len({corner.meridian for corner in corners} - {None}) < 2:
        return True
    # Half a turn about a place on the equator keeps each great circle through it.
    return len(distinct) == 3 and any(
        a.on_equator and c.axis == _axis(PI - b.place.theta, a.place.phi * 2 - b.place.phi)
        for a, b, c in permutations(distinct)
    )


class Edge(NamedTuple):
    """The shorter arc, with the inside on its left. `pole` is start cross end."""

    start: Vertex
    end: Vertex
    pole: Triple

    def side(self, corner: Vertex) -> int:
        """1 on the left of its great circle, -1 on the right and 0 on it."""
        return 0 if in_one_plane(self.start, self.end, corner) else sign_of(dot(self.pole, corner.vector))

    def is_cut_by(self, corner: Vertex) -> bool:
        """Whether the corner lies strictly between its ends."""
        if corner.axis in (self.start.axis, self.end.axis) or self.side(corner):
            return False
        steps = cross(self.start.vector, corner.vector), cross(corner.vector, self.end.vector)
        return all(sign_of(dot(step, self.pole)) > 0 for step in steps)

    def triangle(self, apex: Triple) -> tuple[Ball, Ball]:
        """A point (x, y) whose angle is half the signed area between this edge and the apex."""
        start, end = self.start.vector, self.end.vector
        return 1 + dot(start, end) + dot(apex, start) + dot(apex, end), dot(apex, self.pole)


class Circuit(NamedTuple):
    """A loop's edges, and the area that it adds: negative for a hole."""

    edges: list[Edge]
    area: Ball
    hole: bool


def _near_pairs(edges: Sequence[Edge]) -> set[tuple[int, int]]:
    """An arc lies in the ball that has its chord for a diameter, so edges whose balls are apart cannot meet."""
    from scipy.spatial import KDTree

    ends = np.array([[list(map(float, corner.vector)) for corner in (edge.start, edge.end)] for edge in edges])
    centres, radii = ends.mean(axis=1), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) / 2 + _MARGIN
    return {
        (min(i, j), max(i, j))
        for i, others in enumerate(KDTree(centres).query_ball_point(centres, 2 * radii))
        for j in others
        if i != j and np.linalg.norm(centres[i] - centres[j]) <= radii[i] + radii[j]
    }


def _touch(first: Edge, second: Edge) -> bool:
    """Whether they may touch, beyond one simply leading to the other. Edges that cross are refused."""
    for before, after in ((first, second), (second, first)):
        if before.end is after.start and (dot(before.pole, after.pole) > 0 or before.side(after.end)):
            return False
    for edge, other in ((first, second), (second, first)):
        with contextlib.suppress(UndecidedError):
            if edge.side(other.start) * edge.side(other.end) > 0:
                return False
    a, b, c, d = first.side(second.start), first.side(second.end), second.side(first.start), second.side(first.end)
    if a * b < 0 and c * d < 0 and a == d:
        raise InputError(TANGLED)
    return a * b * c * d == 0


def _middles(edge: Edge, cuts: Sequence[Vertex]) -> Iterator[Triple]:
    """Of the pieces between the cuts."""
    inner = [corner.vector for corner in {corner.axis: corner for corner in cuts}.values()]
    inner.sort(key=lambda vector: -dot(vector, edge.start.vector).mid())
    for start, end in pairwise([edge.start.vector, *inner, edge.end.vector]):
        if not dot(cross(start, end), edge.pole) > 0:
            raise UndecidedError
        size = 1 / (2 + 2 * dot(start, end)).sqrt()
        yield mix(size, start, size, end)


def _windings(circuit: Circuit, edge: Edge, middle: Triple) -> tuple[int, int]:
    """Just left and right of a point on an edge.

    The triangles from its antipode add up to the area, less 4 pi times the winding number. An edge through the point
    adds 2 pi on one side and takes it away on the other.
    """
    apex, total, jump = mix(-1, middle, 0, middle), circuit.area / 2, 0
    for other in circuit.edges:
        x, y = other.triangle(apex)
        if not all(in_one_plane(edge.start, edge.end, corner) for corner in other[:2]):
            total -= arb.atan2(y, x)
        elif sign_of(x) < 0:
            jump += sign_of(dot(other.pole, edge.pole))
    if (twice := (total / arb.pi()).unique_fmpz()) is None:
        raise UndecidedError
    return (int(twice) + jump) // 2, (int(twice) - jump) // 2


def check_region(circuits: Sequence[Circuit]) -> None:
    """Refuse loops that cross, parts that overlap and holes that leave their part. Each shell leads its holes."""
    edges = [edge for circuit in circuits for edge in circuit.edges]
    firsts = np.cumsum([0, *(len(circuit.edges) for circuit in circuits)])[:-1]
    cuts: dict[int, list[Vertex]] = defaultdict(list, {int(first): [] for first in firsts})
    for i, j in _near_pairs(edges):
        if _touch(edges[i], edges[j]):
            cuts[i] += filter(edges[i].is_cut_by, edges[j][:2])
            cuts[j] += filter(edges[j].is_cut_by, edges[i][:2])
    corners = np.array([list(map(float, edge.start.vector)) for edge in edges])
    # A loop inside a small cap winds round nothing outside that cap.
    radii = np.array([np.linalg.norm(each - each[0], axis=1).max() for each in np.split(corners, firsts[1:])])
    radii[radii > 1] = 2
    holes = np.array([circuit.hole for circuit in circuits])
    for index, inner in cuts.items():
        for middle in _middles(edges[index], inner):
            windings = np.zeros((len(circuits), 2), dtype=int)
            distances = np.linalg.norm(corners[firsts] - list(map(float, middle)), axis=1)
            for near in np.flatnonzero(distances <= radii + _MARGIN).tolist():
                windings[near] = _windings(circuits[near], edges[index], middle)
            parts = np.add.reduceat(windings, np.flatnonzero(~holes))
            covers = np.vstack([np.where(holes[:, None], -windings, windings), parts, parts.sum(axis=0)])
            if not np.isin(covers, (0, 1)).all():
                raise InputError(TANGLED)
