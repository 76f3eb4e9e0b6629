"""Rows with more or fewer fields than their table has names.

Such a row is read from the left, unless another reading fits the other rows as well: that a field was split in two,
or, between spaces, that one was blank. The columns from that field on are then in doubt.
"""

from __future__ import annotations

from collections.abc import Sequence

from .kinds import ABSENT, DECIMAL, INTEGER, POINT, VALUE, WORD, kinds_of

_ALIKE = {DECIMAL: INTEGER, POINT: WORD}


class Pattern:
    """The kinds of cell that each column holds in the `regular` rows. With none of those, anything fits."""

    def __init__(self, regular: Sequence[Sequence[str]], width: int, spaced: bool) -> None:
        shapes = {kinds_of(row[:width]) for row in regular}
        self._columns = [{_ALIKE.get(shape[i], shape[i]) for shape in shapes} for i in range(width)]
        self._spaced = spaced
        self._judged: dict[str, int] = {}

    def sure_columns(self, cells: Sequence[str]) -> int:
        """How many of a row's first cells are in their columns beyond doubt."""
        shape = kinds_of(cells)
        if shape not in self._judged:
            self._judged[shape] = self._of_long(shape) if len(shape) > len(self._columns) else self._of_short(shape)
        return self._judged[shape]

    def _fits(self, shape: str, first: int) -> bool:
        """Whether cells of these kinds could stand in the columns from `first` on."""
        for kind, seen in zip(shape, self._columns[first:], strict=False):
            if kind == ABSENT:
                if self._spaced and seen == {WORD}:  # a mark such as -.- stands for a number
                    return False
            elif seen - {ABSENT} and _ALIKE.get(kind, kind) not in seen:
                return False
        return True

    def _of_short(self, shape: str) -> int:
        if not self._fits(shape, 0):
            return 0
        gaps = range(1, len(self._columns) - len(shape) + 1)
        blanks = (i for i in range(len(shape)) if any(self._fits(shape[i:], i + gap) for gap in gaps))
        return next(blanks, len(self._columns))

    def _may_be_one(self, pieces: str) -> bool:
        """Whether some cells could be one field that holds the separator, such as 35,7 or "Alder, Pier 4"."""
        if pieces[0] == INTEGER:
            return pieces[1] == INTEGER or (pieces[1] == DECIMAL and not self._spaced)
        is_text = pieces[0] in (WORD, POINT) or (pieces[0] == VALUE and self._spaced)
        return is_text and (len(pieces) == 2 or DECIMAL not in pieces)

    def _of_long(self, shape: str) -> int:
        width = len(self._columns)
        extra = len(shape) - width
        takes_rest = self._spaced and WORD in self._columns[-1]
        has_label = not self._columns[0] and shape[0] in (INTEGER, WORD, POINT)
        if has_label or not self._fits(shape[: width - takes_rest], 0):
            return 0
        for i in range(width):
            if i == width - 1 and shape[i] != INTEGER:
                break
            for shift in range(1 if takes_rest else extra, extra + 1):
                after = i + 1 + shift
                if self._may_be_one(shape[i:after]) and self._fits(shape[after:], i + 1):
                    return i
        return width
