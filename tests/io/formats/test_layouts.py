"""Where a table stands in a text or a sheet: as guessed, and as the user settles it."""

import io
import itertools
import warnings

import openpyxl
import pandas as pd
import pytest
from support import DATA

import exactkde as ek
from exactkde.io.formats.objects import tables_of
from exactkde.io.tables.table import Hints

FAILING = DATA / "failing"
LAT = ["35.75", "-33.25", "12.5", "48.125"]
LON = ["139.5", "-71.75", "8.25", "-3.5"]


def table_of(content, encoding=None, **hints):
    source = io.StringIO(content) if isinstance(content, str) else content
    (table,), _ = tables_of(source, Hints(**hints), encoding)
    return table


def columns(content, *keys, **hints):
    """Some columns' texts. Whatever the reader has to say of them is warned of."""
    table = table_of(content, wanted=keys, **hints)
    indices = [table.index(key) for key in keys]
    fetched = table.cells(indices)
    table.warn_of(indices)
    return [fetched[index].texts() for index in indices]


def rows(*patterns):
    """A line for each position, by the patterns in turn."""
    lines = zip(itertools.cycle(patterns), LAT, LON, itertools.count(1))
    return "".join(pattern.format(lat=lat, lon=lon, n=n, odd=n * n + 2) + "\n" for pattern, lat, lon, n in lines)


@pytest.fixture(autouse=True)
def _unexpected_warnings_fail():
    with warnings.catch_warnings(action="error", category=ek.ExactKDEWarning):
        yield


