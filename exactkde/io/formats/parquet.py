"""Parquet. Only the columns that are asked for are read."""

from __future__ import annotations

from typing import Any

from ...core.errors import InputError, shown
from ...core.limits import check_memory
from ..source import Source
from ..table import Hints, Table


def claims(source: Source) -> bool:
    """By its magic number."""
    return source.head.startswith(b"PAR1")


def tables(source: Source, _hints: Hints) -> list[Table]:
    """Its one table."""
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

    return [Table(header, fetch, lambda row: f"row {row + 1}")]
