"""Densities at regular nodes, and probabilities of regular cells."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np

from ...core import arguments
from ...core.column import Column, shaped
from ...core.errors import InputError, import_extra, shown
from ...core.exact import DEGREE, PI, ZERO, Exact, to_exact
from ...core.limits import MAX_GRID_VALUES, check_limit, check_memory
from ...core.plan import Job
from ...core.types import Array, Floats, Mask, Number, Objects, Workers
from ...densities.density import SMALLER_GRID
from ...geometry.points.points import Points, SpherePoints, points_at
from ...geometry.regions.region import Region
from ...geometry.regions.shapes import Box, Rectangle, rectangle_of
from ...geometry.spaces.angles import Angles, Span
from ...geometry.spaces.clock import clock_text
from ...geometry.spaces.frames import EARTH, UNSTATED_SKY, Frame
from ...geometry.spaces.space import SPHERE, Space
from ..estimate import Accuracy, Estimate

if TYPE_CHECKING:
    from xarray import DataArray

V_co = TypeVar("V_co", bound=Array, covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Generic[V_co]):
    """`values` of a `quantity`, "density" or "probability", at coordinates `step` degrees apart.

    On the sphere, ``values[i, j]`` belongs to ``lat[i]`` and ``lon[j]``, which both increase. On the
    circle, ``values[i]`` belongs to ``degrees[i]``. A cell's coordinates are those of its centre. With
    `digits=`, the values are `Certified`.
    """

    values: V_co
    quantity: str
    step: float
    _axes: dict[str, Floats]
    _space: Space = SPHERE
    _inside: Mask | None = None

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
    def inside(self) -> Mask:
        """Which values count: all, unless the cells are those of a region. An export leaves out the others."""
        return np.broadcast_to(True, self.values.shape) if self._inside is None else self._inside

    @property
    def points(self) -> Points:
        """The nodes, or the cells' centres, in the order of ``values.ravel()`` and in the data's own unit."""
        return points_at(nodes_of(self), replace(self._space, dimension=len(self._axes), axial=False))

    @property
    def times(self) -> list[str]:
        """Those as "HH:MM", if the circle is a day."""
        return [clock_text(12 + angle / 15) for angle in self.degrees.tolist()]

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
        xarray = import_extra("xarray", "xarray")
        return xarray.DataArray(
            self.values if self.inside.all() else np.where(self.inside, self.values, np.nan),
            coordinates_of(self),
            list(self._axes),
            self.quantity,
            attributes_of(self),
        )

    def __repr__(self) -> str:
        sizes = " x ".join(f"{len(axis)} {name}" for name, axis in self._axes.items())
        return f"Grid({self.quantity}, {sizes}, step={self.step:g})"


def axes_of(grid: Grid[Array]) -> dict[str, Floats]:
    """A grid's coordinates by name, in the order of its values' axes."""
    return grid._axes  # noqa: SLF001


def space_of(grid: Grid[Array]) -> Space:
    """That of the fit that a grid was made from."""
    return grid._space  # noqa: SLF001


def nodes_of(grid: Grid[Array]) -> Floats:
    """A row of angles for each value."""
    *lat, around = axes_of(grid).values()
    mesh = np.meshgrid(*(90 - each for each in lat), around % 360, indexing="ij")
    return np.radians(np.stack(mesh, axis=-1).reshape(-1, len(mesh)))


def within(cells: Grid[Array], region: Region) -> Grid[Array]:
    """Only the cells whose centres lie in a region."""
    lat, lon = np.meshgrid(cells.lat, cells.lon, indexing="ij")
    inside = region.contains(SpherePoints(lat=lat.ravel(), lon=lon.ravel())).reshape(lat.shape)
    if not inside.any():
        raise InputError(f"no cell of {cells.step:g} degrees has its centre in the region: use a smaller step")
    return replace(cells, values=np.where(inside, cells.values, 0), _inside=inside)


def _axis_attributes(frame: Frame) -> dict[str, dict[str, str]]:
    """As the CF conventions describe them. Their latitude and longitude are the Earth's alone."""
    lat = {"units": "degree", "long_name": frame.latitude, "axis": "Y"}
    lon = {"units": "degree", "long_name": frame.longitude, "axis": "X"}
    if frame == EARTH:
        lat |= {"units": "degrees_north", "standard_name": "latitude"}
        lon |= {"units": "degrees_east", "standard_name": "longitude"}
    return {"lat": lat, "lon": lon, "degrees": {"units": "degree", "long_name": "angle"}}


def coordinates_of(grid: Grid[Array]) -> dict[str, tuple[str, Floats, dict[str, str]]]:
    """Each coordinate's axis, values and attributes. On the circle, one in the data's own unit comes last."""
    attributes = _axis_attributes(space_of(grid).frame)
    coordinates = {name: (name, axis, attributes[name]) for name, axis in axes_of(grid).items()}
    scale = space_of(grid).scale
    if scale.column and "degrees" in coordinates:
        own = np.round(scale.values(Angles(Column(grid.degrees.copy()), DEGREE)), 12)
        coordinates[scale.column] = "degrees", own, {"long_name": str(scale)}
    return coordinates


