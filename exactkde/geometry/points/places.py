"""The places at which a density is asked for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.column import broadcast, to_array
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, ONE
from ..spaces.angles import to_angles, without_unit
from ..spaces.scales import Scale, check_scale
from .observations import SPACES, Observations
from .points import CirclePoints, Points, SpherePoints, checked, observations_of

_FORMS = {1: [{"degrees"}, {"radians"}, {"values"}], 2: [{"lat", "lon"}]}
_REMEDY = {1: "CirclePoints, degrees=, radians= or values=", 2: "SpherePoints, or both lat= and lon="}


def places(
    dimension: int, points: Points | None, coordinates: dict[str, Any], scale: Scale | None = None
) -> tuple[Observations, tuple[int, ...]]:
    """Points from either `points` or coordinates that broadcast, and the shape that an answer should have."""
    given = {name: values for name, values in coordinates.items() if values is not None}
    if not given and isinstance(points, Points) and (data := observations_of(points)).dimension == dimension:
        check_scale("a set of points", data.scale, scale or data.scale)
        return data, (len(points),)
    if points is not None or set(given) not in _FORMS[dimension]:
        what = " with ".join([shown(points)] * (points is not None) + [f"{name}=" for name in given]) or "nothing"
        raise InputError(f"{what} is not a place on the {SPACES[dimension]}: give {_REMEDY[dimension]}")
    if "values" in given:
        array, scale = to_array(given["values"], "values"), scale or Scale()
        numbers = array.ravel() if array.dtype.kind in "fiu" else list(map(scale.place, array.ravel()))
        return checked(
            {"values": replace(to_angles(numbers, "values", scale.step), offset=scale.zero)}, None
        ), array.shape
    plain = {name: without_unit(values, name, ONE if name == "radians" else DEGREE) for name, values in given.items()}
    arrays = broadcast(**{name: values for name, (values, _) in plain.items()})
    angles: dict[str, Any] = {
        name: to_angles(array.ravel(), name, unit)
        for (name, (_, unit)), array in zip(plain.items(), arrays, strict=True)
    }
    return observations_of((CirclePoints if dimension == 1 else SpherePoints)(**angles)), arrays[0].shape
