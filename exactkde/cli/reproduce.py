"""exactkde reproduce."""

from __future__ import annotations

import json
from itertools import groupby
from typing import Any

import click

from ..io.write.output import aligned, csv_text
from . import options as shared
from .layout import GroupedCommand

_VERDICTS = {True: "agrees", False: "DIFFERS", None: "not run"}


def _ours(row: Any) -> str:
    if row.ours is None:
        return ""
    if row.standard_error is None:
        return f"{row.ours:.6g}"
    return f"{row.ours:.6g} +- {row.standard_error:.2g}"


def _as_table(rows: list[Any]) -> str:
    blocks = []
    for name, group in groupby(rows, lambda row: row.table):
        lines = [(row.row, row.paper, _ours(row), _VERDICTS[row.agrees], row.note) for row in group]
        blocks.append(aligned([(name, "paper", "ours", "", ""), *lines]))
    counts = [sum(row.agrees is verdict for row in rows) for verdict in _VERDICTS]
    return "\n".join([*blocks, "{} rows agree, {} differ, {} not run. +- is a standard error.\n".format(*counts)])


@click.command(cls=GroupedCommand, short_help="The paper's tables beside ours.")
@click.argument("tables", nargs=-1)
@click.option(
    "--samples", default="30", metavar="N", help="Samples for each simulated figure (default 30, as in the paper)."
)
@click.option("--seed", default="0", metavar="N", help="Of the random samples (default 0).")
@shared.output_format("table", "csv", "json")
@shared.output
def reproduce(tables: tuple[str, ...], samples: Any, seed: Any, form: str | None, output: str | None) -> None:
    """Print the paper's TABLES (default: all) beside ours, and mark each row as agreeing or not.

    The tables are scenario1 to scenario6, vmf, needlets, rate, truncation, bees, rain, earthquakes and
    stars. The last four read the folder named by EXACTKDE_DATA, or download what they can.

    A simulated row agrees within three standard errors of the difference; any other must round to the print.

    \b
    exactkde reproduce scenario3 truncation
    """
    from .. import studies

    rows = studies.reproduce(tables, samples=samples, seed=seed)
    renderers = {
        "table": lambda: _as_table(rows),
        "csv": lambda: csv_text(studies.Comparison._fields, rows),
        "json": lambda: json.dumps([row._asdict() for row in rows], indent=1) + "\n",
    }
    shared.emit(renderers, form, output)
