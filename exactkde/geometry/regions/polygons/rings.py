"""A polygon's rings in longitude and latitude: across the date line, and round a pole."""

from __future__ import annotations

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.polynomial.polynomial import polyval

from ....core import arguments
from ....core.errors import InputError
from ....core.types import Array, Floats, Integers, Rational
from .fixed import Fixed, UndecidedError, pi, sin_cos, with_enough_bits

# Degrees by which a file may miss a pole or the date line (180.00000000000006). For digits, it is applied exactly.
SLIP = 1e-9
# Steradians from a hemisphere within which floats ask the balls for a ring's smaller side. Digits always ask them.
NEARLY_HALF = 1e-9
# 1 - sin(x) / x in powers of x**2. Up to pi / 2, the first term left out is below 1e-18.
_SAG = (0, *((-1) ** (k + 1) / math.factorial(2 * k + 1) for k in range(1, 11)))


class Ring(NamedTuple):
    """Closed rows of (lon, lat) in degrees, as `floats` and as they were `written`."""

    floats: Floats
    written: Sequence[Sequence[Any]]

    def exact(self) -> Array:
        """The rows as rationals. A latitude that has slipped past a pole is at that pole."""
        rows = [[arguments.rational(number, "a corner of the polygon") for number in row] for row in self.written]
        return np.array([(lon, min(max(lat, mpq(-90)), mpq(90))) for lon, lat in rows], dtype=object)


Parts = Sequence[Sequence[Ring]]


def ring_edges(rings: Sequence[Floats], columns: int) -> tuple[Floats, Floats]:
    """The starts and the ends of all the edges."""
    none = np.empty((0, columns))
    return np.concatenate([none, *(r[:-1] for r in rings)]), np.concatenate([none, *(r[1:] for r in rings)])


def flat_area(starts: Floats, ends: Floats, spheres: int = 0) -> float:
    """Minus the integral of sin(lat) d(lon) along straight edges, plus 4 pi times `spheres`.

    Beside a pole sin(lat) is split into 1 or -1, whose integral is summed exactly, and a rest that is below cos(lat).
    So each rounded term is no larger than about its edge is long, and the error is a few roundings of the perimeter.
    """
    east, north = np.radians(ends - starts).T
    middles = np.radians(starts + ends)[:, 1] / 2
    poles = np.round(np.sin(middles))
    from_pole = np.radians((90 - poles * starts[:, 1]) + (90 - poles * ends[:, 1])) / 2
    sag = polyval((north / 2) ** 2, _SAG)
    polar_rests = -poles * (2 * np.sin(from_pole / 2) ** 2 + np.cos(from_pole) * sag)
    rests = np.where(poles == 0, np.sin(middles) * (1 - sag), polar_rests)
    whole = math.fsum(np.concatenate([poles * starts[:, 0], -poles * ends[:, 0], [720 * spheres]]))
    return math.radians(whole) - math.fsum(east * rests)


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
    steps = np.diff(ring.floats[:, 0])
    turns: Integers = np.round(steps / 360).astype(np.int64)
    halves = np.flatnonzero(np.abs(steps % 360 - 180) < SLIP)  # floats cannot tell these
    if len(halves):
        turns[halves] = [round(step / 360) for step in np.diff(ring.exact()[:, 0])[halves]]
    turns[_band_sides(ring.floats)] = 0
    return turns


def _band_sides(rows: Array) -> Integers:
    """Steps from 180 to -180 that are real, as the ring comes up that meridian and goes down it again, like a band."""
    steps, rises = np.diff(rows, axis=0).T
    moving = np.flatnonzero((steps != 0) | (rises != 0))
    lengths = np.abs(steps[moving])
    northward = np.where(lengths <= SLIP, np.sign(rises[moving]), 0)
    turns_back = np.roll(northward, 1) * np.roll(northward, -1) < 0
    return np.asarray(moving[turns_back & (np.abs(lengths - 360) <= SLIP)])


def _shifted(rows: Array, turns: Integers) -> Array:
    shifts = np.outer(np.concatenate([[0], np.cumsum(-360 * turns)]), [1, 0])
    return np.asarray(rows + shifts.astype(rows.dtype))


