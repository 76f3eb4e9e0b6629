"""The exact boundary of a polygon whose edges are straight in longitude and latitude, by a sweep in rationals.

A place is inside if some part's first ring winds round it, and none of that part's holes does. So parts may overlap
and rings may cross themselves, by however little, and all that they enclose still counts once.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ....core.types import Rational

Corner: TypeAlias = tuple[Rational, Rational]  # longitude and latitude, in degrees


class _Edge(NamedTuple):
    """A piece of a ring between two longitudes in [-180, 180]. Each turn of an unwrapped ring is a ring of its own."""

    west: Rational
    east: Rational
    start: Rational  # the latitude at `west`
    slope: Rational
    ring: tuple[int, int, int]  # its part, its place in that part, and its turn
    way: int  # 1 if it runs east

    def at(self, lon: Rational) -> Rational:
        return self.start + self.slope * (lon - self.west)


def _edges(parts: Sequence[Sequence[Sequence[Corner]]]) -> Iterator[_Edge]:
    for part, rings in enumerate(parts):
        for place, ring in enumerate(rings):
            for first, second in pairwise(ring):
                (west, start), (east, end) = sorted([first, second])
                for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)) if west < east else ():
                    low, high, slope = (
                        max(west, 360 * turn - 180),
                        min(east, 360 * turn + 180),
                        (end - start) / (east - west),
                    )
                    way = 1 if first[0] < second[0] else -1
                    yield _Edge(
                        low - 360 * turn,
                        high - 360 * turn,
                        start + slope * (low - west),
                        slope,
                        (part, place, turn),
                        way,
                    )


def _slabs(edges: list[_Edge]) -> Iterator[tuple[Rational, Rational, list[tuple[Rational, Rational, _Edge]]]]:
    """Strips of longitude in which no edges cross, with each edge's latitudes at the two sides, from the south up."""
    starting = defaultdict(list)
    for edge in edges:
        starting[edge.west].append(edge)
    active: list[_Edge] = []
    for west, far in pairwise(sorted({end for edge in edges for end in edge[:2]})):
        active = [edge for edge in active if edge.east > west] + starting[west]
        while west < far:
            ordered = sorted(((edge.at(west), edge.at(far), edge) for edge in active), key=lambda each: each[:2])
            # The first two to cross are next to each other at the western side.
            crossings = [west + (b[0] - a[0]) / (a[2].slope - b[2].slope) for a, b in pairwise(ordered) if a[1] > b[1]]
            east = min(crossings, default=far)
            yield west, east, [(start, edge.at(east), edge) for start, _, edge in ordered] if crossings else ordered
            west = east


def _is_inside(windings: Counter[tuple[int, int, int]]) -> bool:
    wound = {ring[:2] for ring, winding in windings.items() if winding}
    return bool({part for part, place in wound if not place} - {part for part, place in wound if place})


def _meridians(slanting: list[tuple[Corner, Corner]]) -> Iterator[tuple[Corner, Corner]]:
    """The edges along meridians that close these: on each, as many must leave a corner as arrive at it."""
    arrivals: defaultdict[Rational, Counter[Rational]] = defaultdict(Counter)
    for start, end in slanting:
        for (lon, lat), count in ((start, -1), (end, 1)):
            arrivals[abs(lon) if lon == -180 else lon][lat] += count
    for lon, counts in arrivals.items():
        northward = 0
        for south, north in pairwise(sorted(lat for lat, count in counts.items() if count)):
            northward += counts[south]
            start, end = (south, north) if northward > 0 else (north, south)
            yield from [((lon, start), (lon, end))] * abs(northward)


def swept_boundary(parts: Sequence[Sequence[Sequence[Corner]]]) -> list[tuple[Corner, Corner]]:
    """Edges with the inside on their left, from closed rings. Those along a pole are kept, but no seam is."""
    spans: dict[tuple[_Edge, bool], list[list[Rational]]] = defaultdict(list)
    for west, east, ordered in _slabs(list(_edges(parts))):
        windings, inside = Counter[tuple[int, int, int]](), False
        for _, coinciding in itertools.groupby(ordered, key=lambda each: each[:2]):
            for *_, edge in coinciding:
                windings[edge.ring] += edge.way
                if not windings[edge.ring]:
                    del windings[edge.ring]
            if inside != (inside := _is_inside(windings)):
                if (known := spans[edge, inside]) and known[-1][1] == west:
                    known[-1][1] = east
                else:
                    known.append([west, east])
    slanting = [
        (
            ((west, edge.at(west)), (east, edge.at(east)))
            if inside_above
            else ((east, edge.at(east)), (west, edge.at(west)))
        )
        for (edge, inside_above), known in spans.items()
        for west, east in known
    ]
    return [*slanting, *_meridians(slanting)]
