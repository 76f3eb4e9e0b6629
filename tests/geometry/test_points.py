import datetime as dt
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from astropy import units
from astropy.utils.masked import Masked

import exactkde as ek

LAT, LON = [10, -33, 71], [170, -179, 12]
BOX = ek.Box(lat=(-40, 15), lon=(160, -170))


def digits_of(points):
    return str(ek.fit(points, s=1).probability(BOX, digits=30))


@pytest.mark.parametrize(
    "wrap",
    [
        tuple,
        pd.Series,
        pl.Series,
        xr.DataArray,
        np.ma.array,
        lambda v: np.array(v, dtype=np.float32),
        lambda v: np.array(v, dtype=np.int16),
        lambda v: list(map(str, v)),
        lambda v: pd.Series(v, dtype="Int64", index=[5, 3, 9]),
        lambda v: np.array(v) * units.deg,
        lambda v: np.array(v) * 60 * units.arcmin,
        lambda v: np.array(v) * 3_600_000 * units.mas,
        lambda v: [Fraction(x) for x in v],
    ],
)
def test_every_kind_of_column_gives_the_same_digits(wrap):
    assert digits_of(ek.SpherePoints(lat=wrap(LAT), lon=wrap(LON))) == digits_of(ek.SpherePoints(lat=LAT, lon=LON))


def test_astropy_angles_are_converted_by_their_unit():
    points = ek.SpherePoints(lat=[0.5] * units.rad, lon=[6] * units.hourangle)
    assert (points.lat[0], points.lon[0]) == pytest.approx((math.degrees(0.5), 90))
    kde = ek.fit(points, s=1)
    assert kde.pdf(lat=0.5 * units.rad, lon=90 * units.deg) == pytest.approx(kde.pdf(points)[0])
    assert ek.Cap(lat=0, lon=0, radius=30 * units.arcmin).radius == 0.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lat": [], "lon": []}, "empty"),
        ({"lat": [math.nan], "lon": [0]}, "NaN"),
        ({"lat": [0], "lon": [math.inf]}, "finite"),
        ({"lat": [0, 91], "lon": [0, 0]}, r"lat\[1\] is 91"),
        ({"lat": ["90.000000000000001"], "lon": [0]}, "90.000000000000001"),
        ({"lat": [0, 0], "lon": [0, 0], "weights": [1, "-1e-400"]}, "negative"),
        ({"lat": [0, 1], "lon": [0]}, "unequal lengths"),
        ({"lat": [0], "lon": [0], "weights": [-1]}, "negative"),
        ({"lat": [0], "lon": [0], "weights": [0]}, "all zero"),
        ({"lat": np.ma.array([1, 2], mask=[0, 1]), "lon": [0, 0]}, "masked"),
        ({"lat": [1, np.ma.masked], "lon": [0, 0]}, "masked"),
        ({"lat": Masked([1, 2] * units.deg, mask=[0, 1]), "lon": [0, 0]}, "masked"),
        ({"lat": pd.Series([1, None], dtype="Int64"), "lon": [0, 0]}, "NaN|not a real"),
        ({"lat": pl.Series([1.0, None]), "lon": [0, 0]}, "NaN"),
        ({"lat": [1] * units.km, "lon": [0]}, "unit"),
        ({"lat": [1 * units.rad], "lon": [0]}, "unit"),
        ({"lat": xr.DataArray([1], attrs={"units": "radians"}), "lon": [0]}, "radians"),
        ({"lat": [[0]], "lon": [[0]]}, "shape"),
        ({"lat": [True], "lon": [0]}, "not a real"),
        ({"lat": ["pi/4"], "lon": [0]}, "radians"),
    ],
)
def test_bad_points_name_their_cause(options, cause):
    with pytest.raises(ek.InputError, match=cause):
        ek.SpherePoints(**options)


