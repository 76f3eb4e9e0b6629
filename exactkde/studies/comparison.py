"""A printed figure beside ours, and the rules by which they agree."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from .measures import summarise

_STANDARD_ERRORS = 3


class Comparison(NamedTuple):
    """One row of a `table`. `agrees` is None if the row could not be run, and `note` then says why.

    A simulated figure's `standard_error` is that of `ours`. It agrees if it is within three standard errors
    of the difference, which include the paper's own sampling error. Any other must round to the print.
    """

    table: str
    row: str
    paper: str
    ours: float | None
    standard_error: float | None
    agrees: bool | None
    note: str = ""


def _half_unit(printed: str) -> float:
    return 0.5 * 10.0 ** -len(printed.partition(".")[2]) * (1 + 1e-9)


def computed(table: str, row: str, printed: str, ours: float, note: str = "") -> Comparison:
    """A figure with no sampling error. `note` is kept only for a disagreement."""
    agrees = bool(abs(ours - float(printed)) <= _half_unit(printed))
    return Comparison(table, row, printed, float(ours), None, agrees, "" if agrees else note)


def simulated(table: str, row: str, printed: str, values: Any, printed_samples: int, note: str = "") -> Comparison:
    """A figure that the paper averaged over `printed_samples` samples, and we over `values`."""
    mean, error, samples = summarise(values)
    spread = error * math.sqrt(1 + samples / printed_samples)
    agrees = abs(mean - float(printed)) <= _STANDARD_ERRORS * spread + _half_unit(printed)
    return Comparison(table, row, printed, mean, error, agrees, "" if agrees else note)
