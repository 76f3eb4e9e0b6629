"""The hard-threshold needlet estimator of Baldi, Kerkyacharian, Marinucci and Picard (arXiv:0807.5059)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from ..core import arguments
from ..core.column import shaped
from ..core.errors import InputError
from ..core.types import Floats, Number, Numbers
from ..fast.series import harmonics
from ..fast.series.sphere import SphereSeries
from ..geometry.points.places import places
from ..geometry.points.points import SpherePoints, observations_of
from ..geometry.spaces.space import Space

_SQUARED_NORM = 0.107  # about a needlet's squared L2 norm on these cubatures


@dataclass(frozen=True, eq=False)
class NeedletEstimate:
    """A density on the sphere that `kept` so many needlet coefficients at each level."""

    kept: tuple[int, ...]
    _series: SphereSeries = field(repr=False)

    def pdf(self, points: SpherePoints | None = None, **coordinates: Numbers) -> float | Floats:
        """The density per steradian at `points`, or at `lat=` and `lon=`."""
        where, shape = places(Space(2), points, coordinates)
        return cast(Floats, shaped(self._series.at(where.locations()), shape))


def series_of(estimate: NeedletEstimate) -> SphereSeries:
    """The record behind a needlet estimate."""
    return estimate._series  # noqa: SLF001


def _plateau(t: Floats) -> Floats:
    """A smooth step from 1 on [0, 1/2] to 0 from 1 on: the integral of the bump exp(-1 / (1 - u**2))."""
    u = np.linspace(-1, 1, 4001)
    rise = np.cumsum(np.exp(-1 / (1 - ((u[1:] + u[:-1]) / 2) ** 2)))
    return np.asarray(np.interp(3 - 4 * t, u, np.append(0, rise / rise[-1])))


def needlet(points: SpherePoints, k0: Number, peak: Number) -> NeedletEstimate:
    """Keep the needlet coefficients above k0 sqrt(0.107 `peak` log(n) / n), where `peak` bounds the density.

    The constants could not be checked against the source, so these are our choices: that scale for the
    threshold (sqrt(log n) times a coefficient's largest standard deviation),
    dilation 2 with the usual smooth bump window, levels j while 4**j <= n / log n, and at level
    j the product rule of 2**(j + 1) Gauss latitudes and 2**(j + 2) longitudes. k0 = 0 keeps everything.

    >>> import exactkde as ek
    >>> len(needlet(ek.studies.needlet_scenario().sample(8000, rng=0), k0=0.45, peak=0.4).kept)
    5
    """
    if not isinstance(points, SpherePoints) or points.effective_size < 3:
        raise InputError("needlets need at least 3 points on the sphere: give SpherePoints")
    noise = math.sqrt(math.log(points.effective_size) / points.effective_size)
    factor = float(arguments.rational(k0, "k0"))
    deviation = math.sqrt(_SQUARED_NORM * float(arguments.positive(peak, "peak")))
    threshold = factor * deviation * noise
    levels = range(int(-math.log2(noise)) + 1)
    degree = 2 ** len(levels) - 1
    moments = SphereSeries.of_masses(observations_of(points).locations(), points.weights, degree)
    l = np.arange(degree + 1.0)
    total = moments.filtered(np.where(l == 0, 1.0, 0.0)).coefficients
    kept = []
    for j in levels:
        window = np.sqrt(np.maximum(_plateau(l / 2 ** (j + 1)) - _plateau(l / 2**j), 0))
        cosines, weights = np.polynomial.legendre.leggauss(2 ** (j + 1))
        count = 2 ** (j + 2)
        theta = np.arccos(cosines)
        roots = np.sqrt(weights * math.tau / count)[:, None]
        betas = roots * moments.filtered(window).on_grid(theta, 0, math.tau / count, count)
        betas[np.abs(betas) < threshold] = 0
        rings = (roots * betas) @ np.exp(-1j * np.outer(np.arange(count) * math.tau / count, l))
        total = total + SphereSeries(harmonics.from_rings(rings, degree, theta), degree).filtered(window).coefficients
        kept.append(int(np.count_nonzero(betas)))
    return NeedletEstimate(tuple(kept), SphereSeries(total, degree))
