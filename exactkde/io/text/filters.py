"""Row filters such as ``mag>=6.5 and type==earthquake``: parsed by this grammar, never evaluated.

    filter     = comparison { ("and" | "or") comparison }      "and" binds tighter
    comparison = name ("<" | "<=" | ">" | ">=" | "=" | "==" | "!=") value

A name or a value may be quoted.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...core.errors import InputError, shown
from ...geometry.spaces.dates import spelling

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_QUOTED = r""""[^"]*+"|'[^']*+'|`[^`]*+`"""
_COMPARISON = re.compile(
    rf"""\s*+(?P<name>{_QUOTED}|[^<>=!"'`&|]++)\s*+(?P<operator>[<>=!]=|[<>=])\s*+"""
    rf"""(?P<value>{_QUOTED}|[^<>=!"'`&|()]+?)(?<!\s)(?:\s*+$|\s++(?P<word>and|or)\s|\s*+(?P<sign>&&?|\|\|?))""",
    re.IGNORECASE,
)
_LONGEST = 2000


class Comparison(NamedTuple):
    """One test of one column. A quoted value is always text."""

    name: str
    operator: str
    value: str
    quoted: bool

    @property
    def is_of_dates(self) -> bool:
        """Whether its value is a date."""
        return not self.value.isdigit() and spelling(self.value) is not None

    @property
    def role(self) -> str:
        """That of its column in a Schema."""
        return f"where {self.name} is a date" if self.is_of_dates else f"where {self.name}"


Filter = list[list[Comparison]]
"""Alternatives, each a list of comparisons that must all hold."""


def parse_filter(text: object) -> Filter:
    """Parse one filter."""
    if not isinstance(text, str) or len(text) > _LONGEST:
        raise InputError(f'where is {shown(text)}: give text of up to {_LONGEST} characters, like "mag>=6.5"')
    alternatives: Filter = [[]]
    position = 0
    joint = "and"
    while joint:
        match = _COMPARISON.match(text, position)
        if match is None or not match["value"].strip():
            raise InputError(
                f"the filter {shown(text)} is not understood: write comparisons like mag>=6.5 or "
                'type==earthquake, joined by "and" or "or"'
            )
        name, value = (part.strip() for part in match.group("name", "value"))
        unquoted = [part[1:-1] if part[:1] in "\"'`" else part for part in (name, value)]
        alternatives[-1].append(Comparison(unquoted[0], match["operator"], unquoted[1], value[0] in "\"'`"))
        position = match.end()
        joint = (match["word"] or match["sign"] or "").lower()
        if joint in ("or", "|", "||"):
            alternatives.append([])
    return alternatives


def parse_filters(where: str | Iterable[str] | None) -> list[Filter]:
    """Filters that must all hold."""
    if where is None:
        return []
    texts = where if isinstance(where, list | tuple) else [where]
    return list(map(parse_filter, texts))
