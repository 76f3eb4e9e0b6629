"""The Gutenberg-Richter law of a catalogue's magnitudes, and the magnitude from which it holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError, warn
from ..core.types import Floats
from .rounding import Rounding

FEWEST = 10  # events for a b-value, whose error is then a third of it
LN10 = math.log(10)
_MOMENT = 1.5 * LN10  # the slope of the seismic moment's logarithm in magnitude
_BANDS = (0.1, 0.2, 0.3, 0.5, 0.8)  # the widths of the lowest magnitudes that are tried against the rest


class Part(NamedTuple):
    """The events of so many `years`, which are all there from the listed magnitude `lowest` up."""

    magnitudes: Floats
    weights: Floats
    rounding: Rounding
    lowest: float
    years: float = 1.0

    @property
    def edge(self) -> float:
        """The true magnitude from which they are listed. Where roundings are mixed, it is their mean."""
        lattices = self.rounding.lattices
        if len(lattices) == 1 or not self.weights.any():
            return self.rounding.main.edge(self.lowest)
        shares = self.rounding.shares(self.magnitudes) @ self.weights
        return float(np.average([lattice.edge(self.lowest) for lattice in lattices], weights=shares))

    def above(self, lowest: float) -> Part:
        """Those listed as `lowest` or more."""
        kept = self.rounding.reach(self.magnitudes, lowest)
        return self._replace(magnitudes=self.magnitudes[kept], weights=self.weights[kept], lowest=lowest)

    @property
    def beta(self) -> float:
        """b ln 10, as Tinti and Mulargia (1987) give it for one lattice. Infinite if the events are all alike."""
        step = self.rounding.main.step
        excess = float(np.average(self.magnitudes, weights=self.weights)) - self.edge - step / 2
        if excess < 1e-6:
            return math.inf
        return math.log1p(step / excess) / step if step else 1 / excess


class Law(NamedTuple):
    """Gutenberg and Richter's, with Kagan's (2002) taper if it has a `corner` magnitude."""

    b: float
    error: float | None = None
    corner: float = math.inf

    def ratio(self, magnitudes: Floats | float, edge: float) -> Floats:
        """The events from each true magnitude up, over those from `edge` up."""
        sizes = np.asarray(magnitudes)
        taper = np.exp(_MOMENT * (sizes - self.corner)) - math.exp(_MOMENT * (edge - self.corner))
        return np.asarray(np.exp(-self.b * LN10 * (sizes - edge) - taper))

    def yearly(self, parts: Sequence[Part], edge: float) -> float:
        """The events a year from the true magnitude `edge` up."""
        least = min(part.edge for part in parts)
        exposure = sum(part.years * self.ratio(part.edge, least) for part in parts)
        return float(sum(part.weights.sum() for part in parts) / exposure * self.ratio(edge, least))


def _warn_of_uneven_bins(part: Part, b: float) -> None:
    """Rounding a conversion to the same step puts two old values in some bins, or none: a fall of twice the law's."""
    step = part.rounding.main.step
    if len(part.rounding.lattices) > 1 or step < 0.05 or not len(part.magnitudes):
        return
    bins = np.rint((part.magnitudes - part.magnitudes.min()) / step).astype(np.int64)
    counts = np.bincount(bins[bins < 20])
    pairs = counts[:-1] + counts[1:]
    share = 1 / (1 + 1.4 * 10 ** (b * step))  # the upper bin's, under a fall halfway to that
    is_steep = counts[1:] < share * pairs - 3 * np.sqrt(share * (1 - share) * pairs)
    if is_steep.any():
        warn(
            f"the counts fall abruptly after magnitude {part.magnitudes.min() + step * is_steep.argmax():.4g}, as when "
            "magnitudes were converted and rounded again, so the b-value may be off by a tenth: use them as they were "
            "before that rounding, or give b_value= (--b-value)"
        )


