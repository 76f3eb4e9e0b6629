"""Rows as places on the sphere: their parts joined, stand-ins left out, and ranges checked."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...core.column import Column
from ...core.errors import AmbiguousError, shown
from ...core.exact import HALF_PI, Exact
from ...core.types import Floats
from ...geometry.spaces.angles import Angles
from ..schema.angles import FLOAT32_SLIP
from ..schema.record import PLACES, parts_of
from ..tables.arrays import text_array
from ..tables.columns import Cells
from ..text import cells, names
from .rows import Rows


def _without_exponent(text: str) -> str:
    has_exponent = re.fullmatch(r"[-+]?[0-9]++[.,]?[0-9]*+[eE][-+]?[0-9]{1,2}", text)
    return f"{Decimal(text.replace(',', '.')):f}" if has_exponent else text


def _joined(degrees: Cells, fractions: list[Cells], sides: Cells | None, axis: str) -> Cells:
    """One column of text for degrees, minutes, seconds and a hemisphere."""
    wholes = degrees.texts()
    letters = [""] * len(wholes) if sides is None else [letter.lower() for letter in sides.texts()]
    texts = []
    for row, (whole, letter, *rest) in enumerate(zip(wholes, letters, *map(Cells.texts, fractions), strict=True)):
        if whole.lower() in cells.MISSING or any(part.lower() in cells.MISSING for part in rest[:1]):
            texts.append("")
            continue
        fields = [_without_exponent(cells.tidy(part)) for part in (whole, *rest) if part.lower() not in cells.MISSING]
        side = cells.SIDES[axis].get(letter)
        negative = any(field.startswith("-") for field in fields)
        if sides is not None and ((side == 1 and negative) or (side is None and letter not in cells.MISSING)):
            raise sides.refusal(row, f"not the hemisphere of {shown(whole)}: correct one of them", AmbiguousError)
        sign = "-" if negative or side == -1 else ""
        texts.append(sign + " ".join(field.lstrip("+-") for field in fields))
    return replace(degrees, array=text_array(texts))


def _join_parts(rows: Rows) -> None:
    for axis in PLACES:
        parts = {part: rows.columns.pop(role) for part, role in parts_of(rows.schema.fields, axis).items()}
        if parts:
            sides = parts.pop("hemisphere", None)
            rows.columns[axis] = _joined(rows.columns[axis], list(parts.values()), sides, axis)


def _leave_out_withdrawn(rows: Rows) -> None:
    if "type" in rows.columns:
        texts, codes = rows.columns["type"].distinct()
        withdrawn = np.array([names.words(text) in (("not", "existing"), ("notexisting",)) for text in texts])
        rows.leave_out(withdrawn[codes], "of the type 'not existing'")


def _leave_out_unlocated(rows: Rows) -> None:
    if rows.schema.origin == "a place" or rows.schema.keep_placeholders:
        return
    zeros = (rows.numbers["lat"].floats == 0) & (rows.numbers["lon"].floats == 0)
    if rows.schema.origin == "unlocated" or zeros.sum() > 1:
        rows.leave_out_placeholders(zeros, "at 0, 0, far from the rest and so unlocated,")
    elif zeros.any():
        place = rows.columns["lat"].place(int(zeros.argmax()))
        rows.caution(
            int(zeros.sum()),
            f"row(s) at 0, 0, first {place}, may be placeholders, and were kept: if so, leave them out with where= "
            "(--where)",
        )


def _signed(rows: Rows, axis: str) -> Angles:
    angles = rows.angles(axis)
    if not rows.schema.fields[axis].backward:
        return angles
    values = angles.values.floats
    if values.min() < 0:
        cause = f"negative under a name that says {cells.BACKWARD[axis]}: rename the column"
        raise rows.columns[axis].refusal(int(values.argmin()), cause)
    return replace(angles, unit=-angles.unit)


def _within_the_poles(rows: Rows, lat: Angles) -> Angles:
    """With any latitude that rounding has put just past a pole moved to that pole."""
    degrees = lat.degrees()
    if max(degrees.max(), -degrees.min()) < 90:
        return lat
    near = np.flatnonzero((np.abs(degrees) >= 90) & (np.abs(degrees) <= 90 + FLOAT32_SLIP))
    past = [row for row, angle in zip(near, lat[near].exact(), strict=True) if abs(angle) > HALF_PI]
    if not past:
        return lat
    pole = Exact(HALF_PI.pi / abs(lat.unit.pi)) if lat.unit.pi else HALF_PI / abs(lat.unit.rational)
    floats = lat.values.floats.copy()
    written = lat.values.written
    exact = np.array(floats.tolist() if written is None else written.tolist(), dtype=object)
    exact[past] = [pole * int(np.sign(floats[row])) for row in past]
    floats[past] = np.copysign(float(pole), floats[past])
    rows.account.notes["latitude(s) just past 90 moved to the pole"] += len(past)
    return Angles(Column(floats, exact), lat.unit)


def _check_ranges(rows: Rows, north: Floats, east: Floats) -> None:
    if max(north.max(), -north.min()) > 90 + FLOAT32_SLIP:
        remedy = "correct it, or empty the cell"
        if np.abs(east).max() <= 90 and np.abs(north).max() <= 360:
            remedy = "the columns look swapped, so name them with lat= and lon= (--lat-column, --lon-column)"
        elif np.median(np.abs(north)) > 360:
            remedy = "convert projected coordinates to degrees, or give unit= (--unit)"
        row = int((np.abs(north) > 90 + FLOAT32_SLIP).argmax())
        raise rows.columns["lat"].refusal(row, f"out of range for a latitude, -90 to 90: {remedy}")
    if max(east.max(), -east.min()) > 360:
        cause = "out of range for a longitude, -360 to 360: correct it, or empty the cell"
        raise rows.columns["lon"].refusal(int((np.abs(east) > 360).argmax()), cause)


def coordinates(rows: Rows) -> tuple[Angles, Angles]:
    """Latitudes and longitudes."""
    _join_parts(rows)
    _leave_out_withdrawn(rows)
    rows.parse(PLACES)
    rows.leave_out_stand_ins("lat", "a latitude")
    rows.leave_out_stand_ins("lon", "a longitude")
    _leave_out_unlocated(rows)
    lat, lon = (_signed(rows, axis) for axis in PLACES)
    _check_ranges(rows, lat.degrees(), lon.degrees())
    return _within_the_poles(rows, lat), lon
