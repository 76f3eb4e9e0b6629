"""The density at the pixels of a map."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.types import Floats
from ..densities.density import Density
from .views import View

_PIXELS = 1500
_FEWEST_PIXELS = 400
_PIXELS_AN_INCH = 200


class Field(NamedTuple):
    """The pixels' `x` and `y`, and the `density` in each, per steradian."""

    x: Floats
    y: Floats
    density: Floats


def is_sharp(density: Density, view: View) -> bool:
    """Whether the finest detail is no larger than the dot that marks a point, which would then hide it."""
    return density.finest < 3 * view.width / _PIXELS


def _between(table: Floats, rows: Floats, columns: Floats) -> Floats:
    """Linear interpolation. SciPy's takes longer to load than a small map takes to compute."""
    padded = np.pad(table, (0, 1), mode="edge")
    down, top = np.modf(np.clip(rows, 0, table.shape[0] - 1))
    along, left = np.modf(np.clip(columns, 0, table.shape[1] - 1))
    width = padded.shape[1]
    corner = (top * width + left).astype(np.int64)
    upper = (1 - along) * padded.take(corner) + along * padded.take(corner + 1)
    lower = (1 - along) * padded.take(corner + width) + along * padded.take(corner + width + 1)
    return np.asarray((1 - down) * upper + down * lower)


def _cell_means(density: Density, locations: Floats, pixel: float) -> Floats:
    """The mean density in cells of a pixel's size, interpolated to the locations. No narrow peak falls between them."""
    step = math.pi / math.ceil(math.pi / pixel)
    middle = locations[len(locations) // 2, 1]
    places = np.stack([locations[:, 0], (locations[:, 1] - middle + math.pi) % math.tau - math.pi]) / step - 0.5
    firsts = np.floor(places.min(axis=1))
    lasts = np.ceil(places.max(axis=1))
    rows = np.arange(max(firsts[0], 0), min(lasts[0] + 1, round(math.pi / step)))
    count = int(lasts[1] - firsts[1]) + 1
    if len(rows) * count > 4 * _PIXELS**2:  # round a pole, cells are slivers
        return density.rough.at(locations)
    theta = (rows + 0.5) * step
    masses = density.rough.in_cells(theta, middle + (firsts[1] + 0.5) * step, step, count)
    means = masses / (2 * step * math.sin(step / 2) * np.sin(theta)[:, None])
    return _between(means, places[0] - rows[0], places[1] - firsts[1])


def field_of(density: Density, view: View, inches: float) -> Field:
    """For a map that is so many `inches` wide."""
    left, bottom = view.outline.min(axis=0)
    right, top = view.outline.max(axis=0)
    longer_side = inches * max(view.aspect, 1)
    pixel = view.width / np.clip(round(_PIXELS_AN_INCH * longer_side), _FEWEST_PIXELS, _PIXELS)
    x = np.arange(left, right + pixel, pixel)
    y = np.arange(bottom, top + pixel, pixel)
    locations = view.projection.inverse(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    values = _cell_means(density, locations, pixel) if density.finest < 10 * pixel else density.rough.at(locations)
    return Field(x, y, values.reshape(len(y), len(x)))
