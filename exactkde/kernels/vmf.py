"""The von Mises-Fisher kernel, proportional to exp(-kappa c**2 / 2) at the chord c, with kappa = 1 / h**2."""

from __future__ import annotations

import math

import numpy as np

from ..core.bessel import bessel_ratios
from ..core.types import Floats
from ..geometry.spaces.space import TOTAL_AREA
from .kernel import ClosedForm, check_degree, point_spectrum

_LOG_SMALLEST = -706.0  # just above that of the smallest full float64


def _mean_decay(x: Floats) -> Floats:
    """(1 - exp(-x)) / x, for x >= 0."""
    x = np.maximum(x, 1e-300)
    return np.asarray(-np.expm1(-x) / x)


class VonMisesFisher(ClosedForm):
    """Its series ends where the tail is below rounding."""

    name = "vmf"
    title = "von Mises-Fisher kernel"
    reach = 9.0

    def multipliers(self, h: float, degree: int) -> Floats:
        return bessel_ratios((self.dimension - 1) / 2, min(max(h, 1e-150), 1e150) ** -2, degree)

    def last_degree(self, h: float) -> int:
        check_degree(self.dimension, round(0.95 * min(self.reach / h, 1e300)) - 1)
        top = math.ceil(1.1 * self.reach / h) + 30
        heights = self.multipliers(h, top) * point_spectrum(self.dimension, top)
        tails = np.cumsum(heights[::-1])[::-1]
        return int(np.flatnonzero(tails > 2.0**-53 * tails[0])[-1])

    def height_and_shape(self, h: Floats | float) -> tuple[Floats, Floats]:
        """The shape is kappa."""
        kappa = np.asarray(np.clip(h, 1e-150, 1e150) ** -2.0)
        if self.dimension == 1:
            from scipy.special import i0e

            mean = i0e(kappa)  # of the profile, over the space
        else:
            mean = _mean_decay(2 * kappa)
        return 1 / (TOTAL_AREA[self.dimension] * mean), kappa

    def profile(self, squares: Floats, height: Floats, shape: Floats) -> Floats:
        squares *= -shape / 2
        squares += np.log(height)
        representable = squares > _LOG_SMALLEST
        np.exp(np.maximum(squares, _LOG_SMALLEST, out=squares), out=squares)  # exp is slow where it underflows
        squares *= representable
        return squares

    def log_profile(self, squares: Floats, h: Floats | float) -> Floats:
        height, kappa = self.height_and_shape(h)
        return np.asarray(np.log(height) - kappa / 2 * squares)

    def draw(self, h: Floats, rng: np.random.Generator) -> Floats:
        _, kappa = self.height_and_shape(h)
        if self.dimension == 1:
            return np.abs(rng.vonmises(0, kappa))
        quarter_squares = -np.log1p(rng.random(len(h)) * np.expm1(-2 * kappa)) / (2 * kappa)
        return np.asarray(2 * np.arcsin(np.sqrt(np.minimum(quarter_squares, 1))))
