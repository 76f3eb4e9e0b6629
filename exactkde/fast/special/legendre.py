"""Associated Legendre functions by `recurrence`, with a carried exponent.

Everything here is normalised (times N_lm) and computed at |x|. A scaled number is a pair (mantissa,
exponent), so that a sectoral start of 1e-420 survives until the recurrence brings it back into range.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ...core.column import Column
from ...core.exact import ONE
from ...core.types import Array, Floats, Integers, Mask
from .recurrence import NEAR_END, Step, in_the_middle, near_an_end, normalized_factors

Scaled: TypeAlias = tuple[Floats, Array]
Form: TypeAlias = Callable[[Iterable[Step], Floats, Floats, Floats], tuple[Floats, Floats]]
_RESCALE_EVERY = 16  # a step grows a value by less than 2**10
BLOCK = 2**14  # values that stay in the processor's cache
_SPLITTER = 2.0**27 + 1
NO_EXPONENT = -(2**29)  # stands in for the exponent of zero


@dataclass(frozen=True)
class Arguments:
    """x in [-1, 1], with what rounding x would lose near the ends."""

    sign: Floats
    size: Floats  # |x|
    gap: Floats  # 1 - |x|, to its own precision

    @classmethod
    def of(cls, column: Column) -> Arguments:
        """From values that may be more exact than their floats."""
        size = np.abs(column.floats)
        gap = 1 - size if column.written is None else np.array([float(ONE - abs(x)) for x in column.exact()])
        return cls(np.where(column.floats < 0, -1.0, 1.0), size, gap)

    @classmethod
    def of_colatitudes(cls, theta: Floats) -> Arguments:
        """x = cos(theta), with the gap taken from the sine."""
        cosine = np.cos(theta)
        return cls(np.where(cosine < 0, -1.0, 1.0), np.abs(cosine), np.sin(theta) ** 2 / (1 + np.abs(cosine)))

    def __getitem__(self, rows: object) -> Arguments:
        return Arguments(*(part[rows] for part in vars(self).values()))

    def where(self, condition: Mask, other: Arguments) -> Arguments:
        """These where `condition` holds, and `other` elsewhere."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Arguments(*(np.where(condition, *pair) for pair in pairs))

    @property
    def sine_squared(self) -> Floats:
        """1 - x**2."""
        return self.gap * (1 + self.size)

    @property
    def near_end(self) -> Mask:
        """Which take the second form of the recurrence."""
        return self.size >= NEAR_END

    def form(self, near_end: bool) -> tuple[Form, Floats]:
        """One form of the recurrence, and what it takes for x."""
        return (near_an_end, self.gap) if near_end else (in_the_middle, self.size)


@lru_cache(maxsize=2)
def _factorial_table(count: int) -> Scaled:
    """0! to (count - 1)!, each rounded once."""
    mantissas = np.empty(count)
    exponents = np.empty(count, dtype=np.int32)
    top = 1
    dropped = 0
    for k in range(count):
        top *= max(k, 1)
        excess = max(top.bit_length() - 100, 0)
        top >>= excess
        dropped += excess
        mantissas[k], exponent = math.frexp(top)
        exponents[k] = exponent + dropped
    return mantissas, exponents


def _root_of_factorials(up: list[Integers], down: list[Integers], factor: Floats) -> Scaled:
    """sqrt(factor times the factorials of `up` over those of `down`)."""
    mantissas, exponents = _factorial_table(1 << max(int(k.max()) for k in up + down).bit_length())
    value = factor * math.prod(mantissas[k] for k in up) / math.prod(mantissas[k] for k in down)
    exponent: Array = np.asarray(sum(exponents[k] for k in up) - sum(exponents[k] for k in down))
    return np.sqrt(np.ldexp(value, exponent & 1)), exponent >> 1


def denormalizer(l: Integers, m: Integers) -> Scaled:
    """1 / N_lm, for |m| <= l."""
    return _root_of_factorials([l + m], [l - m], 4 * math.pi / (2 * l + 1))


def sectoral_constant(m: Integers) -> Scaled:
    """N_mm P_m^m / sin**m = (-1)**m sqrt((2m + 1)! / (4 pi)) / (2**m m!)."""
    mantissa, exponent = _root_of_factorials([2 * m + 1], [m, m], np.full(m.shape, 0.25 / math.pi))
    return mantissa * (1 - 2 * (m & 1)), exponent - m.astype(np.int32)


def _rounding_of_sine(x: Arguments) -> Floats:
    """The relative error of `sine_squared`, at the very x that the recurrence takes."""
    root = np.where(x.near_end, x.gap, x.size)
    whole = np.where(x.near_end, 2 * x.gap, 1.0)  # 1 - x**2 = whole - root**2
    high = root * _SPLITTER - (root * _SPLITTER - root)  # 26 bits, so its square is exact
    lost = (whole - x.sine_squared) - high * high - (root - high) * (root + high)
    return np.asarray(lost / np.maximum(x.sine_squared, 1e-300))


