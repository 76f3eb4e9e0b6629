"""Bursts: rows that follow one another at nearly one place, as aftershocks and a camera's frames of one visit do."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.types import Floats
from ..geometry.points.observations import Observations
from ..geometry.spaces.locations import is_sorted, unit_vectors

# radians from one row to the next, and over a whole burst: 2 and 23 minutes of a day
_CLOSE = 0.01
_LONGEST = 0.1
# on a clock: half a minute, half an hour and two hours
_FRAME = 0.002
_VISIT = 0.13
_LONGEST_VISIT = 0.5
_FEW = 50  # among fewer times of day, chance hardly puts two within a frame


def comes_in_bursts(locations: Floats, reach: float) -> bool:
    """Whether a point is within `reach` of the next far more often than of one that comes much later."""
    if len(locations) < 10 or is_sorted(locations):
        return False
    vectors = unit_vectors(locations)
    lags = 1, max(len(vectors) // 20, min(len(vectors) // 2, 50))
    next_one, later = (np.mean(np.linalg.norm(vectors[lag:] - vectors[:-lag], axis=1) < reach) for lag in lags)
    return bool(next_one > max(4 * later, 0.1))


def with_bursts_tied(data: Observations) -> Observations:
    """On the circle, with each burst moved to its first row's place, so that a search leaves it out as a whole."""
    if data.dimension != 1 or len(data) < 2:
        return data
    locations = data.locations()
    on_a_clock = data.space.scale.is_clock
    in_bursts = comes_in_bursts(locations, _CLOSE)
    if not (in_bursts or (on_a_clock and len(data) < _FEW)):
        return data
    steps = np.append(np.inf, np.linalg.norm(np.diff(unit_vectors(locations), axis=0), axis=1))
    are_frames = on_a_clock and np.mean((steps[1:] > 0) & (steps[1:] < _FRAME)) > 0.3
    if not (in_bursts or are_frames):
        return data
    close, longest = (_VISIT, _LONGEST_VISIT) if are_frames else (_CLOSE, _LONGEST)
    firsts = np.flatnonzero(steps >= close)
    burst = np.cumsum(steps >= close) - 1
    is_short = np.bincount(burst, np.where(steps < close, steps, 0)) < longest  # a dense record is no burst
    rows = np.where(is_short[burst], firsts[burst], np.arange(len(data)))
    return replace(data, angles=(data.angles[0][rows],))
