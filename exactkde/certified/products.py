"""Sums over the points of one wave times another: the n x degree**2 work, as integer matrix products.

Numbers are fixed point: the integer Y stands for Y * e, where e = 2**-bits. Integer sums are exact, so
the result does not depend on how the points are split between chunks or processes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpz, fmpz_mat

from ..core.errors import PrecisionError
from ..core.types import Array, Ball, Floats

_LIMB = 16
_MOST_LIMBS = 48  # limb products cost limbs**2; beyond this, FLINT's multimodular product is faster
_CHUNK_BYTES = 2**27
MAX_POINTS = 4096


class Wave(NamedTuple):
    """Rows Re or Im of start * ratio**k for k below `count`, with one column per point.

    Rows follow y_{k+1} = 2 Re(ratio) y_k - y_{k-1}, since |ratio| = 1.
    """

    cosines: list[int]
    seeds: list[tuple[list[int], list[int]]]  # y_0 and y_1 of each part
    length: int

    @property
    def rows(self) -> int:
        """The number of rows: all of the first part, then all of the second."""
        return self.length * len(self.seeds)


def fixed_point_bits(wanted: int) -> int:
    """At least `wanted`, and such that numbers below 2 in size fill whole signed limbs."""
    return -(-(wanted + 2) // _LIMB) * _LIMB - 2


def _fixed(ball: Ball, bits: int, half_unit: Ball) -> int:
    """An integer within one unit of the true value: half for the radius and half for rounding."""
    if not (ball.is_finite() and ball.rad() < half_unit):
        raise PrecisionError("a point's coordinates lost precision: is other code changing flint.ctx.prec?")
    mantissa, exponent = map(int, ball.mid().man_exp())
    shift = exponent + bits
    return mantissa << shift if shift >= 0 else ((mantissa >> (-shift - 1)) + 1) >> 1


def wave(starts: Sequence[Any], ratios: Sequence[Any], length: int, parts: Sequence[str], bits: int) -> Wave:
    """A wave from complex balls with |start| <= 1 and |ratio| = 1, at a working precision above `bits`."""
    half_unit = arb((1, -bits - 1))

    def column(balls: Sequence[Any], part: str) -> list[int]:
        return [_fixed(getattr(ball, part), bits, half_unit) for ball in balls]

    seconds = [start * ratio for start, ratio in zip(starts, ratios, strict=True)]
    return Wave(column(ratios, "real"), [(column(starts, part), column(seconds, part)) for part in parts], length)


def error_per_point(length: int, bits: int) -> int:
    """A bound, in units of e, on each point's error in an entry of `product`, for waves up to `length`.

    Seeds and cosines are within e. While |y| <= 3/2, a step adds at most 2 e |y| + e <= 4 e. An error
    made j steps back has grown by the Chebyshev factor |U_j| <= j + 1, so after k steps the error is at
    most (k + (k - 1)) e + 4 e k (k - 1) / 2 < E = 2 length**2 e. E <= 1/2 keeps |y| <= 3/2. A product of
    two entries, each truly at most 1, is then off by at most 2 E + E**2 <= 3 E.

    With q limbs, the limb products left out sum to less than q 2**(16 q) e**2 = 4 q e.
    """
    assert 4 * length**2 <= 1 << bits
    return 6 * length**2 + 4 * (bits + 2) // _LIMB


def _rows(source: Wave, points: slice, bits: int, integer: Any) -> Iterator[list[Any]]:
    doubled = [integer(2 * cosine) for cosine in source.cosines[points]]
    for seeds in source.seeds:
        row, following = (list(map(integer, seed[points])) for seed in seeds)
        for _ in range(source.length):
            yield row
            row, following = (following, [(c * y >> bits) - z for c, y, z in zip(doubled, following, row, strict=True)])


def _limbs(source: Wave, points: slice, bits: int) -> Array:
    """The table as digits in base 2**16, shaped (row, limb, point). Only the top limb is signed."""
    size = (bits + 2) // 8
    packed = b"".join(
        [b"".join([y.to_bytes(size, "little", signed=True) for y in row]) for row in _rows(source, points, bits, int)]
    )
    digits = np.frombuffer(packed, dtype="<u2").reshape(source.rows, -1, size // 2)
    limbs = digits.transpose(0, 2, 1).astype(np.float64, order="C")
    limbs[:, -1] = digits[:, :, -1].view("<i2")
    return limbs


def _exact_product(left: Floats, right: Floats, left_sums: Array, right_sums: Array) -> Array:
    """left @ right.T for whole numbers.

    Every partial sum is below 2**32 * MAX_POINTS * _MOST_LIMBS < 2**53, so float64 holds it exactly in any
    order. A faulty BLAS would void that, so the total is checked in integers, modulo 2**64.
    """
    result = (left @ right.T).astype(np.int64)
    if result.sum() != (left_sums * right_sums).sum():
        raise PrecisionError("this machine's BLAS gave a wrong matrix product: update NumPy")
    return result


def _by_limbs(left: Wave, right: Wave, chunks: list[slice], bits: int) -> Array:
    count = (bits + 2) // _LIMB
    # Entry k sums the products of limbs i and j with i + j = count - 1 + k. Lower ones are left out.
    diagonals = np.zeros((count, left.rows, right.rows), dtype=np.int64)
    for points in chunks:
        a = _limbs(left, points, bits).reshape(left.rows, -1)
        b = _limbs(right, points, bits)[:, ::-1].reshape(right.rows, -1)
        a_sums, b_sums = a.sum(axis=0).astype(np.int64), b.sum(axis=0).astype(np.int64)
        width = a.shape[1] // count
        for k in range(count):
            high, low = slice(k * width, None), slice((count - k) * width)
            diagonals[k] += _exact_product(a[:, high], b[:, low], a_sums[high], b_sums[low])
    total = diagonals[-1].astype(object)
    for diagonal in diagonals[-2::-1]:
        total = (total << _LIMB) + diagonal.astype(object)
    return np.asarray(total << _LIMB * (count - 1))


def _by_flint(left: Wave, right: Wave, chunks: list[slice], bits: int) -> Array:
    total = fmpz_mat(left.rows, right.rows)
    for points in chunks:
        a, b = (fmpz_mat(list(_rows(source, points, bits, fmpz))) for source in (left, right))
        total += a * b.transpose()
    return np.array([int(entry) for entry in total.entries()], dtype=object).reshape(left.rows, right.rows)


def product(left: Wave, right: Wave, bits: int) -> Array:
    """For each row of `left` and each of `right`, the sum over the points of their product, in units of e**2."""
    count = len(left.cosines)
    assert count <= MAX_POINTS and bits == fixed_point_bits(bits)
    if not right.rows:
        return np.empty((left.rows, 0), dtype=object)
    size = min(max(_CHUNK_BYTES // ((left.rows + right.rows) * bits), 16), 512)
    chunks = [slice(start, start + size) for start in range(0, count, size)]
    return (_by_limbs if bits < _LIMB * _MOST_LIMBS else _by_flint)(left, right, chunks, bits)
