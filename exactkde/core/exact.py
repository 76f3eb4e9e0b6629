"""Exact numbers of the form a + b pi with rational a and b, and the grammar that reads them."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, total_ordering
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from .errors import InputError, shown
from .limits import MAX_DECIMAL_EXPONENT, MAX_NUMBER_LENGTH, check_limit
from .types import Rational

_ZERO = mpq(0)


@lru_cache(maxsize=16)
def pi_bounds(bits: int) -> tuple[Rational, Rational]:
    """Rationals below and above pi, from MPFR's directed rounding."""
    low, high = (mpq(gmpy2.context(precision=bits, round=way).const_pi()) for way in (gmpy2.RoundDown, gmpy2.RoundUp))
    return low, high


@total_ordering
@dataclass(frozen=True, slots=True)
class Exact:
    """The number ``rational + pi * π``. Degrees, radians and shares of a period are all of this form."""

    rational: Rational = _ZERO
    pi: Rational = _ZERO

    def __add__(self, other: Exact) -> Exact:
        return Exact(self.rational + other.rational, self.pi + other.pi)

    def __sub__(self, other: Exact) -> Exact:
        return Exact(self.rational - other.rational, self.pi - other.pi)

    def __neg__(self) -> Exact:
        return Exact(-self.rational, -self.pi)

    def __abs__(self) -> Exact:
        return -self if self.sign() < 0 else self

    def __mul__(self, other: Exact | Rational) -> Exact:
        if not isinstance(other, Exact):
            return Exact(self.rational * other, self.pi * other)
        if self.pi and other.pi:
            raise InputError(f"{shown(self)} holds pi but is not in radians: give it as an angle in radians")
        return Exact(self.rational * other.rational, self.pi * other.rational + self.rational * other.pi)

    def __truediv__(self, other: Rational) -> Exact:
        return Exact(self.rational / other, self.pi / other)

    def __bool__(self) -> bool:
        return bool(self.rational or self.pi)

    def __lt__(self, other: Exact) -> bool:
        if self.rational == other.rational:
            return bool(self.pi < other.pi)
        if self.pi == other.pi:
            return bool(self.rational < other.rational)
        return (self - other).sign() < 0

    def approximation(self, bits: int = 80) -> Rational:
        """A rational of the same sign whose relative error is below 2**-bits."""
        if not self.pi:
            return self.rational
        if not self.rational:
            return self.pi * pi_bounds(2 * bits)[0]
        pi_bits = 2 * bits
        while True:  # ends because pi is irrational
            low, high = (self.rational + self.pi * bound for bound in pi_bounds(pi_bits))
            if abs(high - low) * (1 << bits) < abs(low):
                return low
            pi_bits *= 2

    def sign(self) -> int:
        """-1, 0 or 1, decided exactly."""
        return int(gmpy2.sign(self.approximation() if self.rational else self.pi))

    def __float__(self) -> float:
        value = self.approximation()
        try:
            return int(value.numerator) / int(value.denominator)  # Python rounds this correctly
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def log2(self) -> int:
        """The binary exponent to within 2, also outside float64's range."""
        value = self.approximation()
        return int(value.numerator.bit_length() - value.denominator.bit_length())

    def within_turn(self) -> Exact:
        """The same angle in [0, 2 pi)."""
        turns = self.pi / 2
        if self.rational:
            turns += self.rational / (2 * pi_bounds(max(Exact(self.rational).log2(), 0) + 64)[0])
        angle = self - TURN * int(turns.numerator // turns.denominator)
        if angle.sign() < 0:
            return angle + TURN
        return angle if angle < TURN else angle - TURN

    def as_typed(self) -> str:
        """For a message: a float as its user typed it, not as its 50 exact digits."""
        if self.pi:
            return str(self)
        nearest = float(self)
        is_float = math.isfinite(nearest) and mpq(nearest) == self.rational
        return min(str(self), repr(nearest), key=len) if is_float else str(self)

    def __str__(self) -> str:
        """Text that `to_exact` reads back as the same number."""
        if not self.pi:
            return _rational_text(self.rational)
        top = self.pi.numerator
        bottom = self.pi.denominator
        text = {1: "pi", -1: "-pi"}.get(top, f"{top}pi")
        if bottom != 1:
            text += f"/{bottom}"
        if not self.rational:
            return text
        plus = "+" if top > 0 else ""
        return f"{_rational_text(self.rational)}{plus}{text}"


ZERO = Exact()
ONE = Exact(mpq(1))
PI = Exact(pi=mpq(1))
TURN = PI * 2
HALF_PI = PI / 2
DEGREE = PI / 180


def _rational_text(value: Rational) -> str:
    """A terminating decimal as a decimal, anything else as p/q."""
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return str(value)
    places = max(twos, fives)
    return str(Decimal(f"{(value * mpz(10) ** places).numerator}e-{places}")).lower()


_DECIMAL = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:e[+-]?[0-9]++)?"
_SHORT_DECIMAL = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
_TERM = re.compile(
    rf"\s*+(?P<sign>[+-])?\s*+(?P<top>{_DECIMAL})?(?:\s*+(?(top)\*?)\s*+(?P<pi>pi|π))?"
    rf"(?:\s*+/\s*+(?P<bottom>{_DECIMAL}))?"
)


