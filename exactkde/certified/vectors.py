"""Vectors of three balls."""

from __future__ import annotations

from typing import Any, TypeAlias

from flint import acb, arb

from ..core.exact import Exact
from ..core.types import Ball
from ..geometry.points.observations import Polar, Vector
from .balls import direction, phase

Triple: TypeAlias = tuple[Ball, Ball, Ball]


def dot(a: Triple, b: Triple) -> Ball:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def mix(p: Ball, a: Triple, q: Ball, b: Triple) -> Triple:
    """p a + q b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


def frame(theta: Any, phi: Any) -> tuple[Triple, Triple, Triple]:
    """The unit vectors up, south and east, from exp(i theta) and exp(i phi)."""
    up = (theta.imag * phi.real, theta.imag * phi.imag, theta.real)
    south = (theta.real * phi.real, theta.real * phi.imag, -theta.imag)
    east = (-phi.imag, phi.real, arb(0))
    return up, south, east


def unit_vector(location: Polar | Vector | Exact) -> Triple:
    """Of a point on the sphere, or on the circle as the equator."""
    if isinstance(location, Exact):
        return frame(acb(0, 1), phase(location))[0]
    return frame(*direction(location))[0]
