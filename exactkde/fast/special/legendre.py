"""Associated Legendre functions by recurrence in the degree, with a carried exponent.

Everything here is normalised (times N_lm) and computed at |x|. A scaled number is a pair (mantissa,
exponent), so that a sectoral start of 1e-420 survives until the recurrence brings it back into range.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ...core.column import Column
from ...core.exact import ONE
from ...core.types import Array, Floats, Integers, Mask

Scaled: TypeAlias = tuple[Floats, Array]
_RESCALE_EVERY = 16  # a step grows a value by less than 2**10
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


@lru_cache(maxsize=2)
def _factorial_table(count: int) -> Scaled:
    """0! to (count - 1)!, each rounded once."""
    mantissas, exponents = np.empty(count), np.empty(count, dtype=np.int32)
    top, dropped = 1, 0
    for k in range(count):
        top *= max(k, 1)
        excess = max(top.bit_length() - 100, 0)
        top, dropped = top >> excess, dropped + excess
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
    near_end = x.size >= 0.5
    root, whole = np.where(near_end, x.gap, x.size), np.where(near_end, 2 * x.gap, 1.0)  # 1 - x**2 = whole - root**2
    high = root * _SPLITTER - (root * _SPLITTER - root)  # 26 bits, so its square is exact
    lost = (whole - x.sine_squared) - high * high - (root - high) * (root + high)
    return np.asarray(lost / np.maximum(x.sine_squared, 1e-300))


def sine_power(x: Arguments, m: Integers) -> Scaled:
    """(1 - x**2) ** (m / 2).

    The power would multiply the rounding of its base by m / 2. An integral is a difference of terms that are hundreds
    of times its size, only some of which carry this factor, so the rounding is put back.
    """
    base, exponent = np.frexp(x.sine_squared)
    base, exponent = np.ldexp(base, exponent & 1), exponent >> 1  # base in [1/2, 2), times 4**exponent
    high, shift = np.frexp(base**512)
    mantissa, more = np.frexp(high ** (m // 1024) * base ** (m % 1024 / 2) * (1 + m / 2 * _rounding_of_sine(x)))
    total = exponent * m + shift * (m // 1024) + more
    return mantissa, np.where(mantissa == 0, NO_EXPONENT, total).astype(np.int32)


def near_one_root(top: Array, bottom: Array) -> Floats:
    """sqrt(top / bottom) for whole numbers. Near 1, a plain root rounds down more often than up, which adds up."""
    return np.asarray(1 + (top - bottom) / (bottom + np.sqrt(top * bottom)))


def _step(l: Array, m: Array, x: Arguments, value: Floats, memory: Floats, near_end: bool) -> None:
    """Advance from degree l - 1 to l, in place.

    In the middle, `memory` is the previous value. Towards the ends that form loses l**2 * epsilon, so
    `memory` is instead the change in P_l^m / sin**m relative to its value at 1 (Reinsch's form).
    """
    if near_end:
        growth = near_one_root((2 * l + 1) * (l + m), (2 * l - 1) * (l - m))
        memory *= (l - m - 1) / (l + m)
        memory -= (2 * l - 1) / (l + m) * x.gap * value
        value += memory
        value *= growth
        memory *= growth
    else:
        following = x.size * value
        following -= near_one_root(4 * ((l - 1) ** 2 - m**2), np.abs(4 * (l - 1) ** 2 - 1)) / 2 * memory
        memory[...] = value
        np.multiply(following, 2 * near_one_root(4 * l**2 - 1, 4 * (l**2 - m**2)), out=value)


def _rescale(value: Floats, memory: Floats, exponent: Array) -> None:
    shift = np.frexp(np.abs(value) + np.abs(memory))[1]
    np.ldexp(value, -shift, out=value)
    np.ldexp(memory, -shift, out=memory)
    exponent += shift


def _start(m: Integers, x: Arguments) -> tuple[Floats, Floats, Array]:
    (constant, first), (power, second) = sectoral_constant(m), sine_power(x, m)
    value = constant * power
    return value, np.zeros_like(value), first + second


def _halves(x: Arguments) -> Iterator[tuple[bool, Mask]]:
    """The arguments that each form of the recurrence takes."""
    for near_end in (False, True):
        if (rows := (x.size >= 0.5) == near_end).any():
            yield near_end, rows


def climb(m: Integers, x: Arguments, steps: int, near_end: bool) -> Iterator[Scaled]:
    """The functions at |x| of degree m, m + 1, ... m + steps. Each pair is overwritten by the next."""
    value, memory, exponent = _start(m, x)
    order = m.astype(np.float64)
    yield value, exponent
    for n in range(1, steps + 1):
        _step(order + n, order, x, value, memory, near_end)
        if n % _RESCALE_EVERY == 0:
            _rescale(value, memory, exponent)
        yield value, exponent


def pick(diagonals: Iterator[Scaled], steps: Integers, columns: Integers) -> Scaled:
    """From each step of a climb, the entries that are wanted at that step."""
    values, exponents = np.empty(len(steps)), np.empty(len(steps), dtype=np.int32)
    order = np.argsort(steps, kind="stable")
    bounds = np.searchsorted(steps[order], np.arange(steps.max() + 2)).tolist()
    for first, last, (value, exponent) in zip(bounds, bounds[1:], diagonals, strict=False):
        if first < last:
            rows = order[first:last]
            values[rows], exponents[rows] = value[columns[rows]], exponent[columns[rows]]
    return values, exponents


def distinct(*keys: Array) -> tuple[Integers, Integers]:
    """One row for each distinct combination of keys, and each row's place among those."""
    place = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        if key.min() < key.max():
            place = np.unique(place * len(key) + np.unique(key, return_inverse=True)[1], return_inverse=True)[1]
    return np.unique(place, return_index=True)[1], place


def values(l: Integers, m: Integers, x: Arguments) -> Scaled:
    """N_lm P_l^m(x) element by element, for 0 <= m <= l."""
    mantissas, exponents = np.empty(len(l)), np.empty(len(l), dtype=np.int32)
    for near_end, rows in _halves(x):
        orders, part, steps = m[rows], x[rows], (l - m)[rows]
        first = place = np.arange(len(steps))
        if steps.min() < steps.max():  # several degrees may share one climb
            first, place = distinct(orders, part.size, part.gap)
        orders = orders[:1] if orders.min() == orders.max() else orders[first]
        diagonals = climb(orders, part[first], int(steps.max()), near_end)
        mantissas[rows], exponents[rows] = pick(diagonals, steps, place)
    return mantissas * np.where((l - m) & 1, x.sign, 1), exponents


def table_rows(degree: int, x: Arguments, orders: int) -> Iterator[tuple[int, Mask, Scaled]]:
    """For each l and some of the arguments: the first `orders` functions up to m = l, with a row per argument."""
    m = np.arange(orders)
    order = m.astype(np.float64)
    for near_end, rows in _halves(x):
        part = x[rows, None]
        value, memory, exponent = _start(m, part)
        # P_l^m(-x) = (-1)**(l + m) P_l^m(x).
        signs = part.sign**m, part.sign ** (m + 1)
        for l in range(degree + 1):
            _step(np.asarray(float(l)), order[:l], part, value[:, :l], memory[:, :l], near_end)
            if l % _RESCALE_EVERY == 0:
                _rescale(value[:, :l], memory[:, :l], exponent[:, :l])
            yield l, rows, (value[:, : l + 1] * signs[l & 1][:, : l + 1], exponent[:, : l + 1])
