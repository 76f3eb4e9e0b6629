"""Symbols and the paper's rule: from what was asked of `fit` to one multiplier per degree."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from .core import arguments
from .core.bessel import bessel_ratios
from .core.errors import InputError, shown, warn
from .core.exact import Exact
from .core.limits import MAX_DEGREE, check_limit, check_memory
from .core.types import Floats, Number, Rational
from .geometry.angles import KILOMETRE
from .geometry.points import SPACES, TOTAL_AREA, Points

KERNELS = ("butterworth", "vmf")
DEFAULT_R = 8
_MAX_R = 10_000
_LAST_MULTIPLIER = 1e-4
_LOWER_DEGREE = "use a larger s or bandwidth, or give a lower degree"


def frequencies(dimension: int, degree: int) -> Floats:
    """Square roots of the Laplacian's eigenvalues: l on the circle, sqrt(l (l + 1)) on the sphere."""
    l = np.arange(degree + 1.0)
    return l if dimension == 1 else np.sqrt(l * (l + 1))


def point_spectrum(dimension: int, degree: int) -> Floats:
    """A unit mass's power at each degree: the number of harmonics over the area of the space."""
    counts = 2 * np.arange(degree + 1.0) + 1
    return np.asarray((np.minimum(counts, 2) if dimension == 1 else counts) / TOTAL_AREA[dimension])


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel with every choice made. The estimate's coefficients are `multipliers` times the moments."""

    dimension: int
    kernel: str  # one of KERNELS, or "callable"
    r: int | None
    s: Rational | None
    exact_bandwidth: Exact | None  # None when h is the paper's n ** (-1 / (2 s + d))
    bandwidth: float
    background: Rational
    multipliers: Floats = field(repr=False)

    @property
    def degree(self) -> int:
        """The last degree of the series."""
        return len(self.multipliers) - 1

    @property
    def bandwidth_exponent(self) -> Rational:
        """The power of n in the paper's h."""
        assert self.s is not None
        return -1 / (2 * self.s + self.dimension)

    def require_formula(self, job: str) -> None:
        """Refuse a job that must evaluate the symbol beyond float64."""
        if self.kernel not in KERNELS:
            raise InputError(
                f"{job} cannot be had for a callable symbol, which is known only in float64 and cannot be "
                'proved or certified: fit with kernel="butterworth" or kernel="vmf"'
            )


class Estimate(Protocol):
    """What the exact arithmetics need of a fit."""

    @property
    def _smoothing(self) -> Smoothing: ...

    @property
    def points(self) -> Points:
        """The data."""


def parts_of(kde: Estimate, job: str) -> tuple[Points, Smoothing]:
    """A fit's points and smoothing, for a job that evaluates the estimator's formula afresh."""
    if not hasattr(kde, "_smoothing"):
        raise InputError(f"{shown(kde)} is not a fit: make one with exactkde.fit")
    kde._smoothing.require_formula(job)
    return kde.points, kde._smoothing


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


