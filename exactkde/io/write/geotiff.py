"""Grids of the sphere as GeoTIFF."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, warn
from ...core.progress import track
from ...core.types import Array, Floats
from ...core.version import __version__
from ...estimator.products.grid import Grid, attributes_of, space_of
from .netcdf import edges_of

_TILE = 256  # pixels a side
_MOST_PIXELS = 2**28  # 2 GB of floats: what a reader can be asked to hold, and half of what a classic TIFF can
_SAME_PLACE = 1e-9  # degrees; a grid's coordinates are rounded at 1e-11

# Tags of GeoTIFF, and two of GDAL's.
_PIXEL_SCALE, _TIEPOINT, _KEYS, _KEY_TEXT, _METADATA, _NO_DATA = 33550, 33922, 34735, 34737, 42112, 42113
# GeoTIFF's keys, and their values.
_MODEL, _RASTER, _CITATION, _GEOGRAPHIC_CRS, _ANGULAR_UNIT = 1024, 1025, 1026, 2048, 2054
_GEOGRAPHIC, _PIXEL_IS_AREA, _WGS84, _DEGREE = 2, 1, 4326, 9102

Columns = NDArray[np.intp]


def _is_whole(degrees: float, step: float) -> bool:
    return abs(degrees - step * round(degrees / step)) < _SAME_PLACE


def _placed(grid: Grid[Array]) -> tuple[float, Columns]:
    """The first pixel's longitude, and for each pixel of a row its column of the grid, or -1.

    A GIS looks for a place between 180 W and 180 E only. So a grid that crosses the date line is cut there, as GeoJSON
    is, and its parts go to the two ends of a raster that spans the globe.
    """
    count = len(grid.lon)
    first = float(grid.lon[0])
    if not space_of(grid).is_earth:
        return first, np.arange(count)
    first -= 360 * ((first + 180 + _SAME_PLACE) // 360)
    if first + grid.step * (count - 1) < 180 + _SAME_PLACE:
        return first, np.arange(count)

    of_cells = grid.quantity == "probability"
    turn = round(360 / grid.step)
    if not _is_whole(360, grid.step):
        obstacle = "choose a step that divides 360"
    elif of_cells and not _is_whole(180 - first + grid.step / 2, grid.step):
        obstacle = "choose cells with an edge at 180"
    elif turn * max(len(grid.lat), _TILE) > _MOST_PIXELS:
        obstacle = "use a larger step"
    else:
        # Every pixel that reaches into the map. A node on the date line is needed at both ends.
        reach = grid.step / 2 - _SAME_PLACE
        west = int(np.ceil((-180 - reach - first) / grid.step))
        east = int(np.floor((180 + reach - first) / grid.step))
        columns = np.arange(west, east + 1) % turn
        return first + west * grid.step, np.where(columns < count, columns, -1)
    warn(f"the raster cannot be cut at the date line, so it runs on past 180 E, where a GIS may not look: {obstacle}")
    return first, np.arange(count)


def _tiles(grid: Grid[Array], columns: Columns) -> Iterator[Floats]:
    """Row by row from the north-west corner."""
    values = grid.values[::-1]
    inside = grid.inside[::-1]
    tops = range(0, len(values), _TILE)
    for top in track(tops, "Writing", len(tops)):
        rows = slice(top, top + _TILE)
        for left in range(0, len(columns), _TILE):
            taken = columns[left : left + _TILE]
            yield np.where(inside[rows, taken] & (taken >= 0), values[rows, taken], np.nan)


def _reference_tags(grid: Grid[Array]) -> list[tuple[Any, ...]]:
    """The CRS. Other frames than the Earth have only a name, so that no GIS lays them on a map."""
    space = space_of(grid)
    keys = {_RASTER: (0, 1, _PIXEL_IS_AREA)}  # each key has the tag that holds its value, a length, and the value
    tags: list[tuple[Any, ...]] = []
    if space.is_earth:
        keys |= {_MODEL: (0, 1, _GEOGRAPHIC), _GEOGRAPHIC_CRS: (0, 1, _WGS84), _ANGULAR_UNIT: (0, 1, _DEGREE)}
    else:
        name = f"{space.frame.longitude} and {space.frame.latitude}, in degrees|"
        keys[_CITATION] = (_KEY_TEXT, len(name), 0)
        tags.append((_KEY_TEXT, "s", 0, name))
    directory = [1, 1, 0, len(keys), *(number for key in sorted(keys) for number in (key, *keys[key]))]
    return [(_KEYS, "H", len(directory), directory), *tags]


def _metadata(grid: Grid[Array]) -> str:
    """The band's name and unit, as GDAL keeps them. None of it is a user's text."""
    notes = attributes_of(grid)
    items = [
        f'<Item name="DESCRIPTION" sample="0" role="description">{notes.pop("long_name")}</Item>',
        f'<Item name="UNITTYPE" sample="0" role="unittype">{notes.pop("units")}</Item>',
        *(f'<Item name="{name}">{note}</Item>' for name, note in notes.items()),
    ]
    return f"<GDALMetadata>{''.join(items)}</GDALMetadata>"


def write_geotiff(grid: Grid[Array], path: Path) -> None:
    """One band of float64, north up. A pixel is a cell, or is centred on a node."""
    import tifffile

    if space_of(grid).dimension != 2:
        raise InputError("a GeoTIFF is a map, and this grid is on the circle: end the name in .nc or .csv")
    first, columns = _placed(grid)
    west = edges_of(np.array([first]), grid.step)[0]
    north = edges_of(grid.lat, grid.step)[-1]
    tags: list[Any] = [
        (_PIXEL_SCALE, "d", 3, (grid.step, grid.step, 0)),
        (_TIEPOINT, "d", 6, (0, 0, 0, west, north, 0)),
        *_reference_tags(grid),
        (_METADATA, "s", 0, _metadata(grid)),
        (_NO_DATA, "s", 0, "nan"),
    ]
    tifffile.imwrite(
        path,
        _tiles(grid, columns),
        shape=(len(grid.lat), len(columns)),
        dtype=np.float64,
        bigtiff=grid.values.size > _MOST_PIXELS,
        photometric="minisblack",
        tile=(_TILE, _TILE),
        compression="zlib",
        software=f"exactkde {__version__}",
        metadata=None,
        extratags=[(code, kind, count, value, True) for code, kind, count, value in tags],
    )
