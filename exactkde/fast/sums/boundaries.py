"""The mass of each kernel in a polygon, from its boundary y(t).

For a kernel at x, let N = x . (y cross dy/dt). In the terms of `ClosedForm`,

    mass = (1 if x is inside, else 0) - (the integral of `beyond` N) / (2 pi)
         = area / (4 pi) + (the integral of `excess` N) / (2 pi).

The first form keeps the digits of a faint mass. The second serves kernels whose centre is close to the boundary.

A long run of panels is stood in for by a square of Chebyshev nodes, for the kernels that are far from it. The others go
on to its halves, then to Gauss rules on its panels, and the very nearest to halves of those.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.types import Floats, Integers, Mask, Rows
from ...geometry.regions.polygons.outlines import Outline, panels
from ...kernels.kernel import POLE_FACTOR, ClosedForm, pole_ellipse
from ..waves import blocks, gauss_rule

_TOLERANCE = 2e-9  # the errors that it is held against are generous bounds
_ORDERS = (3, 4, 8)  # of Gauss rules
_SQUARES = (5, 6, 7, 9, 12)  # nodes to a side
_FEW_PAIRS = 6000  # of a kernel and a panel, too few to repay sorting into rules
_RUN = 96  # panels in the shortest run
_LONGEST = 0.04  # radians in a panel
_BLOCK_VALUES = 2**18  # large, as each call into NumPy makes the threads take turns
_Sizes: TypeAlias = tuple[Floats, Floats]  # half-lengths, on the sphere and in the parameter
_Rule: TypeAlias = tuple[
    int, Callable[[], tuple[Floats, Floats]]
]  # the order that it reaches, and its nodes and weights


class Centres(NamedTuple):
    """Kernels at unit `vectors`. `gaps` are the least chords to the boundary that have been seen so far."""

    vectors: Floats
    shapes: Floats
    bandwidths: Floats
    gaps: Floats
    tolerances: Floats  # relative to each one's own mass

    def take(self, rows: Integers) -> Centres:
        """Some of them."""
        return Centres(*(column.take(rows, axis=0) for column in self))

    def are_close(self) -> Mask:
        """Which need the second form."""
        return self.gaps < self.bandwidths / 2


class Panels(NamedTuple):
    """Pieces of edges, with their middles and half-lengths as shares of those."""

    edges: Integers
    middles: Floats
    halves: Floats

    def take(self, rows: Rows | Mask) -> Panels:
        """Some of them."""
        return Panels(self.edges[rows], self.middles[rows], self.halves[rows])

    def halved(self) -> Panels:
        """Both halves of each, in order."""
        middles = self.middles[:, None] + np.outer(self.halves, [-0.5, 0.5])
        return Panels(np.repeat(self.edges, 2), middles.ravel(), np.repeat(self.halves / 2, 2))


def _norms(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("si,si->s", rows, rows)))


class _Square:
    """The least rectangle round some weighted nodes, in angles about their middle."""

    def __init__(self, nodes: Floats, weights: Floats) -> None:
        middle = nodes.mean(axis=0)
        _, _, axes = np.linalg.svd(np.vstack([1e3 * middle, (nodes - middle) / len(nodes) ** 0.5]), full_matrices=False)
        self._axes = axes * np.sign(axes[0] @ middle + 1e-300)
        self._weights = weights
        x, y, z = self._axes @ nodes.T
        angles = np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self._middles = (angles.max(axis=1) + angles.min(axis=1)) / 2
        self.halves = np.ptp(angles, axis=1) / 2 + 1e-15
        self._places = (angles - self._middles[:, None]) / self.halves[:, None]
        self.hub = self._vectors(np.zeros(1))[0]

    def _vectors(self, places: Floats) -> Floats:
        along, up = self._middles[:, None] + self.halves[:, None] * places
        local = (
            np.outer(np.cos(along), np.cos(up)),
            np.outer(np.sin(along), np.cos(up)),
            np.tile(np.sin(up), (len(up), 1)),
        )
        return np.asarray(np.stack(local, axis=-1).reshape(-1, 3) @ self._axes)

    def rule(self, order: int) -> tuple[Floats, Floats]:
        """Nodes and weights that give the same sums for polynomials below this order in each angle."""
        along, up = chebvander(self._places, order - 1) @ np.linalg.inv(chebvander(chebpts1(order), order - 1))
        weights = along.T @ (up[:, :, None] * self._weights[:, None]).reshape(len(up), -1)
        return self._vectors(chebpts1(order)), weights.reshape(-1, 3)


class _Form:
    """The integral along an outline in the first form, or for `close` kernels in the second."""

    def __init__(self, kernel: ClosedForm, outline: Outline, close: bool) -> None:
        self._kernel = kernel
        self._outline = outline
        self._close = close
        self._integrand = kernel.excess if close else kernel.beyond
        self._speeds, self._turns = outline.lengths()
        self._thickness = 2 * abs(outline.area) / self._speeds.sum()

    def _rule(self, pieces: Panels, order: int) -> tuple[Floats, Floats]:
        """Nodes y, and weights times y cross dy/dt, with the axes (panel, node, coordinate)."""
        nodes, weights = gauss_rule(order)
        shares = pieces.middles[:, None] + pieces.halves[:, None] * nodes
        vectors, inward = self._outline.trace(pieces.edges[:, None], shares)
        return vectors, inward * (pieces.halves[:, None] * weights / math.tau)[:, :, None]

    def _stakes(self, centres: Centres, distances: Floats) -> tuple[Floats, Floats]:
        """How large the kernel's own part and the pole's part of the integrand are there, in tolerances.

        The terms cancel down to the polygon's thickness over its distance, so the tolerance is less by as much.
        """
        tolerance = centres.tolerances * np.clip(
            self._thickness / np.maximum(centres.gaps, centres.bandwidths), 1e-6, 1
        )

        def tail(chords: Floats) -> Floats:
            squares = np.clip(chords, 1e-30, 2) ** 2
            return self._kernel.beyond(squares, centres.shapes) * squares

        own = np.minimum(tail(distances) / (4 if self._close else np.maximum(tail(centres.gaps), 1e-300)), 1)
        return own / tolerance, (1 if self._close else own) / tolerance

    def _pole_order(self, centres: Centres, distances: Floats, stakes: Floats, sizes: _Sizes) -> Floats:
        """The order of the polynomials that bring the pole's part within the tolerance."""
        to_pole = np.sqrt(distances**2 + centres.bandwidths**2) if self._close else distances
        rates = np.log(pole_ellipse(to_pole, sizes[0], 3 / sizes[1]))
        return np.asarray(np.log(POLE_FACTOR * np.maximum(stakes, 1)) / np.maximum(rates, 1e-9))

    def _is_smooth(self, shapes: Floats, distances: Floats, stakes: Floats, sizes: _Sizes, order: int) -> Mask:
        """Whether polynomials below `order` do that for the kernel's own part."""
        return stakes * self._kernel.roughness(distances**2, shapes, sizes[0], order, 3 / sizes[1]) <= 1

    def _sizes(self, pieces: Panels) -> _Sizes:
        return self._speeds[pieces.edges] * pieces.halves, self._turns[pieces.edges] * pieces.halves

    def over(self, centres: Centres) -> Floats:
        """The integral for each kernel. It tightens their gaps, and in the first form gives up on close ones."""
        everything = Panels(*panels(np.ceil(self._turns / _LONGEST).astype(np.int64)))
        totals = np.zeros(len(centres.gaps))
        self._add_run(totals, centres, np.arange(len(totals)), everything)
        return totals

    def _add_run(self, totals: Floats, centres: Centres, rows: Integers, run: Panels) -> None:
        def gauss(order: int) -> tuple[Floats, Floats]:
            nodes, inward = self._rule(run, order)
            return nodes.reshape(-1, 3), inward.reshape(-1, 3)

        count = len(run.edges)
        if len(rows) * count <= _FEW_PAIRS:
            self._add_near(totals, centres, rows, run)
            return
        square = _Square(*gauss(_ORDERS[-1]))
        lengths, turns = (size.max(keepdims=True) for size in self._sizes(run))
        side = square.halves.max(keepdims=True)
        radius = np.hypot(*square.halves) + lengths[0] / 10
        rules = [(order, partial(square.rule, order)) for order in _SQUARES if order**2 < 4 * count]
        if rules and side < 0.5:
            rows = self._add_far(totals, centres, rows, (square.hub, radius), (side, side), rules)
        if count <= _RUN:
            rules = [(2 * order, partial(gauss, order)) for order in _ORDERS]
            rows = self._add_far(totals, centres, rows, (square.hub, radius), (lengths, turns), rules)
            for block in blocks(len(rows), 2**16 // count):
                self._add_near(totals, centres, rows[block], run)
        elif len(rows):
            for half in blocks(count, (count + 1) // 2):
                self._add_run(totals, centres, rows, run.take(half))

    def _add_far(
        self,
        totals: Floats,
        centres: Centres,
        rows: Integers,
        ball: tuple[Floats, float],
        sizes: _Sizes,
        rules: Sequence[_Rule],
    ) -> Integers:
        """Give each kernel the first rule that serves it, and return the rest. A `ball` holds the run and the rules."""
        some = centres if len(rows) == len(totals) else centres.take(rows)
        hub, radius = ball
        offsets = some.vectors - hub
        squares = np.einsum("si,si->s", offsets, offsets)
        distances = np.maximum(np.sqrt(squares) - radius, 0)
        stakes = self._stakes(some, distances)
        waiting = (stakes[1] > 0.01) & (self._close | ~some.are_close())
        expanded = np.column_stack([offsets, squares, np.ones(len(rows))])  # |x - y|**2 about the hub does not cancel
        orders = self._pole_order(some, distances, stakes[1], sizes)
        for order, rule in rules:
            served = np.flatnonzero(waiting & (orders <= order))
            served = served[self._is_smooth(some.shapes[served], distances[served], stakes[0][served], sizes, order)]
            if not len(served):
                continue
            waiting[served] = False
            nodes, inward = rule()
            factors = np.column_stack([-2 * (nodes - hub), np.ones(len(nodes)), _norms(nodes - hub) ** 2])
            for block in blocks(len(served), _BLOCK_VALUES // len(nodes)):
                these = served[block]
                values = self._integrand(factors @ expanded.take(these, axis=0).T, some.shapes[these])
                totals[rows[these]] += np.einsum("is,si->s", inward.T @ values, some.vectors.take(these, axis=0))
        return rows[waiting]

    def _add_near(self, totals: Floats, centres: Centres, rows: Integers, pieces: Panels) -> None:
        """Pair these kernels with each panel, and halve the panels until the highest rule serves."""
        piece_of = np.tile(np.arange(len(pieces.edges)), len(rows))
        rows = np.repeat(rows, len(pieces.edges))
        while len(rows):
            chords = _norms(centres.vectors.take(rows, axis=0) - self._rule(pieces, 1)[0][:, 0].take(piece_of, axis=0))
            np.minimum.at(centres.gaps, rows, chords)
            some = centres.take(rows)
            sizes = self._sizes(pieces.take(piece_of))
            distances = np.maximum(chords - sizes[0], 0)
            stakes = self._stakes(some, distances)
            matters = (stakes[1] > 0.01) & (self._close | ~some.are_close())
            smooth = matters & (self._pole_order(some, distances, stakes[1], sizes) <= 2 * _ORDERS[-1])
            smooth &= self._is_smooth(some.shapes, distances, stakes[0], sizes, 2 * _ORDERS[-1])
            rough = matters & ~smooth
            taken = piece_of[smooth]
            served = np.flatnonzero(smooth)
            nodes, inward = (part.T.take(taken, axis=2) for part in self._rule(pieces, _ORDERS[-1]))
            offsets = np.subtract(some.vectors.T.take(served, axis=1)[:, None], nodes, out=nodes)
            values = self._integrand(np.einsum("inp,inp->np", offsets, offsets), some.shapes[served])
            values *= np.einsum("inp,inp->np", offsets, inward)  # y is normal to y cross dy/dt, so x - y serves for x
            np.add.at(totals, rows[served], values.sum(axis=0))
            wanted, place = np.unique(piece_of[rough], return_inverse=True)
            pieces = pieces.take(wanted).halved()
            rows = np.repeat(rows[rough], 2)
            piece_of = np.add.outer(2 * place, np.arange(2)).ravel()


def outline_masses(
    kernel: ClosedForm,
    outline: Outline,
    vectors: Floats,
    bandwidths: Floats,
    weights: Floats,
    inside: Mask,
    outside: bool,
) -> Floats:
    """Each kernel's mass in the polygon, or `outside` it, so that their weighted sum keeps its digits.

    `inside` says where their centres are.
    """
    from scipy.spatial.distance import cdist

    lengths = outline.lengths()[0]
    if not len(lengths):  # all of the sphere, or none of it
        return np.full(len(vectors), float((outline.area > 1) != outside))
    corners, _ = outline.trace(np.arange(len(lengths)), np.zeros(len(lengths)))
    chords = cdist(corners[:: len(corners) // 4 + 1], vectors)
    heights, shapes = kernel.height_and_shape(bandwidths)
    gaps = chords.min(axis=0)
    span = (_norms(corners - corners[0]) + lengths).max()
    tolerances = np.full(len(gaps), _TOLERANCE)
    if (
        span < 1 and outline.area < math.pi and not outside
    ):  # a kernel that adds little may be as far off as the average
        most, least = (kernel.profile(np.clip(chords[0] + way * span, 0, 2) ** 2, heights, shapes) for way in (-1, 1))
        average = np.average(least, weights=weights + 1e-300)
        tolerances *= np.clip(average, most, 1e4 * most) / np.maximum(most, 1e-300) + (most < 1e-300)
    centres = Centres(vectors, shapes, bandwidths, gaps, tolerances)
    sign = -1 if outside else 1
    results = (inside != outside) - sign * _Form(kernel, outline, close=False).over(centres)
    rows = np.flatnonzero(centres.are_close())
    if len(rows):
        mass = outline.area / (4 * math.pi) + _Form(kernel, outline, close=True).over(centres.take(rows))
        results[rows] = outside + sign * mass
    return np.asarray(np.clip(results, 0, 1))
