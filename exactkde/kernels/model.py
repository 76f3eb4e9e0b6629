"""A fit as a formula: its data, and a kernel with every choice made. Each arithmetic starts from this."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.errors import InputError, shown
from ..core.exact import Exact
from ..core.types import Floats, Rational
from ..geometry.points.observations import Observations
from ..geometry.points.places import places
from ..geometry.points.points import Points, observations_of, points_at
from ..geometry.regions.halves import check_one_sided
from ..geometry.regions.region import Region, check_region, for_each
from ..geometry.spaces.angles import Angles
from ..geometry.spaces.space import Space
from .kernel import Kernel


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel and its bandwidth.

    A series has `multipliers`, which times the moments are its coefficients. An uncut fit has none. If each
    point has a bandwidth of its `own`, then `bandwidth` is their floor, and `multipliers` are the floor's.
    """

    kernel: Kernel
    s: Rational | None
    exact_bandwidth: Exact | None  # None when h is the paper's n ** (-1 / (2 s + d))
    bandwidth: float
    background: Rational
    multipliers: Floats | None = field(repr=False)
    own: Angles | None = field(default=None, repr=False)
    neighbors: int | None = None

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""
        return self.kernel.dimension

    @property
    def degree(self) -> int | None:
        """The last degree of the series, if there is one."""
        return None if self.multipliers is None else len(self.multipliers) - 1

    def bandwidths(self, count: int) -> Floats:
        """h for each of `count` rows of the data."""
        return np.full(count, self.bandwidth) if self.own is None else self.own.floats()

    def common_degree(self, job: str) -> int:
        """The last degree, for a job that needs one series with one bandwidth."""
        if self.degree is None or self.own is not None:
            raise InputError(f"{job} needs a finite series with one bandwidth: fit with one bandwidth and degree=N")
        return self.degree

    @property
    def bandwidth_exponent(self) -> Rational:
        """The power of n in the paper's h."""
        assert self.s is not None
        return -1 / (2 * self.s + self.dimension)


@dataclass(frozen=True, eq=False)
class Model:
    """A smoothing of `count` points, which a fit from chunks has not `kept`.

    The density of axes is that of all their ends, doubled so that half the space holds 1.
    """

    smoothing: Smoothing
    count: int
    kept: Points | None
    space: Space

    @property
    def points(self) -> Points:
        """The points, for a job that cannot do without them."""
        if self.kept is None:
            raise InputError(
                "this fit was made from chunks and did not keep its points, which frequency, interval, logpdf, "
                "uncut kernels and digits= need, as does an rtol beyond float64: fit points held in memory"
            )
        return self.kept

    @cached_property
    def data(self) -> Observations:
        """Their record, with a row for each end."""
        return observations_of(self.points).both_ends()

    def checked(self, region: object) -> Region:
        """`region`, if it can be put to this fit."""
        checked = check_region(region, self.space.dimension, self.space.scale)
        if self.space.axial:
            check_one_sided(checked)
        return checked

    def for_each(self, regions: object, compute: Callable[[list[Region]], object]) -> Any:
        """Apply a function of a list of `checked` regions to one region, a list or a dict, and answer in kind."""
        return for_each(regions, self.smoothing.dimension, lambda listed: compute(list(map(self.checked, listed))))

    def places(self, points: Points | None, coordinates: dict[str, Any]) -> tuple[Observations, tuple[int, ...]]:
        """Where a density is asked for, and the shape that the answer should have."""
        return places(self.space, points, coordinates)

    def points_at(self, locations: Floats) -> Points:
        """Computed places, as points of the data's kind."""
        return points_at(locations, self.space)


class Fitted:
    """A fit, as the layers below the estimator know it."""

    _model: Model


def model_of(kde: Fitted) -> Model:
    """The record behind a fit."""
    if not isinstance(kde, Fitted):
        raise InputError(f"{shown(kde)} is not a fit: make one with exactkde.fit")
    return kde._model  # noqa: SLF001
