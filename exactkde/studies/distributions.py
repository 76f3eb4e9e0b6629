"""Mixtures of von Mises-Fisher distributions on either space. The uniform is the one with kappa = 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast, overload

import numpy as np

from ..core import arguments
from ..core.bessel import bessel_ratios
from ..core.column import shaped, to_column
from ..core.errors import InputError
from ..core.limits import check_memory
from ..core.plan import DIMENSIONS
from ..core.types import Complexes, Floats, Number, Numbers, Seed
from ..densities.series import integrals
from ..fast.series.moments import HARMONICS, Harmonics
from ..geometry.points.places import places
from ..geometry.points.points import CirclePoints, Points, SpherePoints, points_at
from ..geometry.regions.region import K, Region, Regions, for_each, terms_of
from ..geometry.spaces.locations import locations_of, unit_vectors
from ..geometry.spaces.space import SPACES, Space
from ..kernels.kernel import check_degree
from ..kernels.vmf import VonMisesFisher


@dataclass(frozen=True, eq=False)
class Law:
    """The record behind a `Distribution`."""

    means: Floats  # rows of angles
    kappas: Floats
    weights: Floats

    @property
    def dimension(self) -> int:
        return int(self.means.shape[1])

    def truncated(self, degree: int) -> Harmonics:
        kind = HARMONICS[self.dimension]
        parts = []
        for mean, kappa, weight in zip(self.means, self.kappas, self.weights, strict=True):
            ratios = bessel_ratios((self.dimension - 1) / 2, kappa, degree)
            parts.append(kind.of_masses(mean[None], np.array([weight]), degree).filtered(ratios).coefficients)
        return kind(np.sum(parts, axis=0), degree)

    @cached_property
    def series(self) -> Harmonics:
        """The whole series, to within rounding."""
        narrowest = max(self.kappas.max(), 1e-20) ** -0.5
        return self.truncated(VonMisesFisher(self.dimension).last_degree(narrowest))

    def at(self, locations: Floats) -> Floats:
        vectors = unit_vectors(locations)
        total = np.zeros(len(locations))
        for mean, kappa, weight in zip(unit_vectors(self.means), self.kappas, self.weights, strict=True):
            squares = np.sum((vectors - mean) ** 2, axis=1)
            total += weight * np.exp(VonMisesFisher(self.dimension).log_profile(squares, max(kappa, 1e-300) ** -0.5))
        return total


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """A known density, made by `uniform`, `von_mises_fisher` or `mixture`. Its methods mirror a fit's."""

    _law: Law

    def pdf(self, points: Points | None = None, **coordinates: Numbers) -> float | Floats:
        """The density per steradian or radian, at `points`, `lat=` and `lon=`, `degrees=` or `radians=`.

        >>> round(uniform("circle").pdf(degrees=10), 6)
        0.159155
        """
        where, shape = places(Space(self._law.dimension), points, coordinates)
        return cast(Floats, shaped(self._law.at(where.locations()), shape))

    @overload
    def probability(self, region: Region) -> float: ...
    @overload
    def probability(self, region: Mapping[K, Region]) -> dict[K, float]: ...
    @overload
    def probability(self, region: Iterable[Region]) -> Floats: ...
    def probability(self, region: Regions[K]) -> object:
        """The probability of a region, a list or a dict of them, to about 1e-13.

        >>> import exactkde as ek
        >>> round(von_mises_fisher(1, lat=90, lon=0).probability(ek.Cap(lat=90, lon=0, radius=90)), 4)
        0.7311
        """
        return for_each(
            region, self._law.dimension, lambda regions: integrals(self._law.series, list(map(terms_of, regions)))
        )

    def coefficients(self, degree: int) -> Complexes:
        """The harmonic coefficients up to `degree`, laid out as a fit's.

        >>> uniform("circle").coefficients(1).real.round(6)
        array([0.159155, 0.      ])
        """
        degree = arguments.integer(degree, "degree", 0)
        check_degree(self._law.dimension, degree)
        return self._law.truncated(degree).coefficients

    def sample(self, n: int, *, rng: Seed = None) -> SpherePoints | CirclePoints:
        """Draw `n` independent points. `rng` is a seed or a `numpy.random.Generator`.

        >>> uniform("circle").sample(5, rng=0)
        CirclePoints(n=5)
        """
        from scipy import stats

        count = arguments.integer(n, "n", 1)
        generator = np.random.default_rng(rng)
        check_memory(f"a sample of {count:,}", 200 * count, "draw it in chunks")
        components = generator.choice(len(self._law.weights), count, p=self._law.weights)
        locations = np.empty((count, self._law.dimension))
        for index in np.unique(components):
            rows = components == index
            mean = self._law.means[index]
            kappa = self._law.kappas[index]
            if self._law.dimension == 1:
                locations[rows, 0] = generator.vonmises(mean[0], kappa, rows.sum())
            else:
                law = stats.vonmises_fisher(unit_vectors(mean[None])[0], kappa) if kappa else stats.uniform_direction(3)
                locations[rows] = locations_of(law.rvs(rows.sum(), random_state=generator))
        return points_at(locations)

    def __repr__(self) -> str:
        weights = self._law.weights.round(6).tolist()
        return f"Distribution({SPACES[self._law.dimension]}, kappa={self._law.kappas.tolist()}, weights={weights})"


def law_of(distribution: Distribution) -> Law:
    """The record behind a distribution."""
    return distribution._law  # noqa: SLF001


def uniform(space: str = "sphere") -> Distribution:
    """The uniform distribution on the "sphere" or the "circle".

    >>> uniform()
    Distribution(sphere, kappa=[0.0], weights=[1.0])
    """
    dimension = DIMENSIONS[arguments.choice(space, "space", DIMENSIONS)]
    return Distribution(Law(means=np.zeros((1, dimension)), kappas=np.zeros(1), weights=np.ones(1)))


def von_mises_fisher(kappa: Number, **mean: Number) -> Distribution:
    """The density proportional to exp(kappa <x, mean>), with the mean at `lat=` and `lon=`, `degrees=` or `radians=`.

    >>> von_mises_fisher(10, degrees=90)
    Distribution(circle, kappa=[10.0], weights=[1.0])
    """
    where, shape = places(Space(2 if {"lat", "lon"} & set(mean) else 1), None, mean)
    if shape:
        raise InputError("a von Mises-Fisher distribution has one mean: use mixture for several")
    return Distribution(Law(where.locations(), np.array([float(arguments.positive(kappa, "kappa"))]), np.ones(1)))


def mixture(components: Sequence[Distribution], weights: Numbers) -> Distribution:
    """Distributions mixed in proportion to `weights`.

    >>> mixture([uniform(), von_mises_fisher(5, lat=0, lon=0)], [1, 3])
    Distribution(sphere, kappa=[0.0, 5.0], weights=[0.25, 0.75])
    """
    shares = to_column(weights, "weights").floats
    if (
        not all(isinstance(part, Distribution) for part in components)
        or len({law_of(p).dimension for p in components}) != 1
    ):
        raise InputError("the components are not all distributions on one space: give one or more that are")
    if len(shares) != len(components) or shares.min() < 0 or not shares.any():
        raise InputError("the weights do not fit the components: give one for each, none negative and not all zero")
    laws = [law_of(part) for part in components]
    means = np.concatenate([law.means for law in laws])
    kappas = np.concatenate([law.kappas for law in laws])
    scaled = [share / shares.sum() * law.weights for law, share in zip(laws, shares, strict=True)]
    return Distribution(Law(means, kappas, np.concatenate(scaled)))
