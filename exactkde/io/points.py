"""Points from a file: its tables, then one Schema, then the decoding that follows it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

from ..core.errors import InputError, LimitError, shown, warn
from ..core.progress import stage
from ..core.types import Number
from ..geometry.points.points import CirclePoints, SpherePoints, points_of
from ..geometry.spaces.frames import FrameName
from .decode.points import decode, doubts_of_seasons
from .decode.rows import Rows
from .formats.block import LOOK
from .formats.objects import Readable, tables_of
from .provenance import provenance
from .schema.options import request_for
from .schema.record import AMOUNTS, ROLES, Key, Reading, Request
from .schema.settle import settle
from .tables.table import Hints, NoSuchColumnError, Table

_DESCRIBE = "To see how it is taken, use describe (exactkde describe)"
_LAYOUT = "if its header was missed, give skip_rows=, columns= or widths= (--skip-rows, --columns, --widths)"


class TableOptions(TypedDict, total=False):
    """The options of `read` that say how any table's cells are taken."""

    unit: str | None
    where: str | Iterable[str] | None
    dayfirst: bool | None
    decimal: str | None
    time_format: str | None
    keep_placeholders: bool


class FileOptions(TypedDict, total=False):
    """Those that find a table in a file."""

    table: Key | None
    delimiter: str | None
    encoding: str | None
    skip_rows: int | None
    columns: Sequence[str] | None
    widths: Sequence[int] | None


class KindOptions(TypedDict, total=False):
    """Those for times, periodic values and axes."""

    times: Key | None
    values: Key | None
    period: Number | None
    strike: Key | None
    dip_direction: Key | None
    dip: Key | None
    trend: Key | None
    plunge: Key | None
    axial: bool | None


class ReadOptions(TableOptions, FileOptions, KindOptions, total=False):
    """All of them."""

    lat: Key | None
    lon: Key | None
    degrees: Key | None
    radians: Key | None
    dates: Key | None
    weights: Key | None
    counts: Key | None
    frame: FrameName | None


def read(
    path: Readable,
    *,
    lat: Key | None = None,
    lon: Key | None = None,
    degrees: Key | None = None,
    radians: Key | None = None,
    dates: Key | None = None,
    times: Key | None = None,
    values: Key | None = None,
    period: Number | None = None,
    strike: Key | None = None,
    dip_direction: Key | None = None,
    dip: Key | None = None,
    trend: Key | None = None,
    plunge: Key | None = None,
    axial: bool | None = None,
    frame: FrameName | None = None,
    unit: str | None = None,
    weights: Key | None = None,
    counts: Key | None = None,
    where: str | Iterable[str] | None = None,
    table: Key | None = None,
    dayfirst: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_rows: int | None = None,
    columns: Sequence[str] | None = None,
    widths: Sequence[int] | None = None,
    time_format: str | None = None,
    keep_placeholders: bool = False,
) -> SpherePoints | CirclePoints:
    """Read points from a file of any format that we know, or from another library's table or catalogue.

    Numbers in text are the decimals as written. Rows without a position are left out with a warning, and
    anything ambiguous is refused with the option that settles it. The points' `provenance` says what was taken,
    and `describe` shows why. An option that cannot act is refused, or warned of if the points are right without it.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input; it may be compressed. Or an ObsPy or pyCSEP catalogue,
        an Astropy `Table`, or a data frame of pandas, GeoPandas, polars or Arrow.
    lat, lon, degrees, radians, dates, times, values, strike, dip_direction, dip, trend, plunge
        The columns of the positions, by name or by position counted from 1. By default they are found
        by their names and values. `values` are periodic, and need `period`. Right ascension and declination are `lon`
        and `lat`.
    axial
        Whether each point stands for its opposite too. By default only strikes, planes and lines do.
    frame
        What the coordinates mean: "earth", "icrs", "galactic", "ecliptic" or "local". By default their names say.
        Where the file has columns in several frames, it chooses among them. They are never converted.
    unit
        The unit of the angles, if their names do not state it: "degrees", "radians", "hours", "arcmin", "gon" and so
        on.
    weights, counts
        The columns that say how much each observation matters, and how many times each row was observed. Neither is
        ever used unasked.
    where
        Filters such as ``"mag>=6.5 and time<2005-01-01"``.
    table
        Which table, sheet or layer, by position from 1 or by name.
    dayfirst, delimiter, decimal, encoding
        Settle what the file leaves open.
    skip_rows, columns, widths
        The lines to pass over before the header; names for the columns, where no line gives them; and the widths
        of fixed-width fields, in characters.
    time_format
        How the dates or times are spelled, as for `strptime`: "%Y%m%d%H". "%s" is seconds since 1970.
    keep_placeholders
        Keep what looks like a stand-in for a missing value: -99 or 999, a lone 0, 0, or the direction of a calm.

    >>> import io
    >>> points = read(io.StringIO("Lat,Lon,Mag\\n35.7N,139.5E,7\\n33.25S,71.75W,6\\n"), where="mag>6.5")
    >>> print(points.provenance)
    read as CSV: lat 'Lat' and lon 'Lon', in degrees; left out 1 by the filter
    """
    options = dict(locals())
    return read_points(options.pop("path"), *split_options(options))[0]


