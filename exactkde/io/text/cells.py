"""One cell's text as an exact number: decimals in any convention, sexagesimal angles, compass points."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from gmpy2 import mpq

from ...core.errors import AmbiguousError, InputError, UnreadableError
from ...core.exact import Exact
from ...core.types import Floats, Mask
from ...geometry.spaces.clock import clock_hours
from ...geometry.spaces.dates import spelling
from ...geometry.spaces.sexagesimal import LONGEST_ANGLE, plain_number, plainly, to_degrees

_MISSING_WORDS = r"""na n/a n.a. #n/a <na> nan nat null none nil nd n.d. n/d — – m mm \n missing unknown calm vrb var
    variable -.- -.-- --.- --.-- --:-- --:--:--"""
MISSING = frozenset(["", *_MISSING_WORDS.split(), *(mark * count for mark in "-.?*/_" for count in range(1, 13))])
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[,. '])[0-9]{3}(?P<more>(?:(?P=group)[0-9]{3})*)(?P<rest>[.,][0-9]+)?"
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]++(?P<mark>[.,])?[0-9]*+|(?P<lead>[.,])[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SEVERAL_NUMBERS = re.compile(r"(?=.*?[0-9][, ])[-+0-9., ]*+")
_TIDY = re.compile(r"[-+0-9A-Za-z][!-_a-~]*+(?: [!-_a-~]++)*+(?<!-)")  # ASCII in which there is nothing to tidy
_HEMISPHERE = r"(?:[nsew]|north|south|east|west)"
_SIDED = re.compile(
    rf"(?P<before>{_HEMISPHERE}) ?(?P<a>[^a-z].*)|(?P<b>.*[^a-z ]|.*[0-9] ?[a-z]+ ) ?(?P<after>{_HEMISPHERE})"
)
_QUADRANT = re.compile(r"([ns]) ?([0-9].*?) ?([ew])")
_EASTERN_POINTS = "n nbe nne nebn ne nebe ene ebn e ebs ese sebe se sebs sse sbe"
_POINTS = f"{_EASTERN_POINTS} s sbw ssw swbs sw swbw wsw wbs w wbn wnw nwbw nw nwbn nnw nbw".split()
_PLACEHOLDER = re.compile(r"9{2,}(\.9+)?0*|8{3,}0*|7{3,}0*|3276[78]|65535|214748364[78]|[0-9.]+e\+[23][0-9]")
_SMALL_PLACEHOLDERS = (-1, -9, -9.9, -88)
_WITH_UNIT = re.compile(r"([-+.,0-9][-+.,0-9 ']*+)([^0-9]++)")
_MAGNITUDE = re.compile(r"(?:m[a-z]{0,3} ?=? ?)?(-?[0-9]++(?:[.,][0-9]++)?) ?(?:\(?m[a-z_]{0,4}\)?)?")
_LIKE_A_COORDINATE = re.compile(r"""[0-9][°'" ]*+[NSEWO]\b|^[NSEWO] ?[0-9]++[.,°]|° ?[0-9]|[0-9]度""")
_SLOPE = re.compile(r"([-+]?[0-9][0-9.,]*+) ?°?[ /]?([nsew][a-z -]*+)?")

SIDES = {
    "lat": {"n": 1, "north": 1, "s": -1, "south": -1, "+": 1, "-": -1},
    "lon": {"e": 1, "east": 1, "w": -1, "west": -1, "+": 1, "-": -1},
}
BACKWARD = {"lat": "south", "lon": "west"}
METRES = {
    **dict.fromkeys("km kilometre kilometres kilometer kilometers".split(), mpq(1000)),
    **dict.fromkeys("m metre metres meter meters".split(), mpq(1)),
    **dict.fromkeys("mi mile miles".split(), mpq(1_609_344, 1000)),
    **dict.fromkeys("ft foot feet".split(), mpq(3048, 10_000)),
    **dict.fromkeys("fathom fathoms".split(), mpq(18_288, 10_000)),
    "nmi": mpq(1852),
    "cm": mpq(1, 100),
    "mm": mpq(1, 1000),
    "in": mpq(254, 10_000),
}
_OTHER_UNITS = set("m/s km/h kmh kph mph kt kts kn knots ° deg °c °f hpa mb mbar kg g mag".split())

# The spellings of numbers, as a Schema names them.
NUMBER = "numbers"
SIDED = {"lat": "latitudes", "lon": "longitudes"}
RIGHT_ASCENSION = "right ascensions"
DIRECTION = "angles or compass points"
SLOPE = "angles"
QUADRANT = "angles with a quadrant"
MAGNITUDE = "magnitudes"
WITH_QUADRANT = r"[0-9] ?°?[ /]?[NSEWnsew][A-Za-z -]*$"
"""For Arrow, to search a whole column with."""


def tidy(text: str) -> str:
    """Without padding, look-alike characters or a spreadsheet's marks for text."""
    if _TIDY.fullmatch(text):
        return text
    text = plainly(text)
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
    negative = re.fullmatch(r"\(([0-9][0-9.,]*+)\)|([0-9][0-9.,]*+)-", text)  # as accounting formats write it
    return f"-{negative[1] or negative[2]}" if negative else text


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a cell proves to be in use. "1,234" proves none."""
    grouped = _GROUPED.fullmatch(text)
    if grouped:
        return grouped["rest"][0] if grouped["rest"] else None
    plain = _PLAIN.fullmatch(text[:LONGEST_ANGLE])
    return (plain["mark"] or plain["lead"]) if plain else None


def quantity(text: str, decimal: str | None) -> Exact:
    """A number that may have thousands separators. `decimal` is the file's decimal mark, if known."""
    text = tidy(text)
    if text.endswith("%"):
        return plain_number(text[:-1]) / 100
    grouped = _GROUPED.fullmatch(text)
    if grouped:
        separator = grouped["group"]
        rest = grouped["rest"] or ""
        if separator in " '" or grouped["more"] or rest or decimal not in (separator, None):
            if rest[:1] == separator:
                raise UnreadableError("not a number")
            return plain_number(text.replace(separator, ""))
        if separator == "," and decimal is None:
            raise AmbiguousError("ambiguous, as the comma may mark decimals or thousands: give decimal= (--decimal)")
    return plain_number(text)


def right_ascension(text: str, in_hours: bool) -> Exact:
    """Hours if the column is said to be `in_hours`. Otherwise degrees, though 06:45:09 is hours even then."""
    degrees = to_degrees(tidy(text).lower(), True, in_hours)
    return degrees / 15 if in_hours else degrees


def coordinate(text: str, axis: str) -> Exact:
    """A latitude (`axis` "lat") or a longitude ("lon"), perhaps with its hemisphere."""
    text = tidy(text)
    seconds = re.search(r"m ?[0-9.,]+s$", text[-40:])  # in 33d15m00s, s is no hemisphere
    text = re.sub(r"(?<=[0-9]s)(?=[nsew]$)", " ", text.lower())
    sided = None if seconds or len(text) > LONGEST_ANGLE else _SIDED.fullmatch(text)
    if sided is None:
        return to_degrees(text)
    side = (sided["before"] or sided["after"])[0]
    value = to_degrees(sided["a"] or sided["b"])
    if side not in ("ns" if axis == "lat" else "ew"):
        raise InputError("in a hemisphere of the other coordinate: the columns look swapped")
    if value.sign() < 0:
        raise AmbiguousError("ambiguous, with both a sign and a hemisphere: keep only one")
    return -value if side in "sw" else value


def _initials(text: str) -> str:
    return re.sub(r"orth|outh|ast|est|y|[ .-]", "", text[:LONGEST_ANGLE].lower())


def is_compass_point(text: str) -> bool:
    """Whether a cell is like NNE or south-west."""
    return _initials(text) in _POINTS


def direction(text: str) -> Exact:
    """An angle in degrees, a compass point such as NNE, or a quadrant bearing such as N45W."""
    text = tidy(text).lower()
    letters = _initials(text)
    if letters in _POINTS:
        return Exact(mpq(45, 4) * _POINTS.index(letters))
    quadrant = _QUADRANT.fullmatch(text) if len(text) < LONGEST_ANGLE else None
    if quadrant:
        start, sense = {"ne": (0, 1), "se": (180, -1), "sw": (180, 1), "nw": (360, -1)}[quadrant[1] + quadrant[3]]
        return Exact(mpq(start)) + to_degrees(quadrant[2]) * sense
    return to_degrees(text)


def is_value(text: str) -> bool:
    """Whether a cell is data rather than a name. Numbers with only spaces between them are not one value."""
    if is_number(text):
        return True
    return 0 < len(text) <= LONGEST_ANGLE and not _SEVERAL_NUMBERS.fullmatch(text) and _is_angle_or_time(text)


@lru_cache(maxsize=4096)  # each delimiter on trial asks about the same cells
def _is_angle_or_time(text: str) -> bool:
    for parse in (direction, lambda cell: coordinate(cell, "lat"), lambda cell: coordinate(cell, "lon")):
        try:
            parse(text)
        except InputError:
            continue
        return True
    return spelling(text) is not None or clock_hours(text) is not None


def is_number(text: str) -> bool:
    """Whether a cell is a plain decimal."""
    return bool(_PLAIN.fullmatch(text[:LONGEST_ANGLE]))


def is_lettered(text: str, axis: str) -> bool:
    """Whether a cell is a coordinate with the hemisphere of this axis."""
    sided = _SIDED.fullmatch(text.lower()) if len(text) < LONGEST_ANGLE else None
    if sided is None or (sided["before"] or sided["after"]) not in SIDES[axis]:
        return False
    if sided["before"] and text[1:].isdigit():  # S1 and E12 are labels
        return False
    try:
        return abs(float(coordinate(text, axis))) <= (90 if axis == "lat" else 360)
    except InputError:
        return False


def shows_degrees(text: str) -> bool:
    """Whether a cell can only be in degrees."""
    return "°" in text or is_compass_point(text) or bool(_QUADRANT.fullmatch(text[:LONGEST_ANGLE].lower()))


def is_marked_angle(text: str) -> bool:
    """Whether a cell has a degree sign, a hemisphere, or minutes and seconds of arc."""
    if _LIKE_A_COORDINATE.search(text[:LONGEST_ANGLE]):
        return True
    try:
        return bool(re.search("°|[0-9][d ][0-9]", text)) and abs(float(to_degrees(text.lower()))) <= 360
    except InputError:
        return False


def is_position(text: str) -> bool:
    """Whether one cell seems to hold both coordinates."""
    return bool(re.search(r"[0-9][°'\" ]*+[NS]\b.*[0-9][°'\" ]*+[EWO]\b", text[:LONGEST_ANGLE]))


def slope(text: str) -> tuple[Exact, str]:
    """A dip or a plunge such as 57, 57° or 40 NW, and its compass point if it has one."""
    parts = _SLOPE.fullmatch(tidy(text).lower())
    if parts is None or (parts[2] and not is_compass_point(parts[2])):
        return to_degrees(tidy(text).lower()), ""
    return plain_number(parts[1]), parts[2] or ""


def has_quadrant(text: str) -> bool:
    """Whether a cell is like 57S."""
    parts = _SLOPE.fullmatch(text.lower())
    return parts is not None and is_compass_point(parts[2] or "")


def unit_of(text: str) -> str | None:
    """The unit in a cell such as 30 km, if we know it."""
    parts = _WITH_UNIT.fullmatch(text)
    unit = parts[2].strip().lower() if parts else None
    return unit if unit in METRES or unit in _OTHER_UNITS else None


def amount(text: str, unit: str | None, decimal: str | None) -> Exact:
    """A `quantity` that may name its unit. A length is converted to the column's `unit`."""
    text = tidy(text)
    own = None if unit is None else unit_of(text)
    if own is None or unit is None:
        return quantity(text, decimal)
    value = quantity(text[: -len(own)].strip(), decimal)
    if own in METRES and unit in METRES:
        return value * Exact(METRES[own] / METRES[unit])
    if own != unit:
        raise AmbiguousError(f"in {own}, where the column is in {unit}: convert it")
    return value


def magnitude(text: str, decimal: str | None) -> Exact:
    """A `quantity` that may have its kind before or after it, as in M4.5 or 4.5 ML."""
    parts = _MAGNITUDE.fullmatch(tidy(text).lower())
    return quantity(parts[1] if parts else text, decimal)


def is_magnitude(text: str) -> bool:
    """Whether a cell could be one."""
    return is_number(text) or bool(_MAGNITUDE.fullmatch(text.lower()))


def parser(name: str, unit: str | None, decimal: str | None) -> Callable[[str], Exact]:
    """What reads a cell in one of the spellings of numbers."""
    parsers: dict[str, Callable[[str], Exact]] = {
        NUMBER: partial(amount, unit=unit, decimal=decimal),
        SIDED["lat"]: partial(coordinate, axis="lat"),
        SIDED["lon"]: partial(coordinate, axis="lon"),
        RIGHT_ASCENSION: partial(right_ascension, in_hours=unit == "hours"),
        DIRECTION: direction,
        SLOPE: lambda text: to_degrees(tidy(text).lower()),
        QUADRANT: lambda text: slope(text)[0],
        MAGNITUDE: partial(magnitude, decimal=decimal),
    }
    return parsers[name]


def stand_ins(values: Floats, small_too: bool = False) -> Mask:
    """Which values are like -99, 999.9 or 1e30, or with `small_too` like -1."""
    distinct = np.unique(values)[:1000].tolist()
    marks = [value for value in distinct if _PLACEHOLDER.fullmatch(f"{abs(value):.{10 if value % 1 == 0 else 7}g}")]
    return np.isin(values, [*marks, *_SMALL_PLACEHOLDERS] if small_too else marks)
