"""A fit's kernels as floats, and their integrals over patches, which are halved until a rule suits each source."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.types import Ball, Floats, Integers
from ..balls import working_precision
from ..vectors import Triple
from . import loops
from .patches import BITS, NODE, Patch, UnsettledError, place, rounded
from .profiles import FLOOR, U, Z

_LANES = 64  # neighbours in a block: enough to fill the vector units, and few enough to need much the same rule
_NO_NODES = np.zeros((0, NODE))


class Bounded(NamedTuple):
    """A value for each source, within `loops.MARGIN` times its error of the truth."""

    values: Floats
    errors: Floats


class Forms(NamedTuple):
    """Which of `profiles` serve a kernel."""

    density: int
    excess: int
    beyond: int


class Sources:
    """Each kernel's place, constants and share of the weight, in blocks of neighbours."""

    def __init__(self, rows: Floats, forms: Forms) -> None:
        """From rows as `rows_of` makes them."""
        from scipy.spatial import KDTree

        order = KDTree(rows[:, : Z + 1], leafsize=_LANES).indices
        padding = -len(rows) % _LANES
        rows = rows[np.pad(order, (0, padding), mode="edge")]
        rows[len(order) :, -1] = 0
        blocks = rows.reshape(-1, _LANES, rows.shape[1]).transpose(0, 2, 1)
        self._blocks = np.ascontiguousarray(blocks[:, :-1])
        self._weights = np.ascontiguousarray(blocks[:, -1])
        self._all = np.arange(len(blocks))
        self._nothing = np.zeros(self._weights.shape)
        self.forms = forms

    @staticmethod
    def rows_of(kernels: Iterable[tuple[Triple, Any, Ball]], total_weight: Ball) -> Floats:
        """For some of the kernels, at the working precision."""
        rows = [
            [*rounded(x, 1), *rounded(profile.constants()), profile.width, *rounded([weight / total_weight])]
            for x, profile, weight in kernels
        ]
        return np.array(rows).reshape(-1, 9)

    def _zeros(self) -> Bounded:
        return Bounded(np.zeros(self._weights.shape), np.zeros(self._weights.shape))

    def total(self, each: Bounded) -> tuple[float, float]:
        """The weighted mean, and a bound on its error."""
        value, error = loops.weighted_sum(self._weights, *each)
        return value, error + FLOOR

    def densities(self, y: Triple) -> Bounded:
        """Each kernel at one place."""
        centre, nodes = place(y)
        found = self._zeros()
        room = np.empty((loops.ROOM, _LANES))
        exact = np.zeros(3)  # a rung with no remainder
        loops.integrate(self.forms.density, False, self._blocks, self._all, centre, 0.0, exact, nodes, *found, room)
        return found

    def integrals(self, form: int, patches: Sequence[Patch], bits: int, allowed: Floats | float) -> Bounded:
        """Each patch is taken to about 2**-bits of its terms, or so that all together are within about `allowed`."""
        found = self._zeros()
        room = np.empty((loops.ROOM, _LANES))
        each_allowed = self._nothing + allowed / (16 * max(len(patches), 1))
        # A patch costs about what balls take for one source and one edge, so beyond this they would be no slower.
        visits = 1000 + 100 * len(patches) + 10 * self._weights.size
        waiting = [(patch, self._all) for patch in patches]
        while waiting:
            visits -= 1
            if visits < 0:
                raise UnsettledError
            patch, blocks = waiting.pop()
            levels = np.empty_like(blocks)
            relative = math.ldexp(patch.rungs[0, loops.FACTOR], -bits)
            arguments = (form, patch.flux, self._blocks, blocks, patch.centre, patch.rungs, relative, each_allowed)
            loops.grade(*arguments, found.errors, room, levels)
            left = self._apply(form, patch, blocks, levels, found, room)
            if len(left):
                waiting += [(half, left) for half in patch.halves()]
        return found

    def _apply(
        self, form: int, patch: Patch, blocks: Integers, levels: Integers, found: Bounded, room: Floats
    ) -> Integers:
        """Integrate each block by its rule or a finer one, and return those that are left for the halves."""
        counts = np.bincount(levels, minlength=len(patch.rungs) + 1).tolist()
        blocks = blocks[np.argsort(levels, kind="stable")]
        radius = float(patch.rungs[0, loops.REACH])
        start = 0
        end = 0
        for level, rung in enumerate(patch.rungs):
            end += counts[level]
            can_wait = level and end < len(blocks) and end - start < patch.few_blocks
            if not counts[level] or can_wait:
                continue
            nodes = patch.nodes(level - 1) if level else _NO_NODES
            chosen = blocks[start:end]
            loops.integrate(form, patch.flux, self._blocks, chosen, patch.centre, radius, rung, nodes, *found, room)
            start = end
        return blocks[start:]

    def masses(
        self, strokes: Sequence[Patch], share: Ball, terms: tuple[int, int], bits: int, allowed: float
    ) -> Bounded:
        """constant + sign * (each kernel's mass within a boundary), for a shape with this share of the sphere.

        That mass is a whole number less the integral of `beyond`, and also the share plus the integral of `excess`.
        So a rough value of the second settles the whole number. A source beside the boundary takes a fine one instead.
        """
        constant, sign = terms
        with working_precision(BITS):
            (uniform,) = rounded([share], 1)
        crossing = _per_turn(self.integrals(self.forms.beyond, strokes, bits, allowed))
        is_clear = crossing.errors < 1 / 16
        excess = _per_turn(self.integrals(self.forms.excess, strokes, bits, np.where(is_clear, 1 / 64, allowed)))
        with np.errstate(invalid="ignore"):
            near = Bounded(
                uniform + excess.values, excess.errors + 3 * U * (abs(uniform) + 2**-11 + abs(excess.values))
            )
            inside = np.rint(near.values + crossing.values)
            is_far = is_clear & (near.errors < 1 / 4)  # the sum is then within 1/2 of the whole number
            far = (constant + sign * inside) - sign * crossing.values
            values = np.where(is_far, far, constant + sign * near.values)
            return Bounded(values, np.where(is_far, crossing.errors, near.errors) + U * abs(values))


def _per_turn(integrals: Bounded) -> Bounded:
    """Over 2 pi, which is two more roundings."""
    values = integrals.values / math.tau
    return Bounded(values, integrals.errors / math.tau + 2 * U * abs(values))
