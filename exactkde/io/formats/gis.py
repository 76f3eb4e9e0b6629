"""Shapefiles, GeoPackage, FlatGeobuf, KML and GPX, by pyogrio.

GDAL takes a path for an address or a wildcard, and follows references. So it gets a private copy of the checked
content, under a fixed name whose ending picks the driver, and the driver that answers is checked too.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ...core.errors import InputError, import_extra
from ..tables.source import Source
from ..tables.table import Hints, NoSuchColumnError, Table
from .geometries import doubt_system, with_geometry
from .markup import local_name, rewritten, root_name, root_of

_SHAPEFILE = b"\x00\x00\x27\x0a" + bytes(20)
_COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_DRIVERS = {  # the ending of our copy, and the drivers that may open it
    "a shapefile": (".shp", {"ESRI Shapefile"}),
    "GeoPackage": (".gpkg", {"GPKG"}),
    "FlatGeobuf": (".fgb", {"FlatGeobuf"}),
    "KML": (".kml", {"KML", "LIBKML"}),
    "GPX": (".gpx", {"GPX"}),
}


def _format(source: Source) -> str | None:
    head = source.head
    if head.startswith(_SHAPEFILE) or any(name.lower().endswith(".shp") for name in source.members()):
        return "a shapefile"
    if head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP":
        return "GeoPackage"
    if head.startswith(b"fgb\x03fgb"):
        return "FlatGeobuf"
    if head.startswith((b"PK", b"SIMPLE", b"\xd0\xcf")):
        return None
    return {"kml": "KML", "gpx": "GPX"}.get(root_name(source) or "")


def claims(source: Source) -> bool:
    """By its magic number, its root element, or the files in its archive."""
    return _format(source) is not None


def _shapefiles(source: Source) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Each shapefile's name, and its parts by their endings."""
    members = source.members()
    if members:
        groups: dict[PurePosixPath, dict[str, str]] = {}
        for name in members:
            part = PurePosixPath(name.lower())
            if part.suffix in _COMPANIONS:
                groups.setdefault(part.with_suffix(".shp"), {})[part.suffix] = name
        with source.zip() as archive:
            for main in (PurePosixPath(name.lower()) for name in members):
                if main.suffix == ".shp":
                    yield main.stem, {ending: archive.read(name) for ending, name in groups[main].items()}
        return
    beside = (
        [source.path.with_suffix(case(end)) for end in _COMPANIONS[1:] for case in (str.upper, str.lower)]
        if source.path
        else []
    )
    yield "", {path.suffix.lower(): path.read_bytes() for path in beside if path.is_file()} | {".shp": source.read()}


def _placemarks(source: Source) -> bytes:
    """A KML file's placemarks in one layer, without its folders, styles and links to other files."""
    root = root_of(source)
    document = root.makeelement(root.tag.removesuffix("kml") + "Document", {})
    document.extend([each for kind in ("Schema", "Placemark") for each in root.iter() if local_name(each) == kind])
    for placemark in document:
        placemark[:] = [part for part in placemark if not local_name(part).lower().startswith("style")]
    root[:] = [document]
    return rewritten(root)


def _copies(source: Source, form: str, folder: Path) -> Iterator[tuple[str, Path]]:
    if form == "a shapefile":
        for number, (title, parts) in enumerate(_shapefiles(source)):
            if not parts[".shp"].startswith(_SHAPEFILE) or ".shx" not in parts:
                raise InputError(f"{source.name} is not a whole shapefile: give its .shp, .shx, .dbf and .prj together")
            for ending, data in parts.items():
                (folder / f"layer{number}{ending}").write_bytes(data)
            yield title, folder / f"layer{number}.shp"
        return
    path = folder / f"layer{_DRIVERS[form][0]}"
    with path.open("wb") as copy, source.open() as stream:
        if form in ("KML", "GPX"):
            copy.write(_placemarks(source) if form == "KML" else rewritten(root_of(source)))
        else:
            shutil.copyfileobj(stream, copy)
    yield "", path


def _layers(source: Source, form: str) -> Iterator[tuple[Table, Any, str | None]]:
    """Each layer that has features: its table, its geometries and their coordinate system."""
    import shapely

    pyogrio = import_extra("pyogrio", "gis", f"reading {form}")
    with tempfile.TemporaryDirectory() as folder:
        for title, path in _copies(source, form, Path(folder)):
            if pyogrio.read_info(path, layer=0)["driver"] not in _DRIVERS[form][1]:
                raise InputError(f"{source.name} starts as {form} does, but is something else: save it again")
            layers = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
            for layer in layers:
                encoding = source.encoding if form == "a shapefile" else None
                # As text, a time keeps its offset, and so the clock as written.
                facts, arrow = pyogrio.read_arrow(path, layer=layer, encoding=encoding, datetime_as_string=True)
                geometry = facts["geometry_name"] or "wkb_geometry"
                columns = [each for each in zip(arrow.column_names, arrow.columns, strict=True) if each[0] != geometry]
                table = replace(Table.of_arrays(columns, form), place=lambda row: f"feature {row + 1}")
                if len(arrow):
                    shapes = shapely.from_wkb(np.array(arrow[geometry].to_pylist(), dtype=object), on_invalid="fix")
                    layer_title = layer if len(layers) > 1 else ""
                    yield replace(table, title=title or layer_title), shapes, facts["crs"]


def tables(source: Source, hints: Hints) -> list[Table]:
    """A table for each layer that holds what is wanted."""
    import shapely

    form = str(_format(source))
    with source.parsed_as(form):
        layers = list(_layers(source, form))
    found = []
    refusal = None
    for table, shapes, crs in layers:
        if crs is None:
            doubt_system(table, source.name)
        written = shapely.get_coordinates(shapes).astype(str) if form in ("KML", "GPX") else None  # shortest decimals
        try:
            found.append(with_geometry(table, shapes, crs, hints, written))
        except NoSuchColumnError as error:
            refusal = error
    if refusal is not None and not found:
        raise refusal
    return found
