"""Checks on single arguments, so that every function words a refusal the same way."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from .errors import InputError, shown
from .exact import Exact, to_exact
from .limits import MAX_DIGITS, check_limit
from .types import Number, Rational


def rational(value: Number, name: str) -> Rational:
    """An exact rational."""
    number = to_exact(value, name)
    if number.pi:
        raise InputError(f"{name} is {shown(value)}, but must be rational: write it without pi")
    return number.rational


def integer(value: Number, name: str, minimum: int | None = None) -> int:
    """A whole number, at least `minimum`."""
    number = value if type(value) is int else rational(value, name)
    if number.denominator != 1 or (minimum is not None and number < minimum):
        floor = "" if minimum is None else f" of at least {minimum}"
        raise InputError(f"{name} is {shown(value)}: give a whole number{floor}")
    return int(number)


def positive(value: Number, name: str) -> Exact:
    """An exact number above zero that float64 can also hold."""
    number = to_exact(value, name)
    if number.sign() <= 0:
        raise InputError(f"{name} is {shown(value)}, but must be positive: give a number above 0")
    if not 1e-300 < float(number) < 1e300:
        raise InputError(f"{name} is {shown(value)}: give a number between 1e-300 and 1e300")
    return number


def share(value: Number, name: str) -> float:
    """A float strictly between 0 and 1."""
    number = float(to_exact(value, name))
    if not 0 < number < 1:
        raise InputError(f"{name} is {shown(value)}: give a number between 0 and 1, such as 0.9")
    return number


def digit_count(value: Number, name: str = "digits") -> int:
    """A number of significant digits."""
    digits = integer(value, name, 1)
    check_limit(name, digits, MAX_DIGITS, "ask for fewer digits")
    return digits


def choice(value: object, name: str, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {shown(value)}: choose one of {', '.join(options)}")
    return value


def exactly_one(**options: Any) -> tuple[str, Any]:
    """The name and value of the only option that is not None."""
    given = [(name, value) for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"give exactly one of {' or '.join(f'{name}=' for name in options)}")
    return given[0]


def pair(value: Any, name: str) -> tuple[Any, Any]:
    """The two ends of a range."""
    if not isinstance(value, str | bytes | set | dict):
        try:
            first, second = value
        except (TypeError, ValueError):
            pass
        else:
            return first, second
    raise InputError(f"{name} is {shown(value)}: give its two ends, as {name}=(first, second)")
