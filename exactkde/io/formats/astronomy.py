"""VOTable, FITS and IPAC tables, by Astropy. It is handed their bytes, so it opens no path or address."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, import_extra
from ..tables.arrays import any_array, as_written
from ..tables.source import Source
from ..tables.table import Hints, Table
from .markup import local_name, rewritten, root_name, root_of
from .ucd import declarations


def _format(source: Source) -> str | None:
    if source.head.startswith(b"SIMPLE  ="):
        return "FITS"
    if root_name(source) == "votable":
        return "VOTable"
    types = r"\|[ -]*(?:i|int|l|long|d|double|f|float|r|real|c|char|date)[ -]*"
    return "IPAC" if re.match(rf"(?:\\.*\n|\s*\n)*+\|.*\|\s*\n(?:{types})+\|", source.head_text()) else None


def claims(source: Source) -> bool:
    """By its first bytes or lines."""
    return _format(source) is not None


def _columns(table: Any) -> Iterator[tuple[str, Any, str | None, str]]:
    """Each column's name, NumPy array, unit and UCD."""
    for name, column in table.columns.items():
        if hasattr(column, "transform_to"):  # a SkyCoord
            yield "ra", column.icrs.ra.deg, "deg", "pos.eq.ra;meta.main"
            yield "dec", column.icrs.dec.deg, "deg", "pos.eq.dec;meta.main"
        elif hasattr(column, "isot"):  # a Time
            yield name, np.asarray(column.isot), None, ""
        elif len(column.shape) == 1:
            meta = getattr(column.info, "meta", None) or {}
            values = np.ma.masked_array(np.asarray(getattr(column, "unmasked", column)), getattr(column, "mask", False))
            unit = re.sub(r"^([0-9.]+) ", r"\1", str(getattr(column, "unit", None) or ""))  # Astropy prints "15 deg"
            yield name, values, unit or None, str(meta.get("ucd") or "")


def astropy_table(table: Any, form: str, written: bool = False) -> Table:
    """Our table for one of Astropy's. Floats that were `written` as text stay decimals."""
    columns = list(_columns(table))
    declared = declarations([(unit, ucd) for _, _, unit, ucd in columns])
    arrays = [(name, any_array(values)) for name, values, _, _ in columns]
    if written:
        arrays = [(name, as_written(array)) for name, array in arrays]
    return replace(Table.of_arrays(arrays, form), declared=declared)


def _votables(source: Source) -> list[Table]:
    root = root_of(source)
    if any(local_name(element) == "STREAM" and element.get("href") for element in root.iter()):
        raise InputError(f"{source.name} keeps its data in another file, which is not followed: save it with its data")
    written = any(local_name(element) == "TABLEDATA" for element in root.iter())
    document = import_extra("astropy.io.votable", "astro", "reading a VOTable").parse(
        io.BytesIO(rewritten(root)), verify="ignore"
    )
    return [
        replace(astropy_table(each.to_table(use_names_over_ids=True), "VOTable", written), title=each.name or "")
        for each in document.iter_tables()
        if len(each.array)
    ]


def _fits_tables(source: Source) -> list[Table]:
    fits, tables = (import_extra(module, "astro", "reading FITS") for module in ("astropy.io.fits", "astropy.table"))
    with fits.open(io.BytesIO(source.read()), memmap=False) as units:
        found = [unit for unit in units if isinstance(unit, fits.BinTableHDU | fits.TableHDU)]
        if not found:
            raise InputError(f"{source.name} is a FITS file with no table in it: give a catalogue, not an image")
        return [
            replace(astropy_table(tables.Table.read(unit), "FITS", isinstance(unit, fits.TableHDU)), title=unit.name)
            for unit in found
            if unit.header["NAXIS2"]
        ]


def tables(source: Source, _hints: Hints) -> list[Table]:
    """Every table that has rows."""
    form = str(_format(source))
    with source.parsed_as(form):
        if form != "IPAC":
            return _fits_tables(source) if form == "FITS" else _votables(source)
        reader = import_extra("astropy.io.ascii", "astro", "reading an IPAC table").Ipac()
        table = reader.read(source.text().splitlines())
        return [astropy_table(table, form, written=True)] if len(table) else []


def is_text(source: Source) -> bool:
    """Whether it is an IPAC table, which is lines of fixed widths too."""
    return source.head.lstrip().startswith((b"\\", b"|")) and _format(source) == "IPAC"
