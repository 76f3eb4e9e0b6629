"""Certified densities and arc probabilities on the circle."""

from __future__ import annotations

import math
from functools import partial
from operator import mul
from typing import Any

from flint import acb, arb

from ..core.exact import Exact
from ..core.types import Ball
from ..geometry.angles import Span
from .balls import phase, phases, to_ball, working_precision
from .moments import CertifiedSeries, weighted_sums
from .products import Wave, fixed_parts, unit_wave, weighted_wave
from .symbol import multipliers


def _waves(block: int, angles: list[Exact], weights: list[Ball], bits: int) -> list[tuple[Wave, Wave]]:
    """exp(-i l theta) is exp(-i a block theta) exp(-i b theta), with l = a block + b."""
    turns = [phase(-angle) for angle in angles]
    (cosines,) = fixed_parts(turns, bits, ["real"])
    small = weighted_wave(weights, list(map(mul, turns, weights)), cosines, block, bits)
    return [(unit_wave([phase(angle * -block) for angle in angles], block, bits), small)]


class CertifiedCircle(CertifiedSeries):
    """The coefficients are a_0 to a_N, where f is the real part of the sum of a_l exp(i l theta)."""

    def _compute_coefficients(self, bits: int, executor: Any) -> list[Any]:
        block = math.isqrt(self.degree) + 1
        (table,), error, unit = weighted_sums(partial(_waves, block), self.points, block, bits, executor)
        real = (table[:block, :block] - table[block:, block:]).ravel()
        imag = (table[:block, block:] + table[block:, :block]).ravel()
        with working_precision(bits):
            scale, slack = to_ball(unit) / arb.pi(), arb(0, 2 * error)  # each part adds two entries
            coefficients = [
                acb(slack + x, slack + y) * (scale * multiplier)
                for x, y, multiplier in zip(real, imag, multipliers(self.smoothing, self.points), strict=False)
            ]
            coefficients[0] = acb(1 / (2 * arb.pi()))
        return coefficients

    def _density(self, coefficients: list[Any], location: Exact) -> Ball:
        terms = zip(coefficients, phases(location, self.degree + 1), strict=True)
        return sum((coefficient * turn).real for coefficient, turn in terms)

    def _integral(self, coefficients: list[Any], shape: Span) -> Ball:
        terms = zip(coefficients, arc_integrals(shape, self.degree + 1), strict=True)
        return sum((coefficient * integral).real for coefficient, integral in terms)


def arc_integrals(span: Span, count: int) -> list[Any]:
    """The integrals of exp(i k x) over a span, as exp(i k centre) 2 sin(k half) / k, which does not cancel."""
    half = span.width / 2
    turns, sines = phases(span.start + half, count), phases(half, count)
    return [acb(to_ball(span.width)), *(turns[k] * (2 * sines[k].imag / k) for k in range(1, count))]
