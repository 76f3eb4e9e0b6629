"""Regions for axes, which must not hold both ends of any."""

from __future__ import annotations

from ..core.errors import InputError, shown
from ..core.exact import HALF_PI, PI, TURN, ZERO
from .angles import Span
from .region import Region, Terms, flat_shape, intervals, terms_of
from .rings import area_of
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


def _outline_overlaps(terms: Terms) -> bool:
    """In floats, to a millionth of its area."""
    import shapely

    shape = flat_shape(terms)
    opposites = (shapely.transform(shape, lambda xy, turn=turn: xy * [1, -1] + [turn, 0]) for turn in (-180, 180))
    return sum(area_of(shape & opposite) for opposite in opposites) > 1e-6 * area_of(shape)


def _overlaps_its_opposite(terms: Terms) -> bool:
    if not terms.shapes:
        return bool(terms.constant)
    if isinstance(shape := terms.shapes[0], Span):
        return _arcs_overlap(terms)
    if isinstance(shape, Rectangle):
        return _box_overlaps(shape, bool(terms.constant))
    if isinstance(shape, Disc):
        return shape.radius < HALF_PI if terms.constant else shape.radius > HALF_PI
    return _outline_overlaps(terms)


def check_one_sided(region: Region) -> None:
    """Refuse a region that would count some axes twice."""
    if _overlaps_its_opposite(terms_of(region)):
        raise InputError(
            f"{shown(region)} overlaps its own opposite, so some axes would count twice: keep it within a half turn "
            "or a "
            "hemisphere, and for the rest of a region take 1 less its probability"
        )
