"""Grids as NetCDF 3, by the CF conventions."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.limits import check_limit
from ...core.types import Array, Floats
from ...core.version import __version__
from ...estimator.products.grid import Grid, attributes_of, axes_of, coordinates_of, space_of

_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": np.float64(6378137),
    "inverse_flattening": np.float64(298.257223563),
    "longitude_of_prime_meridian": np.float64(0),
    # CF takes these four names together or not at all.
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "WGS_1984",
    "reference_ellipsoid_name": "WGS 84",
    "prime_meridian_name": "Greenwich",
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}


class _Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: Array
    attributes: dict[str, Any]


def edges_of(centres: Floats, step: float) -> Floats:
    """The edges of the cells round some centres, one more than those."""
    edges: Floats = centres[0] + step * (np.arange(len(centres) + 1) - 0.5)
    return np.round(edges, 10 if step > 1e-6 else 13)  # a grid's centres are good to 11 decimals, or to 13


def _coordinates(grid: Grid[Array]) -> dict[str, _Variable]:
    variables = {
        name: _Variable((along,), values, dict(own)) for name, (along, values, own) in coordinates_of(grid).items()
    }
    if space_of(grid).is_earth:
        variables["crs"] = _Variable((), np.zeros(()), {"long_name": "coordinate reference system"} | _WGS84)
    else:
        for variable in variables.values():
            variable.attributes.pop("axis", None)  # CF readers take X and Y in degrees for places on the Earth
    return variables


def _bounds(name: str, axis: _Variable, step: float) -> _Variable:
    edges = edges_of(axis.values, step)  # neighbours must share an edge to the last bit
    # Unless something names it as a coordinate, xarray takes it for a second array of data, and open_dataarray fails.
    # Under CF only a variable with both its dimensions may do so, which leaves itself.
    pairs = np.stack([edges[:-1], edges[1:]], axis=1)
    return _Variable(
        (name, "bounds"), pairs, {"coordinates": f"{name}_bounds", "long_name": axis.attributes["long_name"]}
    )


def _variables(grid: Grid[Array]) -> dict[str, _Variable]:
    axes = axes_of(grid)
    variables = _coordinates(grid)
    notes: dict[str, Any] = attributes_of(grid)
    auxiliary = [name for name in variables if name not in axes]
    if auxiliary:
        notes["coordinates"] = " ".join(auxiliary)
    if "crs" in variables:
        notes["grid_mapping"] = "crs"
    if grid.quantity == "probability":
        notes["cell_methods"] = " ".join(f"{name}:" for name in axes) + " sum"
        for name in axes:
            variables[name].attributes["bounds"] = f"{name}_bounds"
            variables[f"{name}_bounds"] = _bounds(name, variables[name], grid.step)
    if not grid.inside.all():
        notes["_FillValue"] = np.float64("nan")
    return variables | {grid.quantity: _Variable(tuple(axes), np.where(grid.inside, grid.values, np.nan), notes)}


def write_netcdf(grid: Grid[Array], path: Path) -> None:
    """One variable of data, named for the grid's quantity."""
    from scipy.io import netcdf_file

    check_limit("the grid's size for NetCDF", grid.values.size, 2**28 - 1, "use a larger step, or a box")
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions = "CF-1.8"
        file.title = f"Kernel density estimate on the {space_of(grid).name}"
        file.source = "exactkde"
        file.history = f"Written by exactkde {__version__}"  # with no date, so that one grid always gives one file
        for name, (dimensions, values, attributes) in _variables(grid).items():
            for dimension, length in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            variable = file.createVariable(name, "d", dimensions)
            variable.data[...] = values
            for key, note in attributes.items():
                setattr(variable, key, note)
