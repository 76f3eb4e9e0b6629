"""Kernel sums at scattered places: directly, by a tree made for them, or by one that is kept for any."""

from __future__ import annotations

import math
import threading

import numpy as np

from ...core.compiler import loop
from ...core.threads import each_block
from ...core.types import Floats, Integers, Mask
from .profiles import BLOCK, SUMS, new_block, place, spread
from .tiles import Nodes, chebyshev, combine, directions_to_split, dot, halved, lagrange, on_sphere
from .tree import Accuracy, Batch, Sum, descend, whole_batch

_AT_ONCE = BLOCK // 32 * 32  # places
_DIRECT_PAIRS = 2**25  # fewer take less time than the tree's own steps
_TASK_PAIRS = 2**19  # half a millisecond, which repays a thread


@loop
def _sum_leaves(
    total: Sum,
    nodes: Nodes,
    leaves: Batch,
    order: Integers,
    angles: Floats,
    results: Floats,
    block: Floats,
    room: Floats,
) -> None:
    """A leaf's contents are the start and the length of a run of `order`, whose entries are columns of `angles`."""
    rows = nodes.down.shape[1]
    columns = nodes.along.shape[1]
    for leaf in range(len(leaves.tiles)):
        end = leaves.contents[leaf, 0] + leaves.contents[leaf, 1]
        near = leaves.starts[leaf]
        for start in range(leaves.contents[leaf, 0], end, _AT_ONCE):
            count = min(_AT_ONCE, end - start)
            for node in range(count):
                target = order[start + node]
                theta = angles[0, target]
                phi = angles[1, target]
                lagrange(nodes.down, theta - leaves.tiles[leaf, 0], leaves.tiles[leaf, 2], room, columns)
                lagrange(nodes.along, phi - leaves.tiles[leaf, 1], leaves.tiles[leaf, 3], room, 2 * columns)
                combine(room, columns, leaves.values[leaf], rows, columns, room)
                results[target] = dot(room, 0, room, 2 * columns, columns)
                if leaves.counts[leaf]:
                    sine = math.sin(theta)
                    place(block, node, sine * math.cos(phi), sine * math.sin(phi), math.cos(theta))
            if leaves.counts[leaf]:
                spread(total.form, total.sources, leaves.rows, near, near + leaves.counts[leaf], block, count)
                for node in range(count):
                    results[order[start + node]] += block[SUMS + node]


def _evaluate(total: Sum, nodes: Nodes, leaves: Batch, order: Integers, angles: Floats, results: Floats) -> None:
    _sum_leaves(total, nodes, leaves, order, angles, results, new_block(), np.empty(3 * nodes.along.shape[1]))


@loop
def _partition(
    order: Integers, angles: Floats, tiles: Floats, runs: Integers, steps: Integers, parts: Integers, room: Integers
) -> None:
    """Sort each tile's run of `order` by the part that each place lies in, and fill in the runs of the `parts`.

    A tile's `steps` are its first part, and the steps from there to a lower and to an eastern one.
    """
    for tile in range(len(tiles)):
        start = runs[tile, 0]
        for index in range(runs[tile, 1]):
            target = order[start + index]
            is_lower = angles[0, target] > tiles[tile, 0]
            is_eastern = angles[1, target] > tiles[tile, 1]
            room[index, 0] = target
            room[index, 1] = steps[tile, 0] + is_lower * steps[tile, 1] + is_eastern * steps[tile, 2]
            parts[room[index, 1], 1] += 1
        for part in range(steps[tile, 0], steps[tile, 0] + steps[tile, 1] + steps[tile, 2] + 1):
            start += parts[part, 1]
            parts[part, 0] = start  # its end, until it has been filled from there
        for index in range(runs[tile, 1] - 1, -1, -1):
            parts[room[index, 1], 0] -= 1
            order[parts[room[index, 1], 0]] = room[index, 0]


