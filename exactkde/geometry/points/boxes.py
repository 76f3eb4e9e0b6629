"""Places sorted into a tree of boxes, each halved across its longest side. Importing this loads Numba."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.compiler import loop
from ...core.types import Floats, Integers
from ..spaces.locations import unit_vectors

LEAF = 2  # places
DEEPEST = 256  # boxes that may wait on the way down: one for each halving of a side, down to a rounding


class Boxes(NamedTuple):
    """The places' `order`. A box's `links` are its start and end in that, and its first part.

    Its `extents` are its middle's x, y and z, half of its diagonal, and half of each side.
    """

    order: Integers
    links: Integers
    extents: Floats

    def having(self, masses: Floats) -> tuple[Integers, Integers]:
        """The places that have mass, in order, and how many of them come before each entry of `order`."""
        has_mass = masses[self.order] > 0
        return self.order[has_mass], np.append(0, np.cumsum(has_mass))


@loop
def _sort(vectors: Floats, order: Integers, links: Integers, extents: Floats) -> int:
    links[0, 1] = len(order)
    count = 1
    box = 0
    while box < count:
        start = links[box, 0]
        end = links[box, 1]
        longest = 0
        widths = 0.0
        widest = 0.0
        for axis in range(3):
            low = high = vectors[start, axis]
            for index in range(start, end):
                low = min(low, vectors[index, axis])
                high = max(high, vectors[index, axis])
            extents[box, axis] = (low + high) / 2
            extents[box, 4 + axis] = (high - low) / 2
            widths += (high - low) ** 2
            if high - low > widest:
                widest = high - low
                longest = axis
        extents[box, 3] = math.sqrt(widths) / 2
        if end - start > LEAF and widest > 1e-14:
            middle = start
            for index in range(start, end):
                if vectors[index, longest] < extents[box, longest]:
                    order[index], order[middle] = order[middle], order[index]
                    for axis in range(3):
                        vectors[index, axis], vectors[middle, axis] = vectors[middle, axis], vectors[index, axis]
                    middle += 1
            links[box, 2] = count
            links[count, 0] = start
            links[count, 1] = links[count + 1, 0] = middle
            links[count + 1, 1] = end
            count += 2
        box += 1
    return count


def in_space(locations: Floats) -> Floats:
    """Rows of x, y and z. The circle is the sphere's equator."""
    vectors = unit_vectors(locations)
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def boxes_of(vectors: Floats) -> Boxes:
    """The tree for rows of x, y and z."""
    order = np.arange(len(vectors))
    links = np.zeros((2 * len(vectors), 3), dtype=np.int64)
    extents = np.zeros((len(links), 7))
    count = _sort(vectors.copy(), order, links, extents)
    return Boxes(order, links[:count], extents[:count])
