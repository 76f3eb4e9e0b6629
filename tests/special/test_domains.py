"""Large Beta parameters, the inverse, real degrees and |x| > 1; and every float route against proved values."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import assert_encloses, fraction, quiet

import exactkde as ek
from exactkde import expansion, special, symbolic

pytestmark = quiet


def proved(function, *given, **options):
    return float(function(*given, digits=18, **options))


def amplitude(l, m, x):
    return math.hypot(*(float(special.assoc_legendre(l, k, x, True, digits=5)) for k in (abs(m), abs(m) + 1)))


def test_values_that_are_known():
    assert "1/2" in special.incomplete_beta(0.5, 3e7, 3e7, regularized=True, digits=40)
    assert "1/2" in special.incomplete_beta(0.5, 1e15, 1e15, regularized=True, digits=40)
    assert special.incomplete_beta(2e-9, 1, 1e9, regularized=True) == pytest.approx(0.86466471703406, abs=1e-14)
    at_the_mean = special.incomplete_beta(0.39327278162373447, 8733718217693.908, 13474068910706.79, regularized=True)
    assert at_the_mean == pytest.approx(0.50000001239995519, rel=1e-12)  # by quadrature
    assert special.inverse_incomplete_beta(1e-80, 50, 2) == pytest.approx(0.02322997275838979, rel=1e-13)
    assert special.inverse_incomplete_beta([0, 0.5, 1], 3, 3).tolist() == pytest.approx([0, 0.5, 1], abs=1e-15)
    assert (special.legendre(3, 2), str(special.legendre("2.5", "0.3", digits=15))) == (17, "-0.463661013457223")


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


def test_what_underflows_is_zero_at_once():
    with pytest.warns(ek.ExactKDEWarning, match="outside float64's range"):
        assert special.incomplete_beta([0.1, 0.9], 1e15, 1e15, regularized=True).tolist() == [0, 1]
    with pytest.raises(ek.LimitError):
        special.incomplete_beta(0.5, 2e15, 1)


@pytest.mark.parametrize("p", ["1e-3000", "1e-80", "0.3", "0.5", "0.999999999999999999999"])
@pytest.mark.parametrize(("a", "b"), [(50, 2), ("0.5", "0.5"), ("0.01", 7), (3, 10**12), (30_000, 10**5)])
def test_the_inverse_brackets_its_share(p, a, b):
    x = special.inverse_incomplete_beta(p, a, b, digits=25)
    low, high = (
        fraction(expansion.incomplete_beta(min(fraction(end), 1), a, b, 0, True, digits=80))
        for end in (x.lower, x.upper)
    )
    assert low <= Fraction(p) <= high and fraction(x.rad) * 10**25 < fraction(x.mid)


@pytest.mark.parametrize("x", ["-0.9999999", "-0.3", 0, "0.99999999999999999999", 1, "1.0000001", "2.5", 1000])
@pytest.mark.parametrize(("l", "m"), [("2.5", 0), ("-0.5", 0), ("-3.25", 1), ("0.3", 4), ("7.1", -3), ("150.75", 40)])
def test_real_degrees_agree_with_mpmath(l, m, x):
    truth = expansion.assoc_legendre(l, m, x, digits=50)
    assert_encloses(special.assoc_legendre(l, m, x, digits=20), truth)
    assert special.assoc_legendre(l, m, [x])[0] == pytest.approx(float(truth), rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("x", [1.001, 1.5, -1.25, -30.0])
@pytest.mark.parametrize(("l", "m"), [(0, 0), (3, 0), (1, 1), (6, 3), (7, -3), (7, 2), (8, -2), (90, 45)])
def test_beyond_one_is_mpmaths_third_type(l, m, x):
    with mpmath.workdps(60):
        truth = mpmath.legenp(l, m, mpmath.mpf(abs(x)), type=3).real * (-1) ** (l * (x < 0))
        assert_encloses(special.assoc_legendre(l, m, x, digits=20), truth)
        assert abs(expansion.assoc_legendre(l, m, x) / truth - 1) < 1e-49
    assert float(symbolic.assoc_legendre(l, m, x)) == pytest.approx(float(truth), rel=1e-14)
    for floats in (
        special.assoc_legendre(l, m, x),
        special.assoc_legendre(l, m, [x, 0.5])[0],
        *special.assoc_legendre_table(l, x)[l, m:][: m >= 0],
    ):
        assert floats == pytest.approx(float(truth), rel=1e-12)


def places(rng, count):
    return np.choose(
        rng.integers(0, 4, count),
        [
            rng.uniform(-1, 1, count),
            1 - 10 ** rng.uniform(-12, 0, count),
            -(10 ** rng.uniform(-30, 0, count)),
            rng.uniform(0.45, 0.55, count),
        ],
    )


def scan_values(rng):
    l = int(10 ** rng.uniform(0, 3.42))
    m, xs = int(rng.choice([0, 1, rng.integers(-l, l + 1), rng.integers(0, l // 8 + 1)])), places(rng, 3)
    routes = [
        [special.assoc_legendre(l, m, x, True) for x in xs.tolist()],
        special.assoc_legendre(l, m, np.tile(xs, 40), True)[:3],
    ]
    routes += [special.assoc_legendre_table(l, xs, True)[l, m]] if m >= 0 and rng.random() < 0.3 else []
    return max(
        abs(route[i] - proved(special.assoc_legendre, l, m, x, True)) / (amplitude(l, m, x) + 1e-290)
        for route in routes
        for i, x in enumerate(xs.tolist())
    )


def integral_error(l, m, a, b):
    truth = proved(special.assoc_legendre_integral, l, m, a, b, True)
    local = max(amplitude(l, m, a), amplitude(l, m, b)) * min(abs(float(a) - float(b)), 1 / (l + 1))
    return abs(special.assoc_legendre_integral(l, m, a, b, True) - truth) / max(abs(truth), local, 1e-290)


def scan_integrals(rng):
    l, a = int(rng.integers(1, 2001)), round(rng.uniform(-1, 1), 3)
    m = int(rng.choice([rng.integers(0, l + 1), l - rng.integers(0, l // 20 + 1), rng.integers(0, 2)]))
    a = round(a * math.sqrt(1 - (m / (l + 1)) ** 2), 3) if rng.random() < 0.7 else a  # mostly where it oscillates
    b = float(rng.choice([-a, 0, round(rng.uniform(-1, 1), 3), np.clip(a + 10 ** rng.uniform(-6, -1), -1, 1)]))
    return integral_error(l, m, a, repr(b) if rng.random() < 0.5 else b)


def scan_harmonics(rng):
    l = int(10 ** rng.uniform(0, 3.3))
    m, theta, phi = int(rng.integers(-l, l + 1)), math.acos(places(rng, 1)[0]), rng.uniform(-7, 7)
    found = special.sph_harm(l, m, theta=[theta] * 70, phi=phi)[0]
    return abs(found - complex(special.sph_harm(l, m, theta=theta, phi=phi, digits=18))) / (
        amplitude(l, m, math.cos(theta)) + 1e-290
    )


def beta_case(rng):
    a, b = (10 ** rng.uniform(-3, rng.choice([3, 6, 15]), 2)).tolist()
    mean, spread = a / (a + b), math.sqrt(a * b / (a + b + 1)) / (a + b)
    return (
        float(
            np.clip(
                rng.choice([mean + spread * rng.normal() * rng.choice([0, 1, 15]), rng.random(), mean * rng.random()]),
                1e-200,
                1,
            )
        ),
        a,
        b,
    )


def scan_beta(rng):
    (x, a, b), regularized = beta_case(rng), rng.random() < 0.7
    given = (repr(x) if rng.random() < 0.3 else x, a, b, x * rng.random() if rng.random() < 0.3 else 0, regularized)
    found = special.incomplete_beta(*given)
    return abs(found / proved(special.incomplete_beta, *given) - 1) if abs(found) > 1e-300 else 0


def scan_inverse(rng):
    (_, a, b), p = (
        beta_case(rng),
        float(rng.choice([rng.random(), 10 ** rng.uniform(-300, 0), 1 - 10 ** rng.uniform(-15, 0)])),
    )
    found = special.inverse_incomplete_beta(p, a, b)
    return abs(found / proved(special.inverse_incomplete_beta, p, a, b) - 1) if found > 1e-300 else 0


SCANS = [scan_values, scan_integrals, scan_harmonics, scan_beta, scan_inverse]


@pytest.mark.parametrize("scan", SCANS)
def test_floats_keep_their_stated_error(scan):
    rng = np.random.default_rng(0)
    assert max(scan(rng) for _ in range(40)) <= 1e-12


@pytest.mark.parametrize("given", [(845, 581, 0.344, "-0.344"), (1418, 1395, 0.0, "0.169")])
def test_integrals_far_smaller_than_the_start_of_their_climb(given):
    assert integral_error(*given) < 2e-13
