"""Row filters such as ``mag>=6.5 and type==earthquake``: parsed by this grammar, never evaluated.

    filter     = comparison { ("and" | "or") comparison }      "and" binds tighter
    comparison = name ("<" | "<=" | ">" | ">=" | "=" | "==" | "!=") value

A name or a value may be quoted. A value that reads as a number or a date is compared as one.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import AmbiguousError, InputError, LimitError, shown, warn
from ...core.types import Floats, Mask
from ...geometry.spaces.dates import DAY, spelling, to_dates
from ..tables.columns import Cells
from ..text import cells, names, units

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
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


def floats_of(column: Cells, decimal: str | None, quietly: bool = False, gaps_matter: bool = False) -> Floats:
    """The column as floats, with NaN for what is not a number. A warning counts those, and gaps if they matter."""
    plain = column.plain_floats() if decimal != "," else None
    if plain is not None:
        return plain
    texts, codes = column.distinct()
    values = np.full(len(texts), np.nan)
    for code, text in enumerate(texts):
        try:
            values[code] = float(cells.quantity(text, decimal))
        except InputError as error:
            if isinstance(error, LimitError | AmbiguousError):
                raise column.refusal(int((codes == code).argmax()), str(error), type(error)) from None
    blanks = np.flatnonzero(np.isnan(values)).tolist()
    odd = [code for code in blanks if not quietly and texts[code].lower() not in cells.MISSING]
    if odd and np.isnan(values).all():
        raise column.refusal(int((codes == odd[0]).argmax()), "not a number: quote the filter's value to compare text")
    if gaps_matter:
        odd = list(dict.fromkeys([*odd, *blanks]))
    if odd:
        count = int(np.isin(codes, odd).sum())
        examples = ", ".join(shown(texts[code], 20) for code in odd[:3])
        effect = ", as if nothing happened on those days" if gaps_matter else ""
        warn(
            f"{count:,} row(s) hold no number in {shown(column.name)} ({examples}), so the filter leaves them "
            f"out{effect}"
        )
    return np.asarray(values[codes])


def _compare_dates(column: Cells, test: Comparison, dayfirst: bool | None) -> Mask:
    """A date with no time compares whole days, so that <= includes the last one."""
    present = ~column.missing()
    rows = column.take(np.flatnonzero(present)).dates(dayfirst)
    limit = to_dates([test.value], dayfirst, lambda _: "the filter's date")
    ahead = (rows.days - limit.days).astype(np.float64)
    if ":" in test.value:
        ahead = np.where(ahead == 0, (rows.nanoseconds - limit.nanoseconds) / DAY, ahead)
    present[present] = _OPERATORS[test.operator](ahead, 0)
    return present


def _holds(column: Cells, test: Comparison, decimal: str | None, dayfirst: bool | None, of_dates: bool) -> Mask:
    compare = _OPERATORS[test.operator]
    if not test.value.isdigit() and spelling(test.value):
        return _compare_dates(column, test, dayfirst)
    ordered = test.operator[0] in "<>"
    try:
        limit = None if test.quoted and not ordered else float(cells.quantity(test.value, None))
    except InputError as error:
        if ordered:
            raise type(error)(
                f"the filter's value {shown(test.value)} is {error}: compare with a number or a date"
            ) from None
        limit = None
    if limit is None:
        texts, codes = column.distinct()
        return np.asarray(np.array([compare(text.casefold(), test.value.casefold()) for text in texts])[codes])
    unit = units.length_unit(column.name) if names.words(test.name) == ("depth",) else None
    if unit is not None and not unit.startswith("k"):
        warn(f"the filter compares {shown(column.name)} in {unit}, not in km: write its whole name to confirm that")
    values = floats_of(column, decimal, gaps_matter=of_dates)
    if str(column.array.type) == "float":  # a float32 6.1 is the column's way to write 6.1
        values = values.astype(np.float32).astype(np.float64)
        limit = float(np.float32(min(max(limit, -3e38), 3e38)))
    return np.asarray(compare(values, limit) & ~np.isnan(values))


def passing(
    filters: list[Filter], column: Callable[[str], Cells], decimal: str | None, dayfirst: bool | None, of_dates: bool
) -> Mask:
    """Which rows pass every filter. Among dates, one that fails for a gap in the record would pass for a dry day."""

    def all_hold(tests: list[Comparison]) -> Mask:
        return np.asarray(
            np.all([_holds(column(test.name), test, decimal, dayfirst, of_dates) for test in tests], axis=0)
        )

    return np.asarray(np.all([np.any([all_hold(tests) for tests in each], axis=0) for each in filters], axis=0))
