"""How much two densities have in common."""

from __future__ import annotations

import math

import numpy as np

from ..estimate import Estimate

_DRAWS = 2**18
_MOST_NODES = {1: 2**22, 2: 1000}


def _by_draws(first: Estimate, second: Estimate) -> float:
    """Under the mean of the two densities, the smaller over that mean is bounded, and so has little variance."""
    rng = np.random.default_rng(0)
    draws = np.vstack([each.density.survey.sample(_DRAWS, rng) for each in (first, second)])
    f, g = (
        np.maximum(each.density.rough.at(draws), 0) / (1 - each.density.survey.negative_mass)
        for each in (first, second)
    )
    return float(np.mean(2 * np.minimum(f, g) / np.maximum(f + g, 1e-300)))


def overlap(first: Estimate, second: Estimate) -> float:
    """On a grid that resolves both, or by draws from both where none can."""
    dimension = first.smoothing.dimension
    first.space.check_same("the other fit", second.space)
    needed = math.ceil((40 if dimension == 1 else 4) / min(first.density.finest, second.density.finest))
    if needed > _MOST_NODES[dimension]:
        return _by_draws(first, second)
    rows = max(needed, 360) if dimension == 2 else 1
    count = 2 * rows if dimension == 2 else max(needed, 2**14)
    theta = (np.arange(rows) + 0.5) * math.pi / rows
    f, g = (
        np.maximum(each.density.on_grid(theta, 0, math.tau / count, count), 0) * np.sin(theta)[:, None]
        for each in (first, second)
    )
    return min(float(np.minimum(f / f.sum(), g / g.sum()).sum()), 1.0)
