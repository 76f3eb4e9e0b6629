"""exactkde fit."""

from __future__ import annotations

import math
from typing import Any

import click

from ..core.errors import InputError
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.estimate import estimate_of
from ..geometry.points.points import SpherePoints
from ..geometry.regions.arc import Arc
from ..geometry.spaces.angles import KILOMETRE
from ..io.archive import save
from ..io.write.output import aligned
from . import options as shared
from .fitting import fits_from
from .layout import GroupedCommand
from .results import summary

_MOST_LISTED = 5


def _listed(texts: list[str]) -> str:
    listed = texts[:_MOST_LISTED]
    if len(texts) > _MOST_LISTED:
        listed.append(f"and {len(texts) - _MOST_LISTED} more")
    return "; ".join(listed)


def _modes(kde: SphereKDE | CircleKDE) -> list[str]:
    try:
        modes = kde.modes()
    except InputError as error:  # a uniform density, or one too fine to survey
        return [f"none ({error})"]
    if isinstance(modes, SpherePoints) and modes.axial:
        angles = zip(modes.trend, modes.plunge, modes.strike, modes.dip, strict=True)
        return ["trend {:.1f} plunge {:.1f} (the pole of strike {:.1f} dip {:.1f})".format(*each) for each in angles]
    if isinstance(modes, SpherePoints):
        decimals = max(2, math.ceil(-math.log10(math.degrees(kde.bandwidth))))  # enough to tell peaks apart
        return [f"lat {lat:.{decimals}f} lon {lon:.{decimals}f}" for lat, lon in zip(modes.lat, modes.lon, strict=True)]
    return list(map(estimate_of(kde).space.scale.text, modes.radians))


def _arc(kde: CircleKDE, arc: Arc) -> str:
    start, end = arc.degrees
    text = estimate_of(kde).space.scale.text
    return f"{text(math.radians(start + 1e-6))} to {text(math.radians(end - 1e-6))}"


def _area(kde: SphereKDE, steradians: float) -> str:
    on_earth = f" ({steradians / float(KILOMETRE) ** 2:.4g} km2)" if estimate_of(kde).space.is_earth else ""
    return f"{steradians:.4g} sr{on_earth}"


def _findings(kde: SphereKDE | CircleKDE) -> tuple[str, str, str]:
    half = kde.hdr(0.5)
    where = _listed([_arc(kde, arc) for arc in half.arcs]) if isinstance(kde, CircleKDE) else _area(kde, half.area)
    return _listed(_modes(kde)), where, f"{round(kde.negative_mass, 4) + 0.0:g}"


@click.command(cls=GroupedCommand, short_help="Fit once, summarise the density, and save it.")
@click.argument("file")
@click.option("-o", "--output", metavar="FILE", help="Save the fit, for the other commands to take as their FILE.")
@shared.by
@shared.fitting
@shared.reading
def fit(file: str, **options: Any) -> None:
    """Fit a density to FILE, and print its peaks and where its densest half lies.

    \b
    exactkde fit quakes.csv --kernel auto -o quakes.ekde
    exactkde fit rain.csv --where "precipitation>0"
    """
    if options["by"] and options["output"] is not None:
        raise InputError("a saved file holds one fit: drop --by, and choose the group with --where")
    fits = fits_from(file, options)
    if options["output"] is not None:
        save(fits.by_group[""], options["output"])
    click.echo(summary(fits))
    rows = [(name, *_findings(kde)) for name, kde in fits.by_group.items()]
    header = (options["by"], "modes, highest first", "densest 50% of the mass", "negative mass")
    if options["by"]:
        click.echo(f"\n{aligned([header, *rows])}", nl=False)
    else:
        for title, text in zip(header[1:], rows[0][1:], strict=True):
            click.echo(f"{title}: {text}")
