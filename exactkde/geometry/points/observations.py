"""The record behind a set of points, which the other packages work on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ...core import arguments
from ...core.column import Column
from ...core.exact import HALF_PI, ONE, PI, ZERO, Exact
from ...core.types import Floats, Integers, Mask, Rational, Rows
from ..spaces.angles import Angles
from ..spaces.axes import opposite
from ..spaces.space import Space
from .distinct import Distinct

_BLOCK = 2**15  # points whose temporary arrays stay in the processor's cache


class Polar(NamedTuple):
    """A direction as exact colatitude and longitude, in radians."""

    theta: Exact
    phi: Exact


class Vector(NamedTuple):
    """A direction as an exact vector of any length."""

    x: Exact
    y: Exact
    z: Exact


@dataclass(frozen=True, eq=False)
class Observations:
    """Columns of one length. `angles` are (angle,) on the circle and (latitude, longitude) on the sphere."""

    space: Space
    angles: tuple[Angles, ...]
    given_weights: Column | None = None
    vectors: tuple[Column, ...] = ()  # x, y and z, if those are what is exact
    days: Integers | None = None  # 100 * month + day, to count by the calendar
    rows_each: int = 1  # for each observation: 2 once both ends of each axis are listed
    provenance: str | None = None  # how they were read
    counts: Integers | None = None  # how many times each row was observed: 1 or more
    counted: Mask | None = None  # which of the rows as given are here, if some had a count of 0

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""
        return self.space.dimension

    def __len__(self) -> int:
        return len(self.angles[0])

    def take(self, rows: Rows) -> Observations:
        """Some rows, unchecked: a shard may well hold only zero weights."""
        return Observations(
            self.space,
            tuple(column[rows] for column in self.angles),
            None if self.given_weights is None else self.given_weights[rows],
            tuple(column[rows] for column in self.vectors),
            None if self.days is None else self.days[rows],
            self.rows_each,
            counts=None if self.counts is None else self.counts[rows],
        )

    def both_ends(self) -> Observations:
        """Axes with each followed by its exact opposite. Any other points, as they are."""
        if self.rows_each == self.space.ends:
            return self
        twice = self.take(np.arange(2 * len(self)) // 2)
        second = np.arange(len(twice)) % 2 == 1
        *latitude, around = twice.angles
        angles = *(opposite(each, second, -1, ZERO) for each in latitude), opposite(around, second, 1, PI)
        vectors = tuple(opposite(Angles(each, ONE), second, -1, ZERO).values for each in twice.vectors)
        return replace(twice, angles=angles, vectors=vectors, rows_each=2, counted=self.counted)

    def blocks(self, size: int = _BLOCK) -> Iterator[Observations]:
        """The points in order, `size` at a time."""
        count = len(self)
        if count <= size:
            return iter([self])
        return (self.take(slice(start, start + size)) for start in range(0, count, size))

    @property
    def size(self) -> int:
        """The number of observations: each row as often as it counts, and an axis once."""
        return (len(self) if self.counts is None else int(self.counts.sum())) // self.rows_each

    @property
    def repeats(self) -> Integers:
        """How many observations each row stands for."""
        return np.ones(len(self), dtype=np.int64) if self.counts is None else self.counts

    def spaced_rows(self, most: int) -> Integers:
        """The row of each observation, or of evenly spaced ones if there are more than `most`."""
        ends = np.cumsum(self.repeats)
        total = int(ends[-1])
        return np.searchsorted(ends, np.arange(0, total, (total - 1) // most + 1), side="right")

    @property
    def is_plain(self) -> bool:
        """Whether there are neither weights nor counts, so that each row weighs 1."""
        return self.given_weights is None and self.counts is None

    def _scaled_weights(self) -> tuple[float, Floats]:
        """The largest weight as given, and each row's weight times its count over that, which cannot overflow."""
        if self.given_weights is None:
            return 1.0, self.repeats.astype(np.float64)
        largest = float(self.given_weights.floats.max())
        scaled = self.given_weights.floats / largest
        return largest, scaled if self.counts is None else scaled * self.counts

    @property
    def largest_weight(self) -> Rational:
        """The largest of `exact_weights`, to within three roundings."""
        unit, scaled = self._scaled_weights()
        return mpq(unit) * mpq(float(scaled.max()))

    @property
    def weights(self) -> Floats:
        """Each row's share of the whole: its weight times its count, normalised to sum to 1."""
        if self.is_plain:
            return np.full(len(self), 1 / len(self))
        _, scaled = self._scaled_weights()
        return scaled / float(scaled.sum())

    @property
    def single_weights(self) -> Floats:
        """The share of each one of a row's observations."""
        return self.weights if self.counts is None else self.weights / self.counts

    @cached_property
    def effective_size(self) -> float:
        """Kish's effective sample size."""
        if self.given_weights is None:
            return float(self.size)
        return float(1 / np.sum(self.weights * self.single_weights)) / self.rows_each

    def exact_weights(self) -> list[Rational]:
        """Each row's weight as given, times its count."""
        counts = list(map(mpq, self.repeats.tolist()))
        if self.given_weights is None:
            return counts
        weights = [arguments.rational(weight, "a weight") for weight in self.given_weights.exact()]
        return weights if self.counts is None else list(map(mul, weights, counts))

    @cached_property
    def weight_sums(self) -> tuple[Rational, Rational]:
        """The exact sums, over the observations, of the weights and of their squares."""
        if self.given_weights is None:
            return mpq(self.size * self.rows_each), mpq(self.size * self.rows_each)
        total = squares = mpq(0)
        for block in self.blocks():
            for weight, count in zip(block.exact_weights(), block.repeats.tolist(), strict=True):
                total = total + weight
                squares = squares + weight**2 / count
        return total, squares

    def exact_effective_size(self) -> Rational:
        """Kish's effective sample size, unrounded."""
        total, squares = self.weight_sums
        return total**2 / squares / self.rows_each

    def share(self, inside: Mask) -> float:
        """Some points' share of the weight."""
        return float(np.average(inside, weights=None if self.is_plain else self.weights))

    def locations(self) -> Floats:
        """A row of angles for each point, in radians: (theta) or (colatitude, longitude), in [0, 2 pi]."""
        locations = np.empty((len(self), self.dimension))
        for index, block in enumerate(self.blocks()):
            rows = locations[index * _BLOCK : (index + 1) * _BLOCK]
            rows[:, -1] = block.angles[-1].radians()
            if self.dimension == 2:
                lat = block.angles[0]
                theta = lat.values.floats * -float(lat.unit) + float(HALF_PI - lat.offset)
                rows[:, 0] = theta.clip(0, math.pi, out=theta)
        return locations

    @cached_property
    def distinct(self) -> Distinct:
        """The places that the rows lie at, made canonical and merged once for all who ask."""
        return Distinct.of(self.locations(), self.weights)

    def exact_locations(self) -> list[Any]:
        """Each point's exact position: an angle on the circle, and a `Polar` or a `Vector` on the sphere."""
        if self.dimension == 1:
            return self.angles[0].exact()
        if self.vectors:
            return list(map(Vector, *(axis.exact() for axis in self.vectors)))
        return list(map(Polar, self.angles[0].from_pole().exact(), self.angles[1].exact()))
