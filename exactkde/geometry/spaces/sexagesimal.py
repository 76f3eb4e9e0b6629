"""Angles written as degrees or hours, minutes and seconds."""

from __future__ import annotations

import re

from ...core.errors import InputError, LimitError, UnreadableError
from ...core.exact import Exact, to_exact

LONGEST_ANGLE = 200
_LOOKALIKES = str.maketrans(
    {
        **{0xFF01 + offset: 0x21 + offset for offset in range(94)},  # full-width ASCII
        **dict.fromkeys(map(ord, "−–‐‑"), "-"),
        **dict.fromkeys(map(ord, "′’‘´`"), "'"),
        **dict.fromkeys(map(ord, "″”“"), '"'),
        **dict.fromkeys(map(ord, "º˚"), "°"),
        **dict(zip(map(ord, "ʰᵐˢ"), "hms", strict=True)),
        **dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")),
    }
)
_PART = r"[0-9]++(?:\.[0-9]*+)?"
_SEXAGESIMAL = re.compile(
    rf"(?P<sign>[+-])? ?(?P<whole>{_PART}|\.[0-9]++) ?(?P<mark>°|deg(?:rees?)?|d|h(?:r|ours?)?|:)?"
    rf"(?: ?(?P<minutes>{_PART}) ?(?:'|min|m|:)?(?: ?(?P<seconds>{_PART}) ?(?:\"|''|sec|s)?)?)?"
)


def plainly(text: str) -> str:
    """Without padding or look-alike characters."""
    return " ".join(text.translate(_LOOKALIKES).split())


def plain_number(text: str) -> Exact:
    """A number with either decimal mark."""
    try:
        return to_exact(text.replace(",", "."))
    except LimitError:
        raise
    except InputError:
        raise UnreadableError("not a number") from None


def to_degrees(text: str, parts_are_hours: bool = False, decimals_are_hours: bool = False) -> Exact:
    """Degrees for lower-case text. A mark of degrees or hours wins; the options settle text that has none."""
    parts = _SEXAGESIMAL.fullmatch(text.replace(",", ".").strip()) if len(text) < LONGEST_ANGLE else None
    if parts is None:
        return plain_number(text) * (15 if decimals_are_hours else 1)
    values = [to_exact(field) for field in parts.group("whole", "minutes", "seconds") if field]
    # A last part that was rounded up to 60 is the next minute or degree.
    beyond = any(value.rational > 60 for value in values[1:]) or (len(values) == 3 and values[1].rational == 60)
    if beyond or any(value.rational.denominator != 1 for value in values[:-1]):
        raise UnreadableError("not a number, nor degrees, minutes and seconds")
    total = sum((value / 60**place for place, value in enumerate(values)), Exact())
    marked = (parts["mark"] or ":")[0]
    if marked == "h" or (marked == ":" and (parts_are_hours if len(values) > 1 else decimals_are_hours)):
        if total.rational > 24:
            raise UnreadableError("beyond 24 hours (if it is in degrees, say so with a ° or with unit=)")
        total *= 15
    return -total if parts["sign"] == "-" else total
