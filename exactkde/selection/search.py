"""The record of a search for a bandwidth, and the steps that all searches share."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.types import Floats

_WIDEST = math.pi


@dataclass(frozen=True, eq=False, repr=False)
class BandwidthSelection:
    """A search's `scores` (lower is better) at increasing `bandwidths` in radians. `plot` draws it.

    Least-squares scores estimate the integrated squared error less a constant; likelihood scores are
    the mean negative log-density of the held-out points. If the points were found to be rounded, `step` is to
    what, in radians.
    """

    criterion: str
    bandwidths: Floats
    scores: Floats
    step: float = 0.0

    @property
    def bandwidth(self) -> float:
        """The best h."""
        return float(self.bandwidths[self.scores.argmin()])

    @property
    def on_bound(self) -> bool:
        """Whether the best h is the first or last tried."""
        return int(self.scores.argmin()) in (0, len(self.scores) - 1)

    def __repr__(self) -> str:
        return f"BandwidthSelection({self.criterion!r}, bandwidth={self.bandwidth:.5g}, {len(self.scores)} tried)"


def rounded(selection: BandwidthSelection) -> BandwidthSelection:
    """With the best h to three digits, so that it can be typed again. Its score hardly depends on the fourth."""
    h = float(f"{selection.bandwidth:.3g}")
    best = selection.scores.argmin()
    kept = (np.abs(selection.bandwidths / h - 1) > 0.006) | (np.arange(len(selection.scores)) == best)
    bandwidths = np.where(selection.bandwidths == selection.bandwidth, h, selection.bandwidths)
    return replace(selection, bandwidths=bandwidths[kept], scores=selection.scores[kept])


def at_least(selection: BandwidthSelection, floor: float) -> BandwidthSelection:
    """Without the bandwidths below `floor`, which takes the place of the best if that is among them."""
    if selection.bandwidth >= floor:
        return selection
    kept = selection.bandwidths > floor
    scores = np.append(selection.scores.min(), selection.scores[kept])
    return replace(selection, bandwidths=np.append(floor, selection.bandwidths[kept]), scores=scores)


def ladder(narrowest: float, ratio: float) -> list[float]:
    """Bandwidths from the widest down."""
    steps = max(math.ceil(math.log(_WIDEST / narrowest) / math.log(ratio)), 1)
    return list(np.geomspace(_WIDEST, min(narrowest, _WIDEST / ratio), steps + 1).tolist())


def polished(criterion: str, score: Callable[[float], float], tried: dict[float, float]) -> BandwidthSelection:
    """Narrow an interior minimum to about 1% by trying the vertices of parabolas in log h."""
    narrowest, second = sorted(tried)[:2]
    if min(tried, key=tried.__getitem__) == narrowest:  # the minimum may yet lie inside the bound
        tried[narrowest**0.75 * second**0.25] = score(narrowest**0.75 * second**0.25)
    for _ in range(4):
        rungs = sorted(tried)
        best = min(range(len(rungs)), key=lambda rung: tried[rungs[rung]])
        if best in (0, len(rungs) - 1):
            break
        three = rungs[best - 1 : best + 2]
        bend, slope, _ = np.polyfit(np.log(three) - math.log(three[1]), [tried[h] for h in three], 2)
        shift = -slope / (2 * bend) if bend > 0 else 0
        if abs(shift) < 0.01:
            break
        tried[three[1] * math.exp(shift)] = score(three[1] * math.exp(shift))
    bandwidths, scores = np.array(sorted(tried.items())).T
    return BandwidthSelection(criterion, bandwidths, scores)
