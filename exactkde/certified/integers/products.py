"""Sums over the points of one wave times another: the n x degree**2 work, as integer matrix products.

Numbers are fixed point: the integer Y stands for Y * e, where e = 2**-bits. Integer sums are exact, so
the result does not depend on how the points are split between chunks or processes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpz, fmpz_mat

from ...core.enclosure import PrecisionError
from ...core.types import Array, Ball, Floats
from . import limbs

_CHUNK_BYTES = 2**27
MAX_POINTS = 4096  # keeps a diagonal's sum within int64: 2**12 points * 2**6 digits * 2**41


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


def _digit_count(bits: int) -> int:
    return -(-(bits + 3) // limbs.BITS)


def fixed_point_bits(wanted: int) -> int:
    """At least `wanted`, and such that the number 2 is a quarter of B**q for q digits of `limbs`."""
    return _digit_count(wanted) * limbs.BITS - 3


def _rounded(ball: Ball, bits: int) -> int:
    """The midpoint, to the nearest unit."""
    mantissa, exponent = ball.mid().man_exp()
    shift = int(exponent) + bits
    return int(mantissa) << shift if shift >= 0 else ((int(mantissa) >> (-shift - 1)) + 1) >> 1


def fixed_parts(balls: Sequence[Any], bits: int, parts: Sequence[str] = ("real", "imag")) -> list[list[int]]:
    """Each part of complex balls, within one unit: half for the radius, and half for rounding.

    The radius of their sum is at least each one's. It stays small if the working precision is 32 above `bits`.
    """
    total = sum(balls, arb(0))
    half_unit = arb((1, -bits - 1))
    if not all(part.is_finite() and part.rad() < half_unit for part in (total.real, total.imag)):
        raise PrecisionError("a point's coordinates lost precision: is other code changing flint.ctx.prec?")
    return [[_rounded(getattr(ball, part), bits) for ball in balls] for part in parts]


def unit_wave(ratios: Sequence[Any], length: int, bits: int) -> Wave:
    """The real and imaginary parts of the powers of complex balls with |ratio| = 1."""
    cosines, sines = fixed_parts(ratios, bits)
    return Wave(cosines, [([1 << bits] * len(ratios), cosines), ([0] * len(ratios), sines)], length)


def weighted_wave(first: Sequence[Any], second: Sequence[Any], cosines: list[int], length: int, bits: int) -> Wave:
    """Both parts of the wave that starts with these complex balls, of size at most 1, and turns by these cosines."""
    return Wave(cosines, list(zip(fixed_parts(first, bits), fixed_parts(second, bits), strict=True)), length)


def error_per_point(length: int, bits: int) -> int:
    """A bound, in units of e, on each point's error in an entry of `product`, for waves up to `length`.

    Seeds and cosines are within e. While |y| <= 3/2, a step adds 2 e |y| <= 3 e from the cosine and at most
    (q / 3 + 1) e from rounding, so at most s e with s = q + 4. An error made j steps back has grown by the
    Chebyshev factor |U_j| <= j + 1, so after k steps the error is at most (k + (k - 1)) e + s e k (k - 1) / 2,
    which is below E = s length**2 e. E <= 1/2 keeps |y| <= 3/2. A product of two entries, each truly at most
    1, is then off by at most 2 E + E**2 <= 3 E.

    The products of digits that are left out sum to less than B**q e**2 q / 3 = 8 q e / 3.
    """
    q = _digit_count(bits)
    assert 2 * (q + 4) * length**2 <= 1 << bits
    return 3 * (q + 4) * length**2 + 3 * q


def _digit_table(source: Wave, points: slice, count: int, order: int) -> Floats:
    """The rows as digits, with the axes (row, digit, point). `order` is -1 to store the last digit first."""
    factors = limbs.split([cosine << 4 for cosine in source.cosines[points]], count)  # 2 cos times B**q
    table = np.empty((len(source.seeds), source.length, *factors.shape))[:, :, ::order]
    for part, seeds in zip(table, source.seeds, strict=True):
        part[:2] = [limbs.split(seed[points], count) for seed in seeds[: source.length]]
        limbs.recur(factors, part)
    return table.reshape(source.rows, *factors.shape)


def _integer_rows(source: Wave, points: slice, bits: int) -> Iterator[list[Any]]:
    doubled = [fmpz(2 * cosine) for cosine in source.cosines[points]]
    for seeds in source.seeds:
        row, following = (list(map(fmpz, seed[points])) for seed in seeds)
        for _ in range(source.length):
            yield row
            after = [(c * y >> bits) - z for c, y, z in zip(doubled, following, row, strict=True)]
            row, following = following, after


def product(left: Wave, right: Wave, bits: int) -> Array:
    """For each row of `left` and each of `right`, the sum over the points of their product, in units of e**2."""
    points = len(left.cosines)
    count = _digit_count(bits)
    assert points <= MAX_POINTS and bits == fixed_point_bits(bits)
    if not right.rows:
        return np.empty((left.rows, 0), dtype=object)
    size = min(max(_CHUNK_BYTES // ((left.rows + right.rows) * bits), 16), 512)
    if count <= limbs.MOST:
        diagonals = np.zeros((count, left.rows, right.rows), dtype=np.int64)
        for chunk in _chunks(points, min(size, limbs.MOST_TERMS // count)):
            limbs.add_products(diagonals, _digit_table(left, chunk, count, 1), _digit_table(right, chunk, count, -1))
        return limbs.join(diagonals)
    total = fmpz_mat(left.rows, right.rows)  # digits cost q**2, so at high precision FLINT's product is faster
    for chunk in _chunks(points, size):
        a, b = (fmpz_mat(list(_integer_rows(source, chunk, bits))) for source in (left, right))
        total += a * b.transpose()
    return np.array([int(entry) for entry in total.entries()], dtype=object).reshape(left.rows, right.rows)


def _chunks(points: int, most: int) -> list[slice]:
    """Slices of about equal size."""
    size = -(-points // -(-points // most))
    return [slice(start, start + size) for start in range(0, points, size)]
