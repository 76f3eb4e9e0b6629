"""A short table of distances that stands in for all the pairs of places, for trials of many bandwidths.

The places are sorted into a tree of boxes, each halved across its longest side. Seen from a target, a box that is small
beside its distance is stood in for by one of its places, picked at random, with its weight times their count.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.compiler import formula, loop
from ...core.types import Floats, Indices, Integers
from .profiles import CAUCHY, FISHER, POISSON, profile
from .tiles import dot

_LEAF = 2  # places
_DEEPEST = 256  # boxes that may wait: one for each halving of a side, down to a rounding
_PICKS = 8  # stand-ins for a box, which targets take in turn so that their errors differ


class Boxes(NamedTuple):
    """The places' `order`, and for each box its start and end in that and its first part, and a ball that holds it."""

    order: Integers
    links: Integers
    balls: Floats


class Pairs(NamedTuple):
    """Each target's pairs run from its entry in `starts` to the next: squared chords, weights and sources."""

    starts: Integers
    squares: Floats
    shares: Floats
    sources: Indices


@loop
def _sort(vectors: Floats, order: Integers, links: Integers, balls: Floats) -> int:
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
            balls[box, axis] = (low + high) / 2
            widths += (high - low) ** 2
            if high - low > widest:
                widest = high - low
                longest = axis
        balls[box, 3] = math.sqrt(widths) / 2
        if end - start > _LEAF and widest > 1e-14:
            middle = start
            for index in range(start, end):
                if vectors[index, longest] < balls[box, longest]:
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


def boxes_of(vectors: Floats) -> Boxes:
    """The tree for rows of x, y and z."""
    order = np.arange(len(vectors))
    links = np.zeros((2 * len(vectors), 3), dtype=np.int64)
    balls = np.zeros((len(links), 4))
    count = _sort(vectors.copy(), order, links, balls)
    return Boxes(order, links[:count], balls[:count])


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
    _, links, balls = boxes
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
            away = (balls[box, 0] - x) ** 2 + (balls[box, 1] - y) ** 2 + (balls[box, 2] - z) ** 2
            stands_for = 1
            if size > 1 and balls[box, 3] ** 2 < opening**2 * away:
                first += _scrambled(box * _PICKS + target % _PICKS) % size
                stands_for = size
                size = 1
            elif size > _LEAF and links[box, 2]:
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
    has_mass = masses[boxes.order] > 0
    before = np.append(0, np.cumsum(has_mass))
    kept = boxes.order[has_mass]
    room = len(targets) * min(len(kept), 512)
    while True:
        starts = np.zeros(len(targets) + 1, dtype=np.int64)
        pairs = Pairs(starts, np.empty(room), np.empty(room), np.empty(room, dtype=np.int32))
        count = _pair_up(
            boxes, before, kept, vectors, masses, targets, opening, pairs, np.empty(_DEEPEST, dtype=np.int64)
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
