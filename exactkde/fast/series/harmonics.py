"""Spherical harmonic transforms through ducc0.

Coefficients are complex, orthonormal with the Condon-Shortley phase, for m >= 0, grouped by m (healpy's
order). A location is a row (colatitude in [0, pi], longitude in [0, 2 pi]). A ring holds f_m(theta), where
f is the sum of f_m(theta) exp(i m phi) over -N..N.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ducc0
import numpy as np

from ...core.progress import interruptible
from ...core.threads import thread_count
from ...core.types import Complexes, Floats
from ..waves import waves
from . import poles

_GRADIENT = {"spin": 1, "mode": "DERIV1"}


def _nonuniform(transform: Callable[..., Any], degree: int, locations: Floats, **options: Any) -> Any:
    """ducc0 documents no epsilon below 2e-13, but honours one. Low degrees need it to stay within 1e-13."""
    epsilon = 3e-14 if degree < 200 else 3e-13
    return _run(transform, degree, len(locations), loc=locations, epsilon=epsilon, **options)


def _run(transform: Callable[..., Any], degree: int, points: int, **options: Any) -> Any:
    seconds = 3e-11 * degree**2 * min(points, degree) + 2e-7 * points  # roughly
    call = partial(transform, lmax=degree, nthreads=thread_count() if degree**2 + points > 3000 else 1, **options)
    return interruptible(f"Transform at degree {degree:,}", call) if seconds > 0.5 else call()


def _polar_share(alm: Complexes, degree: int) -> float:
    """The share of the function's mass that lies beside the poles; 0 at degrees where none would matter."""
    if not poles.matters(1, degree):
        return 0.0
    at_pole = alm[: degree + 1].real * np.sqrt(2 * np.arange(degree + 1) + 1)
    caps = (at_pole * cap_multipliers(poles.cap_radius(degree), degree))[::2].sum() / math.tau  # odd degrees cancel
    return float(abs(caps) / max(abs(alm[0]), 1e-300))


def to_rings(alm: Complexes, degree: int, theta: Floats) -> Complexes:
    """A row of f_m for each colatitude."""
    rings: Complexes = _run(ducc0.sht.alm2leg, degree, len(theta), alm=alm[None], theta=theta)[0]
    share = _polar_share(alm, degree)
    if poles.matters(share, degree):
        if share > poles.RINGING_SHARE:
            rings[:, : poles.RINGING_ORDERS] = poles.to_rings(alm, degree, theta, poles.RINGING_ORDERS)
        polar = poles.in_caps(theta, degree)
        if polar.any():
            near = poles.to_rings(alm, degree, theta[polar], poles.cap_orders(degree))
            rings[polar] = np.pad(near, ((0, 0), (0, degree + 1 - near.shape[1])))
    return rings


def from_rings(rings: Complexes, degree: int, theta: Floats) -> Complexes:
    """The adjoint of `to_rings`."""
    return np.asarray(_run(ducc0.sht.leg2alm, degree, len(theta), leg=rings[None], theta=theta)[0])


def around_rings(rings: Complexes, first: float, step: float, count: int) -> Floats:
    """Values at `count` longitudes `step` apart, on every ring."""
    if abs(count * step - math.tau) > 1e-14:
        table = waves(first + step * np.arange(count), rings.shape[1])
        table[1:] *= 2
        return np.asarray(rings.real @ table.real - rings.imag @ table.imag)
    rows = len(rings)
    values = ducc0.sht.leg2map(
        leg=rings[None],
        nphi=np.full(rows, count, dtype=np.uintp),
        phi0=np.full(rows, float(first)),
        ringstart=np.arange(rows, dtype=np.uintp) * np.uintp(count),
        nthreads=thread_count(),
    )
    return np.asarray(values.reshape(rows, count))


def _few(points: int, degree: int) -> bool:
    """Whether a ring for each point beats the non-uniform transform."""
    return points <= max(64, degree // 2)


def moments(locations: Floats, weights: Floats, degree: int) -> Complexes:
    """The sums of conj(Y_lm) over the locations, with weights that add up to at most 1."""
    polar_part: Complexes | None = None
    if poles.matters(1, degree):
        polar = poles.in_caps(locations[:, 0], degree)
        if poles.matters(weights[polar].sum(), degree):
            polar_part = poles.moments(locations[polar], weights[polar], degree)
            weights = np.where(polar, 0, weights)
    if _few(len(weights), degree):
        rings = np.ascontiguousarray((waves(-locations[:, 1], degree + 1) * weights).T)
        alm = from_rings(rings, degree, locations[:, 0])
    else:
        alm = _nonuniform(ducc0.sht.adjoint_synthesis_general, degree, locations, map=weights[None], spin=0)[0]
    return alm if polar_part is None else alm + polar_part


def values(alm: Complexes, degree: int, locations: Floats) -> Floats:
    """The function at the locations."""
    if _few(len(locations), degree):
        terms = (to_rings(alm, degree, locations[:, 0]) * waves(locations[:, 1], degree + 1).T).real
        return np.asarray(2 * terms.sum(axis=1) - terms[:, 0])
    results: Floats = _nonuniform(ducc0.sht.synthesis_general, degree, locations, alm=alm[None], spin=0)[0]
    polar = poles.in_caps(locations[:, 0], degree)
    if polar.any() and poles.matters(_polar_share(alm, degree), degree):
        results[polar] = poles.values(alm, degree, locations[polar])
    return results


def gradients(alm: Complexes, degree: int, locations: Floats) -> Floats:
    """Two rows: the derivatives southward and eastward."""
    return np.asarray(_nonuniform(ducc0.sht.synthesis_general, degree, locations, alm=alm[None], **_GRADIENT))


def gradient_moments(locations: Floats, vectors: Floats, degree: int) -> Complexes:
    """The adjoint of `gradients`."""
    return np.asarray(_nonuniform(ducc0.sht.adjoint_synthesis_general, degree, locations, map=vectors, **_GRADIENT)[0])


def cap_multipliers(radius: float, degree: int) -> Floats:
    """Funk-Hecke: 2 pi times the integral of P_l from cos(radius) to 1, for each l.

    That integral is sin(radius)**2 q_l / 2, with q_l = P_l'(cos radius) / P_l'(1), and does not cancel for a
    small cap. q_l climbs in Reinsch's form, from the nearer pole.
    """
    gap = 2 * math.sin(min(radius, math.pi - radius) / 2) ** 2
    sign = 1 if radius <= math.pi / 2 else -1
    ratios = [0.0]
    ratio = 1.0
    change = 0.0
    for l in range(1, degree + 1):
        ratios.append(ratio)
        change = ((l - 1) * change - (2 * l + 1) * gap * ratio) / (l + 2)
        ratio += change
    multipliers: Floats = math.pi * math.sin(radius) ** 2 * np.array(ratios)
    multipliers[::2] *= sign
    multipliers[0] = 2 * math.tau * math.sin(radius / 2) ** 2
    return multipliers
