"""Log-densities of the von Mises-Fisher estimate.

The series has an absolute error, so its logarithm fails far from the data. There the kernel is summed
directly, in logarithms.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.errors import InputError
from ..core.types import Floats, Integers
from ..fast.series import Series, moments
from ..fast.waves import blocks
from ..geometry.locations import unit_vectors
from ..geometry.points import TOTAL_AREA, Points
from ..kernels import Recipe, Smoothing

_FAINT = 1e-7  # of the kernel's peak; the series is good to about 1e-13 of it


def require_vmf(kernel: object, job: str) -> None:
    """Refuse a logarithm of a kernel that can be negative."""
    if kernel != "vmf":
        raise InputError(f'{job} needs a kernel that is never negative: use kernel="vmf" (--kernel vmf)')


def log_peak(dimension: int, kappa: float) -> float:
    """The logarithm of a von Mises-Fisher density at its mean."""
    from scipy.special import i0e

    if not kappa:
        return -math.log(TOTAL_AREA[dimension])
    return -math.log(math.tau * (i0e(kappa) if dimension == 1 else -math.expm1(-2 * kappa) / kappa))


def _summed(sources: Floats, weights: Floats, targets: Floats, h: float, skipped: Integers | None) -> Floats:
    """log of the kernel sum at each target, leaving out the source in `skipped`."""
    from scipy.spatial.distance import cdist

    kappa, results = h**-2, np.empty(len(targets))
    from_vectors, to_vectors = unit_vectors(sources), unit_vectors(targets)
    with np.errstate(divide="ignore"):
        log_weights = np.log(weights)
    for rows in blocks(len(targets), 2**18 // len(sources)):
        terms = cdist(to_vectors[rows], from_vectors, "sqeuclidean")
        terms *= -kappa / 2
        terms += log_weights
        if skipped is not None:
            terms[np.arange(len(terms)), skipped[rows]] = -np.inf
        top = terms.max(axis=1)
        terms -= top[:, None]
        results[rows] = top + np.log(np.exp(np.maximum(terms, -60, out=terms), out=terms).sum(axis=1))
    return results + log_peak(sources.shape[1], kappa)


def _mixed(log_kernel: Floats, background: float, dimension: int) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.logaddexp(log_kernel + np.log1p(-background), np.log(background / TOTAL_AREA[dimension])))


def log_density(series: Series, smoothing: Smoothing, points: Points, targets: Floats) -> Floats:
    """The logarithm of a fit's density at `targets`."""
    require_vmf(smoothing.kernel, "a log-density")
    uncut = Recipe("vmf", None, None, None, smoothing.background)
    if uncut.multipliers(smoothing.dimension, smoothing.bandwidth, smoothing.degree + 1)[-1] > 1e-13:
        raise InputError("this degree cuts the vMF kernel short, so the density can be negative: fit without degree")
    values = series.at(targets)
    faint = values < _FAINT * math.exp(log_peak(smoothing.dimension, smoothing.bandwidth**-2))
    results = np.log(np.where(faint, 1, values))
    direct = _summed(points._locations(), points.weights, targets[faint], smoothing.bandwidth, None)
    results[faint] = _mixed(direct, float(smoothing.background), smoothing.dimension)
    return results


class HeldOut:
    """Log-densities at `targets` of the estimate from `sources`, for any h.

    Without `targets`, each source is scored by the estimate from all the others.
    """

    def __init__(self, recipe: Recipe, sources: Floats, weights: Floats, targets: Floats | None = None) -> None:
        self._recipe, self._sources, self._weights = recipe, sources, weights / weights.sum()
        self._targets, self._leave_out = (sources, True) if targets is None else (targets, False)
        self._moments: Series | None = None

    def __call__(self, h: float) -> Floats:
        dimension, background = self._sources.shape[1], float(self._recipe.background)
        degree, count = self._recipe.degree_for(dimension, h), len(self._targets)
        own = self._weights if self._leave_out else np.zeros(count)
        peak, rest = math.exp(log_peak(dimension, h**-2)), np.maximum(1 - own, 1e-300)
        values = np.zeros(count)
        # In pairs of points, about what the transforms cost.
        if len(self._sources) * count > 40 * degree**dimension + 1e5:
            if self._moments is None or self._moments.degree < degree:
                self._moments = moments(self._sources, self._weights, degree)
            series = self._moments.filtered(self._recipe.multipliers(dimension, h, degree))
            uniform = background / TOTAL_AREA[dimension]
            values = (series.at(self._targets) - uniform - (1 - background) * own * peak) / rest + uniform
        faint = np.flatnonzero(values * rest < _FAINT * peak)
        values[faint] = 1
        results = np.log(values)
        direct = _summed(self._sources, self._weights, self._targets[faint], h, faint if self._leave_out else None)
        results[faint] = _mixed(direct - np.log(rest[faint]), background, dimension)
        return results
