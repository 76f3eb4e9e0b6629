"""The unit, the spelling and the sense of each column of angles, and which of its values stand for none."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.errors import InputError, shown
from ...core.types import Floats
from ...geometry.spaces.angles import in_degrees
from ...geometry.spaces.frames import ICRS, Frame
from ...geometry.spaces.locations import angles_between, unit_vectors
from ...geometry.spaces.scales import Bearing, Scale
from ..text import cells, names, units
from .record import PLACES, Basis, Field, Origin, part_role, parts_of
from .survey import MOST_ROWS, Survey

FLOAT32_SLIP = 2e-5  # degrees: two steps of a float32 at 90
_TURN = 360.001
_LIMITS = {"lat": (-90 - FLOAT32_SLIP, 90 + FLOAT32_SLIP), "lon": (-360 - FLOAT32_SLIP, 360 + FLOAT32_SLIP)}
_LIMITS |= {"dip": (0, 90), "plunge": (-90, 90), "inclination": (-90, 90)}
_IN_WORDS = (None, "degrees", "radians")  # the units of cells that may be more than a number
_REMEDY = "give unit= (--unit)"
Fields = dict[str, Field]


def declared_unit(survey: Survey, index: int) -> str | None:
    """A column's unit as its format spells it."""
    facts = survey.table.declared.get(index)
    return (facts.unit or None) if facts is not None else None


def _with_unit(survey: Survey, field: Field, given: str | None) -> Field:
    """As the user, the file or the name states it. One that we do not know raises a doubt."""
    if given is not None:
        return replace(field, unit=given, unit_basis=Basis.GIVEN)
    declared = declared_unit(survey, field.index)
    label = field.name if declared is None else f"({declared})"
    length = units.length_unit(label)
    if length is not None and field.spelling in cells.SIDED.values():
        raise InputError(f"{shown(field.name)} is in {length}, so it is projected: convert it to degrees")
    unknown = units.unknown_unit(label)
    if unknown is not None:
        survey.doubts.append(
            f"the unit {shown(unknown)} of {shown(field.name)} is not known, and degrees were taken: {_REMEDY}"
            ", or for a direction in any other unit values= and period= (--values-column and --period)"
        )
    unit = units.stated_unit(label)
    if unit is None:
        return replace(field, unit_basis=Basis.DEFAULT)
    return replace(field, unit=unit, unit_basis=Basis.NAME if declared is None else Basis.DECLARED)


def _with_spelling(survey: Survey, field: Field) -> Field:
    """In most units, a cell can only be a number. A compass point or a degree sign contradicts radians."""
    if field.unit not in _IN_WORDS and field.spelling != cells.RIGHT_ASCENSION:
        return replace(field, spelling=cells.NUMBER)
    marked = next(filter(cells.shows_degrees, survey.first(field.index)), None)
    if marked is not None and field.unit == "radians":
        raise InputError(
            f"{shown(field.name)} is said to be in radians, but holds {shown(marked)}: "
            'give unit="degrees" (--unit degrees)'
        )
    return field


def _degrees(survey: Survey, field: Field) -> Floats:
    """From all over a column, with NaN where it is not known."""
    values = survey.floats(field.index, cells.parser(str(field.spelling), field.unit, None))
    return values if field.unit in (None, "degrees") else values * in_degrees(field.size)


def _range(values: Floats) -> tuple[float, float]:
    return float(np.fmin.reduce(values, initial=np.nan)), float(np.fmax.reduce(values, initial=np.nan))


def _coordinate(survey: Survey, fields: Fields, axis: str, given: str | None, frame: Frame) -> Field:
    given = None if (given, axis) == ("hours", "lat") else given
    field = _with_unit(survey, replace(fields[axis], spelling=cells.SIDED[axis], limits=_LIMITS[axis]), given)
    if field.unit == "hours" or (field.unit is None and axis == "lon" and frame == ICRS):
        field = replace(field, spelling=cells.RIGHT_ASCENSION)
        texts = survey.first(field.index)
        in_parts = part_role(axis, "minutes") in fields or not any(map(cells.is_number, texts))
        if field.unit is None and texts and in_parts and not any({"°", "d"} & set(text) for text in texts):
            field = replace(field, unit="hours", unit_basis=Basis.VALUES)
    side = cells.BACKWARD[axis]
    backward = units.hemisphere_in(field.name, fields["lon" if axis == "lat" else "lat"].name, axis)
    field = _with_spelling(survey, replace(field, backward=bool(backward)))
    if backward is None and _range(_degrees(survey, field))[0] >= 0:
        survey.doubts.append(f"{shown(field.name)} is read as written: if it counts {side}, name it '{axis} ({side})'")
    return field


