"""Astropy's ECSV: delimited text under comments in YAML, which give the delimiter and each column's unit."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import takewhile

from ..tables.source import Source
from ..tables.table import Declared, Hints, Table
from . import delimited
from .splitting import lines_of
from .ucd import declarations

_COLUMNS = re.compile(r"(?m)^datatype: *\n((?:[- ].*\n|\n)*+)")
_PAIR = re.compile(r"""\b(\w++):\s+('(?:[^']|'')*+'|"(?:[^"\\]|\\.)*+"|[^,{}\n]*+)""")


def claims(source: Source) -> bool:
    """By its first line."""
    return bool(re.match(r"\s*# ?%ECSV", source.head_text()))


def _values(entry: str) -> dict[str, str]:
    """The first value under each key."""
    values: dict[str, str] = {}
    for key, value in _PAIR.findall(entry):
        is_quoted = value.startswith(("'", '"'))
        values.setdefault(key, value[1:-1].replace("''", "'") if is_quoted else value.strip())
    return values


def _described(yaml: str) -> tuple[list[str], dict[int, Declared]]:
    """The columns' names, and what is said of each."""
    section = _COLUMNS.search(yaml + "\n")
    if section is None:
        return [], {}
    indent = section[1].partition("-")[0].lstrip("\n")
    entries = list(map(_values, re.split(rf"(?m)^{re.escape(indent)}-\s", section[1])[1:]))
    declared = declarations([(entry.get("unit") or None, entry.get("ucd", "")) for entry in entries])
    return [entry.get("name", "") for entry in entries], declared


def declared_columns(yaml: str) -> dict[str, Declared]:
    """What Astropy's description of a table says of its columns, by name."""
    names, declared = _described(yaml)
    return {names[index]: each for index, each in declared.items()}


def tables(source: Source, hints: Hints) -> list[Table]:
    """Its one table. What the user says of the layout outranks the header."""
    lines = lines_of(source.head_text(2**23))
    comments = list(takewhile(lambda line: line.startswith("#") or not line.strip(), lines))
    yaml = "".join(re.sub("^# ?", "", line) for line in comments if not line.startswith("##"))
    stated = re.search(r"""(?m)^delimiter: *['"]?([^'"\n]+)""", yaml)
    if hints.delimiter is None and hints.widths is None:
        hints = hints._replace(delimiter=stated[1] if stated else " ")
    if hints.skip_rows is None:
        hints = hints._replace(skip_rows=len(comments))
    names, declared = _described(yaml)
    found = []
    for table in delimited.tables(source, hints):
        by_place = len(table.names) == len(names) and hints.columns is not None
        table = replace(table, declared=declared) if by_place else table.declaring(declared_columns(yaml))
        found.append(replace(table, form="ECSV"))
    return found
