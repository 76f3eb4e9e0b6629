"""How far an estimate is from a known density."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.limits import check_memory
from ..core.progress import collect
from ..core.types import Number
from ..estimator.fit import fit, read_options
from ..fast.series import SERIES, Series
from ..fast.sphere import SphereSeries
from ..geometry.points import SPACES
from ..kernels import point_spectrum
from .distributions import Distribution


class MonteCarlo(NamedTuple):
    """The `mean` over some `samples`, and its `standard_error`."""

    mean: float
    standard_error: float
    samples: int


def summarise(values: Any) -> MonteCarlo:
    """The mean of independent values."""
    return MonteCarlo(float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values)), len(values))


def _series_of(estimate: Any, truth: Distribution) -> Series:
    if not isinstance(truth, Distribution):
        raise InputError(f"{shown(truth)} is not a distribution: give the estimate first, and then the truth")
    if not isinstance(series := getattr(estimate, "_series", None), SERIES[truth._dimension]):
        raise InputError(f"{shown(estimate)} is not an estimate on the {SPACES[truth._dimension]}: give a fit that is")
    return series


def ise(estimate: Any, truth: Distribution) -> float:
    """The integrated squared error of a fit or a needlet estimate, by Parseval: exact but for rounding.

    >>> import exactkde as ek
    >>> truth = ek.studies.scenario(3)
    >>> ise(ek.fit(truth.sample(1000, rng=0), s=2), truth) < 0.002
    True
    """
    series = _series_of(estimate, truth)
    difference = type(series)(series.coefficients - truth._truncated(series.degree).coefficients, series.degree)
    return float(difference.power().sum() + truth._series.power()[series.degree + 1 :].sum())


def sup_error(estimate: Any, truth: Distribution, step: Number = 0.01) -> float:
    """The largest absolute error on a grid of `step` radians in each angle, as in the paper.

    >>> import exactkde as ek
    >>> truth = ek.studies.needlet_scenario()
    >>> sup_error(ek.fit(truth.sample(8000, rng=0), s=1), truth) < 0.06
    True
    """
    series, step = _series_of(estimate, truth), float(arguments.positive(step, "step"))
    check_memory("this grid", 100 * min(math.tau / step, 1e100) ** truth._dimension, "use a larger step")
    around = np.arange(-math.pi, math.pi, step)
    if not isinstance(series, SphereSeries):
        return float(np.abs(series.at(around[:, None]) - truth._at(around[:, None])).max())
    theta = np.arange(0, math.pi, step)
    nodes = np.stack(np.meshgrid(theta, around, indexing="ij"), axis=-1).reshape(-1, 2)
    return float(np.abs(series.on_grid(theta, -math.pi, step, len(around)).ravel() - truth._at(nodes)).max())


def mise(
    truth: Distribution,
    n: int,
    *,
    samples: int = 30,
    rng: Any = None,
    estimator: Callable[..., Any] = fit,
    **options: Any,
) -> MonteCarlo:
    """The mean ISE of ``estimator(points, **options)`` over `samples` samples of `n` points.

    >>> import exactkde as ek
    >>> round(mise(ek.studies.scenario(1), 1000, rng=0, s=1).mean, 3)
    0.002
    """
    generator, count = np.random.default_rng(rng), arguments.integer(samples, "samples", 2)

    def error(_: int) -> float:
        return ise(estimator(truth.sample(n, rng=generator), **options), truth)

    return summarise(collect(error, range(count), "Simulating"))


def exact_mise(truth: Distribution, n: int, **options: Any) -> float:
    """The MISE of `fit` with these options on `n` points, in closed form: squared bias plus variance.

    >>> import exactkde as ek
    >>> [round(exact_mise(ek.studies.scenario(4), 1000, s=s), 5) for s in (0.5, 1, 2)]
    [0.00751, 0.00202, 0.04414]
    """
    size, (recipe, h, criterion) = arguments.integer(n, "n", 1), read_options(**options)
    if criterion is not None:
        raise InputError("a bandwidth chosen from the data has no closed-form MISE: give s or a bandwidth, or use mise")
    multipliers = recipe.settle(truth._dimension, h, size, lambda: mpq(size)).multipliers
    degree = max(len(multipliers) - 1, truth._series.degree)
    g, power = (np.pad(values, (0, degree + 1 - len(values))) for values in (multipliers, truth._series.power()))
    return float((1 - g) ** 2 @ power + g**2 @ (point_spectrum(truth._dimension, degree) - power) / size)
