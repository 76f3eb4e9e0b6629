"""Sound code passes in its own convention, and code with a planted error fails at the right degree."""

import math

import mpmath
import pyshtools
import pytest
import scipy.special

import exactkde as ek
from exactkde.validation import audit


@pytest.mark.parametrize(
    ("implementation", "function", "top"),
    [
        (scipy.special.betainc, "incomplete_beta", 1000),
        (scipy.special.betaincinv, "inverse_incomplete_beta", 100),
        (scipy.special.lpmv, "assoc_legendre", 40),
        (scipy.special.sph_harm_y, "sph_harm", 8),
        (mpmath.betainc, "incomplete_beta", 30),
        (pyshtools.legendre.PlmBar, "assoc_legendre", 20),
        (pyshtools.legendre.PlmON, "assoc_legendre", 8),
        (pyshtools.legendre.PlmSchmidt, "assoc_legendre", 8),
        (pyshtools.legendre.PLegendreA, "assoc_legendre", 8),
        (pyshtools.legendre.legendre_lm, "assoc_legendre", 8),
        (pyshtools.legendre.PlBar, "legendre", 30),
        (pyshtools.legendre.PlON, "legendre", 30),
    ],
)
def test_the_usual_libraries_pass_in_their_own_conventions(implementation, function, top):
    report = audit(implementation, function, max_degree=top, min_digits=3 if function == "sph_harm" else 10)
    assert report.passed, str(report)


def schmidt(x, m, l, broken_from=math.inf):
    scale = (-1) ** m * math.sqrt(4 * math.pi * (2 - (m == 0)) / (2 * l + 1))
    return ek.special.assoc_legendre(l, m, x, True) * scale * (1 + 1e-8 * (l >= broken_from))


def test_a_stated_convention_passes_sound_code_and_hides_no_error():
    stated = {"order": "x,m,l", "normalization": "schmidt", "phase": False, "max_degree": 30}
    assert audit(schmidt, "assoc_legendre", **stated).passed
    report = audit(lambda *given: schmidt(*given, broken_from=14), "assoc_legendre", **stated)
    assert report.first_failing_degree == min(l for l in report.digits_by_degree if l >= 14) and report.note is None
