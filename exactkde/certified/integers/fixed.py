"""Arrays of fixed-point numbers with one proved error bound, multiplied by the BLAS.

An entry is Y / B**q times 2**scale, for an integer Y of q digits in base B (see `limbs`). A *unit* is 1 in Y. Each
digit but the last is at most B / 2 in size, and the last at most 1.01 B, which every operation checks. So |Y| / B**q
is below 1.011. Past `limbs.MOST` digits Y is a Python integer instead, and every bound here holds all the more.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb
from gmpy2 import mpz

from ...core.enclosure import PrecisionError
from ...core.types import Array, Ball, Floats
from . import limbs

_BASE = 2.0**limbs.BITS
_CACHED_ENTRIES = 2**14
_LEAST_COLUMNS = 256  # of a part of a product: the BLAS is slower on fewer
_OVERFLOW = "a fixed-point number has overflowed: please report this"
_CHECKED_FROM = 32  # terms in a sum, from which a checksum costs little beside the product


def digits_for(bits: int) -> int:
    """The q that holds so many bits."""
    return -(-bits // limbs.BITS)


def product_error(terms: int, count: int) -> int:
    """A bound in units on what `product` or `entrywise` loses in a sum of so many products.

    Products of digits i and j with i + j < q - 1 are left out. Neither digit is then a last one, so for each term they
    sum to less than q (B / 2)**2 B**(q - 2) / (1 - 1 / B) < B**q q / 3, which is q / 3 units. Each run of terms is
    rounded once, by at most half a unit.
    """
    return terms * count // 3 + -(-terms // _longest_sum(count)) + 1


def _longest_sum(count: int) -> int:
    """At most two digits in a diagonal of one term are last ones, so it is below (q + 4) (B / 2)**2."""
    return max(limbs.MOST_TERMS // (count + 4), 1)


def _checked(digits: Floats) -> Floats:
    if digits.size and not max(digits[-1].max(), -digits[-1].min()) <= 1.01 * _BASE:
        raise PrecisionError(_OVERFLOW)
    return digits


def _checked_integers(integers: Array, count: int) -> Array:
    if integers.size and 100 * max(integers.max(), -integers.min()) > 101 << limbs.BITS * count:
        raise PrecisionError(_OVERFLOW)
    return integers


def carried(sums: Iterable[Floats], out: Floats, dropped: int = 0) -> Floats:
    """Fill `out` with the digits of the sum of sums[k] B**k, less the lowest few. That rounds by under 0.51 unit.

    The sums are whole numbers below 2**53 - 2**33, so with a carry they are still exact. They are overwritten.
    """
    carry = np.zeros(out.shape[1:])
    for place, total in enumerate(sums, -dropped):
        total += carry
        if place == len(out) - 1:
            carry = total
            break
        np.multiply(total, 1 / _BASE, out=carry)
        np.rint(carry, out=carry)
        if place >= 0:
            np.subtract(total, carry * _BASE, out=out[place])
    out[-1] = carry
    return out


def diagonals(a: Floats, b: Floats) -> Iterator[Floats]:
    """For k = 0 to q - 1, the exact sum of a[i] @ b[j] over i + j = q - 1 + k.

    A faulty BLAS would void that, so in a large product the total of the first, which uses every digit, is checked.
    """
    count = len(a)
    terms = a.shape[-1]
    assert terms <= _longest_sum(count)
    left = np.moveaxis(a[::-1], 0, -2).reshape(*a.shape[1:-1], count * terms)
    right = np.moveaxis(b, 0, -3).reshape(*b.shape[1:-2], count * terms, b.shape[-1])
    for k in range(count):
        total = left[..., : (count - k) * terms] @ right[..., k * terms :, :]
        if not k and min(terms, a.shape[-2], b.shape[-1]) >= _CHECKED_FROM:
            expected = (left.sum(axis=-2).astype(np.int64) * right.sum(axis=-1).astype(np.int64)).sum()
            if total.sum(dtype=np.int64) != expected:  # modulo 2**64
                raise PrecisionError("this machine's BLAS gave a wrong matrix product: update NumPy")
        yield total


def product(a: Array, b: Array, count: int) -> Array:
    """The digits of the matrix products a @ b, to within `product_error`."""
    if a.dtype == object:
        return _checked_integers(np.asarray(np.matmul(a[0], b[0]) >> limbs.BITS * count)[None], count)
    shape = (count, *np.broadcast_shapes(a.shape[1:-2], b.shape[1:-2]), a.shape[-2], b.shape[-1])
    out = np.empty(shape)
    # A few columns at a time stay in the cache while they are carried. Each part copies `a`, so it is the wider.
    parts = max(shape[-1] // max(_LEAST_COLUMNS, 2 * shape[-2], 2 * _CACHED_ENTRIES // max(shape[-2], 1)), 1)
    for start, end in pairwise(shape[-1] * part // parts for part in range(parts + 1)):
        _fill_product(a, b[..., start:end], out[..., start:end])
    return out


def _fill_product(a: Floats, b: Floats, out: Floats) -> None:
    longest = _longest_sum(len(out))
    runs = [slice(start, start + longest) for start in range(0, a.shape[-1], longest)]
    carried(diagonals(a[..., runs[0]], b[..., runs[0], :]), out, dropped=1)
    for run in runs[1:]:
        out += carried(diagonals(a[..., run], b[..., run, :]), np.empty(out.shape), dropped=1)
    _checked(out if len(runs) == 1 else carried(out, out))


def entrywise(a: Array, b: Array, count: int) -> Array:
    """The digits of a * b, to within `product_error` of one term."""
    if a.dtype == object:
        return _checked_integers(np.asarray(a * b >> limbs.BITS * count), count)
    sums = (np.einsum("i...,i...->...", a[k:], b[k:][::-1]) for k in range(count))
    return _checked(carried(sums, np.empty(np.broadcast_shapes(a.shape, b.shape)), dropped=1))


def _integers(digits: Array) -> Array:
    if digits.dtype == object:
        return np.asarray(digits[0])
    total: Any = 0
    for first in reversed(range(0, len(digits), 2)):  # two digits fit a float
        word = digits[first] + (digits[first + 1] * _BASE if first + 1 < len(digits) else 0)
        total = (total << 2 * limbs.BITS) + word.astype(np.int64).astype(object)
    return np.asarray(total)


def _digits(integers: Array, count: int) -> Array:
    if count > limbs.MOST:
        whole = np.array([list(map(mpz, integers.ravel()))], dtype=object)
        return _checked_integers(whole.reshape(1, *integers.shape), count)
    digits = limbs.split(integers.ravel().tolist(), count).reshape(count, *integers.shape)
    return _checked(carried(digits, digits))


def shifted(digits: Array, bits: int, count: int) -> Floats:
    """The `count` digits of Y times 2**bits, to within a unit.

    Those of Y may be any whole floats, or int64s to 2**62.
    """
    places, rest = divmod(bits, limbs.BITS)
    first = max(places, 0)
    dropped = max(-places, 0)
    flat = digits.reshape(len(digits), -1)
    out = np.empty((count, flat.shape[1]))
    for start in range(0, flat.shape[1], _CACHED_ENTRIES):
        entries = flat[:, start : start + _CACHED_ENTRIES]
        height = max(first + len(flat) + 1, dropped + count)
        block = np.zeros((height, entries.shape[1]), dtype=np.int64)
        block[first : first + len(flat)] = entries
        for low, high in pairwise(block[first:]):  # after this, times 2**rest, each is still exact as a float
            high += low >> limbs.BITS
            low &= (1 << limbs.BITS) - 1
        sums = block * 2.0**rest
        while len(sums) > dropped + count:  # the highest are 0 or -1, or the check below fails
            sums[-2] += sums[-1] * _BASE
            sums = sums[:-1]
        carried(sums, out[:, start : start + _CACHED_ENTRIES], dropped)
    return _checked(out.reshape(count, *digits.shape[1:]))


def units(bound: Ball, bits: int) -> int:
    """A whole number of at least |bound| 2**bits."""
    if not bound.is_finite():
        raise PrecisionError("an error bound is not finite: please report this")
    mantissa, exponent = bound.abs_upper().man_exp()
    return floor_shift(int(mantissa), int(exponent) + bits) + 1


def floor_shift(value: int, bits: int) -> int:
    """The floor of value times 2**bits."""
    return value << bits if bits >= 0 else value >> -bits


def binary_scale(bound: Ball) -> int:
    """An s with |bound| <= 2**s."""
    mantissa, exponent = bound.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent)


@dataclass(frozen=True)
class Fixed:
    """`digits` has the `count` digits along its first axis. Each entry is within `error` units of the truth."""

    digits: Array
    count: int
    scale: int
    error: int

    @classmethod
    def of_integers(cls, integers: Array, count: int, scale: int, error: int) -> Fixed:
        """From the Y."""
        return cls(_digits(integers, count), count, scale, error)

    @classmethod
    def of_balls(cls, balls: Sequence[Any], count: int, scale: int | None = None) -> Fixed:
        """From nested lists of balls. By default the scale holds the sum of the sizes in any innermost list."""
        array = np.array(balls, dtype=object)
        if scale is None:
            scale = binary_scale(max(sum(map(abs, row), arb(0)).upper() for row in array.reshape(-1, array.shape[-1])))
        bits = limbs.BITS * count - scale
        flat = array.ravel().tolist()
        error = units(max(ball.rad() for ball in flat), bits) + 1  # the floor loses less than a unit
        middles = (ball.mid().man_exp() for ball in flat)
        integers = [floor_shift(int(mantissa), int(exponent) + bits) for mantissa, exponent in middles]
        return cls.of_integers(np.array(integers, dtype=object).reshape(array.shape), count, scale, error)

    @classmethod
    def joined(cls, parts: Sequence[Fixed], axis: int) -> Fixed:
        """Arrays of one scale, end to end along an axis that is counted from the last."""
        assert axis < 0 and len({(part.count, part.scale) for part in parts}) == 1
        digits = np.concatenate([part.digits for part in parts], axis=axis)
        return replace(parts[0], digits=digits, error=max(part.error for part in parts))

    @property
    def shape(self) -> tuple[int, ...]:
        """Without the digits' axis."""
        return tuple(self.digits.shape[1:])

    @property
    def bits(self) -> int:
        """A unit is 2**-bits."""
        return limbs.BITS * self.count - self.scale

    def moved(self, move: Callable[[Array], Array]) -> Fixed:
        """After a function of the digits that only moves entries, changes their signs or adds zeros."""
        return replace(self, digits=move(self.digits))

    def __getitem__(self, index: Any) -> Fixed:
        return self.moved(lambda digits: digits[:, *(index if isinstance(index, tuple) else (index,))])

    def reshaped(self, *shape: int) -> Fixed:
        """As in NumPy."""
        return self.moved(lambda digits: digits.reshape(len(digits), *shape))

    @property
    def T(self) -> Fixed:
        """With the last two axes swapped."""
        return self.moved(lambda digits: digits.swapaxes(-1, -2))

    def total_size(self) -> Ball:
        """A bound on the sum of the entries' sizes, as they are stored."""
        third, second, top = np.abs(self.digits[-3:])
        total = 0
        for digit in (top, second, third):
            total = (total << limbs.BITS) + int(digit.sum(dtype=np.int64))
        return arb((total + top.size, self.scale - 3 * limbs.BITS))  # the other digits add less than 1 to each

    def widened(self, bound: Ball) -> Fixed:
        """With this much more error."""
        return replace(self, error=self.error + units(bound, self.bits))

    def rescaled(self, count: int, scale: int) -> Fixed:
        """The same numbers in another format, which must hold them."""
        shift = limbs.BITS * count - scale - self.bits
        error = floor_shift(self.error, shift) + 2  # its own floor, and the rounding
        if max(count, self.count) > limbs.MOST:
            integers = _integers(self.digits)
            return Fixed.of_integers(integers << shift if shift >= 0 else integers >> -shift, count, scale, error)
        return Fixed(shifted(self.digits, shift, count), count, scale, error)

    def _result(self, other: Fixed, digits: Array, terms: int, spread: int) -> Fixed:
        # With A and X as stored, A X less the truth is A (the error of X) + (the error of A) (the true X). The first
        # is `spread`. In the second, the true X is at most 1.011 plus its error.
        assert self.count == other.count
        size = terms * self.error
        from_size = size + size // 64 + 1  # 1.011 < 1 + 1 / 64, and 1 for the floor
        from_error = (size * other.error >> limbs.BITS * self.count) + 1
        error = spread + from_size + from_error
        return Fixed(digits, self.count, self.scale + other.scale, error + product_error(terms, self.count))

    def __mul__(self, other: Fixed) -> Fixed:
        """Entry by entry. Both have the same number of axes."""
        digits = entrywise(self.digits, other.digits, self.count)
        return self._result(other, digits, 1, other.error + other.error // 64 + 1)

    def __matmul__(self, other: Fixed) -> Fixed:
        """The two scales must add up to one that holds the result."""
        tops = self.digits[-1] >> limbs.BITS * (self.count - 1) if self.count > limbs.MOST else self.digits[-1]
        row_sum = int((np.abs(tops) + 1).sum(axis=-1).max())  # times B, as the other digits add less than 1
        digits = product(self.digits, other.digits, self.count)
        return self._result(other, digits, self.shape[-1], (other.error * row_sum >> limbs.BITS) + 1)

    def __add__(self, other: Fixed) -> Fixed:
        assert (self.count, self.scale) == (other.count, other.scale)
        total = self.digits + other.digits
        digits = _checked_integers(total, self.count) if self.count > limbs.MOST else _checked(carried(total, total))
        return Fixed(digits, self.count, self.scale, self.error + other.error)

    def balls(self) -> list[Ball]:
        """Every entry, flat."""
        radius = arb(0, (self.error, -self.bits)).rad()
        return [arb((int(integer), -self.bits), radius) for integer in _integers(self.digits).ravel().tolist()]
