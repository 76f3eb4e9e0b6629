"""Outlines whose edges are great circles."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ....core.enclosure import PrecisionError
from ....core.errors import InputError
from ....core.types import Floats, Integers, Mask
from ...points.observations import Observations
from ...spaces.angles import EDGE
from ...spaces.locations import angles_between, locations_of, unit_vectors
from .fixed import UndecidedError
from .loops import TANGLED, Side, clear_apex, held_side, proved_loops
from .nesting import nested
from .rings import NEARLY_HALF, Parts, Ring, area_of, filled, mended, ring_edges, unwrapped
from .sweep import Corner


def triangle_areas(apexes: Floats, starts: Floats, ends: Floats) -> Floats:
    """The signed area between each apex and each edge."""
    across = apexes @ np.cross(starts, ends - starts).T
    along = 1 + np.sum(starts * ends, axis=1) + apexes @ (starts + ends).T
    return np.asarray(2 * np.arctan2(across, along))


def _fan(apexes: Floats, ring: Floats) -> Floats:
    """The area on a ring's left, less 4 pi if the apex's antipode lies there."""
    return np.asarray(triangle_areas(apexes, ring[:-1], ring[1:]).sum(axis=1))


def _with_stops(rings: Sequence[Floats]) -> list[Floats]:
    """Rings of unit vectors, in which each edge also stops at every corner that lies on it."""
    from scipy.spatial import KDTree

    corners = np.vstack(rings)
    tree = KDTree(corners)
    stopped = []
    for ring in rings:
        starts = ring[:-1]
        steps = np.diff(ring, axis=0)
        poles = np.cross(starts, steps)
        chords = np.linalg.norm(steps, axis=1)
        middles = 2 * starts + steps
        middles /= np.linalg.norm(middles, axis=1, keepdims=True)
        near = tree.query_ball_point(middles, np.maximum(np.linalg.norm(middles - starts, axis=1) - 1e-13, 0))
        edge = np.repeat(np.arange(len(near)), list(map(len, near)))
        corner = np.concatenate(near).astype(np.int64)
        offsets = corners[corner] - starts[edge]
        on_edge = np.abs(np.sum(poles[edge] * offsets, axis=1)) < 1e-13 * chords[edge]
        edges = np.append(np.arange(len(ring)), edge[on_edge])
        distances = np.append(np.zeros(len(ring)), np.linalg.norm(offsets[on_edge], axis=1))
        stopped.append(np.vstack([ring, corners[corner[on_edge]]])[np.lexsort([distances, edges])])
    return stopped


def _vectors(ring: Floats) -> Floats:
    vectors = unit_vectors(np.radians(np.stack([90 - ring[:, 1], ring[:, 0]], axis=1)))
    return np.asarray(vectors[np.linalg.norm(np.diff(vectors, axis=0, prepend=np.inf), axis=1) > 1e-15])


def _smaller_side(ring: Ring) -> tuple[Floats, float]:
    """A ring of unit vectors wound round its smaller side, and that side's area: negative if it had to be turned."""
    vectors = _vectors(ring.floats)
    if (np.linalg.norm(vectors[1:] + vectors[:-1], axis=1) < 1e-4).any():
        raise InputError("an edge joins opposite points, so its great circle is not defined: add a corner between")
    if len(vectors) < 4:
        raise InputError('a ring has fewer than 3 distinct points on the sphere: add corners, or use edges="straight"')
    area = math.remainder(float(_fan(clear_apex(vectors)[None], vectors)[0]), 2 * math.tau)
    if math.tau - abs(area) < NEARLY_HALF:
        with contextlib.suppress(UndecidedError):
            area = abs(area) * held_side(Side(_distinct_corners(ring), area))
    return (vectors if area >= 0 else vectors[::-1]), area


def _densified(ring: Floats) -> Floats:
    """The ring with corners added, about a tenth of a degree apart."""
    chords = np.linalg.norm(np.diff(ring, axis=0), axis=1)
    counts = np.ceil(chords / np.sqrt(4 - chords**2) * 1000).astype(int)
    pieces = [
        np.linspace(a, b, min(n, 20_000), endpoint=False) for a, b, n in zip(ring, ring[1:], counts, strict=False)
    ]
    dense = np.vstack([*pieces, ring[-1:]])
    return np.asarray(dense / np.linalg.norm(dense, axis=1, keepdims=True))


