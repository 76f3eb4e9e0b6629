"""CSEP's regions: two columns, longitude then latitude, of a polygon's corners or of its cells' centres."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import InputError, warn
from ...core.types import Array
from ..tables.table import Table
from ..text import cells, names

_DIGITS = 6  # of a degree, to which centres are rounded, as programs print 0.15 as 0.15000000000000002
_CSEP_STEP = 10**_DIGITS // 10


def _axes(table: Table) -> list[int] | None:
    """The columns of longitude and latitude, if there is nothing else."""
    if table.outlines is not None or len(table.names) != 2:
        return None
    if not table.has_header:
        return [0, 1]
    found = [i for axis in ("lon", "lat") for i, name in enumerate(table.names) if names.has_role(name, axis)]
    return found if sorted(found) == [0, 1] else None


def _lattice_step(centres: Array) -> int | None:
    """That of the square lattice that the points lie on, if most have a neighbour on it."""
    offsets = centres - centres.min(axis=0)
    step = int(np.gcd.reduce(offsets, axis=None))
    if not step or (len(centres) <= 4 and step != _CSEP_STEP):  # as any square's corners have
        return None
    lattice = offsets // step
    height = int(lattice[:, 1].max()) + 2
    keys = lattice[:, 0] * height + lattice[:, 1]
    beside = np.any([np.isin(keys + shift, keys) for shift in (1, -1, height, -height)], axis=0)
    return step if 2 * beside.sum() > len(keys) else None


def _is_sorted(centres: Array) -> bool:
    """Whether they go up one column after another, or along one row after another."""
    return any((np.diff(np.lexsort(keys)) == 1).all() for keys in (centres.T, centres.T[::-1]))


def _cells_outline(centres: Array, step: int) -> dict[str, Any]:
    """The cells' union. It is made on whole numbers, so every corner is exact."""
    import shapely

    first = centres.min(axis=0)
    x, y = np.unique((centres - first) // step, axis=0).T
    starts = np.flatnonzero((np.diff(x, prepend=-1) != 0) | (np.diff(y, prepend=-2) != 1))
    ends = np.append(starts[1:], len(x)) - 1
    union = shapely.union_all(shapely.box(x[starts], y[starts], x[starts] + 1, y[ends] + 1))

    def corners(ring: Any) -> list[list[str]]:
        doubled = 2 * first + (2 * shapely.get_coordinates(ring).astype(np.int64) - 1) * step
        return [[str(Decimal(5 * each).scaleb(-_DIGITS - 1)) for each in corner] for corner in doubled.tolist()]

    parts = [list(map(corners, shapely.get_rings(part))) for part in shapely.get_parts(union)]
    return {"type": "MultiPolygon", "coordinates": parts}


def with_outline(table: Table) -> Table:
    """A table of nothing but positions as the one region that they describe, and any other table as it is.

    Corners go once round without crossing. Centres lie on a lattice, and in any order.
    """
    axes = _axes(table)
    if axes is None:
        return table
    import shapely

    fetched = table.cells(axes)
    lon = fetched[axes[0]].numbers(partial(cells.coordinate, axis="lon"))
    lat = fetched[axes[1]].numbers(partial(cells.coordinate, axis="lat"))
    places = np.stack([lon.floats, lat.floats], axis=1)
    if (np.abs(places) > [720, 90]).any():
        raise InputError(
            "two columns are a region's longitudes, then its latitudes, and these are out of range: if latitude "
            "is first, give columns=['lat', 'lon']"
        )
    centres = np.rint(places * 10**_DIGITS).astype(np.int64)
    step = _lattice_step(centres)
    is_closed = len(places) > 3 and (places[0] == places[-1]).all()
    unwrapped = np.stack([np.unwrap(lon.floats, period=360), lat.floats], axis=1)
    is_ring = len(places) > 2 and any(shapely.Polygon(each).is_valid for each in (places, unwrapped))
    if is_closed or (is_ring and not (step and _is_sorted(centres))):
        if step == _CSEP_STEP and not is_closed:
            warn("the positions were taken for a polygon's corners: if they are the centres of cells, sort them")
        label = "polygon"
        outline = {"type": "Polygon", "coordinates": [list(zip(lon.exact(), lat.exact(), strict=True))]}
    elif step or (centres % _CSEP_STEP == _CSEP_STEP // 2).all():
        label = "cells"
        outline = _cells_outline(centres, step or _CSEP_STEP)
    else:
        raise InputError(
            "the positions neither go round a polygon nor are the centres of square cells: put the corners in order, "
            "or add a column called radius for caps"
        )
    one = Table.of_rows(["name"], [[label]], table.place)
    return replace(one, title=table.title, form=table.form, outlines=[outline], omitted=table.omitted)
