"""Kernel sums at many targets, by a tree code.

The targets' tile is halved again and again. A source that is smooth across a tile joins that tile's polynomial, which
its parts inherit, and one that is too faint there is dropped. The few sources left at a leaf are summed as they are.
Each step's error is a share of the density on its tile, so faint places keep their digits. A tile's result depends
only on its ancestors, and so not on how the work is shared out.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...core.compiler import formula, loop, step
from ...core.threads import work_through
from ...core.types import Floats, Indices, Integers, Mask
from .profiles import CAUCHY, FISHER, POISSON, SUMS, new_block, profile, roughness, spread, squared_chord
from .tiles import Nodes, chebyshev, combine, dot, ellipse_cap, half_across, lagrange, place_nodes

_TASK = 2**17  # pairs of a tile and a source: some ten milliseconds of work
_TILE_COST = 32  # in such pairs
# A polynomial's error is bounded at the tile's worst place, and held against the least density anywhere on it. That
# overstates it some hundreds of times: the benchmark `uncut_errors` shows what is left with this much taken back.
_GENEROSITY = 16


class Sum(NamedTuple):
    """Kernels of one `form`, as `source_rows` with their weights in their heights, over a uniform `floor`."""

    form: int
    dimension: int
    sources: Floats
    floor: float


class Accuracy(NamedTuple):
    """Nodes in each direction of a tile, and the share of the density by which one step may be off."""

    order: int
    tolerance: float


class Batch(NamedTuple):
    """Tiles, and for each its `contents`, its polynomial, and the sources that are not in that yet.

    Those are so many `counts` of the `rows`, from its entry in `starts`. Each may be off by its `slack`, and together
    they come to no more than its `highest`.
    """

    tiles: Floats
    contents: Integers
    values: Floats
    starts: Integers
    counts: Integers
    slack: Floats
    highest: Floats
    rows: Indices

    def take(self, wanted: Mask) -> Batch:
        """Some tiles."""
        return Batch(*(column[wanted] for column in self[:-1]), self.rows)  # type: ignore[arg-type,call-arg]


class Targets(Protocol):
    """What the sum is wanted on. A tile's contents are a row of integers that only this understands."""

    def root(self) -> tuple[Floats, Integers]:
        """One tile that holds everything."""

    def sizes(self, contents: Integers) -> Integers:
        """How many targets each tile holds."""

    def repay_polynomial(self, sizes: Integers) -> Mask:
        """Which tiles hold so many that a source is cheaper to interpolate."""

    def are_leaves(self, batch: Batch) -> Mask:
        """Which tiles are not worth halving."""

    def split(self, tiles: Floats, contents: Integers) -> tuple[Floats, Integers, Integers]:
        """The parts in order, their contents, and the tile that each came from."""

    def finish(self, leaves: Batch) -> None:
        """Record the results."""


@step
def _inherit(nodes: Nodes, tiles: Floats, tile: int, above: Batch, parent: int, values: Floats, room: Floats) -> None:
    """A parent's polynomial, at the nodes of its part."""
    rows = nodes.down.shape[1]
    columns = nodes.along.shape[1]
    whole = above.tiles
    down = columns
    along = down + rows
    for column in range(columns):
        offset = tiles[tile, 1] - whole[parent, 1] + tiles[tile, 3] * nodes.along[0, column]
        lagrange(nodes.along, offset, whole[parent, 3], room, along + column * columns)
    for row in range(rows):
        offset = tiles[tile, 0] - whole[parent, 0] + tiles[tile, 2] * nodes.down[0, row]
        lagrange(nodes.down, offset, whole[parent, 2], room, down)
        combine(room, down, above.values[parent], rows, columns, room)
        for column in range(columns):
            values[tile, row * columns + column] = dot(room, 0, room, along + column * columns, columns)


@formula
def _bounds(form: int, radius: float, count: int, nearest: Floats, shapes: Floats, most: Floats, least: Floats) -> None:
    """Turn squared chords to a tile's middle into least distances, and heights into bounds on the tile."""
    for index in range(count):
        chord = math.sqrt(nearest[index])
        near = chord - radius if chord > radius else 0.0
        far = chord + radius if chord + radius < 2 else 2.0
        nearest[index] = near
        least[index] = most[index] * profile(form, far * far, shapes[index])
        most[index] *= profile(form, near * near, shapes[index])


class _Room(NamedTuple):
    """What `_refine` works in. The last six have an entry for each of a tile's sources."""

    block: Floats
    weights: Floats
    nearest: Floats
    shapes: Floats
    most: Floats
    least: Floats
    rough: Floats
    joining: Indices


