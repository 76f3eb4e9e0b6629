"""Legendre sums beside the poles, where ducc0's recurrence loses about degree**2 * epsilon / 10.

That shows only if much of the mass lies there. Then these slower sums, in Reinsch's form, take over for
the locations in the two polar caps. Conventions are those of `harmonics`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...core.types import Complexes, Floats, Integers, Mask
from ..special.legendre import Arguments, table_rows
from ..waves import blocks, waves
from .indices import starts

# A kernel that is cut off early rings all over the sphere. With this share of the mass in the caps, the loss
# in the lowest orders then adds up outside the caps too.
RINGING_SHARE = 0.25
RINGING_ORDERS = 4


def cap_radius(degree: int) -> float:
    """Beyond this distance from a pole, ducc0's error is well within the stated one."""
    return max(0.05, 10 / max(degree, 50))


def in_caps(theta: Floats, degree: int) -> Mask:
    """Which colatitudes lie in the caps."""
    return (theta < cap_radius(degree)) | (theta > math.pi - cap_radius(degree))


def matters(share: float, degree: int) -> bool:
    """Whether this share of the mass in the caps could use up a tenth of the stated error."""
    return degree >= 40 and 2e-17 * degree**2 * share > 1e-16 * max(degree, 100)


def cap_orders(degree: int) -> int:
    """How many orders are above rounding in the caps: they die out like J_m(degree * radius)."""
    turning = degree * cap_radius(degree)
    return min(math.ceil(turning + 12 * turning ** (1 / 3)) + 5, degree + 1)


def _functions(degree: int, theta: Floats, orders: int) -> Iterator[tuple[Integers, Mask, Floats]]:
    """For each l and some colatitudes: the indices of the first coefficients, and a row of their functions."""
    offsets = starts(degree)[:orders]
    for l, rows, scaled in table_rows(degree, Arguments.of_colatitudes(theta), orders):
        yield offsets[: l + 1] + l, rows, np.ldexp(*scaled)


def to_rings(alm: Complexes, degree: int, theta: Floats, orders: int) -> Complexes:
    """A row of the first `orders` f_m for each colatitude."""
    rings = np.zeros((len(theta), orders), dtype=np.complex128)
    for indices, rows, functions in _functions(degree, theta, orders):
        rings[rows, : len(indices)] += functions * alm[indices]
    return rings


def _nodes(locations: Floats, degree: int) -> tuple[Floats, Iterator[tuple[slice, Floats, Complexes]]]:
    """Colatitudes that stand in for the locations', and by blocks: the weights on them, and exp(i m phi).

    Few locations stand for themselves. Many are interpolated from Chebyshev nodes in each cap.
    """
    radius = cap_radius(degree)
    theta = locations[:, 0]
    count = math.ceil(0.7 * degree * radius) + 20
    angles = (np.arange(count) + 0.5) * math.pi / count
    north = radius * np.sin(angles / 2) ** 2
    nodes = theta if len(theta) <= 2 * count else np.concatenate([north, math.pi - north])

    def weights(rows: slice) -> Floats:
        if nodes is theta:
            return np.eye(len(theta))[rows]
        gaps = theta[rows, None] - nodes
        terms = np.tile((-1) ** np.arange(count) * np.sin(angles), 2) / np.where(gaps == 0, 1e-300, gaps)
        terms[np.abs(gaps) > 1] = 0  # the other cap
        return np.asarray(terms / terms.sum(axis=1, keepdims=True))

    parts = (
        (rows, weights(rows), waves(locations[rows, 1], cap_orders(degree)).T) for rows in blocks(len(theta), 4096)
    )
    return nodes, parts


def moments(locations: Floats, weights: Floats, degree: int) -> Complexes:
    """The weighted sums of conj(Y_lm) over the locations."""
    nodes, parts = _nodes(locations, degree)
    rings = np.asarray(sum((shares.T * weights[rows]) @ turns.conj() for rows, shares, turns in parts))
    alm = np.zeros((degree + 1) * (degree + 2) // 2, dtype=np.complex128)
    for indices, rows, functions in _functions(degree, nodes, cap_orders(degree)):
        alm[indices] += np.sum(functions * rings[rows, : len(indices)], axis=0)
    return alm


def values(alm: Complexes, degree: int, locations: Floats) -> Floats:
    """The function at the locations."""
    nodes, parts = _nodes(locations, degree)
    rings = to_rings(alm, degree, nodes, cap_orders(degree))
    rings[:, 1:] *= 2
    return np.concatenate([np.sum((shares @ rings) * turns, axis=1).real for _, shares, turns in parts])
