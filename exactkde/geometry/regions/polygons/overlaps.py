"""The union of great-circle outlines that overlap. Where their edges cross is known only in floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from ....core.errors import InputError
from ....core.types import Floats, Integers, Mask
from .great_circles import GreatCircleOutline, triangle_areas
from .loops import clear_apex

_BESIDE = 1e-11  # radians from an edge at which to look for another outline


def _near_pairs(starts: Floats, ends: Floats) -> tuple[Integers, Integers]:
    """Both orders of every pair of edges that may meet."""
    from scipy.spatial import KDTree

    centres = (starts + ends) / 2
    chords = np.linalg.norm(ends - starts, axis=1)
    near = KDTree(centres).query_ball_point(centres, chords + _BESIDE)
    first = np.repeat(np.arange(len(near)), list(map(len, near)))
    second = np.concatenate(near)
    return np.append(first, second), np.append(second, first)


class GreatCircleUnion(GreatCircleOutline):
    """The pieces of its members' edges that have no member on their right."""

    def __init__(self, members: Sequence[GreatCircleOutline]) -> None:
        from scipy.spatial import KDTree

        self._members = members
        self.doubts = set().union(*(member.doubts for member in members))
        self._follow(*map(np.vstack, zip(*(member.edges for member in members), strict=True)))
        edges, shares = self._cuts()
        pieces = np.flatnonzero((np.diff(edges) == 0) & (np.diff(shares) * self._angles[edges[1:]] > 1e-14))
        edges = edges[pieces]
        first = shares[pieces]
        last = shares[pieces + 1]
        starts, middles, ends = (self.trace(edges, share)[0] for share in (first, (first + last) / 2, last))
        outer = np.flatnonzero(~self.covers(middles - _BESIDE * self._poles[edges]))
        repeats = KDTree(middles[outer]).query_pairs(_BESIDE / 10, output_type="ndarray")[:, 1]
        kept = np.delete(outer, repeats)
        self._follow(starts[kept], ends[kept])
        fan = math.fsum(triangle_areas(clear_apex(starts)[None], *self.edges)[0])
        area = fan % (2 * math.tau)
        self.area = area if area > max(member.area for member in members) - 1e-9 else area + 2 * math.tau
        self.rest = abs(math.remainder(fan, 2 * math.tau)) if self.area > math.tau else 2 * math.tau - self.area

    def _cuts(self) -> tuple[Integers, Floats]:
        """Edges, and shares of them in order, between which no other edge crosses or touches. Spare cuts do no harm."""
        starts, ends = self.edges
        poles = self._poles
        edge, other = _near_pairs(starts, ends)
        before, after = (np.sum(poles[other] * corner[edge], axis=1) for corner in (starts, ends))
        crossings = starts[edge] * np.abs(after)[:, None] + ends[edge] * np.abs(before)[:, None]
        crosses = before * after < 0
        touches = np.abs(np.sum(poles[edge] * starts[other], axis=1)) < 1e-13
        edge = np.append(edge[crosses], edge[touches])
        places = np.vstack([crossings[crosses], starts[other][touches]])
        onward = np.cross(poles[edge], starts[edge])
        angles = np.arctan2(np.sum(places * onward, axis=1), np.sum(places * starts[edge], axis=1))
        every = np.arange(len(starts))
        edges = np.concatenate([edge, every, every])
        shares = np.clip(np.concatenate([angles / self._angles[edge], np.zeros(len(every)), np.ones(len(every))]), 0, 1)
        order = np.lexsort([shares, edges])
        return edges[order], shares[order]

    @cached_property
    def shape(self) -> Any:
        import shapely

        return shapely.union_all([member.shape for member in self._members])

    @cached_property
    def exact_loops(self) -> NoReturn:
        raise InputError(
            "overlapping great-circle outlines were merged in float64, so their digits cannot be proved: use "
            'edges="straight", or outlines that do not overlap'
        )

    def covers(self, vectors: Floats) -> Mask:
        return np.asarray(np.any([member.covers(vectors) for member in self._members], axis=0))
