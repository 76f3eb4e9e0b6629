"""Bursts: rows that follow one another at nearly one place, as aftershocks and a camera's frames of one visit do.

The steps from each row to the next are compared with those between rows far apart, so the data set a burst's size.
Only a clock's record that is too short for that goes by minutes and seconds.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats, Mask
from ..geometry.spaces.locations import unit_vectors
from .chance import beyond_luck, some_rows

_ODDS = 4.0  # a step is within a burst if steps of its length are this many times as common as by chance
# A burst that is split passes for two units at one place, which misleads far more than two that are merged. Not a whole
# number, so that no step of a lattice lies on the border.
_MARGIN = 2.5
_ROWS = 2**12  # that are looked at, which gives a share to within 1%
_LAGS = 8  # for each, so that chance is known better than what is seen
_EVEN = 0.4  # among uniform points, a distance is under x times the mean with a chance of 0.41 x, or 0.44 x**2
_FRAME = math.tau * 5 / 86400  # most steps of a camera's record are under 5 s
_MANY_FRAMES = 0.25  # of all steps
_ACTIVE = math.tau / 4  # 6 hours. Of n times within them, even sorted, chance makes n _FRAME / _ACTIVE of steps frames
_VISIT = math.tau * 300 / 86400  # and brings 3% of visits within 5 minutes of the time of the last


def _chords(first: Floats, second: Floats, ends: int) -> Floats:
    """Between unit vectors, or between the nearer ends of axes."""
    squares = np.sum((first - second) ** 2, axis=1)
    return np.asarray(np.sqrt(squares if ends == 1 else np.minimum(squares, np.abs(4 - squares))))


def _reach(locations: Floats, ends: int) -> float:
    """The longest step within a burst, or 0 if there are no bursts."""
    count, dimension = locations.shape
    rows = some_rows(count - 1, _ROWS)
    here = unit_vectors(locations[rows])

    def distances(lag: int) -> Floats:
        return _chords(here, unit_vectors(locations[(rows + lag) % count]), ends)

    steps = np.sort(distances(1))
    # Longer than a burst, and mostly shorter than a group that was listed together.
    lags = np.unique(np.ceil(np.geomspace(math.sqrt(count), count // 2, _LAGS))).astype(int)
    far = np.sort(np.concatenate([distances(lag) for lag in lags]))
    if not steps.any():
        return 0.0
    # All the steps of a track, or of a dense record in time order, are short. So chance is scaled to the mean step.
    scale = max(far.mean() / steps.mean(), 1)
    chance = np.searchsorted(far, scale * steps, side="right") / len(far)
    chance = np.maximum(chance, _EVEN * (steps / steps.mean()) ** dimension)
    seen = np.arange(1, len(steps) + 1) / len(steps)
    best = int(np.argmax(seen - _ODDS * chance))
    if seen[best] > _ODDS * chance[best] and beyond_luck(seen[best], chance[best], len(steps), len(steps)):
        return float(steps[best]) * _MARGIN
    return 0.0


def follows_on(locations: Floats, ends: int) -> Mask:
    """For places in the order of the record, none equal to the next: whether each is in a burst with the one before."""
    follows = np.zeros(len(locations), dtype=bool)
    reach = _reach(locations, ends) if len(locations) > 3 else 0.0
    if reach:
        vectors = unit_vectors(locations)
        follows[1:] = _chords(vectors[1:], vectors[:-1], ends) <= reach
    return follows


def frames_of_visits(locations: Floats) -> Mask:
    """`follows_on` for times of day, if they are few and in a camera's frames. A few visits may well look sorted."""
    follows = np.zeros(len(locations), dtype=bool)
    needed = max(_MANY_FRAMES, 2 * _ODDS * len(locations) * _FRAME / _ACTIVE)
    if len(locations) > 1 and needed <= 1:
        vectors = unit_vectors(locations)
        steps = _chords(vectors[1:], vectors[:-1], 1)
        follows[1:] = (steps <= _VISIT) & (np.mean(steps <= _FRAME) >= needed)
    return follows
