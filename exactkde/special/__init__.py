"""Legendre functions, their integrals and the incomplete Beta function, in floats or to proved digits.

Arguments broadcast. A float means its binary value, and text the decimal as written. Without `digits`,
the measured error is at most 1e-12 of the larger of the value and the function's local amplitude; where
float64 cannot hold that, the value is certified and then rounded. With `digits`, results are `Certified`.
"""

from .beta import incomplete_beta, inverse_incomplete_beta
from .functions import assoc_legendre, assoc_legendre_integral, legendre, sph_harm
from .tables import assoc_legendre_integral_table, assoc_legendre_table

__all__ = [
    "assoc_legendre",
    "assoc_legendre_integral",
    "assoc_legendre_integral_table",
    "assoc_legendre_table",
    "incomplete_beta",
    "inverse_incomplete_beta",
    "legendre",
    "sph_harm",
]
