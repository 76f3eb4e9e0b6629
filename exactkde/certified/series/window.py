"""The Gaussian window that ties scattered points to a regular grid, and the errors that it makes.

In cells of a grid of M to the turn, let g(x) = exp(-beta x**2) and omega = 2 pi k / M. For a point at X,

    exp(i omega X) = d_k (the sum over the 2 w + 1 nearest j of g(j - X) exp(i omega j)),  to within `wave_error`,

with d_k = sqrt(beta / pi) exp(omega**2 / (4 beta)).
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb
from gmpy2 import mpq

from ...core.enclosure import PrecisionError
from ...core.types import Ball, Rational
from ..balls import to_ball, working_precision
from ..integers import limbs
from ..integers.fixed import Fixed, binary_scale, digits_for, units
from .transform import grid_size

_OVERSAMPLING = 4.5
_FARTHEST = Fraction(51, 100)  # of a point from its nearest node


@dataclass(frozen=True)
class Window:
    """For waves up to `degree`, on a grid whose size is the product of `sizes`. Floats chose all of these."""

    degree: int
    sizes: tuple[int, int]
    beta: float
    reach: int  # w
    terms: int  # of the window's Taylor series
    count: int  # digits

    @classmethod
    def chosen(cls, degree: int, bits: int, guard: int) -> Window:
        """For waves good to about 2**-bits, with `guard` bits beyond those that the d_k cost."""
        sizes = grid_size(math.ceil(_OVERSAMPLING * (degree + 1)))
        omega = math.tau * degree / math.prod(sizes)
        exponent = (bits + 3) * math.log(2)
        beta = math.pi * (math.pi - omega) / exponent
        gain = omega**2 / (4 * beta)
        terms = next(
            n for n in itertools.count(4) if n / 2 * math.log(n / (0.53 * math.e * beta)) > exponent + 2 * gain + 20
        )
        count = digits_for(bits + guard + math.ceil(2 * gain / math.log(2)))
        reach = math.ceil(math.sqrt((exponent + gain) / beta))
        return cls(degree, sizes, beta, reach, terms, count)

    @property
    def size(self) -> int:
        """M."""
        return math.prod(self.sizes)

    @property
    def growth(self) -> int:
        """The window's values add up to at most 1 + sqrt(pi / beta), and so to 2 to this power."""
        return math.ceil(math.log2(1 + math.sqrt(math.pi / self.beta)))

    def _factor(self, k: int) -> Ball:
        return (self.beta / arb.pi()).sqrt() * ((arb.pi() * k / self.size) ** 2 / self.beta).exp()

    def factors(self, times: Rational = 1) -> Fixed:
        """The d_k, times a number."""
        with working_precision(limbs.BITS * (self.count + 2)):
            values = [self._factor(k) * to_ball(mpq(times)) for k in range(self.degree + 1)]
            return Fixed.of_balls(values, self.count, binary_scale(values[-1]))

    def aliasing(self) -> Ball:
        """By Poisson's formula, the sum over all j adds waves of size exp(-pi r (pi r + omega) / beta), for r != 0.

        Each is at most a**|r|, with a = exp(-pi (pi - omega) / beta).
        """
        a = (-(arb.pi() ** 2) * (1 - arb(2 * self.degree) / self.size) / self.beta).exp()
        return 2 * a / (1 - a)

    def truncation(self) -> Ball:
        """The j that are left out lie over w, w + 1, ... from X on each side, and (w + i)**2 >= w**2 + 2 w i."""
        beta = arb(self.beta)
        nearest = (-beta * self.reach**2).exp()
        ratio = (-2 * beta * self.reach).exp()
        return self._factor(self.degree) * 2 * nearest / (1 - ratio)

    def wave_error(self) -> Ball:
        """For the product of a wave in colatitude and one in longitude, each of size at most 1."""
        with working_precision(64):
            one = self.aliasing() + self.truncation()
            return one * (2 + one)

    def taylor_remainder(self) -> Ball:
        """|g(j - z)| <= exp(beta R**2) where |z| = R, so by Cauchy the terms from n on add up to no more than this."""
        radius = arb(math.sqrt(self.terms / (2 * self.beta)) + 1)
        ratio = arb(_FARTHEST.numerator) / _FARTHEST.denominator / radius
        return (self.beta * radius**2).exp() * ratio**self.terms / (1 - ratio)

    def values(self, offsets: Fixed) -> Fixed:
        """g(j - u), with a row for each j from -w to w, and a column for each offset u of a point from its node."""
        if offsets.error * 200 > 1 << offsets.bits:  # so that the true offset is within 0.51
            raise PrecisionError("a point's position lost its precision: please report this")
        powers = Fixed.of_integers(np.full((1, *offsets.shape), 1 << offsets.bits, dtype=object), self.count, 0, 0)
        step = offsets[None]
        while powers.shape[0] < self.terms:
            missing = self.terms - powers.shape[0]
            powers = Fixed.joined([powers, powers[:missing] * step], -2)
            step = step * step
        coefficients, remainder = _taylor(self)
        values = coefficients @ powers
        return replace(values, error=values.error + remainder)


@lru_cache(maxsize=4)
def _taylor(window: Window) -> tuple[Fixed, int]:
    """The coefficients of u**n in g(j - u), from g' = 2 beta (j - u) g, and the remainder in units."""
    with working_precision(limbs.BITS * (window.count + 2) + 2 * window.terms):
        beta = arb(window.beta)
        rows = []
        for j in range(-window.reach, window.reach + 1):
            row = [arb(0), (-beta * j * j).exp()]
            for n in range(1, window.terms):
                row.append(2 * beta * (j * row[-1] - row[-2]) / n)
            rows.append(row[1:])
        remainder = units(window.taylor_remainder(), limbs.BITS * window.count)
        return Fixed.of_balls(rows, window.count, 0), remainder
