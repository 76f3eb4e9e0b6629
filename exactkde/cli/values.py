"""exactkde value and exactkde table."""

from __future__ import annotations

import json
import sys
from typing import Any

import click

from ..core import arguments
from ..core.errors import InputError
from ..core.plan import ARITHMETICS
from ..io.write.output import csv_text
from . import options as shared
from .inputs import number_range
from .layout import GroupedCommand
from .results import choose_arithmetic, number_text

_ARGUMENTS = ("l", "m", "x", "p", "a", "b", "lower", "theta", "phi")
_SIGNATURES = """\b
legendre L X
assoc_legendre L M X
assoc_legendre_integral L M A B
incomplete_beta X A B [LOWER]
inverse_incomplete_beta P A B
sph_harm L M THETA PHI"""


@click.command(
    context_settings=shared.NEGATIVE_ARGUMENTS,
    cls=GroupedCommand,
    short_help="One value of a special function.",
    epilog=_SIGNATURES,
)
@click.argument("function")
@click.argument("args", nargs=-1)
@click.option("--digits", metavar="D", help="Prove this many significant digits.")
@click.option("--exact", is_flag=True, help="Print a rational or a closed form.")
@click.option("--arithmetic", type=click.Choice(ARITHMETICS), help="expansion is the paper's printed sums in mpmath.")
@shared.working_digits
@shared.function_forms
def value(function: str, args: tuple[str, ...], **options: Any) -> None:
    """Print one value of FUNCTION. Numbers such as 0.9, 9/10 and pi/3 mean just what is written.

    \b
    exactkde value legendre 60 9/10 --digits 50
    exactkde value assoc_legendre 2 1 1/2 --exact
    """
    from .. import special
    from ..validation.catalogue import look_up

    chosen = look_up(function, options["normalized"], options["regularized"])
    unknown = [arg for arg in args if arg.startswith("--")]
    if unknown:
        raise click.NoSuchOption(unknown[0])
    required = [name for name in chosen.arguments if name != "lower"]
    if not len(required) <= len(args) <= len(chosen.arguments):
        raise InputError(f"{chosen.name} was given {len(args)} argument(s): give {' '.join(chosen.arguments).upper()}")
    arithmetic = choose_arithmetic(options["arithmetic"], options["digits"], options["working_digits"])
    digits = 50 if options["digits"] is None else arguments.digit_count(options["digits"])
    if options["exact"]:
        from .. import symbolic

        if options["arithmetic"] or arithmetic != "fast":
            raise InputError("--exact gives a closed form, not digits: drop --digits and --arithmetic")
        sys.set_int_max_str_digits(0)  # the result's size is already limited
        click.echo(chosen.call(symbolic, args))
    elif arithmetic == "expansion":
        from .. import expansion

        found = chosen.call(expansion, args, digits=digits, working_digits=options["working_digits"])
        click.echo(number_text(found, digits))
    elif arithmetic == "certified":
        click.echo(chosen.call(special, args, digits=digits))
    else:
        click.echo(number_text(chosen.call(special, args), digits))


@click.command(
    cls=GroupedCommand, short_help="Certified reference tables for other projects' tests.", epilog=_SIGNATURES
)
@click.argument("function")
@shared.group(
    "Arguments (a RANGE is like 5, 0:100, 0:1:1/8 or 1,10,100)",
    click.option("--l", "--degree", "l", metavar="RANGE", help="Degrees."),
    click.option("--m", "--order", "m", metavar="RANGE", help="Orders. Those beyond their degree are left out."),
    *(click.option(f"--{name}", metavar="RANGE", help=f"Values of {name}.") for name in _ARGUMENTS[2:]),
    click.option("--float-inputs", is_flag=True, help="First round each to float64, as the code under test will."),
)
@shared.group(
    "The table",
    shared.output,
    shared.output_format("csv", "json"),
    click.option("--digits", default="50", metavar="D", help="Significant digits (default 50)."),
    shared.function_forms,
    click.option(
        "--arithmetic", type=click.Choice(ARITHMETICS[1:]), help="expansion adds its value beside the certified one."
    ),
)
def table(function: str, **options: Any) -> None:
    """Write FUNCTION at every combination of its arguments, with the exact inputs, the enclosure, the
    correctly rounded float64 and the convention.

    \b
    exactkde table legendre --l 0:1000:100 --x -1:1:1/8 -o legendre.csv
    exactkde table assoc_legendre --l 700 --m 0:700:50 --x 0.3 --normalized --format json
    """
    from ..validation.catalogue import look_up
    from ..validation.reference import MAX_ROWS, reference_table

    forms = {name: options[name] for name in ("normalized", "regularized")}
    chosen = look_up(function, **forms)
    digits = arguments.digit_count(options["digits"])
    names = [name for name in _ARGUMENTS if options[name] is not None]
    ranges: dict[str, Any] = {name: number_range(options[name], name, MAX_ROWS) for name in names}
    if options["float_inputs"]:
        ranges = {name: list(map(float, numbers)) for name, numbers in ranges.items()}
    rows = reference_table(function, digits=digits, **forms, **ranges)
    if options["arithmetic"] == "expansion":
        from .. import expansion

        for row in rows:
            found = chosen.call(expansion, [row[name] for name in chosen.arguments], digits=digits)
            row["expansion"] = number_text(found, digits)
    renderers = {
        "csv": lambda: csv_text(list(rows[0]), map(dict.values, rows)),
        "json": lambda: json.dumps(rows, indent=1) + "\n",
    }
    shared.emit(renderers, options["form"], options["output"])
