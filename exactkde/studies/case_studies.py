"""The paper's four tables on real data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .. import datasets
from ..estimator.fit import fit
from ..geometry.points.points import Points
from ..geometry.regions.arc import Arc
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box
from ..io.points import read
from . import printed
from .comparison import Comparison, computed


def _local(name: str, **options: Any) -> Points:
    path = datasets.find(name)
    if path is None:
        raise datasets.DownloadError(f"{name} has no download: put it in the folder named by EXACTKDE_DATA")
    return read(path, **options)


def _box(*ends: str) -> Box:
    return Box(lat=ends[:2], lon=ends[2:])


class CaseStudy(NamedTuple):
    """The data, the paper's choices and figures, and what explains a row that disagrees."""

    load: Callable[[], Points]
    s: str
    size: str
    degree: str
    region: Callable[..., Region]
    rows: tuple[tuple[str, str, str, str], ...]
    note: str


CASE_STUDIES = {
    "bees": CaseStudy(
        lambda: _local("bees_rec1_frame0.csv", degrees=4, where="col3==0"),
        "1",
        "691",
        "14",
        lambda *ends: Arc(radians=ends),
        printed.BEES,
        "the printed ends hold 49 bees; the paper's figure implies 44",
    ),
    "rain": CaseStudy(
        lambda: _local("la_rain_noaa_1900_2025.csv", where="Precipitation>0 and Date>=2000-01-01 and Date<=2025-01-01"),
        "2",
        "1455",
        "6",
        Arc.from_dates,
        printed.RAIN,
        "other data: the Los Angeles gauge, not the paper's Open-Meteo series",
    ),
    "earthquakes": CaseStudy(
        datasets.usgs_earthquakes,
        "0.05",
        "1630",
        "92",
        _box,
        printed.EARTHQUAKES,
        "the paper used 66.96 W, and prints 70 W",
    ),
    "stars": CaseStudy(
        datasets.bright_stars,
        "1",
        "9096",
        "20",
        _box,
        printed.STARS,
        "one star lies on the equator, and our boxes include their edges",
    ),
}


def case_study_table(table: str) -> Iterator[Comparison]:
    """One case study, or one row that says why it could not be run."""
    study = CASE_STUDIES[table]
    try:
        kde = fit(study.load(), s=study.s)
    except datasets.DownloadError as error:
        yield Comparison(table, "all", "", None, None, None, str(error))
        return
    size_note = study.note if table == "rain" else ""
    yield computed(table, "n", study.size, kde.n, size_note)
    yield computed(table, "degree", study.degree, kde.degree or 0, size_note)
    for name, ends, frequency, probability in study.rows:
        region = study.region(*ends.split())
        yield computed(table, f"{name} frequency", frequency, kde.frequency(region), study.note)
        yield computed(table, f"{name} probability", probability, kde.probability(region), study.note)
