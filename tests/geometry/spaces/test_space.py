"""Frames, axes and scales: what a set of points knows of where it lives, and what follows from it."""

import json
import math
import zipfile
from contextlib import nullcontext

import astropy.units as u
import numpy as np
import pytest
import xarray
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Column, MaskedColumn

import exactkde as ek

CODES = {"icrs": "C", "galactic": "G", "ecliptic": "E"}


def sky_fit(frame):
    return ek.fit(ek.SpherePoints.from_sky([10, 200], [41, -5], frame=frame), kernel="vmf", bandwidth=0.3)


def header_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("exactkde.json"))


def test_every_constructor_has_its_frame():
    assert ek.SpherePoints(lat=[1], lon=[2]).frame == "earth"
    assert ek.SpherePoints.from_sky([1], [2]).frame == "icrs"
    assert ek.SpherePoints.from_strike_dip(strike=[1], dip=[2]).frame == "local"
    assert ek.SpherePoints.from_trend_plunge(trend=[1], plunge=[2]).frame == "local"
    with pytest.raises(ek.InputError, match="icrs, galactic, ecliptic"):
        ek.SpherePoints.from_sky([1], [2], frame="earth")


@pytest.mark.parametrize("frame", CODES)
def test_the_frame_reaches_results_exports_and_saved_fits(frame, tmp_path):
    ek.save(sky_fit(frame), tmp_path / "fit.ekde")
    assert header_of(tmp_path / "fit.ekde")["version"] == (2 if frame == "icrs" else 3)
    kde = ek.load(tmp_path / "fit.ekde")
    derived = kde.points, kde.points[:1], kde.modes(), kde.sample(2, rng=0), kde.grid(90).points
    assert {points.frame for points in derived} == {frame}
    assert kde.points.lon.tolist() == [10, 200]

    ek.export(kde.healpix(2), tmp_path / "map.fits")
    assert fits.getheader(tmp_path / "map.fits", 1)["COORDSYS"] == CODES[frame]
    ek.export(kde.grid(30), tmp_path / "map.nc")
    assert b"WGS" not in (tmp_path / "map.nc").read_bytes()
    with xarray.open_dataset(tmp_path / "map.nc") as data:
        assert data["density"].attrs["frame"] == frame
        assert data["lon"].attrs["units"] == "degree"


def test_a_saved_sky_of_no_stated_frame_claims_none(tmp_path):
    ek.save(sky_fit("icrs"), tmp_path / "new.ekde")
    header = header_of(tmp_path / "new.ekde")
    del header["scale"]["frame"]
    with zipfile.ZipFile(tmp_path / "new.ekde") as new, zipfile.ZipFile(tmp_path / "old.ekde", "w") as old:
        for name in new.namelist():
            old.writestr(name, json.dumps(header) if name == "exactkde.json" else new.read(name))
    ek.save(ek.load(tmp_path / "old.ekde"), tmp_path / "again.ekde")
    with pytest.warns(ek.ExactKDEWarning, match="no COORDSYS"):
        ek.export(ek.load(tmp_path / "again.ekde").healpix(1), tmp_path / "map.fits")
    assert "COORDSYS" not in fits.getheader(tmp_path / "map.fits", 1)


@pytest.mark.parametrize(
    ("header", "frame"),
    [("lon,lat", "earth"), ("ra,dec", "icrs"), ("GLON,GLAT", "galactic"), ("ecl_lon,ecl_lat", "ecliptic")],
)
def test_columns_name_their_frame_and_the_user_outranks_them(header, frame, tmp_path):
    (tmp_path / "a.csv").write_text(f"{header}\n100.5,20\n200,-30\n")
    assert ek.read(tmp_path / "a.csv").frame == frame
    is_named_for_another = frame in ("icrs", "ecliptic")
    with pytest.warns(ek.ExactKDEWarning, match="converts nothing") if is_named_for_another else nullcontext():
        assert ek.read(tmp_path / "a.csv", lon=1, lat=2, frame="galactic").frame == "galactic"


def test_comparing_across_frames_warns():
    with pytest.warns(ek.ExactKDEWarning, match="galactic frame"):
        assert sky_fit("icrs").overlap(sky_fit("galactic")) == pytest.approx(1)
    with pytest.warns(ek.ExactKDEWarning, match="icrs frame"):
        sky_fit("galactic").pdf(ek.SpherePoints.from_sky([1], [2]))
    assert sky_fit("galactic").pdf(ek.SpherePoints(lat=[41], lon=[10]))[0] > 0.5


