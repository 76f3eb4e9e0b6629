"""Kernels at points, seen from rectangles in colatitude and longitude. The circle is the sphere's equator."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.types import Floats, Integers, Mask, Rows
from ...kernels.kernel import ClosedForm
from ..waves import blocks

_ENTIRE = 3.0  # sines and cosines stay tame on a Bernstein ellipse whose number times the half-width is below this
_BLOCK_VALUES = 2**19  # large, as each call into NumPy makes the threads take turns


class Sources(NamedTuple):
    """Kernels at colatitudes `theta` and longitudes `phi`, with their weights in their `heights`."""

    theta: Floats
    phi: Floats
    sines: Floats  # of theta
    heights: Floats
    shapes: Floats

    @classmethod
    def at(cls, locations: Floats, heights: Floats, shapes: Floats) -> Sources:
        """From rows of angles on either space."""
        theta, phi = on_sphere(locations)
        return cls(theta, phi, np.sin(theta), heights, shapes)

    def take(self, rows: Rows | Mask) -> Sources:
        """Some of them."""
        return Sources(*(column[rows] for column in self))


def on_sphere(locations: Floats) -> tuple[Floats, Floats]:
    """The colatitudes and longitudes of rows of angles on either space."""
    theta = locations[:, 0].copy() if locations.shape[1] == 2 else np.full(len(locations), math.pi / 2)
    return theta, locations[:, -1].copy()


def _squared_chords(angles: Floats) -> Floats:
    """4 sin(x / 2)**2. NumPy's tangent is vectorised, and four times as fast as its sine."""
    squares = np.tan(angles / 2) ** 2
    return np.asarray(4 * squares / (1 + squares))


def sines_of(angles: Floats) -> Floats:
    """Likewise from the tangent."""
    tangents = np.tan(angles / 2)
    return np.asarray(2 * tangents / (1 + tangents * tangents))


def _wrapped(angles: Floats) -> Floats:
    return np.asarray(angles - math.tau * np.rint(angles / math.tau))


class Tiles(NamedTuple):
    """Rectangles, by their centres and half-widths. On the circle, `half_theta` is 0."""

    theta: Floats
    phi: Floats
    half_theta: Floats
    half_phi: Floats

    def take(self, rows: Rows | Mask) -> Tiles:
        """Some of them."""
        return Tiles(*(column[rows] for column in self))

    def half_across(self) -> Floats:
        """Half the length of each one's longest parallel."""
        from_equator = np.maximum(np.abs(self.theta - math.pi / 2) - self.half_theta, 0)
        return self.half_phi * sines_of(math.pi / 2 - from_equator)

    def cap(self) -> Floats:
        """The largest Bernstein ellipse on which the map from angles to the sphere is still tame."""
        return _ENTIRE / np.maximum(np.maximum(self.half_theta, self.half_phi), 1e-15)

    def directions_to_split(self) -> tuple[Mask, Mask]:
        """Whether to halve the colatitudes and the longitudes, so that the parts are about square."""
        across = np.where(self.half_phi > 0.2, self.half_phi, self.half_across())
        return 1.5 * self.half_theta > across, 1.5 * across >= self.half_theta

    def split(self) -> tuple[Tiles, Integers]:
        """The halves or quarters of each, in order, and the tile that each came from."""
        down, along = self.directions_to_split()
        parents, lower, eastern = children(down, along)
        theta, phi, half_theta, half_phi = self.take(parents)
        down = down[parents]
        along = along[parents]
        half_theta = half_theta / (1 + down)
        half_phi = half_phi / (1 + along)
        theta = theta + (2 * lower - 1) * down * half_theta
        phi = phi + (2 * eastern - 1) * along * half_phi
        return Tiles(theta, phi, half_theta, half_phi), parents

    def nearest(self, sources: Sources) -> tuple[Floats, Floats]:
        """The squared chord from each source to its own tile, and the sine of the colatitude where that ends."""
        gap = np.maximum(np.abs(_wrapped(self.phi - sources.phi)) - self.half_phi, 0)
        across = _squared_chords(gap)
        foot = np.arctan2(
            sources.sines * (1 - across / 2), sines_of(math.pi / 2 - sources.theta)
        )  # on the nearest meridian
        theta = self.theta + np.clip(_wrapped(foot - self.theta), -self.half_theta, self.half_theta)
        sines = np.abs(sines_of(theta))
        return _squared_chords(theta - sources.theta) + sines * sources.sines * across, sines


def children(down: Mask, along: Mask) -> tuple[Integers, Integers, Integers]:
    """For tiles halved in these directions: each part's parent, and whether it is the second half in each direction."""
    wanted = np.stack([np.ones_like(down), along, down, down & along], axis=1)
    parents, quarters = np.nonzero(wanted)
    return parents, quarters >> 1, quarters & 1


def densities(kernel: ClosedForm, tiles: Tiles, sources: Sources, nodes: Floats) -> Iterator[tuple[slice, Floats]]:
    """By blocks of pairs, each source's density at these nodes of [-1, 1] in its own tile.

    The axes are (colatitude, longitude, pair). The circle has one colatitude.
    """
    rows = nodes[:, None] if kernel.dimension == 2 else np.zeros((1, 1))
    for pairs in blocks(len(tiles.theta), _BLOCK_VALUES // (len(rows) * len(nodes))):
        tile = tiles.take(pairs)
        source = sources.take(pairs)
        down = rows * tile.half_theta
        along = _wrapped(tile.phi - source.phi) + nodes[:, None] * tile.half_phi
        squares = np.einsum("ip,jp->ijp", sines_of(tile.theta + down), source.sines * _squared_chords(along))
        squares += _squared_chords(tile.theta - source.theta + down)[:, None]
        yield pairs, kernel.profile(squares, source.heights, source.shapes)
