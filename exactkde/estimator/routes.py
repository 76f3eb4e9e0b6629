"""Send each probability or density to the cheapest arithmetic that holds what was asked."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core import arguments
from ..core.enclosure import Certified
from ..core.errors import InputError, warn
from ..core.plan import FLOAT_DIGITS, float_error, plan, tolerance
from ..core.progress import collect, track
from ..core.types import Floats, Number
from ..fast.series import Series
from ..geometry.points import Points
from ..geometry.polygon import Polygon
from ..geometry.region import Region
from ..kernels import Smoothing, point_spectrum

POLYGON_ERROR = 1e-11


def float_probabilities(series: Series, regions: Sequence[Region]) -> Floats:
    """The integral of a density over each region, with all their shapes taken together."""
    shapes: list[Any] = []
    counts: list[int] = []
    unusual = []
    for region in regions:  # one pass, as visiting many boxes costs nearly as much as integrating them
        constant, sign, own = region._terms()
        if constant or sign < 0:
            unusual.append((len(counts), constant, sign))
        shapes += own
        counts.append(len(own))
    results = np.zeros(len(counts))
    if shapes:
        results += np.bincount(np.repeat(np.arange(len(counts)), counts), series.integrals(shapes), len(counts))
    for row, constant, sign in unusual:
        results[row] = constant + sign * results[row]
    return results


class Router:
    """Holds a fit's two representations."""

    def __init__(self, series: Series, smoothing: Smoothing, points: Points | None) -> None:
        self._series, self._smoothing, self._points = series, smoothing, points

    @cached_property
    def _density_error(self) -> float:
        """The kernel's peak bounds the density, and sets the scale of its errors."""
        degree = self._smoothing.degree
        peak = np.abs(self._smoothing.multipliers) @ point_spectrum(self._smoothing.dimension, degree)
        return 2 * float_error(degree) * float(peak)

    @cached_property
    def _certified(self) -> Any:
        from ..certified.circle import CertifiedCircle
        from ..certified.sphere import CertifiedSphere

        job = "digits=, or an rtol beyond float64,"
        self._smoothing.require_formula(job)
        if self._points is None:
            raise InputError(f"{job} needs the points, which a fit from chunks does not keep: fit points in memory")
        return (CertifiedCircle if self._smoothing.dimension == 1 else CertifiedSphere)(self._points, self._smoothing)

    def _route(
        self,
        count: int,
        floats: Callable[[], Floats],
        errors: Callable[[], Any],
        certify: Callable[[int, int], Certified],
        rtol: Number,
        digits: int | None,
    ) -> tuple[Any, list[int]]:
        """The results, and the bits that each took."""
        if digits is not None:
            plan(0, digits, rtol=rtol)  # refuses the two together
            whole = arguments.digit_count(digits)
            proved = collect(lambda row: certify(row, whole), range(count), "Certifying")
            return proved, [value.bits for value in proved]
        values, bits = floats(), [53] * count
        if rtol is not None:
            relative, error = tolerance(rtol), errors()
            for row in track(np.flatnonzero(error > relative * (np.abs(values) - error)).tolist(), "Certifying"):
                value = certify(row, FLOAT_DIGITS)
                values[row], bits[row] = float(value), value.bits
                if abs(values[row]) < sys.float_info.min and 0 not in value:
                    warn(f"{value} is below float64's range, so no float holds it within rtol: use digits=")
        return values, bits

    def densities(self, where: Points, rtol: Number, digits: int | None, executor: Any) -> Any:
        """The density at each point: floats, or a list of `Certified`."""

        def certify(row: int, digits: int) -> Certified:
            (location,) = where._take(slice(row, row + 1))._exact_locations()
            value: Certified = self._certified.density(location, digits, executor)
            return value

        return self._route(
            len(where), lambda: self._series.at(where._locations()), lambda: self._density_error, certify, rtol, digits
        )[0]

    def probabilities(
        self, regions: Sequence[Region], rtol: Number, digits: int | None, executor: Any
    ) -> tuple[Any, list[int]]:
        """The probability of each region (floats, or a list of `Certified`), and the bits that each took."""
        values, bits = self._route(
            len(regions),
            lambda: float_probabilities(self._series, regions),
            lambda: np.array([self.probability_error(region) for region in regions]),
            lambda row, digits: self._certified.probability(regions[row], digits, executor),
            rtol,
            digits,
        )
        self.warn_if_negative(np.array(values, dtype=np.float64))
        return values, bits

    def probability_error(self, region: Region) -> float:
        """The stated absolute error, or for a small shape the density's error times its area."""
        constant, _, shapes = region._terms()
        if any(isinstance(shape, Polygon) for shape in shapes):
            return POLYGON_ERROR
        stated = float_error(self._smoothing.degree) * len(shapes)
        return stated if constant else min(stated, max(self._density_error * region.area, 1e-300))

    def warn_if_negative(self, values: Floats) -> None:
        """Say why a probability is below zero."""
        if not (count := np.count_nonzero(values < 0)):
            return
        what = "a probability is" if len(values) == 1 else f"{count} of {len(values)} probabilities are"
        if self._smoothing.kernel == "vmf":
            why = "the kernel's series is cut off and rounded, which shows far from the data"
            remedy = "background=0.01 (--background 0.01)"
        else:
            why = "the kernel has negative side lobes, which outweigh sparse data"
            remedy = 'kernel="vmf", background=0.01 (--kernel vmf --background 0.01)'
        warn(f"{what} negative (down to {values.min():.3g}) and returned as computed: {why}. To avoid it, use {remedy}")
