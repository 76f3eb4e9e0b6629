"""One column of a table, as exact numbers, dates or times."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...core.column import Column
from ...core.errors import InputError, UnreadableError, shown
from ...core.exact import Exact
from ...core.threads import thread_count
from ...core.types import Floats, Integers, Mask
from ...geometry.spaces.clock import to_hours
from ..text import cells
from .arrays import Arrow, Written, chunks_of, take_rows, text_array, to_mask, to_numpy


@dataclass(frozen=True)
class Cells:
    """One column. `place` names a row in messages."""

    array: Arrow
    name: str
    place: Callable[[int], str]

    @property
    def _is_binary(self) -> bool:
        return bool(pa.types.is_floating(self.array.type))

    @property
    def is_text(self) -> bool:
        """Whether the cells are stored as text."""
        return "string" in str(self.array.type) or "binary" in str(self.array.type)

    @property
    def is_timestamp(self) -> bool:
        """Whether they are stored as instants."""
        return bool(pa.types.is_timestamp(self.array.type))

    @property
    def is_temporal(self) -> bool:
        """Whether they are stored as instants, dates or times."""
        return bool(pa.types.is_temporal(self.array.type))

    def _strings(self) -> Arrow:
        try:
            return pc.utf8_trim_whitespace(pc.cast(self.array, pa.large_string()))
        except pa.ArrowException as error:
            raise InputError(
                f"column {shown(self.name)} holds {self.array.type}: choose a column of plain values"
            ) from error

    def trimmed(self) -> Cells:
        """The column as text without padding."""
        return Cells(self._strings(), self.name, self.place)

    def take(self, rows: Integers) -> Cells:
        """Some rows, which keep their places."""
        return Cells(take_rows(self.array, rows), self.name, lambda row: self.place(int(rows[row])))

    def spread(self, most: int) -> Cells:
        """About so many rows, in a hundred runs from the first to the last, or all if there are no more."""
        count = len(self.array)
        if count <= most:
            return self
        starts = np.linspace(0, count - most // 100, 100).astype(int).tolist()
        runs = [piece for start in starts for piece in chunks_of(self.array.slice(start, most // 100))]
        return Cells(pa.chunked_array(runs), self.name, str)

    def unique(self) -> Cells:
        """Each different cell once, in the order of their first rows."""
        return Cells(pc.unique(self.array), self.name, str)

    def where(self, row: int) -> str:
        """A cell's place, for a message."""
        return f"{self.place(row)}, column {shown(self.name)}"

    def refusal(self, row: int, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error that quotes a cell."""
        return kind(f"{self.where(row)}: {shown(self.array[row].as_py())} is {cause}")

    def distinct(self) -> tuple[list[str], Integers]:
        """The different texts, and which one each row holds."""
        pieces = chunks_of(pc.dictionary_encode(self._strings(), null_encoding="encode"))
        texts = pieces[-1].dictionary.to_pylist() if pieces else []  # the pieces share one dictionary
        codes = pa.chunked_array([piece.indices for piece in pieces], pa.int32())
        return [text or "" for text in texts], to_numpy(codes, np.int32, 0)

    def texts(self) -> list[str]:
        """Every row's text."""
        return [text or "" for text in self._strings().to_pylist()]

    def missing(self) -> Mask:
        """Which rows hold nothing."""
        if self._is_binary:
            return to_mask(pc.is_null(self.array, nan_is_null=True))
        marked = pc.is_in(pc.utf8_lower(self._strings()), value_set=text_array(sorted(cells.MISSING)))
        return to_mask(marked) | to_mask(pc.is_null(self.array))

    def matching(self, pattern: str) -> Mask:
        """In which rows Arrow finds a regular expression."""
        return to_mask(pc.match_substring_regex(self._strings(), pattern))

    def floats_or_nan(self) -> Floats:
        """New floats, with NaN for what is not a plain finite number with either decimal mark."""
        if self._plain_floats is not None:
            return self._plain_floats.copy()
        if self._is_binary:
            floats: Floats = to_numpy(pc.cast(self.array, pa.float64()), np.float64, np.nan)
        else:
            texts = pc.replace_substring(self._strings(), ",", ".")
            is_plain = pc.match_substring_regex(texts, r"^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?$")
            numbers = pc.cast(pc.utf8_ltrim(pc.filter(texts, is_plain), "+"), pa.float64())
            floats = np.full(len(texts), np.nan)
            floats[to_mask(is_plain)] = to_numpy(numbers, np.float64, np.nan)
        floats[np.isinf(floats)] = np.nan
        return floats

    def plain_floats(self) -> Floats | None:
        """The floats, if every row is a plain finite number. They are made once, and shared."""
        return self._plain_floats

    @cached_property
    def _plain_floats(self) -> Floats | None:
        chunks = chunks_of(self.array)
        floats = np.empty(len(self.array))

        def convert(chunk: Arrow, end: int) -> bool:
            part = to_numpy(pc.cast(chunk, pa.float64()), np.float64, np.nan, floats[end - len(chunk) : end])
            return bool(np.isfinite(part).all())

        try:
            with ThreadPoolExecutor(thread_count()) as pool:
                finite = all(pool.map(convert, chunks, np.cumsum(list(map(len, chunks)))))
        except pa.ArrowException:
            return None
        return floats if finite and not pa.types.is_boolean(self.array.type) else None

    def plain(self) -> Column | None:
        """The column, if every row is a plain finite number."""
        floats = self.plain_floats()
        if floats is None:
            return None
        return Column(floats, None if self._is_binary else Written(self.array))

    def numbers(self, parse: Callable[[str], Exact], points_are_decimal: bool = True) -> Column:
        """Every row exactly. What is not a plain number goes to `parse`, which raises the cause if it is none."""
        if self._is_binary:
            column = self.plain()
            if column is None:
                raise self.refusal(
                    int(to_mask(pc.is_finite(self.array)).argmin()),
                    "not a finite number: correct it, or leave its row out",
                )
            return column
        column = self.trimmed().plain() if points_are_decimal else None
        if column is not None:
            return column
        texts, codes = self.distinct()
        values = []
        for code, text in enumerate(texts):
            try:
                values.append(parse(text))
                if np.isinf(float(values[-1])):
                    raise UnreadableError("beyond float64's range")
            except InputError as error:
                remedy = ": correct it, or leave its row out (for points, where= or --where can)"
                cause = f"{error}{remedy if isinstance(error, UnreadableError) else ''}"
                raise self.refusal(int((codes == code).argmax()), cause, type(error)) from None
        exact = take_rows(text_array(list(map(str, values))), codes)
        return Column(np.array(list(map(float, values)))[codes], Written(exact))

    def hours(self) -> Column:
        """Every row as a time of day, by the clock as written."""
        if self.is_timestamp:
            return to_hours(self.local_times())
        texts, codes = self.distinct()
        pointed = (text.replace(",", ".") if "," in text and cells.is_number(text) else text for text in texts)
        tidied = np.array(list(map(cells.tidy, pointed)), dtype=object)
        return to_hours(tidied, self.namer(codes))[codes]

    def local_times(self) -> Any:
        """Instants as datetime64, by the clock as written."""
        local = pc.local_timestamp(self.array)
        return to_numpy(local, np.int64, 0).view(f"datetime64[{local.type.unit}]")

    def namer(self, codes: Integers) -> Callable[[int], str]:
        """What gives the place of each of the `distinct` texts."""
        return lambda code: self.where(int((codes == code).argmax()))
