"""exactkde prob."""

from __future__ import annotations

import json
import math
from typing import Any

import click
import numpy as np

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.plan import ARITHMETICS, float_error, plan, tolerance
from ..estimator.estimate import Accuracy, estimate_of
from ..estimator.kde import KDE
from ..geometry.points.points import observations_of
from ..geometry.regions.region import Region, terms_of
from ..geometry.spaces.space import SPACES
from ..io.write.output import aligned, csv_text, spreadsheet_text
from . import options as shared
from .fitting import Fits, fits_from
from .inputs import Options, executor_from, required_regions
from .layout import GroupedCommand
from .results import choose_arithmetic, number_text, summary, working_bits
from .yearly import Yearly, yearly_of

_INDEPENDENT = "The chance of at least one in a year assumes independent events."
_NEGATIVE = "negative, so not a rate: use --kernel auto"


def _by_expansion(kde: KDE[Any], regions: list[Region], digits: int, fixed: str | None) -> tuple[list[Any], int, str]:
    from .. import expansion

    values = expansion.probability(kde, regions, digits=digits, working_digits=fixed)
    estimate_of(kde).review(list(map(terms_of, regions)), np.array(values, dtype=np.float64))
    texts = [number_text(value, digits) for value in values]
    if fixed is not None:
        return texts, working_bits(fixed), "fixed and unchecked"
    bits = plan(
        kde.degree or 0, digits, arithmetic="expansion", space=SPACES[estimate_of(kde).smoothing.dimension]
    ).bits
    return texts, bits, f"{digits} digits, checked but not proved"


def _compute(
    kde: KDE[Any], regions: list[Region], arithmetic: str, digits: int, options: Options
) -> tuple[list[Any], str, int, str]:
    """The probabilities, the arithmetic used, its bits, and what that promises."""
    if arithmetic == "expansion":
        texts, bits, promise = _by_expansion(kde, regions, digits, options["working_digits"])
        return texts, arithmetic, bits, promise
    proved = arithmetic == "certified"
    estimate = estimate_of(kde)
    with executor_from(options["workers"], options["scheduler"]) as executor:
        values, used = estimate.probabilities(regions, Accuracy(options["rtol"], digits if proved else None, executor))
    if proved:
        return list(map(str, values)), arithmetic, max(used), f"{digits} digits proved"
    if options["rtol"] is not None:
        raised = sum(bits > 53 for bits in used)
        promise = f"relative error within {options['rtol']}; {raised} of {len(used)} needed more than float64"
        return values.tolist(), "certified" if raised else "fast", max(used), promise
    errors = estimate.density.probability_errors(list(map(terms_of, regions)), values)
    promise = f"absolute error below {max(errors.max(), float_error(0)):.2g}"
    if kde.degree is None:
        promise = f"relative error below {np.max(errors / np.maximum(values, 1e-280), initial=1e-9):.2g}"
    return values.tolist(), arithmetic, 53, f"float64, {promise} as measured"


def _rows(
    kde: KDE[Any], regions: dict[str, Region], values: list[Any], options: Options, rate: float | None
) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    kept = estimate_of(kde).kept
    for (name, region), value in zip(regions.items(), values, strict=True):
        count = frequency = None
        if kept is not None:
            inside = region.contains(kept)
            count = int(observations_of(kept).repeats[inside].sum())
            frequency = observations_of(kept).share(inside)
        rows.append({"name": name, "count": count, "frequency": frequency, "probability": value})
        if rate is not None:
            from ..forecasting.rates import annual_rate

            rows[-1] |= annual_rate(float(value), rate)._asdict() | {"probability": value}
    if options["interval"] is not None:
        for row, (low, high) in zip(rows, kde.interval(regions.values(), options["interval"]).tolist(), strict=True):
            row |= {"low": low, "high": high}
    if options["sort"]:
        rows.sort(key=lambda row: -math.inf if row["probability"] == "nan" else float(row["probability"]), reverse=True)
    return rows


def _fits_and_span(file: str, options: Options) -> tuple[Fits, Yearly | None]:
    """With --per-year, the time that the points cover."""
    if not options["per_year"]:
        if options["span"] or options["origin_time_column"]:
            warn("--span and --origin-time-column change nothing without --per-year: add it, or drop them")
        return fits_from(file, options), None
    if options["span"] and options["origin_time_column"]:
        warn("--origin-time-column changes nothing, as --span gives the years: drop one of them")
    fits = fits_from(file, options, beside={} if options["span"] else {"origin": options["origin_time_column"]})
    return fits, yearly_of(fits, options)


