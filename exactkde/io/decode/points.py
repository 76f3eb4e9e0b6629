"""Rows as points, by their Schema."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.column import Column
from ...core.errors import shown
from ...geometry.points.counts import not_counts
from ...geometry.points.observations import Observations
from ...geometry.points.points import SpherePoints, observations_of, on_scale
from ...geometry.spaces.dates import Dates
from ..schema.record import ORIENTATIONS, PLACES, option
from .directions import directions, orientations
from .filters import apply_filters
from .positions import coordinates
from .rows import Rows
from .times import days_of_the_year, times_of_day


def _weights(rows: Rows) -> Column | None:
    if "weights" not in rows.columns:
        return None
    weights = rows.quantities("weights")
    if weights.floats.min() < 0:
        cause = "a negative weight: give weights of 0 or more"
        raise rows.columns["weights"].refusal(int(weights.floats.argmin()), cause)
    return weights


def _counts(rows: Rows) -> Column | None:
    return rows.quantities("counts") if "counts" in rows.columns else None


def _keep_counted(rows: Rows) -> None:
    """Leave out the rows that count 0, whatever else they hold."""
    counts = _counts(rows)
    if counts is None:
        return
    wrong = not_counts(counts)
    if wrong.any():
        cause = f"not a whole number of 0 or more: give shares and sizes as {option('weights')}"
        raise rows.columns["counts"].refusal(int(wrong.argmax()), cause)
    if_all = "the counts are all zero: choose another column"
    rows.leave_out(counts.floats == 0, "with a count of 0", advice=None, if_all=if_all)


def _on_sphere(rows: Rows) -> SpherePoints:
    roles = rows.schema.roles
    angles: Any = coordinates(rows) if roles == PLACES else orientations(rows)
    amounts: dict[str, Any] = {"weights": _weights(rows), "counts": _counts(rows)}
    if roles == PLACES:
        return SpherePoints(lat=angles[0], lon=angles[1], **amounts)
    if roles[0] == "strike":
        return SpherePoints.from_strike_dip(strike=angles[0], dip=angles[1], **amounts)
    if roles[0] == "dip_direction":
        return SpherePoints.from_dip_direction(dip_direction=angles[0], dip=angles[1], **amounts)
    return SpherePoints.from_trend_plunge(trend=angles[0], plunge=angles[1], **amounts)


def _values(rows: Rows) -> Column:
    rows.leave_out_missing(["values"])
    return rows.quantities("values")


def decode(rows: Rows) -> tuple[Observations, Dates | None]:
    """The points, and their dates if that is what they are. `rows` is left holding the points' rows."""
    schema = rows.schema
    apply_filters(rows)
    _keep_counted(rows)
    if schema.roles == PLACES or schema.roles in ORIENTATIONS:
        return replace(observations_of(_on_sphere(rows)), space=schema.space), None
    decoders = {"angle": directions, "dates": days_of_the_year, "times": times_of_day, "values": _values}
    values = decoders[schema.roles[0]](rows)
    data = on_scale(schema.space.scale, values, _weights(rows), counts=_counts(rows))
    return replace(data, space=schema.space), values if isinstance(values, Dates) else None


def doubts_of_seasons(rows: Rows, dates: Dates) -> list[str]:
    """What the span of all the dates says against taking them as seasons."""
    field = rows.schema.fields["dates"]
    first = dates.days.min()
    last = dates.days.max()
    years, part = divmod(int((last - first).astype(np.int64)) / 365.25, 1)
    if len(dates.days) >= 100 and 1 <= years < 7 and 0.15 < part < 0.85:  # some months are then seen more often
        return [
            f"the dates run from {first} to {last}, so some months may be counted {years + 1:.0f} times and others "
            f"{years:.0f}, which looks like a season: keep whole years with where= (--where)"
        ]
    if rows.schema.is_guessed and len(dates.days) >= 30 and years + part < 0.85 and np.ptp(dates.nanoseconds):
        return [
            f"{shown(field.name)} is taken as seasons, though it only runs from {first} to {last}: for its times of "
            "day, give times= (--times-column)"
        ]
    return []
