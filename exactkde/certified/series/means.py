"""All that a series on the sphere needs of its points: the weighted means of waves.

P_l^m(cos theta) is a cosine polynomial in theta for even m and a sine polynomial for odd m. So the data enter only
through the means of cos(k theta) or sin(k theta) times cos(m phi) and sin(m phi), which are at most 1.
"""

from __future__ import annotations

import math
from functools import partial
from operator import mul
from typing import Any

from ...core.types import Ball
from ...geometry.points.observations import Observations, Polar, Vector
from ..balls import direction
from ..integers import limbs
from ..integers.fixed import Fixed, digits_for
from ..integers.products import Wave, fixed_parts, unit_wave, weighted_wave
from .gridding import gridded_means
from .moments import weighted_sums
from .window import Window

_GUARD = 24  # about the bits that the transforms' sums lose, beyond the window's own


def _waves(degree: int, locations: list[Polar | Vector], weights: list[Ball], bits: int) -> list[tuple[Wave, Wave]]:
    """cos(k theta) against the even orders, and sin(k theta) against the odd ones."""
    theta, phi = zip(*map(direction, locations), strict=True)
    terms = [weights]  # the weights times exp(i m phi), for m = 0 to 3
    for _ in range(3):
        terms.append(list(map(mul, phi, terms[-1])))
    (cosines,) = fixed_parts(list(map(mul, phi, phi)), bits, ["real"])
    polar = unit_wave(theta, degree + 1, bits)
    return [
        (polar._replace(seeds=[seeds]), weighted_wave(terms[m], terms[m + 2], cosines, (degree + 2 - m) // 2, bits))
        for m, seeds in enumerate(polar.seeds[: degree + 1])
    ]


def direct_means(points: Observations, degree: int, bits: int, count: int, executor: Any) -> list[Fixed]:
    """`wave_means`, as the products of whole tables of waves."""
    blocks, error, unit = weighted_sums(partial(_waves, degree), points, degree + 1, bits, executor)
    # An integer of the blocks, times top / bottom, is in the units of the result.
    top = int(unit.numerator) << limbs.BITS * count
    bottom = int(unit.denominator)
    means = []
    for block in blocks:
        paired = block.reshape(len(block), 2, -1).swapaxes(1, 2).reshape(block.shape)
        means.append(Fixed.of_integers(paired * top // bottom, count, 0, error * top // bottom + 2))  # two floors
    return means


def seconds(size: int, degree: int, bits: int) -> tuple[float, float]:
    """About how long the direct route and the grid take for so many points. The grid's windows grow with the bits."""
    work = max(bits / 165, 0.5) ** 2
    direct = size * work * (3e-7 * degree + 2e-9 * degree**2) + 4e-6 * degree**2
    gridded = size * (2e-5 + 4e-5 * work**2) + 4e-6 * work * (degree + 50 * work**0.5) ** 2
    return direct, gridded if bits < 600 else math.inf


def memory(size: int, degree: int, bits: int) -> float:
    """Measured peaks in bytes, of the means and the rotations. Direct sums are Python integers for a while."""
    direct, gridded = seconds(size, degree, bits)
    per_coefficient = 6 * bits
    if direct <= gridded:
        per_coefficient += 400 + bits
    return (degree + 1) ** 2 * per_coefficient


def wave_means(points: Observations, degree: int, bits: int, executor: Any) -> list[Fixed]:
    """For the even orders and for the odd ones: a row for each k and the columns of `wave_columns`, at scale 0.

    They have so many bits, and are about as far from that as the rotations will leave them.
    """
    direct, gridded = seconds(len(points), degree, bits)
    if direct <= gridded:
        return direct_means(points, degree, bits - 25, digits_for(bits), executor)
    window = Window.chosen(degree, bits - 2 * degree.bit_length() - 10, _GUARD)
    return gridded_means(points, window, digits_for(bits), executor)
