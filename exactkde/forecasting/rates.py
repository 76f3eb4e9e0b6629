"""Expected events: a year in some regions, or over a period in every cell and magnitude bin."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack, overload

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
from ..io.write.output import atomic
from .catalogue import Catalogue, CatalogueOptions, read_catalogue, warn_of_weights
from .coverage import Coverage, coverage_in_time, coverage_of, events_a_year
from .decluster import map_of
from .magnitudes import Law, Part, fit_law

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

    The rate is the catalogue's count, or the sum of its weights, over the years that it covers. It is shared out as
    accurately as `probability` allows. Events are declustered only with ``decluster=True``.

    >>> import exactkde as ek
    >>> week = ek.datasets.find("earthquake_week.csv")
    >>> hawaii = ek.Cap(lat=19.5, lon=-155.5, km=500)
    >>> round(per_year(week, hawaii, kernel="vmf", bandwidth_km=50).per_year, -2)
    2400.0
    """
    events = read_catalogue(catalogue, options, with_magnitudes=False)
    warn_of_weights(events)
    coverage = coverage_in_time(events)
    rate = events_a_year(events, coverage)
    kde = map_of(coverage.complete(events), by_default=False).kde
    return for_each(regions, 2, lambda listed: [annual_rate(each, rate) for each in kde.probability(listed).tolist()])


class Evidence(NamedTuple):
    """What a forecast rests on: all the `events`, their `coverage`, and the `law` that was taken from them."""

    events: Catalogue
    coverage: Coverage
    law: Law


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """So many events, the `rate`, expected anywhere in `years`, from the first of the bins' `magnitudes` up.

    They are shared between the `cells` by the fit `kde`, and between the bins by `b_value`, which has the standard
    error `b_error` unless it was given. `completeness` has the magnitude from which the catalogue is complete, from
    each year or date on. `summary` states each figure and where it came from.
    """

    kde: SphereKDE
    cells: Grid[Floats]
    years: float
    rate: float
    b_value: float
    magnitudes: Floats
    summary: str
    depth: Pair = field(default=(0, 70))
    b_error: float | None = None
    completeness: dict[int | str, float] = field(default_factory=dict)
    _corner: float = math.inf

    @property
    def expected(self) -> float:
        """The events expected in the cells."""
        return self.rate * float(self.cells.values.sum())

    @property
    def file_size(self) -> int:
        """The bytes that `export` will write."""
        return self._file().size

    def export(self, path: FilePath) -> None:
        """Write it as a CSEP .dat file, whole or not at all."""
        arguments.choice(Path(str(path)).suffix.lower(), "the file's ending for a forecast", [".dat"])
        with atomic(path) as draft:
            self._file().write(draft)

    def _file(self) -> ForecastFile:
        above = Law(self.b_value, corner=self._corner).ratio(self.magnitudes, float(self.magnitudes[0]))
        return ForecastFile(self.cells, self.rate, self.b_value, self.magnitudes, self.depth, above)

    def __repr__(self) -> str:
        return f"Forecast({self.expected:.4g} events in {self.years:g} year(s), b_value={self.b_value:.3f})"


def _law(parts: list[Part], b_value: Number | None, corner_magnitude: Number | None) -> Law:
    corner = math.inf
    if corner_magnitude is not None:
        corner = float(arguments.rational(corner_magnitude, "corner_magnitude"))
        if not max((part.edge for part in parts), default=-5) < corner < 12:
            raise InputError(
                f"corner_magnitude is {corner:g}: give a magnitude above that from which the catalogue is complete, "
                "and below 12"
            )
    if b_value is not None:
        return Law(float(arguments.positive(b_value, "b_value")), corner=corner)
    if not parts:
        raise InputError(
            "the catalogue has no magnitudes, so its b-value is not known: give b_value= and min_magnitude= (--b-value "
            "and --min-magnitude), or their column with magnitude= (--magnitude-column)"
        )
    return fit_law(parts, corner)


def _described(law: Law, parts: list[Part]) -> str:
    taper = "" if math.isinf(law.corner) else f", tapered at the corner magnitude {law.corner:g}"
    if law.error is None:
        return f"b-value {law.b:.3f} as given{taper}"
    method = "maximum likelihood" if len(parts) == 1 else "Weichert's maximum likelihood"
    roundings = ", or ".join(dict.fromkeys(str(lattice) for part in parts for lattice in part.rounding.lattices))
    return f"b-value {law.b:.3f} +- {law.error:.3f} by {method}, for magnitudes {roundings}{taper}"


def _warn_of_the_tail(law: Law, edges: Floats, largest: float) -> None:
    """Large events are those of CSEP's global bins. Far above is a unit of magnitude, or 30 times the moment."""
    large = max(float(STANDARD_MAGNITUDES[0]), float(edges[0]))
    far = max(largest + 1, large)
    share = float(law.ratio(far, large))
    if math.isinf(law.corner) and edges[-1] >= far and share > 0.03:  # each has 30 times the moment of the rest
        warn(
            f"{share:.0%} of the events expected from magnitude {large:g} up are above {far:.3g}, and the catalogue's "
            f"largest is {largest:.3g}: if the region cannot have such events, give corner_magnitude= "
            "(--corner-magnitude)"
        )