LEGEND = "SOURCE: an institute (made up), 2020\n\nY = Latitude (degrees, 0=equator, 90=pole)\nX = Longitude\n\n"
KANDILLI = (
    "<pre>\nRECENT EARTHQUAKES\n(QUICK DETERMINATIONS)\n" + " " * 54 + "Magnitude\n"
    "Date       Time      Lat(N)    Long(E)   Depth(km)     MD   ML   Mw    Region{}\n"
    "---------- --------  --------  -------   ----------    ------------    -----------\n"
) + rows(
    "2020.01.0{n} 10:00:00  {lat:<8}  {lon:<7}       16.1      -.-  1.0  -.-   ALDER-BIRCH (CEDAR)         Quick",
    "2020.01.0{n} 11:00:00  {lat:<8}  {lon:<7}        5.0      -.-  4.2  4.3   SEA                         REVISE01 "
    "(2020.01.05 10:40:55)",
    "2020.01.0{n} 12:00:00  {lat:<8}  {lon:<7}        7.2      2.1  -.-  -.-   ELM                         Quick",
)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        # Headers known by their shape
        ("y,n\n" + rows("{lat},{lon}"), (1, 2)),
        ("n e\n" + rows("{lat} {lon}"), ("n", "e")),
        ("y;x;2020\n" + rows("{lat};{lon};{n}"), ("y", "x")),
        ("y,x\ndeg,deg\n" + rows("{lat},{lon}"), ("y", "x")),
        ("# Y X\n" + rows("{lat} {lon}"), ("Y", "X")),
        (LEGEND + "# STN,   Y,   X\n#\n" + rows("  901, {lat}, {lon}"), ("Y", "X")),
        (LEGEND + "# STN,   Y,   X\n\n" + rows("  901, {lat}, {lon}"), (2, 3)),
        (LEGEND + "STN,Y,X\n" + rows("901,{lat},{lon}"), (2, 3)),
        ("# STN  LON(east)  LAT(north)\n# 901  5.4  52.2\n# STN,  Y,  X\n" + rows("  901, {lat}, {lon}"), (2, 3)),
        ("# D : Wind direction (0=N, 90=E, 180=S)\n# STN,Y,X\n" + rows("901,{lat},{lon}"), ("Y", "X")),
        ("# D : Wind direction (0=N, 90=E, 180=S, 270=W)\n# STN,Y,X\n" + rows("901,{lat},{lon}"), ("Y", "X")),
        # Titles
        ("Events of the swarm\n" + rows("{lon} {lat} 4.0"), (2, 1)),
        ("Events\n" + rows("{lon} {lat} 4.0"), (2, 1)),
        ("Relocated events, 2019 to 2020\nsecond edition\n\n" + rows("{lon} {lat} 4.0"), (2, 1)),
        ("Longitude and latitude of the events\n" + rows("{lon} {lat} 4.0"), (2, 1)),
        ("Swarm of 2019\n" + rows("{lon}\t{lat}"), (2, 1)),
        ("Report,\n" + rows("{lon},{lat}"), (2, 1)),
        (rows('"{lon}"\t"{lat}"'), (2, 1)),
        # Footers
        (
            "lat,lon,G\n" + rows("{lat},{lon},1") + "\nG: light (W/m2)\nWD: Wind direction\n(c) 2001-2024",
            ("lat", "lon"),
        ),
        ("lat lon\n" + rows("{lat} {lon}") + "\nThere are 4 events in all\n", ("lat", "lon")),
        ("```csv\nlat,lon\n" + rows("{lat},{lon}") + "```\n", ("lat", "lon")),
        # Further fields
        ("lat,lon,type\n" + rows("{lat},{lon},ML", "{lat},{lon},ML,4.0,mb"), ("lat", "lon")),
        ("lat;lon;mag\n" + rows("{lat};{lon};3.5", "{lat};{lon};3.5;4.0;4"), ("lat", "lon")),
        ("id\tlat\tlon\tmag\n" + rows("a\t{lat}\t{lon}\t3.5", "b\t{lat}\t{lon}\t3.5\t4.0\tmb"), ("lat", "lon")),
        ("lat lon place\n" + rows("{lat} {lon} Alder", "{lat} {lon} 10 km N of Birch"), ("lat", "lon")),
        ("lat lon place\n" + rows("{lat} {lon} Alder Bay", "{lat} {lon} Cape of Birch"), ("lat", "lon")),
        (rows("{lat} {lon} Alder", "{lat} {lon} Cape of Birch"), (1, 2)),
        (KANDILLI.format("") + "</pre>", ("Lat", "Long")),
        (KANDILLI.format("                      Method"), ("Lat", "Long")),
        (KANDILLI.format("                                 Solution Type"), ("Lat", "Long")),
        # R's row names
        ('"lat"\t"long"\n' + rows('"{odd}"\t{lat}\t{lon}'), ("lat", "long")),
        ("lat\tlong\n" + rows("{n}\t{lat}\t{lon}"), ("lat", "long")),
        ("lat\tlong\n" + rows("{odd}\t{lat}\t{lon}"), ("lat", "long")),
        ("lat\tlong\n" + rows("site {n}\t{lat}\t{lon}"), ("lat", "long")),
        ('"place"\t"lat"\t"long"\n' + rows('"{n}"\t"Alder Bay"\t{lat}\t{lon}'), ("lat", "long")),
        ('"id"\t"lat"\t"long"\n' + rows('"{n}"\t{odd}\t{lat}\t{lon}'), ("lat", "long")),
        ("id\tlat\tlong\n" + rows("{n}\tev{odd}\t{lat}\t{lon}"), ("lat", "long")),
    ],
)
def test_layouts_that_are_found(content, keys):
    assert columns(content, *keys) == [LAT, LON]


@pytest.mark.parametrize("last", ["", "                      Method"])
def test_kandillis_list_in_english(last):
    content = KANDILLI.format(last).replace("Lat(N)  ", "Latit(N)")
    assert ek.read(io.StringIO(content), where="ML>=1").lat.tolist() == [35.75, -33.25, 48.125]


@pytest.mark.parametrize("header", ["Visit\tTime", "Visit no\tTime seen", "Time"])
@pytest.mark.parametrize("clock", ["1:45 PM", "01:45:10 pm", "1:45 p.m.", "3/14/2021 1:45 PM", "1 PM"])
def test_am_and_pm_stay_with_their_times_between_tabs(header, clock):
    lines = [f"{n}\t{clock}" if "\t" in header else clock for n in range(1, 6)]
    table = table_of("\n".join([header, *lines]))
    assert (table.names, table.sample[0][-1]) == (header.split("\t"), clock)


