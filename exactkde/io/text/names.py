"""What a column's name says about its role."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

# For each role, the words that say it anywhere in a short name.
_ROLES = {
    "lat": "lat latd latit latitude latitudes lats glat evla latitud latitudine breite breitengrad enlem 緯度 纬度 "
    "широта lintang",
    "lon": "lon lond long longd longit lng longitude longitudes lons glon evlo longitud longitudine "
    "lange langengrad laenge boylam 経度 经度 經度 долгота bujur",
    "angle": "angle angles direction directions dir bearing bearings azimuth heading orientation theta "
    "winddirection winddir wdir deg degree degrees rad radian radians",
    "date": "date dates datetime timestamp time day datum fecha tarih tarihi дата 日付 日期 年月日 日時",
    "time": "time times timeofday tod clock hour hora heure uhrzeit zeit saat datetime timestamp ora время 時刻 时间",
    "digital clock": "hhmm hhmmss hrmn hrmin",
    "another time": "updated update modified modification created creation loaded load published processed upload "
    "uploaded download downloaded classification identified entered entry review reviewed received expires last "
    "lddate end stop finish sunrise sunset",
    "year": "year yr decyear yyyy jahr ano anno annee yil yıl год 年",
    "strike": "strike strikes streichen streichrichtung",
    "dip": "dip dips dipangle fallwinkel einfallen einfallwinkel einfallswinkel buzamiento manteo pendage mergulho "
    "inclinazione",
    "quadrant": "quadrant quad",
    "trend": "trend trends",
    "plunge": "plunge plunges",
    "inclination": "inclination incl inc",
    "speed": "speed spd wspd ws windspeed windspd velocity sknt ff windgeschwindigkeit vitesse velocidad",
}
_WORDS = {role: set(words.split()) for role, words in _ROLES.items()}
_EPOCH = "(?:[jb]?(?:2000|1950)|icrs|fk[45])?"
_TOWARDS = "(?:dir|direction|direccion|direcao|az|azi|azm|azimuth?|sens|sentido)"
# For each role, the whole name's words run together.
_WHOLE_NAMES = {
    "ra": rf"(?:ra|rightascension|alpha(?=[jb]))[dh]?{_EPOCH}(?:deg|degrees|rad|radians|d|h|hrs?|hours|hms)?",
    "dec": rf"(?:de|dec|decl|declination|delta(?=[jb]))d?{_EPOCH}(?:deg|degrees|rad|radians|dms)?",
    "bearing": "wd|wdr|wnddir|drct|az|azimut|aspect|course|richtung|windrichtung|direccion|rumbo",
    "dip_direction": rf".{{0,20}}(?:dip{_TOWARDS}|{_TOWARDS}(?:of|d[eou]l?)?(?:dip|buzamiento|manteo|pendage|mergulho)"
    r"|falls?richtung|fallazimut|immersione)(?:deg|degrees|rad|radians|gon|grads?|true|[0-9]+)?",
    "short dip_direction": "dd|ddr|ddir",
    "sighting": "eventstart",  # Camtrap DP's, whose tables are of the times of day at which animals are active
    "type": "type|eventtype",
    "magnitude": "mag|magnitude|magnitud|magnitudo|mpref|prefmag|buyukluk|магнитуда|震级|規模",
    "kind of magnitude": "m|mw|ml|ms|mb|md",
    "rare magnitude": "mlv|mww|mwc|mj|mjma|mblg|mag(?:nitude)?(?:value|ml|mw)|(?:ml|mw|event)mag(?:nitude)?",
}
# The parts of a time: the names that say so anywhere, and those that do beside another part.
_TIME_PARTS = {
    "year": ("", "yy y"),
    "month": ("month months mon mnth monat mes mese mois ay месяц 月", "mo mm mn m mth"),
    "day": ("day days tag dia giorno jour gun день 日", "da dy dd d"),
    "day of year": ("doy dayyear yearday yday jday julianday julday", "jd day"),
    "hour": ("hour hours hr hrs stunde hora heure saat час 時", "hh h ho ora std"),
    "minute": ("minute minutes minuto minuti dakika минута 分", "min mins mn mi mm m dk"),
    "second": ("second seconds sekunde segundo secondi seconde saniye секунда 秒", "sec secs ss se sc s sek sn"),
}
_OF_A_TIME = set("origin event utc gmt local ot of start obs time".split())
_PAIRED = {  # names that count with a prefix or a suffix, if the other of the pair has the same
    "ra": ("rightascension", "ra"),
    "dec": ("declination", "decl", "dec", "de"),
    "declination": ("declination", "decl", "dec"),
    "inclination": ("inclination", "incl", "inc"),
}
_NOT_ITSELF = re.compile(r"pm|err|sig|unc|std|off|delta|corr|cov|min|max|rms|rate|diff|res|^(?:e|d|mu)\||\|e$")
_PLAIN = set("deg degree degrees decimal dd n e north east wgs 84 gal galactic ecl ecliptic".split())
_NOT_A_POSITION = set(
    """id no number index year month day hour minute second mag magnitude depth dep elevation elev altitude alt height
    temp temperature tmax tmin tavg precipitation precip prcp rain rainfall snow snowfall wind gust speed pressure
    humidity count weight code cloud duration nst nsta gap rms station site length distance area""".split()
)
_NOT_A_CLOCK = set("duration elapsed length daylight sunshine lag delta effort offset zone timezone tz ra dec".split())
_BEARINGS = set("wind wdir winddir winddirection bearing bearings azimuth heading strike trend".split())
_OF_TRAVEL = set("wind wd wdir winddir winddirection wave current heading course".split())
_COUNTS = set("count counts abundance individuals freq frequency n anzahl haufigkeit effectif cantidad".split())
_LOOSE_COUNTS = _COUNTS | {"num", "number", "total", "cases", "nombre", "numero"}
_COUNTED = set("individual event events of obs observations".split())
_NOT_COUNTED = set("station stations phase phases satellite satellites sample samples pixel hz id serial".split())
_ABOUT_ANOTHER = {"err", "error", "uncertainty", "sigma", "sd", "std", "hemisphere", "hem", "ref", "ns", "ew"}
_KNOWN_ALONE = set("strike dip trend plunge inc inclination geometry geom wkt".split())
_KNOWN_ROLES = ("lat", "lon", "angle", "date", "ra", "dec", "bearing", "dip_direction")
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
    if role == "dip" and (has_role(name, "dip_direction") or has_role(name, "quadrant")):
        return False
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


def says_something(name: str) -> bool:
    """Whether a name has any meaning that we know."""
    roles = ("speed", "magnitude", "kind of magnitude", "rare magnitude", "year")
    return is_no_position(name) or is_known(name) or any(has_role(name, role) for role in roles)


def is_plain(name: str, role: str) -> bool:
    """Whether a coordinate's name has no prefix or suffix but its unit."""
    return set(bare(name)) <= _WORDS[role] | _PLAIN