def _bins(events: Catalogue, parts: list[Part], magnitudes: Numbers | None) -> tuple[Floats, float]:
    """Their lower edges, and the magnitude from which the catalogue's events are counted."""
    edge = min((part.rounding.main.edge(part.lowest) for part in parts), default=events.minimum)
    if math.isinf(edge):
        edges = magnitude_edges(magnitudes)
        warn(
            f"with no magnitudes, the events are taken to be those from {edges[0]:g} up: give min_magnitude= "
            "(--min-magnitude)"
        )
        return edges, float(edges[0])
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
    corner_magnitude: Number | None = None,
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
        The bins' evenly spaced lower edges. By default they go by 0.1 from the lowest complete one to about 8.95.
    rate, b_value
        In place of the catalogue's own: the events expected anywhere in those years from the first bin up, and the
        slope.
    corner_magnitude
        Where the law is tapered, so that much larger events are all but ruled out.
    depth
        The layer's top and bottom in km, to write in the file. No event is left out for its depth, unless `where` says.
    options
        `completeness`, such as ``{1940: 5, 2000: 3}``, gives the magnitude from which the catalogue is complete from
        each year or date on. By default that is found, unless `min_magnitude` gives the magnitude, or `start`, `end`
        and `span` the years. `decluster` says whether sequences are weighed down in the map: by default they are if
        the kernel is "auto" and held-out years gain by it. `origin_time` and `magnitude` name columns. The rest go to
        `read` and to `fit`, whose kernel is "auto" unless one of them is given.

    >>> import exactkde as ek
    >>> week = ek.datasets.find("earthquake_week.csv")
    >>> forecast(week, years=1, step=10, min_magnitude="4.5")
    Forecast(...events in 1 year(s), b_value=...)
    """
    period = float(arguments.positive(years, "years"))
    evidence = evidence_of(catalogue, options, rate, b_value, corner_magnitude)
    return forecast_from(evidence, period, step, region, magnitudes, rate, depth)


def evidence_of(
    catalogue: Readable,
    options: Mapping[str, Any],
    rate: Number | None,
    b_value: Number | None,
    corner_magnitude: Number | None,
) -> Evidence:
    """The first half of `forecast`."""
    events = read_catalogue(catalogue, options)
    coverage = coverage_of(events, ", or the events to expect with rate= (--rate)", needs_span=rate is None)
    parts = [] if events.magnitudes is None else coverage.parts(events)
    return Evidence(events, coverage, _law(parts, b_value, corner_magnitude))


def forecast_from(
    evidence: Evidence,
    period: float,
    step: Number | None,
    region: Region | None,
    magnitudes: Numbers | None,
    rate: Number | None,
    depth: Pair,
) -> Forecast:
    """The second half."""
    events, coverage, law = evidence
    parts = [] if events.magnitudes is None else coverage.parts(events)
    complete = coverage.complete(events)
    edges, edge = _bins(events, parts, magnitudes)
    lowest = min((part.lowest for part in parts), default=events.minimum)
    lines = [complete.provenance, f"{len(complete.points):,} events"]
    if math.isfinite(lowest):
        lines[-1] += f" of magnitude {lowest:g} or more"
    if rate is None:
        warn_of_weights(events)
        yearly = law.yearly(parts, edge) if parts else events_a_year(events, coverage)
        total = yearly * period * float(law.ratio(float(edges[0]), edge))
        lines[-1] += f" in {coverage}: {yearly:.4g} a year"
    else:
        total = float(arguments.positive(rate, "rate"))
    if coverage.completeness:
        table = ",".join(f"{since}:{magnitude:g}" for since, magnitude in coverage.completeness.items())
        lines.append(f"completeness (from each date on, the least complete magnitude): {table}")
    if region is None:
        area: Region | None = regional_extent(observations_of(events.points), step or REGIONAL_STEP)
    else:
        area = check_region(region, 2)
    is_telling = len(events.points) >= 100  # a handful of events says nothing of what a region cannot have
    if is_telling and events.magnitudes is not None and regional_extent(observations_of(events.points), 1):
        _warn_of_the_tail(law, edges, float(events.magnitudes.max()))
    kde, note = map_of(complete)
    cells = cells_of(kde, step or (1 if area is None else REGIONAL_STEP), area)
    lines += [
        _described(law, parts),
        f"smoothing: {kde!r}",
        note,
        f"{cells.inside.sum():,} cells of {cells.step:g} degrees over {'the globe' if area is None else repr(area)}, "
        f"by {len(edges)} magnitude bins from {edges[0]:g} to {edges[-1]:g}, at depths of {depth[0]} to {depth[1]} km",
        f"{total:.5g} events expected in {period:g} year(s){'' if rate is None else ', as given'}, "
        f"{total * cells.values.sum():.5g} of them in the cells",
    ]
    summary = "\n".join(lines)
    return Forecast(
        kde, cells, period, total, law.b, edges, summary, depth, law.error, coverage.completeness, law.corner
    )
