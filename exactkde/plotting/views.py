"""What a map shows of the sphere, and in which projection."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core import arguments
from ..core.errors import InputError
from ..core.exact import DEGREE
from ..core.needs import Need, check_needs
from ..core.types import Floats, Pair
from ..densities.density import Density
from ..estimator.classes import SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.observations import Observations
from ..geometry.regions.shapes import Box
from ..geometry.spaces.angles import colatitude, to_angle
from ..geometry.spaces.frames import LOCAL
from ..geometry.spaces.space import Space
from .choices import Choices
from .lines import coast_edges, lon_lat_locations, projected, region_edges
from .projections import EqualEarth, Globe, Net, Projection, Regional

_KINDS = ("equal-area", "globe", "net")
_STRAYS = 0.002  # the share of the data, on each side, that may lie outside a regional map


@dataclass(frozen=True)
class View:
    """A `box` is what to show, if not all. On the `sky`, longitude runs to the left."""

    projection: Projection
    box: Box | None
    space: Space
    sky: bool
    has_coasts: bool

    @property
    def is_net(self) -> bool:
        """Whether it is a geologist's."""
        return isinstance(self.projection, Net)

    @property
    def is_polar(self) -> bool:
        """Whether it is a disc round a pole."""
        return isinstance(self.projection, Regional) and self.box is not None and _is_polar(self.box)

    @property
    def is_world(self) -> bool:
        """Whether it goes all the way round, and so needs the width of a page."""
        return isinstance(self.projection, EqualEarth) and (self.box is None or _goes_round(self.box))

    @property
    def is_on_earth(self) -> bool:
        """Whether distances are told in kilometres."""
        return not self.sky and self.space.frame != LOCAL

    @cached_property
    def outline(self) -> Floats:
        """The edge of what is shown."""
        box = self.box
        if box is None:
            return self.projection.outline()
        if self.is_polar:
            rim = np.stack([np.linspace(-180, 180, 361), np.full(361, min(box.lat, key=abs))], axis=1)
            return self.projection.forward(lon_lat_locations(rim))
        if _goes_round(box):
            is_flat = isinstance(self.projection, EqualEarth)
            return EqualEarth(self.projection.lon).outline(box.lat) if is_flat else self.projection.outline()
        pieces = projected(self.projection, region_edges(box))
        return np.vstack([pieces[:, 0], pieces[:1, 0]]) if len(pieces) else self.projection.outline()

    @property
    def width(self) -> float:
        """The longer side, in radians or nearly."""
        return float(np.ptp(self.outline, axis=0).max())

    @property
    def aspect(self) -> float:
        """The height over the width."""
        across, up = np.ptp(self.outline, axis=0)
        return float(up / across)

    @cached_property
    def coasts(self) -> Floats:
        """As projected, once for all the panels of a figure."""
        return projected(self.projection, coast_edges(self.box))


def _goes_round(box: Box) -> bool:
    return box.lon[1] - box.lon[0] > 359


def _is_polar(box: Box) -> bool:
    south, north = box.lat
    return _goes_round(box) and ((north == 90 and south >= 0) or (south == -90 and north <= 0))


def _polar_box(lat: Floats, reach: float) -> Box | None:
    side = 1 if np.median(lat) > 0 else -1
    radius = 1.1 * (90 - np.quantile(side * lat, _STRAYS, method="nearest")) + reach
    if radius > 45:
        return None
    return Box(lat=(90 - radius, 90) if side > 0 else (-90, radius - 90), lon=(-180, 180))


