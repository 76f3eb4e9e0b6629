"""exactkde forecast and exactkde score."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core import arguments
from ..core.errors import InputError
from ..geometry.regions.region import Region
from ..io.write.output import aligned, printable
from . import options as shared
from .fitting import reading_from, smoothing_from
from .inputs import Options, keep_input, magnitudes_from, regions_from
from .layout import GroupedCommand
from .needs import PICTURES

if TYPE_CHECKING:
    from ..forecasting.rates import Evidence


def _catalogue_options(file: str, options: Options) -> dict[str, Any]:
    keep_input(file, options["output"])
    given, columns = smoothing_from(options)
    roles, reading = reading_from(options)
    own = {name: options[name] for name in ("min_magnitude", "start", "end", "span", "completeness", "decluster")}
    own |= {"origin_time": options["origin_time_column"], "magnitude": options["magnitude_column"]}
    read = {name: value for name, value in reading._asdict().items() if name not in ("period", "axial", "frame")}
    return given | own | read | {"lat": roles["lat"], "lon": roles["lon"], "bandwidth_columns": columns}


def _one_region(options: Options) -> Region | None:
    regions = list(regions_from(options | {"merge": True, "name": None}).values())
    if len(regions) > 1:
        raise InputError("there is more than one region: give one box, one cap or one file of outlines")
    return regions[0] if regions else None


def _lines(text: str) -> str:
    return "".join(f"{printable(line)}\n" for line in text.splitlines())


def _plot(evidence: Evidence, path: str) -> None:
    from ..plotting.magnitudes import Record, draw_magnitudes
    from .maps import save_figure

    events, coverage, law = evidence
    if events.days is None or events.magnitudes is None:
        raise InputError(
            "--plot needs the events' times and magnitudes: name their columns with --origin-time-column and "
            "--magnitude-column"
        )
    parts = coverage.parts(events)
    least = min(parts, key=lambda part: part.edge)
    yearly = law.yearly(parts, least.edge)
    error = "" if law.error is None else f" ± {law.error:.2g}"
    taper = "" if math.isinf(law.corner) else f", corner {law.corner:g}"
    record = Record(
        days=events.days,
        magnitudes=events.magnitudes,
        counted=coverage.holds(events),
        yearly=events.weights / coverage.years_of(events),
        half_step=least.rounding.main.step / 2,
        eras=[(era.period.first, era.period.last, era.lowest) for era in coverage.counted],
        law=lambda magnitudes: yearly * law.ratio(magnitudes, least.edge),
        label=f"b = {law.b:.3f}{error}{taper}",
    )
    save_figure(lambda: draw_magnitudes(record), path)


@click.command(cls=GroupedCommand, short_help="From a catalogue to a CSEP forecast of events in every cell.")
@click.argument("file")
@shared.group(
    "The forecast",
    click.option("--years", required=True, metavar="YEARS", help="The period that it is for."),
    click.option("-o", "--output", required=True, metavar="FILE", help="A CSEP gridded forecast, ending in .dat."),
    click.option("--step", metavar="DEGREES", help="The cells (default 0.1 over a region, and 1 over the globe)."),
    click.option(
        "--magnitudes", metavar="FIRST:LAST:STEP", help="Lower bin edges (default: the lowest to 8.95 by 0.1)."
    ),
    click.option("--depth", nargs=2, default=("0", "70"), metavar="TOP BOTTOM", help="The layer to write, in km."),
    click.option("--rate", metavar="EVENTS", help="Events expected anywhere in the period, from the first bin up."),
    click.option("--b-value", metavar="B", help="The Gutenberg-Richter slope, in place of the catalogue's."),
    click.option(
        "--corner-magnitude", metavar="M", help="Taper the law here, so that far larger events are ruled out."
    ),
    click.option(
        "--plot", metavar="FILE", help="Draw the magnitudes against the law and against time: .png, .svg, .pdf."
    ),
)
@shared.catalogue
@shared.areas
@shared.fitting
@shared.reading_places
def forecast(file: str, **options: Any) -> None:
    """Write the events expected in every cell and magnitude bin, from the catalogue in FILE.

    The rate and the b-value come from the catalogue's complete part, and the map from --kernel auto, unless
    options give them.

    \b
    exactkde forecast quakes.csv --years 5 -o forecast.dat
    exactkde forecast italy.csv --years 1 --min-magnitude 3 --magnitudes 4.95:8.95:0.1 --regions italy.geojson -o it.dat
    """
    from ..forecasting import rates

    arguments.choice(Path(options["output"]).suffix.lower(), "the output's ending", [".dat"])
    if options["plot"] is not None:
        arguments.choice(Path(options["plot"]).suffix.lower(), "the figure's ending", PICTURES)
        keep_input(file, options["plot"])
    years = float(arguments.positive(options["years"], "years"))
    magnitudes = magnitudes_from(options)
    region = _one_region(options)
    chosen = _catalogue_options(file, options)
    evidence = rates.evidence_of(file, chosen, options["rate"], options["b_value"], options["corner_magnitude"])
    if options["plot"] is not None:
        _plot(evidence, options["plot"])
    found = rates.forecast_from(evidence, years, options["step"], region, magnitudes, options["rate"], options["depth"])
    click.echo(_lines(found.summary), nl=False)
    size = found.file_size
    rows = found.cells.inside.sum() * len(found.magnitudes)
    size_text = f"{size / 1e9:.3g} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"
    click.echo(f"writing {rows:,} rows, {size_text}")
    found.export(options["output"])


@click.command(cls=GroupedCommand, short_help="Fit a catalogue before a date, and score the events after it.")
@click.argument("file")
@shared.group(
    "The score",
    click.option("--split", required=True, metavar="DATE", help="The first day that is scored, such as 2005-01-01."),
    click.option("--step", metavar="DEGREES", help="Score the cells of a forecast, as CSEP's tests do."),
    click.option(
        "--target-magnitude", metavar="M", help="Fit all the earlier events, and score only those this large."
    ),
    shared.output_format("table", "json"),
    shared.output,
)
@shared.catalogue
@shared.areas
@shared.fitting
@shared.reading_places
def score(file: str, **options: Any) -> None:
    """Say how much better than a uniform map the earlier events in FILE predict the later ones.

    A regional catalogue is compared with a map that is uniform over its own extent, or over the region given.

    \b
    exactkde score quakes.csv --split 2005-01-01
    """
    from ..forecasting import scoring

    own = {"split": options["split"], "step": options["step"], "region": _one_region(options)}
    found = scoring.score(
        file, **own, target_magnitude=options["target_magnitude"], **_catalogue_options(file, options)
    )
    skills = {"this fit": found.skill, "the paper's estimator": found.paper}

    def as_table() -> str:
        rows = [
            (name, f"{gain:.4g}", f"{low:.4g} to {high:.4g}", f"{bits:.3f}")
            for name, (gain, bits, (low, high)) in skills.items()
        ]
        table = aligned([("map", "gain per event", "95% interval", "bits per event"), *rows, ("uniform", 1, "", 0)])
        at_least, at_most = found.number_test
        notes = (
            "The intervals allow for clustering in time. The paper's estimator has s = 0.05, is cut off at zero, and "
            "is 1% uniform.\n"
            f"{found.expected:.5g} events were expected, and {found.events:,} came. If they were independent, the "
            f"chance of so many or more would be {at_least:.3g}, and of so few or fewer {at_most:.3g}.\n"
        )
        spatial = "" if found.spatial_likelihood is None else f"spatial log-likelihood {found.spatial_likelihood:.6g}\n"
        return f"{_lines(found.summary)}\n{table}\n{notes}{spatial}"

    def as_json() -> str:
        counts = {
            name: getattr(found, name)
            for name in ("events", "expected", "number_test", "spatial_likelihood", "summary")
        }
        return json.dumps({**found.skill._asdict(), "paper": found.paper._asdict(), **counts}, indent=1) + "\n"

    shared.emit({"table": as_table, "json": as_json}, options["form"], options["output"])
