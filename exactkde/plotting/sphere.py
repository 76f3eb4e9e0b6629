"""Maps of a density on the sphere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from ..core.types import Floats
from ..estimator.classes import SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.observations import Observations
from ..geometry.points.points import observations_of
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.locations import locations_of
from . import style
from .field import draw_contours, draw_field, is_sharp
from .lines import coast_edges, draw_edges, edges_of, lon_lat_locations, projected, region_edges
from .projections import Globe, Net, Projection

_FEW_POINTS = 100


def regional_box(data: Observations, bandwidths: Floats) -> Box | None:
    """A box round the data and their kernels, if they lie in one region. A few strays do not count."""
    if data.size < 10:
        return None
    lat, lon = (axis.degrees() for axis in data.angles)
    middle = math.degrees(np.angle(np.exp(1j * np.radians(lon)) @ data.repeats))
    columns = np.stack([lat, (lon - middle + 180) % 360 - 180 + middle])
    (south, west), (north, east) = np.quantile(
        columns[:, data.spaced_rows(10**6)], [0.002, 0.998], axis=1, method="nearest"
    )
    squeeze = max(math.cos(math.radians(south + north) / 2), 0.01)
    size = max(north - south, (east - west) * squeeze)
    margin = 0.1 * size + 3 * math.degrees(np.median(bandwidths))
    half_height = max((north - south) / 2, size / 4) + margin
    half_width = (max((east - west) * squeeze / 2, size / 4) + margin) / squeeze
    up = (south + north) / 2
    across = (west + east) / 2
    if half_height > 40 or half_width > 60 or abs(up) + half_height > 90:
        return None
    return Box(lat=(up - half_height, up + half_height), lon=(across - half_width, across + half_width))


def _net(ax: Any, projection: Net) -> None:
    """Great and small circles about the north-south axis, ten degrees apart, and the compass points."""
    tens = np.radians(np.arange(10, 180, 10))[:, None]
    fine = np.radians(np.arange(181.0))
    for along, dip in (np.broadcast_arrays(tens, fine), np.broadcast_arrays(fine, tens)):
        vectors = np.stack([np.cos(along), np.sin(along) * np.cos(dip), -np.sin(along) * np.sin(dip)], axis=-1)
        lines = projection.forward(locations_of(vectors.reshape(-1, 3))).reshape(len(tens), -1, 2)
        ax.add_collection(LineCollection(list(lines), colors=style.FAINT, linewidths=0.2, zorder=2), autolim=False)
    ax.text(-1, -1, "lower\nhemisphere", fontsize=8, color="#555b62", va="bottom")
    for letter, (x, y) in zip("NESW", [(0, 1), (1, 0), (0, -1), (-1, 0)], strict=True):
        ax.annotate(
            letter, (x, y), (9 * x, 9 * y), textcoords="offset points", ha="center", va="center", annotation_clip=False
        )


def _graticule(ax: Any, projection: Projection, box: Box | None, sky: bool) -> None:
    lats = np.arange(-60.0, 61, 30)
    lons = np.arange(-180.0, 180, 60)
    south = -90.0
    west = math.degrees(projection.lon) + (180 - 1e-6) * (1 if sky else -1)
    if box is not None:
        locator = MaxNLocator(5, steps=[1, 2, 3, 5, 10])
        lats = np.asarray(locator.tick_values(*box.lat))[1:-1]
        lons = np.asarray(locator.tick_values(*box.lon))[1:-1]
        south = box.lat[0]
        west = box.lon[1 if sky else 0]
    lines = [np.array([[-180, lat], [180, lat]]) for lat in lats] + [np.array([[lon, -90], [lon, 90]]) for lon in lons]
    draw_edges(ax, projection, edges_of(lines), colors=style.FAINT, linewidths=0.25, zorder=2)
    if isinstance(projection, Globe) and box is None:
        return

    def label(value: float, sides: str, place: list[float], offset: tuple[int, int], **alignment: str) -> None:
        value = math.remainder(value, 360)
        if sky:
            text = f"{value % 360 if sides == 'EW' else value:g}°"
        elif abs(value) in (0, 180):
            text = f"{abs(value):g}°"
        else:
            side = sides[1] if value < 0 else sides[0]
            text = f"{abs(value):g}°{side}"
        xy = projection.forward(lon_lat_locations(np.array([place])))[0]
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
        label(lat, "NS", [west, lat], (-7 if box is None else -4, 0), ha="right", va="center")
    for lon in lons:
        if abs(math.remainder(lon - math.degrees(projection.lon), 360)) < 175:
            label(lon, "EW", [lon, south], (0, -4), ha="center", va="top")


def _frame(projection: Projection, box: Box | None) -> Floats:
    """The outline of what is shown."""
    if box is None or box.lon[1] - box.lon[0] > 359:
        return projection.outline()
    pieces = projected(projection, region_edges(box))
    return np.vstack([pieces[:, 0], pieces[:1, 0]]) if len(pieces) else projection.outline()


def draw_map(
    ax: Any,
    kde: SphereKDE,
    projection: Projection,
    *,
    regions: list[tuple[str, Region]],
    levels: Sequence[float] | None,
    points: bool | None,
    log: bool | None,
    sky: bool,
    coastlines: bool,
    box: Box | None,
    look: style.Look,
) -> None:
    """Draw on plain axes. Unless they are asked for, points and contours are left off a map that they would hide."""
    frame = _frame(projection, box)
    density = estimate_of(kde).density
    sharp = is_sharp(density, frame) and kde.n > _FEW_POINTS
    if levels is None:
        levels = () if sharp and not look.is_shared else style.LEVELS
    thresholds = {level: kde.hdr(level).threshold for level in levels}
    is_first = not ax.patches
    if look.is_shared:
        entries = draw_contours(ax, density, projection, frame, thresholds, look.color)
        ax.plot([], [], color=look.color, lw=1.1, label=look.label)
    else:
        entries = draw_field(ax, density, projection, frame, log, thresholds)
    if is_first and isinstance(projection, Net):
        _net(ax, projection)
    elif is_first:
        _graticule(ax, projection, box, sky)
    if coastlines and is_first:
        draw_edges(ax, projection, coast_edges(box), colors="#3d444c", linewidths=0.3 if sharp else 0.45, zorder=3)
    if points or (points is None and not sharp):
        shown = kde.points[observations_of(kde.points).spaced_rows(style.MOST_POINTS)]
        in_view = len(shown) if box is None else box.contains(shown).sum()
        size = min(max(3000 / max(in_view, 1), 0.5), 9)
        ax.scatter(
            *projection.forward(observations_of(shown).both_ends().locations()).T,
            s=size,
            color=look.color or style.INK,
            linewidths=0,
            alpha=0.6,
            zorder=5,
            rasterized=True,
        )
        label = "data" if len(shown) == kde.n else f"data ({len(shown):,} shown)"
        entries.append(Line2D([], [], color=style.INK, marker=".", ms=4, ls="", label=label))
    for name, region in regions:
        pieces = draw_edges(
            ax,
            projection,
            region_edges(region),
            colors=style.REGION,
            linewidths=1.3 if len(regions) <= style.MOST_NAMES else 0.5,
            zorder=6,
        )
        if name and len(pieces):
            top = pieces[np.argmax(pieces[:, 0, 1] - 1e-3 * pieces[:, 0, 0]), 0]
            ax.annotate(name, top, (0, 3), textcoords="offset points", zorder=8, **style.REGION_NAME)
    edge = Polygon(frame, transform=ax.transData)
    for collection in ax.collections:
        collection.set_clip_path(edge)
    left, bottom = frame.min(axis=0)
    right, top = frame.max(axis=0)
    ax.set(xlim=(right, left) if sky else (left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    style.add_legend(ax, entries, -0.04, 4 if right - left > 1.5 * (top - bottom) else 2)
