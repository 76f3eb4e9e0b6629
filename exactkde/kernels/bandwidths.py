"""Bandwidths as they were given: one for all the points, one for each, or from each point's neighbours."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from ..core import arguments
from ..core.column import Column, to_array, to_column
from ..core.errors import InputError, warn
from ..core.exact import ONE, Exact
from ..core.types import Number, Numbers
from ..geometry.points.observations import Observations
from ..geometry.spaces.angles import KILOMETRE, Angles


def given_bandwidth(bandwidth: Numbers | None, bandwidth_km: Numbers | None) -> Exact | Angles | None:
    """The exact h of whichever was given, or one for each point. A kilometre is 1/6371 radian."""
    if bandwidth is not None and bandwidth_km is not None:
        raise InputError("bandwidth and bandwidth_km say the same thing: give only one of them")
    name, value, unit = (
        ("bandwidth", bandwidth, ONE) if bandwidth_km is None else ("bandwidth_km", bandwidth_km, KILOMETRE)
    )
    if value is None:
        return None
    h: Exact | Angles
    if isinstance(value, Column) or to_array(value, name).ndim:
        h = Angles(to_column(value, name), unit)
        if not len(h):
            raise InputError(f"{name} is empty: give one number, or one for each point")
        if h.values.floats.min() <= 0:
            row = int(h.values.floats.argmin())
            raise InputError(f"{name}[{row}] is {h.values.floats[row]:g}, but must be positive: give a number above 0")
        usual = float(np.median(h.floats()))
    else:
        h = arguments.positive(cast(Number, value), name) * unit
        usual = float(h)
    if usual > 2 * math.tau and bandwidth_km is None:
        warn(f"a bandwidth of {usual:g} radians is all but uniform: for km, use bandwidth_km= (--bandwidth-km)")
    return h


def own_bandwidths(data: Observations, floor: Angles | float, neighbors: int | None) -> Angles:
    """Each row's h: `floor`, or if it is larger the angle to its neighbour of this rank, as a float."""
    count = len(data) // data.rows_each
    if isinstance(floor, Angles) and data.counted is not None and len(floor) == len(data.counted):
        floor = floor[np.flatnonzero(data.counted)]
    if isinstance(floor, Angles) and len(floor) != count:
        raise InputError(
            f"there are {len(floor):,} bandwidths for {count:,} points: give one number, or one for each point"
        )
    if isinstance(floor, Angles) and count < len(data):
        floor = floor[np.arange(len(data)) // data.rows_each]
    if neighbors is None:
        return cast(Angles, floor)
    from ..geometry.points.neighbors import row_spacings  # loads Numba

    distances = row_spacings(data.distinct, data.locations(), min(neighbors, len(data)))
    if np.isinf(distances).any():
        raise InputError(
            f"neighbors is {neighbors:,}, but the points are at fewer than {neighbors + 1:,} distinct places: use "
            "fewer neighbors if you can, or give only a bandwidth"
        )
    # The same for both ends of an axis, to the last bit.
    distances = np.repeat(distances[:: data.rows_each], data.rows_each)
    return Angles(Column(np.maximum(distances, floor.floats() if isinstance(floor, Angles) else floor)), ONE)
