"""A fit's probabilities and densities by the printed formulas."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..core.column import shaped
from ..core.errors import InputError
from ..core.limits import check_limit
from ..core.types import Numbers
from ..geometry.angles import Span
from ..geometry.observations import SPACES, Observations
from ..geometry.places import places
from ..geometry.points import Points
from ..geometry.region import K, Region, Regions, for_each, terms_of
from ..geometry.shapes import Disc, Rectangle
from ..kernels.model import Fitted, Smoothing, model_of
from . import circle, sphere, symbol
from .precision import Context, Real, Sum, WorkingDigits, evaluate

_MAX_DEGREE = {1: 1_000_000, 2: 400}
_FORMULAS: dict[type, Callable[..., Sum]] = {Span: circle.arc, Rectangle: sphere.box, Disc: sphere.cap}


def _parts(kde: Fitted) -> tuple[Observations, Smoothing]:
    points, smoothing = model_of(kde).data, model_of(kde).smoothing
    limit = _MAX_DEGREE[smoothing.dimension]
    check_limit(
        "the degree for the printed sums",
        smoothing.common_degree("the expansion"),
        limit,
        "use the certified arithmetic",
    )
    return points, smoothing


def _evaluate(
    points: Observations, smoothing: Smoothing, formula: Callable[..., Sum], digits: int, working_digits: WorkingDigits
) -> Any:
    def with_data(ctx: Context) -> Sum:
        return formula(ctx, points, symbol.weights(ctx, points), symbol.multipliers(ctx, smoothing, points))

    return evaluate(with_data, smoothing.degree or 0, digits, working_digits, space=SPACES[smoothing.dimension])


def probability(kde: Fitted, region: Regions[K], *, digits: int = 50, working_digits: WorkingDigits = None) -> Real:
    """`kde.probability` by the paper's arc formula or box theorem; for a cap, by Funk-Hecke.

    >>> import exactkde as ek, mpmath
    >>> kde = ek.fit(ek.CirclePoints(degrees=[359, 1, "10.5", 180, "275.25", 30, 30]), s="0.05")
    >>> mpmath.nstr(probability(kde, ek.Arc(radians=("-0.5", "0.25"))), 20)
    '0.3851432365851593647'
    """
    points, smoothing = _parts(kde)

    def one(region: Region) -> Any:
        constant, sign, shapes = terms_of(region)
        if any(type(shape) not in _FORMULAS for shape in shapes):
            raise InputError("the paper has no formula for a polygon: use the fast arithmetic, a Box or a Cap")

        def formula(ctx: Context, *data: Any) -> Sum:
            terms = (_FORMULAS[type(shape)](ctx, *data, shape).times(sign) for shape in shapes)
            return sum(terms, Sum.of(ctx, [ctx.mpf(constant)]))

        return _evaluate(points, smoothing, formula, digits, working_digits)

    return for_each(region, smoothing.dimension, lambda regions: list(map(one, regions)))


def pdf(
    kde: Fitted,
    points: Points | None = None,
    *,
    digits: int = 50,
    working_digits: WorkingDigits = None,
    **coordinates: Numbers,
) -> Any:
    """`kde.pdf` by the paper's finite sums, at `points`, `lat=` and `lon=`, `degrees=` or `radians=`.

    >>> import exactkde as ek, mpmath
    >>> kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), kernel="vmf", bandwidth=1)
    >>> mpmath.nstr(pdf(kde, lat=0, lon=0), 10)
    '0.06771391314'
    """
    data, smoothing = _parts(kde)
    where, shape = places(smoothing.dimension, points, coordinates)
    density: Callable[..., Sum] = circle.density if smoothing.dimension == 1 else sphere.density

    def one(location: Any) -> Any:
        return _evaluate(data, smoothing, lambda ctx, *parts: density(ctx, *parts, location), digits, working_digits)

    return shaped(list(map(one, where.exact_locations())), shape)
