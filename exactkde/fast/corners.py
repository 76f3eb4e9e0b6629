"""Many large boxes at once, as differences of an antiderivative between their corners.

The antiderivative of f sin(theta) is a double Fourier series, so one non-uniform FFT gives every corner,
at a cost per box that does not grow with the degree. The differences cancel, so small boxes cannot use it.
"""

from __future__ import annotations

import ducc0
import numpy as np

from ..core.threads import thread_count
from ..core.types import Complexes, Floats
from .circle import NUFFT_EPSILON, CircleSeries

_MAX_DEGREE = 768  # the transform takes about 400 bytes per degree squared


def pays(count: int, degree: int) -> bool:
    """Whether so many boxes are worth the transform."""
    return 40 <= degree <= _MAX_DEGREE and count >= 1000 + degree


def _between(coefficients: Complexes, ends: Floats) -> Floats:
    """How much a series on the circle rises from each first end to the second."""
    values = CircleSeries(coefficients, len(coefficients) - 1).at(ends.reshape(-1, 1))
    return np.asarray(values[1::2] - values[0::2])


def box_integrals(series: Complexes, rows: Floats) -> Floats:
    """The integral over each box, given as a row of `Box._floats`, from `ColatitudeSeries.times_sine`."""
    (count, orders), sines, cosines = series.shape, series[:-1, 0::2], series[:, 1::2]
    by_k, by_m = (np.concatenate([[0], 1 / np.arange(1, size)]) for size in (count, orders))
    # sin(k theta) integrates to -cos(k theta) / k and cos(k theta) to sin(k theta) / k: even and odd in k.
    modes = np.zeros((2 * count, 2 * orders), dtype=np.complex128)
    modes[1:count, 0:orders:2] = sines * (by_k[1:] / -2)[:, None]
    modes[:count, 1:orders:2] = cosines * (by_k / 2j)[:, None]
    zonal = modes[:count, 0].copy()
    modes[:count, :orders] *= by_m * -2j  # 1 / (i m), doubled for -m
    modes[:count:-1, :orders] = modes[1:count, :orders] * (-1) ** np.arange(orders)
    level = np.zeros(orders, dtype=np.complex128)
    level[1::2] = cosines[0] * by_m[1::2] * -1j

    centres, half_heights, _, middles, half_widths = rows.T[:, :, None]
    theta, phi = centres + half_heights * (-1, 1), middles + half_widths * (-1, 1)
    corners = np.stack(np.broadcast_arrays(theta[:, :, None], phi[:, None]), axis=-1).reshape(-1, 2)
    values = ducc0.nufft.u2nu(
        grid=modes, coord=corners, forward=False, epsilon=NUFFT_EPSILON, nthreads=thread_count(), fft_order=True
    ).real
    # The terms with m = 0 and with k = 0 integrate to multiples of phi and of theta.
    straight = half_widths[:, 0] * _between(zonal, theta) + half_heights[:, 0] * _between(level, phi)
    return np.asarray(values[0::4] - values[1::4] - values[2::4] + values[3::4] + 2 * straight)
