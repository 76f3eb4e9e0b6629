"""The numbers in a whole column of dates or times at once.

A text's stencil is the text with every digit made 0. A column has few stencils, and each says where its digits stand.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...core.types import Array, Integers, Mask

YEAR_FIRST = r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)"
YEAR_LAST = r"(?P<month>00?)[-/.](?P<day>00?)[-/.](?P<year>0000)"
TIME = r"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:\.(?P<fraction>0{1,9}))?)?(?:Z|[+-]00:?00)?"
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


class Fields(NamedTuple):
    """Which rows `fit` a pattern, and the `numbers` in its groups: -1 where there is none, and fractions times 1e9."""

    fit: Mask
    numbers: dict[str, Integers]

    def time_of_day(self) -> tuple[Mask, Integers]:
        """Which rows hold a TIME before 24:00 and with no leap second, and the nanoseconds gone at it."""
        hour, minute, second, fraction = (self.numbers[part] for part in ("hour", "minute", "second", "fraction"))
        is_usual = (hour >= 0) & (hour < 24) & (minute < 60) & (second < 60)
        seconds = (hour * 60 + minute) * 60 + np.maximum(second, 0)
        return is_usual, seconds * 10**9 + np.maximum(fraction, 0)


class Stencils:
    """A column's texts, grouped by stencil. What is not one line of text fits no pattern."""

    def __init__(self, values: Array) -> None:
        texts = [value if isinstance(value, str) and "\n" not in value else "" for value in values.tolist()]
        joined = "\n".join(texts).encode("ascii", "replace")  # a byte for each character
        stencils = joined.translate(_ZEROS).split(b"\n")[: len(texts)]
        self._codes_of = {stencil: code for code, stencil in enumerate(set(stencils))}
        self._codes = np.fromiter(map(self._codes_of.__getitem__, stencils), np.int64, len(texts))
        self._characters = np.frombuffer(joined, np.uint8)
        self._starts = np.append(0, np.flatnonzero(self._characters == ord("\n")) + 1)

    def fields(self, pattern: str) -> Fields:
        """The rows whose whole stencil matches `pattern`."""
        compiled = re.compile(pattern.encode())
        fit = np.zeros(len(self._codes), dtype=bool)
        numbers = {name: np.full(len(fit), -1, dtype=np.int64) for name in compiled.groupindex}
        for stencil, code in self._codes_of.items():
            match = compiled.fullmatch(stencil)
            if match is None:
                continue
            rows = np.flatnonzero(self._codes == code)
            fit[rows] = True
            for name, column in numbers.items():
                if match[name]:
                    scale = 10 ** (9 - len(match[name])) if name == "fraction" else 1
                    column[rows] = self._number(self._starts[rows], range(*match.span(name))) * scale
        return Fields(fit, numbers)

    def _number(self, starts: Integers, places: range) -> Integers:
        number = np.zeros(len(starts), dtype=np.int64)
        for place in places:
            number = 10 * number + (self._characters[starts + place] - ord("0"))
        return number
