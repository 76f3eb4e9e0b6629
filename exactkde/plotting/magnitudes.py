"""A catalogue's magnitudes, against their law and against time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..core.types import Floats, Mask
from .style import ACCENT, FAINT, GROUPS, MOST_POINTS, PAGE, add_legend, new_panels


class Record(NamedTuple):
    """Events, whether each is `counted`, and what it adds to a `yearly` rate.

    `eras` have a first day, a last day and a least complete magnitude. The `law` gives the events a year from a true
    magnitude up, which is `half_step` below the listed one.
    """

    days: Floats
    magnitudes: Floats
    counted: Mask
    yearly: Floats
    half_step: float
    eras: Sequence[tuple[float, float, float]]
    law: Callable[[Floats], Floats]
    label: str


def _years(days: Floats) -> Floats:
    return 1970 + days / 365.2425


def _against_the_law(ax: Axes, record: Record) -> None:
    lowest = min(era[2] for era in record.eras)
    first, last, _ = min(record.eras, key=lambda era: era[2])
    small = (record.magnitudes < lowest) & (record.days >= first) & (record.days < last)
    shown = record.counted | small
    values, rows = np.unique(record.magnitudes[shown].round(2), return_inverse=True)
    rates = np.cumsum(np.bincount(rows, record.yearly[shown])[::-1])[::-1]
    complete = values >= record.magnitudes[record.counted].min().round(2)
    ax.plot(values[complete], rates[complete], "o", color=GROUPS[0], markersize=3, label="complete")
    if not complete.all():
        ax.plot(values[~complete], rates[~complete], "o", color=FAINT, mfc="none", markersize=3, label="incomplete")
    grid = np.linspace(lowest, values[-1] + 0.3, 200)
    ax.plot(grid, record.law(grid - record.half_step), color=ACCENT, label=record.label)
    ax.set_yscale("log")
    ax.set_ylim(rates[rates > 0].min() / 5, rates.max() * 3)
    ax.set(xlabel="magnitude", ylabel="events a year, of this magnitude or more")
    add_legend(ax, [], 32)


def _against_time(ax: Axes, record: Record) -> None:
    for rows, color, label in ((record.counted, GROUPS[0], "counted"), (~record.counted, FAINT, "left out")):
        chosen = np.flatnonzero(rows)
        if len(chosen):
            by_size = chosen[np.argsort(-record.magnitudes[chosen], kind="stable")]
            rest = by_size[MOST_POINTS:]  # only the smaller events are thinned
            drawn = np.append(by_size[:MOST_POINTS], rest[:: len(rest) // MOST_POINTS + 1])
            years = _years(record.days[drawn])
            ax.plot(years, record.magnitudes[drawn], ".", color=color, markersize=1.5, label=label, rasterized=True)
    firsts, lasts, lowest = np.array(record.eras).T
    starts = _years(np.where(np.isfinite(firsts), firsts, record.days.min()))
    ends = _years(np.where(np.isfinite(lasts), lasts, record.days.max()))
    ax.hlines(lowest - record.half_step, starts, ends, color=ACCENT, linewidth=2, zorder=3, label="complete above")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    ax.set(xlabel="year", ylabel="magnitude")
    add_legend(ax, [], 32)


def draw_magnitudes(record: Record) -> Axes:
    """Both panels on a new figure. Returns the first."""
    left, right = new_panels((PAGE, 3.4), 1, 2)
    _against_the_law(left, record)
    _against_time(right, record)
    return left
