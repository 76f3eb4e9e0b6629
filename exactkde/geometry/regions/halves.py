"""Regions for axes, which must not hold both ends of any."""

from __future__ import annotations

from ...core.enclosure import PrecisionError
from ...core.errors import InputError, shown
from ...core.exact import HALF_PI, PI, TURN, ZERO
from ...core.types import Rational
from ..spaces.angles import EDGE, Span
from .polygons.loops import ends_held
from .polygons.outlines import FlatOutline, Outline
from .polygons.rings import area_of
from .polygons.sweep import Corner, swept_boundary
from .region import Region, Terms, flat_shape, intervals, terms_of
from .shapes import Disc, Rectangle


def _arcs_overlap(terms: Terms) -> bool:
    pieces = intervals(terms)
    return any(max(start, low + PI) < min(end, high + PI) for start, end in pieces for low, high in pieces)


def _box_overlaps(box: Rectangle, is_complement: bool) -> bool:
    north = box.theta.start
    south = box.theta.end
    width = box.phi.width
    if not is_complement:
        return north < HALF_PI < south and width > PI
    hemisphere = width == TURN and north <= HALF_PI <= south and (north == ZERO or south == PI)
    return not (hemisphere or (box.theta.width == PI and width >= PI))


def _chart_area(parts: list[list[list[Corner]]]) -> Rational:
    """Square degrees on the flat chart, exactly."""
    return sum((lon - next_lon) * (lat + next_lat) / 2 for (lon, lat), (next_lon, next_lat) in swept_boundary(parts))


def _parts_overlap(parts: list[list[list[Corner]]], is_complement: bool) -> bool:
    lons, lats = zip(*(corner for part in parts for ring in part for corner in ring), strict=True)
    if not is_complement and (min(lats) >= 0 or max(lats) <= 0 or max(lons) - min(lons) <= 180):
        return False
    opposite = [[[(lon + 180, -lat) for lon, lat in ring] for ring in part] for part in parts]
    return bool(_chart_area(parts + opposite) != (360 * 180 if is_complement else 2 * _chart_area(parts)))


def _exactly_overlaps(outline: Outline, is_complement: bool) -> bool:
    if isinstance(outline, FlatOutline):
        return _parts_overlap(outline.exact_parts, is_complement)
    return (0 if is_complement else 2) in ends_held(outline.exact_loops)


def _has_exact_boundary(outline: Outline) -> bool:
    try:
        return bool(outline.exact_parts if isinstance(outline, FlatOutline) else outline.exact_loops)
    except (InputError, PrecisionError):
        return False


def _outline_overlaps(outline: Outline, terms: Terms) -> bool:
    """Floats refuse what plainly overlaps. They pass what plainly does not only if no digit of it can be proved."""
    import shapely

    shape = flat_shape(terms)
    opposite = shapely.union_all(
        [shapely.transform(shape, lambda xy, turn=turn: xy * [1, -1] + [turn, 0]) for turn in (-180, 180)]
    )
    if area_of(shape & opposite) > 1e-6 * area_of(shape):
        return True
    if not terms.constant and not _has_exact_boundary(outline):
        west, south, east, north = shape.bounds
        is_in_one_half = min(-south, north, east - west - 180) <= EDGE
        if is_in_one_half or not shapely.dwithin(shape, opposite, 0.1):
            return False
    return _exactly_overlaps(outline, bool(terms.constant))


def _overlaps_its_opposite(terms: Terms) -> bool:
    if not terms.shapes:
        return bool(terms.constant)
    shape = terms.shapes[0]
    if isinstance(shape, Span):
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
