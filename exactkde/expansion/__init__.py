"""The paper's formulas as printed, in rationals and mpmath: a second opinion on the other arithmetics.

Results are mpmath numbers good to `digits` significant digits. That is checked, not proved: the guard
digits come from a bound on the cancellation, and the sum is redone if the cancellation seen is larger.
Set ``mpmath.mp.dps``, or use ``mpmath.nstr``, to print them all.

`working_digits` fixes the precision instead, at a number of digits or at "float64", and checks nothing.
That shows how the formulas fail.

The range is degree 100,000 for functions, 3,000 for integrals, and 400 for a fit on the sphere.
"""

from .estimates import pdf, probability
from .special.functions import assoc_legendre, assoc_legendre_integral, incomplete_beta, legendre, sph_harm

__all__ = ["assoc_legendre", "assoc_legendre_integral", "incomplete_beta", "legendre", "pdf", "probability", "sph_harm"]
