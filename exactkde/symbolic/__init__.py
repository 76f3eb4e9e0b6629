"""The same functions as exact SymPy results: rationals, surds, pi and arcsines, or polynomials in a Symbol.

A float means its binary value, and text the number as written. The range is degree 20,000 for a value at
a rational, 1,000 for a polynomial or an integral, and a few points at low degree for a probability.
"""

from .series.estimates import probability
from .special.functions import assoc_legendre, assoc_legendre_integral, incomplete_beta, legendre, sph_harm

__all__ = ["assoc_legendre", "assoc_legendre_integral", "incomplete_beta", "legendre", "probability", "sph_harm"]
