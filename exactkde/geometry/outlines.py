"""A polygon's boundary as directed edges with the inside on the left, for both kinds of edge."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.types import Array, Floats, Integers, Mask
from .angles import EDGE
from .locations import angles_between, locations_of, unit_vectors
from .observations import Observations
from .sweep import Corner, swept_boundary

TANGLED = (
    "with great-circle edges, a ring crosses itself, parts overlap or a hole leaves its part: mend the outline, or use "
    'edges="straight"'
)


class Ring(NamedTuple):
    """Closed rows of (lon, lat) in degrees, as `floats` and as they were `written`."""

    floats: Floats
    written: Sequence[Sequence[Any]]

    def exact(self) -> Array:
        """The rows as rationals."""
        rows = [[arguments.rational(number, "a corner of the polygon") for number in row] for row in self.written]
        return np.array([(lon, min(max(lat, mpq(-90)), mpq(90))) for lon, lat in rows], dtype=object)


Parts = Sequence[Sequence[Ring]]


def _edges(rings: Sequence[Floats], columns: int) -> tuple[Floats, Floats]:
    none = np.empty((0, columns))
    return np.concatenate([none, *(r[:-1] for r in rings)]), np.concatenate([none, *(r[1:] for r in rings)])


def _flat_area(starts: Floats, ends: Floats) -> float:
    """Minus the integral of sin(lat) d(lon) along straight edges."""
    steps, middles = np.radians(ends - starts), np.radians(starts + ends)[:, 1] / 2
    return -math.fsum(steps[:, 0] * np.sin(middles) * np.sinc(steps[:, 1] / math.tau))


def _warn_of_long_edges(ring: Ring) -> None:
    lat = ring.floats[:, 1]
    if ((_turns(ring) != 0) & (np.abs(lat[1:] + lat[:-1]) < 180)).any():  # an edge along a pole has no length
        warn(
            "a polygon has an edge of more than 180 degrees of longitude, which is taken literally, the "
            "long way round: pass wrap=True (--wrap) if it crosses the date line"
        )


def _turns(ring: Ring) -> Integers:
    """The whole turns by which each edge is longer than the short way. One of 360 degrees is meant as it is."""
    steps = np.diff(ring.floats[:, 0])
    turns = np.round(steps / 360).astype(np.int64)
    if len(halves := np.flatnonzero(np.abs(steps % 360 - 180) < 1e-9)):  # floats cannot tell these
        turns[halves] = [round(step / 360) for step in np.diff(ring.exact()[:, 0])[halves]]
    turns[np.abs(np.abs(steps) - 360) <= 1e-9] = 0
    return turns


def _unwrapped(given: Ring, ring: Array) -> Array:
    """`ring`, which is `given` in floats or in rationals, with each long edge taken the short way."""
    shifts = np.outer(np.concatenate([[0], np.cumsum(-360 * _turns(given))]), [1, 0])
    floats, turn = given.floats + shifts, shifts[-1].astype(ring.dtype)
    ring = np.asarray(ring + shifts.astype(ring.dtype))
    if not turn[0]:
        return ring
    # It circles a pole. Close it from the corner nearest that pole, so that the seam crosses no edge.
    pole = 90 if -_flat_area(floats[:-1], floats[1:]) * turn[0] >= 0 else -90
    nearest = int(np.argmax(ring[:, 1] * pole))
    ring = np.vstack([ring[nearest:], ring[1 : nearest + 1] + turn])
    return np.vstack([ring, np.array([[ring[-1, 0], pole], [ring[0, 0], pole]], dtype=ring.dtype), ring[:1]])


def _filled(ring: Floats) -> Any:
    """What a flat ring encloses, cut at the date line into longitudes -180 to 180."""
    import shapely

    shape = shapely.Polygon(ring)
    if not shape.is_valid:
        as_given, shape = shape.area, shapely.make_valid(shape, method="structure", keep_collapsed=False)
        if abs(shape.area - as_given) > 1e-4 * shape.area:
            warn("a ring of a polygon crosses itself, and all that it encloses is counted once: check its corners")
    west, east = ring[:, 0].min(), ring[:, 0].max()
    if west >= -180 and east <= 180:
        return shape
    pieces = [
        shapely.transform(shape, lambda xy, turn=turn: xy - [360 * turn, 0]) & shapely.box(-180, -90, 180, 90)
        for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    ]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area])


def _without_seams(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Without what bounds nothing on the sphere: edges along a pole, and up the date line and down it again."""
    polar = np.abs(starts[:, 1] + ends[:, 1]) == 180
    seam = np.minimum(np.abs(starts[:, 0]), np.abs(ends[:, 0])) == 180
    seam &= starts[:, 0] == ends[:, 0]
    lats = np.unique([starts[seam, 1], ends[seam, 1]])
    northward = np.sum((starts[seam, 1:] <= lats[:-1]) * 1 - (ends[seam, 1:] <= lats[:-1]), axis=0)
    left = [
        [(180 * way, lat) for lat in pair[::way]] for way, pair in zip(northward, pairwise(lats), strict=True) if way
    ]
    firsts, lasts = np.reshape(left, (-1, 2, 2)).transpose(1, 0, 2)
    return np.vstack([starts[~polar & ~seam], firsts]), np.vstack([ends[~polar & ~seam], lasts])


