"""The domains of the special functions, checked alike for every arithmetic."""

from __future__ import annotations

from . import arguments
from .errors import InputError, shown
from .exact import ONE, PI, ZERO, Exact, to_exact
from .limits import MAX_SPECIAL_DEGREE, check_limit
from .types import Number

DOMAINS = {"x": (-ONE, ONE, "[-1, 1]"), "t": (ZERO, ONE, "[0, 1]"), "theta": (ZERO, PI, "[0, pi]")}
MAX_BETA_PARAMETER = 10**15
_MAX_REAL_DEGREE = 20_000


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
    number = to_exact(value, name)
    if not low <= number <= high:
        raise InputError(f"{name} is {shown(value)}, outside the function's domain: give a number in {text}")
    return number


def is_below(l: int, m: int, normalized: bool) -> bool:
    """Whether the order is below minus the degree, where P_l^m is not 0 and has a pole at -1. N_lm is 0 there."""
    return m < -l and not normalized


def check_integrable(l: int, m: int, normalized: bool) -> None:
    """Refuse an integral that has no formula here."""
    if is_below(l, m, normalized):
        raise InputError(
            f"the order is below minus the degree, {-l}, where integrals are not offered: give m >= -l, or integrate "
            "assoc_legendre numerically"
        )


def legendre_arguments(
    l: Number,
    m: Number,
    x: Number,
    normalized: bool,
    limit: int = MAX_SPECIAL_DEGREE,
    remedy: str = "use a lower degree",
) -> tuple[int | Exact, int, Exact]:
    """A degree, an order, and an x at which the function is real.

    The degree is an int where Rodrigues' formula holds. Otherwise it is at least -1/2.
    """
    nu = to_exact(l, "the degree l")
    whole = order(m)
    at = to_exact(x, "x")
    if not nu.pi and nu.rational.denominator == 1:
        if nu.rational < 0:
            raise InputError(f"the degree l is {shown(l)}: give the same function's other degree, {-nu.rational - 1}")
        if not is_below(int(nu.rational), whole, normalized):
            return degree(nu, limit, remedy), whole, at
    nu = max(nu, -nu - ONE)  # the same function
    check_limit(
        "a degree that is not whole or is below -m, plus its order,",
        float(nu) + min(abs(whole), 10**9),
        min(limit, _MAX_REAL_DEGREE),
        remedy,
    )
    if at <= -ONE:
        raise InputError(f"x is {shown(x)}, at or past a singularity of degree {shown(l)}, order {whole}: give x > -1")
    if normalized and not (nu + ONE > ONE * abs(whole) and nu > -ONE / 2):
        raise InputError(
            f"degree {shown(l)} and order {whole} have no normalised form, which needs |m| < l + 1: drop normalized"
        )
    return nu, whole, at


def beta_parameters(a: Number, b: Number) -> tuple[Exact, Exact]:
    """The two parameters of a Beta function."""
    p = arguments.positive(a, "a")
    q = arguments.positive(b, "b")
    check_limit("the larger of a and b", max(float(p), float(q)), MAX_BETA_PARAMETER, "use smaller parameters")
    return p, q


def beta_arguments(x: Number, a: Number, b: Number, lower: Number) -> tuple[Exact, Exact, Exact, Exact]:
    """The arguments of the incomplete Beta function."""
    return within(x, "x", "t"), *beta_parameters(a, b), within(lower, "lower", "t")
