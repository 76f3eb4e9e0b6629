"""The incomplete Beta function and its inverse, to proved digits. Arguments are checked, exact and single."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, ctx

from ...core.enclosure import Certified
from ...core.exact import ONE, Exact
from ...core.plan import digit_bits, guard_bits
from ...core.types import Ball
from ..balls import bits_below_one, certify, exactly, to_ball, written_bits
from ..boundaries.curves import gauss_balls

_LONGEST_SERIES = 20_000  # about its terms, beyond which a tail is integrated instead
_ELLIPSE = 4  # Bernstein's; it lies within 17/8 half-widths of a panel's middle


class _Place(NamedTuple):
    """t and 1 - t, each to its own precision."""

    t: Ball
    rest: Ball


def _order() -> int:
    """An even number of nodes, each of which gains 4 bits."""
    return int(2 * (ctx.prec // 8 + 4))


def _integrated(at: _Place, p: Ball, q: Ball) -> Ball:
    """B(t; p, q) over the integrand f at t, by Gauss's rule on panels from t down, for p > 1.

    Within |u| <= min(c, 1 - c) / 2 of a real c, |log(1 + z) - z| <= |z|**2 gives
    |log f(c + u) - log f(c)| <= |slope| |u| + bend |u|**2, for the slope of log f and the bend below.
    """
    t = at.t
    rest = at.rest
    order = _order()

    def height(down: Ball) -> Ball:
        return ((p - 1) * (-down / t).log1p() + (q - 1) * (down / rest).log1p()).exp()

    def slope_and_bend(down: Ball) -> tuple[Ball, Ball]:
        c = t - down
        other = rest + down
        slope = (p - 1) / c - (q - 1) / other
        bend = (p - 1) / (c * c) + abs(q - 1) / (other * other)
        return slope, bend

    total = done = arb(0)
    while True:
        slope, bend = slope_and_bend(done)
        # f rises on all of [0, t - done] if it does at that end, as (p - 1)(1 - t) - (q - 1) t is linear.
        remainder = (t - done) * height(done)
        if slope > 0 and remainder < total * arb((1, -ctx.prec)):
            return total + arb(0).union(remainder)
        half = min(each.mid() for each in (4 / (abs(slope) + 4 * bend.sqrt()), (t - done) / 6, (rest + done) / 6))
        middle = done + half
        reach = half * 17 / 8
        slope, bend = slope_and_bend(middle)
        if not (2 * reach < t - middle and 2 * reach < rest + middle and half > 0 and total.is_finite()):
            return arb.nan()
        largest = height(middle) * (abs(slope) * reach + bend * reach * reach).exp()
        error = 64 * largest / (15 * (_ELLIPSE**2 - 1) * arb(_ELLIPSE) ** (2 * order - 2))
        rule = sum((weight * height(middle + half * node) for node, weight in gauss_balls(order, ctx.prec)), arb(0))
        total = total + half * (rule + error * arb(0, 1))
        done = middle + half


def _tail(at: _Place, p: Ball, q: Ball) -> Ball:
    """B(t; p, q), for t that is not past the mean."""
    if at.t.is_zero():
        return arb(0)
    power = (p * at.t.log() + q * at.rest.log()).exp()
    slowest = min(float(at.rest), float(1 - (p + q) * at.t / (p + 1)) + 1 / math.sqrt(float(p)))
    if p > max(10_000, 4 * ctx.prec) and slowest * _LONGEST_SERIES < ctx.prec:
        return power / (at.t * at.rest) * _integrated(at, p, q)
    return power / p * at.t.hypgeom([p + q, 1], [p + 1])  # a series of positive terms (DLMF 8.17.8)


def _from_nearer_end(at: _Place, p: Ball, q: Ball) -> tuple[Ball, int]:
    """B(t; p, q), as a part and a count of whole Beta functions. So two small tails do not cancel."""
    if (at.t * (q + 1)).mid() > (at.rest * (p + 1)).mid():
        return -_tail(_Place(at.rest, at.t), q, p), 1
    return _tail(at, p, q), 0


def _whole(p: Ball, q: Ball) -> Ball:
    return (p.lgamma() + q.lgamma() - (p + q).lgamma()).exp()


def _guard(a: Exact, b: Exact) -> int:
    return 32 + 2 * math.ceil(float(a) + float(b)).bit_length()


def incomplete_beta(x: Exact, a: Exact, b: Exact, lower: Exact, regularized: bool, digits: int) -> Certified:
    """The integral of t**(a - 1) (1 - t)**(b - 1) from `lower` to `x`."""
    if x == lower:
        return exactly(0, digits)

    def ball() -> Ball:
        p = to_ball(a)
        q = to_ball(b)
        part, wholes = _from_nearer_end(_Place(to_ball(x), to_ball(ONE - x)), p, q)
        if lower:
            before, past = _from_nearer_end(_Place(to_ball(lower), to_ball(ONE - lower)), p, q)
            part -= before
            wholes -= past
        if regularized:
            return part / _whole(p, q) + wholes
        return part + wholes * _whole(p, q) if wholes else part

    bits = digit_bits(digits) + _guard(a, b) + (bits_below_one(x - lower) if lower else 0)
    return certify(ball, digits, bits, cap=4 * (bits + written_bits(x, lower)) + 2048 + min(int(float(a + b)), 100_000))


def _at_odds(u: Ball) -> _Place:
    """The place whose odds t / (1 - t) are exp(u)."""
    return _Place(1 / (1 + (-u).exp()), 1 / (1 + u.exp()))


def _log_odds(share: Ball, p: Ball, q: Ball, guess: float, accuracy: int) -> Ball:
    """The u at which I = `share`, within 2**-accuracy. Newton's method only finds it: I rises, so its sides prove it.

    log I is concave in u, so after its first step the method approaches from below.
    """
    whole = _whole(p, q)
    radius = arb((1, -accuracy))

    def value(u: Ball) -> Ball:
        part, wholes = _from_nearer_end(_at_odds(u), p, q)
        return part / whole + wholes

    u = arb(guess) if math.isfinite(guess) else (p / q).log().mid()
    for _ in range(200):
        t, rest = _at_odds(u)
        found = value(u)
        step = (found / share).log() * found * whole / (p * t.log() + q * rest.log()).exp()
        if not step.is_finite():
            break
        u = (u - step).mid()
        if abs(step) < radius / 4:
            return u + radius * arb(0, 1) if value(u - radius) < share < value(u + radius) else arb.nan()
        if step.contains(0):
            break
    return arb.nan()


def inverse_incomplete_beta(share: Exact, a: Exact, b: Exact, guess: float, digits: int) -> Certified:
    """The x at which I(x; a, b) = `share`. It is about `guess`, if that is a number."""
    if not share or share == ONE:
        return exactly(int(bool(share)), digits)
    side = 1 if share < ONE / 2 else -1  # solved in the nearer tail
    start = side * math.log(guess / (1 - guess)) if 1e-300 < guess < 1 - 1e-15 else math.nan

    def ball() -> Ball:
        p, q = map(to_ball, (a, b)[::side])
        u = _log_odds(to_ball(share if side > 0 else ONE - share), p, q, start, digit_bits(digits) + 16)
        return _at_odds(side * u).t

    return certify(ball, digits, digit_bits(digits) + guard_bits(0) + _guard(a, b) + bits_below_one(min(a, b)))
