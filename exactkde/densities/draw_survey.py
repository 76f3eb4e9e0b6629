"""The `Survey` of a sum of kernels: its values at evenly spread draws from those kernels.

The draws follow each kernel's own width, so the narrowest is resolved as well as the widest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.threads import thread_count
from ..core.types import Floats, Integers
from ..geometry.spaces.locations import moved, unit_vectors
from ..geometry.spaces.space import TOTAL_AREA
from ..kernels.kernel import ClosedForm
from .levels import level_set, runs_above

_DRAWS = 2**18
_UNIFORM_DRAWS = 2**13
_NEAREST = 9  # a place, and about one in each cube round it
_PLASTIC = 1.324717957244746  # multiples of its first two negative powers fill the unit square evenly


class Draws(NamedTuple):
    """Places, each standing for a share of the mass, and the width of the kernel that each came from."""

    locations: Floats
    masses: Floats
    widths: Floats
    values: Floats


def _uniform(down: Floats, around: Floats, dimension: int) -> Floats:
    """Locations that are uniform in area, from two shares."""
    return np.stack([np.arccos(1 - 2 * down), math.tau * around], axis=1)[:, -dimension:]


def _firsts_in_cubes(vectors: Floats, widths: Floats) -> Integers:
    """In order, the first place in each cube of up to a quarter of their width, which has no room for two peaks."""
    octaves = np.frexp(widths)[1]
    cubes = np.floor(np.ldexp(vectors, 3 - octaves[:, None])).astype(np.int64)
    keys = octaves.astype(np.int64)
    for column in cubes.T:
        keys = keys * 0x5851F42D4C957F2D + column  # wraps round, as a hash
    return np.sort(np.unique(keys, return_index=True)[1])


@dataclass(frozen=True, eq=False)
class DrawSurvey:
    """Kernels at `centres`, mixed with a uniform `background`. `at` gives the density."""

    kernel: ClosedForm
    centres: Floats
    weights: Floats
    bandwidths: Floats
    background: float
    at: Callable[[Floats], Floats]
    negative_mass = 0.0

    @cached_property
    def _draws(self) -> Draws:
        dimension = self.kernel.dimension
        index = np.arange(_DRAWS) + 0.5
        rows = np.searchsorted(np.cumsum(self.weights), index / _DRAWS)
        outward, around = np.outer([_PLASTIC**-1, _PLASTIC**-2], index) % 1
        h = self.bandwidths[rows]
        # Distances are Cauchy's, stretched towards the far end, and each draw's mass corrects that to the kernel's.
        widest = np.arctan(math.pi / h)
        distances = h * np.tan(widest * outward * (2 - outward))
        stretch = (h + distances**2 / h) * widest * (1 - outward) * np.sin(distances) ** (dimension - 1)
        masses = stretch * self.kernel.profile(4 * np.sin(distances / 2) ** 2, *self.kernel.height_and_shape(h))
        masses *= (1 - self.background) / masses.sum()
        even = index[:_UNIFORM_DRAWS]
        around_evenly = even / _UNIFORM_DRAWS if dimension == 1 else even * (5**0.5 - 1) / 2 % 1
        locations = np.vstack(
            [
                moved(self.centres[rows], distances, math.tau * around),
                _uniform(even / _UNIFORM_DRAWS, around_evenly, dimension),
            ]
        )
        masses = np.append(masses, np.full(_UNIFORM_DRAWS, self.background / _UNIFORM_DRAWS))
        widths = np.append(np.minimum(h, 1), np.full(_UNIFORM_DRAWS, np.inf))
        return Draws(locations, masses, widths, self.at(locations))

    @cached_property
    def _is_uniform(self) -> bool:
        return bool(np.ptp(self._draws.values) <= 2e-9 * self._draws.values.max())

    def level_set(self, level: float) -> tuple[float, float]:
        _, masses, _, values = self._draws
        if self._is_uniform:  # no part is denser than another
            return float(values.min()) * (1 - 1e-9), TOTAL_AREA[self.kernel.dimension]
        order = np.argsort(-values)[: np.count_nonzero(values)]
        return level_set(values[order], masses[order] / values[order], level * masses.sum())

    def runs(self, threshold: float) -> Floats:
        order = np.argsort(self._draws.locations[:, 0])
        return runs_above(self.at, self._draws.locations[order, 0], self._draws.values[order], threshold)

    def summits(self, min_height: float) -> tuple[Floats, Floats]:
        """The centres and draws that have none higher among their nearest, within most of their kernel's width."""
        from scipy.spatial import KDTree

        if self._is_uniform:
            return self.centres[:0], self.bandwidths[:0]
        drawn, _, drawn_widths, drawn_values = (column[:_DRAWS] for column in self._draws)
        own = self.weights > 0
        locations = np.vstack([self.centres[own], drawn])
        widths = np.append(np.minimum(self.bandwidths[own], 1), drawn_widths)
        values = np.append(self.at(self.centres[own]), drawn_values)
        high = np.flatnonzero(values >= max(0.5 * min_height * values.max(), (1 + 1e-9) * values.min()))
        high = high[np.argsort(-values[high])]
        vectors = unit_vectors(locations[high])
        kept = _firsts_in_cubes(vectors, widths[high])
        vectors = vectors[kept]
        widths = widths[high[kept]]
        chords, neighbors = KDTree(vectors).query(vectors, _NEAREST, workers=thread_count())
        is_higher = neighbors < np.arange(len(vectors))[:, None]
        overtopped = (is_higher & (chords < 0.7 * widths[:, None])).any(axis=1)
        widths = np.clip(4 * chords[:, -1], widths / 10, widths)  # crowded draws pin a summit down more closely
        return locations[high[kept[~overtopped]]], widths[~overtopped]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        rows = rng.choice(len(self.weights), count, p=self.weights)
        locations = moved(
            self.centres[rows], self.kernel.draw(self.bandwidths[rows], rng), rng.uniform(0, math.tau, count)
        )
        uniform = rng.random(count) < self.background
        down, around = rng.random((2, int(uniform.sum())))
        locations[uniform] = _uniform(down, around, self.kernel.dimension)
        return locations
