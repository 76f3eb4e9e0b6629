"""Which of a polygon's rings lie inside which."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.errors import InputError
from .sweep import Corner, swept_boundary


def _share_within(shape: Any, other: Any) -> float:
    import shapely

    shapely.prepare(other)
    return 1.0 if other.covers(shape) else float((other & shape).area / max(shape.area, 1e-300))


def hard_to_place(shapes: Sequence[Any]) -> set[int]:
    """The rings that `nested` may have misplaced, as they are too thin or too like another for floats."""
    import shapely

    if len(shapes) == 1:
        return set()
    areas, slack = shapely.area(shapes), 1e-11 * shapely.length(shapes)
    one, other = shapely.STRtree(shapes).query(shapes)
    alike = (one != other) & (np.abs(areas[one] - areas[other]) <= slack[one])
    pairs = zip(one[alike].tolist(), other[alike].tolist(), strict=True)
    twins = {i for i, j in pairs if _share_within(shapes[i], shapes[j]) > 0.5}
    return twins | set(np.flatnonzero(areas <= slack).tolist())


def nested(shapes: Sequence[Any], doubts: set[str]) -> list[list[int]]:
    """One polygon's rings as parts, each a shell and then its holes, from the Shapely shapes that they enclose.

    GeoJSON says that all but the first are holes, but real files also list islands there, in any order.
    """
    import shapely

    if len(shapes) == 1:
        return [[0]]
    areas, tree = shapely.area(shapes), shapely.STRtree(shapes)
    parts: dict[int, list[int]] = {}
    for ring in np.argsort(-areas, kind="stable").tolist():
        larger = [other for other in tree.query(shapes[ring]).tolist() if other in parts or areas[other] > areas[ring]]
        shared = {other: _share_within(shapes[ring], shapes[other]) for other in larger}
        around = [other for other in larger if shared[other] > 0.999]
        innermost = min(around, key=areas.__getitem__, default=None)
        touched = [other for other in larger if other in parts and shared[other] > 1e-6]
        if not areas[ring] and parts:  # too thin for floats to place, so it stays the hole that it was given as
            parts[min(parts)].append(ring)
        elif innermost is None and touched:
            doubts.add("a hole that reaches outside its shell, where it is ignored: check its corners")
            parts[touched[0]].append(ring)
        elif innermost in parts:
            parts[innermost].append(ring)
        else:
            parts[ring] = [ring]
    return [parts[shell] for shell in sorted(parts)]


def confirm_holes(rings: list[list[Corner]], placed: list[list[int]], unsure: set[int]) -> None:
    """Show in rationals that each `unsure` ring encloses nothing, or is a plain hole of the only shell."""
    shell, *holes = placed[0]
    for ring in unsure - {shell}:
        others = [rings[other] for other in holes if other != ring]
        is_hole = len(placed) == 1 and not swept_boundary([[rings[ring], rings[shell]]])
        if swept_boundary([[rings[ring]]]) and not (is_hole and swept_boundary([[rings[ring], *others]])):
            raise InputError(
                "a polygon has a ring too thin, or too like another, to prove what lies inside what: give it as a "
                "MultiPolygon, with each shell before its own holes"
            )
