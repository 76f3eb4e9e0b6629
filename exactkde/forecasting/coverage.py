"""Which events count, and from which year each magnitude is complete. Nothing after this step guesses either."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown, warn
from ..core.types import Floats, Mask
from ..geometry.points.points import observations_of
from .catalogue import Catalogue
from .magnitudes import FEWEST, LN10, Part, complete_from
from .periods import Period, date_of, day_number, new_year, span_of, steady_periods
from .rounding import Rounding, rounding_of

_SHORT = 2 / 3  # of the best period's rate: the least that a complete one may have
_CHANCE = 0.001
_ENOUGH = 50  # events for a count to be known to 15%


class Era(NamedTuple):
    """A `period` that is complete from the listed magnitude `lowest` up: -inf for every event, and inf for none."""

    period: Period
    lowest: float


@dataclass(frozen=True)
class Coverage:
    """The `eras` in time order, of which one at least has events that count."""

    eras: tuple[Era, ...]

    @property
    def counted(self) -> list[Era]:
        """Those in which some magnitude is complete."""
        return [era for era in self.eras if era.lowest < math.inf]

    @property
    def years(self) -> float:
        """Their length."""
        return sum(era.period.years for era in self.counted)

    @property
    def completeness(self) -> dict[int | str, float]:
        """As the option of that name takes it. Empty without times or without magnitudes."""
        known = [era for era in self.eras if math.isfinite(era.period.first) and era.lowest > -math.inf]
        return {_key(era.period.first): era.lowest for era in known}

    def parts(self, events: Catalogue) -> list[Part]:
        """The complete events of each era that counts."""
        return [_part(events, era) for era in self.counted]

    def holds(self, events: Catalogue) -> Mask:
        """Which events count."""
        by_era = [_during(events, era.period) & events.reach(era.lowest) for era in self.counted]
        return np.asarray(np.any(by_era, axis=0))

    def years_of(self, events: Catalogue) -> Floats:
        """For each event, the years in which its magnitude is complete. For a smaller one, those of the least."""
        least = min(era.lowest for era in self.counted)
        spans = [era.period.years * (events.reach(era.lowest) | (era.lowest == least)) for era in self.counted]
        return np.asarray(np.sum(spans, axis=0))

    def complete(self, events: Catalogue) -> Catalogue:
        """The events that count. Each weighs less for each year in which its magnitude is complete.

        Large events may be on record for centuries in only some places, which would otherwise gain by it.
        """
        events = events.keep(self.holds(events), "outside the complete part")
        years = self.years_of(events)
        return events.reweighted(years.min() / years)

    def __str__(self) -> str:
        if len(self.counted) == 1:
            return str(self.counted[0].period)
        return f"{self.years:.4g} years, in {len(self.counted)} periods"


def _key(day: float) -> int | str:
    if day == new_year(day):
        return int(date_of(day).astype("datetime64[Y]").astype(np.int64)) + 1970
    return str(date_of(day) if day % 1 == 0 else np.datetime64(math.floor(day * 86_400), "s"))


def _during(events: Catalogue, period: Period) -> Mask:
    return np.ones(len(events.points), dtype=bool) if events.days is None else period.holds(events.days)


def _rounding(events: Catalogue, inside: Mask) -> Rounding:
    """Of some events, if there are enough of them to show it."""
    if events.rounding is not None and (inside.all() or inside.sum() < 3 * FEWEST):
        return events.rounding
    return rounding_of(np.asarray(events.magnitudes)[inside])


def _part(events: Catalogue, era: Era) -> Part:
    inside = _during(events, era.period)
    magnitudes = np.asarray(events.magnitudes)[inside]
    whole = Part(magnitudes, events.weights[inside], _rounding(events, inside), era.lowest, era.period.years)
    return whole.above(era.lowest)


def _lowest(events: Catalogue, period: Period) -> float:
    """By its own magnitudes alone."""
    inside = _during(events, period)
    if events.magnitudes is None:
        return -math.inf
    if not inside.any():
        return math.inf
    return complete_from(events.magnitudes[inside], _rounding(events, inside))


def _leaders(events: Catalogue) -> Catalogue:
    """The largest event of each month in each square degree, so that a sequence does not pass for better recording."""
    keys = np.floor(np.asarray(events.days) / 30)
    for angles in observations_of(events.points).angles:
        keys = 360 * keys + np.floor(angles.degrees() % 360)
    order = np.arange(len(keys)) if events.magnitudes is None else np.argsort(-events.magnitudes, kind="stable")
    return events.take(np.sort(order[np.unique(keys[order], return_index=True)[1]]))


def _at_the_rate(era: Era, best: Era, leaders: Catalogue, beta: float) -> Era:
    """Complete only from the magnitude at which it has about as many events a year as the `best` era."""
    from scipy.special import pdtr

    ours = _during(leaders, era.period)
    theirs = _during(leaders, best.period)
    lowest = max(era.lowest, best.lowest)
    known = lowest  # up to here the best era has enough events, and beyond it its law stands in
    if leaders.magnitudes is not None:
        known = max(np.sort(leaders.magnitudes[theirs])[-_ENOUGH:][0], best.lowest)
    for is_raised in itertools.chain([False], itertools.repeat(True)):
        count = np.count_nonzero(ours & leaders.reach(lowest))
        expected = np.count_nonzero(theirs & leaders.reach(min(lowest, known))) * era.period.years / best.period.years
        if lowest > known:
            expected *= math.exp(-beta * (lowest - known))
        if count < FEWEST:
            break
        if not is_raised and (count >= _SHORT * expected or pdtr(count, expected) > _CHANCE):
            return era
        if count >= expected - math.sqrt(expected):  # it has failed once, so a lack of evidence is not enough
            return Era(era.period, lowest)
        if leaders.magnitudes is None or leaders.rounding is None:
            break
        lowest = leaders.rounding.main.first(round(lowest + 0.08, 6))
    return Era(era.period, math.inf)


def _joined(eras: Sequence[Era]) -> tuple[Era, ...]:
    """Neighbours with one threshold as one, and without those at the start in which nothing counts."""
    joined = []
    for lowest, group in itertools.groupby(eras, lambda era: era.lowest):
        periods = [era.period for era in group]
        joined.append(Era(Period.between(periods[0].first, periods[-1].last), lowest))
    return tuple(itertools.dropwhile(lambda era: era.lowest == math.inf, joined))


def _found(events: Catalogue, span: Period) -> tuple[Era, ...]:
    """The span is cut where the recording changes, and each period is held against that with the most events."""
    whole = (Era(span, _lowest(events, span)),)
    if events.days is None or math.isinf(span.first):
        return whole
    leaders = _leaders(events)
    periods = steady_periods(span, np.asarray(leaders.days), leaders.magnitudes)
    if len(periods) == 1:
        return whole
    earliest = events.days[periods[0].holds(events.days)]
    if events.options.get("start") is None and len(np.unique(earliest)) > 1:  # its own waits say when it began
        periods[0] = Period.between(min(span.first, span_of(earliest, {}).first), periods[0].last)
    eras = [Era(period, _lowest(events, period)) for period in periods]
    best = max(eras, key=lambda era: np.count_nonzero(_during(leaders, era.period) & leaders.reach(era.lowest)))
    beta = LN10 if events.magnitudes is None else _part(events.unweighted(), best).beta
    return _joined([era if era is best else _at_the_rate(era, best, leaders, beta) for era in eras])


def _first_day(key: object) -> float:
    text = str(key).strip()
    if text.removeprefix("-").isdigit() and len(text) <= 5:
        return float(np.datetime64(int(text) - 1970, "Y").astype("datetime64[D]").astype(np.int64))
    return day_number(text, "a year of completeness")


def _given(events: Catalogue, table: object) -> tuple[Era, ...]:
    if not isinstance(table, Mapping) or not table:
        raise InputError(f"completeness is {shown(table)}: give years and magnitudes, as in {{1940: 5, 2000: 3}}")
    if events.options.get("span") is not None:
        raise InputError("completeness and span both give the years: drop one of them")
    if events.days is None or events.rounding is None:
        raise InputError(
            "completeness needs the events' times and magnitudes: name their columns with origin_time= and magnitude= "
            "(--origin-time-column, --magnitude-column)"
        )
    starts = {}
    for key, value in table.items():
        lowest = math.inf if str(value) == "inf" else float(arguments.rational(value, "a magnitude of completeness"))
        starts[_first_day(key)] = max(lowest, events.minimum)
    span = span_of(events.listed_days, events.options)
    earliest = -math.inf if events.options.get("start") is None else span.first
    if len(starts) < len(table) or max(starts) >= span.last:
        raise InputError(
            f"completeness has a date twice, or one after the catalogue's end: give each once, before "
            f"{date_of(span.last)}"
        )
    ends = itertools.pairwise([*sorted(starts), span.last])
    eras = [Era(Period.between(max(first, earliest), last), starts[first]) for first, last in ends if last > earliest]
    if all(era.lowest == math.inf for era in eras):
        raise InputError("completeness leaves no magnitude complete: give a finite one")
    for period, lowest in eras:
        if lowest < math.inf and period.last <= span.first:
            warn(f"completeness counts {period}, but the file starts later, so the rate may be too low: drop that date")
    return _joined(eras)


def _span(events: Catalogue, remedy: str) -> Period:
    """That of the file, of which these events may be few. Stray dates among the others do not lengthen it."""
    days = events.listed_days
    if days is None or events.days is None or len(days) == len(events.days):
        return span_of(days, events.options, remedy)
    span = span_of(days, events.options, remedy)
    dates = np.unique(np.floor(days)) + 0.5
    periods = steady_periods(span, dates, None) if math.isfinite(span.first) else []
    if len(periods) < 2:
        return span
    busiest = max(periods, key=lambda period: period.holds(dates).sum())
    kept = [period for period in periods if period is busiest or period.holds(events.days).any()]
    rate = busiest.holds(dates).sum() / busiest.years
    kept += [period for period in periods if period.holds(dates).sum() > rate * period.years / 10]
    inner = Period.between(min(period.first for period in kept), max(period.last for period in kept))
    first = span.first if events.options.get("start") is not None else inner.first
    return Period.between(first, span.last if events.options.get("end") is not None else inner.last)


def _overruled(events: Catalogue, span: Period, eras: tuple[Era, ...]) -> tuple[Era, ...]:
    """By the options for the years and for the lowest magnitude, with a warning where the events speak against them."""
    options = events.options
    if options.get("end") is not None and eras[-1].lowest == math.inf:
        warn(
            f"the catalogue looks incomplete from {date_of(eras[-1].period.first)}, so the rate is too low: check end="
        )
        eras = _joined([*eras[:-1], Era(eras[-1].period, eras[-2].lowest)])
    if options.get("start") is not None and (len(eras) > 1 or eras[0].period != span):
        table = Coverage(eras).completeness
        found = f", which finds completeness={table}" if table else ""
        warn(
            f"the catalogue looks incomplete in some of the years from start= (--start), so the rate may be too low: "
            f"drop that option{found}"
        )
        eras = (Era(span, _lowest(events, span)),)
    if events.rounding is None or math.isinf(events.minimum):
        return eras
    least = min(era.lowest for era in eras)
    if events.magnitudes is not None and len(eras) == 1:
        inside = _during(events, eras[0].period)
        least = complete_from(events.magnitudes[inside], _rounding(events, inside), events.minimum)
    if least > events.minimum + max(events.rounding.main.step, 0.1) / 2:
        warn(
            "the catalogue looks incomplete at its lowest magnitudes, so the b-value and the rate are too low: try "
            f"min_magnitude={least:g} (--min-magnitude), or drop that option"
        )
    best = min(era.lowest for era in eras)
    return tuple(Era(era.period, events.minimum) if era.lowest == best else era for era in eras)


def coverage_of(events: Catalogue, remedy: str = "", needs_span: bool = True) -> Coverage:
    """As the options give it, or else as the events show it. `remedy` is one more for a span that is not known."""
    if events.options.get("completeness") is not None:
        return Coverage(_given(events, events.options["completeness"]))
    days = events.listed_days
    is_timeless = days is None or days.min() == days.max()
    span = Period(1.0) if is_timeless and not needs_span else _span(events, remedy)
    return Coverage(_overruled(events, span, _found(events, span)))


def coverage_in_time(
    events: Catalogue, span: Period | None = None, remedy: str = "give the years with span= (--span)"
) -> Coverage:
    """For a rate of the events as they are listed, whatever their sizes. It warns of any that it leaves out."""
    if events.options.get("completeness") is not None:
        return coverage_of(events)
    events = events.without_magnitudes()
    span = span or _span(events, "")
    coverage = Coverage(_overruled(events, span, _found(events, span)))
    outside = np.count_nonzero(~coverage.holds(events))
    if outside:
        warn(
            f"{outside:,} event(s) are from years with far fewer on record, so the rate is that of the other "
            f"{coverage}: to count them all, {remedy}"
        )
    return coverage


def events_a_year(events: Catalogue, coverage: Coverage) -> float:
    """Of those that count, with each magnitude over the years in which it is complete."""
    years = coverage.years_of(events)
    held = coverage.holds(events)
    return math.fsum(events.weights[held] / years[held])
