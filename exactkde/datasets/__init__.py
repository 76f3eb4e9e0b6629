"""Bundled data, and cached loaders for USGS ComCat, Open-Meteo and the Bright Star Catalogue.

A loader looks in the folder named by EXACTKDE_DATA, then in the cache (EXACTKDE_CACHE, or the user's cache
folder), and only then downloads, unless EXACTKDE_OFFLINE is set.
"""

from .bundled import earthquake_week, seattle_rain
from .cache import DownloadError, find
from .services import bright_stars, open_meteo_rain, usgs_earthquakes

__all__ = [
    "DownloadError",
    "bright_stars",
    "earthquake_week",
    "find",
    "open_meteo_rain",
    "seattle_rain",
    "usgs_earthquakes",
]
