"""What a column's name says about its role and its unit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_ROLES = {
    "lat": "lat latitude latitudes lats glat evla latitud latitudine breite breitengrad",
    "lon": "lon long lng longitude longitudes lons glon evlo longitud longitudine lange langengrad",
    "angle": "angle angles direction directions dir bearing bearings azimuth heading orientation theta "
    "winddirection winddir wdir deg degree degrees rad radian radians",
    "date": "date dates datetime timestamp time day datum fecha",
}
_WORDS = {role: set(words.split()) for role, words in _ROLES.items()}
_ABOUT_ANOTHER = {"err", "error", "uncertainty", "sigma", "sd", "std", "hemisphere", "hem", "ref", "ns", "ew"}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]|/.*")
_EDGES = {
    "south": ("lat", {"min", "minimum", "south", "from", "lower", "1"}, {"south", "s", "ymin", "miny"}),
    "north": ("lat", {"max", "maximum", "north", "to", "upper", "2"}, {"north", "n", "ymax", "maxy"}),
    "west": ("lon", {"min", "minimum", "west", "from", "lower", "1"}, {"west", "w", "xmin", "minx"}),
    "east": ("lon", {"max", "maximum", "east", "to", "upper", "2"}, {"east", "e", "xmax", "maxx"}),
}


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A name's words, in lower case and without accents: "decimalLatitude (°)" gives two."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    plain = re.sub(r"(?i)^(min|max)(?=lat|lon)|(lat|lon)(?=min|max)", r"\g<0> ", plain)
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain).casefold()))


def bare(name: str) -> tuple[str, ...]:
    """The words of a name without its unit."""
    return words(_UNIT.sub("", name[:200])) or words(name)


def has_role(name: str, role: str) -> bool:
    """Whether a column so named holds a "lat", "lon", "angle" or "date"."""
    found = set(bare(name))
    if role == "angle" and len(found) > 1:  # a unit alone names an angle, but "temperature deg" does not
        found -= {"deg", "degree", "degrees", "rad", "radian", "radians"}
    return len(found) <= 5 and bool(found & _WORDS[role]) and not found & _ABOUT_ANOTHER


def edge_of(name: str) -> str | None:
    """Which edge of a box a column holds, if any."""
    found = set(bare(name))
    for edge, (role, qualifiers, alone) in _EDGES.items():
        if (found & _WORDS[role] and found & qualifiers) or "".join(bare(name)).removesuffix("deg") in alone:
            return edge
    return None


def is_known(name: str) -> bool:
    """Whether a cell reads as the name of a column that could be used."""
    return any(has_role(name, role) for role in _ROLES)


def declared_unit(name: str) -> str | None:
    """The unit of angle that a name states: "degrees", "radians" or neither."""
    found = set(words(name))
    if found & {"rad", "radian", "radians"}:
        return "radians"
    return "degrees" if found & {"deg", "degree", "degrees"} or "°" in name else None


def counts_backward(name: str) -> bool:
    """Whether a name says that west or south is positive, as "Longitude (°W)" does."""
    found = set(words(name))
    return bool(found & {"w", "west", "s", "south"}) and not found & {"e", "east", "n", "north", "d", "m"}
