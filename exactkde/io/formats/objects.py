"""Tables from whatever a user hands over: a file, or another library's table or catalogue."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

import numpy as np
import pyarrow as pa

from ...core.types import File
from ..tables.arrays import any_array
from ..tables.source import Source
from ..tables.table import Hints, Table
from . import read_tables
from .astronomy import astropy_table
from .corners import with_outline
from .events import EVENT_COLUMNS, event_tables, obspy_events
from .geometries import with_geometry, with_wkt
from .options import checked, refuse_layout, warn_of_encoding


class Collection(Protocol):
    """A data frame, an Astropy `Table` or an ObsPy `Catalog`."""

    def __len__(self) -> int: ...


class CsepEvents(Protocol):
    """A catalogue of pyCSEP."""

    def get_longitudes(self) -> object:
        """In degrees."""


Readable: TypeAlias = File | Collection | CsepEvents


def _from_pandas(frame: Any, form: str) -> Table:
    def column(series: Any) -> Any:
        try:
            return pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # of mixed types
            return any_array(np.ma.masked_array(series.to_numpy(object), series.isna()))

    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return Table.of_arrays([(str(name), column(series)) for name, series in frame.items()], form)


def _from_geopandas(given: Any, hints: Hints) -> Table:
    frame = given if hasattr(given, "columns") else given.to_frame("geometry")
    plain = frame[[name for name, kind in frame.dtypes.items() if str(kind) != "geometry"]]
    crs = None if frame.crs is None else frame.crs.to_string()
    return with_geometry(_from_pandas(plain, "a GeoDataFrame"), frame.geometry.to_numpy(), crs, hints)


def _from_pycsep(catalogue: Any) -> Table:
    columns = {
        "time": np.asarray(catalogue.get_epoch_times()).astype("datetime64[ms]"),
        "latitude": catalogue.get_latitudes(),
        "longitude": catalogue.get_longitudes(),
        "depth": catalogue.get_depths(),
        "mag": catalogue.get_magnitudes(),
    }
    table = Table.of_arrays([(name, any_array(values)) for name, values in columns.items()], "a pyCSEP catalogue")
    return table.declaring(EVENT_COLUMNS)


def _object_tables(given: Any, hints: Hints) -> list[Table] | None:
    libraries = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    if "obspy" in libraries and hasattr(given, "events"):
        return event_tables(obspy_events(given), "an ObsPy catalogue")
    if "csep" in libraries and hasattr(given, "get_epoch_times"):
        return [_from_pycsep(given)] if given.event_count else []
    if "astropy" in libraries and hasattr(given, "colnames"):
        table = astropy_table(given, "an Astropy table")
    elif "geopandas" in libraries:
        table = _from_geopandas(given, hints)
    elif "pandas" in libraries and hasattr(given, "items"):
        table = _from_pandas(given if hasattr(given, "columns") else given.to_frame(), "a data frame")
    elif hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns"):
        arrow = pa.table(given)
        table = Table.of_arrays(list(zip(arrow.column_names, arrow.columns, strict=True)), "a data frame")
    else:
        return None
    return [table] if len(given) else []


def tables_of(given: Any, hints: Hints, encoding: str | None) -> tuple[list[Table], str]:
    """Every table in a file, a `Source` or an object, and what to call that in a message."""
    tables = _object_tables(given, hints)
    if tables is not None:
        name = f"the {type(given).__name__}"
        refuse_layout(checked(hints), name, "already a table")
        warn_of_encoding(encoding, name, "already a table")
    else:
        source = given if isinstance(given, Source) else Source(given, encoding)
        tables = read_tables(source, hints)
        name = source.name
    tables = [with_wkt(table, hints) for table in tables]
    return list(map(with_outline, tables)) if hints.outlines else tables, name
