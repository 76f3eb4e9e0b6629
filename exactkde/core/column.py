"""A column of numbers that is fast as float64 and still knows each value exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from .errors import InputError, shown
from .exact import Exact, to_exact
from .types import Array, Floats, Numbers, Rows


@dataclass(frozen=True, eq=False)
class Column:
    """`floats` are the nearest float64s. `written` holds the exact values, unless the floats are those.

    `written` is a NumPy array of numbers or an Arrow array of decimal text, which is parsed only when an
    exact arithmetic asks for it.
    """

    floats: Floats
    written: Any = None

    def __post_init__(self) -> None:
        self.floats.flags.writeable = False

    def __len__(self) -> int:
        return len(self.floats)

    def __getitem__(self, rows: Rows) -> Column:
        return Column(self.floats[rows], None if self.written is None else self.written[rows])

    def exact(self) -> list[Exact]:
        """Every value, exactly."""
        return [to_exact(value) for value in (self.floats if self.written is None else self.written).tolist()]


def astropy_unit(values: Any) -> str | None:
    """The unit of an Astropy quantity, or of a table's column that states one."""
    if hasattr(values, "to_value") and hasattr(values, "unit"):
        return str(values.unit)
    is_column = isinstance(values, np.ndarray) and getattr(values, "unit", None) is not None
    return (str(values.unit) or None) if is_column else None


def to_array(values: Any, name: str) -> Array:
    """An array that changes no value: masked entries are refused, and floats beside text stay floats."""
    listed = isinstance(values, Sequence) and not isinstance(values, str | bytes)
    for part in (values, *islice(values, 1)) if listed else (values,):
        if hasattr(part, "unit") and hasattr(part, "to_value") and str(part.unit):
            raise InputError(f"{name} has the unit {part.unit}: give plain numbers, or one array of angles")
    mask = getattr(values, "mask", None)
    hidden = listed and any(item is np.ma.masked for item in values)
    if hidden or (isinstance(mask, np.ndarray | np.bool_) and mask.any()):
        raise InputError(f"{name} has masked values: drop those rows from every column first")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} has rows of unequal lengths: give a flat list of numbers") from error
    # To find one type for all, NumPy writes floats as text and rounds integers past 2**53.
    frame = array.ndim == 2 and hasattr(values, "iloc")  # a DataFrame has a type for each column
    if (listed or frame) and (
        array.dtype.kind == "U" or (array.dtype.kind == "f" and (np.abs(array) >= np.float64(2**53)).any())
    ):
        return np.array(values.astype(object) if frame else values, dtype=object)
    return array


def to_column(values: Numbers | Column, name: str) -> Column:
    """A checked, private copy of a flat sequence of finite numbers."""
    if isinstance(values, Column):
        return values
    array = np.atleast_1d(to_array(values, name))
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}: give one flat column, such as frame[name] or array.ravel()")
    kind = array.dtype.kind
    if (kind == "f" and array.itemsize <= 8) or (
        kind in "iu" and array.max(initial=0) <= 2**53 and array.min(initial=0) >= -(2**53)
    ):
        column = Column(array.astype(np.float64))
    else:
        exact = np.empty(len(array), dtype=object)
        exact[:] = [to_exact(value, f"{name}[{row}]") for row, value in enumerate(array)]
        column = Column(np.array([float(value) for value in exact], dtype=np.float64), exact)
    finite = np.isfinite(column.floats)
    if not finite.all():
        row = int(finite.argmin())
        cause = "NaN" if np.isnan(column.floats[row]) else f"{shown(array[row])}, beyond float64's finite range"
        raise InputError(f"{name}[{row}] is {cause}: drop that row or give a finite number")
    return column


def broadcast(**arrays: Numbers) -> list[Array]:
    """Arrays of one shape, by NumPy's rules."""
    converted = {name: to_array(values, name) for name, values in arrays.items()}
    try:
        return list(np.broadcast_arrays(*converted.values()))
    except ValueError as error:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in converted.items())
        raise InputError(f"the shapes {shapes} do not match: give arrays of equal length") from error


def shaped(values: Any, shape: tuple[int, ...]) -> Any:
    """Flat results in the caller's shape: a scalar for a scalar, and an object array for a list."""
    if isinstance(values, list):
        values = np.fromiter(values, dtype=object, count=len(values))
    return values.reshape(shape) if shape else values.item()
