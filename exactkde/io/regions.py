"""Named regions from outlines, or from a table of boxes, caps or arcs."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, cast, get_args

from ..core import arguments
from ..core.errors import InputError, shown, warn
from ..core.exact import HALF_PI, Exact
from ..core.needs import Need, check_needs
from ..geometry.regions.arc import Arc
from ..geometry.regions.polygons.polygon import Edges, Polygon, merged_outline, outline_of, parts_of, polygon_of
from ..geometry.regions.region import ArcUnion, Region
from ..geometry.regions.shapes import Box, Cap, rectangle_of
from .formats.block import LOOK
from .formats.objects import Readable, tables_of
from .schema.choose import Key, choose_table
from .tables.columns import Cells
from .tables.source import Source
from .tables.table import Declared, Hints, NoSuchColumnError, Omission, Table
from .text import cells, names
from .text.units import length_unit, stated_unit

_NAME_WORDS = ("name", "admin", "region", "country", "label", "title", "season")
_ENDS = {"start": {"start", "from", "first", "begin"}, "end": {"end", "to", "last", "stop"}}
_MERGED = "merged"
Named = Iterator[tuple[str, Region]]


class _Unstated(str):
    """A default that can be told from the same word, given."""

    __slots__ = ()


_UNSTATED = cast("Edges", _Unstated("straight"))


def read_regions(
    path: Readable,
    *,
    name: Key | None = None,
    edges: Edges = _UNSTATED,
    wrap: bool = False,
    merge: bool = False,
    table: Key | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_rows: int | None = None,
    columns: Sequence[str] | None = None,
    widths: Sequence[int] | None = None,
) -> dict[str, Region]:
    """Read ``{name: region}`` from GeoJSON, a GIS file or a GeoDataFrame, or from any table that `read` takes.

    A table holds boxes (south, north, west, east, or lat_min and so on), caps (lat, lon, and radius in
    degrees or km) or arcs (start and end, in degrees or as month-day). Two columns, longitude then latitude,
    are a CSEP region: a polygon's corners, or the centres of its cells. `name` picks the property or column
    that names them. Repeated names become "Kermadec", "Kermadec (2)". `edges` and `wrap` go to `Polygon`; if `edges`
    is not given, GeoParquet's own holds. With `merge` there is one region, "merged", in which overlaps count once.
    The other options are as for `read`.

    >>> import io
    >>> read_regions(io.StringIO("name,south,north,west,east\\nJapan,31,45.5,129.4,145.5\\n"))
    {'Japan': Box(lat=(31, 45.5), lon=(129.4, 145.5))}
    """
    source = Source(path, encoding) if isinstance(path, str | os.PathLike | io.IOBase) else path
    arguments.choice(edges, "edges", get_args(Edges))
    hints = Hints(["start", "from", name], delimiter, True, skip_rows, columns, widths)
    tables, called = tables_of(source, hints, encoding)
    chosen, shape = choose_table(tables, table, called, _shape_columns)
    kind = chosen.edges if edges is _UNSTATED else edges
    has_polygons = chosen.outlines is not None
    given = {"edges": kind != "straight", "wrap": wrap, "decimal": decimal is not None, "name": name is not None}
    check_needs(
        {option: f"{option} (--{option})" for option, is_given in given.items() if is_given},
        Need("edges wrap", has_polygons, f"for polygons, and {called} has none", "give outlines"),
        Need("decimal", not has_polygons, "for a table of boxes, caps or arcs", "give one"),
        Need(
            "wrap", kind == "straight", "for straight edges, as great circles always go the short way", only_warn=True
        ),
        Need("name", not merge, "for regions that stay apart", "drop merge (--merge)", only_warn=True),
    )
    if has_polygons:
        named = _polygons(chosen, name, kind, wrap or chosen.wraps, merge)
    else:
        mark = chosen.decimal_mark() if decimal is None else arguments.choice(decimal, "decimal", (".", ","))
        named = list(_rows(chosen, shape, name, mark))
        named = [(_MERGED, _merged([region for _, region in named]))] if merge else named
    chosen.warn_of(range(len(chosen.names)))
    if (
        isinstance(source, Source)
        and source.guessed_encoding
        and chosen.is_text
        and not all(label.isascii() for label, _ in named)
    ):
        warn(
            f"{source.name} is not UTF-8, so names were read as {source.guessed_encoding}: "
            "give encoding= (--encoding) if they look wrong"
        )
    return uniquely_named(named)


def uniquely_named(named: list[tuple[str, Region]]) -> dict[str, Region]:
    """A dict that drops nothing."""
    regions: dict[str, Region] = {}
    given = {label for label, _ in named}
    counts: dict[str, int] = {}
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


def _labels(table: Table, name: Key | None) -> list[str]:
    """Each outline's name."""
    count = len(table.outlines or ())
    if name is not None and not table.matches(name):
        raise InputError(f"no feature has the property {shown(name)}: give one of {table.listing()}")
    key = name if name is not None else _naming_key([each for i, each in enumerate(table.names) if table.seen(i)])
    if key is None:
        texts = [""] * count
    else:
        index = table.names.index(key) if key in table.names else table.index(key)
        texts = table.cells([index])[index].texts()
    return [text or f"feature {number}" for number, text in enumerate(texts, 1)]


