"""Which table, and which of its columns, hold the points. What is ambiguous is refused."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ...core import arguments
from ...core.errors import InputError, shown
from ...geometry.spaces.clock import clock_hours
from ...geometry.spaces.dates import DAY, spelling, to_dates
from ..tables.table import NoSuchColumnError, Table
from ..text import cells, names, units
from .parts import companions

Key = str | int
T = TypeVar("T")
PAIRS = (("lat", "lon"), ("strike", "dip"), ("trend", "plunge"))
_FLAGS = "(--lat-column and --lon-column, or --degrees-column)"
_REMEDY = f"choose columns by name, or by position from 1, with lat= and lon=, or degrees=, dates= and so on {_FLAGS}"


class Chosen(NamedTuple):
    """The column for each role, and what to say if that was a guess that changes the meaning."""

    columns: dict[str, int]
    doubt: str | None = None


def _named(table: Table, role: str) -> list[int]:
    return [i for i, name in enumerate(table.names) if names.has_role(name, role)]


def _only(table: Table, found: list[int], role: str, option: str) -> int | None:
    if len(found) > 1:
        listed = " or ".join(shown(table.names[i]) for i in found)
        raise InputError(f"{listed} could hold the {role}: choose one with {option}= (--{option}-column)")
    return found[0] if found else None


def _coordinate(table: Table, role: str, axis: str) -> int | None:
    """The one column for a coordinate, apart from those that hold its minutes or its hemisphere."""
    found = _named(table, role)
    if len(found) > 1:
        found = [
            i for i in found if not any(i in companions(table, other, axis).columns for other in found if other != i)
        ]
    if len(found) > 1 and role != axis:  # VizieR adds its own J2000 columns beside a catalogue's
        found = [i for i in found if table.names[i].startswith("_")][:1] or found
    return _only(table, found, role, axis)


def _on_sphere(table: Table, chosen: dict[str, int]) -> dict[str, int] | None:
    lat, lon = (chosen[axis] if axis in chosen else _coordinate(table, axis, axis) for axis in ("lat", "lon"))
    if (lat is None or lon is None) and (chosen or (_named(table, "ra") and _named(table, "dec"))):
        lat = chosen["lat"] if "lat" in chosen else _coordinate(table, "dec", "lat")
        lon = chosen["lon"] if "lon" in chosen else _coordinate(table, "ra", "lon")
    if lat is not None and lon is not None and lat != lon:
        return {"lat": lat, "lon": lon}
    if lat is not None or lon is not None:
        raise NoSuchColumnError(f"there is no pair of latitude and longitude among {table.listing()}: {_REMEDY}")
    return None


def _at_a_station(table: Table, columns: dict[str, int]) -> Chosen:
    """The positions, unless they are only where some directions were measured."""
    places = set(zip(*(table.seen(i) for i in columns.values()), strict=False))
    angles = _named(table, "angle") or _named(table, "bearing")
    if not angles or not places or len(table.sample) < 2 or len(places) > max(len(table.sample) / 4, 1):
        return Chosen(columns)
    if len(places) == 1 and all(len(each.distinct()[0]) == 1 for each in table.cells(columns.values()).values()):
        index = _only(table, angles, "angle, as every row has the same position", "degrees") or angles[0]
        return Chosen(
            {"angle": index},
            f"every row has the same position, so the points are the angles in {shown(table.names[index])}",
        )
    return Chosen(
        columns,
        f"many rows have the same position, and the angles in {shown(table.names[angles[0]])} are not used: to fit "
        "those, give degrees= (--degrees-column), or else lat= and lon=",
    )


def _holds_clock_times(table: Table, index: int) -> bool:
    """Whether most of a column is times of day with no date."""
    seen = table.seen(index)[:50]
    return 2 * sum(clock_hours(text) is not None and spelling(text) is None for text in seen) > len(seen)


def date_column(table: Table) -> int | None:
    """The column of dates, as opposed to a time of day or a day of the month beside it."""
    found = [i for i in _named(table, "date") if not _holds_clock_times(table, i)]
    found = [i for i in found if not set(names.bare(table.names[i])) & {"time", "day"}] or found
    return _only(table, found, "date", "dates")


def time_column(table: Table) -> int | None:
    """The column of clock times, or else of timestamps."""
    clocks = [i for i in range(len(table.names)) if _holds_clock_times(table, i)]
    stamps = [i for i in _named(table, "date") if any(map(clock_hours, table.seen(i)[:50]))]
    return _only(table, [i for i in clocks if i in _named(table, "time")] or clocks or stamps, "time of day", "times")


def _is_a_regular_log(table: Table, index: int) -> bool:
    """Whether the dates come at even steps, and so say nothing by themselves."""
    for dayfirst in (False, True):
        with contextlib.suppress(InputError):
            days, nanoseconds = to_dates(table.seen(index), dayfirst)
            steps = np.diff(days.astype(np.float64) + nanoseconds / DAY)
            if len(steps) >= 7 and np.mean(np.abs(steps / (np.median(steps) or np.inf) - 1) < 1e-3) >= 0.8:
                return True
    return False


def _unused_numbers(table: Table, used: Collection[int]) -> str | None:
    """A warning, if two columns that were passed over could be positions."""
    spare = [
        name
        for i, name in enumerate(table.names)
        if i not in used
        and not names.is_no_position(name)
        and (units.stated_unit(name) or units.length_unit(name) or not units.unknown_unit(name))
        and (seen := table.seen(i)[:50])
        and all(map(cells.is_number, seen))
    ]
    if len(spare) < 2:
        return None
    return f"the numbers in {shown(spare[0])} and {shown(spare[1])} are not used: if they are the positions, {_REMEDY}"


def _on_circle(table: Table, expect: str | None, others: Collection[int]) -> Chosen:
    date = date_column(table) if expect in (None, "dates") else None
    angle = _only(table, _named(table, "angle"), "angle", "degrees") if expect in (None, "angle") else None
    lesser = _named(table, "bearing") or _named(table, "strike") if expect in (None, "angle") else []
    if date is not None and (angle is not None or len(lesser) == 1):
        index = lesser[0] if angle is None else angle
        angles = shown(table.names[index])
        dates = shown(table.names[date])
        choice = "choose with degrees= or dates= (--degrees-column or --dates-column)"
        if not others and _is_a_regular_log(table, date):
            return Chosen(
                {"angle": index},
                f"the points are the angles in {angles}, as the dates in {dates} only count off a regular log: "
                f"{choice}",
            )
        if angle is not None:
            raise InputError(f"the points could be the angles in {angles} or the dates in {dates}: {choice}")
        return Chosen({"dates": date}, f"the dates in {dates} are taken as seasons, and {angles} is not used: {choice}")
    for pair in PAIRS[1:] if date is None and angle is None and expect is None else ():
        if all(_named(table, role) for role in pair):
            return Chosen({role: _only(table, _named(table, role), role, role) or 0 for role in pair})
    if date is None and (angle := _only(table, lesser, "angle", "degrees") if angle is None else angle) is not None:
        return Chosen({"angle": angle})
    time = time_column(table) if date is None and expect in (None, "times") else None
    for role, found, taken in (("dates", date, "seasons"), ("times", time, "times of day")):
        if found is not None:
            unused = _unused_numbers(table, [found, *others]) if expect is None else None
            return Chosen({role: found}, unused and f"{shown(table.names[found])} is taken as {taken}, and {unused}")
    projected = {"easting", "northing", "utm"} & {word for name in table.names for word in names.words(name)}
    remedy = (
        "convert projected coordinates to degrees, or give a GIS file that states its system" if projected else _REMEDY
    )
    raise NoSuchColumnError(f"none of the columns {table.listing()} is named as {expect or 'a position'}: {remedy}")


def position_columns(table: Table, given: dict[str, Key], expect: str | None, others: Collection[int] = ()) -> Chosen:
    """The columns for one of PAIRS, or for one of "degrees", "radians", "angle", "dates", "times" and "values".

    `expect` is "sphere", "dates", "times" or "angle" when the question asked of the data says which they are.
    `others` are the columns that filters and weights use.
    """
    chosen = {role: table.index(key) for role, key in given.items()}
    pair = next((pair for pair in PAIRS if set(chosen) <= set(pair)), None)
    if pair is None:
        if len(chosen) > 1:
            raise InputError(f"{' and '.join(f'{role}=' for role in chosen)} do not go together: {_REMEDY}")
        return Chosen(chosen)
    if pair != PAIRS[0]:
        found = {
            role: chosen[role] if role in chosen else _only(table, _named(table, role), role, role) for role in pair
        }
        if None in found.values():
            raise NoSuchColumnError(f"there is no pair of {' and '.join(pair)} among {table.listing()}: name both")
        return Chosen({role: index or 0 for role, index in found.items()})
    if not table.has_header and len(chosen) < 2 and not (len(table.names) == 1 and _holds_clock_times(table, 0)):
        cause = (
            "either column could be latitude" if len(table.names) > 1 else "its column could be in degrees or radians"
        )
        raise NoSuchColumnError(f"the file has no header, so {cause}: {_REMEDY}")
    if (chosen or expect in (None, "sphere")) and (columns := _on_sphere(table, chosen)) is not None:
        return Chosen(columns) if chosen or expect else _at_a_station(table, columns)
    return _on_circle(table, expect, others)


def choose_table(tables: Sequence[Table], key: Key | None, source: str, use: Callable[[Table], T]) -> tuple[Table, T]:
    """The table named by `key`, or the only one that `use` accepts, with what `use` gives for it."""
    if not tables:
        raise InputError(f"{source} is empty, with no rows of data: give a file with at least one")
    listing = "; ".join(f"{n}: {shown(t.title) if t.title else t.listing()[:80]}" for n, t in enumerate(tables, 1))
    if key is not None:
        picked = [table for table in tables if table.title.casefold() == str(key).casefold()]
        if not picked and str(key).isdecimal():
            picked = list(tables[arguments.integer(key, "table", 1) - 1 :][:1])
        if len(picked) != 1:
            raise InputError(f"table is {shown(key)}: give one of {listing}")
        tables = picked
    usable = []
    errors = []
    for table in tables:
        try:
            usable.append((table, use(table)))
        except InputError as error:
            errors.append(error)
    if len(usable) == 1 and all(isinstance(error, NoSuchColumnError) for error in errors):
        return usable[0]
    if len(tables) == 1:
        raise errors[0]
    cause = f"({errors[-1]})" if not usable else "and more than one could be meant"
    raise InputError(f"{source} holds {len(tables)} tables {cause}: choose with table= (--table) among {listing}")
