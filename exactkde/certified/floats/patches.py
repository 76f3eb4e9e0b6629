"""Pieces of a region, with their nodes and bounds worked out in balls and rounded once. `loops` says what they hold."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from ...core.types import Ball, Floats
from ...geometry.spaces.angles import Span
from ..balls import to_ball, working_precision
from ..boundaries.curves import gauss_balls
from ..sums.quadrature import Panel, ellipse_size, gauss_constant
from ..vectors import Triple
from . import loops

BITS = 128
NODE = 8  # numbers
_SHARP = 2.0**-64  # of its scale: a ball so narrow is within 1.01 u of its float
_UP = 1 + 1e-9  # far more than the roundings that make a rung
# The ellipses tried, from rho = 58 to 2.25. Any choice is proved: these give 4, 6, 8, 14 and 20 nodes at ten digits.
_ELLIPSES = (9, 6, 4, 2, 1)
_SPARE_BITS = 5  # for the integrand's growth on an ellipse


class UnsettledError(Exception):
    """Float64 cannot hold this value, which is left to balls."""


def rounded(balls: Iterable[Ball], scale: float | None = None) -> list[float]:
    """The nearest floats, if the balls are narrow beside `scale`, or without one beside themselves."""
    floats = []
    for ball in balls:
        value = float(ball)
        if not float(ball.rad()) <= _SHARP * (abs(value) if scale is None else scale):
            raise UnsettledError
        floats.append(value)
    return floats


def _above(rows: Iterable[Iterable[Ball]]) -> Floats:
    return np.array([[float(ball.upper()) * _UP for ball in row] for row in rows])


class Rule(NamedTuple):
    """Gauss's rule of this order is off by at most `factor` times the integrand's bound on an ellipse."""

    order: int
    ellipse: int
    factor: Ball


@cache
def rules_for(bits: int) -> tuple[Rule, ...]:
    """Ever finer rules that are good to about so many bits, for ever nearer sources."""
    rules = []
    with working_precision(BITS):
        for ellipse in _ELLIPSES:
            rho = ellipse_size(ellipse)
            order = 2 * math.ceil((bits + _SPARE_BITS) / (4 * math.log2(float(rho))))
            rules.append(Rule(order, ellipse, gauss_constant(rho) / rho ** (2 * order)))
    return tuple(rules)


class Patch(ABC):
    """A piece of a boundary or of an area. Its first rung has no nodes: it bounds the patch itself and its integral."""

    centre: Floats
    rungs: Floats
    flux = False
    few_blocks = 0  # for fewer than this, making a rule's nodes costs more than using those of a finer rule

    @abstractmethod
    def nodes(self, level: int) -> Floats:
        """For the rung after the first by so many."""

    @abstractmethod
    def halves(self) -> Sequence[Patch]:
        """Two that make it up."""


def place(y: Triple) -> tuple[Floats, Floats]:
    """A single place, as a centre and as a node of weight 1."""
    centre = rounded(y, 1)
    return np.array(centre), np.array([[*centre, 0, 0, 0, 1, 1]])


class Stroke(Patch):
    """A panel of a curve, at the working precision. Unless it is a `flux`, the curve is the equator."""

    few_blocks = 256  # a node takes about as long to make as its terms for 16,000 sources

    def __init__(self, panel: Panel, flux: bool, bits: int) -> None:
        self._panel = panel
        self._bits = bits
        self._nodes: dict[int, Floats] = {}
        self._halves: list[Stroke] = []
        self.flux = flux
        self.centre = np.array(rounded(panel.centre, 1))
        length = panel.half_length
        rungs = [(length, arb(0), 2 * length)]
        for rule in rules_for(bits):
            ellipse = panel.ellipse(rule.ellipse)
            rungs.append((ellipse.reach, ellipse.off_squared, ellipse.normal * rule.factor))
        self.rungs = _above(rungs)

    def _node(self, balls: Sequence[Ball]) -> list[float]:
        if self.flux:
            size = math.hypot(*map(float, balls[3:]))
            return [*rounded(balls[:3], 1), *rounded(balls[3:], size), 0, size]
        (weight,) = rounded(balls[5:])
        return [*rounded(balls[:3], 1), 0, 0, 0, weight, abs(weight)]

    def nodes(self, level: int) -> Floats:
        if level not in self._nodes:
            with working_precision(BITS):
                rule = self._panel.rule(rules_for(self._bits)[level].order)
                self._nodes[level] = np.array(list(map(self._node, rule)))
        return self._nodes[level]

    def halves(self) -> Sequence[Patch]:
        if not self._halves:
            with working_precision(BITS):
                self._halves = [Stroke(half, self.flux, self._bits) for half in self._panel.halves]
        return self._halves


class Side:
    """The colatitudes, or the longitudes, within `half` of `middle`. Many tiles share it."""

    def __init__(self, middle: Ball, half: Ball, is_band: bool, bits: int) -> None:
        self._middle = middle
        self._half = half
        self._is_band = is_band
        self._bits = bits
        self._nodes: dict[int, Floats] = {}
        sine, cosine = middle.sin_cos()
        self.sine, self.cosine = rounded([sine, cosine], 1)
        self.half = float(half.upper())
        self.widest = float((abs(sine) + half).min(arb(1)).upper())  # no sine is larger
        self.ellipses = _above(self._ellipse(rule) for rule in rules_for(bits)).T

    @classmethod
    def of(cls, span: Span, is_band: bool, bits: int) -> Side:
        """At the working precision."""
        half = span.width / 2
        return cls(to_ball((span.start + half).within_turn()), to_ball(half), is_band, bits)

    def _ellipse(self, rule: Rule) -> tuple[Ball, Ball, Ball, Ball]:
        """On a unit circle at a complex angle a + i b, the real part is cosh b long, and the imaginary one |sinh b|.

        These bound the real part's distance from the middle, the imaginary part, and |sin| in a band; and the rule's
        factor goes with them.
        """
        rho = ellipse_size(rule.ellipse)
        major = self._half * (rho + 1 / rho) / 2
        sinh, cosh = (self._half * (rho - 1 / rho) / 2).sinh_cosh()
        return major + (cosh - 1), sinh, abs(self._middle.sin()) + major + sinh, rule.factor

    def nodes(self, level: int) -> Floats:
        """The sine, cosine and weight of each. A band's weights hold the area's factor sin(theta)."""
        if level not in self._nodes:
            rows = []
            with working_precision(BITS):
                for x, w in gauss_balls(rules_for(self._bits)[level].order, BITS):
                    sine, cosine = (self._middle + self._half * x).sin_cos()
                    weight = self._half * w * sine if self._is_band else self._half * w
                    rows.append(rounded([sine, cosine], 1) + rounded([weight]))
            self._nodes[level] = np.array(rows)
        return self._nodes[level]

    def halves(self) -> tuple[Side, Side]:
        """Two that make it up."""
        with working_precision(BITS):
            return self._halves

    @cached_property
    def _halves(self) -> tuple[Side, Side]:
        quarter = self._half / 2
        first = Side(self._middle - quarter, quarter, self._is_band, self._bits)
        second = Side(self._middle + quarter, quarter, self._is_band, self._bits)
        return first, second


class Tile(Patch):
    """A band by a sector, whose half-widths are p and q.

    The product rule is off by at most 2 q times the worst error along a meridian, plus 2 p times the worst along a
    parallel, as Gauss's weights are positive. Each takes one angle complex and leaves the other real.
    """

    def __init__(self, band: Side, sector: Side) -> None:
        self._band = band
        self._sector = sector
        self.centre = np.array([band.sine * sector.cosine, band.sine * sector.sine, band.cosine])
        p = band.half
        q = sector.half
        sine = band.widest
        down, down_off, down_sine, factor = band.ellipses
        along, along_off, _, _ = sector.ellipses
        self.rungs = np.empty((len(factor) + 1, 3))
        self.rungs[0] = p + sine * q, 0, 4 * p * q * sine
        self.rungs[1:, loops.REACH] = np.maximum(down + sine * q, p + sine * along)
        self.rungs[1:, loops.OFF_SQUARED] = np.maximum(down_off, sine * along_off) ** 2
        self.rungs[1:, loops.FACTOR] = 2 * p * q * (down_sine + sine) * factor
        self.rungs *= _UP

    def nodes(self, level: int) -> Floats:
        rows = self._band.nodes(level)
        nodes = np.zeros((len(rows) ** 2, NODE))
        loops.tensor(rows, self._sector.nodes(level), nodes)
        return nodes

    def halves(self) -> Sequence[Patch]:
        if self._band.half > self._band.widest * self._sector.half:
            return [Tile(half, self._sector) for half in self._band.halves()]
        return [Tile(self._band, half) for half in self._sector.halves()]