def _split(tiles: Floats) -> tuple[Floats, Integers, Integers]:
    """The tiles' parts, the tile that each came from, and each tile's steps as `_partition` takes them."""
    down, along = directions_to_split(tiles)
    parts, parents = halved(tiles, down, along)
    firsts = np.searchsorted(parents, np.arange(len(tiles)))
    return parts, parents, np.stack([firsts, down * (1 + along), along], axis=1)


class _Places:
    """`Targets` at any locations. A tile's contents are the start and the length of a run of `_order`."""

    def __init__(self, total: Sum, accuracy: Accuracy, locations: Floats) -> None:
        self._total = total
        self._nodes = chebyshev(accuracy.order, total.dimension)
        self._node_count = int(accuracy.order**total.dimension)
        self._angles = np.stack(on_sphere(locations))
        self._order = np.arange(len(locations))
        self.results = np.empty(len(locations))

    def root(self) -> tuple[Floats, Integers]:
        lows = self._angles.min(axis=1)
        highs = self._angles.max(axis=1)
        halves = (highs - lows) / 2 + [1e-14 * (self._total.dimension - 1), 1e-14]  # past the rounding of the middle
        return np.concatenate([(lows + highs) / 2, halves])[None], np.array([[0, len(self._order)]])

    def sizes(self, contents: Integers) -> Integers:
        return contents[:, 1]

    def repay_polynomial(self, sizes: Integers) -> Mask:
        return sizes > self._node_count

    def are_leaves(self, batch: Batch) -> Mask:
        # Below two polynomials' worth of places, no part could repay one. Few pairs cost less than a split.
        sizes = batch.contents[:, 1]
        return (sizes <= 2 * self._node_count) | ((sizes <= 2**14) & (sizes * (batch.counts - 16) <= 2**15))

    def split(self, tiles: Floats, contents: Integers) -> tuple[Floats, Integers, Integers]:
        parts, parents, steps = _split(tiles)
        runs = np.zeros((len(parts), 2), dtype=np.int64)
        room = np.empty((contents[:, 1].max(), 2), dtype=np.int64)
        _partition(self._order, self._angles, tiles, contents, steps, runs, room)
        filled = runs[:, 1] > 0
        return parts[filled], runs[filled], parents[filled]

    def finish(self, leaves: Batch) -> None:
        _evaluate(self._total, self._nodes, leaves, self._order, self._angles, self.results)


def _directly(total: Sum, locations: Floats) -> Floats:
    nodes = chebyshev(1, total.dimension)  # the floor alone
    angles = np.stack(on_sphere(locations))
    order = np.arange(len(locations))
    results = np.empty(len(locations))
    leaf = whole_batch(total, nodes, np.ones((1, 4)), np.zeros((1, 2), dtype=np.int64))

    def some(rows: slice) -> Floats:
        run = np.array([[rows.start, len(order[rows])]])
        _evaluate(total, nodes, leaf._replace(contents=run), order, angles, results)
        return results[rows]

    size = 64 * math.ceil(_TASK_PAIRS / 64 / len(total.sources))
    return each_block("Summing kernels", len(locations), size, some)


def densities(total: Sum, accuracy: Accuracy, locations: Floats) -> Floats:
    """The sum at each row of angles."""
    few_places = len(locations) <= 4 * accuracy.order**total.dimension
    if few_places or len(locations) * len(total.sources) <= _DIRECT_PAIRS:
        return _directly(total, locations)
    targets = _Places(total, accuracy, locations)
    descend(total, accuracy, targets)
    return np.maximum(targets.results, 0, out=targets.results)


@loop
def _locate(
    links: Integers, middles: Floats, angles: Floats, order: Integers, runs: Integers, leaf_of: Integers
) -> None:
    """Sort the places into `order` by their leaves, and fill in each leaf's run. `KeptTree` describes the links."""
    for target in range(len(order)):
        tile = 0
        while links[tile, 0] >= 0:
            is_lower = angles[0, target] > middles[tile, 0]
            is_eastern = angles[1, target] > middles[tile, 1]
            tile = links[tile, 0] + is_lower * links[tile, 1] + is_eastern * links[tile, 2]
        leaf_of[target] = -1 - links[tile, 0]
        runs[leaf_of[target], 1] += 1
    end = 0
    for leaf in range(len(runs)):
        end += runs[leaf, 1]
        runs[leaf, 0] = end
    for target in range(len(order) - 1, -1, -1):
        runs[leaf_of[target], 0] -= 1
        order[runs[leaf_of[target], 0]] = target