class FlatOutline:
    """Edges that are straight in longitude and latitude, as rows of (lon, lat)."""

    def __init__(self, parts: Parts, wrap: bool) -> None:
        import shapely

        self._parts, self._wrap, shapes = parts, wrap, []
        for part in parts:
            for ring in () if wrap else part:
                _warn_of_long_edges(ring)
            shell, *holes = (_filled(_unwrapped(ring, ring.floats) if wrap else ring.floats) for ring in part)
            shapes.append(shell - shapely.union_all(holes) if holes else shell)
        self._shape = shapely.orient_polygons(shapely.union_all(shapes))
        rings = shapely.get_rings(shapely.get_parts(self._shape))
        edges = _edges([shapely.get_coordinates(ring) for ring in rings], 2)
        self.edges, self.area = _without_seams(*edges), _flat_area(*edges)

    @cached_property
    def exact_edges(self) -> list[tuple[Corner, Corner]]:
        """The edges in rationals, from the corners as they were written."""

        def corners(ring: Ring) -> list[Corner]:
            rows = _unwrapped(ring, ring.exact()) if self._wrap else ring.exact()
            return [(mpq(lon), mpq(lat)) for lon, lat in rows]

        return swept_boundary([list(map(corners, part)) for part in self._parts])

    def lengths(self) -> tuple[Floats, Floats]:
        """For each edge, in radians: a bound on its length, and how far its parameter turns."""
        starts, ends = self.edges
        east, north = np.radians(ends - starts).T
        lowest = np.where(starts[:, 1] * ends[:, 1] > 0, np.minimum(np.abs(starts), np.abs(ends))[:, 1], 0)
        return np.hypot(north, east * np.cos(np.radians(lowest))), np.hypot(north, east)

    def trace(self, edges: Integers, shares: Floats) -> tuple[Floats, Floats]:
        """The unit vectors y at these shares t of these edges, and y cross dy/dt, which points inward."""
        starts, steps = self.edges[0][edges], self.edges[1][edges] - self.edges[0][edges]
        lon, lat = (np.radians(starts[..., axis] + shares * steps[..., axis]) for axis in (0, 1))
        cos_lon, sin_lon, cos_lat, sin_lat = np.cos(lon), np.sin(lon), np.cos(lat), np.sin(lat)
        east, north = np.radians(steps[..., 0]) * cos_lat, np.radians(steps[..., 1])
        inward = north * sin_lon - east * sin_lat * cos_lon, -north * cos_lon - east * sin_lat * sin_lon, east * cos_lat
        return np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], axis=-1), np.stack(inward, axis=-1)

    def contains(self, data: Observations) -> Mask:
        """Which points lie inside or on an edge."""
        import shapely

        west, south, east, north = self._shape.bounds
        lat, lon = (axis.degrees() for axis in data.angles)
        in_band = (lat >= south - EDGE) & (lat <= north + EDGE)
        inside: Mask = in_band & (np.abs(lat) >= 90 - EDGE)  # a pole has every longitude
        rows = np.flatnonzero(in_band)
        lat, lon = lat[rows], lon[rows] - 360 * np.round(lon[rows] / 360)
        shape = copy.copy(self._shape)  # a prepared shape builds its index as it is used, so threads cannot share one
        shapely.prepare(shape)
        for x in (lon, lon - 360 * np.sign(lon)):  # the date line is both 180 and -180
            near = (x >= west - EDGE) & (x <= east + EDGE)
            inside[rows[near]] |= shapely.dwithin(shape, shapely.points(x[near], lat[near]), EDGE)
        return inside

    def lines(self) -> tuple[Floats, Floats]:
        """The edges as (lon, lat), for drawing."""
        return self.edges


def _fan(apexes: Floats, ring: Floats) -> Floats:
    """The signed area of the triangles from each apex to every edge.

    That is the area on the ring's left, less 4 pi if the apex's antipode lies there.
    """
    starts, ends = ring[:-1], ring[1:]
    across = apexes @ np.cross(starts, ends - starts).T
    along = 1 + np.sum(starts * ends, axis=1) + apexes @ (starts + ends).T
    return np.asarray(2 * np.arctan2(across, along).sum(axis=1))


def clear_apex(corners: Floats) -> Floats:
    """A direction whose antipode is far from every corner."""
    candidates = np.vstack([corners[:1], np.random.default_rng(0).normal(size=(32, 3))])
    candidates /= np.linalg.norm(candidates, axis=1, keepdims=True)
    return np.asarray(candidates[np.argmax((candidates @ corners.T).min(axis=1))])


