"""What the two spaces share: sharded sums over the points, and coefficients kept between calls."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from ..core.enclosure import Certified
from ..core.errors import InputError
from ..core.limits import check_memory
from ..core.plan import plan
from ..core.types import Array, Ball, Rational
from ..geometry.observations import SPACES, Observations
from ..geometry.outlines import Outline
from ..geometry.region import Terms
from ..kernels.model import Smoothing
from . import products, workers
from .balls import refine, to_ball, working_precision
from .symbol import JOB, MULTIPLIERS

_SHARD_POINTS = 2048

WaveMaker = Callable[[list[Any], list[Ball], int], list[tuple[products.Wave, products.Wave]]]
"""From exact locations, weights of at most 1 and the bits: the pairs of waves to multiply."""


class Sums(NamedTuple):
    """Integer matrices whose entries, times `unit`, are within ``error * unit`` of the weighted means."""

    blocks: list[Array]
    error: int
    unit: Rational


def _shard_sums(make_waves: WaveMaker, shard: Observations, scale: Rational, bits: int) -> list[Array]:
    with working_precision(bits + 32):
        weights = [to_ball(weight / scale) for weight in shard.exact_weights()]
        pairs = make_waves(shard.exact_locations(), weights, bits)
    return [products.product(left, right, bits) for left, right in pairs]


def weighted_sums(make_waves: WaveMaker, points: Observations, length: int, bits: int, executor: Any) -> Sums:
    """The products of the waves, none longer than `length`, averaged over the points."""
    count = len(points)
    scale = 2 * mpq(points.largest_weight)  # above every exact weight, of which that float is a rounding
    total = points.weight_sums[0] / scale
    bits = products.fixed_point_bits(bits + int(count / total).bit_length())
    size = _SHARD_POINTS if executor is None else min(count // (2 * workers.worker_count(executor)) + 1, _SHARD_POINTS)
    tasks = (partial(_shard_sums, make_waves, shard, scale, bits) for shard in points.blocks(size))
    blocks: list[Array] = []
    for shard in workers.run(tasks, -(-count // size), "Certified moments", executor):
        blocks = [old + new for old, new in zip(blocks, shard, strict=True)] if blocks else shard
    error = count * products.error_per_point(length, bits) + 1  # the shift below loses less than a unit
    return Sums([block >> bits for block in blocks], error, 1 / (total * (1 << bits)))


class CertifiedSeries(ABC):
    """A fit's coefficients as balls. They are computed once, and again only for a higher precision."""

    def __init__(self, points: Observations, smoothing: Smoothing) -> None:
        self.points, self.smoothing, self.degree = points, smoothing, smoothing.common_degree(JOB)
        smoothing.kernel.formula_in(MULTIPLIERS, JOB)  # refuse before any work
        self._lock = threading.Lock()
        self._bits, self._coefficients = 0, None

    @abstractmethod
    def _compute_coefficients(self, bits: int, executor: Any) -> Any: ...

    @abstractmethod
    def _density(self, coefficients: Any, location: Any) -> Ball: ...

    @abstractmethod
    def _integral(self, coefficients: Any, shape: Any) -> Ball: ...

    def _refine(self, evaluate: Callable[[Any], Ball], digits: int, executor: Any) -> Certified:
        def compute(bits: int) -> Ball:
            with self._lock:
                if bits > self._bits:
                    # Measured: balls and integers in Python lists, and the limb products beside them.
                    size = (self.degree + 1) ** self.smoothing.dimension * (500 + 2 * min(bits, 4 * digits + 200))
                    check_memory(f"certifying {digits} digits at degree {self.degree:,}", size, "lower either")
                    self._coefficients, self._bits = self._compute_coefficients(bits, executor), bits
                coefficients = self._coefficients
            with working_precision(bits):
                return evaluate(coefficients)

        return refine(compute, digits, self._first_bits(digits))

    def _first_bits(self, digits: int) -> int:
        return plan(self.degree, digits, space=SPACES[self.smoothing.dimension]).bits

    def density(self, location: Any, digits: int, executor: Any = None) -> Certified:
        """The density at an exact location."""
        return self._refine(partial(self._density, location=location), digits, executor)

    def probability(self, region: Terms, digits: int, executor: Any = None) -> Certified:
        """The probability of a region."""
        constant, sign, shapes = region
        if any(isinstance(shape, Outline) for shape in shapes):
            raise InputError(
                "a polygon's probability comes from a quadrature in float64 (error below 1e-11) and cannot be "
                "certified: drop digits or rtol, or use a Box or a Cap"
            )
        if not shapes:
            return refine(lambda _: arb(constant), digits, self._first_bits(digits))
        return self._refine(
            lambda coefficients: constant + sign * sum(self._integral(coefficients, shape) for shape in shapes),
            digits,
            executor,
        )
