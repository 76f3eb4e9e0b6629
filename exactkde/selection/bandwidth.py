"""From a criterion's name to its search."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.errors import warn
from ..fast.series.moments import Harmonics
from ..kernels.kernel import ClosedForm
from ..kernels.recipe import Recipe
from .criteria import by_likelihood, by_spectrum, narrowest_for
from .sample import Sample
from .search import BandwidthSelection


class Choice(NamedTuple):
    """Options for `fit`, the search that gave the bandwidth, and any moments of the data that the fit can reuse."""

    recipe: Recipe
    selection: BandwidthSelection
    known: Harmonics | None = None


def one_place(sample: Sample, criterion: str) -> BandwidthSelection | None:
    """If there is nothing to search, because the points coincide, what stands in for a search."""
    if sample.masses.max() <= 1 - 1e-9:
        return None
    h = float(f"{sample.data.effective_size ** (-1 / (2 + sample.dimension)):.3g}")
    warn(f"all the points are at one place, so no bandwidth can be chosen: using {h:.3g}, as for s=1")
    return BandwidthSelection(criterion, np.array([h]), np.zeros(1))


def _searched(sample: Sample, recipe: Recipe, criterion: str) -> Choice:
    is_series = recipe.neighbors is None and recipe.kernel.is_cut
    if criterion == "lscv" or (criterion == "auto" and is_series):
        return Choice(recipe, *by_spectrum(sample, recipe, criterion))
    if criterion == "likelihood" and is_series:
        return Choice(recipe, by_likelihood(sample, recipe))
    from .trials import by_trials  # loads Numba

    return Choice(recipe, by_trials(sample, recipe, criterion))


def choose_bandwidth(sample: Sample, recipe: Recipe, criterion: str, may_cut: bool) -> Choice:
    """On a lattice the kernel is wide enough to hide it, or if it `may_cut`, the series ends before it shows."""
    lone = one_place(sample, criterion)
    if lone is not None:
        return Choice(recipe, lone)
    if sample.lattice is None or not may_cut:
        return _searched(sample, recipe, criterion)
    cut = replace(recipe, cap=sample.lattice.last_degree)
    if not isinstance(recipe.kernel, ClosedForm):
        return _searched(sample, cut, criterion)
    if sample.dimension == 2 or recipe.kernel.is_cut or recipe.neighbors is not None:
        return _searched(sample, recipe, criterion)
    choice = _searched(sample, cut, criterion)  # wide enough to hide the lattice, heavy tails may flatten everything
    return choice if choice.selection.bandwidth < narrowest_for(sample, recipe) else Choice(recipe, choice.selection)
