"""The colours of one map or of several, and the bar that explains them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter

from ..core.types import Floats
from . import style
from .field import Field
from .units import Unit

_LOG_RANGE = 2000
_WIDEST_LOG_RANGE = 1e5
_PALE_BLUE = "#eef4fa"
_STRIPE = "#8fb2d6"
_STRIPE_GAP = 8  # pixels
_WARM = ["#fffefa", "#fff3c4", "#fed976", "#fd9a44", "#ef4e2e"]
# Under points and contours it is never dark, so that they show. A bare map has neither, and needs the longer range.
_LIGHT = LinearSegmentedColormap.from_list("density", _WARM)
_FULL = LinearSegmentedColormap.from_list("sharp density", [*_WARM, "#b5123e", "#5b0f5e", "#1b0c41"])


class Colours(NamedTuple):
    """A scale in the unit that is shown."""

    norm: Normalize
    palette: Colormap


def _log_scale(values: Floats) -> tuple[float, float]:
    """From the faintest level that still holds mass of any note, to the peak."""
    ranked = np.sort(values[values > 0])
    peak = ranked[-1]
    faint = ranked[np.searchsorted(np.cumsum(ranked), 0.01 * ranked.sum())]
    lowest = max(values.min(), np.clip(faint, peak / _WIDEST_LOG_RANGE, peak / _LOG_RANGE))
    return lowest * 0.999, peak


def colours_for(fields: Sequence[Field], units: Sequence[Unit], log: bool | None, is_bare: bool) -> Colours:
    """One scale for them all. A map `is_bare` if nothing is drawn on it that dark colours would hide."""
    values = np.concatenate([field.density.ravel() * unit.factor for field, unit in zip(fields, units, strict=True)])
    peak = max(values.max(), 1e-300)
    palette = _FULL if is_bare else _LIGHT
    if log is None:
        log = peak > 15 * np.abs(values).mean()
    if not log or values.max() <= 0:
        return Colours(Normalize(0, peak), palette)
    return Colours(LogNorm(*_log_scale(values)), palette)


def paint(ax: Any, field: Field, unit: Unit, colours: Colours) -> list[Any]:
    """The density and its negative areas. Returns the legend's entries."""
    x, y, density = field
    half = (x[1] - x[0]) / 2
    where = {"extent": (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half), "origin": "lower"}
    values = np.maximum(density * unit.factor, colours.norm.vmin or 0)
    ax.imshow(values, cmap=colours.palette, norm=colours.norm, interpolation_stage="data", **where)
    negative = density < -style.rounding_level(density)
    if not negative.any():
        return []
    # Striped, as in grey a plain tint would pass for a density.
    stripes = np.subtract.outer(np.arange(len(y)), np.arange(len(x))) % _STRIPE_GAP < 2
    blues = ListedColormap([_PALE_BLUE, _STRIPE])
    ax.imshow(np.ma.masked_array(stripes, ~negative), cmap=blues, vmin=0, vmax=1, interpolation_stage="rgba", **where)
    return [Patch(facecolor=_PALE_BLUE, edgecolor=_STRIPE, hatch="//////", lw=0, label="negative density")]


def add_bar(images: Sequence[Any], unit: Unit, **place: Any) -> None:
    """For those that `paint` made on one scale. It is pointed where values go beyond it."""
    norm = images[0].norm
    is_log = isinstance(norm, LogNorm)
    goes_below = is_log and any(image.get_array().min() <= norm.vmin for image in images)
    goes_above = any(image.get_array().max() > norm.vmax for image in images)
    extend = [["neither", "max"], ["min", "both"]][goes_below][goes_above]
    bar = images[0].figure.colorbar(images[0], extend=extend, **place)
    bar.set_label(unit.label, fontsize=style.TEXT)
    ticks = style.round_numbers(bar.vmin, bar.vmax, is_log, 5)
    bar.set_ticks(ticks, labels=list(map(style.number_text, ticks)), fontsize=style.SMALL)
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    bar.outline.set_linewidth(0.5)
