"""Proved integrals of F(|x - y|**2) along curves y(t), for any F of `profiles` and many points x.

Each curve is halved into panels until Gauss's rule converges quickly on them. If an integrand is at most M in the
Bernstein ellipse rho of [-1, 1], the rule with n nodes is off by at most (64 / 15) M rho**(2 - 2 n) / (rho**2 - 1).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeAlias

from flint import arb, ctx

from ...core.types import Ball
from ..boundaries.curves import Curve, gauss_balls
from ..vectors import Triple, cross, dot, mix

Profile: TypeAlias = Callable[[Ball], Ball]
_FIRST_ELLIPSE = 1.5
_GROWTH = 1.5
_DEEPEST = 200  # halvings
_KEPT_PANELS = 4096
_CLEAR = 4  # half-lengths from x, beyond which a panel fails for a steep profile, not for a pole. It only saves time


def ellipse_size(rung: int) -> Ball:
    """The rho of each of the ellipses that are tried, from 0 up."""
    return arb(_FIRST_ELLIPSE * _GROWTH**rung)


def gauss_constant(rho: Ball) -> Ball:
    """The rule with n nodes is off by at most this times M / rho**(2 n)."""
    return 64 * rho**2 / (15 * (rho**2 - 1))


class Ellipse(NamedTuple):
    """On it, |y - y(middle)| <= `reach`, |Im y|**2 <= `off_squared`, and |n| times the half-length <= `normal`."""

    reach: Ball
    off_squared: Ball
    normal: Ball
    constant: Ball
    rho: Ball
    bits_per_node: float


class Panel:
    """The part of a curve with t within `half` of `middle`. It keeps what does not depend on x."""

    def __init__(self, curve: Curve, middle: Ball, half: Ball, depth: int = 0) -> None:
        self._curve = curve
        self._middle = middle
        self._half = half
        self.depth = depth
        self.centre = curve.at(middle)[0]
        self.half_length = curve.speed(middle, half) * half  # or more
        self.length = max(float(self.half_length), 1e-300)
        self.highest_rung = math.floor(math.log(3 / max(float(curve.turn * half), 1e-300) / _FIRST_ELLIPSE, _GROWTH))
        self.ellipse = cache(self._ellipse)
        self.rule = cache(self._rule)

    @cached_property
    def halves(self) -> tuple[Panel, Panel]:
        """Kept, so that every x shares their nodes."""
        quarter = self._half / 2
        first = Panel(self._curve, self._middle - quarter, quarter, self.depth + 1)
        second = Panel(self._curve, self._middle + quarter, quarter, self.depth + 1)
        return first, second

    def _ellipse(self, rung: int) -> Ellipse:
        """A bound S on the speed gives |y - y(middle)| <= S |t - middle|, and |Im y| <= |y - y(Re t)| <= S |Im t|."""
        rho = ellipse_size(rung)
        major = self._half * (rho + 1 / rho) / 2
        minor = self._half * (rho - 1 / rho) / 2
        size = (self._curve.turn * minor).exp()  # of y
        speed = self._curve.speed(self._middle, major) * size
        return Ellipse(
            reach=(speed * major).upper(),
            off_squared=((speed * minor) ** 2).upper(),
            normal=size * speed * self._half,
            constant=gauss_constant(rho),
            rho=rho,
            bits_per_node=2 * math.log2(float(rho)),
        )

    def _rule(self, order: int) -> list[tuple[Ball, ...]]:
        """For each node, y and then the weight times n."""
        nodes = [
            (self._curve.at(self._middle + self._half * x), self._half * w) for x, w in gauss_balls(order, ctx.prec)
        ]
        return [(*y, *(weight * each for each in n)) for (y, n), weight in nodes]

    def distance(self, x: Triple) -> Ball:
        """The chord to its middle."""
        offset = mix(1, x, -1, self.centre)
        return dot(offset, offset).nonnegative_part().sqrt()

    @cached_property
    def _velocity(self) -> Triple:
        """dy/dt = n cross y, at its middle."""
        y, n = self._curve.at(self._middle)
        return cross(n, y)

    def most_fall(self, x: Triple, ellipse: Ellipse) -> Ball:
        """How far s = 2 - 2 x . y can be from its value at the middle, on an ellipse.

        By Taylor's theorem, within R of the middle |s - s(middle)| <= |s'(middle)| R + max |s''| R**2 / 2. Unlike
        `Ellipse.reach`, this is small where the curve keeps its distance from x.
        """
        rho = ellipse.rho
        major = self._half * (rho + 1 / rho) / 2
        minor = self._half * (rho - 1 / rho) / 2
        bend = self._curve.bend(x) * (self._curve.turn * minor).exp()
        return 2 * abs(dot(x, self._velocity)) * major + bend * major**2


def integrand_bound(profile: Profile, distance: Ball, ellipse: Ellipse, flux: bool, fall: Ball | None = None) -> Ball:
    """M on an ellipse, times the panel's half-length.

    With y = p + i q, the real part of (x - y) . (x - y) is |x - p|**2 - |q|**2, and |x - p| is at least the distance
    less the reach. As y . n = 0, x . n is (x - y) . n, which is at most (distance + reach) |n|. Given the panel's
    `most_fall`, that real part is also at least the squared distance less the fall.
    """
    gap = (distance - ellipse.reach).lower().max(arb(0))
    lowest = (gap * gap - ellipse.off_squared).lower()
    if fall is not None:
        lowest = lowest.max((distance * distance - fall).lower())
    return profile(lowest) * ellipse.normal * (distance + ellipse.reach if flux else 1)


def _bits(bound: Ball) -> float:
    """About the binary logarithm of a bound."""
    if not bound.is_finite():
        return math.inf
    mantissa, exponent = bound.abs_upper().man_exp()
    return float(mantissa.bit_length() + exponent) if mantissa else -math.inf


class TooCloseError(Exception):
    """The boundary comes nearer to x than this form of the integral allows."""


class Integrator:
    """The integral of F x . n if `flux`, and else of F |n| along the equator, where n points to the pole.

    Each panel is taken to about 2**-bits of the `scale`. Without one, the largest panel so far stands in for it.
    """

    def __init__(self, curves: Sequence[Curve], flux: bool, bits: int, scale: float | None) -> None:
        self._curves = curves
        self._flux = flux
        self._bits = bits
        self._adapts = scale is None
        self.scale_bits = -math.inf if scale is None else math.log2(scale)
        self._panels = self._whole()
        self._visits = 0

    def _whole(self) -> list[Panel]:
        return [Panel(curve, arb(0.5), arb(0.5)) for curve in self._curves]

    def _plan(
        self, panel: Panel, profile: Profile, distance: Ball, reach: float, allowed: float, x: Triple | None = None
    ) -> tuple[float, Ball]:
        """The fewest nodes that some ellipse allows, and their remainder.

        With no nodes, the bound itself is small enough. Given `x`, it takes the dearer and sharper bound.
        """
        top = math.floor(math.log(max(1.2 * reach / panel.length / _FIRST_ELLIPSE, 1e-9), _GROWTH))
        best = math.inf
        chosen = None
        for rung in range(min(top, panel.highest_rung, 200), -1, -1):
            ellipse = panel.ellipse(rung)
            fall = None if x is None else panel.most_fall(x, ellipse)
            bound = integrand_bound(profile, distance, ellipse, self._flux, fall)
            excess = _bits(bound) + 3 - allowed
            if excess < 0:
                return 0, 2 * bound
            nodes = excess / ellipse.bits_per_node
            if nodes > best:
                break
            if nodes < best:
                best = nodes
                chosen = (bound, ellipse)
        if chosen is None:
            return math.inf, arb.nan()
        order = 2 * math.ceil(best / 2 + 1e-9)
        bound, ellipse = chosen
        return order, bound * ellipse.constant / ellipse.rho ** (2 * min(order, 10**6))

    def integral(
        self, x: Triple, profile: Profile, width: float, least_gap: float = 0, allowed: float | None = None
    ) -> Ball:
        """For a profile that varies on the scale of `width`. `allowed` is the binary logarithm of a panel's error."""
        if self._visits > _KEPT_PANELS:  # so that memory does not grow with the number of points
            self._panels = self._whole()
            self._visits = 0
        most_nodes = max(ctx.prec / 4, 24)
        total = arb(0)
        waiting = self._by_distance(x, self._panels)
        while waiting:
            gap, distance, panel = waiting.pop()
            if gap < least_gap:
                raise TooCloseError
            if allowed is None and self._adapts:
                height = profile(distance * distance + width**2 / 16)
                lever = gap + width if self._flux else 1
                own = _bits(height * min(panel.length, width) * lever)
                if own < math.inf:
                    self.scale_bits = max(self.scale_bits, own)
            tolerance = self.scale_bits - self._bits if allowed is None else allowed
            plan = partial(self._plan, panel, profile, distance, math.hypot(gap, 2 * width), tolerance)
            order, remainder = plan()
            if order > most_nodes and gap > _CLEAR * panel.length:
                order, remainder = plan(x)
            if order <= most_nodes:
                total += arb(0, remainder.upper()) + (self._sum(panel.rule(order), x, profile) if order else 0)
            elif panel.depth < min(_DEEPEST, ctx.prec - 8):
                if "halves" not in vars(panel):  # they are made now, and kept
                    self._visits += 1
                waiting += self._by_distance(x, panel.halves)
            else:
                return arb.nan()
        return total

    @staticmethod
    def _by_distance(x: Triple, panels: Iterable[Panel]) -> list[tuple[float, Ball, Panel]]:
        """The nearest last."""
        measured = []
        for panel in panels:
            distance = panel.distance(x)
            measured.append((float(distance), distance, panel))
        return sorted(measured, key=lambda each: -each[0])

    def _sum(self, rule: list[tuple[Ball, ...]], x: Triple, profile: Profile) -> Ball:
        x0, x1, x2 = x
        total = arb(0)
        for y0, y1, y2, n0, n1, n2 in rule:
            a = x0 - y0
            b = x1 - y1
            c = x2 - y2
            total += profile(a * a + b * b + c * c) * (a * n0 + b * n1 + c * n2 if self._flux else n2)
        return total
