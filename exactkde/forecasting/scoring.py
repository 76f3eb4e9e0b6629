"""How well a catalogue's earlier events predict its later ones."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple, Unpack

import numpy as np

from ..core import arguments
from ..core.errors import ExactKDEWarning, InputError, warn
from ..core.types import Floats, Integers, Mask, Number
from ..estimator.classes import SphereKDE
from ..estimator.fit import fit
from ..estimator.products.grid import Grid
from ..estimator.products.interval import Interval
from ..geometry.points.points import SpherePoints, observations_of
from ..geometry.regions.extent import regional_extent
from ..geometry.regions.region import Region, check_region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.dates import Day
from ..io.formats.objects import Readable
from .catalogue import Catalogue, CatalogueOptions, read_catalogue
from .coverage import Coverage, Era, coverage_in_time, events_a_year
from .decluster import map_of
from .periods import Period, day_number, span_of
from .rates import REGIONAL_STEP, cells_of

_PERIODS = 20
_LEVEL = 0.95
_PAPER_S = "0.05"
_PAPER_FLOOR = 0.01
_PAPER_MOST = 50_000  # its cost grows like the cube of the events
_GLOBE = Box(lat=(-90, 90), lon=(-180, 180))


class Skill(NamedTuple):
    """The probability `gain` for each event over a uniform map, the same in `bits`, and the gain's 95% `interval`."""

    gain: float
    bits: float
    interval: Interval


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """The `skill` of the fit `kde` on so many later `events` in the `region`, beside that of the `paper`'s estimator.

    The earlier rate gives the number `expected`. With cells, `spatial_likelihood` is the statistic of CSEP's S-test.
    """

    kde: SphereKDE
    region: Region
    events: int
    expected: float
    skill: Skill
    paper: Skill
    spatial_likelihood: float | None
    summary: str

    @property
    def gain(self) -> float:
        """The probability gain for each event over a uniform map of the region."""
        return self.skill.gain

    @property
    def bits(self) -> float:
        """The information gained for each event."""
        return self.skill.bits

    @property
    def number_test(self) -> tuple[float, float]:
        """CSEP's N-test: the Poisson chances of at least, and of at most, so many events."""
        from scipy.special import pdtr, pdtrc

        return float(pdtrc(self.events - 1, self.expected)), float(pdtr(self.events, self.expected))

    def __repr__(self) -> str:
        return f"Score(gain={self.gain:.4g}, bits={self.bits:.3f}, events={self.events})"


def _skill(logs: Floats, days: Floats) -> Skill:
    """The interval is a jackknife over periods of equal length, so a sequence of aftershocks counts about once."""
    from scipy.special import stdtrit

    elapsed = (days - days[0]) / (np.ptp(days) + 1e-6)  # in [0, 1)
    _, periods = np.unique((elapsed * _PERIODS).astype(int), return_inverse=True)
    counts = np.bincount(periods)
    mean = float(logs.mean())
    margin = math.inf
    if len(counts) > 1:
        without = (logs.sum() - np.bincount(periods, logs)) / (len(logs) - counts)
        margin = float(stdtrit(len(counts) - 1, (1 + _LEVEL) / 2) * without.std()) * math.sqrt(len(counts) - 1)
    interval = Interval(math.exp(mean - margin), math.exp(min(mean + margin, 709)))
    return Skill(math.exp(mean), mean / math.log(2), interval)


def _cells_of_events(cells: Grid[Floats], points: SpherePoints) -> tuple[Integers, Mask]:
    """The flat index of each event's cell, which holds its lower edges, and whether it has one."""
    row = np.floor(np.round((points.lat - cells.lat[0]) / cells.step + 0.5, 7)).astype(np.int64)
    east = (points.lon - cells.lon[0] + cells.step / 2 + 1e-10) % 360  # of the first cell's western edge
    column = np.floor(np.round(east / cells.step, 7)).astype(np.int64)
    found = (row >= 0) & (row < len(cells.lat)) & (column < len(cells.lon))
    flat = np.where(found, row * len(cells.lon) + column, 0)
    return flat, found & cells.inside.ravel()[flat]


def _cell_gains(cells: Grid[Floats], flat: Integers, floor: float) -> Floats:
    """Each event's probability over that of a uniform map, with negative cells cut off and this share made uniform."""
    areas = np.cos(np.radians(cells.lat))[:, None] * cells.inside
    shares = np.maximum(cells.values, 0)
    return np.asarray((1 - floor) * (shares.ravel()[flat] / shares.sum()) / (areas.ravel()[flat] / areas.sum()) + floor)


def _floored_logs(kde: SphereKDE, later: SpherePoints, region: Region, floor: float) -> Floats:
    """The logarithms of the same, from densities that may be negative."""
    inside = 1 if region is _GLOBE else region.contains(kde.sample(50_000, rng=0)).mean()
    positive = (1 - kde.negative_mass) * inside
    return np.asarray(np.log((1 - floor) * np.maximum(kde.pdf(later), 0) * region.area / max(positive, 1e-5) + floor))


def _during(coverage: Coverage, first: float, last: float) -> Coverage:
    """Its part between two days."""
    ends = [(max(era.period.first, first), min(era.period.last, last), era.lowest) for era in coverage.counted]
    eras = tuple(Era(Period.between(start, end), lowest) for start, end, lowest in ends if start < end)
    if not eras:
        raise InputError("the catalogue is complete on only one side of split: choose another date")
    return Coverage(eras)


