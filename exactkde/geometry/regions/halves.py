"""Regions for axes, which must not hold both ends of any."""

from __future__ import annotations

from ...core.errors import InputError, shown
from ...core.exact import HALF_PI, PI, TURN, ZERO
from ...core.types import Rational
from ..spaces.angles import Span
from .polygons.outlines import FlatOutline, Outline
from .polygons.rings import area_of
from .polygons.sweep import Corner, swept_boundary
from .region import Region, Terms, flat_shape, intervals, terms_of
from .shapes import Disc, Rectangle


def _arcs_overlap(terms: Terms) -> bool:
    pieces = intervals(terms)
    return any(max(start, low + PI) < min(end, high + PI) for start, end in pieces for low, high in pieces)


def _box_overlaps(box: Rectangle, is_complement: bool) -> bool:
    north, south, width = box.theta.start, box.theta.end, box.phi.width
    if not is_complement:
        return north < HALF_PI < south and width > PI
    hemisphere = width == TURN and north <= HALF_PI <= south and (north == ZERO or south == PI)
    return not (hemisphere or (box.theta.width == PI and width >= PI))


def _chart_area(parts: list[list[list[Corner]]]) -> Rational:
    """Square degrees on the flat chart, exactly."""
    return sum((lon - next_lon) * (lat + next_lat) / 2 for (lon, lat), (next_lon, next_lat) in swept_boundary(parts))


def _touching_overlaps(outline: Outline, is_complement: bool) -> bool:
    """In rationals. With great circles, only what keeps to one side of the equator or a meridian is clear."""
    if isinstance(outline, FlatOutline):
        parts = outline.exact_parts
        opposite = [[[(lon + 180, -lat) for lon, lat in ring] for ring in part] for part in parts]
        return bool(_chart_area(parts + opposite) != (360 * 180 if is_complement else 2 * _chart_area(parts)))
    corners = [corner for ring, *_ in outline.exact_rings() for corner in ring]
    lons = {lon % 360 for lon, lat in corners if abs(lat) < 90}
    is_one_sided = any(all(lat * side >= 0 for _, lat in corners) for side in (1, -1))
    return is_complement or not (is_one_sided or any(all((lon - west) % 360 <= 180 for lon in lons) for west in lons))


def _outline_overlaps(outline: Outline, terms: Terms) -> bool:
    """Floats settle what is plainly apart or plainly overlaps."""
    import shapely

    shape = flat_shape(terms)
    opposite = shapely.union_all(
        [shapely.transform(shape, lambda xy, turn=turn: xy * [1, -1] + [turn, 0]) for turn in (-180, 180)]
    )
    if not terms.constant and not shapely.dwithin(shape, opposite, 0.1):
        return False
    return area_of(shape & opposite) > 1e-6 * area_of(shape) or _touching_overlaps(outline, bool(terms.constant))


def _overlaps_its_opposite(terms: Terms) -> bool:
    if not terms.shapes:
        return bool(terms.constant)
    if isinstance(shape := terms.shapes[0], Span):
        return _arcs_overlap(terms)
    if isinstance(shape, Rectangle):
        return _box_overlaps(shape, bool(terms.constant))
    if isinstance(shape, Disc):
        return shape.radius < HALF_PI if terms.constant else shape.radius > HALF_PI
    return _outline_overlaps(shape, terms)


def check_one_sided(region: Region) -> None:
    """Refuse a region that would count some axes twice."""
    if _overlaps_its_opposite(terms_of(region)):
        raise InputError(
            f"{shown(region)} overlaps its own opposite, so some axes would count twice: keep it within a half turn "
            "or a hemisphere, and for the rest of a region take 1 less its probability"
        )
