"""Rows as points on the sphere: units, hemispheres, placeholders and ranges."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.column import Column
from ...core.errors import InputError, shown, warn
from ...core.exact import HALF_PI, Exact
from ...core.types import Floats, Mask
from ...geometry.points.points import SpherePoints
from ...geometry.spaces.angles import Angles
from ...geometry.spaces.frames import EARTH, ECLIPTIC, GALACTIC, ICRS, Frame
from ...geometry.spaces.locations import angles_between, unit_vectors
from ..text import cells, names, units
from .rows import Rows, placeholders_among

_FLOAT32_SLIP = 2e-5  # degrees: two steps of a float32 at 90


def frame_of(rows: Rows) -> Frame:
    """What the longitudes' name says."""
    name = rows.columns["lon"].name
    words = set(names.bare(name))
    if words & {"glon", "galactic", "gal"}:
        return GALACTIC
    if words & {"elon", "ecliptic", "ecl"}:
        return ECLIPTIC
    return ICRS if names.has_role(name, "ra") or "ra" in words else EARTH


def _is_right_ascension(rows: Rows) -> bool:
    return frame_of(rows) == ICRS


def _parser(rows: Rows, axis: str, unit: str | None) -> Callable[[str], Exact]:
    if unit == "hours" or (unit is None and axis == "lon" and _is_right_ascension(rows)):
        return partial(cells.right_ascension, in_hours=unit == "hours")
    return (
        partial(cells.coordinate, axis=axis)
        if unit in (None, "degrees", "radians")
        else partial(cells.quantity, decimal=rows.decimal)
    )


def _signed_unit(rows: Rows, axis: str, unit: str | None) -> Exact:
    column = rows.columns[axis]
    partner = rows.columns["lon" if axis == "lat" else "lat"]
    size = units.ANGLE_UNITS[unit or "degrees"]
    side = "south" if axis == "lat" else "west"
    backward = units.hemisphere_in(column.name, partner.name, axis)
    values = rows.numbers[axis].floats
    if backward is None and values.min() >= 0:
        warn(f"{shown(column.name)} is read as written: if it counts {side}, name it '{axis} ({side})'")
    if not backward:
        return size
    if values.min() < 0:
        raise column.refusal(int(values.argmin()), f"negative under a name that says {side}: rename the column")
    rows.notes.append(f"{axis} counts {side}")
    return -size