def _described(kde: KDE[Any]) -> dict[str, Any]:
    names = ("n", "kernel", "r", "bandwidth", "degree", "neighbors", "background")
    return {name: getattr(kde, name) for name in names}


@click.command(cls=GroupedCommand, short_help="Probabilities of regions, in float64 or to proved digits.")
@click.argument("file")
@shared.regions
@shared.group(
    "The result",
    click.option("--sort", is_flag=True, help="The most probable region first."),
    click.option(
        "--interval", metavar="LEVEL", help="Add a confidence interval, such as 0.95, that ignores smoothing bias."
    ),
    click.option("--per-year", is_flag=True, help="Add the events expected a year, and the chance of at least one."),
    shared.span,
    shared.by,
    shared.output_format("table", "csv", "json"),
    shared.output,
)
@shared.group(
    "Accuracy",
    click.option("--digits", metavar="D", help="Prove this many significant digits."),
    click.option(
        "--rtol", metavar="TOL", help="A float with this relative error, by the cheapest arithmetic that holds it."
    ),
    click.option(
        "--arithmetic", type=click.Choice(ARITHMETICS), help="expansion is the paper's printed sums in mpmath."
    ),
    shared.working_digits,
)
@shared.fitting
@shared.reading
@shared.workers
def prob(file: str, **options: Any) -> None:
    """Probabilities of regions under a density fitted to FILE.

    FILE is a table, a catalogue or a GIS file of points, a saved fit, or - for standard input.

    \b
    exactkde prob quakes.csv --s 0.05 --lat 31 45.5 --lon 129.4 145.5 --digits 50
    exactkde prob quakes.csv --kernel auto --regions countries.geojson --per-year --sort
    exactkde prob rain.csv --where "precipitation>0" --dates 02-01 03-31
    """
    arithmetic = choose_arithmetic(options["arithmetic"], options["digits"], options["working_digits"])
    digits = 50 if options["digits"] is None else arguments.digit_count(options["digits"])
    if options["rtol"] is not None and tolerance(options["rtol"]) and arithmetic != "fast":
        raise InputError("--rtol chooses the arithmetic by itself: drop --digits and --arithmetic")
    regions = required_regions(options)
    fits, span = _fits_and_span(file, options)
    rows: list[dict[str, Any]] = []
    promises = []
    for group, kde in fits.by_group.items():
        checked = list(map(estimate_of(kde).checked, regions.values()))
        values, used, bits, promise = _compute(kde, checked, arithmetic, digits, options)
        label = {"group": group} if options["by"] else {}
        rows += [
            label | row for row in _rows(kde, regions, values, options, None if span is None else span.rates[group])
        ]
        promises.append((bits, kde.degree or math.inf, used, promise))
    bits, _, arithmetic, promise = max(promises)  # the weakest, or the dearest
    heading = f"{summary(fits)}\narithmetic {arithmetic}, {bits} bits: {promise}\n"
    if span is not None:
        heading += f"{span.text}: {sum(span.rates.values()):.4g} a year. {_INDEPENDENT}\n"
        if any(row["per_year"] < 0 for row in rows):
            rows = [row | {"note": _NEGATIVE if row["per_year"] < 0 else ""} for row in rows]
    if options["regions"] is not None and len(rows) > 1 and not options["by"]:
        heading += f"the {len(rows)} probabilities add up to {sum(float(row['probability']) for row in rows):.6g}\n"

    def as_table() -> str:
        def cell(column: str, value: Any) -> object:
            if not isinstance(value, float):
                return "-" if value is None else value
            if column != "probability":
                return f"{value:.6g}"
            if options["rtol"]:
                return repr(value)
            return f"{value:.9g}" if kde.degree is None else f"{value:.12g}"

        return f"{heading}\n" + aligned([list(rows[0]), *([cell(*item) for item in row.items()] for row in rows)])

    def as_csv() -> str:
        click.echo(heading, err=True, nl=False)
        safe = (row | {key: spreadsheet_text(row[key]) for key in ("group", "name") if key in row} for row in rows)
        return csv_text(list(rows[0]), map(dict.values, safe))

    def as_json() -> str:
        groups = {group: _described(each) for group, each in fits.by_group.items()}
        about = ({"groups": groups} if options["by"] else groups[""]) | {"provenance": fits.provenance}
        if span is not None:
            about |= {"years": span.years, "note": _INDEPENDENT}
        return json.dumps({**about, "arithmetic": arithmetic, "bits": bits, "regions": rows}, indent=1) + "\n"

    shared.emit({"table": as_table, "csv": as_csv, "json": as_json}, options["form"], options["output"])
