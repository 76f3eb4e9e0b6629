"""exactkde map."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.progress import stage
from ..estimator.classes import SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.points import observations_of
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.scales import DIALS
from ..io.write.export import GRID_SUFFIXES, SUFFIXES, export
from ..io.write.output import atomic
from ..kernels import AUTO
from ..plotting.units import EVENTS, UnitName, map_units
from . import options as shared
from .fitting import Fit, Fits, fits_from
from .inputs import Options, box_from, executor_from, magnitudes_from, regions_from
from .layout import GroupedCommand
from .needs import ENDINGS, PICTURES
from .results import summary
from .yearly import Yearly, found_yearly, likely_yearly

if TYPE_CHECKING:
    from ..plotting.choices import Choices

_LOOKS = ("projection", "center", "log", "points", "sky", "labels", "title", "band")
_MOST_DRAWN = 24  # groups: as many as a page holds
_DPI = 300  # what journals ask for


def save_figure(draw: Any, path: str) -> None:
    """Write the figure of the axes that `draw` returns, with no window."""
    import matplotlib

    suffix = arguments.choice(Path(path).suffix.lower(), "the figure's ending", PICTURES)
    matplotlib.use("agg")
    with stage("Drawing"), atomic(path) as draft:
        figure = draw().figure
        # Laid out here, as savefig would paint the whole figure once more to do it.
        figure.set_dpi(_DPI)
        if figure.get_layout_engine() is not None:
            figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        packing = {"pil_kwargs": {"compress_level": 3}} if suffix == ".png" else {}  # in half the default's time
        figure.savefig(draft, dpi=_DPI, bbox_inches=figure.get_tightbbox().padded(0.05), **packing)


def _beside(options: Options) -> dict[str, None]:
    """The events' times, if an option says how they are spelled. Otherwise it would be told that it is idle."""
    is_spelled = options["dayfirst"] is not None or options["time_format"] is not None
    is_circle = any(options[f"{role}_column"] for role in ("times", "dates", "degrees", "radians", "values"))
    return {"origin": None} if is_spelled and not is_circle else {}


def _rates(fits: Fits, options: Options, choices: Choices) -> Yearly | None:
    """The events a year, if the colours are to show them."""
    from ..plotting.groups import has_colours

    space = estimate_of(next(iter(fits.by_group.values()))).space
    if not space.is_earth or (options["by"] and not has_colours(len(fits.by_group), choices)):
        return None
    if choices.unit is None and choices.projection != "net" and not choices.sky:
        return likely_yearly(fits, options)
    if choices.unit != EVENTS:
        return None
    try:
        return found_yearly(fits, options)
    except InputError as error:
        others = ", ".join(map_units(space))
        raise type(error)(f"{error}. Without a rate, --density-unit can be {others}") from None


def _save_picture(fits: Fits, options: Options, regions: dict[str, Region], box: Box | None) -> Yearly | None:
    """Returns the rates that it shows."""
    from ..plotting.choices import Choices
    from ..plotting.groups import draw_groups
    from ..plotting.plot import draw_fit

    choices = Choices(
        regions=regions, box=box, unit=options["density_unit"], **{name: options[name] for name in _LOOKS}
    )
    if options["hdr"]:
        choices = choices._replace(hdr=None if options["hdr"] == ("none",) else options["hdr"])
    if options["by"] and choices.title is None:
        choices = choices._replace(title=f"By {options['by']}")
    yearly = _rates(fits, options, choices)
    rates = {} if yearly is None else yearly.rates

    def draw() -> Any:
        if options["by"] and fits.points is not None:
            return draw_groups(fits.by_group, choices, observations_of(fits.points), rates)
        return draw_fit(fits.by_group[""], None, choices, rates.get(""))

    save_figure(draw, options["output"])
    return yearly


def _export_grid(kde: Fit, options: Options, box: Box | None, regions: list[Region]) -> None:
    path = options["output"]
    of_cells = options["cells"] or options["output"].lower().endswith(".dat")
    most_regions = 1 if of_cells else 0
    if len(regions) > most_regions or ((box is not None or regions) and not isinstance(kde, SphereKDE)):
        raise InputError(
            "an export covers the whole space, a box, or with --cells one region: use --merge, or drop some"
        )
    make: Any = kde.cells if of_cells else kde.grid
    where: dict[str, Region] = {}
    if box is not None:
        where["box"] = box
    if regions:
        where["region"] = regions[0]
    with executor_from(options["workers"], options["scheduler"]) as executor:
        grid = make(options["step"], digits=options["digits"], executor=executor, **where)
    export(grid, path, rate=options["rate"], b_value=options["b_value"], magnitudes=magnitudes_from(options))


