"""Noticing that a bandwidth chosen from the data, or the paper's kernel, serves them badly."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..core.errors import warn
from ..densities.density import Density
from ..geometry.points.counts import MOST
from ..geometry.points.observations import Observations
from ..geometry.spaces.space import TOTAL_AREA
from ..selection.sample import Sample
from ..selection.search import BandwidthSelection
from .estimate import Estimate

_MUCH_NEGATIVE_MASS = -0.05
_MANY_IN_BURSTS = 0.1
_MANY_TIMES_MORE = 5  # h goes like n ** -(1/5) or so, and this changes it by a quarter
_REMEDY = 'use kernel="auto" (--kernel auto), or give a bandwidth'


def _negative_mass(density: Density, dimension: int) -> float:
    """Roughly, from a coarse grid."""
    rows = int(np.clip(2 / density.finest, 16, 256)) if dimension == 2 else 1
    count = 2 * rows if dimension == 2 else 2048
    theta = np.arccos(1 - (2 * np.arange(rows) + 1) / rows)  # equal areas
    return float(np.minimum(density.on_grid(theta, 0, math.tau / count, count), 0).mean() * TOTAL_AREA[dimension])


def _complaint(estimate: Estimate, sample: Sample) -> str | None:
    """What is wrong with a fit that chose its own bandwidth for a kernel with side lobes, if anything is."""
    smoothing = estimate.smoothing
    causes = []
    if smoothing.dimension == 2 and sample.burst_share > _MANY_IN_BURSTS:
        causes.append("its one bandwidth cannot fit bursts of points such as aftershocks")
    mass = _negative_mass(estimate.density, smoothing.dimension) / estimate.space.ends
    if mass < _MUCH_NEGATIVE_MASS:
        causes.append(f"its side lobes have a mass of about {mass:.2f}, so probabilities can be negative")
    return f"the paper's kernel serves these data badly, as {', and '.join(causes)}" if causes else None


def warn_of_counts(data: Observations) -> None:
    """Say if the weights are whole numbers that, as counts, would give a much narrower bandwidth."""
    if data.given_weights is None or data.counts is not None:
        return
    weights = data.given_weights.floats
    if (weights % 1).any() or not np.ptp(weights) or weights.max() >= MOST:
        return
    total = weights.sum() / data.rows_each
    if total >= _MANY_TIMES_MORE * data.effective_size:
        warn(
            f"the weights look like counts, but as weights they make {data.effective_size:,.0f} observations and not "
            f"{total:,.0f}, so the estimate is smoothed more: if they are counts, give counts= (--counts-column)"
        )


def warn_of_ties(sample: Sample) -> None:
    """Say if points that are on no lattice mostly repeat the same places."""
    places = len(sample.places)
    count = int(sample.rows.counts.sum())
    if sample.lattice is None and 1 < places <= count / 2:
        warn(
            f"the {count:,} points lie at only {places:,} places, on no regular lattice, and are smoothed as if "
            'each place were one point: if they were rounded, give kernel="vmf" and a bandwidth of about their step'
        )


def reviewed(estimate: Estimate, selection: BandwidthSelection, sample: Sample) -> Estimate:
    """The estimate, after at most one warning about the bandwidth that it chose."""
    smoothing = estimate.smoothing
    h = selection.bandwidth
    if len(selection.bandwidths) == 1:
        return estimate
    if selection.on_bound and h == selection.bandwidths[-1]:
        warn(f"the bandwidth search ended on its upper bound, {h:.3g}: the data look uniform")
        return estimate
    if selection.on_bound and smoothing.neighbors is None and not selection.step:
        warn(f"the bandwidth search ended on its lower bound, {h:.3g}, as the data are tightly clustered: {_REMEDY}")
        return replace(estimate, advised=True)
    cause = _complaint(estimate, sample) if smoothing.kernel.uses_paper_rule else None
    if cause is None:
        return estimate
    warn(f"{cause}: {_REMEDY}")
    return replace(estimate, advised=True)