def split_options(options: Mapping[str, Any]) -> tuple[dict[str, Key | None], Reading]:
    """The options of `read` as the columns of the points, and the rest."""
    unknown = set(options) - {*ROLES, *Reading._fields}
    if unknown:
        raise InputError(f"there is no option {shown(min(unknown))}: give those of read")
    rest = {name: value for name, value in options.items() if name not in ROLES}
    return {role: options.get(role) for role in ROLES}, Reading(**rest)


def tables_for(source: Any, request: Request) -> tuple[list[Table], str]:
    """Every table in a source, and what to call that in a message."""
    reading = request.reading
    filtered = (test.name for each in request.filters for tests in each for test in tests)
    keys = (*request.given.values(), *filtered, *request.beside.values(), *(getattr(reading, role) for role in AMOUNTS))
    hints = Hints(
        wanted=[key for key in keys if key is not None],
        delimiter=reading.delimiter,
        skip_rows=reading.skip_rows,
        columns=reading.columns,
        widths=reading.widths,
    )
    return tables_of(source, hints, reading.encoding)


def points_in(table: Table, rows: Rows) -> SpherePoints | CirclePoints:
    """Decode all of a table's rows, and warn of all that is in doubt."""
    schema = rows.schema
    data, dates = decode(rows)
    table.warn_of(field.index for field in schema.fields.values())
    rows.account.warn()
    for doubt in (*schema.doubts, *([] if dates is None else doubts_of_seasons(rows, dates))):
        warn(doubt)
    return points_of(replace(data, provenance=provenance(table, schema, rows.account)))


def read_points(
    source: Any,
    roles: Mapping[str, Key | None],
    reading: Reading,
    expect: str | None = None,
    beside: Mapping[str, Key | None] | None = None,
) -> tuple[SpherePoints | CirclePoints, Rows]:
    """`read`, told by `expect` what kind of points are wanted where a table has several.

    The rows that it also returns are those of the points, with the columns `beside` them, as `Request` has those.
    """
    request = request_for(roles, reading, expect, beside)
    with stage("Reading"):
        tables, name = tables_for(source, request)
        try:
            table, schema = settle(tables, name, request)
            rows = Rows(table, schema)
            return points_in(table, rows), rows
        except InputError as error:
            if isinstance(error, LimitError) or LOOK in str(error):
                raise
            is_of_layout = isinstance(error, NoSuchColumnError) and all(each.is_text for each in tables)
            advice = f"{_DESCRIBE}; {_LAYOUT}" if is_of_layout else _DESCRIBE
            raise type(error)(f"{error}. {advice}") from error.__cause__
