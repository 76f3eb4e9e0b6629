import decimal
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from gmpy2 import mpq
from hypothesis import example, given
from hypothesis import strategies as st
from support import fraction

import exactkde as ek
from exactkde.core.enclosure import decimal_text

WAYS = {"nearest": decimal.ROUND_HALF_EVEN, "down": decimal.ROUND_FLOOR, "up": decimal.ROUND_CEILING}


@given(st.fractions().filter(bool), st.integers(1, 30), st.sampled_from(list(WAYS)))
@example(Fraction(9999, 10000), 2, "nearest")
@example(Fraction(-1, 10**40), 1, "up")
@example(Fraction(123456), 2, "down")
def test_text_is_rounded_as_decimal_rounds(value, digits, way):
    text = Decimal(decimal_text(mpq(value), digits, way))
    assert text == decimal.Context(prec=digits, rounding=WAYS[way]).divide(value.numerator, value.denominator)
    assert len(text.as_tuple().digits) == digits


def test_the_ends_ignore_mpmaths_precision():
    value = ek.special.legendre(2, "1/3", digits=60)
    with mpmath.workdps(5):
        assert fraction(value.lower) < Fraction(-1, 3) < fraction(value.upper)
        assert fraction(value.upper) - fraction(value.lower) == 2 * fraction(value.rad) < Fraction(1, 10**61)


def test_membership_is_exact():
    value = ek.special.legendre(2, "1/3", digits=30)
    assert Fraction(-1, 3) in value and value.mid in value
    assert -1 / 3 not in value
    hair = fraction(value.rad) / 10**100
    assert value.lower in value and fraction(value.lower) - hair not in value
    assert value.upper in value and fraction(value.upper) + hair not in value
    tighter = ek.special.legendre(2, "1/3", digits=60)
    assert tighter in value and value not in tighter


def test_it_pickles_formats_and_shows_in_a_notebook():
    value = ek.special.legendre(60, "9/10", digits=20)
    assert pickle.loads(pickle.dumps(value)) == value
    assert f"{value:.3f}" == "0.032"
    assert str(value) in value._repr_html_()


def test_a_format_cannot_show_more_digits_than_are_proved():
    with pytest.raises(ek.InputError, match="proved"):
        format(ek.special.legendre(2, "1/3", digits=3), ".10f")


def test_thousands_of_digits_print():
    assert str(ek.special.legendre(2, "1/3", digits=6000)) == "-0." + "3" * 6000
