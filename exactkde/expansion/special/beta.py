"""The incomplete Beta function and the paper's kernels B_{k,m}.

mpmath's own `betainc` can return 0 for 3e-23, so it is not used.
"""

from __future__ import annotations

from typing import NamedTuple

from ..precision import Context, Real, Sum

_LARGE = 10_000


class Split(NamedTuple):
    """t in [0, 1] and 1 - t, each to its own precision."""

    t: Real
    rest: Real


def _fraction(ctx: Context, at: Split, a: Real, b: Real) -> Sum:
    """B(t; a, b) by its continued fraction (DLMF 8.17.22), which for large a needs far fewer steps than the series."""
    value = ctx.one
    upper = ctx.one
    lower = ctx.zero
    k = 0
    change = 0
    while k % 2 or abs(change - 1) > 4 * ctx.eps:  # Lentz's method
        k += 1
        m = k // 2
        numerator = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        part = numerator * at.t / ((a + k - 1) * (a + k))
        upper = 1 + part / upper
        lower = 1 / (1 + part * lower)
        change = upper * lower * (1 if k % 2 else change)  # over an odd step and the even one after it
        value *= upper * lower
    total = at.t**a * at.rest**b / (a * value)
    return Sum(total, total * (a + b))  # the powers and the first step lose that much


def _series(ctx: Context, at: Split, a: Real, b: Real) -> Sum:
    """B(t; a, b) = t**a (1 - t)**b / a times the sum of (a + b)_k / (a + 1)_k t**k, all positive."""
    if a > _LARGE and at.t:
        return _fraction(ctx, at, a, b)
    total = term = at.t**a * at.rest**b / a
    k = 0
    while term:
        ratio = (a + b + k) / (a + 1 + k) * at.t
        term *= ratio
        total += term
        k += 1
        # The ratios move steadily towards t, so the tail is below a geometric series.
        if term < ctx.eps * total * (1 - max(ratio, at.t)):
            break
    return Sum(total, total)


def beta_between(ctx: Context, low: Split, high: Split, a: Real, b: Real) -> Sum:
    """B(high; a, b) - B(low; a, b). Past the integrand's peak, B(t; a, b) = B(a, b) - B(1 - t; b, a)."""
    total = Sum(ctx.zero, ctx.zero)
    wholes = 0
    for at, sign in ((high, 1), (low, -1)):
        if at.t * (a + b + 2) > a + 1:
            total -= _series(ctx, Split(at.rest, at.t), b, a).times(sign)
            wholes += sign
        else:
            total += _series(ctx, at, a, b).times(sign)
    return total + Sum.of(ctx, [wholes * ctx.beta(a, b)]) if wholes else total


def kernels(ctx: Context, m: int, degree: int, low: Split, high: Split) -> list[Sum]:
    """B_{k,m} for k = m..degree: the incomplete Beta function with a = m/2 + 1 and b = k - m/2 + 1.

    One is summed; the rest share it by (a + b) B(t; a, b + 1) = b B(t; a, b) + t**a (1 - t)**b.
    """
    a = b = ctx.mpf(m) / 2 + 1
    values = [beta_between(ctx, low, high, a, b)]
    below, above = (at.t**a * at.rest**b for at in (low, high))
    for _ in range(m, degree):
        values.append((values[-1].times(b) + Sum(above - below, above + below)).times(1 / (a + b)))
        below *= low.rest
        above *= high.rest
        b += 1
    return values