def _origin(lat: Floats, lon: Floats, is_sample: bool) -> Origin:
    """Whether 0, 0 belongs with the other places. Of a sample it is asked even if no row is there."""
    zeros = np.flatnonzero(lat == 0)
    count = int(np.sum(lon[zeros] == 0))
    if not count and not is_sample and len(lat) < MOST_ROWS:
        return "a place"
    others = np.stack([lat, lon], axis=1)
    others = others[others.any(axis=1) & (np.abs(others) <= [90, 360]).all(axis=1)]
    if len(others) < 3:
        return "a place"
    vectors = unit_vectors(np.radians(others * [-1, 1] + [90, 0]))
    nearest = angles_between(vectors, np.array([1.0, 0, 0])).min()
    is_on_grid = np.mean(others % 0.25 == 0) >= 0.5
    if is_on_grid or nearest < math.radians(0.5):
        return "a place"
    middle = vectors.mean(axis=0)
    spread = np.median(angles_between(vectors, middle / max(float(np.linalg.norm(middle)), 1e-300)))
    if nearest > 2 * spread or count > 1:
        return "unlocated"
    return "doubtful" if len(others) >= 20 else "a place"


def _doubt_coordinates(survey: Survey, lon: Field, north: Floats, east: Floats) -> None:
    """If coordinates with no stated unit fill the range of another."""
    low, high = _range(east)
    if high > 360 or low < -360:  # stand-ins
        is_real = np.abs(east) <= 360
        north = north[is_real]
        low, high = _range(east[is_real])
    if lon.spelling == cells.RIGHT_ASCENSION and low >= 0 and high <= 24 and survey.numbers(lon.index) is not None:
        survey.doubts.append(
            f'{shown(lon.name)} is within 0 to 24, and was taken as degrees: if it is in hours, give unit="hours" '
            "(--unit)"
        )
        return
    fills_a_turn = len(north) >= 20 and 3 < high - low <= math.tau and max(high, -low) <= math.tau
    if fills_a_turn and _range(np.abs(north))[1] <= math.pi / 2:
        survey.doubts.append(
            'the coordinates are within 2 pi, and were taken as degrees: if they are radians, give unit="radians" '
            "(--unit)"
        )


def coordinates(
    survey: Survey, fields: Fields, given: str | None, frame: Frame, is_sample: bool
) -> tuple[Fields, Origin]:
    """The fields "lat" and "lon" with their units, and what 0, 0 is among them."""
    settled = {axis: _coordinate(survey, fields, axis, given, frame) for axis in PLACES}
    north, east = (_with_minutes(survey, fields, axis, _degrees(survey, settled[axis])) for axis in PLACES)
    if settled["lon"].unit is None:
        _doubt_coordinates(survey, settled["lon"], north, east)
    return settled, _origin(north, east, is_sample)


def _with_minutes(survey: Survey, fields: Fields, axis: str, degrees: Floats) -> Floats:
    """Without them, whole degrees would look like a grid."""
    role = parts_of(fields, axis).get("minutes")
    if role is None:
        return degrees
    minutes = survey.floats(fields[role].index, partial(cells.quantity, decimal=None))
    return degrees + np.copysign(minutes / 60, degrees)


def _limits_of_directions(values: Floats, degrees: Floats) -> tuple[float, float] | None:
    """The range that they keep to, if all that lies outside it is like -99 or 999."""
    low = -math.inf
    high = math.inf
    beyond = np.abs(degrees) > _TURN
    if cells.stand_ins(values[beyond]).all():
        low, high = -_TURN, _TURN
    inside = (degrees >= low) & (degrees <= high)
    negative = inside & (degrees < 0)
    is_unsigned = degrees[inside].max(initial=0) > 180
    if (is_unsigned or negative.any()) and cells.stand_ins(values[negative], small_too=is_unsigned).all():
        low = 0
    return (low, high) if ((degrees >= low) & (degrees <= high)).any() else None


def _are_like_radians(values: Floats) -> bool:
    return bool(np.abs(values).max(initial=0) <= math.tau and (values % 1).any())


def _doubt_directions(survey: Survey, name: str, values: Floats) -> None:
    """Refuse or doubt angles with no stated unit that fill the range of another."""
    sizes = np.abs(values)
    remedy = f"and were taken as degrees: if they are not, {_REMEDY}"
    if _are_like_radians(values):
        raise InputError(
            f"the angles in {shown(name)} are all within 2 pi, so they may be radians or degrees: "
            "choose with radians= or degrees= (--radians-column or --degrees-column)"
        )
    if len(values) >= 30 and sizes.max() <= 36 and values.min() >= 0 and not (sizes % 1).any():
        survey.doubts.append(
            f"the angles in {shown(name)} are whole numbers up to 36, as tens of degrees or sectors would be, {remedy}"
        )
    elif values.min() >= 0 and sizes.max() <= 400 and np.mean(sizes > 361) > 0.02:
        survey.doubts.append(f"the angles in {shown(name)} run to {sizes.max():g}, as gon would, {remedy}")


