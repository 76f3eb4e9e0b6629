"""The one entry to the figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal
from weakref import WeakKeyDictionary

from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from ..core.errors import InputError, shown
from ..core.needs import Need, check_needs
from ..core.types import Pair
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.regions.region import K, Regions
from ..geometry.regions.shapes import Box
from ..io.write.output import printable
from ..selection.search import BandwidthSelection
from . import style
from .choices import Choices
from .circle import axes_kind, curve_of, draw_circle, new_circle_axes
from .sphere import draw_map, new_map_axes, title_pad, unit_on
from .units import UnitName, circle_unit
from .views import View, view_of

_CANVAS = "exactkde"
# For later fits on the same axes to share.
_VIEWS: WeakKeyDictionary[Axes, tuple[View, Choices]] = WeakKeyDictionary()
_UNITS: WeakKeyDictionary[Axes, str] = WeakKeyDictionary()


def plot(
    kde: SphereKDE | CircleKDE | BandwidthSelection,
    ax: Axes | None = None,
    *,
    projection: Literal["equal-area", "globe", "net", "polar", "unrolled"] | None = None,
    regions: Regions[K] | None = None,
    hdr: float | Sequence[float] | None = style.LEVELS,
    points: bool | None = None,
    log: bool | None = None,
    center: Pair | None = None,
    box: Box | None = None,
    sky: bool | None = None,
    coastlines: bool | None = None,
    labels: Literal["degrees", "compass", "months", "clock"] | None = None,
    title: str | None = None,
    band: float | bool | None = None,
    color: ColorType | None = None,
    label: str | None = None,
    unit: UnitName | None = None,
) -> Axes:
    """Draw a fit, or the score curve `kde.selection`, and return the Matplotlib axes.

    Parameters
    ----------
    ax
        Axes to draw on. By default a new figure is made.
    projection
        On the sphere "equal-area" (the default: Equal Earth, or Lambert's for a region), "globe", or "net" (the lower
        hemisphere, and the default for axes). On the circle "polar" (a rose, the default) or "unrolled" (that for
        times).
    regions
        A region, a list or a dict to outline. Up to 12 names are drawn.
    hdr
        Levels of the highest-density regions to mark, or None. A sharp map leaves the default ones out.
    points
        Whether to draw the data, thinned to 30,000. By default they are drawn, unless they would hide a sharp map.
    log
        A logarithmic scale. By default a map has one if its density is sharply peaked.
    center, box
        The (lat, lon) in the middle of a map, and a `Box` to zoom to. By default regional data are framed on their
        region, and other maps are centred on Greenwich, unless much of the mass lies near the date line.
    sky, coastlines
        `sky` reverses longitude, as astronomers do, and by default leaves the coastlines out. Sky positions set it.
    labels
        On the circle: "degrees", "compass", "months" or "clock". The default follows the data.
    band
        On the circle, shade `kde.band` at this level, or at 0.95 if it is True.
    color, label
        Either one draws the fit plainly, as a line or as contours, so that others can share its axes.
    unit
        That of the colour bar or the density axis. On a map "km2" (the default on Earth), "deg2" (on the sky),
        "uniform" (multiples of it, on a net) or "steradian". On the circle "hour", "day", "unit" (of a period) or
        "degree", as the data have, or "radian" or "uniform".

    >>> import exactkde as ek
    >>> plot(ek.fit(ek.datasets.seattle_rain(), s=2)).name
    'polar'
    """
    if ax is not None and not hasattr(ax, "inset_axes"):
        raise InputError(f"ax is {shown(ax)}: give one Matplotlib Axes")
    choices = Choices(
        projection, regions, hdr, points, log, center, box, sky, coastlines, labels, title, band, color, label, unit
    )
    if isinstance(kde, BandwidthSelection):
        given = choices.given
        check_needs(given, Need(" ".join(given), False, "for a density, and this is a score curve", "plot the fit"))
        return _scores(kde, ax or style.new_axes((style.COLUMN, 2.7)), title)
    if not isinstance(kde, SphereKDE | CircleKDE):
        raise InputError(
            f"{shown(kde)} cannot be plotted: give a fit, or the .selection of one that chose its bandwidth"
        )
    return draw_fit(kde, ax, choices)


def draw_fit(kde: SphereKDE | CircleKDE, ax: Axes | None, choices: Choices, rate: float | None = None) -> Axes:
    """`plot`, for a fit whose `rate` of events a year may be known."""
    choices.check(kde)
    if isinstance(kde, CircleKDE):
        ax = _on_circle(kde, ax, choices)
        on_earth = False
        pad = 6.0 if ax.axison else 18.0  # borrowed axes do not know of the labels round the dial
    else:
        view, first_choices = _shared_view(kde, ax, choices)
        unit = unit_on(view, choices.unit, rate)
        ax = ax or new_map_axes(view, has_bar=not choices.is_plain)
        _VIEWS[ax] = view, first_choices
        draw_map(_canvas(ax, "rectilinear"), kde, view, choices, unit)
        on_earth = view.is_on_earth
        pad = title_pad(view)
    if choices.title is not None:
        style.set_title(ax, printable(choices.title), pad)
    elif not choices.is_plain:
        style.set_title(ax, style.description(kde, on_earth, style.inches(ax)), pad)
    return ax


def _on_circle(kde: CircleKDE, ax: Axes | None, choices: Choices) -> Axes:
    kind = axes_kind(kde, choices)
    curve = curve_of(kde, choices)
    name = choices.unit
    if name is None and ax is not None and choices.is_plain:
        name = _UNITS.get(ax)
    unit = circle_unit(name, estimate_of(kde).space, curve.dial)
    ax = ax or new_circle_axes(kind)
    if name is not None:
        _UNITS[ax] = name
    draw_circle(_canvas(ax, kind if choices.projection else ax.name), curve, choices, unit)
    return ax


def _shared_view(kde: SphereKDE, ax: Axes | None, choices: Choices) -> tuple[View, Choices]:
    """The view, and the choices that it was made from. A plain fit takes those of the first on its axes."""
    if ax is None or ax not in _VIEWS or not choices.is_plain:
        return view_of(kde, choices), choices
    view, first = _VIEWS[ax]
    earlier = first._replace(sky=view.sky)
    changed = [name for name in choices.given if repr(getattr(choices, name)) != repr(getattr(earlier, name))]
    check_needs(changed, Need("projection center box sky", False, "for the first fit on these axes", only_warn=True))
    return view, first


def _canvas(ax: Any, kind: str) -> Any:
    """`ax` if it is of this kind, or else axes that are and that fill it."""
    if ax.name == kind:
        return ax
    ax.set_axis_off()
    earlier = (child for child in ax.child_axes if child.name == kind and child.get_gid() == _CANVAS)
    return next(earlier, None) or ax.inset_axes([0, 0, 1, 1], projection=kind, gid=_CANVAS)


def _scores(selection: BandwidthSelection, ax: Axes, title: str | None) -> Axes:
    best = selection.scores.min()
    ax.plot(selection.bandwidths, selection.scores, ".-", color=style.INK, lw=1, ms=4)
    ax.plot(selection.bandwidth, best, "o", color=style.ACCENT, label=f"chosen: h = {selection.bandwidth:.3g}")
    kind = "least-squares score" if selection.criterion in ("auto", "lscv") else "mean negative log-density"
    ax.set(xscale="log", xlabel="bandwidth h (radians)", ylabel=kind)
    ax.set_title(
        f"Cross-validation ({selection.criterion})" if title is None else title, parse_math=False, fontsize=style.TEXT
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize=style.SMALL)
    return ax
