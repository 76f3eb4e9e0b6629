"""A catalogue's events in time order, with their magnitudes and weights."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..core import arguments
from ..core.column import Column, to_column
from ..core.errors import InputError, shown, warn
from ..core.limits import check_memory
from ..core.types import Floats, Integers, Mask, Number
from ..estimator.fit import FitOptions
from ..geometry.points.points import SpherePoints, observations_of, points_of
from ..geometry.spaces.dates import Day
from ..io.decode.filters import apply_filters
from ..io.decode.rows import Account, Rows
from ..io.decode.times import event_days
from ..io.points import FileOptions, TableOptions, read_points
from ..io.schema.record import Basis, Key, Reading, option, parts_of
from ..io.text import names, times
from ..io.text.filters import Comparison
from ..io.write.output import printable
from .periods import limits_of
from .rounding import Rounding, rounding_of

# The types that ComCat, QuakeML and regional networks give to what people cause.
_NOT_NATURAL = re.compile(r"blast|explos|quarry|burst|collapse|mining|nuclear|sonic|^(qb|ex|nt|sn|km|sm|kh|sh|kn)$")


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
    completeness: Mapping[Any, Number] | None
    decluster: bool | None
    weights: Key
    counts: Key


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
        limits = np.array([limit for limit in limits_of(options) if limit is not None])
        dates = np.floor(limits).astype(np.int64).astype("datetime64[D]")
        splits_days = (limits % 1 > 0) & np.isin(np.floor(limits) + 0.5, days)
        if (is_years and (dates != dates.astype("datetime64[Y]")).any()) or (is_days and splits_days.any()):
            unit = "year" if is_years else "day"
            warn(
                f"{shown(field.name)} gives only each event's {unit}, so {listed} took the events to be at its middle: "
                f"if other columns give more, see exactkde describe, and name them with columns= (--columns)"
            )


def _listed_days(rows: Rows, days: Floats | None, options: Mapping[str, Any]) -> Floats | None:
    """The times of all the file's events, but for those that a filter on time or an option leaves out."""
    if days is None:
        return None
    fields = rows.schema.fields
    if rows.schema.filters:
        of_time = {fields[role].index for role in ("origin", *parts_of(fields, "origin").values())}

        def is_on_time(test: Comparison) -> bool:
            field = fields[test.role]
            return test.is_of_dates or field.index in of_time or names.has_role(field.name, "year")

        filters = [[list(filter(is_on_time, tests)) for tests in each] for each in rows.schema.filters]
        whole = copy.copy(rows)
        whole.columns = dict(rows.unfiltered)
        whole.numbers = {}
        whole.account = Account()
        whole.schema = replace(rows.schema, filters=[each for each in filters if all(each)])
        apply_filters(whole)
        try:
            days = np.asarray(event_days(whole))
        except InputError:
            warn("the times of some rows that the filter leaves out cannot be read, so the span is that of the rest")
    first, last = limits_of(options)
    return days[(days >= (-math.inf if first is None else first)) & (days < (math.inf if last is None else last))]


def _warn_of_blasts(rows: Rows) -> None:
    if "type" not in rows.columns:
        return
    column = rows.columns["type"]
    texts, codes = column.distinct()
    counts = np.bincount(codes, minlength=len(texts))
    kinds = {text: count for text, count in zip(texts, counts, strict=True) if count}
    made = {text: count for text, count in kinds.items() if _NOT_NATURAL.search(text.lower())}
    natural = [text for text in kinds if text not in made]
    if made and natural:  # a catalogue of blasts alone is meant as one
        is_plain = len(natural) == 1 and natural[0].isalpha()
        tests = [f"{column.name}=={natural[0]}"] if is_plain else [f"{column.name}!='{text}'" for text in made]
        listed = ", ".join(f"{count:,} {shown(text)}" for text, count in made.items())
        warn(
            f"{sum(made.values()):,} event(s) are not earthquakes ({listed}), and are counted: leave them out with "
            f'where="{printable(" and ".join(tests))}" (--where)'
        )


