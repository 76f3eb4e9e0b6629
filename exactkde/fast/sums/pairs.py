"""A short table of distances that stands in for all the pairs of places, for trials of many bandwidths.

Seen from a target, a box of the places' tree that is small beside its distance is stood in for by one of its places,
picked at random, with its weight times their count.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.compiler import formula, loop
from ...core.types import Floats, Indices, Integers
from ...geometry.points.boxes import DEEPEST, LEAF, Boxes
from .profiles import CAUCHY, FISHER, POISSON, profile
from .tiles import dot

_PICKS = 8  # stand-ins for a box, which targets take in turn so that their errors differ


class Pairs(NamedTuple):
    """Each target's pairs run from its entry in `starts` to the next: squared chords, weights and sources."""

    starts: Integers
    squares: Floats
    shares: Floats
    sources: Indices


@formula
def _scrambled(number: int) -> int:
    """31 bits that look random, by two rounds of multiplying and folding."""
    for factor in (0x45D9F3B, 0x119DE1F3):
        number = (((number >> 16) ^ number) * factor) & 0x7FFFFFFF
    return (number >> 15) ^ number


@loop
def _pair_up(
    boxes: Boxes,
    before: Integers,
    kept: Integers,
    vectors: Floats,
    masses: Floats,
    targets: Floats,
    opening: float,
    pairs: Pairs,
    waiting: Integers,
) -> int:
    """Returns the count of pairs, of which only those that fit are written."""
    _, links, extents = boxes
    end = 0
    for target in range(len(targets)):
        x, y, z = targets[target, 0], targets[target, 1], targets[target, 2]
        waiting[0] = 0
        count = 1
        while count:
            count -= 1
            box = waiting[count]
            first = before[links[box, 0]]
            size = before[links[box, 1]] - first
            away = (extents[box, 0] - x) ** 2 + (extents[box, 1] - y) ** 2 + (extents[box, 2] - z) ** 2
            stands_for = 1
            if size > 1 and extents[box, 3] ** 2 < opening**2 * away:
                first += _scrambled(box * _PICKS + target % _PICKS) % size
                stands_for = size
                size = 1
            elif size > LEAF and links[box, 2]:
                waiting[count] = links[box, 2]
                waiting[count + 1] = links[box, 2] + 1
                count += 2
                continue
            for index in range(first, first + size):
                source = kept[index]
                square = (vectors[source, 0] - x) ** 2 + (vectors[source, 1] - y) ** 2 + (vectors[source, 2] - z) ** 2
                if square <= 1e-22:  # the target's own place
                    continue
                if end < len(pairs.squares):
                    pairs.squares[end] = square
                    pairs.shares[end] = masses[source] * stands_for
                    pairs.sources[end] = source
                end += 1
        pairs.starts[target + 1] = end
    return end


def pairs_with(boxes: Boxes, vectors: Floats, masses: Floats, targets: Floats, opening: float) -> Pairs:
    """Of each target with the places that have mass, but not its own.

    A box is stood in for if its radius is under `opening` times its distance, so 0 gives every pair.
    """
    kept, before = boxes.having(masses)
    room = len(targets) * min(len(kept), 512)
    while True:
        starts = np.zeros(len(targets) + 1, dtype=np.int64)
        pairs = Pairs(starts, np.empty(room), np.empty(room), np.empty(room, dtype=np.int32))
        count = _pair_up(
            boxes, before, kept, vectors, masses, targets, opening, pairs, np.empty(DEEPEST, dtype=np.int64)
        )
        if count <= room:
            return Pairs(starts, pairs.squares[:count], pairs.shares[:count], pairs.sources[:count])
        room = count


@formula
def _profiles(form: int, squares: Floats, start: int, count: int, shapes: Floats, values: Floats) -> None:
    for index in range(np.uint64(count)):
        values[index] *= profile(form, squares[np.uint64(start) + index], shapes[index])


@loop
def _pair_sums(form: int, pairs: Pairs, heights: Floats, shapes: Floats, room: Floats, results: Floats) -> None:
    starts, squares, shares, sources = pairs
    own_shapes = room[0]
    values = room[1]
    stride = int(len(heights) > 1)
    for target in range(len(results)):
        start = starts[target]
        count = starts[target + 1] - start
        for index in range(np.uint64(count)):
            source = np.uint64(sources[np.uint64(start) + index] * stride)
            values[index] = heights[source]
            own_shapes[index] = shapes[source]
        if form == POISSON:
            _profiles(POISSON, squares, start, count, own_shapes, values)
        elif form == CAUCHY:
            _profiles(CAUCHY, squares, start, count, own_shapes, values)
        else:
            _profiles(FISHER, squares, start, count, own_shapes, values)
        results[target] = dot(values, 0, shares, start, count)


def pair_sums(form: int, pairs: Pairs, heights: Floats, shapes: Floats) -> Floats:
    """The density at each target, for kernels with these heights and shapes: one for each source, or one for all."""
    results = np.empty(len(pairs.starts) - 1)
    _pair_sums(form, pairs, heights, shapes, np.empty((2, np.diff(pairs.starts).max(initial=0))), results)
    return results
