"""What formats say of their own content, and the formats of regions."""

import datetime as dt
import gzip
import io
import json
import math
import random
from fractions import Fraction

import geopandas
import pyarrow as pa
import pyproj
import pytest
import shapely
from astropy import units
from astropy.table import Column, Table
from pyarrow import feather, parquet
from support import DATA

import exactkde as ek
from exactkde.io.formats.objects import tables_of
from exactkde.io.tables.table import Declared, Hints

FAILING = DATA / "failing"
EXPECTED = json.loads((FAILING / "expected.json").read_text())
LAT = [35.75, -33.25]
LON = [139.5, -71.75]
TRIANGLE = [(0, 0), (60, 0), (30, 50)]


def table_of(source, **hints):
    (table,), _ = tables_of(source, Hints(**hints), None)
    return table


def regions(content, **options):
    return ek.read_regions(io.StringIO(content), **options)


def stars():
    columns = [
        Column(["a b", ""], "name", description="What it is called, unit: none, {really} " * 4),
        Column([1.5, 2.5], "first", unit=units.hourangle, meta={"ucd": "pos.eq.ra;meta.main"}),
        Column([0.25, 0.5], "second", unit=units.rad, meta={"ucd": "pos.eq.dec"}),
        Column([1.0, 2.0], "error", unit=units.arcsec, meta={"ucd": "stat.error;pos.eq.ra"}),
    ]
    return Table(columns)


@pytest.mark.parametrize(
    ("form", "options"),
    [("ascii.ecsv", {}), ("ascii.ecsv", {"delimiter": ","}), ("votable", {}), ("parquet", {})],
)
def test_units_and_roles_as_astropy_writes_them(form, options, tmp_path):
    stars().write(tmp_path / "stars", format=form, **options)
    table = table_of(tmp_path / "stars")
    hours = "15deg" if form == "votable" else "hourangle"
    assert table.declared == {1: Declared(hours, "ra"), 2: Declared("rad", "dec"), 3: Declared("arcsec")}
    assert table.sample[1][:3] == ["", "2.5", "0.5"]


@pytest.mark.parametrize("form", ["fits", "ascii.ipac"])
def test_units_in_formats_with_no_roles(form, tmp_path):
    Table({"ra": [1.5] * units.rad, "dec": [2.5] * units.deg}).write(tmp_path / "stars", format=form)
    assert table_of(tmp_path / "stars").declared == {0: Declared("rad"), 1: Declared("deg")}


def test_energyplus_names_its_wind():
    table = table_of(FAILING / "weather.epw")
    assert table.declared == {20: Declared("deg", "bearing"), 21: Declared("m/s", "speed")}
    assert (len(table.sample), table.sample[0][20:22], table.place(0)) == (10, ["230", "3.1"], "line 9")


def test_a_geopackage_keeps_the_clock_as_written():
    hours = ek.read(FAILING / "local_offset.gpkg", times="timestamp").values
    assert hours.tolist() == pytest.approx(EXPECTED["local_offset.gpkg"]["hours"], abs=1e-8)


def test_an_old_workbook():
    points = ek.read(FAILING / "legacy.xls")
    assert points.lat.tolist() == EXPECTED["legacy.xls"]["lat"]
    assert points.lon.tolist() == EXPECTED["legacy.xls"]["lon"]


