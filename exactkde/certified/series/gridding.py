"""Sums of waves over scattered points, and series at scattered points, by way of a regular grid.

A point then costs the same at any degree. The grid has rows from w before the north pole to w past the south pole, and
columns from w before longitude 0 to w past a turn. It is cut into bands of rows, and each band into tiles, whose points
make one matrix product.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from ...core import workers
from ...core.enclosure import PrecisionError
from ...core.types import Ball, Integers, Rational
from ...geometry.points.observations import Observations
from ..balls import polar_angles, working_precision
from ..integers import limbs
from ..integers.fixed import Fixed, binary_scale, diagonals, floor_shift, shifted, units
from .fourier import Waves, wave_columns
from .transform import Transform
from .window import Window

_TILE = 48  # cells
_BAND = 192  # cells
_SHARD = 8192  # points in a task; their diagonals add up within int64: 2**13 points * 2**7 * 2**40
_BATCH = 256  # points whose windows are made together
_COLUMNS = 64  # in one transform


class Turns(NamedTuple):
    """Colatitudes and longitudes as shares of a turn, each within `error` of its integer over 2**bits."""

    theta: list[int]
    phi: list[int]
    bits: int
    error: int

    @classmethod
    def of_balls(cls, angles: Sequence[tuple[Ball, Ball]], bits: int) -> Turns:
        """From pairs of angles in radians."""
        turn = 2 * arb.pi()
        shares = [angle / turn for pair in angles for angle in pair]
        integers = [floor_shift(int(m), int(e) + bits) for m, e in (share.mid().man_exp() for share in shares)]
        error = units(max(share.rad() for share in shares), bits) + 1  # the floor loses less than a unit
        return cls(integers[::2], integers[1::2], bits, error)

    @classmethod
    def of_points(cls, points: Observations, bits: int) -> Turns:
        """Degrees, and all else that is a rational share of a turn, need no balls."""
        shares = [] if points.vectors else [points.angles[0].from_pole().turns(), points.angles[1].turns()]
        if shares and shares[0] is not None and shares[1] is not None:
            theta, phi = ([int((x.numerator << bits) // x.denominator) for x in axis or ()] for axis in shares)
            return cls(theta, phi, bits, 1)
        with working_precision(bits + 32):
            return cls.of_balls(list(map(polar_angles, points.exact_locations())), bits)

    def take(self, rows: Integers) -> Turns:
        """Some of them."""
        listed = rows.tolist()
        return self._replace(theta=[self.theta[row] for row in listed], phi=[self.phi[row] for row in listed])

    def nodes(self, size: int) -> tuple[Integers, Integers]:
        """The nearest row and column of a grid with so many to the turn."""
        half = 1 << self.bits - 1
        rows = [(share * size + half) >> self.bits for share in self.theta]
        columns = [((share * size + half) >> self.bits) % size for share in self.phi]
        return np.array(rows), np.array(columns)

    def offsets(self, window: Window) -> tuple[Fixed, Fixed]:
        """How many cells each is from those."""
        bits = limbs.BITS * window.count
        half = 1 << self.bits - 1
        whole = 1 << self.bits
        spare = self.bits - bits
        error = (self.error * window.size >> spare) + 2
        theta, phi = (
            ((np.array(axis, dtype=object) * window.size + half) % whole - half) >> spare for axis in self[:2]
        )
        return Fixed.of_integers(theta, window.count, 0, error), Fixed.of_integers(phi, window.count, 0, error)


def position_bits(window: Window) -> int:
    """For the `Turns` that it is given."""
    return limbs.BITS * window.count + window.size.bit_length() + 4


def _height(window: Window) -> int:
    """The grid's rows: from pole to pole, with the window's reach and one to spare at each end."""
    return window.size // 2 + 3 + 2 * window.reach


def _weight_unit(points: Observations) -> Rational:
    """What the weights are divided by, to be at most 1."""
    return 1 if points.is_plain else 2 * points.largest_weight


def _tiles(rows: Integers, columns: Integers, side: int, most: int) -> Iterator[Integers]:
    """The points of each tile, so many at a time."""
    keys = (rows // side) * 2**32 + columns // side
    order = np.argsort(keys, kind="stable")
    for tile in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield from (tile[start : start + most] for start in range(0, len(tile), most))


def _placed(values: Fixed, nodes: Integers, first: int) -> tuple[Fixed, slice]:
    """Each point's window at its node, in a row of the cells from `first`, and the cells that they cover."""
    width = values.shape[1]
    placed = np.zeros((values.count, len(nodes), nodes.max() - first + width))
    windows = sliding_window_view(placed, width, axis=2, writeable=True)
    windows[:, np.arange(len(nodes)), nodes - first] = values.digits  # one in each row, so none overlap
    return replace(values, digits=placed), slice(first, first + placed.shape[2])