def _pole(ring: Ring, turns: Integers) -> int:
    """The latitude of the pole on the smaller side of a ring that circles one."""
    rows = _shifted(ring.floats, turns)
    excess = flat_area(rows[:-1], rows[1:])
    if abs(excess) < NEARLY_HALF:
        with contextlib.suppress(UndecidedError):
            return _proved_pole(_shifted(ring.exact(), turns), turns)
    return 90 if excess * turns.sum() >= 0 else -90


def _closed_at(pole: int, rows: Array, turns: Integers) -> Array:
    """Rows that circle a pole, closed from the corner nearest to it so that the seam crosses no edge."""
    lap = np.array([-360 * int(turns.sum()), 0], dtype=rows.dtype)
    nearest = int(np.argmax(rows[:, 1] * pole))
    rows = np.vstack([rows[nearest:], rows[1 : nearest + 1] + lap])
    seam = np.array([[rows[-1, 0], pole], [rows[0, 0], pole]], dtype=rows.dtype)
    return np.vstack([rows, seam, rows[:1]])


def unwrapped(ring: Ring) -> Floats:
    """The floats, with each long edge taken the short way."""
    turns = long_turns(ring)
    rows = _shifted(ring.floats, turns)
    return _closed_at(_pole(ring, turns), rows, turns) if turns.sum() else rows


def _leaning(rows: Array) -> int:
    """The sign of the integral of sin(lat) d(lon), or 0 if its terms cancel.

    In radians, an edge along a parallel adds step sin(lat), and any other (cos(start) - cos(end)) step / rise.
    """
    sines: dict[Rational, Rational] = defaultdict(mpq)
    cosines: dict[Rational, Rational] = defaultdict(mpq)
    for (lon, start), (next_lon, end) in pairwise(rows):
        step = next_lon - lon
        if start != end:
            cosines[abs(start)] += step / (end - start)
            cosines[abs(end)] -= step / (end - start)
        elif start:
            sines[abs(start)] += (step if start > 0 else -step) / 180
    if not any(sines.values()) and not any(cosines.values()):
        return 0

    def sign(bits: int) -> int:
        total = Fixed.of(0, bits)
        for lat, factor in sines.items():
            total += Fixed.of(factor, bits) * pi(bits) * sin_cos(lat, bits)[0]
        for lat, factor in cosines.items():
            total += Fixed.of(factor, bits) * sin_cos(lat, bits)[1]
        return total.sign()

    return with_enough_bits(sign)


def _proved_pole(rows: Array, turns: Integers) -> int:
    """`_pole`, for shifted rows of rationals. Of two equal halves it takes the northern."""
    return 90 if _leaning(rows) * turns.sum() <= 0 else -90


def exactly_unwrapped(ring: Ring) -> Array:
    """`unwrapped` in rationals, which must find the same long edges as the floats."""
    rows = ring.exact()
    turns = np.array([int(round(step / 360)) for step in np.diff(rows[:, 0])])  # noqa: RUF046
    turns[_band_sides(rows)] = 0
    if (turns != long_turns(ring)).any():
        raise InputError(
            "a ring's corners are too close for float64 to tell whether it is a band round the globe: give longitudes "
            "that run past 180, without wrap=True"
        )
    rows = _shifted(rows, turns)
    if not turns.sum():
        return rows
    try:
        pole = _proved_pole(rows, turns)
    except UndecidedError:
        raise InputError(
            "a ring round the poles so nearly halves the sphere that its smaller side is not clear: add corners at the "
            "pole that it holds, without wrap=True"
        ) from None
    return _closed_at(pole, rows, turns)


def mended(ring: Floats) -> tuple[Any, float]:
    """A valid Shapely shape for what a plane ring encloses, and the share of it that lies in crossed loops."""
    import shapely

    shape = shapely.Polygon(ring)
    if shape.is_valid:
        return shape, 0.0
    valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return valid, abs(valid.area - shape.area) / max(valid.area, 1e-300)


def filled(ring: Floats, doubts: set[str] | None = None) -> Any:
    """What a flat ring encloses, cut at the date line into longitudes -180 to 180."""
    import shapely

    shape, crossed = mended(ring)
    if doubts is not None and crossed > 1e-4 and shape.area:
        doubts.add("a ring that crosses itself, and all that it encloses is counted once: check its corners")
    west = ring[:, 0].min()
    east = ring[:, 0].max()
    if west >= -180 and east <= 180:
        return shape
    pieces = [
        shapely.transform(shape, lambda xy, turn=turn: xy - [360 * turn, 0]) & shapely.box(-180, -90, 180, 90)
        for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    ]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area])
