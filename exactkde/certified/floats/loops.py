"""Gauss's rule on one patch for blocks of sources, with a bound on all that it can be off by.

A node is a place y, a vector n, a weight w and the size |n| + |w|. Its term is F(|x - y|**2) ((x - y) . n + w), where
n is 0 unless the patch is a `flux`, and then w is. As floats, x is within 1.01 u of the truth and y within 3.01 u; n
and w are within 3.01 u of their size. No sum is reordered.

A rung is three numbers, each rounded up: the `reach` and `off_squared` of an ellipse, as in `sums.quadrature`, and
the factor that turns the integrand's bound there into the rule's remainder.
"""

from __future__ import annotations

import math

from ...core.compiler import formula, loop, step
from ...core.types import Floats, Integers
from .profiles import POWER_BEYOND, SHAPE, VMF_BEYOND, WIDTH, U, X, Y, Z, evaluate, rounding

# The rows of the room to work in.
_DISTANCE, _SQUARES, _VALUES, _OTHERS, _LEVERS, _SUMS, _SIZES, _REMAINDERS = range(8)
ROOM = 8
REACH, OFF_SQUARED, FACTOR = range(3)
_SLACK = 16 * U  # a distance d is off by 4.1 u + 3.6 u d, and taking a reach from it rounds by 2 u
_DOWN = 1 - 1e-9  # far more than the roundings of a square
# Errors are summed to first order, and in floats. This covers both while each is relatively below `_SMALL`.
MARGIN = 1.001
_SMALL = 1e-4


@step
def _measure(block: Floats, centre: Floats, room: Floats) -> None:
    for j in range(block.shape[1]):
        a = block[X, j] - centre[0]
        b = block[Y, j] - centre[1]
        c = block[Z, j] - centre[2]
        room[_DISTANCE, j] = math.sqrt(a * a + b * b + c * c)


@formula
def _least_square(distance: float, reach: float) -> float:
    """No squared chord to a place within `reach` of the centre is below this."""
    gap = max(distance - reach - _SLACK, 0.0)
    return gap * gap * _DOWN


@step
def _bound_remainders(form: int, block: Floats, rung: Floats, flux: bool, room: Floats) -> None:
    """As `sums.quadrature.integrand_bound`."""
    for j in range(block.shape[1]):
        room[_SQUARES, j] = _least_square(room[_DISTANCE, j], rung[REACH]) - rung[OFF_SQUARED]
    evaluate(form, block, room[_SQUARES], room[_VALUES])
    for j in range(block.shape[1]):
        lever = room[_DISTANCE, j] + rung[REACH] + _SLACK if flux else 1.0
        room[_REMAINDERS, j] = rung[FACTOR] * room[_VALUES, j] * lever


@loop
def grade(
    form: int,
    flux: bool,
    sources: Floats,
    blocks: Integers,
    centre: Floats,
    rungs: Floats,
    relative: float,
    allowed: Floats,
    errors: Floats,
    room: Floats,
    levels: Integers,
) -> None:
    """Choose each block's first rung that is accurate enough for all its sources, or else one past the last.

    That is a remainder within `allowed`, or `relative` times the integrand at the centre. This only chooses. A source
    within its own width of a patch is given up, if the form is infinite at 0.
    """
    singular = form in (POWER_BEYOND, VMF_BEYOND)
    for k in range(len(blocks)):
        index = blocks[k]
        block = sources[index]
        _measure(block, centre, room)
        for j in range(block.shape[1]):
            room[_SQUARES, j] = room[_DISTANCE, j] * room[_DISTANCE, j]
        evaluate(form, block, room[_SQUARES], room[_OTHERS])
        for j in range(block.shape[1]):
            if singular and room[_DISTANCE, j] < block[WIDTH, j]:
                errors[index, j] = math.inf
            lever = room[_DISTANCE, j] + rungs[0, REACH] if flux else 1.0
            enough = max(allowed[index, j], relative * lever * room[_OTHERS, j])
            room[_OTHERS, j] = enough if errors[index, j] < math.inf else -1.0
        level = 0
        while level < len(rungs):
            _bound_remainders(form, block, rungs[level], flux, room)
            failures = 0
            for j in range(block.shape[1]):
                failures += (room[_OTHERS, j] >= 0) & (not room[_REMAINDERS, j] <= room[_OTHERS, j])
            if not failures:
                break
            level += 1
        levels[k] = level


