"""The grid of a map or a net, with its numbers and the names of its axes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..core.types import Floats
from ..geometry.spaces.frames import ICRS, LOCAL
from ..geometry.spaces.locations import locations_of
from . import style
from .lines import draw_edges, edges_of, lon_lat_locations
from .projections import Globe
from .views import View

_SECONDS_A_DEGREE = 240  # of right ascension
_TIME_STEPS = [size * step for size in (1, 60) for step in (1, 2, 5, 10, 20, 30)] + [3600, 7200, 14_400, 21_600]
_NUMBER = {"textcoords": "offset points", "fontsize": style.SMALL, "color": style.MUTED, "annotation_clip": False}


def _net(ax: Any, view: View, is_small: bool) -> None:
    """Great and small circles about the north-south axis, ten degrees apart, and the compass points."""
    tens = np.radians(np.arange(10, 180, 10))[:, None]
    fine = np.radians(np.arange(181.0))
    for along, dip in (np.broadcast_arrays(tens, fine), np.broadcast_arrays(fine, tens)):
        vectors = np.stack([np.cos(along), np.sin(along) * np.cos(dip), -np.sin(along) * np.sin(dip)], axis=-1)
        lines = view.projection.forward(locations_of(vectors.reshape(-1, 3))).reshape(len(tens), -1, 2)
        ax.add_collection(LineCollection(list(lines), colors=style.FAINT, linewidths=0.15, zorder=2), autolim=False)
    places = {"N": (0, 1)} if is_small else {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}
    for letter, (x, y) in places.items():
        ax.annotate(letter, (x, y), (7 * x, 6 * y), ha="center", va="center", **_NUMBER)


def _hours_text(degrees: float) -> str:
    minutes, seconds = divmod(round(degrees * _SECONDS_A_DEGREE), 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours % 24}h"
    if minutes or seconds:
        text += f"{minutes:02}m"
    if seconds:
        text += f"{seconds:02}s"
    return text


def _text(view: View, degrees: float, sides: str) -> str:
    """A latitude if the `sides` are "NS", and a longitude if they are "EW"."""
    degrees = round(math.remainder(degrees, 360), 9) + 0.0  # never -0
    if sides == "EW" and view.space.frame == ICRS:
        return _hours_text(degrees % 360)
    if view.sky or not view.space.is_earth:
        return f"{degrees % 360 if sides == 'EW' else degrees:g}°".replace("-", "\u2212")
    side = "" if abs(degrees) in (0, 180) else sides[degrees < 0]
    return f"{abs(degrees):g}°{side}"


def _ticks(ends: tuple[float, float], most: int, in_hours: bool = False) -> Floats:
    low, high = ends
    if in_hours:
        least = (high - low) * _SECONDS_A_DEGREE / most
        step = next((step for step in _TIME_STEPS if step >= least), _TIME_STEPS[-1]) / _SECONDS_A_DEGREE
        return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step
    ticks = np.asarray(MaxNLocator(most, steps=[1, 2, 3, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


def _lines_of(view: View, is_small: bool) -> tuple[Floats, Floats]:
    """The latitudes and the longitudes to draw."""
    lats = np.arange(-60.0, 61, 30)
    lons = np.arange(-180.0, 180, 60)
    if view.box is None:
        return lats, lons
    most = 3 if is_small else 5 - view.is_polar
    lats = _ticks(view.box.lat, most)
    if view.is_world or view.is_polar:
        return lats[np.abs(lats) < 90], lons
    return lats[np.abs(lats) < 90], _ticks(view.box.lon, most, view.space.frame == ICRS)


def _number(ax: Any, view: View, text: str, place: tuple[float, float], offset: Any, **look: Any) -> None:
    xy = view.projection.forward(lon_lat_locations(np.array([place])))[0]
    if np.isfinite(xy).all():
        ax.annotate(text, xy, offset, zorder=8, **look, **_NUMBER)


def _number_sides(ax: Any, view: View, lats: Floats, lons: Floats) -> None:
    middle = math.degrees(view.projection.lon)
    left = middle + (180 - 1e-6) * (1 if view.sky else -1)
    if view.box is not None and not view.is_world:
        left = view.box.lon[1 if view.sky else 0]
    south = -90 if view.box is None else view.box.lat[0]
    for lat in lats[lats > south]:  # at the corner it would run into a longitude
        gap = 3 + abs(lat) / 10 if view.is_world else 3  # the edge slants
        _number(ax, view, _text(view, lat, "NS"), (left, lat), (-gap, 0), ha="right", va="center")
    for lon in lons:
        if abs(math.remainder(lon - middle, 360)) < 175:
            _number(ax, view, _text(view, lon, "EW"), (lon, south), (0, -4), ha="center", va="top")


def _number_disc(ax: Any, view: View, lats: Floats, lons: Floats, rim: float) -> None:
    """Longitudes round the rim, and latitudes along one meridian."""
    for lon in lons:
        x, y = view.projection.forward(lon_lat_locations(np.array([[lon, rim]])))[0] / (view.width / 2)
        offset = (-15 * x if view.sky else 15 * x, 7 * y)
        _number(ax, view, _text(view, lon, "EW"), (lon, rim), offset, ha="center", va="center")
    inside = {"ha": "center", "va": "center", "bbox": style.LABEL_BACK}
    for lat in lats[np.abs(lats - rim) > 0.1 * (90 - abs(rim))]:
        _number(ax, view, _text(view, lat, "NS"), (90, lat), (0, 0), **inside)


def _number_globe(ax: Any, view: View, lats: Floats, lons: Floats) -> None:
    """On the face, as no side has them all: along the lines nearest its middle."""
    theta, across = np.degrees(view.projection.inverse(np.zeros((1, 2)))[0])
    up = 90 - theta
    parallel = lats[np.abs(lats - up).argmin()]
    meridian = 60 * math.floor(across / 60) + 30
    inside = {"ha": "center", "va": "center", "bbox": style.LABEL_BACK}
    for lat in lats:
        _number(ax, view, _text(view, lat, "NS"), (meridian, lat), (0, 0), **inside)
    for lon in lons:
        _number(ax, view, _text(view, lon, "EW"), (lon, parallel), (0, 0), **inside)


def axis_names(view: View) -> tuple[str, str]:
    """What is written under a map and beside it. The Earth needs neither."""
    frame = view.space.frame
    if view.is_net:
        return "equal area, lower hemisphere", ""
    if not frame.is_sky and frame != LOCAL and not view.sky:
        return "", ""
    system = " (ICRS)" if frame == ICRS else ""
    if view.is_polar or (isinstance(view.projection, Globe) and view.box is None):
        return f"{frame.longitude} and {frame.latitude}{system}", ""
    return f"{frame.longitude}{system}", frame.latitude


def draw_graticule(ax: Any, view: View, is_small: bool) -> None:
    """With fewer lines and numbers on a small panel."""
    if view.is_net:
        _net(ax, view, is_small)
        return
    lats, lons = _lines_of(view, is_small)
    lines = [np.array([[-180, lat], [180, lat]]) for lat in lats] + [np.array([[lon, -90], [lon, 90]]) for lon in lons]
    draw_edges(ax, view.projection, edges_of(lines), colors=style.FAINT, linewidths=0.2, zorder=2)
    has_room = not is_small if view.is_world else view.box is not None  # a whole globe has no sides
    if view.box is not None and view.is_polar:
        _number_disc(ax, view, lats, lons, min(view.box.lat, key=abs))
    elif has_room:
        _number_sides(ax, view, lats, lons)
    elif view.has_coasts:  # they say where one is
        return
    elif view.is_world:
        _number_sides(ax, view, lats[::2], lons[1::2])
    else:
        _number_globe(ax, view, lats, lons)
