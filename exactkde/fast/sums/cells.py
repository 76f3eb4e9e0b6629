"""The masses of a sum in the cells of a mesh."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.compiler import loop, step
from ...core.types import Floats, Integers, Mask
from .rectangles import Room, add_masses, gauss_nodes, new_room
from .tiles import Nodes, chebyshev, children, combine, directions_to_split, dot, lagrange
from .tree import Accuracy, Batch, Sum, descend

_LARGEST_LEAF = 2**14


class _Mesh(NamedTuple):
    """The cells' middles, half of their side, and their masses."""

    theta: Floats
    phi: Floats
    half: float
    masses: Floats


@step
def _integrals(
    rule: Floats, gauss: Floats, offset: float, half: float, tile_half: float, theta: float, out: Floats
) -> None:
    """Each node's weight in a polynomial's integral across a cell, whose middle is at this offset from its tile's.

    For a cell at the colatitude `theta`, or NaN for a step in longitude, the integrand has the factor sin(theta).
    """
    count = rule.shape[1]
    for node in range(count):
        out[node] = 0.0
    for index in range(gauss.shape[1]):
        shift = half * gauss[0, index]
        weight = half * gauss[1, index]
        if not math.isnan(theta):
            weight *= math.sin(theta + shift)
        lagrange(rule, offset + shift, tile_half, out, count)
        for node in range(count):
            out[node] += weight * out[count + node]


@loop
def _integrate(
    total: Sum, nodes: Nodes, gauss: Nodes, tolerance: float, leaves: Batch, mesh: _Mesh, room: Room, along: Floats
) -> None:
    """`along` has room for a row of weights for each column of a leaf, and two more."""
    half_theta = mesh.half * (total.dimension - 1)
    order = nodes.along.shape[1]
    down = along[-1]
    down[0] = 1.0  # all that the circle needs
    row_values = along[-2]
    for leaf in range(len(leaves.tiles)):
        tile = leaves.tiles[leaf]
        top = leaves.contents[leaf, 0]
        left = leaves.contents[leaf, 1]
        width = leaves.contents[leaf, 3]
        count = leaves.counts[leaf]
        for index in range(count):
            room.sources[index] = leaves.rows[leaves.starts[leaf] + index]
        for column in range(width):
            offset = mesh.phi[left + column] - tile[1]
            _integrals(nodes.along, gauss.along, offset, mesh.half, tile[3], math.nan, along[column])
        for row in range(top, top + leaves.contents[leaf, 2]):
            theta = mesh.theta[row]
            if total.dimension == 2:
                _integrals(nodes.down, gauss.down, theta - tile[0], half_theta, tile[2], theta, down)
            combine(down, 0, leaves.values[leaf], nodes.down.shape[1], order, row_values)
            for column in range(width):
                mass = dot(row_values, 0, along[column], 0, order)
                if count:
                    cell = theta, mesh.phi[left + column], half_theta, mesh.half
                    add_masses(total, gauss, cell, count, tolerance, leaves.slack[leaf], room)
                    for index in range(count):
                        mass += room.masses[index]
                mesh.masses[row, left + column] = mass if mass > 0 else 0.0


class _Cells:
    """`Targets` for which a tile's contents are its first row, its first column, and how many it has of each."""

    def __init__(self, total: Sum, accuracy: Accuracy, theta: Floats, phi: Floats, side: float) -> None:
        self._total = total
        self._accuracy = accuracy
        self.mesh = _Mesh(np.array(theta, dtype=np.float64), phi, side / 2, np.empty((len(theta), len(phi))))

    def _tiles(self, contents: Integers) -> Floats:
        row, column, rows, columns = contents.T
        theta = (self.mesh.theta[row] + self.mesh.theta[row + rows - 1]) / 2
        phi = (self.mesh.phi[column] + self.mesh.phi[column + columns - 1]) / 2
        half_theta = rows * self.mesh.half * (self._total.dimension - 1)
        return np.stack([theta, phi, half_theta, columns * self.mesh.half], axis=1)

    def root(self) -> tuple[Floats, Integers]:
        contents = np.array([[0, 0, *self.mesh.masses.shape]])
        return self._tiles(contents), contents

    def sizes(self, contents: Integers) -> Integers:
        return contents[:, 2] * contents[:, 3]

    def repay_polynomial(self, sizes: Integers) -> Mask:
        return sizes > 1

    def are_leaves(self, batch: Batch) -> Mask:
        return self.sizes(batch.contents) <= np.where(batch.counts == 0, _LARGEST_LEAF, 4)

    def split(self, tiles: Floats, contents: Integers) -> tuple[Floats, Integers, Integers]:
        wanted = np.stack(directions_to_split(tiles), axis=1)
        possible = contents[:, 2:] > 1
        is_halved = possible & (wanted | ~possible[:, ::-1])
        parents, is_second = children(*is_halved.T)
        firsts = contents[parents, :2]
        sizes = contents[parents, 2:]
        first_half = np.where(is_halved[parents], sizes // 2, sizes)
        parts = np.hstack([firsts + is_second * first_half, np.where(is_second, sizes - first_half, first_half)])
        return self._tiles(parts), parts, parents

    def finish(self, leaves: Batch) -> None:
        order, tolerance = self._accuracy
        nodes = chebyshev(order, self._total.dimension)
        gauss = gauss_nodes(self._total.dimension)
        room = new_room(leaves.counts.max())
        along = np.empty((leaves.contents[:, 3].max() + 2, 2 * order))
        _integrate(self._total, nodes, gauss, tolerance / 2, leaves, self.mesh, room, along)


def cell_masses(total: Sum, accuracy: Accuracy, theta: Floats, phi: Floats, side: float) -> Floats:
    """For the cells of this side that are centred at each colatitude (one on the circle) and longitude."""
    targets = _Cells(total, accuracy, theta, phi, side)
    descend(total, accuracy, targets)
    return targets.mesh.masses