def _azimuth(survey: Survey, field: Field) -> tuple[Field, Floats]:
    """With its spelling and its limits, and its values within those."""
    field = _with_spelling(survey, replace(field, spelling=cells.DIRECTION))
    values = survey.floats(field.index, cells.parser(str(field.spelling), field.unit, None))
    values = values[~np.isnan(values)]
    degrees = values * in_degrees(field.size)
    limits = _limits_of_directions(values, degrees)
    real = values if limits is None else values[(degrees >= limits[0]) & (degrees <= limits[1])]
    return replace(field, limits=limits), real


def speed_column(survey: Survey, direction: int) -> int | None:
    """The speeds that go with a column of directions: those most like it in name, and then nearest."""
    words = set(names.words(survey.names[direction]))
    found = [i for i in survey.named("speed") if i != direction and "gust" not in survey.names[i].lower()]
    found = [i for i in found if any(map(cells.is_number, survey.first(i)))]
    return max(found, key=lambda i: (len(words & set(names.words(survey.names[i]))), -abs(i - direction)), default=None)


def _has_spare_zeros(degrees: Floats) -> bool:
    """Whether north is written 360, and 0 is commoner than north."""
    return bool(len(degrees) and np.mean(degrees == 0) > 2 * np.mean(degrees == 360) > 0.002)


def directions(survey: Survey, field: Field, keyword: str | None, given: str | None) -> tuple[Fields, Scale]:
    """The field "angle" with any "speed", and their scale. `keyword` is "degrees" or "radians", if one named it."""
    field = _with_unit(survey, field, given or ("radians" if keyword == "radians" else None))
    if keyword == "degrees" and given is None and field.unit in (None, "radians"):
        if field.unit == "radians":
            survey.doubts.append(
                f"{shown(field.name)} is labelled as radians, and was taken as degrees, as degrees= asks: if the label "
                "is right, give radians= (--radians-column)"
            )
        field = replace(field, unit="degrees", unit_basis=Basis.GIVEN)
    if field.unit is None and any(map(cells.shows_degrees, survey.first(field.index))):
        field = replace(field, unit="degrees", unit_basis=Basis.VALUES)
    field, values = _azimuth(survey, field)
    if field.unit is None and len(values):
        _doubt_directions(survey, field.name, values)
    fields = {"angle": field}
    speed = speed_column(survey, field.index)
    if speed is not None:
        fields["speed"] = survey.field(speed)
    elif re.search("wind|wd", field.name.lower()) and _has_spare_zeros(values * in_degrees(field.size)):
        survey.doubts.append(
            f"{shown(field.name)} holds both 0 and 360, so 0 may mean calm, and was kept: if so, use where= (--where)"
        )
    is_compass = any(map(cells.is_compass_point, survey.first(field.index)[:1]))
    is_bearing = is_compass or field.index in survey.declared("bearing") or names.is_bearing(field.name)
    return fields, (Bearing if is_bearing else Scale)("radians" if field.unit == "radians" else "degrees")


def _side_column(survey: Survey, fields: Fields, dip: Field) -> int | None:
    """The compass points that say to which side a plane dips or a line plunges."""
    taken = {field.index for field in fields.values()}
    named = [*survey.named("dip_direction"), *survey.named("quadrant"), dip.index + 1]
    found = (i for i in named if i not in taken and i in survey.columns)
    return next((i for i in found if survey.mostly(i, cells.is_compass_point)), None)


def orientations(survey: Survey, fields: Fields, given: str | None) -> Fields:
    """The two fields of one of ORIENTATIONS, with their units, and any column of quadrants."""
    around, down = fields
    azimuth, values = _azimuth(survey, _with_unit(survey, fields[around], given))
    slope = replace(_with_unit(survey, fields[down], given), spelling=cells.NUMBER, limits=_LIMITS[down])
    if slope.unit in (None, "degrees"):
        slope = replace(slope, spelling=cells.SLOPE)
    settled = {around: azimuth, down: slope}
    side = _side_column(survey, fields, slope)
    if side is not None:
        settled[part_role(down, "quadrant")] = survey.field(side, Basis.VALUES)
    elif survey.table.cells([slope.index])[slope.index].unique().matching(cells.WITH_QUADRANT).any():
        settled[down] = replace(slope, spelling=cells.QUADRANT)
    if azimuth.unit is None and _are_like_radians(values) and _range(_degrees(survey, slope))[1] <= math.pi / 2:
        survey.doubts.append(
            f"the angles in {shown(azimuth.name)} and {shown(slope.name)} are within 2 pi, and were taken as "
            f"degrees: if they are radians, {_REMEDY}"
        )
    return settled