@pytest.mark.parametrize("gap", [" ", "\t", ";"])
def test_decimal_commas_with_no_header_are_no_delimiters(gap):
    assert columns(f"141,35{gap}38,35\n141,45{gap}38,25\n", 2) == [["38,35", "38,25"]]


def test_a_last_text_takes_the_rest_of_the_line():
    assert columns(FAILING / "place_name_last.txt", "region")[0][:2] == ["North Alder Basin", "Birch Sound"]


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon\n35,7,139,5\n",
        "lat,lon\n35,139\n35,7,139\n",
        "place,mag,lat,lon\nAlder,4,35,139\nPier, 4,5,35,139\n",
        "place,mag,lat,lon,type\nAlder, Bay,4,35,139,ML\n",
        "time mag lat lon\n2020-01-01 12:00:00 4.5 35.5 139.5\n",
        "mag lat lon\nA 4.5 35.5 139.5\nA 4.5 35.5 139.5\n",
        "site lat lon place\nA 35 139 Alder\nPier 4 35 139 Cape Birch\n",
        "mag lat lon\n4.5 35.5 139.5\n35.5 139.5\n",
    ],
)
def test_rows_that_may_have_shifted_are_refused_with_a_way_out(content):
    with pytest.raises(ek.InputError, match=r"fields where.*skip_rows=, columns=, widths=.*exactkde describe"):
        columns(content, "lat", "lon")


@pytest.mark.parametrize(
    ("content", "hints", "warning"),
    [
        ("lat,lon\n" + rows("{lat},{lon},1.5"), {}, "more fields than the 2 names"),
        ("lat,lon\n" + rows("{lat},{lon}") + "Source: an institute\n", {}, "notes below.*line 6"),
        ("id lat lon\n" + rows("a {lat} {lon}") + "\nCape of Birch 1 2\n", {}, "notes below.*line 7"),
        ("lat,lon\n" + rows("{lat},{lon}") + "\nlat,lon,z\n1,2,3\n", {"skip_rows": 0}, "another header.*line 8"),
        (rows("{lat} {lon} 1.5", "{lat} {lon}"), {"columns": "lat,lon,mag"}, "line 2.*widths="),
    ],
)
def test_what_may_be_wrong_is_said(content, hints, warning):
    with pytest.warns(ek.ExactKDEWarning, match=warning):
        assert columns(content, "lat", "lon", **hints) == [LAT, LON]


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        ('lat,lon\n1,2\nan "open quote\nlat;lon\n' + rows("{lat};{lon}"), {"skip_rows": 3}),
        ("{draft}\nlat lon\n" + rows("{lat} {lon}"), {"skip_rows": 1}),
        ("<draft>\n# lat lon\n" + rows("{lat} {lon}"), {"skip_rows": 1}),
        ("1 2\n" * 2000 + rows("{lat}|{lon}"), {"skip_rows": 2000, "columns": ["lat", "lon"]}),
        ("4 2\n" + rows("{lon} {lat}"), {"skip_rows": "1", "columns": "lon, lat"}),
        (rows("{lon},{lat}"), {"columns": ["lon", "lat"]}),
        ("A title\nlat,lon\n" + rows("{lon},{lat}"), {"columns": ["lon", "lat"]}),
        ("A title\nu,v\n" + rows("{lon},{lat}"), {"skip_rows": 1, "columns": ["lon", "lat"]}),
        (rows("#{n},{lat},{lon}"), {"skip_rows": 0, "columns": "id,lat,lon"}),
        (
            rows('{lat},{lon},"open', "{lat},{lon},x", "{lat},{lon},y", "{lat},{lon},z"),
            {"skip_rows": 0, "columns": "lat,lon,a"},
        ),
        (rows("{lat} {lon} Alder Bay", "{lat} {lon} Cape of Birch"), {"columns": "lat,lon,place"}),
        (rows("{lat},{lon}", "{lat},{lon},1,2"), {"columns": "lat,lon,a,b"}),
        (rows("{lon} {lat} 2020 1 2 4.5 10 3 4 5"), {"columns": "lon,lat,a,b,c,d,e,f,g,h"}),
        (rows("{lat:>6}{lon:>6}9"), {"widths": [6, 6], "columns": ["lat", "lon"]}),
        ("A title\n   lat   lon\n" + rows("{lat:>6}{lon:>6}"), {"widths": "6,6"}),
        (
            "12345\n" + rows("a b{lat:>6}{lon:>6}", "   {lat:>6}{lon:>6}"),
            {"skip_rows": 1, "widths": [3, 6, 6], "columns": "id,lat,lon"},
        ),
    ],
)
def test_layouts_that_are_given(content, hints):
    assert columns(content, "lat", "lon", **hints) == [LAT, LON]


