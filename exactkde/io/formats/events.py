"""Seismic events as a table, from whichever reader: a row for each, with its preferred origin and magnitude."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ..tables.table import ON_EARTH, Declared, Table, from_records

Fields = dict[str, str]
_ORIGIN = ("time", "latitude", "longitude", "depth")
EVENT_COLUMNS = ON_EARTH | {"time": Declared(role="time"), "depth": Declared("km")}


class Event(NamedTuple):
    """Its own `fields`, and its origins and magnitudes, each of which has an "id". Depths are in metres."""

    fields: Fields
    origins: list[Fields]
    magnitudes: list[Fields]
    preferred_origin: str
    preferred_magnitude: str


def event_tables(events: Iterable[Event], form: str) -> list[Table]:
    """The one table, or none if there are no events."""
    records = []
    unsettled = {"latitude": 0, "mag": 0}
    for fields, origins, magnitudes, preferred_origin, preferred_magnitude in events:
        origins = [each for each in origins if each["id"] == preferred_origin][:1] or origins
        origin = origins[0] if origins else dict.fromkeys(("id", *_ORIGIN), "")
        magnitudes = (
            [each for each in magnitudes if each["id"] == preferred_magnitude][:1]
            or [each for each in magnitudes if origin["id"] and each["origin"] == origin["id"]]
            or magnitudes
        )
        unsettled["latitude"] += len(origins) > 1
        unsettled["mag"] += len(magnitudes) > 1
        record = fields | {name: origin[name] for name in _ORIGIN} | {"mag": magnitudes[0]["mag"] if magnitudes else ""}
        if re.fullmatch(r"[-+]?[0-9]++\.?[0-9]*+([eE][-+]?[0-9]{1,3})?", record["depth"]):  # km, as everywhere else
            record["depth"] = str(Decimal(record["depth"]).scaleb(-3))
        records.append(record)
    doubts = {
        column: f"{count:,} event(s) had several {kind} and preferred none: the first was used"
        for (column, count), kind in zip(unsettled.items(), ("origins", "magnitudes"), strict=True)
        if count
    }
    tables = from_records(records, list(range(1, len(records) + 1)), "event", form=form, doubts=doubts)
    return [table.declaring(EVENT_COLUMNS) for table in tables]


def obspy_events(catalogue: Any) -> Iterator[Event]:
    """The events of an ObsPy `Catalog`. Its floats came from text, so they stand for their shortest decimals."""

    def fields(thing: Any, **attributes: str) -> Fields:
        values = {name: getattr(thing, attribute) for name, attribute in attributes.items()}
        return {name: "" if value is None else str(value) for name, value in values.items()}

    for event in catalogue:
        yield Event(
            fields(event, id="resource_id", type="event_type"),
            [fields(origin, id="resource_id", **{name: name for name in _ORIGIN}) for origin in event.origins],
            [fields(size, id="resource_id", mag="mag", origin="origin_id") for size in event.magnitudes],
            str(event.preferred_origin_id),
            str(event.preferred_magnitude_id),
        )
