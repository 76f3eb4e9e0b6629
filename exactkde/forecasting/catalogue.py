"""A catalogue's events in time order, with their magnitudes and the span that it covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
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
from ..io.decode.filters import floats_of
from ..io.decode.rows import Rows
from ..io.points import Reading, read_points
from ..io.schema.choose import Key, date_column
from ..io.tables.table import Table
from ..io.text import names
from ..kernels import AUTO
from .magnitudes import Threshold, threshold_of

YEAR = 365.25  # days
_MAGNITUDE_NAMES = (
    ("mag", "magnitude", "magnitud", "magnitudo", "mpref", "prefmag"),
    ("m", "mw", "ml", "ms", "mb", "md"),
)


class CatalogueOptions(FitOptions, total=False):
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
    where: str | Iterable[str]
    table: Key
    dayfirst: bool
    delimiter: str
    decimal: str
    encoding: str
    unit: str
    keep_placeholders: bool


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


def find_times(table: Table) -> int | None:
    """The column of dates, or else of years."""
    try:
        found = date_column(table)
    except InputError:
        raise InputError(
            f"several of {table.listing()} could be the events' times: choose with origin_time= (--origin-time-column)"
        ) from None
    if found is not None and names.bare(table.names[found]) != ("day",):
        return found
    years = (i for i, name in enumerate(table.names) if {"year", "yr", "decyear"} & set(names.bare(name)))
    return next(years, None)


def _find_magnitudes(table: Table) -> int | None:
    for spellings in _MAGNITUDE_NAMES:
        found = [i for i, name in enumerate(table.names) if "".join(names.bare(name)) in spellings and table.seen(i)]
        if len(found) > 1:
            listed = " or ".join(shown(table.names[i]) for i in found)
            raise InputError(f"{listed} could hold the magnitudes: choose with magnitude= (--magnitude-column)")
        if found:
            return found[0]
    return None


def event_days(rows: Rows) -> Floats | None:
    """Each row's time in days since 1970, or NaN where it has none."""
    if "origin" not in rows.columns:
        return None
    missing = rows.columns["origin"].missing()
    if missing.all():
        return None
    column = rows.columns["origin"].take(np.flatnonzero(~missing))
    days = np.full(len(missing), np.nan)
    years = None if "timestamp" in str(column.array.type) else column.plain_floats()
    if years is not None and 0 < years.min() <= years.max() < 3000:
        if not (years % 1).any():
            years = years + 0.5  # a whole year stands at its middle
        days[~missing] = (years - 1970) * 365.2425
    else:
        dates = column.dates(rows.dayfirst)
        days[~missing] = dates.days.astype(np.int64) + dates.nanoseconds / DAY
    return days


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
    beside = columns | {"origin": options.get("origin_time") or find_times}
    if with_magnitudes or options.get("min_magnitude") is not None:
        beside["magnitude"] = options.get("magnitude") or _find_magnitudes
    reading = Reading(**{name: options[name] for name in Reading._fields if name in options})
    points, rows = read_points(source, {axis: options.get(axis) for axis in ("lat", "lon")}, reading, "sphere", beside)
    magnitudes = None
    if "magnitude" in rows.columns:
        magnitudes = floats_of(rows.columns["magnitude"], rows.decimal, quietly=True)
    if magnitudes is not None and np.isnan(magnitudes).all():
        magnitudes = None
    sizes = {name: rows.sizes(name) for name in columns}
    return _within_limits(
        Catalogue(cast(SpherePoints, points), event_days(rows), magnitudes, sizes, options, str(points.provenance))
    )
