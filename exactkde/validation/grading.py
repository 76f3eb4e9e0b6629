"""How many digits of one value are right."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from .. import special
from ..core.enclosure import Certified, decimal_text, rational_of
from ..core.errors import shown
from ..core.exact import ONE, Exact, to_exact
from ..core.types import Rational
from .catalogue import Function
from .conventions import Convention
from .report import Case

_HUGE = mpq(2) ** 1024
_TINY = mpq(2) ** -1022


def _amplitude(l: float, m: int, x: Exact, normalized: bool) -> Rational:
    """The size of the oscillation about a zero of P_l^m, which the next order gives."""
    order = abs(m)
    if order >= l or abs(x) > ONE:
        return mpq(0)
    step = order + 1 if m >= 0 else -order - 1
    neighbour = abs(rational_of(special.assoc_legendre(l, step, x, normalized, digits=3)))
    if l % 1:  # it is infinite at -1, and the next order more so
        neighbour *= mpq(min(math.sqrt(float(ONE + x)) * (l + 1) / (order + 1), 1))
    if normalized:
        return neighbour
    power = -0.5 if m >= 0 else 0.5
    return neighbour * mpq(((l - order) * (l + order + 1)) ** power)


def _floor(function: Function, inputs: dict[str, Any], mirrored: bool) -> Rational:
    """The size below which a value's own digits are not asked for."""
    if "l" not in inputs:
        return mpq(0)
    l = float(to_exact(inputs["l"]))
    m = int(float(to_exact(inputs.get("m", 0))))
    if function.name == "sph_harm":
        return _amplitude(l, m, to_exact(math.cos(float(to_exact(inputs["theta"])))), True)
    if "x" in inputs:
        x = to_exact(inputs["x"])
        # Beside the zero at x = 0, rounding cannot explain a value of the right size and the wrong sign.
        own_digits = x and not l % 1 and mirrored
        return _amplitude(l, m, x, function.switched) * (min(abs(x).approximation() * int(l), 1) if own_digits else 1)
    a = to_exact(inputs["a"])
    b = to_exact(inputs["b"])
    places = (a, (a + b) / 2, b)
    sizes = [abs(rational_of(special.assoc_legendre(l, m, x, function.switched, digits=3))) for x in places]
    sizes += [_amplitude(l, m, x, function.switched) for x in places]
    return max(sizes) * min(abs(b - a).approximation(), mpq(1, int(l) + 1)) / (int(l) + 1)


def _error(got: Any, truth: Rational) -> Rational | None:
    """The absolute error, or None if there is no telling. Underflow as in float64 is right."""
    if isinstance(got, float) and math.isinf(got):
        return None
    value = to_exact(got, "the function's value").approximation(4000)
    underflows = abs(truth) < _TINY and abs(value - truth) < _TINY and (not value or abs(value) >= _TINY / 2**52)
    return mpq(0) if underflows else abs(value - truth)


def parts_of_value(got: Any) -> Sequence[Any]:
    """The real and imaginary parts of whatever a function returned."""
    if isinstance(got, np.ndarray) and got.size == 1:
        got = got.reshape(())[()]
    if isinstance(got, tuple):
        parts = got
    elif hasattr(got, "imag"):
        parts = got.real, got.imag
    else:
        parts = got, 0
    return [float(part) if str(part).lstrip("+-") in ("nan", "inf", "oo") else part for part in parts]


def truth_of(convention: Convention, inputs: dict[str, Any], digits: int) -> list[Rational]:
    """The real and imaginary parts that it should give."""
    value = convention.function.call(special, list(inputs.values()), digits=digits)
    parts = [value] if isinstance(value, Certified) else [value.real, value.imag]
    return [convention.scale(inputs) * part for part in [*map(rational_of, parts), mpq(0)][:2]]


def _log10(value: Rational) -> float:
    return math.log10(int(value.numerator)) - math.log10(int(value.denominator))


def grade(convention: Convention, inputs: dict[str, Any], got: Any, most: int) -> Case:
    """With at most `most` digits."""
    truth = truth_of(convention, inputs, most + 5)
    size = float(to_exact(inputs["l"]) if "l" in inputs else to_exact(inputs["a"]) + to_exact(inputs["b"]))
    expected = decimal_text(truth[0], 17) + (f", {decimal_text(truth[1], 17)}j" if truth[1] else "")
    written = {name: str(value) if isinstance(value, Exact) else value for name, value in inputs.items()}
    case = Case(written, round(size), shown(got, 50), expected, 0.0, "")
    if isinstance(got, Exception):
        return case._replace(problem=f"raised {type(got).__name__}: {shown(got, 50)}")
    found = parts_of_value(got)
    if abs(truth[0]) >= _HUGE and isinstance(found[0], float) and not math.isfinite(found[0]):
        return case._replace(digits=float(most))  # no float could be right, and this one does not claim to be
    if any(isinstance(part, float) and math.isnan(part) for part in found):
        return case._replace(problem="NaN")
    errors: list[Any] = list(map(_error, found, truth))
    if None in errors:
        return case
    wrong_sign = (to_exact(found[0]).approximation() > 0) != (truth[0] > 0)
    mirrored = wrong_sign and abs(truth[0]) < errors[0] < 10**6 * abs(truth[0])
    floor = abs(convention.scale(inputs)) * _floor(convention.function, inputs, mirrored)
    scale = max(*map(abs, truth), floor)
    share = max(errors) / scale if scale else mpq(bool(max(errors)))
    return case._replace(digits=float(most) if share < mpq(10) ** -most else max(0.0, -_log10(share)))
