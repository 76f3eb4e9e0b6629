"""Between Arrow's arrays and ours.

Arrow's own conversions import pandas if it is installed, which takes longer than a whole ordinary job.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..core.types import Mask, Rows

Arrow = Any


def _buffer(values: Any) -> Arrow:
    return pa.py_buffer(np.ascontiguousarray(values))


def text_array(texts: Sequence[str]) -> Arrow:
    """An Arrow array of text."""
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return pa.Array.from_buffers(
        pa.large_string(), len(texts), [None, _buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def chunks_of(array: Arrow) -> list[Arrow]:
    """The pieces of an array, chunked or not."""
    return list(getattr(array, "chunks", [array]))


def to_numpy(array: Arrow, dtype: Any, missing: Any, out: Any = None) -> Any:
    """A copy of a numeric Arrow array, with `missing` for its nulls. It goes into `out`, if that is given."""
    pieces = [np.empty(0, dtype)]
    for chunk in chunks_of(array):
        if len(chunk):
            values = np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * np.dtype(dtype).itemsize)
            pieces.append(np.where(to_mask(pc.is_null(chunk)), missing, values) if chunk.null_count else values)
    return np.concatenate(pieces, out=out)


def to_mask(flags: Arrow) -> Mask:
    """Arrow's booleans as NumPy's."""
    return np.asarray(to_numpy(pc.cast(flags, pa.uint8()), np.uint8, 0).astype(bool))


def take_rows(array: Arrow, rows: Any) -> Arrow:
    """The rows that a NumPy array of integers picks."""
    return array.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, _buffer(rows.astype(np.int64))]))


@dataclass(frozen=True)
class Written:
    """Decimal text in Arrow, with what `Column` needs of a NumPy array."""

    array: Arrow

    def __getitem__(self, rows: Rows) -> Written:
        if isinstance(rows, slice) and rows.step is None:
            return Written(self.array[rows])
        return Written(take_rows(self.array, np.arange(len(self.array))[rows]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Written, (pa.concat_arrays(chunks_of(self.array)),)  # a slice would pickle all that it was cut from

    def tolist(self) -> list[str]:
        return list(self.array.to_pylist())