def _regional_box(data: Observations, bandwidths: Floats) -> Box | None:
    """A box round the data and their kernels, if they lie in one region. A few strays do not count."""
    if data.size < 10:
        return None
    lat, lon = (axis.degrees() for axis in data.angles)
    middle = math.degrees(np.angle(np.exp(1j * np.radians(lon)) @ data.repeats))
    columns = np.stack([lat, (lon - middle + 180) % 360 - 180 + middle])[:, data.spaced_rows(10**6)]
    (south, west), (north, east) = np.quantile(columns, [_STRAYS, 1 - _STRAYS], axis=1, method="nearest")
    squeeze = max(math.cos(math.radians(south + north) / 2), 0.01)
    size = max(north - south, (east - west) * squeeze)
    reach = 3 * math.degrees(np.median(bandwidths))
    margin = 0.1 * size + reach
    half_height = max((north - south) / 2, size / 4) + margin
    half_width = (max((east - west) * squeeze / 2, size / 4) + margin) / squeeze
    up = (south + north) / 2
    across = (west + east) / 2
    if half_height > 40 or half_width > 60 or abs(up) + half_height > 90:
        return _polar_box(columns[0], reach)
    return Box(lat=(up - half_height, up + half_height), lon=(across - half_width, across + half_width))


def _by_longitude(density: Density, data: Observations | None) -> Floats:
    """The mass in each ten degrees from the date line: that of the points, if they were kept."""
    step = math.radians(10)
    if data is None:
        return np.asarray(
            density.rough.in_cells((np.arange(18) + 0.5) * step, step / 2 - math.pi, step, 36).sum(axis=0)
        )
    columns = np.floor((data.locations()[:, 1] + math.pi) / step).astype(int) % 36
    return np.asarray(np.bincount(columns, data.weights, 36))


def _center(
    density: Density, data: Observations | None, center: Pair | None, box: Box | None, globe: bool
) -> tuple[float, float]:
    """Colatitude and longitude in radians: as given, the box's middle, or for a globe the highest density."""
    if center is not None:
        lat, lon = arguments.pair(center, "center")
        return float(colatitude(lat, "center")), float(to_angle(lon, "center", DEGREE))
    if box is not None:
        middle = max(box.lat, key=abs) if _is_polar(box) else sum(box.lat) / 2
        return math.radians(90 - middle), math.remainder(math.radians(sum(box.lon) / 2), math.tau)
    if not globe:
        # Greenwich, unless the map's edge would then cut through the data.
        seams = np.arange(-180, 180, 30)
        columns = _by_longitude(density, data)
        cut = (columns + np.roll(columns, 1))[::3]  # within 10 degrees of each
        return math.pi / 2, math.radians(seams[cut.argmin()] + 180 if cut[0] > 0.1 else 0)
    summits, _ = density.survey.summits(0.99)
    theta, phi = summits[density.at(summits).argmax()] if len(summits) else (math.pi / 2, 0.0)
    return theta, phi


def _framing(kde: SphereKDE, kind: str, choices: Choices, data: Observations | None) -> tuple[Projection, Box | None]:
    estimate = estimate_of(kde)
    center = choices.center
    box = choices.box
    if kind == "net":
        if center is not None or box is not None:
            raise InputError(
                "a net shows the whole lower hemisphere: drop center and box, or choose another projection"
            )
        return Net(), None
    if data is None and estimate.kept is not None:
        data = estimate.data
    if kind == "globe":
        return Globe(*_center(estimate.density, data, center, box, globe=True)), box
    if center is None and box is None and data is not None and not estimate.space.axial:
        box = _regional_box(data, kde.bandwidths)
    theta, lon = _center(estimate.density, data, center, box, globe=False)
    is_small = box is not None and (_is_polar(box) or max(np.ptp(box.lat), np.ptp(box.lon)) <= 120)
    return Regional(theta, lon) if is_small and center is None else EqualEarth(lon), box


def view_of(kde: SphereKDE, choices: Choices, data: Observations | None = None) -> View:
    """As it is asked for, or else framed on the fit's own points, or on the `data` of all its fellow groups."""
    space = estimate_of(kde).space
    kind = arguments.choice(choices.projection or ("net" if space.axial else "equal-area"), "projection", _KINDS)
    is_net = kind == "net"
    check_needs(choices.given, Need("sky", not is_net, "for maps, and a net is never reversed", only_warn=True))
    sky = space.frame.is_sky if choices.sky is None else choices.sky
    has_coasts = choices.coastlines
    if has_coasts is None:
        has_coasts = not sky and space.frame != LOCAL and not is_net
    projection, box = _framing(kde, kind, choices, data)
    return View(projection, box, space, sky and not is_net, has_coasts)