@click.command(
    "map", cls=GroupedCommand, short_help="Draw the density, or export it as a grid, outlines or a HEALPix map."
)
@click.argument("file")
@shared.group(
    "The figure",
    click.option(
        "-o", "--output", required=True, metavar="FILE", help=".png, .svg or .pdf, or one of the exports below."
    ),
    shared.by,
    click.option("--title", metavar="TEXT", help="In place of the description of the fit."),
    click.option(
        "--projection",
        type=click.Choice(["equal-area", "globe", "net", "polar", "unrolled"]),
        help="The net is a geologist's lower hemisphere. The last two are for the circle.",
    ),
    click.option("--center", nargs=2, metavar="LAT LON", help="The middle of the map."),
    click.option(
        "--density-unit",
        type=click.Choice([EVENTS, *get_args(UnitName)]),
        metavar="NAME",
        help="Of the colours: events (a year), km2, deg2, steradian or uniform. On the circle: hour, day, unit, "
        "degree, radian or uniform. The default suits the data.",
    ),
    click.option("--log/--linear", default=None, help="The scale (default: logarithmic for a sharply peaked map)."),
    click.option(
        "--hdr", multiple=True, metavar="LEVEL", help="Highest-density regions to mark (default 0.5 and 0.9), or none."
    ),
    click.option("--points/--no-points", default=None, help="Draw the data (default: unless they would hide the map)."),
    click.option("--band", metavar="LEVEL", help="On the circle, shade a pointwise confidence band, such as 0.95."),
    click.option("--sky/--no-sky", default=None, help="Reverse longitude, and leave out the coastlines."),
    click.option("--labels", type=click.Choice(list(DIALS)), help="Labels round the circle."),
)
@shared.regions
@shared.fitting
@shared.reading
@shared.group(
    "Exports (.tif, .nc, .csv, .geojson for --hdr, .fits for HEALPix, .dat for CSEP)",
    click.option("--step", default="1", metavar="DEGREES", help="The spacing of a grid (default 1)."),
    click.option(
        "--cells", is_flag=True, help="Probabilities of cells, not densities at nodes. With a region, its cells."
    ),
    click.option("--digits", metavar="D", help="Prove this many digits of each value in a .csv."),
    click.option("--nside", default="64", metavar="N", help="HEALPix: the resolution (default 64)."),
    click.option(
        "--rate", metavar="EVENTS", help="CSEP: events expected worldwide in the period, from the first magnitude up."
    ),
    click.option("--b-value", metavar="B", help="CSEP: the Gutenberg-Richter slope."),
    click.option("--magnitudes", metavar="M,M,...", help="CSEP: lower bin edges (default 5.95 to 8.95 by 0.1)."),
)
@shared.workers
def map_(file: str, **options: Any) -> None:
    """Draw or export a density fitted to FILE.

    With no option for the smoothing it uses --kernel auto. With any, and for .tif, .nc and .csv, the kernel is the
    paper's unless you name one. --lat and --lon limit the map to a box. Other regions are outlined on a figure.

    \b
    exactkde map quakes.csv -o map.png
    exactkde map rain.csv --where "precipitation>0" -o seasons.pdf
    exactkde map traps.csv --times-column time --by species -o activity.pdf
    exactkde map quakes.csv --hdr 0.9 -o densest.geojson
    """
    path = options["output"]
    suffix = arguments.choice(Path(path).suffix.lower(), "the output's ending", ENDINGS)
    if options["digits"] is not None:
        arguments.digit_count(options["digits"])
    regions = regions_from(options, with_box=False)
    box = box_from(options)
    defaults = None if suffix in GRID_SUFFIXES else {"kernel": AUTO}
    fits = fits_from(file, options, defaults, _beside(options) if suffix in PICTURES else None, _MOST_DRAWN)
    kde = next(iter(fits.by_group.values()))
    if fits.left_out:
        warn(
            f"only the {_MOST_DRAWN} largest groups are drawn, and {fits.left_out} are not: choose others with --where"
        )
    yearly = None
    if suffix in PICTURES:
        yearly = _save_picture(fits, options, regions, box)
    elif suffix in SUFFIXES:
        _export_grid(kde, options, box, list(regions.values()))
    elif not isinstance(kde, SphereKDE) or regions or box is not None:
        raise InputError(f"a {suffix} file is for the whole of a fit on the sphere: drop the regions, or export .csv")
    elif suffix == ".fits":
        export(kde.healpix(options["nside"]), path)
    else:
        export([kde.hdr(level) for level in options["hdr"] or (0.5, 0.9)], path)
    click.echo(summary(fits), err=True)
    if yearly is not None:
        rounded = float(f"{sum(yearly.rates.values()):.4g}")
        click.echo(f"the colours share out {yearly.text}: {rounded:,g} a year", err=True)
