"""The mass of each kernel in a polygon, from its boundary y(t).

For a kernel at x, let N = x . (y cross dy/dt). In the terms of `profiles`,

    mass = (1 if x is inside, else 0) - (the integral of `beyond` N) / (2 pi)
         = area / (4 pi) + (the integral of `excess` N) / (2 pi).

The first form keeps the digits of a faint mass. The second serves kernels whose centre is close to the boundary.

A kernel takes the first of a run's rules that serves it. If none does it goes on to the run's parts, and from a panel
to its halves.

If rounding moves the boundary or a node by up to d, a mass changes by about d times its *drift*, or less. That is the
integral along the boundary of the density, for the area gained or lost, and of `beyond` or `excess` over 2 pi, since
N changes by up to d |y cross dy/dt|.
"""

from __future__ import annotations

import copy
import math
from typing import NamedTuple

import numpy as np

from ...core.compiler import formula, loop, step, summation
from ...core.types import Floats, Mask
from ...geometry.regions.polygons.outlines import FlatOutline, Outline
from .profiles import FISHER, POISSON, beyond, excess, pole_ratio, pole_roughness, profile, roughness, squared_chord
from .runs import GAUSS_ORDER, Boundary
from .tiles import ellipse_cap
from .tree import Sum

_TOLERANCE = 2e-9  # the errors that it is held against are generous bounds
_NEGLIGIBLE = 0.01  # tolerances
_LEAST_SHARE = 1e-6  # of the tolerance, which is then as small as the rounding
_SURPRISE = 6  # the terms' size times the share is twice the mass for a small polygon, and is allowed thrice that
_DEEPEST = 200  # runs and halves that may wait


