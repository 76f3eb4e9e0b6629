"""The nodes at which a series' potential is needed, to integrate the series over a polygon.

If U has the multipliers g_l / (l (l + 1)), the integral is area / (4 pi) plus that of grad U . n along the boundary.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple, cast

from flint import arb, ctx

from ...core.types import Ball
from ...geometry.regions.boundary import Straight, boundary_of
from ...geometry.regions.polygons.great_circles import GreatCircleOutline
from ...geometry.regions.polygons.outlines import Outline
from ..boundaries.curves import Curve, Line, curves_of, edgeless, gauss_balls

_PANEL_PHASE = 120  # radians, at most, through which the fastest wave turns in a panel


def gauss_remainder(order: int, phase: Ball) -> Ball:
    """The error of Gauss's rule on [0, 1], for a sum of waves up to this frequency that is at most 1 on the real line.

    By Bernstein's inequality its derivative of order 2 n is at most phase**(2 n). The rest is the rule's own constant.
    """
    return phase ** (2 * order) * arb.fac_ui(order) ** 4 / ((2 * order + 1) * arb.fac_ui(2 * order) ** 3)


def _order(phase: float, bits: int) -> int:
    def log_remainder(n: int) -> float:
        return 2 * n * math.log(max(phase, 1e-300)) + 4 * math.lgamma(n + 1) - 3 * math.lgamma(2 * n + 1)

    return next(n for n in itertools.count(2, 2) if log_remainder(n) < -bits * math.log(2))


class FluxRule(NamedTuple):
    """The integral is `constant` plus the sum, over the `angles`, of the `weights` times grad U (south, east)."""

    angles: list[tuple[Ball, Ball]]
    weights: list[tuple[Ball, Ball]]
    constant: Ball

    def applied(self, slopes: Iterator[tuple[Ball, ...]]) -> Ball:
        """The integral, from the next of these values of grad U, one for each angle."""
        own = itertools.islice(slopes, len(self.weights))
        return sum((a * x + b * y for (a, b), (x, y) in zip(self.weights, own, strict=True)), self.constant)


def flux_rule(curve: Curve, degree: int, bits: int) -> FluxRule:
    """For multipliers of at most 1, to about 2**-bits. The rule's remainder is in its constant.

    grad U is a polynomial in y of degree at most L + 1, and n has waves up to 2 Omega, so their product has none beyond
    (L + 3) Omega. For all real t, |n| <= Omega. As |d P_l / d theta| <= l, |grad U| is at most the sum over l of
    (2 l + 1) l / (4 pi l (l + 1)), which is below L / (2 pi).
    """
    phase = (degree + 3) * curve.turn  # (L + 3) Omega
    panels = math.floor(float(phase) / max(_PANEL_PHASE, bits)) + 1
    order = _order(float(phase) / panels, bits)
    remainder = gauss_remainder(order, phase.upper() / panels) * curve.turn * degree / (2 * arb.pi())
    angles = []
    weights = []
    for panel, (node, weight) in itertools.product(range(panels), gauss_balls(order, ctx.prec)):
        theta, phi, southward, eastward = curve.polar((2 * panel + 1 + node) / (2 * panels))
        angles.append((theta, phi))
        weights.append((southward * weight / (2 * panels), eastward * weight / (2 * panels)))
    if not all(angle.is_finite() and angle.rad() < 1e-9 for pair in angles for angle in pair):
        return FluxRule([], [], arb.nan())
    return FluxRule(angles, weights, arb(0, remainder.upper()))


class Side(NamedTuple):
    """A curve, which a boundary follows forward (`sign` 1) or backward (-1). One `key` means one curve."""

    key: Hashable
    sign: int
    curve: Curve


def sides_of(outline: Outline) -> tuple[list[Side], Ball]:
    """The sides, and the constant that their fluxes are added to.

    Neighbours follow a border in opposite directions, and n changes sign with the direction. So a straight edge is
    taken from its lesser end, and its flux serves both.
    """
    curves, area = curves_of(outline)
    if not curves or not area.is_finite():
        return [], edgeless(area)
    if isinstance(outline, GreatCircleOutline):
        return [Side(object(), 1, curve) for curve in curves], area / (4 * arb.pi())
    sides = []
    for edge in cast("list[Straight]", boundary_of(outline)):
        if not edge.is_polar:
            forward = Straight(*sorted(edge))
            sides.append(Side(forward, 1 if forward == edge else -1, Line(forward)))
    return sides, area / (4 * arb.pi())
