"""From points to a fit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypedDict, Unpack, overload

from ..core import arguments
from ..core.errors import InputError
from ..core.exact import Exact, to_exact
from ..core.types import Number
from ..fast.series import moments_of
from ..geometry.points import CirclePoints, Points, SpherePoints, observations_of
from ..kernels import KernelName
from ..kernels.model import Model
from ..kernels.recipe import Recipe, bandwidth_in_radians
from ..kernels.symbol import Symbol
from .bandwidth import CRITERIA, select
from .estimate import series_estimate
from .spaces import CircleKDE, SphereKDE, kde_of
from .stream import Chunks, fit_chunks


class Options(TypedDict, total=False):
    """The options of `fit`."""

    s: Number | None
    bandwidth: Number | None
    bandwidth_km: Number | None
    r: int | None
    degree: int | None
    kernel: KernelName | Symbol
    background: Number


def read_options(
    s: Number | None = None,
    bandwidth: Number | None = None,
    bandwidth_km: Number | None = None,
    r: int | None = None,
    degree: int | None = None,
    kernel: KernelName | Symbol = "butterworth",
    background: Number = 0,
) -> tuple[Recipe, Exact | None, str | None]:
    """The recipe, the bandwidth if it was given, and the criterion if it is to be chosen."""
    recipe = Recipe.checked(kernel, s, r, degree, background)
    if isinstance(bandwidth, str) and bandwidth.isalpha() and bandwidth != "pi" and bandwidth_km is None:
        return recipe, None, arguments.choice(bandwidth, "bandwidth", CRITERIA)
    h = bandwidth_in_radians(bandwidth, bandwidth_km)
    return recipe, h, "auto" if h is None and s is None else None


@overload
def fit(
    points: SpherePoints | Iterable[SpherePoints], *, n: int | None = None, **options: Unpack[Options]
) -> SphereKDE: ...
@overload
def fit(
    points: CirclePoints | Iterable[CirclePoints], *, n: int | None = None, **options: Unpack[Options]
) -> CircleKDE: ...
@overload
def fit(
    points: Points | Iterable[Points], *, n: int | None = None, **options: Unpack[Options]
) -> SphereKDE | CircleKDE: ...
def fit(
    points: Points | Iterable[Points],
    *,
    s: Number | None = None,
    bandwidth: Number | None = None,
    bandwidth_km: Number | None = None,
    r: int | None = None,
    degree: int | None = None,
    kernel: KernelName | Symbol = "butterworth",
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
    data, selection, series = observations_of(points), None, None
    if criterion is not None:
        selection, series = select(data, recipe, criterion)
        h = to_exact(selection.bandwidth)
    smoothing = recipe.settle(data.dimension, h, data.effective_size, data.exact_effective_size)
    if series is None or series.degree < smoothing.degree:
        series = moments_of(data, smoothing.degree)
    model = Model(smoothing, len(data), points)
    return kde_of(series_estimate(model, series.filtered(smoothing.multipliers), selection))
