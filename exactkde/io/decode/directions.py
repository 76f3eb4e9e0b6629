"""Rows as directions on the circle, and as planes, lines and directions in space."""

from __future__ import annotations

import numpy as np

from ...core.column import Column
from ...core.errors import InputError, shown
from ...core.exact import Exact
from ...core.types import Floats
from ...geometry.spaces.angles import Angles
from ..schema.record import part_role
from ..text import cells
from .rows import Rows


def directions(rows: Rows) -> Angles:
    """The points in the role "angle"."""
    rows.parse(["angle"])
    rows.leave_out_stand_ins("angle", "a direction")
    calm = rows.numbers["angle"].floats == 0
    if "speed" in rows.columns and calm.any():
        calm[calm] = rows.columns["speed"].take(np.flatnonzero(calm)).floats_or_nan() == 0
        rows.leave_out_placeholders(calm, "of calm, with direction 0 and speed 0,")
    angles = rows.angles("angle")
    beyond = np.abs(angles.degrees()) > 720
    if beyond.any():
        rows.caution(
            int(beyond.sum()),
            f"angle(s) exceed two turns, first at {rows.columns['angle'].where(int(beyond.argmax()))}, and were "
            "wrapped: if they mark missing data, filter them out with where= (--where)",
        )
    return angles


def _sides(rows: Rows, down: str) -> Floats | None:
    """The azimuth in degrees of the quadrant to which each row dips or plunges, or NaN. None if no column gives any."""
    column = rows.columns.get(part_role(down, "quadrant"))
    if column is None and rows.schema.fields[down].spelling != cells.QUADRANT:
        return None
    texts, codes = (column or rows.columns[down]).distinct()
    points = texts if column else [cells.slope(text)[1] for text in texts]
    azimuths = [float(cells.direction(point)) if cells.is_compass_point(point) else np.nan for point in points]
    return np.asarray(np.array(azimuths)[codes])


def _turned_to_sides(rows: Rows, around: str, down: str) -> Angles:
    """The azimuths, each turned half round if its quadrant says that the other end was given."""
    angles = rows.angles(around)
    sides = _sides(rows, down)
    if sides is None:
        return angles
    downhill = angles.degrees() + (90 if around == "strike" else 0)
    agreement = np.cos(np.radians(downhill - sides))
    matters = rows.angles(down).degrees() % 90 != 0  # level or upright, both ends give one axis
    wrong = matters & (agreement < 1e-9 if around == "dip_direction" else np.abs(agreement) < 1e-9)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"{rows.columns[down].where(row)}: its quadrant does not fit the {around.replace('_', ' ')} "
            f"{shown(rows.columns[around].array[row].as_py())}: correct one of them"
        )
    unsided = int(np.sum(matters & np.isnan(sides)))
    if unsided and around == "strike":
        rows.caution(unsided, "plane(s) have no quadrant, and were taken to dip to the right of their strike")
    turned = matters & (agreement < 0)
    unit = angles.unit
    half_turn = Exact(1 / unit.pi) if unit.pi else Exact(pi=1 / unit.rational)
    exact = np.empty(len(angles), dtype=object)
    exact[:] = [value + half_turn if turn else value for value, turn in zip(angles.values.exact(), turned, strict=True)]
    return Angles(Column(np.array(list(map(float, exact))), exact), unit)


def orientations(rows: Rows) -> tuple[Angles, Angles]:
    """The azimuths and the slopes of one of ORIENTATIONS."""
    around, down = rows.schema.roles
    rows.parse([around, down])
    for role in (around, down):
        rows.leave_out_stand_ins(role, f"the {role.replace('_', ' ')}")
    slopes = rows.angles(down)
    wrong = (slopes.degrees() > 90) | (slopes.degrees() < (0 if down == "dip" else -90))
    if wrong.any():
        raise rows.columns[down].refusal(
            int(wrong.argmax()), f"out of range for a {down}: correct it, or empty the cell"
        )
    return _turned_to_sides(rows, around, down), slopes
