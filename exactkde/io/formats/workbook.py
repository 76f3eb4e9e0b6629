"""Excel workbooks."""

from __future__ import annotations

import datetime as dt
import io
import re
from dataclasses import replace
from typing import Any

from ...core.errors import InputError, import_extra, shown
from ..tables.source import Source
from ..tables.table import Hints, Table
from .block import Row
from .layout import find_blocks

_OLD = b"\xd0\xcf\x11\xe0"
_UNCOMPUTED = "0=formula"  # starts as a number does, so that its row is taken for data


def claims(source: Source) -> bool:
    """A zip archive, or the old binary container."""
    return source.head.startswith((b"PK\x03\x04", _OLD))


def _cell_text(value: object) -> str:
    """A workbook keeps the nearest float to what was typed; its shortest decimal is what was typed."""
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def _sheets(source: Source, has_formulas: bool) -> dict[str, list[list[str]]]:
    """Each sheet's rows as text. A formula whose value was never worked out becomes _UNCOMPUTED."""
    openpyxl = import_extra("openpyxl", "excel", "reading an Excel workbook")

    def load(values: bool) -> dict[str, list[list[Any]]]:
        with source.open() as stream:
            sheets = openpyxl.load_workbook(stream, read_only=True, data_only=values).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            return {
                sheet.title: [[(c.value, c.data_type) for c in row] for row in sheet.iter_rows()] for sheet in sheets
            }

    stored = load(True)
    texts = {title: [[_cell_text(value) for value, _ in row] for row in rows] for title, rows in stored.items()}
    for title, rows in load(False).items() if has_formulas else ():
        formulas = [(i, j) for i, row in enumerate(rows) for j, (_, kind) in enumerate(row) if kind == "f"]
        # XlsxWriter leaves a zero in each.
        all_zero = len(formulas) > 1 and all(stored[title][i][j][0] == 0 for i, j in formulas)
        for i, j in formulas:
            if all_zero or stored[title][i][j] == (None, "n"):
                texts[title][i][j] = _UNCOMPUTED
    return texts


def _checked(table: Table) -> Table:
    def fetch(columns: list[int]) -> list[Any]:
        arrays = table.fetch(columns)
        for index, array in zip(columns, arrays, strict=True):
            texts = array.to_pylist()
            if _UNCOMPUTED in texts:
                raise InputError(
                    f"{table.place(texts.index(_UNCOMPUTED))}, column {shown(table.names[index])} is a formula with no "
                    "stored value: open the workbook in a spreadsheet, let it calculate, and save it"
                )
        return arrays

    return replace(table, fetch=fetch, form="Excel")


def _old_sheets(source: Source) -> dict[str, list[list[str]]]:
    """Each sheet's rows as text, from the format of Excel 97 to 2003."""
    xlrd = import_extra("xlrd", "excel", "reading an Excel workbook")
    book = xlrd.open_workbook(file_contents=source.read(), logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return int(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer() else cell.value

    return {
        sheet.name: [[_cell_text(value(cell)) for cell in row] for row in sheet.get_rows()] for sheet in book.sheets()
    }


def _all_sheets(source: Source) -> dict[str, list[list[str]]]:
    if source.head.startswith(_OLD):
        with source.parsed_as("an .xls workbook, and may be an encrypted .xlsx"):
            return _old_sheets(source)
    with source.zip() as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source.name} is a zip archive, but not a workbook, a shapefile or one table: unpack it")
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_formulas = any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts)
    with source.parsed_as("Excel"):
        return _sheets(source, has_formulas)


def tables(source: Source, hints: Hints) -> list[Table]:
    """The tables on every sheet. Names that the user gave go to those that they fit."""
    found = []
    refusal = None
    for title, cells in _all_sheets(source).items():
        width = max(map(len, cells), default=0)
        rows = [
            Row(n, row + [""] * (width - len(row)), "".join(row[:1]).startswith("# ")) for n, row in enumerate(cells, 1)
        ]
        for block in find_blocks(rows[hints.skip_rows :], hints):
            try:
                found.append(_checked(replace(block.table(hints.columns, "row"), title=title)))
            except InputError as error:
                refusal = error
    if refusal is not None and not found:
        raise refusal
    return found
