"""A function on the sphere as a double Fourier series in colatitude and longitude.

The waves in longitude are numbered: cos(m phi) is m, and sin(m phi) is degree + 1 + m.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.types import Array, Ball, Integers
from ..integers import limbs
from ..integers.fixed import Fixed


class Waves(NamedTuple):
    """Coefficients, with a row for each cos(k theta) (`part` 0) or sin(k theta) (1), of these `columns` of waves."""

    coefficients: Fixed
    part: int
    columns: Integers


def wave_columns(degree: int) -> list[Integers]:
    """For the even orders and for the odd ones: the cosine and the sine of each in turn."""
    return [
        np.add.outer(np.arange(first, degree + 1, 2), [0, degree + 1]).ravel() for first in range(min(degree + 1, 2))
    ]


def _across(series: Sequence[Waves], down: Fixed) -> tuple[Fixed, Integers]:
    """What rows of weights on the waves in colatitude leave for each wave in longitude, and which those are."""
    rings = [down[:, part] @ coefficients for coefficients, part, _ in series]
    return Fixed.joined(rings, -1), np.concatenate([each.columns for each in series])


def weights_of(rows: Iterable[Sequence[Any]], count: int) -> Fixed:
    """Weights on the cosines and the sines, from rows of complex balls that have them as real and imaginary parts."""
    parts = [[[value.real for value in row], [value.imag for value in row]] for row in rows]
    weights = Fixed.of_balls(parts, count)
    return weights.rescaled(count, weights.scale + 1)  # to hold the sum over both


def on_mesh(series: Sequence[Waves], down: Fixed, along: Fixed) -> list[Ball]:
    """For each row of weights in colatitude and each in longitude, their products' sum with the coefficients."""
    rings, columns = _across(series, down)
    return (along.reshaped(along.shape[0], -1)[:, columns] @ rings.T).T.balls()


def in_pairs(series: Sequence[Waves], down: Fixed, along: Fixed) -> list[Ball]:
    """Likewise, for each row in colatitude with its own row in longitude."""
    rings, columns = _across(series, down)
    return (along.reshaped(along.shape[0], 1, -1)[:, :, columns] @ rings[:, :, None]).balls()


def _whole(numbers: Array, count: int, scale: int) -> Fixed:
    """Whole numbers of size at most 2**scale, exactly."""
    return Fixed.of_integers(numbers.astype(object) << limbs.BITS * count - scale, count, scale, 0)


def southward(series: Sequence[Waves]) -> list[Waves]:
    """The derivative in colatitude."""
    k = np.arange(series[0].coefficients.shape[0])[:, None]
    count = series[0].coefficients.count
    return [
        Waves(_whole(k if part else -k, count, len(k).bit_length()) * coefficients, 1 - part, columns)
        for coefficients, part, columns in series
    ]


def eastward(series: Sequence[Waves]) -> list[Waves]:
    """The derivative in longitude over sin(theta), for a function that is smooth on the sphere.

    Its part of order m > 0 vanishes at the poles, and so is sin(theta) times a series. As 2 sin(theta) cos(j theta) is
    sin((j + 1) theta) - sin((j - 1) theta), that has b_j = 2 (a_{j+1} + a_{j+3} + ...) for a sine series, with b_0
    halved. For a cosine series it has minus those, on the sines.
    """
    size = series[0].coefficients.shape[0]
    count = series[0].coefficients.count
    j = np.arange(size)[:, None]
    k = np.arange(size)
    is_summed = (k > j) & ((k - j) % 2 == 1)
    results = []
    for coefficients, part, columns in series:
        factors = np.minimum(j + 1, 2) if part else np.where(j > 0, -2, 0)
        quotient = _whole(np.where(is_summed, factors, 0), count, (size + 1).bit_length()) @ coefficients
        # The derivative of cos(m phi) is -m sin(m phi), and that of sin(m phi) is m cos(m phi).
        slopes = np.where(columns < size, -columns, columns - size)[None]
        partners = (columns + size) % (2 * size)
        results.append(Waves(_whole(slopes, count, size.bit_length()) * quotient, 1 - part, partners))
    return results
