"""Which rows of the data are independent."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.types import Integers
from ..geometry.points.observations import Observations
from .bursts import with_bursts_tied
from .rounding import find_rounding


class Sample(NamedTuple):
    """`units` has a label for each row, from 0 up. Rows that stand or fall together share one."""

    units: Integers


def sample_of(data: Observations) -> Sample:
    """A burst is one unit, and so are equal rows that rounding does not explain."""
    tied = with_bursts_tied(data)
    rounding = find_rounding(tied)
    if rounding is None:
        return Sample(tied.distinct.place_of)
    labels = len(data) + np.arange(len(data))
    labels[tied.weights > 0] = rounding.groups
    return Sample(np.unique(labels, return_inverse=True)[1])
