"""File formats, a file for each. They only make tables: roles, units and missing values are settled after them."""

from typing import Protocol

from ..tables.source import Source
from ..tables.table import Hints, Table
from . import astronomy, bulletins, delimited, geojson, gis, parquet, quakeml, stars, workbook, zmap


class Format(Protocol):
    """What each of these modules has."""

    def claims(self, source: Source, /) -> bool:
        """Whether the bytes are its own."""

    def tables(self, source: Source, hints: Hints, /) -> list[Table]:
        """Every table in them."""


# The first to claim wins.
FORMATS: tuple[Format, ...] = (parquet, gis, workbook, astronomy, bulletins, geojson, quakeml, stars, zmap, delimited)


def read_tables(source: Source, hints: Hints) -> list[Table]:
    """Every table in a file, which is known by its content."""
    source = source.unzipped()
    return next(each for each in FORMATS if each.claims(source)).tables(source, hints)
