"""Densities at regular nodes, and probabilities of regular cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..core import arguments
from ..core.errors import InputError, import_extra, shown
from ..core.limits import MAX_GRID_VALUES, check_limit
from ..core.types import Floats, Number
from ..geometry.shapes import Box
from .estimate import Estimate

if TYPE_CHECKING:
    from xarray import DataArray

AXIS_UNITS = {"lat": "degrees_north", "lon": "degrees_east", "degrees": "degree"}


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """`values` of a `quantity`, "density" or "probability", at coordinates `step` degrees apart.

    On the sphere, ``values[i, j]`` belongs to ``lat[i]`` and ``lon[j]``, which both increase. On the
    circle, ``values[i]`` belongs to ``degrees[i]``. A cell's coordinates are those of its centre.
    """

    values: Floats
    quantity: str
    step: float
    _axes: dict[str, Floats]

    def _axis(self, name: str) -> Floats:
        if name not in self._axes:
            raise AttributeError(f"this grid has no {name}: use {' and '.join(self._axes)}")
        return self._axes[name]

    @property
    def lat(self) -> Floats:
        """Latitudes in degrees."""
        return self._axis("lat")

    @property
    def lon(self) -> Floats:
        """Longitudes in degrees."""
        return self._axis("lon")

    @property
    def degrees(self) -> Floats:
        """Angles on the circle, in degrees."""
        return self._axis("degrees")

    @property
    def radians(self) -> Floats:
        """Angles on the circle, in radians."""
        return np.radians(self.degrees)

    @property
    def units(self) -> str:
        """The units of `values`, as the CF conventions spell them."""
        return "1" if self.quantity == "probability" else "sr-1" if "lat" in self._axes else "rad-1"

    def to_xarray(self) -> DataArray:
        """The grid as an `xarray.DataArray`. Needs the xarray extra.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.earthquake_week(), s=1).cells(step=10).to_xarray().dims
        ('lat', 'lon')
        """
        coords = [(name, axis, {"units": AXIS_UNITS[name]}) for name, axis in self._axes.items()]
        xarray = import_extra("xarray", "xarray")
        return xarray.DataArray(self.values, coords=coords, name=self.quantity, attrs={"units": self.units})

    def __repr__(self) -> str:
        sizes = " x ".join(f"{len(axis)} {name}" for name, axis in self._axes.items())
        return f"Grid({self.quantity}, {sizes}, step={self.step:g})"


def axes_of(grid: Grid) -> dict[str, Floats]:
    """A grid's coordinates by name, in the order of its values' axes."""
    return grid._axes  # noqa: SLF001


def _count(length: float, step: float, cells: bool) -> int:
    """How many cells or nodes fit. A step that divides the length but for rounding does divide it."""
    steps = length / step
    divides = abs(steps - round(steps)) < 1e-13 * (steps + 360 / step)
    if cells and not (divides and round(steps)):
        raise InputError(f"cells of {step:g} degrees do not tile {length:g} degrees: choose a step that divides it")
    return (round(steps) if divides else math.floor(steps)) + (not cells and not (divides and length == 360))


def _coordinates(first: float, step: float, count: int, cells: bool) -> Floats:
    return np.round(first + step * (np.arange(count) + cells / 2), 13 - 2 * (step > 1e-6))


def _evaluate(estimate: Estimate, cells: bool, theta: Floats, first: float, width: float, count: int) -> Floats:
    density = estimate.density
    values = (density.in_cells if cells else density.on_grid)(theta, first, width, count)
    if cells:  # a forecast takes their logarithms, where nodes are only drawn or summed
        row, column = np.unravel_index(values.argmin(), values.shape)
        faintest = np.array([[theta[row], (first + column * width) % math.tau]])
        estimate.warn_if_cut(faintest[:, -estimate.smoothing.dimension :])
    return values


def circle_grid(estimate: Estimate, step: Number, cells: bool) -> Grid:
    """Nodes or cells round the circle."""
    step = float(arguments.positive(step, "step"))
    check_limit("the grid's size", 360 / step, MAX_GRID_VALUES, "use a larger step")
    count, width = _count(360, step, cells), math.radians(step)
    (values,) = _evaluate(estimate, cells, np.array([math.pi / 2]), cells * width / 2 - math.pi, width, count)
    axes = {"degrees": _coordinates(-180, step, count, cells)}
    return Grid(values, "probability" if cells else "density", step, axes)


def sphere_grid(estimate: Estimate, step: Number, box: Box | None, cells: bool) -> Grid:
    """Nodes or cells over the globe or a box."""
    step = float(arguments.positive(step, "step"))
    if box is not None and not isinstance(box, Box):
        raise InputError(f"box is {shown(box)}: give a Box")
    (south, north), (west, east) = ((-90, 90), (-180, 180)) if box is None else (box.lat, box.lon)
    size = ((north - south) / step + 1) * ((east - west) / step + 1)
    check_limit("the grid's size", size, MAX_GRID_VALUES, "use a larger step, or a smaller box")
    rows, columns = _count(north - south, step, cells), _count(east - west, step, cells)
    width = math.radians(step)
    theta = np.clip(math.radians(90 - south) - width * (np.arange(rows) + cells / 2), 0, math.pi)
    values = _evaluate(estimate, cells, theta, math.radians(west) + cells * width / 2, width, columns)
    axes = {"lat": _coordinates(south, step, rows, cells), "lon": _coordinates(west, step, columns, cells)}
    return Grid(values, "probability" if cells else "density", step, axes)
