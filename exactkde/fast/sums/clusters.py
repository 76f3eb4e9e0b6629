"""Crowds of power-law kernels, stood in for by a few when a polygon's boundary is far from them.

Such a kernel's mass in the polygon is 0 or 1, plus its height times a smooth function of its place and its shape. So
a crowd's total is a weighted sum over Chebyshev nodes in colatitude, longitude and shape.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.types import Floats, Integers, Mask
from ...geometry.spaces.locations import unit_vectors
from ...kernels.powerlaw import PowerLaw
from .profiles import POLE_FACTOR
from .runs import from_moments

MOST_IN_CLUSTER = 2048  # so that a few hundred stand-ins save most of its work, and few clusters are near a boundary
_WIDEST = 0.1  # half a cluster's side, in radians
_ORDERS = ((5, 2), (6, 3), (8, 3), (10, 4), (13, 4))  # nodes in each angle, and in the shape
_TOLERANCE = 1e-8  # for a bound that is as generous as the tree's


class StandIns(NamedTuple):
    """Kernels with signed weights, and the number of the cluster that each stands for."""

    locations: Floats
    bandwidths: Floats
    weights: Floats
    clusters: Integers


def _crowds(locations: Floats, shapes: Floats, rows: Integers) -> Iterator[Integers]:
    """The narrow kernels of each box, halving its longer side until it is small and holds few enough."""
    if len(rows) < 2 * _ORDERS[0][0] ** 2 * _ORDERS[0][1]:
        return
    own = locations[rows]
    lows = own.min(axis=0)
    halves = (own.max(axis=0) - lows) / 2
    axis = int(halves.argmax())
    if halves[axis] > _WIDEST or (len(rows) > MOST_IN_CLUSTER and halves[axis] ** 2 > 4 * np.median(shapes[rows])):
        is_second = own[:, axis] > lows[axis] + halves[axis]
        yield from _crowds(locations, shapes, rows[~is_second])
        yield from _crowds(locations, shapes, rows[is_second])
        return
    # One wide kernel would raise the order in the shape for all the rest.
    yield rows[shapes[rows] <= max(halves[axis] ** 2 / 4, np.median(shapes[rows]))]


class Clusters:
    """Of the kernels at these `locations`, which are given as `source_rows` of mass 1, and weighted."""

    def __init__(self, locations: Floats, sources: Floats, weights: Floats) -> None:
        shapes = np.ascontiguousarray(sources[:, 4])
        crowds = list(_crowds(locations, shapes, np.arange(len(weights))))
        across, deep = _ORDERS[-1]
        self._cluster_of = np.full(len(weights), -1)
        self._middles, self._halves = np.empty((2, len(crowds), 3))
        moments = np.empty((len(crowds), across, across, deep))
        for number, rows in enumerate(crowds):
            self._cluster_of[rows] = number
            columns = np.vstack([locations[rows].T, shapes[rows]])
            self._middles[number] = (columns.max(axis=1) + columns.min(axis=1)) / 2
            self._halves[number] = np.ptp(columns, axis=1) / 2 + 1e-15 * self._middles[number] + 1e-300
            places = (columns - self._middles[number, :, None]) / self._halves[number, :, None]
            down, along, wide = chebvander(places, across - 1)
            wide = wide[:, :deep] * (weights[rows] * sources[rows, 3])[:, None]
            products = (along[:, :, None] * wide[:, None]).reshape(len(rows), -1)
            moments[number] = (down.T @ products).reshape(across, across, deep)
        self._sizes = np.array([len(rows) for rows in crowds], dtype=np.int64)
        self.masses = np.array([weights[rows].sum() for rows in crowds])
        self._centres = unit_vectors(self._middles[:, :2])
        self._stand_ins = [self._at_nodes(moments, *orders) for orders in _ORDERS]

    def _at_nodes(self, moments: Floats, across: int, deep: int) -> StandIns:
        """For every cluster, along the first axis."""
        nodes = np.stack(np.meshgrid(chebpts1(across), chebpts1(across), chebpts1(deep), indexing="ij"), axis=-1)
        places = self._middles[:, None] + self._halves[:, None] * nodes.reshape(-1, 3)
        bandwidths = 2 * np.arcsinh(np.sqrt(places[..., 2]) / 2)
        weighted = np.einsum("cijk,ai->cajk", moments[:, :across, :across, :deep], from_moments(across))
        weighted = np.einsum("cajk,bj->cabk", weighted, from_moments(across))
        weighted = np.einsum("cabk,dk->cabd", weighted, from_moments(deep))
        weights = weighted.reshape(bandwidths.shape) / PowerLaw().height_and_shape(bandwidths)[0]
        numbers = np.broadcast_to(np.arange(len(moments))[:, None], bandwidths.shape)
        return StandIns(places[..., :2], bandwidths, weights, numbers)

    def seen_from(self, balls: Floats) -> tuple[StandIns, Mask]:
        """The stand-ins that serve a boundary within these balls, and which kernels they do not stand for."""
        from scipy.spatial.distance import cdist

        half = self._halves[:, :2].max(axis=1)
        gaps = (cdist(self._centres, balls[:, :3]) - balls[:, 3]).min(axis=1) - np.hypot(*self._halves[:, :2].T)
        gaps = np.maximum(gaps, 0)
        # The inverses of the Bernstein ellipses through the nearest poles, and for the angles no further than 3.
        in_angles = np.maximum(half / (gaps + np.hypot(gaps, half)), half / 3)
        in_shape = self._halves[:, 2] / (2 * gaps**2 + self._middles[:, 2])
        is_left = np.ones(len(half) + 1, dtype=bool)  # the last is for the kernels of no cluster
        is_clear = gaps**2 > 16 * (self._middles[:, 2] + self._halves[:, 2])  # then a mass is plainly near 0 or 1
        parts = []
        for (across, deep), stand_ins in zip(_ORDERS, self._stand_ins, strict=True):
            error = POLE_FACTOR * np.maximum(in_angles**across, in_shape**deep)
            served = is_left[:-1] & is_clear & (error < _TOLERANCE) & (self._sizes > across**2 * deep)
            is_left[:-1] &= ~served
            parts.append([column[served].reshape(-1, *column.shape[2:]) for column in stand_ins])
        return StandIns(*map(np.concatenate, zip(*parts, strict=True))), is_left[self._cluster_of]
