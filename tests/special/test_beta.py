import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.special
from hypothesis import given
from hypothesis import strategies as st
from support import assert_encloses, fraction, quiet

import exactkde as ek
from exactkde import expansion, special, symbolic


def proved(function, *given, **options):
    return float(function(*given, digits=18, **options))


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
    exact = Fraction(str(symbolic.incomplete_beta(*given).evalf(30, maxn=3000)))
    assert abs(exact - fraction(truth)) <= abs(exact) / 10**28


def test_values_that_are_known():
    assert "1/2" in special.incomplete_beta(0.5, 3e7, 3e7, regularized=True, digits=40)
    assert "1/2" in special.incomplete_beta(0.5, 1e15, 1e15, regularized=True, digits=40)
    assert special.incomplete_beta(2e-9, 1, 1e9, regularized=True) == pytest.approx(0.86466471703406, abs=1e-14)
    at_the_mean = special.incomplete_beta(0.39327278162373447, 8733718217693.908, 13474068910706.79, regularized=True)
    assert at_the_mean == pytest.approx(0.50000001239995519, rel=1e-12, abs=0)  # by quadrature
    assert special.inverse_incomplete_beta(1e-80, 50, 2) == pytest.approx(0.02322997275838979, rel=1e-13, abs=0)
    assert special.inverse_incomplete_beta([0, 0.5, 1], 3, 3).tolist() == pytest.approx([0, 0.5, 1], abs=1e-15)


LARGE = [
    ("0.4999999", 10**15, 10**15),
    ("0.50000005", 10**15, 10**15),
    ("0.2499", 10**8, 3 * 10**8),
    ("0.49", 20_000, 20_000),
    ("3e-15", "2.5", 10**15),
    ("1e-13", "0.01", 10**15),
    ("0.999999999999", 10**12, "0.5"),
    ("0.99999999", 10**10, 30),
    ("2e-10", 200_000, 10**15),
]


@quiet
@pytest.mark.parametrize(("x", "a", "b"), LARGE)
def test_large_parameters_agree_with_the_continued_fraction(x, a, b):
    truth = expansion.incomplete_beta(x, a, b, regularized=True, digits=56)
    assert_encloses(special.incomplete_beta(x, a, b, regularized=True, digits=30), truth)
    assert special.incomplete_beta(x, a, b, regularized=True) == pytest.approx(float(truth), rel=1e-12, abs=0)


def test_the_quadratures_bounds_hold_when_they_are_what_limits_it(monkeypatch):
    from exactkde.certified.balls import enclosure, to_ball, working_precision
    from exactkde.certified.special import beta

    given = (Fraction(49, 100), Fraction(51, 100), 20_000, 20_000)
    truth = fraction(expansion.incomplete_beta(given[0], *given[2:], digits=80))
    monkeypatch.setattr(beta, "_order", lambda: 4)
    monkeypatch.setattr(beta, "_LONGEST_SERIES", 1)
    with working_precision(200):
        t, rest, p, q = (to_ball(Fraction(each)) for each in given)
        found = enclosure(beta._tail(beta._Place(t, rest), p, q), 1, 200)
    assert truth in found and 1e-4 < abs(fraction(found.mid) - truth) / fraction(found.rad) < 1


def test_what_underflows_is_zero_at_once(monkeypatch):
    with pytest.warns(ek.ExactKDEWarning, match="outside float64's range"):
        assert special.incomplete_beta([0.1, 0.9], 1e15, 1e15, regularized=True).tolist() == [0, 1]
    with pytest.raises(ek.LimitError):
        special.incomplete_beta(0.5, 2e15, 1)
    monkeypatch.setattr("exactkde.special.beta._proved", lambda *_: pytest.fail("it was certified"))
    with pytest.warns(ek.ExactKDEWarning, match="outside float64's range"):
        assert special.incomplete_beta(0.1, 1e15, 1e15, regularized=True) == 0


@quiet
@pytest.mark.parametrize("p", ["1e-3000", "1e-80", "0.3", "0.5", "0.999999999999999999999"])
@pytest.mark.parametrize(("a", "b"), [(50, 2), ("0.5", "0.5"), ("0.01", 7), (3, 10**12), (30_000, 10**5)])
def test_the_inverse_brackets_its_share(p, a, b):
    x = special.inverse_incomplete_beta(p, a, b, digits=25)
    low, high = (
        fraction(expansion.incomplete_beta(min(fraction(end), 1), a, b, 0, True, digits=80))
        for end in (x.lower, x.upper)
    )
    assert low <= Fraction(p) <= high and fraction(x.rad) * 10**25 < fraction(x.mid)


def beta_case(rng):
    a, b = (10 ** rng.uniform(-3, rng.choice([3, 6, 15]), 2)).tolist()
    mean = a / (a + b)
    spread = math.sqrt(a * b / (a + b + 1)) / (a + b)
    near_the_mean = mean + spread * rng.normal() * rng.choice([0, 1, 15])
    x = rng.choice([near_the_mean, rng.random(), mean * rng.random()])
    return float(np.clip(x, 1e-200, 1)), a, b


def scan_beta(rng):
    x, a, b = beta_case(rng)
    regularized = rng.random() < 0.7
    given = (repr(x) if rng.random() < 0.3 else x, a, b, x * rng.random() if rng.random() < 0.3 else 0, regularized)
    found = special.incomplete_beta(*given)
    if abs(found) < 1e-300:  # too slow to prove, so SciPy confirms that it underflows
        share = scipy.special.betainc(a, b, x) - scipy.special.betainc(a, b, given[3])
        return share * (1 if regularized else scipy.special.beta(a, b)) > 1e-290
    return abs(found / proved(special.incomplete_beta, *given) - 1)


def scan_inverse(rng):
    _, a, b = beta_case(rng)
    p = float(rng.choice([rng.random(), 10 ** rng.uniform(-300, 0), 1 - 10 ** rng.uniform(-15, 0)]))
    found = special.inverse_incomplete_beta(p, a, b)
    if found < 1e-300:
        return scipy.special.betainc(a, b, 1e-299) < p
    return abs(found / proved(special.inverse_incomplete_beta, p, a, b) - 1)


@quiet
@pytest.mark.parametrize("scan", [scan_beta, scan_inverse])
def test_floats_keep_their_relative_error(scan):
    rng = np.random.default_rng(0)
    assert np.max([scan(rng) for _ in range(40)]) <= 1e-12
