"""What the estimator asks of the certified arithmetic.

Each method takes many questions, as some are cheaper together.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..core.enclosure import Certified, PrecisionError, doubled
from ..core.exact import Exact
from ..core.plan import Job
from ..geometry.points.observations import Observations, Polar
from ..geometry.regions.region import Terms
from ..geometry.regions.shapes import Rectangle
from ..geometry.spaces.angles import Span
from ..kernels.model import Smoothing


class Prover(ABC):
    """Enclosures for one fit."""

    def __init__(self, points: Observations, smoothing: Smoothing) -> None:
        self.points = points
        self.smoothing = smoothing

    @abstractmethod
    def densities(self, locations: Sequence[Any], job: Job) -> list[Certified]:
        """At exact locations."""

    @abstractmethod
    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        """Of regions."""

    def grid(self, colatitudes: Sequence[Exact], longitudes: Sequence[Exact], job: Job) -> list[Certified]:
        """The densities at the nodes, a row at a time. The circle has no colatitudes."""
        return self.densities([Polar(*pair) for pair in itertools.product(colatitudes, longitudes)] or longitudes, job)

    def cells(self, bands: Sequence[Span], sectors: Sequence[Span], job: Job) -> list[Certified]:
        """The probabilities of the cells, likewise."""
        shapes = [Rectangle(*pair) for pair in itertools.product(bands, sectors)] or sectors
        return self.probabilities([Terms(0, 1, (shape,)) for shape in shapes], job)


class AxialProver(Prover):
    """For axes: twice what the prover of their ends finds."""

    def __init__(self, ends: Prover) -> None:
        super().__init__(ends.points, ends.smoothing)
        self._ends = ends

    @staticmethod
    def _twice(prove: Callable[[Job], list[Certified]], job: Job) -> list[Certified]:
        try:
            return list(map(doubled, prove(job._replace(floats=job.floats / 2))))
        except PrecisionError as error:
            best = error.best and doubled(error.best)
            raise PrecisionError(str(error).replace(str(error.best), str(best)), best) from None

    def densities(self, locations: Sequence[Any], job: Job) -> list[Certified]:
        return self._twice(partial(self._ends.densities, locations), job)

    def probabilities(self, regions: Sequence[Terms], job: Job) -> list[Certified]:
        return self._twice(partial(self._ends.probabilities, regions), job)

    def grid(self, colatitudes: Sequence[Exact], longitudes: Sequence[Exact], job: Job) -> list[Certified]:
        return self._twice(partial(self._ends.grid, colatitudes, longitudes), job)

    def cells(self, bands: Sequence[Span], sectors: Sequence[Span], job: Job) -> list[Certified]:
        return self._twice(partial(self._ends.cells, bands, sectors), job)
