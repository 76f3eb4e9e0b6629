"""exactkde compare."""

from __future__ import annotations

import json
from itertools import combinations
from typing import Any

import click
import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.progress import track
from ..estimator.compare import Group, compare_groups
from ..estimator.estimate import estimate_of
from ..io.write.output import aligned, csv_text, spreadsheet_text
from ..kernels import AUTO
from . import options as shared
from .fitting import Fit, fits_from
from .inputs import Options
from .layout import GroupedCommand
from .results import summary

_MOST_GROUPS = 50  # whose 1,225 pairs take some minutes


def _fits(file: str, other: str | None, options: Options) -> tuple[dict[str, Fit], str]:
    """By the name of the group or the file, and how they were made."""
    if (other is None) == (options["by"] is None):
        raise InputError("there must be two things to compare: give one file with --by COLUMN, or two files without it")
    if other is not None:
        names = (file, other) if file != other else (file, f"{other} again")
        both = [fits_from(path, options, {"kernel": AUTO}) for path in (file, other)]
        named = [fits._replace(by_group={name: fits.by_group[""]}) for name, fits in zip(names, both, strict=True)]
        return named[0].by_group | named[1].by_group, "\n".join(map(summary, named))
    fits = fits_from(file, options, {"kernel": AUTO}, most=_MOST_GROUPS)
    if fits.left_out:
        count = _MOST_GROUPS + fits.left_out
        raise InputError(f"{shown(options['by'])} has {count} groups: keep at most {_MOST_GROUPS} with --where")
    if len(fits.by_group) < 2:
        raise InputError(f"{shown(options['by'])} gives one group only: choose a column that tells groups apart")
    return fits.by_group, summary(fits)


def _pairs(fits: dict[str, Fit], level: float, seed: int) -> list[dict[str, Any]]:
    """Each starts from the seed, so that its result does not hang on the other groups."""
    groups = {name: Group.of(estimate_of(kde)) for name, kde in fits.items()}
    rows = []
    for first, second in track(list(combinations(groups, 2)), "Pairs"):
        found = compare_groups(groups[first], groups[second], level, np.random.default_rng(seed))
        names = {"first": first, "second": second, "units_first": found.units[0], "units_second": found.units[1]}
        rows.append(names | {"overlap": found.overlap, **found.interval._asdict(), "p_value": found.p_value})
    return rows


@click.command(cls=GroupedCommand, short_help="The overlap of groups, with an interval and a test that they are alike.")
@click.argument("file")
@click.argument("other", required=False)
@shared.group(
    "The result",
    shared.by,
    click.option("--level", default="0.95", metavar="LEVEL", help="Of the confidence interval (default 0.95)."),
    click.option("--seed", default="0", metavar="N", help="Of the resampling (default 0)."),
    shared.output_format("table", "csv", "json"),
    shared.output,
)
@shared.fitting
@shared.reading
def compare(file: str, other: str | None, **options: Any) -> None:
    """Compare every pair of the groups in FILE, or FILE with OTHER.

    The overlap is that of the fits, which use --kernel auto unless you choose a smoothing. The interval and the
    p-value resample independent units: a burst of rows counts once.

    \b
    exactkde compare traps.csv --times-column time --by species
    exactkde compare summer.csv winter.csv
    """
    level = arguments.share(options["level"], "--level")
    seed = arguments.integer(options["seed"], "--seed", 0)
    fits, made = _fits(file, other, options)
    rows = _pairs(fits, level, seed)
    note = f"low and high are a {100 * level:g}% interval for the overlap; the p-value is of one distribution for both"
    if len(rows) > 1:
        note += f", and is not adjusted for the {len(rows)} pairs"

    def as_table() -> str:
        forms = {"overlap": ".3f", "low": ".3f", "high": ".3f", "p_value": ".4f"}
        cells = ([format(value, forms.get(key, "")) for key, value in row.items()] for row in rows)
        return f"{made}\n{note}\n\n" + aligned([list(rows[0]), *cells])

    def as_csv() -> str:
        click.echo(f"{made}\n{note}", err=True)
        safe = (row | {key: spreadsheet_text(row[key]) for key in ("first", "second")} for row in rows)
        return csv_text(list(rows[0]), map(dict.values, safe))

    def as_json() -> str:
        click.echo(made, err=True)
        return json.dumps({"level": level, "seed": seed, "pairs": rows}, indent=1) + "\n"

    shared.emit({"table": as_table, "csv": as_csv, "json": as_json}, options["form"], options["output"])
