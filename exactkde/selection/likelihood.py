"""Held-out log-densities, for choosing a bandwidth."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats
from ..densities.series import FAINT
from ..fast.series.moments import Harmonics, moments
from ..fast.sums.direct import log_sums
from ..geometry.points.observations import TOTAL_AREA
from ..kernels.kernel import closed_form
from ..kernels.recipe import Recipe


class HeldOut:
    """Log-densities at `targets` of the estimate from `sources`, for any h.

    Without `targets`, each source is scored by the estimate from all the others.
    """

    def __init__(self, recipe: Recipe, sources: Floats, weights: Floats, targets: Floats | None = None) -> None:
        self._recipe, self._sources, self._weights = recipe, sources, weights / weights.sum()
        self._kernel = closed_form(recipe.kernel_on(sources.shape[1]), "a likelihood")
        self._targets, self._leave_out = (sources, True) if targets is None else (targets, False)
        self._moments: Harmonics | None = None

    def __call__(self, h: float) -> Floats:
        kernel, background = self._kernel, float(self._recipe.background)
        degree, count = kernel.last_degree(h), len(self._targets)
        own = self._weights if self._leave_out else np.zeros(count)
        peak, rest = math.exp(kernel.log_profile(np.zeros(()), h)), np.maximum(1 - own, 1e-300)
        values = np.zeros(count)
        # In pairs of points, about what the transforms cost.
        if len(self._sources) * count > 40 * degree**kernel.dimension + 1e5:
            if self._moments is None or self._moments.degree < degree:
                self._moments = moments(self._sources, self._weights, degree)
            series = self._moments.filtered(self._recipe.multipliers(kernel.dimension, h, degree))
            uniform = background / TOTAL_AREA[kernel.dimension]
            values = (series.at(self._targets) - uniform - (1 - background) * own * peak) / rest + uniform
        faint = np.flatnonzero(values * rest < FAINT * peak)  # where the series' absolute error would show
        values[faint] = 1
        results = np.log(values)
        skipped = faint if self._leave_out else None
        results[faint] = log_sums(kernel, h, background, self._sources, self._weights, self._targets[faint], skipped)
        return results
