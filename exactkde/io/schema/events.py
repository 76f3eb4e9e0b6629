"""The columns of a catalogue beside its positions: the events' times, magnitudes and types."""

from __future__ import annotations

from collections.abc import Collection

from ...core.errors import shown
from ..text import cells, names
from . import times
from .record import Field, option
from .survey import Survey


def origin_column(survey: Survey, used: Collection[int]) -> Field | None:
    """The dates, or else the years."""
    found = times.date_column(survey, used, "origin_time") or times.year_column(survey)
    if found is not None:
        if names.has_role(found.name, "another time"):
            survey.doubts.append(
                f"the events' times are taken from {shown(found.name)}: confirm or change that with "
                f"{option('origin_time')}"
            )
        return found
    unread = times.unread_dates(survey, used)
    years = [i for i in unread if survey.within(i, 1000, 2200)]
    if years:
        return survey.field(years[0])
    if unread:
        survey.doubts.append(
            f"{shown(survey.names[unread[0]])} is not used, as {shown(next(iter(survey.first(unread[0])), ''))} is "
            "not a date that we know: if it holds the events' times, give time_format= (--time-format)"
        )
    return None


def _is_like_magnitudes(survey: Survey, index: int) -> bool:
    name = survey.names[index]
    could_be = "mag" in name.lower() or not names.says_something(name)
    return could_be and survey.within(index, -2, 10) and not survey.within(index, -2, 10, whole=True)


def magnitude_column(survey: Survey, used: Collection[int]) -> Field | None:
    """By the first of the kinds of name that any filled column has."""
    for role in ("magnitude", "kind of magnitude", "rare magnitude"):
        found = [i for i in survey.named(role) if i not in used and survey.mostly(i, cells.is_magnitude)]
        index = survey.only(found, "magnitudes", "magnitude")
        if index is not None:
            return survey.field(index)
    like = next((i for i in survey.columns if i not in used and _is_like_magnitudes(survey, i)), None)
    if like is not None:
        survey.doubts.append(
            f"no column is named as the magnitudes, and {shown(survey.names[like])} is not used: if it holds them, "
            f"give {option('magnitude')}"
        )
    return None


def type_column(survey: Survey) -> Field | None:
    """The events' types, of which one says that the event was withdrawn."""
    found = [i for i in survey.named("type") if survey.table.is_text or survey.first(i)]
    return survey.field(found[0]) if found else None
