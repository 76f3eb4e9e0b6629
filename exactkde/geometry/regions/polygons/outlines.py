"""A polygon's boundary as directed edges with the inside on the left, and the kind that is flat on a chart."""

from __future__ import annotations

import copy
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from ....core.types import Floats, Integers, Mask
from ...points.observations import Observations
from ...spaces.angles import EDGE
from .great_circles import GreatCircleOutline
from .nesting import exactly_nested, nested
from .rings import Parts, Ring, exactly_unwrapped, filled, flat_area, has_long_edge, ring_edges, unwrapped
from .sweep import Corner, swept_boundary, swept_cells

_LONG_EDGE = (
    "an edge of more than 180 degrees of longitude, which is taken literally, the long way round: pass wrap=True "
    "(--wrap) if it crosses the date line"
)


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
    """Edges that are straight in longitude and latitude, as rows of (lon, lat). `doubts` are what to warn of.

    `rest` is the area outside, which keeps its digits where 4 pi less `area` would not.
    """

    def __init__(self, parts: Parts, wrap: bool) -> None:
        import shapely

        self._given = parts
        self._wrap = wrap
        self.doubts: set[str] = set()
        shapes = []
        for given in parts:
            if not wrap and any(map(has_long_edge, given)):
                self.doubts.add(_LONG_EDGE)
            insides = [filled(unwrapped(ring) if wrap else ring.floats, self.doubts) for ring in given]
            for part in nested(insides, self.doubts):
                shell, *holes = (insides[ring] for ring in part)
                shapes.append(shell - shapely.union_all(holes) if holes else shell)
        self.shape = shapely.orient_polygons(shapely.union_all(shapes))
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        edges = ring_edges([shapely.get_coordinates(ring) for ring in rings], 2)
        self.edges = _without_seams(*edges)
        self.area = flat_area(*edges)
        self.rest = flat_area(*edges[::-1], spheres=1)

    def _corners(self, ring: Ring) -> list[Corner]:
        rows = exactly_unwrapped(ring) if self._wrap else ring.exact()
        return [(mpq(lon), mpq(lat)) for lon, lat in rows]

    @cached_property
    def exact_parts(self) -> list[list[list[Corner]]]:
        """Each shell and its holes, from the corners as they were written."""
        parts = []
        for given in self._given:
            rings = list(map(self._corners, given))
            placed = exactly_nested(len(rings), swept_cells(rings)) if len(rings) > 1 else [[0]]
            parts += [[rings[ring] for ring in part] for part in placed]
        return parts

    @cached_property
    def exact_edges(self) -> list[tuple[Corner, Corner]]:
        """The edges in rationals."""
        return swept_boundary(self.exact_parts)

    def lengths(self) -> tuple[Floats, Floats]:
        """For each edge, in radians: a bound on its length, and how far its parameter turns."""
        starts, ends = self.edges
        east, north = np.radians(ends - starts).T
        lowest = np.where(starts[:, 1] * ends[:, 1] > 0, np.minimum(np.abs(starts), np.abs(ends))[:, 1], 0)
        return np.hypot(north, east * np.cos(np.radians(lowest))), np.hypot(north, east)

    def trace(self, edges: Integers, shares: Floats) -> tuple[Floats, Floats]:
        """The unit vectors y at these shares t of these edges, and y cross dy/dt, which points inward."""
        starts = self.edges[0][edges]
        steps = self.edges[1][edges] - starts
        lon, lat = (np.radians(starts[..., axis] + shares * steps[..., axis]) for axis in (0, 1))
        cos_lon = np.cos(lon)
        sin_lon = np.sin(lon)
        pole = np.where(lat < 0, -1, 1)  # an angle from it keeps its digits, and the boundary then closes
        cos_lat = np.sin(np.radians((90 - pole * starts[..., 1]) - pole * shares * steps[..., 1]))
        sin_lat = np.sin(lat)
        east = np.radians(steps[..., 0]) * cos_lat
        north = np.radians(steps[..., 1])
        inward = north * sin_lon - east * sin_lat * cos_lon, -north * cos_lon - east * sin_lat * sin_lon, east * cos_lat
        return np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], axis=-1), np.stack(inward, axis=-1)

    def contains(self, data: Observations) -> Mask:
        """Which points lie inside or on an edge."""
        import shapely

        west, south, east, north = self.shape.bounds
        lat, lon = (axis.degrees() for axis in data.angles)
        in_band = (lat >= south - EDGE) & (lat <= north + EDGE)
        inside: Mask = in_band & (np.abs(lat) >= 90 - EDGE)  # a pole has every longitude
        rows = np.flatnonzero(in_band)
        lat = lat[rows]
        lon = lon[rows] - 360 * np.round(lon[rows] / 360)
        shape = copy.copy(self.shape)  # a prepared shape builds its index as it is used, so threads cannot share one
        shapely.prepare(shape)
        for x in (lon, lon - 360 * np.sign(lon)):  # the date line is both 180 and -180
            near = (x >= west - EDGE) & (x <= east + EDGE)
            inside[rows[near]] |= shapely.dwithin(shape, shapely.points(x[near], lat[near]), EDGE)
        return inside

    def lines(self) -> tuple[Floats, Floats]:
        """The edges as (lon, lat), for drawing."""
        return self.edges


Outline: TypeAlias = FlatOutline | GreatCircleOutline


def panels(counts: Integers) -> tuple[Integers, Floats, Floats]:
    """Each edge cut into so many equal panels: for each, its edge, and its middle and half-length as shares of that."""
    edges = np.repeat(np.arange(len(counts)), counts)
    before = np.arange(len(edges)) - np.repeat(np.cumsum(counts) - counts, counts)
    return edges, (before + 0.5) / counts[edges], 0.5 / counts[edges]
