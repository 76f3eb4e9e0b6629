"""The one step that guesses: from a table and a request to a Schema."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError, shown
from ...geometry.spaces.frames import EARTH, LOCAL, Frame, frame_named
from ...geometry.spaces.scales import Clock, Period, Year
from ...geometry.spaces.space import Space
from ..tables.table import Table
from ..text import cells, names, units
from ..text.filters import Comparison
from . import angles, events, times
from .choose import choose_table
from .kinds import chosen_columns
from .options import check_options
from .parts import coordinate_parts
from .record import AMOUNTS, ORIENTATIONS, PLACES, Basis, Field, Origin, Request, Schema
from .spellings import check_hours, with_order, with_whole_days
from .survey import Survey
from .unused import doubt_unused

Fields = dict[str, Field]


class Draft(NamedTuple):
    """The columns' roles, which names and first rows settle."""

    survey: Survey
    roles: tuple[str, ...]
    fields: Fields
    frame: Frame


def _filtered_column(survey: Survey, test: Comparison) -> Field:
    return times.given_dates(survey, test.name) if test.is_of_dates else survey.given(test.name)


def _with_unit_of_cells(survey: Survey, field: Field, test: Comparison) -> Field:
    """For a filter on amounts: the unit that the cells, the file or the name state."""
    stated = Counter(filter(None, map(cells.unit_of, survey.first(field.index))))
    declared = angles.declared_unit(survey, field.index)
    field = replace(field, spelling=cells.NUMBER, unit=units.length_unit(field.name), unit_basis=Basis.NAME)
    if declared is not None and cells.unit_of(f"1 {declared}"):
        field = replace(field, unit=declared.lower(), unit_basis=Basis.DECLARED)
    if stated and field.unit is None:
        field = replace(field, unit="km" if "km" in stated else stated.most_common(1)[0][0], unit_basis=Basis.VALUES)
    if field.unit is None:
        return replace(field, unit_basis=None)
    is_plain_depth = names.words(test.name) == ("depth",) and not cells.unit_of(test.value)
    if is_plain_depth and cells.METRES.get(field.unit, 1000) != 1000:
        survey.doubts.append(
            f"the filter compares {shown(field.name)} in {field.unit}, not in km: write the unit, as in "
            f"depth<70{field.unit} or depth<70km"
        )
    return field


def _filter_fields(survey: Survey, request: Request, used: Collection[int]) -> Fields:
    fields: Fields = {}
    for test in (test for each in request.filters for tests in each for test in tests):
        field = _filtered_column(survey, test)
        if test.is_of_dates:
            fields |= times.with_dates(survey, test.role, field, used)
        elif test.role not in fields:
            axis = next((axis for axis in PLACES if names.has_role(field.name, axis)), None)
            if axis is not None and not all(map(cells.is_number, survey.first(field.index))):
                fields[test.role] = replace(field, spelling=cells.SIDED[axis])
            elif any(names.has_role(field.name, role) for role in ("magnitude", "kind of magnitude")):
                fields[test.role] = replace(field, spelling=cells.MAGNITUDE)
            else:
                fields[test.role] = _with_unit_of_cells(survey, field, test)
    return fields


def _fields_beside(survey: Survey, request: Request, used: set[int]) -> Fields:
    """Those of `request.beside`. The time's parts are known before a column "m" is taken for the magnitude."""
    fields = {role: survey.given(key) for role, key in request.beside.items() if key is not None and role != "origin"}
    if "origin" in request.beside:
        key = request.beside["origin"]
        origin = events.origin_column(survey, used) if key is None else times.given_dates(survey, key)
        fields |= {} if origin is None else times.with_dates(survey, "origin", origin, used)
    if "magnitude" in request.beside:
        taken = used | {field.index for field in fields.values()}
        magnitude = fields.get("magnitude") or events.magnitude_column(survey, taken)
        fields |= {} if magnitude is None else {"magnitude": replace(magnitude, spelling=cells.MAGNITUDE)}
    return fields


def draft(table: Table, request: Request) -> Draft:
    """The role of every column that will be used."""
    reading = request.reading
    survey = Survey(table, reading.time_format)
    keys = {role: getattr(reading, role) for role in AMOUNTS}
    amounts = {role: replace(survey.given(key), spelling=cells.NUMBER) for role, key in keys.items() if key is not None}
    tests = [test for each in request.filters for tests in each for test in tests]
    narrowing = [field.index for field in (*amounts.values(), *(_filtered_column(survey, test) for test in tests))]
    fields, frame = chosen_columns(survey, request, narrowing)
    roles = tuple(fields)
    if roles == PLACES:
        fields |= coordinate_parts(survey, fields)
        types = events.type_column(survey)
        fields |= {} if types is None else {"type": types}
    elif roles == ("dates",):
        fields = times.with_dates(survey, "dates", fields["dates"], ())
    elif roles == ("times",):
        fields = times.with_times(survey, fields["times"])
    # A time's parts may serve a filter too, but a coordinate's minutes are never a time's.
    used = set() if roles in (("dates",), ("times",)) else {field.index for field in fields.values()}
    fields |= amounts | _fields_beside(survey, request, used) | _filter_fields(survey, request, used)
    return Draft(survey, roles, fields, frame)


