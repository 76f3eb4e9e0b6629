import io
import json
import math

import pytest
from support import scattered

import exactkde as ek

JAPAN = ek.Box(lat=("31", "45.5"), lon=("129.4", "-172"))
TRIANGLE = {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9], [0, 0]]]}


def read(content, **options):
    return ek.read_regions(io.StringIO(content), **options)


@pytest.mark.parametrize(
    ("content", "region"),
    [
        ("name,south,north,west,east\nA,31,45.5,129.4,-172\n", JAPAN),
        ("Country;Min. Lat.;Max. Lat.;Min. Lon.;Max. Lon.\nA;31°N;45,5°N;129,4°E;172°W\n", JAPAN),
        ("Boxes\n\nlon_min,lon_max,lat_min,lat_max,zone\n129.4,188,31,45.5,A\n", JAPAN),
        ("name\tminlatitude\tmaxlatitude\tminlongitude\tmaxlongitude\nA\t31\t45.5\t129.4\t-172\n", JAPAN),
        ("name,S,N,W,E\nA,31,45.5,129.4,-172\n", JAPAN),
        ("name,lat,lon,radius (km)\nA,35.7,139.7,500\n", ek.Cap(lat="35.7", lon="139.7", km=500)),
        ("name,lat,lon,radius\nA,35.7,139.7,5\n", ek.Cap(lat="35.7", lon="139.7", radius=5)),
        ("name,start (rad),end (rad)\nA,1,2\n", ek.Arc(radians=(1, 2))),
        ("name,start,end\nA,22:00,6am\n", ek.Arc.from_times("22:00", "06:00")),
        ("name,start,end\nA,NW,45\n", ek.Arc(degrees=(315, 45))),
        ("season,from,to\nA,12-01,02-28\n", ek.Arc.from_dates("12-01", "02-28")),
    ],
)
def test_tables(content, region):
    assert read(content) == {"A": region}


def test_no_feature_is_dropped():
    features = [
        {"type": "Feature", "properties": {"NAME": name, "code": 7}, "geometry": TRIANGLE}
        for name in ("A", "A", "A (2)", None)
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    assert list(read(content)) == ["A", "A (3)", "A (2)", "feature 4"]
    assert {region.area for region in read(content).values()} == {ek.Polygon(TRIANGLE).area}
    assert list(read(content, name="code")) == ["7", "7 (2)", "7 (3)", "7 (4)"]
    with pytest.warns(ek.ExactKDEWarning, match="no area"):
        assert len(read(json.dumps([TRIANGLE, {"type": "Point", "coordinates": [0, 0]}]))) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,south,north,west,east\nA,1,2,3,4\nB,5,,7,8\n", "line 3"),
        ("name,south,north,west,east\nA,9,2,3,4\n", "line 2.*southern"),
        ("a,b\n1,2\n", "south, north"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1]]]}', "feature 1"),
        ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "no polygons"),
    ],
)
def test_bad_regions_name_their_place(content, message):
    with pytest.raises(ek.InputError, match=message):
        read(content)


def collection(*rings):
    features = [{"type": "Polygon", "coordinates": [ring]} for ring in rings]
    return json.dumps({"type": "FeatureCollection", "features": [{"geometry": each} for each in features]})


@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_merged_features_count_overlaps_once(edges):
    def sector(west, east):
        return [[west, 0], [east, 0], [east, 90], [west, 90]]

    (region,) = read(collection(sector(0, 50), sector(30, 90), sector(40, 45)), merge=True, edges=edges).values()
    kde, box = ek.fit(scattered(30), kernel="vmf", bandwidth=0.2), ek.Box(lat=(0, 90), lon=(0, 90))
    assert (region.area, kde.frequency(region)) == pytest.approx((box.area, kde.frequency(box)), abs=1e-12)
    assert kde.probability(region) == pytest.approx(kde.probability(box), abs=1e-11)


def test_crossing_great_circles_merge_in_floats_only():
    first, second = [[0, 0], [20, 0], [20, 20], [0, 20]], [[10, 10], [30, 12], [30, 30], [10, 30]]
    (region,) = read(collection(first, second), merge=True, edges="great-circle").values()
    assert region.area == pytest.approx(ek.Polygon(region).area, rel=1e-5)  # Shapely's union of their chords
    with pytest.raises(ek.InputError, match="cannot be proved"):
        ek.fit(scattered(3), s=1).probability(region, digits=5)


def test_boxes_and_arcs_merge_too():
    (boxes,) = read("south,north,west,east\n0,10,170,-170\n0,10,-175,-160\n", merge=True).values()
    assert boxes.area == pytest.approx(ek.Box(lat=(0, 10), lon=(170, -160)).area, rel=1e-13)
    assert read("start,end\n350,20\n10,80\n", merge=True)["merged"].area == pytest.approx(math.pi / 2)


def test_one_warning_counts_all_the_doubtful_outlines():
    with pytest.warns(ek.ExactKDEWarning, match="3 polygon.*crosses itself") as heard:
        read(collection(*[[[0, 0], [20, 20], [20, 0], [0, 20]]] * 3))
    assert len(heard) == 1
