"""The special functions by the printed sums. Arguments broadcast."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...core import function_arguments as checked
from ...core.exact import HALF_PI, ONE, PI, ZERO, Exact, to_exact
from ...core.types import Number, Numbers
from ..precision import Context, Real, Sum, WorkingDigits, cos_sin, each, evaluate, real
from . import legendre as sums
from .beta import Split, beta_between, kernels

_MAX_DEGREE = 100_000
_MAX_INTEGRAL_DEGREE = 3_000
_REMEDY = "use the certified arithmetic, exactkde.special with digits="


def _split(ctx: Context, u: Exact) -> Split:
    return Split(real(ctx, (ONE + u) / 2), real(ctx, (ONE - u) / 2))


def split_cosine(ctx: Context, theta: Exact) -> Split:
    """(1 + cos theta) / 2 and (1 - cos theta) / 2."""
    cos, sin = cos_sin(ctx, theta / 2)
    return Split(cos * cos, sin * sin)


def _factor(ctx: Context, l: int, m: int, normalized: bool) -> Real:
    return sums.negative_order(ctx, l, m) * (sums.normalizer(ctx, l, m) if normalized else 1)


def _nothing(ctx: Context) -> Sum:
    return Sum(ctx.zero, ctx.zero)


def _of_real_degree(degree: Exact, m: int, u: Exact, normalized: bool, ctx: Context) -> Sum:
    """The printed sum does not hold, so it is mpmath's hypergeometric function (DLMF 14.3.4, 14.3.5 and 14.9.13)."""
    nu = real(ctx, degree)
    order = abs(m)
    at = _split(ctx, u)
    series = ctx.hyp2f1(order - nu, order + nu + 1, order + 1, at.rest, maxterms=10**7, maxprec=10**6)
    value = series * ctx.sqrt(abs(at.t * at.rest)) ** order / ctx.factorial(order)
    if m > 0:
        value *= ctx.rf(nu - m + 1, 2 * m) * (1 if u > ONE else (-1) ** m)
    if normalized:
        value *= ctx.sqrt((2 * nu + 1) / (4 * ctx.pi) * ctx.gamma(nu - m + 1) / ctx.gamma(nu + m + 1))
    return Sum(value, abs(value) / min(at.t, 1))  # rounding 1 - t loses digits beside -1


def legendre(l: Numbers, x: Numbers, *, digits: int = 50, working_digits: WorkingDigits = None) -> Real:
    """P_l(x), by the paper's sum in powers of 1 - x.

    >>> from mpmath import nstr
    >>> nstr(legendre(60, "9/10"), 20)
    '0.031789592417387003825'
    >>> abs(legendre(60, "0.1", working_digits="float64")) > 1e6
    True
    """
    return assoc_legendre(l, 0, x, digits=digits, working_digits=working_digits)


def assoc_legendre(
    l: Numbers,
    m: Numbers,
    x: Numbers,
    normalized: bool = False,
    *,
    digits: int = 50,
    working_digits: WorkingDigits = None,
) -> Real:
    """P_l^m(x), by the sum in the proof of the paper's lemma. See `exactkde.special.assoc_legendre`.

    >>> from mpmath import nstr
    >>> nstr(assoc_legendre(2, 1, "1/2"), 20)
    '-1.2990381056766579701'
    """

    def one(l: Number, m: Number, x: Number) -> Any:
        degree, order, u = checked.legendre_arguments(l, m, x, normalized, _MAX_DEGREE, _REMEDY)
        if not isinstance(degree, int):
            size = int(float(degree)) + abs(order)
            return evaluate(partial(_of_real_degree, degree, order, u, normalized), size, digits, working_digits)

        def formula(ctx: Context) -> Sum:
            if abs(order) > degree:
                return _nothing(ctx)
            rest = None if u.pi or ctx.prec < 1000 else (1 - u.rational) / 2
            sign = -1 if order % 2 and abs(u) > ONE and (u > ONE) == (order > 0) else 1
            factor = sign * _factor(ctx, degree, order, normalized)
            return sums.assoc_legendre(ctx, degree, abs(order), _split(ctx, u), rest).times(factor)

        def is_zero() -> bool:
            return not u.pi and sums.is_root(degree, abs(order), u.rational)

        return evaluate(formula, degree, digits, working_digits, is_zero)

    return each(one, l=l, m=m, x=x)