def test_a_first_row_of_numbers_is_never_lost_as_a_header():
    assert columns("4 events\n" + rows("{lat} {lon}"), 1, 2, skip_rows=1) == [LAT, LON]


@pytest.mark.parametrize("count", [2000, 150_000])
@pytest.mark.parametrize("header", ["", "u,v\n"])
def test_long_files_follow_a_given_layout(count, header):
    content = "1,2\n" * 3 + header + "".join(f"{i}.000001,-{i}.5\n" for i in range(count))
    table = table_of(content, skip_rows=3, columns=["a", "b"])
    assert table.fetch([1])[0].to_pylist() == [f"-{i}.5" for i in range(count)]
    assert (table.names, table.place(count - 1)) == (["a", "b"], f"line {count + 3 + bool(header)}")


def sheet():
    book = openpyxl.Workbook()
    for row in (["lat", "lon"], [1, 2], ["y", "x"], *zip(map(float, LAT), map(float, LON), strict=True)):
        book.active.append(row)
    content = io.BytesIO()
    book.save(content)
    return io.BytesIO(content.getvalue())


def test_sheets_follow_a_given_layout():
    assert columns(sheet(), "y", "x", skip_rows=2) == [LAT, LON]
    assert columns(sheet(), "a", "b", skip_rows=3, columns=["a", "b"]) == [LAT, LON]


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        ("1,2,3\n", {"columns": ["a", "b"]}, "2 name.*3 field"),
        ("1,2\n", {"columns": ["a", "b", "c"]}, "3 name.*2 field"),
        ("1,2\n", {"columns": 3}, "give a list"),
        ("1,2\n", {"skip_rows": 1}, "skip fewer"),
        ("1,2\n", {"skip_rows": -1}, "skip_rows"),
        ("1,2\n", {"widths": [0]}, "widths"),
        ("1,2\n", {"widths": [1], "delimiter": ","}, "only one"),
        ("1,2\n", {"widths": [1], "columns": "a,b"}, "one for each"),
        ('[{"lat": 1, "lon": 2}]', {"skip_rows": 1}, "skip_rows.*is JSON.*drop it"),
        (DATA / "found" / "geo.parquet", {"columns": "a,b"}, "columns.*Parquet.*drop it"),
        (DATA / "found" / "geo.parquet", {"delimiter": ","}, "delimiter.*Parquet.*drop it"),
        (DATA / "inputs" / "quakeml.xml", {"widths": [1]}, "widths.*QuakeML"),
        (FAILING / "legacy.xls", {"widths": [1]}, "widths.*Excel"),
        (pd.DataFrame({"lat": [1]}), {"skip_rows": 0}, "skip_rows.*DataFrame"),
    ],
)
def test_a_layout_that_cannot_act_is_refused(content, hints, message):
    with pytest.raises(ek.InputError, match=message):
        table_of(content, **hints)


def test_what_released_calls_may_give_only_warns():
    with pytest.warns(ek.ExactKDEWarning, match="encoding.*Parquet"):
        table_of(DATA / "found" / "geo.parquet", encoding="cp1252")
    with pytest.warns(ek.ExactKDEWarning, match="delimiter.*ZMAP"):
        table_of(DATA / "found" / "events.zmap", delimiter="tab")
