"""Great-circle rings in balls: the smaller side of each, which are holes, and the proof that they bound a region.

Where no two edges cross, each loop's winding number beside an edge changes only where edges touch. So every piece that
the loops cut the sphere into is met on a side of one edge of each loop, or of a piece of an edge that touches another.
"""

from __future__ import annotations

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ....core.enclosure import PrecisionError
from ....core.errors import InputError
from ....core.types import Floats, Rational
from .fixed import Fixed, UndecidedError, Vector, angle_of, cross, dot, normalised, pi, sin_cos, with_enough_bits
from .nesting import exactly_nested
from .sweep import Corner

TANGLED = (
    "with great-circle edges, a ring crosses itself, parts overlap or a hole leaves its part: mend the outline, or use "
    'edges="straight"'
)
# Floats only rule out what is distant by this margin. Each is within a hundredth of it of the true coordinate.
_MARGIN = 1e-9
# A ring along one great circle has no smaller side. It holds the first of these places that it does not pass through.
_LANDMARKS = ((mpq(0), mpq(90)), (mpq(0), mpq(0)), (mpq(90), mpq(0)))


class Side(NamedTuple):
    """Distinct corners joined by great circles, the last to the first, and about the area on their left.

    That area is less 4 pi if it is the larger side. `is_wound` says that the ring is proved to hold its left.
    """

    corners: list[Corner]
    area: float
    is_wound: bool = False


def clear_apex(corners: Floats) -> Floats:
    """A direction whose antipode is far from every corner."""
    candidates = np.vstack([corners[:1], np.random.default_rng(0).normal(size=(32, 3))])
    candidates /= np.linalg.norm(candidates, axis=1, keepdims=True)
    return np.asarray(candidates[np.argmax((candidates @ corners.T).min(axis=1))])


def _floats(vector: Vector) -> list[float]:
    return [part.within(_MARGIN / 100) for part in vector]


def _axis(lon: Rational, lat: Rational) -> Corner:
    """The same for equal and for opposite places."""
    if abs(lat) == 90:
        return mpq(0), mpq(90)
    return min((lon % 360, lat), ((lon + 180) % 360, -lat))


