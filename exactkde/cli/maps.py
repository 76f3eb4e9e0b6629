"""exactkde map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.progress import stage
from ..estimator.classes import SphereKDE
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box
from ..geometry.spaces.scales import DIALS
from ..io.write.export import SUFFIXES, export
from ..io.write.output import atomic
from ..kernels import AUTO
from . import options as shared
from .fitting import Fit, Fits, fits_from
from .inputs import Options, box_from, executor_from, magnitudes_from, regions_from
from .layout import GroupedCommand
from .needs import ENDINGS, PICTURES
from .results import summary

_LOOKS = ("projection", "center", "log", "points", "sky", "labels", "title", "band")
_MOST_DRAWN = 8  # groups


def save_figure(draw: Any, path: str) -> None:
    """Write the figure of the axes that `draw` returns, with no window."""
    import matplotlib

    arguments.choice(Path(path).suffix.lower(), "the figure's ending", PICTURES)
    matplotlib.use("agg")
    with stage("Drawing"), atomic(path) as draft:
        figure = draw().figure
        # Laid out here, as savefig would paint the whole figure once more to do it.
        figure.set_dpi(200)
        if figure.get_layout_engine() is not None:
            figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(draft, dpi="figure", bbox_inches=figure.get_tightbbox().padded(0.1))


def _draw(fits: Fits, options: Options, **looks: Any) -> Any:
    from ..plotting.plot import plot

    looks |= {name: options[name] for name in _LOOKS}
    if options["hdr"]:
        looks["hdr"] = None if options["hdr"] == ("none",) else options["hdr"]
    if not options["by"]:
        return plot(fits.by_group[""], **looks)
    ax = None
    looks["title"] = f"By {options['by']}" if options["title"] is None else options["title"]
    for name, kde in fits.by_group.items():
        if isinstance(kde, SphereKDE) and len(fits.by_group) > 2:
            looks.setdefault("hdr", 0.5)  # two contours each would tangle
        ax = plot(kde, ax, label=f"{name} ({kde.n:,})", **looks)
        looks["regions"] = None
    return ax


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
    "Exports (.nc, .csv, .geojson for --hdr, .fits for HEALPix, .dat for CSEP)",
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

    With no option for the smoothing it uses --kernel auto. With any, and for .csv and .nc, the kernel is the paper's
    unless you name one. --lat and --lon limit the map to a box. Other regions are outlined on a figure.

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
    fits = fits_from(file, options, {"kernel": AUTO} if suffix not in (".csv", ".nc") else None, most=_MOST_DRAWN)
    kde = next(iter(fits.by_group.values()))
    if fits.left_out:
        warn(
            f"only the {_MOST_DRAWN} largest groups are drawn, and {fits.left_out} are not: choose others with --where"
        )
    if suffix in PICTURES:
        save_figure(lambda: _draw(fits, options, regions=regions, box=box), path)
    elif suffix in SUFFIXES:
        _export_grid(kde, options, box, list(regions.values()))
    elif not isinstance(kde, SphereKDE) or regions or box is not None:
        raise InputError(f"a {suffix} file is for the whole of a fit on the sphere: drop the regions, or export .csv")
    elif suffix == ".fits":
        export(kde.healpix(options["nside"]), path)
    else:
        export([kde.hdr(level) for level in options["hdr"] or (0.5, 0.9)], path)
    click.echo(summary(fits), err=True)
