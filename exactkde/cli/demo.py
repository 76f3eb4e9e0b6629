"""exactkde demo."""

from __future__ import annotations

import click

from ..core.enclosure import rational_of
from ..estimator.fit import fit
from ..geometry.shapes import Box
from ..io.output import aligned
from .layout import GroupedCommand
from .results import agreeing_digits, describe
from .verify import timed


@click.command(cls=GroupedCommand, short_help="The main job on bundled data, in one screen.")
def demo() -> None:
    """One probability from a week of earthquakes: in float64, proved, and by the printed formula. Offline.

    \b
    exactkde demo
    """
    from .. import datasets, expansion

    points, alaska = datasets.earthquake_week(), Box(lat=(51, 72), lon=(172, -130))
    kde, fit_time = timed(lambda: fit(points, s="0.05"))
    click.echo(
        "A week of earthquakes (USGS, 31 January to 7 February 2018), with s = 0.05\n"
        f"{describe(kde)}; fitted in {fit_time}\n\n"
        f"The probability of Alaska, 51 to 72 N and 172 E to 130 W, where {alaska.contains(points).sum()} events lie:\n"
    )
    fast, fast_time = timed(lambda: kde.probability(alaska))
    proved, proved_time = timed(lambda: kde.probability(alaska, digits=50))
    printed, printed_time = timed(lambda: expansion.probability(kde, alaska, working_digits="float64"))
    right = [agreeing_digits(value, rational_of(proved), 17) for value in (fast, printed)]
    rows = [
        ("arithmetic", "probability", "time"),
        ("fast, float64", repr(fast), fast_time),
        ("certified", proved, proved_time),
        ("printed, float64", repr(printed), printed_time),
    ]
    click.echo(
        f"{aligned(rows)}\n"
        f"All 50 certified digits are proved, at {proved.bits} bits. The fast value agrees to {right[0]} digits.\n"
        f"The paper's printed formula in plain float64 gets {right[1]} right: its sums cancel.\n\n"
        "Your own data: exactkde prob FILE --s 0.05 --lat 31 45.5 --lon 129.4 145.5 --digits 50"
    )
