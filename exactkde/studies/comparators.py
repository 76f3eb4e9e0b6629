"""What the paper compares its estimator and its closed forms with."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from ..core import arguments
from ..core.errors import InputError
from ..core.types import Floats, Number
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.fit import fit
from ..geometry.points.points import Points, observations_of
from ..geometry.regions.arc import Arc
from ..geometry.regions.region import check_region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.locations import unit_vectors
from ..kernels.kernel import point_spectrum
from ..kernels.model import model_of


def vmf_kde(points: Points, bandwidth: str = "lscv") -> SphereKDE | CircleKDE:
    """Hall, Watson and Cabrera's vMF-KDE, with kappa = bandwidth**-2 chosen by leaving one out.

    "lscv" is their squared-error loss, and "likelihood" their Kullback-Leibler loss.

    >>> import exactkde as ek
    >>> 3 < vmf_kde(ek.studies.scenario(3).sample(1000, rng=0), "likelihood").bandwidth ** -2 < 30
    True
    """
    return fit(points, kernel="vmf", bandwidth=arguments.choice(bandwidth, "bandwidth", ("lscv", "likelihood")))


def untruncated(points: Points, s: Number, tolerance: Number = 1e-6) -> SphereKDE | CircleKDE:
    """The paper's infinite series, summed until the rest is below `tolerance` everywhere.

    The paper's bound says that `fit(points, s=s)` is within n**(-s / (2 s + d)) of it.

    >>> import exactkde as ek
    >>> untruncated(ek.studies.scenario(1).sample(1000, rng=0), s=1).degree
    90
    """
    finite = fit(points, s=s)
    d = observations_of(points).dimension
    assert finite.r is not None and finite.degree is not None
    most_tail = float(arguments.positive(tolerance, "tolerance"))
    # The tail beyond N is at most h**-r N**(d - r) / (d pi (r - d)).
    scale = finite.bandwidth**-finite.r / (d * math.pi * (finite.r - d) * most_tail)
    degree = math.ceil(scale ** (1 / (finite.r - d)))
    return fit(points, s=s, degree=max(degree, finite.degree))


def numerical_probability(kde: SphereKDE | CircleKDE, region: Arc | Box, tolerance: Number = 1e-8) -> float:
    """The probability of an arc or a box by SciPy's adaptive quadrature of the kernel sum, to `tolerance`.

    It shares nothing with the closed forms but the kernel, and takes far longer.

    >>> import exactkde as ek
    >>> kde, arc = ek.fit(ek.datasets.seattle_rain(), s=2), ek.Arc(degrees=(0, 90))
    >>> abs(numerical_probability(kde, arc) - kde.probability(arc)) < 1e-10
    True
    """
    from scipy import integrate

    model = model_of(kde)
    dimension = model.smoothing.dimension
    if not isinstance(check_region(region, dimension), Arc | Box):
        raise InputError("the quadrature takes only an Arc or a Box: give one of those")
    vectors = unit_vectors(model.data.locations())
    weights = model.data.weights * model.space.ends
    degree = model.smoothing.common_degree("the quadrature")
    coefficients = point_spectrum(dimension, degree) * cast(Floats, model.smoothing.multipliers)
    accuracy = dict.fromkeys(("epsabs", "epsrel"), float(arguments.positive(tolerance, "tolerance")))

    def on_circle(theta: float) -> Any:
        return weights @ np.polynomial.chebyshev.chebval(vectors @ [math.cos(theta), math.sin(theta)], coefficients)

    def on_sphere(phi: float, theta: float) -> Any:
        sine = math.sin(theta)
        cosines = vectors @ [sine * math.cos(phi), sine * math.sin(phi), math.cos(theta)]
        return sine * weights @ np.polynomial.legendre.legval(cosines, coefficients)

    if isinstance(region, Arc):
        return float(integrate.quad(on_circle, *np.radians(region.degrees), limit=50 + degree, **accuracy)[0])
    south, north = region.lat
    return float(integrate.dblquad(on_sphere, *np.radians([90 - north, 90 - south, *region.lon]), **accuracy)[0])
