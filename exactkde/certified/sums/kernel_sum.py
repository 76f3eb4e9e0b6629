"""Certified densities and probabilities of an uncut fit, a point at a time.

On the sphere, the two forms of `fast.sums.boundaries` give a kernel's mass in any shape. The whole number that says
whether its centre is inside is the second form for a point mass, which a few bits settle.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from flint import arb

from ...core import workers
from ...core.enclosure import Certified
from ...core.exact import HALF_PI
from ...core.plan import Job, plan
from ...core.types import Ball, Rational
from ...geometry.points.observations import Observations, Polar
from ...geometry.regions.boundary import Straight
from ...geometry.regions.region import Terms, intervals
from ...geometry.spaces.angles import Span
from ...kernels.model import Smoothing
from ..balls import refine_all, to_ball, working_precision
from ..boundaries.curves import Line, curves_of, edgeless
from ..prover import Prover
from ..symbol import JOB, common_bandwidth
from ..vectors import Triple, unit_vector
from .profiles import PROFILES, reciprocal
from .quadrature import Integrator, TooCloseError

_SHARD = 512
_SMALLEST = 1e-280  # of a float that can be trusted for its size


class Shard(NamedTuple):
    """Some points, and what a worker needs to make their kernels."""

    points: Observations
    smoothing: Smoothing
    size: Rational  # the effective size of all the data

    def kernels(self) -> Iterator[tuple[Triple, Any, Ball]]:
        """Each point's unit vector, profile and weight as given, unless that is 0."""
        smoothing = self.smoothing
        weights = self.points.exact_weights()
        make = partial(smoothing.kernel.formula_in(PROFILES, JOB), dimension=smoothing.dimension)
        if smoothing.own is None:
            profiles: Iterable[Any] = itertools.repeat(make(common_bandwidth(smoothing, self.size)))
        else:
            profiles = (make(to_ball(h)) for h in smoothing.own.exact())
        for location, profile, weight in zip(self.points.exact_locations(), profiles, weights, strict=False):
            if weight:
                yield unit_vector(location), profile, to_ball(weight)


def _densities(shard: Shard, locations: Sequence[Any], bits: int) -> list[Ball]:
    kernels = list(shard.kernels())
    totals = []
    for y0, y1, y2 in map(unit_vector, locations):
        total = arb(0)
        for (x0, x1, x2), profile, weight in kernels:
            a = x0 - y0
            b = x1 - y1
            c = x2 - y2
            total += weight * profile.density(a * a + b * b + c * c)
        totals.append(total)
    return totals


def _arc_mass(shard: Shard, region: Terms, scale: float | None, bits: int) -> Ball:
    """A complement is the arcs that it leaves, so that its tails are no difference."""
    edges = [Straight(Polar(HALF_PI, start), Polar(HALF_PI, end)) for start, end in intervals(region)]
    integrator = Integrator(list(map(Line, edges)), False, bits, scale)
    return sum(
        (weight * integrator.integral(x, kernel.density, kernel.width) for x, kernel, weight in shard.kernels()), arb(0)
    )


def _shape_mass(shard: Shard, region: Terms, scale: float | None, bits: int) -> Ball:
    constant, sign, (shape,) = region
    curves, area = curves_of(shape)
    if not curves or not area.is_finite():
        return (constant + sign * edgeless(area)) * to_ball(shard.points.weight_sums[0])
    integrator = Integrator(curves, True, bits, scale)
    turn = 2 * arb.pi()
    share = area / (2 * turn)
    coarse = -8 - math.log2(len(curves))
    total = arb(0)
    for x, kernel, weight in shard.kernels():
        mass = None
        if kernel.beyond is not None:
            with contextlib.suppress(TooCloseError):
                inside = (share + integrator.integral(x, reciprocal, 0, kernel.width, coarse) / turn).unique_fmpz()
                if inside is not None:
                    crossing = integrator.integral(x, kernel.beyond, kernel.width)
                    mass = (constant + sign * inside) - sign * crossing / turn
        if mass is None:
            mass = constant + sign * (share + integrator.integral(x, kernel.excess, kernel.width) / turn)
        total += weight * mass
    return total


