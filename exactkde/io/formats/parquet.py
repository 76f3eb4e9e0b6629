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
from .ecsv import declared_columns
from .geometries import doubt_system, has_positions, with_geometry


def claims(source: Source) -> bool:
    """By its magic number."""
    return source.head.startswith(b"PAR1")


def _shapes(column: Any, encoding: str) -> Any:
    """GeoParquet's geometries as Shapely's."""
    import shapely

    if encoding == "WKB":
        return shapely.from_wkb(np.array(column.to_pylist(), dtype=object))
    if encoding != "point":
        raise InputError(f"the GeoParquet's geometry is encoded as {shown(encoding)}: write it as WKB")
    points = [each and shapely.Point([each[axis] for axis in "xyz" if axis in each]) for each in column.to_pylist()]
    return np.array(points, dtype=object)


def described(table: Table, notes: dict[bytes, bytes], source: Source, hints: Hints) -> Table:
    """A table of Parquet or Arrow with what its `notes` say: Astropy's units, and GeoParquet's geometry."""
    table = table.declaring(declared_columns(notes.get(b"table_meta_yaml", b"").decode(errors="replace")))
    if b"geo" not in notes or (has_positions(table) and not hints.outlines):
        return table
    form = f"Geo{table.form}"
    with source.parsed_as(form):
        geo = json.loads(notes[b"geo"])
        facts = geo["columns"][geo["primary_column"]]
        shapes = _shapes(table.fetch([table.names.index(geo["primary_column"])])[0], facts["encoding"])
        crs = facts.get("crs", "OGC:CRS84")
        if isinstance(crs, dict):
            crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
        edges = "straight" if facts.get("edges", "planar") == "planar" else "great-circle"
    if crs is None:
        doubt_system(table, source.name)
    return with_geometry(replace(table, form=form, edges=edges), shapes, crs, hints)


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
    return [described(table, notes or {}, source, hints)]