@pytest.mark.parametrize("kind", [Column, MaskedColumn, u.Quantity])
def test_astropy_columns_keep_their_unit(kind):
    ra = kind([math.pi / 2], unit="rad")
    dec = kind([1800.0], unit="arcmin")
    for points in (ek.SpherePoints.from_sky(ra, dec), ek.SpherePoints(lat=dec, lon=ra)):
        assert (points.lon[0], points.lat[0]) == pytest.approx((90, 30), abs=1e-13)
    assert ek.CirclePoints(degrees=ra).degrees[0] == pytest.approx(90, abs=1e-13)
    with pytest.raises(ek.InputError, match="unit 'km'"):
        ek.SpherePoints.from_sky(kind([1.0], unit="km"), dec)


def test_astropy_columns_of_text_or_with_no_unit():
    assert ek.SpherePoints.from_sky(Column(["06:00:00"]), Column(["-16:30:00"])).lon[0] == 90
    assert ek.SpherePoints.from_sky(Column(["06:00:00"], unit="hourangle"), Column([2.0])).lon[0] == 90
    assert ek.SpherePoints.from_sky(["06:30:00"], [2], frame="galactic").lon[0] == 6.5


@pytest.mark.parametrize("given", ["icrs", "galactic"])
def test_a_cartesian_skycoord_goes_to_the_frame_asked_for(given):
    spherical = SkyCoord([30, 250] * u.deg, [10, -60] * u.deg, distance=[1, 5] * u.pc, frame=given)
    cartesian = SkyCoord(spherical.cartesian, frame=given, representation_type="cartesian")
    assert ek.SpherePoints.from_sky(cartesian).lon == pytest.approx(spherical.icrs.ra.deg, abs=1e-11)
    galactic = ek.SpherePoints.from_sky(cartesian, frame="galactic")
    assert galactic.lat == pytest.approx(spherical.galactic.b.deg, abs=1e-11)


@pytest.mark.parametrize("options", [{"s": 1}, {"kernel": "powerlaw", "bandwidth": 0.2}])
def test_the_pixels_of_axes_sum_to_one(options):
    axes = ek.SpherePoints.from_trend_plunge(trend=[10, 200], plunge=[30, 70])
    ends = ek.SpherePoints(lat=[-30, -70, 30, 70], lon=[10, 200, 190, 20])
    kde = ek.fit(axes, **options)
    pixels = kde.healpix(4).values
    same = ek.fit(ends, kernel=kde.kernel, r=kde.r, bandwidth=kde.bandwidth, degree=kde.degree)
    assert pixels.sum() == pytest.approx(1, abs=1e-4)
    assert pixels == pytest.approx(same.healpix(4).values, abs=1e-9)


@pytest.mark.parametrize(("period", "unit"), [(2 * math.pi, "radians"), ("2pi", "radians"), (360, "degrees")])
def test_a_plain_angle_put_to_periodic_angles_warns(period, unit):
    size = 1 if unit == "radians" else 180 / math.pi
    values = np.array([1.9, 2, 2.1]) * size
    ends = (1.5 * size, 2.5 * size)
    periodic = ek.fit(ek.CirclePoints.from_period(values, period=period), kernel="vmf", bandwidth=0.1, degree="uncut")
    plain = ek.fit(ek.CirclePoints(**{unit: values}), kernel="vmf", bandwidth=0.1, degree="uncut")
    assert periodic.probability(ek.Arc.from_period(*ends, period=period)) > 0.999
    with pytest.warns(ek.ExactKDEWarning, match=r"Arc\.from_period"):
        assert abs(periodic.probability(ek.Arc(**{unit: ends}))) < 1e-12
    for ask in (
        lambda: plain.probability(ek.Arc.from_period(*ends, period=period)),
        lambda: periodic.overlap(plain),
        lambda: plain.overlap(periodic),
        lambda: periodic.pdf(**{unit: 2 * size}),
    ):
        with pytest.warns(ek.ExactKDEWarning, match="half a turn"):
            assert abs(ask()) < 1e-9
