"""Expected events: a year in some regions, or over a period in every cell and magnitude bin."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Unpack, overload

import numpy as np

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.types import FilePath, Floats, Number, Numbers, Pair
from ..estimator.classes import SphereKDE
from ..estimator.products.grid import Grid
from ..geometry.points.points import observations_of
from ..geometry.regions.extent import regional_extent
from ..geometry.regions.region import K, Region, check_region, for_each
from ..geometry.regions.shapes import Box
from ..io.formats.objects import Readable
from ..io.write.csep import STANDARD_MAGNITUDES, ForecastFile, magnitude_edges
from ..io.write.export import export
from .catalogue import Catalogue, CatalogueOptions, read_catalogue, span_of
from .magnitudes import b_value_of, warn_if_incomplete

REGIONAL_STEP = "0.1"


class AnnualRate(NamedTuple):
    """A region's `probability`, its expected events `per_year`, and the chance of `at_least_one` in a year.

    That chance assumes independent events. Aftershocks come together, so the true chance is lower.
    """

    probability: float
    per_year: float
    at_least_one: float


def annual_rate(probability: float, events_a_year: float) -> AnnualRate:
    """A negative probability has no chance."""
    expected = probability * events_a_year
    return AnnualRate(probability, expected, -math.expm1(-expected) if expected > 0 else 0.0)


@overload
def per_year(catalogue: Readable, regions: Region, **options: Unpack[CatalogueOptions]) -> AnnualRate: ...
@overload
def per_year(
    catalogue: Readable, regions: Mapping[K, Region], **options: Unpack[CatalogueOptions]
) -> dict[K, AnnualRate]: ...
def per_year(catalogue: Readable, regions: Region | Mapping[K, Region], **options: Unpack[CatalogueOptions]) -> object:
    """The events expected a year in a region, or in each of a dict. The options are those of `forecast`.

    The rate is the catalogue's count over its span, and is shared out as accurately as `probability` allows.

    >>> import exactkde as ek
    >>> week = ek.datasets.find("earthquake_week.csv")
    >>> round(per_year(week, ek.Cap(lat=19.5, lon=-155.5, km=500), kernel="vmf", bandwidth_km=50).per_year, -2)
    2400.0
    """
    events = read_catalogue(catalogue, options, with_magnitudes=False)
    rate = len(events.points) / span_of(events.days, options).years
    kde = events.fit()
    return for_each(regions, 2, lambda listed: [annual_rate(each, rate) for each in kde.probability(listed).tolist()])


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """So many events, the `rate`, expected anywhere in `years`, from the first of the bins' `magnitudes` up.

    They are shared between the `cells` by the fit `kde`, and between the bins by `b_value`. `summary` states each
    figure and where it came from.
    """

    kde: SphereKDE
    cells: Grid[Floats]
    years: float
    rate: float
    b_value: float
    magnitudes: Floats
    summary: str
    depth: Pair = field(default=(0, 70))

    @property
    def expected(self) -> float:
        """The events expected in the cells."""
        return self.rate * float(self.cells.values.sum())

    @property
    def file_size(self) -> int:
        """The bytes that `export` will write."""
        return ForecastFile(self.cells, self.rate, self.b_value, self.magnitudes, self.depth).size

    def export(self, path: FilePath) -> None:
        """Write it as a CSEP .dat file, whole or not at all."""
        export(self.cells, path, rate=self.rate, b_value=self.b_value, magnitudes=self.magnitudes, depth=self.depth)

    def __repr__(self) -> str:
        return f"Forecast({self.expected:.4g} events in {self.years:g} year(s), b_value={self.b_value:.3f})"


def _slope(events: Catalogue, b_value: Number | None) -> tuple[float, str]:
    if events.magnitudes is not None and events.threshold is not None:
        warn_if_incomplete(events.magnitudes, events.threshold)
    if b_value is not None:
        return float(arguments.positive(b_value, "b_value")), "as given"
    if events.magnitudes is None or events.threshold is None:
        raise InputError(
            "the catalogue has no magnitudes, so its b-value is not known: give b_value= and min_magnitude= (--b-value "
            "and --min-magnitude), or their column with magnitude= (--magnitude-column)"
        )
    b = b_value_of(events.magnitudes, events.threshold)
    step = events.threshold.step
    rounding = f"rounded to {step:g}" if step else "not rounded"
    return b, f"+- {b / math.sqrt(len(events.magnitudes)):.3f} by maximum likelihood, for magnitudes {rounding}"


def _bins(events: Catalogue, magnitudes: Numbers | None) -> tuple[Floats, float]:
    """Their lower edges, and the magnitude from which the catalogue's events are counted."""
    if events.threshold is None:
        edges = magnitude_edges(magnitudes)
        warn(
            f"with no magnitudes, the events are taken to be those from {edges[0]:g} up: give min_magnitude= "
            "(--min-magnitude)"
        )
        return edges, float(edges[0])
    edge = events.threshold.edge
    steps = max(math.floor((STANDARD_MAGNITUDES[-1] - edge) * 10 + 1e-6), 1)
    own = edge + 0.1 * np.arange(steps + 1)
    edges = magnitude_edges(own if magnitudes is None else magnitudes)
    if edges[0] < edge - 0.051:
        warn(
            f"the bins start at {edges[0]:g}, below the catalogue's {edge:g}, so that rate is extrapolated by the "
            "b-value"
        )
    return edges, edge


