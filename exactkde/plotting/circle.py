"""A density on the circle, polar or unrolled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..estimator.estimate import estimate_of
from ..estimator.spaces import CircleKDE
from ..geometry.points import points_at
from ..geometry.region import Region
from ..geometry.scales import Dial
from . import style


def draw_circle(
    ax: Any,
    kde: CircleKDE,
    *,
    dial: Dial,
    regions: list[tuple[str, Region]],
    levels: Sequence[float],
    points: bool,
    log: bool,
) -> None:
    """Draw on polar or plain axes."""
    start, polar, estimate = dial.start, ax.name == "polar", estimate_of(kde)
    angles = np.linspace(start, start + math.tau, min(max(1440, round(8 / estimate.density.finest)), 20_000) + 1)
    values = estimate.density.at(angles[:, None])
    peak = values.max()
    floor = max(values.min(), peak / 1e4) / 2 if log else min(values.min(), 0)
    base, top = (floor, 1.5 * peak) if log else (0.0, 1.1 * peak)
    ax.plot(angles, np.maximum(values, floor), color=style.ACCENT, lw=1.6, zorder=4, label="density")
    for level in levels:
        dense = values >= kde.hdr(level).threshold
        share = 0.4 if level == min(levels) else 0.18
        ax.fill_between(
            angles,
            base,
            values,
            where=dense,
            color=style.ACCENT,
            alpha=share,
            lw=0,
            label=f"densest {100 * level:g}% of the mass",
        )
    if (negative := values < -style.rounding_level(values)).any():
        strip = 1.5 * floor if log else floor + 0.06 * (top - floor)  # low, so that it does not look like a peak
        ax.fill_between(angles, floor, strip, where=negative, color=style.NEGATIVE, lw=0, label="negative density")
    if points:
        data = (estimate.data.locations()[:: kde.n // style.MOST_POINTS + 1, 0] - start) % math.tau + start
        low = top / 1.2 if log else top - 0.035 * (top - floor)
        ax.vlines(data, low, top, color=style.INK, lw=0.5, alpha=min(max(250 / len(data), 0.05), 0.8), rasterized=True)
        ax.plot([], [], "|", color=style.INK, label="data")  # the ticks themselves are too faint for a legend
    for name, region in regions:
        covered = region.contains(points_at(angles[:, None]))
        ax.plot(
            angles,
            np.where(covered, top / 1.35 if log else top - 0.06 * (top - floor), np.nan),
            color=style.REGION,
            lw=3,
            solid_capstyle="butt",
        )
        if name and covered.any():
            inside = np.roll(angles, -covered.argmin())[np.roll(covered, -covered.argmin())]  # an arc may wrap
            place = inside[len(inside) // 2], top / 1.8 if log else top - 0.14 * (top - floor)
            ax.text(
                *place,
                name,
                color=style.REGION,
                fontsize=8,
                ha="center",
                va="center",
                bbox=style.LABEL_BACK,
                zorder=6,
                parse_math=False,
                usetex=False,
            )
    ax.set_xticks(list(dial.labels), list(dial.labels.values()))
    ax.tick_params(axis="x", length=0, pad=8 if polar else 4)
    ax.grid(False, axis="x")
    ax.grid(True, axis="y", color=style.FAINT, lw=0.3)
    ax.set(yscale="log" if log else "linear", xlim=(start, start + math.tau), ylim=(floor, top))
    ax.vlines(dial.lines, floor, top, color=style.FAINT, lw=0.3, zorder=1)
    if not log:
        ax.set_yticks([tick for tick in MaxNLocator(4).tick_values(0, peak) if 0 <= tick <= peak])
    if polar:
        if not log:
            ax.set_rorigin(floor - 0.3 * (top - floor))
        if dial.clockwise:
            ax.set(theta_direction=-1, theta_offset=math.pi / 2 + start)
        ax.set_rlabel_position(math.degrees(angles[values.argmin()]))
        ax.tick_params(axis="y", labelsize=8, labelcolor="#555b62")
    else:
        ax.set_ylabel("density per radian")
        ax.spines[["top", "right"]].set_visible(False)
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=2 if polar else 5, frameon=False, fontsize=8
    )
    legend.get_texts()[0].set_text("density per radian" if polar else "density")
