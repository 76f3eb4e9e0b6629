"""Certified densities and arc probabilities on the circle."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from functools import partial
from operator import mul
from typing import Any

from flint import acb, arb, ctx

from ...core.enclosure import Certified
from ...core.exact import Exact
from ...core.limits import check_memory
from ...core.plan import Job, plan
from ...core.progress import track
from ...core.types import Ball
from ...geometry.points.observations import Observations
from ...geometry.regions.region import Terms
from ...geometry.spaces.angles import Span
from ...kernels.model import Smoothing
from ..balls import phase, phases, refine_all, to_ball, working_precision
from ..integers.products import Wave, fixed_parts, unit_wave, weighted_wave
from ..prover import Prover
from ..symbol import multipliers, series_degree
from .moments import weighted_sums

Widths = dict[tuple[Exact, int, int], list[Ball]]


def _waves(block: int, angles: list[Exact], weights: list[Ball], bits: int) -> list[tuple[Wave, Wave]]:
    """exp(-i l theta) is exp(-i a block theta) exp(-i b theta), with l = a block + b."""
    turns = [phase(-angle) for angle in angles]
    (cosines,) = fixed_parts(turns, bits, ["real"])
    small = weighted_wave(weights, list(map(mul, turns, weights)), cosines, block, bits)
    return [(unit_wave([phase(angle * -block) for angle in angles], block, bits), small)]


class CertifiedCircle(Prover):
    """The coefficients are a_0 to a_N, where f is the real part of the sum of a_l exp(i l theta).

    They are computed once, and again only for a higher precision.
    """

    def __init__(self, points: Observations, smoothing: Smoothing) -> None:
        super().__init__(points, smoothing)
        self.degree = series_degree(smoothing)
        self._lock = threading.Lock()
        self._bits = 0
        self._coefficients: list[Any] = []

    def _compute_coefficients(self, bits: int, executor: Any) -> list[Any]:
        # Measured: balls and integers in Python lists, and the limb products beside them.
        check_memory(
            f"certifying at degree {self.degree:,}", (self.degree + 1) * (500 + 2 * bits), "lower it, or the digits"
        )
        block = math.isqrt(self.degree) + 1
        (table,), error, unit = weighted_sums(partial(_waves, block), self.points, block, bits, executor)
        real = (table[:block, :block] - table[block:, block:]).ravel()
        imag = (table[:block, block:] + table[block:, :block]).ravel()
        with working_precision(bits):
            scale = to_ball(unit) / arb.pi()
            slack = arb(0, 2 * error)  # each part adds two entries
            coefficients = [
                acb(slack + x, slack + y) * (scale * multiplier)
                for x, y, multiplier in zip(real, imag, multipliers(self.smoothing, self.points), strict=False)
            ]
            coefficients[0] = acb(1 / (2 * arb.pi()))
        return coefficients

    def _sums(self, count: int, waves: Callable[[int], Terms], job: Job) -> list[Certified]:
        """For each row, a constant plus or minus the real parts of the coefficients times some lists of balls."""

        def compute(bits: int, rows: list[int]) -> list[Ball]:
            with self._lock:
                if bits > self._bits and any(waves(row).shapes for row in rows):
                    self._coefficients = self._compute_coefficients(bits, job.executor)
                    self._bits = bits
                coefficients = self._coefficients
            results = []
            for row in track(rows, "Certifying"):
                with working_precision(bits):
                    constant, sign, makers = waves(row)
                    terms = (value.real for make in makers for value in map(mul, coefficients, make(self.degree + 1)))
                    results.append(constant + sign * sum(terms, arb(0)))
            return results

        return refine_all(compute, count, job.digits, plan(self.degree, job.digits, space="circle").bits)

    def densities(self, locations: Sequence[Exact], job: Job) -> list[Certified]:
        return self._sums(len(locations), lambda row: Terms(0, 1, (partial(phases, locations[row]),)), job)

    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        waves = [each._replace(shapes=tuple(partial(arc_integrals, span) for span in each.shapes)) for each in regions]
        return self._sums(len(regions), waves.__getitem__, job)


def arc_integrals(span: Span, count: int, known: Widths | None = None) -> list[Any]:
    """The integrals of exp(i k x) over a span, as exp(i k centre) 2 sin(k half) / k, which does not cancel.

    The second factors are kept in `known`, for more spans of that width.
    """
    half = span.width / 2
    known = {} if known is None else known
    key = (half, count, ctx.prec)
    if key not in known:
        sines = phases(half, count)
        known[key] = [to_ball(span.width), *(2 * sines[k].imag / k for k in range(1, count))]
    return list(map(mul, phases(span.start + half, count), known[key]))
