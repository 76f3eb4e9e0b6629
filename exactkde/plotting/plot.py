"""The one entry to the figures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.exact import DEGREE
from ..core.needs import Need, check_needs
from ..core.types import Pair
from ..densities.density import Density
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.regions.region import K, Regions
from ..geometry.regions.shapes import Box
from ..geometry.spaces.angles import colatitude, to_angle
from ..geometry.spaces.frames import LOCAL
from ..geometry.spaces.scales import DIALS
from ..selection.search import BandwidthSelection
from . import style
from .circle import draw_circle
from .projections import EqualEarth, Globe, Net, Projection, Regional
from .sphere import draw_map, regional_box

_MAPS = ("equal-area", "globe", "net")
_CANVAS = "exactkde"
_VIEWS: WeakKeyDictionary[Axes, tuple[Projection, Box | None]] = WeakKeyDictionary()  # for later fits to share
_ASKED: WeakKeyDictionary[Axes, dict[str, object]] = WeakKeyDictionary()  # the options that each view was made from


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

    >>> import exactkde as ek
    >>> plot(ek.fit(ek.datasets.seattle_rain(), s=2)).name
    'polar'
    """
    if ax is not None and not hasattr(ax, "inset_axes"):
        raise InputError(f"ax is {shown(ax)}: give one Matplotlib Axes")
    choices: dict[str, object] = {
        "projection": projection,
        "regions": regions,
        "center": center,
        "box": box,
        "labels": labels,
    }
    choices |= {"hdr": None if hdr is style.LEVELS else hdr, "color": color, "label": label}
    switches = {"points": points, "log": log, "sky": sky, "coastlines": coastlines, "band": band}
    given = [name for name, value in choices.items() if value is not None]
    given += [name for name, value in switches.items() if value]
    if isinstance(kde, BandwidthSelection):
        check_needs(given, Need(" ".join(given), False, "for a density, and this is a score curve", "plot the fit"))
        return _scores(kde, ax or style.new_axes((6, 3.8)), title)
    if not isinstance(kde, SphereKDE | CircleKDE):
        raise InputError(
            f"{shown(kde)} cannot be plotted: give a fit, or the .selection of one that chose its bandwidth"
        )
    estimate = estimate_of(kde)
    is_plain = color is not None or label is not None
    is_map = isinstance(kde, SphereKDE)
    check_needs(
        given,
        Need("sky center box coastlines", is_map, "for maps, and this fit is on the circle"),
        Need("labels band", not is_map, "for the circle, and this fit is on the sphere"),
        Need("points", estimate.kept is not None, "for a fit that has kept its points", only_warn=True),
        Need("log", not (is_map and is_plain), "for a map's colours, and this one has only contours", only_warn=True),
    )
    levels = [arguments.share(level, "hdr") for level in np.atleast_1d([] if hdr is None else hdr)]
    shared: dict[str, Any] = {
        "regions": style.named_regions(regions, estimate.space.dimension, estimate.space.scale),
        "points": estimate.kept is not None and points,
        "log": log,
    }
    if isinstance(kde, CircleKDE):
        own = estimate.space.dial
        dial = own if labels is None else DIALS[arguments.choice(labels, "labels", DIALS)]
        usual = "unrolled" if labels is None and dial is DIALS["clock"] else "polar"
        polar = arguments.choice(projection or usual, "projection", ("polar", "unrolled")) == "polar"
        ax = ax or (style.new_axes((6, 6.2), projection="polar") if polar else style.new_axes((8, 4.2)))
        asked = "polar" if polar else "rectilinear"
        canvas = _canvas(ax, asked if projection else ax.name)
        unless_plain = estimate.kept is not None and not is_plain
        shared |= {"points": unless_plain if points is None else shared["points"], "log": bool(log)}
        shared["levels"] = [] if hdr is style.LEVELS and (is_plain or band) else levels
        level = None
        if band:
            level = 0.95 if band is True else arguments.share(band, "band")
        draw_circle(canvas, kde, dial=dial, band=level, look=style.look_on(canvas, color, label), **shared)
    else:
        if not isinstance(box, Box | None):
            raise InputError(f"box is {shown(box)}: give a Box")
        if projection in ("polar", "unrolled"):
            raise InputError(
                f"the {projection} projection is for the circle, and this fit is on the sphere: for a rose of strikes, "
                "read that column alone with degrees= and axial=True (--degrees-column strike --axial)"
            )
        kind = arguments.choice(projection or ("net" if estimate.space.axial else "equal-area"), "projection", _MAPS)
        check_needs(given, Need("sky", kind != "net", "for maps, and a net is never reversed", only_warn=True))
        if sky is None:
            sky = estimate.space.frame.is_sky
        view = _VIEWS.get(ax) if ax is not None and is_plain else None
        asked_for: dict[str, object] = {"projection": projection, "center": center, "box": box}
        if ax is not None and view is not None:
            changed = [name for name in asked_for if name in given and repr(asked_for[name]) != repr(_ASKED[ax][name])]
            check_needs(
                changed, Need("projection center box", False, "for the first fit on these axes", only_warn=True)
            )
            asked_for = _ASKED[ax]
        view = view or _view(kde, kind, center, box)
        ax = ax or style.new_axes((10, 5.2) if isinstance(view[0], EqualEarth) and view[1] is None else (7.2, 6.4))
        _VIEWS[ax] = view
        _ASKED[ax] = asked_for
        canvas = _canvas(ax, "rectilinear")
        shared |= {"levels": None if hdr is style.LEVELS else levels, "look": style.look_on(canvas, color, label)}
        if coastlines is None:
            coastlines = not sky and estimate.space.frame != LOCAL and kind != "net"
        draw_map(canvas, kde, view[0], sky=sky and kind != "net", coastlines=coastlines, box=view[1], **shared)
    if title is not None or not is_plain:
        style.set_title(
            ax, kde, title, on_earth=isinstance(kde, SphereKDE) and not sky and estimate.space.frame != LOCAL
        )
    return ax


