"""Points from a file. Roles, units and missing values are settled from here, once for every format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core import arguments
from ..core.column import Column
from ..core.errors import InputError, shown, warn
from ..core.progress import stage
from ..core.types import Number
from ..geometry.points.observations import Observations
from ..geometry.points.points import CirclePoints, SpherePoints, observations_of, on_scale, points_of
from ..geometry.spaces.frames import FrameName, frame_named
from ..geometry.spaces.scales import Clock, Period, Year
from ..geometry.spaces.space import Space
from .decode import directions, positions
from .decode.filters import Filter, parse_filters, passing
from .decode.rows import Rows
from .formats.objects import Readable, tables_of
from .schema.choose import Chosen, Key, choose_table, position_columns
from .schema.parts import joined, paired_parts
from .tables.table import Hints, Table, with_joined_date
from .text import names
from .text.units import ANGLE_UNITS

ROLES = ("lat", "lon", "degrees", "radians", "dates", "times", "values", "strike", "dip", "trend", "plunge")
Finder = Callable[[Table], int | None]


class Reading(NamedTuple):
    """The options of `read`, but for the columns of the positions."""

    period: Number | None = None
    weights: Key | None = None
    where: str | Iterable[str] | None = None
    table: Key | None = None
    dayfirst: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    unit: str | None = None
    axial: bool | None = None
    keep_placeholders: bool = False
    frame: FrameName | None = None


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
    dip: Key | None = None,
    trend: Key | None = None,
    plunge: Key | None = None,
    axial: bool | None = None,
    frame: FrameName | None = None,
    unit: str | None = None,
    weights: Key | None = None,
    where: str | Iterable[str] | None = None,
    table: Key | None = None,
    dayfirst: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    keep_placeholders: bool = False,
) -> SpherePoints | CirclePoints:
    """Read points from a file of any format that we know, or from another library's table or catalogue.

    Numbers in text are the decimals as written. Rows without a position are left out with a warning, and
    anything ambiguous is refused with the option that settles it. The points' `provenance` says what was taken.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input; it may be compressed. Or an ObsPy or pyCSEP catalogue,
        an Astropy `Table`, or a data frame of pandas, GeoPandas, polars or Arrow.
    lat, lon, degrees, radians, dates, times, values, strike, dip, trend, plunge
        The columns of the positions, by name or by position counted from 1. By default they are found
        by name. `values` are periodic, and need `period`. Right ascension and declination are `lon` and `lat`.
    axial
        Whether each point stands for its opposite too. By default only strikes, dips, trends and plunges do.
    frame
        What the coordinates mean: "earth", "icrs", "galactic", "ecliptic" or "local". By default their names say.
        They are never converted.
    unit
        The unit of the angles, if their names do not state it: "degrees", "radians", "hours", "arcmin", "gon" and so
        on.
    weights
        The column of weights. None is ever used unasked.
    where
        Filters such as ``"mag>=6.5 and time<2005-01-01"``.
    table
        Which table, sheet or layer, by position from 1 or by name.
    dayfirst, delimiter, decimal, encoding
        Settle what the file leaves open.
    keep_placeholders
        Keep what looks like a stand-in for a missing value: -99 or 999, a lone 0, 0, or the direction of a calm.

    >>> import io
    >>> points = read(io.StringIO("Lat,Lon,Mag\\n35.7N,139.5E,7\\n33.25S,71.75W,6\\n"), where="mag>6.5")
    >>> print(points.provenance)
    read as CSV: lat 'Lat' and lon 'Lon', in degrees; left out 1 by the filter
    """
    keys = lat, lon, degrees, radians, dates, times, values, strike, dip, trend, plunge
    reading = Reading(
        period, weights, where, table, dayfirst, delimiter, decimal, encoding, unit, axial, keep_placeholders, frame
    )
    return read_points(path, dict(zip(ROLES, keys, strict=True)), reading)[0]


def _event_types(table: Table) -> int | None:
    found = (i for i, name in enumerate(table.names) if "".join(names.bare(name)) in ("type", "eventtype"))
    return next((i for i in found if table.is_text or table.seen(i)), None)


def _fetch(table: Table, chosen: dict[str, int], others: dict[str, int], reading: Reading) -> Rows:
    """The columns by role, with each coordinate's parts joined."""
    parts = paired_parts(table, chosen["lat"], chosen["lon"]) if "lat" in chosen else {}
    speed = next(
        (directions.speed_column(table, i) for role, i in chosen.items() if role in ("angle", *ROLES[2:4])), None
    )
    helpers = {"speed": speed, "type": _event_types(table) if parts else None}
    wanted = chosen | others | {role: index for role, index in helpers.items() if index is not None}
    fetched = table.cells([*wanted.values(), *(index for each in parts.values() for index in each.columns)])
    table.warn_of(fetched)
    decimal = (
        table.decimal_mark() if reading.decimal is None else arguments.choice(reading.decimal, "decimal", (".", ","))
    )
    unit = reading.unit and arguments.choice(reading.unit, "unit", ANGLE_UNITS)
    rows = Rows(
        {role: fetched[i] for role, i in wanted.items()}, decimal, reading.dayfirst, unit, reading.keep_placeholders
    )
    rows.omitted += table.omitted
    for axis, (fractions, side, unsure) in parts.items():
        if fractions or side is not None:
            sides = None if side is None else fetched[side]
            rows.columns[axis] = joined(rows.columns[axis], [fetched[i] for i in fractions], sides, axis, unsure)
        used = [*fractions, *[side] * (side is not None and not unsure)]
        if used:
            rows.notes.append(f"{axis} with {' and '.join(shown(table.names[i or 0]) for i in used)}")
    return rows