@dataclass(frozen=True)
class Catalogue:
    """Events, their `days` since 1970, their `magnitudes`, and any bandwidths of their own in `sizes`.

    `listed_days` are those of the file, whichever of its events are here. None is below the listed magnitude `minimum`.
    """

    points: SpherePoints
    days: Floats | None
    magnitudes: Floats | None
    sizes: dict[str, Column]
    options: Mapping[str, Any]
    provenance: str
    listed_days: Floats | None
    rounding: Rounding | None = None
    minimum: float = -math.inf

    @property
    def weights(self) -> Floats:
        """How many events each counts as."""
        given = observations_of(self.points).given_weights
        return np.ones(len(self.points)) if given is None else given.floats

    def reach(self, lowest: float) -> Mask:
        """Which are listed with the magnitude `lowest` or more."""
        if self.magnitudes is None or self.rounding is None:
            return np.full(len(self.points), lowest < math.inf)
        return self.rounding.reach(self.magnitudes, lowest)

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

    def _with(self, **changes: Any) -> Catalogue:
        return replace(self, points=cast(SpherePoints, points_of(replace(observations_of(self.points), **changes))))

    def reweighted(self, factors: Floats) -> Catalogue:
        """With each weight times its factor."""
        if (factors == 1).all():
            return self
        return self._with(given_weights=to_column(self.weights * factors, "weights"))

    def unweighted(self) -> Catalogue:
        """With each event counted once."""
        return self._with(given_weights=None)

    def without_magnitudes(self) -> Catalogue:
        """For a question that is only about times and places."""
        return replace(self, magnitudes=None, rounding=None, minimum=-math.inf)

    def one_by_one(self) -> Catalogue:
        """With a row for each event, where the rows have counts."""
        counts = observations_of(self.points).counts
        if counts is None:
            return self
        size = 400 * float(counts.sum())  # bytes: some fifty arrays of them are alive in a forecast
        check_memory("a row for each counted event", size, "give the counts as weights= (--weights-column)")
        return self._with(counts=None).take(np.repeat(np.arange(len(counts)), counts))


def _within_dates(catalogue: Catalogue) -> Catalogue:
    """In time order."""
    if catalogue.days is None:
        return catalogue
    first, last = limits_of(catalogue.options)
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
    minimum = -math.inf if given is None else float(arguments.rational(given, "min_magnitude"))
    catalogue = _within_dates(catalogue)
    magnitudes = catalogue.magnitudes
    if magnitudes is None:
        return replace(catalogue, minimum=minimum)
    usable = (magnitudes > -5) & (magnitudes < 9.8)  # beyond are placeholders
    catalogue = catalogue.keep(usable, "with no magnitude", aloud=True)
    rounding = rounding_of(magnitudes[usable])
    if given is not None:
        minimum = rounding.first(minimum)
    catalogue = replace(catalogue, rounding=rounding, minimum=minimum)
    return catalogue.keep(catalogue.reach(minimum), f"below magnitude {minimum:g}")


def catalogue_of(points: SpherePoints, rows: Rows | None, options: Mapping[str, Any]) -> Catalogue:
    """Points that were read from these rows, with no more than their times, as a rate needs them."""
    days = None if rows is None else times_of(rows)
    listed = None if rows is None else _listed_days(rows, days, options)
    if rows is not None:
        _warn_of_blasts(rows)
    return Catalogue(points, days, None, {}, options, str(points.provenance), listed)


def in_order(events: Catalogue) -> Catalogue:
    """One to a row, in time order, and within the limits that the options set."""
    return _within_limits(events.one_by_one())


def warn_of_weights(events: Catalogue) -> None:
    """A rate adds the weights up, which suits chances and not sizes."""
    if events.weights.max() > 1:
        warn(
            f"the rate counts each event by its weight, and these reach {events.weights.max():.4g}: if they are not "
            "numbers of events, divide them by their mean"
        )


def read_catalogue(source: object, options: Mapping[str, Any], with_magnitudes: bool = True) -> Catalogue:
    """The events that count. The options are `CatalogueOptions`, and may name columns of bandwidths."""
    columns = dict(options.get("bandwidth_columns", {}))
    unknown = set(options) - {*CatalogueOptions.__annotations__, "bandwidth_columns"}
    if unknown:
        raise InputError(f"there is no option {shown(min(unknown))}: give those of fit or read that suit a catalogue")
    beside = columns | {"origin": options.get("origin_time")}
    if with_magnitudes or options.get("min_magnitude") is not None or options.get("completeness") is not None:
        beside["magnitude"] = options.get("magnitude")
    elif options.get("magnitude") is not None:
        warn("magnitude= changes nothing here without min_magnitude= (--min-magnitude): give that too, or drop it")
    reading = Reading(**{name: options[name] for name in Reading._fields if name in options})
    points, rows = read_points(source, {axis: options.get(axis) for axis in ("lat", "lon")}, reading, "sphere", beside)
    events = catalogue_of(cast(SpherePoints, points), rows, options)
    _check_limits(rows, events.days, options)
    magnitudes = rows.floats("magnitude") if "magnitude" in rows.columns else None
    magnitudes = _unless_empty(rows, magnitudes, "magnitude", "magnitude")
    if (
        magnitudes is None and not with_magnitudes and options.get("min_magnitude") is not None
    ):  # a forecast's bins still start there
        warn(
            "the catalogue has no magnitudes, so min_magnitude= left no event out: drop it, or name their column with "
            f"{option('magnitude')}"
        )
    sizes = {name: rows.sizes(name) for name in columns}
    return in_order(replace(events, magnitudes=magnitudes, sizes=sizes))
