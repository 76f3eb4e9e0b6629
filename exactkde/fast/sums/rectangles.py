"""The mass of a kernel in a rectangle, by Gauss rules on parts that are halved until it is smooth on them.

Every term is positive, so the error is relative, however faint the mass.
"""

from __future__ import annotations

import numpy as np

from ...core.types import Floats
from ...kernels.kernel import ClosedForm
from ..waves import gauss_rule
from .tiles import Sources, Tiles, densities, sines_of


def _areas(kernel: ClosedForm, tiles: Tiles) -> Floats:
    """At most."""
    return 2 * tiles.half_across() * (2 * tiles.half_theta if kernel.dimension == 2 else 1)


def _least_mass(kernel: ClosedForm, tiles: Tiles, sources: Sources) -> Floats:
    """About the mass in the part of each tile that is within one decay length of its nearest point."""
    squares, sines = tiles.nearest(sources)
    length = kernel.decay(squares, sources.shapes)
    down = np.minimum(length, 2 * tiles.half_theta)
    along = np.minimum(length, 2 * tiles.half_phi * np.maximum(sines, down / 2))
    return kernel.profile(squares, sources.heights, sources.shapes) * along * (down if kernel.dimension == 2 else 1)


def _gauss(kernel: ClosedForm, tiles: Tiles, sources: Sources, order: int) -> Floats:
    nodes, weights = gauss_rule(order)
    results = np.empty(len(tiles.theta))
    for pairs, values in densities(kernel, tiles, sources, nodes):
        rows = np.einsum("j,ijp->ip", weights, values)
        if kernel.dimension == 2:
            theta = tiles.theta[pairs]
            half = tiles.half_theta[pairs]
            rows *= sines_of(theta + nodes[:, None] * half) * weights[:, None] * half
        results[pairs] = rows.sum(axis=0)
    return results * tiles.half_phi


def masses(
    kernel: ClosedForm, tiles: Tiles, sources: Sources, order: int, tolerance: float, slack: Floats | float = 0
) -> Floats:
    """Each source's mass in its own tile, within `tolerance` of itself or the density `slack` times the area."""
    allowed = np.maximum(tolerance * _least_mass(kernel, tiles, sources), slack * _areas(kernel, tiles))
    results = np.zeros(len(allowed))
    pairs = np.arange(len(allowed))
    while len(pairs):
        source = sources.take(pairs)
        squares, _ = tiles.nearest(source)
        half = np.maximum(tiles.half_theta, tiles.half_across())
        roughness = kernel.roughness(squares, source.shapes, half, 2 * order, tiles.cap())
        most = kernel.profile(squares, source.heights, source.shapes) * _areas(kernel, tiles)
        matters = most > allowed[pairs] / 8
        rough = matters & (most * roughness > allowed[pairs])
        smooth = matters & ~rough
        results += np.bincount(
            pairs[smooth], _gauss(kernel, tiles.take(smooth), source.take(smooth), order), len(results)
        )
        tiles, parents = tiles.take(rough).split()
        pairs = pairs[rough][parents]
    return results
