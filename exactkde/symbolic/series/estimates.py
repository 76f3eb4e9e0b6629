"""Probabilities of arcs, boxes and caps in closed form."""

from __future__ import annotations

from typing import Any

import sympy

from ...core.errors import InputError
from ...core.exact import HALF_PI, Exact
from ...core.limits import check_limit
from ...geometry.points.observations import Observations, Polar, Vector
from ...geometry.regions.region import K, Region, Regions, terms_of
from ...geometry.regions.shapes import Disc, Rectangle
from ...geometry.spaces.angles import Span
from ...kernels.butterworth import Butterworth
from ...kernels.kernel import Kernel
from ...kernels.model import Fitted, Smoothing, model_of
from ...kernels.powerlaw import PowerLaw
from ...kernels.vmf import VonMisesFisher
from ..special.legendre import Expr, antiderivative, normalizer_squared, to_sympy, value

_MAX_TERMS = 5_000


def _butterworth(kernel: Kernel, h: Expr, l: int) -> Expr:
    return 1 / (1 + (h * sympy.sqrt(l * (l + kernel.dimension - 1))) ** kernel.order)


def _vmf(kernel: Kernel, h: Expr, l: int) -> Expr:
    order = sympy.Rational(kernel.dimension - 1, 2)
    return sympy.besseli(order + l, h**-2) / sympy.besseli(order, h**-2)


def _power_law(_kernel: Kernel, h: Expr, l: int) -> Expr:
    return sympy.exp(-h * l)


MULTIPLIERS = {Butterworth: _butterworth, VonMisesFisher: _vmf, PowerLaw: _power_law}


def _multipliers(smoothing: Smoothing, points: Observations) -> list[Expr]:
    formula = smoothing.kernel.formula_in(MULTIPLIERS, "a closed form")
    if smoothing.exact_bandwidth is None:
        h = to_sympy(points.exact_effective_size()) ** to_sympy(smoothing.bandwidth_exponent)
    else:
        h = to_sympy(smoothing.exact_bandwidth)
    values = [formula(smoothing.kernel, h, l) for l in range(1, smoothing.common_degree("a closed form") + 1)]
    return [sympy.S.One, *(to_sympy(1 - smoothing.background) * each for each in values)]


def _place(location: Polar | Vector) -> tuple[Expr, Expr, Expr]:
    """cos(theta), sin(theta) and phi."""
    if isinstance(location, Polar):
        return (sympy.cos(to_sympy(location.theta)), sympy.sin(to_sympy(location.theta)), to_sympy(location.phi))
    x, y, z = map(to_sympy, location)
    length = sympy.sqrt(x**2 + y**2 + z**2)
    return z / length, sympy.sqrt(x**2 + y**2) / length, sympy.atan2(y, x) if x or y else sympy.S.Zero


def _across(span: Span, angle: Expr, m: int) -> Expr:
    """The integral of cos(m (x - angle)) over a span, doubled for m > 0 to count -m too."""
    first = to_sympy(span.start) - angle
    second = to_sympy(span.end) - angle
    return 2 * (sympy.sin(m * second) - sympy.sin(m * first)) / m if m else second - first


def _down_to(l: int, m: int, theta: Exact) -> Expr:
    """An antiderivative of P_l^m at cos(theta)."""
    angle = to_sympy(theta)
    return antiderivative(l, m, sympy.cos(angle), sympy.sin(angle), to_sympy(HALF_PI - theta))


def _degree_term(shape: Span | Rectangle | Disc, location: Any, l: int) -> Expr:
    """The integral over a shape of degree l of a unit mass at `location`."""
    if isinstance(shape, Span):
        return _across(shape, to_sympy(location), l) / (2 * sympy.pi)
    cos, sin, phi = _place(location)
    if isinstance(shape, Disc):
        centre_cos, centre_sin, centre_phi = _place(shape.centre)
        at_centre = value(l, 0, cos * centre_cos + sin * centre_sin * sympy.cos(phi - centre_phi), sympy.S.One)
        return (2 * l + 1) * at_centre * (_down_to(l, 0, Exact()) - _down_to(l, 0, shape.radius)) / 2
    return sympy.Add(
        *(
            normalizer_squared(l, m)
            * value(l, m, cos, sin)
            * _across(shape.phi, phi, m)
            * (_down_to(l, m, shape.theta.start) - _down_to(l, m, shape.theta.end))
            for m in range(l + 1)
        )
    )


def probability(kde: Fitted, region: Regions[K]) -> Expr:
    """`kde.probability` of an arc, a box or a cap as a closed form, for a few points at low degree.

    >>> import exactkde as ek
    >>> kde = ek.fit(ek.CirclePoints(degrees=[0]), bandwidth=1, r=8, degree=1)
    >>> probability(kde, ek.Arc(degrees=(0, 90)))
    1/(2*pi) + 1/4
    """
    points = model_of(kde).data
    smoothing = model_of(kde).smoothing
    terms = len(points) * (smoothing.common_degree("a closed form") + 1) ** smoothing.dimension
    check_limit(
        "the number of terms in the closed form", terms, _MAX_TERMS, "use fewer points, a lower degree or digits="
    )
    multipliers = _multipliers(smoothing, points)
    weights = [to_sympy(points.space.ends * weight / points.weight_sums[0]) for weight in points.exact_weights()]

    def one(region: Region) -> Expr:
        constant, sign, shapes = terms_of(region)
        if not all(isinstance(shape, Span | Rectangle | Disc) for shape in shapes):
            raise InputError("a polygon has no closed form: use the fast arithmetic, a Box or a Cap")
        return constant + sign * sympy.Add(
            *(
                weight * g * _degree_term(shape, location, l)
                for shape in shapes
                for weight, location in zip(weights, points.exact_locations(), strict=True)
                for l, g in enumerate(multipliers)
            )
        )

    return model_of(kde).for_each(region, lambda regions: list(map(one, regions)))
