"""The distributions of the paper's simulations."""

from __future__ import annotations

from ..core import arguments
from .distributions import Distribution, mixture, uniform
from .distributions import von_mises_fisher as vmf


def scenario(number: int) -> Distribution:
    """The paper's scenario 1 to 6: uniform, vMF and a vMF mixture, each on the sphere and then the circle.

    >>> scenario(4)
    Distribution(circle, kappa=[10.0], weights=[1.0])
    """
    scenarios = {
        "1": uniform("sphere"),
        "2": uniform("circle"),
        "3": vmf(1, lat=90, lon=0),
        "4": vmf(10, degrees=90),
        "5": mixture([vmf(12, lat=90, lon=0), vmf(10, lat=0, lon=-90)], [1, 1]),
        "6": mixture([vmf(4, degrees=0), vmf(6, degrees=60), vmf(10, degrees=45), vmf(12, degrees=-90)], [2, 3, 1, 4]),
    }
    return scenarios[arguments.choice(str(number), "the scenario", scenarios)]


def needlet_scenario() -> Distribution:
    """The mixture from which the paper draws 8,000 points to compare with needlets.

    >>> needlet_scenario()
    Distribution(sphere, kappa=[1.2, 8.0], weights=[0.7, 0.3])
    """
    return mixture([vmf(1.2, lat=0, lon=90), vmf(8, lat=0, lon=-135)], [7, 3])
