import contextlib
import datetime as dt
import gzip
import io
import json
import pickle
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet
from support import DATA, quiet, real_data

import exactkde as ek
from exactkde.core.exact import Exact
from exactkde.geometry.points.points import observations_of
from exactkde.io import formats
from exactkde.io.tables.table import Table
from exactkde.io.text import cells
from exactkde.io.text.filters import parse_filter

INPUTS = DATA / "inputs"
CLEAN = ek.read(INPUTS / "clean.csv")
TWO = ek.SpherePoints(lat=["35.7", "-33.25"], lon=["139.5", "-71.75"])


def read(content, **options):
    return ek.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def exactly(points):
    """Positions and weights to the last digit, with angles reduced to one turn."""
    places = [
        (p.within_turn(),) if isinstance(p, Exact) else (p.theta, p.phi.within_turn())
        for p in observations_of(points).exact_locations()
    ]
    return places, observations_of(points).exact_weights()


@pytest.mark.parametrize(
    "name", ["dms.csv", "fdsn.txt", "feed.geojson", "hemispheres.csv", "lon360.txt", "quakeml.xml", "spreadsheet.csv"]
)
def test_the_samples_hold_the_clean_points(name):
    assert exactly(ek.read(INPUTS / name)) == exactly(CLEAN)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("refuse_swapped.csv", "line 2.*swapped"),
        ("refuse_no_header.txt", "either column could be latitude.*lat="),
        ("refuse_typo.csv", "line 3.*'latitude'.*-33.2S5"),
    ],
)
def test_the_samples_to_refuse(name, message):
    with pytest.raises(ek.InputError, match=message):
        ek.read(INPUTS / name)


def test_an_unlocated_row_is_counted():
    with pytest.warns(ek.ExactKDEWarning, match="1 row.*line 7"):
        assert exactly(ek.read(INPUTS / "unlocated_row.csv")) == exactly(CLEAN)


