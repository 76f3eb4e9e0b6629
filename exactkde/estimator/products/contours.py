"""The outline of the places where a density is above a threshold, by marching squares.

Only the cells that the outline crosses are ever halved, so its cost follows its length and not the globe's area. Draws
from the density show where a part is still too small for any corner to fall in it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.errors import warn
from ...core.types import Floats, Integers, Mask
from ..estimate import Estimate

_FIRST_ROWS = 64
_MOST_CELLS = 400_000
_DRAWS = 50_000
# the shares of the mass at which halving stops
_CROSSED_MASS = 0.03
_HIDDEN_MASS = 5e-4
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])  # as (column, row), anticlockwise
_ACROSS = np.array([[0, -1], [1, 0], [0, 1], [-1, 0]])  # the cell beyond the side that each corner begins


class _Mesh:
    """Cells over longitude and latitude, with a rim of cells whose outer corners count as outside.

    Rows crowd towards the poles, as the meridians do.
    """

    def __init__(self, excess: Callable[[Floats], Floats], rows: int, height: float) -> None:
        self._excess = excess
        self._height = height
        self.last = np.array([round(rows * 270 / height), rows])
        self._known = np.empty(0, dtype=np.int64)
        self._values = np.empty(0)

    def keys(self, cells: Integers) -> Integers:
        """One number for each (column, row)."""
        return np.asarray((cells[..., 0] + 1) * (self.last[1] + 3) + cells[..., 1] + 1)

    def cells(self, keys: Integers) -> Integers:
        """The distinct (column, row) for some keys."""
        return np.asarray(np.stack(np.divmod(np.unique(keys), self.last[1] + 3), axis=-1) - 1)

    def degrees(self, nodes: Floats | Integers) -> Floats:
        """Rows of (lon, lat)."""
        across, up = (np.clip(nodes, 0, self.last) / self.last).T
        return np.stack([360 * across - 180, self._height * np.sin(math.pi / 2 * up) ** 2 - 90], axis=1)

    def cells_at(self, locations: Floats) -> Integers:
        """The cells that hold some places."""
        across = (locations[:, 1] / math.tau + 0.5) % 1
        up = np.arcsin(np.sqrt(np.clip((180 - np.degrees(locations[:, 0])) / self._height, 0, 1))) * 2 / math.pi
        return np.asarray(np.minimum((np.stack([across, up], axis=1) * self.last).astype(np.int64), self.last - 1))

    def corners(self, cells: Integers) -> Floats:
        """How far the density is above the threshold at each corner of each cell."""
        keys = self.keys(cells[:, None] + _CORNERS)
        nodes = self.cells(np.setdiff1d(keys, self._known))
        if len(nodes):
            lon, lat = self.degrees(nodes).T
            values = self._excess(np.radians(np.stack([90 - lat, lon % 360], axis=1)))
            values[((nodes < 0) | (nodes > self.last)).any(axis=1)] = -np.inf
            known = np.append(self._known, self.keys(nodes))
            order = np.argsort(known)
            self._known = known[order]
            self._values = np.append(self._values, values)[order]
        return self._values[np.searchsorted(self._known, keys)]

    def crossed(self, cells: Integers) -> Integers:
        """Those of the cells that the outline crosses, and every cell that it goes on into."""
        found = np.empty(0, dtype=np.int64)
        while len(cells):
            changes = _changes(self.corners(cells))
            found = np.union1d(found, self.keys(cells[changes.any(axis=1)]))
            cells = self.cells(np.setdiff1d(self.keys((cells[:, None] + _ACROSS)[changes]), found))
            if len(cells):  # looking ahead saves many small evaluations
                ahead = cells[:, None] + np.mgrid[-2:3, -2:3].reshape(2, -1).T
                cells = self.cells(np.setdiff1d(self.keys(np.clip(ahead, -1, self.last)), found))
        return self.cells(found)

    def segments(self, cells: Integers) -> Floats:
        """The outline's pieces in these cells, as pairs of (lon, lat)."""
        values = self.corners(cells)
        cell, side = np.nonzero(_changes(values))
        # From the lower corner to the higher, so that both cells of a side find the very same place.
        low, high = np.where(side < 2, [side, (side + 1) % 4], [(side + 1) % 4, side])
        before, after = (np.maximum(values[cell, corner], -1e300) for corner in (low, high))
        share = np.clip(before / (before - after), 1e-3, 1 - 1e-3)[:, None]
        pairs = self.degrees(cells[cell] + _CORNERS[low] + share * (_CORNERS[high] - _CORNERS[low])).reshape(-1, 2, 2)
        return np.asarray(pairs[(pairs[:, 0] != pairs[:, 1]).any(axis=1)])


def _changes(corners: Floats) -> Mask:
    inside = corners >= 0
    return np.asarray(inside != np.roll(inside, -1, axis=1))


def outline_above(estimate: Estimate, threshold: float) -> Any:
    """As a Shapely shape in longitude and latitude. For axes, it is the part in the lower hemisphere."""
    import shapely

    density = estimate.density
    (south, north), _ = estimate.space.extent
    height = north - south
    draws = density.survey.sample(_DRAWS, np.random.default_rng(0))
    seeds = draws if estimate.kept is None else np.vstack([draws, estimate.data.locations()[:_MOST_CELLS]])
    seeds = estimate.space.folded(seeds)
    is_inside = density.rough.at(seeds) >= threshold
    rows = _FIRST_ROWS
    mesh = _Mesh(lambda locations: density.rough.at(locations) - threshold, _FIRST_ROWS, height)
    cells = np.mgrid[-1 : mesh.last[0] + 1, -1 : rows + 1].reshape(2, -1).T
    open_seeds = np.arange(len(seeds))
    while True:
        crossed = mesh.crossed(cells)
        own = mesh.cells_at(seeds[open_seeds])
        inside = mesh.corners(own) >= 0
        unsettled = (inside != is_inside[open_seeds, None]).any(axis=1)
        hidden = unsettled & (inside.all(axis=1) | ~inside.any(axis=1))
        is_drawn = open_seeds < _DRAWS
        settled = (
            np.sum(unsettled & is_drawn) < _CROSSED_MASS * _DRAWS and np.sum(hidden & is_drawn) < _HIDDEN_MASS * _DRAWS
        )
        if (settled and rows > 2 * _FIRST_ROWS) or len(crossed) > _MOST_CELLS or rows >= 2**29:
            break
        rows = 2 * rows
        open_seeds = open_seeds[unsettled]
        mesh = _Mesh(lambda locations: density.rough.at(locations) - threshold, rows, height)
        halves = 2 * np.vstack([crossed, own[unsettled]])[:, None] + _CORNERS
        cells = mesh.cells(mesh.keys(np.clip(halves, -1, mesh.last)))
    if not settled:
        warn("the region's outline is too intricate to follow in full, so it may hold another share than its level")
    area = shapely.build_area(shapely.multilinestrings(shapely.linestrings(mesh.segments(crossed))))
    return shapely.segmentize(shapely.simplify(area, 0), 90)
