"""How many times each row was observed."""

from __future__ import annotations

import numpy as np

from ...core.column import Column, to_column
from ...core.errors import InputError, shown
from ...core.exact import to_exact
from ...core.types import Integers, Mask, Numbers

MOST = 2**53  # observations in all: float64 holds every whole number below it


def not_counts(column: Column) -> Mask:
    """Which values are anything but a whole number of 0 or more."""
    floats = column.floats
    wrong: Mask = (floats < 0) | (floats != np.floor(floats))
    if column.written is not None:  # 3.0000000000000000001 rounds to a whole float
        pairs = list(zip(column.written.tolist(), floats.tolist(), strict=True))
        inexact = {pair for pair in set(pairs) if pair[1] < MOST and to_exact(pair[0]) != to_exact(pair[1])}
        wrong |= np.array([pair in inexact for pair in pairs], dtype=bool)
    return wrong


def to_counts(values: Numbers | Column) -> Integers:
    """A checked, private copy of some counts."""
    column = to_column(values, "counts")
    wrong = np.flatnonzero(not_counts(column))
    if len(wrong):
        raise InputError(
            f"counts[{wrong[0]}] is {shown(column[wrong[:1]].exact()[0])}, but a count is a whole number of 0 or more: "
            "give shares and sizes as weights="
        )
    if np.minimum(column.floats, MOST).sum() >= MOST:
        raise InputError("the counts add up to 2**53 or more: give sizes as weights=")
    counts = column.floats.astype(np.int64)
    counts.flags.writeable = False
    return counts