@pytest.mark.parametrize(
    "content",
    [
        "LAT\tLong\r\n35.7\t139.5\r\n\r\n-33.25\t-71.75\r\n",
        "lat,lon\r35.7,139.5\r-33.25,-71.75",
        'sep=;\n"Lat [deg]";"Lon [deg]"\n"35,70";"139,5"\n"−33,25";"−71,75"\n',
        'lat,lon\n"35,7","139,5"\n"-33,25","-71,75"\n',
        'Latitude and longitude of events\nExported,2024-01-01\n# a "comment\n\nid,lat,lon,\n'
        ",(deg),(deg)\n1, 35.7 , +139.5,\n2,-3.325e1,-71.75,\n",
        "place,decimalLatitude,decimalLongitude,latitude error\nLong Beach,35.7,139.5,1\n"
        "Direction Island,-33.25,-71.75,2\n",
        "name          lat      lon\nMount Fuji    35.7     139.5\nVina del Mar  -33.25   -71.75\n",
        "lat lon\n35,7 139,5\n-33,25 -71,75\n",
        "| lat | lon |\n| --- | --- |\n| 35.7 | 139.5 |\n| -33.25 | -71.75 |\n",
        "lat,lon\nN 35 42,E 139 30\nS33:15:00,71d45m00sW\n",
        "lat,lon\n35°42.0' north,139º30′E\n-33°15',288°15'\n",
        "lat,NS,lon,EW\n35.7,N,139.5,E\n33.25,S,71.75,W\n",
        "Latitude (°N),Longitude (°W)\n35.7,220.5\n-33.25,71.75\n",
        "lat,lon\n35.7,139.5\nlat,lon\n(33.25),71.75-\n",
        'lat,lon,note\n35.7,139.5,"two\n# lines"\n-33.25,-71.75,x\x00\n',
        "lat,lon,2020\n35.7,139.5,1\n-33.25,-71.75,2\n",
        '[{"lat": 35.70, "lon": "139.5"}, {"lat": -33.25, "lon": -71.75}]',
        '{"type": "MultiPoint", "coordinates": [[139.5, 35.7], [-71.75, -33.25]]}',
    ],
)
def test_ordinary_spellings(content):
    assert exactly(read(content)) == exactly(TWO)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman", "cp850"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_and_compression(encoding, pack):
    assert exactly(read(pack("Région,lat,lon\né,35°42'N,139.5\nü,33.25°S,-71.75\n".encode(encoding)))) == exactly(TWO)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,lat,lon\na,35.7,139.5\nb,-33.25,-71.75\nTotal,2.45,67.75\n", "totals"),
        ("lat,lon\n35.7,139.5\n#1,2\n-33.25,-71.75\n", "comments"),
        ("lat,lon\n35.7,139.5\n-33.25,-71.75\nSource: USGS\n", "line 4"),
        ("id,lat,lon\nLong Beach,n/a,n/a\na,35.7,139.5\nDirection Island,,\nb,-33.25,-71.75\n", "2 row"),
    ],
)
def test_rows_that_are_not_points_are_left_out_aloud(content, warning):
    with pytest.warns(ek.ExactKDEWarning, match=warning):
        assert exactly(read(content)) == exactly(TWO)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("lat,lon\n", "empty"),
        ("lat,lat,lon\n1,2,3\n", "lat="),
        ("lat_deg,lat_min,lon\n1.5,2,3\n", "lat="),
        ("lat,lon\n35,7,139,5\n", "4 fields"),
        ("lat lon mag\n1 2 3\n4 5\n", "2 fields"),
        ("lat,lon\n35E,139N\n", "swapped"),
        ("lat,lon\n-35S,1\n", "sign"),
        ("lat,lon\n35 61,1\n", "minutes"),
        ("lat,lon\n1,-999\n", "longitude"),
        ('lat,lon,note\n1,2,"open\n3,4,x\n5,6,y\n', "quote"),
        ("date\n01/02/2024\n", "dayfirst"),
        ("angle\n0.5\n3.1\n", "radians="),
        ("date,bearing\n2024-01-01,5\n", "degrees= or dates="),
        ("lat,lon\n1,2\n\nlat,lon,z\n3,4,5\n", "table="),
        ("x,y\n1,2\n", "lat="),
        ('{"type": "Polygon", "coordinates": [[[0, 0]]]}', "read_regions"),
        (b"\x1f\x8b\x08\x00", "truncated"),
        (b"PAR1 cut", "Parquet"),
        (b"\xd0\xcf\x11\xe0", "xlsx"),
        ("<html></html>", "QuakeML"),
    ],
)
def test_what_is_doubtful_is_refused(content, message):
    with pytest.raises(ek.InputError, match=message):
        read(content)


def test_options_settle_it():
    assert exactly(read("139.5 35.7\n-71.75 -33.25\n", lat=2, lon="1")) == exactly(TWO)
    assert read("lat,lon\n1,2\n\nlat,lon,z\n3,4,5\n", table=2).lat.tolist() == [3]
    assert (
        read("angle\n0.5\n", radians="angle").radians.tolist() == read("angle (rad)\n0.5\n").radians.tolist() == [0.5]
    )
    assert read("hour\n18\n", values="hour", period=24).degrees.tolist() == [90]
    assert exactly(read("date\n01/02/2024\n", dayfirst=True)) == exactly(read("Date\nFeb 1, 2024\n"))


def test_year_month_and_day_in_columns_of_their_own():
    points = read("Year,Month,Day,rain\n2023,7,2,1\n2024,Mar,1,0\n2025,1,1,3\n", where="rain>0 and date<2025-01-01")
    assert points.degrees.tolist() == [0]


def test_a_record_of_part_years_warns():
    content = "date\n" + "\n".join(map(str, np.arange("2011-11-01", "2014-03-01", dtype="datetime64[D]")))
    with pytest.warns(ek.ExactKDEWarning, match="3 times and others 2"):
        read(content)
    assert len(read(content, where="date<2013-11-01")) == 731


def test_directions():
    points = read("Wind direction\nN\nnne\nSouth-West\nNbE\nS30E\n12,5\n359°\n")
    assert points.degrees.tolist() == [0, 22.5, 225, 11.25, 150, 12.5, 359]


