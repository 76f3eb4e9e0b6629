"""Arrow's files and streams, and Feather."""

from __future__ import annotations

from typing import Any

import pyarrow as pa

from ...core.limits import check_memory
from ..tables.source import Source
from ..tables.table import Hints, Table
from .parquet import described

_FILE = b"ARROW1\0\0"  # Feather 2 as well
_STREAM = b"\xff\xff\xff\xff"
_OLD_FEATHER = b"FEA1\0\0\0\0"


def claims(source: Source) -> bool:
    """By its magic number."""
    return source.head.startswith((_FILE, _STREAM, _OLD_FEATHER))


def _content(source: Source) -> Any:
    with source.open() as stream:
        if source.head.startswith(_OLD_FEATHER):
            from pyarrow import feather

            return feather.read_table(stream)
        if source.head.startswith(_STREAM):
            reader = pa.ipc.open_stream(stream)
            batches = iter(reader)
        else:
            reader = pa.ipc.open_file(stream)
            batches = map(reader.get_batch, range(reader.num_record_batches))
        kept = []
        size = 0
        for batch in batches:
            kept.append(batch)
            size += batch.get_total_buffer_size()
            check_memory(f"reading {source.name}", 2 * size, "save it as Parquet, and fit it in chunks with fit_dask")
        return pa.Table.from_batches(kept, reader.schema)


def tables(source: Source, hints: Hints) -> list[Table]:
    """Its one table, unless that has no rows."""
    with source.parsed_as("Arrow"):
        data = _content(source)
        data.validate(full=True)  # Arrow trusts the offsets in a file, and would read past a damaged one's end
        table = Table.of_arrays(list(zip(data.column_names, data.columns, strict=True)), "Arrow")
    return [described(table, data.schema.metadata or {}, source, hints)] if len(data) else []
