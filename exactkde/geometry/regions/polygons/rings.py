"""A polygon's rings in longitude and latitude: across the date line, and round a pole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ....core import arguments
from ....core.types import Array, Floats, Integers


class Ring(NamedTuple):
    """Closed rows of (lon, lat) in degrees, as `floats` and as they were `written`."""

    floats: Floats
    written: Sequence[Sequence[Any]]

    def exact(self) -> Array:
        """The rows as rationals."""
        rows = [[arguments.rational(number, "a corner of the polygon") for number in row] for row in self.written]
        return np.array([(lon, min(max(lat, mpq(-90)), mpq(90))) for lon, lat in rows], dtype=object)


Parts = Sequence[Sequence[Ring]]


def ring_edges(rings: Sequence[Floats], columns: int) -> tuple[Floats, Floats]:
    """The starts and the ends of all the edges."""
    none = np.empty((0, columns))
    return np.concatenate([none, *(r[:-1] for r in rings)]), np.concatenate([none, *(r[1:] for r in rings)])


def flat_area(starts: Floats, ends: Floats) -> float:
    """Minus the integral of sin(lat) d(lon) along straight edges."""
    steps, middles = np.radians(ends - starts), np.radians(starts + ends)[:, 1] / 2
    return -math.fsum(steps[:, 0] * np.sin(middles) * np.sinc(steps[:, 1] / math.tau))


def area_of(shape: Any) -> float:
    """The steradians in a Shapely shape of longitudes and latitudes."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return flat_area(*ring_edges([shapely.get_coordinates(ring) for ring in rings], 2))


def has_long_edge(ring: Ring) -> bool:
    """Whether an edge that may have been meant to cross the date line goes the long way round."""
    lat = ring.floats[:, 1]
    return bool(((long_turns(ring) != 0) & (np.abs(lat[1:] + lat[:-1]) < 180)).any())  # along a pole it has no length


def long_turns(ring: Ring) -> Integers:
    """The whole turns by which each edge is longer than the short way."""
    steps, rises = np.diff(ring.floats, axis=0).T
    turns: Integers = np.round(steps / 360).astype(np.int64)
    if len(halves := np.flatnonzero(np.abs(steps % 360 - 180) < 1e-9)):  # floats cannot tell these
        turns[halves] = [round(step / 360) for step in np.diff(ring.exact()[:, 0])[halves]]
    # A step from 180 to -180 is no step, unless the ring comes up that meridian and goes down it again, as a band does.
    moving = np.flatnonzero((steps != 0) | (rises != 0))
    northward = np.sign(rises[moving]) * (np.abs(steps[moving]) <= 1e-9)
    turns_back = np.roll(northward, 1) * np.roll(northward, -1) < 0
    turns[moving[turns_back & (np.abs(np.abs(steps[moving]) - 360) <= 1e-9)]] = 0
    return turns


def unwrapped(given: Ring, ring: Array) -> Array:
    """`ring`, which is `given` in floats or in rationals, with each long edge taken the short way."""
    shifts = np.outer(np.concatenate([[0], np.cumsum(-360 * long_turns(given))]), [1, 0])
    floats, turn = given.floats + shifts, shifts[-1].astype(ring.dtype)
    ring = np.asarray(ring + shifts.astype(ring.dtype))
    if not turn[0]:
        return ring
    # It circles a pole. Close it from the corner nearest that pole, so that the seam crosses no edge.
    pole = 90 if -flat_area(floats[:-1], floats[1:]) * turn[0] >= 0 else -90
    nearest = int(np.argmax(ring[:, 1] * pole))
    ring = np.vstack([ring[nearest:], ring[1 : nearest + 1] + turn])
    return np.vstack([ring, np.array([[ring[-1, 0], pole], [ring[0, 0], pole]], dtype=ring.dtype), ring[:1]])


def mended(ring: Floats) -> tuple[Any, float]:
    """A valid Shapely shape for what a plane ring encloses, and the share of it that lies in crossed loops."""
    import shapely

    if (shape := shapely.Polygon(ring)).is_valid:
        return shape, 0.0
    valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return valid, abs(valid.area - shape.area) / max(valid.area, 1e-300)


def filled(ring: Floats, doubts: set[str] | None = None) -> Any:
    """What a flat ring encloses, cut at the date line into longitudes -180 to 180."""
    import shapely

    shape, crossed = mended(ring)
    if doubts is not None and crossed > 1e-4 and shape.area:
        doubts.add("a ring that crosses itself, and all that it encloses is counted once: check its corners")
    west, east = ring[:, 0].min(), ring[:, 0].max()
    if west >= -180 and east <= 180:
        return shape
    pieces = [
        shapely.transform(shape, lambda xy, turn=turn: xy - [360 * turn, 0]) & shapely.box(-180, -90, 180, 90)
        for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    ]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area])
