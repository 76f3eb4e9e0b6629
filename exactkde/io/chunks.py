"""Data frames as chunks of one table: one Schema is settled, and every chunk is decoded by it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..core.errors import AmbiguousError, InputError, shown, warn
from ..core.progress import track
from ..estimator.stream import Tally
from ..geometry.points.points import Points, points_of
from .decode.points import decode
from .decode.rows import Account, NoRowsError, Rows
from .formats.objects import tables_of
from .schema.options import request_for
from .schema.record import Reading, Request, Schema
from .schema.settle import settle
from .tables.arrays import Arrow, chunks_of, take_rows
from .tables.table import SAMPLE_ROWS, Declared, Hints, Table

_KEPT_ROWS = 200_000  # in the excerpts of all the chunks together, so that they take little memory
_LONGEST_WAIT = 10**6  # rows of a stream that are held while its Schema is in doubt


def _table(frame: Any) -> Table | None:
    if not hasattr(frame, "columns"):
        raise InputError(f"a chunk is {shown(frame)}: give only data frames, only SpherePoints or only CirclePoints")
    tables, _ = tables_of(frame, Hints(), None)
    return tables[0] if tables else None


class Excerpt(NamedTuple):
    """Some rows of a chunk: its first, and others from all over it."""

    names: list[str]
    arrays: list[Arrow]
    declared: dict[int, Declared]


def excerpt_of(frame: Any, chunks: int = 10) -> Excerpt | None:
    """Of one of so many `chunks`. None if it has no rows."""
    table = _table(frame)
    if table is None:
        return None
    arrays = [column.array for column in table.cells(range(len(table.names))).values()]
    count = len(frame)
    kept = max(_KEPT_ROWS // chunks, 50)
    rows = np.union1d(np.arange(min(count, kept, SAMPLE_ROWS)), np.arange(0, count, count // kept + 1))
    return Excerpt(table.names, [take_rows(array, rows) for array in arrays], table.declared)


def _joined(arrays: Sequence[Arrow]) -> Arrow:
    """One column of several chunks, each of which may have guessed its own type for it."""
    filled = [array for array in arrays if array.null_count < len(array)] or arrays[:1]
    kinds = {array.type for array in filled}
    are_numbers = all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds)
    common = pa.float64() if are_numbers else pa.large_string()
    kind = kinds.pop() if len(kinds) == 1 else common
    cast = [pa.nulls(len(a), kind) if a.null_count == len(a) else a.cast(kind, safe=False) for a in arrays]
    return pa.chunked_array([piece for array in cast for piece in chunks_of(array)], kind)


def schema_of(excerpts: Iterable[Excerpt | None], request: Request) -> Schema:
    """From excerpts of some chunks."""
    found = [each for each in excerpts if each is not None]
    if not found:
        raise InputError("the data are empty: give at least one row")
    first = found[0]
    alike = [each.arrays for each in found if each.names == first.names]
    columns = list(zip(first.names, map(_joined, zip(*alike, strict=True)), strict=True))
    table = replace(Table.of_arrays(columns, "a data frame"), declared=first.declared)
    schema = settle([table], "the data frame", request, is_sample=True)[1]
    try:
        decode(Rows(table, schema))
    except AmbiguousError:  # as of day and month, which further chunks may settle
        raise
    except InputError:  # the chunk itself will be refused, with the right place
        pass
    return schema


def _located(schema: Schema, table: Table, number: int) -> Schema:
    """The same Schema for a chunk whose columns may stand in another order."""
    fields = {}
    for role, field in schema.fields.items():
        if table.names[field.index : field.index + 1] == [field.name]:
            fields[role] = field
        elif table.names.count(field.name) == 1:
            fields[role] = replace(field, index=table.names.index(field.name))
        else:
            raise InputError(f"chunk {number} lacks the one column {shown(field.name)}: give all the same columns")
    return replace(schema, fields=fields)


@dataclass(frozen=True)
class Decoded:
    """What some chunks add up to, and what there is to say of their rows."""

    tally: Tally | None
    account: Account

    def __add__(self, other: Decoded) -> Decoded:
        if self.tally is None or other.tally is None:
            return Decoded(self.tally or other.tally, self.account + other.account)
        return Decoded(self.tally + other.tally, self.account + other.account)

    def total(self, aloud: bool) -> Tally:
        """The tally of all the chunks, with the warnings if `aloud`."""
        if self.tally is None:
            reasons = "".join(f", {count:,} {why.rstrip(',')}" for count, why, _ in self.account.omitted.values())
            raise InputError(f"the data are empty{' but for rows left out' if reasons else ''}{reasons}: give some")
        if aloud:
            self.account.warn()
        return self.tally


def decoded(frame: Any, number: int, schema: Schema, tally: Callable[[Points], Tally]) -> Decoded:
    """One chunk, which messages call by its `number`."""
    table = _table(frame)
    if table is None:
        return Decoded(None, Account())
    table = replace(table, place=lambda row: f"chunk {number}, row {row + 1}")
    rows = Rows(table, _located(schema, table, number))
    try:
        data, _ = decode(rows)
    except NoRowsError:
        return Decoded(None, rows.account)
    return Decoded(tally(points_of(data)), rows.account)


def warn_of(schema: Schema, advice: str = "") -> None:
    """Issue its doubts."""
    for doubt in schema.doubts:
        warn(f"{doubt}{advice}")


class Frames:
    """A `ChunkSource` for an iterable of data frames. The first rows, and more while those leave doubt, settle it."""

    _ADVICE = ". For a stream, read each chunk with those options, and fit the points"

    def __init__(self, chunks: Iterable[Any], started: Iterator[Any], first: Any) -> None:
        self._chunks = chunks
        self._started: Iterator[Any] | None = started
        self._held = [first]
        self.repeatable = started is not chunks
        try:
            self._schema = self._settled(started)
        except InputError as error:
            raise type(error)(f"{error}{self._ADVICE}") from None
        warn_of(self._schema, self._ADVICE)
        self.dimension = self._schema.space.dimension

    def _settled(self, rest: Iterator[Any]) -> Schema:
        request = request_for({}, Reading())
        excerpts = [excerpt_of(self._held[0])]
        count = len(self._held[0])
        wanted = SAMPLE_ROWS
        while True:
            while count < wanted and (frame := next(rest, None)) is not None:
                self._held.append(frame)
                excerpts.append(excerpt_of(frame))
                count += len(frame)
            is_last = count < wanted or count >= _LONGEST_WAIT
            try:
                schema = schema_of(excerpts, request)
                if is_last or not schema.doubts:
                    return schema
            except InputError:
                if is_last:
                    raise
            wanted = min(4 * count, _LONGEST_WAIT)

    def _released(self) -> Iterator[Any]:
        self._held.reverse()
        while self._held:
            yield self._held.pop()

    def total(self, tally: Callable[[Points], Tally]) -> Tally:
        """The sum of `tally` over the chunks. Only the first pass warns."""
        is_first = self._started is not None
        frames = self._chunks if self._started is None else chain(self._released(), self._started)
        self._started = None
        total = Decoded(None, Account())
        for number, frame in enumerate(track(frames, "Chunks"), 1):
            total += decoded(frame, number, self._schema, tally)
        return total.total(aloud=is_first)
