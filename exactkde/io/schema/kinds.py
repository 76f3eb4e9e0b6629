"""What kind of points a table holds, and in which columns. What is ambiguous is refused."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ...core.errors import InputError, shown
from ...geometry.spaces.frames import EARTH, Frame, frame_named
from ..tables.table import NoSuchColumnError
from ..text import cells, names
from . import times
from .places import REMEDY, places
from .record import KEYWORDS, ORIENTATIONS, PLACES, Basis, Field, Request, option
from .spellings import is_regular_log
from .survey import Survey

_ANGLES_OR_DATES = "choose with degrees= or dates= (--degrees-column or --dates-column)"
Fields = dict[str, Field]


class Chosen(NamedTuple):
    """The columns that make the points, by role, and the frame if they are places."""

    fields: Fields
    frame: Frame = EARTH


def orientation_columns(survey: Survey, role: str) -> list[int]:
    """The columns that are named for one of the angles of a plane, a line or a direction."""
    if role in KEYWORDS:
        pairs = names.pairs(survey.names, "declination", "inclination")
        return [pair[role == "inclination"] for pair in pairs if survey.within(pair[1], -90, 90)]
    found = survey.filled(role)
    if role == "dip_direction" and not found:  # "DD" is also a day, or a wind's direction
        found = [i for i in survey.columns if names.has_role(survey.names[i], "short dip_direction")]
        return [i for i in found if any(abs(i - dip) == 1 for dip in survey.named("dip"))]
    return found


def _orientation(survey: Survey, roles: tuple[str, str], given: Fields) -> Fields | None:
    taken = {field.index for field in given.values()}
    found = {role: [i for i in orientation_columns(survey, role) if i not in taken] for role in roles}
    if roles[0] == "dip_direction" and survey.named("strike"):  # beside a strike, letters only say to which side
        found["dip_direction"] = [i for i in found["dip_direction"] if not survey.mostly(i, cells.is_compass_point)]
    if roles[0] == "dip_direction" and not found["dip"]:
        found["dip"] = [i for i in survey.filled("inclination") if i not in taken]
    if not all(role in given or found[role] for role in roles):
        return None
    return {
        role: given.get(role) or survey.field(survey.only(found[role], role, KEYWORDS.get(role, role)) or 0)
        for role in roles
    }


def _any_orientation(survey: Survey, firsts: Collection[str]) -> Fields | None:
    found = (_orientation(survey, roles, {}) for roles in ORIENTATIONS if roles[0] in firsts)
    return next(filter(None, found), None)


def _given_orientation(survey: Survey, given: Fields) -> Fields:
    fitting = [roles for roles in ORIENTATIONS if set(given) <= set(roles)]
    if not fitting:
        raise InputError(f"{' and '.join(f'{role}=' for role in given)} do not go together: {REMEDY}")
    for roles in fitting:
        fields = _orientation(survey, roles, given)
        if fields is not None:
            return fields
    first, second = fitting[-1]
    raise NoSuchColumnError(
        f"there is no pair of {first} and {second} among {survey.table.listing()}: name both, with {option(first)} "
        f"and {option(second)}"
    )


def _angles(survey: Survey) -> list[int]:
    """The columns that are called angles or directions. An angle of dip is none."""
    found = survey.declared("bearing") or survey.filled("angle")
    return [i for i in found if not names.has_role(survey.names[i], "dip")] or found


def _at_a_station(survey: Survey, chosen: Chosen) -> Chosen:
    """The positions, unless they are only where some directions were measured."""
    table = survey.table
    angles = _angles(survey) or survey.filled("bearing") or survey.filled("dip_direction")
    if not angles or len(table.sample) < 2:
        return chosen
    columns = [field.index for field in chosen.fields.values()]
    stations = set(zip(*map(table.seen, columns), strict=False))
    if not stations or len(stations) > max(len(table.sample) / 4, 1):
        return chosen
    if len(stations) == 1 and all(len(each.distinct()[0]) == 1 for each in table.cells(columns).values()):
        fields = _any_orientation(survey, ["dip_direction"])
        if fields is None:
            index = survey.only(angles, "angle, as every row has the same position", "degrees") or angles[0]
            fields = {"angle": survey.field(index)}
        listed = " and ".join(shown(field.name) for field in fields.values())
        survey.doubts.append(f"every row has the same position, so the points are the angles in {listed}")
        return Chosen(fields)
    survey.doubts.append(
        f"many rows have the same position, and the angles in {shown(survey.names[angles[0]])} are not used: to fit "
        "those, give degrees= (--degrees-column), or else lat= and lon="
    )
    return chosen


def _is_plainly_a_date(survey: Survey, date: Field) -> bool:
    """Whether its name calls it one. Short names of parts, or mere values, are no rival to a column of angles."""
    called = {names.bare(name) for name in survey.names}
    in_parts = {("year",), ("month",), ("day",)} <= called
    return in_parts or date.index in survey.named("date") or date.index in survey.declared("time")


def _angle_or_date(survey: Survey, date: Field, index: int, is_angle: bool, narrowing: Collection[int]) -> Fields:
    """Beside dates, the angles in a column. Unless it `is_angle` by name, the dates are preferred."""
    angles = shown(survey.names[index])
    dates = shown(date.name)
    if index in survey.declared("bearing"):
        return {"angle": survey.field(index)}
    if not narrowing and is_regular_log(survey, times.with_dates(Survey(survey.table), "dates", date, ())):
        survey.doubts.append(
            f"the points are the angles in {angles}, as the dates in {dates} only count off a regular log: "
            f"{_ANGLES_OR_DATES}"
        )
        return {"angle": survey.field(index)}
    if is_angle:
        raise InputError(f"the points could be the angles in {angles} or the dates in {dates}: {_ANGLES_OR_DATES}")
    survey.doubts.append(f"the dates in {dates} are taken as seasons, and {angles} is not used: {_ANGLES_OR_DATES}")
    return {"dates": date}


def _angle(survey: Survey) -> Fields | None:
    found = _angles(survey) or survey.filled("bearing") or survey.filled("strike") or survey.filled("dip_direction")
    index = survey.only(found, "angle", "degrees")
    return None if index is None else {"angle": survey.field(index)}


def _times(survey: Survey) -> Fields | None:
    time = times.time_column(survey, ())
    return None if time is None else {"times": time}


def _dates(survey: Survey) -> Fields | None:
    """A column that is only named for dates is taken last, so that its first cell is quoted in the refusal."""
    date = times.date_column(survey, (), "dates")
    if date is None:
        index = survey.only(times.unread_dates(survey, ()), "dates", "dates")
        return None if index is None else {"dates": survey.field(index)}
    if date.basis == Basis.VALUES or names.has_role(date.name, "another time"):
        survey.doubts.append(
            f"the dates in {shown(date.name)} are taken as seasons: confirm or change that with dates= or times= "
            "(--dates-column or --times-column)"
        )
    return {"dates": date}


def _unasked(survey: Survey, narrowing: Collection[int]) -> Fields | None:
    """The points of a table with no positions, when nothing says what kind they are."""
    fields = _any_orientation(survey, ["dip_direction", "declination"])
    if fields is None and survey.named("dip_direction"):  # it holds only the quadrants
        fields = _any_orientation(survey, ["strike"])
    if fields is not None:
        return fields
    angle = survey.only(_angles(survey), "angle", "degrees")
    sightings = survey.filled("sighting")
    if sightings and angle is None:
        return {"times": survey.field(sightings[0])}
    has_date = survey.declared("time") or survey.named("date")
    date = times.date_column(survey, (), "dates") if has_date else None
    if date is not None and _is_plainly_a_date(survey, date):
        lesser = survey.filled("bearing") or survey.filled("strike")
        if angle is not None or len(lesser) == 1:
            return _angle_or_date(survey, date, lesser[0] if angle is None else angle, angle is not None, narrowing)
        return _dates(survey)
    fields = _any_orientation(survey, ["strike", "trend"]) if angle is None else None
    fields = fields or _angle(survey)
    if fields is None and (times.clocks(survey, ()) or times.date_column(survey, (), "dates") is None):
        fields = _times(survey)
    return fields or _dates(survey)


def _nothing_found(survey: Survey, expect: str | None) -> NoSuchColumnError:
    if not survey.table.has_header:
        cause = "either column could be latitude" if len(survey.names) > 1 else "its column could be in any unit"
        return NoSuchColumnError(f"the file has no header, so {cause}: {REMEDY}; or name them all with columns=")
    is_projected = {"easting", "northing", "utm"} & {word for name in survey.names for word in names.words(name)}
    convert = "convert projected coordinates to degrees, or give a GIS file that states its system"
    what = "a position" if expect in (None, "sphere") else expect
    return NoSuchColumnError(
        f"none of the columns {survey.table.listing()} is named as {what}: {convert if is_projected else REMEDY}"
    )


def chosen_columns(survey: Survey, request: Request, narrowing: Collection[int]) -> Chosen:
    """The columns for PLACES, one of ORIENTATIONS, or one role on the circle.

    Those that filters, weights and counts use are `narrowing`: with them, even a regular log's dates say something.
    """
    given = {
        role: times.given_dates(survey, key) if role == "dates" else survey.given(key)
        for role, key in request.given.items()
    }
    expect = request.expect
    if len(given) == 1 and set(given) <= {"degrees", "radians", "dates", "times", "values"}:
        return Chosen({"angle" if role in ("degrees", "radians") else role: field for role, field in given.items()})
    if not set(given) <= set(PLACES):
        return Chosen(_given_orientation(survey, given))
    if given or expect in (None, "sphere"):
        frame = request.reading.frame
        found = places(survey, given, None if frame is None else frame_named(frame))
        if found is not None:
            return Chosen(*found) if given or expect else _at_a_station(survey, Chosen(*found))
    fields = None
    if not survey.table.has_header:
        fields = _times(survey) if len(survey.names) == 1 and expect in (None, "times") else None
    elif expect is None:
        fields = _unasked(survey, narrowing)
    elif expect != "sphere":
        fields = {"angle": _angle, "dates": _dates, "times": _times}[expect](survey)
    if fields is None:
        raise _nothing_found(survey, expect)
    return Chosen(fields)
