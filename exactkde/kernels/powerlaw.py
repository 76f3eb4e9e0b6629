"""The power-law kernel, with multipliers exp(-h l): Poisson's on the sphere, and the wrapped Cauchy on the circle.

With a = 2 sinh(h / 2) and R**2 = a**2 + c**2, it is sinh(h) exp(h / 2) / (2 pi R**3) on the sphere, and
sinh(h) / (pi R**2) on the circle. D**2 = a**2 + 4 is R**2 at the antipode, and the mass within c is
M = (1 - a / R) / (1 - a / D).
"""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats
from .kernel import ClosedForm, check_degree

_WIDEST = 80.0  # from here on it is uniform to within rounding


class PowerLaw(ClosedForm):
    """Its heavy tails suit clustered data. Its series is so long that a fit sums the kernel itself."""

    name = "powerlaw"
    title = "power-law kernel"
    reach = 41.0
    is_cut = False

    def multipliers(self, h: float, degree: int) -> Floats:
        return np.exp(-h * np.arange(degree + 1.0))

    def last_degree(self, h: float) -> int:
        degree = math.ceil(min(self.reach / h, 1e300))
        check_degree(self.dimension, degree)
        return degree

    def height_and_shape(self, h: Floats | float) -> tuple[Floats, Floats]:
        """The shape is a**2."""
        h = np.minimum(h, _WIDEST)
        height = np.sinh(h) / math.pi if self.dimension == 1 else np.sinh(h) * np.exp(h / 2) / math.tau
        return height, 4 * np.sinh(h / 2) ** 2

    def profile(self, squares: Floats, height: Floats, shape: Floats) -> Floats:
        squares += shape
        if self.dimension == 2:
            squares *= np.sqrt(squares)
        return np.divide(height, squares, out=squares)

    def log_profile(self, squares: Floats, h: Floats | float) -> Floats:
        height, shape = self.height_and_shape(h)
        return np.asarray(np.log(height) - (self.dimension + 1) / 2 * np.log(squares + shape))

    def draw(self, h: Floats, rng: np.random.Generator) -> Floats:
        h = np.minimum(h, _WIDEST)
        mass = rng.random(len(h))
        if self.dimension == 1:
            return np.asarray(2 * np.arctan(np.tanh(h / 2) * np.tan(math.pi / 2 * mass)))
        gone = mass * 2 / (1 + np.exp(h))  # 1 - a / R
        half_chord = np.sinh(h / 2) * np.sqrt(gone * (2 - gone)) / (1 - gone)
        return np.asarray(2 * np.arcsin(np.minimum(half_chord, 1)))
