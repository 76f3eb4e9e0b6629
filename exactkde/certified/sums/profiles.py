"""Kernels in closed form as balls, as functions of the squared chord s = c**2. `ClosedForm` defines each of them.

Every function here is a positive mixture of exp(-lambda s) with lambda >= 0. So it falls along the real line, and
wherever it is finite at Re s, it is analytic at s and |F(s)| <= F(Re s). The quadrature's bound rests on that.
"""

from __future__ import annotations

from flint import arb

from ...core.types import Ball
from ...kernels.powerlaw import PowerLaw
from ...kernels.vmf import VonMisesFisher


class PowerLawBalls:
    """Each is a product of 1 / R, 1 / (R + a) and 1 / (R + D), with R = sqrt(s + a**2), and those are such mixtures."""

    beyond = None  # its tails are heavy, so `excess` cancels by few digits

    def __init__(self, h: Ball, dimension: int) -> None:
        self._a = 2 * (h / 2).sinh()
        self._dimension = dimension
        self.width = min(float(h), 2)
        self._square = self._a * self._a
        self._antipode = 2 * (h / 2).cosh()
        self._height = h.sinh() / arb.pi() if dimension == 1 else h.sinh() * (h / 2).exp() / (2 * arb.pi())

    def constants(self) -> tuple[Ball, Ball, Ball, Ball]:
        """For `certified.floats`: the height, a**2, a and D."""
        return self._height, self._square, self._a, self._antipode

    def density(self, s: Ball) -> Ball:
        """The kernel. It is not finite from s = -a**2 down."""
        return self._height * (s + self._square).rsqrt() ** (self._dimension + 1)

    def excess(self, s: Ball) -> Ball:
        """Likewise."""
        distance = (s + self._square).sqrt()
        return (1 + self._a / (self._antipode + distance)) / (distance * (distance + self._a))


def _mean_decay(x: Ball) -> Ball:
    """The integral of exp(-lambda x) over lambda in [0, 1]."""
    return -(-x).expm1() / x if abs(x) > 1e-3 else (-x).hypgeom_1f1(1, 2)


class VonMisesFisherBalls:
    """With t = s / 4 and K = 2 kappa, `excess` is a second divided difference of exp(-K t) / 4 at 0, t and 1, and
    `beyond` is 1 / s times a first one at t and 1, each times a constant. Those are means of exp(-K lambda t) over
    lambda in [0, 1].
    """

    def __init__(self, h: Ball, dimension: int) -> None:
        kappa = 1 / (h * h)
        self.width = min(float(h), 2)
        self._rate = kappa / 2
        self._mean = _mean_decay(2 * kappa)
        mass = kappa.bessel_i(0, scaled=True) if dimension == 1 else 2 * self._mean  # of exp(-rate s), over 2 pi
        self._height = 1 / (2 * arb.pi() * mass)

    def constants(self) -> tuple[Ball, Ball, Ball, Ball]:
        """For `certified.floats`: the height, kappa / 2, the mean of exp(-kappa s / 2) over the sphere, and 1."""
        return self._height, self._rate, self._mean, arb(1)

    def density(self, s: Ball) -> Ball:
        """The kernel."""
        return self._height * (-self._rate * s).exp()

    def beyond(self, s: Ball) -> Ball:
        """It is not finite from s = 0 down."""
        return (-self._rate * s).exp() * _mean_decay(self._rate * (4 - s)) / self._mean * reciprocal(s)

    def excess(self, s: Ball) -> Ball:
        """Two forms of one function, each of which cancels at the other's end."""
        if s < 2:
            return (_mean_decay(self._rate * s) / self._mean - 1) / (4 - s)
        return 1 / s - self.beyond(s)


def reciprocal(s: Ball) -> Ball:
    """1 / s, which is `excess` for a point mass. It is not finite from s = 0 down."""
    return 1 / s if s > 0 else arb.nan()


PROFILES = {PowerLaw: PowerLawBalls, VonMisesFisher: VonMisesFisherBalls}
