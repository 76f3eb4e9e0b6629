"""The two axes of a plot of the circle: its angles and its heights."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import NullFormatter

from ..geometry.spaces.scales import DIALS, Dial
from . import style
from .units import Unit

# The ids of artists that a later fit on the same axes must find.
CURVE = "density"
_FRAME = "frame"


class Heights(NamedTuple):
    """The ends of the density axis."""

    floor: float
    top: float
    log: bool

    def below_top(self, share: float) -> float:
        """The height that lies this share of the axis below its top."""
        return self.top * (self.floor / self.top) ** share if self.log else self.top - share * (self.top - self.floor)


def _mark_angles(ax: Any, dial: Dial, heights: Heights) -> None:
    is_polar = ax.name == "polar"
    labels = dial.labels | ({math.pi: "24:00"} if not is_polar and dial.title else {})
    width = style.inches(ax)
    is_tight = width < (2 if is_polar else 0.068 * sum(map(len, labels.values())))
    if is_tight and dial is DIALS["months"]:
        labels = {angle: text[0] for angle, text in labels.items()}
    elif is_tight:
        labels = dict(list(labels.items())[::2])
    if width < 2 and dial is DIALS["clock"]:
        labels = {angle: text[:2] for angle, text in labels.items()}
    ax.set_xticks(list(labels), list(labels.values()))
    longest = max(map(len, labels.values()))
    ax.tick_params(axis="x", length=0, pad=2 * longest - 2 if is_polar else 4)
    ax.grid(False, axis="x")
    ax.set_xlim(dial.start, dial.start + math.tau)
    for old in [artist for artist in ax.collections if artist.get_gid() == _FRAME]:
        old.remove()
    ax.vlines(dial.lines, heights.floor, heights.top, color=style.FAINT, lw=0.3, zorder=1, gid=_FRAME)


def _mark_heights(ax: Any, heights: Heights, unit: Unit) -> None:
    """The axis stays per radian, like `pdf`, and only its marks are in the unit."""
    floor, top, log = heights
    is_polar = ax.name == "polar"
    ax.set_yscale("log" if log else "linear")
    most = 4 if is_polar or style.inches(ax) < 2 else 5
    ticks = style.round_numbers((floor if log else 0) * unit.factor, top * unit.factor, log, most)
    if is_polar:  # these would lie on the rims
        ticks = [tick for tick in ticks if 0 < tick < top * unit.factor / 1.08]
    ax.set_yticks(np.divide(ticks, unit.factor), list(map(style.number_text, ticks)))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(True, axis="y", color=style.FAINT, lw=0.3)
    ax.set_ylim(floor, top)


def _emptiest(ax: Any, dial: Dial) -> float:
    """The angle between two lines of the dial at which the curves leave most room for numbers."""
    middles = np.array(dial.lines) + math.pi / len(dial.lines)
    around = middles[:, None] + np.linspace(-0.3, 0.3, 7)
    curves = [line.get_data() for line in ax.lines if line.get_gid() == CURVE]
    tallest = np.max([np.interp(around, x, y, period=math.tau) for x, y in curves], axis=(0, 2))
    return float(middles[tallest.argmin()])


def draw_dial(ax: Any, dial: Dial, heights: Heights, unit: Unit, is_rose: bool) -> None:
    """Both axes, in place of those of an earlier fit."""
    floor, top, log = heights
    _mark_angles(ax, dial, heights)
    _mark_heights(ax, heights, unit)
    if ax.name != "polar":
        ax.spines[["top", "right"]].set_visible(False)
        return
    if not log:
        ax.set_rorigin(floor if is_rose else floor - 0.3 * (top - floor))
    if dial.clockwise:
        ax.set(theta_direction=-1, theta_offset=math.pi / 2 + dial.start)
    ax.set_rlabel_position(math.degrees(_emptiest(ax, dial)))
    ax.set_axisbelow(False)  # or the shading would hide the numbers
    ax.tick_params(axis="y", labelsize=style.SMALL, labelcolor=style.MUTED)
    for label in ax.get_yticklabels():
        label.set(ha="center", va="center", bbox=style.LABEL_BACK)