def _stereographic(rings: Sequence[Floats]) -> list[Any]:
    """The left side of each ring of unit vectors, as Shapely shapes in one plane. A crossed ring is refused.

    Seams and spikes, which go out and come back along the same line, bound nothing and do no harm.
    """
    import shapely

    # The two sides of a seam must have the same corners, or their chords would cross.
    dense = list(map(_densified, _with_stops(rings)))
    apex = clear_apex(np.vstack(dense))
    first = np.cross(apex, np.eye(3)[np.abs(apex).argmin()])
    axes = np.stack([first, np.cross(apex, first)], axis=1) / np.linalg.norm(first)
    planes = [ring @ axes / (1 + ring @ apex)[:, None] for ring in dense]
    frame = shapely.MultiPoint(np.vstack(planes)).envelope.buffer(1)
    sides = []
    for ring, plane in zip(rings, planes, strict=True):
        shape, crossed = mended(plane)
        if crossed > 1e-9 and shape.area > 1e-15 * shapely.LineString(plane).length:
            raise InputError(TANGLED)
        holds_infinity = _fan(apex[None], ring)[0] < -math.pi  # the fan is in [0, 2 pi], or else 4 pi less
        sides.append(frame - shape if holds_infinity else shape)
    return sides


def _overlap(parts: Sequence[Sequence[Any]]) -> bool:
    """Whether plane parts overlap, or a hole leaves its part."""
    import shapely

    signed = sum(shell.area - sum(hole.area for hole in holes) for shell, *holes in parts)
    covered = shapely.union_all([shell - shapely.union_all(holes) for shell, *holes in parts]).area
    return bool(abs(covered - signed) > 1e-9 * covered)


def _come_close(shapes: Sequence[Any]) -> bool:
    """Whether two plane rings are so near that their chords may lie otherwise than their arcs.

    A chord spans about 0.002 radians, which the projection stretches by at most S = (1 + r**2) / 2. The image of a
    great circle has a curvature of at most 1, so it is within (0.002 S)**2 / 8 of the chord. Twice that is allowed.
    """
    import shapely

    if len(shapes) == 1:
        return False
    lines = shapely.boundary(shapes)
    if shapely.is_empty(lines).any():
        return True
    stretch = (1 + np.square(shapely.get_coordinates(lines)).sum(axis=1).max()) / 2
    first, second = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=2e-6 * stretch**2)
    return bool((first != second).any())


def _is_other_side(shape: Any, ring: Floats, area: float) -> bool:
    """Whether a shape on the chart is what lies right of a ring, which has `area` on its left."""
    if area < 6:  # the two sides differ by far more than the chart's chords do from the arcs
        return area_of(shape) > math.tau
    place = _vectors(np.array(shape.point_on_surface().coords))
    return bool(area - _fan(-place, ring)[0] < math.tau)


def _place(corner: Corner) -> Corner:
    """The same for equal places."""
    lon, lat = corner
    return (0 if abs(lat) == 90 else lon % 360), lat


def _distinct_corners(ring: Ring) -> list[Corner]:
    return [(lon, lat) for before, (lon, lat) in pairwise(ring.exact()) if _place(before) != _place((lon, lat))]


