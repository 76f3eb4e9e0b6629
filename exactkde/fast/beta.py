"""The incomplete Beta function in float64, where that is well conditioned."""

from __future__ import annotations

import numpy as np

from ..core.plan import EPSILON
from ..core.types import Floats, Mask


def incomplete_beta(x: Floats, a: Floats, b: Floats, lower: Floats, regularized: bool) -> tuple[Floats, Mask]:
    """The integrals from `lower` to `x`, and which of them can be trusted to 1e-12."""
    from scipy import special

    with np.errstate(all="ignore"):
        ends = special.betainc(a, b, x), special.betainc(a, b, lower)
        shares = ends[0] - ends[1]
        values = shares if regularized else shares * special.beta(a, b)
        # Rounding t, a or b moves t**a (1 - t)**b by a few epsilon times this.
        top, bottom = np.maximum(x, lower), np.where(lower > 0, np.minimum(x, lower), x)
        sensitivity = 20 + a * (1 - np.log(bottom)) + b * (1 + 1 / (1 - top)) + (a + b) * np.log(2 + a + b)
        error = 2 * EPSILON * sensitivity * (ends[0] + ends[1])
        trusted = (error < 1e-12 * np.abs(shares)) & (np.minimum(np.abs(shares), np.abs(values)) > 1e-250)
    return values, trusted & np.isfinite(values)
