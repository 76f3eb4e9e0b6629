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

from ...core.types import Mask, Rows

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


def number_array(values: Any, missing: Mask | None = None) -> Arrow:
    """An Arrow array of NumPy's numbers or timestamps."""
    native = np.asarray(values, values.dtype.newbyteorder("="))
    valid = None if missing is None else _buffer(np.packbits(~missing, bitorder="little"))
    return pa.Array.from_buffers(
        pa.from_numpy_dtype(native.dtype), len(native), [valid, _buffer(native.view(f"u{native.itemsize}"))]
    )


def any_array(values: Any) -> Arrow:
    """An Arrow array for a NumPy array of any type, which may be masked."""
    missing = np.ma.getmaskarray(values)
    plain = np.ma.getdata(values)
    if plain.dtype.kind == "M":
        return number_array(plain.astype("datetime64[us]"), missing | np.isnat(plain))
    if plain.dtype.kind in "fiu" and plain.itemsize <= 8:
        return number_array(plain, missing)
    texts = (each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in plain.tolist())
    return text_array(["" if absent else text for text, absent in zip(texts, missing.tolist(), strict=True)])


def as_written(array: Arrow) -> Arrow:
    """Floats that another library parsed from text, as the shortest decimals that give them: what was written."""
    return pc.cast(array, pa.large_string()) if pa.types.is_floating(array.type) else array


def plain_type(array: Arrow) -> Arrow:
    """Without a dictionary, and with decimals as text, as Arrow does not round those to the nearest float."""
    if pa.types.is_dictionary(array.type):
        array = pc.cast(array, array.type.value_type)
    return pc.cast(array, pa.large_string()) if pa.types.is_decimal(array.type) else array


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
