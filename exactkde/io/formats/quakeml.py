"""QuakeML events."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError
from ..tables.source import Source
from ..tables.table import Hints, Table
from .events import Event, event_tables
from .markup import elements, local_name, root_name


def claims(source: Source) -> bool:
    """Any XML that no other format has claimed, but for a web page that shows a text as it is."""
    root = root_name(source)
    return root is not None and not (root in ("html", "pre") and "<pre" in source.head_text().lower())


def _fields(element: Any, *names: str) -> dict[str, str]:
    values = {name: element.findtext(f"{{*}}{name}/{{*}}value", "").strip() for name in names}
    return values | {"id": element.get("publicID", "").strip(), "origin": element.findtext("{*}originID", "").strip()}


def _events(source: Source) -> Iterator[Event]:
    for event in elements(source):
        if local_name(event) == "event":
            yield Event(
                {"id": event.get("publicID", ""), "type": event.findtext("{*}type", "")},
                [_fields(each, "time", "latitude", "longitude", "depth") for each in event.findall("{*}origin")],
                [_fields(each, "mag") for each in event.findall("{*}magnitude")],
                event.findtext("{*}preferredOriginID", "?").strip(),
                event.findtext("{*}preferredMagnitudeID", "?").strip(),
            )
            event.clear()


def tables(source: Source, _hints: Hints) -> list[Table]:
    """A row for each event."""
    found = event_tables(_events(source), "QuakeML")
    if not found:
        raise InputError(f"{source.name} is XML with no QuakeML events in it: give QuakeML, KML, GPX, a VOTable or CSV")
    return found
