"""How far each place is from those round it. Importing this loads Numba.

Places are visited in their tree's order. A step moves the k-th distance by no more than its own length, so the last
place's answer bounds the search for the next.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.compiler import as_written, formula, loop, step
from ...core.threads import thread_map
from ...core.types import Floats, Integers
from .boxes import DEEPEST, Boxes, boxes_of, in_space
from .distinct import Distinct

_SCANNED = 32  # places in a box that is measured whole, and not opened. This and the next change only the speed
_WORK = 2**17  # neighbours found in one task
_SLACK = 1e-14  # on a chord: far more than the roundings of unit vectors add up to


@as_written
def _square(x: float, y: float, z: float) -> float:
    return x * x + y * y + z * z


@formula
def _to_box(extents: Floats, box: int, x: float, y: float, z: float) -> float:
    """The squared distance."""
    return _square(
        max(abs(extents[box, 0] - x) - extents[box, 4], 0.0),
        max(abs(extents[box, 1] - y) - extents[box, 5], 0.0),
        max(abs(extents[box, 2] - z) - extents[box, 6], 0.0),
    )


@step
def _move_below(values: Floats, start: int, end: int, bound: float, or_at: bool) -> int:
    """Bring those under the bound, or at it too, to the start, with no branch, and return where the rest begin."""
    middle = np.uint64(start)
    for index in range(np.uint64(start), np.uint64(end)):
        value = values[index]
        values[index] = values[middle]
        values[middle] = value
        middle += np.uint64((value < bound) | (or_at & (value == bound)))
    return np.int64(middle)  # type: ignore[return-value]


@step
def _select(values: Floats, end: int, rank: int) -> float:
    """The `rank`-th least of the first `end` values. The least `rank` are left in front."""
    start = 0
    while True:
        first = values[start]
        second = values[(start + end) // 2]
        pivot = max(min(first, second), min(max(first, second), values[end - 1]))
        middle = _move_below(values, start, end, pivot, False)
        if middle >= rank:
            end = middle
            continue
        if middle == start:  # the pivot is the least, so take its equals
            middle = _move_below(values, start, end, pivot, True)
            if middle >= rank:
                return float(pivot)
        start = middle


@step
def _gather(
    boxes: Boxes,
    before: Integers,
    places: Floats,
    target: Floats,
    reach: float,
    rank: int,
    found: Floats,
    waiting: Integers,
) -> int:
    """Put in `found` the squared chords of the `rank` nearest places, among others, and return how many there are."""
    _, links, extents = boxes
    x, y, z = target[0], target[1], target[2]
    most = reach * reach
    size = 0
    waiting[0] = 0
    count = 1
    while count:
        count -= 1
        box = waiting[count]
        start = before[links[box, 0]]
        end = before[links[box, 1]]
        part = links[box, 2]
        if end - start > _SCANNED and part:
            to_first = _to_box(extents, part, x, y, z)
            to_second = _to_box(extents, part + 1, x, y, z)
            waiting[count] = part + (to_first < to_second)
            count += max(to_first, to_second) <= reach * reach
            waiting[count] = part + (to_first >= to_second)  # the nearer is next
            count += min(to_first, to_second) <= reach * reach
            continue
        for index in range(np.uint64(start), np.uint64(end)):
            square = _square(places[index, 0] - x, places[index, 1] - y, places[index, 2] - z)
            found[np.uint64(size)] = square
            size += square < most
            if size == len(found):
                most = _select(found, size, rank)
                reach = math.sqrt(most) + _SLACK
                size = rank
    return size


@loop
def _nearest(
    boxes: Boxes,
    before: Integers,
    places: Floats,
    targets: Floats,
    ranks: Integers,
    found: Floats,
    waiting: Integers,
    squares: Floats,
) -> None:
    """`ranks` has a falling row for each target, whose first entry is the same for all."""
    reach = 2.0
    for row in range(len(targets)):
        here = targets[row]
        last = targets[max(row - 1, 0)]
        reach += math.sqrt(_square(here[0] - last[0], here[1] - last[1], here[2] - last[2])) + _SLACK
        size = _gather(boxes, before, places, here, reach, ranks[row, 0], found, waiting)
        for column in range(ranks.shape[1]):
            rank = ranks[row, column]
            if rank > size:
                squares[row, column] = np.inf
            else:
                squares[row, column] = _select(found, size, rank)
                size = rank
        reach = min(math.sqrt(squares[row, 0]), 2.0)


def neighbor_distances(
    vectors: Floats, masses: Floats, ranks: Sequence[int], wanted: Integers, boxes: Boxes | None = None
) -> Floats:
    """A row for each k in `ranks`: the angle from each `wanted` one of some distinct places to its k-th nearest other.

    Places of no mass are nobody's neighbours. Where there are too few, the angle is infinite. `boxes` is the
    places' tree, if it is at hand.
    """
    tree = boxes_of(vectors) if boxes is None else boxes
    kept, before = tree.having(masses)
    places = vectors[kept]
    turns = np.full(len(vectors), -1)
    turns[wanted] = np.arange(len(wanted))
    turns = turns[tree.order]
    turns = turns[turns >= 0]
    columns = np.argsort(ranks)[::-1]
    falling = np.asarray(ranks)[columns]
    deepest = int(falling[0]) + 1
    distances = np.empty((len(ranks), len(wanted)))

    def measure(rows: Integers) -> None:
        targets = wanted[rows]
        with_itself = np.column_stack([np.full(len(rows), deepest), falling + (masses[targets, None] > 0)])
        squares = np.empty(with_itself.shape)
        found = np.empty(8 * deepest + 64)
        _nearest(tree, before, places, vectors[targets], with_itself, found, np.empty(DEEPEST, np.int64), squares)
        chords = np.sqrt(squares[:, 1:].T)
        angles = 2 * np.arcsin(np.minimum(chords / 2, 1))
        distances[columns[:, None], rows] = np.where(np.isinf(chords), np.inf, angles)

    size = math.ceil(_WORK / deepest)
    thread_map("Finding neighbours", measure, [turns[start : start + size] for start in range(0, len(turns), size)])
    return distances


def row_spacings(distinct: Distinct, locations: Floats, rank: int) -> Floats:
    """For each row, at these unrounded `locations`, the angle to the nearest other place of this rank."""
    unrounded = np.empty_like(distinct.locations)
    unrounded[distinct.place_of] = locations
    distances = neighbor_distances(in_space(unrounded), distinct.masses, [rank], np.arange(len(unrounded)))
    return np.asarray(distances[0, distinct.place_of])
