"""The exact boundary of any shape on the sphere, for the arithmetics that integrate along it."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ...core.exact import DEGREE, HALF_PI, PI, TURN, ZERO
from ..points.observations import Polar
from .polygons.great_circles import GreatCircleOutline
from .polygons.outlines import FlatOutline, Outline
from .polygons.sweep import Corner
from .shapes import Rectangle


class Straight(NamedTuple):
    """An edge along which colatitude and longitude both change evenly, with the inside on its left."""

    start: Polar
    end: Polar

    @property
    def is_polar(self) -> bool:
        """Whether it runs along a pole. It then has no length, though it counts in the area."""
        return self.start.theta == self.end.theta and self.start.theta in (ZERO, PI)


class Loop(NamedTuple):
    """Distinct corners joined by great circles, the last to the first. It encloses its smaller side, or is a `hole`.

    `area` is about the area on its left, less 4 pi if that is the larger side.
    """

    corners: list[Polar]
    hole: bool
    area: float


def _polar(corner: Corner) -> Polar:
    return Polar(HALF_PI - DEGREE * corner[1], DEGREE * corner[0])


def _place(corner: Corner) -> Corner:
    return corner[0] % 360 * (abs(corner[1]) != 90), corner[1]


def boundary_of(shape: Rectangle | Outline) -> list[Straight] | list[Loop]:
    """Its edges, or if they are great circles its loops."""
    if isinstance(shape, GreatCircleOutline):
        return [
            Loop([_polar(b) for a, b in pairwise(corners) if _place(a) != _place(b)], hole, area)
            for corners, hole, area in shape.exact_rings()
        ]
    if isinstance(shape, FlatOutline):
        return [Straight(_polar(start), _polar(end)) for start, end in shape.exact_edges]
    (north, south), (west, east) = ((span.start, span.end) for span in (shape.theta, shape.phi))
    edges = [Straight(Polar(south, west), Polar(south, east)), Straight(Polar(north, east), Polar(north, west))]
    sides = [Straight(Polar(south, east), Polar(north, east)), Straight(Polar(north, west), Polar(south, west))]
    return edges if shape.phi.width == TURN else edges + sides
