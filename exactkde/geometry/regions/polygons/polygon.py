"""Polygons on the sphere, from GeoJSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, get_args

import numpy as np

from ....core import arguments
from ....core.errors import InputError, shown, warn
from ....core.exact import to_exact
from ....core.types import Many, Mask
from ...points.observations import Observations
from ..region import Region, Terms
from .great_circles import GreatCircleOutline
from .outlines import FlatOutline, Outline
from .overlaps import GreatCircleUnion
from .rings import SLIP, Parts, Ring

_FORMS = "give a GeoJSON Polygon or MultiPolygon, an object with __geo_interface__, or a list of (lon, lat)"
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")

Edges: TypeAlias = Literal["straight", "great-circle"]


class Geometry(Protocol):
    """A shape of Shapely, GeoPandas or the like."""

    @property
    def __geo_interface__(self) -> Mapping[str, object]: ...


def _parts(geometry: Any, depth: int = 0) -> Iterator[Any]:
    """Each part's list of rings."""
    geometry = getattr(geometry, "__geo_interface__", geometry)
    if depth == 0 and isinstance(geometry, list | tuple | np.ndarray):
        yield [geometry]
        return
    kind = geometry.get("type") if isinstance(geometry, Mapping) and depth < 20 else None
    if kind == "Polygon":
        yield geometry["coordinates"]
    elif kind == "MultiPolygon":
        yield from geometry["coordinates"]
    elif kind == "Feature":
        yield from _parts(geometry["geometry"], depth + 1)
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in geometry["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _parts(member, depth + 1)
    elif not (depth and (geometry is None or kind in _WITHOUT_AREA)):
        raise InputError(f"{shown(kind or geometry)} is not a polygon: {_FORMS}")


def _ring(positions: Any) -> Ring | None:
    """None for one with too few corners to enclose anything."""
    written = [(position[0], position[1]) for position in positions]
    ring = np.array(written, dtype=np.float64).reshape(-1, 2)
    if np.isfinite(ring).all() and len(np.unique(ring[:, 0] + 1j * ring[:, 1])) < 3:
        if len({tuple(map(to_exact, corner)) for corner in written}) < 3:
            return None
        raise InputError("a ring of the polygon is too small for float64 to tell its corners apart: drop it")
    if not np.isfinite(ring).all() or np.abs(ring[:, 0]).max() > 1080:
        raise InputError(
            "a corner of the polygon is NaN or far out of range: give (lon, lat) in degrees, not projected coordinates"
        )
    worst = np.abs(ring[:, 1]).max()
    if worst > 90 + SLIP:
        raise InputError(f"the polygon has a latitude of {float(worst)}, beyond 90: GeoJSON puts longitude first")
    ring[:, 1] = np.clip(ring[:, 1], -90, 90)
    closed = (ring[0] == ring[-1]).all() and list(map(to_exact, written[0])) == list(map(to_exact, written[-1]))
    return Ring(ring, written) if closed else Ring(np.vstack([ring, ring[:1]]), [*written, written[0]])


def parts_of(geometry: object) -> list[list[Ring]]:
    """The rings of each part of a geometry, without any that have no area."""
    crs = getattr(geometry, "crs", None)
    if not getattr(crs, "is_geographic", True):
        raise InputError(
            f"the shapes are projected, in {shown(getattr(crs, 'name', crs))}: use read_regions to convert them"
        )
    try:
        parts = [[ring for ring in map(_ring, part) if ring is not None] for part in _parts(geometry)]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        raise InputError(f"the polygon's coordinates are malformed ({shown(error)}): {_FORMS}") from error
    return [part for part in parts if part]


def outline_of(parts: Parts, edges: str, wrap: bool) -> Outline:
    """The outline round some parts."""
    straight = arguments.choice(edges, "edges", get_args(Edges)) == "straight"
    if not parts:
        raise InputError(f"the polygon is empty, as no ring of it has 3 distinct corners: {_FORMS}")
    return FlatOutline(parts, wrap) if straight else GreatCircleOutline(parts)


def merged_outline(members: Sequence[Parts], edges: str, wrap: bool) -> Outline:
    """The outline round several polygons, which may overlap."""
    try:
        return outline_of([part for member in members for part in member], edges, wrap)
    except InputError:
        if edges != "great-circle":
            raise
    return GreatCircleUnion([GreatCircleOutline([part]) for member in members for part in member])


class Polygon(Region):
    """A GeoJSON Polygon or MultiPolygon, anything with `__geo_interface__`, or one ring of (lon, lat).

    Coordinates are degrees, and winding does not matter. With ``edges="straight"`` the shape is flat in
    longitude and latitude, as GeoJSON says, and longitudes may run past 180. An edge longer than 180
    degrees is then literal, and warns unless it is a side of a band round the globe; ``wrap=True`` takes the short
    way instead, and a ring that then circles a pole encloses its smaller side. With
    ``edges="great-circle"`` every ring encloses its smaller side. A ring inside another is a hole, and any other
    is a part.

    Corners are exact: a float is its binary value, and text the decimal as written.

    >>> corners = [(0, 60), (90, 60), (90, 90), (0, 90)]
    >>> round(Polygon(corners).area, 12), round(Polygon(corners, edges="great-circle").area, 12)
    (0.210446803619, 0.143347568905)
    """

    _dimension = 2

    def __init__(
        self, geometry: Mapping[str, object] | Geometry | Many, *, edges: Edges = "straight", wrap: bool = False
    ) -> None:
        self._outline = outline_of(parts_of(geometry), edges, wrap)
        for doubt in sorted(self._outline.doubts):
            warn(f"a polygon has {doubt}")

    @property
    def area(self) -> float:
        """The area in steradians."""
        return self._outline.area

    def _terms(self) -> Terms:
        return Terms(0, 1, (self._outline,))  # even with no edges in floats, as it may have some exactly

    def _contains(self, data: Observations) -> Mask:
        return self._outline.contains(data)

    def __repr__(self) -> str:
        kind = "straight" if isinstance(self._outline, FlatOutline) else "great-circle"
        return f"Polygon({len(self._outline.edges[0])} {kind} edges, area {self.area:.6g} sr)"


def polygon_of(outline: Outline) -> Polygon:
    """The polygon in front of a record."""
    polygon = Polygon.__new__(Polygon)
    vars(polygon).update(_outline=outline)
    return polygon
