"""The places at which a density is asked for."""

from __future__ import annotations

from typing import Any

from ..core.column import broadcast
from ..core.errors import InputError, shown
from ..core.exact import DEGREE, ONE
from .angles import Angles, to_angles, without_unit
from .observations import SPACES, Observations
from .points import CirclePoints, Points, SpherePoints, observations_of

_FORMS = {1: [{"degrees"}, {"radians"}], 2: [{"lat", "lon"}]}
_REMEDY = {1: "CirclePoints, degrees= or radians=", 2: "SpherePoints, or both lat= and lon="}


def places(dimension: int, points: Points | None, coordinates: dict[str, Any]) -> tuple[Observations, tuple[int, ...]]:
    """Points from either `points` or coordinates that broadcast, and the shape that an answer should have."""
    given = {name: values for name, values in coordinates.items() if values is not None}
    if not given and isinstance(points, Points) and observations_of(points).dimension == dimension:
        return observations_of(points), (len(points),)
    if points is not None or set(given) not in _FORMS[dimension]:
        what = " with ".join([shown(points)] * (points is not None) + [f"{name}=" for name in given]) or "nothing"
        raise InputError(f"{what} is not a place on the {SPACES[dimension]}: give {_REMEDY[dimension]}")
    plain = {name: without_unit(values, name, ONE if name == "radians" else DEGREE) for name, values in given.items()}
    arrays = broadcast(**{name: values for name, (values, _) in plain.items()})
    angles: dict[str, Angles] = {
        name: to_angles(array.ravel(), name, unit)
        for (name, (_, unit)), array in zip(plain.items(), arrays, strict=True)
    }
    return observations_of((CirclePoints if dimension == 1 else SpherePoints)(**angles)), arrays[0].shape
