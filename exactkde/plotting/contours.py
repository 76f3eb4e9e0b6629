"""The outlines of highest-density regions on a map, each marked with the share that it holds."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..core.types import Floats
from . import style
from .field import Field
from .views import View

_MARK = "share"  # the id of the marks, which later ones keep away from
_WIDTHS = (1.1, 0.65)  # of the innermost and of the others. A coast is thinner and paler, and has no white edge
_CANDIDATES = 80
_MOST_PIECES = 12


def _gaps(places: Floats, others: Floats) -> Floats:
    """From each place to the nearest of the others. Text is wider than it is high."""
    return np.asarray(np.linalg.norm((places[:, None] - others) * [0.55, 1], axis=2).min(axis=1, initial=np.inf))


def _thinned(points: Floats, most: int) -> Floats:
    return points[:: len(points) // most + 1]


def _mark(ax: Any, view: View, pieces: Sequence[Floats], lines: Floats, text: str, color: Any) -> None:
    """Write on the largest piece, and on a second that is large too, clear of the other `lines` if it can be.

    A small piece would be hidden, so its mark goes beside it.
    """
    inch = view.width / style.inches(ax)
    edge = Path(view.outline)
    by_size = sorted(pieces, key=lambda piece: -np.ptp(piece, axis=0).max())
    marks = 0
    for piece in by_size[:_MOST_PIECES]:
        size = np.ptp(piece, axis=0).max() / inch
        if marks == 2 or (marks and size < 0.8):
            return
        places = _thinned(piece, _CANDIDATES)
        if size < 0.5:
            outward = places - piece.mean(axis=0)
            lengths = np.maximum(np.hypot(*outward.T), 1e-300)
            places = places + outward / lengths[:, None] * [0.16 * inch, 0.08 * inch]
        earlier = [each.get_position() for each in ax.texts if each.get_gid() == _MARK]
        room = np.minimum(_gaps(places, _thinned(view.outline, 400)), _gaps(places, np.reshape(earlier, (-1, 2))) / 2)
        is_free = (room > 0.07 * inch) & edge.contains_points(places)
        if not is_free.any():
            continue
        clearance = np.minimum(np.minimum(room, _gaps(places, lines)), 0.15 * inch)
        place = places[np.lexsort([places[:, 1], clearance, is_free])[-1]]
        look = {"fontsize": style.SMALL, "color": color, "bbox": style.LABEL_BACK, "usetex": False}
        ax.text(*place, text, ha="center", va="center", zorder=8, gid=_MARK, **look)
        marks += 1


def draw_contours(ax: Any, view: View, field: Field, levels: dict[float, float], look: style.Look) -> list[Any]:
    """Returns the legend's entries. `levels` has the fit's density at each outline, by the share of the mass within.

    Dashes tell the levels apart, or where fits share axes the fits, so that neither needs colour.
    """
    entries = []
    drawn = {}
    color = look.color or style.CONTOUR
    for (level, threshold), own_dash in zip(sorted(levels.items()), itertools.cycle(style.DASHES)):
        if not field.density.min() < threshold < field.density.max():
            continue
        width = _WIDTHS[level > min(levels)] + 0.3 * look.is_shared  # a group's colour is paler
        dash = look.dash if look.is_shared else own_dash
        contour = ax.contour(*field, [threshold], colors=[color], linewidths=width, linestyles=[dash], zorder=5.5)
        contour.set_path_effects([withStroke(linewidth=width + 0.8, foreground="white", alpha=0.8)])
        share = f"{100 * level:g}%"
        drawn[share] = contour
        sample: dict[str, Any] = {"color": style.MUTED} if look.is_shared else {"color": color, "ls": dash}
        entries.append(Line2D([], [], lw=width, label=f"densest {share} of the mass", **sample))
    for share, contour in drawn.items():
        others = [each for each in ax.collections if isinstance(each, ContourSet) and each is not contour]
        lines = np.vstack([np.empty((0, 2)), *(each.get_paths()[0].vertices for each in others)])
        _mark(ax, view, contour.allsegs[0], _thinned(lines, 2000), share, color)
    return entries


def shade_shared_part(ax: Any, fields: Sequence[Field], thresholds: Sequence[float], level: float) -> list[Any]:
    """Shade what lies within the outlines of both fits at this level, and return the legend's entry."""
    first, second = (field.density / threshold for field, threshold in zip(fields, thresholds, strict=True))
    both = np.minimum(first, second)
    if both.max() <= 1:
        return []
    ax.contourf(fields[0].x, fields[0].y, both, [1, both.max()], colors=[style.OVERLAP], zorder=1)
    return [Patch(color=style.OVERLAP, label=f"in both densest {100 * level:g}%")]