def test_thousands_separators_follow_the_files_decimal_mark():
    for content in (
        'lat,lon,w\n1.5,2,"1,200"\n1,2,800\n',
        "lat;lon;w\n1,5;2;1.200\n1;2;800\n",
        "lat;lon;w\n1;2;1 200\n1;2;800\n",
    ):
        assert read(content, weights="w").weights.tolist() == pytest.approx([0.6, 0.4])
    with pytest.raises(ek.InputError, match="decimal="):
        read("lat;lon;w\n1;2;1,200\n", weights="w")


TABLE = (
    "time,lat,lon,mag,event type\n2004-12-31T23:00Z,1,0,6.5,earthquake\n"
    "2005-01-01T01:00Z,2,0,7,Nuclear Explosion\n2006-01-01T00:00Z,3,0,,earthquake\n"
)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("mag>=6.5", [1, 2]),
        ("MAG > 6.50", [2]),
        ("mag!=7", [1]),
        ("time<=2005-01-01", [1, 2]),
        ("time>2005-01-01T00:30", [2, 3]),
        ("event type==earthquake and lat>1 or mag=7", [2, 3]),
        ("'event type' = 'nuclear explosion'", [2]),
        (["col2>1", "lat<3"], [2]),
    ],
)
def test_filters(where, kept):
    assert read(TABLE, where=where).lat.tolist() == kept


@pytest.mark.parametrize(
    "where", ["__import__('os').getcwd()", "mag>", "mag>6 and", "5<mag<7", "size>1", "mag>big", "mag>9", "event type>1"]
)
def test_bad_filters(where):
    with pytest.raises(ek.InputError):
        read(TABLE, where=where)


@settings(max_examples=400)
@given(st.text("0123456789 .,:°'\"dmsNSEW+-e/()%", max_size=14) | st.text(max_size=8))
def test_cells_give_a_value_or_an_input_error(text):
    for parse in (cells.direction, lambda cell: cells.coordinate(cell, "lat"), lambda cell: cells.quantity(cell, None)):
        with contextlib.suppress(ek.InputError):
            assert isinstance(parse(text), Exact)
    with contextlib.suppress(ek.InputError):
        assert len(ek.CirclePoints.from_dates([text])) == 1


@quiet
@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from(
            ["mag", "time", "lat", ">", "=", "<=", "!", " and ", " or ", "&", "'", '"', "6.5", "2005-01-01", " ", "("]
        )
        | st.text(max_size=2),
        max_size=7,
    ).map("".join)
)
def test_filters_give_rows_or_an_input_error(text):
    with contextlib.suppress(ek.InputError):
        assert parse_filter(text) and len(read(TABLE, where=text))


@quiet
@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from(
            [
                "lat",
                "lon",
                "date",
                "angle",
                ",",
                ";",
                " ",
                "\n",
                "\n",
                '"',
                "#",
                "1",
                "2.5",
                "N",
                "{",
                "<",
                "2020-01-01",
            ]
        ),
        max_size=16,
    ).map("".join)
)
def test_files_give_points_or_an_input_error(text):
    with contextlib.suppress(ek.InputError):
        assert len(read(text))


def test_parquet_floats_are_binary_and_its_decimals_are_not(tmp_path):
    def stored(**columns):
        parquet.write_table(pa.table(columns), tmp_path / "points")
        return tmp_path / "points"

    floats = {"lat": [35.7, -33.25], "lon": [139.5, -71.75]}
    assert exactly(ek.read(stored(**floats))) == exactly(ek.SpherePoints(**floats)) != exactly(TWO)
    assert exactly(ek.read(stored(lat=[Decimal("35.70"), Decimal("-33.25")], lon=floats["lon"]))) == exactly(TWO)
    assert len(ek.read(stored(**floats, mag=pa.array([6.1, 6], pa.float32())), where="mag>=6.1")) == 1
    for column in ([dt.date(2023, 7, 2)], pa.array([dt.datetime(2023, 7, 2, 3)], pa.timestamp("ms", "Asia/Tokyo"))):
        assert ek.read(stored(date=column)).degrees.tolist() == [0]
    with pytest.warns(ek.ExactKDEWarning, match="2 row"):
        assert len(ek.read(stored(lat=[1, None, np.nan], lon=[1, 2, 3]))) == 1


