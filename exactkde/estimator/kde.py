"""What a fit can do on either space."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Generic, NotRequired, TypedDict, TypeVar, Unpack, cast, overload

import numpy as np

from ..core import arguments
from ..core.column import shaped
from ..core.enclosure import Certified
from ..core.limits import check_memory
from ..core.types import Complexes, Floats, Number, Objects, Seed, Workers
from ..geometry.points.points import Points, observations_of
from ..geometry.regions.region import Region, Regions
from ..geometry.spaces.angles import KILOMETRE
from ..kernels.model import Fitted
from ..selection.search import BandwidthSelection
from .estimate import Accuracy, Estimate, estimate_of, harmonics_of
from .products.hdr import HighestDensityRegion, highest_density
from .products.interval import Interval, confidence_intervals
from .products.modes import find_modes
from .products.overlap import overlap

P = TypeVar("P", bound=Points)
K = TypeVar("K")


class InFloats(TypedDict, total=False):
    """The options that leave a result a float."""

    rtol: Number | None
    digits: None
    executor: Workers | None


class Proved(TypedDict):
    """The options that make it a `Certified`."""

    digits: int
    executor: NotRequired[Workers | None]


@dataclass(frozen=True, eq=False, repr=False)
class KDE(Fitted, Generic[P]):
    """An immutable kernel density estimate, made by `fit` or `load`."""

    _model: Estimate

    def __repr__(self) -> str:
        options = {"n": self.n, "kernel": repr(self.kernel), "r": self.r, "neighbors": self.neighbors}
        options["bandwidth"] = f"{self.bandwidth:.5g}"
        if self._model.smoothing.own is not None and self.neighbors is None:
            options["bandwidth"] = f"[{self.bandwidth:.5g} to {self.bandwidths.max():.5g}]"
        options["degree"] = "'uncut'" if self.degree is None else self.degree
        options["background"] = f"{self.background:g}" if self.background else None
        listed = ", ".join(f"{name}={value}" for name, value in options.items() if value is not None)
        return f"{type(self).__name__}({listed})"

    @property
    def n(self) -> int:
        """The number of observations: each row as often as it counts."""
        return self._model.count

    @property
    def kernel(self) -> str:
        """The kernel's name: "butterworth", "vmf", "powerlaw" or "callable"."""
        return self._model.smoothing.kernel.name

    @property
    def bandwidth(self) -> float:
        """h, in radians. If each point has its own, their floor."""
        return self._model.smoothing.bandwidth

    @property
    def bandwidths(self) -> Floats:
        """h for each row of the points, in radians.

        >>> import exactkde as ek
        >>> ek.fit(ek.CirclePoints(radians=[0, 1, 1.25]), kernel="powerlaw", neighbors=1, bandwidth=0.5).bandwidths
        array([1. , 0.5, 0.5])
        """
        model = self._model
        ends = model.space.ends
        rows = self.n if model.kept is None else len(model.kept)
        return model.smoothing.bandwidths(rows * ends)[::ends]

    @property
    def neighbors(self) -> int | None:
        """The rank of the neighbour whose distance sets each point's h, if one does."""
        return self._model.smoothing.neighbors

    @property
    def bandwidth_km(self) -> float:
        """h, in kilometres on the Earth."""
        return self.bandwidth / float(KILOMETRE)

    @property
    def r(self) -> int | None:
        """The order of the paper's symbol; None for other kernels."""
        return self._model.smoothing.kernel.r

    @property
    def degree(self) -> int | None:
        """The last degree of the series; None for an uncut fit."""
        return self._model.smoothing.degree

    @property
    def background(self) -> float:
        """The share of the mass that is spread uniformly."""
        return float(self._model.smoothing.background)

    @property
    def coefficients(self) -> Complexes:
        """The density's coefficients, read-only.

        Sphere: orthonormal with the Condon-Shortley phase, m >= 0, in healpy's order. Circle: c_0 to c_N,
        where f is the sum of c_l exp(i l theta) over -N..N.
        """
        return harmonics_of(self._model).coefficients

    @property
    def selection(self) -> BandwidthSelection | None:
        """The search that chose the bandwidth, if one did."""
        return self._model.selection

    @property
    def points(self) -> P:
        """The data."""
        return cast(P, self._model.points)

    @overload
    def probability(self, region: Region, **options: Unpack[InFloats]) -> float: ...
    @overload
    def probability(self, region: Region, **options: Unpack[Proved]) -> Certified: ...
    @overload
    def probability(self, region: Mapping[K, Region], **options: Unpack[InFloats]) -> dict[K, float]: ...
    @overload
    def probability(self, region: Mapping[K, Region], **options: Unpack[Proved]) -> dict[K, Certified]: ...
    @overload
    def probability(self, region: Iterable[Region], **options: Unpack[InFloats]) -> Floats: ...
    @overload
    def probability(self, region: Iterable[Region], **options: Unpack[Proved]) -> Objects: ...
    def probability(
        self,
        region: Regions[K],
        *,
        rtol: Number | None = None,
        digits: int | None = None,
        executor: Workers | None = None,
    ) -> object:
        """The estimate's integral over a region. A list gives an array, and a dict a dict.

        By default it is a float, with a measured error of at most 1e-15 * max(degree, 100), or if uncut 1e-9 of itself.
        With `rtol` it is a float with that relative error, certified where float64's error estimate does
        not allow it. With `digits` it is a `Certified`. An `executor` (from `concurrent.futures`, or a Dask client) may
        share a proof, or an uncut fit's regions. A negative value is returned as it is, with a warning.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.datasets.earthquake_week(), s="0.05")
        >>> alaska = ek.Box(lat=(51, 72), lon=(172, -130))
        >>> round(kde.probability(alaska), 10)
        0.1883845732
        >>> print(kde.probability(alaska, digits=30))
        0.188384573202732012632521050431
        """
        accuracy = Accuracy(rtol, digits, executor)
        return self._model.for_each(region, lambda regions: self._model.probabilities(regions, accuracy)[0])

    @overload
    def frequency(self, region: Region) -> float: ...
    @overload
    def frequency(self, region: Mapping[K, Region]) -> dict[K, float]: ...
    @overload
    def frequency(self, region: Iterable[Region]) -> Floats: ...
    def frequency(self, region: Regions[K]) -> object:
        """The share of the observations, by weight, that lie in a region, edges included.

        >>> import exactkde as ek
        >>> ek.fit(ek.CirclePoints(degrees=[0, 10, 20, 180]), s=1).frequency(ek.Arc(degrees=(350, 10)))
        0.5
        """
        points = self.points
        share = observations_of(self.points).share
        return self._model.for_each(
            region, lambda regions: np.array([share(each.contains(points)) for each in regions])
        )

    @overload
    def interval(self, region: Region, level: Number = 0.95) -> Interval: ...
    @overload
    def interval(self, region: Mapping[K, Region], level: Number = 0.95) -> dict[K, Interval]: ...
    @overload
    def interval(self, region: Iterable[Region], level: Number = 0.95) -> Floats: ...
    def interval(self, region: Regions[K], level: Number = 0.95) -> object:
        """A confidence interval (low, high) for a region's smoothed probability.

        The target is the estimate's expectation at this bandwidth, so smoothing bias is ignored. It allows for points
        that might have fallen in the region and did not: as measured, a 95% interval covers 90% or more of the time
        however few lie there. It assumes independent points, so aftershocks make it too narrow.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.datasets.seattle_rain(), s=2)
        >>> [round(end, 3) for end in kde.interval(ek.Arc.from_dates("11-01", "01-31"))]
        [0.323, 0.392]
        """
        share = arguments.share(level, "level")
        results = self._model.for_each(region, partial(confidence_intervals, self._model, level=share))
        return np.array(results.tolist()).reshape(-1, 2) if isinstance(results, np.ndarray) else results

    def _pdf(self, points: P | None, accuracy: Accuracy, **coordinates: object) -> object:
        where, shape = self._model.places(points, coordinates)
        return shaped(self._model.densities(where, accuracy), shape)

    def _logpdf(self, points: P | None, **coordinates: object) -> object:
        where, shape = self._model.places(points, coordinates)
        return shaped(self._model.density.log_at(where.locations()), shape)

    def gain(self, points: P) -> float:
        """The probability gain per point over a uniform density: exp(mean log(density / uniform density)).

        Give points that the fit has not seen, such as later events. Their weights count. It is as accurate as `logpdf`.

        >>> import exactkde as ek
        >>> quakes = ek.datasets.earthquake_week()
        >>> ek.fit(quakes[:1200], kernel="powerlaw", bandwidth_km=10).gain(quakes[1200:]) > 500
        True
        """
        where, _ = self._model.places(points, {})
        mean = where.weights @ self._model.density.log_at(where.locations())
        return math.exp(mean) * self._model.space.area

    def overlap(self, other: KDE[P]) -> float:
        """The integral of the smaller of two densities: 1 if they are the same, and 0 if they share nothing.

        Each is taken as its positive part, scaled to mass 1. It is good to about 1e-4 on the circle, and 2e-3 on the
        sphere.

        >>> import exactkde as ek
        >>> day, dusk = (ek.fit(ek.CirclePoints.from_times([hour]), kernel="vmf", bandwidth=0.5) for hour in (12, 18))
        >>> round(day.overlap(dusk), 3)
        0.142
        """
        return overlap(self._model, estimate_of(other))

    @property
    def negative_mass(self) -> float:
        """The integral of the density where it is below zero: 0 or negative, to about 1e-4.

        >>> import exactkde as ek
        >>> round(ek.fit(ek.datasets.earthquake_week(), s="0.05").negative_mass, 2)
        -0.13
        """
        return self._model.density.survey.negative_mass

    def hdr(self, level: Number = 0.9) -> HighestDensityRegion:
        """The smallest region that holds the share `level` of the density's positive part.

        Negative density is left out and the rest scaled to mass 1, as in `sample`. The threshold and the
        area are good to about 1%.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=0.1)
        >>> round(kde.hdr(0.9).area, 2)
        0.14
        """
        return highest_density(self._model, arguments.share(level, "level"))

    def modes(self, min_height: Number = 0.05) -> P:
        """The local maxima as points, the highest first; `pdf` of them gives their heights.

        Maxima below `min_height` times the highest are dropped, and with them the kernel's ripples and
        everything in the negative lobes. Positions are good to about 1e-5 of the kernel's width.

        >>> import exactkde as ek
        >>> ek.fit(ek.CirclePoints(degrees=[30, 30, 210]), kernel="vmf", bandwidth=0.2).modes().degrees.round(3)
        array([  30., -150.])
        """
        model = self._model
        locations = find_modes(model.density, arguments.share(min_height, "min_height"), model.space.axial)
        return cast(P, model.points_at(locations))

    def sample(self, n: int, *, rng: Seed = None) -> P:
        """Draw `n` points from the density's positive part, scaled to mass 1.

        `rng` is a seed or a `numpy.random.Generator`.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.seattle_rain(), s=2).sample(100, rng=0)
        CirclePoints(n=100, dates)
        """
        count = arguments.integer(n, "n", 1)
        check_memory(f"a sample of {count:,}", 300 * count, "draw it in several calls")
        return cast(P, self._model.points_at(self._model.density.survey.sample(count, np.random.default_rng(rng))))
