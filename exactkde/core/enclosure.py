"""Certified: a proved enclosure of a number, kept as exact integers."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING, cast

from gmpy2 import mpq, mpz

from .errors import InputError
from .exact import Exact, to_exact
from .types import Number, Rational

if TYPE_CHECKING:
    from mpmath import mpf


def decimal_text(value: Rational, digits: int, rounding: str = "nearest") -> str:
    """`value` to `digits` significant digits, rounded to "nearest", "down" or "up" in exact arithmetic."""
    if not value:
        return "0"
    size = abs(value)
    exponent = int((size.numerator.bit_length() - size.denominator.bit_length()) * math.log10(2)) - digits
    scaled = size / mpq(10) ** exponent
    ceiling = mpz(10) ** digits
    while scaled >= ceiling:
        scaled /= 10
        exponent += 1
    while scaled * 10 < ceiling:
        scaled *= 10
        exponent -= 1
    if rounding == "nearest":
        mantissa = round(scaled)  # ties to even
    elif (rounding == "up") == (value > 0):
        mantissa = -(-scaled.numerator // scaled.denominator)
    else:
        mantissa = scaled.numerator // scaled.denominator
    if mantissa == ceiling:
        mantissa //= 10
        exponent += 1
    number = Decimal(f"{'-' if value < 0 else ''}{mantissa}e{exponent}")
    return format(number, "f" if exponent <= 0 and number.adjusted() >= -5 else "e")


def _mpf(mantissa: int, exponent: int) -> mpf:
    """An mpmath number that is not rounded to mpmath's working precision."""
    import mpmath

    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(mantissa, exponent))


@dataclass(frozen=True, repr=False)
class Certified:
    """A real number proved to lie between `lower` and `upper`.

    ``str()`` gives `digits` significant digits, off by less than one unit in the last. `mid`, `rad`,
    `lower` and `upper` are exact mpmath numbers; arithmetic on them rounds to mpmath's own precision.
    `bits` is the working precision that was used.

    >>> import exactkde as ek
    >>> value = ek.special.legendre(2, "1/3", digits=20)
    >>> print(value)
    -0.33333333333333333333
    >>> "-1/3" in value, float(value)
    (True, -0.3333333333333333)
    """

    # The enclosure is (_mid +- _rad) * 2**_exponent.
    _mid: int
    _rad: int
    _exponent: int
    digits: int
    bits: int

    @property
    def mid(self) -> mpf:
        """The midpoint."""
        return _mpf(self._mid, self._exponent)

    @property
    def rad(self) -> mpf:
        """The radius; zero for an exact value."""
        return _mpf(self._rad, self._exponent)

    @property
    def lower(self) -> mpf:
        """A proved lower bound."""
        return _mpf(self._mid - self._rad, self._exponent)

    @property
    def upper(self) -> mpf:
        """A proved upper bound."""
        return _mpf(self._mid + self._rad, self._exponent)

    def __float__(self) -> float:
        return float(Exact(rational_of(self)))

    def __contains__(self, number: Number) -> bool:
        if isinstance(number, Certified):
            return rational_of(number, -1) in self and rational_of(number, 1) in self
        return Exact(rational_of(self, -1)) <= to_exact(number) <= Exact(rational_of(self, 1))

    def __str__(self) -> str:
        if not self.digits:  # the best enclosure of a PrecisionError may prove no digit at all
            low = decimal_text(rational_of(self, -1), 3, "down")
            high = decimal_text(rational_of(self, 1), 3, "up")
            return f"[{low}, {high}]"
        return decimal_text(rational_of(self), self.digits)

    def __format__(self, spec: str) -> str:
        if not spec or not self.digits:
            return str(self)
        text = format(Decimal(str(self)), spec)
        if len(re.sub(r"[eE].*|\D", "", text).lstrip("0")) > self.digits:
            raise InputError(f"the format {spec!r} shows more than the {self.digits} proved digits: raise digits=")
        return text

    def __repr__(self) -> str:
        return f"Certified({self}, digits={self.digits})"

    def _repr_html_(self) -> str:
        return f"<code>{self}</code> <small>({self.digits} proved digits)</small>"


class PrecisionError(ArithmeticError):
    """The digits asked for were not reached at the precision cap.

    ``best`` is the tightest enclosure found, or None from a route that proves nothing.
    """

    def __init__(self, message: str, best: Certified | None = None) -> None:
        super().__init__(message)
        self.best = best


def rational_of(value: Certified, side: int = 0) -> Rational:
    """The lower end (-1), the midpoint (0) or the upper end (1)."""
    return (value._mid + side * value._rad) * mpq(2) ** value._exponent  # noqa: SLF001


def doubled(value: Certified) -> Certified:
    """Exactly twice the enclosure, which proves as many digits."""
    return replace(value, _exponent=value._exponent + 1)  # noqa: SLF001


def proved_bits(value: Certified) -> float:
    """A k with radius < |midpoint| * 2**-k; infinite for an exact value."""
    return value._mid.bit_length() - 1 - value._rad.bit_length() if value._rad else math.inf  # noqa: SLF001


@dataclass(frozen=True)
class CertifiedComplex:
    """A complex number whose `real` and `imag` parts are each a `Certified`.

    >>> import exactkde as ek
    >>> print(ek.special.sph_harm(1, 1, theta="pi/2", phi="pi/2", digits=6))
    0-0.345494j
    """

    real: Certified
    imag: Certified

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def __contains__(self, number: Number | complex) -> bool:
        return cast(Number, getattr(number, "real", number)) in self.real and getattr(number, "imag", 0) in self.imag

    def __str__(self) -> str:
        imag = str(self.imag)
        return f"{self.real}{'' if imag.startswith('-') else '+'}{imag}j"
