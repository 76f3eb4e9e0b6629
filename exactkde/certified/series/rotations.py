"""Filtering by degree, from the means of cos(k theta) or sin(k theta) to the coefficients of the same functions.

One matrix gives the moments against the orthonormal Legendre functions of order 0 or 1. A *layer* of plane rotations
takes those of order m to those of order m + 2 (Slevinsky, 2017). The multipliers act there, and the transposes lead
back. Rotations are orthogonal, so errors only add, and no bits are lost with each degree.

Orders of one parity, with degrees of one parity, are a problem of their own. In it, entry i of the vector of order
m = first + 2 j belongs to degree first + offset + 2 (i + j), and rotation (j, i) mixes entries i and i + 1. The
rotations of b layers with i + j in one run of b make a *block*: an orthogonal matrix of size 2 b, for the BLAS.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from flint import arb

from ...core.enclosure import PrecisionError
from ...core.types import Array, Ball, Integers
from ..balls import working_precision
from ..integers import limbs
from ..integers.fixed import Fixed, binary_scale, entrywise, product, product_error

_CHUNK_VALUES = 2**24  # of the blocks that are built together


class Problem(NamedTuple):
    """Orders from `first` (0 or 1), at degrees from the order plus `offset` (0 or 1) up to `degree`, by twos."""

    first: int
    offset: int
    degree: int

    @property
    def degrees(self) -> Integers:
        """Those of the first order."""
        return np.arange(self.first + self.offset, self.degree + 1, 2)

    @property
    def waves(self) -> slice:
        """The k that they have."""
        return slice((self.first + self.offset) % 2, None, 2)


def _table(values: Iterable[Ball], count: int) -> Fixed:
    listed = list(values)
    return Fixed.of_balls(listed, count, binary_scale(max(value.upper() for value in listed)))


def _from_waves(problem: Problem, count: int) -> Fixed:
    """A row of Fourier coefficients for each function of the first order, at a scale that holds any vector of moments.

    P_l is the sum over j of g_j g_{l-j} cos((l - 2 j) theta), with g_j = binom(2 j, j) / 4**j. P_l^1 is its derivative.
    Each orthonormal function is at most sqrt(l + 1/2), so moments have a norm below degree + 1.
    """
    l = problem.degrees[:, None]
    k = np.arange(problem.degree + 1)[problem.waves][None]
    with working_precision(limbs.BITS * (count + 3)):
        binomials = itertools.accumulate(
            range(1, problem.degree + 1), lambda g, j: g * (2 * j - 1) / (2 * j), initial=arb(1)
        )
        g = _table(binomials, count + 1)
        squares = (arb(2 * n + 1) / (2 * n * (n + 1) if problem.first else 2) for n in l.ravel().tolist())
        norms = _table((square.sqrt() for square in squares), count + 1)
        # Each wave but the constant comes from two j. A derivative also multiplies it by k.
        repeats = 2 * k if problem.first else np.where(k > 0, 2, 1)
        doubles = _table(map(arb, repeats.ravel().tolist()), count + 1)
    matrix = g[np.maximum(l - k, 0) // 2] * g[(l + k) // 2] * norms[:, None] * doubles[None]
    return matrix.moved(lambda digits: digits * (k <= l)).rescaled(count, (problem.degree + 1).bit_length())


def _constant(matrix: Array, count: int) -> Array:
    """The digits of a matrix of zeros and ones, at scale 0."""
    return Fixed.of_integers(matrix.astype(int).astype(object) << limbs.BITS * count, count, 0, 0).digits


class Layers:
    """The blocks of a problem. `error` bounds the errors of the sines and cosines that have been used, in units."""

    def __init__(self, problem: Problem, count: int, size: int) -> None:
        self._problem = problem
        self._count = count
        self._size = size
        self.error = 0
        top = 2 * problem.degree + 8
        with working_precision(limbs.BITS * (count + 3)):
            self._roots = _table((arb(n).sqrt() for n in range(top)), count + 1)
            self._rising = _table((arb((n + 1) * (n + 2)).sqrt() for n in range(top)), count + 1)
            self._falling = _table((arb((n + 1) * (n + 2)).rsqrt() for n in range(top)), count + 1)

    def block_count(self, layer: int) -> int:
        """In the group that starts at this layer."""
        return max(len(self._problem.degrees) - layer - 2, 0) // self._size + 1

    def _rotations(self, layers: Integers, places: Integers) -> Array:
        """The digits of [[c, -s], [s, c]], which is the identity beyond a layer's ends.

        With n = offset + 2 i and d = (n + 2m + 3)(n + 2m + 4): s**2 = (n + 1)(n + 2) / d, c**2 = (2m + 2)(2n + 2m + 5)
        / d.
        """
        real = (places >= 0) & (places + layers < len(self._problem.degrees) - 1)
        m = (self._problem.first + 2 * layers) * real
        n = (self._problem.offset + 2 * places) * real
        scale = self._falling[n + 2 * m + 2]
        sines = (self._rising[n] * scale).rescaled(self._count, 0)
        cosines = (self._roots[2 * m + 2] * self._roots[2 * n + 2 * m + 5] * scale).rescaled(self._count, 0)
        self.error = max(self.error, sines.error, cosines.error)
        s = sines.digits * real
        c = np.where(real, cosines.digits, _constant(np.ones((1, 1, 1)), self._count))
        return np.stack([np.stack([c, -s], axis=-1), np.stack([s, c], axis=-1)], axis=-2)

    def _build(self, starts: list[int]) -> list[Array]:
        """For each group, its blocks after 0 to b of its layers, with the axes (digit, block, layers, row, column)."""
        b = self._size
        counts = list(map(self.block_count, starts))
        j = np.arange(b)[:, None]
        u = np.arange(b)
        runs = np.concatenate([np.arange(count) for count in counts])[:, None, None]
        turns = self._rotations(np.repeat(starts, counts)[:, None, None] + j, runs * b + u - j)
        blocks = np.repeat(_constant(np.eye(2 * b)[None], self._count), len(runs), axis=1)
        stages = np.empty((*blocks.shape[:2], b + 1, 2 * b, 2 * b), dtype=blocks.dtype)
        for layer in range(b):
            stages[:, :, layer] = blocks
            for step in range(b):
                row = step - layer + b - 1
                pair = blocks[:, :, row : row + 2, b - 1 - layer : b + step + 1]  # the other columns are still zero
                pair[...] = product(turns[:, :, layer, step], pair, self._count)
        stages[:, :, b] = blocks
        return np.split(stages, np.cumsum(counts)[:-1], axis=1)

    def groups(self) -> Iterator[tuple[int, Array]]:
        """Each group's first layer, and its blocks as `_build` gives them."""
        starts = list(range(0, len(self._problem.degrees), self._size))
        while starts:
            together = max(_CHUNK_VALUES // (4 * self._size**3 * self._count * self.block_count(starts[0])), 1)
            chunk = starts[:together]
            starts = starts[together:]
            yield from zip(chunk, self._build(chunk), strict=True)


def _apply(blocks: Array, vectors: Array, count: int, transposed: bool = False) -> None:
    """In place. Entry i of a vector is in row i + b - 1, so that block t mixes the 2 b rows from t b."""
    if not vectors.size:
        return
    b = blocks.shape[-1] // 2
    order = range(blocks.shape[1])
    for t in reversed(order) if transposed else order:
        rows = vectors[..., t * b : (t + 2) * b, :]
        rows[...] = product(blocks[:, t].swapaxes(-1, -2) if transposed else blocks[:, t], rows, count)


def rotation_error(size: int, blocks: int, count: int, table_error: int) -> int:
    """A bound in units on the error that so many blocks add to the norm of a vector of norm at most 1.01.

    A rotation with entries off by t is off by 2 t in norm, and its two results by product_error(2) each. So a step adds
    at most s = 3 t + 2 product_error(2) to a column of a block, which takes b**2 steps and has 2 b columns: the block
    is off by sqrt(2 b) b**2 s in norm. Applying it adds 1.01 times that, and product_error(2 b) to each of 2 b entries.
    """
    step = 3 * table_error + 2 * product_error(2, count)
    root = math.isqrt(2 * size) + 1  # > sqrt(2 b)
    column = size**2 * step * 65 // 64 + 1  # > 1.01 b**2 s
    return blocks * root * (column + product_error(2 * size, count))


def _filter_moments(problem: Problem, moments: Fixed, multipliers: Fixed) -> Fixed:
    """Two columns for each order, each of norm at most 1 at its scale. `multipliers` are at most 1, at scale 0."""
    length, columns = moments.shape
    count = moments.count
    b = min(round(3.2 * length**0.24), length + 1, 16)  # measured: larger blocks are dearer to build
    layers = Layers(problem, count, b)
    places = len(moments.digits)
    rows = (layers.block_count(0) + 1) * b
    orders = -(-length // b) * b
    vectors = np.zeros((places, rows, 2 * orders), dtype=moments.digits.dtype)
    vectors[:, b - 1 : b - 1 + length, :columns] = moments.digits
    padded = np.zeros((places, rows + orders + b), dtype=vectors.dtype)  # zeros drop the degrees beyond the last
    padded[:, b - 1 : b - 1 + length] = multipliers.digits
    kept = []
    for start, stages in layers.groups():
        # The group's own orders stop after some of its layers, are filtered, and come back. The rest pass through.
        own = vectors[:, :, 2 * start : 2 * (start + b)]
        pairs = own.reshape(places, rows, b, 2).transpose(0, 2, 1, 3).copy()
        _apply(stages[:, :, :b], pairs, count)
        pairs = entrywise(pairs, padded[:, start + np.arange(b)[:, None] + np.arange(rows), None], count)
        _apply(stages[:, :, :b], pairs, count, transposed=True)
        own[...] = pairs.transpose(0, 2, 1, 3).reshape(own.shape)
        kept.append((start, stages[:, :, b].copy()))
        _apply(kept[-1][1], vectors[:, :, 2 * (start + b) :], count)
    for start, blocks in reversed(kept):
        vectors[:, b - 1 + max(length - start - b, 0) :, 2 * (start + b) :] = 0
        _apply(blocks, vectors[:, :, 2 * (start + b) :], count, transposed=True)
    # Each column passes through each group at most once in each direction, and the true multipliers shrink an error.
    error = (math.isqrt(rows) + 1) * (moments.error + product_error(1, count)) + 2 * multipliers.error
    error += rotation_error(b, 2 * sum(blocks.shape[1] for _, blocks in kept), count, layers.error)
    if 100 * error > 1 << limbs.BITS * count:  # the bounds took every norm to stay below 1.01
        raise PrecisionError("too few bits for the rotations: please report this")
    return Fixed(vectors[:, b - 1 : b - 1 + length, :columns], count, moments.scale, error)


def filtered(problem: Problem, means: Fixed, multipliers: Fixed) -> Fixed:
    """From the means at `problem.waves`, at scale 0 with two columns for each order, to the coefficients there."""
    matrix = _from_waves(problem, means.count)
    return matrix.T @ _filter_moments(problem, matrix @ means, multipliers[problem.degrees])
