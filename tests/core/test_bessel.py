import numpy as np
import pytest
from scipy.special import ive

from exactkde.core.bessel import bessel_ratios


@pytest.mark.parametrize("order", [0, 0.5])
@pytest.mark.parametrize("kappa", [1e-3, 1, 50, 1999, 2001, 1e6])
def test_bessel_ratios_agree_with_scipy(order, kappa):
    degree = int(9 * kappa**0.5) + 5
    expected = ive(order + np.arange(degree + 1), kappa) / ive(order, kappa)
    np.testing.assert_allclose(bessel_ratios(order, kappa, degree), expected, rtol=2e-12, atol=0)


def test_bessel_ratios_go_beyond_scipy():
    np.testing.assert_allclose(bessel_ratios(0, 1e12, 10**6)[-1], np.exp(-0.5), rtol=1e-11, atol=0)
