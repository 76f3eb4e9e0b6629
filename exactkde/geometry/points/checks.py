"""What columns must be like to make points."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.column import Column, to_column
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, HALF_PI
from ...core.types import Numbers
from ..spaces.angles import Angles
from ..spaces.space import Space
from .counts import to_counts
from .observations import Observations


def checked(
    space: Space,
    angles: dict[str, Angles],
    weights: Numbers | Column | None,
    counts: Numbers | Column | None = None,
    **rest: Any,
) -> Observations:
    """The record of named columns, which must be of one length and have some weight. Rows that count 0 are left out."""
    given = None if weights is None else to_column(weights, "weights")
    repeats = None if counts is None else to_counts(counts)
    columns = {**angles, "weights": given, "counts": repeats}
    lengths = {name: len(column) for name, column in columns.items() if column is not None}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"the columns have unequal lengths ({listed}): give one value per point")
    if not max(lengths.values()):
        raise InputError("the data are empty: give at least one point")
    if given is not None:
        for row in np.flatnonzero(np.signbit(given.floats)):  # -1e-400 rounds to -0.0, and -0.0 is not negative
            if given[row : row + 1].exact()[0].sign() < 0:
                raise InputError(f"weights[{row}] is negative: give weights of 0 or more")
    data = Observations(space, tuple(angles.values()), given, counts=repeats, **rest)
    if repeats is not None and not repeats.all():
        if not repeats.any():
            raise InputError("the counts are all zero: give at least one positive count")
        data = replace(data.take(np.flatnonzero(repeats)), counted=repeats > 0)
    if data.given_weights is not None and data.given_weights.floats.max() < 1e-300:
        raise InputError("the weights are all zero: give at least one positive weight")
    return data


def check_latitudes(latitudes: Angles, complaint: str) -> None:
    """Refuse any past a pole. The complaint has places for its row and its value."""
    degrees = latitudes.degrees()
    if not len(degrees) or max(degrees.max(), -degrees.min()) < 90 - 1e-9:
        return
    # Floats in degrees are exact. Anything else may be past the pole by less than a rounding.
    binary = latitudes.unit == DEGREE and latitudes.values.written is None
    for row in np.flatnonzero(np.abs(degrees) > (90 if binary else 90 - 1e-9)):
        suspect = latitudes[row : row + 1]
        if abs(suspect.exact()[0]) > HALF_PI:
            raise InputError(complaint.format(row, shown(suspect.values.exact()[0])))
