"""A table from any file format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from ...core.errors import InputError, shown, warn
from ...core.limits import check_memory
from ..text import cells, names
from .arrays import Arrow, plain_type, text_array
from .columns import Cells

SAMPLE_ROWS = 1000
"""How many of the first rows of text stand for the rest in guesses."""


class NoSuchColumnError(InputError):
    """A table lacks a column, as opposed to having too many that fit."""


class Hints(NamedTuple):
    """What the user said that may help to find the tables."""

    wanted: Sequence[object] = ()  # columns
    delimiter: str | None = None
    outlines: bool = False  # whether regions are wanted, and not points
    skip_rows: int | None = None  # lines, or a sheet's rows, to pass over; the next is the header
    columns: Sequence[str] | None = None  # names for the columns: no line is then taken for a header
    widths: Sequence[int] | None = None  # of fixed-width fields, in characters


class Declared(NamedTuple):
    """What a file's format says of a column."""

    unit: str | None = None  # as the file spells it: "rad", "15deg", "hourangle", "km"
    role: str | None = None  # "lat", "lon", "ra", "dec", "glon", "glat", "bearing", "speed" or "time"


ON_EARTH = {"latitude": Declared("deg", "lat"), "longitude": Declared("deg", "lon")}
"""The two columns that formats with positions of their own put them in."""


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
    edges: str = "straight"  # those of the outlines, as the file says
    declared: dict[int, Declared] = field(default_factory=dict)  # by column
    _fetched: dict[int, Cells] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of_rows(cls, header: list[str], rows: list[list[str]], place: Callable[[int], str]) -> Table:
        """A table of text held in memory. Short rows end in empty cells."""

        def fetch(columns: list[int]) -> list[Arrow]:
            return [text_array([row[i] if i < len(row) else "" for row in rows]) for i in columns]

        return cls(header, fetch, place, rows[:SAMPLE_ROWS])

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

    def declaring(self, by_name: Mapping[str, Declared]) -> Table:
        """The table, with what its format says of the columns of these names."""
        found = {index: by_name[name] for index, name in enumerate(self.names) if name in by_name}
        return replace(self, declared=self.declared | found)

    def seen(self, index: int, most: int | None = None) -> list[str]:
        """What the first rows hold in a column, but for missing values: the first `most`, or all."""
        texts = (row[index] for row in self.sample if index < len(row) and row[index].lower() not in cells.MISSING)
        return list(islice(texts, most))

    def warn_of(self, used: Iterable[int]) -> None:
        """Say what the format's reader left out, and what it doubts in these columns."""
        doubts = (self.doubts.get(self.names[index]) for index in used)
        for message in dict.fromkeys([*map(str, self.omitted), *filter(None, doubts)]):
            warn(message)

    def listing(self) -> str:
        """The names, for a message."""
        return ", ".join(shown(name, 40) for name in self.names[:30]) + (", ..." if len(self.names) > 30 else "")

    def matches(self, key: str | int) -> list[int]:
        """The columns that a name, a declared "ra" or "dec", or a position counted from 1, could mean."""
        text = str(key).strip()
        for same in (str.__str__, str.casefold, names.words, names.bare):
            sought = same(text)
            found = [i for i, name in enumerate(self.names) if same(name) == sought]
            if sought and found:
                return found if isinstance(key, str) else self._at(text)
        by_role = [
            i for i, facts in self.declared.items() if facts.role in ("ra", "dec") and names.bare(text) == (facts.role,)
        ]
        return by_role or self._at(text)

    def _at(self, text: str) -> list[int]:
        position = re.fullmatch(r"(?:col(?:umn)? ?)?([0-9]{1,6})", text.lower())
        return [int(position[1]) - 1] if position and 1 <= int(position[1]) <= len(self.names) else []

    def index(self, key: str | int) -> int:
        """The one column that `key` means."""
        found = self.matches(key)
        if len(found) == 1:
            return found[0]
        kind = InputError if found else NoSuchColumnError
        cause = "several columns are" if found else "no column is"
        raise kind(f"{cause} called {shown(key)}: give a position, counted from 1, or one of {self.listing()}")

    def decimal_mark(self) -> str | None:
        """The one decimal mark that the first rows prove, if there is one."""
        texts = {cell for row in self.sample for cell in row if self.is_text}
        marks = set(map(cells.decimal_mark, texts)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def cells(self, columns: Iterable[int]) -> dict[int, Cells]:
        """Several columns. Those that were not asked for before come from one pass over the file."""
        wanted = sorted(set(columns))
        lacking = [i for i in wanted if i not in self._fetched]
        for i, array in zip(lacking, self.fetch(lacking) if lacking else [], strict=True):
            self._fetched[i] = Cells(plain_type(array), self.names[i], self.place)
        return {i: self._fetched[i] for i in wanted}


def first_rows(arrays: Sequence[Arrow]) -> list[list[str]]:
    """The start of typed columns as text. What has no text, such as a list, is blank."""

    def texts(array: Arrow) -> list[str]:
        try:
            return Cells(plain_type(array[:200]), "", str).texts()
        except InputError:
            return [""] * len(array[:200])

    return list(map(list, zip(*map(texts, arrays), strict=True)))


def from_records(records: list[dict[str, str]], places: list[int], unit: str, **facts: Any) -> list[Table]:
    """A table with a column for every key, unless there are no records. `unit` and `places` name the rows."""
    header = list(dict.fromkeys(key for record in records for key in record))
    check_memory(
        "a table of every property", 16 * len(header) * len(records), "drop the properties that are not needed"
    )
    rows = [[record.get(key, "") for key in header] for record in records]
    return [replace(Table.of_rows(header, rows, lambda row: f"{unit} {places[row]}"), **facts)] if rows else []
