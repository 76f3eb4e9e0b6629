"""Type aliases shared by the package."""

from collections.abc import Callable
from os import PathLike
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[np.object_]
Array: TypeAlias = NDArray[Any]
Rows: TypeAlias = Integers | slice
Rational: TypeAlias = Any  # a gmpy2.mpq
Ball: TypeAlias = Any  # a flint.arb

FilePath: TypeAlias = str | PathLike[str]
File: TypeAlias = FilePath | IO[str] | IO[bytes]
Seed: TypeAlias = int | NDArray[np.integer[Any]] | np.random.SeedSequence | np.random.Generator | None


class RealNumber(Protocol):
    """A Fraction, a Decimal, or a number of NumPy, mpmath or SymPy. An array is none, as it has no hash."""

    def __float__(self) -> float: ...
    def __hash__(self) -> int: ...


class Many(Protocol):
    """A list, a tuple, a range, an array or a table's column. Text is none, as it contains only text."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Any: ...
    def __contains__(self, value: object, /) -> bool: ...


class Workers(Protocol):
    """A `concurrent.futures` executor or a Dask client."""

    @property
    def submit(self) -> Callable[..., object]:
        """Starts a task."""


Number: TypeAlias = float | str | RealNumber
"""Text is a number such as "0.05" or "2pi/3"."""

Numbers: TypeAlias = Number | Many
Pair: TypeAlias = tuple[Number, Number] | Many
