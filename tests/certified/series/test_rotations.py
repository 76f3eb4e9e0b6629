"""The error bounds of filtering by rotations."""

from dataclasses import replace

import numpy as np
import pytest
from certified.bounds import exactly, used

from exactkde.certified.integers.fixed import Fixed
from exactkde.certified.series import rotations

pytestmark = pytest.mark.usefixtures("high_precision")


@pytest.mark.parametrize("problem", [rotations.Problem(0, 0, 300), rotations.Problem(1, 1, 161)])
def test_the_rotations_rounding(problem, monkeypatch):
    length = len(problem.degrees)
    integers = np.random.default_rng(0).integers(-(2**58), 2**58, (length, 2 * length)).astype(object)

    def filtered(count):
        moments = Fixed.of_integers(integers << 21 * (count - 3), count, 0, 0)
        ones = Fixed.of_integers(np.full(length, 1 << 21 * count, dtype=object), count, 0, 0)
        return rotations._filter_moments(problem, moments, ones).balls()

    truths = filtered(6)
    assert 1e-7 < used(filtered(3), truths) <= 1  # the errors add up at random, and the bound as if they all agreed
    monkeypatch.setattr(rotations, "rotation_error", lambda *_: 0)
    monkeypatch.setattr(rotations, "product_error", lambda *_: 0)
    monkeypatch.setattr(Fixed, "balls", lambda self, real=Fixed.balls: real(replace(self, error=self.error + 1)))
    assert used(filtered(3), truths) > 4


def test_the_errors_that_enter_the_rotations():
    problem = rotations.Problem(0, 0, 8)
    unit = 1 << 21 * 4
    moments, ones = (
        Fixed.of_integers(np.full(shape, size, dtype=object), 4, 0, 0)
        for shape, size in (((5, 10), unit // 4), (5, unit))
    )
    truths = exactly(rotations._filter_moments(problem, moments, ones))
    off = Fixed.of_integers(np.full((5, 10), unit // 4 + 2**50, dtype=object), 4, 0, 2**50)
    assert 0.1 < used(rotations._filter_moments(problem, off, ones).balls(), truths) <= 1
    less = Fixed.of_integers(np.full(5, unit - 2**50, dtype=object), 4, 0, 2**50)
    assert 0.1 < used(rotations._filter_moments(problem, moments, less).balls(), truths) <= 1