def written_by(writer, data):
    sink = io.BytesIO()
    with writer(sink, data.schema) as open_writer:
        open_writer.write_table(data, max_chunksize=1)
    return sink.getvalue()


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_arrow_and_feather(tmp_path):
    data = pa.table({"lat": LAT, "lon": LON, "day": [dt.date(2020, 1, 1), dt.date(2021, 1, 1)]})
    feather.write_feather(data, tmp_path / "old", version=1)
    feather.write_feather(data, tmp_path / "new", compression="zstd")
    geopandas.GeoDataFrame(data.to_pandas()[["day"]], geometry=shapely.points(LON, LAT), crs=4326).to_feather(
        tmp_path / "geo"
    )
    stream = written_by(pa.ipc.new_stream, data)
    contents = [stream, gzip.compress(stream), written_by(pa.ipc.new_file, data)]
    for content in contents + [path.read_bytes() for path in tmp_path.iterdir()]:
        points = ek.read(io.BytesIO(content), where="day>2020-06-01")
        assert (points.lat.tolist(), points.lon.tolist()) == (LAT[1:], LON[1:])
        with pytest.raises(ek.InputError):
            ek.read(io.BytesIO(content[:60]))


def geoparquet(shapes, **facts):
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB", **facts}}}
    data = pa.table({"geometry": shapely.to_wkb(shapes).tolist()}, metadata={"geo": json.dumps(geo)})
    sink = io.BytesIO()
    parquet.write_table(data, sink)
    return io.BytesIO(sink.getvalue())


@pytest.mark.parametrize(
    ("facts", "options", "edges"),
    [
        ({}, {}, "straight"),
        ({"edges": "spherical"}, {}, "great-circle"),
        ({"edges": "spherical"}, {"edges": "straight"}, "straight"),
        ({"edges": "planar"}, {"edges": "great-circle"}, "great-circle"),
    ],
)
def test_the_user_outranks_geoparquets_edges(facts, options, edges):
    (region,) = ek.read_regions(geoparquet([shapely.Polygon(TRIANGLE)], **facts), **options).values()
    assert region.area == ek.Polygon(TRIANGLE, edges=edges).area


def test_a_null_system_is_not_taken_for_degrees_in_silence():
    with pytest.warns(ek.ExactKDEWarning, match="no coordinate system"):
        assert ek.read(geoparquet(shapely.points(LON, LAT), crs=None)).lat.tolist() == LAT


def test_geocentric_points_need_their_third_coordinate():
    x, y, z = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform(LON, LAT, [0, 0])
    crs = pyproj.CRS(4978).to_json_dict()
    points = ek.read(geoparquet(shapely.points(x, y, z), crs=crs))
    assert [*points.lat, *points.lon] == pytest.approx(LAT + LON, abs=1e-9)
    with pytest.raises(ek.InputError, match="geocentric"):
        ek.read(geoparquet(shapely.points(x, y), crs=crs))


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("// events\n", "", "comment on line 1"),
        ("\n# events\n# more\n", "", "comment on line 2"),
        ("/* two\nlines */ ", "", "comment on line 1"),
        ("", "\n// end", "comment on line 2"),
        ("```json\n", "\n```\n", "fence"),
        ("Here they are:\n\n```\n", "\n```\n", r"fence \(line 3\)"),
    ],
)
def test_json_with_more_around_it_names_the_cause(before, after, cause):
    with pytest.raises(ek.InputError, match=cause):
        ek.read(io.StringIO(before + '[{"lat": 1, "lon": 2}]' + after))


@pytest.mark.parametrize(
    "name", ["districts.topojson", "spherical_edges.parquet", "csep_polygon.txt", "csep_cells.dat"]
)
def test_the_samples_of_regions(name):
    found = ek.read_regions(FAILING / name, **EXPECTED[name]["options"])
    assert {label: region.area for label, region in found.items()} == pytest.approx(EXPECTED[name]["areas"], rel=1e-10)


@pytest.mark.parametrize(
    "content",
    [
        '"transform": {"scale": [0.1, 0.1], "translate": [0.2, 0.1]}, '
        '"arcs": [[[1, 0], [3, 0], [0, 7]], [[1, 0], [0, 7], [3, 0]]]',
        '"arcs": [[[0.3, 0.1], [0.6, 0.1], [0.6, 0.8]], [[0.3, 0.1], [0.3, 0.8], [0.6, 0.8]]]',
    ],
)
def test_topojson_corners_are_exact(content):
    objects = '"objects": {"A": {"type": "MultiPolygon", "arcs": [[[0, -2]]]}}'
    table = table_of(io.StringIO(f'{{"type": "Topology", {objects}, {content}}}'), outlines=True)
    ((ring,),) = table.outlines[0]["coordinates"]
    assert [[10 * Fraction(each) for each in corner] for corner in ring] == [[3, 1], [6, 1], [6, 8], [3, 8], [3, 1]]
    assert table.sample == [["A"]]


