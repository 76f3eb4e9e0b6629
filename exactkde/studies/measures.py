"""How far an estimate is from a known density."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, Unpack

import ducc0
import numpy as np
from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, LimitError, shown
from ..core.limits import check_memory
from ..core.progress import collect
from ..core.types import Number, Seed
from ..densities.density import Density
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.estimate import estimate_of, harmonics_of
from ..estimator.fit import FitOptions, fit, read_options
from ..estimator.kde import KDE
from ..fast.series.moments import Harmonics
from ..geometry.spaces.angles import Angles
from ..geometry.spaces.space import SPACES
from ..kernels.kernel import point_spectrum
from .distributions import Distribution, Law, law_of
from .needlets import NeedletEstimate, series_of


class MonteCarlo(NamedTuple):
    """The `mean` over some `samples`, and its `standard_error`."""

    mean: float
    standard_error: float
    samples: int


def summarise(values: Any) -> MonteCarlo:
    """The mean of independent values."""
    return MonteCarlo(float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values)), len(values))


Estimated: TypeAlias = SphereKDE | CircleKDE | NeedletEstimate


def _function_of(estimate: Estimated, truth: Distribution) -> Harmonics | Density:
    """An estimate's series, if it has one."""
    if not isinstance(truth, Distribution):
        raise InputError(f"{shown(truth)} is not a distribution: give the estimate first, and then the truth")
    dimension = law_of(truth).dimension
    if isinstance(estimate, NeedletEstimate) and dimension == 2:
        return series_of(estimate)
    if not isinstance(estimate, KDE) or estimate_of(estimate).smoothing.dimension != dimension:
        raise InputError(f"{shown(estimate)} is not an estimate on the {SPACES[dimension]}: give a fit that is")
    fitted = estimate_of(estimate)
    return fitted.density if estimate.degree is None else harmonics_of(fitted)


def _by_quadrature(density: Density, law: Law) -> float:
    """The integrated squared error, on a grid that resolves the finer of the two."""
    rows = max(math.ceil(8 / density.finest), law.series.degree, 32)
    check_memory("the grid for this narrow kernel", 200 * rows**law.dimension, "use a larger bandwidth")
    theta = (np.arange(rows) + 0.5) * math.pi / rows
    areas = ducc0.sht.get_gridweights("F1", rows)
    if law.dimension == 1:
        theta = np.array([math.pi / 2])
        areas = np.array([math.tau])
    grid = theta, 0.0, math.pi / rows, 2 * rows
    return float(areas @ np.mean((density.on_grid(*grid) - law.series.on_grid(*grid)) ** 2, axis=1))


def ise(estimate: Estimated, truth: Distribution) -> float:
    """The integrated squared error of a fit or a needlet estimate, by Parseval, or if uncut by quadrature to 1e-5.

    >>> import exactkde as ek
    >>> truth = ek.studies.scenario(3)
    >>> ise(ek.fit(truth.sample(1000, rng=0), s=2), truth) < 0.002
    True
    """
    series = _function_of(estimate, truth)
    law = law_of(truth)
    if not isinstance(series, Harmonics):
        return _by_quadrature(series, law)
    difference = type(series)(series.coefficients - law.truncated(series.degree).coefficients, series.degree)
    tail = law.series.power()[series.degree + 1 :].sum()
    return float(difference.power().sum() + tail)


def sup_error(estimate: Estimated, truth: Distribution, step: Number = 0.01) -> float:
    """The largest absolute error on a grid of `step` radians in each angle, as in the paper.

    >>> import exactkde as ek
    >>> truth = ek.studies.needlet_scenario()
    >>> sup_error(ek.fit(truth.sample(8000, rng=0), s=1), truth) < 0.06
    True
    """
    series = _function_of(estimate, truth)
    step = float(arguments.positive(step, "step"))
    check_memory("this grid", 100 * min(math.tau / step, 1e100) ** law_of(truth).dimension, "use a larger step")
    around = np.arange(-math.pi, math.pi, step)
    if law_of(truth).dimension == 1:
        return float(np.abs(series.at(around[:, None]) - law_of(truth).at(around[:, None])).max())
    theta = np.arange(0, math.pi, step)
    nodes = np.stack(np.meshgrid(theta, around, indexing="ij"), axis=-1).reshape(-1, 2)
    return float(np.abs(series.on_grid(theta, -math.pi, step, len(around)).ravel() - law_of(truth).at(nodes)).max())


def mise(
    truth: Distribution,
    n: int,
    *,
    samples: int = 30,
    rng: Seed = None,
    estimator: Callable[..., Estimated] = fit,
    **options: object,
) -> MonteCarlo:
    """The mean ISE of ``estimator(points, **options)`` over `samples` samples of `n` points.

    >>> import exactkde as ek
    >>> round(mise(ek.studies.scenario(1), 1000, rng=0, s=1).mean, 3)
    0.002
    """
    generator = np.random.default_rng(rng)
    count = arguments.integer(samples, "samples", 2)

    def error(_: int) -> float:
        return ise(estimator(truth.sample(n, rng=generator), **options), truth)

    return summarise(collect(error, range(count), "Simulating"))


def exact_mise(truth: Distribution, n: int, **options: Unpack[FitOptions]) -> float:
    """The MISE of `fit` with these options on `n` points, in closed form: squared bias plus variance.

    >>> import exactkde as ek
    >>> [round(exact_mise(ek.studies.scenario(4), 1000, s=s), 5) for s in (0.5, 1, 2)]
    [0.00751, 0.00202, 0.04414]
    """
    size = arguments.integer(n, "n", 1)
    recipe, h, criterion, *_ = read_options(**options)
    if criterion is not None:
        raise InputError("a bandwidth chosen from the data has no closed-form MISE: give s or a bandwidth, or use mise")
    if isinstance(h, Angles) or recipe.neighbors is not None:
        raise InputError("a bandwidth for each point has no closed-form MISE: give one bandwidth, or use mise")
    multipliers = replace(recipe, uncut=False).settle(law_of(truth).dimension, h, size, lambda: mpq(size)).multipliers
    if multipliers is None:
        raise LimitError("this kernel is too narrow for a series: use a larger bandwidth")
    law = law_of(truth)
    degree = max(len(multipliers) - 1, law.series.degree)
    g = np.pad(multipliers, (0, degree + 1 - len(multipliers)))
    power = np.pad(law.series.power(), (0, degree - law.series.degree))
    squared_bias = (1 - g) ** 2 @ power
    variance = g**2 @ (point_spectrum(law.dimension, degree) - power) / size
    return float(squared_bias + variance)
