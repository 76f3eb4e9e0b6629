"""Options that several commands share. Numbers stay text, so that they mean the decimal as written."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
from click import option

from ..core.errors import InputError, shown
from ..io.write.output import atomic
from ..kernels import AUTO, KERNELS

Decorator = Callable[[Any], Any]
NEGATIVE_ARGUMENTS = {"ignore_unknown_options": True}  # so that -0.5 is an argument
_NOT_TEXT = (".xlsx", ".xls", ".ods", ".parquet", ".nc", ".tif", ".gz", ".zip", ".png", ".svg", ".pdf", ".ekde")


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, in the order of --help."""

    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def group(heading: str, *decorators: Decorator) -> Decorator:
    """`together`, under a heading."""

    def decorate(command: Any) -> Any:
        earlier = len(getattr(command, "__click_params__", ()))
        for parameter in together(*decorators)(command).__click_params__[earlier:]:
            parameter.heading = heading
        return command

    return decorate


def _listed(_context: Any, _option: Any, text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",")]


def _completeness(_context: Any, _option: Any, text: str | None) -> dict[str, str] | None:
    if text is None:
        return None
    entries = [entry.rpartition(":") for entry in text.split(",")]
    table = {since.strip(): magnitude.strip() for since, _, magnitude in entries}
    if len(table) < len(entries) or not all([*table, *table.values()]):
        raise InputError(f"--completeness is {shown(text)}: give each year once with a magnitude, as in 1940:5,2000:3")
    return table


fitting = group(
    "Smoothing",
    option(
        "--kernel",
        type=click.Choice([AUTO, *KERNELS]),
        help="auto chooses everything, and is never negative. The default is the paper's, butterworth.",
    ),
    option("--s", metavar="S", help="The paper's smoothness, which sets h, r and the degree (0.05 for earthquakes)."),
    option(
        "--bandwidth", metavar="H", help="h in radians, or auto (the default without --s), lscv, likelihood or blocked."
    ),
    option("--bandwidth-km", metavar="KM", help="h in kilometres."),
    option("--bandwidth-column", metavar="COLUMN", help="An h for each point, in radians."),
    option("--bandwidth-km-column", metavar="COLUMN", help="An h for each point in kilometres, such as its error."),
    option(
        "--neighbors", metavar="K", help="Each h is the distance to the K-th nearest place, or the bandwidth if larger."
    ),
    option("--background", metavar="SHARE", help="Spread this share of the mass uniformly."),
    option("--r", metavar="R", help="Override the order of the paper's kernel."),
    option("--degree", metavar="N|uncut", help="The last degree of the series, or uncut for the kernel itself."),
    option("--threads", metavar="N", help="Threads for transforms and sums (default: the CPU allowance)."),
)

_columns = group(
    "Rows and columns (found by name; choose one by name, or by position from 1)",
    option("--where", multiple=True, metavar="FILTER", help='Keep rows that pass, such as "mag>=6.5 and depth<70".'),
    option("--lat-column", metavar="COLUMN", help="Latitudes, or declinations."),
    option("--lon-column", metavar="COLUMN", help="Longitudes, or right ascensions."),
    option("--weights-column", metavar="COLUMN", help="Weights of the points."),
    option("--counts-column", metavar="COLUMN", help="How many times each row was observed."),
    option("--unit", metavar="NAME", help="The unit of the angles: degrees, radians, hours, arcmin, gon, tens..."),
)
_other_points = group(
    "Directions, times and axes",
    option("--degrees-column", metavar="COLUMN", help="Angles in degrees, or compass points."),
    option("--times-column", metavar="COLUMN", help="Times of day, or timestamps."),
    option("--dates-column", metavar="COLUMN", help="Dates, placed in their year."),
    option("--radians-column", metavar="COLUMN", help="Angles in radians."),
    option("--values-column", metavar="COLUMN", help="Periodic values; needs --period."),
    option("--period", metavar="P", help="The period of --values-column, and of --arc."),
    option(
        "--frame", metavar="NAME", help="Which coordinates, or what they mean: earth, icrs, galactic, ecliptic, local."
    ),
    option("--axial/--no-axial", default=None, help="Each point stands for its opposite too, as a strike does."),
    option("--strike-column", metavar="COLUMN", help="Planes, by the right-hand rule."),
    option("--dip-direction-column", metavar="COLUMN", help="Planes, by the direction in which they dip."),
    option("--dip-column", metavar="COLUMN", help="Their dips."),
    option("--trend-column", metavar="COLUMN", help="Lines."),
    option("--plunge-column", metavar="COLUMN", help="Their plunges."),
)
_format = group(
    "What the file leaves open",
    option("--table", metavar="N|NAME", help="Which table, sheet or layer, if FILE has several."),
    option("--day-first/--month-first", "dayfirst", default=None, help="How to read 01/02/2024."),
    option("--delimiter", metavar="CHAR", help="The field separator, or tab or space."),
    option("--decimal", metavar="MARK", help="The decimal mark, . or ,"),
    option("--encoding", metavar="NAME", help="The text encoding."),
    option("--skip-rows", metavar="N", help="Pass over the first N lines. The next is the header."),
    option(
        "--columns",
        metavar="NAMES",
        callback=_listed,
        help="Names for the columns, such as lon,lat, if no line has them.",
    ),
    option("--widths", metavar="N,N,...", callback=_listed, help="The widths of fixed-width fields, in characters."),
    option("--time-format", metavar="FORMAT", help="How dates or times are spelled, as for strptime: %Y%m%d%H."),
    option("--keep-placeholders", is_flag=True, help="Keep -99, 999, a lone 0,0 and the direction of a calm."),
)
reading = together(_columns, _other_points, _format)
reading_places = together(_columns, _format)

