"""How far an estimate is from a known density."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, Unpack

import numpy as np
from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.limits import check_memory
from ..core.progress import collect
from ..core.types import Number, Seed
from ..densities.series import Series
from ..estimator.estimate import estimate_of
from ..estimator.fit import Options, fit, read_options
from ..estimator.kde import KDE
from ..estimator.spaces import CircleKDE, SphereKDE
from ..fast.series import HARMONICS, Harmonics
from ..fast.sphere import SphereSeries
from ..geometry.observations import SPACES
from ..kernels.kernel import point_spectrum
from .distributions import Distribution, law_of
from .needlets import NeedletEstimate


class MonteCarlo(NamedTuple):
    """The `mean` over some `samples`, and its `standard_error`."""

    mean: float
    standard_error: float
    samples: int


def summarise(values: Any) -> MonteCarlo:
    """The mean of independent values."""
    return MonteCarlo(float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values)), len(values))


Estimated: TypeAlias = SphereKDE | CircleKDE | NeedletEstimate


def _series_of(estimate: Estimated, truth: Distribution) -> Harmonics:
    if not isinstance(truth, Distribution):
        raise InputError(f"{shown(truth)} is not a distribution: give the estimate first, and then the truth")
    holder = estimate_of(estimate).density if isinstance(estimate, KDE) else estimate
    series = holder.harmonics if isinstance(holder, Series) else getattr(holder, "_series", None)
    if not isinstance(series, HARMONICS[law_of(truth).dimension]):
        raise InputError(
            f"{shown(estimate)} is not an estimate on the {SPACES[law_of(truth).dimension]}: give a fit that is"
        )
    return series


def ise(estimate: Estimated, truth: Distribution) -> float:
    """The integrated squared error of a fit or a needlet estimate, by Parseval: exact but for rounding.

    >>> import exactkde as ek
    >>> truth = ek.studies.scenario(3)
    >>> ise(ek.fit(truth.sample(1000, rng=0), s=2), truth) < 0.002
    True
    """
    series = _series_of(estimate, truth)
    difference = type(series)(series.coefficients - law_of(truth).truncated(series.degree).coefficients, series.degree)
    return float(difference.power().sum() + law_of(truth).series.power()[series.degree + 1 :].sum())


def sup_error(estimate: Estimated, truth: Distribution, step: Number = 0.01) -> float:
    """The largest absolute error on a grid of `step` radians in each angle, as in the paper.

    >>> import exactkde as ek
    >>> truth = ek.studies.needlet_scenario()
    >>> sup_error(ek.fit(truth.sample(8000, rng=0), s=1), truth) < 0.06
    True
    """
    series, step = _series_of(estimate, truth), float(arguments.positive(step, "step"))
    check_memory("this grid", 100 * min(math.tau / step, 1e100) ** law_of(truth).dimension, "use a larger step")
    around = np.arange(-math.pi, math.pi, step)
    if not isinstance(series, SphereSeries):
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
    generator, count = np.random.default_rng(rng), arguments.integer(samples, "samples", 2)

    def error(_: int) -> float:
        return ise(estimator(truth.sample(n, rng=generator), **options), truth)

    return summarise(collect(error, range(count), "Simulating"))


def exact_mise(truth: Distribution, n: int, **options: Unpack[Options]) -> float:
    """The MISE of `fit` with these options on `n` points, in closed form: squared bias plus variance.

    >>> import exactkde as ek
    >>> [round(exact_mise(ek.studies.scenario(4), 1000, s=s), 5) for s in (0.5, 1, 2)]
    [0.00751, 0.00202, 0.04414]
    """
    size, (recipe, h, criterion) = arguments.integer(n, "n", 1), read_options(**options)
    if criterion is not None:
        raise InputError("a bandwidth chosen from the data has no closed-form MISE: give s or a bandwidth, or use mise")
    multipliers = recipe.settle(law_of(truth).dimension, h, size, lambda: mpq(size)).multipliers
    degree = max(len(multipliers) - 1, law_of(truth).series.degree)
    g, power = (np.pad(values, (0, degree + 1 - len(values))) for values in (multipliers, law_of(truth).series.power()))
    return float((1 - g) ** 2 @ power + g**2 @ (point_spectrum(law_of(truth).dimension, degree) - power) / size)
