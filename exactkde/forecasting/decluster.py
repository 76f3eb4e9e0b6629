"""The map of a catalogue, with the events of a sequence weighed down as far as held-out years confirm."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

import numpy as np

from ..core.errors import ExactKDEWarning, InputError, shown
from ..core.progress import stage
from ..core.types import Floats
from ..estimator.classes import SphereKDE
from ..estimator.fit import FitOptions, fit
from ..geometry.points.points import observations_of
from ..geometry.spaces.angles import KILOMETRE
from ..geometry.spaces.locations import unit_vectors
from ..kernels import AUTO
from .catalogue import Catalogue

_DAYS = 60.0
_REACHES = tuple(2.0**power for power in range(9))  # km: from the error of a good location to a great rupture's length
_STRENGTHS = (0.25, 0.5, 0.75, 1.0)  # at 1, a whole sequence weighs as much as a lone event
_SHIFTS = (np.arange(8)[:, None] * np.array([1, 3, 5, 7]) % 8 + 0.5) / 8  # each axis takes each eighth of a box once
_FOLDS = 5
_SCORED = 800  # events of each fold, at most
_FEWEST = 100  # so that a fold has 20


class Declustering(NamedTuple):
    """An event with c others within about `km` and 60 days weighs (1 + c) ** -`strength`."""

    strength: float
    km: float

    def __str__(self) -> str:
        reach = f"about {self.km:g} km and {_DAYS:g} days"
        return f"an event with c others within {reach} weighs (1 + c)^-{self.strength:g}"


class Map(NamedTuple):
    """A fit, and the `note` that says how its events were weighed."""

    kde: SphereKDE
    note: str


def _crowds(events: Catalogue, days: Floats, km: float) -> Floats:
    """1 + c for each event: those in its box of space and time, averaged over shifted grids, in n log n steps."""
    vectors = unit_vectors(observations_of(events.points).locations()).T
    places = np.vstack([(vectors + 1) / (2 * km * float(KILOMETRE)), (days - days.min()) / (2 * _DAYS)])
    strides = 2 ** np.array([0, 13, 26, 39])  # the Earth is under 2^13 of the smallest boxes across
    total = np.zeros(len(days))
    for shift in _SHIFTS:
        keys = strides @ (places + shift[:, None]).astype(np.int64)
        _, boxes, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        total += sizes[boxes]
    return total / len(_SHIFTS)


def _has_sequences(events: Catalogue, days: Floats) -> bool:
    """Whether neighbours come closer in time than they do with the times shuffled.

    A crowd of 2 or more is one draw, so by chance the sums of the logarithms differ by about the root of either.
    """
    shuffled = np.random.default_rng(0).permutation(days)
    for km in _REACHES[2::2]:
        real = np.log(_crowds(events, days, km)).sum()
        chance = np.log(_crowds(events, shuffled, km)).sum()
        if real - chance > 4 * math.sqrt(real + chance):
            return True
    return False


def _fit(events: Catalogue, smoothing: Mapping[str, Any]) -> SphereKDE:
    chosen: dict[str, Any] = {**smoothing, **events.sizes}
    return cast(SphereKDE, fit(events.points, **chosen))


def _settled(kde: SphereKDE, smoothing: Mapping[str, Any]) -> dict[str, Any]:
    """The options that give the same smoothing with no search."""
    if smoothing.get("kernel") == AUTO:
        names = ("kernel", "bandwidth", "neighbors", "background")
        return {name: getattr(kde, name) for name in names} | {"degree": kde.degree or "uncut"}
    return dict(smoothing) if kde.selection is None else {**smoothing, "bandwidth": kde.bandwidth}


def _measured(events: Catalogue, smoothing: Mapping[str, Any]) -> Mapping[str, Any]:
    """Likewise with no search for neighbours, which are the same under any weights."""
    if smoothing.get("neighbors") is None or events.sizes:
        return smoothing
    return {**smoothing, "neighbors": None, "bandwidth_km": None, "bandwidth": _fit(events, smoothing).bandwidths}


def _best(events: Catalogue, days: Floats, smoothing: Mapping[str, Any]) -> Declustering | None:
    """That with which each fifth of the time is best predicted by the rest, if it beats equal weights."""
    folds = np.minimum((days - days[0]) / np.ptp(days) * _FOLDS, _FOLDS - 1).astype(np.int64)
    trials = []
    for fold in np.unique(folds):
        held = np.flatnonzero(folds == fold)
        scored = held[:: math.ceil(len(held) / _SCORED)]
        if events.weights[folds != fold].any() and events.weights[scored].any():
            rest = events.take(folds != fold)
            trials.append((rest, _measured(rest, smoothing), events.points[scored]))

    @functools.cache
    def crowds(km: float) -> list[Floats]:
        return [_crowds(rest, np.asarray(rest.days), km) for rest, _, _ in trials]

    @functools.cache
    def skill(choice: Declustering) -> float:
        total = 0.0
        for (rest, own, scored), crowd in zip(trials, crowds(choice.km), strict=True):
            kde = _fit(rest.reweighted(crowd**-choice.strength), own)
            densities = np.maximum(kde.pdf(scored), 1e-9)  # a series can be negative, and a thin tail zero
            total += float(scored.weights @ np.log(densities))
        return total

    def neighbours(choice: Declustering) -> list[Declustering]:
        reaches = [Declustering(choice.strength, km) for km in _REACHES if km / choice.km in (0.5, 2)]
        return reaches + [Declustering(each, choice.km) for each in _STRENGTHS if abs(each - choice.strength) == 0.25]

    best = Declustering(0.5, 16.0)  # the middle of both ranges, from which to climb
    while True:
        better = max([best, *neighbours(best)], key=skill)
        if better == best:
            return best if skill(best) > skill(best._replace(strength=0.0)) else None
        best = better


def map_of(events: Catalogue, by_default: bool = True) -> Map:
    """With kernel="auto", unless the options say how to smooth. Only that is declustered unasked, if `by_default`."""
    options = events.options
    asked = options.get("decluster")
    if asked is not None and not isinstance(asked, bool | np.bool_):
        raise InputError(f"decluster is {shown(asked)}: give True, False or None")
    if asked and events.days is None:
        raise InputError(
            "decluster needs the events' times: name their column with origin_time= (--origin-time-column)"
        )
    smoothing = {name: options[name] for name in FitOptions.__annotations__ if options.get(name) is not None}
    if set(smoothing) <= {"background"} and not events.sizes:
        smoothing["kernel"] = AUTO
    plain = _fit(events, smoothing)
    is_wanted = by_default and smoothing.get("kernel") == AUTO if asked is None else asked
    days = events.days
    if not is_wanted or days is None:
        return Map(plain, "not declustered")
    choice = None
    with stage("Declustering"), warnings.catch_warnings(action="ignore", category=ExactKDEWarning):  # as the plain fit
        if len(days) >= _FEWEST and np.ptp(days) and _has_sequences(events, days):
            choice = _best(events, days, _settled(plain, smoothing))
        if choice is None:
            return Map(plain, "not declustered, as held-out years show no gain from it")
        weighed = events.reweighted(_crowds(events, days, choice.km) ** -choice.strength)
        return Map(_fit(weighed, smoothing), f"declustered: {choice}")
