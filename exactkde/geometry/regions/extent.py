"""The box of whole cells round some points or a region."""

from __future__ import annotations

import math

import numpy as np

from ...core import arguments
from ...core.errors import InputError
from ...core.exact import to_exact
from ...core.types import Floats, Number
from ..points.observations import Observations
from .region import Region, flat_shape, terms_of
from .shapes import Box

_LARGEST_REGION = math.pi  # steradians: a quarter of the globe


def _snapped(bounds: Floats, step: Number) -> Box:
    """Round rows of (west, south, east, north), across the date line if that is shorter."""
    size = arguments.rational(
        to_exact(repr(step) if isinstance(step, float) else arguments.positive(step, "step")), "step"
    )
    if size <= 0 or (180 / size).denominator != 1:
        raise InputError(f"cells of {float(size):g} degrees do not tile the globe: choose a step that divides 180")
    bounds = bounds[np.argsort(bounds[:, 0])]
    reached = np.maximum.accumulate(bounds[:, 2])
    gaps = np.append(bounds[1:, 0], bounds[0, 0] + 360) - reached
    last = len(gaps) - 1 if gaps[-1] >= gaps.max() else int(gaps.argmax())
    west, east = (bounds[0, 0], reached[-1]) if last == len(gaps) - 1 else (bounds[last + 1, 0], reached[last] + 360)
    lows = [math.floor(value / float(size) + 1e-9) * size for value in (bounds[:, 1].min() + 90, west + 180)]
    highs = [math.ceil(value / float(size) - 1e-9) * size for value in (bounds[:, 3].max() + 90, east + 180)]
    lon = (lows[1] - 180, highs[1] - 180) if highs[1] - lows[1] < 360 else (-180, 180)
    return Box(lat=(lows[0] - 90, min(highs[0], 180) - 90), lon=lon)


def box_round(region: Region, step: Number) -> Box:
    """The cells of `step` degrees, counted from 90 S and 180 W, that cover a region."""
    import shapely

    shape = flat_shape(terms_of(region))
    if shape.is_empty:
        raise InputError("the region is empty: give one with an area")
    return _snapped(shapely.bounds(shapely.get_parts(shape)), step)


def regional_extent(data: Observations, step: Number) -> Box | None:
    """The cells that cover the points, if they lie in one region of the globe. A cell holds its lower edges."""
    lat = data.angles[0].degrees()
    lon = (data.angles[1].degrees() + 180) % 360 - 180
    box = _snapped(np.stack([lon, lat, lon + 1e-7, lat + 1e-7], axis=1), step)
    return box if box.area < _LARGEST_REGION else None