def _windows(window: Window, turns: Turns, tiles: Sequence[Integers]) -> Iterator[tuple[Integers, Fixed, Fixed]]:
    """Each tile's points, and a row for each in both directions. They are made a few at a time, to stay in cache."""
    starts = np.cumsum([0, *map(len, tiles)])
    for _, group in itertools.groupby(range(len(tiles)), lambda index: starts[index] // _BATCH):
        batch = [tiles[index] for index in group]
        down, along = (window.values(offsets).T for offsets in turns.take(np.concatenate(batch)).offsets(window))
        start = 0
        for points in batch:
            own = slice(start, start + len(points))
            yield points, down[own], along[own]
            start = own.stop


def _spread(window: Window, band: int, shard: Observations, largest: Rational, scale: int) -> tuple[int, list[Fixed]]:
    """The shard's windows times its weights over `largest`, on the rows of the grid that they reach.

    They come a tile's height at a time, from the row that is given, with the axes (column, row).
    """
    count = window.count
    turns = Turns.of_points(shard, position_bits(window))
    rows, columns = turns.nodes(window.size)
    weights = None
    if not shard.is_plain:
        shares = [weight / largest for weight in shard.exact_weights()]
        integers = np.array([[int((x.numerator << limbs.BITS * count) // x.denominator)] for x in shares], dtype=object)
        weights = Fixed.of_integers(integers, count, 0, 1)
    rows += 1 - band * _BAND  # floats chose the band, so a point may lie a row outside it
    if rows.min() < 0 or rows.max() > _BAND + 1:
        raise PrecisionError("a point lies outside its band of the grid: please report this")
    first = rows.min() // _TILE * _TILE
    rows -= first
    width = -(-(window.size + 2 * window.reach) // window.sizes[1]) * window.sizes[1]  # as the transform takes it
    sums = np.zeros(((rows.max() + 2 * window.reach) // _TILE + 1, count, width, _TILE), dtype=np.int64)
    tiles = list(_tiles(rows, columns, _TILE, limbs.MOST_TERMS // (count + 4)))
    error = 0
    for points, plain, along in _windows(window, turns, tiles):
        down = plain if weights is None else plain * weights[points]
        # Each point adds one product to an entry, whose error is as in `Fixed`.
        error += len(points) * (down[:1, :1] * along[:1, :1]).error
        top = rows[points[0]] // _TILE
        left, wide = _placed(along, columns[points], columns[points].min())
        right, _ = _placed(down, rows[points], top * _TILE)
        block = np.array(list(diagonals(left.T.digits, right.digits)), dtype=np.int64)
        for start in range(0, block.shape[2], _TILE):
            part = block[:, :, start : start + _TILE]
            sums[top + start // _TILE, :, wide, : part.shape[2]] += part
    # The lowest diagonal is in units of 1 / B.
    parts = [Fixed(shifted(part, -limbs.BITS - scale, count), count, scale, (error >> scale) + 2) for part in sums]
    return band * _BAND + first, parts


def _shards(points: Observations, size: int, band: int) -> Iterator[Observations]:
    """The points whose nearest row is in a band: each is in just one. Only a shard's worth are listed at a time."""
    waiting = np.empty(0, dtype=np.int64)
    step = 2**16
    for start in range(0, len(points), step):
        rows = np.rint((90 - points.angles[0][start : start + step].degrees()) * size / 360)
        waiting = np.append(waiting, start + np.flatnonzero(np.clip(rows, 0, size // 2) // _BAND == band))
        while len(waiting) >= _SHARD:
            yield points.take(waiting[:_SHARD])
            waiting = waiting[_SHARD:]
    if len(waiting):
        yield points.take(waiting)


def _labelled(label: int, work: Callable[..., Fixed], *arguments: Any) -> tuple[int, Fixed]:
    return label, work(*arguments)


def _finished_rows(points: Observations, window: Window, scale: int, executor: Any) -> Iterator[tuple[int, Fixed]]:
    """The rows that hold anything, a few at a time once no later band can reach them, with the first one's index."""
    largest = _weight_unit(points)
    bands = window.size // 2 // _BAND + 1
    tasks = (
        partial(_spread, window, band, shard, largest, scale)
        for band in range(bands)
        for shard in _shards(points, window.size, band)
    )
    pending: dict[int, Fixed] = {}
    for first, parts in workers.run(tasks, len(points) // _SHARD + bands, "Spreading the points", executor):
        # Bands come in order, so no later shard starts a band or more before this one.
        yield from ((start, pending.pop(start)) for start in sorted(pending) if start < first - _BAND - _TILE)
        for start, rows in zip(itertools.count(first, _TILE), parts):
            pending[start] = pending[start] + rows if start in pending else rows
    yield from sorted(pending.items())


def _transforms(window: Window, times: Rational) -> tuple[Transform, Transform]:
    """Down the rows, times a number, and along the columns."""
    reach = window.reach
    down = Transform(window.sizes, -reach - 1, _height(window), window.factors(times))
    along = Transform(window.sizes, -reach, window.size + 2 * reach, window.factors())
    return down, along


def gridded_means(points: Observations, window: Window, count: int, executor: Any) -> list[Fixed]:
    """The weighted means that `wave_means` describes, with `count` digits."""
    total = points.weight_sums[0] / _weight_unit(points)
    scale = int(-(-total.numerator // total.denominator) - 1).bit_length()  # the weights add up to at most 2**scale
    down, along = _transforms(window, 1 / total)
    tasks = (
        partial(_labelled, first, along.analyse, rows, (0, 1), window.growth)
        for first, rows in _finished_rows(points, window, scale, executor)
    )
    height = _height(window)
    error = 0
    rings = np.zeros((window.count, 2 * (window.degree + 1), height))
    for first, sums in workers.run(tasks, height // _TILE, "Waves in longitude", executor):
        rings[:, :, first : first + _TILE] = sums.digits[:, :, : max(height - first, 0)]
        error = max(error, sums.error)
    whole = replace(sums, digits=rings, error=error)
    means = []
    for part, columns in enumerate(wave_columns(window.degree)):
        blocks = (whole[columns[start : start + _COLUMNS]].T for start in range(0, len(columns), _COLUMNS))
        jobs = (partial(_column_means, down, block, part, window, count) for block in blocks)
        means.append(Fixed.joined(list(workers.run(jobs, len(columns) // _COLUMNS, "Waves in latitude", executor)), -1))
    return means


def _column_means(down: Transform, rings: Fixed, part: int, window: Window, count: int) -> Fixed:
    # The weights are positive and add up to 1, so a mean is off by no more than each point's wave.
    return down.analyse(rings, [part], window.growth).widened(window.wave_error()).rescaled(count, 0)


def _interpolate(window: Window, along: Transform, functions: Sequence[Fixed], first: int, turns: Turns) -> list[Fixed]:
    """Each function at some points, from its rings on the rows from `first` that their windows cover."""
    grids = [along.synthesise(rings.T, (0, 1)).T.moved(np.ascontiguousarray) for rings in functions]
    rows, columns = turns.nodes(window.size)
    rows += 1 - first
    tiles = list(_tiles(rows, columns, _TILE // 2, 256))
    values = [list[Fixed]() for _ in grids]
    grids = [grid.rescaled(window.count, grid.scale + 2 * window.growth) for grid in grids]  # to hold the sums
    for points, down, across in _windows(window, turns, tiles):
        left, high = _placed(down, rows[points], rows[points].min())
        right, wide = _placed(across, columns[points], columns[points].min())
        for grid, found in zip(grids, values, strict=True):
            lines = left @ grid[high, wide]
            found.append((right[:, None] @ lines[:, :, None]).reshaped(-1))
    return [Fixed.joined(found, -1)[np.argsort(np.concatenate(tiles))] for found in values]


def _rings(series: Sequence[Waves], window: Window, down: Transform, executor: Any) -> tuple[Fixed, Ball]:
    """The coefficients as they are stored, summed down to each row of the grid, and what that leaves out of a value."""
    with working_precision(64):
        size = sum((each.coefficients.total_size() for each in series), arb(0))
        # Each stored coefficient's wave is off by the wave error, and each true one's wave is at most 1.
        errors = (
            math.prod(each.coefficients.shape) * arb((each.coefficients.error, -each.coefficients.bits))
            for each in series
        )
        slack = size * window.wave_error() + sum(errors)
        scale = binary_scale(size)
    rings = np.zeros((window.count, _height(window), 2 * (window.degree + 1)))
    error = 0
    for coefficients, part, columns in series:
        starts = range(0, len(columns), _COLUMNS)
        stored = replace(coefficients, error=0)
        tasks = (
            partial(down.synthesise, stored[:, start : start + _COLUMNS].rescaled(window.count, scale), [part])
            for start in starts
        )
        for start, sums in zip(starts, workers.run(tasks, len(starts), "Waves in latitude", executor), strict=True):
            rings[:, :, columns[start : start + _COLUMNS]] = sums.digits
            error = max(error, sums.error)
    return replace(sums, digits=rings, error=error), slack


def gridded_values(
    functions: Sequence[Sequence[Waves]], window: Window, turns: Turns, executor: Any
) -> list[list[Ball]]:
    """Each function at each of the points."""
    down, along = _transforms(window, 1)
    rows, _ = turns.nodes(window.size)
    rings, slacks = zip(*(_rings(series, window, down, executor) for series in functions), strict=True)
    order = np.argsort(rows, kind="stable")
    bands = np.split(order, np.flatnonzero(np.diff(rows[order] // (_BAND // 2))) + 1)
    shards = [band[start : start + 3 * _SHARD] for band in bands for start in range(0, len(band), 3 * _SHARD)]

    def task(shard: Integers) -> Callable[[], list[Fixed]]:
        first = rows[shard[0]] + 1
        last = rows[shard[-1]] + 2 + 2 * window.reach
        return partial(_interpolate, window, along, [each[first:last] for each in rings], first, turns.take(shard))

    parts = zip(*workers.run(map(task, shards), len(shards), "Values at the points", executor), strict=True)
    with working_precision(limbs.BITS * window.count + 32):
        return [
            Fixed.joined(part, -1)[np.argsort(order)].widened(slack).balls()
            for part, slack in zip(parts, slacks, strict=True)
        ]
