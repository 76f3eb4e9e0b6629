"""Grids as GeoTIFF, NetCDF, CSV or a CSEP forecast, regions as GeoJSON, and HEALPix maps as FITS."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...core import arguments
from ...core.errors import InputError, import_extra, shown, warn
from ...core.needs import Need, check_needs
from ...core.progress import track
from ...core.types import Array, FilePath, Number, Numbers, Pair
from ...estimator.products.grid import Grid, axes_of, coordinates_of
from ...estimator.products.hdr import HighestDensityRegion, space_around
from ...estimator.products.healpix import HealpixMap, frame_of
from ...geometry.regions.region import K, Region
from ...geometry.spaces.frames import EARTH, UNSTATED_SKY
from .csep import ForecastFile
from .geotiff import write_geotiff
from .netcdf import write_netcdf
from .output import atomic

GRID_SUFFIXES = (".tif", ".tiff", ".nc", ".csv")  # these hold the grid itself
SUFFIXES = (*GRID_SUFFIXES, ".dat")
_DEPTH = (0, 70)
Outlined = Region | HighestDensityRegion


def export(
    grid: Grid[Array] | HealpixMap | Outlined | Iterable[Outlined] | Mapping[K, Outlined],
    path: FilePath,
    *,
    rate: Number | None = None,
    b_value: Number | None = None,
    magnitudes: Numbers | None = None,
    depth: Pair = _DEPTH,
) -> None:
    """Write a grid as GeoTIFF (.tif), NetCDF (.nc), CSV (.csv) or a CSEP forecast (.dat), whole or not at all.

    The first three hold the grid's values to the last bit, in its own `units`. GeoTIFF is for the sphere only.
    Regions of the sphere, alone or in a list or a dict, go to .geojson, and `kde.healpix` to .fits. A certified grid is
    written as CSV, with every digit.

    A forecast is made from `cells`. `rate` is the number of events expected on the whole globe in the
    forecast's period, at or above the first magnitude. `b_value` shares them between `magnitudes` by the
    Gutenberg-Richter law: even lower bin edges, 5.95 to 8.95 by default, the last open-ended. `depth` is in km.

    >>> import exactkde as ek, pathlib, tempfile
    >>> cells = ek.fit(ek.datasets.seattle_rain(), s=2).cells(step=180)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(cells, pathlib.Path(folder, "halves.csv"))
    ...     print(pathlib.Path(folder, "halves.csv").read_text()[:33])
    degrees,probability,day
    -90.0,0.5
    """
    endings: tuple[str, ...] = (".geojson", ".json")
    if isinstance(grid, Grid):
        endings = SUFFIXES
    elif isinstance(grid, HealpixMap):
        endings = (".fits",)
    features = [] if isinstance(grid, Grid | HealpixMap) else _features(grid)
    suffix = arguments.choice(Path(str(path)).suffix.lower(), f"the file's ending for a {type(grid).__name__}", endings)
    if isinstance(grid, Grid) and suffix != ".csv" and grid.values.dtype == object:
        raise InputError(f"a {suffix} file holds floats, which would lose the proved digits: end the name in .csv")
    of_forecast = {
        "rate": rate,
        "b_value": b_value,
        "magnitudes": magnitudes,
        "depth": None if depth is _DEPTH else depth,
    }
    check_needs(
        [name for name, value in of_forecast.items() if value is not None],
        Need("rate b_value magnitudes depth", suffix == ".dat", "for a CSEP forecast", "end the file's name in .dat"),
    )
    with atomic(path) as draft:
        if isinstance(grid, HealpixMap):
            _write_fits(grid, draft)
        elif not isinstance(grid, Grid):
            draft.write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")
        elif suffix == ".dat":
            ForecastFile(grid, rate, b_value, magnitudes, depth).write(draft)
        elif suffix == ".csv":
            _write_csv(grid, draft)
        elif suffix == ".nc":
            write_netcdf(grid, draft)
        else:
            write_geotiff(grid, draft)


def _features(given: object) -> list[dict[str, Any]]:
    """By RFC 7946: longitude first, cut at the date line, and wound anticlockwise."""
    listed = given if isinstance(given, list | tuple) else [given]
    named = given.items() if isinstance(given, Mapping) else [(None, each) for each in listed]
    features = []
    for name, each in named:
        notes: dict[str, Any] = {} if name is None else {"name": str(name)}
        if isinstance(each, HighestDensityRegion):
            notes = {"name": f"densest {100 * each.level:g}%", "level": each.level, "threshold": each.threshold} | notes
            frame = space_around(each).frame
            if frame not in (EARTH, UNSTATED_SKY):  # GeoJSON itself knows only the Earth
                notes["frame"] = frame.name
            each = each.region
        geometry = getattr(each, "__geo_interface__", None) if isinstance(each, Region) else None
        if not geometry:
            raise InputError(
                f"{shown(each)} cannot be exported: give kde.grid(), kde.cells(), kde.healpix() or regions of the "
                "sphere, or use save for a fit"
            )
        features.append({"type": "Feature", "properties": notes, "geometry": geometry})
    return features


def _write_fits(pixels: HealpixMap, path: Path) -> None:
    fits = import_extra("astropy.io.fits", "astro", "writing FITS")
    table = fits.BinTableHDU.from_columns([fits.Column("PROB", "D", "pix-1", array=pixels.values)])
    table.header.update(PIXTYPE="HEALPIX", ORDERING="RING", NSIDE=pixels.nside, FIRSTPIX=0, LASTPIX=len(pixels) - 1)
    table.header.update(INDXSCHM="IMPLICIT", OBJECT="FULLSKY", CREATOR="exactkde")
    frame = frame_of(pixels)
    if frame.healpix_code is not None:
        table.header["COORDSYS"] = frame.healpix_code
    elif frame.is_sky:
        warn("the saved fit does not say which frame of the sky it is in, so the map has no COORDSYS: fit it again")
    with path.open("wb") as file:
        table.writeto(file)


def _write_csv(grid: Grid[Array], path: Path) -> None:
    *outer, inner = (axis.tolist() for axis in axes_of(grid).values())
    own = {name: values.tolist() for name, (_, values, _) in coordinates_of(grid).items() if name not in axes_of(grid)}
    endings = ["".join(f",{column[i]}" for column in own.values()) + "\n" for i in range(len(inner))]
    with path.open("w", newline="") as file:
        file.write(",".join([*axes_of(grid), grid.quantity, *own]) + "\n")
        rows = zip(itertools.product(*outer), np.atleast_2d(grid.values), np.atleast_2d(grid.inside), strict=True)
        for place, row, inside in track(rows, "Writing", len(np.atleast_2d(grid.values))):
            start = "".join(f"{coordinate}," for coordinate in place)
            cells = itertools.compress(zip(inner, row.tolist(), endings, strict=True), inside)
            file.writelines(f"{start}{x},{value}{end}" for x, value, end in cells)