def is_time_part(name: str, part: str, short: bool = False) -> bool:
    """Whether a column is called the "month" or the like: by a full name, or with `short` by one such as "mm"."""
    return "".join(word for word in bare(name) if word not in _OF_A_TIME) in _TIME_PARTS[part][short].split()


def is_no_clock(name: str) -> bool:
    """Whether a name says that cells like 04:30 are not when the row's event happened."""
    is_coordinate = any(has_role(name, role) for role in ("lat", "lon", "ra", "dec"))
    return is_coordinate or bool(set(bare(name)) & (_NOT_A_CLOCK | {"sunrise", "sunset"}))


def is_bearing(name: str) -> bool:
    """Whether angles so named run clockwise from north."""
    return has_role(name, "bearing") or has_role(name, "dip_direction") or bool(_BEARINGS & set(words(name)))


def is_of_travel(name: str) -> bool:
    """Whether a direction is that of a wind or a movement, which has no dip."""
    return bool(_OF_TRAVEL & set(words(name)))


def is_count(name: str, loosely: bool) -> bool:
    """Whether a column is called a count: and nothing else, or `loosely` of anything that could be a point."""
    found = set(bare(name))
    if loosely:
        is_label = len(found) > 1 and bare(name)[-1] in ("number", "num")  # as a camera's number is
        return bool(found & _LOOSE_COUNTS) and not found & _NOT_COUNTED and not is_label
    return bool(found & _COUNTS) and found <= _COUNTS | _COUNTED


def _stems(name: str, role: str) -> list[str]:
    """What stands before and after a role's word in a name, with a bar between."""
    whole = re.sub("(?<=..)(?:deg|degrees|rad|radians|hours|hms|dms)$", "", "".join(bare(name)))
    stems = [f"{whole[: at.start()]}|{whole[at.end() :]}" for word in _PAIRED[role] for at in re.finditer(word, whole)]
    parts = ("|h", "|d", "|m", "|s") if role in ("ra", "dec") else ()  # RAm holds minutes
    return [stem for stem in stems if not _NOT_ITSELF.search(stem) and stem not in parts]


def pairs(header: Sequence[str], first: str, second: str) -> list[tuple[int, int]]:
    """The columns whose names differ only in the words for two roles, as src_dec and src_ra do."""
    seconds = {stem: index for index, name in enumerate(header) for stem in _stems(name, second)}
    found = ((i, seconds[stem]) for i, name in enumerate(header) for stem in _stems(name, first) if stem in seconds)
    return [pair for pair in dict.fromkeys(found) if pair[0] != pair[1]]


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
    if len(bare(name)) == 1 and bare(name)[0] in _KNOWN_ALONE:
        return True
    return any(has_role(name, role) for role in _KNOWN_ROLES)
