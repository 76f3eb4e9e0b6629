"""Stretches of time: the span of a catalogue, and the dates at which its recording changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core import arguments
from ..core.errors import InputError
from ..core.types import Floats, Mask
from ..geometry.spaces.dates import DAY, Day, to_dates

YEAR = 365.25  # days
_NO_SURPRISE = 6  # a loss of log-likelihood, such as that of a gap of six mean waits: a chance of 1 in 400
_EVIDENCE = 15  # the log-likelihood that a change must gain: by chance, about once in 10,000 catalogues
_RATE_CHANGE = 3  # nature alone can change a rate by less, even with sequences counted once
_FEWEST = 50  # events in which to look for a change


class Period(NamedTuple):
    """So many `years`, from `first` to `last` in days since 1970 if those are known."""

    years: float
    first: float = -math.inf
    last: float = math.inf

    @classmethod
    def between(cls, first: float, last: float) -> Period:
        """From one day to another."""
        return cls((last - first) / YEAR, first, last)

    def holds(self, days: Floats) -> Mask:
        """Which of these days are in it."""
        return (days >= self.first) & (days < self.last)

    def __str__(self) -> str:
        dates = f", from {date_of(self.first)} to {date_of(self.last)}" if math.isfinite(self.first) else ""
        return f"{self.years:.4g} years{dates}"


def date_of(day: float) -> np.datetime64:
    """The date of a day number."""
    return np.datetime64(math.floor(day), "D")


def day_number(date: Day, name: str, share: float = 0) -> float:
    """Days since 1970. A date with no time stands at this `share` of its day."""
    days, nanoseconds = to_dates([date], where=lambda _: name)
    return float(days[0].astype(np.int64) + (nanoseconds[0] / DAY if ":" in str(date) else share))


def new_year(day: float, later: int = 0) -> float:
    """The start of this day's year, or of one so many years `later`."""
    year = date_of(day).astype("datetime64[Y]") + later
    return float(year.astype("datetime64[D]").astype(np.int64))


def limits_of(options: Mapping[str, Any]) -> tuple[float | None, float | None]:
    """The day numbers of the options `start` and `end`. A date with no time counts with its whole day."""
    start = options.get("start")
    end = options.get("end")
    first = None if start is None else day_number(start, "start")
    last = None if end is None else day_number(end, "end", share=1)
    return first, last


def span_of(days: Floats | None, options: Mapping[str, Any], remedy: str = "") -> Period:
    """As the options give it, or from the first event to the last. An end close to a new year is moved to it."""
    if options.get("span") is not None:
        return Period(float(arguments.positive(options["span"], "span")))
    first, last = limits_of(options)
    if days is not None and days.max() > days.min():
        low = float(days.min())
        high = float(days.max())
        slack = min(_NO_SURPRISE * (high - low) / len(np.unique(days)), 0.51 * YEAR)
        if first is None:
            first = new_year(low) if low - new_year(low) < slack else low
        if last is None:
            last = new_year(high, 1) if new_year(high, 1) - high < slack else math.nextafter(high, math.inf)
    if first is None or last is None or last <= first:
        raise InputError(
            "the catalogue has no times that span a period, so its rate is not known: give the years that it covers "
            f"with span= (--span), or its column of times with origin_time= (--origin-time-column){remedy}"
        )
    return Period.between(first, last)


def _at_best_rate(counts: Floats | float, amounts: Floats | float) -> Floats:
    """The log-likelihood of so many exponential waits, plus their count. With none, it is 0."""
    return np.asarray(counts * np.log(np.maximum(counts, 1) / amounts))


def _gains(counts: Floats, amounts: Floats, count: float, amount: float) -> Floats:
    """The log-likelihood gained if the first `counts` exponential waits, in all `amounts`, have their own mean."""
    before = _at_best_rate(counts, amounts)
    after = _at_best_rate(count - counts, amount - amounts)
    return before + after - _at_best_rate(count, amount)


def _gap(counts: Floats, elapsed: Floats, count: float, length: float) -> Floats:
    """For each cut, the log-likelihood gained if a stretch from there has a tenth of the rate.

    No single cut shows a gap in the middle. The gain is 0 unless the best stretch is long and clear enough.
    """
    totals = 0.9 * count / length * elapsed - math.log(10) * counts
    gains = np.maximum.accumulate(totals[::-1])[::-1] - totals
    first = int(gains.argmax())
    last = first + int(totals[first:].argmax())
    days = elapsed[last] - elapsed[first]
    inside = counts[last] - counts[first]
    is_gap = days >= 365 and (count - inside) / (length - days) >= _RATE_CHANGE * inside / days
    return np.asarray(gains * is_gap)


def _change(period: Period, days: Floats, magnitudes: Floats | None) -> float | None:
    """The day on which the rate or the mean magnitude most clearly changes, a year or more from either end."""
    if len(days) < _FEWEST or period.years < 2:
        return None
    years = np.arange(date_of(period.first), date_of(period.last), dtype="datetime64[Y]") + 1
    new_years = years.astype("datetime64[D]").astype(np.float64)
    cuts = np.unique(np.concatenate([new_years, np.floor(days), np.floor(days) + 1]))
    cuts = cuts[(cuts >= period.first + 365) & (cuts <= period.last - 365)]
    if not len(cuts):
        return None
    counts = np.searchsorted(days, cuts).astype(np.float64)
    elapsed = cuts - period.first
    length = period.last - period.first
    gains = _gains(counts, elapsed, len(days), length)
    best = gains.argmax()
    rates = counts[best] / elapsed[best], (len(days) - counts[best]) / (length - elapsed[best])
    if max(rates) < _RATE_CHANGE * min(rates):
        gains = np.zeros(len(cuts))
    if magnitudes is not None:
        sums = np.cumsum(np.append(0, magnitudes - magnitudes.min() + 0.05))  # above the edge of the usual rounding
        inner = (counts > 0) & (counts < len(days))
        gains[inner] += _gains(counts[inner], sums[counts[inner].astype(np.int64)], len(days), sums[-1])
    if gains.max() < _EVIDENCE:
        gains = _gap(counts, elapsed, len(days), length)
    if gains.max() < _EVIDENCE:
        return None
    return float(cuts[(gains + _NO_SURPRISE * np.isin(cuts, new_years)).argmax()])


def steady_periods(period: Period, days: Floats, magnitudes: Floats | None) -> list[Period]:
    """The period, cut at each change in turn. The events are independent ones, in time order."""
    inside = period.holds(days)
    cut = _change(period, days[inside], None if magnitudes is None else magnitudes[inside])
    if cut is None:
        return [period]
    halves = Period.between(period.first, cut), Period.between(cut, period.last)
    return [each for half in halves for each in steady_periods(half, days, magnitudes)]
