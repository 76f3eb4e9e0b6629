"""The incomplete Beta function and its inverse by SciPy, and where its measured error is within 1e-12."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.plan import EPSILON
from ...core.types import Floats, Mask

_TOLERANCE = 1e-12
_SMALLEST = 1e-295
_UNDERFLOW = -750  # a logarithm below that of any float64


def _error(x: Any, a: Any, b: Any, share: Any, log: Any) -> Any:
    """The absolute error of SciPy's `share` at 0 < x < 1. It follows the exponent of the nearer tail."""
    exponent = abs(a * log(x * (a + b) / a)) + abs(b * log((1 - x) * (a + b) / b))
    exponent += (a * b / (a + b)) ** 0.5  # at the mean both terms vanish, but not the rounding of the mean
    tail = 0.5 - abs(share - 0.5) + share * (share < 1e-10)  # a tiny share is lost in the first two terms
    return EPSILON * (4 * (20 + exponent) * tail + 8 * share)


def _may_underflow(x: Any, a: Any, b: Any, log: Any) -> Any:
    """With b below 40 SciPy starts from x**a alone, which can underflow where the result does not."""
    return (b < 42) & (a * log(x) < -690)


def regularized_at_one(x: float, a: float, b: float) -> float | None:
    """I(x; a, b), or None if it must be had the slow way."""
    from scipy import special

    if not (1e-100 < x < 1 and 1e-100 < a <= 1e15 and 1e-100 < b <= 1e15) or _may_underflow(x, a, b, math.log):
        return None
    share = float(special.betainc(a, b, x))
    return share if share > _SMALLEST and _error(x, a, b, share, math.log) < _TOLERANCE * share else None


def _shares(x: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """I(x; a, b) and its error, which is infinite where it is not known."""
    from scipy import special

    shares = special.betainc(a, b, x)
    known = (shares > _SMALLEST) & ~_may_underflow(x, a, b, np.log)
    errors = np.where(known, _error(x, a, b, shares, np.log), np.inf)
    return shares, np.where((x == 0) | (x == 1), 0, errors)


def _slip(t: Floats, a: Floats, b: Floats) -> Floats:
    """Rounding t, a or b moves t**a (1 - t)**b by a few epsilon times this."""
    return np.asarray(np.where(t > 0, a * (1 - np.log(t)) + b * (1 + 1 / (1 - t)), 0))


def underflows(x: Floats, a: Floats, b: Floats, lower: Floats, regularized: bool) -> Mask:
    """Where the integral is far below float64's range, by Chernoff's bound on the tail that holds both ends."""
    from scipy import special

    mean = a / (a + b)
    t = np.clip(mean, np.minimum(x, lower), np.maximum(x, lower))
    log_bound = a * np.log(t / mean) + b * np.log((1 - t) * (a + b) / b)
    slack = 8 * EPSILON * (a + b + _slip(t, a, b))
    log_complete = 0 if regularized else special.betaln(a, b) * (1 - 1e-9)
    return np.asarray((log_bound + slack + log_complete < _UNDERFLOW) & (x != lower))


def incomplete_beta(
    x: Floats, a: Floats, b: Floats, lower: Floats, regularized: bool, rounded: bool
) -> tuple[Floats, Mask, Mask]:
    """The integrals from `lower` to `x`, which of them hold, and which underflow. Arguments may be `rounded`."""
    from scipy import special

    with np.errstate(all="ignore"):
        high, high_error = _shares(x, a, b)
        low, low_error = _shares(lower, a, b) if lower.any() else (0, 0)
        shares = high - low
        error = high_error + low_error
        values = shares if regularized else shares * special.beta(a, b)
        if rounded or not regularized:
            slip = 20 + (a + b) * np.log(2 + a + b)
            if rounded:
                slip += np.maximum(_slip(x, a, b), _slip(lower, a, b))
            error += 2 * EPSILON * slip * (high + low)
        held = (error < _TOLERANCE * np.abs(shares)) & (np.abs(values) > _SMALLEST) & np.isfinite(values)
        held |= (x == lower) & (not rounded)
        lost = np.zeros_like(held)
        rest = np.flatnonzero(~held)
        if len(rest):
            lost[rest] = underflows(x[rest], a[rest], b[rest], lower[rest], regularized)
    return np.where(lost | (x == lower), 0, values), held | lost, lost


def inverse(p: Floats, a: Floats, b: Floats, rounded: bool) -> tuple[Floats, Mask]:
    """The x at which I(x; a, b) = p, and which of them hold: those where a step of Newton's would hardly move it."""
    from scipy import special

    with np.errstate(all="ignore"):
        x = special.betaincinv(a, b, p)
        shares, errors = _shares(x, a, b)
        errors += np.abs(shares - p)
        if rounded:
            errors += 2 * EPSILON * (20 + _slip(x, a, b) + (a + b) * np.log(2 + a + b)) * p
        slopes = np.exp(a * np.log(x) + (b - 1) * np.log1p(-x) - special.betaln(a, b))  # against log x
        held = (errors < _TOLERANCE / 2 * slopes) & (x > _SMALLEST) & (x < 1) & (a + b < 1e12)
    return x, held & (errors < 1e-3 * np.minimum(p, 1 - p))
