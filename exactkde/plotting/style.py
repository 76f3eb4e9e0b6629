"""What the figures share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.ticker import MaxNLocator

from ..core.errors import InputError, shown
from ..estimator.estimate import estimate_of
from ..estimator.kde import KDE
from ..geometry.regions.region import Region, check_region
from ..geometry.spaces.scales import Scale
from ..io.write.output import printable

INK = "#22262b"
FAINT = "#8b939c"
MUTED = "#474d54"
COAST = "#6d747c"
OVERLAP = "#d3d6da"
ACCENT = "#c2410c"
REGION = "#0f766e"
NEGATIVE = "#c9dcee"
CONTOUR = "#14257a"
# Figures are made at about the size at which a journal prints them, in inches, so these points stay legible.
COLUMN = 3.7
PAGE = 7.0
TEXT = 8.5
SMALL = 7.5
LABEL_BACK = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.6}
REGION_NAME = {"color": REGION, "fontsize": SMALL, "bbox": LABEL_BACK, "parse_math": False, "usetex": False}
GROUPS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#22262b", "#8c6d31")  # after Okabe and Ito
DASHES = ("solid", (0, (3.5, 1.5)), (0, (1, 1.2)), (0, (5, 1.3, 1, 1.3)))
MARKERS = "ox^s"
LEVELS = (0.5, 0.9)
MOST_POINTS = 30_000
MOST_NAMES = 12
_LETTERS_AN_INCH = 16
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Look(NamedTuple):
    """A fit's own colour and name, which it has if it shares its axes with others, and its `place` among them."""

    color: Any = None
    label: str | None = None
    place: int = 0

    @property
    def dash(self) -> Any:
        """Its line, which tells it apart in grey."""
        return DASHES[self.place % len(DASHES)]

    @property
    def is_shared(self) -> bool:
        """Whether the figure should be kept plain, to leave room for the others."""
        return self.color is not None


def look_on(ax: Any, color: Any, label: object) -> Look:
    """A fit with a label and no colour takes the next colour and the next dashes."""
    if color is not None and not is_color_like(color):
        raise InputError(f'color is {shown(color)}: give a Matplotlib colour, such as "tab:blue" or "#0072b2"')
    if label is None:
        return Look(color)
    named = sum(not line.get_label().startswith("_") for line in ax.lines)
    text = printable(str(label))
    if text.startswith("_"):  # Matplotlib would leave it out of the legend
        text = "\u200b" + text
    return Look(GROUPS[named % len(GROUPS)], text, named) if color is None else Look(color, text)


def inches(ax: Any) -> float:
    """About the width that the axes will have."""
    return float(ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi)


def legend(owner: Any, handles: list[Any], width: float, **place: Any) -> None:
    """On axes or a figure, in as many columns as this width in inches holds. Labels are never taken for formulas."""
    distinct = {(handle.get_label(), type(handle)): handle for handle in handles}
    if not distinct:
        return
    lengths = sorted((len(label) + 7 for label, _ in distinct), reverse=True)  # with the sample and the gap
    columns = max(int(np.searchsorted(np.cumsum(lengths), 1.15 * _LETTERS_AN_INCH * width, "right")), 1)
    spacing = {"columnspacing": 1.2, "handletextpad": 0.6, "labelspacing": 0.3, "borderpad": 0}
    with rc_context({"text.parse_math": False, "text.usetex": False}):
        owner.legend(handles=list(distinct.values()), ncols=columns, frameon=False, fontsize=SMALL, **spacing, **place)


def add_legend(ax: Any, entries: list[Any], below: float) -> None:
    """So many points `below` the axes, of all that is labelled on them and of `entries`."""
    handles = [*ax.get_legend_handles_labels()[0], *entries]
    legend(ax, handles, 1.2 * inches(ax), loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=below / SMALL)


def new_panels(size: tuple[float, float], rows: int, columns: int, **options: Any) -> list[Axes]:
    """Axes on a new pyplot figure, row by row."""
    from matplotlib import pyplot

    dpi = 1.6 * rcParams["figure.dpi"]  # a column is small on a screen
    figure = pyplot.figure(figsize=size, dpi=dpi, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, subplot_kw=options).flat)
    for ax in panels:
        ax.tick_params(labelsize=SMALL)
        ax.xaxis.label.set_fontsize(TEXT)
        ax.yaxis.label.set_fontsize(TEXT)
    return panels


def new_axes(size: tuple[float, float], **options: Any) -> Axes:
    """Axes that fill a new pyplot figure."""
    return new_panels(size, 1, 1, **options)[0]


def number_text(value: float) -> str:
    """In plain text, as setting up Matplotlib's typesetter takes longer than computing most maps."""
    digits, _, power = f"{value:.3e}".partition("e")
    if -4 < int(power) < 4:
        return f"{value:.4g}"
    ten = "10" + str(int(power)).translate(_SUPERSCRIPTS)
    return ten if float(digits) == 1 else f"{float(digits):g}\u00d7{ten}"


def round_numbers(low: float, high: float, log: bool, most: int) -> list[float]:
    """Where to mark an axis. A logarithmic one has powers of ten, or more if it holds too few."""
    choices = [np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))]
    if log:
        powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        choices = [np.outer(powers, digits).ravel() for digits in ([1], [1, 3], [1, 2, 5])] + choices
    within = [ticks[(ticks >= low) & (ticks <= high)].tolist() for ticks in choices]
    return list(next((ticks for ticks in within if len(ticks) >= 3), within[-1]))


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


def description(kde: KDE[Any], on_earth: bool, width: float) -> str:
    """Of the fit, in lines that suit this width in inches."""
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
    parts = [f"{kde.n:,} {things}", smoothing.kernel.title.format(r=kde.r), *f"h = {h}".split(", ")]
    if kde.degree is not None:
        parts.append(f"degree {kde.degree:,}")
    if kde.background:
        parts.append(f"background {kde.background:g}")
    lines = parts[:1]
    for part in parts[1:]:
        if len(lines[-1]) + len(part) < _LETTERS_AN_INCH * width:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(lines)


def set_title(ax: Any, text: str, pad: float) -> None:
    """So many points above the axes. It is never taken for a formula."""
    ax.set_title(text, parse_math=False, usetex=False, fontsize=TEXT, pad=pad)


def rounding_level(values: Any) -> float:
    """Below minus this, a value is negative by more than rounding."""
    return 1e-10 * float(values.max())
