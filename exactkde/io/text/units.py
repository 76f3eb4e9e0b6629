"""What a column's name says about its unit."""

from __future__ import annotations

import re

from ...core.exact import DEGREE, ONE, TURN
from ...geometry.spaces.sexagesimal import plainly
from . import names

ANGLE_UNITS = {
    "degrees": DEGREE,
    "radians": ONE,
    "hours": DEGREE * 15,
    "arcmin": DEGREE / 60,
    "arcsec": DEGREE / 3600,
    "mas": DEGREE / 3_600_000,
    "gon": TURN / 400,
    "tens": DEGREE * 10,
    "tenths": DEGREE / 10,
    "microdegrees": DEGREE / 10**6,
    "e7": DEGREE / 10**7,
    "semicircles": TURN / 2**32,
    "mrad": ONE / 1000,
    "turns": TURN,
}
SPELLED_OUT = {"tens": "tens of degrees", "tenths": "tenths of a degree", "e7": "units of 1e-7 degree"}
# For each unit: its spellings anywhere in a name, and those that count only as the whole of a bracket. The first wins.
_SPELLINGS = {
    "tenths": (r"tenths?|decideg(rees?)?", r"(0[.,]1|1/10) ?deg\w*"),
    "tens": (r"tens|10'?s (of )?deg\w*|de[ck]a ?(deg\w*|grad\w*)", r"10'?s|(x ?)?10 ?deg\w*|deg\w* ?/ ?10"),
    "arcmin": (r"arc ?min(ute)?s?|amin|minutes? of arc", r"'|min(ute)?s?"),
    "arcsec": (r"arc ?sec(ond)?s?|asec|seconds? of arc", r"\"|''|sec(ond)?s?"),
    "mas": (r"milliarcsec(ond)?s?", "mas"),
    "gon": (r"gons?|gradians?|grads|neugrad", "g|grades"),
    "microdegrees": (r"micro ?deg\w*|udeg|e 6", r"1e-0?6 ?deg\w*"),
    "e7": (r"e 7", r"1e-0?7 ?deg\w*"),
    "semicircles": (r"semicircles?", "semicircles?"),
    "mrad": (r"mrad|milliradians?", "mrad"),
    "radians": (r"rad(ian)?s?", "rad"),
    "turns": (r"revolutions", r"turns?|revs?|cycles?"),
    "hours": (
        r"hourangle|15 ?deg|^ra ?h|^r(a|ight ascension) .*\b(h|hrs?|hours?|hms)|^ra (h|hrs?|hours?|hms)",
        r"h|hrs?|hours?|h+[: ]?m+[: ]?s+",
    ),
    "degrees": (r"deg(ree)?s?|deg ?[tmnsew]|radeg|dec?deg|grados|degres|gradi|graus", r"d|dd|d+[: ]?m+[: ]?s+"),
}
_LENGTH = r"k?m|met(er|re)s?|kilomet(er|re)s?|ft|feet|foot|mi|miles?|nmi|fathoms?"
_FACTOR = re.compile(r"(\*|\bx|/|\^|\be-?) ?[0-9]|\bmilli|\bcenti|hundred|^(0\.[0-9]+|[0-9]e[-+]?[0-9]+) ?deg")
# A language to a line, without accents: north, south, east, west.
_COMPASS_WORDS = (
    ("n north", "s south", "e east", "w west"),
    ("n nord", "sud", "e est", "ouest ovest"),
    ("n norte", "sur sul", "e este leste", "oeste"),
    ("n nord nordlich nordliche", "sud sued sudlich sudliche", "o ost ostlich ostliche", "west westlich westliche"),
    ("n noord", "zuid zuiderbreedte", "o oost", "west westerlengte"),
)
_COMPASS = {word for language in _COMPASS_WORDS for side in language for word in side.split()}
_REMARK = (
    r"[ns][ns]|[ew][ew]|true|mag(netic)?|from|to|towards?|decimal|gps|approx"
    r"|compass|mean|avg|smp|wvc|cardinal|text|[-+ ]*"
    r"|(wgs|nad|epsg|etrs|gda|icrs|fk|j|b) ?:?-?[0-9]*|(at )?[0-9.]+ ?m|[0-9]+ ?(-|to) ?360"
)


def _brackets(name: str) -> list[str]:
    found = re.findall(
        r"\(([^()]*)\)|\[([^\[\]]*)\]", plainly(name[:200]).lower().replace("°", " deg ").replace("_", " ")
    )
    return [" ".join("".join(each).split()).strip('"') or "".join(each) for each in found]


def stated_unit(name: str) -> str | None:
    """The unit of angle that a name states, if it is one of ANGLE_UNITS."""
    brackets = _brackets(name)
    texts = [" ".join(names.words(name.replace("°", " deg "))), *brackets]
    for unit, (anywhere, alone) in _SPELLINGS.items():
        if any(re.search(rf"\b(?:{anywhere})\b", text) for text in texts):
            return unit
        if any(re.fullmatch(alone, bracket) for bracket in brackets):
            return unit
    return None


def _is_remark(bracket: str) -> bool:
    words = names.words(bracket)
    return bool(re.fullmatch(_REMARK, bracket) or (words and _COMPASS.issuperset(words)))


def unknown_unit(name: str) -> str | None:
    """What stands where a unit would, and is neither a unit of angle that we know nor a harmless remark."""
    brackets = _brackets(name)
    if stated_unit(name) in (None, "degrees"):
        factors = [each for each in brackets if _FACTOR.search(each)]
        others = [each for each in brackets if not _is_remark(each)] if stated_unit(name) is None else []
        return next(iter([*factors, *others, *({"mil", "mils", "grad"} & set(names.words(name)))]), None)
    return None


def length_unit(name: str) -> str | None:
    """The unit of length that a name states in brackets, or after a slash."""
    stated = [*_brackets(name), *name.lower().split("/")[1:]]
    return next((each for each in stated if re.fullmatch(_LENGTH, each.strip())), None)


def hemisphere_in(name: str, partner: str, axis: str) -> bool | None:
    """Whether a coordinate's name says that south or west is positive. None if it may say so, or mean something else.

    A word that the `partner` coordinate's name also has, as in s_lat and s_lon, is no hemisphere.
    """
    start = 0 if axis == "lat" else 2
    theirs = set(names.words(partner))
    ours = set(names.words(name)) - theirs
    said: set[str] = set()
    for language in _COMPASS_WORDS:
        forward, backward = (ours & set(side.split()) for side in language[start : start + 2])
        if forward and backward:
            return False
        said |= backward
    if not said and axis == "lon" and "o" in ours:  # east in German, and west in French and Spanish
        return None
    if not said or ours & {"d", "m"}:
        return False
    fitting = {"e", "east", "w", "west"} if axis == "lat" else {"n", "north", "s", "south"}
    leads = names.words(name)[0] in ("s", "w")
    return None if leads and len(said) == 1 and not theirs & fitting else True
