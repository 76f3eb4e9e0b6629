"""Known contents, written with random choices, are read rightly, or a message names the cause."""

import datetime as dt
import io
import math
import random
import re
import warnings

import numpy as np
import pytest

import exactkde as ek
from exactkde.forecasting.catalogue import read_catalogue

UNITS = {"": 1, " (deg)": 1, " [rad]": math.pi / 180, " (arcmin)": 60, "_gon": 10 / 9}
NAMES = {
    "earth": [("lat", "lon"), ("Latitude", "Longitude"), ("Breite", "Länge"), ("ev_lat", "ev_lon")],
    "icrs": [("dec", "ra"), ("DEJ2000", "RAJ2000"), ("obj_dec", "obj_ra")],
    "galactic": [("GLAT", "GLON"), ("gal_lat", "gal_lon")],
    "ecliptic": [("ecl_lat", "ecl_lon")],
}
TIMES = [
    {"time": "%Y-%m-%dT%H:%M:%SZ"},
    {"OT": "%Y/%m/%d %H:%M:%S"},
    {"stamp": "%Y%m%d%H%M%S"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M:%S"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M:%S", "AM/PM": "%p"},
    {"Datum": "%Y%m%d", "Zeit": "%H%M%S"},
    {"date": "%d %b %Y", "clock": "%I:%M:%S %p"},
    {"Year": "%Y", "Mo": "%m", "Da": "%d", "Hr": "%H", "Mn": "%M", "Sec": "%S"},
    {"day": "%d", "month": "%m", "year": "%Y", "hour": "%H", "minute": "%M", "second": "%S"},
    {"time": "%S~%M~%H~%j~%Y"},
]


def lettered(value, letters):
    minutes = round(abs(value) * 600)
    return f"{minutes // 600}°{minutes % 600 / 10:04.1f}'{letters[value < 0]}"


def numbers(values, scale=1):
    return [f"{value * scale:.13f}".rstrip("0").rstrip(".") for value in values]


def places(rng, count):
    """Groups of columns, the right latitudes and longitudes, their frame, and the causes that a message may name."""
    lat = [rng.randrange(-8900, 8900) / 100 for _ in range(count)]
    lon = [rng.randrange(-17900, 17900) / 100 for _ in range(count)]
    frame = rng.choice(list(NAMES))
    north, east = rng.choice(NAMES[frame])
    if frame == "earth" and rng.random() < 0.4:
        north, east = rng.choice([(north, east), ("p", "q")])
        groups = [{north: [lettered(each, "NS") for each in lat]}, {east: [lettered(each, "EW") for each in lon]}]
        return groups, lat, lon, frame, []
    unit = rng.choice(list(UNITS))
    groups = [{north + unit: numbers(lat, UNITS[unit])}, {east + unit: numbers(lon, UNITS[unit])}]
    if frame == "icrs" and rng.random() < 0.3:
        return [*groups, {"glon": numbers(lon[::-1])}, {"glat": numbers(lat[::-1])}], lat, lon, frame, ["frame="]
    return groups, lat, lon, frame, []


def written(rng, groups, has_header):
    """The text, and the names in their order."""
    rng.shuffle(groups)
    columns = {name: cells for group in groups for name, cells in group.items()}
    rows = list(zip(*columns.values(), strict=True))
    separator = rng.choice([",", ";", "\t", "|", "   "])
    if separator == ";" and rng.random() < 0.5:
        rows = [[cell.replace(".", ",") if re.fullmatch(r"-?\d+\.\d+", cell) else cell for cell in row] for row in rows]
    if has_header:
        rows = [list(columns), *rows]
    if separator.isspace() and separator != "\t":
        if has_header:
            rows[0] = [name.replace(" ", "_") for name in columns]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        pad = rng.choice([str.ljust, str.rjust])
        rows = [list(map(pad, row, widths)) for row in rows]
    lines = list(map(separator.join, rows))
    above = rng.choice([[], ["# exported"], ["A made-up list", ""]]) if has_header else []
    return rng.choice(["\n", "\r\n"]).join([*above, *lines]), list(columns)


def outcome(call, text, options):
    with warnings.catch_warnings(record=True, action="always") as heard:
        try:
            return call(io.StringIO(text), options), " ".join(str(each.message) for each in heard)
        except ek.InputError as error:
            return None, str(error)


@pytest.mark.parametrize("seed", range(150))
def test_a_catalogue(seed):
    rng = random.Random(seed)
    count = rng.randrange(3, 12)
    groups, lat, lon, frame, causes = places(rng, count)
    seconds = sorted(rng.sample(range(1_600_000_000), count))
    stamps = [dt.datetime(1970, 1, 1) + dt.timedelta(seconds=each) for each in seconds]
    spelling = rng.choice(TIMES)
    groups.append({name: [stamp.strftime(form) for stamp in stamps] for name, form in spelling.items()})
    groups.append({"depth": numbers(rng.randrange(700) / 10 for _ in range(count))})
    if "~" in spelling.get("time", ""):
        causes.append("time_format=")
    if "Date" in spelling and all(stamp.day <= 12 for stamp in stamps):
        causes.append("dayfirst")
    has_header = rng.random() < 0.8
    text, names = written(rng, groups, has_header)
    options = {} if has_header else {"columns": names}
    found, said = outcome(read_catalogue, text, options)
    if causes:
        assert any(cause in said for cause in causes), text
        return
    assert not said, text
    assert found.points.frame == frame
    np.testing.assert_allclose([found.points.lat, found.points.lon], [lat, lon], atol=1e-9, rtol=0, err_msg=text)
    np.testing.assert_allclose(found.days * 86_400, seconds, atol=1e-3, rtol=0, err_msg=text)


@pytest.mark.parametrize("seed", range(50))
def test_directions_and_planes(seed):
    rng = random.Random(seed)
    count = rng.randrange(3, 12)
    azimuths = [rng.randrange(100, 3600) / 10 for _ in range(count)]
    dips = [rng.randrange(5, 89) for _ in range(count)]
    unit = rng.choice(list(UNITS))
    name, behind = rng.choice([("Dip Direction", 180), ("dipdir", 180), ("strike", 90), ("bearing", None)])
    groups = [{name + unit: numbers(azimuths, UNITS[unit])}, {"site": [f"k{row}" for row in range(count)]}]
    if behind:
        groups.append({"dip": numbers(dips)})
    text, _ = written(rng, groups, has_header=True)
    points, said = outcome(lambda source, _: ek.read(source), text, {})
    assert not said, text
    found = (points.trend + behind if behind else points.degrees) - azimuths
    np.testing.assert_allclose((found + 180) % 360, 180, atol=1e-9, rtol=0, err_msg=text)
    if behind:
        np.testing.assert_allclose(points.dip, dips, atol=1e-9, rtol=0)
