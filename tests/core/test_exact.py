import contextlib
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactkde as ek
from exactkde.core.exact import PI, TURN, ZERO, Exact, to_exact


@pytest.mark.parametrize(
    ("value", "rational", "pi"),
    [
        ("0.05", Fraction(1, 20), 0),
        (" -9/10 ", Fraction(-9, 10), 0),
        ("1E-60", Fraction(1, 10**60), 0),
        ("2pi/3", 0, Fraction(2, 3)),
        ("-2*π/3", 0, Fraction(-2, 3)),
        ("1 - pi/2", 1, Fraction(-1, 2)),
        ("007", 7, 0),
        (0.1, Fraction(0.1), 0),
        (np.float32(0.1), Fraction(13421773, 2**27), 0),
        (np.int8(-3), -3, 0),
        (Decimal("1.10"), Fraction(11, 10), 0),
        (Fraction(1, 3), Fraction(1, 3), 0),
        (mpmath.mpf(0.1), Fraction(0.1), 0),
        (mpmath.pi, 0, 1),
        (sympy.pi / 3 + sympy.Rational(1, 7), Fraction(1, 7), Fraction(1, 3)),
        (sympy.Float(0.1), Fraction(0.1), 0),
        pytest.param("1" + "0" * 6000, 10**6000, 0, id="long"),
    ],
)
def test_a_number_means_what_was_given(value, rational, pi):
    number = to_exact(value)
    assert (number.rational, number.pi) == (rational, pi)
    assert to_exact(str(number)) == number


@pytest.mark.parametrize(
    "value",
    [
        "",
        "1+1",
        "1/0",
        "2**3",
        "__import__('os')",
        "1 2",
        "nan",
        "0x10",
        "1_0",
        math.inf,
        True,
        None,
        1j,
        sympy.sqrt(2),
        mpmath.nan,
    ],
)
def test_anything_else_is_refused(value):
    with pytest.raises(ek.InputError):
        to_exact(value)


@pytest.mark.parametrize(
    "value", ["1e999999999", "1e-999999999", pytest.param("1" * 300_000, id="long"), Decimal("1e999999999")]
)
def test_huge_numbers_hit_a_limit(value):
    with pytest.raises(ek.LimitError):
        to_exact(value)


@settings(max_examples=500)
@given(st.text("0123456789.eE+-/*piπ ", max_size=14) | st.text(max_size=8))
def test_the_grammar_gives_a_value_or_an_input_error(text):
    try:
        number = to_exact(text)
    except ek.InputError:
        return
    assert isinstance(number, Exact)
    with contextlib.suppress(ValueError):  # where Python reads the text too, it is the same number
        assert float(text) == float(number)


@given(st.decimals(allow_nan=False, allow_infinity=False))
def test_decimals_agree_with_the_standard_library(value):
    assert to_exact(str(value)).rational == Fraction(value)
    assert float(to_exact(str(value))) == float(value)


def test_comparisons_with_pi_are_decided_however_close():
    with mpmath.workdps(400):
        below = mpmath.nstr(mpmath.pi, 320)[:302]
        gap = float(mpmath.pi - mpmath.mpf(below))
    assert to_exact(below) < PI < to_exact(below) + to_exact("1e-300")
    assert float(PI - to_exact(below)) == gap


def test_a_huge_angle_is_reduced_exactly():
    angle = to_exact(1e300).within_turn()
    assert ZERO <= angle < TURN
    assert math.sin(float(angle)) == pytest.approx(math.sin(1e300), abs=1e-15)