def _decimal(text: str) -> Rational:
    if text.isdigit():
        return mpq(text, 10)
    mantissa, _, power = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    exponent = mpz(power.lstrip("+") or 0, 10) if power else 0
    check_limit("a number's exponent", abs(exponent), MAX_DECIMAL_EXPONENT, "rescale the number")
    return mpq(mpz(whole + fraction, 10)) * mpq(10) ** int(exponent - len(fraction))


def _parse(text: str, name: str) -> Exact:
    """Read one term such as 0.05, 9/10, 1e-60 or 2pi/3, or a term with pi added to one without."""
    if _SHORT_DECIMAL.fullmatch(text):  # nearly all data; GMP reads it exactly
        return Exact(mpq(text, 10))
    check_limit(f"the length of {name}", len(text), MAX_NUMBER_LENGTH, "write it with fewer digits")
    clean = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    terms: dict[bool, Rational] = {}
    position = 0
    while position < len(clean) or not terms:
        term = _TERM.match(clean, position)
        if term is None or not (term["top"] or term["pi"]) or bool(term["pi"]) in terms or (terms and not term["sign"]):
            raise InputError(f"{name} is {shown(text)}, not a number: write it like 0.05, 9/10, 1e-60 or 2pi/3")
        value = _decimal(term["top"] or "1")
        if term["bottom"]:
            bottom = _decimal(term["bottom"])
            if not bottom:
                raise InputError(f"{name} is {shown(text)}, which divides by zero: give a finite number")
            value /= bottom
        terms[bool(term["pi"])] = -value if term["sign"] == "-" else value
        position = term.end()
    return Exact(terms.get(False, _ZERO), terms.get(True, _ZERO))


def _from_mpf(value: Any, name: str) -> Exact:
    if hasattr(value, "is_exact") and not value.is_exact():  # the _mpf_ of a FLINT ball is only its midpoint
        raise InputError(f"{name} is {shown(value)}, a ball and not one number: give its .mid() or one of its ends")
    negative, mantissa, exponent, _ = value._mpf_
    if not mantissa and value != 0:  # NaN and the infinities have no mantissa either
        raise _not_finite(value, name)
    check_limit(f"the binary exponent of {name}", abs(exponent), 4 * MAX_DECIMAL_EXPONENT, "rescale it")
    return Exact(mpq(-mantissa if negative else mantissa) * mpq(2) ** int(exponent))


def _from_sympy(value: Any, name: str) -> Exact:
    import sympy

    parts = value.as_coefficients_dict()
    if not set(parts) <= {sympy.S.One, sympy.pi} or not all(c.is_finite for c in parts.values()):
        raise InputError(
            f"{name} is {shown(value)}, which is not a rational plus a rational multiple of pi: "
            "round it first, with .evalf(digits)"
        )
    rational, pi = (sympy.Rational(parts.get(key, 0)) for key in (sympy.S.One, sympy.pi))
    return Exact(mpq(rational.p, rational.q), mpq(pi.p, pi.q))


def _not_finite(value: object, name: str) -> InputError:
    return InputError(f"{name} is {shown(value).replace('nan', 'NaN')}: give a finite number")


def to_exact(value: Any, name: str = "the number") -> Exact:
    """The exact meaning of a number: a float is its binary value, text is the decimal as written."""
    if isinstance(value, Exact):
        return value
    if isinstance(value, str):
        return _parse(value, name)
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Exact(mpq(value))
    if isinstance(value, float | np.floating):
        if not np.isfinite(value):
            raise _not_finite(value, name)
        return Exact(mpq(*value.as_integer_ratio()))
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise _not_finite(value, name)
        return _parse(str(value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool | np.timedelta64):
        return Exact(mpq(int(value.numerator), int(value.denominator)))
    if hasattr(value, "as_coefficients_dict"):
        return _from_sympy(value, name)
    if type(value).__name__ == "constant":  # mpmath's lazy constants have no fixed value
        if value.name == "pi":
            return PI
    elif hasattr(value, "_mpf_"):
        return _from_mpf(value, name)
    if type(value) is np.ndarray and value.ndim == 0:
        return to_exact(value[()], name)
    raise InputError(f"{name} is {shown(value)}, not a real number: give an int, a float, a Fraction or text")
