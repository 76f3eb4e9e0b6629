"""A fit as a formula: its data, and a kernel with every choice made. Each arithmetic starts from this."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..core.errors import InputError, shown
from ..core.exact import Exact
from ..core.types import Floats, Rational
from ..geometry.observations import Observations
from ..geometry.points import Points, observations_of
from ..geometry.scales import Scale
from .kernel import Kernel


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel and its bandwidth. The estimate's coefficients are `multipliers` times the moments."""

    kernel: Kernel
    s: Rational | None
    exact_bandwidth: Exact | None  # None when h is the paper's n ** (-1 / (2 s + d))
    bandwidth: float
    background: Rational
    multipliers: Floats = field(repr=False)

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""
        return self.kernel.dimension

    @property
    def degree(self) -> int:
        """The last degree of the series."""
        return len(self.multipliers) - 1

    @property
    def bandwidth_exponent(self) -> Rational:
        """The power of n in the paper's h."""
        assert self.s is not None
        return -1 / (2 * self.s + self.dimension)


@dataclass(frozen=True, eq=False)
class Model:
    """A smoothing of `count` points, which a fit from chunks has not `kept`."""

    smoothing: Smoothing
    count: int
    kept: Points | None

    @property
    def points(self) -> Points:
        """The points, for a job that cannot do without them."""
        if self.kept is None:
            raise InputError(
                "this fit was made from chunks and did not keep its points, which frequency, interval, logpdf "
                "and digits= need, as does an rtol beyond float64: fit points held in memory instead"
            )
        return self.kept

    @property
    def data(self) -> Observations:
        """Their record."""
        return observations_of(self.points)

    @property
    def scale(self) -> Scale:
        """What a place on the circle means."""
        return Scale() if self.kept is None else self.data.scale


class Fitted:
    """A fit, as the layers below the estimator know it."""

    _model: Model


def model_of(kde: Fitted) -> Model:
    """The record behind a fit."""
    if not isinstance(kde, Fitted):
        raise InputError(f"{shown(kde)} is not a fit: make one with exactkde.fit")
    return kde._model  # noqa: SLF001
