"""The domains of the special functions, checked alike for every arithmetic."""

from __future__ import annotations

from . import arguments
from .errors import InputError, shown
from .exact import ONE, PI, ZERO, Exact, to_exact
from .limits import MAX_SPECIAL_DEGREE, check_limit
from .types import Number

DOMAINS = {"x": (-ONE, ONE, "[-1, 1]"), "t": (ZERO, ONE, "[0, 1]"), "theta": (ZERO, PI, "[0, pi]")}
_MAX_BETA_PARAMETER = 10**7


def degree(value: Number, limit: int = MAX_SPECIAL_DEGREE, remedy: str = "use a lower degree") -> int:
    """A degree l."""
    l = arguments.integer(value, "the degree l", 0)
    check_limit("the degree l", l, limit, remedy)
    return l


def order(value: Number) -> int:
    """An order m, of either sign."""
    return arguments.integer(value, "the order m")


def within(value: Number, name: str, domain: str = "x") -> Exact:
    """A number in one of DOMAINS."""
    low, high, text = DOMAINS[domain]
    if not low <= (number := to_exact(value, name)) <= high:
        raise InputError(f"{name} is {shown(value)}, outside the function's domain: give a number in {text}")
    return number


def beta_arguments(x: Number, a: Number, b: Number, lower: Number) -> tuple[Exact, Exact, Exact, Exact]:
    """The arguments of the incomplete Beta function."""
    p, q = arguments.positive(a, "a"), arguments.positive(b, "b")
    check_limit("a + b", float(p + q), _MAX_BETA_PARAMETER, "use smaller parameters")
    return within(x, "x", "t"), p, q, within(lower, "lower", "t")