@summation
def _total(terms: Floats, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += terms[index]
    return total


@formula
def _terms(form: int, close: bool, kernel: _Kernel, nodes: Floats, start: int, count: int, terms: Floats) -> None:
    x, y, z, shape, _, _ = kernel
    for index in range(np.uint64(count)):
        node = np.uint64(start) + index
        dx = x - nodes[0, node]
        dy = y - nodes[1, node]
        dz = z - nodes[2, node]
        square = dx * dx + dy * dy + dz * dz
        flux = dx * nodes[3, node] + dy * nodes[4, node] + dz * nodes[5, node] + nodes[6, node]  # keeps its digits
        terms[index] = flux * (excess(form, square, shape) if close else beyond(form, square, shape))


@step
def _by_rule(form: int, close: bool, kernel: _Kernel, nodes: Floats, start: int, count: int, terms: Floats) -> float:
    if form == FISHER:
        _terms(FISHER, close, kernel, nodes, start, count, terms)
    elif close:
        _terms(POISSON, True, kernel, nodes, start, count, terms)
    else:
        _terms(POISSON, False, kernel, nodes, start, count, terms)
    return _total(terms, count)


@step
def _trace(charts: Floats, edge: int, share: float, weight: float, nodes: Floats, node: int) -> None:
    """Write a column like those of `Boundary.nodes`, for this share of the way along an edge."""
    lon = charts[edge, 9] + share * charts[edge, 11]
    lat = charts[edge, 10] + share * charts[edge, 12]
    cos_lon = math.cos(lon)
    sin_lon = math.sin(lon)
    cos_lat = math.cos(lat)
    sin_lat = math.sin(lat)
    east = weight * charts[edge, 11] * cos_lat
    north = weight * charts[edge, 12]
    for axis in range(3):
        first = charts[edge, axis]
        second = charts[edge, 3 + axis]
        pole = charts[edge, 6 + axis]
        outward = cos_lon * first + sin_lon * second
        eastward = cos_lon * second - sin_lon * first
        nodes[axis, node] = cos_lat * outward + sin_lat * pole
        nodes[3 + axis, node] = east * (cos_lat * pole - sin_lat * outward) - north * eastward


@formula
def _tail(form: int, chord: float, shape: float) -> float:
    """About the mass beyond a chord."""
    square = min(max(chord, 1e-30), 2.0) ** 2
    return beyond(form, square, shape) * square


class _Kernel(NamedTuple):
    """One kernel, and the error allowed in its mass as a share of that."""

    x: float
    y: float
    z: float
    shape: float
    h: float
    tolerance: float


class _Room(NamedTuple):
    """What the loops work in. A row of `waiting` is a run, and for a part of a panel its middle and its half-length."""

    terms: Floats
    traced: Floats
    waiting: Floats


class _Found(NamedTuple):
    """An integral, and the least chord that was seen. `size` is about the sum of its terms without their signs."""

    integral: float
    gap: float
    size: float
    drift: float


@formula
def _share(thickness: float, gap: float, h: float) -> float:
    """The terms cancel down to the polygon's thickness over its distance, so the tolerance is less by as much."""
    return min(max(thickness / max(gap, h), _LEAST_SHARE), 1.0)


@formula
def _chord(kernel: _Kernel, x: float, y: float, z: float) -> float:
    return math.sqrt((kernel.x - x) ** 2 + (kernel.y - y) ** 2 + (kernel.z - z) ** 2)


@step
def _integral(form: int, kernel: _Kernel, boundary: Boundary, thickness: float, gap: float, room: _Room) -> _Found:
    """Along the boundary, which comes at least as near as `gap`.

    If `gap` is under h / 2 it takes the second form. Otherwise it takes the first, and gives up once the gap is.
    """
    balls, links, rules, sizes, nodes, pieces, charts, gauss, _, _, _, _, _ = boundary
    terms, traced, waiting = room
    h = kernel.h
    close = gap < h / 2
    whole_tail = 4.0 if close else _tail(form, gap, kernel.shape)
    integral = size = drift = 0.0
    waiting[0, 0] = len(balls) - 1
    waiting[0, 2] = 0.0
    count = 1
    while count:
        count -= 1
        run = int(waiting[count, 0])
        middle = waiting[count, 1]
        half = waiting[count, 2]
        scale = 1.0
        if half:
            scale = half / pieces[run, 2]
            _trace(charts, int(pieces[run, 0]), middle, 0.0, traced, 0)
            chord = _chord(kernel, traced[0, 0], traced[1, 0], traced[2, 0])
        else:
            chord = _chord(kernel, balls[run, 0], balls[run, 1], balls[run, 2])
        if chord < gap and not links[run, 1]:
            gap = chord
            if not close:
                if gap < h / 2:
                    break
                whole_tail = _tail(form, gap, kernel.shape)
        distance = max(chord - scale * balls[run, 3], 0.0)

        # How large the kernel's own part and the pole's part of the integrand are there, in tolerances.
        allowed = kernel.tolerance * _share(thickness, gap, h)
        tail = _tail(form, distance, kernel.shape)
        own = min(tail / (whole_tail + 1e-300), 1.0) / allowed
        pole = 1 / allowed if close else own
        if pole <= _NEGLIGIBLE:
            continue
        to_pole = math.sqrt(distance * distance + h * h) if close else distance
        served = -1
        length = factor = cap = -1.0
        for rule in range(links[run, 2], links[run, 2] + links[run, 3]):
            if length < 0:  # a run's rules all span the same
                length = scale * sizes[rule, 0]
                cap = ellipse_cap(0.0, scale * sizes[rule, 1])
                factor = pole_ratio(to_pole, length, cap)
            if max(pole, 1.0) * pole_roughness(factor, rules[rule, 2]) > 1:
                continue
            # The power law's own singularity is no nearer than the pole.
            if form != FISHER or own * roughness(FISHER, distance, kernel.shape, length, rules[rule, 2], cap) <= 1:
                served = rule
                break

        if served >= 0:
            # `excess` is below 1 / max(s, h**2), and 2 pi times the density below about `beyond` (1 + kappa s).
            square = max(distance, h if close else h / 2) ** 2
            weight = scale * balls[run, 4] * (1.0 if close else tail) / (square * math.tau)
            lever = max(chord, h)
            height = min(chord / h, 1.0) if close else _tail(form, lever, kernel.shape)
            size += scale * balls[run, 4] * height / (lever * math.tau)
            drift += weight * (2 + kernel.shape * square if form == FISHER and not close else 2.0)

        if served >= 0 and not half:
            integral += _by_rule(form, close, kernel, nodes, rules[served, 0], rules[served, 1], terms)
        elif served >= 0 or count + 4 > _DEEPEST:
            for node in range(GAUSS_ORDER):
                share = middle + half * gauss[0, node]
                _trace(charts, int(pieces[run, 0]), share, half * gauss[1, node] / math.tau, traced, node)
            integral += _by_rule(form, close, kernel, traced, 0, GAUSS_ORDER, terms)
        elif links[run, 1]:
            for part in range(links[run, 0], links[run, 0] + links[run, 1]):
                waiting[count, 0] = part
                waiting[count, 2] = 0.0
                count += 1
        else:
            for side in range(2):
                waiting[count, 0] = run
                waiting[count, 2] = (half or pieces[run, 2]) / 2
                waiting[count, 1] = (middle if half else pieces[run, 1]) + (2 * side - 1) * waiting[count, 2]
                count += 1
    return _Found(integral, gap, size, drift)


@loop
def _masses(
    total: Sum,
    boundary: Boundary,
    bandwidths: Floats,
    weights: Floats,
    inside: Mask,
    outside: bool,
    room: _Room,
    results: Floats,
) -> None:
    sources = total.sources
    corners = boundary.corners
    first = corners[0]

    # A kernel that adds little to a small polygon may be as far off as the average one.
    average = 0.0
    area = boundary.rest if outside else boundary.area
    if boundary.span < 1 and area < math.pi:
        for row in range(len(sources)):
            farthest = min(math.sqrt(squared_chord(sources, row, first[0], first[1], first[2])) + boundary.span, 2.0)
            average += weights[row] * sources[row, 3] * profile(total.form, farthest * farthest, sources[row, 4])
        average /= _total(weights, len(weights)) + 1e-300

    for row in range(len(sources)):
        source = sources[row]
        square = squared_chord(sources, row, first[0], first[1], first[2])
        nearest = max(math.sqrt(square) - boundary.span, 0.0)
        most = source[3] * profile(total.form, nearest * nearest, source[4])
        tolerance = _TOLERANCE * min(max(average / (most + 1e-300), 1.0), 1e4)
        kernel = _Kernel(source[0], source[1], source[2], source[4], bandwidths[row], tolerance)
        for corner in range(1, len(corners)):
            square = min(
                square, squared_chord(sources, row, corners[corner, 0], corners[corner, 1], corners[corner, 2])
            )
        gap = math.sqrt(square)
        thickness = boundary.thickness
        while True:
            close = gap < kernel.h / 2
            found = _integral(total.form, kernel, boundary, thickness, gap, room)
            gap = found.gap
            if gap < kernel.h / 2 and not close:
                continue
            integral = -found.integral if outside else found.integral
            mass = area / (4 * math.pi) + integral if close else (inside[row] != outside) - integral
            share = _share(thickness, gap, kernel.h)
            scale = max(mass, average * area, 1e-300) * _TOLERANCE / tolerance
            if share == _LEAST_SHARE or not found.size * share > _SURPRISE * scale:
                break
            # It is thinner here than on the whole. The share falls by `_SURPRISE` or more, so this ends.
            thickness = scale / found.size * max(gap, kernel.h)
        results[row, 0] = min(max(mass, 0.0), 1.0)
        results[row, 1] = found.drift


def outline_masses(
    total: Sum, boundary: Boundary, bandwidths: Floats, weights: Floats, inside: Mask, outside: bool
) -> Floats:
    """Each kernel's mass in the polygon, or `outside` it, so that their sum with these weights keeps its digits.

    A row is a mass and its drift. `inside` says where their centres are.
    """
    room = _Room(np.empty(boundary.rules[:, 1].max()), np.zeros((7, GAUSS_ORDER)), np.zeros((_DEEPEST, 3)))
    results = np.empty((len(weights), 2))
    _masses(total, boundary, bandwidths, weights, inside, outside, room, results)
    return results


def centres_inside(outline: Outline, locations: Floats, vectors: Floats) -> Mask:
    """Which kernels lie in a polygon. Those on its boundary take the second form, so they may go either way."""
    if not isinstance(outline, FlatOutline):
        return outline.covers(vectors)
    import shapely

    west, south, east, north = outline.shape.bounds
    lat = 90 - np.degrees(locations[:, 0])
    rows = np.flatnonzero((lat >= south) & (lat <= north))
    lon = np.degrees(locations[rows, 1])
    lon -= 360 * (lon > 180)
    within = (lon >= west) & (lon <= east)
    shape = copy.copy(outline.shape)  # a prepared shape builds its index as it is used, so threads cannot share one
    shapely.prepare(shape)
    inside = np.zeros(len(lat), dtype=bool)
    inside[rows[within]] = shapely.intersects_xy(shape, lon[within], lat[rows[within]])
    return inside
