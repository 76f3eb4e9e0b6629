"""The density on a map: its colours, its negative areas and its contours."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import NullFormatter

from ..core.types import Floats
from ..densities.density import Density
from . import style
from .projections import Net, Projection

_PIXELS = 1500
_LOG_RANGE = 2000
_WIDEST_LOG_RANGE = 1e5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DASHES = ("solid", "dashed", "dotted")
_WARM = ["#fffefa", "#fff3c4", "#fed976", "#fd9a44", "#ef4e2e"]
# Under points and contours it is never dark, so that they show. A sharp map has neither, and needs the longer range.
_LIGHT = LinearSegmentedColormap.from_list("density", _WARM)
_FULL = LinearSegmentedColormap.from_list("sharp density", [*_WARM, "#b5123e", "#5b0f5e", "#1b0c41"])


def is_sharp(density: Density, frame: Floats) -> bool:
    """Whether the finest detail is no larger than the dot that marks a point, which would then hide it."""
    return bool(density.finest < 3 * np.ptp(frame, axis=0).max() / _PIXELS)


def _cell_means(density: Density, locations: Floats, pixel: float) -> Floats:
    """The mean density in cells of a pixel's size, interpolated to the locations. No narrow peak falls between them."""
    from scipy.ndimage import map_coordinates

    step = math.pi / math.ceil(math.pi / pixel)
    middle = locations[len(locations) // 2, 1]
    places = np.stack([locations[:, 0], (locations[:, 1] - middle + math.pi) % math.tau - math.pi]) / step - 0.5
    firsts = np.floor(places.min(axis=1))
    lasts = np.ceil(places.max(axis=1))
    rows = np.arange(max(firsts[0], 0), min(lasts[0] + 1, round(math.pi / step)))
    count = int(lasts[1] - firsts[1]) + 1
    if len(rows) * count > 4 * _PIXELS**2:  # round a pole, cells are slivers
        return density.rough.at(locations)
    theta = (rows + 0.5) * step
    masses = density.rough.in_cells(theta, middle + (firsts[1] + 0.5) * step, step, count)
    means = masses / (2 * step * math.sin(step / 2) * np.sin(theta)[:, None])
    return np.asarray(map_coordinates(means, places - [[rows[0]], [firsts[1]]], order=1, mode="nearest"))


def _log_scale(values: Floats) -> tuple[float, float]:
    """From the faintest level that still holds mass of any note, to the peak."""
    ranked = np.sort(values[values > 0])
    peak = ranked[-1]
    faint = ranked[np.searchsorted(np.cumsum(ranked), 0.01 * ranked.sum())]
    lowest = max(values.min(), np.clip(faint, peak / _WIDEST_LOG_RANGE, peak / _LOG_RANGE))
    return lowest * 0.999, peak


def _power_of_ten(value: float, _place: int | None) -> str:
    """In plain text, as setting up Matplotlib's typesetter takes longer than computing most maps."""
    exponent = round(math.log10(value))
    return f"{value:g}" if abs(exponent) < 4 else "10" + str(exponent).translate(_SUPERSCRIPTS)


def _raster(density: Density, projection: Projection, frame: Floats) -> tuple[Floats, Floats, Floats]:
    """The pixels' x and y, and the density in each."""
    left, bottom = frame.min(axis=0)
    right, top = frame.max(axis=0)
    pixel = max(right - left, top - bottom) / _PIXELS
    x = np.arange(left, right + pixel, pixel)
    y = np.arange(bottom, top + pixel, pixel)
    locations = projection.inverse(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    values = _cell_means(density, locations, pixel) if density.finest < 10 * pixel else density.rough.at(locations)
    return x, y, values.reshape(len(y), len(x))


def _rim(ax: Any, frame: Floats) -> Any:
    return ax.add_patch(Polygon(frame, fill=False, edgecolor=style.INK, linewidth=0.7, zorder=7, clip_on=False))


def draw_contours(
    ax: Any, density: Density, projection: Projection, frame: Floats, thresholds: dict[float, float], color: Any
) -> list[Any]:
    """`draw_field` for a fit that shares its axes: only its contours, in its own colour."""
    x, y, values = _raster(density, projection, frame)
    rim = _rim(ax, frame)
    entries = []
    for (level, threshold), dash in zip(sorted(thresholds.items()), itertools.cycle(_DASHES)):
        if values.min() < threshold < values.max():
            contour = ax.contour(x, y, values, [threshold], colors=[color], linewidths=1.1, linestyles=dash, zorder=4)
            contour.set_clip_path(rim)
        entries.append(
            Line2D([], [], color=style.FAINT, lw=0.9, ls=dash, label=f"densest {100 * level:g}% of the mass")
        )
    return entries


def draw_field(
    ax: Any, density: Density, projection: Projection, frame: Floats, log: bool | None, thresholds: dict[float, float]
) -> list[Any]:
    """Returns the legend's entries. `thresholds` are the densities to outline, by the share of the mass above each."""
    x, y, values = _raster(density, projection, frame)
    pixel = x[1] - x[0]
    peak = max(values.max(), 1e-300)
    negative = values < -style.rounding_level(values)
    if log is None:
        log = peak > 15 * np.abs(values).mean()
    norm = LogNorm(*_log_scale(values)) if log and values.max() > 0 else Normalize(0, peak)
    where = {"extent": (x[0] - pixel / 2, x[-1] + pixel / 2, y[0] - pixel / 2, y[-1] + pixel / 2), "origin": "lower"}
    colours = _FULL if is_sharp(density, frame) else _LIGHT
    lowest = norm.vmin or 0
    artists = [ax.imshow(np.maximum(values, lowest), cmap=colours, norm=norm, interpolation_stage="data", **where)]
    bar = ax.inset_axes([1.08 if isinstance(projection, Net) else 1.03, 0.12, 0.018 * (y.size / x.size + 0.5), 0.76])
    extend = "min" if log and values.min() < lowest else "neither"
    ax.figure.colorbar(artists[0], cax=bar, label="density per steradian", extend=extend)
    if isinstance(norm, LogNorm) and peak > 100 * lowest:  # then the powers of ten are labels enough
        bar.yaxis.set_major_formatter(_power_of_ten)
        bar.yaxis.set_minor_formatter(NullFormatter())
    entries: list[Any] = []
    if negative.any():
        blue = ListedColormap([style.NEGATIVE])
        artists.append(ax.imshow(np.ma.masked_array(values, ~negative), cmap=blue, interpolation="nearest", **where))
        entries.append(Patch(color=style.NEGATIVE, label="negative density"))
    for (level, threshold), dash in zip(sorted(thresholds.items()), itertools.cycle(_DASHES)):
        if values.min() < threshold < peak:
            look = {"colors": style.CONTOUR, "linewidths": 0.45, "linestyles": dash}
            artists.append(ax.contour(x, y, values, [threshold], zorder=4, **look))
            label = f"densest {100 * level:g}% of the mass"
            entries.append(Line2D([], [], color=style.CONTOUR, lw=0.9, ls=dash, label=label))
    edge = _rim(ax, frame)
    for artist in artists:
        artist.set_clip_path(edge)
    return entries
