"""Which of a polygon's rings are holes of which: one rule, applied in floats for floats and exactly for digits.

GeoJSON says that all rings but the first are holes, but real files also list islands there, in any order. So the rings
are taken from the largest down. Where the smallest ring round one is a shell, it is a hole of that; where that is a
hole, it is a shell. With none round it, it is a hole of each shell that it overlaps, or a shell if there is none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from ....core.errors import InputError
from ....core.types import Rational

# The rule forgives rounded corners: a ring with no more than the first share of its area in another is apart from it,
# and one with the second is inside it. They define the region, and for digits they are compared with exact shares.
_APART = mpq(1, 10**6)
_INSIDE = mpq(999, 1000)


class _Overlaps(NamedTuple):
    """Each ring's area, and the share of that which lies in each ring that is no smaller."""

    areas: Sequence[Rational | float]
    shares: Sequence[Mapping[int, Rational | float]]


def _parts(overlaps: _Overlaps, doubts: set[str]) -> list[list[int]]:
    """Each shell, and then its holes."""
    areas, shares = overlaps
    parts: dict[int, list[int]] = {}
    for ring in sorted(range(len(areas)), key=lambda ring: -areas[ring]):
        larger = [other for other in shares[ring] if other in parts or areas[other] > areas[ring]]
        around = [other for other in larger if shares[ring][other] >= _INSIDE]
        if around:
            least = min(areas[other] for other in around)
            hosts = [other for other in around if areas[other] == least]
        else:
            hosts = [other for other in larger if other in parts and shares[ring][other] > _APART]
            if hosts:
                doubts.add("a hole that reaches outside its shell, where it is ignored: check its corners")
        if hosts and all(host in parts for host in hosts):
            for host in hosts:
                parts[host].append(ring)
        else:
            parts[ring] = [ring]
    return [parts[shell] for shell in sorted(parts)]


def _share_within(shape: Any, other: Any) -> float:
    import shapely

    shapely.prepare(other)
    return 1.0 if other.covers(shape) else float((other & shape).area / max(shape.area, 1e-300))


def nested(shapes: Sequence[Any], doubts: set[str]) -> list[list[int]]:
    """One polygon's rings as parts, each a shell and then its holes, from the Shapely shapes that they enclose."""
    import shapely

    if len(shapes) == 1:
        return [[0]]
    areas = shapely.area(shapes).tolist()
    shares: list[dict[int, float]] = [{} for _ in shapes]
    for ring, other in shapely.STRtree(shapes).query(shapes).T.tolist():
        if other != ring and areas[other] >= areas[ring]:
            shares[ring][other] = _share_within(shapes[ring], shapes[other])
    return _parts(_Overlaps(areas, shares), doubts)


def _exact_overlaps(count: int, cells: Mapping[frozenset[int], Rational]) -> _Overlaps:
    areas = [mpq(0)] * count
    shared = [Counter[int]() for _ in range(count)]
    for rings, area in cells.items():
        for ring in rings:
            areas[ring] += area
            shared[ring].update(dict.fromkeys(rings - {ring}, area))
    shares = [
        {other: area / areas[ring] for other, area in shared[ring].items() if areas[other] >= areas[ring]}
        for ring in range(count)
    ]
    return _Overlaps(areas, shares)


def _has_rival(overlaps: _Overlaps, shells: set[int]) -> bool:
    """Whether a shell crosses a ring of about its own size, so that either might be the other's hole."""
    areas, shares = overlaps
    return any(
        _APART < share < 1 and {ring, other} & shells and 1 - areas[ring] / areas[other] <= _APART
        for ring in range(len(areas))
        for other, share in shares[ring].items()
    )


def exactly_nested(count: int, cells: Mapping[frozenset[int], Rational]) -> list[list[int]]:
    """As `nested`, in rationals. `cells` has the positive area that lies in just these of the `count` rings."""
    overlaps = _exact_overlaps(count, cells)
    parts = _parts(overlaps, set())
    if _has_rival(overlaps, {part[0] for part in parts}):
        raise InputError(
            "two rings of a polygon cross and are alike in size, so it is not clear which is the hole: give it as a "
            "MultiPolygon, with each shell beside its own holes, and check their corners"
        )
    return parts
