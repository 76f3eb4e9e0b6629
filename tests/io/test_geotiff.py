"""GeoTIFF files as GDAL reads them."""

import numpy as np
import pytest
import rasterio
from support import scattered

import exactkde as ek

KDE = ek.fit(scattered(50), kernel="vmf", bandwidth=0.15, background=0.01)
PACIFIC = ek.Box(lat=(-30, 10), lon=(170, -160))


def written(grid, folder):
    ek.export(grid, folder / "map.tif")
    return rasterio.open(folder / "map.tif")


@pytest.mark.parametrize(
    "grid",
    [
        KDE.cells(0.5),
        KDE.grid(10),
        KDE.cells("0.1", box=ek.Box(lat=("30.1", "33.1"), lon=("-1.4", "1.6"))),
        KDE.cells(2, box=ek.Box(lat=(0, 10), lon=(200, 250))),
        KDE.cells(2, box=PACIFIC),
        KDE.grid(5, box=PACIFIC),
    ],
    ids=repr,
)
def test_each_value_is_found_at_its_place(grid, tmp_path):
    lon, lat = np.meshgrid((grid.lon + 180) % 360 - 180, grid.lat)
    with written(grid, tmp_path) as raster:
        assert raster.crs.to_epsg() == 4326 and raster.transform.e < 0
        rows, columns = rasterio.transform.rowcol(raster.transform, lon.ravel(), lat.ravel())
        assert raster.read(1)[rows, columns] == pytest.approx(grid.values.ravel(), rel=1e-13, abs=0)  # at the seam
        assert raster.xy(rows[0], columns[0]) == pytest.approx((lon[0, 0], lat[0, 0]), abs=1e-9)


@pytest.mark.parametrize("where", [{"region": ek.Cap(lat=20, lon=178, radius=15)}, {"box": PACIFIC}])
def test_outside_a_region_there_is_no_data(where, tmp_path):
    cells = KDE.cells(1, **where)
    with written(cells, tmp_path) as raster:
        values = raster.read(1, masked=True)
        assert (raster.bounds.left, raster.bounds.right) == (-180, 180)
        assert np.array_equal(np.sort(values.compressed()), np.sort(cells.values[cells.inside]))


def test_a_raster_that_cannot_be_cut_says_so(tmp_path):
    with pytest.warns(ek.ExactKDEWarning, match="past 180 E.*edge at 180"):
        ek.export(KDE.cells(2, box=ek.Box(lat=(0, 10), lon=(171, -161))), tmp_path / "map.tif")


def test_the_sky_is_not_laid_on_the_earth(tmp_path):
    stars = ek.fit(ek.SpherePoints.from_sky([10, 200], [5, -40], frame="galactic"), kernel="vmf", bandwidth=0.3)
    with written(stars.grid(10), tmp_path) as raster:
        assert not (raster.crs and raster.crs.is_geographic)


def test_the_circle_is_refused(tmp_path):
    with pytest.raises(ek.InputError, match=r"circle.*\.nc or \.csv"):
        ek.export(ek.fit(ek.CirclePoints(degrees=[5]), s=1).grid(10), tmp_path / "map.tif")
    assert not list(tmp_path.iterdir())
