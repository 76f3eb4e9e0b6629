"""Points from a file."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ..core import arguments
from ..core.column import Column
from ..core.errors import InputError, shown, warn
from ..core.progress import stage
from ..core.types import File, Number
from ..geometry.angles import UNITS, Angles
from ..geometry.dates import NOON, Dates
from ..geometry.points import CirclePoints, SpherePoints, on_scale, points_of
from ..geometry.scales import Period, Scale, Year
from . import cells, names
from .arrays import text_array
from .choose import Key, choose_table, position_columns
from .filters import parse_filters, passing
from .formats import read_tables
from .source import Source
from .table import Cells, Hints, Table, with_joined_date

_ANGLES = ("lat", "lon", "angle", "degrees", "radians")


def read(
    path: File,
    *,
    lat: Key | None = None,
    lon: Key | None = None,
    degrees: Key | None = None,
    radians: Key | None = None,
    dates: Key | None = None,
    values: Key | None = None,
    period: Number | None = None,
    weights: Key | None = None,
    where: str | Iterable[str] | None = None,
    table: Key | None = None,
    dayfirst: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SpherePoints | CirclePoints:
    """Read points from delimited text, GeoJSON, QuakeML, the Bright Star Catalogue, Parquet or Excel.

    Numbers in text are the decimals as written. Rows without a position are left out with a warning, and
    anything ambiguous is refused with the option that settles it.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input. It may be compressed.
    lat, lon, degrees, radians, dates, values
        The columns of the positions, by name or by position counted from 1. By default they are found
        by name. `values` are periodic, and need `period`.
    weights
        The column of weights. None is ever used unasked.
    where
        Filters such as ``"mag>=6.5 and time<2005-01-01"``.
    table
        Which table or sheet, by position from 1 or by name.
    dayfirst, delimiter, decimal, encoding
        Settle what the file leaves open.

    >>> import io
    >>> read(io.StringIO("Lat;Lon;Mag\\n35,7N;139,5E;7\\n33,25S;71,75W;6\\n"), where="mag>6.5")
    SpherePoints(n=1, lat 35.7 to 35.7, lon 139.5 to 139.5)
    """
    roles = {"lat": lat, "lon": lon, "degrees": degrees, "radians": radians, "dates": dates, "values": values}
    reading = Reading(period, weights, where, table, dayfirst, delimiter, decimal)
    return read_points(Source(path, encoding), roles, reading, None, {})[0]


class Reading(NamedTuple):
    """The options of `read`, but for the columns of the positions."""

    period: Number | None
    weights: Key | None
    where: str | Iterable[str] | None
    table: Key | None
    dayfirst: bool | None
    delimiter: str | None
    decimal: str | None


def read_points(
    source: Source, roles: dict[str, Key | None], reading: Reading, expect: str | None, sizes: dict[str, Key]
) -> tuple[SpherePoints | CirclePoints, dict[str, Column]]:
    """`read`, told by `expect` whether "dates" or an "angle" are wanted where a table has both.

    It also gives each point's value in the columns `sizes`, which must be positive.
    """
    period, weights, where, table, dayfirst, delimiter, decimal = reading
    given = {role: key for role, key in roles.items() if key is not None}
    if ("values" in given) != (period is not None):
        raise InputError("periodic values need both their column and their period: give values= and period=")
    filters = parse_filters(where)
    others: list[Key] = [test.name for each in filters for tests in each for test in tests]
    beside = sizes if weights is None else sizes | {"weights": weights}
    others += beside.values()

    def columns_of(candidate: Table) -> tuple[dict[Key, int], dict[str, int]]:
        return {key: candidate.index(key) for key in others}, position_columns(candidate, given, expect)

    with stage("Reading"):
        tables = list(map(with_joined_date, read_tables(source, Hints([*given.values(), *others], delimiter))))
        chosen, (extras, positions) = choose_table(tables, table, source.name, columns_of)
        decimal = chosen.decimal_mark() if decimal is None else arguments.choice(decimal, "decimal", (".", ","))
        sides = {role: i + 1 for role, i in positions.items() if _holds_hemispheres(chosen, i + 1, role)}
        fetched = chosen.cells([*positions.values(), *extras.values(), *sides.values()])
        columns = {role: fetched[i] for role, i in positions.items()}
        columns |= {role: _with_hemispheres(columns[role], fetched[i]) for role, i in sides.items()}
        columns |= {role: fetched[extras[key]] for role, key in beside.items()}
        if filters:
            keep = passing(filters, lambda name: fetched[extras[name]], decimal, dayfirst)
            if not keep.any():
                raise InputError(f"no row of {source.name} passes the filter, so the data are empty: loosen it")
            columns = {role: column.take(np.flatnonzero(keep)) for role, column in columns.items()}
        plain = {role: columns[role].plain() if role in _ANGLES else None for role in positions}
        if any(column is None for column in plain.values()):
            columns, plain = _located(columns, list(positions)), {}
        points = _build(columns, list(positions), plain, period, decimal, dayfirst)
        return points, {role: _sizes(columns[role], decimal) for role in sizes}


def _quantities(column: Cells, decimal: str | None) -> Column:
    return column.numbers(partial(cells.quantity, decimal=decimal), points_are_decimal=decimal != ",")


def _sizes(column: Cells, decimal: str | None) -> Column:
    if (values := _quantities(column, decimal)).floats.min() <= 0:
        raise column.refusal(int(values.floats.argmin()), "not positive: correct it, or leave its row out with --where")
    return values


def _holds_hemispheres(table: Table, index: int, role: str) -> bool:
    """Whether a column of N and S follows the latitudes, or of E and W the longitudes."""
    seen = {row[index].upper() for row in table.sample if index < len(row) and row[index]}
    return bool(seen) and seen <= {"lat": {"N", "S"}, "lon": {"E", "W"}}.get(role, set())


def _with_hemispheres(column: Cells, sides: Cells) -> Cells:
    pairs = zip(column.texts(), sides.texts(), strict=True)
    return replace(column, array=text_array([f"{text} {side}" if text else "" for text, side in pairs]))


def _located(columns: dict[str, Cells], roles: list[str]) -> dict[str, Cells]:
    """Without the rows that have no position."""
    missing = np.any([columns[role].missing() for role in roles], axis=0)
    if missing.all():
        raise InputError(
            f"no row has a value in {shown(columns[roles[0]].name)}, so the data are empty: choose other columns"
        )
    if not missing.any():
        return columns
    rows = np.flatnonzero(missing)
    places = ", ".join(columns[roles[0]].place(int(row)) for row in rows[: 3 if len(missing) < 10**5 else 1])
    warn(f"{len(rows):,} row(s) without a position were left out: {places}{', ...' if len(rows) > 3 else ''}")
    return {role: column.take(np.flatnonzero(~missing)) for role, column in columns.items()}


def _build(
    columns: dict[str, Cells],
    roles: list[str],
    plain: dict[str, Column | None],
    period: Number | None,
    decimal: str | None,
    dayfirst: bool | None,
) -> SpherePoints | CirclePoints:
    def numbers(role: str, parse: Any) -> Column:
        return plain.get(role) or columns[role].numbers(parse)

    weights = _quantities(columns["weights"], decimal) if "weights" in columns else None
    if weights is not None and weights.floats.min() < 0:
        raise columns["weights"].refusal(int(weights.floats.argmin()), "a negative weight: give weights of 0 or more")
    role = roles[0]
    if role == "dates":
        days = columns[role].dates(dayfirst)
        if len(days.days) > 1 and not days.nanoseconds.any():
            warn("every time of day is 00:00, so the dates are taken as whole days and stand at noon")
            days = days._replace(nanoseconds=days.nanoseconds + NOON)
        _warn_of_part_years(days)
        return points_of(on_scale(Year(), days, weights))
    if period is not None:
        return points_of(on_scale(Period(length=period), _quantities(columns[role], decimal), weights))
    if role != "lat":
        return points_of(on_scale(Scale(), _directions(columns[role], numbers(role, cells.direction), role), weights))
    lat, lon = (_coordinates(columns[axis], numbers(axis, partial(cells.coordinate, axis=axis))) for axis in roles)
    _check_ranges(columns, lat, lon)
    return SpherePoints(lat=lat, lon=lon, weights=cast(Any, weights))


def _warn_of_part_years(dates: Dates) -> None:
    """A short record that is not whole years sees some months more often, which looks like a season."""
    first, last = dates.days.min(), dates.days.max()
    years, part = divmod(int((last - first).astype(np.int64)) / 365.25, 1)
    if len(dates.days) >= 100 and 1 <= years < 7 and 0.15 < part < 0.85:
        warn(
            f"the dates run from {first} to {last}, so some months may be counted {years + 1:.0f} times and others "
            f"{years:.0f}, which looks like a season: keep whole years with where= (--where)"
        )


def _coordinates(column: Cells, values: Column) -> Angles:
    unit = UNITS[names.declared_unit(column.name) or "degrees"]
    if not names.counts_backward(column.name):
        return Angles(values, unit)
    if (values.floats < 0).any():
        raise column.refusal(
            int(values.floats.argmin()), "negative under a name that says west or south: rename the column"
        )
    return Angles(values, -unit)


def _check_ranges(columns: dict[str, Cells], lat: Angles, lon: Angles) -> None:
    north, east = lat.degrees(), lon.degrees()
    if max(north.max(), -north.min()) > 90:
        swapped = np.abs(east).max() <= 90 and np.abs(north).max() <= 360
        remedy = "the columns look swapped, so name them with lat= and lon= (--lat-column, --lon-column)"
        cause = f"out of range for a latitude, -90 to 90: {remedy if swapped else 'correct it, or empty the cell'}"
        raise columns["lat"].refusal(int((np.abs(north) > 90).argmax()), cause)
    if max(east.max(), -east.min()) > 360:
        cause = "out of range for a longitude, -360 to 360: correct it, or empty the cell"
        raise columns["lon"].refusal(int((np.abs(east) > 360).argmax()), cause)


def _directions(column: Cells, values: Column, role: str) -> Angles:
    unit, sizes = role if role in UNITS else names.declared_unit(column.name), np.abs(values.floats)
    if unit is None and sizes.max() <= math.tau and (sizes % 1).any():
        raise InputError(
            f"the angles in {shown(column.name)} are all within 2 pi, so they may be radians or degrees: "
            "choose with radians= or degrees= (--radians-column or --degrees-column)"
        )
    angles = Angles(values, UNITS[unit or "degrees"])
    if (beyond := np.abs(angles.degrees()) > 720).any():
        warn(
            f"{beyond.sum():,} angle(s) exceed two turns, first at {column.where(int(beyond.argmax()))}, and "
            "were wrapped: if they mark missing data, filter them out with where= (--where)"
        )
    return angles
