"""GeoJSON, and records or columns anywhere inside JSON."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ...core.errors import InputError, shown
from ..tables.source import Source
from ..tables.table import ON_EARTH, Declared, Hints, NoSuchColumnError, Omission, Table, from_records
from ..text import names
from .events import EVENT_COLUMNS
from .geometries import doubt_system, is_wgs84
from .topojson import features_of_topology

_EPOCH = dt.datetime(1970, 1, 1)
_DEEPEST = 8
_START = re.compile(r"[\s\x1e]*(?:\{|\[\s*(?:[\[{\]]|/[/*]|#))")
_DATA = r"""\s*(?:\{\s*"|\[\s*[\[{])"""
_AFTER_COMMENTS = re.compile(rf"(?:\s*+(?:(?://|#|%).*+|/\*(?s:.*?)\*/))++{_DATA}")
_FENCED = re.compile(rf"(?m)^(?:```|~~~)\w*{_DATA}")
Record = dict[str, Any]


def claims(source: Source) -> bool:
    """Whether the content starts as JSON does, if only after comments or inside Markdown's fence."""
    head = source.head_text()
    return bool(_START.match(head) or _AFTER_COMMENTS.match(head) or _FENCED.search(head[:2000]))


def _check_system(document: Record) -> None:
    crs = document.get("crs") or document.get("spatialReference")
    if crs:
        given = crs.get("properties", crs) if isinstance(crs, dict) else {"name": crs}
        known = given if isinstance(given, dict) else {}
        name = str(known.get("name") or known.get("code") or known.get("wkid") or crs)
        if not is_wgs84(name):
            raise InputError(f"the GeoJSON is in another coordinate system, {shown(name)}: reproject it to WGS 84")


def _is_geometry(item: Record) -> bool:
    return isinstance(item.get("type"), str) and ("coordinates" in item or "geometries" in item)


def _lists(node: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, list[Record]]]:
    """Every list of records, and every set of equally long columns, with the keys that lead to it."""
    if isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        for item in node:
            _check_system(item)
        yield ".".join(path), [each for item in node for each in _features_of(item)]
    elif isinstance(node, dict) and len(path) < _DEEPEST:
        _check_system(node)
        if "geometry" in node or _is_geometry(node):
            yield ".".join(path), [node]
            return
        columns = {key: value for key, value in node.items() if isinstance(value, list) and value and key != "bbox"}
        columns = {key: value for key, value in columns.items() if not isinstance(value[0], dict | list)}
        if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            yield ".".join(path), [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for key, value in node.items():
            yield from _lists(value, path if key == "features" else (*path, key))


def _features_of(item: Record) -> list[Record]:
    members = item.get("features")
    return members if isinstance(members, list) and all(isinstance(each, dict) for each in members) else [item]


def _plain(record: Any, prefix: str = "") -> dict[str, str]:
    """Plain values as text. Those of a nested object are named like "location.lat"."""
    plain: dict[str, str] = {}
    for key, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, str | bool):
            plain[prefix + key] = str(value)
        elif prefix.count(".") < 3:
            plain |= _plain(value, f"{prefix}{key}.")
    return plain


def _properties(item: Record) -> dict[str, str]:
    if "geometry" not in item or isinstance(item["geometry"], str):
        return _plain(item)
    own = (
        item.get("properties")
        or item.get("attributes")
        or {key: item[key] for key in item if key not in ("geometry", "type")}
    )
    return _plain({"id": item.get("id")}) | _plain(own)


def _positions(geometry: Any, number: int, depth: int = 0) -> list[list[str]]:
    """Those of its points."""
    kind = geometry.get("type") if isinstance(geometry, dict) and depth < _DEEPEST else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        return list(chain.from_iterable(_positions(member, number, depth + 1) for member in geometry["geometries"]))
    if isinstance(geometry, dict) and {"x", "y"} <= set(geometry):  # ArcGIS
        positions = [[geometry["x"], geometry["y"]]]
    elif kind in ("Point", "MultiPoint") and geometry.get("coordinates"):
        positions = [geometry["coordinates"]] if kind == "Point" else geometry["coordinates"]
    else:
        return []
    if not all(isinstance(p, list) and len(p) >= 2 and all(isinstance(c, str | None) for c in p) for p in positions):
        raise InputError(f"feature {number} has malformed coordinates: give [longitude, latitude]")
    return [[part or "" for part in position] for position in positions]


def _points(items: list[Record], title: str) -> list[Table]:
    """A row for each position, with its feature's properties."""
    records = []
    places = []
    pointless = []
    declared: dict[str, Declared] = {}
    for number, item in enumerate(items, 1):
        record = _properties(item)
        from_usgs = "mag" in record and re.fullmatch(r"-?[0-9]{1,14}", record.get("time", ""))  # epoch milliseconds
        if from_usgs:
            record["time"] = (_EPOCH + dt.timedelta(milliseconds=max(int(record["time"]), -6 * 10**13))).isoformat()
        found = [record]
        if not isinstance(item.get("geometry", ""), str):  # its position wins over any among the properties
            rest = {
                key: v for key, v in record.items() if not (names.has_role(key, "lat") or names.has_role(key, "lon"))
            }
            declared = EVENT_COLUMNS if from_usgs else ON_EARTH
            axes = ("longitude", "latitude", "depth" if from_usgs else "altitude (m)")
            found = [dict(zip(axes, p, strict=False)) | rest for p in _positions(item["geometry"], number)]
        records += found
        places += [number] * len(found)
        if not found:
            pointless.append(number)
    if not records:
        raise NoSuchColumnError("the GeoJSON holds no points: for shapes, use read_regions (--regions)")
    omitted = [Omission(len(pointless), "without a position", f"feature {pointless[0]}")] if pointless else []
    form = "GeoJSON" if "geometry" in items[0] else "JSON"
    found_tables = from_records(records, places, "feature", title=title, omitted=omitted, form=form)
    return [table.declaring(declared) for table in found_tables]


def tables(source: Source, hints: Hints) -> list[Table]:
    """A table for each list of features or records."""
    document = source.json()
    if isinstance(document, dict) and document.get("type") == "Topology":
        _check_system(document)
        with source.parsed_as("TopoJSON"):
            lists = features_of_topology(document)
    else:
        lists = list(_lists(document))
    if not lists and isinstance(document, dict) and "features" not in document:
        lists = [("", [document])]
    if not lists and document not in ([], {}) and not isinstance(document, dict):
        raise InputError("the JSON is neither GeoJSON nor a list of records: give one of those, or CSV")
    found = []
    refusal = None
    for title, given in lists:
        items = [{"geometry": item} if _is_geometry(item) else item for item in given]
        if hints.outlines and any(isinstance(item.get("geometry"), dict) for item in items):
            records = list(map(_properties, items))
            outlines = [item.get("geometry") for item in items]
            found += from_records(records, list(range(1, len(items) + 1)), "feature", title=title, outlines=outlines)
        elif items:
            try:
                found += _points(items, title)
            except NoSuchColumnError as error:
                refusal = error
    if refusal is not None and not found:
        raise refusal
    if isinstance(document, dict) and document.get("crs", "") is None:
        for table in found:
            doubt_system(table, source.name)
    return found
