import math

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import scattered

import exactkde as ek

KDE = ek.fit(scattered(50), kernel="vmf", bandwidth=0.15, background=0.01)


@pytest.mark.parametrize(
    "grid", [KDE.grid(20), KDE.cells(30), ek.fit(ek.CirclePoints(degrees=[5]), s=1).grid(10)], ids=repr
)
def test_netcdf_and_csv_hold_the_same_floats(grid, tmp_path):
    ek.export(grid, tmp_path / "grid.nc")
    ek.export(grid, tmp_path / "grid.csv")
    with xr.open_dataarray(tmp_path / "grid.nc", engine="scipy") as stored:
        xr.testing.assert_equal(stored.drop_vars("crs", errors="ignore"), grid.to_xarray())
    table = np.genfromtxt(tmp_path / "grid.csv", delimiter=",", names=True)
    expected = grid.to_xarray().to_dataframe().reset_index()
    assert all((table[name] == expected[name]).all() for name in expected)


def test_gis_tools_can_place_a_netcdf_grid(tmp_path):
    import rasterio

    cells = KDE.cells(2, box=ek.Box(lat=(30, 40), lon=(-10, 20)))
    ek.export(cells, tmp_path / "grid.nc")
    with rasterio.open(tmp_path / "grid.nc") as raster:
        assert tuple(raster.bounds) == (-10, 30, 20, 40) and raster.crs.to_epsg() == 4326
        assert (raster.read(1)[::-1] == cells.values).all()
    with xr.open_dataset(tmp_path / "grid.nc", engine="scipy") as stored:
        assert stored.lat.standard_name == "latitude" and stored[stored.lon.bounds][0].values.tolist() == [-10, -8]


def test_pycsep_loads_and_scores_a_forecast(tmp_path):
    import csep
    from csep.core import poisson_evaluations
    from csep.core.catalogs import CSEPCatalog

    box = ek.Box(lat=("30.1", "33.1"), lon=("-1.4", "1.6"))
    ek.export(KDE.cells("0.1", box=box), tmp_path / "forecast.dat", rate=1e4, b_value=1, magnitudes=[6, 6.5, 7])
    forecast = csep.load_gridded_forecast(str(tmp_path / "forecast.dat"))
    assert forecast.event_count == pytest.approx(1e4 * KDE.probability(box), rel=1e-10)
    events = [(b"a", 0, 31.25, -0.35, 10, 6.2), (b"b", 1, 33.05, 1.55, 10, 8.5)]
    cells = [ek.Box(lat=(lat - 0.05, lat + 0.05), lon=(lon - 0.05, lon + 0.05)) for _, _, lat, lon, _, _ in events]
    rates = 1e4 * KDE.probability(cells) * [1 - 10**-0.5, 0.1]
    result = poisson_evaluations.likelihood_test(
        forecast, CSEPCatalog(data=events, region=forecast.region), num_simulations=10, seed=1
    )
    assert result.observed_statistic == pytest.approx(np.log(rates).sum() - forecast.event_count, rel=1e-9)
    number = poisson_evaluations.number_test(forecast, CSEPCatalog(data=events, region=forecast.region))
    assert number.quantile[1] == pytest.approx(stats.poisson.cdf(2, forecast.event_count))


def test_a_forecast_needs_positive_rates(tmp_path):
    with pytest.raises(ek.InputError, match=r'kernel="vmf", background=0\.01'):
        ek.export(ek.fit(scattered(3), bandwidth=0.1).cells(10), tmp_path / "forecast.dat", rate=1, b_value=1)
    for grid, options in (
        (KDE.grid(30), {"rate": 1, "b_value": 1}),
        (KDE.cells(30), {"rate": 0, "b_value": 1}),
        (KDE.cells(30), {}),
    ):
        with pytest.raises(ek.InputError):
            ek.export(grid, tmp_path / "forecast.dat", **options)
    assert not list(tmp_path.iterdir())


def test_healpy_and_pyshtools_draw_the_same_density():
    import healpy
    import pyshtools

    theta, phi = healpy.pix2ang(4, np.arange(192))
    expected = KDE.pdf(ek.SpherePoints.from_angles(theta=theta, phi=phi))
    np.testing.assert_allclose(healpy.alm2map(KDE.to_healpy(), 4), expected, atol=1e-12, rtol=0)
    theirs = pyshtools.SHCoeffs.from_array(KDE.to_pyshtools())
    np.testing.assert_allclose(
        theirs.expand(lat=90 - np.degrees(theta), lon=np.degrees(phi)), expected, atol=1e-12, rtol=0
    )
    unit = ek.fit(ek.SpherePoints(lat=[0], lon=[90]), bandwidth=0.01).to_pyshtools()
    assert unit[1, 1, 1] == pytest.approx(math.sqrt(3) / (4 * math.pi))


@pytest.mark.parametrize("grid", [KDE.cells(30), ek.fit(ek.CirclePoints.from_times([5]), s=1).cells(10)], ids=repr)
def test_netcdf_names_coordinates_where_cf_wants_them(grid, tmp_path):
    ek.export(grid, tmp_path / "grid.nc")
    with xr.open_dataset(tmp_path / "grid.nc", engine="scipy", decode_cf=False) as stored:
        assert "coordinates" not in stored.attrs and stored.probability.coordinates
        for variable in stored.variables.values():
            for name in variable.attrs.get("coordinates", "").split():
                assert set(stored[name].dims) <= set(variable.dims)
