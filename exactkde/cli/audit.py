"""exactkde audit."""

from __future__ import annotations

import pkgutil
import sys
from pathlib import Path
from typing import Any

import click

from ..core.errors import InputError, shown
from ..core.exact import to_exact
from ..io.write.output import csv_text
from . import options as shared
from .layout import GroupedCommand
from .maps import save_figure


def _imported(name: str) -> Any:
    sys.path.append(str(Path.cwd()))
    try:
        found = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"cannot import {shown(name)} ({error}): give MODULE:FUNCTION, such as scipy.special:eval_legendre"
        ) from error
    if not callable(found):
        raise InputError(f"{shown(name)} is not a function: give MODULE:FUNCTION")
    return found


@click.command(cls=GroupedCommand, short_help="Grade another implementation of a special function.")
@click.argument("function")
@click.argument("file", required=False)
@click.option(
    "--callable", "target", metavar="MODULE:FUNCTION", help="Import and run this Python function, in place of FILE."
)
@click.option("--inputs", is_flag=True, help="Print the hard inputs as CSV, for code in any language to run.")
@click.option("--max-degree", default="1000", metavar="L", help="The top degree of the hard inputs (default 1000).")
@click.option("--min-digits", default="10", metavar="D", help="Correct digits that every value needs (default 10).")
@click.option(
    "--float-inputs", is_flag=True, help="FILE's inputs mean their nearest float64s, not the decimals as written."
)
@click.option("--plot", metavar="FILE", help="Draw correct digits against degree.")
@click.option("--wide", is_flag=True, help="Add |x| > 1, real degrees and huge Beta parameters to the hard inputs.")
@shared.group(
    "Its convention (known for SciPy, mpmath and pyshtools)",
    click.option("--order", metavar="M,L,X", help="The order of a callable's arguments."),
    click.option("--normalization", metavar="NAME", help="none, orthonormal, real-orthonormal, unit, 4pi or schmidt."),
    click.option("--phase/--no-phase", default=True, help="Whether it has the Condon-Shortley phase, (-1)^m."),
    click.option("--factor", default="1", metavar="C", help="Its values are this constant times ours."),
    shared.function_forms,
)
def audit(function: str, file: str | None, target: str | None, **options: Any) -> int:
    """Grade an implementation of FUNCTION against certified values. The exit status is 1 if it fails.

    FUNCTION and the order of its arguments are as for "exactkde value": a callable gets (l, x) or (l, m, x).
    FILE is a CSV with a column for each argument and one called value.

    \b
    exactkde audit legendre --callable scipy.special:eval_legendre --plot digits.png
    exactkde audit assoc_legendre --callable mine:plm --order m,l,x --normalization schmidt --no-phase
    exactkde audit assoc_legendre --inputs > inputs.csv     # then add a value column
    exactkde audit assoc_legendre outputs.csv --float-inputs
    """
    from .. import validation

    given = [file is not None, target is not None, options["inputs"]]
    if given.count(True) != 1:
        raise InputError("there must be one thing to grade: give one of FILE, --callable and --inputs")
    if options["inputs"]:
        rows = validation.hard_inputs(function, options["max_degree"], wide=options["wide"])
        exact = ([str(to_exact(v)) if isinstance(v, float) else v for v in row.values()] for row in rows)
        click.echo(csv_text(list(rows[0]), exact), nl=False)
        return 0
    settings = {name: value for name, value in options.items() if name not in ("inputs", "plot")}
    report = validation.audit(str(file) if target is None else _imported(target), function, **settings)
    click.echo(report)
    if options["plot"] is not None:
        save_figure(report.plot, options["plot"])
    return 0 if report.passed else 1
