"""The paper's kernel, with the symbol 1 / (1 + x**r). It has negative side lobes."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats
from .kernel import Kernel, check_degree, frequencies

LAST_MULTIPLIER = 1e-4


class Butterworth(Kernel):
    """Its series ends at the last multiplier of at least 1e-4."""

    name = "butterworth"
    title = "kernel of order {r}"
    uses_paper_rule = True

    @property
    def r(self) -> int | None:
        return self.order

    @property
    def reach(self) -> float:
        return float((1 / LAST_MULTIPLIER - 1) ** (1 / self.order))

    def multipliers(self, h: float, degree: int) -> Floats:
        with np.errstate(over="ignore"):
            return 1 / (1 + (h * frequencies(self.dimension, degree)) ** self.order)

    def last_degree(self, h: float) -> int:
        top = self.reach / h
        check_degree(self.dimension, round(min(top, 1e300)) - 1)
        return math.floor(top if self.dimension == 1 else math.sqrt(top**2 + 0.25) - 0.5)
