"""What the figures share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, cast

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like

from ..core.errors import InputError, shown
from ..estimator.estimate import estimate_of
from ..estimator.kde import KDE
from ..geometry.regions.region import Region, check_region
from ..geometry.spaces.scales import Scale
from ..io.write.output import printable

INK = "#22262b"
FAINT = "#8b939c"
ACCENT = "#c2410c"
REGION = "#0f766e"
NEGATIVE = "#c9dcee"
CONTOUR = "#4a1d6e"
LABEL_BACK = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
REGION_NAME = {"color": REGION, "fontsize": 8, "bbox": LABEL_BACK, "parse_math": False, "usetex": False}
GROUPS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#22262b", "#8c6d31")  # after Okabe and Ito
LEVELS = (0.5, 0.9)
MOST_POINTS = 30_000
MOST_NAMES = 12


class Look(NamedTuple):
    """A fit's own colour and name, which it has if it shares its axes with others."""

    color: Any = None
    label: str | None = None

    @property
    def is_shared(self) -> bool:
        """Whether the figure should be kept plain, to leave room for the others."""
        return self.color is not None


def look_on(ax: Any, color: Any, label: object) -> Look:
    """A fit with a label and no colour takes the next one."""
    if color is not None and not is_color_like(color):
        raise InputError(f'color is {shown(color)}: give a Matplotlib colour, such as "tab:blue" or "#0072b2"')
    if label is None:
        return Look(color)
    named = sum(not line.get_label().startswith("_") for line in ax.lines)
    text = printable(str(label))
    if text.startswith("_"):  # Matplotlib would leave it out of the legend
        text = "\u200b" + text
    return Look(GROUPS[named % len(GROUPS)] if color is None else color, text)


def add_legend(ax: Any, entries: list[Any], below: float, columns: int) -> None:
    """Under the axes, of all that is labelled on them and of `entries`. Labels are never taken for formulas."""
    handles = [*ax.get_legend_handles_labels()[0], *entries]
    if handles:
        with rc_context({"text.parse_math": False, "text.usetex": False}):
            ax.legend(
                handles=handles,
                loc="upper center",
                bbox_to_anchor=(0.5, below),
                ncols=columns,
                frameon=False,
                fontsize=8,
            )


def new_axes(size: tuple[float, float], **options: Any) -> Axes:
    """Axes on a new pyplot figure."""
    from matplotlib import pyplot

    return cast(Axes, pyplot.figure(figsize=size, layout="constrained").add_subplot(**options))


def named_regions(regions: Any, dimension: int, scale: Scale) -> list[tuple[str, Region]]:
    """Regions with the names to draw beside them, which are empty if there are none or too many."""
    if regions is None:
        return []
    if isinstance(regions, Mapping):
        named = [(printable(str(name)) if len(regions) <= MOST_NAMES else "", r) for name, r in regions.items()]
    elif isinstance(regions, Iterable):
        named = [("", region) for region in regions]
    else:
        named = [("", regions)]
    return [(name, check_region(region, dimension, scale)) for name, region in named]


def set_title(ax: Any, kde: KDE[Any], title: str | None, on_earth: bool) -> None:
    """The user's title, or one that describes the fit."""
    smoothing = estimate_of(kde).smoothing
    scale = estimate_of(kde).space.scale
    h = f"{float(f'{kde.bandwidth_km:.3g}'):g} km" if on_earth else scale.width_text(kde.bandwidth)
    rank = kde.neighbors
    if rank is not None:
        ending = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
        nearest = f"{rank}{ending} nearest" if rank > 1 else "nearest"
        h = f"distance to the {nearest} neighbour, at least {h}"
    elif smoothing.own is not None:
        h = f"each point's own, from {h}"
    things = estimate_of(kde).space.things
    described = f"{kde.n:,} {things}, {smoothing.kernel.title.format(r=kde.r)}, h = {h}"
    if kde.degree is not None:
        described += f", degree {kde.degree:,}"
    if kde.background:
        described += f", background {kde.background:g}"
    if len(described) > 65 and ax.figure.get_figwidth() < 9:
        described = described.replace(", h = ", "\nh = ")
    pad = 22 if smoothing.dimension == 2 and estimate_of(kde).space.axial else 8  # a net has an N above it
    ax.set_title(described if title is None else printable(title), parse_math=False, usetex=False, fontsize=11, pad=pad)


def rounding_level(values: Any) -> float:
    """Below minus this, a value is negative by more than rounding."""
    return 1e-10 * float(values.max())