class GreatCircleOutline:
    """Edges along great circles, as rows of unit vectors."""

    def __init__(self, given: Parts) -> None:
        wound = [[_smaller_side(ring) for ring in rings] for rings in given]
        self._given = given
        self._turned_areas = [[area for _, area in rings] for rings in wound]
        self.doubts: set[str] = set()
        every = [side for rings in wound for side in rings]
        sides = [[every[ring] for ring in part] for part in self._parts([vectors for vectors, _ in every])]
        self._rings = [(ring, abs(area), -1 if hole else 1) for part in sides for hole, (ring, area) in enumerate(part)]
        self.area = math.fsum(sign * area for _, area, sign in self._rings)
        self.rest = max(2 * math.tau - self.area, 0.0)  # where that is small, the rings are long
        self._follow(*ring_edges([ring[::sign] for ring, _, sign in self._rings], 3))

    def _parts(self, rings: Sequence[Floats]) -> list[list[int]]:
        """Each shell's number, and then its holes'. Chords only stand in for arcs, so balls hear any doubtful case."""
        try:
            parts, is_clear = self._parts_by_chords(rings)
        except InputError:
            proved = self._proved_parts()
            if proved is None:
                raise
            return proved
        return parts if is_clear else self._proved_parts() or parts

    def _parts_by_chords(self, rings: Sequence[Floats]) -> tuple[list[list[int]], bool]:
        planes = _stereographic(rings)
        parts = []
        is_clear = True
        for first, last in pairwise([0, *accumulate(map(len, self._given))]):
            parts += [[first + ring for ring in part] for part in nested(planes[first:last], self.doubts)]
            is_clear = is_clear and not _come_close(planes[first:last])
        if _overlap([[planes[ring] for ring in part] for part in parts]):
            raise InputError(TANGLED)
        return parts, is_clear

    def _proved_parts(self) -> list[list[int]] | None:
        try:
            shells = [shell for _, shell in self._proof]
        except (InputError, PrecisionError):
            return None
        self.doubts.clear()
        parts = {ring: [ring] for ring, shell in enumerate(shells) if ring == shell}
        for ring, shell in enumerate(shells):
            if ring != shell:
                parts[shell].append(ring)
        return list(parts.values())

    def _follow(self, starts: Floats, ends: Floats) -> None:
        poles = np.cross(starts, ends - starts)
        self.edges = (starts, ends)
        self._poles = poles / np.linalg.norm(poles, axis=1, keepdims=True)
        self._angles = angles_between(starts, ends)

    @cached_property
    def shape(self) -> Any:
        """Nearly the same region as a Shapely shape in longitude and latitude, with corners 0.1 degree apart."""
        import shapely

        parts: list[Any] = []
        for vectors, area, sign in self._rings:
            corners = _lon_lat(_densified(vectors))
            inside = filled(unwrapped(Ring(corners, corners.tolist())))
            if _is_other_side(inside, vectors, area):
                inside = shapely.box(-180, -90, 180, 90) - inside
            parts.append(inside if sign > 0 else parts.pop() - inside)
        return shapely.union_all(parts)

    @cached_property
    def exact_loops(self) -> list[tuple[Side, bool]]:
        """Each ring as it was written, wound round its smaller side, and whether it is a hole."""
        return [(side, shell != ring) for ring, (side, shell) in enumerate(self._proof)]

    @cached_property
    def _proof(self) -> list[tuple[Side, int]]:
        polygons = [
            [Side(_distinct_corners(ring), area) for ring, area in zip(rings, areas, strict=True)]
            for rings, areas in zip(self._given, self._turned_areas, strict=True)
        ]
        return proved_loops(polygons)

    def lengths(self) -> tuple[Floats, Floats]:
        """As for `FlatOutline`."""
        return self._angles, self._angles

    def trace(self, edges: Integers, shares: Floats) -> tuple[Floats, Floats]:
        """As for `FlatOutline`."""
        starts = self.edges[0][edges]
        poles = self._poles[edges]
        lengths = self._angles[edges][..., None]
        angles = shares[..., None] * lengths
        vectors = starts * np.cos(angles) + np.cross(poles, starts) * np.sin(angles)
        return vectors, np.broadcast_to(poles * lengths, vectors.shape)

    def contains(self, data: Observations) -> Mask:
        """Which points lie inside or on an edge."""
        return self.covers(unit_vectors(data.locations()))

    def covers(self, vectors: Floats) -> Mask:
        """`contains`, for unit vectors."""
        starts, ends = self.edges
        poles = self._poles
        forward = np.cross(poles, starts)
        backward = np.cross(ends, poles)
        slack = math.radians(EDGE)
        # A cap of under a hemisphere that holds every corner holds the polygon too.
        radius = angles_between(starts, starts[0]).max()
        inside: Mask = angles_between(vectors, starts[0]) <= (radius + 1e-9 if radius < 1.5 else np.inf)
        candidates = np.flatnonzero(inside)
        for rows in np.array_split(candidates, len(candidates) * len(starts) // 2**20 + 1):
            block = vectors[rows]
            cover = sum(sign * (area - _fan(-block, ring)) for ring, area, sign in self._rings)
            on_circle = np.abs(block @ poles.T) <= slack
            on_edge = on_circle & (block @ forward.T >= -slack) & (block @ backward.T >= -slack)
            inside[rows] = (cover > math.tau) | on_edge.any(axis=1)
        return inside

    def lines(self) -> tuple[Floats, Floats]:
        """Short pieces of the edges as (lon, lat), for drawing."""
        pieces = [_lon_lat(_densified(np.stack(ends))) for ends in zip(*self.edges, strict=True)]
        return ring_edges([np.unwrap(piece, period=360, axis=0) for piece in pieces], 2)


def _lon_lat(vectors: Floats) -> Floats:
    theta, phi = np.degrees(locations_of(vectors)).T
    return np.stack([(phi + 180) % 360 - 180, 90 - theta], axis=1)
