"""From what was asked of `fit` to a `Smoothing`, by the paper's rule or from a bandwidth."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..core import arguments
from ..core.errors import InputError, LimitError, shown, warn
from ..core.exact import Exact
from ..core.limits import MAX_DEGREE, check_limit
from ..core.types import Floats, Number, Rational
from ..geometry.spaces.angles import Angles
from . import KERNELS
from .kernel import ClosedForm, Kernel, check_degree, closed_form
from .model import Smoothing
from .symbol import OwnSymbol

_MAX_R = 10_000
NARROWEST = 1e-9  # radians, for an uncut kernel: 6 mm, where float64 positions leave six digits


def paper_degree(size: float, exact_size: Callable[[], Rational], s: Rational, r: int, d: int) -> int:
    """N_s, the ceiling of c n**power. That is never an integer, as c holds a root of pi."""
    if r <= d:
        raise InputError(f"r is {r}, but the paper's rule needs r > {d}: raise r, or give degree")
    power = (s + r) / ((2 * s + d) * (r - d))
    value: float = (d * math.pi * (r - d)) ** (-1 / (r - d)) * size ** float(power)
    if abs(value - round(value)) > 1e-11 * value or value > MAX_DEGREE[d]:
        return math.ceil(value)
    return _proved_ceiling(exact_size(), power, d * (r - d), r - d)


def _proved_ceiling(size: Rational, power: Rational, factor: int, root: int) -> int:
    """The ceiling of size**power / (factor pi)**(1 / root), by interval arithmetic."""
    from mpmath.ctx_iv import MPIntervalContext

    iv = MPIntervalContext()
    while True:
        iv.prec *= 2
        n, p = (iv.mpf(int(q.numerator)) / int(q.denominator) for q in (size, power))
        value = iv.exp(p * iv.log(n) - iv.log(factor * iv.pi) / root)
        if int(value.a) == int(value.b):
            return int(value.a) + 1


def with_background(multipliers: Floats, background: Rational) -> Floats:
    """The same array, with this share of the mass made uniform."""
    multipliers[1:] *= float(1 - background)
    return multipliers


@dataclass(frozen=True)
class Recipe:
    """The checked arguments of `fit`, before the data have settled h and the degree."""

    kernel: Kernel
    s: Rational | None
    r: int | None
    degree: int | None
    background: Rational
    uncut: bool = False
    neighbors: int | None = None
    cap: int | None = None  # a last degree that the data set, by their rounding

    @classmethod
    def checked(
        cls, kernel: object, s: Any, r: Any, degree: Number | None, background: Number, neighbors: int | None = None
    ) -> Recipe:
        """Check everything that does not depend on the data."""
        chosen = (
            OwnSymbol(function=kernel) if callable(kernel) else KERNELS[arguments.choice(kernel, "kernel", KERNELS)]
        )
        if callable(kernel) and s is None and degree is None:
            raise InputError("a callable symbol does not say where its series ends: give s or degree")
        if s is not None:
            s = arguments.rational(arguments.positive(s, "s"), "s")
            check_limit("s", float(s), _MAX_R // 2, "use a smaller s")
        if r is not None:
            r = arguments.integer(r, "r", 1)
            check_limit("r", r, _MAX_R, "use a smaller r")
            if not chosen.uses_paper_rule:
                raise InputError('r belongs to the paper\'s symbol: drop r, or use kernel="butterworth"')
        share = arguments.rational(background, "background")
        if not 0 <= share <= 1:
            raise InputError(f"background is {shown(background)}: give a share from 0 to 1, such as 0.01")
        if neighbors is not None:
            closed_form(chosen, "neighbors=")
            neighbors = arguments.integer(neighbors, "neighbors", 1)
        if isinstance(degree, str) and degree.isalpha():
            arguments.choice(degree, "degree", ["uncut"])
            return cls(closed_form(chosen, 'degree="uncut"'), s, r, None, share, True, neighbors)
        last = None if degree is None else arguments.integer(degree, "degree", 0)
        return cls(chosen, s, r, last, share, last is None and not chosen.is_cut, neighbors)

    def kernel_on(self, dimension: int) -> Kernel:
        """The kernel with its r. The paper's ceiling is strict, so its 2 d + ceil(s) + 1 is 2 d + floor(s) + 2."""
        order = self.kernel.order if self.s is None else 2 * dimension + int(self.s) + 2
        return replace(self.kernel, dimension=dimension, order=self.r or order)

    def multipliers(self, dimension: int, h: float, degree: int) -> Floats:
        """The kernel's multipliers for degrees 0 to `degree`, the uniform background mixed in."""
        return with_background(self.kernel_on(dimension).multipliers(h, degree), self.background)

    def settle(
        self,
        dimension: int,
        bandwidth: Exact | None,
        size: float,
        exact_size: Callable[[], Rational],
        own: Angles | None = None,
    ) -> Smoothing:
        """Apply the rule to data of effective size `size`. Without `bandwidth`, h is the paper's.

        `own` is each point's bandwidth, of which h is the floor.
        """
        kernel = self.kernel_on(dimension)
        h = self.bandwidth(dimension, bandwidth, size)
        smoothing = Smoothing(kernel, self.s, bandwidth, h, self.background, None, own, self.neighbors)
        if self.degree is not None:
            degree: int | None = self.degree
        elif bandwidth is None and kernel.uses_paper_rule:
            degree = paper_degree(size, exact_size, self.s, kernel.order, dimension)
        else:
            degree = None if self.uncut or own is not None else _affordable_degree(kernel, h)
        if self.cap is not None:
            degree = min(self.cap, self.cap if degree is None else degree)
        if degree is None:
            if h < NARROWEST:
                raise LimitError(
                    f"the bandwidth is {h:.3g} radians, below the limit of {NARROWEST:g} (6 mm), where float64 "
                    "cannot place a point within its kernel: use a larger bandwidth"
                )
            return smoothing
        check_degree(dimension, degree)
        values = self.multipliers(dimension, h, degree + 1)
        if self.degree is not None and abs(values[-1]) > 0.01:
            warn(
                f"degree {degree} cuts the kernel where it is still {abs(values[-1]):.0%} of its height, "
                "so the estimate will ring: raise the degree or the bandwidth"
            )
        values.flags.writeable = False
        return replace(smoothing, multipliers=values[:-1])

    def bandwidth(self, dimension: int, given: Exact | None, size: float) -> float:
        """h as given, or else by the paper's rule."""
        if given is not None:
            return float(given)
        assert self.s is not None
        return float(size ** float(-1 / (2 * self.s + dimension)))


def _affordable_degree(kernel: Kernel, h: float) -> int | None:
    """Where the series ends. None if that is past the limits, and the kernel can be summed instead."""
    try:
        degree = kernel.last_degree(h)
        check_degree(kernel.dimension, degree)
    except LimitError:
        if isinstance(kernel, ClosedForm):
            return None
        raise
    return degree
