"""The events a year in a command's file."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from ..core.errors import InputError, warn
from ..geometry.points.points import SpherePoints, observations_of
from .fitting import Fits, groups_of, reading_from
from .inputs import Options

if TYPE_CHECKING:
    from ..io.decode.rows import Rows


class Yearly(NamedTuple):
    """The events a year of each group, over so many `years`, which the `text` describes."""

    rates: dict[str, float]
    years: float
    text: str


def yearly_of(fits: Fits, options: Options) -> Yearly:
    """A group has its share of the file's rate."""
    from ..forecasting.catalogue import catalogue_of, in_order, warn_of_weights
    from ..forecasting.coverage import coverage_in_time, events_a_year
    from ..forecasting.periods import span_of

    if fits.rows is None:
        span = span_of(None, options)
        count = fits.by_group[""].n
        return Yearly({"": count / span.years}, span.years, f"{count:,} events in {span}")
    events = catalogue_of(cast(SpherePoints, fits.points), fits.rows, {"span": options["span"]})
    warn_of_weights(events)
    coverage = coverage_in_time(in_order(events), remedy="give the years to exactkde prob --per-year, with --span")
    groups = {"": np.arange(len(events.points))} if not options["by"] else groups_of(fits.rows)
    members = {name: events.take(rows).one_by_one() for name, rows in groups.items()}
    rates = {name: events_a_year(each, coverage) for name, each in members.items()}
    count = sum(int(coverage.holds(each).sum()) for each in members.values())
    return Yearly(rates, coverage.years, f"{count:,} events in {coverage}")


def _with_times(fits: Fits, options: Options) -> Fits:
    """From the table that is already in memory, as if the events' times had been asked for."""
    from ..io.decode.rows import Rows
    from ..io.points import points_in
    from ..io.schema.options import request_for
    from ..io.schema.settle import settle

    if fits.rows is None:
        raise InputError("a saved fit has no times, so its rate is not known: give the catalogue itself")
    roles, reading = reading_from(options)
    beside = {"origin": None} | ({"by": options["by"]} if options["by"] else {})
    request = request_for(roles, reading._replace(table=None), "sphere", beside)
    table, schema = settle([fits.rows.table], "the file", request)
    rows = Rows(table, schema)
    with warnings.catch_warnings(action="ignore"):  # the first reading has warned of these rows
        points_in(table, rows)
    for doubt in schema.doubts:
        if doubt not in fits.rows.schema.doubts:
            warn(doubt)
    return fits._replace(rows=rows)


def found_yearly(fits: Fits, options: Options) -> Yearly:
    """For places on Earth that were read without their times."""
    from ..io.decode.times import event_days

    timed = _with_times(fits, options)
    days = None if timed.rows is None else event_days(timed.rows)
    if days is None or np.nanmin(days) == np.nanmax(days):
        raise InputError("the file has no times that span a period: see how they are read with exactkde describe")
    return yearly_of(timed, options | {"span": None})


def _is_track(rows: Rows | None) -> bool:
    """Whether they are the fixes of a collar or a buoy, which have no magnitudes and are taken on a schedule."""
    from ..io.decode.times import event_days
    from ..io.text.names import has_role

    if rows is None or len(rows) < 10 or any(has_role(name, "magnitude") for name in rows.table.names):
        return False
    days = event_days(rows)
    if days is None:
        return False
    waits = np.abs(np.diff(days))
    usual = np.nanmedian(waits)
    return bool(np.mean(np.abs(waits - usual) < 0.1 * usual) > 0.6)  # by chance under a half, even in whole days


def likely_yearly(fits: Fits, options: Options) -> Yearly | None:
    """`found_yearly` where nobody asked for it: in silence, and only if the rows look like events."""
    weights = None if fits.points is None else observations_of(fits.points).given_weights
    if weights is not None and weights.floats.max() > 1:  # these may be sizes, and no numbers of events
        return None
    with warnings.catch_warnings(action="ignore"):
        try:
            timed = _with_times(fits, options)
            return None if _is_track(timed.rows) else yearly_of(timed, options | {"span": None})
        except InputError:
            return None
