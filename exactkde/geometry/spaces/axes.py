"""Axes: lines through the centre, which have two ends and no direction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.column import Column
from ...core.exact import Exact
from ...core.types import Floats, Mask, Rows
from .angles import Angles


@dataclass(frozen=True, eq=False)
class _Moved:
    """The `written` of a column whose marked rows are sign * value + shift, worked out only when they are asked for."""

    column: Column
    marked: Mask
    sign: int
    shift: Exact

    def __getitem__(self, rows: Rows) -> _Moved:
        return _Moved(self.column[rows], self.marked[rows], self.sign, self.shift)

    def tolist(self) -> list[Exact]:
        pairs = zip(self.column.exact(), self.marked.tolist(), strict=True)
        return [value * self.sign + self.shift if marked else value for value, marked in pairs]


def opposite(angles: Angles, marked: Mask, sign: int, turn: Exact) -> Angles:
    """The same angles, but for the marked ones, which become exactly sign * angle + turn."""
    # value' * unit + offset = sign * (value * unit + offset) + turn, and a unit that holds pi comes with such offsets.
    radians = angles.offset * (sign - 1) + turn
    unit = angles.unit
    shift = Exact(radians.pi / unit.pi) if unit.pi else radians / unit.rational
    floats = np.where(marked, sign * angles.values.floats + float(shift), angles.values.floats)
    return Angles(Column(floats, _Moved(angles.values, marked, sign, shift)), unit, angles.offset)


def folded(locations: Floats) -> Floats:
    """The end of each axis that lies in the first half turn, or in the lower hemisphere."""
    around = locations[:, -1] % math.tau
    flipped = (around >= math.pi - 1e-12) & (around < math.tau - 1e-12)
    if locations.shape[1] == 1:
        return np.maximum(np.where(around >= math.tau - 1e-12, 0, around - math.pi * flipped), 0)[:, None]
    theta = locations[:, 0]
    flipped = np.where(np.abs(theta - math.pi / 2) < 1e-12, flipped, theta < math.pi / 2)
    return np.stack([np.where(flipped, math.pi - theta, theta), (around + math.pi * flipped) % math.tau], axis=1)