@pytest.mark.parametrize("step", [0.1, 0.5])
@pytest.mark.parametrize("seed", range(8))
def test_cells_in_any_order_cover_their_own_area(step, seed):
    rng = random.Random(seed)
    cells = rng.sample([(i, j) for i in range(-3, 3) for j in range(60, 66)], 28)
    if seed % 2:
        cells.sort()
    (region,) = regions("".join(f"{(i + 0.5) * step} {(j + 0.5) * step}\n" for i, j in cells)).values()
    heights = (math.sin(math.radians((j + 1) * step)) - math.sin(math.radians(j * step)) for _, j in cells)
    assert region.area == pytest.approx(math.radians(step) * math.fsum(heights), rel=1e-10)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0 0\n10 0\n10 10\n0 10\n", {}),
        ("0,0\n10,0\n10,10\n0,10\n0,0\n", {}),
        ("lat,lon\n0,0\n10,0\n10,10\n0,10\n", {}),
        ("4\n0 0\n10 0\n10 10\n0 10\n", {"skip_rows": 1, "columns": ["lat", "lon"]}),
        ("00100010\n", {"widths": [2, 2, 2, 2], "columns": ["south", "north", "west", "east"]}),
    ],
)
def test_a_square_by_its_corners_or_its_sides(content, options):
    (region,) = regions(content, **options).values()
    assert region.area == pytest.approx(ek.Box(lat=(0, 10), lon=(0, 10)).area, rel=1e-13)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("0 0\n10 10\n10 0\n0 10\n", {}, "neither"),
        ("35 139\n36 139\n36 141\n", {}, "latitude is first"),
        ("start,end\n1,2\n", {"edges": "great-circle"}, "edges.* is for polygons.*drop it"),
        ("start,end\n1,2\n", {"wrap": True}, "wrap.* is for polygons"),
        ("0 0\n10 0\n10 10\n", {"decimal": ","}, "decimal.* is for a table"),
    ],
)
def test_regions_to_refuse(content, options, message):
    with pytest.raises(ek.InputError, match=message):
        regions(content, **options)


@pytest.mark.parametrize("options", [{"wrap": True, "edges": "great-circle"}, {"name": "name", "merge": True}])
def test_options_that_change_nothing_warn(options):
    with pytest.warns(ek.ExactKDEWarning, match="drop it"):
        assert len(regions("0 0\n10 0\n10 10\n", **options)) == 1


def test_a_column_may_be_named_with_its_declared_unit(tmp_path):
    stars().write(tmp_path / "stars", format="votable")
    for options in (
        {},
        {"lon": "ra (deg)", "lat": "dec"},
        {"lon": "first (15deg)", "lat": "second (rad)", "where": "'error (arcsec)'>0"},
    ):
        points = ek.read(tmp_path / "stars", **options)
        assert [*points.lon, *points.lat] == pytest.approx(
            [22.5, 37.5, math.degrees(0.25), math.degrees(0.5)], abs=1e-12
        )


def test_regions_follow_declared_units():
    centre = {"lat": [10] * units.deg, "lon": [20] * units.deg}
    (cap,) = ek.read_regions(Table({**centre, "radius": [50] * units.km})).values()
    assert cap == ek.Cap(lat=10, lon=20, km=50)
    for unit in (units.arcmin, units.pc):
        with pytest.raises(ek.InputError, match="convert it"):
            ek.read_regions(Table({**centre, "radius": [50] * unit}))
