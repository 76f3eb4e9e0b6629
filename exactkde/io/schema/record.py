"""What is asked of a table, and the Schema that answers it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

from ...core.exact import Exact
from ...core.types import Number
from ...geometry.spaces.frames import FrameName
from ...geometry.spaces.space import Space
from ..text.filters import Filter
from ..text.units import ANGLE_UNITS

Key = str | int
Origin = Literal["a place", "doubtful", "unlocated"]

PLACES = ("lat", "lon")
ORIENTATIONS = {
    ("dip_direction", "dip"): "as poles",
    ("strike", "dip"): "as poles, by the right-hand rule",
    ("trend", "plunge"): "as lines",
    ("declination", "inclination"): "as directions",
}
ROLES = (*PLACES, *"degrees radians dates times values strike dip_direction dip trend plunge".split())
"""The keywords that name the columns of the points."""
KEYWORDS = {"declination": "trend", "inclination": "plunge"}
"""For the roles that have none of their own."""
AMOUNTS = ("weights", "counts")
"""The options that name a column with an amount for each point."""


class Reading(NamedTuple):
    """The options of `read`, but for ROLES."""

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
    skip_rows: int | None = None
    columns: Sequence[str] | None = None
    widths: Sequence[int] | None = None
    time_format: str | None = None
    counts: Key | None = None


class Request(NamedTuple):
    """The checked options."""

    given: Mapping[str, Key]  # by ROLES
    reading: Reading
    filters: list[Filter]
    expect: str | None  # "sphere", "dates", "times" or "angle", if the question asked of the data says which
    beside: Mapping[str, Key | None]  # further columns by role; an "origin" or "magnitude" of None is to be found


class Basis(StrEnum):
    """How something is known. Each outranks those below it."""

    GIVEN = "given"
    DECLARED = "declared by the file"
    NAME = "by name"
    VALUES = "from the values"
    DEFAULT = "by default"


@dataclass(frozen=True)
class Field:
    """A column in one role."""

    index: int
    name: str
    basis: Basis
    spelling: str | None = None
    unit: str | None = None
    unit_basis: Basis | None = None
    dayfirst: bool | None = None  # None if no date shows the order, so that only those that prove it can be read
    whole_days: bool = False  # whether midnight only says that a date has no time
    backward: bool = False  # whether south or west is positive
    limits: tuple[float, float] | None = None  # in degrees; beyond them, a number like 999 stands for no value

    @property
    def size(self) -> Exact:
        """Its unit of angle, in radians."""
        return ANGLE_UNITS[self.unit or "degrees"]


@dataclass(frozen=True)
class Schema:
    """All that decoding needs to know.

    `fields` are by role. A part of a value has the value's role and then its own, as in "lat: minutes" or
    "dates: clock", and a column under a filter has "where" and then the filter's name for it.
    """

    roles: tuple[str, ...]  # those that make the points
    fields: Mapping[str, Field]
    space: Space
    decimal: str | None = None
    filters: list[Filter] = field(default_factory=list)
    keep_placeholders: bool = False
    origin: Origin = "a place"  # what 0, 0 is; if it is doubtful, one row there is kept and several are not
    dayfirst: bool | None = None  # for the dates in filters
    is_guessed: bool = False  # whether nothing that the user gave says what kind of points these are
    doubts: tuple[str, ...] = ()  # to warn of


def part_role(role: str, part: str) -> str:
    """The role of a part of a value."""
    return f"{role}: {part}"


def parts_of(fields: Mapping[str, Field], role: str) -> dict[str, str]:
    """The role of each part that a value has."""
    start = part_role(role, "")
    return {each.removeprefix(start): each for each in fields if each.startswith(start)}


def option(role: str) -> str:
    """A column's keyword and its flag, for a message."""
    return f"{role}= (--{role.replace('_', '-')}-column)"
