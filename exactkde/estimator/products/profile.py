"""One point's kernel, by the distance from it. That bounds what any point, seen or not, can add to an estimate."""

from __future__ import annotations

import math

import numpy as np

from ...core.types import Floats, Integers
from ...fast.series.moments import moments
from ...geometry.spaces.space import TOTAL_AREA
from ...kernels.kernel import ClosedForm, closed_form
from ...kernels.model import Smoothing

_RINGS = 4000  # of equal width in the logarithm of the angle: under 1% of it


def has_formula(smoothing: Smoothing) -> bool:
    """Whether the kernel is its closed form: uncut, or cut only where its multipliers are below rounding."""
    if smoothing.multipliers is None or smoothing.own is not None:
        return True
    kernel = smoothing.kernel
    return (
        isinstance(kernel, ClosedForm)
        and kernel.multipliers(smoothing.bandwidth, len(smoothing.multipliers))[-1] < 1e-13
    )


def by_formula(smoothing: Smoothing, squares: Floats, height: Floats, shape: Floats) -> Floats:
    """The closed form with its background, at these squared chords, which it may overwrite."""
    kernel = closed_form(smoothing.kernel, "a confidence interval")
    share = float(smoothing.background)
    return (1 - share) * kernel.profile(squares, height, shape) + share / TOTAL_AREA[kernel.dimension]


def profile_at(smoothing: Smoothing, angles: Floats) -> Floats:
    """The kernel at these angles from its centre. Of a bandwidth for each point, it has the least."""
    if smoothing.multipliers is None or has_formula(smoothing):
        sizes = closed_form(smoothing.kernel, "a confidence interval").height_and_shape(smoothing.bandwidth)
        return by_formula(smoothing, 4 * np.sin(angles / 2) ** 2, *sizes)
    pole = np.zeros((1, smoothing.dimension))
    series = moments(pole, np.ones(1), len(smoothing.multipliers) - 1).filtered(smoothing.multipliers)
    return series.at(np.stack([angles, 0 * angles], axis=1)[:, : smoothing.dimension])


def mass_range(smoothing: Smoothing, areas: Floats) -> tuple[Floats, Floats]:
    """The least and the most of one kernel that a set of each area can hold: its lowest part, and its highest."""
    width = min(smoothing.bandwidth, 1)
    edges = np.append(0, np.geomspace(width / 1000, math.pi, _RINGS))
    within = 2 * edges if smoothing.dimension == 1 else 2 * math.tau * np.sin(edges / 2) ** 2
    heights = profile_at(smoothing, (edges[1:] + edges[:-1]) / 2)
    rings = np.diff(within)
    heights /= heights @ rings

    def filled(order: Integers) -> Floats:
        covered = np.append(0, np.cumsum(rings[order]))
        held = np.append(0, np.cumsum((heights * rings)[order]))
        return np.asarray(np.interp(areas, covered, held))

    return filled(np.argsort(heights)), filled(np.argsort(-heights))
