"""Exact big-integer arithmetic on whole arrays, as digits held in float64.

An integer is the sum of d_i B**i over q digits, with B = 2**21. A digit is *small* if it is at most
D = 1.01 * 2**20 in size. Every float here is a whole number below 2**53, or one times a power of two, so
no operation rounds, in whatever order NumPy or the BLAS takes the sums.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.enclosure import PrecisionError
from ...core.types import Array, Floats

BITS = 21
MOST = 64  # digits
MOST_TERMS = 8000  # products of small digits in one sum: 8000 * D**2 < 2**53
_BASE = 2.0**BITS


def _carry(digits: Floats) -> None:
    """Leave each digit but the last within B / 2, then add to it what the one below gave up. The value stays."""
    carried = np.rint(digits[:-1] * (1 / _BASE))
    digits[1:] += carried
    carried *= _BASE
    digits[:-1] -= carried


def split(integers: Sequence[int], count: int) -> Floats:
    """A column of `count` digits for each integer. All are small, but for a last one of the integer's own size."""
    rest = np.array(integers, dtype=object)
    digits = np.empty((count, len(integers)))
    for first in range(0, count - 1, 3):
        width = min(3, count - 1 - first)
        word = (rest & ((1 << BITS * width) - 1)).astype(np.int64)
        digits[first : first + width] = (word >> BITS * np.arange(width)[:, None]) & ((1 << BITS) - 1)
        rest = rest >> BITS * width
    digits[-1] = rest
    _carry(digits)
    return digits


def recur(factors: Floats, table: Floats) -> None:
    """Fill table[2:] by Y_{k+1} = F Y_k / B**q - Y_{k-1}, each to within q / 3 + 1. Its axes are (k, digit, point).

    It needs |F| <= 2.01 B**q and, at every step, |Y| <= B**q / 4.

    Products of digits i and j with i + j < q - 1 are left out. Neither digit is then a last one, so they sum
    to less than q D**2 B**(q - 2) / (1 - 1 / B) < B**q q / 3. Those with i + j = q - 1 are rounded, by 1/2.
    No sum exceeds MOST * 2.02 B * D < 2**49. After one carry the digits are below 2**29, and after two they
    are within 2**20 + 2**8. The last is small too, as Y is.
    """
    count = len(factors)
    # shifted[d, j] is digit d + j of F, or 0. It meets digit q - 1 - j of Y at place q - 1 + d.
    shifted = sliding_window_view(np.vstack([factors, np.zeros_like(factors)[1:]]), count, axis=0).transpose(0, 2, 1)
    sums = np.empty_like(factors)
    for before, current, following in zip(table, table[1:], table[2:], strict=False):
        np.einsum("djp,jp->dp", shifted, current[::-1], out=sums)
        np.negative(before, out=following)
        following[:-1] += sums[1:]
        following[0] += np.rint(sums[0] * (1 / _BASE))
        _carry(following)
        _carry(following)


def add_products(diagonals: Array, left: Floats, right: Floats) -> None:
    """Add to diagonals[k] the sums over the points of the products of digits i and j with i + j = q - 1 + k.

    Both tables have the axes (row, digit, point) and small digits. The products left out sum to less than
    B**q q / 3 for each point, as in `recur`. A faulty BLAS would void all this, so each total is checked in
    integers, modulo 2**64.
    """
    count, width = left.shape[1:]
    assert count * width <= MOST_TERMS
    a = left.reshape(len(left), -1)
    b = right[:, ::-1].reshape(len(right), -1)
    a_sums = a.sum(axis=0).astype(np.int64)
    b_sums = b.sum(axis=0).astype(np.int64)
    for k in range(count):
        high = slice(k * width, None)
        low = slice((count - k) * width)
        result = (a[:, high] @ b[:, low].T).astype(np.int64)
        if result.sum() != (a_sums[high] * b_sums[low]).sum():
            raise PrecisionError("this machine's BLAS gave a wrong matrix product: update NumPy")
        diagonals[k] += result


def join(diagonals: Array) -> Array:
    """The Python integers that `add_products` has summed. It overwrites `diagonals`."""
    count = len(diagonals)
    for k in range(count - 1):  # carry, so that three digits fit one int64
        diagonals[k + 1] += diagonals[k] >> BITS
        diagonals[k] &= (1 << BITS) - 1
    total = diagonals[-1].astype(object)
    place = count - 1
    while place:
        width = min(place, 3)
        place -= width
        word = sum(diagonals[place + k] << BITS * k for k in range(width))
        total = (total << BITS * width) + np.asarray(word).astype(object)
    return np.asarray(total << BITS * (count - 1))
