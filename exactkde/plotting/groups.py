"""Several fits in one figure: a few on the same axes, and more as small multiples on one scale."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from matplotlib.axes import Axes

from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.observations import Observations
from ..io.write.output import printable
from . import circle, sphere, style
from .choices import Choices
from .colours import add_bar, colours_for, paint
from .contours import shade_shared_part
from .dial import draw_dial
from .field import field_of
from .graticule import axis_names
from .units import Unit, circle_unit
from .views import View, view_of

T = TypeVar("T")
_MOST_CURVES = 4  # on the same axes
_MOST_CONTOURED = 3
_ENOUGH = 30  # points. With fewer, a fit can be a spike that would flatten all the others on their one scale


def has_colours(count: int, choices: Choices) -> bool:
    """Whether so many groups on the sphere get a panel each, as they do if a unit for the colours is asked for."""
    return count > _MOST_CONTOURED or choices.unit is not None


def _name(name: str, kde: SphereKDE | CircleKDE) -> str:
    return f"{name} ({kde.n:,})"


def _setting_the_scale(fits: Mapping[str, SphereKDE | CircleKDE], items: Sequence[T]) -> list[T]:
    """Of one item for each fit, those of the fits that have enough points, or all if none has."""
    return [item for item, kde in zip(items, fits.values(), strict=True) if kde.n >= _ENOUGH] or list(items)


def _panels(count: int, most_columns: int, aspect: float, **options: Any) -> list[Axes]:
    """In a grid with few gaps, that is as wide as a page. Each is about `aspect` times as high as it is wide."""
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    width = style.PAGE if count > 1 else style.COLUMN
    height = rows * ((width - 1) / columns * aspect + 0.4) + 0.8
    panels = style.new_panels((width, height), rows, columns, **options)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def _name_panel(ax: Axes, name: str, pad: float) -> None:
    lines = textwrap.wrap(printable(name), max(round(17 * style.inches(ax)), 12), max_lines=3, placeholder="...")
    style.set_title(ax, "\n".join(lines), pad)


def _note_cut(ax: Axes, peak: float) -> None:
    text = f"peak {style.number_text(float(f'{peak:.2g}'))}"
    look = {"fontsize": style.SMALL, "color": style.ACCENT, "bbox": style.LABEL_BACK}
    ax.annotate(text, (0.97, 0.97), xycoords="axes fraction", ha="right", va="top", zorder=8, **cast(Any, look))


def _explain_panels(panels: list[Axes], title: str, names: tuple[str, str], entries: list[Any]) -> None:
    """What they share: the title, the `names` of the two axes, and the legend."""
    figure: Any = panels[0].figure
    below, beside = names
    figure.suptitle(printable(title), fontsize=style.TEXT + 1, parse_math=False, usetex=False)
    if beside:
        figure.supylabel(beside, fontsize=style.TEXT)
    # The layout gives a legend and a label under the panels the same place, so the label heads the legend.
    heading = {"title": below or None, "title_fontsize": style.TEXT}
    style.legend(figure, entries, figure.get_figwidth(), loc="outside lower center", **heading)
    if below and not entries:
        figure.supxlabel(below, fontsize=style.TEXT)


def _circles_together(fits: Mapping[str, CircleKDE], curves: list[circle.Curve], choices: Choices, unit: Unit) -> Axes:
    first, *others = fits.values()
    dial = curves[0].dial
    heights = circle.heights_for(curves, bool(choices.log))
    ax = circle.new_circle_axes(circle.axes_kind(first, choices))
    tops = []
    for (name, kde), curve in zip(fits.items(), curves, strict=True):
        look = style.look_on(ax, None, _name(name, kde))
        tops.append(circle.draw_curve(ax, curve, heights, choices, unit, look).top)
        choices = choices._replace(regions=None)
    if len(others) == 1:
        angles = np.union1d(curves[0].angles, curves[1].angles)
        lower = np.min([np.interp(angles, curve.angles, curve.values) for curve in curves], axis=0)
        base = heights.floor if heights.log else 0
        label = f"overlap {first.overlap(others[0]):.2f}"
        ax.fill_between(angles, base, np.maximum(lower, base), color=style.OVERLAP, lw=0, zorder=0.5, label=label)
    draw_dial(ax, dial, heights._replace(top=max(tops)), unit, estimate_of(first).space.axial)
    circle.explain(ax, dial, unit, is_shared=True)
    style.set_title(ax, printable(choices.title or ""), 6)
    return ax


def _circles_apart(fits: Mapping[str, CircleKDE], curves: list[circle.Curve], choices: Choices, unit: Unit) -> Axes:
    first = next(iter(fits.values()))
    dial = curves[0].dial
    heights = circle.heights_for(curves, bool(choices.log))
    usual_top = circle.heights_for(_setting_the_scale(fits, curves), heights.log).top
    if heights.top > 2 * usual_top and not heights.log:
        heights = heights._replace(top=1.25 * usual_top, floor=max(heights.floor, -usual_top))
    kind = circle.axes_kind(first, choices)
    panels = _panels(len(fits), 3 if len(fits) <= 9 else 4, 1.05 if kind == "polar" else 0.6, projection=kind)
    pairs = list(zip(panels, curves, strict=True))
    choices = choices._replace(hdr=choices.levels)  # unasked, they would crowd a small plot
    tops = [circle.draw_curve(ax, curve, heights, choices, unit, style.Look()).top for ax, curve in pairs]
    top = max(_setting_the_scale(fits, tops))
    entries = []
    for name, (ax, curve) in zip(fits, pairs, strict=True):
        draw_dial(ax, dial, heights._replace(top=top), unit, estimate_of(first).space.axial)
        _name_panel(ax, _name(name, curve.kde), 4)
        if curve.values.max() > top:
            _note_cut(ax, curve.values.max() * unit.factor)
        ax.tick_params(labelleft=kind == "polar" or cast(Any, ax.get_subplotspec()).is_first_col())
        entries += ax.get_legend_handles_labels()[0]
    _explain_panels(panels, choices.title or "", ("", "") if kind == "polar" else (dial.title, unit.label), entries)
    return panels[0]


def _maps_together(fits: Mapping[str, SphereKDE], view: View, choices: Choices) -> Axes:
    if choices.levels is None and len(fits) > 2:
        choices = choices._replace(hdr=0.5)  # two contours each would tangle
    ax = sphere.new_map_axes(view, has_bar=False)
    fields = [field_of(estimate_of(kde).density, view, style.inches(ax)) for kde in fits.values()]
    levels = style.LEVELS if choices.levels is None else choices.levels
    entries = []
    if len(fits) == 2 and levels:
        thresholds = [kde.hdr(max(levels)).threshold for kde in fits.values()]
        entries = shade_shared_part(ax, fields, thresholds, max(levels))
    for (name, kde), field in zip(fits.items(), fields, strict=True):
        entries += sphere.draw_over(ax, kde, view, field, choices, style.look_on(ax, None, _name(name, kde)))
        choices = choices._replace(regions=None)
    sphere.explain(ax, view, entries)
    style.set_title(ax, printable(choices.title or ""), sphere.title_pad(view))
    return ax


def _maps_apart(fits: Mapping[str, SphereKDE], view: View, choices: Choices, rates: Mapping[str, float]) -> Axes:
    units = [sphere.unit_on(view, choices.unit, rates.get(name)) for name in fits]
    most_columns = (2 if len(fits) == 4 or (view.aspect < 0.7 and len(fits) <= 8) else 3) + (len(fits) > 12)
    panels = _panels(len(fits), most_columns, 0.85 * min(view.aspect, 1.6))
    fields = [field_of(estimate_of(kde).density, view, style.inches(panels[0])) for kde in fits.values()]
    choices = choices._replace(hdr=choices.levels, points=bool(choices.points))  # unasked, they would hide a small map
    is_bare = not choices.hdr and not choices.points
    colours = colours_for(_setting_the_scale(fits, fields), _setting_the_scale(fits, units), choices.log, is_bare)
    entries = []
    for ax, (name, kde), field, unit in zip(panels, fits.items(), fields, units, strict=True):
        entries += paint(ax, field, unit, colours)
        entries += sphere.draw_over(ax, kde, view, field, choices, style.Look())
        _name_panel(ax, _name(name, kde), sphere.title_pad(view))
    height = cast(Any, panels[0].figure).get_figheight()
    add_bar([ax.images[0] for ax in panels], units[0], ax=panels, shrink=min(3 / height, 0.9), aspect=25, pad=0.02)
    _explain_panels(panels, choices.title or "", axis_names(view), entries)
    return panels[0]


def draw_groups(
    fits: Mapping[str, SphereKDE | CircleKDE], choices: Choices, data: Observations, rates: Mapping[str, float]
) -> Axes:
    """On a new figure, of which it returns the first axes.

    A map is framed on the `data` of all the groups. `rates` has each one's events a year, if those are known.
    """
    first = next(iter(fits.values()))
    if isinstance(first, CircleKDE):
        choices.check(first)
        circles = cast(Mapping[str, CircleKDE], fits)
        curves = [circle.curve_of(kde, choices) for kde in circles.values()]
        unit = circle_unit(choices.unit, estimate_of(first).space, curves[0].dial)
        draw = _circles_together if len(fits) <= _MOST_CURVES else _circles_apart
        return draw(circles, curves, choices, unit)
    maps = cast(Mapping[str, SphereKDE], fits)
    if has_colours(len(fits), choices):
        choices.check(first)
        return _maps_apart(maps, view_of(first, choices, data), choices, rates)
    choices._replace(label="").check(first)
    return _maps_together(maps, view_of(first, choices, data), choices)