@loop
def _refine(
    total: Sum, nodes: Nodes, tolerance: float, above: Batch, parents: Integers, repay: Mask, new: Batch, room: _Room
) -> None:
    """Fill in new tiles: hand down their parents' polynomials, add their smooth sources and drop their faint ones."""
    form = total.form
    sources = total.sources
    order = nodes.along.shape[1]
    block, weights, nearest, shapes, most, least, rough, joining = room
    end = 0
    for tile in range(len(parents)):
        theta = new.tiles[tile, 0]
        phi = new.tiles[tile, 1]
        half_theta = new.tiles[tile, 2]
        half_phi = new.tiles[tile, 3]
        across = half_across(theta, half_theta, half_phi)
        radius = math.hypot(half_theta, across)
        first = above.starts[parents[tile]]
        count = above.counts[parents[tile]]
        _inherit(nodes, new.tiles, tile, above, parents[tile], new.values, weights)

        x = math.sin(theta) * math.cos(phi)
        y = math.sin(theta) * math.sin(phi)
        z = math.cos(theta)
        for index in range(count):
            row = above.rows[first + index]
            nearest[index] = squared_chord(sources, row, x, y, z)
            most[index] = sources[row, 3]
            shapes[index] = sources[row, 4]
        if form == POISSON:
            _bounds(POISSON, radius, count, nearest, shapes, most, least)
        elif form == CAUCHY:
            _bounds(CAUCHY, radius, count, nearest, shapes, most, least)
        else:
            _bounds(FISHER, radius, count, nearest, shapes, most, least)

        # A source may be off by a share of its own least value, or by its share of that of the whole density.
        lowest = np.inf
        for node in range(new.values.shape[1]):
            lowest = min(lowest, new.values[tile, node])
        lowest = max(lowest, 0.0)
        for index in range(count):
            lowest += least[index]
        slack = tolerance * lowest / max(count, 1)

        half = max(half_theta, across)
        cap = ellipse_cap(half_theta, half_phi)
        if form == FISHER:
            for index in range(count):
                if repay[tile] and most[index] > slack / 8:
                    rough[index] = roughness(FISHER, nearest[index], shapes[index], half, order, cap)
        else:
            for index in range(count):
                rough[index] = roughness(POISSON, nearest[index], shapes[index], half, order, cap)

        joined = 0
        highest = 0.0
        new.starts[tile] = end
        for index in range(count):  # with no branch, as none could be predicted
            matters = most[index] > slack / 8
            is_smooth = repay[tile] & (most[index] * rough[index] <= _GENEROSITY * max(tolerance * least[index], slack))
            stays = matters & ~is_smooth
            joining[joined] = new.rows[end] = above.rows[first + index]
            joined += matters & is_smooth
            end += stays
            highest += most[index] * stays
        new.counts[tile] = end - new.starts[tile]
        new.slack[tile] = slack
        new.highest[tile] = highest
        if joined:
            size = place_nodes(block, (theta, phi, half_theta, half_phi), nodes.down, nodes.along)
            spread(form, sources, joining, 0, joined, block, size)
            for node in range(size):
                new.values[tile, node] += block[SUMS + node]


class _Task(NamedTuple):
    """Tiles that wait to be filled in from their `parents` in the batch `above`."""

    tiles: Floats
    contents: Integers
    parents: Integers
    above: Batch


def whole_batch(total: Sum, nodes: Nodes, tiles: Floats, contents: Integers) -> Batch:
    """Tiles whose polynomials are only the floor, and which still have every source."""
    count = len(total.sources)
    values = np.full((len(tiles), nodes.down.shape[1] * nodes.along.shape[1]), total.floor)
    starts = np.zeros(len(tiles), dtype=np.int64)
    unknown = np.zeros(len(tiles))
    return Batch(tiles, contents, values, starts, starts + count, unknown, unknown, np.arange(count, dtype=np.int32))


def descend(total: Sum, accuracy: Accuracy, targets: Targets) -> None:
    """One pass down the tree, which fills in the targets' results."""
    nodes = chebyshev(accuracy.order, total.dimension)

    def refined(task: _Task) -> Batch:
        count = len(task.tiles)
        values = np.empty((count, task.above.values.shape[1]))
        starts, counts = np.empty((2, count), dtype=np.int64)
        slack, highest = np.empty((2, count))
        rows = np.empty(task.above.counts[task.parents].sum() + 1, dtype=np.int32)
        batch = Batch(task.tiles, task.contents, values, starts, counts, slack, highest, rows)
        repay = targets.repay_polynomial(targets.sizes(task.contents))
        longest = task.above.counts[task.parents].max()
        weights = np.empty(accuracy.order * (accuracy.order + 2))
        room = _Room(new_block(), weights, *np.zeros((5, longest)), np.empty(longest, dtype=np.int32))  # type: ignore[call-arg]
        _refine(total, nodes, accuracy.tolerance, task.above, task.parents, repay, batch, room)
        return batch

    def work(task: _Task) -> Iterator[_Task]:
        batch = refined(task)
        leaves = targets.are_leaves(batch)
        if leaves.any():
            targets.finish(batch.take(leaves))
        if leaves.all():
            return
        branches = np.flatnonzero(~leaves)
        tiles, contents, parents = targets.split(batch.tiles[branches], batch.contents[branches])
        parents = branches[parents]
        costs = batch.counts[parents] + targets.sizes(contents) // 4 + _TILE_COST
        groups = (np.cumsum(costs) - costs) // _TASK
        edges = [0, *(np.flatnonzero(np.diff(groups)) + 1).tolist(), len(groups)]
        for start, end in itertools.pairwise(edges):
            yield _Task(tiles[start:end], contents[start:end], parents[start:end], batch)

    tiles, contents = targets.root()
    root = _Task(tiles, contents, np.zeros(1, dtype=np.int64), whole_batch(total, nodes, tiles, contents))
    work_through("Summing kernels", [root], work, lambda task: targets.sizes(task.contents).sum())
