"""The von Mises-Fisher kernel, proportional to exp(-kappa c**2 / 2) at the chord c, with kappa = 1 / h**2."""

from __future__ import annotations

import math

import numpy as np

from ..core.bessel import bessel_ratios
from ..core.types import Floats
from .kernel import ClosedForm, check_degree, point_spectrum


def _kappa(h: Floats | float) -> Floats:
    return np.asarray(np.clip(h, 1e-150, 1e150) ** -2.0)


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

    def log_profile(self, squares: Floats, h: Floats | float) -> Floats:
        from scipy.special import i0e

        kappa = _kappa(h)
        mass = i0e(kappa) if self.dimension == 1 else -np.expm1(-2 * kappa) / kappa  # of the exponential, over 2 pi
        return np.asarray(-kappa / 2 * squares - np.log(math.tau * mass))
