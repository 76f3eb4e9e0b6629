"""exactkde describe."""

from __future__ import annotations

from typing import Any

import click

from . import options as shared
from .fitting import reading_from
from .layout import GroupedCommand


@click.command(cls=GroupedCommand, short_help="Show how a file is read: each column's role and unit, and why.")
@click.argument("file")
@shared.reading
def describe(file: str, **options: Any) -> None:
    """Show how FILE is read, or how far reading gets and why it is refused.

    \b
    exactkde describe quakes.csv
    exactkde describe log.txt --skip-rows 3 --columns stamp,direction --time-format %Y%m%d%H
    """
    from ..io.description import described

    click.echo(described(file, *reading_from(options)))
