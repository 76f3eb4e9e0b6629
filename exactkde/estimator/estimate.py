"""The record behind a fit. It sends each question to the cheapest arithmetic that holds what was asked."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from ..core import arguments
from ..core.enclosure import Certified
from ..core.errors import InputError, warn
from ..core.plan import FLOAT_DIGITS, Job, plan, tolerance
from ..core.types import Floats, Integers, Number, Workers
from ..densities.axial import Axial
from ..densities.density import Density
from ..densities.series import Series, kernel_sum
from ..fast.series.moments import Harmonics
from ..geometry.points.observations import Observations
from ..geometry.regions.region import Region, Terms, terms_of
from ..kernels.kernel import ClosedForm
from ..kernels.model import Fitted, Model, model_of
from ..selection.search import BandwidthSelection

if TYPE_CHECKING:
    from ..certified.prover import Prover


class Accuracy(NamedTuple):
    """What was asked for: a float within `rtol`, so many proved `digits`, or neither."""

    rtol: Number | None = None
    digits: int | None = None
    executor: Workers | None = None


@dataclass(frozen=True, eq=False)
class Estimate(Model):
    """A model, its `density` in float64, and the search that chose its bandwidth."""

    density: Density
    harmonics: Harmonics | None  # of mass 1, if it is a series
    selection: BandwidthSelection | None
    advised: bool = False  # whether fitting has already warned against its kernel

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimate, tuple(getattr(self, each.name) for each in fields(self))  # without the cached proofs

    @cached_property
    def prover(self) -> Prover:
        """The certified arithmetic, which loads FLINT."""
        from ..certified.prover import AxialProver
        from ..certified.series.circle import CertifiedCircle
        from ..certified.series.sphere import CertifiedSphere

        prover: Prover
        if self.smoothing.degree is None:
            from ..certified.floats.prover import FloatsFirst  # which loads Numba

            prover = FloatsFirst(self.data, self.smoothing)
        else:
            series = CertifiedCircle if self.smoothing.dimension == 1 else CertifiedSphere
            prover = series(self.data, self.smoothing)
        return AxialProver(prover) if self.space.axial else prover

    def densities(self, where: Observations, accuracy: Accuracy) -> Any:
        """The density at each point: floats, or a list of `Certified`."""

        def certify(rows: Integers, job: Job) -> list[Certified]:
            return self.prover.densities(where.take(rows).exact_locations(), job)

        locations = where.locations()
        density = self.density
        values, _ = _route(density.at(locations), density.density_errors, certify, accuracy)
        self.warn_if_cut(locations, np.array(values, dtype=np.float64))
        return values

    def probabilities(self, regions: Sequence[Region], accuracy: Accuracy) -> tuple[Any, list[int]]:
        """The probability of each region (floats, or a list of `Certified`), and the bits that each took."""
        terms = list(map(terms_of, regions))
        values, bits = _route(
            self.density.probabilities(terms, accuracy.executor),
            partial(self.density.probability_errors, terms),
            lambda rows, job: self.prover.probabilities([terms[row] for row in rows], job),
            accuracy,
        )
        self.review(terms, np.array(values, dtype=np.float64))
        return values, bits

    def review(self, terms: Sequence[Terms], values: Floats) -> None:
        """Say why a probability is below zero, or that the end of the series has changed it."""
        kernel = self.smoothing.kernel
        density = self.density
        count = np.count_nonzero(values < 0)
        if count:
            what = "a probability is" if len(values) == 1 else f"{count} of {len(values)} probabilities are"
            cure = "See the warning at the fit" if self.advised else f"To avoid it, use {kernel.cure}"
            warn(
                f"{what} negative (down to {values.min():.3g}) and returned as computed: {kernel.why_negative}. {cure}"
            )
        elif density.cut_shows(
            values,
            lambda: density.probability_errors(terms, values),
            lambda uncut, rows: uncut.probabilities([terms[row] for row in rows]),
        ):
            self._warn_of_cut()

    def warn_if_cut(self, locations: Floats, known: Floats | None = None) -> None:
        """Say if the end of the series has changed the densities at these places, which may be `known`."""
        if self.smoothing.degree is None or not isinstance(self.smoothing.kernel, ClosedForm):
            return
        values = self.density.at(locations) if known is None else known
        errors = partial(self.density.density_errors, values)
        if self.density.cut_shows(values, errors, lambda uncut, rows: uncut.at(locations[rows])):
            self._warn_of_cut()

    def _warn_of_cut(self) -> None:
        if self.selection is not None and 0 < self.selection.step * (self.smoothing.degree or 0) < np.pi:
            return  # what was cut off is the rounding's, not the kernel's
        warn(
            f"the kernel's series is cut at degree {self.smoothing.degree}, which changes the leading digits of the "
            f"smallest values: for the kernel's own tails, use {self.smoothing.kernel.cure}"
        )


def _route(
    values: Floats,
    errors: Callable[[Floats], Floats],
    certify: Callable[[Integers, Job], list[Certified]],
    accuracy: Accuracy,
) -> tuple[Any, list[int]]:
    """The floats, or what replaces them, and the bits that each took."""
    if accuracy.digits is not None:
        plan(0, accuracy.digits, rtol=accuracy.rtol)  # refuses the two together
        proved = certify(np.arange(len(values)), Job(arguments.digit_count(accuracy.digits), values, accuracy.executor))
        return proved, [value.bits for value in proved]
    bits = [53] * len(values)
    if accuracy.rtol is not None:
        relative = tolerance(accuracy.rtol)
        error = errors(values)
        rows = np.flatnonzero(error > relative * (np.abs(values) - error))
        proved = certify(rows, Job(FLOAT_DIGITS, values[rows], accuracy.executor)) if len(rows) else []
        for row, value in zip(rows, proved, strict=True):
            values[row] = float(value)
            bits[row] = value.bits
        lost = [value for value in proved if abs(float(value)) < sys.float_info.min and 0 not in value]
        if lost:
            warn(f"{lost[0]} is below float64's range, so no float holds it within rtol: use digits=")
    return values, bits


def estimate_from(model: Model, harmonics: Harmonics | None, selection: BandwidthSelection | None = None) -> Estimate:
    """The estimate whose density is these harmonics, or without them the sum of its kernels."""
    density: Density = kernel_sum(model) if harmonics is None else Series(model, harmonics)
    density = Axial(density) if model.space.axial else density
    return Estimate(model.smoothing, model.count, model.kept, model.space, density, harmonics, selection)


def harmonics_of(estimate: Estimate) -> Harmonics:
    """A fit's series, for the jobs that are about its coefficients."""
    series = estimate.harmonics
    if series is None:
        raise InputError("an uncut fit has no last degree, and so no coefficients: fit with degree=N for those up to N")
    return type(series)(2 * series.coefficients, series.degree) if estimate.space.axial else series


def estimate_of(kde: Fitted) -> Estimate:
    """The record behind a fit."""
    return cast(Estimate, model_of(kde))
