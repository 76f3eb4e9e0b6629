import math

import numpy as np
import pytest
from support import quiet

from exactkde import special


def proved(function, *given, **options):
    return float(function(*given, digits=18, **options))


@pytest.mark.parametrize("normalized", [False, True])
def test_tables_equal_single_values(normalized):
    l = np.arange(26)[:, None, None]
    m = np.arange(26)[:, None]
    x = ["-0.9", 0, "1/3", 1]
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


@quiet
def test_a_table_beyond_the_fixed_exponents_equals_one_within():
    x = [-0.94, 0.2]
    large = special.assoc_legendre_table(2601, x, normalized=True)
    np.testing.assert_allclose(large[:301, :301], special.assoc_legendre_table(300, x, True), rtol=1e-13, atol=1e-290)
    sums = 2 * (large[-1] ** 2).sum(axis=0) - large[-1, 0] ** 2
    np.testing.assert_allclose(sums, (2 * 2601 + 1) / (4 * math.pi), rtol=1e-12, atol=0)
