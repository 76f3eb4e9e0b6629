"""A density on the circle, polar or unrolled. Several can share axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..core import arguments
from ..core.types import Floats
from ..estimator.classes import CircleKDE
from ..estimator.estimate import estimate_of
from ..estimator.products.band import band_at
from ..geometry.points.points import points_at
from ..geometry.regions.region import Region
from ..geometry.spaces.scales import DIALS, Dial
from . import style
from .choices import Choices
from .dial import CURVE, Heights, draw_dial
from .units import Unit


class Curve(NamedTuple):
    """A fit's `values` per radian at `angles`, and the `ends` of its band at the level `band`, if it has one."""

    kde: CircleKDE
    dial: Dial
    angles: Floats
    values: Floats
    ends: Floats
    band: float | None


def dial_of(kde: CircleKDE, choices: Choices) -> Dial:
    """As the choices name it, or that of the data."""
    own = estimate_of(kde).space.dial
    return own if choices.labels is None else DIALS[arguments.choice(choices.labels, "labels", DIALS)]


def axes_kind(kde: CircleKDE, choices: Choices) -> str:
    """Matplotlib's name for the projection."""
    usual = "unrolled" if choices.labels is None and dial_of(kde, choices) is DIALS["clock"] else "polar"
    projection = arguments.choice(choices.projection or usual, "projection", ("polar", "unrolled"))
    return "polar" if projection == "polar" else "rectilinear"


def new_circle_axes(kind: str) -> Axes:
    """On a figure as wide as a column."""
    return style.new_axes((style.COLUMN, 4.2) if kind == "polar" else (style.COLUMN + 0.4, 3), projection=kind)


def curve_of(kde: CircleKDE, choices: Choices) -> Curve:
    """At enough angles to show its finest detail."""
    estimate = estimate_of(kde)
    dial = dial_of(kde, choices)
    count = min(max(1440, round(8 / estimate.density.finest)), 20_000)
    angles = np.linspace(dial.start, dial.start + math.tau, count + 1)
    values = estimate.density.at(angles[:, None])
    if not choices.band:
        return Curve(kde, dial, angles, values, np.array([values, values]), None)
    level = 0.95 if choices.band is True else arguments.share(choices.band, "band")
    return Curve(kde, dial, angles, values, np.array(band_at(estimate, angles[:, None], values, level)), level)


def heights_for(curves: Sequence[Curve], log: bool) -> Heights:
    """One axis that holds them all."""
    lowest = min(curve.values.min() for curve in curves)
    peak = max(curve.values.max() for curve in curves)
    top = max(curve.ends.max() for curve in curves)
    return Heights(max(lowest, peak / 1e4) / 2, 1.5 * top, True) if log else Heights(min(lowest, 0), 1.1 * top, False)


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
    fill = {"color": look.color, "alpha": 0.15} if look.color else {"color": "#f4f5f6", "edgecolor": style.FAINT}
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


def _shade(ax: Any, curve: Curve, heights: Heights, levels: Sequence[float], look: style.Look) -> None:
    """The band, the highest-density regions and the negative parts."""
    kde, _, angles, values, ends, band = curve
    floor = heights.floor
    color = look.color or style.ACCENT
    if band:
        name = None if look.is_shared else f"{100 * band:g}% pointwise band"
        ax.fill_between(angles, *np.maximum(ends, floor), color=color, alpha=0.25, lw=0, zorder=2.2, label=name)
    for level in levels:
        shade = {"color": color, "alpha": 0.4 if level == min(levels) else 0.18, "lw": 0, "zorder": 2}
        dense = values >= kde.hdr(level).threshold
        name = None if look.is_shared else f"densest {100 * level:g}% of the mass"
        ax.fill_between(angles, floor if heights.log else 0, values, where=dense, label=name, **shade)
    negative = values < -style.rounding_level(values)
    if negative.any() and not look.is_shared:
        strip = heights.below_top(0.94)  # low, so that it does not look like a peak
        ax.fill_between(angles, floor, strip, where=negative, color=style.NEGATIVE, lw=0, label="negative density")


def draw_curve(ax: Any, curve: Curve, heights: Heights, choices: Choices, unit: Unit, look: style.Look) -> Heights:
    """All but the axes. Returns the heights, raised a little if the bars of the data need it."""
    kde = curve.kde
    space = estimate_of(kde).space
    label = look.label
    if label is None:
        label = unit.label if ax.name == "polar" else "density"
    line = {"color": look.color or style.ACCENT, "ls": look.dash, "lw": 1.3, "zorder": 4}
    ax.plot(curve.angles, np.maximum(curve.values, heights.floor), label=label, gid=CURVE, **line)
    levels: Sequence[float] | None = choices.levels
    if levels is None:
        levels = () if look.is_shared or curve.band else style.LEVELS
    _shade(ax, curve, heights, levels, look)
    if estimate_of(kde).kept is not None and (not look.is_shared if choices.points is None else choices.points):
        _draw_data(ax, kde, curve.dial, heights, look)
        tallest = max((bar.get_height() for bar in ax.patches), default=0)
        heights = heights._replace(top=float(np.clip(1.03 * tallest, heights.top, 1.4 * heights.top)))
    _draw_regions(ax, style.named_regions(choices.regions, 1, space.scale), curve.angles, heights, kde)
    return heights


def explain(ax: Any, dial: Dial, unit: Unit, is_shared: bool) -> None:
    """Name the axes of a plot that stands alone, and add its legend."""
    if ax.name != "polar":
        ax.set(xlabel=dial.title, ylabel=unit.label)
    elif is_shared:  # otherwise the curve's own entry has the unit
        ax.set_xlabel(f"rings: {unit.label}")
    style.add_legend(ax, [], 34 if ax.get_xlabel() else 20)


def draw_circle(ax: Any, curve: Curve, choices: Choices, unit: Unit) -> None:
    """One fit on polar or plain axes, which may hold others already."""
    look = style.look_on(ax, choices.color, choices.label)
    heights = heights_for([curve], bool(choices.log))
    if any(line.get_gid() == CURVE for line in ax.lines):
        floor, top = ax.get_ylim()
        floor = min(heights.floor, floor) if floor > 0 or not heights.log else heights.floor
        heights = heights._replace(floor=floor, top=max(heights.top, top))
    heights = draw_curve(ax, curve, heights, choices, unit, look)
    draw_dial(ax, curve.dial, heights, unit, estimate_of(curve.kde).space.axial)
    explain(ax, curve.dial, unit, look.is_shared)
