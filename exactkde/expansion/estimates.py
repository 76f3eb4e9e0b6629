"""A fit's probabilities and densities by the printed formulas."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..core.column import shaped
from ..core.limits import check_limit
from ..core.types import Numbers
from ..geometry.points.observations import Observations
from ..geometry.points.points import Points
from ..geometry.regions.region import K, Region, Regions, Terms, terms_of
from ..geometry.regions.shapes import Disc, Rectangle
from ..geometry.spaces.angles import Span
from ..geometry.spaces.space import SPACES
from ..kernels.model import Fitted, Model, model_of
from . import symbol
from .precision import Context, Real, Sum, WorkingDigits, evaluate
from .series import circle, sphere
from .sums import boundaries
from .sums import kernel_sum as uncut

_MAX_DEGREE = {1: 1_000_000, 2: 400}
_FORMULAS: dict[type, Callable[..., Sum]] = {Span: circle.arc, Rectangle: sphere.box, Disc: sphere.cap}


def _model(kde: Fitted) -> Model:
    model = model_of(kde)
    limit = _MAX_DEGREE[model.smoothing.dimension]
    check_limit("the degree for the printed sums", model.smoothing.degree or 0, limit, "use the certified arithmetic")
    return model


def _series(ctx: Context, model: Model) -> tuple[Observations, list[Real], list[Real]]:
    """What the formulas for a series take: the points, their weights and the multipliers."""
    return model.data, symbol.weights(ctx, model.data), symbol.multipliers(ctx, model.smoothing, model.data)


def _evaluate(model: Model, formula: Callable[[Context], Sum], digits: int, working_digits: WorkingDigits) -> Real:
    return evaluate(
        lambda ctx: formula(ctx).times(model.space.ends),
        model.smoothing.degree or 0,
        digits,
        working_digits,
        space=SPACES[model.smoothing.dimension],
    )


def probability(kde: Fitted, region: Regions[K], *, digits: int = 50, working_digits: WorkingDigits = None) -> Real:
    """`kde.probability` by the paper's arc formula or box theorem; for a cap, by Funk-Hecke.

    A polygon, and any region under an uncut fit, takes a quadrature along its boundary, a point at a time.

    >>> import exactkde as ek, mpmath
    >>> kde = ek.fit(ek.CirclePoints(degrees=[359, 1, "10.5", 180, "275.25", 30, 30]), s="0.05")
    >>> mpmath.nstr(probability(kde, ek.Arc(radians=("-0.5", "0.25"))), 20)
    '0.3851432365851593647'
    """
    model = _model(kde)

    def formula(terms: Terms, ctx: Context) -> Sum:
        if model.smoothing.degree is None and terms.shapes:
            return uncut.probability(ctx, model, terms)
        parts = (
            _FORMULAS.get(type(shape), boundaries.polygon)(ctx, *_series(ctx, model), shape) for shape in terms.shapes
        )
        return sum((part.times(terms.sign) for part in parts), Sum.of(ctx, [ctx.mpf(terms.constant)]))

    def one(region: Region) -> Real:
        return _evaluate(model, partial(formula, terms_of(region)), digits, working_digits)

    return model.for_each(region, lambda regions: list(map(one, regions)))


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
    model = _model(kde)
    where, shape = model.places(points, coordinates)
    density: Callable[..., Sum] = circle.density if model.smoothing.dimension == 1 else sphere.density

    def formula(location: Any, ctx: Context) -> Sum:
        if model.smoothing.degree is None:
            return uncut.density(ctx, model, location)
        return density(ctx, *_series(ctx, model), location)

    return shaped(
        [_evaluate(model, partial(formula, each), digits, working_digits) for each in where.exact_locations()], shape
    )
