"""Polygons on the sphere, from GeoJSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal, Protocol, TypeAlias, get_args

import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.exact import to_exact
from ..core.types import Many, Mask
from .observations import Observations
from .outlines import FlatOutline, GreatCircleOutline, Ring
from .region import Region, Terms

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


def _ring(positions: Any) -> Ring:
    written = [tuple(position[:2]) for position in positions]
    ring = np.array(written, dtype=np.float64)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(np.unique(ring[:, 0] + 1j * ring[:, 1])) < 3:
        raise InputError("a ring of the polygon has fewer than 3 distinct corners: give at least 3 (lon, lat)")
    if not np.isfinite(ring).all() or np.abs(ring[:, 0]).max() > 1080:
        raise InputError("a corner of the polygon is NaN or far out of range: give (lon, lat) in degrees")
    if (worst := np.abs(ring[:, 1]).max()) > 90 + 1e-9:
        raise InputError(f"the polygon has a latitude of {worst:g}, beyond 90: GeoJSON puts longitude first")
    ring[:, 1] = np.clip(ring[:, 1], -90, 90)
    closed = (ring[0] == ring[-1]).all() and list(map(to_exact, written[0])) == list(map(to_exact, written[-1]))
    return Ring(ring, written) if closed else Ring(np.vstack([ring, ring[:1]]), [*written, written[0]])


class Polygon(Region):
    """A GeoJSON Polygon or MultiPolygon, anything with `__geo_interface__`, or one ring of (lon, lat).

    Coordinates are degrees, and winding does not matter. With ``edges="straight"`` the shape is flat in
    longitude and latitude, as GeoJSON says, and longitudes may run past 180. An edge longer than 180
    degrees is then literal, and warns unless it is exactly 360; ``wrap=True`` takes the short way
    instead, and a ring that then circles a pole encloses its smaller side. With
    ``edges="great-circle"`` every ring encloses its smaller side.

    Corners are exact: a float is its binary value, and text the decimal as written.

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
        return Terms(0, 1, (self._outline,))  # even with no edges in floats, as it may have some exactly

    def _contains(self, data: Observations) -> Mask:
        return self._outline.contains(data)

    def __repr__(self) -> str:
        return f"Polygon({len(self._outline.edges[0])} {self._edges} edges, area {self.area:.6g} sr)"
