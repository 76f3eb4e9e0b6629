"""A made-up file for each kind of fault that real files have, and real files in other formats."""

import json
import math
import warnings

import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.optimize import linear_sum_assignment
from support import DATA, quiet, real_data

import exactkde as ek
from exactkde.forecasting.catalogue import read_catalogue

CASES = {
    f"{folder}/{name}": case
    for folder in ("found", "failing")
    for name, case in json.loads((DATA / folder / "expected.json").read_text()).items()
}
MISREAD = "geonet_mlnz20.csv sera_hist.csv tgevcat.ecsv gammacat.ecsv jma_list.csv dip_directions.csv pvgis_tmy.epw"
# These are read in another way than expected.json has them, and a warning must say so. Where a file has several frames,
# that of the columns named as latitude and longitude is taken.
ONLY_WARNED = ("unnamed_positions.csv", "unit_miles.csv", "galactic_beside_ra.csv", "tgevcat.ecsv", "gammacat.ecsv")


def assert_same_points(points, case):
    """To 1e-8 degree or hour, the digits that expected.json has. Whole turns, and an axis's end, do not matter."""
    assert points.axial == case.get("axial", False)
    if "lat" not in case:
        period = 360 if "degrees" in case else 24
        values = points.degrees if "degrees" in case else points.values
        expected = case.get("degrees") or case["hours"]
        np.testing.assert_allclose(np.sort(values % period), np.sort(np.mod(expected, period)), atol=1e-8, rtol=0)
        return
    ours = vectors(points.lat, points.lon)
    theirs = vectors(case["lat"], case["lon"])
    assert ours.shape == theirs.shape
    distances = np.linalg.norm(ours[:, None] - theirs, axis=2)
    if points.axial:
        distances = np.minimum(distances, np.linalg.norm(ours[:, None] + theirs, axis=2))
    assert distances[linear_sum_assignment(distances)].max() < math.radians(1e-8)


def vectors(lat, lon):
    lat, lon = np.radians([lat, lon])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def check(path, case):
    call = getattr(ek, case["call"])
    if case.get("refuse"):
        with pytest.raises(ek.InputError, match="|".join(case["or_message"])):
            call(path, **case["options"])
        return
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = call(path, **case["options"])
    said = [str(each.message) for each in heard if each.category is ek.ExactKDEWarning]
    if path.name in ONLY_WARNED:
        assert any(word in text for word in case["or_message"] for text in said)
    elif "areas" in case:
        assert {label: region.area for label, region in found.items()} == pytest.approx(case["areas"], abs=1e-12)
    elif case["call"] == "forecast":
        options = {name: value for name, value in case["options"].items() if name not in ("years", "step", "b_value")}
        with warnings.catch_warnings(action="ignore"):  # the forecast's own map has only the complete events
            assert_same_points(read_catalogue(path, options).points, case)
        assert not [text for text in said if "incomplete" not in text and "corner_magnitude" not in text]
    else:
        assert_same_points(found, case)
        leaves_out = "; left out" in found.provenance and "filter" not in found.provenance
        assert bool(said) == leaves_out or "or_message" in case


@pytest.mark.parametrize("name", CASES)
def test_each_fault_is_read_right(name):
    check(DATA / name, CASES[name])


@pytest.mark.parametrize("name", MISREAD.split())
def test_real_files_that_were_misread(name):
    check(real_data(f"misread/{name}"), json.loads(real_data("misread/expected.json").read_text())[name])


@pytest.mark.parametrize("name", ["tgevcat.ecsv", "gammacat.ecsv"])
def test_the_frame_chooses_among_a_real_file_s_coordinates(name):
    points = ek.read(real_data(f"misread/{name}"), frame="icrs")
    assert points.frame == "icrs"
    assert_same_points(points, json.loads(real_data("misread/expected.json").read_text())[name])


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
