"""The closed forms of the kernels, compiled. Each takes a `form`, the squared chord s, and the kernel's `shape`.

On the sphere, M is the mass within the chord, and u = 1 - s / 2. `kernels/` derives the formulas.
"""

from __future__ import annotations

import math

import numpy as np

from ...core.compiler import formula, step
from ...core.types import Floats, Indices
from ...kernels.kernel import ClosedForm
from ...kernels.powerlaw import PowerLaw
from ...kernels.vmf import VonMisesFisher

_Source = tuple[float, float, float, float, float]

POISSON = 0
CAUCHY = 1
FISHER = 2
_FORMS = {(PowerLaw, 2): POISSON, (PowerLaw, 1): CAUCHY, (VonMisesFisher, 2): FISHER, (VonMisesFisher, 1): FISHER}

POLE_FACTOR = 8  # a function with a low pole on a Bernstein ellipse has coefficients of about this / ellipse**order
_LOG_SMALLEST = -708.0  # just above that of the smallest full float64
_LOG_TWO_HIGH = 0.6931471803691238  # 32 bits of it, so that its whole multiples are exact
_LOG_TWO_LOW = 1.9082149292705877e-10
_TAYLOR = tuple(1 / math.factorial(k) for k in range(12, -1, -1))  # leaves (log(2) / 2)**13 / 13! = 2e-16


def form_of(kernel: ClosedForm) -> int:
    """Which formulas are this kernel's."""
    return _FORMS[type(kernel), kernel.dimension]


def source_rows(locations: Floats, heights: Floats, shapes: Floats) -> Floats:
    """Kernels as the loops take them: rows of x, y, z, height and shape."""
    sources = np.empty((len(locations), 5))
    sources[:, :3] = vectors_of(locations).T
    sources[:, 3] = heights
    sources[:, 4] = shapes
    return sources


def vectors_of(locations: Floats) -> Floats:
    """Rows of x, of y and of z. The circle is the sphere's equator."""
    vectors = np.zeros((3, len(locations)))
    np.cos(locations[:, -1], out=vectors[0])
    np.sin(locations[:, -1], out=vectors[1])
    if locations.shape[1] == 2:
        vectors[:2] *= np.sin(locations[:, 0])
        np.cos(locations[:, 0], out=vectors[2])
    return vectors


@formula
def exp_negative(x: float) -> float:
    """exp(x) for x <= 0, or 0 where that underflows. The library's exponential is not vectorised."""
    bounded = x if x > _LOG_SMALLEST else _LOG_SMALLEST
    halvings = np.int32(bounded * (1 / _LOG_TWO_HIGH) - 0.5)  # the nearest whole number
    rest = bounded - halvings * _LOG_TWO_HIGH - halvings * _LOG_TWO_LOW
    series = 0.0
    for coefficient in _TAYLOR:
        series = series * rest + coefficient
    power_of_two = np.int64((np.int64(halvings) + 1023) << 52).view(np.float64)
    return series * power_of_two if x > _LOG_SMALLEST else 0.0


@formula
def _mean_decay(x: float) -> float:
    """(1 - exp(-x)) / x, for x >= 0."""
    if x > 38:  # exp(-38) is below rounding
        return 1 / x
    return -math.expm1(-x) / x if x > 0 else 1.0


@formula
def profile(form: int, s: float, shape: float) -> float:
    """The density over its height."""
    if form == POISSON:
        return 1 / ((s + shape) * math.sqrt(s + shape))
    if form == CAUCHY:
        return 1 / (s + shape)
    return exp_negative(-0.5 * shape * s)


@formula
def log_profile(form: int, s: float, shape: float) -> float:
    """Its logarithm, even where it underflows."""
    if form == FISHER:
        return -0.5 * shape * s
    return (-1.5 if form == POISSON else -1.0) * math.log(s + shape)


@formula
def decay(form: int, s: float, shape: float) -> float:
    """A further distance over which the density falls by no more than about e."""
    if form == FISHER:
        return 1 / (math.sqrt(shape) + shape * math.sqrt(s))
    return math.sqrt(s + shape) / 2


@formula
def pole_ratio(distance: float, half: float, cap: float) -> float:
    """One over the Bernstein ellipse, up to `cap`, through a pole at this distance beside a stretch."""
    ratio = half / (distance + math.sqrt(distance * distance + half * half) + 1e-300)
    return ratio if ratio * cap > 1 else 1 / cap


@formula
def pole_roughness(factor: float, order: int) -> float:
    """`roughness`, for a function with a low pole of this `pole_ratio`. `order` is below 32."""
    result = float(POLE_FACTOR)
    for bit in (1, 2, 4, 8, 16):
        result *= factor if order & bit else 1.0
        factor *= factor
    return result


@step
def _fisher_roughness(distance: float, kappa: float, half: float, order: int, cap: float) -> float:
    # The ellipse that reaches z is number 2 z / half. On it the kernel grows by exp(kappa (c z + z**2 / 2)).
    slope = kappa * min(distance, 1.0)
    half += 1e-100
    best = 2 * order / (slope + math.sqrt(slope * slope + 4 * kappa * order))
    z = min(best, cap * half / 2)
    exponent = slope * z + kappa * z * z / 2 - order * math.log(2 * z / half)
    return 2 * exp_negative(min(exponent, 0.0))


