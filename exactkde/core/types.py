"""Type aliases shared by the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]

Rows: TypeAlias = Integers | slice

Number: TypeAlias = Any
"""An int, float, Fraction, Decimal, mpmath or SymPy number, or text such as "0.05" or "2pi/3"."""

Numbers: TypeAlias = Any
"""A Number, or a list, array or table column of them."""

Rational: TypeAlias = Any
"""A gmpy2.mpq."""

Ball: TypeAlias = Any
"""A flint.arb."""
