"""How alike two sets of points are."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import arguments
from ..core.errors import InputError
from ..core.types import Number, Seed
from ..geometry.points.points import Points, observations_of
from ..selection.sample import Sample, sample_of
from .estimate import Estimate, estimate_of
from .fit import fit
from .products.interval import Interval
from .products.overlap import overlap
from .products.two_samples import Pool


@dataclass(frozen=True, repr=False)
class Comparison:
    """The `overlap` of two densities, its confidence `interval`, and the `p_value` of "both have one distribution".

    `units` are the numbers of independent observations that were found in the two samples.
    """

    overlap: float
    interval: Interval
    p_value: float
    units: tuple[int, int]

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"Comparison(overlap={self.overlap:.3f}, interval=({low:.3f}, {high:.3f}), p_value={self.p_value:.2g}, "
            f"units={self.units})"
        )


class Group(NamedTuple):
    """A fit, and the independent units of its points."""

    estimate: Estimate
    sample: Sample

    @classmethod
    def of(cls, estimate: Estimate) -> Group:
        """Of a fit that has kept its points."""
        return cls(estimate, sample_of(estimate.data))

    @property
    def units(self) -> int:
        """How many there are that have weight."""
        sample = self.sample
        return int(sample.unit_counts[np.unique(sample.units[sample.rows.indices * sample.rows_each])].sum())


def compare_groups(first: Group, second: Group, level: float, rng: np.random.Generator) -> Comparison:
    """`compare`, with the fits at hand."""
    shared = overlap(first.estimate, second.estimate)
    pool = Pool(first.sample, second.sample, rng)
    p_value = pool.p_value(rng)
    low, high = pool.interval(level, rng)
    high = 1.0 if p_value > 1 - level else max(high, shared)  # an overlap of 1 is what the test could not rule out
    return Comparison(shared, Interval(min(low, shared), high), p_value, (first.units, second.units))


def compare(points_a: Points, points_b: Points, level: Number = 0.95, rng: Seed = None) -> Comparison:
    """The overlap of two samples' densities, with a confidence interval and a test that they are the same.

    The overlap is `kde.overlap` of their fits with ``kernel="auto"``. The interval is for the overlap of the true
    densities, so it allows for the bias of those fits and need not be centred on their overlap. The p-value is from
    1,999 permutations, and is never under 0.0005. Both resample independent units: a burst of rows, or a repeated
    record, counts once. So keep each sample in the order of time. Their coverage and level are measured by simulation.

    Parameters
    ----------
    points_a, points_b
        Both on the circle, or both on the sphere. They may have weights or counts, and may both be axes.
    level
        Of the interval.
    rng
        A seed or a generator, to get the same result again.

    >>> import exactkde as ek
    >>> hours = np.random.default_rng(0).normal([[8], [10]], 2, (2, 300)) % 24
    >>> found = ek.compare(*map(ek.CirclePoints.from_times, hours), rng=0)
    >>> found.interval.low < 0.617 < found.interval.high, found.p_value
    (True, 0.0005)
    """
    confidence = arguments.share(level, "level")
    for name, points in (("points_a", points_a), ("points_b", points_b)):
        if not isinstance(points, Points):
            raise InputError(
                f"{name} is a {type(points).__name__}: give CirclePoints or SpherePoints, such as a fit's .points"
            )
    with warnings.catch_warnings(action="ignore"):  # refuse before fitting; the overlap will warn
        observations_of(points_a).space.check_same("points_b", observations_of(points_b).space)
    first, second = (Group.of(estimate_of(fit(points, kernel="auto"))) for points in (points_a, points_b))
    return compare_groups(first, second, confidence, np.random.default_rng(rng))
