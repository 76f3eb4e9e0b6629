"""The incomplete Beta function and its inverse, element by element."""

from __future__ import annotations

from functools import cache
from types import ModuleType
from typing import Any, overload

import numpy as np

from ..core import arguments, function_arguments
from ..core.column import Column
from ..core.enclosure import Certified
from ..core.types import Floats, Mask, Number, Numbers, Objects
from ..fast.special import beta
from .dispatch import FLOATS, SINGLE, check_within, columns, evaluate, exact_at


@cache
def _certified() -> ModuleType:
    from ..certified.special import beta

    return beta


def _are_usable(a: Column, b: Column) -> Mask:
    """The others are left to the exact check, which refuses them."""
    least = np.minimum(a.floats, b.floats)
    most = np.maximum(a.floats, b.floats)
    return np.asarray((least > 1e-100) & (most <= function_arguments.MAX_BETA_PARAMETER))


def _proved(given: Any, regularized: bool, digits: int) -> Any:
    return _certified().incomplete_beta(*function_arguments.beta_arguments(*given), regularized, digits)


@overload
def incomplete_beta(
    x: Number, a: Number, b: Number, lower: Number = 0, regularized: bool = False, *, digits: None = None
) -> float: ...
@overload
def incomplete_beta(
    x: Number, a: Number, b: Number, lower: Number = 0, regularized: bool = False, *, digits: int
) -> Certified: ...
@overload
def incomplete_beta(
    x: Numbers, a: Numbers, b: Numbers, lower: Numbers = 0, regularized: bool = False, *, digits: None = None
) -> Floats: ...
@overload
def incomplete_beta(
    x: Numbers, a: Numbers, b: Numbers, lower: Numbers = 0, regularized: bool = False, *, digits: int
) -> Objects: ...
def incomplete_beta(
    x: Numbers, a: Numbers, b: Numbers, lower: Numbers = 0, regularized: bool = False, *, digits: int | None = None
) -> object:
    """The integral of t**(a - 1) (1 - t)**(b - 1) from `lower` to `x`, for ends in [0, 1] and 0 < a, b <= 1e15.

    `regularized` divides by the complete Beta function. Floats have a measured relative error of at most 1e-12.

    >>> print(incomplete_beta("0.6", 206, 385, lower="0.55", regularized=True, digits=10))
    3.429089355e-23
    """
    plain: Any = x, a, b, lower
    kinds = type(x), type(a), type(b), type(lower)
    if digits is not None and all(kind in SINGLE for kind in kinds):
        return _proved(plain, regularized, arguments.digit_count(digits))
    is_plain = digits is None and regularized and all(kind in FLOATS for kind in kinds) and not lower
    if is_plain:
        value = beta.regularized_at_one(*plain[:3])
        if value is not None:
            return value
    given, shape = columns(x=x, a=a, b=b, lower=lower)

    def floats() -> tuple[Floats, Mask, Mask]:
        check_within(given[0], "x", "t")
        check_within(given[3], "lower", "t")
        xs, p, q, lows = (column.floats for column in given)
        rounded = any(column.written is not None for column in given)
        values, held, lost = beta.incomplete_beta(xs, p, q, lows, regularized, rounded)
        return values, held & _are_usable(given[1], given[2]), lost

    def certify(row: int, digits: int) -> Any:
        return _proved([exact_at(column, row) for column in given], regularized, digits)

    return evaluate(shape, digits, certify, floats)


@overload
def inverse_incomplete_beta(p: Number, a: Number, b: Number, *, digits: None = None) -> float: ...
@overload
def inverse_incomplete_beta(p: Number, a: Number, b: Number, *, digits: int) -> Certified: ...
@overload
def inverse_incomplete_beta(p: Numbers, a: Numbers, b: Numbers, *, digits: None = None) -> Floats: ...
@overload
def inverse_incomplete_beta(p: Numbers, a: Numbers, b: Numbers, *, digits: int) -> Objects: ...
def inverse_incomplete_beta(p: Numbers, a: Numbers, b: Numbers, *, digits: int | None = None) -> object:
    """The x at which the regularized incomplete Beta function is p, for p in [0, 1] and 0 < a, b <= 1e15.

    Floats have a measured relative error of at most 1e-12.

    >>> print(inverse_incomplete_beta("1e-80", 50, 2, digits=16))
    0.02322997275838979
    """
    given, shape = columns(p=p, a=a, b=b)
    check_within(given[0], "p", "t")
    shares, first, second = (column.floats for column in given)
    rounded = any(column.written is not None for column in given)
    guesses, held = beta.inverse(shares, first, second, rounded)

    def certify(row: int, digits: int) -> Any:
        share, *parameters = (exact_at(column, row) for column in given)
        checked = function_arguments.beta_parameters(*parameters)
        return _certified().inverse_incomplete_beta(share, *checked, float(guesses[row]), digits)

    def floats() -> tuple[Floats, Mask, Mask]:
        return guesses.copy(), held & _are_usable(given[1], given[2]), np.zeros_like(held)

    return evaluate(shape, digits, certify, floats)