def attributes_of(grid: Grid[Array]) -> dict[str, str]:
    """What the CF conventions say of the values."""
    name = "probability of the cell" if grid.quantity == "probability" else "probability density"
    attributes = {"units": grid.units, "long_name": name}
    frame = space_of(grid).frame
    if frame not in (EARTH, UNSTATED_SKY):
        attributes["frame"] = frame.name
    return attributes


def _count(length: float, step: float, cells: bool) -> int:
    """How many cells or nodes fit. A step that divides the length but for rounding does divide it."""
    steps = length / step
    divides = abs(steps - round(steps)) < 1e-13 * (steps + 360 / step)
    if cells and not (divides and round(steps)):
        raise InputError(f"cells of {step:g} degrees do not tile {length:g} degrees: choose a step that divides it")
    return (round(steps) if divides else math.floor(steps)) + (not cells and not (divides and length == 360))


def _coordinates(first: float, step: float, count: int, cells: bool) -> Floats:
    return np.round(first + step * (np.arange(count) + cells / 2), 13 - 2 * (step > 1e-6))


def _floats(
    estimate: Estimate, cells: bool, theta: Floats, first: float, width: float, count: int, executor: Workers | None
) -> Floats:
    density = estimate.density
    values = (density.in_cells if cells else density.on_grid)(theta, first, width, count, executor)
    if cells:  # a forecast takes their logarithms, where nodes are only drawn or summed
        row, column = np.unravel_index(values.argmin(), values.shape)
        faintest = np.array([[theta[row], (first + column * width) % math.tau]])
        estimate.warn_if_cut(faintest[:, -estimate.smoothing.dimension :])
    return values


def _exact_axis(span: Span, step: Number, count: int, cells: bool) -> list[Any]:
    """The nodes or cells from a span's start. A float like 0.1, which divides it but for rounding, is taken to."""
    width = to_exact(step) * DEGREE
    steps = round(span.area / float(width))
    is_rounded = isinstance(step, float) and to_exact(step) != to_exact(repr(float(step)))
    if is_rounded and steps and abs(span.area - steps * float(width)) < 1e-15 * math.tau:
        width = span.width / steps
    starts = [span.start + width * index for index in range(count)]
    return [Span(start, width) for start in starts] if cells else starts


def _from_north(row: Span | Exact) -> Span | Exact:
    """Colatitudes, for a row that is measured from the south pole. The last may be cut off at the north pole."""
    if isinstance(row, Span):
        north = _from_north(row.end)
        return Span(cast(Exact, north), PI - row.start - cast(Exact, north))
    return PI - row if (PI - row).sign() > 0 else ZERO


def _proved(
    estimate: Estimate, floats: Floats, step: Number, shape: Rectangle, cells: bool, accuracy: Accuracy
) -> Objects:
    digits = arguments.digit_count(cast(int, accuracy.digits))
    check_memory(f"{floats.size:,} certified values", floats.size * (1000 + 3 * digits), SMALLER_GRID)
    height, width = floats.shape
    from_south = Span(PI - shape.theta.end, shape.theta.width)
    rows = _exact_axis(from_south, step, height, cells) if estimate.smoothing.dimension == 2 else []
    rows = list(map(_from_north, rows))
    prove = estimate.prover.cells if cells else estimate.prover.grid
    values = prove(rows, _exact_axis(shape.phi, step, width, cells), Job(digits, floats.ravel(), accuracy.executor))
    return cast(Objects, shaped(values, floats.shape))


def make_grid(estimate: Estimate, step: Number, box: Box | None, cells: bool, accuracy: Accuracy) -> Grid[Array]:
    """Nodes or cells round the circle, or over the globe or a box."""
    degrees = float(arguments.positive(step, "step"))
    sphere = estimate.smoothing.dimension == 2
    if box is None:
        lat, lon = estimate.space.extent
        box = Box(lat=lat, lon=lon)
    if not isinstance(box, Box):
        raise InputError(f"box is {shown(box)}: give a Box")
    south, north = box.lat
    west, east = box.lon
    size = ((north - south) / degrees * sphere + 1) * ((east - west) / degrees + 1)
    check_limit("the grid's size", size, MAX_GRID_VALUES, SMALLER_GRID)
    width = math.radians(degrees)
    columns = _count(east - west, degrees, cells)
    columns -= not sphere and not cells and west + (columns - 1) * degrees > 180 - 1e-9  # for axes, 180 is 0 again
    theta = np.array([math.pi / 2])
    axes = {"degrees": _coordinates(west, degrees, columns, cells)}
    if sphere:
        rows = _count(north - south, degrees, cells)
        theta = np.clip(math.radians(90 - south) - width * (np.arange(rows) + cells / 2), 0, math.pi)
        axes = {"lat": _coordinates(south, degrees, rows, cells), "lon": axes["degrees"]}
    values: Array = _floats(
        estimate, cells, theta, math.radians(west) + cells * width / 2, width, columns, accuracy.executor
    )
    if accuracy.digits is not None:
        values = _proved(estimate, values, step, rectangle_of(box), cells, accuracy)
    return Grid(values if sphere else values[0], "probability" if cells else "density", degrees, axes, estimate.space)
