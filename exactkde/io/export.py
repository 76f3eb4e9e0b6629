"""Grids as NetCDF, CSV or a CSEP gridded forecast."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from ..core import arguments
from ..core.column import to_column
from ..core.errors import InputError, shown
from ..core.limits import check_limit
from ..core.progress import track
from ..core.types import Array, FilePath, Floats, Number, Numbers, Pair
from ..estimator.grid import Grid, attributes_of, axes_of, coordinates_of
from .output import atomic

SUFFIXES = (".nc", ".csv", ".dat")
_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": np.float64(6378137),
    "inverse_flattening": np.float64(298.257223563),
    "geographic_crs_name": "WGS 84",
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}
_MAGNITUDES = np.round(5.95 + 0.1 * np.arange(31), 2)  # CSEP's global bins


def export(
    grid: Grid[Array],
    path: FilePath,
    *,
    rate: Number | None = None,
    b_value: Number | None = None,
    magnitudes: Numbers | None = None,
    depth: Pair = (0, 70),
) -> None:
    """Write a grid as NetCDF (.nc), CSV (.csv) or a CSEP forecast (.dat). An interrupted write changes nothing.

    A certified grid is written as CSV, with every digit. A forecast is made from `cells`.
    `rate` is the number of events expected on the whole globe in the
    forecast's period, at or above the first magnitude. `b_value` shares them between `magnitudes` by the
    Gutenberg-Richter law: lower bin edges, 5.95 to 8.95 by default, the last open-ended. `depth` is in km.

    >>> import exactkde as ek, pathlib, tempfile
    >>> cells = ek.fit(ek.datasets.seattle_rain(), s=2).cells(step=180)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(cells, pathlib.Path(folder, "halves.csv"))
    ...     print(pathlib.Path(folder, "halves.csv").read_text()[:33])
    degrees,probability,day
    -90.0,0.5
    """
    if not isinstance(grid, Grid):
        raise InputError(f"{shown(grid)} is not a grid: export kde.grid() or kde.cells(), or use save for a fit")
    suffix = arguments.choice(Path(str(path)).suffix.lower(), "the file's ending", SUFFIXES)
    if suffix != ".csv" and grid.values.dtype == object:
        raise InputError(f"a {suffix} file holds floats, which would lose the proved digits: end the name in .csv")
    if suffix != ".dat" and not (rate is None and b_value is None and magnitudes is None):
        raise InputError("rate, b_value and magnitudes are for a CSEP forecast: end the file's name in .dat")
    with atomic(path) as draft:
        if suffix == ".dat":
            _write_forecast(grid, draft, _magnitude_rates(rate, b_value, magnitudes), arguments.pair(depth, "depth"))
        else:
            (_write_netcdf if suffix == ".nc" else _write_csv)(grid, draft)


def _write_netcdf(grid: Grid[Array], path: Path) -> None:
    from scipy.io import netcdf_file

    check_limit("the grid's size for NetCDF", grid.values.size, 2**28 - 1, "use a larger step, or a box")
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions, file.source = "CF-1.8", "exactkde"
        axes, coordinates, notes = axes_of(grid), coordinates_of(grid), attributes_of(grid)
        variables: dict[str, Any] = {
            name: ((along,), values, dict(own)) for name, (along, values, own) in coordinates.items()
        }
        for name, axis in axes.items():
            file.createDimension(name, len(axis))
        if grid.quantity == "probability":
            file.createDimension("bounds", 2)
            notes["cell_methods"] = " ".join(f"{name}:" for name in axes) + " sum"
            for name, axis in axes.items():
                variables[name][2]["bounds"] = f"{name}_bounds"
                edges = np.round(axis[:, None] + [-grid.step / 2, grid.step / 2], 12)
                variables[f"{name}_bounds"] = (name, "bounds"), edges, {}
        if "lat" in axes:
            variables["crs"], notes["grid_mapping"] = ((), np.zeros(()), _WGS84), "crs"
        if spare := [name for name in variables if name not in axes]:
            file.coordinates = " ".join(spare)  # so that xarray finds one array of data
        for name, (dimensions, values, own) in (variables | {grid.quantity: (tuple(axes), grid.values, notes)}).items():
            variable = file.createVariable(name, "d", dimensions)
            variable.data[...] = values
            for key, note in own.items():
                setattr(variable, key, note)


def _write_csv(grid: Grid[Array], path: Path) -> None:
    *outer, inner = (axis.tolist() for axis in axes_of(grid).values())
    own = {name: values.tolist() for name, (_, values, _) in coordinates_of(grid).items() if name not in axes_of(grid)}
    endings = ["".join(f",{column[i]}" for column in own.values()) + "\n" for i in range(len(inner))]
    with path.open("w", newline="") as file:
        file.write(",".join([*axes_of(grid), grid.quantity, *own]) + "\n")
        for place, row in zip(itertools.product(*outer), track(np.atleast_2d(grid.values), "Writing"), strict=True):
            start = "".join(f"{coordinate}," for coordinate in place)
            file.writelines(
                f"{start}{x},{value}{end}" for x, value, end in zip(inner, row.tolist(), endings, strict=True)
            )


def _magnitude_rates(rate: Number | None, b_value: Number | None, magnitudes: Numbers | None) -> tuple[Floats, Floats]:
    """The bins' edges, and the events expected in each."""
    if rate is None or b_value is None:
        raise InputError(
            "a CSEP forecast needs a number of events and a b-value: give rate= and b_value= (--rate, --b-value)"
        )
    total, b = float(arguments.positive(rate, "rate")), float(arguments.positive(b_value, "b_value"))
    edges = _MAGNITUDES if magnitudes is None else to_column(magnitudes, "magnitudes").floats
    if not len(edges) or (np.diff(edges) <= 0).any():
        raise InputError("magnitudes do not increase: give the bins' lower edges in order")
    above = 10 ** (-b * (edges - edges[0]))
    return np.append(edges, max(10.0, edges[-1] + 1)), total * (above - np.append(above[1:], 0))


