"""Highest-density regions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

from ...core.exact import PI, TURN
from ...core.progress import stage
from ...core.types import Mask
from ...geometry.points.points import Points
from ...geometry.regions.arc import Arc, arc_of
from ...geometry.regions.polygons.polygon import Polygon
from ...geometry.regions.region import Region
from ...geometry.spaces.angles import Span
from ...geometry.spaces.scales import Scale, Stretch
from ...geometry.spaces.space import Space
from ..estimate import Estimate
from .contours import outline_above


@dataclass(frozen=True, eq=False)
class HighestDensityRegion:
    """Where the density is at least `threshold`.

    Its `area` is in steradians, or radians on the circle. There it is also given as `arcs`, which for a fit
    to dates are whole days.
    """

    level: float
    threshold: float
    area: float
    arcs: tuple[Arc, ...]
    _estimate: Estimate = field(repr=False)

    @cached_property
    def region(self) -> Region:
        """The same places as a `Region`: arcs, or a polygon that holds the level to about 0.002, as measured.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.SpherePoints(lat=[0], lon=[180]), kernel="vmf", bandwidth_km=1)
        >>> round(kde.probability(kde.hdr(0.9).region), 2)
        0.9
        """
        if self._estimate.smoothing.dimension == 1:
            return reduce(or_, self.arcs)
        with stage("Outlining"):
            return Polygon(outline_above(self._estimate, self.threshold))

    def contains(self, points: Points) -> Mask:
        """Which points lie in the region.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=0.1)
        >>> kde.hdr(0.9).contains(ek.CirclePoints(degrees=[5, 90]))
        array([ True, False])
        """
        return self._estimate.density.at(self._estimate.places(points, {})[0].locations()) >= self.threshold


def space_around(region: HighestDensityRegion) -> Space:
    """That of the fit that the region was found in."""
    return region._estimate.space  # noqa: SLF001


def highest_density(estimate: Estimate, level: float) -> HighestDensityRegion:
    """The region that holds `level` of the positive part."""
    survey = estimate.density.survey
    threshold, area = survey.level_set(level)
    runs = survey.runs(threshold).tolist() if estimate.smoothing.dimension == 1 else []
    scale = estimate.space.scale
    whole = Stretch(Span(-PI, TURN))
    arcs = tuple(
        arc_of(whole, Scale()) if end - start == math.tau else arc_of(scale.rounded_arc(start, end), scale)
        for start, end in runs
    )
    return HighestDensityRegion(level, threshold, area, arcs, estimate)
