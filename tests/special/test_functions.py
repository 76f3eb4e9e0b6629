import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.special
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SPECIAL, assert_encloses, fraction, quiet, rounds_to

import exactkde as ek
from exactkde import expansion, special, symbolic

cases = pytest.mark.parametrize("case", SPECIAL, ids=lambda case: f"{case['function']}{case['args']}")
degrees = st.integers(0, 300) | st.sampled_from([646, 900])
arguments = (
    st.sampled_from([0, 1, -1, "1/2", "1e-40", "0.999999999"])
    | st.fractions(-1, 1, max_denominator=1000)
    | st.floats(-1, 1).map(lambda x: round(x, 9))
)


def call(arithmetic, case, **options):
    return getattr(arithmetic, case["function"])(*case["args"], **case["options"], **options)


def amplitude(l, m, x):
    return math.hypot(*(float(special.assoc_legendre(l, k, x, True, digits=5)) for k in (abs(m), abs(m) + 1)))


@cases
def test_the_reference_in_floats_and_proved(case):
    assert Decimal(str(call(special, case, digits=50))) == Decimal(case["value"])
    if math.isinf(float(case["value"])):
        with pytest.warns(ek.ExactKDEWarning, match="digits=.*normalized="):
            assert call(special, case) == float(case["value"])
    else:
        assert call(special, case) == pytest.approx(float(case["value"]), rel=1e-12, abs=0)


@cases
def test_the_reference_by_the_printed_sums(case):
    assert rounds_to(call(expansion, case), case["value"])


@cases
def test_the_reference_in_closed_form(case):
    if case["args"][0] == 100_000:
        with pytest.raises(ek.LimitError, match="digits="):
            call(symbolic, case)
    else:
        assert Decimal(str(call(symbolic, case).evalf(50, maxn=2000))) == Decimal(case["value"])


@quiet
@settings(max_examples=150)
@given(degrees, st.floats(-1, 1), arguments, st.booleans())
def test_the_arithmetics_agree_on_values(l, share, x, normalized):
    m = round(l * share)
    truth = expansion.assoc_legendre(l, m, x, normalized, digits=45)
    assert_encloses(special.assoc_legendre(l, m, x, normalized, digits=20), truth)
    exact = symbolic.assoc_legendre(l, m, x, normalized).evalf(45)
    assert abs(exact - truth) <= abs(exact) / 10**14
    floats = special.assoc_legendre(l, m, [x] * 40, True)  # enough of them to take the recurrence
    assert (
        abs(floats[0] - float(special.assoc_legendre(l, m, x, True, digits=18))) <= 1e-12 * amplitude(l, m, x) + 1e-300
    )


@quiet
@settings(max_examples=100)
@given(degrees, st.floats(-1, 1), arguments, arguments)
def test_the_arithmetics_agree_on_integrals(l, share, a, b):
    m = round(l * share)
    truth = expansion.assoc_legendre_integral(l, m, a, b, True, digits=45)
    assert_encloses(special.assoc_legendre_integral(l, m, a, b, True, digits=20), truth)
    scale = max(
        abs(float(truth)),
        max(amplitude(l, m, a), amplitude(l, m, b)) * min(abs(Fraction(a) - Fraction(b)), 1 / (l + 1)),
    )
    assert abs(special.assoc_legendre_integral(l, m, a, b, True) - float(truth)) <= 1e-12 * scale + 1e-300
    if l < 40:
        assert (
            abs(symbolic.assoc_legendre_integral(l, m, a, b, True).evalf(30, maxn=3000) - truth) <= abs(truth) / 10**14
        )


@quiet
@given(
    st.fractions(0, 1, max_denominator=999),
    st.fractions(0, 1, max_denominator=9),
    st.integers(1, 600),
    st.integers(1, 600),
    st.booleans(),
)
def test_the_arithmetics_agree_on_the_beta_function(x, lower, a, b, regularized):
    given = (x, Fraction(a, 2), Fraction(b, 2), lower, regularized)
    truth = expansion.incomplete_beta(*given, digits=45)
    assert_encloses(special.incomplete_beta(*given, digits=20), truth)
    assert special.incomplete_beta(*given) == pytest.approx(float(truth), rel=1e-12, abs=1e-300)
    assert abs(symbolic.incomplete_beta(*given).evalf(30, maxn=3000) - truth) <= abs(truth) / 10**14


@quiet
@given(
    st.integers(0, 300),
    st.floats(-1, 1),
    st.floats(0, 3.14).map(lambda x: round(x, 6)),
    st.floats(-7, 7).map(lambda x: round(x, 6)),
)
def test_the_arithmetics_agree_on_harmonics(l, share, theta, phi):
    m, angles = round(l * share), {"theta": theta, "phi": phi}
    proved, truth = special.sph_harm(l, m, **angles, digits=20), expansion.sph_harm(l, m, **angles, digits=60)
    assert_encloses(proved.real, truth.real)
    assert_encloses(proved.imag, truth.imag)
    assert abs(special.sph_harm(l, m, **angles) - complex(proved)) <= 1e-12 * amplitude(l, m, math.cos(theta)) + 1e-300
    assert complex(proved) == pytest.approx(complex(scipy.special.sph_harm_y(l, m, theta, phi)), abs=1e-9)


