"""Fits from chunks of points. Moments add, so only one chunk is in memory at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, LimitError, shown
from ..core.exact import Exact
from ..core.progress import track
from ..core.types import Complexes, Rational
from ..fast.series.moments import HARMONICS, moments_of
from ..geometry.points.points import Points, SpherePoints, observations_of
from ..geometry.spaces.angles import Angles
from ..geometry.spaces.space import Space
from ..kernels.kernel import LOWER_DEGREE
from ..kernels.model import Model
from ..kernels.recipe import Recipe
from .classes import CircleKDE, SphereKDE, kde_of
from .estimate import estimate_from


@dataclass(frozen=True)
class Tally:
    """What some chunks add up to."""

    space: Space
    count: int
    weight: Rational  # rationals, so that extreme weights neither overflow nor vanish
    squares: Rational
    means: Complexes | None  # the moments, if a degree was given

    @classmethod
    def of(cls, points: Points, degree: int | None = None) -> Tally:
        """The tally of one chunk."""
        data = observations_of(points)
        weight = mpq(data.size) if data.given_weights is None else mpq(data.largest_weight) / mpq(data.weights.max())
        means = None if degree is None else moments_of(data.both_ends(), degree).coefficients
        return cls(data.space, data.size, weight, weight**2 / mpq(data.effective_size), means)

    def __add__(self, other: Tally) -> Tally:
        self.space.check_same("a chunk", other.space)
        weight = self.weight + other.weight
        means = None
        if self.means is not None and other.means is not None:
            means = self.means + float(other.weight / weight) * (other.means - self.means)
        # Rounded to a fixed length, or the denominators would grow with every chunk.
        squares = _rounded(self.squares + other.squares)
        return replace(self, count=self.count + other.count, weight=_rounded(weight), squares=squares, means=means)


def _rounded(value: Rational) -> Rational:
    unit = mpq(2) ** (Exact(value).log2() - 128)
    return round(value / unit) * unit


class ChunkSource(Protocol):
    """Chunks of points, wherever they are."""

    @property
    def dimension(self) -> int:
        """1 for the circle, 2 for the sphere."""

    @property
    def repeatable(self) -> bool:
        """Whether `total` may be called twice."""

    def total(self, tally: Callable[[Points], Tally]) -> Tally:
        """The sum of `tally` over the chunks."""


class Chunks:
    """A `ChunkSource` for an iterable of points, of which the `first` has been taken from the iterator `started`."""

    def __init__(self, chunks: Iterable[Any], started: Iterator[Any], first: object) -> None:
        self._chunks = chunks
        self._started = started
        self.repeatable = started is not chunks
        self._first = [first]
        self.dimension: int = 2 if isinstance(first, SpherePoints) else 1
        self._checked(first)

    def _checked(self, chunk: object) -> Points:
        if not isinstance(chunk, Points) or observations_of(chunk).dimension != self.dimension:
            raise InputError(
                f"a chunk is {shown(chunk)}: give only SpherePoints or only CirclePoints, such as read makes from a "
                "catalogue"
            )
        return chunk

    def _pass(self) -> Iterator[Any]:
        if self._first:
            yield self._first.pop()
            yield from self._started
        else:
            yield from self._chunks

    def total(self, tally: Callable[[Points], Tally]) -> Tally:
        """The sum of `tally` over the chunks."""
        total = None
        for chunk in track(self._pass(), "Chunks"):
            part = tally(self._checked(chunk))
            total = part if total is None else total + part
        if total is None:
            raise InputError("the chunks could not be read a second time: give n or a bandwidth")
        return total


def source_of(chunks: Any) -> ChunkSource:
    """For an iterable of points, or of data frames."""
    if not isinstance(chunks, Iterable) or isinstance(chunks, str) or hasattr(chunks, "shape"):
        hint = "exactkde.fit_dask" if hasattr(chunks, "npartitions") else "SpherePoints(lat=, lon=) or CirclePoints"
        raise InputError(f"a {type(chunks).__name__} is not a set of points: use read, {hint}")
    started = iter(chunks)
    first = next(started, None)
    if first is None:
        raise InputError("the data are empty: give at least one chunk of points")
    if not hasattr(first, "columns"):
        return Chunks(chunks, started, first)
    from ..io.chunks import Frames  # the one import that points up: `fit` takes frames, and only `io` may read them

    return Frames(chunks, started, first)


def fit_chunks(
    source: ChunkSource, recipe: Recipe, h: Exact | Angles | None, criterion: str | None, n: int | None
) -> SphereKDE | CircleKDE:
    """Fit in one pass, after a pass to count if the rule needs the size and `n` does not give it."""
    if criterion is not None:
        raise InputError(
            "choosing a bandwidth needs all the points at once, and chunks are not kept: give s or a "
            "bandwidth, perhaps one chosen on a sample"
        )
    if recipe.uncut or recipe.neighbors is not None or isinstance(h, Angles):
        raise InputError(
            "an uncut kernel, or a bandwidth for each point, needs the points, and chunks are not kept: give one "
            "bandwidth and degree=N, or fit points held in memory"
        )
    count = None if n is None else arguments.integer(n, "n", 1)
    size = mpq(count or 1)
    if h is None and count is None:
        if not source.repeatable:
            raise InputError("these chunks can be read only once, and h depends on their count: give n or a bandwidth")
        counted = source.total(Tally.of)
        count = counted.count
        size = counted.weight**2 / counted.squares
    smoothing = recipe.settle(source.dimension, h, float(size), lambda: size)
    if smoothing.multipliers is None:
        raise LimitError(f"this kernel is too narrow for a series, which is all that chunks allow: {LOWER_DEGREE}")
    degree = len(smoothing.multipliers) - 1
    total = source.total(partial(Tally.of, degree=degree))
    if count is not None and total.count != count:
        raise InputError(f"the chunks held {total.count:,} points, not the {count:,} expected: correct n")
    if h is None and abs(total.weight**2 / total.squares / size - 1) > 1e-12:
        raise InputError("with weights, h depends on the effective size and not on n: give a bandwidth")
    assert total.means is not None
    series = HARMONICS[source.dimension](total.means, degree).filtered(smoothing.multipliers)
    return kde_of(estimate_from(Model(smoothing, total.count, None, total.space), series))
