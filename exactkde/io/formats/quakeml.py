"""QuakeML events."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...core.errors import InputError, LimitError, warn
from ..source import Source
from ..table import Hints, Table, from_records


def claims(source: Source) -> bool:
    """Any XML."""
    return bool(re.match(r"\s*<[?!a-zA-Z]", source.head_text()))


def _events(source: Source) -> Iterator[Any]:
    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", source.head_text())
    if declared and source.guessed_encoding:
        source.encoding = declared[1]
    try:
        for _, element in ElementTree.iterparse(io.StringIO(source.text().lstrip())):
            if element.tag.rpartition("}")[2] == "event":
                yield element
                element.clear()
    except DefusedXmlException as error:
        raise LimitError(
            f"{source.name} declares XML entities, which can expand without limit: remove its DOCTYPE"
        ) from error
    except ElementTree.ParseError as error:
        raise InputError(f"{source.name} is not valid XML ({error}): fetch or save it again") from error


def tables(source: Source, _hints: Hints) -> list[Table]:
    """A row for each event, from its preferred origin and magnitude."""
    records, unsettled = [], 0
    for event in _events(source):
        record = {"id": event.get("publicID", ""), "type": event.findtext("{*}type", "")}
        for kind, fields in (("Origin", ("time", "latitude", "longitude", "depth")), ("Magnitude", ("mag",))):
            candidates = event.findall("{*}" + kind.lower())
            preferred = event.findtext(f"{{*}}preferred{kind}ID", "").strip()
            chosen = [each for each in candidates if each.get("publicID", "").strip() == preferred]
            unsettled += not chosen and len(candidates) > 1
            for name in fields:
                record[name] = "".join(
                    each.findtext(f"{{*}}{name}/{{*}}value", "") for each in (chosen or candidates)[:1]
                ).strip()
        if re.fullmatch(
            r"[-+]?[0-9]+\.?[0-9]*([eE][-+]?[0-9]{1,3})?", record["depth"]
        ):  # metres, and km everywhere else
            record["depth"] = str(Decimal(record["depth"]).scaleb(-3))
        records.append(record)
    if not records:
        raise InputError(f"{source.name} is XML with no QuakeML events in it: give QuakeML, GeoJSON or CSV")
    if unsettled:
        warn(f"{unsettled} time(s), an event had several origins or magnitudes and preferred none: the first was used")
    return from_records(records, list(range(1, len(records) + 1)), "event")