def fit_law(parts: Sequence[Part], corner: float = math.inf) -> Law:
    """By Weichert's (1980) maximum likelihood, with no largest magnitude and each event in the cell of its rounding."""
    from scipy.optimize import brentq

    weights = np.concatenate([part.weights for part in parts])
    edges = np.array([part.edge for part in parts])
    years = np.array([part.years for part in parts])
    cells = []  # for each lattice of each part: its step, its distinct magnitudes, and their weights
    for part in parts:
        values, rows = np.unique(part.magnitudes, return_inverse=True)
        shares = part.rounding.shares(values) * np.bincount(rows, part.weights)
        cells += [(each.step, values, row) for each, row in zip(part.rounding.lattices, shares, strict=True)]

    def slope(b: float) -> float:
        """Of the log-likelihood in b ln 10, with the rate at its best."""
        exposures = years * Law(b, corner=corner).ratio(edges, edges.min())
        total = weights.sum() * np.average(edges, weights=exposures)
        for step, values, shares in cells:
            decay = b * LN10 + _MOMENT * np.exp(_MOMENT * (values - corner))
            mean_excess = step / np.expm1(np.minimum(decay * step, 700)) + step / 2 if step else 1 / decay
            total += shares @ (mean_excess - values)
        return float(total)

    count = np.count_nonzero(weights)
    low, high = 0.01, 20.0
    if count < FEWEST or slope(high) > -1e-6 * weights.sum():
        raise InputError(f"{count} event(s) are too few or too alike to give a b-value: give b_value= (--b-value)")
    if slope(low) < 0:
        raise InputError(
            "no b-value fits these magnitudes: check min_magnitude= and corner_magnitude= (--min-magnitude, "
            "--corner-magnitude), or give b_value= (--b-value)"
        )
    b = float(brentq(slope, low, high, xtol=1e-14))
    information = (slope(b * 0.999) - slope(b * 1.001)) / (0.002 * b * LN10)
    error = math.sqrt(weights @ weights / weights.sum() / information) / LN10  # whatever the weights' scale
    if abs(math.log(b)) > math.log(2) + 2 / math.sqrt(count):
        warn(
            f"the b-value is {b:.2f}, far from the usual 1, as when a catalogue mixes local and distant events: keep "
            "one network's area with where= (--where), raise min_magnitude= (--min-magnitude), or give b_value="
        )
    _warn_of_uneven_bins(max(parts, key=lambda part: len(part.magnitudes)), b)
    return Law(b, error, corner)


def _next(part: Part, width: float) -> Part:
    """Without the lowest magnitudes, over whole steps of about this width."""
    main = part.rounding.main
    whole = max(round(width / main.step), 1) * main.step if main.step else width
    return part.above(round(main.first(part.lowest) + whole, 6))


def _lacks_small_events(part: Part, is_suspect: bool) -> bool:
    """Whether a band of its lowest magnitudes has fewer events than the law of those above gives.

    That is, whether b still rises with the threshold (Cao and Gao, 2002). To raise a suspicion, the band must lack
    15%, or more than a bend of a fifth in the law explains, by 3.5 standard errors: a chance of 1 in 1,000 over all
    the bands. A part that `is_suspect` already is cleared only by a lack below 5% or 2 standard errors.
    """
    for width in _BANDS:
        upper = _next(part, width)
        count = len(upper.magnitudes)
        if count < 3 * FEWEST or math.isinf(upper.beta) or upper.edge <= part.edge:
            continue
        fall = min(upper.beta * (upper.edge - part.edge), 50)
        expected = count * math.expm1(fall)
        from_b = fall / -math.expm1(-fall)
        error = math.sqrt(1 / expected + (1 + from_b**2) / count)  # of the logarithm of the ratio
        is_near = is_suspect and width <= 0.3
        allowed = max(0.05, 2 * error) if is_near else max(0.16, width / 2, 3.5 * error)
        if len(part.magnitudes) - count < expected * math.exp(-allowed):
            return True
    return False


def complete_from(magnitudes: Floats, rounding: Rounding, lowest: float | None = None) -> float:
    """The magnitude of completeness: the least listed one, from `lowest` up, at which no events seem to be missing."""
    if lowest is None:
        least = float(magnitudes.min())
        finest = rounding.lattices[-1]
        lowest = finest.first(least - finest.step / 2) if finest.step else math.floor(100 * least + 1e-6) / 100
        lowest = min(lowest, round(least, 5)) if len(rounding.lattices) > 1 else lowest
    part = Part(magnitudes, np.ones(len(magnitudes)), rounding, lowest).above(lowest)
    while _lacks_small_events(part, is_suspect=part.lowest > lowest):
        part = _next(part, 0.1)
    return part.lowest
