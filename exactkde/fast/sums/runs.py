"""A polygon's boundary, made ready for `boundaries`: panels, runs of them, and rules for integrals along each run.

Four panels make a run, four runs a longer one, and so on. A short run has Gauss rules. A long one is stood in for by
squares of Chebyshev nodes, for the kernels that are far from it.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.types import Floats, Integers
from ...geometry.regions.polygons.outlines import FlatOutline, Outline, panels
from ..waves import gauss_rule

GAUSS_ORDER = 8
_GAUSS_ORDERS = (2, 4, GAUSS_ORDER)
_SQUARES = (4, 6, 8, 12)  # nodes to a side
_LONGEST = 0.04  # radians in a panel
_WIDEST_SQUARE = 0.5  # half its side, in radians; a wider one would serve no kernel
_REPAY_SQUARES = 256  # kernels
_FAMILY = 4


class Boundary(NamedTuple):
    """Flat tables. The first runs are the panels, and the last is the whole boundary."""

    balls: Floats  # for each run: the centre and the radius of a ball that holds it and its rules, and its length
    links: Integers  # for each run: its first part, the count of those, its first rule, and the count of those
    rules: Integers  # for each rule: its first node, the count of those, and the order that it reaches
    sizes: Floats  # for each rule: the half-length of what it spans, on the sphere and in its parameter
    nodes: Floats  # rows of y, of the weight times n = y cross dy/dt over 2 pi, and of the product of those
    pieces: Floats  # for each panel: its edge, and its middle and half-length as shares of that
    charts: Floats  # for each edge: the axes of a frame, and there its first longitude and latitude and their steps
    gauss: Floats  # rows of nodes and of weights
    corners: Floats  # a few, the first of which is within `span` of all the boundary
    span: float
    thickness: float  # about that of the polygon, or of the rest if that is thinner
    area: float
    rest: float  # the area outside


def _charts(outline: Outline) -> Floats:
    """A great circle is the equator of a frame of its own, so both kinds of edge are straight on some chart."""
    starts, ends = outline.edges
    if isinstance(outline, FlatOutline):
        axes = np.tile(np.eye(3).ravel(), (len(starts), 1))
        return np.hstack([axes, np.radians(starts), np.radians(ends - starts)])
    _, turns = outline.lengths()
    _, inward = outline.trace(np.arange(len(turns)), np.zeros(len(turns)))
    poles = inward / turns[:, None]
    return np.hstack([starts, np.cross(poles, starts), poles, np.outer(turns, [0, 0, 1, 0])])


@cache
def from_moments(order: int) -> Floats:
    """The matrix from sums of the first Chebyshev polynomials to weights at Chebyshev nodes."""
    return np.asarray(np.linalg.inv(chebvander(chebpts1(order), order - 1)).T)


class _Square:
    """The least rectangle round some weighted nodes, in angles about their middle."""

    def __init__(self, nodes: Floats, weights: Floats) -> None:
        middle = nodes.mean(axis=0)
        _, _, axes = np.linalg.svd(np.vstack([1e3 * middle, (nodes - middle) / len(nodes) ** 0.5]), full_matrices=False)
        self._axes = axes * np.sign(axes[0] @ middle + 1e-300)
        x, y, z = self._axes @ nodes.T
        angles = np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self._middles = (angles.max(axis=1) + angles.min(axis=1)) / 2
        self.halves = np.ptp(angles, axis=1) / 2 + 1e-15
        along, up = chebvander((angles - self._middles[:, None]) / self.halves[:, None], _SQUARES[-1] - 1)
        self._moments = np.stack([(along.T * column) @ up for column in weights.T])

    def vectors(self, places: Floats) -> Floats:
        """At each pair of these places in [-1, 1]."""
        along, up = self._middles[:, None] + self.halves[:, None] * places
        local = np.empty((len(places), len(places), 3))
        local[..., 0] = np.cos(along)[:, None] * np.cos(up)
        local[..., 1] = np.sin(along)[:, None] * np.cos(up)
        local[..., 2] = np.sin(up)
        return np.asarray(local.reshape(-1, 3) @ self._axes)

    def rule(self, order: int) -> Floats:
        """Columns of `Boundary.nodes` that give the same sums for polynomials below this order in each angle."""
        count = order**2
        rule = np.zeros((7, (count + 7) // 8 * 8))  # whole vectors
        rule[:3, :count] = self.vectors(chebpts1(order)).T
        rule[:3, count:] = rule[:3, :1]
        weights = from_moments(order) @ self._moments[:, :order, :order] @ from_moments(order).T
        rule[3:6, :count] = weights.reshape(3, -1)
        rule[6] = np.sum(rule[:3] * rule[3:6], axis=0)
        return rule


class _Tables:
    """A `Boundary` as it grows."""

    def __init__(self, outline: Outline, pieces: tuple[Integers, Floats, Floats]) -> None:
        edges, middles, halves = pieces
        self.sizes = np.stack(outline.lengths(), axis=1)[edges] * halves[:, None]
        self.middles = outline.trace(edges, middles)[0]
        self.nodes: list[Floats] = []
        self.rules: list[tuple[int, int, int, float, float]] = []
        self._node_count = 0
        self._gauss = {}
        for order in _GAUSS_ORDERS:
            places, weights = gauss_rule(order)
            vectors, inward = outline.trace(edges[:, None], middles[:, None] + halves[:, None] * places)
            inward = inward * (halves[:, None] * weights / math.tau)[:, :, None]
            columns = np.concatenate([vectors, inward, np.zeros((len(edges), order, 1))], axis=2)
            self._gauss[order] = self._enter(columns.reshape(-1, 7).T)

    def _enter(self, nodes: Floats) -> int:
        self.nodes.append(nodes)
        self._node_count += nodes.shape[1]
        return int(self._node_count - nodes.shape[1])

    def add_gauss(self, first: int, count: int, sizes: list[float]) -> None:
        """The rules for a short run."""
        for order in _GAUSS_ORDERS if count > 1 else (GAUSS_ORDER,):
            self.rules.append((self._gauss[order] + first * order, count * order, 2 * order, sizes[0], sizes[1]))

    def add_squares(self, first: int, count: int, ball: Floats) -> None:
        """The rules for a long run, whose `ball` then holds them."""
        fine = self.nodes[len(_GAUSS_ORDERS) - 1][:, first * GAUSS_ORDER : (first + count) * GAUSS_ORDER]
        square = _Square(fine[:3].T, fine[3:6].T)
        side = square.halves.max()
        if side < _WIDEST_SQUARE:
            ball[:3] = square.vectors(np.zeros(1))[0]
            ball[3] = np.hypot(*square.halves) + self.sizes[first : first + count, 0].max() / 10  # past the end nodes
            for order in _SQUARES:
                rule = square.rule(order)
                self.rules.append((self._enter(rule), rule.shape[1], order, side, side))

    def balls(self, length: int) -> Floats:
        """Round each run of this many panels."""
        firsts = np.arange(0, len(self.middles), length)
        counts = np.diff(firsts, append=len(self.middles))
        centres = np.add.reduceat(self.middles, firsts) / counts[:, None]
        reaches = np.linalg.norm(self.middles - np.repeat(centres, counts, axis=0), axis=1) + self.sizes[:, 0]
        lengths = 2 * np.add.reduceat(self.sizes[:, 0], firsts)
        return np.column_stack([centres, np.maximum.reduceat(reaches, firsts), lengths])


def prepared_boundary(outline: Outline, kernels: int) -> Boundary:
    """For an outline that has edges, and about so many kernels."""
    lengths, turns = outline.lengths()
    pieces = panels(np.maximum(np.ceil(turns / _LONGEST), 1).astype(np.int64))
    tables = _Tables(outline, pieces)
    panel_count = len(tables.middles)
    balls: list[Floats] = []
    links: list[tuple[int, int, int, int]] = []
    length = 1
    while not balls or len(balls[-1]) > 1:
        below = len(balls[-1]) if balls else 0
        first_below = len(links) - below
        balls.append(tables.balls(length))
        sizes = np.maximum.reduceat(tables.sizes, np.arange(0, panel_count, length)).tolist()
        for run, first in enumerate(range(0, panel_count, length)):
            first_rule = len(tables.rules)
            count = min(length, panel_count - first)
            if count <= _FAMILY:
                tables.add_gauss(first, count, sizes[run])
            elif kernels >= _REPAY_SQUARES and balls[-1][run, 3] < 2 * _WIDEST_SQUARE:
                tables.add_squares(first, count, balls[-1][run])
            parts = max(min(_FAMILY, below - _FAMILY * run), 0)
            links.append((first_below + _FAMILY * run, parts, first_rule, len(tables.rules) - first_rule))
        length *= _FAMILY
    rules = np.array(tables.rules)
    corners, _ = outline.trace(np.arange(len(lengths)), np.zeros(len(lengths)))
    return Boundary(
        np.vstack(balls),
        np.array(links),
        rules[:, :3].astype(np.int64, order="C"),
        np.ascontiguousarray(rules[:, 3:]),
        np.ascontiguousarray(np.hstack(tables.nodes)),
        np.column_stack(pieces),
        np.ascontiguousarray(_charts(outline)),
        np.stack(gauss_rule(GAUSS_ORDER)),
        np.ascontiguousarray(corners[:: len(corners) // 4 + 1]),
        float((np.linalg.norm(corners - corners[0], axis=1) + lengths).max()),
        float(2 * abs(min(outline.area, outline.rest)) / lengths.sum()),
        float(outline.area),
        float(outline.rest),
    )