def test_workbooks_and_zips(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this file"])
    for row in (
        ["Survey"],
        [],
        ["Lat", "Lon", "Date"],
        [35.7, 139.5, dt.date(2023, 7, 2)],
        ["33.25S", -71.75, dt.date(2023, 7, 2)],
    ):
        (book["events"] if "events" in book else book.create_sheet("events")).append(row)
    book.save(tmp_path / "book.xlsx")
    assert exactly(ek.read(tmp_path / "book.xlsx")) == exactly(TWO)
    assert ek.read(tmp_path / "book.xlsx", table="Events", dates="Date").degrees.tolist() == [0, 0]
    with zipfile.ZipFile(tmp_path / "one.zip", "w") as archive:
        archive.write(INPUTS / "clean.csv", "clean.csv")
    assert exactly(ek.read(tmp_path / "one.zip")) == exactly(CLEAN)


def test_filters_reach_into_geojson_and_quakeml():
    assert len(ek.read(INPUTS / "feed.geojson", where="time>2020-01-01T00:00:00.002 and depth==10")) == 2
    text = (
        (INPUTS / "quakeml.xml")
        .read_text()
        .replace("</origin><pref", "<depth><value>70500</value></depth></origin><pref", 1)
    )
    assert len(read(text, where="depth==70.5")) == 1
    with pytest.raises(ek.InputError, match="reproject"):
        read(json.dumps({"crs": {"properties": {"name": "EPSG:3857"}}, "features": []}))


@pytest.mark.parametrize(
    ("late", "warning"),
    [
        ("", None),
        ("x, 1.5 ,2°E\n", None),
        ("\n\nx,,\n", "line 100005"),
        ("#x,1,2\n", "comments"),
        ("Total,1,2\n", "totals"),
        ("x,1\n", "line 100003"),
    ],
)
def test_large_files_read_as_small_ones_do(late, warning):
    content = (
        "# title\nid,lat,lon\n"
        + "".join(f"event{i:07},{i % 899 / 10},-{i % 17}.0000001\n" for i in range(100_000))
        + late
    )
    with pytest.warns(ek.ExactKDEWarning, match=warning) if warning else contextlib.nullcontext():
        points = read(content)
    assert len(points) == 100_000 + ("°" in late)
    assert exactly(points[99_998:100_000]) == exactly(
        ek.SpherePoints(lat=["20.9", 21], lon=["-4.0000001", "-5.0000001"])
    )
    assert len(pickle.dumps(points[:10])) < 5000


@quiet
def test_the_real_files_as_they_stand():
    rain = {"where": "Precipitation>0 and Date>=2000-01-01 and Date<=2025-01-01"}
    for name, options, count in (
        ("quakes_m55_1965_2016.csv", {"where": "Type==Earthquake"}, 23_232),
        ("bsc5.dat", {}, 9096),
        ("la_rain_noaa_1900_2025.csv", rain, 837),
        ("open_meteo_london_daily.csv", {"degrees": "wind_direction_10m_dominant"}, 851),
        ("open_meteo_berlin_two_tables.csv", {"table": 2}, 366),
        ("open_meteo_berlin_two_tables.csv", {"where": "precipitation>=0"}, 8784),
    ):
        assert len(ek.read(real_data(name), **options)) == count
    assert (
        ek.Arc.from_dates("02-01", "03-31").contains(ek.read(real_data("la_rain_noaa_1900_2025.csv"), **rain)).sum()
        == 282
    )
    with pytest.raises(ek.InputError, match="table="):
        ek.read(real_data("open_meteo_berlin_two_tables.csv"))


def test_a_new_format_is_one_line_in_the_table(monkeypatch):
    class Colons:
        claims = staticmethod(lambda source: source.head.startswith(b"COLONS"))

        @staticmethod
        def tables(source, hints):
            rows = [word.split(":") for word in source.text().split()[1:]]
            return [Table.of_rows(["Latitude", "Longitude", "mag"], rows, str)]

    monkeypatch.setattr(formats, "FORMATS", (Colons, *formats.FORMATS))
    points = ek.read(io.StringIO("COLONS 33.25S:71.75W:7 1:2:5"), where="mag>6")
    assert (points.lat.tolist(), points.lon.tolist()) == ([-33.25], [-71.75])
