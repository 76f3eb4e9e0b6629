"""From points to a fit."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from dataclasses import replace
from typing import Literal, NamedTuple, TypedDict, Unpack, cast, overload

from ..core import arguments
from ..core.errors import InputError
from ..core.exact import Exact, to_exact
from ..core.progress import stage
from ..core.types import Number, Numbers
from ..densities.series import layered_harmonics
from ..fast.series.moments import moments_of
from ..geometry.points.observations import Observations
from ..geometry.points.points import CirclePoints, Points, SpherePoints, observations_of
from ..geometry.spaces.angles import Angles
from ..kernels import AUTO, KERNELS, KernelName
from ..kernels.bandwidths import given_bandwidth, own_bandwidths
from ..kernels.kernel import closed_form
from ..kernels.model import Model, Smoothing
from ..kernels.recipe import NARROWEST, Recipe
from ..kernels.symbol import Symbol
from ..selection.bandwidth import Choice, choose_bandwidth
from ..selection.sample import Sample, sample_of
from .advice import reviewed, warn_of_counts, warn_of_ties
from .classes import CircleKDE, SphereKDE, kde_of
from .estimate import Estimate, estimate_from
from .stream import fit_chunks, source_of

_CRITERIA = ("auto", "lscv", "likelihood", "blocked")


class FitOptions(TypedDict, total=False):
    """The options of `fit`."""

    s: Number | None
    bandwidth: Numbers | None
    bandwidth_km: Numbers | None
    neighbors: int | None
    r: int | None
    degree: int | Literal["uncut"] | None
    kernel: KernelName | Symbol
    background: Number


class Request(NamedTuple):
    """The checked options: a recipe, and the bandwidth if it was given or its criterion if it is to be chosen."""

    recipe: Recipe
    bandwidth: Exact | Angles | None
    criterion: str | None
    chooses_kernel: bool = False
    may_cut: bool = False  # whether the degree was left open


def read_options(
    s: Number | None = None,
    bandwidth: Numbers | None = None,
    bandwidth_km: Numbers | None = None,
    r: int | None = None,
    degree: Number | None = None,
    kernel: KernelName | Symbol = "butterworth",
    background: Number = 0,
    neighbors: int | None = None,
) -> Request:
    """Check all that does not depend on the data."""
    named = isinstance(bandwidth, str) and bandwidth.isalpha() and bandwidth != "pi" and bandwidth_km is None
    criterion = arguments.choice(bandwidth, "bandwidth", _CRITERIA) if named else None
    if not callable(kernel) and arguments.choice(kernel, "kernel", [AUTO, *KERNELS]) == AUTO:
        given = {"s": s, "bandwidth": None if criterion == "auto" else bandwidth, "bandwidth_km": bandwidth_km}
        given |= {"neighbors": neighbors, "r": r, "degree": None if degree == "uncut" else degree}
        clashing = [name for name, value in given.items() if value is not None]
        if clashing:
            raise InputError(
                f'kernel="auto" makes every choice itself: drop {" and ".join(clashing)}, or name a kernel'
            )
        return Request(Recipe.checked(next(iter(KERNELS)), None, None, None, background), None, "auto", True)
    recipe = Recipe.checked(kernel, s, r, degree, background, neighbors)
    if criterion in ("likelihood", "blocked"):
        closed_form(recipe.kernel, f'bandwidth="{criterion}"')
    if criterion == "lscv" and neighbors is not None:
        raise InputError('bandwidth="lscv" is for one bandwidth: with neighbors, use "blocked" or "likelihood"')
    h = None if named else given_bandwidth(bandwidth, bandwidth_km)
    if isinstance(h, Angles):
        closed_form(recipe.kernel, "a bandwidth for each point")
    unsettled = h is None and s is None and neighbors is None
    return Request(recipe, h, criterion or ("auto" if unsettled else None), may_cut=degree is None)


@overload
def fit(
    points: SpherePoints | Iterable[SpherePoints], *, n: int | None = None, **options: Unpack[FitOptions]
) -> SphereKDE: ...
@overload
def fit(
    points: CirclePoints | Iterable[CirclePoints], *, n: int | None = None, **options: Unpack[FitOptions]
) -> CircleKDE: ...
@overload
def fit(
    points: Points | Iterable[Points] | Iterable[Sized], *, n: int | None = None, **options: Unpack[FitOptions]
) -> SphereKDE | CircleKDE: ...
def fit(
    points: Points | Iterable[Points] | Iterable[Sized],
    *,
    s: Number | None = None,
    bandwidth: Numbers | None = None,
    bandwidth_km: Numbers | None = None,
    neighbors: int | None = None,
    r: int | None = None,
    degree: int | Literal["uncut"] | None = None,
    kernel: KernelName | Symbol = "butterworth",
    background: Number = 0,
    n: int | None = None,
) -> SphereKDE | CircleKDE:
    """Fit a kernel density estimate. With real data, start from ``kernel="auto"``.

    Parameters
    ----------
    points
        `SpherePoints` or `CirclePoints`. An iterable of them, or of data frames, is fitted a chunk at a time, and is
        not kept. The frames' columns are settled once, as by `read`.
    s
        The paper's smoothness, which sets h, r and the degree by its rule.
    bandwidth, bandwidth_km
        h in radians or kilometres: one number, or one for each point. `bandwidth` may name a criterion instead:
        "auto", "lscv", "likelihood" or "blocked". With no `s`, bandwidth or `neighbors`, it is "auto".
    neighbors
        Each point's h is the distance to its neighbour of this rank among the other places, or the bandwidth if
        that is larger.
    r, degree
        Override the rule. ``degree="uncut"`` sums the kernel itself, so that far tails are right. That is the default
        for the power law, for a bandwidth for each point, and for a vMF kernel too narrow for a series.
    kernel
        "auto" (the best that can be chosen from the points in their order, never negative), "butterworth" (the
        paper's g_r), "vmf" (von Mises-Fisher with kappa = 1 / h**2), "powerlaw" (multipliers exp(-h l)), or an even
        function g with g(0) = 1.
    background
        A share of the mass to spread uniformly.
    n
        The number of points in a stream of chunks that can be read only once, if `s` is to set h.

    >>> import exactkde as ek
    >>> ek.fit(ek.datasets.earthquake_week(), s="0.05")
    SphereKDE(n=1707, kernel='butterworth', r=6, bandwidth=0.028896, degree=96)
    >>> ek.fit(ek.datasets.earthquake_week(), kernel="powerlaw", neighbors=2, bandwidth_km=5)
    SphereKDE(n=1707, kernel='powerlaw', neighbors=2, bandwidth=0.00078481, degree='uncut')
    """
    request = read_options(s, bandwidth, bandwidth_km, r, degree, kernel, background, neighbors)
    if not isinstance(points, Points):
        return fit_chunks(source_of(points), *request[:3], n)
    if n is not None:
        raise InputError("n is only for a stream of chunks: drop it")
    return kde_of(_estimate(points, request))


def _chosen(sample: Sample, request: Request) -> Choice:
    if request.chooses_kernel:
        from ..selection.auto import choose_kernel  # loads Numba

        choice = choose_kernel(sample, request.recipe.background)
        warn_of_ties(sample)
    else:
        choice = choose_bandwidth(sample, request.recipe, str(request.criterion), request.may_cut)
    return choice._replace(selection=replace(choice.selection, step=sample.step))


def _smoothing(data: Observations, recipe: Recipe, h: Exact | Angles | None) -> Smoothing:
    own = h if isinstance(h, Angles) else None
    if own is not None or (h is None and recipe.s is None):  # the floor is then the least of the points' own
        own = own_bandwidths(data, NARROWEST if own is None else own, recipe.neighbors)
        h = to_exact(float(own.floats().min()))
    elif recipe.neighbors is not None:
        floor = recipe.bandwidth(data.dimension, cast(Exact | None, h), data.effective_size)
        own = own_bandwidths(data, floor, recipe.neighbors)
    return recipe.settle(data.dimension, cast(Exact | None, h), data.effective_size, data.exact_effective_size, own)


def _estimate(points: Points, request: Request) -> Estimate:
    recipe, h, criterion, chooses_kernel, _ = request
    data = observations_of(points).both_ends()
    sample = None
    selection = None
    known = None
    if h is None and (criterion is not None or recipe.s is not None):  # the number of observations then sets h
        warn_of_counts(data)
    if criterion is not None:
        with stage("Choosing the bandwidth"):
            sample = sample_of(data, pools_bursts=criterion == "auto")
            recipe, selection, known = _chosen(sample, request)
    smoothing = _smoothing(data, recipe, h if selection is None else to_exact(selection.bandwidth))
    model = Model(smoothing, data.size, points, data.space)
    degree = smoothing.degree
    if degree is None or smoothing.multipliers is None:
        harmonics = None
    elif smoothing.own is not None:
        harmonics = layered_harmonics(model, degree)
    else:
        enough = known if known is not None and known.degree >= degree else moments_of(data, degree)
        harmonics = enough.filtered(smoothing.multipliers)
    estimate = estimate_from(model, harmonics, selection)
    if sample is None or selection is None or chooses_kernel:
        return estimate
    return reviewed(estimate, selection, sample)
