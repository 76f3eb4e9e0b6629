"""What the estimator, the surveys and the plots ask of a density. Locations are rows of angles in radians."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ..core.types import Floats, Integers, Workers
from ..geometry.regions.region import Terms

SMALLER_GRID = "use a larger step, or a smaller box"


class Survey(Protocol):
    """What depends on a density's whole shape."""

    @property
    def negative_mass(self) -> float:
        """The integral of min(f, 0)."""

    def level_set(self, level: float) -> tuple[float, float]:
        """The threshold and the area of the densest region that holds this share of the positive part."""

    def runs(self, threshold: float) -> Floats:
        """On the circle, rows of the first and last angle of each arc where f is at least `threshold`."""

    def summits(self, min_height: float) -> tuple[Floats, Floats]:
        """Places beside every maximum of at least this share of the highest, and the width of each. None if flat."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws from the positive part."""


class Rough(Protocol):
    """A density to three or four digits of each value, which is enough for a figure or a survey."""

    def at(self, locations: Floats) -> Floats:
        """As for `Density`."""

    def in_cells(self, theta: Floats, first: float, step: float, count: int) -> Floats:
        """As for `Density`."""


class Density(Protocol):
    """A function on the circle or the sphere that integrates to 1. An `executor` changes no float."""

    @property
    def rough(self) -> Rough:
        """The same function, where that is much cheaper."""

    @property
    def finest(self) -> float:
        """About the width of its finest detail."""

    @property
    def survey(self) -> Survey:
        """Made on first use."""

    def at(self, locations: Floats) -> Floats:
        """Its values."""

    def log_at(self, locations: Floats) -> Floats:
        """Their logarithms, even where they underflow."""

    def probabilities(self, regions: Sequence[Terms], executor: Workers | None = None) -> Floats:
        """Its integrals."""

    def on_grid(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        """Values with a row for each colatitude (one on the circle), at `count` longitudes `step` apart."""

    def in_cells(self, theta: Floats, first: float, step: float, count: int, executor: Workers | None = None) -> Floats:
        """Integrals over the cells of side `step` centred on the nodes of `on_grid`."""

    def shares(self, region: Terms) -> Floats:
        """The probability of a region under each point's own kernel."""

    def density_errors(self, values: Floats) -> Floats:
        """The stated absolute errors of these results of `at`."""

    def probability_errors(self, regions: Sequence[Terms], values: Floats) -> Floats:
        """The stated absolute errors of these results of `probabilities`."""

    def cut_shows(
        self, values: Floats, errors: Callable[[], Floats], again: Callable[[Density, Integers], Floats]
    ) -> bool:
        """Whether cutting a kernel's series changed the leading digits of these results, which have these errors.

        `again` computes some of them from another density.
        """
