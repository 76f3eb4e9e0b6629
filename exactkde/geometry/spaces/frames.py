"""What latitude and longitude mean on the sphere."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from ...core import arguments

FrameName: TypeAlias = Literal["earth", "icrs", "galactic", "ecliptic", "local"]


class Frame(NamedTuple):
    """A system of coordinates. Points stay in the one that they were given in."""

    name: FrameName
    latitude: str  # what its coordinates are called
    longitude: str
    first_longitude: int  # computed places are given from here, in degrees
    is_sky: bool = False  # seen from inside, so that longitude runs to the left
    healpix_code: str | None = None  # COORDSYS, which has none for the Earth
    astropy_name: str | None = None


EARTH = Frame("earth", "latitude", "longitude", -180)
ICRS = Frame("icrs", "declination", "right ascension", 0, True, "C", "icrs")
GALACTIC = Frame("galactic", "galactic latitude", "galactic longitude", 0, True, "G", "galactic")
ECLIPTIC = Frame("ecliptic", "ecliptic latitude", "ecliptic longitude", 0, True, "E", "barycentricmeanecliptic")
LOCAL = Frame("local", "elevation above the horizontal", "azimuth from north", 0)
FRAMES: dict[str, Frame] = {frame.name: frame for frame in (EARTH, ICRS, GALACTIC, ECLIPTIC, LOCAL)}

UNSTATED_SKY = Frame("icrs", "latitude on the sky", "longitude on the sky", 0, True)
"""Of a saved fit that says only "sky". It was the ICRS or galactic, so an export claims neither."""


def frame_named(name: object, on_the_sky: bool = False) -> Frame:
    """The frame that a user asked for."""
    known = [frame.name for frame in FRAMES.values() if frame.is_sky or not on_the_sky]
    return FRAMES[arguments.choice(name.lower() if isinstance(name, str) else name, "frame", known)]
