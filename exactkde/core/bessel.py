"""Ratios of modified Bessel functions in float64, for any argument.

SciPy's `ive` is NaN beyond an argument of about 1e9, which a narrow kernel on the circle passes.
"""

from __future__ import annotations

import math

import numpy as np

from .types import Floats

_ASYMPTOTIC_FROM = 2000.0
# Debye's u_k(p) / p**k as polynomials in p**2 (DLMF 10.41.10). The first term left out is
# below 0.23 / 2000**5 = 7e-18.
_DEBYE = (
    np.array([3, -5]) / 24,
    np.array([81, -462, 385]) / 1152,
    np.array([30375, -369603, 765765, -425425]) / 414720,
    np.array([4465125, -94121676, 349922430, -446185740, 185910725]) / 39813120,
)


def bessel_ratios(first_order: float, kappa: float, degree: int) -> Floats:
    """I_{first_order + l}(kappa) / I_{first_order}(kappa) for l = 0..degree."""
    if kappa >= _ASYMPTOTIC_FROM:
        order = first_order + np.arange(degree + 1.0)
        size = np.hypot(order, kappa)
        squared = (order / size) ** 2
        series = np.zeros(degree + 1)
        for coefficients in reversed(_DEBYE):
            series = (series + np.polyval(coefficients[::-1], squared)) / size
        exponent = order**2 / (size + kappa) - order * np.arcsinh(order / kappa)
        values: Floats = np.exp(exponent - exponent[0]) * (1 + series) / np.sqrt(size)
        return np.asarray(values / values[0])
    # Backward, I_v / I_{v-1} = kappa / (2 v + kappa I_{v+1} / I_v) forgets its start like exp(-l**2 / kappa).
    last = min(degree, 2500)  # beyond it every ratio underflows
    ratios = np.zeros(degree + 1)
    ratio = 0.0
    for l in range(int(math.sqrt(last**2 + 45 * kappa)) + 20, 0, -1):
        ratio = kappa / (2 * (first_order + l) + kappa * ratio)
        if l <= last:
            ratios[l] = ratio
    ratios[0] = 1
    return np.asarray(np.cumprod(ratios))