def _targets(events: Catalogue, target_magnitude: Number | None) -> tuple[float, str]:
    """The least magnitude that is scored, and the words for it."""
    if target_magnitude is None:
        return -math.inf, ""
    if events.magnitudes is None:
        raise InputError("target_magnitude needs magnitudes: name their column with magnitude= (--magnitude-column)")
    target = float(arguments.rational(target_magnitude, "target_magnitude"))
    return target, f" of magnitude {target:g} or more"


def _expected(earlier: Catalogue, before: Coverage, after: Coverage, target: float) -> float:
    """The events to be scored anywhere, at the earlier rate of each magnitude. Like them, it is not weighted."""
    total = 0.0
    for era in after.counted:
        large = earlier.reach(max(target, era.lowest))
        if large.any():
            total += era.period.years * events_a_year(earlier.unweighted().take(large), before)
    return total


def score(
    catalogue: Readable,
    *,
    split: Day,
    region: Region | None = None,
    step: Number | None = None,
    target_magnitude: Number | None = None,
    **options: Unpack[CatalogueOptions],
) -> Score:
    """Fit the events before the date `split`, and score those from then on. The options are those of `forecast`.

    With a `target_magnitude`, all the earlier events are fitted, and only the later ones that reach it are scored.
    Small events count even if some were missed, unless `min_magnitude` or `completeness` leaves them out.

    A gain is over a map that is uniform in the `region`: by default a regional catalogue's own extent, or else the
    globe.
    With a `step` it is that of the cells of a forecast, as CSEP's tests find it. A density that can be negative, as the
    paper's can, is cut off at zero and has 1% of its mass made uniform. The intervals allow for clustering in time.

    >>> import exactkde as ek
    >>> week = ek.datasets.find("earthquake_week.csv")
    >>> found = score(week, split="2018-02-05", kernel="powerlaw", bandwidth_km=10)
    >>> found.gain > 500 > found.paper.gain
    True
    """
    from scipy.special import gammaln

    events = read_catalogue(catalogue, options, with_magnitudes=target_magnitude is not None)
    target, sizes = _targets(events, target_magnitude)
    day = day_number(split, "split")
    if events.days is None:
        raise InputError(
            "the catalogue has no times to split it by: name their column with origin_time= (--origin-time-column)"
        )
    if options.get("span") is not None:
        warn("span= (--span) changes nothing in a score, which takes its years from the times: use start= and end=")
    events = replace(events, options={**options, "span": None})
    whole = span_of(events.listed_days, events.options)
    days = np.asarray(events.days)
    if not days[0] < day <= days[-1]:
        raise InputError(f"split is {split}, which leaves no events on one side: choose a date within the {whole}")
    earlier = events.take(days < day)
    later = events.take(days >= day)
    after = Coverage((Era(Period.between(day, whole.last), -math.inf),))
    if options.get("completeness") is None:  # the later events have no say in it
        before = coverage_in_time(earlier, Period.between(whole.first, day), "give start= (--start)")
    else:
        given = coverage_in_time(events)
        before = _during(given, -math.inf, day)
        after = _during(given, day, math.inf)
    later = later.keep(after.holds(later), "outside the complete part")
    later = later.keep(later.reach(target), f"after the split and below magnitude {target:g}")
    expected = _expected(earlier, before, after, target)
    if options.get("completeness") is not None:
        earlier = before.complete(earlier)
    own = regional_extent(observations_of(events.points), step or REGIONAL_STEP) if region is None else None
    area = check_region(region or own or _GLOBE, 2)
    kde, note = map_of(earlier)
    with warnings.catch_warnings(action="ignore", category=ExactKDEWarning):
        paper = fit(earlier.points[-_PAPER_MOST:], s=_PAPER_S)
    floor = 0.0 if kde.r is None else _PAPER_FLOOR
    if step is None:
        later = later.keep(area.contains(later.points), "outside the region")
        likelihood = None
        share = kde.probability(area)
        if floor:
            our_logs = _floored_logs(kde, later.points, area, floor)
        else:
            our_logs = kde.logpdf(later.points) + math.log(area.area / share)
        paper_logs = _floored_logs(paper, later.points, area, _PAPER_FLOOR)
    else:
        ours = cells_of(kde, step, area)
        theirs = cells_of(paper, step, area)
        flat, found = _cells_of_events(ours, later.points)
        later = later.keep(found, "outside the region")
        flat = flat[found]
        share = float(ours.values.sum())
        our_logs = np.log(np.maximum(_cell_gains(ours, flat, floor), 1e-300))
        paper_logs = np.log(np.maximum(_cell_gains(theirs, flat, _PAPER_FLOOR), 1e-300))
        rates = np.maximum(len(flat) * ours.values.ravel()[flat] / share, 1e-300)
        likelihood = float(np.log(rates).sum() - len(flat) - gammaln(np.bincount(flat) + 1).sum())
    lines = [
        later.provenance,
        f"fitted to {len(earlier.points):,} events in {before}: {kde!r}",
        note,
        f"scored on {len(later.points):,} events{sizes} in {after}, "
        f"over {'the globe' if area is _GLOBE else repr(area)}"
        + ("" if step is None else f" in cells of {step} degrees"),
    ]
    our_skill = _skill(our_logs, np.asarray(later.days))
    paper_skill = _skill(paper_logs, np.asarray(later.days))
    return Score(kde, area, len(later.points), expected * share, our_skill, paper_skill, likelihood, "\n".join(lines))
