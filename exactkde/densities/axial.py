"""The density of axes: twice that of their ends, so that it integrates to 1 over half the space."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.types import Floats, Integers, Workers
from ..geometry.regions.region import Terms
from .density import Density, Rough, Survey


@dataclass(frozen=True, eq=False)
class AxialSurvey:
    """A `Survey` of one half."""

    ends: Survey

    @property
    def negative_mass(self) -> float:
        return self.ends.negative_mass

    def level_set(self, level: float) -> tuple[float, float]:
        threshold, area = self.ends.level_set(level)
        return 2 * threshold, area / 2

    def runs(self, threshold: float) -> Floats:
        runs = self.ends.runs(threshold / 2)
        if len(runs) == 1:
            return np.array([[0, math.pi]])
        return np.asarray(runs[np.argsort(runs[:, 0] % math.tau)][: len(runs) // 2] % math.tau)

    def summits(self, min_height: float) -> tuple[Floats, Floats]:
        return self.ends.summits(min_height)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self.ends.sample(count, rng)


@dataclass(frozen=True, eq=False)
class AxialRough:
    """Its `Rough` form."""

    ends: Rough

    def at(self, locations: Floats) -> Floats:
        return 2 * self.ends.at(locations)

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        return 2 * self.ends.in_cells(theta, first, step, count)


@dataclass(frozen=True, eq=False)
class Axial:
    """A `Density`, from that of data in which each axis is followed by its opposite."""

    ends: Density

    @property
    def finest(self) -> float:
        return self.ends.finest

    @property
    def rough(self) -> Rough:
        return AxialRough(self.ends.rough)

    @property
    def survey(self) -> Survey:
        return AxialSurvey(self.ends.survey)

    def at(self, locations: Floats) -> Floats:
        return 2 * self.ends.at(locations)

    def log_at(self, locations: Floats) -> Floats:
        return self.ends.log_at(locations) + math.log(2)

    def probabilities(self, regions: Sequence[Terms], executor: Workers | None = None) -> Floats:
        return 2 * self.ends.probabilities(regions, executor)

    def on_grid(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        return 2 * self.ends.on_grid(theta, first, step, count, executor)

    def in_cells(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        return 2 * self.ends.in_cells(theta, first, step, count, executor)

    def shares(self, region: Terms) -> Floats:
        return np.asarray(self.ends.shares(region).reshape(-1, 2).sum(axis=1))

    def density_errors(self, values: Floats) -> Floats:
        return 2 * self.ends.density_errors(values / 2)

    def probability_errors(self, regions: Sequence[Terms], values: Floats) -> Floats:
        return 2 * self.ends.probability_errors(regions, values / 2)

    def cut_shows(
        self, values: Floats, errors: Callable[[], Floats], again: Callable[[Density, Integers], Floats]
    ) -> bool:
        return self.ends.cut_shows(values / 2, lambda: errors() / 2, again)
