"""exactkde verify."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import click
import numpy as np

from ..core import arguments
from ..core.enclosure import rational_of
from ..core.exact import to_exact
from ..estimator.estimate import estimate_of
from ..geometry.regions.region import terms_of
from ..io.write.output import aligned, printable
from . import options as shared
from .fitting import fits_from
from .inputs import required_regions
from .layout import GroupedCommand
from .results import agreeing_digits, number_text, summary

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, str]:
    """A result, and how long it took."""
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    return result, f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.1f} ms"


@click.command(cls=GroupedCommand, short_help="One probability by three independent arithmetics.")
@click.argument("file")
@shared.regions
@click.option(
    "--digits", default="50", metavar="D", help="Digits of the certified and the expansion's value (default 50)."
)
@shared.fitting
@shared.reading
def verify(file: str, **options: Any) -> int:
    """Compute probabilities by the fast, certified and expansion routes, and show how far they agree.

    The exit status is 1 if a route is further from the certified value than it claims.

    \b
    exactkde verify quakes.csv --s 0.05 --lat 31 45.5 --lon 129.4 145.5
    """
    from .. import expansion

    digits = arguments.digit_count(options["digits"])
    regions = required_regions(options)
    fits = fits_from(file, options)
    kde = fits.by_group[""]
    agreed = True
    click.echo(summary(fits))
    for name, region in regions.items():
        printed, printed_time = timed(partial(expansion.probability, kde, region, digits=digits))
        fast, fast_time = timed(partial(kde.probability, region))
        proved, proved_time = timed(lambda: kde.probability(region, digits=max(digits + 3, 20)))  # noqa: B023
        truth = rational_of(proved)
        fast_error = float(abs(to_exact(fast).rational - truth))
        shared_digits = agreeing_digits(printed, truth, digits)
        (stated,) = estimate_of(kde).density.probability_errors([terms_of(region)], np.array([fast]))
        agreed &= bool(fast_error <= stated) and shared_digits == digits
        rows = [
            ("arithmetic", "probability", "time", "digits shared with certified"),
            ("fast", repr(fast), fast_time, f"{agreeing_digits(fast, truth, 17)} (off by {fast_error:.1e})"),
            ("certified", number_text(proved.mid, digits), proved_time, ""),
            ("expansion", number_text(printed, digits), printed_time, shared_digits),
        ]
        click.echo(f"\n{printable(name)}\n{aligned(rows)}", nl=False)
    click.echo("\nAll three agree within their stated errors." if agreed else "\nThey DISAGREE: please report this.")
    return 0 if agreed else 1
