"""A table's geometries, as the positions of its points or as outlines, in degrees on WGS 84."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, MissingExtraError, import_extra, shown
from ...core.types import Array
from ..tables.arrays import number_array, take_rows, text_array
from ..tables.table import ON_EARTH, Hints, NoSuchColumnError, Omission, Table, first_rows
from ..text import names

# Longitude and latitude within a few metres of WGS 84: its own codes, then NAD83, ETRS89, GDA94, GDA2020, NZGD2000,
# SIRGAS, JGD, CGCS2000 and other national realisations.
_NEAR_WGS84 = {4326, 4979, 4269, 4152, 4759, 6318, 4617, 4258, 4937, 4283, 4939, 7843, 7844, 4167, 4959, 4170, 4674}
_NEAR_WGS84 |= {4612, 6668, 4490, 4148, 4151, 4171, 4619, 4686, 4737, 6706, 9000, 9057}
_WKT = re.compile(
    r"(?i)(?:srid=(?P<srid>[0-9]+); ?)?"
    r"(?P<text>(?:(?:multi)?(?:point|polygon)|geometrycollection)[ zm]*(?:\(.*|empty))",
    re.DOTALL,
)

_PAIR = re.compile(r"[(,]\s*([-+.0-9][-+.0-9eE]*)\s+([-+.0-9][-+.0-9eE]*)(?=[\s,)])")


def is_wgs84(crs: str) -> bool:
    """Whether a name such as "urn:ogc:def:crs:EPSG::4283" is that of degrees on WGS 84, or within metres of it."""
    code = re.fullmatch(r"(?i)(?:.*epsg(?:[:/][0-9.]*)?[:/]+)?([0-9]{4})", crs)
    return int(code[1]) in _NEAR_WGS84 if code else bool(re.fullmatch(r"(?i).*CRS:?8[34]h?", crs))


def _converted(shapes: Any, crs: str, straight: bool) -> tuple[Any, str]:
    """The shapes in degrees, and the name of the system that they were in."""
    import shapely

    try:
        pyproj = import_extra("pyproj", "gis", f"converting from {shown(crs)}")
    except MissingExtraError as error:
        raise InputError(f"{error}, or reproject the data to WGS 84") from None
    try:
        system = pyproj.CRS.from_user_input(crs)
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"the coordinates in {shown(crs)} cannot be converted: reproject them to WGS 84") from error
    if system.is_geocentric and not shapely.has_z(shapes[shapely.get_num_coordinates(shapes) > 0]).all():
        raise InputError(f"{shown(system.name)} is geocentric, and a geometry has no z: reproject the data to WGS 84")
    # An edge that is straight in a projection bends in longitude and latitude.
    lengths = np.nan_to_num(shapely.length(shapes))
    if straight:
        shapes = shapely.segmentize(shapes, np.where(lengths > 0, lengths / 1000, 1))
    converted = shapely.transform(
        shapes, lambda corners: np.stack(transformer.transform(*corners.T), axis=1), include_z=system.is_geocentric
    )
    if not np.isfinite(shapely.get_coordinates(converted)).all():
        raise InputError(f"some coordinates lie outside {shown(system.name)}: check the file's coordinate system")
    return converted, system.name


def _rewritten(member: Any, corners: Iterator[list[str]]) -> Any:
    """GeoJSON, with each position replaced by the next of `corners`."""
    if isinstance(member, dict):
        return {key: _rewritten(value, corners) for key, value in member.items()}
    if isinstance(member, str):
        return member
    return next(corners) if member and isinstance(member[0], float) else [_rewritten(m, corners) for m in member]


def _with_positions(table: Table, shapes: Any, written: Array | None) -> Table:
    """A row for each point, with its position in two more columns. That wins over any among the others."""
    import shapely

    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)  # a collection may hold a MultiPoint
    is_point = (shapely.get_type_id(parts) == 0) & ~shapely.is_empty(parts)
    rows = owners[within][is_point]
    xy = shapely.get_coordinates(parts[is_point])
    if not len(rows):
        kinds = {shape.geom_type for shape in shapes if shape is not None}
        raise NoSuchColumnError(
            f"there are no points, only {', '.join(sorted(kinds)) or 'empty features'}: for shapes, use read_regions "
            "(--regions)"
        )
    kept = [i for i, name in enumerate(table.names) if not (names.has_role(name, "lat") or names.has_role(name, "lon"))]
    axes = list(map(number_array, xy.T))
    if written is not None:
        texts = written[np.repeat(is_point, shapely.get_num_coordinates(parts))]
        axes = [text_array(axis.tolist()) for axis in texts.T]

    def fetch(columns: list[int]) -> list[Any]:
        own = [kept[i] for i in columns if i < len(kept)]
        arrays = dict(zip(own, table.fetch(own), strict=True))
        return [take_rows(arrays[kept[i]], rows) if i < len(kept) else axes[i - len(kept)] for i in columns]

    sample = [
        [
            *(table.sample[row][i] if row < len(table.sample) and i < len(table.sample[row]) else "" for i in kept),
            *place,
        ]
        for row, place in zip(rows.tolist(), first_rows(axes), strict=False)
    ]
    others = np.setdiff1d(np.arange(len(shapes)), rows)
    if len(others):
        table.omitted.append(Omission(len(others), "without a point", table.place(int(others[0]))))
    header = [*(table.names[i] for i in kept), "longitude", "latitude"]
    declared = {new: table.declared[old] for new, old in enumerate(kept) if old in table.declared}
    placed = replace(table, names=header, fetch=fetch, place=lambda row: table.place(int(rows[row])), sample=sample)
    return replace(placed, declared=declared).declaring(ON_EARTH)


def doubt_system(table: Table, name: str) -> None:
    """Have a table warn that its file, which has a place for a coordinate system, leaves it empty."""
    doubt = f"{name} names no coordinate system, and was taken to be in degrees"
    table.doubts.update(dict.fromkeys(["longitude", *table.names], doubt))


def with_geometry(table: Table, shapes: Any, crs: str | None, hints: Hints, written: Array | None = None) -> Table:
    """The table, with a Shapely geometry or None for each row. `written` has the text of all their corners."""
    import shapely

    if crs is not None and not is_wgs84(crs):
        shapes, system = _converted(shapes, crs, table.edges == "straight")
        table = replace(table, form=f"{table.form}, converted from {shown(system)}", wraps=True)
        written = None
    elif (np.abs(shapely.get_coordinates(shapes)).max(axis=0, initial=0) > [720, 91]).any():
        raise InputError(
            f"the geometry of {table.form} is beyond the range of degrees, and names no projected coordinate system: "
            "give it one (a shapefile's .prj), or reproject it to WGS 84 with longitude first"
        )
    if not hints.outlines:
        return _with_positions(table, shapes, written)
    if written is not None:
        corners = iter(written.tolist())
        shapes = [None if shape is None else _rewritten(shape.__geo_interface__, corners) for shape in shapes]
    return replace(table, outlines=list(shapes))


def has_positions(table: Table) -> bool:
    """Whether columns are named for latitude and longitude."""
    return all(any(names.has_role(name, axis) for name in table.names) for axis in ("lat", "lon"))


def with_wkt(table: Table, hints: Hints) -> Table:
    """The table, with the geometry in its column of well-known text, if it has one and needs it."""
    found = [i for i in range(len(table.names)) if any(map(_WKT.fullmatch, table.seen(i, 3)))]
    if not found or table.outlines is not None or (has_positions(table) and not hints.outlines):
        return table
    import shapely

    column = table.cells(found[:1])[found[0]]
    texts = column.texts()
    matches = list(map(_WKT.fullmatch, texts))
    plain = [match["text"] if match else text for match, text in zip(matches, texts, strict=True)]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(np.array(plain, dtype=object), on_invalid="ignore")
    broken = shapely.is_missing(shapes) & ~column.missing()
    if broken.any():
        raise column.refusal(int(broken.argmax()), "not well-known text: write it like POINT (139.5 35.7)")
    systems = {match["srid"] for match in matches if match and match["srid"]}
    if len(systems) > 1:
        raise InputError(f"column {shown(column.name)} mixes coordinate systems: reproject it to WGS 84")
    crs = f"EPSG:{systems.pop()}" if systems else None
    present = (text for text, shape in zip(plain, shapes, strict=True) if shape is not None)
    written = np.array([pair for text in present for pair in _PAIR.findall(text)], dtype=object).reshape(-1, 2)
    if len(written) != shapely.get_num_coordinates(shapes).sum():
        raise InputError(f"column {shown(column.name)} has a corner that is not a pair of plain numbers: mend it")
    return with_geometry(replace(table, form=f"{table.form} with WKT"), shapes, crs, hints, written)
