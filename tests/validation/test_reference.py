from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest

import exactkde as ek
from exactkde.validation import reference_table


def test_a_table_is_exact_enclosed_and_correctly_rounded():
    for row in reference_table("legendre", l=range(0, 40, 3), x=["1/3", 0.1, 0, 1, 1 - 2.0**-27], digits=3):
        exact = Fraction(str(ek.symbolic.legendre(row["l"], row["x"])))
        lower, value, upper = (Fraction(Decimal(row[name])) for name in ("lower_bound", "value", "upper_bound"))
        assert lower <= exact <= upper and upper - lower <= abs(exact) / 1000
        assert abs(value - exact) <= abs(exact) / 200  # half a unit in the third digit
        assert float.fromhex(row["float64_hex"]) == float(row["float64"]) == float(exact)


def test_a_value_halfway_between_floats_rounds_to_even():
    x = 1 - Fraction(1, 2**54)  # P_1^0
    assert reference_table("assoc_legendre", l=1, m=0, x=x)[0]["float64"] == "1.0"
    assert reference_table("incomplete_beta", x=x, a=1, b=1)[0]["float64"] == "1.0"
    assert reference_table("legendre", l=1, x=1 - Fraction(3, 2**54))[0]["float64"] == repr(1 - 2.0**-52)


def test_a_harmonic_has_two_parts_and_no_order_beyond_its_degree():
    (row,) = reference_table("sph_harm", l=1, m=[1, 2], theta="pi/2", phi="pi/2", digits=6)
    assert (row["real_value"], row["imag_value"]) == ("0", "-0.345494")


def test_tables_take_the_wider_domains():
    rows = reference_table("assoc_legendre", l=[1, "0.5"], m=[0, 2], x=[2], digits=10)
    assert [(row["l"], row["m"]) for row in rows] == [(1, 0), ("0.5", 0), ("0.5", 2)]
    for row in rows:
        truth = mpmath.legenp(float(row["l"]), row["m"], 2, type=3).real
        assert float(row["value"]) == pytest.approx(float(truth), rel=1e-9, abs=0)
