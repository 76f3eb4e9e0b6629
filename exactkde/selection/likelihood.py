"""Held-out log-densities, for choosing a bandwidth."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats
from ..densities.series import FAINT
from ..fast.series.moments import Harmonics, moments
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import closed_form
from ..kernels.recipe import Recipe


class HeldOut:
    """The log-density at each source of the estimate from all the others, for any h."""

    def __init__(self, recipe: Recipe, sources: Floats, weights: Floats) -> None:
        self._recipe = recipe
        self._sources = sources
        self._weights = weights / weights.sum()
        self._kernel = closed_form(recipe.kernel_on(sources.shape[1]), "a likelihood")
        self._moments: Harmonics | None = None

    def __call__(self, h: float) -> Floats:
        from ..fast.sums.direct import log_sums

        kernel = self._kernel
        background = float(self._recipe.background)
        degree = kernel.last_degree(h)
        count = len(self._sources)
        own = self._weights
        peak = math.exp(kernel.log_profile(np.zeros(()), h))
        rest = np.maximum(1 - own, 1e-300)
        values = np.zeros(count)
        # In pairs of points, about what the transforms cost.
        if len(self._sources) * count > 40 * degree**kernel.dimension + 1e5:
            if self._moments is None or self._moments.degree < degree:
                self._moments = moments(self._sources, self._weights, degree)
            series = self._moments.filtered(self._recipe.multipliers(kernel.dimension, h, degree))
            uniform = background / TOTAL_AREA[kernel.dimension]
            values = (series.at(self._sources) - uniform - (1 - background) * own * peak) / rest + uniform
        faint = np.flatnonzero(values * rest < FAINT * peak)  # where the series' absolute error would show
        values[faint] = 1
        results = np.log(values)
        results[faint] = log_sums(kernel, h, background, self._sources, self._weights, self._sources[faint], faint)
        return results
