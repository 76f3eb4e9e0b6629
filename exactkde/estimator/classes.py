"""The two KDE classes: what differs between the circle and the sphere."""

from __future__ import annotations

import math
from typing import Unpack, overload

import numpy as np

from ..core import arguments
from ..core.enclosure import Certified
from ..core.types import Array, Complexes, Floats, Many, Number, Numbers, Objects, Workers
from ..fast.series.indices import degrees_of
from ..geometry.points.points import CirclePoints, SpherePoints
from ..geometry.regions.extent import box_round
from ..geometry.regions.region import Region, check_region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.clock import Time
from .estimate import Accuracy, Estimate, harmonics_of
from .kde import KDE, InFloats, Proved
from .products.band import confidence_band
from .products.grid import Grid, make_grid, within
from .products.healpix import HealpixMap, healpix_map


class SphereKDE(KDE[SpherePoints]):
    """A density on the sphere, per steradian. See `fit`."""

    @overload
    def pdf(self, points: SpherePoints, **options: Unpack[InFloats]) -> Floats: ...
    @overload
    def pdf(self, points: SpherePoints, **options: Unpack[Proved]) -> Objects: ...
    @overload
    def pdf(self, *, lat: Number, lon: Number, **options: Unpack[InFloats]) -> float: ...
    @overload
    def pdf(self, *, lat: Number, lon: Number, **options: Unpack[Proved]) -> Certified: ...
    @overload
    def pdf(self, *, lat: Numbers, lon: Numbers, **options: Unpack[InFloats]) -> Floats: ...
    @overload
    def pdf(self, *, lat: Numbers, lon: Numbers, **options: Unpack[Proved]) -> Objects: ...
    def pdf(
        self,
        points: SpherePoints | None = None,
        *,
        lat: Numbers | None = None,
        lon: Numbers | None = None,
        rtol: Number | None = None,
        digits: int | None = None,
        executor: Workers | None = None,
    ) -> object:
        """The density per steradian at `points`, or at `lat` and `lon` in degrees, which broadcast.

        The measured absolute error is at most 2e-15 * max(degree, 100) times the kernel's peak; an uncut fit's
        is 1e-9 of the value. `rtol`,
        `digits` and `executor` are as for `probability`.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), kernel="vmf", bandwidth=1)
        >>> print(kde.pdf(lat=0, lon=0, digits=10))  # 1 / (4 pi sinh 1)
        0.06771391314
        """
        return self._pdf(points, Accuracy(rtol, digits, executor), lat=lat, lon=lon)

    @overload
    def logpdf(self, *, lat: Number, lon: Number) -> float: ...
    @overload
    def logpdf(self, points: SpherePoints = ..., *, lat: Numbers = ..., lon: Numbers = ...) -> Floats: ...
    def logpdf(
        self, points: SpherePoints | None = None, *, lat: Numbers | None = None, lon: Numbers | None = None
    ) -> object:
        """The natural logarithm of a never-negative density, to about 1e-6, however far from the data.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), kernel="vmf", bandwidth=0.1)
        >>> round(kde.logpdf(lat=-90, lon=0), 3)
        -197.233
        """
        return self._logpdf(points, lat=lat, lon=lon)

    @overload
    def grid(
        self, step: Number = 1, *, box: Box | None = None, digits: None = None, executor: Workers | None = None
    ) -> Grid[Floats]: ...
    @overload
    def grid(self, step: Number = 1, *, box: Box | None = None, **options: Unpack[Proved]) -> Grid[Objects]: ...
    def grid(
        self, step: Number = 1, *, box: Box | None = None, digits: int | None = None, executor: Workers | None = None
    ) -> Grid[Array]:
        """Densities at nodes `step` degrees apart, over the globe or a box, as accurate as `pdf`.

        With `digits` they are `Certified`. A float step that divides the box but for rounding, as 0.1 does, then
        divides it exactly. An `executor` may share a proof, or an uncut fit's floats.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.earthquake_week(), s=1).grid(step=1)
        Grid(density, 181 lat x 360 lon, step=1)
        """
        return make_grid(self._model, step, box, False, Accuracy(None, digits, executor))

    @overload
    def cells(
        self,
        step: Number = 1,
        *,
        box: Box | None = None,
        region: Region | None = None,
        digits: None = None,
        executor: Workers | None = None,
    ) -> Grid[Floats]: ...
    @overload
    def cells(
        self, step: Number = 1, *, box: Box | None = None, region: Region | None = None, **options: Unpack[Proved]
    ) -> Grid[Objects]: ...
    def cells(
        self,
        step: Number = 1,
        *,
        box: Box | None = None,
        region: Region | None = None,
        digits: int | None = None,
        executor: Workers | None = None,
    ) -> Grid[Array]:
        """The probability of every cell of `step` degrees, over the globe or a box.

        Each is an integral, not a sample: as accurate as `probability`, or for an uncut fit to 1e-6 of itself.
        `digits` and `executor` are as for `grid`. With a `region`, the grid's `inside` marks the cells whose centres
        lie in it, and the others hold 0.

        >>> import exactkde as ek
        >>> round(float(ek.fit(ek.datasets.earthquake_week(), s=1).cells(step=0.5).values.sum()), 12)
        1.0
        """
        if region is None:
            return make_grid(self._model, step, box, True, Accuracy(None, digits, executor))
        cover = box_round(check_region(region, 2), step) if box is None else box
        return within(make_grid(self._model, step, cover, True, Accuracy(None, digits, executor)), region)

    def healpix(self, nside: int) -> HealpixMap:
        """The probability of every HEALPix pixel, to about 1e-3 of the largest near it, as measured.

        >>> import exactkde as ek
        >>> pixels = ek.fit(ek.datasets.earthquake_week(), s=1).healpix(8)
        >>> len(pixels), round(float(pixels.values.sum()), 3)
        (768, 1.0)
        """
        return healpix_map(self._model, nside)

    def band(
        self, step: Number = 1, level: Number = 0.95, *, box: Box | None = None
    ) -> tuple[Grid[Floats], Grid[Floats]]:
        """The low and high ends of a pointwise confidence band, at the nodes of `grid`. See `CircleKDE.band`.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.earthquake_week(), s=1).band(step=10)[0]
        Grid(density, 19 lat x 36 lon, step=10)
        """
        return confidence_band(self._model, self.grid(step, box=box), arguments.share(level, "level"))

    def to_healpy(self) -> Complexes:
        """A copy of the coefficients, as `healpy.alm2map` takes them.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.earthquake_week(), s=1).to_healpy().shape
        (66,)
        """
        return self.coefficients.copy()

    def to_pyshtools(self) -> Floats:
        """The coefficients as `pyshtools.SHCoeffs.from_array` takes them by default.

        That is real, 4 pi normalised, without the Condon-Shortley phase, and shaped (2, N + 1, N + 1).

        >>> import exactkde as ek
        >>> round(float(ek.fit(ek.datasets.earthquake_week(), s=1).to_pyshtools()[0, 0, 0]), 6)  # 1 / (4 pi)
        0.079577
        """
        size = harmonics_of(self._model).degree + 1
        l = degrees_of(size - 1)
        m = np.repeat(np.arange(size), np.arange(size, 0, -1))
        scaled = self.coefficients * np.where(m == 0, 1, math.sqrt(2) * (-1.0) ** m) / math.sqrt(4 * math.pi)
        table = np.zeros((2, size, size))
        table[:, l, m] = scaled.real, -scaled.imag * (m > 0)
        return table