@quiet
@pytest.mark.parametrize(("l", "m"), [(100_000, 0), (30_000, 1), (3000, 900), (6000, 5990)])
def test_floats_hold_at_high_degree(l, m):
    special_points = [-0.3009, 0.43851, 0.5, 1 - 1e-9, -1 + 3e-6, 1e-9, 1, math.sqrt(1 - (m / (l + 0.5)) ** 2)]
    found = special.assoc_legendre(l, m, special_points * (1 + l // 200 if m < 2 else 15), True)
    for x, value in zip(special_points, found, strict=False):
        truth = float(special.assoc_legendre(l, m, x, True, digits=18))
        assert abs(value - truth) <= 1e-12 * max(abs(truth), 0.3 * (x * x < 1 - (m / l) ** 2)) + 1e-300


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("legendre", (101, 0)),
        ("assoc_legendre", (10, 1, 0)),
        ("assoc_legendre", (3, 4, 0.5)),
        ("assoc_legendre", (3, -9, 0.5)),
        ("assoc_legendre", (9, 2, -1)),
        ("assoc_legendre", (5, 3, "1/3")),
        ("assoc_legendre_integral", (8, 3, "-0.3", "0.3")),
        ("assoc_legendre_integral", (10, 0, 0, 1)),
        ("assoc_legendre_integral", (7, 0, -1, 1)),
        ("assoc_legendre_integral", (5, 2, "0.1", "0.1")),
        ("assoc_legendre_integral", (2, 0, "3/7", "5/7")),
        ("incomplete_beta", ("0.3", 2, 5, "0.3")),
        ("incomplete_beta", (0, 2, 5)),
    ],
)
def test_zeros_are_exact_at_the_first_try(name, given):
    proved = getattr(special, name)(*given, digits=30)
    assert (str(proved), proved.rad) == ("0", 0) and proved.bits < 300
    assert getattr(expansion, name)(*given) == 0 == getattr(symbolic, name)(*given)


def test_a_value_beside_a_zero_is_not_taken_for_it():
    near = Fraction(1, 3) + Fraction(1, 10**500)
    assert_encloses(special.assoc_legendre(5, 3, near, digits=10), expansion.assoc_legendre(5, 3, near, digits=35))
    assert str(special.legendre(3, "1e-5000", digits=5)) == "-1.5000e-5000"


def test_values_that_other_libraries_miss():
    assert special.sph_harm(1000, 500, theta=1, phi=0) == pytest.approx(
        complex(expansion.sph_harm(1000, 500, theta=1, phi=0)), rel=1e-12
    )
    assert float(fraction(expansion.legendre(3, "1e-60"))) == -1.5e-60
    assert mpmath.mp.dps == 15


def test_arguments_broadcast():
    l, x = np.arange(6)[:, None], np.linspace(-1, 1, 5)
    np.testing.assert_allclose(special.legendre(l, x), scipy.special.eval_legendre(l, x), atol=1e-15, rtol=0)
    np.testing.assert_allclose(
        special.assoc_legendre(5, l - 3, x), scipy.special.lpmv(l - 3, 5, x), rtol=1e-13, atol=1e-13
    )
    assert special.legendre(l, x, digits=5).shape == expansion.legendre(l, x).shape == (6, 5)
    assert special.legendre(3, []).shape == (0,)


@pytest.mark.parametrize("normalized", [False, True])
def test_tables_equal_single_values(normalized):
    l, m, x = np.arange(26)[:, None, None], np.arange(26)[:, None], ["-0.9", 0, "1/3", 1]
    for table, single, ends in (
        (special.assoc_legendre_table, special.assoc_legendre, (x,)),
        (special.assoc_legendre_integral_table, special.assoc_legendre_integral, (x, "0.3334")),
    ):
        proved = table(25, *ends, normalized, digits=20)
        assert list(map(str, proved.ravel())) == list(map(str, single(l, m, *ends, normalized, digits=20).ravel()))
        truth = proved.astype(float)
        scale = np.abs(truth).max(axis=2, keepdims=True)
        assert (np.abs(table(25, *ends, normalized) - truth) <= 1e-12 * scale).all()


@quiet
def test_a_large_table_obeys_the_addition_theorem():
    table = special.assoc_legendre_table(1500, [-0.94, 0.2, 0.999999], normalized=True)
    sums = 2 * (table**2).sum(axis=1) - table[:, 0] ** 2
    np.testing.assert_allclose(sums / (2 * np.arange(1501)[:, None] + 1), 1 / (4 * math.pi), rtol=1e-12, atol=0)


@pytest.mark.parametrize("arithmetic", [special, expansion, symbolic])
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("legendre", (-1, 0)),
        ("legendre", (2.5, -1)),
        ("legendre", (2.5, -1.5)),
        ("legendre", (2, math.nan)),
        ("legendre", (10**9, 0)),
        ("legendre", (2, "x")),
        ("assoc_legendre", (2, 0.5, 0)),
        ("assoc_legendre_integral", (2, 1, 0, 2)),
        ("incomplete_beta", (0.5, 0, 1)),
        ("incomplete_beta", (1.5, 1, 1)),
    ],
)
def test_bad_arguments_are_refused(arithmetic, name, given):
    with pytest.raises(ek.InputError):
        getattr(arithmetic, name)(*given)
