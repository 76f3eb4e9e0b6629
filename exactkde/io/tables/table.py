"""A table from any file format, and its columns as exact numbers or dates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...core.column import Column
from ...core.errors import InputError, UnreadableError, shown, warn
from ...core.exact import Exact
from ...core.limits import check_memory
from ...core.threads import thread_count
from ...core.types import Floats, Integers, Mask
from ...geometry.spaces.clock import to_hours
from ...geometry.spaces.dates import Dates, to_dates
from ..text import cells, names
from .arrays import Arrow, Written, chunks_of, plain_type, take_rows, text_array, to_mask, to_numpy


class NoSuchColumnError(InputError):
    """A table lacks a column, as opposed to having too many that fit."""


class Hints(NamedTuple):
    """What the user said that may help to find the tables."""

    wanted: Sequence[object] = ()  # columns
    delimiter: str | None = None
    outlines: bool = False  # whether regions are wanted, and not points


class Omission(NamedTuple):
    """So many `rows` that were left out, `why`, and `where` the first are."""

    rows: int
    why: str
    where: str

    def __str__(self) -> str:
        return f"{self.rows:,} row(s) {self.why} were left out: {self.where}"


@dataclass(frozen=True)
class Table:
    """Named columns, fetched on demand as Arrow arrays of text or, from a binary file, of their own type."""

    names: list[str]
    fetch: Callable[[list[int]], list[Arrow]]
    place: Callable[[int], str]  # a row's place in the file, such as "line 7"
    sample: Sequence[Sequence[str]] = field(default=(), repr=False)  # the first rows
    title: str = ""
    has_header: bool = True
    form: str = "a table"  # the format, for the reader
    is_text: bool = True  # whether numbers are as someone wrote them
    outlines: Sequence[Any] | None = None  # each row's geometry, if regions are wanted
    wraps: bool = False  # whether those were converted from a projection, and may cross the date line
    omitted: list[Omission] = field(default_factory=list)  # complete once columns have been fetched
    doubts: dict[str, str] = field(default_factory=dict)  # what to say if the column of this name is used

    @classmethod
    def of_rows(cls, header: list[str], rows: list[list[str]], place: Callable[[int], str]) -> Table:
        """A table of text held in memory. Short rows end in empty cells."""

        def fetch(columns: list[int]) -> list[Arrow]:
            return [text_array([row[i] if i < len(row) else "" for row in rows]) for i in columns]

        return cls(header, fetch, place, rows[:1000])

    @classmethod
    def of_arrays(cls, columns: Sequence[tuple[str, Arrow]], form: str) -> Table:
        """A table of named Arrow arrays, of any type."""
        arrays = [array for _, array in columns]
        return cls(
            [name for name, _ in columns],
            lambda wanted: [arrays[i] for i in wanted],
            lambda row: f"row {row + 1}",
            first_rows(arrays),
            form=form,
            is_text=False,
        )

    def seen(self, index: int) -> list[str]:
        """What the first rows hold in a column, but for missing values."""
        return [row[index] for row in self.sample if index < len(row) and row[index].lower() not in cells.MISSING]

    def warn_of(self, used: Iterable[int]) -> None:
        """Say what the format's reader left out, and what it doubts in these columns."""
        doubts = (self.doubts.get(self.names[index]) for index in used)
        for message in dict.fromkeys([*map(str, self.omitted), *filter(None, doubts)]):
            warn(message)

    def listing(self) -> str:
        """The names, for a message."""
        return ", ".join(shown(name, 40) for name in self.names[:30]) + (", ..." if len(self.names) > 30 else "")

    def matches(self, key: str | int) -> list[int]:
        """The columns that a name, or a position counted from 1, could mean."""
        text = str(key).strip()
        for same in (str.__str__, str.casefold, names.words, names.bare):
            if same(text) and (found := [i for i, name in enumerate(self.names) if same(name) == same(text)]):
                return found if isinstance(key, str) else self._at(text)
        return self._at(text)

    def _at(self, text: str) -> list[int]:
        position = re.fullmatch(r"(?:col(?:umn)? ?)?([0-9]{1,6})", text.lower())
        return [int(position[1]) - 1] if position and 1 <= int(position[1]) <= len(self.names) else []

    def index(self, key: str | int) -> int:
        """The one column that `key` means."""
        if len(found := self.matches(key)) == 1:
            return found[0]
        kind, cause = (InputError, "several columns are") if found else (NoSuchColumnError, "no column is")
        raise kind(f"{cause} called {shown(key)}: give a position, counted from 1, or one of {self.listing()}")

    def decimal_mark(self) -> str | None:
        """The one decimal mark that the first rows prove, if there is one."""
        marks = {cells.decimal_mark(cell) for row in self.sample for cell in row if self.is_text} - {None}
        return marks.pop() if len(marks) == 1 else None

    def cells(self, columns: Iterable[int]) -> dict[int, Cells]:
        """Several columns, from one pass over the file."""
        wanted = sorted(set(columns))
        return {
            i: Cells(plain_type(array), self.names[i], self.place)
            for i, array in zip(wanted, self.fetch(wanted), strict=True)
        }


