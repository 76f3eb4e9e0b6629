"""Highest-density regions as outlines, the cells of a region, and HEALPix maps, as other libraries read them."""

import json

import healpy
import numpy as np
import pytest
import shapely
from support import quiet, scattered

import exactkde as ek

PLACES = {
    "plain": (40, 20),
    "the date line": (-20, 180),
    "the north pole": (90, 0),
    "beside the south pole": (-89.995, 70),
}


def read_back(thing, folder):
    ek.export(thing, path := folder / "outline.geojson")
    for feature in json.loads(path.read_text())["features"]:
        shape = shapely.geometry.shape(feature["geometry"])
        assert shape.is_valid and shapely.box(-180, -90, 180, 90).covers(shape)
        assert all(
            part.exterior.is_ccw and not any(hole.is_ccw for hole in part.interiors)
            for part in shapely.get_parts(shape)
        )
    return ek.read_regions(path)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("kernel", "km"), [("vmf", 1), ("powerlaw", 1), ("vmf", 1500)])
def test_the_outline_holds_its_level(place, kernel, km, tmp_path):
    lat, lon = PLACES[place]
    kde = ek.fit(ek.SpherePoints(lat=[lat, 10], lon=[lon, -60], weights=[3, 1]), kernel=kernel, bandwidth_km=km)
    (region,) = read_back(kde.hdr(0.9).region, tmp_path).values()
    assert kde.probability(region) == pytest.approx(0.9, abs=0.003)


@pytest.mark.parametrize("options", [{"kernel": "auto"}, {"kernel": "vmf", "bandwidth_km": 1}], ids=str)
def test_the_outline_of_a_catalogue(options):
    kde = ek.fit(ek.datasets.earthquake_week(), **options)
    assert kde.probability(kde.hdr(0.9).region) == pytest.approx(0.9, abs=0.003)


def test_the_outlines_of_axes_and_of_arcs():
    for points in (ek.SpherePoints(lat=[2, -50], lon=[10, 180], axial=True), ek.CirclePoints(degrees=[0, 180])):
        kde = ek.fit(points, kernel="vmf", bandwidth=0.2)
        assert kde.probability(kde.hdr(0.5).region) == pytest.approx(0.5, abs=0.003)


def test_every_region_has_a_geo_interface(tmp_path):
    regions = {
        "box": ek.Box(lat=(-10, 80), lon=(100, -60)),
        "band": ek.Box(lat=(-10, 20), lon=(5, 365)),
        "rest": ~ek.Cap(lat=0, lon=179, km=700),
        "small": ek.Cap(lat=50, lon=10, km=1),
        "polar": ek.Cap(lat=80, lon=33.3, radius=25),
        "at the pole": ek.Cap(lat=-90, lon=0, radius=5),
        "both poles": ek.Cap(lat=5, lon=0, radius=140),
        "curved": ek.Polygon([(0, 60), (120, 50), (-120, 70)], edges="great-circle"),
    }
    for name, region in read_back(regions, tmp_path).items():
        assert region.area == pytest.approx(regions[name].area, rel=1e-4), name
    assert not hasattr(ek.Arc(degrees=(0, 1)), "__geo_interface__")


def test_the_cells_of_a_region(tmp_path):
    kde, corner = (
        ek.fit(scattered(20), kernel="vmf", bandwidth=0.3),
        [(178, 0), (182, 0), (182, 1), (179, 1), (179, 3), (178, 3)],
    )
    cells = kde.cells(0.5, region=ek.Polygon(corner))
    assert cells.inside.sum() == 24 and cells.values.sum() == pytest.approx(
        kde.probability(ek.Polygon(corner)), abs=1e-11
    )
    ek.export(cells, tmp_path / "cells.csv")
    assert len(np.loadtxt(tmp_path / "cells.csv", delimiter=",", skiprows=1)) == 24


@quiet
@pytest.mark.parametrize(
    "options", [{"s": 1}, {"kernel": "vmf", "bandwidth": 0.02}, {"kernel": "powerlaw", "bandwidth_km": 1}], ids=str
)
def test_healpy_reads_each_pixels_probability(options, tmp_path):
    kde = ek.fit(scattered(60), **options)
    ek.export(kde.healpix(4), tmp_path / "map.fits")
    values = healpy.read_map(tmp_path / "map.fits")
    corners = [ek.SpherePoints.from_vectors(healpy.boundaries(4, pixel, step=200).T) for pixel in range(0, 192, 5)]
    outlines = [ek.Polygon(np.c_[each.lon, each.lat], edges="great-circle") for each in corners]
    assert values[::5] == pytest.approx(kde.probability(outlines), abs=1e-3 * values.max())
    assert values.sum() == pytest.approx(1, abs=1e-4)