def _write_forecast(grid: Grid[Array], path: Path, bins: tuple[Floats, Floats], depth: tuple[Any, Any]) -> None:
    """Ten columns, with magnitude varying fastest, then latitude, then longitude."""
    edges, rates = bins
    if grid.quantity != "probability" or "lat" not in axes_of(grid):
        raise InputError("a CSEP forecast needs the probabilities of cells on the sphere: export kde.cells()")
    if count := int(np.sum(grid.values * rates.min() <= 0)):
        raise InputError(
            f"{count:,} of {grid.values.size:,} cells have a rate that is not positive, and one event there "
            'would sink the forecast: fit with kernel="auto" (--kernel auto), or kernel="vmf", background=0.01 '
            "(--kernel vmf --background 0.01)"
        )

    def sides(centres: Floats) -> list[str]:
        lines = np.round(centres[0] + grid.step * (np.arange(len(centres) + 1) - 0.5), 10) + 0.0
        return [f"{a}\t{b}\t" for a, b in itertools.pairwise(lines.tolist())]

    layer = "\t".join(str(float(arguments.rational(end, "depth"))) for end in depth)
    magnitudes = [f"{layer}\t{a}\t{b}\t" for a, b in itertools.pairwise(edges.tolist())]
    lats, lons = sides(grid.lat), sides(grid.lon)
    with path.open("w", newline="") as file:
        for lon, column in zip(track(lons, "Writing"), grid.values.T, strict=True):
            for lat, row in zip(lats, np.outer(column, rates).tolist(), strict=True):
                file.writelines(
                    f"{lon}{lat}{bin_}{value:.15e}\t1\n" for bin_, value in zip(magnitudes, row, strict=True)
                )
