"""The error bounds of fixed-point arrays."""

from dataclasses import replace

import numpy as np
import pytest
from certified.bounds import exactly, used
from flint import arb

import exactkde as ek
from exactkde.certified.integers import fixed
from exactkde.certified.integers.fixed import Fixed

pytestmark = pytest.mark.usefixtures("high_precision")


@pytest.mark.parametrize(("count", "terms"), [(3, 1), (8, 40), (8, 2000), (60, 300)])
def test_the_products_of_digits_that_are_left_out(count, terms):
    digits = np.full((count, 1, terms), 2.0**20)
    digits[-1] = 500
    row = Fixed(digits, count, 0, 0)
    truth = sum(value * value for value in exactly(row))
    assert 0.05 < used((row @ row.T).balls(), [truth]) <= 1
    assert 0.05 < used((row * row).balls()[:1], [truth / terms]) <= 1


@pytest.mark.parametrize("count", [3, 70])
@pytest.mark.parametrize("errors", [(10**6, 0), (0, 10**6), (2**50, 2**50)])
def test_the_operands_errors(count, errors):
    left = replace(Fixed.of_balls([[arb(1) / 50] * 49], count, 0), error=errors[0])
    right = replace(Fixed.of_balls([[arb(99) / 100]] * 49, count, 0), error=errors[1])
    a, b = (each.balls()[0].upper() for each in (left, right))
    assert 0.9 < used((left @ right).balls(), [49 * a * b]) <= 1
    assert 0.01 < used((left[:, :1] * right[:1]).balls(), [a * b]) <= 1
    blurred = replace(left, error=10**6)
    farthest = exactly(left)[0] + arb((10**6, -left.bits))
    assert 0.9 < used((blurred + blurred).balls()[:1], [2 * farthest]) <= 1


@pytest.mark.parametrize(("count", "scale"), [(2, 0), (3, 17), (4, -3), (9, 40), (70, 5)])
def test_conversions(count, scale):
    values = [arb(k).sin() / 9 for k in range(1, 200)]
    assert 0.2 < used(Fixed.of_balls(values, count, scale).balls(), values) <= 1
    assert 0.1 < used(Fixed.of_balls(values, 5, 0).rescaled(count, scale).balls(), values) <= 1
    wide = Fixed.of_balls([value + arb(0, 1e-6) for value in values], 5, 0).rescaled(count, scale)
    assert 0.99 < used(wide.balls(), [value + 1e-6 for value in values]) <= 1
    assert 1 <= Fixed.of_balls(values, 5, 0).total_size() / sum(map(abs, values)) + 1e-25 < 1.001


def test_an_overflow_and_a_faulty_blas_are_caught():
    for count in (70, 3):
        large = Fixed.of_balls([[arb(0.9)] * 40] * 40, count, 0)
        for operation in (large.__matmul__, large.__add__):
            with pytest.raises(ek.PrecisionError, match="overflow"):
                operation(large)

    class Faulty(np.ndarray):
        def __matmul__(self, other):
            return np.asarray(self) @ other + 1

    with pytest.raises(ek.PrecisionError, match="BLAS"):
        next(fixed.diagonals(large.digits.view(Faulty), large.digits))