@dataclass(frozen=True)
class Recipe:
    """The checked arguments of `fit`, before the data have settled h and the degree."""

    kernel: str | Callable[[Any], Any]
    s: Rational | None
    r: int | None
    degree: int | None
    background: Rational

    @classmethod
    def checked(cls, kernel: Any, s: Number, r: Number, degree: Number, background: Number) -> Recipe:
        """Check everything that does not depend on the data."""
        if not callable(kernel):
            arguments.choice(kernel, "kernel", KERNELS)
        elif s is None and degree is None:
            raise InputError("a callable symbol does not say where its series ends: give s or degree")
        if s is not None:
            s = arguments.rational(arguments.positive(s, "s"), "s")
            check_limit("s", float(s), _MAX_R // 2, "use a smaller s")
        if r is not None:
            r = arguments.integer(r, "r", 1)
            check_limit("r", r, _MAX_R, "use a smaller r")
            if kernel == "vmf":
                raise InputError('r belongs to the paper\'s symbol: drop r, or use kernel="butterworth"')
        if not 0 <= (share := arguments.rational(background, "background")) <= 1:
            raise InputError(f"background is {shown(background)}: give a share from 0 to 1, such as 0.01")
        return cls(kernel, s, r, None if degree is None else arguments.integer(degree, "degree", 0), share)

    def order(self, dimension: int) -> int:
        """r. The paper's ceiling is strict, so its 2 d + ceil(s) + 1 is 2 d + floor(s) + 2."""
        if self.r is not None:
            return self.r
        return DEFAULT_R if self.s is None else 2 * dimension + int(self.s) + 2

    def multipliers(self, dimension: int, h: float, degree: int) -> Floats:
        """The kernel's multipliers for degrees 0 to `degree`, the uniform background mixed in."""
        if callable(self.kernel):
            values = _call_symbol(self.kernel, h * frequencies(dimension, degree))
        elif self.kernel == "vmf":
            values = bessel_ratios((dimension - 1) / 2, min(max(h, 1e-150), 1e150) ** -2, degree)
        else:
            with np.errstate(over="ignore"):
                values = 1 / (1 + (h * frequencies(dimension, degree)) ** self.order(dimension))
        values[1:] *= float(1 - self.background)
        return values

    def reach(self, dimension: int) -> float:
        """About h times the degree that h calls for."""
        return 9.0 if self.kernel == "vmf" else float((1 / _LAST_MULTIPLIER - 1) ** (1 / self.order(dimension)))

    def degree_for(self, dimension: int, h: float) -> int:
        """The last degree whose multiplier is at least 1e-4; for vMF, where the tail is below rounding."""
        top = self.reach(dimension) / h
        check_degree(dimension, round(min(top, 1e300) * (0.95 if self.kernel == "vmf" else 1)) - 1)
        if self.kernel == "butterworth":
            return math.floor(top if dimension == 1 else math.sqrt(top**2 + 0.25) - 0.5)
        top = math.ceil(1.1 * top) + 30
        sizes = np.abs(self.multipliers(dimension, h, top))
        if self.kernel != "vmf":
            while sizes[top // 2 + 1 :].max() >= _LAST_MULTIPLIER:  # a callable may die out slowly
                check_degree(dimension, top // 2)
                sizes = np.abs(self.multipliers(dimension, h, top := 2 * top))
            return int(np.flatnonzero(sizes >= _LAST_MULTIPLIER)[-1])
        tails = np.cumsum((sizes * point_spectrum(dimension, top))[::-1])[::-1]
        return int(np.flatnonzero(tails > 2.0**-53 * tails[0])[-1])

    def settle(
        self, dimension: int, bandwidth: Exact | None, size: float, exact_size: Callable[[], Rational]
    ) -> Smoothing:
        """Apply the rule to data of effective size `size`. Without `bandwidth`, h is the paper's."""
        if bandwidth is not None:
            h = float(bandwidth)
        else:
            assert self.s is not None
            h = size ** float(-1 / (2 * self.s + dimension))
        if self.degree is not None:
            degree = self.degree
        elif bandwidth is None and self.kernel != "vmf":
            degree = paper_degree(size, exact_size, self.s, self.order(dimension), dimension)
        else:
            degree = self.degree_for(dimension, h)
        check_degree(dimension, degree)
        values = self.multipliers(dimension, h, degree + 1)
        if self.degree is not None and abs(values[-1]) > 0.01:
            warn(
                f"degree {degree} cuts the kernel where it is still {abs(values[-1]):.0%} of its height, "
                "so the estimate will ring: raise the degree or the bandwidth"
            )
        values.flags.writeable = False
        name = self.kernel if isinstance(self.kernel, str) else "callable"
        r = self.order(dimension) if name == "butterworth" else None
        return Smoothing(dimension, name, r, self.s, bandwidth, h, self.background, values[:-1])


def check_degree(dimension: int, degree: int) -> None:
    """Refuse a degree past the limit, or past the memory at hand."""
    job = f"the degree on the {SPACES[dimension]}"
    check_limit(job, degree if degree < 1e15 else float(min(degree, 1e300)), MAX_DEGREE[dimension], _LOWER_DEGREE)
    # Measured peaks of the transforms: bytes per degree on the circle, per degree squared on the sphere.
    check_memory(f"degree {degree:,}", 160 * degree if dimension == 1 else 64 * degree**2, _LOWER_DEGREE)


def _call_symbol(symbol: Callable[[Any], Any], arguments: Floats) -> Floats:
    try:
        values = np.array(symbol(arguments), dtype=np.float64)
    except (TypeError, ValueError):  # written for one number at a time
        values = np.empty(0)
    if values.shape != arguments.shape:
        values = np.array([symbol(x) for x in arguments.tolist()])
        if values.shape != arguments.shape or values.dtype.kind in "cSU":
            raise InputError("the symbol does not return real numbers: give a function from a real to a real")
        values = values.astype(np.float64)
    if not np.isfinite(values).all():
        where = arguments[np.isfinite(values).argmin()]
        raise InputError(f"the symbol is not finite at {where:g}: give a function that is finite everywhere")
    if abs(values[0] - 1) > 1e-14:
        raise InputError(f"the symbol has g(0) = {values[0]:g}, so the mass would not be 1: scale it to g(0) = 1")
    return values


def bandwidth_in_radians(bandwidth: Number, bandwidth_km: Number) -> Exact | None:
    """The exact h of whichever was given. A kilometre is 1/6371 radian."""
    if bandwidth_km is None:
        h = None if bandwidth is None else arguments.positive(bandwidth, "bandwidth")
        if h is not None and float(h) > 2 * math.tau:
            warn(f"a bandwidth of {float(h):g} radians is all but uniform: for km, use bandwidth_km= (--bandwidth-km)")
        return h
    if bandwidth is not None:
        raise InputError("bandwidth and bandwidth_km say the same thing: give only one of them")
    return arguments.positive(bandwidth_km, "bandwidth_km") * KILOMETRE
