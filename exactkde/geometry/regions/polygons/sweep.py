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


def _pieces(first: Corner, second: Corner, part: int, place: int) -> Iterator[_Edge]:
    """An edge, cut at the date line. One along a meridian has no pieces."""
    (west, start), (east, end) = sorted([first, second])
    if west == east:
        return
    slope = (end - start) / (east - west)
    way = 1 if first[0] < second[0] else -1
    for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)):
        shift = 360 * turn
        low = max(west, shift - 180)
        high = min(east, shift + 180)
        yield _Edge(low - shift, high - shift, start + slope * (low - west), slope, (part, place, turn), way)


def _edges(parts: Sequence[Sequence[Sequence[Corner]]]) -> Iterator[_Edge]:
    for part, rings in enumerate(parts):
        for place, ring in enumerate(rings):
            for first, second in pairwise(ring):
                yield from _pieces(first, second, part, place)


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


def _climb(ordered: list[tuple[Rational, Rational, _Edge]]) -> Iterator[tuple[_Edge, set[tuple[int, int]]]]:
    """Each distinct edge of a strip, with the part and the place of every ring that winds round what is just above."""
    windings = Counter[tuple[int, int, int]]()
    for _, coinciding in itertools.groupby(ordered, key=lambda each: each[:2]):
        for *_, edge in coinciding:
            windings[edge.ring] += edge.way
            if not windings[edge.ring]:
                del windings[edge.ring]
        yield edge, {ring[:2] for ring in windings}


def _is_inside(wound: set[tuple[int, int]]) -> bool:
    return bool({part for part, place in wound if not place} - {part for part, place in wound if place})


def swept_cells(rings: Sequence[Sequence[Corner]]) -> dict[frozenset[int], Rational]:
    """The square degrees of the chart that lie in just these of the closed rings, wherever that is not zero."""
    cells: dict[frozenset[int], Rational] = defaultdict(int)
    for west, east, ordered in _slabs(list(_edges([rings]))):
        middle = (west + east) / 2
        for (below, wound), (above, _) in pairwise(_climb(ordered)):
            if wound:
                cells[frozenset(place for _, place in wound)] += (east - west) * (above.at(middle) - below.at(middle))
    return cells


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
        inside_below = False
        for edge, wound in _climb(ordered):
            inside_above = _is_inside(wound)
            if inside_above != inside_below:
                known = spans[edge, inside_above]
                if known and known[-1][1] == west:
                    known[-1][1] = east
                else:
                    known.append([west, east])
            inside_below = inside_above
    slanting = []
    for (edge, inside_above), known in spans.items():
        for west, east in known:
            western = (west, edge.at(west))
            eastern = (east, edge.at(east))
            slanting.append((western, eastern) if inside_above else (eastern, western))
    return [*slanting, *_meridians(slanting)]