def sph_harm(
    l: Numbers, m: Numbers, *, theta: Numbers, phi: Numbers, digits: int = 50, working_digits: WorkingDigits = None
) -> Real:
    """Y_l^m = N_lm P_l^m(cos theta) exp(i m phi), with angles in radians.

    >>> from mpmath import nstr
    >>> nstr(sph_harm(1, 1, theta="pi/2", phi="pi/2"), 6)
    '(0.0 - 0.345494j)'
    """

    def one(l: Number, m: Number, theta: Number, phi: Number) -> Any:
        l = checked.degree(l, _MAX_DEGREE, _REMEDY)
        m = checked.order(m)
        theta = checked.within(theta, "theta", "theta")
        phi = to_exact(phi, "phi")
        cosine = {HALF_PI: ZERO, PI / 3: ONE / 2, PI * 2 / 3: -ONE / 2}.get(theta)

        def formula(ctx: Context) -> Sum:
            if abs(m) > l:
                return _nothing(ctx)
            turn = ctx.mpc(*cos_sin(ctx, phi * m))
            return sums.assoc_legendre(ctx, l, abs(m), split_cosine(ctx, theta)).times(_factor(ctx, l, m, True) * turn)

        def is_zero() -> bool:
            return cosine is not None and sums.is_root(l, abs(m), cosine.rational)

        return evaluate(formula, l, digits, working_digits, is_zero)

    return each(one, l=l, m=m, theta=theta, phi=phi)


def assoc_legendre_integral(
    l: Numbers,
    m: Numbers,
    a: Numbers,
    b: Numbers,
    normalized: bool = False,
    *,
    digits: int = 50,
    working_digits: WorkingDigits = None,
) -> Real:
    """The integral of P_l^m from a to b, by the paper's lemma and its incomplete Beta kernels.

    >>> from mpmath import nstr
    >>> nstr(assoc_legendre_integral(25, 3, "0.5", "0.75"), 20)
    '-13.535879519812543204'
    """

    def one(l: Number, m: Number, a: Number, b: Number) -> Any:
        l = checked.degree(l, _MAX_INTEGRAL_DEGREE, _REMEDY)
        m = checked.order(m)
        checked.check_integrable(l, m, normalized)
        a = checked.within(a, "a")
        b = checked.within(b, "b")
        order = abs(m)

        def formula(ctx: Context) -> Sum:
            if order > l or a == b:
                return _nothing(ctx)
            betas = kernels(ctx, order, l, _split(ctx, a), _split(ctx, b))
            return sums.lemma(ctx, sums.real_coefficients(ctx, l, order), betas).times(_factor(ctx, l, m, normalized))

        def is_zero() -> bool:
            if a == -b and (l - m) % 2:
                return True
            return not (a.pi or b.pi) and sums.integral_is_zero(l, order, a.rational, b.rational)

        return evaluate(formula, l, digits, working_digits, is_zero)

    return each(one, l=l, m=m, a=a, b=b)


def incomplete_beta(
    x: Numbers,
    a: Numbers,
    b: Numbers,
    lower: Numbers = 0,
    regularized: bool = False,
    *,
    digits: int = 50,
    working_digits: WorkingDigits = None,
) -> Real:
    """The integral of t**(a - 1) (1 - t)**(b - 1) from `lower` to `x`, by a series of positive terms.

    >>> from mpmath import nstr
    >>> nstr(incomplete_beta("0.6", 206, 385, lower="0.55", regularized=True), 10)
    '3.429089355e-23'
    """

    def one(*given: Number) -> Any:
        x, a, b, lower = checked.beta_arguments(*given)

        def formula(ctx: Context) -> Sum:
            low, high = (Split(real(ctx, t), real(ctx, ONE - t)) for t in (lower, x))
            p = real(ctx, a)
            q = real(ctx, b)
            return beta_between(ctx, low, high, p, q).times(1 / ctx.beta(p, q) if regularized else 1)

        degree = min(int(float(a + b)), 10**7)
        return evaluate(formula, degree, digits, working_digits, lambda: x == lower, space="circle")

    return each(one, x=x, a=a, b=b, lower=lower)
