"""Recognise a file by its content, and turn each format that is not delimited text into tables."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from ..core.errors import InputError, LimitError, import_extra, shown, warn
from ..core.limits import check_memory
from . import names
from .delimited import read_delimited
from .layout import Row, find_blocks
from .source import Source
from .table import Table

_STAR = re.compile(r"[ 0-9]{3}[0-9].{71}[0-9]{6}\.[0-9][+-][0-9]{6}[ 0-9]{3}\.[0-9]{2}[ 0-9+-]{3}\.[0-9]{2}")
_STAR_FIELDS = {
    "hr": slice(0, 4),
    "name": slice(4, 14),
    "glon": slice(90, 96),
    "glat": slice(96, 102),
    "vmag": slice(102, 107),
}
_EPOCH = dt.datetime(1970, 1, 1)


def is_json(source: Source) -> bool:
    """Whether the content starts as JSON does."""
    return bool(re.match(r"[\s\x1e]*(?:\{|\[\s*[\[{\]])", source.head_text()))


def read_tables(source: Source, delimiter: str | None, wanted: Sequence[object]) -> list[Table]:
    """Every table in a file. `wanted` are the columns that the user named."""
    if source.head.startswith(b"PAR1"):
        return [_parquet(source)]
    if source.head.startswith(b"PK\x03\x04"):
        return _zipped(source, delimiter, wanted)
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old or encrypted Excel workbook: save it as .xlsx or CSV")
    head = source.head_text()
    if is_json(source):
        return _json(source)
    if re.match(r"\s*<[?!a-zA-Z]", head):
        return _quakeml(source)
    if _STAR.match(head):
        return [_stars(source)]
    # Open-Meteo puts the station's position in a table of its own, above the data.
    return [table for table in read_delimited(source, delimiter, wanted) if "utc_offset_seconds" not in table.names]


def _parquet(source: Source) -> Table:
    import pyarrow as pa
    from pyarrow import parquet

    def load(part: Any) -> Any:
        try:
            with source.open() as stream:
                return part(parquet.ParquetFile(stream))
        except pa.ArrowException as error:
            raise InputError(f"{source.name} is damaged Parquet ({shown(error)}): write it again") from error

    header, count = load(lambda file: (file.schema_arrow.names, file.metadata.num_rows))
    check_memory(f"reading {count:,} rows", 100 * count, "fit it in chunks, with fit_dask")

    def fetch(columns: list[int]) -> list[Any]:
        data = load(lambda file: file.read(columns=[header[i] for i in columns], use_pandas_metadata=False))
        return [data[header[i]] for i in columns]

    return Table(header, fetch, lambda row: f"row {row + 1}")


def _cell_text(value: object) -> str:
    """A workbook keeps the nearest float to what was typed; its shortest decimal is what was typed."""
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def _zipped(source: Source, delimiter: str | None, wanted: Sequence[object]) -> list[Table]:
    with source.zip() as archive:
        members = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if len(members) == 1 and not (data := archive.read(members[0])).startswith(b"PK"):
            return read_tables(Source(io.BytesIO(data), source.encoding), delimiter, wanted)
    if "xl/workbook.xml" not in members:
        raise InputError(f"{source.name} is a zip archive, but neither an .xlsx workbook nor one table: unpack it")
    openpyxl = import_extra("openpyxl", "excel")
    sheets = {}
    try:
        with source.open() as stream, warnings.catch_warnings(action="ignore"):  # about styles and extensions
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                sheets[sheet.title] = [list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True)]
    except (ValueError, KeyError, SyntaxError, TypeError) as error:
        raise InputError(f"{source.name} is a damaged workbook ({shown(error)}): save it again") from error
    tables = []
    for title, cells in sheets.items():
        width = max(map(len, cells), default=0)
        rows = (
            Row(n, row + [""] * (width - len(row)), "".join(row[:1]).startswith("# ")) for n, row in enumerate(cells, 1)
        )
        tables += [block.table("row", title) for block in find_blocks(rows, wanted)]
    return tables


def _stars(source: Source) -> Table:
    lines = [(number, line) for number, line in enumerate(source.text().splitlines(), 1) if line.strip()]
    rows = [[line[field].strip() for field in _STAR_FIELDS.values()] for _, line in lines]
    return Table.of_rows(list(_STAR_FIELDS), rows, lambda row: f"line {lines[row][0]}")


def _records(records: list[dict[str, str]], places: list[int], unit: str) -> list[Table]:
    header = list(dict.fromkeys(key for record in records for key in record))
    check_memory(
        "a table of every property", 16 * len(header) * len(records), "drop the properties that are not needed"
    )
    rows = [[record.get(key, "") for key in header] for record in records]
    return [Table.of_rows(header, rows, lambda row: f"{unit} {places[row]}")] if rows else []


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


def _json(source: Source) -> list[Table]:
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
    return _records(records, places, "feature")


def _events(source: Source) -> Iterator[Any]:
    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", source.head_text())
    if declared and source.guessed_encoding:
        source.encoding = declared[1]
    try:
        for _, element in ElementTree.iterparse(io.StringIO(source.text().lstrip())):
            if element.tag.rpartition("}")[2] == "event":
                yield element
                element.clear()
    except DefusedXmlException as error:
        raise LimitError(
            f"{source.name} declares XML entities, which can expand without limit: remove its DOCTYPE"
        ) from error
    except ElementTree.ParseError as error:
        raise InputError(f"{source.name} is not valid XML ({error}): fetch or save it again") from error


def _quakeml(source: Source) -> list[Table]:
    records, unsettled = [], 0
    for event in _events(source):
        record = {"id": event.get("publicID", ""), "type": event.findtext("{*}type", "")}
        for kind, fields in (("Origin", ("time", "latitude", "longitude", "depth")), ("Magnitude", ("mag",))):
            candidates = event.findall("{*}" + kind.lower())
            preferred = event.findtext(f"{{*}}preferred{kind}ID", "").strip()
            chosen = [each for each in candidates if each.get("publicID", "").strip() == preferred]
            unsettled += not chosen and len(candidates) > 1
            for name in fields:
                record[name] = "".join(
                    each.findtext(f"{{*}}{name}/{{*}}value", "") for each in (chosen or candidates)[:1]
                ).strip()
        if re.fullmatch(
            r"[-+]?[0-9]+\.?[0-9]*([eE][-+]?[0-9]{1,3})?", record["depth"]
        ):  # metres, and km everywhere else
            record["depth"] = str(Decimal(record["depth"]).scaleb(-3))
        records.append(record)
    if not records:
        raise InputError(f"{source.name} is XML with no QuakeML events in it: give QuakeML, GeoJSON or CSV")
    if unsettled:
        warn(f"{unsettled} time(s), an event had several origins or magnitudes and preferred none: the first was used")
    return _records(records, list(range(1, len(records) + 1)), "event")
