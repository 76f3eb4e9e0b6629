"""How magnitudes are rounded: to one lattice, perhaps shifted or scaled by a conversion, or to several."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.types import Floats, Mask

_STEPS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.01)
_SCANNED = np.arange(40, 1001) / 2000  # steps of 0.02 to 0.5, so close that 20 of them drift by 0.005 at most
_EXACT = 1e-4  # above the error of a float32
_TWICE_ROUNDED = 0.0101  # two converted magnitudes, each then rounded to 0.01, are this far from whole steps apart
_EVIDENCE = math.log(len(_SCANNED) / 0.001)  # the log-likelihood that one of the steps gains by chance once in 1,000
_NEGLIGIBLE = 0.02  # such a share, rounded to 0.1, moves the mean edge by 0.001
_COMMONEST = 400  # values; a lattice of 0.02 has no more over eight units of magnitude


class Lattice(NamedTuple):
    """Magnitudes whole steps from `origin`, to within `tolerance`, and not below `least`. A `step` of 0 is any.

    It takes this `share` of the events that lie on it, and that no lattice before it took.
    """

    step: float
    origin: float
    tolerance: float = _EXACT
    share: float = 1.0
    least: float = -math.inf

    def holds(self, magnitudes: Floats) -> Mask:
        """Which lie on it."""
        offsets = magnitudes - self.origin
        return np.asarray(np.abs(offsets - self.step * np.round(offsets / self.step)) <= self.tolerance)

    def first(self, lowest: float) -> float:
        """Its first value from `lowest` up."""
        if not self.step:
            return lowest
        steps = math.ceil((max(lowest, self.least) - self.tolerance - self.origin) / self.step)
        return round(self.origin + steps * self.step, 6)

    def edge(self, lowest: float) -> float:
        """The true magnitude from which its events are listed as `lowest` or more."""
        return round(self.first(lowest) - self.step / 2, 10)

    def __str__(self) -> str:
        if not self.step:
            return "not rounded"
        offset = round(self.origin - self.step * math.floor((self.origin + _EXACT) / self.step), 4)
        return f"rounded to {self.step:.4g}" + (f" with an offset of {offset:g}" if offset else "")


class Rounding(NamedTuple):
    """The `lattices`, of which the last takes whatever is left, and the `main` one, which has the most events."""

    lattices: tuple[Lattice, ...]
    main: Lattice

    def shares(self, magnitudes: Floats) -> Floats:
        """A row for each lattice: the chance that each event was rounded to it."""
        left = np.ones(len(magnitudes))
        rows = []
        for lattice in self.lattices[:-1]:
            rows.append(left * lattice.share * lattice.holds(magnitudes))
            left = left - rows[-1]
        return np.array([*rows, left])

    def first(self, lowest: float) -> float:
        """The first magnitude that can be listed, from `lowest` up."""
        return min(lattice.first(lowest) for lattice in self.lattices)

    def reach(self, magnitudes: Floats, lowest: float) -> Mask:
        """Which are listed as `lowest` or more."""
        return magnitudes >= lowest - (self.main.tolerance if self.main.step else 1e-6)

    def __str__(self) -> str:
        return ", or ".join(dict.fromkeys(map(str, self.lattices)))


def _resolution(values: Floats, counts: Floats) -> Lattice:
    """The coarsest usual step that nearly all the magnitudes are apart by."""
    origin = round(float(values[counts.argmax()]), 5)
    for step in _STEPS:
        lattice = Lattice(step, origin)
        could_be_chance = len(values) < 4 and step > 0.1
        if not could_be_chance and np.average(lattice.holds(values), weights=counts) >= 1 - _NEGLIGIBLE:
            return lattice
    return Lattice(0.0, 0.0)


def _heap(values: Floats, counts: Floats, resolution: float) -> Lattice | None:
    """The lattice through the commonest value that holds the most events beyond chance, if that is clear."""
    from scipy.special import rel_entr

    order = np.argsort(-counts, kind="stable")[:_COMMONEST]
    offsets = values[order] - values[order[0]]
    if resolution:
        exact = resolution * np.arange(2, round(0.5 / resolution) + 1)
    else:
        exact = np.append(_SCANNED, [gap for gap in np.abs(offsets[:20]) if 0.02 <= gap <= 0.5])
    loose = _SCANNED[_SCANNED > 4 * _TWICE_ROUNDED] if resolution <= 0.01 else np.empty(0)
    steps = np.append(exact, loose)[:, None]
    if not len(steps):
        return None
    tolerances = np.append(np.full(len(exact), _EXACT), np.full(len(loose), _TWICE_ROUNDED))
    # The values that a tolerance spans, over those of a step.
    chance = (2 * tolerances + resolution) / steps[:, 0]
    # Above the commonest value the counts fall smoothly, so no point has more than its share of the cell round it.
    tested = np.clip((offsets - steps / 2) / max(resolution, _EXACT) + 0.5, 0, 1)  # a value on the border counts half
    is_on = np.abs(offsets - steps * np.round(offsets / steps)) <= tolerances[:, None]
    above = values > values[order[0]]
    totals = np.maximum(tested @ counts[order] + counts[above].sum() - counts[order][offsets > 0].sum(), 1e-9)
    held = np.minimum((tested * is_on) @ counts[order] / totals, 1)
    gains = np.where(held > chance, rel_entr(held, chance) + rel_entr(1 - held, 1 - chance), 0)
    best = int(gains.argmax())
    excess = (held[best] - chance[best]) / (1 - chance[best])
    if gains[best] * totals[best] < _EVIDENCE or excess < 5 * _NEGLIGIBLE:
        return None
    step = float(steps[best, 0])
    rows = order[is_on[best]]
    whole_steps = np.round(offsets[is_on[best]] / step)
    step, origin = np.polyfit(whole_steps, values[rows], 1, w=np.sqrt(counts[rows]))
    share = float(excess / held[best])
    return Lattice(round(float(step), 6), round(float(origin), 5), float(tolerances[best]), share, values[rows].min())


def rounding_of(magnitudes: Floats) -> Rounding:
    """Coarse lattices are peeled off one by one, and the rest keep to the magnitudes' resolution."""
    values, repeats = np.unique(magnitudes.round(6), return_counts=True)
    counts = repeats.astype(np.float64)
    finest = _resolution(values, counts)
    lattices = []
    sizes = []
    while counts.sum() > _NEGLIGIBLE * len(magnitudes):
        heap = _heap(values, counts, finest.step)
        taken = counts if heap is None else counts * heap.share * heap.holds(values)
        lattices.append(heap or finest)
        sizes.append(taken.sum())
        counts = counts - taken
    if len(lattices) == 1:
        lattices = [lattices[0]._replace(least=-math.inf)]
    return Rounding(tuple(lattices), lattices[int(np.argmax(sizes))])