class _Vertex(NamedTuple):
    """A corner. `meridian` is the same for all on one meridian's circle, and None at a pole."""

    lon: Rational
    lat: Rational
    vector: Vector
    floats: list[float]
    axis: Corner
    meridian: Rational | None

    @classmethod
    def at(cls, corner: Corner, bits: int) -> _Vertex:
        lon, lat = corner
        sin_lon, cos_lon = sin_cos(lon, bits)
        sin_lat, cos_lat = sin_cos(lat, bits)
        vector = (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
        meridian = None if abs(lat) == 90 else lon % 180
        return cls(lon, lat, vector, _floats(vector), _axis(lon, lat), meridian)


def _in_one_plane(*corners: _Vertex) -> bool:
    """Whether they plainly lie on one great circle. Balls could never show it."""
    distinct = {corner.axis: corner for corner in corners}.values()
    if len(distinct) < 3 or all(corner.lat == 0 for corner in corners):
        return True
    if len({corner.meridian for corner in corners} - {None}) < 2:
        return True
    # Half a turn about a place on the equator keeps each great circle through it.
    return len(distinct) == 3 and any(
        a.lat == 0 and c.axis == _axis(2 * a.lon - b.lon, -b.lat) for a, b, c in permutations(distinct)
    )


class _Edge(NamedTuple):
    """The shorter arc. `pole` is start cross end."""

    start: _Vertex
    end: _Vertex
    pole: Vector

    def side(self, corner: _Vertex) -> int:
        """1 on the left of its great circle, -1 on the right and 0 on it."""
        return 0 if _in_one_plane(self.start, self.end, corner) else dot(self.pole, corner.vector).sign()

    def is_cut_by(self, corner: _Vertex) -> bool:
        """Whether the corner lies strictly between its ends."""
        if corner.axis in (self.start.axis, self.end.axis) or self.side(corner):
            return False
        steps = cross(self.start.vector, corner.vector), cross(corner.vector, self.end.vector)
        return all(dot(step, self.pole).sign() > 0 for step in steps)

    def triangle(self, apex: Vector) -> tuple[Fixed, Fixed]:
        """A point (x, y) whose angle is half the signed area between this edge and the apex."""
        start = self.start.vector
        end = self.end.vector
        one = Fixed.of(1, apex[0].bits)
        return one + dot(start, end) + dot(apex, start) + dot(apex, end), dot(apex, self.pole)


class _Circuit(NamedTuple):
    """A ring's edges, with its smaller side on their left, and half the area of that."""

    edges: list[_Edge]
    half_area: Fixed

    def side(self) -> Side:
        corners = [(edge.start.lon, edge.start.lat) for edge in self.edges]
        return Side(corners, 2 * self.half_area.within(0.1), is_wound=True)


def _edges(corners: list[_Vertex]) -> list[_Edge]:
    return [_Edge(start, end, cross(start.vector, end.vector)) for start, end in pairwise([*corners, corners[0]])]


def _half_fan(edges: Sequence[_Edge], apex: Vector) -> Fixed:
    """Half of the triangles from an apex to the edges. They add up to the area on the left, modulo 4 pi."""
    return sum((angle_of(*edge.triangle(apex)) for edge in edges), Fixed.of(0, apex[0].bits))


def _half_area(ring: Side, corners: list[_Vertex], bits: int) -> Fixed:
    """Half the area of the side that a ring holds: negative if that is on its right."""
    edges = _edges(corners)
    if _in_one_plane(*corners):
        if ring.is_wound:
            return pi(bits)
        # With every triangle clear of the angle's cut, they add up to the hemisphere that holds their apex.
        landmarks = (_Vertex.at(place, bits) for place in _LANDMARKS)
        landmark = next(each for each in landmarks if all(edge.side(each) for edge in edges))
        return _half_fan(edges, landmark.vector)
    towards = clear_apex(np.array([corner.floats for corner in corners]))
    apex = normalised(*(Fixed.of(part, bits) for part in towards.tolist()))
    half_area = _half_fan(edges, apex)
    half_turn = pi(bits)
    half_area -= half_turn.times(2 * round((half_area.within(0.1) - ring.area / 2) / math.tau))
    if (half_area.times(half_area.sign()) - half_turn).sign() > 0:
        half_area -= half_turn.times(2 * half_area.sign())
    return half_area


def _circuit(ring: Side, bits: int) -> _Circuit:
    corners = [_Vertex.at(corner, bits) for corner in ring.corners]
    half_area = _half_area(ring, corners, bits)
    if half_area.sign() > 0:
        return _Circuit(_edges(corners), half_area)
    return _Circuit(_edges(corners[::-1]), -half_area)


def held_side(ring: Side) -> int:
    """1 if a ring holds its left side and -1 if its right. It may be undecided."""

    def decide(bits: int) -> int:
        corners = [_Vertex.at(corner, bits) for corner in ring.corners]
        return _half_area(ring, corners, bits).sign()

    return with_enough_bits(decide)


def _near_pairs(edges: Sequence[_Edge]) -> set[tuple[int, int]]:
    """An arc lies in the ball that has its chord for a diameter, so edges whose balls are apart cannot meet."""
    from scipy.spatial import KDTree

    ends = np.array([[edge.start.floats, edge.end.floats] for edge in edges])
    centres = ends.mean(axis=1)
    radii = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) / 2 + _MARGIN
    return {
        (min(i, j), max(i, j))
        for i, others in enumerate(KDTree(centres).query_ball_point(centres, 2 * radii))
        for j in others
        if i != j and np.linalg.norm(centres[i] - centres[j]) <= radii[i] + radii[j]
    }


def _touch(first: _Edge, second: _Edge) -> bool:
    """Whether they may touch, beyond one simply leading to the other. Edges that cross are refused."""
    for before, after in ((first, second), (second, first)):
        if before.end is after.start and (dot(before.pole, after.pole).is_positive() or before.side(after.end)):
            return False
    for edge, other in ((first, second), (second, first)):
        with contextlib.suppress(UndecidedError):
            if edge.side(other.start) * edge.side(other.end) > 0:
                return False
    a = first.side(second.start)
    b = first.side(second.end)
    c = second.side(first.start)
    d = second.side(first.end)
    if a * b < 0 and c * d < 0 and a == d:
        raise InputError(TANGLED)
    return a * b * c * d == 0


def _middles(edge: _Edge, cuts: Sequence[_Vertex]) -> Iterator[Vector]:
    """Of the pieces between the cuts."""
    inner = [corner.vector for corner in {corner.axis: corner for corner in cuts}.values()]
    inner.sort(key=lambda vector: -dot(vector, edge.start.vector).mid)
    for start, end in pairwise([edge.start.vector, *inner, edge.end.vector]):
        if not dot(cross(start, end), edge.pole).is_positive():
            raise UndecidedError
        yield normalised(*(a + b for a, b in zip(start, end, strict=True)))


