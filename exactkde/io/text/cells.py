"""One cell's text as an exact number: decimals in any convention, sexagesimal angles, compass points."""

from __future__ import annotations

import re
from functools import lru_cache

from gmpy2 import mpq

from ...core.errors import AmbiguousError, InputError, UnreadableError
from ...core.exact import Exact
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


def direction(text: str) -> Exact:
    """An angle in degrees, a compass point such as NNE, or a quadrant bearing such as N45W."""
    text = tidy(text).lower()
    letters = re.sub(r"orth|outh|ast|est|y|[ .-]", "", text[:LONGEST_ANGLE])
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
