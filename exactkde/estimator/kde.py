"""What a fit can do on either space."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..core import arguments
from ..core.errors import InputError
from ..core.types import Complexes, Floats, Number
from ..fast.series import Series
from ..geometry.angles import KILOMETRE
from ..geometry.points import Points
from ..geometry.region import Region, for_each
from ..kernels import Smoothing
from .bandwidth import BandwidthSelection
from .interval import Interval, confidence_interval
from .likelihood import log_density
from .modes import find_modes
from .routes import Router
from .survey import HighestDensityRegion, Survey


@dataclass(frozen=True, eq=False, repr=False)
class KDE:
    """An immutable kernel density estimate, made by `fit` or `load`."""

    _series: Series
    _smoothing: Smoothing
    _count: int
    _points: Points | None
    _selection: BandwidthSelection | None

    def __post_init__(self) -> None:
        self._series.coefficients.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))  # without the caches

    def __repr__(self) -> str:
        r = "" if self.r is None else f"r={self.r}, "
        background = f", background={self.background:g}" if self.background else ""
        return (
            f"{type(self).__name__}(n={self.n}, kernel={self.kernel!r}, {r}bandwidth={self.bandwidth:.5g}, "
            f"degree={self.degree}{background})"
        )

    @property
    def n(self) -> int:
        """The number of points."""
        return self._count

    @property
    def kernel(self) -> str:
        """The kernel's name: "butterworth", "vmf" or "callable"."""
        return self._smoothing.kernel

    @property
    def bandwidth(self) -> float:
        """h, in radians."""
        return self._smoothing.bandwidth

    @property
    def bandwidth_km(self) -> float:
        """h, in kilometres on the Earth."""
        return self.bandwidth / float(KILOMETRE)

    @property
    def r(self) -> int | None:
        """The order of the paper's symbol; None for other kernels."""
        return self._smoothing.r

    @property
    def degree(self) -> int:
        """The last degree of the series."""
        return self._smoothing.degree

    @property
    def background(self) -> float:
        """The share of the mass that is spread uniformly."""
        return float(self._smoothing.background)

    @property
    def coefficients(self) -> Complexes:
        """The density's coefficients, read-only.

        Sphere: orthonormal with the Condon-Shortley phase, m >= 0, in healpy's order. Circle: c_0 to c_N,
        where f is the sum of c_l exp(i l theta) over -N..N.
        """
        return self._series.coefficients

    @property
    def selection(self) -> BandwidthSelection | None:
        """The search that chose the bandwidth, if one did."""
        return self._selection

    @property
    def points(self) -> Points:
        """The data."""
        if self._points is None:
            raise InputError(
                "this fit was made from chunks and did not keep its points, which frequency, interval, logpdf "
                "and digits= need, as does an rtol beyond float64: fit points held in memory instead"
            )
        return self._points

    @property
    def _is_of_dates(self) -> bool:
        return self._points is not None and "day" in self._points._columns

    @cached_property
    def _router(self) -> Router:
        return Router(self._series, self._smoothing, self._points)

    def probability(self, region: Any, *, rtol: Number = None, digits: int | None = None, executor: Any = None) -> Any:
        """The estimate's integral over a region. A list gives an array, and a dict a dict.

        By default it is a float with a measured absolute error of at most 1e-15 * max(degree, 100).
        With `rtol` it is a float with that relative error, certified where float64's error estimate does
        not allow it. With `digits` it is a `Certified`, and `executor` (from `concurrent.futures`, or a
        Dask client) may share the work. A negative value is returned as it is, with a warning.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.datasets.earthquake_week(), s="0.05")
        >>> alaska = ek.Box(lat=(51, 72), lon=(172, -130))
        >>> round(kde.probability(alaska), 10)
        0.1883845732
        >>> print(kde.probability(alaska, digits=30))
        0.188384573202732012632521050431
        """
        return for_each(
            region,
            self._smoothing.dimension,
            lambda regions: self._router.probabilities(regions, rtol, digits, executor)[0],
        )

    def frequency(self, region: Any) -> Any:
        """The share of the observations, by weight, that lie in a region, edges included.

        >>> import exactkde as ek
        >>> ek.fit(ek.CirclePoints(degrees=[0, 10, 20, 180]), s=1).frequency(ek.Arc(degrees=(350, 10)))
        0.5
        """
        points = self.points

        def compute(regions: list[Region]) -> Floats:
            return np.array([points._tally(each.contains(points))[1] for each in regions])

        return for_each(region, self._smoothing.dimension, compute)

    def interval(self, region: Any, level: float = 0.95) -> Any:
        """A confidence interval (low, high) for a region's smoothed probability.

        The target is the estimate's expectation at this bandwidth, so smoothing bias is ignored. It is
        Student's interval for a mean of independent points; aftershocks make it too narrow, and it warns
        when only a few points carry it.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.datasets.seattle_rain(), s=2)
        >>> [round(end, 3) for end in kde.interval(ek.Arc.from_dates("11-01", "01-31"))]
        [0.323, 0.391]
        """
        level, points = arguments.share(level, "level"), self.points

        def compute(regions: list[Region]) -> list[Interval]:
            return [confidence_interval(points, self._smoothing, each, level) for each in regions]

        results = for_each(region, self._smoothing.dimension, compute)
        return np.array(results.tolist()).reshape(-1, 2) if isinstance(results, np.ndarray) else results

    def _log_density(self, where: Points) -> Floats:
        return log_density(self._series, self._smoothing, self.points, where._locations())

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self._series)

    @property
    def negative_mass(self) -> float:
        """The integral of the density where it is below zero: 0 or negative, to about 1e-4.

        >>> import exactkde as ek
        >>> round(ek.fit(ek.datasets.earthquake_week(), s="0.05").negative_mass, 2)
        -0.13
        """
        return self._survey.negative_mass

    def hdr(self, level: float = 0.9) -> HighestDensityRegion:
        """The smallest region that holds the share `level` of the density's positive part.

        Negative density is left out and the rest scaled to mass 1, as in `sample`. The threshold and the
        area come from a grid, and are good to about 1%.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=0.1)
        >>> round(kde.hdr(0.9).area, 2)
        0.14
        """
        return self._survey.highest_density(arguments.share(level, "level"), self._is_of_dates)

    def modes(self, min_height: float = 0.05) -> Any:
        """The local maxima as points, the highest first; `pdf` of them gives their heights.

        Maxima below `min_height` times the highest are dropped, and with them the kernel's ripples and
        everything in the negative lobes. Positions are good to about 1e-5 / degree radians.

        >>> import exactkde as ek
        >>> ek.fit(ek.CirclePoints(degrees=[30, 30, 210]), kernel="vmf", bandwidth=0.2).modes().degrees.round(3)
        array([  30., -150.])
        """
        return find_modes(self._survey, arguments.share(min_height, "min_height"))

    def sample(self, n: int, *, rng: Any = None) -> Any:
        """Draw `n` points from the density's positive part, scaled to mass 1.

        `rng` is a seed or a `numpy.random.Generator`.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.seattle_rain(), s=2).sample(100, rng=0)
        CirclePoints(n=100)
        """
        return self._survey.sample(arguments.integer(n, "n", 1), np.random.default_rng(rng))
