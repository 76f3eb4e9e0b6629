"""A catalogue's events in time order, with their magnitudes and the span that it covers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from ..core import arguments
from ..core.column import Column
from ..core.errors import InputError, shown, warn
from ..core.types import Floats, Integers, Mask, Number
from ..estimator.classes import SphereKDE
from ..estimator.fit import FitOptions, fit
from ..geometry.points.points import SpherePoints
from ..geometry.spaces.dates import DAY, Day, to_dates
from ..io.decode.rows import Account, Rows
from ..io.decode.times import event_days
from ..io.points import FileOptions, TableOptions, read_points
from ..io.schema.record import Basis, Key, Reading, option, parts_of
from ..io.text import times
from ..kernels import AUTO
from .magnitudes import Threshold, threshold_of

YEAR = 365.25  # days


class CatalogueOptions(FitOptions, TableOptions, FileOptions, total=False):
    """Those of `fit`, those of `read` that suit a catalogue, and which of its events count."""

    lat: Key
    lon: Key
    origin_time: Key | None
    magnitude: Key | None
    min_magnitude: Number | None
    start: Day | None
    end: Day | None
    span: Number | None
    weights: Key


class Coverage(NamedTuple):
    """So many `years`, from `first` to `last` in days since 1970 if those are known."""

    years: float
    first: float | None = None
    last: float | None = None

    @classmethod
    def between(cls, first: float, last: float) -> Coverage:
        """From one day to another."""
        return cls((last - first) / YEAR, first, last)

    def __str__(self) -> str:
        ends = [str(np.datetime64(int(np.floor(end)), "D")) for end in (self.first, self.last) if end is not None]
        return f"{self.years:.4g} years" + (f", from {ends[0]} to {ends[1]}" if ends else "")


def day_number(date: Day, name: str, share: float = 0) -> float:
    """Days since 1970. A date with no time stands at this `share` of its day."""
    days, nanoseconds = to_dates([date], where=lambda _: name)
    return float(days[0].astype(np.int64) + (nanoseconds[0] / DAY if ":" in str(date) else share))


def _limits(options: Mapping[str, Any]) -> tuple[float | None, float | None]:
    """The day numbers of the options `start` and `end`. A date with no time counts with its whole day."""
    start = options.get("start")
    end = options.get("end")
    first = None if start is None else day_number(start, "start")
    last = None if end is None else day_number(end, "end", share=1)
    return first, last


def _unless_empty(rows: Rows, values: Floats | None, role: str, keyword: str) -> Floats | None:
    """The values of a column beside the points, or None if it has none. One that the user named must have some."""
    if values is not None and not np.isnan(values).all():
        return values
    field = rows.schema.fields.get(role)
    if field is not None and field.basis == Basis.GIVEN:
        raise InputError(f"{shown(field.name)} holds no values for these events: choose another with {option(keyword)}")
    return None


def times_of(rows: Rows) -> Floats | None:
    """Each event's time in days since 1970, or NaN where it has none. None if no event has."""
    rows.account = Account()  # what was said of the points is not said again
    days = event_days(rows)
    rows.account.warn()
    return _unless_empty(rows, days, "origin", "origin_time")


def _check_limits(rows: Rows, days: Floats | None, options: Mapping[str, Any]) -> None:
    """Warn of a `start` or an `end` that the events' times are too coarse for, or that has none to act on."""
    given = {name: options[name] for name in ("start", "end") if options.get(name) is not None}
    listed = " and ".join(f"{name}=" for name in given)
    if given and days is None:
        effect = "change nothing" if options.get("span") is not None else "only set the span"
        warn(
            f"the catalogue has no times, so {listed} left no event out, and {effect}: name the column of times with "
            f"{option('origin_time')}, and give time_format= (--time-format) if they are spelled oddly"
        )
    elif given and days is not None:
        field = rows.schema.fields["origin"]
        is_years = field.spelling == times.YEARS and not parts_of(rows.schema.fields, "origin")
        is_days = bool((days[~np.isnan(days)] % 1 == 0.5).all())
        limits = np.array([limit for limit in _limits(options) if limit is not None])
        dates = np.floor(limits).astype(np.int64).astype("datetime64[D]")
        splits_days = (limits % 1 > 0) & np.isin(np.floor(limits) + 0.5, days)
        if (is_years and (dates != dates.astype("datetime64[Y]")).any()) or (is_days and splits_days.any()):
            unit = "year" if is_years else "day"
            warn(
                f"{shown(field.name)} gives only each event's {unit}, so {listed} took the events to be at its middle: "
                f"if other columns give more, see exactkde describe, and name them with columns= (--columns)"
            )


def span_of(days: Floats | None, options: Mapping[str, Any], remedy: str = "") -> Coverage:
    """As the options give it, or from the first event to the last. An end close to a new year is moved to it."""
    if options.get("span") is not None:
        return Coverage(float(arguments.positive(options["span"], "span")))
    first, last = _limits(options)
    if days is not None and np.nanmax(days) > np.nanmin(days):
        low = float(np.nanmin(days))
        high = float(np.nanmax(days))
        calendar = np.array([low, high]).astype("datetime64[D]").astype("datetime64[Y]") + np.array([0, 1])
        starts, ends = calendar.astype("datetime64[D]").astype(float)
        slack = min(6 * (high - low) / len(np.unique(days)), 0.51 * YEAR)  # a gap of six mean waits is no surprise
        if first is None:
            first = starts if low - starts < slack else low
        if last is None:
            last = ends if ends - high < slack else high
    if first is None or last is None or last <= first:
        raise InputError(
            "the catalogue has no times that span a period, so its rate is not known: give the years that it covers "
            f"with span= (--span), or its column of times with origin_time= (--origin-time-column){remedy}"
        )
    return Coverage.between(first, last)


