"""What every region can do, and the regions made from others: complements and unions of arcs."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ...core.column import shaped
from ...core.errors import InputError, shown
from ...core.exact import TURN, ZERO, Exact
from ...core.types import Mask
from ..points.observations import Observations
from ..points.points import Points, observations_of
from ..spaces.angles import Span
from ..spaces.scales import Scale, check_scale
from ..spaces.space import SPACES, TOTAL_AREA


class Terms(NamedTuple):
    """A region's probability is ``constant + sign * (the sum of its shapes' probabilities)``.

    A shape is a Span, a Rectangle, a Disc or an Outline. Empty and whole regions have none, which makes them exact.
    """

    constant: int
    sign: int
    shapes: tuple[Any, ...]


NOTHING = Terms(0, 1, ())
EVERYTHING = Terms(1, 1, ())


class Region(ABC):
    """A part of the circle or the sphere. ``~region`` is the rest."""

    @property
    @abstractmethod
    def _dimension(self) -> int: ...

    @property
    @abstractmethod
    def area(self) -> float:
        """Steradians on the sphere, radians on the circle."""

    @abstractmethod
    def _terms(self) -> Terms: ...

    @abstractmethod
    def _contains(self, data: Observations) -> Mask: ...

    def _scales(self) -> set[Scale]:
        return set()

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A region of the sphere as a GeoJSON geometry, cut at the date line. Curves become short chords."""
        if self._dimension != 2:
            raise AttributeError("an arc has no __geo_interface__: only regions of the sphere do")
        import shapely

        short_edges = shapely.segmentize(flat_shape(self._terms()), 90)
        return dict(json.loads(shapely.to_geojson(shapely.orient_polygons(short_edges))))

    def contains(self, points: Points) -> Mask:
        """Which points lie in the region, or which axes pass through it. Edges are included, to within 2e-13 degrees.

        >>> import exactkde as ek
        >>> ek.Arc(degrees=(350, 10)).contains(ek.CirclePoints(degrees=[10, 180]))
        array([ True, False])
        """
        if not isinstance(points, Points):
            raise InputError(f"{shown(points)} is not a set of points: use SpherePoints or CirclePoints")
        data = observations_of(points)
        check_region(self, data.dimension, data.space.scale)
        inside = np.concatenate([self._contains(block) for block in data.both_ends().blocks()])
        return np.asarray(inside.reshape(len(data), data.space.ends).any(axis=1))

    def __invert__(self) -> Region:
        return Complement(self)

    def __or__(self, other: Region) -> Region:
        if self._dimension != 1:
            raise InputError("only arcs can be joined with |: on the sphere, use a Polygon of several parts")
        return ArcUnion(self, check_region(other, 1))


K = TypeVar("K")
Regions: TypeAlias = Region | Iterable[Region] | Mapping[K, Region]


def terms_of(region: Region) -> Terms:
    """The record behind a region."""
    return region._terms()


def flat_shape(region: Terms) -> Any:
    """A region of the sphere as a Shapely shape, in longitudes from -180 to 180 and latitudes."""
    import shapely

    inside = shapely.union_all([shapely.Polygon(), *(each.shape for each in region.shapes)])
    inside = shapely.box(-180, -90, 180, 90) - inside if region.constant else inside
    parts = [part for part in shapely.get_parts(inside) if part.area]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def check_region(region: object, dimension: int, scale: Scale | None = None) -> Region:
    """`region`, if it is a region of the space with this dimension, and can be meant on the data's `scale`."""
    if isinstance(region, Region) and region._dimension == dimension:
        if scale is not None and region._scales() and region._terms().shapes:
            for its in region._scales():
                check_scale(shown(region), its, scale)
        return region
    kind = f"a region of the {SPACES[region._dimension]}" if isinstance(region, Region) else "not a region"
    remedy = "an Arc" if dimension == 1 else "a Box, a Cap or a Polygon"
    raise InputError(f"{shown(region)} is {kind}, and the data are on the {SPACES[dimension]}: use {remedy}")


def for_each(regions: Any, dimension: int, compute: Callable[[list[Region]], Any]) -> Any:
    """Apply a function of a list of regions to one region, a list or a dict, and answer in kind."""
    single = isinstance(regions, Region | str) or not isinstance(regions, Iterable)
    listed = [regions] if single else list(regions.values() if isinstance(regions, Mapping) else regions)
    results = compute([check_region(region, dimension) for region in listed])
    if isinstance(regions, Mapping):
        return dict(zip(regions, results if isinstance(results, list) else results.tolist(), strict=True))
    return shaped(results, () if single else (len(results),))


@dataclass(frozen=True, repr=False)
class Complement(Region):
    """Everything outside `region`. A point on the edge belongs to `region`, so frequencies add up to 1."""

    region: Region

    @property
    def _dimension(self) -> int:
        return self.region._dimension

    def _scales(self) -> set[Scale]:
        return self.region._scales()

    @property
    def area(self) -> float:
        return area_in(self._terms(), self._dimension)

    def _terms(self) -> Terms:
        constant, sign, shapes = self.region._terms()
        return Terms(1 - constant, -sign, shapes)

    def _contains(self, data: Observations) -> Mask:
        return ~self.region._contains(data)

    def __invert__(self) -> Region:
        return self.region

    def __repr__(self) -> str:
        return f"~{self.region!r}"


def intervals(region: Terms) -> list[tuple[Exact, Exact]]:
    """A region of the circle as intervals within [0, 2 pi]."""
    constant, _, spans = region
    pieces: list[tuple[Exact, Exact]] = []
    for span in spans:
        start = span.start.within_turn()
        end = start + span.width
        pieces += [(start, end)] if end <= TURN else [(start, TURN), (ZERO, end - TURN)]
    if not constant:
        return pieces
    ends = [ZERO, *(end for interval in sorted(pieces) for end in interval), TURN]
    return [(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True) if start < end]


def area_in(region: Terms, dimension: int) -> float:
    """A region's area. That of a complement is no difference, so it keeps its digits however small."""
    if not region.shapes:
        return region.constant * TOTAL_AREA[dimension]
    if dimension == 1:
        return sum(float(end - start) for start, end in intervals(region))
    (shape,) = region.shapes
    return float(shape.rest if region.constant else shape.area)


class ArcUnion(Region):
    """Regions of the circle taken together. What they share counts once."""

    _dimension = 1

    def __init__(self, *regions: Region) -> None:
        self._members: tuple[Region, ...] = tuple(
            member for region in regions for member in getattr(region, "_members", (region,))
        )
        for scale in self._scales():
            for member in self._members:
                check_region(member, 1, scale)
        self._spans: list[Span] = []
        for start, end in sorted(interval for region in regions for interval in intervals(region._terms())):
            if self._spans and start <= self._spans[-1].end:
                last = self._spans.pop()
                start = last.start
                end = max(end, last.end)
            self._spans.append(Span(start, end - start))

    @property
    def area(self) -> float:
        return sum(float(span.width) for span in self._spans)

    def _terms(self) -> Terms:
        return EVERYTHING if self._spans == [Span(ZERO, TURN)] else Terms(0, 1, tuple(self._spans))

    def _scales(self) -> set[Scale]:
        return {scale for member in self._members if member._terms().shapes for scale in member._scales()}

    def _contains(self, data: Observations) -> Mask:
        return reduce(or_, (member._contains(data) for member in self._members))

    def __repr__(self) -> str:
        return f"({' | '.join(map(repr, self._members))})"
