"""The mass of kernels in a rectangle, by Gauss rules on parts that are halved until each kernel is smooth on them.

Every term is positive, so the error is relative, however faint the mass.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.compiler import formula, loop, step
from ...core.types import Floats, Indices
from ..waves import gauss_rule
from .profiles import SUMS, decay, new_block, profile, roughness, spread, squared_chord
from .tiles import Nodes, dot, ellipse_cap, half_across, place_nodes, splits
from .tree import Sum

_ORDER = 8  # of the Gauss rules
_DEEPEST = 400  # parts that may wait: three for each halving of either side, down to far below a rounding
_TOLERANCE = 1e-10

Tile = tuple[float, float, float, float]


@cache
def gauss_nodes(dimension: int, order: int = _ORDER) -> Nodes:
    """Rows of nodes and of weights in each direction. The circle has one colatitude, of weight 1."""
    rule = np.stack(gauss_rule(order))
    return Nodes(rule if dimension == 2 else np.array([[0.0], [1.0]]), rule)


class Room(NamedTuple):
    """What `add_masses` works in. `sources` and `allowed` are about those in question, and `masses` is its result.

    A part that waits is a row of `parts`. It is for the sources that have `reached` its entry in `depths`.
    """

    block: Floats
    weights: Floats
    parts: Floats
    depths: Indices
    sources: Indices
    reached: Indices
    allowed: Floats
    masses: Floats


def new_room(count: int) -> Room:
    """For so many sources."""
    return Room(
        new_block(),
        np.zeros(_ORDER * _ORDER),
        np.zeros((_DEEPEST, 4)),
        np.zeros(_DEEPEST, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count),
        np.zeros(count),
    )


@formula
def _wrapped(angle: float) -> float:
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@step
def _least_mass(total: Sum, row: int, tile: Tile) -> float:
    """About a source's mass in the part of a tile that is within one decay length of its nearest point."""
    theta, phi, half_theta, half_phi = tile
    x, y, z = total.sources[row, 0], total.sources[row, 1], total.sources[row, 2]
    shape = total.sources[row, 4]
    own_sine = math.hypot(x, y)
    gap = max(abs(_wrapped(phi - math.atan2(y, x))) - half_phi, 0.0)
    across = 4 * math.sin(gap / 2) ** 2
    foot = math.atan2(own_sine * (1 - across / 2), z)  # on the nearest meridian
    nearest = theta + min(max(_wrapped(foot - theta), -half_theta), half_theta)
    sine = abs(math.sin(nearest))
    square = 4 * math.sin((nearest - math.atan2(own_sine, z)) / 2) ** 2 + sine * own_sine * across
    length = decay(total.form, square, shape)
    down = min(length, 2 * half_theta)
    along = min(length, 2 * half_phi * max(sine, down / 2))
    area = along * down if total.dimension == 2 else along
    return total.sources[row, 3] * profile(total.form, square, shape) * area  # type: ignore[no-any-return]


@step
def _place_rule(room: Room, part: Tile, gauss: Nodes, dimension: int) -> int:
    theta, _, half_theta, half_phi = part
    columns = gauss.along.shape[1]
    for row in range(gauss.down.shape[1]):
        height = half_theta * math.sin(theta + half_theta * gauss.down[0, row]) if dimension == 2 else 1.0
        for column in range(columns):
            room.weights[row * columns + column] = height * half_phi * gauss.down[1, row] * gauss.along[1, column]
    return place_nodes(room.block, part, gauss.down, gauss.along)


@step
def add_masses(total: Sum, gauss: Nodes, tile: Tile, count: int, tolerance: float, slack: float, room: Room) -> None:
    """Find the masses in a tile of the room's first `count` sources.

    Each is within `tolerance` of itself, or within the density `slack` times the area.
    """
    form = total.form
    sources = total.sources
    for index in range(count):
        room.masses[index] = 0.0
        room.reached[index] = 0
        room.allowed[index] = -1.0  # not known yet
    for side in range(4):
        room.parts[0, side] = tile[side]
    room.depths[0] = 0
    waiting = 1
    whole = 0.0
    while waiting:
        waiting -= 1
        depth = room.depths[waiting]
        theta = room.parts[waiting, 0]
        phi = room.parts[waiting, 1]
        half_theta = room.parts[waiting, 2]
        half_phi = room.parts[waiting, 3]
        across = half_across(theta, half_theta, half_phi)
        area = 2 * across * (2 * half_theta if total.dimension == 2 else 1.0)  # at most
        whole = max(whole, area)
        radius = math.hypot(half_theta, across)
        half = max(half_theta, across)
        cap = ellipse_cap(half_theta, half_phi)
        x = math.sin(theta) * math.cos(phi)
        y = math.sin(theta) * math.sin(phi)
        z = math.cos(theta)
        size = 0
        goes_on = False
        for index in range(count):
            if room.reached[index] < depth:
                continue
            room.reached[index] = depth
            row = room.sources[index]
            near = max(math.sqrt(squared_chord(sources, row, x, y, z)) - radius, 0.0)
            most = sources[row, 3] * profile(form, near * near, sources[row, 4]) * area
            error = most * roughness(form, near, sources[row, 4], half, 2 * _ORDER, cap)
            if room.allowed[index] < 0:
                far = min(near + 2 * radius, 2.0)
                least = sources[row, 3] * profile(form, far * far, sources[row, 4]) * area / 2
                room.allowed[index] = max(tolerance * least, slack * whole)
                if error > room.allowed[index]:  # only then is the dearer bound worth finding
                    room.allowed[index] = max(room.allowed[index], tolerance * _least_mass(total, row, tile), 1e-310)
            if most <= room.allowed[index] / 8:
                continue
            if error > room.allowed[index] and waiting + 4 <= _DEEPEST:
                room.reached[index] = depth + 1
                goes_on = True
                continue
            size = size or _place_rule(room, (theta, phi, half_theta, half_phi), gauss, total.dimension)
            spread(form, sources, room.sources, index, index + 1, room.block, size)
            room.masses[index] += dot(room.block, SUMS, room.weights, 0, size)
            for node in range(size):
                room.block[SUMS + node] = 0.0
        if goes_on:
            down, along = splits(half_theta, half_phi, across)
            half_theta /= 1 + down
            half_phi /= 1 + along
            for lower in range(1 + down):
                for eastern in range(1 + along):
                    room.parts[waiting, 0] = theta + (2 * lower - down) * half_theta
                    room.parts[waiting, 1] = phi + (2 * eastern - along) * half_phi
                    room.parts[waiting, 2] = half_theta
                    room.parts[waiting, 3] = half_phi
                    room.depths[waiting] = depth + 1
                    waiting += 1


@loop
def _each_mass(total: Sum, gauss: Nodes, tile: Tile, masses: Floats, room: Room) -> None:
    for start in range(0, len(masses), len(room.sources)):
        count = min(len(room.sources), len(masses) - start)
        for index in range(count):
            room.sources[index] = start + index
        add_masses(total, gauss, tile, count, _TOLERANCE, 0.0, room)
        for index in range(count):
            masses[start + index] = room.masses[index]


def rectangle_masses(total: Sum, tile: Tile) -> Floats:
    """Each source's mass in a tile."""
    masses = np.empty(len(total.sources))
    # A few at a time: they share the nodes of large parts, but every part looks through all of them.
    _each_mass(total, gauss_nodes(total.dimension), tile, masses, new_room(32))
    return masses