class KeptTree:
    """A tree over the whole space, built once, which then gives the sum anywhere at a cost that hardly depends on n.

    While it is built it is its own `Targets`, and a tile's contents are its number and its share of 2**40. A tile's
    row of links is its steps, as for `_partition`, or else starts with -1 less its leaf.
    """

    _MOST_NEAR = 48  # sources at a leaf, which then cost about as much as its polynomial
    _FAINT = 1e-6  # a density that holds under 1e-5 of the mass. Seldom asked for, it may keep more sources

    def __init__(self, total: Sum, accuracy: Accuracy) -> None:
        self._total = total
        self._nodes = chebyshev(accuracy.order, total.dimension)
        self._lock = threading.Lock()
        self._count = 1
        self._branches: list[tuple[Integers, Integers, Floats]] = []
        self._finished: list[Batch] = []
        descend(total, accuracy, self)
        leaves = Batch(*map(np.concatenate, zip(*self._finished, strict=True)))
        self._leaves = leaves._replace(starts=np.cumsum(leaves.counts) - leaves.counts)
        self._links = np.zeros((self._count, 3), dtype=np.int64)
        self._links[leaves.contents[:, 0], 0] = -1 - np.arange(len(leaves.tiles))
        self._middles = np.zeros((self._count, 2))
        for numbers, links, middles in self._branches:
            self._links[numbers] = links
            self._middles[numbers] = middles
        del self._branches, self._finished, self._lock

    def root(self) -> tuple[Floats, Integers]:
        half_theta = math.pi / 2 * (self._total.dimension - 1)
        return np.array([[math.pi / 2, math.pi, half_theta, math.pi]]), np.array([[0, 2**40]])

    def sizes(self, contents: Integers) -> Integers:
        return contents[:, 1] >> 24

    def repay_polynomial(self, sizes: Integers) -> Mask:
        return np.ones(len(sizes), dtype=bool)

    def are_leaves(self, batch: Batch) -> Mask:
        return (batch.counts <= self._MOST_NEAR) | (batch.highest < self._FAINT)

    def split(self, tiles: Floats, contents: Integers) -> tuple[Floats, Integers, Integers]:
        parts, parents, links = _split(tiles)
        families = np.bincount(parents)
        with self._lock:
            first = self._count
            self._count += len(parts)
        links[:, 0] += first
        self._branches.append((contents[:, 0], links, tiles[:, :2]))
        shares = (contents[:, 1] // families)[parents]
        return parts, np.stack([first + np.arange(len(parts)), shares], axis=1), parents

    def finish(self, leaves: Batch) -> None:
        shifts = leaves.starts - (np.cumsum(leaves.counts) - leaves.counts)
        own = np.arange(leaves.counts.sum()) + np.repeat(shifts, leaves.counts)
        self._finished.append(leaves._replace(rows=leaves.rows[own]))

    def at(self, locations: Floats) -> Floats:
        """The sum at each row of angles."""

        def some(rows: slice) -> Floats:
            angles = np.stack(on_sphere(locations[rows]))
            if angles[1].min() < 0 or angles[1].max() > math.tau:
                angles[1] %= math.tau
            order = np.empty(angles.shape[1], dtype=np.int64)
            results = np.empty(len(order))
            runs = np.zeros((len(self._leaves.tiles), 2), dtype=np.int64)
            _locate(self._links, self._middles, angles, order, runs, np.empty_like(order))
            _evaluate(self._total, self._nodes, self._leaves._replace(contents=runs), order, angles, results)
            return np.maximum(results, 0, out=results)

        return each_block("Summing kernels", len(locations), 2**15, some)
