"""Named regions from GeoJSON, or from a table of boxes, caps or arcs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from ..core import arguments
from ..core.errors import InputError, shown, warn
from ..core.types import File
from ..geometry.arc import Arc
from ..geometry.polygon import Edges, Polygon
from ..geometry.region import Region
from ..geometry.shapes import Box, Cap
from . import cells, names
from .choose import Key, choose_table
from .formats import geojson, read_tables
from .source import Source
from .table import Hints, NoSuchColumnError, Table

_NAME_WORDS = ("name", "admin", "region", "country", "label", "title", "season")
_ENDS = {"start": {"start", "from", "first", "begin"}, "end": {"end", "to", "last", "stop"}}
Named = Iterator[tuple[str, Region]]


def read_regions(
    path: File,
    *,
    name: Key | None = None,
    edges: Edges = "straight",
    wrap: bool = False,
    table: Key | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> dict[str, Region]:
    """Read ``{name: region}`` from GeoJSON, or from a table in any format that `read` takes.

    A table holds boxes (south, north, west, east, or lat_min and so on), caps (lat, lon, and radius in
    degrees or km) or arcs (start and end, in degrees or as month-day). `name` picks the property or column
    that names them. Repeated names become "Kermadec", "Kermadec (2)". `edges` and `wrap` go to `Polygon`,
    and the other options are as for `read`.

    >>> import io
    >>> read_regions(io.StringIO("name,south,north,west,east\\nJapan,31,45.5,129.4,145.5\\n"))
    {'Japan': Box(lat=(31, 45.5), lon=(129.4, 145.5))}
    """
    source = Source(path, encoding)
    items = geojson.features(source.json()) if geojson.claims(source) else []
    if any("geometry" in item for item in items):
        named = list(_polygons(items, name, partial(Polygon, edges=edges, wrap=wrap)))
    else:
        tables = read_tables(source, Hints(["start", "from", name], delimiter))
        chosen, columns = choose_table(tables, table, source.name, _shape_columns)
        mark = chosen.decimal_mark() if decimal is None else arguments.choice(decimal, "decimal", (".", ","))
        named = list(_rows(chosen, columns, name, mark))
    if source.guessed_encoding and not all(label.isascii() for label, _ in named):
        warn(
            f"{source.name} is not UTF-8, so names were read as {source.guessed_encoding}: "
            "give encoding= (--encoding) if they look wrong"
        )
    return uniquely_named(named)


def uniquely_named(named: list[tuple[str, Region]]) -> dict[str, Region]:
    """A dict that drops nothing."""
    regions: dict[str, Region] = {}
    given, counts = {label for label, _ in named}, dict[str, int]()
    for label, region in named:
        key = label
        while key in regions or (key != label and key in given):
            counts[label] = counts.get(label, 1) + 1
            key = f"{label} ({counts[label]})"
        regions[key] = region
    return regions


def _naming_key(keys: list[str]) -> str | None:
    exact = (key for word in _NAME_WORDS for key in keys if names.bare(key) == (word,))
    within = (key for word in _NAME_WORDS for key in keys if word in names.words(key))
    return next(chain(exact, within, (key for key in keys if key.lower() == "id")), None)


def _polygons(items: list[Any], name: Key | None, make: Callable[[Any], Region]) -> Named:
    records = list(map(geojson.properties, items))
    keys = list(dict.fromkeys(key for record in records for key in record))
    if name is not None and name not in keys:
        raise InputError(f"no feature has the property {shown(name)}: give one of {shown(', '.join(keys), 300)}")
    key, skipped = _naming_key(keys) if name is None else name, []
    for number, (item, record) in enumerate(zip(items, records, strict=True), 1):
        geometry = item.get("geometry")
        if not geometry or (isinstance(geometry, dict) and re.search("Point|LineString", str(geometry.get("type")))):
            skipped.append(number)
            continue
        label = record.get(str(key)) or f"feature {number}"
        try:
            yield label, make(geometry)
        except InputError as error:
            raise type(error)(f"feature {number}, {shown(label)}: {error}") from None
    if len(skipped) == len(items):
        raise InputError("the GeoJSON holds no polygons, only points, lines or nothing: give outlines with an area")
    if skipped:
        warn(f"{len(skipped)} feature(s) with no area were left out, first feature {skipped[0]}")


def _shape_columns(table: Table) -> dict[str, int]:
    """The columns of a box's edges, a cap's centre and radius, or an arc's ends."""
    forms: list[dict[str, Callable[[str], object]]] = [
        {edge: lambda name, edge=edge: names.edge_of(name) == edge for edge in ("south", "north", "west", "east")},  # type: ignore[misc]
        {
            "lat": partial(names.has_role, role="lat"),
            "lon": partial(names.has_role, role="lon"),
            "radius": lambda name: {"radius", "km"} & set(names.bare(name)),
        },
        {end: lambda name, words=words: words & set(names.bare(name)) for end, words in _ENDS.items()},  # type: ignore[misc]
    ]
    for form in forms:
        found = {role: [i for i, name in enumerate(table.names) if test(name)] for role, test in form.items()}
        if all(found.values()):
            if repeated := [role for role, columns in found.items() if len(columns) > 1]:
                raise InputError(
                    f"several of {table.listing()} could be the {repeated[0]}: rename or remove all but one"
                )
            return {role: columns[0] for role, columns in found.items()}
    raise NoSuchColumnError(
        f"the columns {table.listing()} do not describe regions: name them south, north, west, east for "
        "boxes; lat, lon, radius for caps; or start, end for arcs"
    )


def _rows(table: Table, columns: dict[str, int], name: Key | None, decimal: str | None) -> Named:
    spare = [key for i, key in enumerate(table.names) if i not in columns.values()]
    key = name if name is not None else _naming_key(spare) or (table.names.index(spare[0]) + 1 if spare else None)
    label_column = [] if key is None else [table.index(key)]
    fetched = table.cells([*columns.values(), *label_column])
    used = {role: fetched[i] for role, i in columns.items()}
    labels = fetched[label_column[0]].texts() if label_column else None
    in_days = "start" in used and bool(
        re.search(r"[0-9][-/][0-9]|[a-z]{3} [0-9]|[0-9] [a-z]{3}", used["start"].texts()[0].lower())
    )
    parsers: dict[str, Any] = {
        "radius": partial(cells.quantity, decimal=decimal),
        "start": cells.direction,
        "end": cells.direction,
    }
    for axis, roles in (("lat", ("south", "north", "lat")), ("lon", ("west", "east", "lon"))):
        parsers |= dict.fromkeys(roles, partial(cells.coordinate, axis=axis))
    radians = {role: names.declared_unit(column.name) == "radians" for role, column in used.items()}
    if any(radians.values()) and "start" not in used:
        raise InputError("a table of boxes or caps must be in degrees: convert it, or use Box.from_angles")
    values = {
        role: column.texts() if in_days else column.numbers(parsers[role]).exact() for role, column in used.items()
    }
    for row, cell in enumerate(zip(*values.values(), strict=True)):
        try:
            region: Region
            if "south" in used:
                region = Box(lat=cell[:2], lon=cell[2:])
            elif "radius" in used:
                size = "km" if "km" in names.words(used["radius"].name) else "radius"
                region = Cap(lat=cell[0], lon=cell[1], **{size: cell[2]})
            else:
                region = (
                    Arc.from_dates(*cell) if in_days else Arc(**{"radians" if radians["start"] else "degrees": cell})
                )
        except InputError as error:
            raise type(error)(f"{table.place(row)}: {error}") from None
        yield (labels[row] if labels else "") or f"region {row + 1}", region
