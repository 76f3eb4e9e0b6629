"""Legendre functions, their integrals and harmonics: every float route against proved values."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.special
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_encloses, fraction, quiet

from exactkde import InputError, expansion, special, symbolic
from exactkde.fast.special.legendre import Arguments, values

degrees = st.integers(0, 300) | st.sampled_from([646, 900])


arguments = (
    st.sampled_from([0, 1, -1, "1/2", "1e-40", "0.999999999"])
    | st.fractions(-1, 1, max_denominator=1000)
    | st.floats(-1, 1).map(lambda x: round(x, 9))
)


def amplitude(l, m, x):
    return math.hypot(*(float(special.assoc_legendre(l, k, x, True, digits=5)) for k in (abs(m), abs(m) + 1)))


def proved(function, *given, **options):
    return float(function(*given, digits=18, **options))


@quiet
@settings(max_examples=150)
@given(degrees, st.floats(-1, 1), arguments, st.booleans())
def test_the_arithmetics_agree_on_values(l, share, x, normalized):
    m = round(l * share)
    truth = expansion.assoc_legendre(l, m, x, normalized, digits=45)
    assert_encloses(special.assoc_legendre(l, m, x, normalized, digits=20), truth)
    exact = Fraction(str(symbolic.assoc_legendre(l, m, x, normalized).evalf(50)))
    assert abs(exact - fraction(truth)) <= abs(exact) / 10**44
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
        exact = Fraction(str(symbolic.assoc_legendre_integral(l, m, a, b, True).evalf(30, maxn=3000)))
        assert abs(exact - fraction(truth)) <= abs(exact) / 10**28


@quiet
@given(
    st.integers(0, 300),
    st.floats(-1, 1),
    st.floats(0, 3.14).map(lambda x: round(x, 6)),
    st.floats(-7, 7).map(lambda x: round(x, 6)),
)
def test_the_arithmetics_agree_on_harmonics(l, share, theta, phi):
    m = round(l * share)
    angles = {"theta": theta, "phi": phi}
    proved = special.sph_harm(l, m, **angles, digits=20)
    truth = expansion.sph_harm(l, m, **angles, digits=60)
    assert_encloses(proved.real, truth.real)
    assert_encloses(proved.imag, truth.imag)
    assert abs(special.sph_harm(l, m, **angles) - complex(proved)) <= 1e-12 * amplitude(l, m, math.cos(theta)) + 1e-300
    assert complex(proved) == pytest.approx(complex(scipy.special.sph_harm_y(l, m, theta, phi)), abs=1e-9)


@quiet
@pytest.mark.parametrize(
    ("l", "m", "by_recurrence"),
    [(100_000, 0, True), (30_000, 1, True), (3000, 900, True), (3500, 3490, True), (6000, 5990, False)],
)
def test_floats_hold_at_high_degree(l, m, by_recurrence, monkeypatch):
    special_points = [-0.3009, 0.43851, 0.5, 1 - 1e-9, -1 + 3e-6, 1e-9, 1, math.sqrt(1 - (m / (l + 0.5)) ** 2)]
    with monkeypatch.context() as patch:
        if by_recurrence:
            patch.setattr("exactkde.special.functions._proved", lambda *_: pytest.fail("it was certified"))
        found = special.assoc_legendre(l, m, special_points * (1 + l // 200), True)
    for x, value in zip(special_points, found, strict=False):
        truth = float(special.assoc_legendre(l, m, x, True, digits=18))
        assert abs(value - truth) <= 1e-12 * max(abs(truth), 0.3 * (x * x < 1 - (m / l) ** 2)) + 1e-300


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


def test_the_recurrences_roundings_do_not_add_up():
    l = 190_000
    zero = Arguments(sign=np.ones(1), size=np.zeros(1), gap=np.ones(1))
    (found,) = np.ldexp(*values(np.array([l]), np.array([0]), zero))
    with mpmath.workdps(30):
        truth = mpmath.binomial(l, l // 2) / mpmath.mpf(2) ** l * mpmath.sqrt((2 * l + 1) / (4 * mpmath.pi))
    assert found == pytest.approx(float(truth), rel=2 * math.sqrt(l) * 2**-52, abs=0)


def test_known_values_in_the_wider_domains():
    assert special.legendre(3, 2) == 17
    assert str(special.legendre("2.5", "0.3", digits=15)) == "-0.463661013457223"


@quiet
@pytest.mark.parametrize("x", ["-0.9999999", "-0.3", 0, "0.99999999999999999999", 1, "1.0000001", "2.5", 1000])
@pytest.mark.parametrize(("l", "m"), [("2.5", 0), ("-0.5", 0), ("-3.25", 1), ("0.3", 4), ("7.1", -3), ("150.75", 40)])
def test_real_degrees_agree_with_mpmath(l, m, x):
    truth = expansion.assoc_legendre(l, m, x, digits=50)
    assert_encloses(special.assoc_legendre(l, m, x, digits=20), truth)
    assert special.assoc_legendre(l, m, [x])[0] == pytest.approx(float(truth), rel=1e-12, abs=1e-300)


@quiet
@pytest.mark.parametrize("x", [1.001, 1.5, -1.25, -30.0])
@pytest.mark.parametrize(("l", "m"), [(0, 0), (3, 0), (1, 1), (6, 3), (7, -3), (7, 2), (8, -2), (90, 45)])
def test_beyond_one_is_mpmaths_third_type(l, m, x):
    with mpmath.workdps(60):
        truth = mpmath.legenp(l, m, mpmath.mpf(abs(x)), type=3).real * (-1) ** (l * (x < 0))
        assert_encloses(special.assoc_legendre(l, m, x, digits=20), truth)
        assert abs(expansion.assoc_legendre(l, m, x) / truth - 1) < 1e-49
    assert float(symbolic.assoc_legendre(l, m, x)) == pytest.approx(float(truth), rel=1e-14, abs=0)
    routes = [special.assoc_legendre(l, m, x), special.assoc_legendre(l, m, [x, 0.5])[0]]
    if m >= 0:
        routes.append(special.assoc_legendre_table(l, x)[l, m])
    assert routes == pytest.approx([float(truth)] * len(routes), rel=1e-12, abs=0)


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
    m = int(rng.choice([0, 1, rng.integers(-l, l + 1), rng.integers(0, l // 8 + 1)]))
    xs = places(rng, 3)
    routes = [
        [special.assoc_legendre(l, m, x, True) for x in xs.tolist()],
        special.assoc_legendre(l, m, np.tile(xs, 40), True)[:3],
        special.assoc_legendre([l], m, np.tile(xs, 40), True)[:3],  # with a carried exponent
    ]
    if m >= 0 and rng.random() < 0.3:
        routes.append(special.assoc_legendre_table(l, xs, True)[l, m])
    truths = np.array([proved(special.assoc_legendre, l, m, x, True) for x in xs.tolist()])
    amplitudes = np.array([amplitude(l, m, x) for x in xs.tolist()])
    return np.max(np.abs(np.array(routes) - truths) / (amplitudes + 1e-290))


def integral_error(l, m, a, b):
    truth = proved(special.assoc_legendre_integral, l, m, a, b, True)
    local = max(amplitude(l, m, a), amplitude(l, m, b)) * min(abs(float(a) - float(b)), 1 / (l + 1))
    return abs(special.assoc_legendre_integral(l, m, a, b, True) - truth) / max(abs(truth), local, 1e-290)


def scan_integrals(rng):
    l = int(rng.integers(1, 2001))
    a = round(rng.uniform(-1, 1), 3)
    m = int(rng.choice([rng.integers(0, l + 1), l - rng.integers(0, l // 20 + 1), rng.integers(0, 2)]))
    a = round(a * math.sqrt(1 - (m / (l + 1)) ** 2), 3) if rng.random() < 0.7 else a  # mostly where it oscillates
    b = float(rng.choice([-a, 0, round(rng.uniform(-1, 1), 3), np.clip(a + 10 ** rng.uniform(-6, -1), -1, 1)]))
    return integral_error(l, m, a, repr(b) if rng.random() < 0.5 else b)


def scan_harmonics(rng):
    l = int(10 ** rng.uniform(0, 3.3))
    m = int(rng.integers(-l, l + 1))
    theta = math.acos(places(rng, 1)[0])
    phi = rng.uniform(-7, 7)
    found = special.sph_harm(l, m, theta=[theta] * 70, phi=phi)[0]
    return abs(found - complex(special.sph_harm(l, m, theta=theta, phi=phi, digits=18))) / (
        amplitude(l, m, math.cos(theta)) + 1e-290
    )


@quiet
@pytest.mark.parametrize("scan", [scan_values, scan_integrals, scan_harmonics])
def test_floats_keep_their_stated_error(scan):
    rng = np.random.default_rng(0)
    assert np.max([scan(rng) for _ in range(40)]) <= 1e-12


@quiet
@pytest.mark.parametrize("given", [(845, 581, 0.344, "-0.344"), (1418, 1395, 0.0, "0.169")])
def test_integrals_far_smaller_than_the_start_of_their_climb(given):
    assert integral_error(*given) < 2e-13


@pytest.mark.parametrize(("l", "m"), [(0, -1), (2, -3), (2, -4), (7, -30), (60, -61)])
@pytest.mark.parametrize("x", ["-0.999", "0", "1/2", "1", "7/2"])
def test_an_order_below_minus_the_degree(l, m, x):
    with mpmath.workdps(60):
        at = mpmath.mpf(Fraction(x).numerator) / Fraction(x).denominator
        right = 0 if at == 1 else mpmath.legenp(l, m, at, type=2 if at < 1 else 3).real
        proved = special.assoc_legendre(l, m, x, digits=30)
        for value in (proved, expansion.assoc_legendre(l, m, x), symbolic.assoc_legendre(l, m, x).evalf(40)):
            assert abs(mpmath.mpf(str(value)) - right) <= 1e-28 * abs(right)
    assert special.assoc_legendre(l, [m, -m], x) == pytest.approx([float(right), 0], rel=1e-12, abs=0)


@pytest.mark.parametrize("module", [special, expansion, symbolic])
def test_the_edges_of_orders_below_minus_the_degree(module):
    assert float(module.assoc_legendre(2, -3, 0)) == pytest.approx(1 / 15, rel=1e-15)
    assert float(module.assoc_legendre(0, -1, 0.5)) == pytest.approx(3**-0.5, rel=1e-15)
    assert module.assoc_legendre(2, -3, 0, True) == module.sph_harm(2, -3, theta=1, phi=1) == 0
    assert module.assoc_legendre_integral(2, -3, 0, 1, True) == 0
    with pytest.raises(InputError, match="x > -1"):
        module.assoc_legendre(2, -3, -1)
    with pytest.raises(InputError, match="m >= -l"):
        module.assoc_legendre_integral(2, -3, 0, 1)
