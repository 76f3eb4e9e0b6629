"""What a column's name says about its role."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_ROLES = {
    "lat": "lat latd latitude latitudes lats glat evla latitud latitudine breite breitengrad enlem",
    "lon": "lon lond long longd lng longitude longitudes lons glon evlo longitud longitudine "
    "lange langengrad laenge boylam",
    "angle": "angle angles direction directions dir bearing bearings azimuth heading orientation theta "
    "winddirection winddir wdir deg degree degrees rad radian radians",
    "date": "date dates datetime timestamp time day datum fecha",
    "time": "time times timeofday tod clock hour hora heure uhrzeit zeit saat datetime timestamp",
    "strike": "strike strikes",
    "dip": "dip dips",
    "trend": "trend trends",
    "plunge": "plunge plunges",
    "speed": "speed spd wspd ws windspeed windspd velocity sknt ff windgeschwindigkeit vitesse velocidad",
}
_WORDS = {role: set(words.split()) for role, words in _ROLES.items()}
_EPOCH = "(?:[jb]?(?:2000|1950)|icrs|fk[45])?"
_WHOLE_NAMES = {
    "ra": rf"(?:ra|rightascension|alpha(?=[jb]))[dh]?{_EPOCH}(?:deg|degrees|rad|radians|d|h|hrs?|hours|hms)?",
    "dec": rf"(?:de|dec|decl|declination|delta(?=[jb]))d?{_EPOCH}(?:deg|degrees|rad|radians|dms)?",
    "bearing": "wd|wdr|wnddir|drct|az|azimut|aspect|course|richtung|windrichtung|direccion|rumbo",
}
_NOT_A_POSITION = set(
    """id no number index year month day hour minute second mag magnitude depth elevation altitude height temp
    temperature tmax tmin tavg precipitation precip prcp rain rainfall snow snowfall wind gust speed pressure humidity
    count weight code cloud duration""".split()
)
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
    plain = name[:200]
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(c))
    plain = re.sub(r"(?i)^(min|max)(?=lat|lon)|(lat|lon)(?=min|max|deg|sec)|itude(?=e7)", r"\g<0> ", plain)
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain).casefold()))


@lru_cache(maxsize=4096)
def bare(name: str) -> tuple[str, ...]:
    """The words of a name without its unit."""
    return words(_UNIT.sub("", name[:200])) or words(name)


def has_role(name: str, role: str) -> bool:
    """Whether a column so named holds a "lat", a "date" or the like."""
    found = set(bare(name))
    if role in _WHOLE_NAMES:
        return bool(re.fullmatch(_WHOLE_NAMES[role], "".join(bare(name))))
    if role == "dip" and has_role(name, "angle") and "angle" not in found:  # a dip's direction
        return False
    if role == "angle" and len(found) > 1:  # a unit alone names an angle, but "temperature deg" does not
        found -= {"deg", "degree", "degrees", "rad", "radian", "radians"}
    return len(found) <= 5 and bool(found & _WORDS[role]) and not found & _ABOUT_ANOTHER


def mentions(name: str, role: str) -> bool:
    """Whether a name has a word for "lat" or "lon", or for the same coordinate on the sky."""
    sky = r"dec?[-dms]?|decl" if role == "lat" else r"ra[hms]?"
    return any(word in _WORDS[role] or re.fullmatch(rf"{role}(?:m|s|deg|min|sec)|{sky}", word) for word in bare(name))


def is_no_position(name: str) -> bool:
    """Whether a name says that its numbers are something else, such as the weather."""
    return bool(set(bare(name)) & _NOT_A_POSITION)


def edge_of(name: str) -> str | None:
    """Which edge of a box a column holds, if any."""
    found = set(bare(name))
    whole = "".join(bare(name)).removesuffix("deg")
    for edge, (role, qualifiers, alone) in _EDGES.items():
        if (found & _WORDS[role] and found & qualifiers) or whole in alone:
            return edge
    return None


@lru_cache(maxsize=4096)
def is_known(name: str) -> bool:
    """Whether a cell reads as the name of a column that could be used."""
    if bare(name) in (("strike",), ("dip",), ("trend",), ("plunge",), ("geometry",), ("geom",), ("wkt",)):
        return True
    return any(has_role(name, role) for role in ("lat", "lon", "angle", "date", *_WHOLE_NAMES))