def sine_power(x: Arguments, m: Integers) -> Scaled:
    """(1 - x**2) ** (m / 2).

    The power would multiply the rounding of its base by m / 2. An integral is a difference of terms that are hundreds
    of times its size, only some of which carry this factor, so the rounding is put back.
    """
    base, exponent = np.frexp(x.sine_squared)
    base = np.ldexp(base, exponent & 1)
    exponent >>= 1  # base in [1/2, 2), times 4**exponent
    high, shift = np.frexp(base**512)
    power = high ** (m // 1024) * base ** (m % 1024 / 2)
    mantissa, more = np.frexp(power * (1 + m / 2 * _rounding_of_sine(x)))
    total = exponent * m + shift * (m // 1024) + more
    return mantissa, np.where(mantissa == 0, NO_EXPONENT, total).astype(np.int32)


def _rescale(value: Floats, memory: Floats, exponent: Array) -> None:
    shift = np.frexp(np.abs(value) + np.abs(memory))[1]
    np.ldexp(value, -shift, out=value)
    np.ldexp(memory, -shift, out=memory)
    exponent += shift


def sectoral(m: Integers, x: Arguments) -> Scaled:
    """N_mm P_m^m(x), from which each order climbs."""
    constant, constant_exponent = sectoral_constant(m)
    power, power_exponent = sine_power(x, m)
    return constant * power, constant_exponent + power_exponent


def halves(x: Arguments) -> Iterator[tuple[bool, Mask]]:
    """The arguments that each form of the recurrence takes."""
    for near_end in (False, True):
        rows = x.near_end == near_end
        if rows.any():
            yield near_end, rows


def _diagonal_steps(m: Integers, count: int, near_end: bool) -> Iterator[Step]:
    """The steps to degree m + 1, ... m + count, computed a block at a time."""
    order = m.astype(np.float64)
    rises = np.arange(1, count + 1)[:, None]
    block = BLOCK // len(m) + 1
    for start in range(0, count, block):
        yield from zip(*normalized_factors(order + rises[start : start + block], order, near_end), strict=True)


def climb(m: Integers, x: Arguments, steps: int, near_end: bool) -> Iterator[Scaled]:
    """The functions at |x| of degree m, m + 1, ... m + steps. Each pair is overwritten by those that follow."""
    advance, at = x.form(near_end)
    value, exponent = sectoral(m, x)
    memory = np.zeros_like(value)
    yield value, exponent
    for n, step in enumerate(_diagonal_steps(m, steps, near_end), 1):
        value, memory = advance([step], at, value, memory)
        if n % _RESCALE_EVERY == 0:
            _rescale(value, memory, exponent)
        yield value, exponent


def pick(diagonals: Iterator[Scaled], steps: Integers, columns: Integers) -> Scaled:
    """From each step of a climb, the entries that are wanted at that step."""
    values = np.empty(len(steps))
    exponents = np.empty(len(steps), dtype=np.int32)
    order = np.argsort(steps, kind="stable")
    bounds = np.searchsorted(steps[order], np.arange(steps.max() + 2)).tolist()
    for first, last, (value, exponent) in zip(bounds, bounds[1:], diagonals, strict=False):
        if first < last:
            rows = order[first:last]
            values[rows] = value[columns[rows]]
            exponents[rows] = exponent[columns[rows]]
    return values, exponents


def distinct(*keys: Array) -> tuple[Integers, Integers]:
    """One row for each distinct combination of keys, and each row's place among those."""
    place = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        if key.min() < key.max():
            rank = np.unique(key, return_inverse=True)[1]
            place = np.unique(place * len(key) + rank, return_inverse=True)[1]
    return np.unique(place, return_index=True)[1], place


def values(l: Integers, m: Integers, x: Arguments) -> Scaled:
    """N_lm P_l^m(x) element by element, for 0 <= m <= l."""
    mantissas = np.empty(len(l))
    exponents = np.empty(len(l), dtype=np.int32)
    for near_end, rows in halves(x):
        orders = m[rows]
        part = x[rows]
        steps = (l - m)[rows]
        first = place = np.arange(len(steps))
        if steps.min() < steps.max():  # several degrees may share one climb
            first, place = distinct(orders, part.size, part.gap)
        orders = orders[:1] if orders.min() == orders.max() else orders[first]
        diagonals = climb(orders, part[first], int(steps.max()), near_end)
        mantissas[rows], exponents[rows] = pick(diagonals, steps, place)
    return mantissas * np.where((l - m) & 1, x.sign, 1), exponents


def _row_steps(degree: int, orders: int, near_end: bool) -> Iterator[Step]:
    """The steps to l = 0, ... degree of the first `orders` orders below l, computed a block at a time."""
    block = BLOCK // orders + 1
    yield np.empty(0), np.empty(0), np.empty(0)
    for start in range(1, degree + 1, block):
        end = min(start + block, degree + 1)
        degrees = np.arange(start, end, dtype=np.float64)[:, None]
        m = np.minimum(np.arange(min(orders, end)), degrees - 1)  # orders from l on only pad the block
        for l, ahead, behind, growth in zip(range(start, end), *normalized_factors(degrees, m, near_end), strict=True):
            yield ahead[:l], behind[:l], growth[:l]


def table_rows(degree: int, x: Arguments, orders: int) -> Iterator[tuple[int, Mask, Scaled]]:
    """For each l and some of the arguments: the first `orders` functions up to m = l, with a row per argument."""
    m = np.arange(orders)
    for near_end, rows in halves(x):
        part = x[rows, None]
        advance, at = part.form(near_end)
        value, exponent = sectoral(m, part)
        memory = np.zeros_like(value)
        # P_l^m(-x) = (-1)**(l + m) P_l^m(x).
        signs = part.sign**m, part.sign ** (m + 1)
        for l, step in enumerate(_row_steps(degree, orders, near_end)):
            following, memory[:, :l] = advance([step], at, value[:, :l], memory[:, :l])
            value[:, :l] = following  # only now, as the new memory may be the old value
            if l % _RESCALE_EVERY == 0:
                _rescale(value[:, :l], memory[:, :l], exponent[:, :l])
            yield l, rows, (value[:, : l + 1] * signs[l & 1][:, : l + 1], exponent[:, : l + 1])
