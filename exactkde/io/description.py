"""A Schema as a table for people, and as much as can be said of a file that has none."""

from __future__ import annotations

import io
import os
import shlex
import warnings
from collections.abc import Mapping
from typing import Any, Unpack

from ..core.errors import ExactKDEWarning, InputError, shown
from .decode.rows import Rows
from .formats.objects import Readable
from .points import ReadOptions, points_in, split_options, tables_for
from .provenance import taken_as, unit_in_words
from .schema.options import request_for
from .schema.record import KEYWORDS, ORIENTATIONS, PLACES, ROLES, Field, Key, Reading, Request, Schema, parts_of
from .schema.settle import chosen_draft, completed, draft
from .schema.survey import Survey
from .schema.unused import looks_like
from .tables.source import Source
from .tables.table import Table
from .write.output import aligned, printable

_SHOWN_LINES = 12
_SHOWN_COLUMNS = 200
_HEADER = ("", "column", "first values", "role", "unit", "spelling", "reason")
_LAYOUT = (
    "If the header or the columns are not where they are shown, give skip_rows=, columns=, widths= or delimiter= "
    "(--skip-rows, --columns, --widths, --delimiter). For dates or times in another spelling, give time_format= "
    "(--time-format)."
)


class Description(str):
    """Text that shows itself at a prompt as it would print."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def _row(survey: Survey, index: int, roles: Mapping[str, Field], angular: set[str]) -> list[object]:
    values = ", ".join(text if len(text) <= 24 else f"{text[:21]}..." for text in survey.first(index)[:3])
    start = [index + 1, survey.names[index][:40], values[:52]]
    if not roles:
        hint = looks_like(survey, index)
        return [*start, "-", "", "", f"not used; like {hint}" if hint else "not used"]
    role, field = next(iter(roles.items()))
    reason = str(field.basis)
    if field.unit_basis not in (None, field.basis):
        reason += f"; unit {field.unit_basis}"
    unit = unit_in_words(field) if role in angular else field.unit or ""
    if field.backward:
        unit += " south" if role == "lat" else " west"
    spelling = field.spelling or ""
    if field.dayfirst is not None:
        spelling += ", day first" if field.dayfirst else ", month first"
    labels = dict.fromkeys("filter" if each.startswith("where ") else each for each in roles)
    return [*start, ", ".join(labels), unit, spelling, reason]


def _columns(table: Table, fields: Mapping[str, Field], angular: set[str]) -> list[str]:
    survey = Survey(table)
    roles: dict[int, dict[str, Field]] = {}
    for role, field in fields.items():
        roles.setdefault(field.index, {})[role] = field
    listed = [i for i in survey.columns if i < _SHOWN_COLUMNS or i in roles]
    lines = aligned([_HEADER, *(_row(survey, i, roles.get(i, {}), angular) for i in listed)]).splitlines()
    return (
        lines if len(listed) == len(table.names) else [*lines, f"and {len(table.names) - len(listed):,} more columns"]
    )


def _heading(table: Table, source: str) -> str:
    title = f", table {shown(table.title)}" if table.title else ""
    header = "" if table.has_header else ", with no header"
    return f"{source}: read as {table.form}{title}{header}"


def _pins(table: Table, schema: Schema) -> dict[str, object]:
    """The options that would give these points with nothing left to names or values."""
    fields = schema.fields
    pins: dict[str, object] = {}
    for role in schema.roles:
        field = fields[role]
        keyword = KEYWORDS.get(role, role)
        if role == "angle":
            keyword = "radians" if field.unit == "radians" else "degrees"
        pins[keyword] = field.name if table.matches(field.name) == [field.index] else field.index + 1
    if schema.space.dimension == 2 or schema.roles == ("angle",):
        units = {fields[role].unit or "degrees" for role in schema.roles}
        if units == {"hours", "degrees"}:
            pins["unit"] = "hours"
        elif len(units) == 1 and not units <= set(pins):
            pins["unit"] = units.pop()
    if schema.roles == PLACES:
        pins["frame"] = schema.space.frame.name
    if schema.space.axial != (schema.roles in ORIENTATIONS):
        pins["axial"] = schema.space.axial
    orders = {field.dayfirst for field in fields.values()} - {None}
    if len(orders) == 1:
        pins["dayfirst"] = orders.pop()
    return pins


def _flag(keyword: str, value: object) -> str:
    switches = {"dayfirst": ("--month-first", "--day-first"), "axial": ("--no-axial", "--axial")}
    if keyword in switches:
        return switches[keyword][bool(value)]
    name = f"{keyword}-column" if keyword in ROLES else keyword
    return f"--{name.replace('_', '-')} {shlex.quote(str(value))}"


def _as_a_catalogue(table: Table, request: Request) -> str:
    """The further columns that `forecast`, `score` and `per_year` would use."""
    said = []
    for role, what in (("origin", "times"), ("magnitude", "magnitudes")):
        beside = {"origin": None, role: None}
        try:
            fields = draft(table, request._replace(beside=beside)).fields
        except InputError as error:
            return f"as a catalogue: {error}"
        columns = [fields[each].name for each in (role, *parts_of(fields, role).values()) if each in fields]
        said.append(f"{what} from {', '.join(map(shown, columns))}" if columns else f"no {what}")
    return f"as a catalogue: {'; '.join(said)}"


def _outcome(table: Table, schema: Schema, request: Request) -> list[str]:
    rows = Rows(table, schema)
    points = points_in(table, rows)
    frame = f", in the {schema.space.frame.name} frame" if schema.space.dimension == 2 else ""
    things = "axes" if schema.space.axial else "point(s)"
    lines = [f"{len(points):,} {things} on the {schema.space.name}, {taken_as(schema)}{frame}"]
    omitted = rows.account.omitted.values()
    lines += [f"left out: {count:,} {why.rstrip(',')}{f' ({where})' if where else ''}" for count, why, where in omitted]
    if not omitted:
        lines.append("no rows left out")
    if schema.roles == PLACES and schema.space.is_earth:
        lines.append(_as_a_catalogue(table, request))
    pins = _pins(table, schema)
    lines.append(f"to pin this down: {', '.join(f'{keyword}={value!r}' for keyword, value in pins.items())}")
    lines.append(f"              or: {' '.join(_flag(keyword, value) for keyword, value in pins.items())}")
    return lines


def _first_lines(source: object) -> list[str]:
    """Of a text file, numbered as skip_rows counts them."""
    if not isinstance(source, Source):
        return []
    try:
        lines = source.head_text().splitlines()[:_SHOWN_LINES]
    except InputError:
        return []
    if any("\x00" in line or "\x03" in line for line in lines):
        return []
    numbered = [f"{number:>3}  {line[:150]}" for number, line in enumerate(lines, 1)]
    return ["", "Its first lines:", *numbered] if lines else []


def _described(source: Any, request: Request) -> list[str]:
    """Each stage that succeeds adds to what is shown."""
    shown_tables: list[tuple[Table, Mapping[str, Field]]] = []
    angular: set[str] = set()
    name = getattr(source, "name", "the table")
    try:
        tables, name = tables_for(source, request)
        shown_tables = [(table, {}) for table in tables[:10]]
        found = chosen_draft(tables, name, request)
        table = found.survey.table
        shown_tables = [(table, found.fields)]
        schema = completed(found, request)
        shown_tables = [(table, schema.fields)]
        angular = set(schema.roles) - {"dates", "times", "values"}
        ending = _outcome(table, schema, request)
    except InputError as error:
        ending = [f"refused: {error}", *_first_lines(source), "", _LAYOUT]
    lines = []
    for table, fields in shown_tables:
        lines += [_heading(table, name), "", *_columns(table, fields, angular), ""]
    return [*lines, *ending]


def described(path: Any, roles: Mapping[str, Key | None], reading: Reading) -> str:
    """`describe`, for options that are already sorted."""
    request = request_for(roles, reading)
    source = Source(path, reading.encoding) if isinstance(path, str | os.PathLike | io.IOBase) else path
    with warnings.catch_warnings(record=True, action="always", category=ExactKDEWarning) as heard:
        lines = _described(source, request)
    said = dict.fromkeys(str(each.message) for each in heard if each.category is ExactKDEWarning)
    return Description("\n".join(map(printable, [*lines, *(f"warning: {text}" for text in said)])))


def describe(path: Readable, **options: Unpack[ReadOptions]) -> str:
    """Show how `read` takes a file with these options, or how far it gets and why it refuses.

    The text has each column's first values, role, unit and spelling, and how those are known; the rows left out, and
    why; the options that would pin the guesses down; and what `read` would warn of.

    >>> import io
    >>> print(describe(io.StringIO("Lat,Lon (W),Mag\\n35.7,120.5,7\\n-999,-999,6\\n")))
    the input: read as CSV
    <BLANKLINE>
       column   first values  role  unit          spelling    reason
    1  Lat      35.7, -999    lat   degrees       latitudes   by name; unit by default
    2  Lon (W)  120.5, -999   lon   degrees west  longitudes  by name; unit by default
    3  Mag      7, 6          -                               not used; like magnitudes
    <BLANKLINE>
    1 point(s) on the sphere, in degrees, in the earth frame
    left out: 1 with the placeholder -999 for a latitude (line 3)
    as a catalogue: no times; magnitudes from 'Mag'
    to pin this down: lat='Lat', lon='Lon (W)', unit='degrees', frame='earth'
    ...
    """
    return described(path, *split_options(options))
