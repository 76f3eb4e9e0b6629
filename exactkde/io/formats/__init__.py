"""File formats, a file for each. They only make tables: roles, units and missing values are settled after them."""

from typing import Protocol

from ...core.errors import InputError, warn
from ..tables.source import Source
from ..tables.table import Hints, Table
from . import arrow, astronomy, bulletins, delimited, ecsv, epw, geojson, gis, parquet, quakeml, stars, workbook, zmap
from .block import LOOK
from .options import checked, given_layout, refuse_layout, warn_of_encoding


class Format(Protocol):
    """What each of these modules has."""

    def claims(self, source: Source, /) -> bool:
        """Whether the bytes are its own."""

    def tables(self, source: Source, hints: Hints, /) -> list[Table]:
        """Every table in them."""


# The first to claim wins.
FORMATS: tuple[Format, ...] = (
    *(parquet, arrow, gis, workbook, astronomy),
    *(ecsv, epw, bulletins, geojson, quakeml, stars, zmap, delimited),
)
_LINES = (epw, bulletins, stars, zmap)  # known only by the look of their lines
_BINARY = ("Parquet", "GeoParquet", "Arrow", "GeoArrow", "Excel", "FITS", "GeoPackage", "FlatGeobuf")


def _tables(claimant: Format, source: Source, hints: Hints) -> list[Table]:
    """A layout that is given by hand outranks the look of a text, but not a format's own structure."""
    given = given_layout(hints)
    if not given or claimant in (delimited, ecsv):
        return claimant.tables(source, hints)
    is_by_hand = set(given) != {"delimiter"}
    if is_by_hand and (claimant in _LINES or astronomy.is_text(source)):
        return delimited.tables(source, hints)
    try:
        found = claimant.tables(source, hints)
    except InputError:
        if is_by_hand and claimant in (geojson, quakeml):  # it only started as JSON or XML does
            return delimited.tables(source, hints)
        raise
    if found and claimant in _LINES:
        warn(f"delimiter (--delimiter) was not used, as {source.name} is {found[0].form}: drop it, or add columns=")
    elif found:
        refuse_layout(hints, source.name, found[0].form, is_sheet=claimant is workbook)
    return found


def read_tables(source: Source, hints: Hints) -> list[Table]:
    """Every table in a file, which is known by its content."""
    source = source.unzipped()
    hints = checked(hints)
    found = _tables(next(each for each in FORMATS if each.claims(source)), source, hints)
    if hints.skip_rows and not found:
        raise InputError(
            f"{source.name} has no rows of data after the {hints.skip_rows:,} of skip_rows: skip fewer; {LOOK}"
        )
    if found and found[0].form.startswith(_BINARY):
        warn_of_encoding(source.encoding, source.name, found[0].form)
    return found
