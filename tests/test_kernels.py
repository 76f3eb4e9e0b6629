import math
from typing import get_args

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq
from scipy.special import i0e
from support import GLOBE, scattered

import exactkde as ek
from exactkde.kernels import KERNELS, KernelName
from exactkde.kernels.butterworth import Butterworth
from exactkde.kernels.recipe import paper_degree


@pytest.mark.parametrize(("s", "sphere", "circle", "r"), [("0.5", 19, 85, 6), (1, 8, 17, 7), (2, 4, 6, 8)])
def test_the_papers_rule(s, sphere, circle, r):
    kde, other = ek.fit(scattered(1000), s=s), ek.fit(ek.CirclePoints(degrees=range(1000)), s=s)
    assert (kde.degree, other.degree, kde.r, other.r) == (sphere, circle, r, r - 2)
    assert kde.bandwidth == pytest.approx(1000 ** (-1 / (2 * float(s) + 2)))


def test_the_ceiling_is_decided_rigorously():
    assert paper_degree(1e6, lambda: mpq(10**6), mpq(1, 20), 6, 2) == 9362
    with mpmath.workdps(80):  # the size at which c n**power is exactly 100
        size = mpq(int((100 * (8 * mpmath.pi) ** 0.25) ** (mpmath.mpf(168) / 121) * 10**60), 10**60)
    assert [paper_degree(float(size), lambda n=n: n, mpq(1, 20), 6, 2) for n in (size, size + mpq(1, 10**59))] == [
        100,
        101,
    ]


def test_overrides():
    points = scattered(100)
    assert (ek.fit(points, s=1, bandwidth=0.1).r, ek.fit(points, bandwidth=0.1).r, ek.fit(points, s=1, r=3).r) == (
        7,
        8,
        3,
    )
    degree = ek.fit(points, bandwidth=0.1).degree
    assert [1 / (1 + (0.01 * l * (l + 1)) ** 4) >= 1e-4 for l in (degree, degree + 1)] == [True, False]
    assert ek.fit(points, bandwidth_km=637.1).bandwidth == pytest.approx(0.1)
    with pytest.warns(ek.ExactKDEWarning, match="bandwidth_km"):
        assert ek.fit(points, bandwidth=100).degree == 0
    with pytest.warns(ek.ExactKDEWarning, match="cuts the kernel"):
        assert ek.fit(points, bandwidth=0.1, degree=12).degree == 12


def test_a_callable_that_dies_out_slowly_is_followed_to_its_end():
    points = ek.CirclePoints(degrees=[0])
    assert ek.fit(points, s=1, bandwidth=0.1, kernel=lambda x: 1 / (1 + x * x)).degree == 999
    with pytest.raises(ek.LimitError):
        ek.fit(scattered(1), s=1, bandwidth=0.1, kernel=np.ones_like)


def test_weights_use_kishs_size():
    kde = ek.fit(ek.CirclePoints(degrees=[0, 1, 2], weights=[1, 1, 2]), s=1)
    assert (kde.n, kde.bandwidth) == (3, pytest.approx((16 / 6) ** (-1 / 3)))


@pytest.mark.parametrize("symbol", [lambda x: 1 / (1 + np.abs(x) ** 7), lambda x: 1 / (1 + math.fabs(x) ** 7)])
def test_a_callable_symbol_is_used_but_never_certified(symbol):
    points = scattered(30)
    kde = ek.fit(points, s=1, kernel=symbol)
    np.testing.assert_allclose(kde.coefficients, ek.fit(points, s=1).coefficients, atol=1e-16, rtol=0)
    with pytest.raises(ek.InputError, match="callable"):
        kde.probability(GLOBE, digits=5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"s": 0}, "positive"),
        ({"s": -1}, "positive"),
        ({"bandwidth": 0}, "positive"),
        ({"bandwidth": "lsvc"}, "lscv"),
        ({"s": 1, "degree": -1}, "degree"),
        ({"s": 1, "r": 2}, "r > 2"),
        ({"kernel": "box"}, "vmf"),
        ({"kernel": np.cos}, "s or degree"),
        ({"kernel": np.sin, "s": 1}, r"g\(0\)"),
        ({"background": 2}, "share"),
        ({"bandwidth": 1, "bandwidth_km": 1}, "only one"),
        ({"bandwidth": "likelihood"}, 'kernel="vmf"'),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(ek.InputError, match=cause):
        ek.fit(scattered(5), **options)


@pytest.mark.parametrize("h", [12, 1, 0.1, 0.02, 0.004])
def test_vmf_is_its_closed_form_on_the_sphere(h):
    kde, kappa = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=h), h**-2
    angles, peak = np.linspace(0, min(6 * h, math.pi), 9), kappa / (math.tau * -math.expm1(-2 * kappa))
    expected = peak * np.exp(-2 * kappa * np.sin(angles / 2) ** 2)
    np.testing.assert_allclose(kde.pdf(lat=0, lon=np.degrees(angles)), expected, rtol=0, atol=1e-12 * peak)


@pytest.mark.parametrize("h", [12, 1, 0.02, 1e-5])
def test_vmf_is_its_closed_form_on_the_circle(h):
    kde, kappa = ek.fit(ek.CirclePoints(radians=[0]), kernel="vmf", bandwidth=h), h**-2
    angles, peak = np.linspace(0, min(6 * h, math.pi), 5), 1 / (math.tau * i0e(kappa))
    expected = peak * np.exp(-2 * kappa * np.sin(angles / 2) ** 2)
    np.testing.assert_allclose(kde.pdf(radians=angles), expected, rtol=0, atol=1e-12 * peak)


def test_a_background_makes_the_density_positive():
    values = ek.fit(scattered(5), kernel="vmf", bandwidth=0.02, background=0.01).grid(2).values
    assert values.min() == pytest.approx(0.01 / (4 * math.pi), rel=1e-7)


class Triangle(Butterworth):
    """Made up here. It even inherits from a kernel that has formulas."""

    name = "triangle"

    def multipliers(self, h, degree):
        return np.maximum(1 - h * np.arange(degree + 1.0), 0)

    def last_degree(self, h):
        return int(1 / h)


def test_a_new_kernel_is_one_line_in_the_table_and_gets_no_proof(monkeypatch, tmp_path):
    monkeypatch.setitem(KERNELS, "triangle", Triangle())
    kde, arc = ek.fit(ek.CirclePoints(degrees=[0]), kernel="triangle", bandwidth=0.25), ek.Arc(degrees=(0, 90))
    fejer = np.sin(2 * 0.7) ** 2 / np.sin(0.35) ** 2 / (8 * np.pi)
    ek.save(kde, tmp_path / "fit.ekde")
    for each in (kde, ek.load(tmp_path / "fit.ekde")):
        assert each.kernel == "triangle" and each.pdf(radians=0.7) == pytest.approx(fejer, rel=0, abs=1e-15)
    for job in (
        lambda: kde.probability(arc, digits=10),
        lambda: kde.pdf(degrees=0, rtol=2e-16),
        lambda: ek.expansion.probability(kde, arc),
        lambda: ek.expansion.pdf(kde, degrees=0),
        lambda: ek.symbolic.probability(kde, arc),
    ):
        with pytest.raises(ek.InputError, match="triangle kernel"):
            job()


def test_type_checkers_know_every_kernel():
    assert set(KERNELS) <= set(get_args(KernelName))
