"""Rectangles in colatitude and longitude, and polynomials on them. The circle is the sphere's equator.

A tile is a row of its middle colatitude and longitude, and then half of its height and width. On the circle the height
is 0. A polynomial is held as its values at a tile's Chebyshev nodes, a row of colatitude at a time.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.compiler import formula, step, summation
from ...core.types import Floats, Integers, Mask
from .profiles import BLOCK, place

_ENTIRE = 3.0  # sines and cosines stay tame on a Bernstein ellipse whose number times the half-width is below this
_BENT = 0.2  # past this half-width in longitude, the bending of the parallels matters more than their length
_SQUARE = 1.5  # a side is halved unless it is this much shorter than the other; above sqrt 2, so the shapes settle


class Nodes(NamedTuple):
    """Rows of Chebyshev nodes and of their barycentric weights, for each direction."""

    down: Floats
    along: Floats


@cache
def chebyshev(order: int, dimension: int) -> Nodes:
    """So many nodes in each direction that the space has."""

    def rule(count: int) -> Floats:
        angles = (np.arange(count) + 0.5) * math.pi / count
        return np.stack([np.sin(angles - math.pi / 2), (-1.0) ** np.arange(count) * np.sin(angles)])

    return Nodes(rule(order if dimension == 2 else 1), rule(order))


def on_sphere(locations: Floats) -> tuple[Floats, Floats]:
    """The colatitudes and longitudes of rows of angles on either space."""
    theta = locations[:, 0].copy() if locations.shape[1] == 2 else np.full(len(locations), math.pi / 2)
    return theta, locations[:, -1].copy()


def nearby_together(locations: Floats) -> Integers:
    """An order of rows of angles along Morton's curve, which interleaves their bits."""
    keys = np.zeros(len(locations), dtype=np.int64)
    for axis, angles in enumerate(locations.T):
        bits = (angles * (2**15 / math.tau)).astype(np.int64)
        for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            bits = (bits | bits << shift) & mask
        keys |= bits << axis
    return np.argsort(keys, kind="stable")


def directions_to_split(tiles: Floats) -> tuple[Mask, Mask]:
    """Whether to halve each tile's colatitudes and its longitudes, so that the parts are about square."""
    theta, _, half_theta, half_phi = tiles.T
    widest = np.cos(np.maximum(np.abs(theta - math.pi / 2) - half_theta, 0))
    across = np.where(half_phi > _BENT, half_phi, half_phi * widest)
    return _SQUARE * half_theta > across, _SQUARE * across >= half_theta


def children(down: Mask, along: Mask) -> tuple[Integers, Integers]:
    """For tiles halved in these directions: each part's parent, and whether it is the second half in each direction."""
    wanted = np.stack([np.ones_like(down), along, down, down & along], axis=1)
    parents, quarters = np.nonzero(wanted)
    return parents, np.stack([quarters >> 1, quarters & 1], axis=1)


def halved(tiles: Floats, down: Mask, along: Mask) -> tuple[Floats, Integers]:
    """The halves or quarters of each tile, in order, and the tile that each came from."""
    parents, is_second = children(down, along)
    is_halved = np.stack([down, along], axis=1)[parents]
    halves = tiles[parents, 2:] / (1 + is_halved)
    middles = tiles[parents, :2] + (2 * is_second - 1) * is_halved * halves
    return np.hstack([middles, halves]), parents


@formula
def half_across(theta: float, half_theta: float, half_phi: float) -> float:
    """Half the length of a tile's longest parallel."""
    return half_phi * math.cos(max(abs(theta - math.pi / 2) - half_theta, 0.0))


@formula
def splits(half_theta: float, half_phi: float, across: float) -> tuple[bool, bool]:
    """`directions_to_split`, for one tile."""
    width = half_phi if half_phi > _BENT else across
    return _SQUARE * half_theta > width, _SQUARE * width >= half_theta


@formula
def ellipse_cap(half_theta: float, half_phi: float) -> float:
    """The largest Bernstein ellipse on which the map from a tile's angles to the sphere is still tame."""
    return _ENTIRE / (max(half_theta, half_phi) + 1e-15)


@step
def place_nodes(block: Floats, tile: tuple[float, float, float, float], down: Floats, along: Floats) -> int:
    """Enter a tile's nodes in a block, and count them. The first rows of `down` and `along` are those on [-1, 1]."""
    theta, phi, half_theta, half_phi = tile
    columns = along.shape[1]
    for column in range(columns):  # the first row holds the equator's, and is scaled last
        longitude = phi + half_phi * along[0, column]
        place(block, column, math.cos(longitude), math.sin(longitude), 0.0)
    for row in range(down.shape[1] - 1, -1, -1):
        colatitude = theta + half_theta * down[0, row]
        sine = math.sin(colatitude)
        cosine = math.cos(colatitude)
        for column in range(columns):
            place(block, row * columns + column, sine * block[column], sine * block[BLOCK + column], cosine)
    return down.shape[1] * columns  # type: ignore[no-any-return]


@summation
def lagrange(rule: Floats, offset: float, half: float, weights: Floats, start: int) -> None:
    """Write, from `start` on, each node's weight in the polynomial's value at this offset from a tile's middle."""
    at = offset / (half + 1e-300)
    count = rule.shape[1]
    total = 0.0
    for node in range(count):
        gap = at - rule[0, node]
        term = rule[1, node] / (gap if gap != 0 else 1e-150)
        weights[start + node] = term
        total += term
    scale = 1 / total
    for node in range(count):
        weights[start + node] *= scale


@summation
def dot(first: Floats, first_start: int, second: Floats, second_start: int, count: int) -> float:
    """Of two stretches of flat arrays."""
    total = 0.0
    for index in range(np.uint64(count)):
        total += first[np.uint64(first_start) + index] * second[np.uint64(second_start) + index]
    return total


@step
def combine(weights: Floats, first: int, values: Floats, rows: int, columns: int, result: Floats) -> None:
    """Write into `result` the sum of a polynomial's rows of values, times the weights from `first`."""
    for column in range(columns):
        result[column] = 0.0
    for row in range(rows):
        weight = weights[first + row]
        offset = np.uint64(row * columns)
        for column in range(np.uint64(columns)):
            result[column] += weight * values[offset + column]
