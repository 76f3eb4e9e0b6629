"""Right ascension and declination, as astronomers write them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.column import to_array
from ...core.errors import InputError, UnreadableError, shown
from ...core.exact import DEGREE
from ..spaces.angles import Angles, to_angles
from ..spaces.sexagesimal import plainly, to_degrees


def _angles(values: Any, name: str) -> Angles:
    if hasattr(values, "unit") or (array := np.atleast_1d(to_array(values, name))).dtype.kind not in "OU":
        return to_angles(values, name, DEGREE)

    def parsed(value: Any) -> Any:
        try:
            return to_degrees(plainly(value).lower(), name == "ra") if isinstance(value, str) else value
        except UnreadableError as error:
            raise InputError(
                f'{name} holds {shown(value)}, which is {error}: write it like 101.3 or "06:45:09"'
            ) from None

    return to_angles(np.frompyfunc(parsed, 1, 1)(array), name, DEGREE)


def sky_angles(ra: Any, dec: Any) -> tuple[Angles, Angles]:
    """Declination and right ascension. `ra` alone may be a SkyCoord, in any frame."""
    if dec is None and hasattr(ra, "transform_to"):
        equatorial = ra.transform_to("icrs").spherical
        ra, dec = equatorial.lon.ravel(), equatorial.lat.ravel()
    if ra is None or dec is None:
        raise InputError("a place on the sky needs two angles: give ra= and dec=, or one SkyCoord")
    return _angles(dec, "dec"), _angles(ra, "ra")
