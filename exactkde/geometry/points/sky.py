"""Places on the sky, as astronomers write them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.column import to_array
from ...core.errors import InputError, UnreadableError, shown
from ...core.exact import DEGREE
from ..spaces.angles import Angles, to_angles, without_unit
from ..spaces.frames import ICRS, Frame
from ..spaces.sexagesimal import plainly, to_degrees


def _angles(values: Any, name: str, parts_are_hours: bool) -> Angles:
    plain, unit = without_unit(values, name, DEGREE)
    array = np.atleast_1d(to_array(plain, name))
    if array.dtype.kind not in "OSU":
        return to_angles(values, name, DEGREE)
    states_hours = unit == DEGREE * 15
    if unit != DEGREE and not states_hours:
        return to_angles(array, name, unit)
    states_degrees = plain is not values and unit == DEGREE

    def parsed(value: Any) -> Any:
        text = value.decode(errors="replace") if isinstance(value, bytes) else value
        if not isinstance(text, str):
            return value * 15 if states_hours else value
        try:
            in_hours = states_hours or (parts_are_hours and not states_degrees)
            return to_degrees(plainly(text).lower(), in_hours, states_hours)
        except UnreadableError as error:
            raise InputError(
                f'{name} holds {shown(text)}, which is {error}: write it like 101.3 or "06:45:09"'
            ) from None

    return to_angles(np.frompyfunc(parsed, 1, 1)(array), name, DEGREE)


def spherical_parts(coordinates: Any, frame: Frame) -> tuple[Any, Any]:
    """The longitudes and latitudes of a SkyCoord, in any frame and representation, as Astropy's angles in `frame`."""
    try:
        converted = coordinates.transform_to(frame.astropy_name)
    except Exception as error:  # Astropy has no one class for what cannot be converted
        raise InputError(
            f"the SkyCoord cannot be taken to the {frame.name} frame ({shown(error, 150)}): convert it first"
        ) from error
    spherical = converted.represent_as("unitspherical")
    return spherical.lon.ravel(), spherical.lat.ravel()


def sky_angles(ra: Any, dec: Any, frame: Frame) -> tuple[Angles, Angles]:
    """Latitude and longitude in `frame`. `ra` alone may be a SkyCoord."""
    if dec is None and hasattr(ra, "transform_to"):
        ra, dec = spherical_parts(ra, frame)
    if ra is None or dec is None:
        raise InputError("a place on the sky needs two angles: give ra= and dec=, or one SkyCoord")
    return _angles(dec, "dec", False), _angles(ra, "ra", frame == ICRS)
