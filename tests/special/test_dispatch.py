"""What all the special functions share, in every arithmetic: reference values, zeros, shapes and refusals."""

import math
from decimal import Decimal

import numpy as np
import pytest
import scipy.special
from support import SPECIAL, rounds_to

import exactkde as ek
from exactkde import expansion, special, symbolic

cases = pytest.mark.parametrize("case", SPECIAL, ids=lambda case: f"{case['function']}{case['args']}")


def proved(function, *given, **options):
    return float(function(*given, digits=18, **options))


def call(arithmetic, case, **options):
    return getattr(arithmetic, case["function"])(*case["args"], **case["options"], **options)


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


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("legendre", (101, 0)),
        ("assoc_legendre", (10, 1, 0)),
        ("assoc_legendre", (3, 4, 0.5)),
        ("assoc_legendre", (3, -9, 0.5, True)),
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


def test_arguments_broadcast():
    l = np.arange(6)[:, None]
    x = np.linspace(-1, 1, 5)
    np.testing.assert_allclose(special.legendre(l, x), scipy.special.eval_legendre(l, x), atol=1e-15, rtol=0)
    np.testing.assert_allclose(
        special.assoc_legendre(5, l - 3, x), scipy.special.lpmv(l - 3, 5, x), rtol=1e-13, atol=1e-13
    )
    assert special.legendre(l, x, digits=5).shape == expansion.legendre(l, x).shape == (6, 5)
    assert special.legendre(3, []).shape == (0,)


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
    with pytest.raises(ek.InputError, match=r".: ."):  # cause: remedy
        getattr(arithmetic, name)(*given)
