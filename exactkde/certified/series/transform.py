"""Fourier sums over a regular grid, as two matrix products in the manner of Cooley and Tukey."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.exact import TURN
from ...core.types import Integers
from ..balls import phases, working_precision
from ..integers import limbs
from ..integers.fixed import Fixed


def grid_size(least: int) -> tuple[int, int]:
    """Two factors of about the same size, the first even, whose product is at least this."""
    first = 2 * math.ceil(math.sqrt(least) / 2)
    return first, -(-least // first)


class Transform:
    """Between values at the angles 2 pi j / M for `length` j from `first`, and the waves k below len(`factors`).

    M is the product of `sizes`, and each wave has its factor. With j = first + a M2 + b, and k = r modulo M1,
    exp(2 pi i k j / M) is exp(2 pi i r a / M1) exp(2 pi i k (first + b) / M). The first step sums over a, for the r up
    to M1 / 2. The second sums over b, and reaches the other k as negative ones.
    """

    def __init__(self, sizes: tuple[int, int], first: int, length: int, factors: Fixed) -> None:
        outer, self._inner = sizes
        size = math.prod(sizes)
        count = factors.count
        with working_precision(limbs.BITS * (count + 2)):
            turns = phases(TURN / size, size)
            circle = Fixed.of_balls([[turn.real for turn in turns], [turn.imag for turn in turns]], count, 0)
        self._length = length
        self._strides = -(-length // self._inner)
        self.padded_length = self._strides * self._inner
        residues = np.arange(outer // 2 + 1)[:, None, None]
        part = np.arange(2)[:, None]
        first_angles = residues * np.arange(self._strides) * self._inner % size  # r a M2, in steps of 2 pi / M
        self._first_step = circle[part, first_angles].reshaped(-1, self._strides)
        k = np.arange(factors.shape[0])
        signed = np.where(k % outer <= outer // 2, k, -k)
        self._residues = signed % outer
        self._slots = 2 * (k // outer) + (signed < 0)
        waves = np.zeros((len(residues), self._slots.max() + 1), dtype=np.int64)
        weights = np.zeros_like(waves)
        waves[self._residues, self._slots] = signed
        weights[self._residues, self._slots] = np.where(signed < 0, -1, 1)
        angles = waves[:, :, None] * (first + np.arange(self._inner)) % size
        cosines, sines = (circle[index, angles] * factors[np.abs(waves)][:, :, None] for index in (0, 1))
        self._second_steps = (
            Fixed.joined([cosines, sines.moved(np.negative)], -1).moved(lambda d: d * np.abs(weights)[:, :, None]),
            Fixed.joined([sines, cosines], -1).moved(lambda d: d * weights[:, :, None]),
        )

    def _second_step(self, parts: Sequence[int]) -> tuple[Fixed, tuple[Integers, Integers]]:
        """For the cosines (0), the sines (1) or both, and where in its result each of those waves is."""
        slots = self._second_steps[0].shape[1]
        residues = np.tile(self._residues, len(parts))
        rows = np.add.outer(np.arange(len(parts)) * slots, self._slots).ravel()
        return Fixed.joined([self._second_steps[part] for part in parts], -2), (residues, rows)

    def analyse(self, values: Fixed, parts: Sequence[int], growth: int) -> Fixed:
        """A row of sums for each wave. The sizes in a column of `values` add up to at most 2**growth at its scale."""
        missing = self.padded_length - values.shape[0]
        if missing:
            values = values.moved(lambda digits: np.pad(digits, [(0, 0), (0, missing), (0, 0)]))
        strided = values.reshaped(self._strides, -1)
        halfway = self._first_step.rescaled(values.count, growth) @ strided
        second, places = self._second_step(parts)
        return (second @ halfway.reshaped(-1, 2 * self._inner, values.shape[1]))[places]

    def synthesise(self, coefficients: Fixed, parts: Sequence[int]) -> Fixed:
        """The transpose of `analyse`. The sizes in a column of `coefficients` add up to at most 1 at its scale."""
        second, places = self._second_step(parts)
        count = coefficients.count
        columns = coefficients.shape[1]
        slotted = np.zeros((count, *second.shape[:2], columns))
        slotted[:, *places] = coefficients.digits
        halfway = (second.T @ replace(coefficients, digits=slotted)).reshaped(-1, self._inner * columns)
        return (self._first_step.T @ halfway).reshaped(-1, columns)[: self._length]
