"""The ladder of an uncut fit: float64 first, and balls for the values that it leaves too wide."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np
from flint import arb

from ...core.enclosure import Certified
from ...core.exact import HALF_PI
from ...core.plan import FLOAT_BITS, PROVED_FLOAT_DIGITS, Job, digit_bits
from ...core.progress import track
from ...core.threads import thread_map
from ...core.types import Ball
from ...geometry.points.observations import Polar
from ...geometry.regions.boundary import Straight
from ...geometry.regions.region import Terms, intervals
from ...geometry.regions.shapes import Rectangle
from ...geometry.spaces.angles import Span
from ...kernels.powerlaw import PowerLaw
from ...kernels.vmf import VonMisesFisher
from ..balls import enclosure, to_ball, working_precision
from ..boundaries.curves import Curve, Line, curves_of
from ..sums.kernel_sum import CertifiedSum
from ..sums.quadrature import Panel
from ..vectors import unit_vector
from . import profiles
from .patches import BITS, Side, Stroke, Tile, UnsettledError
from .sources import Bounded, Forms, Sources

Q = TypeVar("Q")
# For each kernel and dimension, its forms and the widest h for which their errors are proved.
_KERNELS: dict[tuple[type, int], tuple[Forms, float]] = {
    (PowerLaw, 1): (Forms(profiles.POWER_CIRCLE, profiles.POWER_EXCESS, profiles.POWER_BEYOND), 8),
    (PowerLaw, 2): (Forms(profiles.POWER_SPHERE, profiles.POWER_EXCESS, profiles.POWER_BEYOND), 8),
    (VonMisesFisher, 1): (Forms(profiles.VMF_DENSITY, profiles.VMF_EXCESS, profiles.VMF_BEYOND), 0.99),
    (VonMisesFisher, 2): (Forms(profiles.VMF_DENSITY, profiles.VMF_EXCESS, profiles.VMF_BEYOND), 0.99),
}
_NARROWEST = 1e-7  # as `profiles.FLOOR` assumes
# These only choose. A boundary's terms cancel by about a source's distance over the shape's width, so it takes more
# bits, and a rectangle that is narrower than this many radians is integrated over its area instead.
_CANCELLED_BITS = 12
_SMALL_RECTANGLE = 0.05
_SPARE_BITS = 5


def _enclosed(ball: Ball, digits: int) -> Certified:
    """A radius below a quarter of the last digit, plus rounding's half, is less than one unit in the last digit."""
    if not 4 * 10**digits * ball.rad() < abs(ball.mid()):
        raise UnsettledError
    return enclosure(ball, digits, FLOAT_BITS)


def _strokes(curves: Sequence[Curve], flux: bool, bits: int) -> list[Stroke]:
    return [Stroke(Panel(curve, arb(0.5), arb(0.5)), flux, bits) for curve in curves]


