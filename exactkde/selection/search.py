"""The record of a search for a bandwidth, and the steps that all searches share."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.types import Floats

Score = Callable[[float], float]

TIE = 1e-4  # log-densities this close are equal: telling them apart would take 1e8 points
_CLOSE_ENOUGH = 0.01  # in log h. A score is flat at its least, so this costs about its square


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


def _typed(h: float) -> float:
    """To three digits, so that a chosen h can be typed again, and does not hang on the order of a sum."""
    return float(f"{h:.3g}")


def ladder(narrowest: float, per_octave: int) -> list[float]:
    """Bandwidths from pi down. Only the last, which is `narrowest` rounded up, depends on the data."""
    narrowest = min(narrowest, math.pi / 2)
    digit = 10.0 ** (math.floor(math.log10(narrowest)) - 2)
    last = _typed(math.ceil(narrowest / digit) * digit)
    rungs = (_typed(math.pi / 2 ** (step / per_octave)) for step in range(int(per_octave * math.log2(4 / last)) + 1))
    return [*(h for h in rungs if h > last), last]


def walked(score: Score, rungs: list[float], start: float | None = None, patience: int = 2) -> dict[float, float]:
    """Log-density scores of the rungs round a minimum, going down until `patience` in a row are no better.

    Without a `start`, it takes in all from pi to pi / 16, as evenly spread clusters look uniform until there.
    """
    first = min(sum(h > (start or math.pi / 16) for h in rungs), len(rungs) - 1)
    top = first if start else 0
    scores = [score(h) for h in rungs[top : first + 1]]
    while top > 0 and scores[0] < min(scores) + TIE:
        top -= 1
        scores.insert(0, score(rungs[top]))
    while top + len(scores) < len(rungs) and min(scores[-patience:]) < min(scores[:-patience], default=np.inf) - TIE:
        scores.append(score(rungs[top + len(scores)]))
    return dict(zip(rungs[top:], scores, strict=False))


def polished(criterion: str, score: Score, tried: dict[float, float]) -> BandwidthSelection:
    """Narrow an interior minimum by trying the vertices of parabolas in log h."""
    narrowest, second = sorted(tried)[:2]
    if min(tried, key=tried.__getitem__) == narrowest:  # the minimum may yet lie inside the bound
        inside = _typed(narrowest**0.75 * second**0.25)
        tried[inside] = score(inside)
    while True:
        rungs = sorted(tried)
        best = min(range(len(rungs)), key=lambda rung: tried[rungs[rung]])
        if best in (0, len(rungs) - 1):
            break
        three = rungs[best - 1 : best + 2]
        rises = [tried[h] - tried[three[1]] for h in three]
        bend, slope, _ = np.polyfit(np.log(three) - math.log(three[1]), rises, 2)
        shift = -slope / (2 * bend) if bend > 0 else 0
        vertex = _typed(three[1] * math.exp(shift))
        if abs(shift) < _CLOSE_ENOUGH or vertex in tried:
            break
        tried[vertex] = score(vertex)
    bandwidths, scores = np.array(sorted(tried.items())).T
    return BandwidthSelection(criterion, bandwidths, scores)
