"""Kernel sums at many targets, by a tree code.

The targets' tile is halved again and again. A source that is smooth across a tile joins that tile's polynomial, which
its parts inherit, and one that is too faint there is dropped. The few sources left at a leaf are summed as they are.
Each step's error is a share of the density on its tile, so faint places keep their digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.threads import work_through
from ...core.types import Floats, Integers, Mask
from ...kernels.kernel import ClosedForm
from .tiles import Sources, Tiles, densities

_BATCH = 2**19  # pairs of a tile and a source


class Batch(NamedTuple):
    """Tiles, with what each holds of the targets, and the Chebyshev coefficients of the sum so far.

    Each pair joins the tile `owners` (in order) to a source that is not in that sum yet.
    """

    tiles: Tiles
    contents: Integers
    coefficients: Floats
    owners: Integers
    sources: Integers

    def take(self, wanted: Mask) -> Batch:
        """Some tiles, with their pairs."""
        pairs = wanted[self.owners]
        renumbered = np.cumsum(wanted) - 1
        tiles = self.tiles.take(wanted)
        contents = self.contents[wanted]
        coefficients = self.coefficients[wanted]
        return Batch(tiles, contents, coefficients, renumbered[self.owners[pairs]], self.sources[pairs])

    def pair_counts(self) -> Integers:
        """For each tile."""
        return np.bincount(self.owners, minlength=len(self.contents))


class Targets(Protocol):
    """What the sum is wanted on. A tile's contents are a row of integers that only this understands."""

    order: int  # nodes in each direction of a tile
    tolerance: float

    def root(self) -> tuple[Tiles, Integers]:
        """One tile that holds everything."""

    def counts(self, contents: Integers) -> Integers:
        """How many targets each tile holds."""

    def repay_polynomial(self, counts: Integers) -> Mask:
        """Which tiles hold so many that a source is cheaper to interpolate."""

    def are_leaves(self, counts: Integers, pair_counts: Integers) -> Mask:
        """Which tiles are not worth halving."""

    def split(self, tiles: Tiles, contents: Integers) -> tuple[Tiles, Integers, Integers]:
        """The parts in order, their contents, and the tile that each came from."""

    def finish(self, leaves: Batch, slack: Floats) -> None:
        """Record the results. On each leaf, a source's density may be off by `slack`."""


def basis(angles: Floats, centres: Floats, halves: Floats, count: int) -> Floats:
    """The first Chebyshev polynomials of each tile at its row of angles, along a new last axis."""
    return np.asarray(chebvander((angles - centres[:, None]) / np.maximum(halves, 1e-300)[:, None], count - 1))


def ranges(starts: Integers, counts: Integers) -> Integers:
    """The ranges of these starts and lengths, one after another."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)


class Descent:
    """One pass down the tree. `floor` is the uniform part of the density."""

    def __init__(self, kernel: ClosedForm, sources: Sources, floor: float, targets: Targets) -> None:
        self._kernel = kernel
        self._sources = sources
        self._floor = floor
        self._targets = targets
        self._nodes = chebpts1(targets.order), np.zeros(1)
        self._nodes = self._nodes[2 - kernel.dimension], self._nodes[0]
        self._at_nodes = [chebvander(nodes, len(nodes) - 1) for nodes in self._nodes]
        self._from_nodes = list(map(np.linalg.inv, self._at_nodes))

    def run(self) -> None:
        """Fill in the targets' results."""
        tiles, contents = self._targets.root()
        coefficients = np.zeros((1, *map(len, self._nodes)))
        coefficients[0, 0, 0] = self._floor
        everyone = np.arange(len(self._sources.theta))
        root = Batch(tiles, contents, coefficients, np.zeros_like(everyone), everyone)
        work_through("Summing kernels", [root], self._step, lambda batch: self._targets.counts(batch.contents).sum())

    def _step(self, batch: Batch) -> Iterator[Batch]:
        counts = self._targets.counts(batch.contents)
        batch, slack = self._absorb(batch, self._targets.repay_polynomial(counts))
        leaves = self._targets.are_leaves(counts, batch.pair_counts())
        if leaves.any():
            self._targets.finish(batch.take(leaves), slack[leaves])
        if not leaves.all():
            parts = self._split(batch.take(~leaves))
            costs = parts.pair_counts() + self._targets.counts(parts.contents) // 4 + 32
            groups = (np.cumsum(costs) - costs) // _BATCH
            yield from (parts.take(groups == group) for group in np.unique(groups))

    def _absorb(self, batch: Batch, wanted: Mask) -> tuple[Batch, Floats]:
        """The batch with its smooth sources in the polynomials and its faint ones gone, and each tile's slack."""
        kernel = self._kernel
        tolerance = self._targets.tolerance
        owners = batch.owners
        tiles = batch.tiles.take(owners)
        sources = self._sources.take(batch.sources)
        across = batch.tiles.half_across()
        half = np.maximum(batch.tiles.half_theta, across)
        diagonal = 2 * np.hypot(batch.tiles.half_theta, across)
        nearest, _ = tiles.nearest(sources)
        farthest = np.minimum((np.sqrt(nearest) + diagonal[owners]) ** 2, 4)
        roughness = kernel.roughness(
            nearest, sources.shapes, half[owners], self._targets.order, batch.tiles.cap()[owners]
        )
        most, least = (kernel.profile(squares, sources.heights, sources.shapes) for squares in (nearest, farthest))
        # A source may be off by a share of its own least value, or by its share of that of the whole density.
        so_far = (self._at_nodes[0] @ batch.coefficients @ self._at_nodes[1].T).min(axis=(1, 2))
        lowest = np.maximum(so_far, 0) + np.bincount(owners, least, len(so_far))
        slack = tolerance * lowest / np.maximum(batch.pair_counts(), 1)
        matters = most > slack[owners] / 8
        smooth = matters & wanted[owners] & (most * roughness <= np.maximum(tolerance * least, slack[owners]))
        values = np.zeros_like(batch.coefficients)
        joining = owners[smooth]
        for pairs, block in densities(kernel, tiles.take(smooth), sources.take(smooth), self._nodes[1]):
            firsts = np.flatnonzero(np.diff(joining[pairs], prepend=-1))
            values[joining[pairs][firsts]] += np.add.reduceat(block, firsts, axis=2).transpose(2, 0, 1)
        coefficients = batch.coefficients + self._fit(values)
        left = matters & ~smooth
        return Batch(batch.tiles, batch.contents, coefficients, owners[left], batch.sources[left]), slack

    def _fit(self, values: Floats) -> Floats:
        return np.asarray(self._from_nodes[0] @ values @ self._from_nodes[1].T)

    def _split(self, batch: Batch) -> Batch:
        parts, contents, parents = self._targets.split(batch.tiles, batch.contents)
        whole = batch.tiles.take(parents)
        down, along = self._nodes
        rows = basis(np.outer(parts.half_theta, down), whole.theta - parts.theta, whole.half_theta, len(down))
        columns = basis(np.outer(parts.half_phi, along), whole.phi - parts.phi, whole.half_phi, len(along))
        coefficients = self._fit(rows @ batch.coefficients[parents] @ columns.transpose(0, 2, 1))
        counts = batch.pair_counts()
        pairs = ranges((np.cumsum(counts) - counts)[parents], counts[parents])
        return Batch(
            parts, contents, coefficients, np.repeat(np.arange(len(parents)), counts[parents]), batch.sources[pairs]
        )
