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
from ..fast.series.moments import Harmonics, moments_of
from ..geometry.points.observations import Observations
from ..geometry.points.points import CirclePoints, Points, SpherePoints, observations_of
from ..geometry.spaces.angles import Angles
from ..kernels import AUTO, KERNELS, KernelName
from ..kernels.bandwidths import given_bandwidth, own_bandwidths
from ..kernels.kernel import ClosedForm, closed_form
from ..kernels.model import Model, Smoothing
from ..kernels.recipe import NARROWEST, Recipe
from ..kernels.symbol import Symbol
from ..selection.bandwidth import by_likelihood, by_spectrum, one_place
from ..selection.bursts import with_bursts_tied
from ..selection.rounding import Rounding, find_rounding
from ..selection.search import BandwidthSelection, at_least, rounded
from .advice import reviewed, warn_of_ties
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


def _search(
    data: Observations, recipe: Recipe, criterion: str, rounding: Rounding | None
) -> tuple[BandwidthSelection, Harmonics | None]:
    """The search for h, and any moments that it computed for the fit to reuse."""
    lone = one_place(data, criterion)
    if lone is not None:
        return lone, None
    if criterion in ("auto", "lscv") and recipe.neighbors is None and recipe.kernel.is_cut:
        return by_spectrum(data, recipe, criterion, rounding)
    distinct = data if rounding is None else rounding.spread
    if criterion == "lscv":
        return by_spectrum(distinct, recipe, criterion, None)[0], None
    if criterion == "blocked" or recipe.neighbors is not None or not recipe.kernel.is_cut:
        from ..selection.auto import by_trials  # loads Numba

        return by_trials(distinct, recipe, criterion), None
    return by_likelihood(distinct, recipe), None


def _chosen(data: Observations, request: Request) -> tuple[Recipe, BandwidthSelection, Harmonics | None]:
    """What the data choose. On a lattice, a series ends before its spectrum repeats, or the kernel is wide enough."""
    recipe = request.recipe
    rounding = find_rounding(data)
    known = None
    if rounding is not None and request.may_cut and not isinstance(recipe.kernel, ClosedForm):
        recipe = replace(recipe, cap=rounding.last_degree)
    if request.chooses_kernel:
        from ..selection.auto import choose  # loads Numba

        recipe, selection = choose(data, recipe.background, rounding)
    else:
        selection, known = _search(data, recipe, str(request.criterion), rounding)
    if rounding is not None:
        selection = replace(selection, step=rounding.step)
        floor = rounding.narrowest(recipe.kernel_on(data.dimension))
        heavy_tailed = request.may_cut and data.dimension == 1 and not recipe.kernel.is_cut and recipe.neighbors is None
        if heavy_tailed and selection.bandwidth < floor:  # that wide, its tails would flatten everything
            recipe = replace(recipe, cap=rounding.last_degree)
        elif recipe.cap is None and (recipe.degree is None or recipe.degree > rounding.last_degree):
            selection = at_least(selection, floor)
    elif recipe.degree is None:
        selection = at_least(selection, data.space.scale.finest)
    return recipe, rounded(selection) if request.chooses_kernel else selection, known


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
    selection = None
    known = None
    if criterion is not None:
        with stage("Choosing the bandwidth"):
            given = observations_of(points)
            tied = with_bursts_tied(given) if criterion == "auto" else given
            recipe, selection, known = _chosen(data if tied is given else tied.both_ends(), request)
            known = known if tied is given else None
        if chooses_kernel and not selection.step and len(selection.bandwidths) > 1:
            warn_of_ties(data)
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
    return estimate if selection is None or chooses_kernel else reviewed(estimate, selection)
