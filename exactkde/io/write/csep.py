"""CSEP gridded forecasts: ten columns, with magnitude varying fastest, then latitude, then longitude."""

from __future__ import annotations

import itertools
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...core import arguments
from ...core.column import to_column
from ...core.errors import InputError, LimitError
from ...core.progress import track
from ...core.types import Array, Floats, Number, Numbers, Pair
from ...estimator.products.grid import Grid, axes_of

STANDARD_MAGNITUDES = np.round(5.95 + 0.1 * np.arange(31), 2)  # CSEP's global bins


def magnitude_edges(magnitudes: Numbers | None) -> Floats:
    """The checked lower edges of the bins."""
    edges = STANDARD_MAGNITUDES if magnitudes is None else to_column(magnitudes, "magnitudes").floats
    steps = np.diff(edges)
    if not len(edges) or (steps <= 0).any():
        raise InputError("magnitudes do not increase: give the bins' lower edges in order")
    if len(steps) and steps.max() - steps.min() > 1e-6:
        raise InputError(
            "the magnitude bins are unevenly spaced, and pyCSEP takes them to be even, so it would put events in the "
            "wrong ones: give edges with one step"
        )
    return np.round(edges, 10)


def _padded(texts: Iterable[str]) -> Array:
    """Of one width, so that whole rows can be put together as arrays."""
    listed = list(texts)
    width = max(map(len, listed))
    return np.array([text[:-1].ljust(width - 1) + text[-1] for text in listed], dtype=f"S{width}")


def _sides(starts: Floats, step: float) -> Array:
    lows, highs = (np.round(starts + shift, 10) + 0.0 for shift in (0, step))
    return _padded(f"{low}\t{high}\t" for low, high in zip(lows.tolist(), highs.tolist(), strict=True))


class ForecastFile:
    """The rows for the probabilities of some cells, `rate` events in all, shared out by the Gutenberg-Richter law.

    Another law gives its share of the events from each bin up, in `above`.
    """

    def __init__(
        self,
        cells: Grid[Array],
        rate: Number | None,
        b_value: Number | None,
        magnitudes: Numbers | None,
        depth: Pair,
        above: Floats | None = None,
    ) -> None:
        if rate is None or b_value is None:
            raise InputError(
                "a CSEP forecast needs a number of events and a b-value: give rate= and b_value= (--rate, "
                "--b-value), or have forecast (exactkde forecast) work them out"
            )
        total = float(arguments.positive(rate, "rate"))
        b = float(arguments.positive(b_value, "b_value"))
        if cells.quantity != "probability" or "lat" not in axes_of(cells):
            raise InputError("a CSEP forecast needs the probabilities of cells on the sphere: export kde.cells()")
        edges = magnitude_edges(magnitudes)
        if above is None:
            above = 10 ** (-b * (edges - edges[0]))
        self._cells = cells
        self._rates = total * np.maximum(above - np.append(above[1:], 0), 1e-50)  # a taper underflows, and 0 is refused
        self._check_positive()
        wests = np.round(cells.lon - cells.step / 2 + 180, 10) % 360 - 180  # pyCSEP drops events in cells past 180
        if wests.max() + cells.step > 180 + 1e-9:
            raise InputError(
                "a cell lies across the date line, which pyCSEP cannot hold: put the box's edges on whole steps"
            )
        layer = "\t".join(str(float(arguments.rational(end, "depth"))) for end in arguments.pair(depth, "depth"))
        ends = itertools.pairwise([*edges.tolist(), max(10.0, float(edges[-1]) + 1)])
        self._order = np.argsort(wests)
        self._bins = _padded(f"{layer}\t{low}\t{high}\t" for low, high in ends)
        self._lons = _sides(wests, cells.step)
        self._lats = _sides(cells.lat - cells.step / 2, cells.step)
        tiny = cells.values[cells.inside].min() * self._rates.min() < 2e-99
        width = 4 if tiny else 3  # of an exponent with its sign
        self._endings = np.array([f"e{power:+0{width}}\t1\n"[-4 - width :] for power in range(-330, 330)], dtype="S")
        places = [("lon", self._lons.dtype), ("lat", self._lats.dtype), ("bin", self._bins.dtype)]
        self._row = np.dtype([*places, ("lead", "S2"), ("digits", "S4", 3), ("ending", self._endings.dtype)])
        self.rows = int(cells.inside.sum()) * len(edges)
        self.size = self.rows * self._row.itemsize  # in bytes

    def _check_positive(self) -> None:
        values = self._cells.values[self._cells.inside]
        count = int(np.sum(values * self._rates.min() <= 1e-290))
        if count:
            raise InputError(
                f"{count:,} of {values.size:,} cells have a rate that is not positive, and one event there "
                'would sink the forecast: fit with kernel="auto" (--kernel auto), or kernel="vmf", background=0.01 '
                "(--kernel vmf --background 0.01)"
            )

    def write(self, path: Path) -> None:
        """With rates to 13 digits."""
        free = shutil.disk_usage(path.parent).free if path.is_file() else np.inf
        if self.size > free:
            raise LimitError(
                f"the forecast's {self.rows:,} rows take {self.size / 1e9:.3g} GB, and the disk has {free / 1e9:.3g} "
                "GB free: use a larger step, a box or fewer magnitude bins"
            )
        rows = np.empty((len(self._lats), len(self._bins)), dtype=self._row)
        rows["lat"] = self._lats[:, None]
        rows["bin"] = self._bins
        leads = np.array([f"{k}." for k in range(10)], dtype="S2")
        fours = np.array([f"{k:04}" for k in range(10_000)], dtype="S4")
        with path.open("wb") as file:
            for column in track(self._order.tolist(), "Writing"):
                kept = self._cells.inside[:, column]
                some = rows if kept.all() else rows[kept]
                some["lon"] = self._lons[column]
                self._spell(some, np.outer(self._cells.values[kept, column], self._rates), leads, fours)
                file.write(some.view(np.uint8).data)

    def _spell(self, rows: Any, values: Floats, leads: Array, fours: Array) -> None:
        powers = np.floor(np.log10(values * (1 + 1e-13))).astype(np.int64)  # so that 9.9999999999999 rounds to 1.0
        digits = np.clip(np.rint(values * 10.0 ** (12 - powers)).astype(np.int64), 10**12, 10**13 - 1)
        for place in (2, 1, 0):
            digits, last = np.divmod(digits, 10_000)
            rows["digits"][..., place] = fours[last]
        rows["lead"] = leads[digits]
        rows["ending"] = self._endings[powers + 330]