class CircleKDE(KDE[CirclePoints]):
    """A density on the circle, per radian. See `fit`."""

    @overload
    def pdf(self, points: CirclePoints, **options: Unpack[InFloats]) -> Floats: ...
    @overload
    def pdf(self, points: CirclePoints, **options: Unpack[Proved]) -> Objects: ...
    @overload
    def pdf(
        self, *, degrees: Number = ..., radians: Number = ..., values: Time = ..., **options: Unpack[InFloats]
    ) -> float: ...
    @overload
    def pdf(
        self, *, degrees: Number = ..., radians: Number = ..., values: Time = ..., **options: Unpack[Proved]
    ) -> Certified: ...
    @overload
    def pdf(
        self, *, degrees: Many = ..., radians: Many = ..., values: Many = ..., **options: Unpack[InFloats]
    ) -> Floats: ...
    @overload
    def pdf(
        self, *, degrees: Many = ..., radians: Many = ..., values: Many = ..., **options: Unpack[Proved]
    ) -> Objects: ...
    def pdf(
        self,
        points: CirclePoints | None = None,
        *,
        degrees: Numbers | None = None,
        radians: Numbers | None = None,
        values: Time | Many | None = None,
        rtol: Number | None = None,
        digits: int | None = None,
        executor: Workers | None = None,
    ) -> object:
        """The density per radian at `points`, at angles in `degrees` or `radians`, or at `values` in the data's unit.

        Accuracy and options are as for `SphereKDE.pdf`.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=1)
        >>> print(kde.pdf(radians="pi/2", digits=10))  # 1 / (2 pi I_0(1))
        0.1257082636
        """
        return self._pdf(points, Accuracy(rtol, digits, executor), degrees=degrees, radians=radians, values=values)

    @overload
    def logpdf(self, *, degrees: Number = ..., radians: Number = ..., values: Time = ...) -> float: ...
    @overload
    def logpdf(
        self, points: CirclePoints = ..., *, degrees: Many = ..., radians: Many = ..., values: Many = ...
    ) -> Floats: ...
    def logpdf(
        self,
        points: CirclePoints | None = None,
        *,
        degrees: Numbers | None = None,
        radians: Numbers | None = None,
        values: Time | Many | None = None,
    ) -> object:
        """The natural logarithm of a never-negative density, to about 1e-6, however far from the data.

        >>> import exactkde as ek
        >>> round(ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=0.1).logpdf(degrees=180), 3)
        -198.618
        """
        return self._logpdf(points, degrees=degrees, radians=radians, values=values)

    @overload
    def grid(self, step: Number = 1, *, digits: None = None, executor: Workers | None = None) -> Grid[Floats]: ...
    @overload
    def grid(self, step: Number = 1, **options: Unpack[Proved]) -> Grid[Objects]: ...
    def grid(self, step: Number = 1, *, digits: int | None = None, executor: Workers | None = None) -> Grid[Array]:
        """Densities at nodes `step` degrees apart from -180, or for axes from 0 to 180, as accurate as `pdf`.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.seattle_rain(), s=2).grid(step=1)
        Grid(density, 360 degrees, step=1)
        """
        return make_grid(self._model, step, None, False, Accuracy(None, digits, executor))

    @overload
    def cells(self, step: Number = 1, *, digits: None = None, executor: Workers | None = None) -> Grid[Floats]: ...
    @overload
    def cells(self, step: Number = 1, **options: Unpack[Proved]) -> Grid[Objects]: ...
    def cells(self, step: Number = 1, *, digits: int | None = None, executor: Workers | None = None) -> Grid[Array]:
        """The probability of every arc of `step` degrees from -180, as accurate as `SphereKDE.cells`.

        >>> import exactkde as ek
        >>> ek.fit(ek.datasets.seattle_rain(), s=2).cells(step=90).values.round(2)
        array([0.34, 0.2 , 0.12, 0.34])
        """
        return make_grid(self._model, step, None, True, Accuracy(None, digits, executor))

    def band(self, step: Number = 1, level: Number = 0.95) -> tuple[Grid[Floats], Grid[Floats]]:
        """The low and high ends of a pointwise confidence band, at the nodes of `grid`.

        Like `interval`, it is for the smoothed density and assumes independent points. As measured, a 95% band covers
        90% or more of the time at every node: about 95% among many points, and more where there are none. With
        `neighbors`, whose bandwidths change with the sample, it covers about 90%.

        >>> import exactkde as ek
        >>> low, high = ek.fit(ek.datasets.seattle_rain(), s=2).band(step=180)
        >>> low.values.round(2), high.values.round(2)
        (array([0.18, 0.05]), array([0.25, 0.09]))
        """
        return confidence_band(self._model, self.grid(step), arguments.share(level, "level"))


def kde_of(estimate: Estimate) -> SphereKDE | CircleKDE:
    """The fit in front of a record."""
    return (CircleKDE if estimate.smoothing.dimension == 1 else SphereKDE)(estimate)