class FloatsFirst(CertifiedSum):
    """Each value is one task, summed in a fixed order, so the enclosure does not hang on the threads."""

    @cached_property
    def _sources(self) -> Sources | None:
        """If the kernels are among those that float64 serves."""
        smoothing = self.smoothing
        forms, widest = _KERNELS.get((type(smoothing.kernel), smoothing.dimension), (None, 0))
        widths = smoothing.bandwidths(len(self.points))
        if forms is None or smoothing.background == 1 or not _NARROWEST < widths.min() <= widths.max() < widest:
            return None
        rows = []
        for shard in track(list(self._shards()), "Rounding the points"):
            with working_precision(BITS):
                try:
                    rows.append(Sources.rows_of(shard.kernels(), to_ball(self.points.weight_sums[0])))
                except UnsettledError:
                    return None
        return Sources(np.concatenate(rows), forms)

    def _ladder(
        self,
        by_floats: Callable[[Sources, Q, float], Certified],
        by_balls: Callable[[list[Q], Job], list[Certified]],
        questions: Sequence[Q],
        job: Job,
    ) -> list[Certified]:
        sources = self._sources if job.digits <= PROVED_FLOAT_DIGITS else None
        if sources is None:
            return by_balls(list(questions), job)

        def attempt(row: int) -> Certified | None:
            scale = float(job.floats[row])
            try:
                return by_floats(sources, questions[row], scale) if scale > profiles.FLOOR else None
            except UnsettledError:
                return None

        found = thread_map("Certifying", attempt, range(len(questions)))
        left = [row for row, value in enumerate(found) if value is None]
        later = iter(by_balls([questions[row] for row in left], job._replace(floats=job.floats[left])) if left else [])
        return [next(later) if value is None else value for value in found]

    def _mix(self, sources: Sources, each: Bounded, uniform: Callable[[], Ball], digits: int) -> Certified:
        """The sources' mean, with the background's share of `uniform`."""
        value, error = sources.total(each)
        if not math.isfinite(value + error):
            raise UnsettledError
        background = self.smoothing.background
        with working_precision(BITS):
            ball = arb(value, error)
            if background:
                ball = to_ball(1 - background) * ball + to_ball(background) * uniform()
            return _enclosed(ball, digits)

    def densities(self, locations: Sequence[Any], job: Job) -> list[Certified]:
        def uniform() -> Ball:
            return 1 / (2 * self.smoothing.dimension * arb.pi())

        def by_floats(sources: Sources, location: Any, _: float) -> Certified:
            with working_precision(BITS):
                y = unit_vector(location)
            return self._mix(sources, sources.densities(y), uniform, job.digits)

        return self._ladder(by_floats, super().densities, locations, job)

    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        bits = digit_bits(job.digits) + _SPARE_BITS
        boundary_bits = min(bits + _CANCELLED_BITS, FLOAT_BITS)

        @cache
        def side(span: Span, is_band: bool) -> Side:
            with working_precision(BITS):
                return Side.of(span, is_band, bits)

        def over_arcs(sources: Sources, region: Terms, allowed: float) -> Bounded:
            with working_precision(BITS):
                arcs = [Line(Straight(Polar(HALF_PI, start), Polar(HALF_PI, end))) for start, end in intervals(region)]
                strokes = _strokes(arcs, False, bits)
            return sources.integrals(sources.forms.density, strokes, bits, allowed)

        def over_area(sources: Sources, region: Terms, allowed: float) -> Bounded:
            constant, _, (shape,) = region
            if constant or not isinstance(shape, Rectangle):
                raise UnsettledError
            tile = Tile(side(shape.theta, True), side(shape.phi, False))
            return sources.integrals(sources.forms.density, [tile], bits, allowed)

        def round_boundary(sources: Sources, region: Terms, allowed: float) -> Bounded:
            constant, sign, (shape,) = region
            with working_precision(BITS):
                curves, area = curves_of(shape)
                if not curves:
                    raise UnsettledError
                strokes = _strokes(curves, True, boundary_bits)
                share = area / (4 * arb.pi())
            return sources.masses(strokes, share, (constant, sign), boundary_bits, allowed)

        def by_floats(sources: Sources, region: Terms, scale: float) -> Certified:
            if not region.shapes:
                raise UnsettledError
            shape = region.shapes[0]
            if isinstance(shape, Span):
                methods = [over_arcs]
            elif isinstance(shape, Rectangle) and not region.constant and _is_small(shape):
                methods = [over_area]
            else:
                methods = [round_boundary, over_area]
            for method in methods:
                with contextlib.suppress(UnsettledError):
                    each = method(sources, region, math.ldexp(scale, -bits))
                    return self._mix(sources, each, partial(self._uniform, region), job.digits)
            raise UnsettledError

        return self._ladder(by_floats, super().probabilities, regions, job)


def _is_small(rectangle: Rectangle) -> bool:
    return max(float(rectangle.theta.width), float(rectangle.phi.width)) < _SMALL_RECTANGLE
