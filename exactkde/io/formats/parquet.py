"""Parquet and GeoParquet. Only the columns that are asked for are read."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, shown
from ...core.limits import check_memory
from ..tables.source import Source
from ..tables.table import Hints, Table, first_rows
from .geometries import has_positions, with_geometry


def claims(source: Source) -> bool:
    """By its magic number."""
    return source.head.startswith(b"PAR1")


def _geometry(table: Table, described: dict[str, Any]) -> tuple[Any, str | None]:
    """GeoParquet's main geometry, and its coordinate system."""
    import shapely

    name = described["primary_column"]
    column = table.fetch([table.names.index(name)])[0]
    encoding = described["columns"][name]["encoding"]
    if encoding == "point":
        shapes = [each and shapely.Point(each["x"], each["y"]) for each in column.to_pylist()]
    elif encoding == "WKB":
        shapes = shapely.from_wkb(np.array(column.to_pylist(), dtype=object))
    else:
        raise InputError(f"the GeoParquet's geometry is encoded as {shown(encoding)}: write it as WKB")
    crs = described["columns"][name].get("crs")
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
    return np.array(shapes, dtype=object), crs


def tables(source: Source, hints: Hints) -> list[Table]:
    """Its one table."""
    from pyarrow import parquet

    def load(part: Any) -> Any:
        with source.parsed_as("Parquet"), source.open() as stream:
            # In nanoseconds, the old INT96 dates would wrap round outside 1677 to 2262.
            return part(parquet.ParquetFile(stream, coerce_int96_timestamp_unit="us"))

    def fetch(columns: list[int]) -> list[Any]:
        data = load(lambda file: file.read(columns=[header[i] for i in columns], use_pandas_metadata=False))
        return [data[header[i]] for i in columns]

    header, count, notes = load(lambda file: (file.schema_arrow.names, file.metadata.num_rows, file.metadata.metadata))
    check_memory(f"reading {count:,} rows", 100 * count, "fit it in chunks, with fit_dask")
    if not count or len(set(header)) < len(header):
        raise InputError(f"{source.name} is {'repeating a column' if count else 'empty'}: write it again")
    sample = load(lambda file: first_rows(next(file.iter_batches(200)).columns))
    table = Table(header, fetch, lambda row: f"row {row + 1}", sample, form="Parquet", is_text=False)
    if b"geo" not in (notes or {}) or (has_positions(table) and not hints.outlines):
        return [table]
    with source.parsed_as("GeoParquet"):
        shapes, crs = _geometry(table, json.loads(notes[b"geo"]))
    return [with_geometry(replace(table, form="GeoParquet"), shapes, crs, hints)]