def _smaller_side(ring: Floats) -> tuple[Floats, float]:
    """A ring of unit vectors wound round its smaller side, and that side's area: negative if it had to be turned."""
    vectors = unit_vectors(np.radians(np.stack([90 - ring[:, 1], ring[:, 0]], axis=1)))
    vectors = vectors[np.linalg.norm(np.diff(vectors, axis=0, prepend=np.inf), axis=1) > 1e-15]
    if (np.linalg.norm(vectors[1:] + vectors[:-1], axis=1) < 1e-4).any():
        raise InputError("an edge joins opposite points, so its great circle is not defined: add a corner between")
    if len(vectors) < 4:
        raise InputError('a ring has fewer than 3 distinct points on the sphere: add corners, or use edges="straight"')
    area = math.remainder(float(_fan(clear_apex(vectors)[None], vectors)[0]), 2 * math.tau)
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


def _check_disjoint(parts: Sequence[Sequence[Floats]]) -> None:
    """Refuse rings that cross and parts that overlap, as seen in a stereographic projection."""
    import shapely

    dense = [[_densified(ring) for ring in part] for part in parts]
    apex = clear_apex(np.vstack([ring for part in dense for ring in part]))
    first = np.cross(apex, np.eye(3)[np.abs(apex).argmin()])
    axes = np.stack([first, np.cross(apex, first)], axis=1) / np.linalg.norm(first)
    planes = [[shapely.Polygon(ring @ axes / (1 + ring @ apex)[:, None]) for ring in part] for part in dense]
    frame = shapely.box(*shapely.total_bounds([shape for part in planes for shape in part])).buffer(1)
    if all(shape.is_valid for part in planes for shape in part):
        sides = [[shape if shape.exterior.is_ccw else frame - shape for shape in part] for part in planes]
        signed = sum(shell.area - sum(hole.area for hole in holes) for shell, *holes in sides)
        covered = shapely.union_all([shell - shapely.union_all(holes) for shell, *holes in sides]).area
        if abs(covered - signed) <= 1e-9 * covered:
            return
    raise InputError(TANGLED)


class GreatCircleOutline:
    """Edges along great circles, as rows of unit vectors."""

    def __init__(self, parts: Parts) -> None:
        sides = [[_smaller_side(ring.floats) for ring in part] for part in parts]
        _check_disjoint([[ring for ring, _ in part] for part in sides])
        self._parts, self._turned_areas = parts, [area for part in sides for _, area in part]
        self._rings = [(ring, abs(area), -1 if hole else 1) for part in sides for hole, (ring, area) in enumerate(part)]
        self.edges = _edges([ring[::sign] for ring, _, sign in self._rings], 3)
        self.area = math.fsum(sign * area for _, area, sign in self._rings)
        starts, ends = self.edges
        poles = np.cross(starts, ends - starts)
        self._poles, self._angles = poles / np.linalg.norm(poles, axis=1, keepdims=True), angles_between(starts, ends)

    def exact_rings(self) -> list[tuple[list[Corner], bool, float]]:
        """Each ring's corners as they were written, whether it is a hole, and its area as in `_smaller_side`."""
        rings = [(ring.exact().tolist(), bool(place)) for part in self._parts for place, ring in enumerate(part)]
        return [(*ring, area) for ring, area in zip(rings, self._turned_areas, strict=True)]

    def lengths(self) -> tuple[Floats, Floats]:
        """As for `FlatOutline`."""
        return self._angles, self._angles

    def trace(self, edges: Integers, shares: Floats) -> tuple[Floats, Floats]:
        """As for `FlatOutline`."""
        starts, poles, lengths = self.edges[0][edges], self._poles[edges], self._angles[edges][..., None]
        angles = shares[..., None] * lengths
        vectors = starts * np.cos(angles) + np.cross(poles, starts) * np.sin(angles)
        return vectors, np.broadcast_to(poles * lengths, vectors.shape)

    def contains(self, data: Observations) -> Mask:
        """Which points lie inside or on an edge."""
        (starts, ends), poles = self.edges, self._poles
        forward, backward, slack = np.cross(poles, starts), np.cross(ends, poles), math.radians(EDGE)
        vectors = unit_vectors(data.locations())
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
        rings = [np.degrees(locations_of(_densified(ring))) for ring, _, _ in self._rings]
        return _edges([np.stack([np.unwrap(r[:, 1], period=360), 90 - r[:, 0]], axis=1) for r in rings], 2)


Outline: TypeAlias = FlatOutline | GreatCircleOutline


def panels(counts: Integers) -> tuple[Integers, Floats, Floats]:
    """Each edge cut into so many equal panels: for each, its edge, and its middle and half-length as shares of that."""
    edges = np.repeat(np.arange(len(counts)), counts)
    before = np.arange(len(edges)) - np.repeat(np.cumsum(counts) - counts, counts)
    return edges, (before + 0.5) / counts[edges], 0.5 / counts[edges]
