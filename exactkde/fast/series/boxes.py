"""Integrals over boxes, from the density's Fourier series in colatitude.

Each f_m(theta) is a cosine polynomial for even m and a sine polynomial for odd m, so a box needs only
elementary integrals, and many boxes are one matrix product.
"""

from __future__ import annotations

import math

import ducc0
import numpy as np

from ...core.threads import thread_count
from ...core.types import Complexes, Floats
from ..waves import arc_integrals, blocks, half_integrals, waves
from . import harmonics

_CACHED_VALUES = 2**15  # tables this small stay in the processor's cache


def _stacked_waves(angles: Floats, count: int) -> Complexes:
    """The `waves` of each row of angles, from one table: one large allocation is far cheaper than several."""
    return waves(angles.ravel(), count).reshape(count, *angles.shape).transpose(1, 0, 2)


def _band_integrals(centres: Floats, half_widths: Floats, sines: Floats, tables: Complexes) -> tuple[Floats, Floats]:
    """The integrals of cos(k theta) sin(theta) and of sin(k theta) sin(theta) over each band.

    With theta = c + t, both are made of A_k and B_k, the integrals over |t| < w of cos(k t) cos(t) and of
    sin(k t) sin(t). With u_k = sin(k w) / k, these are u_{k-1} + u_{k+1} and u_{k-1} - u_{k+1}.
    `tables` are the waves of c and of w, with one row more than the result.
    """
    count = tables.shape[1] - 1
    turned = tables[0, :-1]
    u = half_integrals(half_widths, tables[1])
    a, b = np.empty((2, count, len(centres)))
    a[0] = 2 * u[1]
    b[0] = 0
    np.add(u[:-2], u[2:], out=a[1:])
    np.subtract(u[:-2], u[2:], out=b[1:])
    narrow = half_widths * count < 0.01
    if narrow.any():
        # B_k cancels, which would show beside a pole. Use u_k - w, whose series is below rounding by (k w)**8.
        w = half_widths[narrow]
        z = np.multiply.outer(np.arange(-1, count + 1), w) ** 2
        rest = w * z * (-1 / 6 + z * (1 / 120 - z / 5040))
        b[:, narrow] = rest[:-2] - rest[2:]
    a *= sines
    b *= np.cos(centres)
    of_cosines = turned.real * a
    of_sines = turned.imag * a
    of_cosines -= np.multiply(turned.imag, b, out=a)
    of_sines += np.multiply(turned.real, b, out=a)
    return of_cosines, of_sines


class ColatitudeSeries:
    """The coefficients of cos(k theta) in each even f_m, and of sin(k theta) in each odd one."""

    def __init__(self, alm: Complexes, degree: int) -> None:
        self._count = degree + 1
        nodes = ducc0.fft.good_size(degree + 2, True)
        rings = harmonics.to_rings(alm, degree, (np.arange(nodes) + 0.5) * math.pi / nodes)
        even, odd = (np.ascontiguousarray(rings[:, parity::2]).view(np.float64) for parity in (0, 1))
        for transform, table in ((ducc0.fft.dct, even), (ducc0.fft.dst, odd)):
            if table.size:
                transform(table, type=2, axes=(0,), out=table, nthreads=thread_count() if degree > 100 else 1)
                table /= nodes
        even[0] /= 2
        self._even = even[: degree + 1]
        self._odd = odd[:degree]  # the sines start at k = 1

    def bands(self, centres: Floats, half_widths: Floats, sines: Floats) -> Complexes:
        """For each band of colatitude, a row of the integrals of f_m(theta) sin(theta)."""
        tables = _stacked_waves(np.stack([centres, half_widths]), self._count + 1)
        of_cosines, of_sines = _band_integrals(centres, half_widths, sines, tables)
        rings = np.empty((len(centres), self._count), dtype=np.complex128)
        rings[:, 0::2] = (of_cosines.T @ self._even).view(np.complex128)
        rings[:, 1::2] = (of_sines[1:].T @ self._odd).view(np.complex128)
        return rings

    def _times_sine(self, rows: int) -> Complexes:
        """The series of f_m(theta) sin(theta), with rows >= degree + 2 for k and a column for each m.

        Even m have a sine series, which starts at k = 1 in the first row, and odd m a cosine series.
        """
        count = self._count
        series = np.zeros((rows, count), dtype=np.complex128)
        sines = series[:count, 0::2]
        cosines = series[: count + 1, 1::2]
        even = self._even.view(np.complex128)
        odd = self._odd.view(np.complex128)
        sines[:] = even
        cosines[: len(odd)] = odd
        sines[0] *= 2
        sines[: max(count - 2, 0)] -= even[2:]
        cosines[2:] -= odd
        series[: count + 1] /= 2
        return series

    def all_bands(self, rows: int, factors: Floats) -> Complexes:
        """`bands` for rows > degree + 1 equal bands from pole to pole, times a factor for each m, by transforms.

        Integrating over a band multiplies term k of `_times_sine` by 2 sin(k w) / k, and leaves a series in
        the band's centre.
        """
        count = self._count
        rings = self._times_sine(rows)
        sines = rings[:count, 0::2]
        cosines = rings[: count + 1, 1::2]
        cosines[0] *= 2  # the transform doubles every term but this one
        half_width = np.array([math.pi / 2 / rows])
        sizes = half_integrals(half_width, waves(half_width, count + 1))
        sines *= sizes[1:] * factors[0::2]
        cosines *= sizes * factors[1::2]
        parts = rings.view(np.float64).reshape(rows, count, 2)
        for transform, part in ((ducc0.fft.dst, parts[:, 0::2]), (ducc0.fft.dct, parts[:, 1::2])):
            if part.size:
                transform(part, type=3, axes=(0,), out=part, nthreads=thread_count())
        return rings

    def boxes(self, rows: Floats) -> Floats:
        """The integral over each box, given as a row of `Rectangle.floats`."""
        results = np.empty(len(rows))
        for block in blocks(len(rows), max(_CACHED_VALUES // self._count, 64)):
            centres, half_heights, sines, _, half_widths = rows[block].T
            tables = _stacked_waves(rows[block].T[[0, 1, 3, 4]], self._count + 1)
            integrals = _band_integrals(centres, half_heights, sines.copy(), tables)
            turns = tables[2, :-1]
            sizes = half_integrals(half_widths, tables[3, :-1])
            sizes[0] /= 2
            results[block] = 0
            for parity, table in enumerate((self._even, self._odd)):
                rings = table.T @ integrals[parity][parity:]  # real and imaginary rows by turns
                terms = rings[0::2] * turns[parity::2].real
                terms -= rings[1::2] * turns[parity::2].imag
                results[block] += 4 * np.einsum("mb,mb->b", terms, sizes[parity::2])
        return results


def box_indicator(row: Floats, degree: int) -> Complexes:
    """The coefficients of the function that is 1 on a box, by a Gauss rule that is exact to rounding."""
    centre, half_height, _, middle, half_width = row
    count = math.ceil(0.7 * (degree + 1) * half_height) + 20
    theta = centre + half_height * np.cos(ducc0.misc.GL_thetas(count))
    weights = ducc0.misc.GL_weights(count, 1) / math.tau * half_height * np.sin(theta)
    across = arc_integrals(np.array([-middle]), np.array([half_width]), degree + 1)
    return harmonics.from_rings(np.outer(weights, across), degree, theta)