def test_changing_the_callers_array_changes_nothing():
    lat = np.array(LAT, dtype=float)
    kde = ek.fit(ek.SpherePoints(lat=lat, lon=LON), s=1)
    lat[:] = 0
    assert str(kde.probability(BOX, digits=30)) == digits_of(ek.SpherePoints(lat=LAT, lon=LON))
    with pytest.raises(ValueError, match="read-only"):
        kde.points.lat[0] = 1


def test_a_colatitude_just_below_zero_is_refused():
    with pytest.raises(ek.InputError, match="colatitude"):
        ek.SpherePoints.from_angles(theta=[-1e-17], phi=[0])


def test_points_tell_their_days():
    assert ek.CirclePoints.from_dates(["2024-02-29"]).month_days == ["02-29"]
    assert ek.CirclePoints(degrees=[-180, 0, 179.9]).month_days == ["01-01", "07-02", "12-31"]


def test_a_float_beside_text_stays_binary():
    mixed, binary, text = (ek.SpherePoints(lat=lat, lon=[170, 170]) for lat in ([0.1, "5"], [0.1, 5], ["0.1", "5"]))
    assert digits_of(mixed) == digits_of(binary) != digits_of(text)


def test_angles_and_vectors_are_as_exact_as_degrees():
    by_degrees = digits_of(ek.SpherePoints(lat=[45, 0, -90], lon=[180, -135, 0]))
    assert digits_of(ek.SpherePoints.from_angles(theta=["pi/4", "pi/2", "pi"], phi=["pi", "-3pi/4", 0])) == by_degrees
    assert digits_of(ek.SpherePoints.from_vectors([[-3, 0, 3], ["-0.1", "-0.1", 0], [0, 0, -2]])) == by_degrees


@pytest.mark.parametrize("values", [[86400 * 20_000 + 21600.5], ["1728021600.5"], [21600.5 - 86400]])
def test_periodic_values_far_from_zero_keep_their_digits(values):
    kde = ek.fit(ek.CirclePoints.from_period(values, period=86400), bandwidth=0.001)
    near = ek.fit(ek.CirclePoints(degrees=[Fraction(43201, 480) - 180]), bandwidth=0.001)
    np.testing.assert_allclose(kde.coefficients, near.coefficients, atol=1e-13, rtol=0)


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-03-01", "2023-12-31"],
        ["1 March 2024", "Dec 31st, 2023"],
        ["3/1/2024", "12/31/2023"],
        ["01.03.24", "31.12.23"],
        ["20240301", "20231231"],
        ["Fri, 01-Mar-2024 12:00 PM", "2023/12/31T12:00:00.000+09:00"],
        [dt.date(2024, 3, 1), dt.datetime(2023, 12, 31, 12)],
        np.array(["2024-03-01", "2023-12-31"], dtype="datetime64[D]"),
        pd.to_datetime(["2024-03-01", "2023-12-31"]),
        pl.Series([dt.date(2024, 3, 1), dt.date(2023, 12, 31)]),
        pd.Series(pd.to_datetime(["2024-03-01 12:00", "2023-12-31 12:00"]).tz_localize("Asia/Tokyo")),
    ],
)
def test_a_date_stands_at_noon_in_its_own_year(dates):
    np.testing.assert_allclose(
        ek.CirclePoints.from_dates(dates).degrees, [360 * 60.5 / 366 - 180, 360 * 364.5 / 365 - 180], rtol=0, atol=1e-12
    )


def test_a_time_of_day_is_kept():
    assert ek.CirclePoints.from_dates([dt.datetime(2023, 1, 1)]).degrees[0] == -180


def test_day_or_month_first_is_never_guessed():
    with pytest.raises(ek.InputError, match="dayfirst"):
        ek.CirclePoints.from_dates(["01/02/2023"])
    assert ek.CirclePoints.from_dates(["01/02/2023"], dayfirst=True).degrees[0] == pytest.approx(360 * 31.5 / 365 - 180)
    for dates in (["13/01/2023", "01/13/2023"], ["2023-02-29"], [np.datetime64("NaT", "D")], [5]):
        with pytest.raises(ek.InputError):
            ek.CirclePoints.from_dates(dates)