def _windings(circuit: _Circuit, edge: _Edge, middle: Vector) -> tuple[int, int]:
    """Just left and right of a point on an edge.

    The triangles from its antipode add up to the area, less 4 pi times the winding number. An edge through the point
    adds 2 pi on one side and takes it away on the other.
    """
    apex = (-middle[0], -middle[1], -middle[2])
    total = circuit.half_area
    jump = 0
    for other in circuit.edges:
        x, y = other.triangle(apex)
        if all(_in_one_plane(edge.start, edge.end, corner) for corner in (other.start, other.end)):
            if x.sign() < 0:
                jump += dot(other.pole, edge.pole).sign()
        elif x.is_positive() or y.sign():  # clear of the angle's cut, or else undecided
            total -= angle_of(x, y)
    twice = round(total.within(1) / math.pi)  # the total is a multiple of pi
    return (twice + jump) // 2, (twice - jump) // 2


def _cells(circuits: Sequence[_Circuit]) -> set[frozenset[int]]:
    """For each piece of the sphere, the circuits that hold it. Any that cross, or hold a piece twice, are refused."""
    edges = [edge for circuit in circuits for edge in circuit.edges]
    firsts = [0, *accumulate(len(circuit.edges) for circuit in circuits[:-1])]
    cuts: dict[int, list[_Vertex]] = defaultdict(list, {first: [] for first in firsts})
    for i, j in _near_pairs(edges):
        if _touch(edges[i], edges[j]):
            cuts[i] += filter(edges[i].is_cut_by, (edges[j].start, edges[j].end))
            cuts[j] += filter(edges[j].is_cut_by, (edges[i].start, edges[i].end))
    corners = np.array([edge.start.floats for edge in edges])
    # A loop inside a small cap winds round nothing outside that cap.
    radii = np.array([np.linalg.norm(each - each[0], axis=1).max() for each in np.split(corners, firsts[1:])])
    radii[radii > 1] = 2
    cells = set()
    for index, inner in cuts.items():
        for middle in _middles(edges[index], inner):
            distances = np.linalg.norm(corners[firsts] - _floats(middle), axis=1)
            near = np.flatnonzero(distances <= radii + _MARGIN).tolist()
            windings = [_windings(circuits[each], edges[index], middle) for each in near]
            for one_side in zip(*windings, strict=True):
                if not set(one_side) <= {0, 1}:
                    raise InputError(TANGLED)
                cells.add(frozenset(each for each, winding in zip(near, one_side, strict=True) if winding))
    return cells


def _survey(rings: Sequence[Side]) -> tuple[list[Side], set[frozenset[int]]]:
    """Each ring wound round its smaller side, and their `_cells`."""

    def decide(bits: int) -> tuple[list[Side], set[frozenset[int]]]:
        circuits = [_circuit(ring, bits) for ring in rings]
        return [circuit.side() for circuit in circuits], _cells(circuits)

    try:
        return with_enough_bits(decide)
    except UndecidedError:
        raise PrecisionError(
            "a polygon's inside cannot be proved, as a ring holds nothing or halves the sphere, or a corner lies on "
            'the great circle of another edge: move a corner slightly, or use edges="straight"'
        ) from None


def proved_loops(polygons: Sequence[Sequence[Side]]) -> list[tuple[Side, int]]:
    """Each ring wound round its smaller side, and the number of its shell: its own, unless it is a hole.

    The shells less the holes hold each place once or not at all.
    """
    sides, cells = _survey([ring for rings in polygons for ring in rings])
    part_of: dict[int, int] = {}  # each ring's shell
    for first, last in pairwise([0, *accumulate(map(len, polygons))]):
        # Containment is all that can pass the check below, and for that any positive measure of the cells will do.
        own = {frozenset(ring - first for ring in cell if first <= ring < last): mpq(1) for cell in cells}
        for part in exactly_nested(last - first, own):
            part_of.update({first + ring: first + part[0] for ring in part})
    for cell in cells:
        covers: dict[int, int] = defaultdict(int)
        for ring in cell:
            covers[part_of[ring]] += 1 if part_of[ring] == ring else -1
        if min(covers.values(), default=0) < 0 or sum(covers.values()) > 1:
            raise InputError(TANGLED)
    return [(side, part_of[ring]) for ring, side in enumerate(sides)]


def ends_held(loops: Sequence[tuple[Side, bool]]) -> set[int]:
    """How many of an axis's two ends can lie in the region that some proved loops bound, each marked if a hole."""
    sides = [side for side, _ in loops]
    opposites = [side._replace(corners=[(lon + 180, -lat) for lon, lat in side.corners[::-1]]) for side in sides]
    signs = 2 * [-1 if is_hole else 1 for _, is_hole in loops]
    try:
        _, cells = _survey(sides + opposites)
    except InputError:  # the boundary crosses its opposite
        return {0, 1, 2}
    return {sum(signs[ring] for ring in cell) for cell in cells}