@formula
def roughness(form: int, distance: float, shape: float, half: float, order: int, cap: float) -> float:
    """About the Chebyshev coefficient of this `order`, along a stretch of length 2 `half` no nearer than `distance`.

    It is relative to the density at that distance. Only Bernstein ellipses up to `cap` may be used to bound it.
    """
    if form == FISHER:
        return _fisher_roughness(distance, shape, half, order, cap)
    return pole_roughness(pole_ratio(math.sqrt(distance * distance + shape), half, cap), order)


@formula
def beyond(form: int, s: float, shape: float) -> float:
    """(1 - M) / (1 - u**2), which has a pole at the centre."""
    if form == FISHER:
        far_side = _mean_decay(shape * max(2 - s / 2, 0.0)) / _mean_decay(2 * shape)
        return exp_negative(-0.5 * shape * s) * far_side / s
    a = math.sqrt(shape)
    antipode = math.sqrt(shape + 4)
    return a * (antipode + a) / ((math.sqrt(s + shape) * antipode + (s + shape)) * s)  # as 4 / (D - a) = D + a


@formula
def excess(form: int, s: float, shape: float) -> float:
    """(M - (1 - u) / 2) / (1 - u**2), which has no pole."""
    if form == FISHER:
        if s >= 2:  # each form cancels at the other end
            return 1 / s - beyond(FISHER, s, shape)
        return (_mean_decay(shape * s / 2) / _mean_decay(2 * shape) - 1) / (4 - s)
    a = math.sqrt(shape)
    distance = math.sqrt(s + shape)
    return (1 + a / (math.sqrt(shape + 4) + distance)) / (distance * (distance + a))


@formula
def squared_chord(sources: Floats, row: int, x: float, y: float, z: float) -> float:
    """From a source to a place."""
    dx = sources[row, 0] - x
    dy = sources[row, 1] - y
    dz = sources[row, 2] - z
    return dx * dx + dy * dy + dz * dz  # type: ignore[no-any-return]


BLOCK = 264  # places in a block. It is no power of two, so that the four parts fall in different sets of the cache
SUMS = 3 * BLOCK


def new_block() -> Floats:
    """Room for the x, the y and the z of some places, and from SUMS on for a sum at each."""
    return np.zeros(4 * BLOCK)


@formula
def place(nodes: Floats, node: int, x: float, y: float, z: float) -> None:
    """Enter a place in a block, with a sum of 0."""
    nodes[node] = x
    nodes[BLOCK + node] = y
    nodes[2 * BLOCK + node] = z
    nodes[SUMS + node] = 0.0


@formula
def _square_to(source: _Source, nodes: Floats, node: int) -> float:
    dx = nodes[node] - source[0]
    dy = nodes[BLOCK + node] - source[1]
    dz = nodes[2 * BLOCK + node] - source[2]
    return dx * dx + dy * dy + dz * dz  # type: ignore[no-any-return]


@formula
def _source(sources: Floats, row: int) -> _Source:
    return sources[row, 0], sources[row, 1], sources[row, 2], sources[row, 3], sources[row, 4]


@formula
def _cube(source: _Source, nodes: Floats, node: int) -> float:
    square = _square_to(source, nodes, node) + source[4]
    return square * math.sqrt(square)


@formula
def _spread(form: int, source: _Source, nodes: Floats, count: int) -> None:
    for node in range(count):
        nodes[SUMS + node] += source[3] * profile(form, _square_to(source, nodes, node), source[4])


@formula
def _spread_four(sources: Floats, rows: Indices, first: int, nodes: Floats, count: int) -> None:
    """Four power laws over one denominator, as a division costs more than all the rest but the roots."""
    a = _source(sources, rows[first])
    b = _source(sources, rows[first + 1])
    c = _source(sources, rows[first + 2])
    d = _source(sources, rows[first + 3])
    for node in range(count):
        cube_a = _cube(a, nodes, node)  # from 1e-27 to 1e53, so the products stay in range
        cube_b = _cube(b, nodes, node)
        cube_c = _cube(c, nodes, node)
        cube_d = _cube(d, nodes, node)
        first_two = (a[3] * cube_b + b[3] * cube_a) * (cube_c * cube_d)
        last_two = (c[3] * cube_d + d[3] * cube_c) * (cube_a * cube_b)
        nodes[SUMS + node] += (first_two + last_two) / ((cube_a * cube_b) * (cube_c * cube_d))


@step
def spread(form: int, sources: Floats, rows: Indices, start: int, end: int, nodes: Floats, count: int) -> None:
    """Add the densities of the sources in rows[start:end] to the sums at the first `count` places of a block.

    The form is settled outside the loop, which is then vectorised.
    """
    count = (count + 7) & ~7  # whole vectors; the spare places are never read
    if form == POISSON:
        while start + 4 <= end:
            _spread_four(sources, rows, start, nodes, count)
            start += 4
    for index in range(start, end):
        source = _source(sources, rows[index])
        if form == POISSON:
            _spread(POISSON, source, nodes, count)
        elif form == CAUCHY:
            _spread(CAUCHY, source, nodes, count)
        else:
            _spread(FISHER, source, nodes, count)
