"""Loaders for the services behind the paper's case studies."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
from functools import partial
from pathlib import Path
from typing import Any, cast
from urllib.parse import urlencode

from ..core.errors import InputError, shown
from ..core.exact import to_exact
from ..core.types import Number
from ..geometry.points.points import CirclePoints, SpherePoints
from ..geometry.spaces.dates import Day, to_dates
from ..io.points import read
from ..io.tables.source import Source
from ..io.write.output import csv_text
from .cache import DownloadError, Wanted, cached, download

_COMCAT = "https://earthquake.usgs.gov/fdsnws/event/1"
_OPEN_METEO = "https://archive-api.open-meteo.com/v1/archive"
_CDS = "https://cdsarc.cds.unistra.fr/ftp/V/50/catalog.gz"
_MOST_EVENTS = 20_000  # beyond it the service answers HTTP 400
_STAR_RECORDS = 9110
_FIRST_WEATHER = dt.date(1940, 1, 1)
_SETTLED_AFTER = dt.timedelta(7)  # ERA5 lags by five days, and recent events are still being added


def _unless_usual(url: str, usual: str) -> str | None:
    address = url.rstrip("/")
    return None if address == usual else address


def _days(start: Any, end: Any) -> tuple[dt.date, dt.date]:
    first, last = to_dates([start, end], where=("start", "end").__getitem__).days.tolist()
    if last < first:
        raise InputError(f"end, {last}, is before start, {first}: swap them")
    return first, last


def _is_settled(last: dt.date) -> bool:
    return last + _SETTLED_AFTER < dt.date.today()


def _decimal(value: Number, name: str) -> str:
    return str(float(to_exact(value, name)))


def _events(url: str, query: dict[str, str], start: dt.datetime, end: dt.datetime, timeout: float) -> list[list[str]]:
    """CSV rows with their headers. A window of too many events is halved: offsets have no stable order."""
    window = urlencode({**query, "starttime": start.isoformat(), "endtime": end.isoformat()})
    reply = download(f"{url}/count?{window}", timeout).strip() or b"0"
    if not reply.isdigit():
        raise DownloadError(f"the count came back as {shown(reply.decode(errors='replace'))}")
    if int(reply) > _MOST_EVENTS:
        half = int((end - start).total_seconds()) // 2
        if not half:
            raise DownloadError("more events than the service returns fall in one second")
        middle = start + dt.timedelta(seconds=half)
        return _events(url, query, start, middle, timeout) + _events(url, query, middle, end, timeout)
    if not int(reply):
        return []
    text = download(f"{url}/query?{window}&format=csv&orderby=time-asc", timeout).decode(errors="replace")
    rows = [row for row in csv.reader(io.StringIO(text)) if row]
    if len(rows) <= int(reply) or not {"time", "id"} <= set(rows[0]) or len(set(map(len, rows))) > 1:
        raise DownloadError(f"the reply does not hold the {int(reply)} events that were counted")
    return rows


def usgs_earthquakes(
    start: Day = "1990-01-01",
    end: Day = "2024-12-31",
    min_magnitude: Number = "6.5",
    *,
    url: str = _COMCAT,
    timeout: float = 30,
) -> SpherePoints:
    """Epicentres from USGS ComCat in time order, both days included (UTC). The defaults are the paper's.

    As in the paper, events of every type are kept, a few explosions among them. `timeout` is in seconds.

    >>> len(usgs_earthquakes())  # doctest: +SKIP
    1630
    """
    first, last = _days(start, end)
    query = {"minmagnitude": _decimal(min_magnitude, "min_magnitude")}
    whole_years = (first.month, first.day, last.month, last.day) == (1, 1, 12, 31)
    period = f"{first.year}_{last.year}" if whole_years else f"{first}_{last}"
    magnitude = query["minmagnitude"]
    name = f"quakes_m{magnitude.replace('.', '') if len(magnitude) == 3 else magnitude}_{period}.csv"
    # A bare end date would mean that day's 00:00. Both limits are inclusive, so the next midnight is dropped below.
    begin = dt.datetime.combine(first, dt.time())
    stop = dt.datetime.combine(last + dt.timedelta(1), dt.time())

    def fetch() -> bytes:
        header, *rows = _events(url.rstrip("/"), query, begin, stop, timeout) or [["time", "id"]]
        time = header.index("time")
        identity = header.index("id")
        events = {row[identity]: row for row in rows if row != header and row[time] < stop.isoformat()}
        if not events:
            raise InputError(
                f"ComCat has no events of magnitude {magnitude} or more from {first} to {last}: widen the search"
            )
        return csv_text(header, sorted(events.values(), key=lambda row: row[time])).encode()

    by_hand = urlencode({**query, "format": "csv", "orderby": "time-asc", "starttime": first, "endtime": stop.date()})
    wanted = Wanted(name, f"{url}/query?{by_hand}", _unless_usual(url, _COMCAT))
    return cast(SpherePoints, cached(wanted, fetch, read, _is_settled(last)))


def open_meteo_rain(
    *,
    lat: Number = "34.05",
    lon: Number = "-118.24",
    start: Day = "2000-01-01",
    end: Day = "2025-01-01",
    url: str = _OPEN_METEO,
    timeout: float = 30,
) -> CirclePoints:
    """The local days with precipitation at a place, from Open-Meteo's ERA5 archive. The default is Los Angeles.

    Days with no value are counted in a warning. Weather data by Open-Meteo.com, CC BY 4.0. Its free service is for
    non-commercial use only.

    >>> open_meteo_rain(lat=47.6, lon=-122.3, start="2020-01-01", end="2020-12-31")  # doctest: +SKIP
    """
    first, last = _days(start, end)
    SpherePoints(lat=lat, lon=lon)  # checks them
    if first < _FIRST_WEATHER:
        raise InputError(f"start is {first}, and the archive begins on {_FIRST_WEATHER}: start later")
    place = {"latitude": _decimal(lat, "lat"), "longitude": _decimal(lon, "lon")}
    # The default model changes in 2017, so it is pinned.
    fixed = {"daily": "precipitation_sum", "timezone": "auto", "models": "era5", "format": "csv"}
    address = f"{url}?{urlencode({**place, 'start_date': first, 'end_date': last, **fixed})}"

    def fetch() -> bytes:
        data = download(address, timeout)
        if len(re.findall(rb"\n[0-9]{4}-[0-9]{2}-[0-9]{2},", data)) != (last - first).days + 1:
            raise DownloadError(f"the reply does not hold every day from {first} to {last}")
        return data

    name = f"open_meteo_rain_{'_'.join(place.values())}_{first}_{last}.csv"
    load = partial(read, dates="time", where="precipitation_sum>0")
    wanted = Wanted(name, address, _unless_usual(url, _OPEN_METEO))
    return cast(CirclePoints, cached(wanted, fetch, load, _is_settled(last)))


def bright_stars(*, url: str = _CDS, timeout: float = 30) -> SpherePoints:
    """The 9,096 stars of the Bright Star Catalogue (Hoffleit and Warren, 1991), in galactic coordinates.

    >>> len(bright_stars())  # doctest: +SKIP
    9096
    """

    def load(path: Path) -> SpherePoints:
        count = len(Source(path).text().splitlines())
        if count < _STAR_RECORDS:
            raise InputError(f"the catalogue has {count} of its {_STAR_RECORDS} records: download it again")
        return cast(SpherePoints, read(path, where="glon>=0"))  # 14 withdrawn objects have no position

    return cached(Wanted("bsc5.dat", url, _unless_usual(url, _CDS)), lambda: download(url, timeout), load)
