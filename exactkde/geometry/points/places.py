"""The places at which a density is asked for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.column import broadcast, to_array
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, ONE
from ..spaces.angles import to_angles, without_unit
from ..spaces.space import Space
from .checks import checked
from .observations import Observations
from .points import CirclePoints, Points, SpherePoints, observations_of

_FORMS = {1: [{"degrees"}, {"radians"}, {"values"}], 2: [{"lat", "lon"}]}
_REMEDY = {1: "CirclePoints, degrees=, radians= or values=", 2: "SpherePoints, or both lat= and lon="}


def _from_values(space: Space, values: Any) -> tuple[Observations, tuple[int, ...]]:
    array = to_array(values, "values")
    numbers = array.ravel() if array.dtype.kind in "fiu" else list(map(space.scale.place, array.ravel()))
    angles = replace(to_angles(numbers, "values", space.scale.step), offset=space.scale.zero)
    return checked(Space(1, space.scale), {"values": angles}, None), array.shape


def _from_angles(space: Space, given: dict[str, Any]) -> tuple[Observations, tuple[int, ...]]:
    plain = {name: without_unit(values, name, ONE if name == "radians" else DEGREE) for name, values in given.items()}
    arrays = broadcast(**{name: values for name, (values, _) in plain.items()})
    angles: dict[str, Any] = {
        name: to_angles(array.ravel(), name, unit)
        for (name, (_, unit)), array in zip(plain.items(), arrays, strict=True)
    }
    data = observations_of((CirclePoints if space.dimension == 1 else SpherePoints)(**angles))
    if space.scale.counts_angles:  # otherwise a plain angle can only mean the inner one
        space.check_places("the place", data.space)
    return data, arrays[0].shape


def places(space: Space, points: Points | None, coordinates: dict[str, Any]) -> tuple[Observations, tuple[int, ...]]:
    """Points from either `points` or coordinates that broadcast, and the shape that an answer should have."""
    given = {name: values for name, values in coordinates.items() if values is not None}
    if not given and isinstance(points, Points) and observations_of(points).dimension == space.dimension:
        data = observations_of(points)
        space.check_places("a set of points", data.space)
        return data, (len(points),)
    if points is not None or set(given) not in _FORMS[space.dimension]:
        parts = [] if points is None else [shown(points)]
        parts += [f"{name}=" for name in given]
        what = " with ".join(parts) or "nothing"
        raise InputError(f"{what} is not a place on the {space.name}: give {_REMEDY[space.dimension]}")
    return _from_values(space, given["values"]) if "values" in given else _from_angles(space, given)
