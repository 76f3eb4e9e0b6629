"""Where points live, and what else can be meant there."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from ...core.errors import InputError, warn
from ...core.types import Floats
from .axes import folded
from .frames import EARTH, LOCAL, Frame
from .scales import DIALS, Dial, Scale, check_scale

SPACES = {1: "circle", 2: "sphere"}
TOTAL_AREA = {1: math.tau, 2: 2 * math.tau}


@dataclass(frozen=True)
class Space:
    """The circle with its `scale`, or the sphere with its `frame`. If `axial`, a place is also its opposite."""

    dimension: int
    scale: Scale = field(default_factory=Scale)
    frame: Frame = EARTH
    axial: bool = False

    def with_axes(self, axial: bool) -> Space:
        """The same space, of axes or of directions. Axes are no places on the Earth."""
        if axial and not self.scale.has_opposites:
            raise InputError("only angles can be axes, not dates, times or periodic values: drop axial (--axial)")
        leaves_earth = axial and self.is_earth
        return replace(self, axial=bool(axial), frame=LOCAL if leaves_earth else self.frame)

    @property
    def name(self) -> str:
        """ "circle" or "sphere"."""
        return SPACES[self.dimension]

    @property
    def ends(self) -> int:
        """The directions that one point stands for."""
        return 2 if self.axial else 1

    @property
    def area(self) -> float:
        """What a density integrates to 1 over, in steradians or radians: for axes, a half."""
        return TOTAL_AREA[self.dimension] / self.ends

    @property
    def extent(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """That part's latitudes and longitudes in degrees. Axes live on the lower hemisphere, or on half a turn."""
        if not self.axial:
            return (-90, 90), (-180, 180)
        return (-90, 0), (0, 180 * self.dimension)

    @property
    def is_earth(self) -> bool:
        """Whether kilometres and coastlines mean anything."""
        return self.dimension == 2 and self.frame == EARTH

    @property
    def things(self) -> str:
        """What its points are called."""
        return "axes" if self.axial else "points"

    @property
    def dial(self) -> Dial:
        """How a plot of the circle is labelled."""
        return DIALS["compass"] if self.axial else self.scale.dial

    @property
    def tags(self) -> list[str]:
        """What sets it apart from plain angles or places, for a repr."""
        tags = [self.scale.tag] if self.scale.tag else []
        if self.frame.is_sky:
            tags += ["sky"] if self.frame.name == "icrs" else ["sky", self.frame.name]
        if self.axial:
            tags.append("axial")
        return tags

    def folded(self, locations: Floats) -> Floats:
        """The same points, with each axis given by its end within `extent`."""
        return folded(locations) if self.axial else locations

    def check_places(self, what: str, other: Space) -> None:
        """Refuse or warn of points that were written for another space. Plain latitudes fit any frame."""
        check_scale(what, other.scale, self.scale)
        if other.frame.is_sky and self.frame.is_sky:
            self._check_frame(what, other)

    def check_same(self, what: str, other: Space) -> None:
        """Refuse or warn of data that are to be compared or pooled with this space's."""
        if (self.dimension, self.axial) != (other.dimension, other.axial):
            raise InputError(f"{what} is on a different space, or only one is axial: make them all of one kind")
        check_scale(what, other.scale, self.scale, strictly=True)
        self._check_frame(what, other)

    def _check_frame(self, what: str, other: Space) -> None:
        if other.frame.name != self.frame.name:
            warn(
                f"{what} is in the {other.frame.name} frame and the data in the {self.frame.name} frame, and "
                "coordinates are taken as they stand: convert them to one frame, and name it with frame="
            )


CIRCLE = Space(1)
SPHERE = Space(2)
