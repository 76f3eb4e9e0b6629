"""The probabilities of HEALPix pixels, by Gauss's rule in the coordinates of their twelve faces, which keep area."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import ducc0
import numpy as np

from ...core import arguments
from ...core.limits import check_limit, check_memory
from ...core.progress import track
from ...core.threads import thread_count, thread_map
from ...core.types import Floats, Integers, Mask, Number
from ...fast.series.pixels import pixel_integrals
from ...geometry.spaces.frames import EARTH, Frame
from ...geometry.spaces.healpix import face_locations
from ...geometry.spaces.locations import unit_vectors
from ...kernels.kernel import ClosedForm
from ..estimate import Estimate

_BLOCK = 2**17  # squares at a time
_CACHED = 2**11  # squares whose nodes fit in the processor's cache


@dataclass(frozen=True, eq=False, repr=False)
class HealpixMap:
    """The probability of each of the 12 `nside`**2 pixels, as `values` in RING order. It serves as an array.

    The pixels sum to 1. An axis puts half of its probability at each end.
    """

    values: Floats
    nside: int
    _frame: Frame = EARTH

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"HealpixMap(probability, nside={self.nside})"


def frame_of(pixels: HealpixMap) -> Frame:
    """The frame of the fit that a map was made from."""
    return pixels._frame  # noqa: SLF001


class _Detail:
    """Which squares are too large for the rule: those near a narrower kernel, or all that span a series' waves."""

    def __init__(self, estimate: Estimate) -> None:
        from scipy.spatial import KDTree

        self._finest = 3 * estimate.density.finest
        self._trees = None
        if estimate.kept is not None and isinstance(estimate.smoothing.kernel, ClosedForm):
            vectors = unit_vectors(estimate.data.locations())
            octaves = np.floor(np.log2(np.minimum(estimate.smoothing.bandwidths(len(vectors)), 0.25)))
            self._trees = {2 ** (octave + 0.5): KDTree(vectors[octaves == octave]) for octave in np.unique(octaves)}

    def is_everywhere(self, side: float) -> bool:
        """Whether every square of about this side spans a series' waves."""
        return self._trees is None and side > self._finest

    def is_in(self, centres: Floats, side: float) -> Mask:
        """For squares with these centres and about this side, in radians."""
        if self._trees is None:
            return np.full(len(centres), side > min(self._finest, 0.25))
        near = np.full(len(centres), side > 0.25)
        vectors = unit_vectors(centres)
        for h, tree in self._trees.items():
            if side > 1.5 * h:
                far = np.flatnonzero(~near)
                chords, _ = tree.query(vectors[far], distance_upper_bound=1.2 * side + 3 * h, workers=thread_count())
                near[far] = np.isfinite(chords)
        return near


def _masses(estimate: Estimate, detail: _Detail, squares: Floats, side: float) -> Floats:
    """Of rows of (face, x, y), which are the low corners of squares."""
    if len(squares) > _BLOCK:
        return np.concatenate(
            [_masses(estimate, detail, squares[i : i + _BLOCK], side) for i in range(0, len(squares), _BLOCK)]
        )
    faces = squares[:, 0].astype(int)
    x = squares[:, 1]
    y = squares[:, 2]
    split = detail.is_in(face_locations(faces, x + side / 2, y + side / 2), side)
    masses = np.empty(len(squares))
    if split.any():
        quarters = squares[split, None] + side / 2 * np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1]])
        masses[split] = _masses(estimate, detail, quarters.reshape(-1, 3), side / 2).reshape(-1, 4).sum(axis=1)
    if not split.all():
        nodes, weights = np.polynomial.legendre.leggauss(2 if side < estimate.density.finest / 4 else 4)
        across, up = (side * (each.ravel() + 1) / 2 for each in np.meshgrid(nodes, nodes))

        def nodes_in(rows: Integers) -> Floats:
            return face_locations(faces[rows, None], x[rows, None] + across, y[rows, None] + up)

        whole = np.flatnonzero(~split)
        locations = np.concatenate(thread_map("Pixels", nodes_in, np.array_split(whole, len(whole) // _CACHED + 1)))
        values = estimate.density.rough.at(locations.reshape(-1, 2)).reshape(len(locations), -1)
        masses[~split] = values @ np.outer(weights, weights).ravel() * side**2 * math.pi / 12
    return masses


def healpix_map(estimate: Estimate, nside: Number) -> HealpixMap:
    """Every pixel's probability."""
    count = arguments.integer(nside, "nside", 1)
    check_limit("nside", count, 8192, "use a smaller nside")
    check_memory(f"a map with nside {count}", 12 * count**2 * 20, "use a smaller nside")
    values = np.empty(12 * count**2)
    detail = _Detail(estimate)
    series = estimate.harmonics
    by_sides = None
    if series is not None and detail.is_everywhere(0.25 / count):  # each pixel would be cut in 64 squares or more
        by_sides = pixel_integrals(series.coefficients, series.degree, count).ravel()
    pixels = ducc0.healpix.Healpix_Base(count, "RING")
    for start in track(range(0, len(values), _BLOCK), "Pixels"):
        numbers = np.arange(start, min(start + _BLOCK, len(values)))
        faces, x, y = np.unravel_index(numbers, (12, count, count))
        indices = pixels.ang2pix(face_locations(faces, (x + 0.5) / count, (y + 0.5) / count))
        if by_sides is None:
            squares = np.stack([faces, x / count, y / count], axis=1)
            values[indices] = _masses(estimate, detail, squares, 1 / count) / estimate.space.ends
        else:
            values[indices] = by_sides[numbers]
    return HealpixMap(values, count, estimate.space.frame)
