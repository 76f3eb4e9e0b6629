"""The integer tricks, against plain ball arithmetic and Python's integers."""

import random

import numpy as np
import pytest
from flint import acb, arb

import exactkde as ek
from exactkde.certified.balls import working_precision
from exactkde.certified.integers import limbs, products


@pytest.mark.parametrize("wanted", [40, 200, 21 * limbs.MOST - 3, 21 * limbs.MOST])
def test_each_entry_is_within_a_bound_that_is_not_far_off(wanted):
    bits = products.fixed_point_bits(wanted)
    length = 150
    with working_precision(2 * bits + 200):
        turns = [
            acb(0, angle).exp() for angle in (0, arb.pi(), arb(1) / 10**6, arb.pi() - arb(1) / 997, 1, arb.pi() / 2)
        ]
        shares = []
        for turn in turns:
            wave = products.unit_wave([turn], length, bits)
            found = products.product(wave, wave._replace(length=3), bits)
            rows = [
                [getattr(turn**k, part) for part in ("real", "imag") for k in range(count)] for count in (length, 3)
            ]
            worst = max(
                abs(arb(found[i, j]) / 2**bits - a * b * 2**bits).upper()
                for i, a in enumerate(rows[0])
                for j, b in enumerate(rows[1])
            )
            shares.append(float(worst / products.error_per_point(length, bits)))
    # Roundings add up at random, and the bound takes the worst case of each.
    assert 1e-4 < max(shares) < 1, shares


@pytest.mark.parametrize("count", [2, 3, 4, 12, limbs.MOST])
def test_digits_are_small_and_add_up_even_at_the_extremes(count):
    top = 2 ** (21 * count - 2)
    generator = random.Random(count)
    largest_digits = sum((2**20 - 1) << 21 * i for i in range(count - 1))
    width = limbs.MOST_TERMS // count
    for integers in (
        [largest_digits] * width,
        [top, -top, 0, -1] + [generator.randrange(-top, top) for _ in range(width - 4)],
    ):
        digits = limbs.split(integers, count)
        assert np.abs(digits).max() <= 1.01 * 2**20
        assert [sum(int(d) << 21 * i for i, d in enumerate(column)) for column in digits.T.tolist()] == integers
        diagonals = np.zeros((count, 1, 1), dtype=np.int64)
        limbs.add_products(diagonals, digits[None], digits[None])
        assert 3 * abs(limbs.join(diagonals)[0, 0] - sum(y * y for y in integers)) < width * count * 2 ** (21 * count)


def test_one_wide_ball_among_many_is_caught():
    with working_precision(100), pytest.raises(ek.PrecisionError, match="lost precision"):
        products.fixed_parts([acb(1)] * 50 + [acb(0, arb(0, (1, -60)))] + [acb(-1)] * 50, 60)


def test_a_wrong_matrix_product_is_caught():
    class Faulty(np.ndarray):
        def __matmul__(self, other):
            return np.asarray(self) @ other + 1

    table = limbs.split([12345678901234], 3)[None]
    with pytest.raises(ek.PrecisionError, match="BLAS"):
        limbs.add_products(np.zeros((3, 1, 1), dtype=np.int64), table.view(Faulty), table)
