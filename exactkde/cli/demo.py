"""exactkde demo."""

from __future__ import annotations

from pathlib import Path

import click

from ..core.enclosure import rational_of
from ..estimator.fit import fit
from ..geometry.regions.shapes import Box
from ..io.write.output import aligned, atomic, printable
from .layout import GroupedCommand
from .results import agreeing_digits, describe
from .verify import timed


def _copy_examples(folder: Path) -> None:
    from ..datasets.bundled import bundled_files

    for source in bundled_files():
        target = folder / source.name
        if target.exists():
            click.echo(f"{printable(str(target))} is there already, and was left as it is")
            continue
        with atomic(target) as draft:
            draft.write_bytes(source.read_bytes())
        click.echo(printable(str(target)))


@click.command(cls=GroupedCommand, short_help="The main job on bundled data, in one screen.")
@click.option(
    "--copy",
    metavar="FOLDER",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Only copy the example files into this folder.",
)
def demo(copy: Path | None) -> None:
    """One probability from a week of earthquakes: in float64, proved, and by the printed formula. Offline.

    \b
    exactkde demo
    exactkde demo --copy .
    """
    if copy is not None:
        _copy_examples(copy)
        return
    from .. import datasets, expansion

    points = datasets.earthquake_week()
    alaska = Box(lat=(51, 72), lon=(172, -130))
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
        "Your own data: exactkde map FILE -o map.png. Files to try: exactkde demo --copy ."
    )