def _polygons(table: Table, name: Key | None, edges: str, wrap: bool, merge: bool) -> list[tuple[str, Region]]:
    members = []
    named = []
    empty: list[int] = []
    doubts: dict[str, list[str]] = {}
    for row, (label, geometry) in enumerate(zip(_labels(table, name), table.outlines or (), strict=True)):
        try:
            parts = parts_of({"type": "Feature", "geometry": geometry})
            if not parts:
                empty.append(row)
            elif merge:
                members.append(parts)
            else:
                named.append((label, outline_of(parts, edges, wrap)))
        except InputError as error:
            raise type(error)(f"{table.place(row)}, {shown(label)}: {error}") from None
    if empty:
        table.omitted.append(Omission(len(empty), "with no area", f"first {table.place(empty[0])}"))
    if members:
        named = [(_MERGED, merged_outline(members, edges, wrap))]
    if not named:
        raise InputError("there are no polygons, only points, lines or nothing: give outlines with an area")
    for label, outline in named:
        for doubt in outline.doubts:
            doubts.setdefault(doubt, []).append(label)
    for doubt, labels in sorted(doubts.items()):
        warn(f"{len(labels):,} polygon(s), first {shown(labels[0])}, have {doubt}")
    return [(label, polygon_of(outline)) for label, outline in named]


def _merged(regions: list[Region]) -> Region:
    """Arcs or boxes as one region."""
    if len(regions) == 1 or isinstance(regions[0], Arc):
        return ArcUnion(*regions) if len(regions) > 1 else regions[0]
    if not isinstance(regions[0], Box):
        raise InputError("caps cannot be merged exactly: ask for each, or give their outlines as polygons")
    rings = []
    for box in map(rectangle_of, cast("list[Box]", regions)):
        west, east, south, north = (
            Exact(180 * end.pi)
            for end in (box.phi.start, box.phi.end, HALF_PI - box.theta.end, HALF_PI - box.theta.start)
        )
        lons = [west + (east - west) * third / 3 for third in range(4)]  # so that no edge is long
        rings.append([[*((lon, south) for lon in lons), *((lon, north) for lon in lons[::-1])]])
    return Polygon({"type": "MultiPolygon", "coordinates": rings})


def _may_have_area(outline: Any) -> bool:
    kind = outline.get("type") if isinstance(outline, dict) else getattr(outline, "geom_type", None)
    return bool(re.search("Polygon|Collection", str(kind)))


