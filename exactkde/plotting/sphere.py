"""Maps of a density on the sphere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ..estimator.classes import SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.points import observations_of
from . import style
from .choices import Choices
from .colours import add_bar, colours_for, paint
from .contours import draw_contours
from .field import Field, field_of, is_sharp
from .graticule import axis_names, draw_graticule
from .lines import draw_edges, draw_pieces, region_edges
from .units import EVENTS, Unit, chosen, map_units, usual_on_map
from .views import View

_FEW_POINTS = 100
_SMALL_MAP = 2.7  # inches


def new_map_axes(view: View, has_bar: bool) -> Axes:
    """On a figure as wide as a column, or as a page for the whole world."""
    width = style.PAGE if view.is_world else style.COLUMN + 0.4 * has_bar
    height = (width - (1.3 if has_bar else 0.5)) * min(view.aspect, 1.6)
    return style.new_axes((width, height + (1.1 if view.is_world else 1.4)))


def unit_on(view: View, name: str | None, rate: float | None) -> Unit:
    """As named, or else events if their `rate` a year is known, or else the usual one for such a map."""
    if name is None:
        name = usual_on_map(view.space, view.is_net, view.sky) if rate is None else EVENTS
    return chosen(name, map_units(view.space, rate, view.width))


def title_pad(view: View) -> float:
    """The points between a map and its title."""
    return 15 if view.is_net or view.is_polar else 6


def _draw_points(ax: Any, kde: SphereKDE, view: View, look: style.Look) -> Line2D:
    shown = kde.points[observations_of(kde.points).spaced_rows(style.MOST_POINTS)]
    in_view = len(shown) if view.box is None else view.box.contains(shown).sum()
    size = np.clip(130 * style.inches(ax) ** 2 * view.aspect / max(in_view, 1), 0.3, 4)
    marker = style.MARKERS[look.place % len(style.MARKERS)]
    ax.scatter(
        *view.projection.forward(observations_of(shown).both_ends().locations()).T,
        s=size,
        color=look.color or style.INK,
        marker=marker,
        linewidths=0.4 if marker == "x" else 0,
        alpha=0.6,
        zorder=5,
        rasterized=True,
    )
    label = "data" if len(shown) == kde.n else f"data ({len(shown):,} shown)"
    return Line2D([], [], color=style.INK, marker=".", ms=3, ls="", label=label)


def _draw_regions(ax: Any, view: View, given: Any) -> None:
    regions = style.named_regions(given, 2, view.space.scale)
    width = 1.1 if len(regions) <= style.MOST_NAMES else 0.45
    for name, region in regions:
        pieces = draw_edges(ax, view.projection, region_edges(region), colors=style.REGION, linewidths=width, zorder=6)
        if name and len(pieces):
            top = pieces[np.argmax(pieces[:, 0, 1] - 1e-3 * pieces[:, 0, 0]), 0]
            ax.annotate(name, top, (0, 3), textcoords="offset points", zorder=8, **style.REGION_NAME)


def _draw_base(ax: Any, view: View) -> None:
    """The rim, the grid and the coasts."""
    ax.add_patch(Polygon(view.outline, fill=False, edgecolor=style.INK, linewidth=0.6, zorder=7, clip_on=False))
    draw_graticule(ax, view, style.inches(ax) < _SMALL_MAP)
    if view.has_coasts:
        draw_pieces(ax, view.coasts, colors=style.COAST, linewidths=0.35, zorder=3)


def _crop(ax: Any, view: View) -> None:
    edge = Polygon(view.outline, transform=ax.transData)
    for artist in (*ax.collections, *ax.images):
        artist.set_clip_path(edge)
    left, bottom = view.outline.min(axis=0)
    right, top = view.outline.max(axis=0)
    ax.set(xlim=(right, left) if view.sky else (left, right), ylim=(bottom, top), aspect="equal")
    ax.set(xticks=[], yticks=[], frame_on=False)


def draw_over(ax: Any, kde: SphereKDE, view: View, field: Field, choices: Choices, look: style.Look) -> list[Any]:
    """All but the colours, and return the legend's entries.

    Unless they are asked for, points and contours are left off a map that they would hide.
    """
    estimate = estimate_of(kde)
    sharp = is_sharp(estimate.density, view) and kde.n > _FEW_POINTS
    levels: Sequence[float] | None = choices.levels
    if levels is None:
        levels = () if sharp and not look.is_shared else style.LEVELS
    if not ax.patches:
        _draw_base(ax, view)
    entries = draw_contours(ax, view, field, {level: kde.hdr(level).threshold for level in levels}, look)
    if look.is_shared:
        ax.plot([], [], color=look.color, lw=1.1, ls=look.dash, label=look.label)
    if estimate.kept is not None and (not sharp if choices.points is None else choices.points):
        entries.append(_draw_points(ax, kde, view, look))
    _draw_regions(ax, view, choices.regions)
    _crop(ax, view)
    return entries


def explain(ax: Any, view: View, entries: list[Any]) -> None:
    """Name the axes of a map that stands alone, and add its legend."""
    below, beside = axis_names(view)
    ax.set_xlabel(below, labelpad=14, fontsize=style.TEXT)
    ax.set_ylabel(beside, labelpad=24, fontsize=style.TEXT)
    style.add_legend(ax, entries, 30 if below else 17)


def draw_map(ax: Any, kde: SphereKDE, view: View, choices: Choices, unit: Unit) -> None:
    """One fit on plain axes: in colours with their bar, or only as contours if the `choices` are plain."""
    density = estimate_of(kde).density
    look = style.look_on(ax, choices.color, choices.label)
    field = field_of(density, view, style.inches(ax))
    entries = []
    if not look.is_shared:
        colours = colours_for([field], [unit], choices.log, is_sharp(density, view))
        first_image = len(ax.images)
        entries = paint(ax, field, unit, colours)
        inch = 1 / style.inches(ax)
        gap = 0.35 if view.is_polar else 0.25 if view.is_net else 0.12
        height = 0.76 if view.aspect > 0.4 else 1
        bar = ax.inset_axes([1 + gap * inch, (1 - height) / 2, 0.11 * inch, height])
        add_bar([ax.images[first_image]], unit, cax=bar)
    entries += draw_over(ax, kde, view, field, choices, look)
    explain(ax, view, entries)