@dataclass(frozen=True)
class Cells:
    """One column. `place` names a row in messages."""

    array: Arrow
    name: str
    place: Callable[[int], str]

    @property
    def _is_binary(self) -> bool:
        return bool(pa.types.is_floating(self.array.type))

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

    def where(self, row: int) -> str:
        """A cell's place, for a message."""
        return f"{self.place(row)}, column {shown(self.name)}"

    def refusal(self, row: int, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error that quotes a cell."""
        return kind(f"{self.where(row)}: {shown(self.array[row].as_py())} is {cause}")

    def distinct(self) -> tuple[list[str], Integers]:
        """The different texts, and which one each row holds."""
        strings = self._strings()
        texts = pc.unique(strings)
        return [text or "" for text in texts.to_pylist()], to_numpy(pc.index_in(strings, value_set=texts), np.int32, 0)

    def texts(self) -> list[str]:
        """Every row's text."""
        return [text or "" for text in self._strings().to_pylist()]

    def missing(self) -> Mask:
        """Which rows hold nothing."""
        if self._is_binary:
            return to_mask(pc.is_null(self.array, nan_is_null=True))
        marked = pc.is_in(pc.utf8_lower(self._strings()), value_set=text_array(sorted(cells.MISSING)))
        return to_mask(marked) | to_mask(pc.is_null(self.array))

    def plain_floats(self) -> Floats | None:
        """The floats, if every row is a plain finite number."""
        chunks, floats = chunks_of(self.array), np.empty(len(self.array))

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
        if (floats := self.plain_floats()) is None:
            return None
        return Column(floats, None if self._is_binary else Written(self.array))

    def numbers(self, parse: Callable[[str], Exact], points_are_decimal: bool = True) -> Column:
        """Every row exactly. What is not a plain number goes to `parse`, which raises the cause if it is none."""
        if self._is_binary:
            if (column := self.plain()) is None:
                raise self.refusal(
                    int(to_mask(pc.is_finite(self.array)).argmin()),
                    "not a finite number: correct it, or leave its row out",
                )
            return column
        if points_are_decimal and (column := self.trimmed().plain()) is not None:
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
        if pa.types.is_timestamp(self.array.type):
            return to_hours(self._local_times())
        texts, codes = self.distinct()
        tidied = np.array(
            [cells.tidy(text).replace(",", ".") if cells.is_number(text) else cells.tidy(text) for text in texts],
            dtype=object,
        )
        return to_hours(tidied, self._namer(codes))[codes]

    def _local_times(self) -> Any:
        local = pc.local_timestamp(self.array)
        return to_numpy(local, np.int64, 0).view(f"datetime64[{local.type.unit}]")

    def _namer(self, codes: Integers) -> Callable[[int], str]:
        return lambda code: self.where(int((codes == code).argmax()))

    def dates(self, dayfirst: bool | None) -> Dates:
        """Every row as a date, by the clock as written."""
        if pa.types.is_timestamp(self.array.type):
            return to_dates(self._local_times())
        texts, codes = self.distinct()
        tidied = np.array(list(map(cells.tidy, texts)), dtype=object)
        days, nanoseconds = to_dates(tidied, dayfirst, self._namer(codes))
        return Dates(days[codes], nanoseconds[codes])


def first_rows(arrays: Sequence[Arrow]) -> list[list[str]]:
    """The start of typed columns as text. What has no text, such as a list, is blank."""

    def texts(array: Arrow) -> list[str]:
        try:
            return Cells(plain_type(array[:200]), "", str).texts()
        except InputError:
            return [""] * len(array[:200])

    return list(map(list, zip(*map(texts, arrays), strict=True)))


def with_joined_date(table: Table) -> Table:
    """A table that keeps year, month and day apart, with them joined in one more column, "date"."""
    parts = [
        [i for i, name in enumerate(table.names) if names.bare(name) == (part,)] for part in ("year", "month", "day")
    ]
    if any(len(found) != 1 for found in parts) or table.matches("date"):
        return table
    joined, sources = len(table.names), [found[0] for found in parts]

    def fetch(columns: list[int]) -> list[Any]:
        if joined not in columns:
            return table.fetch(columns)
        fetched = table.cells([*(i for i in columns if i != joined), *sources])
        dates = ["-".join(row) if any(row) else "" for row in zip(*(fetched[i].texts() for i in sources), strict=True)]
        return [text_array(dates) if i == joined else fetched[i].array for i in columns]

    sample = [[*row[:joined], *[""] * (joined - len(row))] for row in table.sample]
    sample = [[*row, "-".join(row[i] for i in sources)] for row in sample]
    return replace(table, names=[*table.names, "date"], fetch=fetch, sample=sample)


def from_records(records: list[dict[str, str]], places: list[int], unit: str, **facts: Any) -> list[Table]:
    """A table with a column for every key, unless there are no records. `unit` and `places` name the rows."""
    header = list(dict.fromkeys(key for record in records for key in record))
    check_memory(
        "a table of every property", 16 * len(header) * len(records), "drop the properties that are not needed"
    )
    rows = [[record.get(key, "") for key in header] for record in records]
    return [replace(Table.of_rows(header, rows, lambda row: f"{unit} {places[row]}"), **facts)] if rows else []