@dataclass(frozen=True)
class Catalogue:
    """Events, their `days` since 1970, their `magnitudes`, and any bandwidths of their own in `sizes`."""

    points: SpherePoints
    days: Floats | None
    magnitudes: Floats | None
    sizes: dict[str, Column]
    options: Mapping[str, Any]
    provenance: str
    threshold: Threshold | None = None

    def take(self, rows: Integers | Mask) -> Catalogue:
        """Some events."""
        indices = np.arange(len(self.points))[rows]
        days = None if self.days is None else self.days[indices]
        magnitudes = None if self.magnitudes is None else self.magnitudes[indices]
        sizes = {name: column[indices] for name, column in self.sizes.items()}
        return replace(self, points=self.points[indices], days=days, magnitudes=magnitudes, sizes=sizes)

    def keep(self, rows: Mask, why: str, aloud: bool = False) -> Catalogue:
        """Without the other events, which are left out for this reason."""
        if not rows.any():
            raise InputError(f"the catalogue has only events {why}: check the options that choose its events")
        if rows.all():
            return self
        if aloud:
            warn(f"{np.sum(~rows):,} event(s) {why} were left out")
        return replace(self.take(rows), provenance=f"{self.provenance}; then {np.sum(~rows):,} {why}")

    def fit(self) -> SphereKDE:
        """With kernel="auto", unless the options say how to smooth."""
        given = {name: self.options[name] for name in FitOptions.__annotations__ if self.options.get(name) is not None}
        chosen: dict[str, Any] = given | self.sizes
        if set(chosen) <= {"background"}:
            chosen["kernel"] = AUTO
        return cast(SphereKDE, fit(self.points, **chosen))


def _within_dates(catalogue: Catalogue) -> Catalogue:
    """In time order."""
    if catalogue.days is None:
        return catalogue
    first, last = _limits(catalogue.options)
    order = np.argsort(catalogue.days, kind="stable")
    days = catalogue.days[order]
    timed = ~np.isnan(days)
    inside = timed.copy()
    if first is not None:
        inside &= days >= first
    if last is not None:
        inside &= days < last
    catalogue = catalogue.take(order).keep(timed, "with no time", aloud=True)
    return catalogue.keep(inside[timed], "outside the dates asked for")


def _within_limits(catalogue: Catalogue) -> Catalogue:
    given = catalogue.options.get("min_magnitude")
    minimum = None if given is None else float(arguments.rational(given, "min_magnitude"))
    catalogue = _within_dates(catalogue)
    magnitudes = catalogue.magnitudes
    if magnitudes is None:
        return replace(catalogue, threshold=None if minimum is None else Threshold(minimum, 0))
    usable = (magnitudes > -5) & (magnitudes < 9.8)  # beyond are placeholders
    catalogue = catalogue.keep(usable, "with no magnitude", aloud=True)
    threshold = threshold_of(magnitudes[usable], minimum)
    large = magnitudes[usable] >= threshold.edge - 1e-6
    catalogue = catalogue.keep(large, f"below magnitude {threshold.lowest:g}")
    return replace(catalogue, threshold=threshold)


def read_catalogue(source: object, options: Mapping[str, Any], with_magnitudes: bool = True) -> Catalogue:
    """The events that count. The options are `CatalogueOptions`, and may name columns of bandwidths."""
    columns = dict(options.get("bandwidth_columns", {}))
    unknown = set(options) - {*CatalogueOptions.__annotations__, "bandwidth_columns"}
    if unknown:
        raise InputError(f"there is no option {shown(min(unknown))}: give those of fit or read that suit a catalogue")
    beside = columns | {"origin": options.get("origin_time")}
    if with_magnitudes or options.get("min_magnitude") is not None:
        beside["magnitude"] = options.get("magnitude")
    elif options.get("magnitude") is not None:
        warn("magnitude= changes nothing here without min_magnitude= (--min-magnitude): give that too, or drop it")
    reading = Reading(**{name: options[name] for name in Reading._fields if name in options})
    points, rows = read_points(source, {axis: options.get(axis) for axis in ("lat", "lon")}, reading, "sphere", beside)
    days = times_of(rows)
    _check_limits(rows, days, options)
    magnitudes = rows.floats("magnitude") if "magnitude" in rows.columns else None
    magnitudes = _unless_empty(rows, magnitudes, "magnitude", "magnitude")
    if magnitudes is None and not with_magnitudes and "magnitude" in beside:  # a forecast's bins still start there
        warn(
            "the catalogue has no magnitudes, so min_magnitude= left no event out: drop it, or name their column with "
            f"{option('magnitude')}"
        )
    sizes = {name: rows.sizes(name) for name in columns}
    return _within_limits(
        Catalogue(cast(SpherePoints, points), days, magnitudes, sizes, options, str(points.provenance))
    )
