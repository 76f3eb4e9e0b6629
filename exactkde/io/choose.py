"""Which table, and which of its columns, hold the points. What is ambiguous is refused."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ..core import arguments
from ..core.errors import InputError, shown
from . import names
from .table import NoSuchColumnError, Table

Key = str | int
T = TypeVar("T")
_FLAGS = "(--lat-column and --lon-column, or --degrees-column, --radians-column or --dates-column)"
_REMEDY = f"choose columns by name, or by position from 1, with lat= and lon=, or degrees=, radians= or dates= {_FLAGS}"


def _by_role(table: Table, role: str, option: str) -> int | None:
    found = [i for i, name in enumerate(table.names) if names.has_role(name, role)]
    if role == "date":  # a date beside a time of day, or a day of the month
        found = [i for i in found if not set(names.bare(table.names[i])) & {"time", "day"}] or found
    if len(found) > 1:
        listed = " or ".join(shown(table.names[i]) for i in found)
        raise InputError(f"{listed} could hold the {role}: choose one with {option}= (--{option}-column)")
    return found[0] if found else None


def position_columns(table: Table, given: dict[str, Key], expect: str | None) -> dict[str, int]:
    """The columns for {"lat", "lon"}, or for one of "degrees", "radians", "angle", "dates" and "values".

    `expect` is "dates" or "angle" when the question asked of the data says which they are.
    """
    chosen = {role: table.index(key) for role, key in given.items()}
    if chosen and not set(chosen) <= {"lat", "lon"}:
        if len(chosen) > 1:
            raise InputError(f"{' and '.join(f'{role}=' for role in chosen)} do not go together: {_REMEDY}")
        return chosen
    if not table.has_header and len(chosen) < 2:
        cause = (
            "either column could be latitude" if len(table.names) > 1 else "its column could be in degrees or radians"
        )
        raise NoSuchColumnError(f"the file has no header, so {cause}: {_REMEDY}")
    if chosen or expect is None:
        lat, lon = (chosen[axis] if axis in chosen else _by_role(table, axis, axis) for axis in ("lat", "lon"))
        if lat is not None and lon is not None and lat != lon:
            return {"lat": lat, "lon": lon}
        if lat is not None or lon is not None:
            raise NoSuchColumnError(f"there is no pair of latitude and longitude among {table.listing()}: {_REMEDY}")
    date = _by_role(table, "date", "dates") if expect != "angle" else None
    angle = _by_role(table, "angle", "degrees") if expect != "dates" else None
    if angle is not None and date is not None:
        raise InputError(
            f"the points could be the angles in {shown(table.names[angle])} or the dates in "
            f"{shown(table.names[date])}: choose with degrees= or dates= (--degrees-column or --dates-column)"
        )
    if angle is not None:
        return {"angle": angle}
    if date is not None:
        return {"dates": date}
    raise NoSuchColumnError(f"none of the columns {table.listing()} is named as {expect or 'a position'}: {_REMEDY}")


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
    usable, errors = [], []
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