def cells_of(kde: SphereKDE, step: Number, area: Region | None) -> Grid[Floats]:
    """Over the globe, a box or an outline."""
    return kde.cells(step, box=area) if isinstance(area, Box | None) else kde.cells(step, region=area)


def forecast(
    catalogue: Readable,
    *,
    years: Number,
    step: Number | None = None,
    region: Region | None = None,
    magnitudes: Numbers | None = None,
    rate: Number | None = None,
    b_value: Number | None = None,
    depth: Pair = (0, 70),
    **options: Unpack[CatalogueOptions],
) -> Forecast:
    """A gridded forecast for the next `years`, from a catalogue in any form that `read` takes.

    Parameters
    ----------
    step, region
        The cells, in degrees, and a `Box` or an outline. By default a regional catalogue gets cells of 0.1 degree over
        its own extent, and any other gets 1 degree over the globe.
    magnitudes
        The bins' evenly spaced lower edges. By default they go by 0.1 from the catalogue's lowest to about 8.95.
    rate, b_value
        In place of the catalogue's own: the events expected anywhere in those years from the first bin up, and the
        slope.
    depth
        The layer's top and bottom in km, to write in the file. No event is left out for its depth, unless `where` says.
    options
        `min_magnitude`, `start` and `end` choose the events, and `span` gives the years that they cover. `origin_time`
        and `magnitude` name columns. The rest go to `read` and to `fit`, whose kernel is "auto" unless one of them is
        given.

    >>> import exactkde as ek
    >>> forecast(ek.datasets.find("earthquake_week.csv"), years=1, step=10, min_magnitude="4.5")
    Forecast(...events in 1 year(s), b_value=...)
    """
    period = float(arguments.positive(years, "years"))
    events = read_catalogue(catalogue, options)
    b, how = _slope(events, b_value)
    edges, edge = _bins(events, magnitudes)
    count = len(events.points)
    lines = [
        events.provenance,
        f"{count:,} events" + (f" of magnitude {events.threshold.lowest:g} or more" if events.threshold else ""),
    ]
    if rate is None:
        span = span_of(events.days, options, ", or the events to expect with rate= (--rate)")
        total = count / span.years * period * 10 ** (-b * (float(edges[0]) - edge))
        lines[-1] += f" in {span}: {count / span.years:.4g} a year"
    else:
        total = float(arguments.positive(rate, "rate"))
    if region is None:
        area: Region | None = regional_extent(observations_of(events.points), step or REGIONAL_STEP)
    else:
        area = check_region(region, 2)
    kde = events.fit()
    cells = cells_of(kde, step or (1 if area is None else REGIONAL_STEP), area)
    lines += [
        f"b-value {b:.3f} {how}",
        f"smoothing: {kde!r}",
        f"{cells.inside.sum():,} cells of {cells.step:g} degrees over {'the globe' if area is None else repr(area)}, "
        f"by {len(edges)} magnitude bins from {edges[0]:g} to {edges[-1]:g}, at depths of {depth[0]} to {depth[1]} km",
        f"{total:.5g} events expected in {period:g} year(s){'' if rate is None else ', as given'}, "
        f"{total * cells.values.sum():.5g} of them in the cells",
    ]
    return Forecast(kde, cells, period, total, b, edges, "\n".join(lines), depth)
