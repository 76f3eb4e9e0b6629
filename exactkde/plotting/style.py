"""What the figures share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

from matplotlib.axes import Axes

from ..estimator.estimate import estimate_of
from ..estimator.kde import KDE
from ..geometry.region import Region, check_region
from ..io.output import printable

INK, FAINT, ACCENT, REGION, NEGATIVE = "#22262b", "#8b939c", "#c2410c", "#0f766e", "#c9dcee"
CONTOUR = "#4a1d6e"
LABEL_BACK = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
LEVELS = (0.5, 0.9)
MOST_POINTS, MOST_NAMES = 30_000, 12


def new_axes(size: tuple[float, float], **options: Any) -> Axes:
    """Axes on a new pyplot figure."""
    from matplotlib import pyplot

    return cast(Axes, pyplot.figure(figsize=size, layout="constrained").add_subplot(**options))


def named_regions(regions: Any, dimension: int) -> list[tuple[str, Region]]:
    """Regions with the names to draw beside them, which are empty if there are none or too many."""
    if isinstance(regions, Mapping):
        named = [(printable(str(name)) if len(regions) <= MOST_NAMES else "", r) for name, r in regions.items()]
    else:
        named = [("", r) for r in (regions if isinstance(regions, Iterable) else [] if regions is None else [regions])]
    return [(name, check_region(region, dimension)) for name, region in named]


def set_title(ax: Any, kde: KDE[Any], title: str | None, on_earth: bool) -> None:
    """The user's title, or one that describes the fit."""
    smoothing = estimate_of(kde).smoothing
    h = f"{float(f'{kde.bandwidth_km:.3g}'):g} km" if on_earth else f"{kde.bandwidth:.3g} rad"
    if (rank := kde.neighbors) is not None:
        ending = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
        h = f"distance to the {f'{rank}{ending} ' * (rank > 1)}nearest neighbour, at least {h}"
    elif smoothing.own is not None:
        h = f"each point's own, from {h}"
    described = f"{kde.n:,} points, {smoothing.kernel.title.format(r=kde.r)}, h = {h}"
    described += "" if kde.degree is None else f", degree {kde.degree:,}"
    described += f", background {kde.background:g}" if kde.background else ""
    if len(described) > 65 and ax.figure.get_figwidth() < 9:
        described = described.replace(", h = ", "\nh = ")
    ax.set_title(described if title is None else printable(title), parse_math=False, usetex=False, fontsize=11, pad=8)


def rounding_level(values: Any) -> float:
    """Below minus this, a value is negative by more than rounding."""
    return 1e-10 * float(values.max())