def _unlocated(lat: Floats, lon: Floats) -> tuple[Mask, bool]:
    """The rows at 0, 0, and whether they plainly do not belong with the others."""
    zeros = lat == 0
    zeros[zeros] = lon[zeros] == 0
    if not zeros.any() or (~zeros).sum() < 3:
        return zeros & False, False
    others = np.stack([lat, lon], axis=1)[~zeros][:: len(lat) // 10**5 + 1]
    vectors = unit_vectors(np.radians(others * [-1, 1] + [90, 0]))
    nearest = angles_between(vectors, np.array([1.0, 0, 0])).min()
    middle = vectors.mean(axis=0)
    if np.mean(others % 0.25 == 0) >= 0.5 or nearest < math.radians(
        0.5
    ):  # on a grid, or nearby, it is a place like any
        return zeros & False, False
    spread = np.median(angles_between(vectors, middle / max(float(np.linalg.norm(middle)), 1e-300)))
    plainly = bool(nearest > 2 * spread or zeros.sum() > 1)
    return zeros & (plainly or len(others) >= 20), plainly


def _leave_out_placeholders(rows: Rows, degrees: Callable[[str], Floats]) -> None:
    for axis, limit in (("lat", 90), ("lon", 360)):
        values = degrees(axis)
        if max(values.max(), -values.min()) > limit:
            beyond = np.abs(values) > limit + _FLOAT32_SLIP
            marks = placeholders_among(rows.numbers[axis].floats, beyond)
            if marks.any() and (marks == beyond).all() and not marks.all():
                example = rows.numbers[axis].floats[marks.argmax()]
                rows.leave_out_placeholders(marks, f"with a placeholder such as {example:g} for a position")
    zeros, plainly = _unlocated(degrees("lat"), degrees("lon"))
    if plainly:
        rows.leave_out_placeholders(zeros, "at 0, 0, far from the rest and so unlocated,")
    elif zeros.any() and not rows.keep_placeholders:
        place = rows.columns["lat"].place(int(zeros.argmax()))
        warn(f"{place} is at 0, 0, which may be a placeholder, and was kept: if so, leave it out with where= (--where)")


def _within_the_poles(rows: Rows, lat: Angles) -> Angles:
    """With any latitude that rounding has put just past a pole moved to that pole."""
    degrees = lat.degrees()
    if max(degrees.max(), -degrees.min()) < 90:
        return lat
    near = np.flatnonzero((np.abs(degrees) >= 90) & (np.abs(degrees) <= 90 + _FLOAT32_SLIP))
    past = [row for row, angle in zip(near, lat[near].exact(), strict=True) if abs(angle) > HALF_PI]
    if not past:
        return lat
    pole = Exact(HALF_PI.pi / abs(lat.unit.pi)) if lat.unit.pi else HALF_PI / abs(lat.unit.rational)
    floats = lat.values.floats.copy()
    written = lat.values.written
    exact = np.array(floats.tolist() if written is None else written.tolist(), dtype=object)
    exact[past] = [pole * int(np.sign(floats[row])) for row in past]
    floats[past] = np.copysign(float(pole), floats[past])
    rows.notes.append(f"{len(past):,} latitude(s) just past 90 moved to the pole")
    return Angles(Column(floats, exact), lat.unit)


def _check_ranges(rows: Rows, north: Floats, east: Floats) -> None:
    if max(north.max(), -north.min()) > 90 + _FLOAT32_SLIP:
        remedy = "correct it, or empty the cell"
        if np.abs(east).max() <= 90 and np.abs(north).max() <= 360:
            remedy = "the columns look swapped, so name them with lat= and lon= (--lat-column, --lon-column)"
        elif np.median(np.abs(north)) > 360:
            remedy = "convert projected coordinates to degrees, or give unit= (--unit)"
        row = int((np.abs(north) > 90 + _FLOAT32_SLIP).argmax())
        raise rows.columns["lat"].refusal(row, f"out of range for a latitude, -90 to 90: {remedy}")
    if max(east.max(), -east.min()) > 360:
        cause = "out of range for a longitude, -360 to 360: correct it, or empty the cell"
        raise rows.columns["lon"].refusal(int((np.abs(east) > 360).argmax()), cause)


def _doubt_unit(rows: Rows, north: Floats, east: Floats) -> None:
    """Warn if coordinates with no stated unit fill the range of another."""
    column = rows.columns["lon"]
    if (
        _is_right_ascension(rows)
        and east.min() >= 0
        and east.max() <= 24
        and all(map(cells.is_number, column.take(np.arange(1)).texts()))
    ):
        warn(
            f'{shown(column.name)} is within 0 to 24, and was taken as degrees: if it is in hours, give unit="hours" '
            "(--unit)"
        )
    elif (
        len(east) >= 20
        and 3 < np.ptp(east) <= math.tau
        and np.abs(east).max() <= math.tau
        and np.abs(north).max() <= math.pi / 2
    ):
        warn(
            'the coordinates are within 2 pi, and were taken as degrees: if they are radians, give unit="radians" '
            "(--unit)"
        )


def coordinates(rows: Rows) -> tuple[Angles, Angles, str]:
    """Latitudes, longitudes, and their units in words."""
    for axis in ("lat", "lon"):
        name = rows.columns[axis].name
        length = units.length_unit(name)
        if length is not None and rows.unit is None:
            raise InputError(f"{shown(name)} is in {length}, so it is projected: convert it to degrees")
    stated = {axis: rows.unit_of(axis) for axis in ("lat", "lon")}
    in_parts = _is_right_ascension(rows) and stated["lon"] is None and rows.columns["lon"].plain_floats() is None
    rows.parse({axis: _parser(rows, axis, unit) for axis, unit in stated.items()})
    sizes = {axis: units.ANGLE_UNITS[unit or "degrees"] for axis, unit in stated.items()}
    _leave_out_placeholders(rows, lambda axis: Angles(rows.numbers[axis], sizes[axis]).degrees())
    lat, lon = (Angles(rows.numbers[axis], _signed_unit(rows, axis, unit)) for axis, unit in stated.items())
    _check_ranges(rows, lat.degrees(), lon.degrees())
    if stated["lon"] is None:
        _doubt_unit(rows, lat.degrees(), lon.degrees())
    if in_parts and not cells.is_number(first := rows.columns["lon"].take(np.arange(1)).texts()[0]):
        stated["lon"] = "degrees" if {"°", "d"} & set(first) else "hours"
    words = dict.fromkeys(units.SPELLED_OUT.get(unit or "", unit or "degrees") for unit in stated.values())
    return _within_the_poles(rows, lat), lon, " and ".join(words)


def orientations(rows: Rows, roles: list[str]) -> Callable[..., SpherePoints]:
    """Parse strikes and dips, or trends and plunges. What it returns makes the points from their weights."""
    around, down = roles
    sizes = {role: units.ANGLE_UNITS[rows.unit_of(role) or "degrees"] for role in roles}
    rows.parse({around: cells.direction, down: partial(cells.quantity, decimal=rows.decimal)})
    for role, limit in ((around, 360), (down, 90)):
        values = rows.numbers[role].floats
        suspect = (values < 0) | (Angles(rows.numbers[role], sizes[role]).degrees() > limit)
        marks = placeholders_among(values, suspect)
        if (marks == suspect).all():
            rows.leave_out_placeholders(marks, f"with a placeholder for a {role}")
    angles = {role: Angles(rows.numbers[role], sizes[role]) for role in roles}
    wrong = (angles[down].degrees() > 90) | (angles[down].degrees() < (0 if down == "dip" else -90))
    if wrong.any():
        raise rows.columns[down].refusal(
            int(wrong.argmax()), f"out of range for a {down}: correct it, or empty the cell"
        )
    return partial(SpherePoints.from_strike_dip if down == "dip" else SpherePoints.from_trend_plunge, **angles)
