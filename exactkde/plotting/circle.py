"""A density on the circle, polar or unrolled. Several can share axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..core.types import Floats
from ..estimator.classes import CircleKDE
from ..estimator.estimate import estimate_of
from ..estimator.products.band import band_at
from ..geometry.points.points import points_at
from ..geometry.regions.region import Region
from ..geometry.spaces.scales import Dial
from . import style

# The ids of artists that a later fit on the same axes must find.
_CURVE = "density"
_FRAME = "frame"


class Heights(NamedTuple):
    """The ends of the density axis."""

    floor: float
    top: float
    log: bool

    def below_top(self, share: float) -> float:
        """The height that lies this share of the axis below its top."""
        return self.top * (self.floor / self.top) ** share if self.log else self.top - share * (self.top - self.floor)


def _draw_data(ax: Any, kde: CircleKDE, dial: Dial, heights: Heights, look: style.Look) -> None:
    """A tick for each point, or a histogram where ties would hide their number. For axes it is a rose."""
    data = estimate_of(kde).data
    angles = (data.locations()[:, 0] - dial.start) % math.tau
    step = kde.selection.step if kde.selection else 0.0
    if not data.space.axial and step < 0.03 and (kde.n < 500 or look.is_shared):
        ticks = angles[data.spaced_rows(style.MOST_POINTS)] + dial.start
        low, high = (heights.below_top(0.035), heights.top) if ax.name == "polar" else (0, 0.03)
        place = {} if ax.name == "polar" else {"transform": ax.get_xaxis_transform()}
        ax.vlines(
            ticks,
            low,
            high,
            color=look.color or style.INK,
            lw=0.5,
            alpha=min(max(250 / len(ticks), 0.05), 0.8),
            rasterized=True,
            **place,
        )
        # The ticks are too faint for the legend.
        ax.plot([], [], "|", color=style.INK, label=None if look.is_shared else "data")
        return
    count = {"hour": 24, "day": 73}.get(dial.per, 36)
    if step > math.tau / count * 0.4:
        count = round(math.tau / step)
    width = math.tau / count
    first = angles[0] % width - width / 2 if step >= 0.03 else -1e-9  # rounded values lie in the middles of the bars
    masses = np.bincount(((angles - first) // width).astype(int) % count, data.weights, count)
    places = np.arange(count) if ax.name == "polar" else np.arange(-1, count + 1)  # a bar may straddle either end
    centres = dial.start + first + width * (places + 0.5)
    bars = masses[places % count] * data.space.ends * count / math.tau
    fill = {"color": look.color, "alpha": 0.15} if look.color else {"color": "#d5d9de", "edgecolor": "white"}
    ax.bar(centres, bars, width, lw=0.4, zorder=1.5, label=None if look.is_shared else "data", **fill)


def _draw_regions(ax: Any, regions: list[tuple[str, Region]], angles: Floats, heights: Heights, kde: CircleKDE) -> None:
    places = points_at(angles[:, None], estimate_of(kde).space)
    for name, region in regions:
        covered = region.contains(places)
        ax.plot(
            angles, np.where(covered, heights.below_top(0.06), np.nan), color=style.REGION, lw=3, solid_capstyle="butt"
        )
        if name and covered.any():
            shift = covered.argmin() if ax.name == "polar" else 0  # there an arc may wrap
            runs = np.split(np.roll(angles, -shift), np.flatnonzero(np.diff(np.roll(covered, -shift))) + 1)
            inside = runs[::2] if covered[shift] else runs[1::2]
            longest = max(inside, key=len)
            place = longest[len(longest) // 2], heights.below_top(0.14)
            ax.text(*place, name, ha="center", va="center", zorder=6, **style.REGION_NAME)


def _draw_dial(ax: Any, dial: Dial, heights: Heights, emptiest: float, is_rose: bool) -> None:
    start = dial.start
    floor, top, log = heights
    for old in [artist for artist in ax.collections if artist.get_gid() == _FRAME]:
        old.remove()
    labels = dial.labels | ({math.pi: "24:00"} if ax.name != "polar" and dial.title else {})
    ax.set_xticks(list(labels), list(labels.values()))
    ax.tick_params(axis="x", length=0, pad=8 if ax.name == "polar" else 4)
    ax.grid(False, axis="x")
    ax.grid(True, axis="y", color=style.FAINT, lw=0.3)
    ax.set(yscale="log" if log else "linear", xlim=(start, start + math.tau))
    ax.vlines(dial.lines, floor, top, color=style.FAINT, lw=0.3, zorder=1, gid=_FRAME)
    if not log:
        per_unit = math.tau / dial.turn
        ticks = [tick for tick in MaxNLocator(4).tick_values(0, top * per_unit) if 0 <= tick <= top * per_unit / 1.05]
        ax.set_yticks(np.divide(ticks, per_unit), [f"{tick:.4g}" for tick in ticks])
    ax.set_ylim(floor, top)
    if ax.name != "polar":
        ax.set(xlabel=dial.title, ylabel=f"density per {dial.per}")
        ax.spines[["top", "right"]].set_visible(False)
        return
    if not log:
        ax.set_rorigin(floor if is_rose else floor - 0.3 * (top - floor))
    if dial.clockwise:
        ax.set(theta_direction=-1, theta_offset=math.pi / 2 + start)
    ax.set_rlabel_position(math.degrees(emptiest))
    ax.tick_params(axis="y", labelsize=8, labelcolor="#555b62")


def draw_circle(
    ax: Any,
    kde: CircleKDE,
    *,
    dial: Dial,
    regions: list[tuple[str, Region]],
    levels: Sequence[float],
    points: bool,
    log: bool,
    band: float | None,
    look: style.Look,
) -> None:
    """Draw on polar or plain axes."""
    estimate = estimate_of(kde)
    color = look.color or style.ACCENT
    if log:  # only a linear axis is marked in other units
        dial = dial._replace(per="radian", turn=math.tau)
    count = min(max(1440, round(8 / estimate.density.finest)), 20_000)
    angles = np.linspace(dial.start, dial.start + math.tau, count + 1)
    values = estimate.density.at(angles[:, None])
    ends = np.array(band_at(estimate, angles[:, None], values, band) if band else (values, values))
    floor = max(values.min(), values.max() / 1e4) / 2 if log else min(values.min(), 0)
    heights = Heights(floor, (1.5 if log else 1.1) * ends.max(), log)
    if any(line.get_gid() == _CURVE for line in ax.lines):
        heights = Heights(min(floor, ax.get_ylim()[0]), max(heights.top, ax.get_ylim()[1]), log)
    label = look.label
    if label is None:
        label = f"density per {dial.per}" if ax.name == "polar" else "density"
    ax.plot(angles, np.maximum(values, floor), color=color, lw=1.6, zorder=4, label=label, gid=_CURVE)
    if band:
        name = None if look.is_shared else f"{100 * band:g}% pointwise band"
        ax.fill_between(angles, *np.maximum(ends, floor), color=color, alpha=0.22, lw=0, zorder=3, label=name)
    for level in levels:
        shade = {"color": color, "alpha": 0.4 if level == min(levels) else 0.18, "lw": 0, "zorder": 2}
        dense = values >= kde.hdr(level).threshold
        name = f"densest {100 * level:g}% of the mass"
        ax.fill_between(
            angles, floor if log else 0, values, where=dense, label=None if look.is_shared else name, **shade
        )
    negative = values < -style.rounding_level(values)
    if negative.any() and not look.is_shared:
        strip = heights.below_top(0.94)  # low, so that it does not look like a peak
        ax.fill_between(angles, floor, strip, where=negative, color=style.NEGATIVE, lw=0, label="negative density")
    if points:
        _draw_data(ax, kde, dial, heights, look)
        tallest = max((bar.get_height() for bar in ax.patches), default=0)
        heights = heights._replace(top=float(np.clip(1.03 * tallest, heights.top, 1.4 * heights.top)))
    _draw_regions(ax, regions, angles, heights, kde)
    _draw_dial(ax, dial, heights, angles[values.argmin()], estimate.space.axial)
    below = -0.07 if ax.name == "polar" or not dial.title else -0.15
    columns = 4 if look.is_shared else 5
    style.add_legend(ax, [], below, 2 if ax.name == "polar" else columns)
