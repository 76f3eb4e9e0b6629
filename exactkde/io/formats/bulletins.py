"""Seismic bulletins, by ObsPy. It is handed their bytes and their format, so it opens no path or address."""

from __future__ import annotations

import io
import re
from importlib.metadata import entry_points

from ...core.errors import import_extra, shown, warn
from ..tables.source import Source
from ..tables.table import Hints, Table
from .events import event_tables, obspy_events
from .markup import rewritten, root_name, root_of

_FIRST_LINE = r"\A(?:[^\S\n]*+\n)*.*+\n"  # after any blank ones
# Our name for each, ObsPy's, and what marks it in the first lines.
_BULLETINS = {
    "NDK": ("NDK", rf"{_FIRST_LINE}(?=.*CMT:).*+\nCENTROID:"),
    "CMTSOLUTION": ("CMTSOLUTION", rf"{_FIRST_LINE}event name:.*\ntime shift:"),
    "Nordic": ("NORDIC", r"\A\n* [12][0-9]{3} [ 0-9]{4}[ F][ 0-9]{4} [ 0-9.]{4}[ -~][LRD].{57}[1 ] *$"),
    "an ISF bulletin": ("IMS10BULLETIN", r"(?i)^DATA_TYPE +BULLETIN +IMS1\.0"),
    "a GSE2 bulletin": ("GSE2", r"(?i)\ABEGIN GSE2\.0"),
    "NonLinLoc": ("NLLOC_HYP", r"\ANLLOC "),
}


def _format(source: Source) -> str | None:
    if root_name(source) == "seiscomp":
        return "SC3ML"
    head = source.head_text()[:4000].replace("\r\n", "\n").replace("\xa0", " ")
    return next((name for name, (_, mark) in _BULLETINS.items() if re.search(mark, head, re.MULTILINE)), None)


def claims(source: Source) -> bool:
    """By the layout of its first lines."""
    return _format(source) is not None


def tables(source: Source, _hints: Hints) -> list[Table]:
    """A row for each event."""
    form = str(_format(source))
    with source.parsed_as(form) as heard:
        obspy = import_extra("obspy", "seismic", f"reading {form}")
        if form in _BULLETINS:
            text = re.sub(r"\r\n?", "\n", source.text()).lstrip("\n").replace("\xa0", " ")
            text = re.sub(r"(?m)^(.{80}) +$", r"\1", text) if form == "Nordic" else text
            data = text.encode("ascii", "replace")  # a byte for each column
            name = _BULLETINS[form][0]
        else:
            renamed = entry_points(group="obspy.plugin.event", name="SCML")  # from ObsPy 1.5
            data = rewritten(root_of(source))
            name = "SCML" if renamed else "SC3ML"
        found = event_tables(obspy_events(obspy.read_events(io.BytesIO(data), format=name)), form)
    skipped = [each.message for each in heard if re.search("(?i)skip|could not (parse|read)", str(each.message))]
    if skipped:
        warn(f"ObsPy could not read {len(skipped):,} part(s) of {source.name}, first: {shown(skipped[0], 150)}")
    return found
