"""The record behind a fit. It sends each question to the cheapest arithmetic that holds what was asked."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np

from ..core import arguments
from ..core.enclosure import Certified
from ..core.errors import warn
from ..core.plan import FLOAT_DIGITS, plan, tolerance
from ..core.progress import collect, track
from ..core.types import Floats, Number, Workers
from ..densities.density import Density
from ..densities.series import Series
from ..fast.series import Harmonics
from ..geometry.observations import Observations
from ..geometry.region import Region, terms_of
from ..kernels.model import Fitted, Model, model_of
from .bandwidth import BandwidthSelection


class Accuracy(NamedTuple):
    """What was asked for: a float within `rtol`, so many proved `digits`, or neither."""

    rtol: Number | None = None
    digits: int | None = None
    executor: Workers | None = None


@dataclass(frozen=True, eq=False)
class Estimate(Model):
    """A model, its `density` in float64, and the search that chose its bandwidth."""

    density: Density
    selection: BandwidthSelection | None

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimate, tuple(getattr(self, each.name) for each in fields(self))  # without the cached proofs

    @cached_property
    def _certified(self) -> Any:
        from ..certified.circle import CertifiedCircle
        from ..certified.sphere import CertifiedSphere

        return (CertifiedCircle if self.smoothing.dimension == 1 else CertifiedSphere)(self.data, self.smoothing)

    def densities(self, where: Observations, accuracy: Accuracy) -> Any:
        """The density at each point: floats, or a list of `Certified`."""

        def certify(row: int, digits: int) -> Any:
            (location,) = where.take(slice(row, row + 1)).exact_locations()
            return self._certified.density(location, digits, accuracy.executor)

        floats = lambda: self.density.at(where.locations())  # noqa: E731
        return _route(len(where), floats, self.density.density_errors, certify, accuracy)[0]

    def probabilities(self, regions: Sequence[Region], accuracy: Accuracy) -> tuple[Any, list[int]]:
        """The probability of each region (floats, or a list of `Certified`), and the bits that each took."""
        terms = list(map(terms_of, regions))
        values, bits = _route(
            len(terms),
            partial(self.density.probabilities, terms),
            partial(self.density.probability_errors, terms),
            lambda row, digits: self._certified.probability(terms[row], digits, accuracy.executor),
            accuracy,
        )
        self.warn_if_negative(np.array(values, dtype=np.float64))
        return values, bits

    def warn_if_negative(self, values: Floats) -> None:
        """Say why a probability is below zero."""
        if not (count := np.count_nonzero(values < 0)):
            return
        what = "a probability is" if len(values) == 1 else f"{count} of {len(values)} probabilities are"
        why = self.smoothing.kernel.why_negative
        warn(f"{what} negative (down to {values.min():.3g}) and returned as computed: {why}")


def _route(
    count: int,
    floats: Callable[[], Floats],
    errors: Callable[[Floats], Floats],
    certify: Callable[[int, int], Certified],
    accuracy: Accuracy,
) -> tuple[Any, list[int]]:
    """The results, and the bits that each took."""
    if accuracy.digits is not None:
        plan(0, accuracy.digits, rtol=accuracy.rtol)  # refuses the two together
        whole = arguments.digit_count(accuracy.digits)
        proved = collect(lambda row: certify(row, whole), range(count), "Certifying")
        return proved, [value.bits for value in proved]
    values, bits = floats(), [53] * count
    if accuracy.rtol is not None:
        relative, error = tolerance(accuracy.rtol), errors(values)
        for row in track(np.flatnonzero(error > relative * (np.abs(values) - error)).tolist(), "Certifying"):
            value = certify(row, FLOAT_DIGITS)
            values[row], bits[row] = float(value), value.bits
            if abs(values[row]) < sys.float_info.min and 0 not in value:
                warn(f"{value} is below float64's range, so no float holds it within rtol: use digits=")
    return values, bits


def series_estimate(model: Model, harmonics: Harmonics, selection: BandwidthSelection | None = None) -> Estimate:
    """The estimate whose density is these harmonics."""
    return Estimate(model.smoothing, model.count, model.kept, Series(model, harmonics), selection)


def estimate_of(kde: Fitted) -> Estimate:
    """The record behind a fit."""
    return cast(Estimate, model_of(kde))
