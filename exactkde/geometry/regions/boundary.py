"""The exact boundary of any shape on the sphere, for the arithmetics that integrate along it."""

from __future__ import annotations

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
    """Distinct corners joined by great circles, the last to the first, with their smaller side on the left.

    That side, of about this `area`, is inside the shape unless it is a `hole`. All of this has been proved.
    """

    corners: list[Polar]
    hole: bool
    area: float


def _polar(corner: Corner) -> Polar:
    return Polar(HALF_PI - DEGREE * corner[1], DEGREE * corner[0])


def boundary_of(shape: Rectangle | Outline) -> list[Straight] | list[Loop]:
    """Its edges, or if they are great circles its loops."""
    if isinstance(shape, GreatCircleOutline):
        return [Loop(list(map(_polar, side.corners)), hole, side.area) for side, hole in shape.exact_loops]
    if isinstance(shape, FlatOutline):
        return [Straight(_polar(start), _polar(end)) for start, end in shape.exact_edges]
    (north, south), (west, east) = ((span.start, span.end) for span in (shape.theta, shape.phi))
    edges = [Straight(Polar(south, west), Polar(south, east)), Straight(Polar(north, east), Polar(north, west))]
    sides = [Straight(Polar(south, east), Polar(north, east)), Straight(Polar(north, west), Polar(south, west))]
    return edges if shape.phi.width == TURN else edges + sides
