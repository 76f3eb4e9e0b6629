"""The small data sets that ship with the package. docs/files.md credits them."""

from __future__ import annotations

from pathlib import Path
from typing import cast

from ..geometry.points.points import CirclePoints, SpherePoints
from ..io.points import read

_FOLDER = Path(__file__).parent


def bundled_files() -> list[Path]:
    """Every one of them."""
    return sorted(_FOLDER.glob("*.csv"))


def earthquake_week() -> SpherePoints:
    """The 1,707 events of all magnitudes that the USGS recorded from 31 January to 7 February 2018.

    >>> len(earthquake_week())
    1707
    """
    return cast(SpherePoints, read(_FOLDER / "earthquake_week.csv")[:])


def seattle_rain() -> CirclePoints:
    """The days with precipitation in Seattle from 2012 to 2015, as recorded by NOAA.

    >>> seattle_rain()
    CirclePoints(n=623, dates)
    """
    return cast(CirclePoints, read(_FOLDER / "seattle_weather.csv", where="precipitation>0")[:])
