"""Polygons on the sphere, from GeoJSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal, Protocol, TypeAlias, get_args

import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.types import Floats, Many, Mask
from .observations import Observations
from .outlines import FlatOutline, GreatCircleOutline
from .region import EVERYTHING, NOTHING, Region, Terms

_FORMS = "give a GeoJSON Polygon or MultiPolygon, an object with __geo_interface__, or a list of (lon, lat)"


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
    else:
        raise InputError(f"{shown(kind or geometry)} is not a polygon: {_FORMS}")


def _ring(positions: Any) -> Floats:
    """A closed ring as rows of (lon, lat)."""
    ring = np.array([position[:2] for position in positions], dtype=np.float64)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(np.unique(ring[:, 0] + 1j * ring[:, 1])) < 3:
        raise InputError("a ring of the polygon has fewer than 3 distinct corners: give at least 3 (lon, lat)")
    if not np.isfinite(ring).all() or np.abs(ring[:, 0]).max() > 1080:
        raise InputError("a corner of the polygon is NaN or far out of range: give (lon, lat) in degrees")
    if (worst := np.abs(ring[:, 1]).max()) > 90 + 1e-9:
        raise InputError(f"the polygon has a latitude of {worst:g}, beyond 90: GeoJSON puts longitude first")
    ring[:, 1] = np.clip(ring[:, 1], -90, 90)
    return ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])


class Polygon(Region):
    """A GeoJSON Polygon or MultiPolygon, anything with `__geo_interface__`, or one ring of (lon, lat).

    Coordinates are degrees, and winding does not matter. With ``edges="straight"`` the shape is flat in
    longitude and latitude, as GeoJSON says, and longitudes may run past 180. An edge longer than 180
    degrees is then literal, and warns unless it is exactly 360; ``wrap=True`` takes the short way
    instead, and a ring that then circles a pole encloses its smaller side. With
    ``edges="great-circle"`` every ring encloses its smaller side.

    Probabilities have a measured absolute error below 1e-11, and cannot be certified.

    >>> corners = [(0, 60), (90, 60), (90, 90), (0, 90)]
    >>> round(Polygon(corners).area, 12), round(Polygon(corners, edges="great-circle").area, 12)
    (0.210446803619, 0.143347568905)
    """

    _dimension = 2

    def __init__(
        self, geometry: Mapping[str, object] | Geometry | Many, *, edges: Edges = "straight", wrap: bool = False
    ) -> None:
        self._edges = arguments.choice(edges, "edges", get_args(Edges))
        try:
            parts = [[_ring(ring) for ring in part] for part in _parts(geometry) if len(part)]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
            raise InputError(f"the polygon's coordinates are malformed ({shown(error)}): {_FORMS}") from error
        if not parts:
            raise InputError(f"the polygon is empty: {_FORMS}")
        self._outline = FlatOutline(parts, wrap) if edges == "straight" else GreatCircleOutline(parts)

    @property
    def area(self) -> float:
        """The area in steradians."""
        return self._outline.area

    def _terms(self) -> Terms:
        return Terms(0, 1, (self._outline,)) if len(self._outline.edges[0]) else EVERYTHING if self.area else NOTHING

    def _contains(self, data: Observations) -> Mask:
        return self._outline.contains(data)

    def __repr__(self) -> str:
        return f"Polygon({len(self._outline.edges[0])} {self._edges} edges, area {self.area:.6g} sr)"
