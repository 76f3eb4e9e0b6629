"""The Gutenberg-Richter law of a catalogue's magnitudes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError, warn
from ..core.types import Floats

_STEPS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.01)
_FEWEST = 10


class Threshold(NamedTuple):
    """The `lowest` magnitude that counts, on a lattice of this `step`, or 0 if they are not rounded."""

    lowest: float
    step: float

    @property
    def edge(self) -> float:
        """The true magnitude from which events are listed."""
        return round(self.lowest - self.step / 2, 10)


def threshold_of(magnitudes: Floats, minimum: float | None) -> Threshold:
    """From `minimum`, or from the smallest event. The step is the coarsest that most magnitudes keep to."""
    varied = len(np.unique(magnitudes)) >= 4
    fits = (step for step in _STEPS if np.mean(np.abs(magnitudes / step - np.round(magnitudes / step)) < 1e-3) >= 0.8)
    step = next((step for step in fits if varied or step <= 0.1), 0.0)
    if not step:
        return Threshold(math.floor(100 * magnitudes.min() + 1e-6) / 100 if minimum is None else minimum, 0.0)
    steps = round(magnitudes.min() / step) if minimum is None else math.ceil(minimum / step - 1e-3)
    return Threshold(round(steps * step, 10), step)


def _likeliest(magnitudes: Floats, threshold: Threshold) -> float:
    """Rounded magnitudes are geometric, not exponential (Tinti and Mulargia, 1987)."""
    excess = float(magnitudes.mean()) - threshold.lowest
    if excess < 1e-6:
        return math.inf
    beta = math.log1p(threshold.step / excess) / threshold.step if threshold.step else 1 / excess
    return beta / math.log(10)


def b_value_of(magnitudes: Floats, threshold: Threshold) -> float:
    """By maximum likelihood. Its standard error is about b / sqrt(n)."""
    b = _likeliest(magnitudes, threshold) if len(magnitudes) >= _FEWEST else math.inf
    if math.isinf(b):
        raise InputError(
            f"{len(magnitudes)} event(s) are too few or too alike to give a b-value: give b_value= (--b-value)"
        )
    if abs(math.log(b)) > math.log(2) + 2 / math.sqrt(len(magnitudes)):
        warn(
            f"the b-value is {b:.2f}, far from the usual 1, as when a catalogue mixes local and distant events: keep "
            "one network's area with where= (--where), raise min_magnitude= (--min-magnitude), or give b_value="
        )
    return b


def _shortfall(magnitudes: Floats, threshold: Threshold) -> float:
    """The share that is missing of the lowest magnitudes, going by the law of those above. 0 unless that is clear."""
    width = max(round(0.2 / threshold.step), 1) * threshold.step if threshold.step else 0.2
    above = Threshold(threshold.lowest + width, threshold.step)
    upper = magnitudes[magnitudes >= above.edge]
    lower = np.count_nonzero(magnitudes >= threshold.edge) - len(upper)
    if len(upper) < 3 * _FEWEST:
        return 0.0
    b = _likeliest(upper, above)
    if math.isinf(b):
        return 0.0
    expected = len(upper) * math.expm1(min(b * width * math.log(10), 50))
    error = math.sqrt(1 / expected + 2.5 / len(upper))  # of their ratio, with that of the count above and of its b
    return 1 - lower / expected if lower < expected * min(0.85, math.exp(-3 * error)) else 0.0


def warn_if_incomplete(magnitudes: Floats, threshold: Threshold) -> None:
    """Say if small events seem to be missing, and from which magnitude up they are not."""
    missing = _shortfall(magnitudes, threshold)
    if not missing:
        return
    higher = (
        Threshold(round(threshold.lowest + k * max(threshold.step, 0.1), 10), threshold.step) for k in range(1, 200)
    )
    complete = next(each for each in higher if not _shortfall(magnitudes, each))
    warn(
        f"the catalogue looks incomplete at its lowest magnitudes, with {missing:.0%} fewer events than the law of the "
        f"larger ones gives, so the b-value and the rate are too low: try min_magnitude={complete.lowest:g} "
        "(--min-magnitude)"
    )
