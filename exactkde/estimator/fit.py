"""From points to a fit."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, overload

from ..core import arguments
from ..core.errors import InputError
from ..core.exact import Exact, to_exact
from ..core.types import Number
from ..fast.series import moments_of
from ..geometry.points import CirclePoints, Points, SpherePoints
from ..kernels import Recipe, bandwidth_in_radians
from .bandwidth import CRITERIA, select
from .spaces import KDES, CircleKDE, SphereKDE
from .stream import Chunks, fit_chunks


def read_options(
    s: Number = None,
    bandwidth: Number = None,
    bandwidth_km: Number = None,
    r: int | None = None,
    degree: int | None = None,
    kernel: str | Callable[[Any], Any] = "butterworth",
    background: Number = 0,
) -> tuple[Recipe, Exact | None, str | None]:
    """The recipe, the bandwidth if it was given, and the criterion if it is to be chosen."""
    recipe = Recipe.checked(kernel, s, r, degree, background)
    if isinstance(bandwidth, str) and bandwidth.isalpha() and bandwidth != "pi" and bandwidth_km is None:
        return recipe, None, arguments.choice(bandwidth, "bandwidth", CRITERIA)
    h = bandwidth_in_radians(bandwidth, bandwidth_km)
    return recipe, h, "auto" if h is None and s is None else None


@overload
def fit(points: SpherePoints, **options: Any) -> SphereKDE: ...
@overload
def fit(points: CirclePoints, **options: Any) -> CircleKDE: ...
@overload
def fit(points: Points | Iterable[Points], **options: Any) -> SphereKDE | CircleKDE: ...
def fit(  # type: ignore[misc]  # the overloads abbreviate the options
    points: Points | Iterable[Points],
    *,
    s: Number = None,
    bandwidth: Number = None,
    bandwidth_km: Number = None,
    r: int | None = None,
    degree: int | None = None,
    kernel: str | Callable[[Any], Any] = "butterworth",
    background: Number = 0,
    n: int | None = None,
) -> SphereKDE | CircleKDE:
    """Fit a kernel density estimate: the finite series up to `degree`.

    Parameters
    ----------
    points
        `SpherePoints` or `CirclePoints`. An iterable of them is fitted a chunk at a time, and is not kept.
    s
        The paper's smoothness, which sets h, r and the degree by its rule.
    bandwidth, bandwidth_km
        h in radians or kilometres. `bandwidth` may name a criterion instead: "auto", "lscv", "likelihood"
        or "blocked". With neither `s` nor a bandwidth, it is "auto".
    r, degree
        Override the rule.
    kernel
        "butterworth" (the paper's g_r), "vmf" (von Mises-Fisher with kappa = 1 / h**2, never negative), or
        an even function g with g(0) = 1.
    background
        A share of the mass to spread uniformly.
    n
        The number of points in a stream of chunks that can be read only once, if `s` is to set h.

    >>> import exactkde as ek
    >>> ek.fit(ek.datasets.earthquake_week(), s="0.05")
    SphereKDE(n=1707, kernel='butterworth', r=6, bandwidth=0.028896, degree=96)
    """
    recipe, h, criterion = read_options(s, bandwidth, bandwidth_km, r, degree, kernel, background)
    if not isinstance(points, Points):
        return fit_chunks(Chunks(points), recipe, h, criterion, n)
    if n is not None:
        raise InputError("n is only for a stream of chunks: drop it")
    selection = series = None
    if criterion is not None:
        selection, series = select(points, recipe, criterion)
        h = to_exact(selection.bandwidth)
    smoothing = recipe.settle(points._dimension, h, points.effective_size, points._exact_effective_size)
    if series is None or series.degree < smoothing.degree:
        series = moments_of(points, smoothing.degree)
    return KDES[points._dimension](series.filtered(smoothing.multipliers), smoothing, len(points), points, selection)