def _masses(shard: Shard, jobs: Sequence[tuple[Terms, float | None]], bits: int) -> list[Ball]:
    mass = _arc_mass if shard.smoothing.dimension == 1 else _shape_mass
    return [mass(shard, region, scale, bits) for region, scale in jobs]


def _in_worker(work: Callable[..., list[Ball]], shard: Shard, questions: Any, bits: int, working: int) -> list[Any]:
    """Balls travel between processes as midpoint and radius."""
    with working_precision(working):
        balls = work(shard, questions, bits)
        return [
            tuple(tuple(map(int, part.man_exp())) for part in (b.mid(), b.rad())) if b.is_finite() else None
            for b in balls
        ]


class CertifiedSum(Prover):
    """The shards are the same for any executor, and their sums are added in order, so the enclosure is too."""

    def __init__(self, points: Observations, smoothing: Smoothing) -> None:
        super().__init__(points, smoothing)
        smoothing.kernel.formula_in(PROFILES, JOB)  # refuse before any work

    def _shards(self) -> Iterator[Shard]:
        own = self.smoothing.own
        size = self.points.exact_effective_size()
        for index, block in enumerate(self.points.blocks(_SHARD)):
            rows = slice(index * _SHARD, (index + 1) * _SHARD)
            yield Shard(block, replace(self.smoothing, own=None if own is None else own[rows]), size)

    def _mixed(
        self,
        work: Callable[..., list[Ball]],
        questions: list[Any],
        uniform: Callable[[], list[Ball]],
        bits: int,
        executor: Any,
    ) -> list[Ball]:
        """The weighted means of `work`, with the background's share of `uniform`."""
        # A squared chord's rounding is magnified by up to 1 / h**2 in the exponent.
        working = bits + 40 + 2 * max(math.ceil(-math.log2(self.smoothing.bandwidth)), 0)
        tasks = (partial(_in_worker, work, shard, questions, bits, working) for shard in self._shards())
        totals = [arb(0)] * len(questions)
        background = self.smoothing.background
        shard_count = -(-len(self.points) // _SHARD)
        results = workers.run(tasks, shard_count, "Certifying", executor) if background < 1 else ()
        for parts in results:
            with working_precision(working):
                totals = [
                    total + (arb.nan() if part is None else arb(*part))
                    for total, part in zip(totals, parts, strict=True)
                ]
        with working_precision(working):
            kept = to_ball((1 - background) / self.points.weight_sums[0])
            if not background:
                return [kept * total for total in totals]
            return [kept * total + to_ball(background) * flat for total, flat in zip(totals, uniform(), strict=True)]

    def densities(self, locations: Sequence[Any], job: Job) -> list[Certified]:
        def compute(bits: int, rows: list[int]) -> list[Ball]:
            def uniform() -> list[Ball]:
                return [1 / (2 * self.smoothing.dimension * arb.pi())] * len(rows)

            return self._mixed(_densities, [locations[row] for row in rows], uniform, bits, job.executor)

        return refine_all(compute, len(locations), job.digits, plan(0, job.digits, space="circle").bits)

    def _uniform(self, region: Terms) -> Ball:
        share = arb(0)
        for shape in region.shapes:
            if isinstance(shape, Span):
                share += to_ball(shape.width) / (2 * arb.pi())
            else:
                curves, area = curves_of(shape)
                share += area / (4 * arb.pi()) if curves else edgeless(area)
        return region.constant + region.sign * share

    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        def compute(bits: int, rows: list[int]) -> list[Ball]:
            real = [row for row in rows if regions[row].shapes]
            jobs = [(regions[row], float(job.floats[row]) if job.floats[row] > _SMALLEST else None) for row in real]

            def uniform() -> list[Ball]:
                return [self._uniform(regions[row]) for row in real]

            balls = self._mixed(_masses, jobs, uniform, bits - 18, job.executor) if real else []
            found = dict(zip(real, balls, strict=True))
            return [found.get(row, arb(regions[row].constant)) for row in rows]

        return refine_all(compute, len(regions), job.digits, plan(0, job.digits, space="circle").bits)
