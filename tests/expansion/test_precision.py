import pytest

import exactkde as ek


def test_fixed_precision_shows_the_failure():
    def error(l, working_digits):
        value = ek.expansion.assoc_legendre_integral(l, 3, "0.515", "0.714", working_digits=working_digits)
        return abs(float(value) / ek.special.assoc_legendre_integral(l, 3, "0.515", "0.714") - 1)

    assert error(5, "float64") < 1e-10 and error(92, "float64") > 1e10
    assert error(92, 30) > 1 and error(92, 80) < 1e-12
    with pytest.warns(ek.ExactKDEWarning, match="overflows"):
        ek.expansion.assoc_legendre(400, 300, "0.1", working_digits="float64")