areas = group(
    "Regions",
    option("--regions", metavar="FILE", help="GeoJSON or GIS polygons, or a table of boxes, caps or arcs."),
    option("--lat", nargs=2, metavar="SOUTH NORTH", help="A box's latitudes, in degrees."),
    option("--lon", nargs=2, metavar="WEST EAST", help="A box's longitudes; 175 -172 crosses the date line."),
    option(
        "--cap",
        nargs=3,
        multiple=True,
        metavar="LAT LON RADIUS",
        help="A cap. The radius is in degrees, or like 500km.",
    ),
    option("--merge", is_flag=True, help="All of --regions as one, with overlaps counted once."),
    option("--name", metavar="KEY", help="The property or column that names the regions."),
    option(
        "--edges",
        type=click.Choice(["straight", "great-circle"]),
        help="A polygon's edges (default: straight, or as the file says).",
    ),
    option("--wrap", is_flag=True, help="Polygon edges of over 180 degrees go the short way."),
)
_arcs = group(
    "Parts of the circle",
    option("--arc", nargs=2, multiple=True, metavar="START END", help="An arc in degrees, by increasing angle."),
    option("--radians", is_flag=True, help="--arc is in radians."),
    option("--times", nargs=2, multiple=True, metavar="HH:MM HH:MM", help="A part of the day."),
    option("--dates", nargs=2, multiple=True, metavar="MM-DD MM-DD", help="A part of the year, both days included."),
)
regions = together(areas, _arcs)

span = together(
    option("--span", metavar="YEARS", help="The years that the catalogue covers (default: from its times)."),
    option("--origin-time-column", metavar="COLUMN", help="The events' times."),
)
catalogue = group(
    "The catalogue",
    option("--min-magnitude", metavar="M", help="Leave out smaller events."),
    option("--start", metavar="DATE", help="The first day that it covers. Earlier events are left out."),
    option("--end", metavar="DATE", help="The last day that it covers. Later events are left out."),
    span,
    option(
        "--completeness",
        metavar="YEAR:M,...",
        callback=_completeness,
        help="The least complete magnitude from each year on, such as 1940:5,2000:3 (default: found).",
    ),
    option(
        "--decluster/--no-decluster",
        default=None,
        help="Weigh sequences down in the map (default: with --kernel auto, if held-out years gain by it).",
    ),
    option("--magnitude-column", metavar="COLUMN", help="The events' magnitudes."),
)

by = option("--by", metavar="COLUMN", help="Fit each group in this column by itself.")

workers = group(
    "Sharing the work",
    option("--workers", metavar="N", help="Share proofs and uncut sums between N local processes."),
    option("--scheduler", metavar="ADDRESS", help="Share proofs and uncut sums on a Dask cluster."),
)
function_forms = together(
    option("--normalized", is_flag=True, help="Multiply an associated Legendre function by N_lm."),
    option("--regularized", is_flag=True, help="Divide the incomplete Beta function by B(a, b)."),
)

working_digits = option(
    "--working-digits", metavar="D|float64", help="Run the expansion at a fixed precision, unchecked, to see it fail."
)


def _text_file(_context: Any, _option: Any, path: str | None) -> str | None:
    if path is not None and path.lower().endswith(_NOT_TEXT):
        raise InputError(f"{shown(path)} would hold plain text, whatever its ending: use .csv, .json or .txt")
    return path


output = option("-o", "--output", metavar="FILE", callback=_text_file, help="Write here, not to standard output.")


def output_format(*formats: str) -> Decorator:
    """--format, which defaults to the ending of --output, and then to the first of `formats`."""
    return option("--format", "form", type=click.Choice(formats), help=f"Default: {formats[0]}, or as --output ends.")


def emit(renderers: dict[str, Callable[[], str]], form: str | None, path: str | None) -> None:
    """Print the result in the chosen format, or write it whole to `path`."""
    ending = (path or "").rpartition(".")[2].lower()
    text = renderers[form or (ending if ending in renderers else next(iter(renderers)))]()
    if path is None:
        click.echo(text, nl=False)
        return
    with atomic(path) as draft:
        draft.write_text(text, encoding="utf-8")
