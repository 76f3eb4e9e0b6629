"""The two kinds of `Targets` of the tree code: scattered places, and the cells of a mesh."""

from __future__ import annotations

import numpy as np

from ...core.types import Floats, Integers, Mask
from ...geometry.spaces.locations import unit_vectors
from ...kernels.kernel import ClosedForm
from ..waves import blocks, gauss_rule
from .rectangles import masses
from .tiles import Sources, Tiles, children, on_sphere, sines_of
from .tree import Batch, basis, ranges

_LARGEST_LEAF = 2**14


class PlaceTargets:
    """Densities at any locations. A tile's contents are the start and the length of a run of `_order`."""

    order = 16
    tolerance = 5e-10

    def __init__(self, kernel: ClosedForm, sources: Sources, vectors: Floats, locations: Floats) -> None:
        self._kernel = kernel
        self._sources = sources
        self._vectors = vectors
        self._locations = locations
        self._theta, self._phi = on_sphere(locations)
        self._order = np.arange(len(locations))
        self._nodes: int = self.order**kernel.dimension
        self.results = np.empty(len(locations))

    def root(self) -> tuple[Tiles, Integers]:
        lows, highs = (np.array([[end(self._theta)], [end(self._phi)]]) for end in (np.min, np.max))
        return Tiles(*(lows + highs) / 2, *(highs - lows) / 2), np.array([[0, len(self._order)]])

    def counts(self, contents: Integers) -> Integers:
        return contents[:, 1]

    def repay_polynomial(self, counts: Integers) -> Mask:
        return counts > self._nodes

    def are_leaves(self, counts: Integers, pair_counts: Integers) -> Mask:
        return (counts <= 2 * self._nodes) | ((counts <= _LARGEST_LEAF) & (counts * (pair_counts - 8) <= 30_000))

    def split(self, tiles: Tiles, contents: Integers) -> tuple[Tiles, Integers, Integers]:
        starts, counts = contents.T
        down, along = tiles.directions_to_split()
        parts, parents = tiles.split()
        places = ranges(starts, counts)
        rows = self._order[places]
        owners = np.repeat(np.arange(len(counts)), counts)
        lower = down[owners] & (self._theta[rows] > tiles.theta[owners])
        eastern = along[owners] & (self._phi[rows] > tiles.phi[owners])
        part_of = np.searchsorted(parents, np.arange(len(counts)))[owners] + lower * (1 + along[owners]) + eastern
        self._order[places] = rows[np.argsort(part_of.astype(np.min_scalar_type(len(parents))), kind="stable")]
        sizes = np.bincount(part_of, minlength=len(parents))
        kept = sizes > 0
        firsts = places[(np.cumsum(sizes) - sizes)[kept]]
        return parts.take(kept), np.stack([firsts, sizes[kept]], axis=1), parents[kept]

    def finish(self, leaves: Batch, slack: Floats) -> None:
        from scipy.spatial.distance import cdist

        starts, counts = leaves.contents.T
        rows = self._order[ranges(starts, counts)]
        tiles = leaves.tiles.take(np.repeat(np.arange(len(counts)), counts))
        down = basis(self._theta[rows, None], tiles.theta, tiles.half_theta, leaves.coefficients.shape[1])[:, 0].T
        along = basis(self._phi[rows, None], tiles.phi, tiles.half_phi, self.order)[:, 0].T
        vectors = unit_vectors(self._locations[rows])
        values = np.empty(len(rows))
        near = np.split(leaves.sources, np.cumsum(leaves.pair_counts())[:-1])
        for end, count, coefficients, sources in zip(np.cumsum(counts), counts, leaves.coefficients, near, strict=True):
            leaf = slice(end - count, end)
            values[leaf] = np.einsum("it,it->t", down[:, leaf], coefficients @ along[:, leaf])
            for block in blocks(len(sources), 2**17 // count):
                some = sources[block, None]
                squares = cdist(self._vectors[sources[block]], vectors[leaf], "sqeuclidean")
                values[leaf] += self._kernel.profile(
                    squares, self._sources.heights[some], self._sources.shapes[some]
                ).sum(axis=0)
        self.results[rows] = values


class CellTargets:
    """Masses of the cells of side `step` at colatitudes `theta` and longitudes `phi`.

    A tile's contents are its first row, its first column, and how many it has of each.
    """

    order = 11
    tolerance = 5e-7
    _GAUSS_ORDER = 5

    def __init__(self, kernel: ClosedForm, sources: Sources, theta: Floats, phi: Floats, step: float) -> None:
        self._kernel = kernel
        self._sources = sources
        self._theta = theta
        self._phi = phi
        self._halves = step / 2 * (kernel.dimension - 1), step / 2
        self.results = np.empty((len(theta), len(phi)))

    def _tiles(self, contents: Integers) -> Tiles:
        row, column, rows, columns = contents.T
        theta = (self._theta[row] + self._theta[row + rows - 1]) / 2
        phi = (self._phi[column] + self._phi[column + columns - 1]) / 2
        return Tiles(theta, phi, rows * self._halves[0], columns * self._halves[1])

    def root(self) -> tuple[Tiles, Integers]:
        contents = np.array([[0, 0, *self.results.shape]])
        return self._tiles(contents), contents

    def counts(self, contents: Integers) -> Integers:
        return contents[:, 2] * contents[:, 3]

    def repay_polynomial(self, counts: Integers) -> Mask:
        return counts > 1

    def are_leaves(self, counts: Integers, pair_counts: Integers) -> Mask:
        return counts <= np.where(pair_counts == 0, _LARGEST_LEAF, 4)

    def split(self, tiles: Tiles, contents: Integers) -> tuple[Tiles, Integers, Integers]:
        down, along = tiles.directions_to_split()
        can_down, can_along = contents[:, 2:].T > 1
        halved = np.stack([can_down & (down | ~can_along), can_along & (along | ~can_down)], axis=1)
        parents, *second = children(*halved.T)
        firsts = contents[parents, :2]
        sizes = contents[parents, 2:]
        later = np.stack(second, axis=1)
        first_half = np.where(halved[parents], sizes // 2, sizes)
        parts = np.hstack([firsts + later * first_half, np.where(later, sizes - first_half, first_half)])
        return self._tiles(parts), parts, parents

    def finish(self, leaves: Batch, slack: Floats) -> None:
        shapes, shape_of = np.unique(leaves.contents[:, 2:], axis=0, return_inverse=True)
        for index, (height, width) in enumerate(shapes):
            alike = leaves.take(shape_of == index)
            rows = alike.contents[:, :1] + np.arange(height)
            columns = alike.contents[:, 1:2] + np.arange(width)
            values = self._polynomial_masses(alike, rows, columns)
            for pairs in blocks(len(alike.owners), 2**15):
                owners = alike.owners[pairs]
                cells = np.broadcast_arrays(rows[owners, :, None], columns[owners, None], 1, 1)
                tiles = self._tiles(np.stack(cells, axis=-1).reshape(-1, 4))
                sources = self._sources.take(np.repeat(alike.sources[pairs], height * width))
                allowed = np.repeat(slack[shape_of == index][owners], height * width)
                near = masses(self._kernel, tiles, sources, self._GAUSS_ORDER, self.tolerance / 2, allowed)
                np.add.at(values, owners, near.reshape(-1, height, width))
            self.results[rows[:, :, None], columns[:, None]] = values

    def _polynomial_masses(self, leaves: Batch, rows: Integers, columns: Integers) -> Floats:
        """For leaves of one shape, the integrals of their polynomials over their cells."""
        nodes, weights = gauss_rule(self.order // 2 + 3)
        tiles = leaves.tiles
        half_theta, half_phi = self._halves

        def integrals(angles: Floats, centres: Floats, halves: Floats, factors: Floats) -> Floats:
            table = basis(angles.reshape(len(angles), -1), centres, halves, self.order).reshape(*angles.shape, -1)
            return np.asarray(np.einsum("tcn,tcnk->tck", np.broadcast_to(factors, angles.shape), table))

        along = integrals(self._phi[columns, None] + half_phi * nodes, tiles.phi, tiles.half_phi, half_phi * weights)
        values = leaves.coefficients @ along.transpose(0, 2, 1)
        if self._kernel.dimension == 1:
            return values
        theta = self._theta[rows, None] + half_theta * nodes
        return integrals(theta, tiles.theta, tiles.half_theta, half_theta * weights * sines_of(theta)) @ values