def _framed(survey: Survey, space: Space, request: Request, fields: Fields) -> Space:
    """With the options `axial` and `frame`."""
    reading = request.reading
    if reading.frame is None:
        return space if reading.axial is None else space.with_axes(reading.axial)
    frame = frame_named(reading.frame)
    if "lat" in fields:
        if space.frame not in (EARTH, frame):
            survey.doubts.append(
                f"{shown(fields['lon'].name)} is named for the {space.frame.name} frame, and is taken as it stands "
                f"in the {frame.name} frame: frame= (--frame) converts nothing, so check it, or rename the columns"
            )
        space = replace(space, frame=frame)
    space = space if reading.axial is None else space.with_axes(reading.axial)
    if space.dimension == 1 or space.frame != frame:
        raise InputError(f"these points cannot be in the frame {shown(reading.frame)}: drop frame (--frame)")
    return space


def _measured(found: Draft, request: Request, is_sample: bool) -> tuple[Fields, Space, Origin]:
    """The fields of the points with their units, their space, and what 0, 0 is."""
    survey, roles, fields, frame = found
    unit = request.reading.unit
    first = fields[roles[0]]
    if roles == PLACES:
        settled, origin = angles.coordinates(survey, fields, unit, frame, is_sample)
        return settled, Space(2, frame=frame), origin
    if roles in ORIENTATIONS:
        settled = angles.orientations(survey, {role: fields[role] for role in roles}, unit)
        return settled, Space(2, frame=LOCAL, axial=roles[0] != "declination"), "a place"
    if roles == ("angle",):
        keyword = next(iter(request.given), None)
        settled, scale = angles.directions(survey, first, keyword, unit)
        is_strike = keyword is None and request.expect is None and names.has_role(first.name, "strike")
        return settled, Space(1, scale).with_axes(is_strike), "a place"
    if request.reading.period is not None:
        settled = {"values": replace(first, spelling=cells.NUMBER)}
        return settled, Space(1, Period(length=request.reading.period)), "a place"
    if roles == ("times",):
        check_hours(survey, first)
    return {}, Space(1, Clock() if roles == ("times",) else Year()), "a place"


def completed(found: Draft, request: Request, is_sample: bool = False) -> Schema:
    """With units, spellings and stand-ins, for which whole columns are the evidence.

    If the table `is_sample` of more rows, it also settles what does not occur in it.
    """
    survey = found.survey
    reading = request.reading
    roles = found.roles
    speed = angles.speed_column(survey, found.fields["angle"].index) if roles == ("angle",) else None
    survey.table.cells([*(field.index for field in found.fields.values()), *([] if speed is None else [speed])])
    settled, space, origin = _measured(found, request, is_sample)
    fields = found.fields | settled
    fields = {role: with_order(survey, field, reading.dayfirst) for role, field in fields.items()}
    fields |= {role: with_whole_days(survey, fields, role) for role in ("dates", "origin") if role in fields}
    space = _framed(survey, space, request, fields)
    check_options(survey, request, roles, fields)
    is_guessed = not request.given and request.expect is None
    doubt_unused(survey, roles, fields, is_guessed)
    return Schema(
        roles=roles,
        fields=fields,
        space=space,
        decimal=reading.decimal or survey.table.decimal_mark(),
        filters=request.filters,
        keep_placeholders=reading.keep_placeholders,
        origin=origin,
        dayfirst=reading.dayfirst,
        is_guessed=is_guessed,
        doubts=tuple(dict.fromkeys(survey.doubts)),
    )


def chosen_draft(tables: Sequence[Table], source: str, request: Request) -> Draft:
    """The draft for the table that is meant."""
    return choose_table(tables, request.reading.table, source, lambda table: draft(table, request))[1]


def settle(tables: Sequence[Table], source: str, request: Request, is_sample: bool = False) -> tuple[Table, Schema]:
    """The table that is meant, and its Schema. `source` is what a message calls the file."""
    found = chosen_draft(tables, source, request)
    return found.survey.table, completed(found, request, is_sample)