@step
def _sum_nodes(form: int, block: Floats, nodes: Floats, room: Floats) -> None:
    """The terms' sum, and that of F times the nodes' sizes."""
    for j in range(block.shape[1]):
        room[_SUMS, j] = 0.0
        room[_SIZES, j] = 0.0
    for i in range(len(nodes)):
        y0, y1, y2, n0, n1, n2, weight, size = nodes[i]
        for j in range(block.shape[1]):
            a = block[X, j] - y0
            b = block[Y, j] - y1
            c = block[Z, j] - y2
            room[_SQUARES, j] = a * a + b * b + c * c
            room[_LEVERS, j] = a * n0 + b * n1 + c * n2 + weight
        evaluate(form, block, room[_SQUARES], room[_VALUES])
        for j in range(block.shape[1]):
            room[_SUMS, j] += room[_VALUES, j] * room[_LEVERS, j]
            room[_SIZES, j] += room[_VALUES, j] * size


@step
def _bound_roundings(form: int, block: Floats, radius: float, count: int, flux: bool, room: Floats) -> None:
    """Replace the sizes by the rounding error of the sums.

    With chords up to c, x - y is off by e = 4.1 u + 1.01 u c, and its square by 2 c e + e**2 + 3.01 u c**2. F is
    log-convex, so a shift of that size changes it by the largest ratio at the least chord. (x - y) . n is off by
    (4.1 + 7.1 c) u |n|, and summing adds one rounding for each node.
    """
    for j in range(block.shape[1]):
        room[_SQUARES, j] = _least_square(room[_DISTANCE, j], radius)
    evaluate(form, block, room[_SQUARES], room[_VALUES])
    for j in range(block.shape[1]):
        chord = room[_DISTANCE, j] + radius + _SLACK
        room[_SQUARES, j] -= U * chord * (9 + 7 * chord) + 64 * U * U
    evaluate(form, block, room[_SQUARES], room[_OTHERS])
    for j in range(block.shape[1]):
        chord = room[_DISTANCE, j] + radius + _SLACK
        own = rounding(form, block[SHAPE, j], chord * chord)
        shifted = abs(room[_OTHERS, j] / room[_VALUES, j] - 1) + 2 * own + 2 * U
        relative = shifted + own + (count + 9) * U
        size = chord * relative + 5 * U if flux else relative
        room[_SIZES, j] = room[_SIZES, j] * size if relative < _SMALL else math.inf


@loop
def integrate(
    form: int,
    flux: bool,
    sources: Floats,
    blocks: Integers,
    centre: Floats,
    radius: float,
    rung: Floats,
    nodes: Floats,
    values: Floats,
    errors: Floats,
    room: Floats,
) -> None:
    """Add to each source's value and error, for a patch that lies within `radius` of its centre."""
    for k in range(len(blocks)):
        index = blocks[k]
        block = sources[index]
        _measure(block, centre, room)
        _bound_remainders(form, block, rung, flux, room)
        _sum_nodes(form, block, nodes, room)
        if len(nodes):
            _bound_roundings(form, block, radius, len(nodes), flux, room)
        for j in range(block.shape[1]):
            values[index, j] += room[_SUMS, j]
            errors[index, j] += room[_REMAINDERS, j] + room[_SIZES, j] + U * abs(values[index, j])


@loop
def weighted_sum(weights: Floats, values: Floats, errors: Floats) -> tuple[float, float]:
    """And its error. A term is rounded in its weight, in its product, and at most once for each lane and block."""
    roundings = (values.shape[0] + values.shape[1] + 3) * U
    total = 0.0
    error = 0.0
    for index in range(values.shape[0]):
        part = 0.0
        for j in range(values.shape[1]):
            part += weights[index, j] * values[index, j]
            error += weights[index, j] * (errors[index, j] + roundings * abs(values[index, j]))
        total += part
    return total, MARGIN * error


@loop
def tensor(rows: Floats, columns: Floats, nodes: Floats) -> None:
    """A tile's nodes, from the sine, cosine and weight of each colatitude and longitude. Their n stay 0."""
    for i in range(len(rows)):
        for j in range(len(columns)):
            node = nodes[i * len(columns) + j]
            node[0] = rows[i, 0] * columns[j, 1]
            node[1] = rows[i, 0] * columns[j, 0]
            node[2] = rows[i, 1]
            node[6] = rows[i, 2] * columns[j, 2]
            node[7] = node[6]
