"""A density on the circle as c_0 to c_N, where f is the sum of c_l exp(i l theta) over -N..N."""

from __future__ import annotations

import math
from collections.abc import Sequence

import ducc0
import numpy as np

from ...core.threads import thread_count
from ...core.types import Complexes, Floats
from ...geometry.spaces.angles import Span
from ..waves import arc_integrals, blocks, waves

_EPSILON = 1e-14  # below the 2e-13 in its docstring, but above what ducc0.nufft.bestEpsilon reports
_DIRECT_POINTS = 8  # up to here a plain sum is faster than a transform
_BLOCK_VALUES = 2**16


class CircleSeries:
    """A real trigonometric polynomial."""

    def __init__(self, coefficients: Complexes, degree: int) -> None:
        self.coefficients = coefficients
        self.degree = degree

    @classmethod
    def of_masses(cls, locations: Floats, weights: Floats, degree: int) -> CircleSeries:
        """The series of point masses: the data's moments."""
        if len(weights) <= _DIRECT_POINTS:
            sums = sum(w * waves(-angle, degree + 1)[:, 0] for w, angle in zip(weights, locations, strict=True))
            return cls(np.asarray(sums) / math.tau, degree)
        modes = np.empty(2 * degree + 2, dtype=np.complex128)
        ducc0.nufft.nu2u(
            points=weights.astype(np.complex128),
            coord=locations,
            forward=True,
            epsilon=_EPSILON,
            nthreads=thread_count(),
            out=modes,
            fft_order=True,
        )
        return cls(modes[: degree + 1] / math.tau, degree)

    def filtered(self, multipliers: Floats) -> CircleSeries:
        """The series times one multiplier per degree, cut where they end."""
        return CircleSeries(self.coefficients[: len(multipliers)] * multipliers, len(multipliers) - 1)

    def power(self) -> Floats:
        """Each degree's share of the integral of f squared."""
        power: Floats = 2 * math.tau * np.abs(self.coefficients) ** 2
        power[0] /= 2
        return power

    def _real_sums(self, table: Complexes) -> Floats:
        """Apply a table for l >= 0 to the whole series, whose terms for -l are the conjugates."""
        return np.asarray(2 * (self.coefficients @ table).real - (self.coefficients[0] * table[0]).real)

    def at(self, locations: Floats) -> Floats:
        """Values at rows of one angle."""
        if len(locations) <= _DIRECT_POINTS:
            return np.concatenate([self._real_sums(waves(angle, self.degree + 1)) for angle in locations])
        modes = np.zeros(2 * self.degree + 2, dtype=np.complex128)
        modes[: self.degree + 1] = self.coefficients
        values = ducc0.nufft.u2nu(
            grid=modes, coord=locations, forward=False, epsilon=_EPSILON, nthreads=thread_count(), fft_order=True
        )
        return np.asarray(2 * values.real - self.coefficients[0].real)

    def integrals(self, spans: Sequence[Span]) -> Floats:
        """The integral over each span."""
        centres, half_widths = np.array([span.centre_and_half_width() for span in spans]).T
        count = self.degree + 1
        return np.concatenate(
            [
                self._real_sums(arc_integrals(centres[rows], half_widths[rows], count))
                for rows in blocks(len(spans), _BLOCK_VALUES // count)
            ]
        )

    def on_grid(self, _theta: Floats, first: float, step: float, count: int) -> Floats:
        """Values at `count` angles `step` apart, as one row."""
        return self.at(first + step * np.arange(count)[:, None])[None]

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        """Integrals over the arcs of length `step` centred on the nodes of `on_grid`."""
        window = step * np.sinc(np.arange(self.degree + 1) * step / math.tau)
        return self.filtered(window).on_grid(theta, first, step, count)

    @classmethod
    def of_indicator(cls, span: Span, degree: int) -> CircleSeries:
        """The series of the function that is 1 on a span."""
        centre, half_width = np.array([span.centre_and_half_width()]).T
        return cls(arc_integrals(-centre, half_width, degree + 1)[:, 0] / math.tau, degree)