def _shape_columns(table: Table) -> dict[str, int]:
    """The columns of a box's edges, a cap's centre and radius, or an arc's ends. Outlines need none."""
    if table.outlines is not None:
        if not any(map(_may_have_area, table.outlines)):
            raise NoSuchColumnError("there are no polygons, only points, lines or nothing: give outlines with an area")
        return {}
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
            repeated = [role for role, columns in found.items() if len(columns) > 1]
            if repeated:
                raise InputError(
                    f"several of {table.listing()} could be the {repeated[0]}: rename or remove all but one"
                )
            return {role: columns[0] for role, columns in found.items()}
    raise NoSuchColumnError(
        f"the columns {table.listing()} do not describe regions: name them south, north, west, east for "
        "boxes; lat, lon, radius for caps; or start, end for arcs. columns= names them, and skip_rows= finds their "
        f"header; {LOOK}"
    )


def _naming_column(table: Table, columns: dict[str, int], name: Key | None) -> int | None:
    """The one asked for, or one that is called a name, or the first that does not describe the shape."""
    if name is not None:
        return table.index(name)
    spare = [key for i, key in enumerate(table.names) if i not in columns.values()]
    if not spare:
        return None
    return table.index(_naming_key(spare) or table.names.index(spare[0]) + 1)


def _arc_of_texts(start: Cells) -> Callable[..., Region] | None:
    """What makes the arcs, if their ends are days or times and not angles."""
    first = start.texts()[0]
    if re.search(r"[0-9][-/][0-9]|[a-z]{3} [0-9]|[0-9] [a-z]{3}", first.lower()):
        return Arc.from_dates
    return Arc.from_times if re.fullmatch(r"(?i)[0-9]++(:[0-9]{2}|.*[ap]m)", first) else None


def _shape_of_numbers(used: dict[str, Cells]) -> Callable[..., Region]:
    """What makes a region of a row's numbers, in the units that the columns state."""
    stated = {stated_unit(column.name) or "degrees" for column in used.values()}
    if stated != {"degrees"} and not (stated == {"radians"} and "start" in used):
        raise InputError("a table of regions must be in degrees, or of arcs in radians: convert it")
    if "south" in used:
        return lambda south, north, west, east: Box(lat=(south, north), lon=(west, east))
    if "start" in used:
        return lambda start, end: Arc(**dict.fromkeys(stated, (start, end)))
    length = length_unit(used["radius"].name)
    if length not in (None, "km", "kilometres", "kilometers"):
        raise InputError(f"the radius is in {length}: convert it to km or degrees")
    if length or "km" in names.words(used["radius"].name):
        return lambda lat, lon, km: Cap(lat=lat, lon=lon, km=km)
    return lambda lat, lon, radius: Cap(lat=lat, lon=lon, radius=radius)


def _parser(role: str, decimal: str | None) -> Callable[[str], Exact]:
    if role == "radius":
        return partial(cells.quantity, decimal=decimal)
    if role in _ENDS:
        return cells.direction
    return partial(cells.coordinate, axis="lat" if role in ("south", "north", "lat") else "lon")


def _with_unit(table: Table, index: int, column: Cells) -> Cells:
    """A column that is named with the unit that its file declares."""
    unit = table.declared.get(index, Declared()).unit
    if unit is None:
        return column
    name = f"{' '.join(names.bare(column.name))} ({unit})"
    if stated_unit(name) is None and length_unit(name) is None:
        raise InputError(f"column {shown(column.name)} is in {shown(unit)}: convert it to degrees")
    return replace(column, name=name)


def _rows(table: Table, columns: dict[str, int], name: Key | None, decimal: str | None) -> Named:
    naming = _naming_column(table, columns, name)
    fetched = table.cells(columns.values() if naming is None else [*columns.values(), naming])
    used = {role: _with_unit(table, i, fetched[i]) for role, i in columns.items()}
    labels = [] if naming is None else fetched[naming].texts()
    of_numbers = _shape_of_numbers(used)
    of_texts = _arc_of_texts(used["start"]) if "start" in used else None
    make = of_texts or of_numbers
    values = [
        column.texts() if of_texts else column.numbers(_parser(role, decimal)).exact() for role, column in used.items()
    ]
    for row, fields in enumerate(zip(*values, strict=True)):
        try:
            region = make(*fields)
        except InputError as error:
            raise type(error)(f"{table.place(row)}: {error}") from None
        label = labels[row] if labels else ""
        yield label or f"region {row + 1}", region
