"""Maps of a density on the sphere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from ..core.types import Floats
from ..estimator.estimate import estimate_of
from ..estimator.spaces import SphereKDE
from ..geometry.locations import locations_of, unit_vectors
from ..geometry.points import observations_of
from ..geometry.region import Complement, Region, terms_of
from ..geometry.shapes import Box, Cap
from . import style
from .projections import EqualEarth, Globe

Projection = EqualEarth | Globe
Edges = tuple[Floats, Floats]  # starts and ends, as rows of (lon, lat) in degrees
_PIXELS = 1400
_LOG_RANGE = 2000
# Never dark, so that points and lines show on the densest areas.
_COLOURS = LinearSegmentedColormap.from_list("density", ["#fffefa", "#fff3c4", "#fed976", "#fd9a44", "#ef4e2e"])


def _edges(lines: Sequence[Floats]) -> Edges:
    return np.concatenate([line[:-1] for line in lines]), np.concatenate([line[1:] for line in lines])


@cache
def _coastlines() -> Edges:
    lines = Path(__file__).with_name("coastlines.txt").read_text().splitlines()[1:]
    return _without_seams(_edges([np.array(line.split(), dtype=float).reshape(-1, 2) for line in lines]))


def _without_seams(edges: Edges) -> Edges:
    """Without the cuts along the date line that only close a flat outline."""
    starts, ends = edges
    real = (np.abs(starts[:, 0]) < 179.99) | (np.abs(ends[:, 0]) < 179.99)
    return starts[real], ends[real]


def _outline(region: Any) -> Edges:
    if isinstance(region, Complement):
        return _outline(region.region)
    if isinstance(region, Box):
        (south, north), (west, east) = region.lat, region.lon
        ring = np.array([[west, south], [east, south], [east, north], [west, north], [west, south]])
        return _edges([ring[:2], ring[2:4]] if east - west == 360 else [ring])
    if isinstance(region, Cap):
        rim = math.radians(region.radius)
        view = Globe(math.radians(90 - region.lat), math.radians(region.lon)).axes()
        around = unit_vectors(np.stack([np.full(361, rim), np.linspace(0, math.tau, 361)], axis=1))
        theta, phi = np.degrees(locations_of(around @ view)).T
        return _edges([np.stack([np.unwrap(phi, period=360), 90 - theta], axis=1)])
    return next((outline.lines() for outline in terms_of(region).shapes), (np.empty((0, 2)), np.empty((0, 2))))


def _locations(lon_lat: Floats) -> Floats:
    return np.radians(np.stack([90 - lon_lat[:, 1], lon_lat[:, 0]], axis=1))


def _pieces(projection: Projection, edges: Edges) -> Floats:
    """Edges as projected segments of at most half a degree, less those that jump across the map."""
    starts, ends = edges
    counts = np.ceil(2 * np.abs(ends - starts).max(axis=1, initial=1e-9)).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    index = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    step = ((ends - starts) / counts[:, None])[edge]
    pieces = np.stack(
        [projection.forward(_locations(starts[edge] + (index + k)[:, None] * step)) for k in (0, 1)], axis=1
    )
    return np.asarray(pieces[np.abs(pieces[:, 1, 0] - pieces[:, 0, 0]) < 0.5])


def _draw(ax: Any, projection: Projection, edges: Edges, **look: Any) -> Floats:
    pieces = _pieces(projection, edges)
    ax.add_collection(LineCollection(list(pieces), capstyle="round", **look), autolim=False)
    return pieces


def _graticule(ax: Any, projection: Projection, box: Box | None, sky: bool) -> None:
    lats, lons = np.arange(-60.0, 61, 30), np.arange(-180.0, 180, 60)
    south, west = -90.0, math.degrees(projection.lon) + (180 - 1e-6) * (1 if sky else -1)
    if box is not None:
        lats, lons = (
            np.asarray(MaxNLocator(5, steps=[1, 2, 3, 5, 10]).tick_values(*ends))[1:-1] for ends in (box.lat, box.lon)
        )
        south, west = box.lat[0], box.lon[1 if sky else 0]
    lines = [np.array([[-180, lat], [180, lat]]) for lat in lats] + [np.array([[lon, -90], [lon, 90]]) for lon in lons]
    _draw(ax, projection, _edges(lines), colors=style.FAINT, linewidths=0.25, zorder=2)
    if isinstance(projection, Globe) and box is None:
        return

    def label(value: float, sides: str, place: list[float], offset: tuple[int, int], **alignment: str) -> None:
        value = math.remainder(value, 360)
        text = f"{abs(value):g}°{'' if abs(value) in (0, 180) else sides[value < 0]}"
        if sky:
            text = f"{value % 360 if sides == 'EW' else value:g}°"
        xy = projection.forward(_locations(np.array([place])))[0]
        if np.isfinite(xy).all():
            ax.annotate(
                text,
                xy,
                offset,
                textcoords="offset points",
                fontsize=8,
                color="#555b62",
                annotation_clip=False,
                **alignment,
            )

    for lat in lats:
        label(lat, "NS", [west, lat], (-7, 0), ha="right", va="center")
    for lon in lons:
        if abs(math.remainder(lon - math.degrees(projection.lon), 360)) < 175:
            label(lon, "EW", [lon, south], (0, -4), ha="center", va="top")


def _frame(projection: Projection, box: Box | None) -> Floats:
    """The outline of what is shown."""
    if box is None or box.lon[1] - box.lon[0] > 359:
        return projection.outline()
    pieces = _pieces(projection, _outline(box))
    return np.vstack([pieces[:, 0], pieces[:1, 0]]) if len(pieces) else projection.outline()


def _field(
    ax: Any, kde: SphereKDE, projection: Projection, frame: Floats, log: bool | None, levels: Sequence[float]
) -> list[Any]:
    """Colours, negative areas and contours. Returns their legend entries."""
    (left, bottom), (right, top) = frame.min(axis=0), frame.max(axis=0)
    pixel = max(right - left, top - bottom) / _PIXELS
    x, y = np.arange(left, right + pixel, pixel), np.arange(bottom, top + pixel, pixel)
    pixels = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    values = estimate_of(kde).density.at(projection.inverse(pixels)).reshape(len(y), len(x))
    peak, negative = max(values.max(), 1e-300), values < -style.rounding_level(values)
    if log is None:
        log = peak > 15 / (4 * math.pi)
    norm = LogNorm(max(values.min(), peak / _LOG_RANGE) * 0.999, peak) if log else Normalize(0, peak)
    where = {"extent": (x[0] - pixel / 2, x[-1] + pixel / 2, y[0] - pixel / 2, y[-1] + pixel / 2), "origin": "lower"}
    artists = [ax.imshow(np.maximum(values, norm.vmin or 0), cmap=_COLOURS, norm=norm, **where)]
    ax.figure.colorbar(
        artists[0],
        cax=ax.inset_axes([1.03, 0.12, 0.018 * (y.size / x.size + 0.5), 0.76]),
        label="density per steradian",
        extend="min" if log and values.min() < peak / _LOG_RANGE else "neither",
    )
    entries: list[Any] = []
    if negative.any():
        artists.append(
            ax.imshow(
                np.ma.masked_array(values, ~negative),
                cmap=ListedColormap([style.NEGATIVE]),
                interpolation="nearest",
                **where,
            )
        )
        entries.append(Patch(color=style.NEGATIVE, label="negative density"))
    for level, dash in zip(sorted(levels), ["solid", "dashed", "dotted"] * len(levels), strict=False):
        if values.min() < (threshold := kde.hdr(level).threshold) < peak:
            look = {"colors": style.CONTOUR, "linewidths": 0.45, "linestyles": dash}
            artists.append(ax.contour(x, y, values, [threshold], zorder=4, **look))
            entries.append(
                Line2D([], [], color=style.CONTOUR, lw=0.9, ls=dash, label=f"densest {100 * level:g}% of the mass")
            )
    edge = ax.add_patch(Polygon(frame, fill=False, edgecolor=style.INK, linewidth=0.7, zorder=7, clip_on=False))
    for artist in artists:
        artist.set_clip_path(edge)
    return entries


def draw_map(
    ax: Any,
    kde: SphereKDE,
    projection: Projection,
    *,
    regions: list[tuple[str, Region]],
    levels: Sequence[float],
    points: bool,
    log: bool | None,
    sky: bool,
    coastlines: bool,
    box: Box | None,
) -> None:
    """Draw on plain axes."""
    frame = _frame(projection, box)
    entries = _field(ax, kde, projection, frame, log, levels)
    _graticule(ax, projection, box, sky)
    if coastlines:
        _draw(ax, projection, _coastlines(), colors="#3d444c", linewidths=0.45, zorder=3)
    if points:
        shown = kde.points[:: kde.n // (style.MOST_POINTS + 1) + 1] if kde.n > style.MOST_POINTS else kde.points
        size = min(max(3000 / max(len(shown) if box is None else box.contains(shown).sum(), 1), 0.5), 9)
        ax.scatter(
            *projection.forward(observations_of(shown).locations()).T,
            s=size,
            c=style.INK,
            linewidths=0,
            alpha=0.6,
            zorder=5,
            rasterized=True,
        )
        label = "data" if len(shown) == kde.n else f"data ({len(shown):,} shown)"
        entries.append(Line2D([], [], color=style.INK, marker=".", ms=4, ls="", label=label))
    for name, region in regions:
        pieces = _draw(
            ax,
            projection,
            _outline(region),
            colors=style.REGION,
            linewidths=1.3 if len(regions) <= style.MOST_NAMES else 0.5,
            zorder=6,
        )
        if name and len(pieces):
            top = pieces[np.argmax(pieces[:, 0, 1] - 1e-3 * pieces[:, 0, 0]), 0]
            ax.annotate(
                name,
                top,
                (0, 3),
                textcoords="offset points",
                color=style.REGION,
                fontsize=8,
                parse_math=False,
                usetex=False,
                zorder=8,
                bbox=style.LABEL_BACK,
            )
    edge = Polygon(frame, transform=ax.transData)
    for collection in ax.collections:
        collection.set_clip_path(edge)
    (left, bottom), (right, top) = frame.min(axis=0), frame.max(axis=0)
    ax.set(xlim=(right, left) if sky else (left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    if entries:
        columns = 4 if right - left > 1.5 * (top - bottom) else 2
        ax.legend(
            handles=entries, loc="upper center", bbox_to_anchor=(0.5, -0.04), ncols=columns, frameon=False, fontsize=8
        )
