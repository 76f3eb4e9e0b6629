"""Highest-density regions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..core.exact import PI, TURN
from ..core.types import Mask
from ..geometry.angles import Span
from ..geometry.arc import Arc, arc_of
from ..geometry.points import Points
from ..geometry.scales import Scale, Stretch
from .estimate import Estimate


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

    def contains(self, points: Points) -> Mask:
        """Which points lie in the region.

        >>> import exactkde as ek
        >>> kde = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=0.1)
        >>> kde.hdr(0.9).contains(ek.CirclePoints(degrees=[5, 90]))
        array([ True, False])
        """
        return self._estimate.density.at(self._estimate.places(points, {})[0].locations()) >= self.threshold


def highest_density(estimate: Estimate, level: float) -> HighestDensityRegion:
    """The region that holds `level` of the positive part."""
    survey = estimate.density.survey
    threshold, area = survey.level_set(level)
    runs = survey.runs(threshold).tolist() if estimate.smoothing.dimension == 1 else []
    scale, whole = estimate.scale, Stretch(Span(-PI, TURN))
    arcs = tuple(
        arc_of(whole, Scale()) if end - start == math.tau else arc_of(scale.rounded_arc(start, end), scale)
        for start, end in runs
    )
    return HighestDensityRegion(level, threshold, area, arcs, estimate)
