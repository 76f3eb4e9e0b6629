"""Certified densities and probabilities of a series on the sphere.

The points give `wave_means`, and rotations filter those by degree into a double Fourier series. A box, or a whole mesh
of them, is then two matrix products. A cap is the value at its centre under other multipliers, and a polygon a sum
along its boundary.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import mul
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from ...core import workers
from ...core.enclosure import Certified
from ...core.exact import PI, Exact
from ...core.limits import check_memory
from ...core.plan import Job, digit_bits, plan, recurrence_bits
from ...core.progress import track
from ...core.types import Ball, Floats
from ...geometry.points.observations import Observations, Polar, Vector
from ...geometry.regions.polygons.outlines import Outline
from ...geometry.regions.region import Terms
from ...geometry.regions.shapes import Disc, Rectangle
from ...geometry.spaces.angles import Span
from ...kernels.model import Smoothing
from ..balls import ball_phases, bits_below_one, phase, phases, polar_angles, refine_all, to_ball, working_precision
from ..integers import limbs
from ..integers.fixed import Fixed, digits_for
from ..prover import Prover
from ..special import legendre
from ..symbol import multipliers, series_degree
from .circle import Widths, arc_integrals
from .flux import FluxRule, flux_rule, sides_of
from .fourier import Waves, eastward, in_pairs, on_mesh, southward, wave_columns, weights_of
from .gridding import Turns, gridded_values, position_bits
from .means import memory, seconds, wave_means
from .rotations import Problem, filtered
from .window import Window

_THREADS_FROM = 0.5  # seconds of work
_KEPT = 3  # filtered series
_DENSITY = "density"
_POTENTIAL = "potential"
_MOST_NODES = 2**18  # on boundaries, at once


def _cap_means(radius: Exact, degree: int) -> list[Ball]:
    """The mean of each P_l over a cap, which is at most 1."""
    with working_precision(ctx.prec + recurrence_bits(degree) + 2 * bits_below_one(radius)):
        integrals = list(next(legendre.integral_columns(degree, phase(radius), acb(1), to_ball(radius))))
        return [integral / integrals[0] for integral in integrals]


def band_integrals(band: Span, count: int, known: Widths | None = None) -> list[Any]:
    """The integrals of exp(i k theta) sin(theta) over a band, from those of the waves k + 1 and k - 1."""
    with working_precision(ctx.prec + bits_below_one(min(band.end, PI - band.start))):  # they cancel beside a pole
        plain = arc_integrals(band, count + 1, known)
        below = [plain[1].conjugate(), *plain]  # from k = -1
        over_two_i = acb(0, -0.5)
        return [(after - before) * over_two_i for before, after in zip(below, plain[1:], strict=False)]


class CertifiedSphere(Prover):
    """The means are computed once, and again only for a higher precision."""

    def __init__(self, points: Observations, smoothing: Smoothing) -> None:
        super().__init__(points, smoothing)
        self.degree = series_degree(smoothing)
        self._lock = threading.Lock()
        self._means: list[Fixed] = []
        self._filtered: dict[str | Exact, list[Waves]] = {}

    def _series(self, kind: str | Exact, bits: int, executor: Any) -> list[Waves]:
        """The density, its potential, or its mean over a cap of this radius, to at least so many bits."""
        with self._lock:
            if not self._means or self._means[0].count < digits_for(bits):
                check_memory(
                    f"certifying at degree {self.degree:,}",
                    memory(len(self.points), self.degree, bits),
                    "lower it, or the digits",
                )
                self._means = []
                self._filtered = {}
                is_long = min(seconds(len(self.points), self.degree, bits)) > _THREADS_FROM
                with workers.or_threads(executor, is_long) as pool:
                    self._means = wave_means(self.points, self.degree, limbs.BITS * digits_for(bits), pool)
            if kind not in self._filtered:
                self._filtered = dict(list(self._filtered.items())[1 - _KEPT :])
                with workers.or_threads(executor, self.degree > 300) as pool:
                    self._filtered[kind] = self._filter(kind, pool)
            return self._filtered[kind]

    def _filter(self, kind: str | Exact, executor: Any) -> list[Waves]:
        count = self._means[0].count
        degree = self.degree
        with working_precision(limbs.BITS * count + 32):
            factors = [value / arb.pi() for value in multipliers(self.smoothing, self.points)]
            if kind == _POTENTIAL:
                factors = [value / (l * (l + 1)) if l else arb(0) for l, value in enumerate(factors)]
            elif isinstance(kind, Exact):
                factors = list(map(mul, factors, _cap_means(kind, degree)))
            table = Fixed.of_balls(factors, count, 0)
        problems = [Problem(first, offset, degree) for first in (0, 1) for offset in (0, 1) if first + offset <= degree]
        tasks = (
            partial(filtered, each, self._means[each.first][each.waves, : 2 * len(each.degrees)], table)
            for each in problems
        )
        parts = list(workers.run(tasks, len(problems), "Certified coefficients", executor))
        digits = [np.zeros_like(means.digits) for means in self._means]
        error = max(part.error for part in parts)
        for problem, part in zip(problems, parts, strict=True):
            digits[problem.first][:, problem.waves, : part.shape[1]] = part.digits
        # Order m stands for -m too, so it has 2 / (2 pi) where order 0 has half of that.
        digits[0][:, :, :2] = replace(parts[0], digits=digits[0][:, :, :2], scale=-1).rescaled(count, 0).digits
        return [
            Waves(replace(parts[0], digits=each, error=error + 1), part, columns)
            for part, (each, columns) in enumerate(zip(digits, wave_columns(degree), strict=True))
        ]

    def _refine(
        self, compute: Callable[[int, list[int]], list[Ball]], spread: Floats | float, job: Job
    ) -> list[Certified]:
        """Start from the plan's bits, or more if a float is small beside its error: `spread` times a coefficient's."""
        bits = plan(self.degree, job.digits).bits
        sizes = np.maximum(np.abs(job.floats), 1e-17 * np.minimum(spread, 1) + 1e-300)
        smallness = np.max(spread / sizes, initial=1)
        needed = digit_bits(job.digits) + 10 + 4 * (self.degree + 1).bit_length() + math.ceil(math.log2(smallness))
        if digits_for(needed) > digits_for(bits):
            bits = needed
        return refine_all(compute, len(job.floats), job.digits, bits)

    def _values(
        self, functions: Sequence[list[Waves]], angles: Sequence[tuple[Ball, Ball]], accuracy: int, executor: Any
    ) -> list[list[Ball]]:
        """Each function at each colatitude and longitude, to no better than about 2**-accuracy."""
        count = functions[0][0].coefficients.count
        size = self.degree + 1
        bits = limbs.BITS * count
        direct, gridded = seconds(len(angles), self.degree, bits)
        if 40 * direct > gridded:  # the tables are balls here
            window = Window.chosen(self.degree, accuracy + 8, 36)
            with working_precision(position_bits(window) + 32):
                turns = Turns.of_balls(angles, position_bits(window))
            with workers.or_threads(executor, gridded > _THREADS_FROM) as pool:
                return gridded_values(functions, window, turns, pool)
        results: list[list[Ball]] = [[] for _ in functions]
        for start in track(range(0, len(angles), 64), "Certifying"):
            with working_precision(bits + 32):
                down, along = (
                    weights_of((ball_phases(pair[axis], size) for pair in angles[start : start + 64]), count)
                    for axis in (0, 1)
                )
                for series, values in zip(functions, results, strict=True):
                    values += in_pairs(series, down, along)
        return results

    def _at(self, kind: str | Exact, locations: Sequence[Polar | Vector], bits: int, executor: Any) -> list[Ball]:
        series = self._series(kind, bits, executor)
        with working_precision(limbs.BITS * series[0].coefficients.count + 96):
            angles = list(map(polar_angles, locations))
        return self._values([series], angles, bits - 5 * (self.degree + 1).bit_length(), executor)[0]

    def _mesh(self, rows: Iterable[Any], columns: Iterable[Any], bits: int, executor: Any) -> list[Ball]:
        """For weights on the waves in colatitude and in longitude, which are computed as they are read."""
        series = self._series(_DENSITY, bits, executor)
        count = series[0].coefficients.count
        with working_precision(limbs.BITS * count + 32):
            return on_mesh(series, weights_of(rows, count), weights_of(columns, count))

    def _boxes(self, bands: Sequence[Span], sectors: Sequence[Span], bits: int, executor: Any) -> list[Ball]:
        known: Widths = {}
        rows = (band_integrals(band, self.degree + 1, known) for band in bands)
        columns = (arc_integrals(sector, self.degree + 1, known) for sector in sectors)
        return self._mesh(rows, columns, bits, executor)

    def _polygons(self, outlines: Sequence[Outline], bits: int, executor: Any) -> Iterator[Ball]:
        potential = self._series(_POTENTIAL, bits, executor)
        gradient = [southward(potential), eastward(potential)]
        accuracy = max(bits - 8 * (self.degree + 1).bit_length() + 4, 53)  # about what the gradient's errors leave
        working = limbs.BITS * potential[0].coefficients.count + 96
        rules: dict[Hashable, FluxRule] = {}
        waiting = []
        nodes = 0
        for index, outline in enumerate(track(outlines, "Boundaries"), 1):
            with working_precision(working):
                sides, constant = sides_of(outline)
                for key, _, curve in sides:
                    if key not in rules:
                        rules[key] = flux_rule(curve, self.degree, accuracy)
                        nodes += len(rules[key].angles)
            waiting.append((sides, constant))
            if index < len(outlines) and nodes < _MOST_NODES:
                continue
            angles = [pair for rule in rules.values() for pair in rule.angles]
            slopes = zip(*self._values(gradient, angles, accuracy, executor), strict=True) if angles else iter(())
            with working_precision(working):
                fluxes = {key: rule.applied(slopes) for key, rule in rules.items()}
                sums = [sum((sign * fluxes[key] for key, sign, _ in sides), constant) for sides, constant in waiting]
            yield from sums
            rules = {}
            waiting = []
            nodes = 0

    def _integrals(self, shapes: Sequence[Any], bits: int, executor: Any) -> dict[int, Ball]:
        """By the shape's id."""
        outlines = [shape for shape in shapes if isinstance(shape, Outline)]
        results: dict[int, Ball] = {}
        if outlines:
            results.update(zip(map(id, outlines), self._polygons(outlines, bits, executor), strict=True))
        for box in track([shape for shape in shapes if isinstance(shape, Rectangle)], "Boxes"):
            (results[id(box)],) = self._boxes([box.theta], [box.phi], bits, executor)
        discs = [shape for shape in shapes if isinstance(shape, Disc)]
        for radius in track(sorted({disc.radius for disc in discs}), "Caps"):
            alike = [disc for disc in discs if disc.radius == radius]
            means = self._at(radius, [disc.centre for disc in alike], bits, executor)
            with working_precision(bits + 32):
                area = 4 * arb.pi() * phase(radius / 2).imag ** 2
                results |= {id(disc): mean * area for disc, mean in zip(alike, means, strict=True)}
        return results

    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        def compute(bits: int, rows: list[int]) -> list[Ball]:
            wanted = [regions[row] for row in rows]
            integrals = self._integrals([shape for each in wanted for shape in each.shapes], bits, job.executor)
            with working_precision(bits + 32):
                return [
                    constant + sign * sum((integrals[id(each)] for each in shapes), arb(0))
                    for constant, sign, shapes in wanted
                ]

        return self._refine(compute, np.array([sum(map(self._spread, each.shapes)) for each in regions], float), job)

    def densities(self, locations: Sequence[Polar | Vector], job: Job) -> list[Certified]:
        return self._refine(
            lambda bits, rows: self._at(_DENSITY, [locations[row] for row in rows], bits, job.executor),
            (self.degree + 1.0) ** 2,
            job,
        )

    def grid(self, colatitudes: Sequence[Exact], longitudes: Sequence[Exact], job: Job) -> list[Certified]:
        def compute(bits: int, rows: list[int]) -> list[Ball]:
            down, along = ((phases(angle, self.degree + 1) for angle in axis) for axis in (colatitudes, longitudes))
            return list(map(self._mesh(down, along, bits, job.executor).__getitem__, rows))

        return self._refine(compute, (self.degree + 1.0) ** 2, job)

    def cells(self, bands: Sequence[Span], sectors: Sequence[Span], job: Job) -> list[Certified]:
        def compute(bits: int, rows: list[int]) -> list[Ball]:
            return list(map(self._boxes(bands, sectors, bits, job.executor).__getitem__, rows))

        return self._refine(compute, self._spread(Rectangle(bands[len(bands) // 2], sectors[0])), job)

    def _spread(self, shape: Rectangle | Disc | Outline) -> float:
        """A polygon's comes from two derivatives of every coefficient, however small it is."""
        waves = (self.degree + 1.0) ** 2
        if isinstance(shape, Outline):
            return waves**2
        if isinstance(shape, Disc):
            return shape.area * waves
        return min(shape.area * waves, 64)
