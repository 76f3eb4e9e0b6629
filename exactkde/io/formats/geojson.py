"""GeoJSON points, and lists of JSON records."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

from ...core.errors import InputError, shown
from .. import names
from ..source import Source
from ..table import Hints, Table, from_records

_EPOCH = dt.datetime(1970, 1, 1)


def claims(source: Source) -> bool:
    """Whether the content starts as JSON does."""
    return bool(re.match(r"[\s\x1e]*(?:\{|\[\s*[\[{\]])", source.head_text()))


def features(document: Any) -> list[Any]:
    """The features of a GeoJSON document, or the items of a JSON list."""
    if isinstance(document, dict):
        crs = str(document.get("crs") or "CRS84")
        if not re.search("CRS:?84|4326|4979|4269|4258", crs):
            raise InputError(f"the GeoJSON is in another coordinate system, {shown(crs)}: reproject it to WGS 84")
        document = document.get("features", [document])
    if not isinstance(document, list) or not all(isinstance(item, dict) for item in document):
        raise InputError("the JSON is neither GeoJSON nor a list of records: give one of those, or CSV")
    return [{"geometry": item} if "coordinates" in item or "geometries" in item else item for item in document]


def properties(feature: dict[str, Any]) -> dict[str, str]:
    """A feature's or a record's plain values, as text."""
    given = feature.get("properties") if "geometry" in feature else feature
    merged = {"id": feature.get("id"), **(given if isinstance(given, dict) else {})}
    return {key: str(value) for key, value in merged.items() if isinstance(value, str | bool)}


def _positions(geometry: Any, number: int) -> list[list[str]]:
    if not geometry or (isinstance(geometry, dict) and not geometry.get("coordinates", True)):
        return [["", ""]]
    kind = geometry.get("type") if isinstance(geometry, dict) else geometry
    if kind not in ("Point", "MultiPoint") or "coordinates" not in geometry:
        raise InputError(f"feature {number} is a {shown(kind)}, not a Point: for shapes, use read_regions (--regions)")
    positions = [geometry["coordinates"]] if kind == "Point" else geometry["coordinates"]
    if not all(isinstance(p, list) and len(p) >= 2 and all(isinstance(c, str | None) for c in p) for p in positions):
        raise InputError(f"feature {number} has malformed coordinates: give [longitude, latitude]")
    return [[part or "" for part in position] for position in positions]


def tables(source: Source, _hints: Hints) -> list[Table]:
    """A row for each position, with its feature's properties."""
    records, places = [], []
    for number, feature in enumerate(features(source.json()), 1):
        record = properties(feature)
        if re.fullmatch(r"-?[0-9]{1,14}", record.get("time", "")) and "mag" in record:  # USGS: epoch milliseconds
            record["time"] = (_EPOCH + dt.timedelta(milliseconds=max(int(record["time"]), -6 * 10**13))).isoformat()
        found = [record]
        if "geometry" in feature:  # its position wins over any among the properties
            rest = {
                key: v for key, v in record.items() if not (names.has_role(key, "lat") or names.has_role(key, "lon"))
            }
            axes = ("longitude", "latitude", "depth")
            found = [dict(zip(axes, p, strict=False)) | rest for p in _positions(feature["geometry"], number)]
        records += found
        places += [number] * len(found)
    return from_records(records, places, "feature")