def _view(kde: SphereKDE, kind: str, center: Pair | None, box: Box | None) -> tuple[Projection, Box | None]:
    """The projection, and the box to show if not all of it."""
    estimate = estimate_of(kde)
    globe = kind == "globe"
    if kind == "net":
        if center is not None or box is not None:
            raise InputError(
                "a net shows the whole lower hemisphere: drop center and box, or choose another projection"
            )
        return Net(), None
    if not globe and center is None and box is None:
        box = None if estimate.kept is None or estimate.space.axial else regional_box(estimate.data, kde.bandwidths)
    theta, lon = _center(estimate.density, center, box, globe)
    if globe:
        return Globe(theta, lon), box
    small = box is not None and center is None and max(np.ptp(box.lat), np.ptp(box.lon)) <= 120
    projection = Regional(theta, lon) if small else EqualEarth(lon)
    return projection, box


def _canvas(ax: Any, kind: str) -> Any:
    """`ax` if it is of this kind, or else axes that are and that fill it."""
    if ax.name == kind:
        return ax
    ax.set_axis_off()
    earlier = (child for child in ax.child_axes if child.name == kind and child.get_gid() == _CANVAS)
    return next(earlier, None) or ax.inset_axes([0, 0, 1, 1], projection=kind, gid=_CANVAS)


def _center(density: Density, center: Any, box: Box | None, globe: bool) -> tuple[float, float]:
    """Colatitude and longitude in radians: as given, the box's middle, or for a globe the highest density."""
    if center is not None:
        lat, lon = arguments.pair(center, "center")
        return float(colatitude(lat, "center")), float(to_angle(lon, "center", DEGREE))
    if box is not None:
        return math.radians(90 - sum(box.lat) / 2), math.remainder(math.radians(sum(box.lon) / 2), math.tau)
    if not globe:
        # Greenwich, unless the map's edge would then cut through the data.
        seams = np.arange(-180, 180, 30)
        step = math.radians(10)
        columns = density.rough.in_cells((np.arange(18) + 0.5) * step, step / 2 - math.pi, step, 36).sum(axis=0)
        cut = (columns + np.roll(columns, 1))[::3]  # within 10 degrees of each
        middle = seams[cut.argmin()] + 180 if cut[0] > 0.1 else 0
        return math.pi / 2, math.radians(middle)
    summits, _ = density.survey.summits(0.99)
    theta, phi = summits[density.at(summits).argmax()] if len(summits) else (math.pi / 2, 0.0)
    return theta, phi


def _scores(selection: BandwidthSelection, ax: Axes, title: str | None) -> Axes:
    best = selection.scores.min()
    ax.plot(selection.bandwidths, selection.scores, ".-", color=style.INK, lw=1, ms=4)
    ax.plot(selection.bandwidth, best, "o", color=style.ACCENT, label=f"chosen: h = {selection.bandwidth:.3g}")
    kind = "least-squares score" if selection.criterion in ("auto", "lscv") else "mean negative log-density"
    ax.set(xscale="log", xlabel="bandwidth h (radians)", ylabel=kind)
    ax.set_title(f"Cross-validation ({selection.criterion})" if title is None else title, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    return ax
