"""A made-up file for each kind of fault that real files have, and real files in other formats."""

import json
import math
import warnings

import numpy as np
import pytest
import shapely
from pyproj import Geod
from support import DATA, quiet, real_data

import exactkde as ek

FOUND = DATA / "found"
EXPECTED = json.loads((FOUND / "expected.json").read_text())
ONLY_WARNED = ("unnamed_positions.csv", "unit_miles.csv")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_fault_is_read_right(name):
    case = EXPECTED[name]
    call = getattr(ek, case["call"])
    if case.get("refuse"):
        with pytest.raises(ek.InputError, match="|".join(case["or_message"])):
            call(FOUND / name, **case["options"])
        return
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = call(FOUND / name, **case["options"])
    said = [str(each.message) for each in heard if each.category is ek.ExactKDEWarning]
    if name in ONLY_WARNED:
        assert any(word in text for word in case["or_message"] for text in said)
    elif "areas" in case:
        assert {label: region.area for label, region in found.items()} == pytest.approx(case["areas"], abs=1e-12)
    else:
        for quantity in {"lat", "lon", "degrees", "hours"} & set(case):
            values = getattr(found, "values" if quantity == "hours" else quantity)
            assert values.tolist() == pytest.approx(case[quantity], abs=1e-8)
        assert bool(said) == ("; left out" in found.provenance and "filter" not in found.provenance) or (
            "or_message" in case
        )


@quiet
@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("gcmt.ndk", 6, (21.86, 144.22)),
        ("western_australia.sc3ml", 2, (-32.39879, 116.256529)),
        ("new_zealand.nordic", 50, (-43.34, 170.376)),
        ("isc_bulletin.isf", 1, (41.09, 44.31)),
        ("events.zmap", 2, (41.818, 79.689)),
        ("vizier_agn.vot", 15, (41.2694, 10.6846)),
        ("irsa_asteroid.tbl", 6, (-2.774481, 330.347004)),
        ("gama_spectra.fits", 5, (-0.58222, 132.16668)),
        ("natural_earth_cities.zip", 243, (41.9032822, 12.4533865)),
        ("saxony_places.gpx", 9, (51.0166667, 13.7166667)),
    ],
)
def test_real_files_in_other_formats(name, count, first):
    points = ek.read(real_data(f"formats/{name}"))
    assert len(points) == count and (points.lat[0], points.lon[0]) == pytest.approx(first, abs=1e-7)


def test_a_buoy_and_a_camera_trap():
    with pytest.warns(ek.ExactKDEWarning, match="row"):
        winds = ek.read(real_data("formats/ndbc_44013.txt"))
    assert (len(winds), winds.degrees[0]) == (966, 280)
    sightings = ek.read(real_data("formats/camera_trap.csv"), times="Time")
    assert (len(sightings), sightings.times[0]) == (45, "17:59:49")


def test_great_circle_edges_read_the_countries_and_the_plates():
    path = real_data("pb2002_plates.geojson")
    areas = [plate.area for plate in ek.read_regions(path, edges="great-circle").values()]
    shapes = (shapely.geometry.shape(each["geometry"]) for each in json.loads(path.read_text())["features"])
    geodesic = [
        sum(abs(Geod(a=1, b=1).geometry_area_perimeter(part)[0]) for part in shapely.get_parts(shape))
        for shape in shapes
    ]
    assert areas == pytest.approx(geodesic, abs=1e-12)
    assert math.fsum(areas) == pytest.approx(4 * math.pi, abs=1e-6)  # the file's own gaps come to 3.3e-7
    path = real_data("ne_110m_countries.geojson")
    curved, flat = (ek.read_regions(path, edges=edges) for edges in ("great-circle", "straight"))
    assert np.array([curved[name].area / flat[name].area for name in flat]) == pytest.approx(1, abs=0.02)
    (world,) = ek.read_regions(real_data("pb2002_plates.geojson"), edges="great-circle", merge=True).values()
    assert world.area == pytest.approx(4 * math.pi, abs=1e-6)