def _filter(rows: Rows, filters: list[Filter], source: str, of_dates: bool) -> None:
    """Keep the rows that pass."""
    keep = passing(filters, lambda name: rows.columns[f"where {name}"], rows.decimal, rows.dayfirst, of_dates)
    if not keep.any():
        raise InputError(f"no row of {source} passes the filter, so the data are empty: loosen it")
    for role in [role for role in rows.columns if role.startswith("where ")]:
        gaps = rows.columns[role].missing() & ~keep
        why = f"with no value in {shown(rows.columns.pop(role).name)} to filter on"
        rows.leave_out(gaps, why, None)
        keep = keep[~gaps]
    rows.leave_out(~keep, "by the filter", None)


def _weights(rows: Rows) -> Column | None:
    if "weights" not in rows.columns:
        return None
    weights = rows.quantities("weights")
    if weights.floats.min() < 0:
        raise rows.columns["weights"].refusal(
            int(weights.floats.argmin()), "a negative weight: give weights of 0 or more"
        )
    return weights


def _observations(rows: Rows, roles: list[str], reading: Reading, guessed: bool) -> tuple[Observations, str]:
    """The points, and how their numbers were taken."""
    role = roles[0]
    if role == "lat":
        lat, lon, unit = positions.coordinates(rows)
        weights: Any = _weights(rows)
        data = observations_of(SpherePoints(lat=lat, lon=lon, weights=weights))
        frame = positions.frame_of(rows) if reading.frame is None else frame_named(reading.frame)
        return replace(data, space=Space(2, frame=frame)), f"in {unit}"
    if role in ("strike", "trend"):
        make = positions.orientations(rows, roles)
        return observations_of(
            make(weights=_weights(rows))
        ), "as poles, by the right-hand rule" if role == "strike" else "as lines"
    if role == "dates":
        return on_scale(Year(), directions.days_of_the_year(rows, guessed), _weights(rows)), "as days of the year"
    if role == "times":
        return on_scale(Clock(), directions.times_of_day(rows), _weights(rows)), "as times of day"
    if reading.period is not None:
        rows.leave_out_missing(roles)
        scale = Period(length=reading.period)
        return on_scale(scale, rows.quantities(role), _weights(rows)), f"with {scale}"
    angles, dial, unit = directions.directions(rows, role)
    is_strike = guessed and names.has_role(rows.columns[role].name, "strike")
    return on_scale(dial, angles, _weights(rows), is_strike), f"in {unit}"


def _provenance(table: Table, chosen: dict[str, int], taken: str, rows: Rows) -> str:
    role_words = {"degrees": "angle", "radians": "angle"}
    columns = " and ".join(f"{role_words.get(role, role)} {shown(table.names[i])}" for role, i in chosen.items())
    weights = [f"weights {shown(rows.columns['weights'].name)}"] if "weights" in rows.columns else []
    left_out = ", ".join(f"{count:,} {why.rstrip(',')}" for count, why, _ in rows.omitted)
    title = f", table {shown(table.title)}" if table.title else ""
    line = ", ".join([f"read as {table.form}{title}: {columns}", taken, *rows.notes, *weights])
    return f"{line}; {f'left out {left_out}' if left_out else 'no rows left out'}"


def read_points(
    source: Any,
    roles: Mapping[str, Key | None],
    reading: Reading,
    expect: str | None = None,
    beside: Mapping[str, Key | Finder] | None = None,
) -> tuple[SpherePoints | CirclePoints, Rows]:
    """`read`, told by `expect` what kind of points are wanted where a table has several.

    The rows that it also returns are those of the points, and have the columns `beside`, if they are found.
    """
    given = {role: key for role, key in roles.items() if key is not None}
    if ("values" in given) != (reading.period is not None):
        raise InputError("periodic values need both their column and their period: give values= and period=")
    filters = parse_filters(reading.where)
    keys: dict[str, Key | Finder] = {
        f"where {test.name}": test.name for each in filters for tests in each for test in tests
    }
    keys |= {**(beside or {}), **({} if reading.weights is None else {"weights": reading.weights})}

    def columns_of(table: Table) -> tuple[dict[str, int], Chosen]:
        found = {role: key(table) if callable(key) else table.index(key) for role, key in keys.items()}
        others = {role: index for role, index in found.items() if index is not None}
        narrowing = [index for role, index in others.items() if role.startswith(("where", "weights"))]
        return others, position_columns(table, given, expect, narrowing)

    with stage("Reading"):
        wanted = [*given.values(), *(key for key in keys.values() if not callable(key))]
        tables, name = tables_of(source, Hints(wanted, reading.delimiter), reading.encoding)
        table, (others, (chosen, doubt)) = choose_table(
            list(map(with_joined_date, tables)), reading.table, name, columns_of
        )
        rows = _fetch(table, chosen, others, reading)
        if filters:
            _filter(rows, filters, name, "dates" in chosen)
        if "type" in rows.columns:
            texts, codes = rows.columns["type"].distinct()
            withdrawn = np.array([names.words(text) in (("not", "existing"), ("notexisting",)) for text in texts])
            rows.leave_out(withdrawn[codes], "of the type 'not existing'")
        data, taken = _observations(rows, list(chosen), reading, not given and expect is None)
    if doubt is not None:
        warn(doubt)
    if reading.axial is not None:
        data = replace(data, space=data.space.with_axes(reading.axial))
    if reading.frame is not None and (data.dimension == 1 or data.space.frame != frame_named(reading.frame)):
        raise InputError(f"these points cannot be in the frame {shown(reading.frame)}: drop frame (--frame)")
    return points_of(replace(data, provenance=_provenance(table, chosen, taken, rows))), rows
