"""Excel workbooks."""

from __future__ import annotations

import datetime as dt
import warnings

from ...core.errors import InputError, import_extra, shown
from ..layout import Row, find_blocks
from ..source import Source
from ..table import Hints, Table

_OLD = b"\xd0\xcf\x11\xe0"


def claims(source: Source) -> bool:
    """A zip archive, or the old binary container."""
    return source.head.startswith((b"PK\x03\x04", _OLD))


def _cell_text(value: object) -> str:
    """A workbook keeps the nearest float to what was typed; its shortest decimal is what was typed."""
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def tables(source: Source, hints: Hints) -> list[Table]:
    """The tables on every sheet."""
    if source.head.startswith(_OLD):
        raise InputError(f"{source.name} is an old or encrypted Excel workbook: save it as .xlsx or CSV")
    with source.zip() as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source.name} is a zip archive, but neither an .xlsx workbook nor one table: unpack it")
    openpyxl = import_extra("openpyxl", "excel")
    sheets = {}
    try:
        with source.open() as stream, warnings.catch_warnings(action="ignore"):  # about styles and extensions
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                sheets[sheet.title] = [list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True)]
    except (ValueError, KeyError, SyntaxError, TypeError) as error:
        raise InputError(f"{source.name} is a damaged workbook ({shown(error)}): save it again") from error
    found = []
    for title, cells in sheets.items():
        width = max(map(len, cells), default=0)
        rows = (
            Row(n, row + [""] * (width - len(row)), "".join(row[:1]).startswith("# ")) for n, row in enumerate(cells, 1)
        )
        found += [block.table("row", title) for block in find_blocks(rows, hints.wanted)]
    return found
