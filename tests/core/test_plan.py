import numpy as np
import pytest
from scipy.special import ive

import exactkde as ek
from exactkde.core.bessel import bessel_ratios


def test_bits_grow_with_the_degree_and_the_digits():
    assert ek.plan(92).arithmetic == "fast"
    assert (
        ek.plan(92, 50).bits
        < ek.plan(92, 60).bits
        < ek.plan(600, 60).bits
        < ek.plan(600, 60, arithmetic="expansion").bits
    )
    assert ek.plan(10**6, 50, space="circle").bits < 300
    assert [ek.plan(92, rtol=rtol).arithmetic for rtol in (1e-9, 1e-14)] == ["fast", "certified"]


@pytest.mark.parametrize(
    "options",
    [
        {"digits": 0},
        {"digits": 2.5},
        {"digits": 5, "rtol": 0.1},
        {"rtol": 1e-17},
        {"arithmetic": "slow"},
        {"digits": 5, "arithmetic": "fast"},
    ],
)
def test_bad_requests_are_refused(options):
    with pytest.raises(ek.InputError):
        ek.plan(92, **options)


@pytest.mark.parametrize("order", [0, 0.5])
@pytest.mark.parametrize("kappa", [1e-3, 1, 50, 1999, 2001, 1e6])
def test_bessel_ratios_agree_with_scipy(order, kappa):
    degree = int(9 * kappa**0.5) + 5
    expected = ive(order + np.arange(degree + 1), kappa) / ive(order, kappa)
    np.testing.assert_allclose(bessel_ratios(order, kappa, degree), expected, rtol=2e-12, atol=0)


def test_bessel_ratios_go_beyond_scipy():
    np.testing.assert_allclose(bessel_ratios(0, 1e12, 10**6)[-1], np.exp(-0.5), rtol=1e-11, atol=0)


def test_threads_follow_the_environment(monkeypatch):
    monkeypatch.setenv("EXACTKDE_THREADS", "3")
    assert (ek.set_threads(5), ek.set_threads(None)) == (5, 3)
