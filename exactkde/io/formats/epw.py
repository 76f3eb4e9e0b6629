"""EnergyPlus weather: eight lines about the station, then a row for each hour, with no header."""

from __future__ import annotations

import re
from dataclasses import replace

from ..tables.source import Source
from ..tables.table import Declared, Hints, Table
from . import delimited

_NAMES = """year month day hour minute flags dry_bulb_temperature dew_point_temperature relative_humidity pressure
    extraterrestrial_horizontal_radiation extraterrestrial_normal_radiation infrared_radiation global_radiation
    normal_radiation diffuse_radiation global_illuminance normal_illuminance diffuse_illuminance zenith_luminance
    wind_direction wind_speed total_sky_cover opaque_sky_cover visibility ceiling_height weather_observation
    weather_codes precipitable_water aerosol_optical_depth snow_depth days_since_snow albedo precipitation_depth
    precipitation_hours""".split()
_DECLARED = {"wind_direction": Declared("deg", "bearing"), "wind_speed": Declared("m/s", "speed")}
_HEADER = re.compile(r'(?i)(\s*"?LOCATION"?,(?:.*\n){1,20}?"?DATA PERIODS"?,.*\n)\s*(.*)')


def _header(source: Source) -> re.Match[str] | None:
    return _HEADER.match(re.sub("\r\n?", "\n", source.head_text()))


def claims(source: Source) -> bool:
    """By the first and last lines of its header."""
    return b"," in source.head[:200] and _header(source) is not None


def tables(source: Source, hints: Hints) -> list[Table]:
    """Its one table. Older files lack the last few fields."""
    header = _header(source)
    if header is None:
        return []
    fields = header[2].count(",") + 1
    names = [*_NAMES, *(f"col{i + 1}" for i in range(len(_NAMES), fields))][:fields]
    layout = hints._replace(delimiter=",", skip_rows=header[1].count("\n"), columns=names)
    return [
        replace(table, form="EnergyPlus weather").declaring(_DECLARED) for table in delimited.tables(source, layout)
    ]
