"""Each kind of guess in other spellings, the columns that are not used, and the options that cannot act."""

import datetime as dt
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from support import real_data

import exactkde as ek
from exactkde.forecasting.catalogue import read_catalogue
from exactkde.io.decode.points import decode
from exactkde.io.decode.rows import Rows
from exactkde.io.points import split_options, tables_for
from exactkde.io.schema.options import request_for
from exactkde.io.schema.settle import settle


def read(content, **options):
    """Rows are separated by " / "."""
    return ek.read(io.StringIO(content.replace(" / ", "\n")), **options)


def catalogue(content, **options):
    return read_catalogue(io.StringIO(content.replace(" / ", "\n")), options)


def with_times(header, first, second):
    return f"{header},lat,lon / {first},1.5,2.5 / {second},3.5,4.5"


def days(*stamps):
    return [(np.datetime64(stamp, "ms") - np.datetime64(0, "ms")) / np.timedelta64(1, "D") for stamp in stamps]


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("Herdzeit", "2021-03-14T05:42:00Z", "2021-11-02T19:15:00Z", {}),
        ("updated,t0", "2023-01-01,2021-03-14 05:42", "2023-01-02,2021-11-02 19:15", {}),
        ("Tarih,Saat", "2021.03.14,05:42:00", "2021.11.02,19:15:00", {}),
        ("発生日,x,発生時刻", "2021/03/14,a,05:42:00.0", "2021/11/02,b,19:15:00.0", {}),
        ("date,time,duration", "14.03.2021,5:42,00:10", "02.11.2021,19:15,00:20", {}),
        ("date,time", "2021-03-14 00:00:00,0542", "2021-11-02 00:00:00,1915", {}),
        ("date,hhmmss", "20210314,54200", "20211102,191500", {}),
        ("date,Origin Time", "2021-03-14,05 42 00.0", "2021-11-02,19 15 0", {}),
        ("date,time", "2021-03-14,5.42.00", "2021-11-02,19.15.00", {}),
        ("mm,dd,yyyy,hh,mi", "3,14,2021,5,42", "11,2,2021,19,15", {}),
        ("date,hour,minute", "2021-03-14,5,42", "2021-11-02,19,15", {}),
        ("date,time,half", "3/14/2021,5:42,a.m.", "11/2/2021,7:15,p.m.", {}),
        ("stamp,AMPM", "3/14/2021 5:42,AM", "11/2/2021 7:15,PM", {}),
        ("yr,mo,dy,hr,min,sec", "2021,3,14,5,42,0", "2021,11,2,19,15,0", {}),
        ("YY,MM,DD,hh,mm", "21,3,14,5,42", "21,11,2,19,15", {}),
        ("Tag,Monat,Jahr,Stunde,Minute", "14,3,2021,5,42", "2,11,2021,19,15", {}),
        ("rok,miesiac,dzien,godz,minuty", "2021,3,14,5,42", "2021,11,2,19,15", {}),
        ("year,month,day,time", "2021,Mar,14,05:42", "2021,Nov,2,19:15", {}),
        ("year,doy,hour,minute", "2021,73,5,42", "2021,306,19,15", {}),
        ("when", "202103140542", "202111021915", {}),
        ("when", "20210314T054200Z", "20211102T191500Z", {}),
        ("when", "2021031405:42", "2021110219:15", {}),
        ("when", "2021:03:14 05:42:00", "2021:11:02 19:15:00", {}),
        ("time", "1615700520000", "1635880500000", {}),
        ("epoch", "1615700520", "1635880500", {}),
        ("mjd", "59287.2375", "59520.802083333", {}),
        ("t", "1615700520", "1635880500", {"time_format": "%s"}),
        ("t", "21|073|0542", "21|306|1915", {"time_format": "%y|%j|%H%M", "delimiter": ","}),
        ("date,t", "2021-03-14,05.42", "2021-11-02,19.15", {"time_format": "%H.%M"}),
    ],
)
def test_two_events_times(header, first, second, options):
    found = catalogue(with_times(header, first, second), **options)
    assert found.days.tolist() == pytest.approx(days("2021-03-14T05:42", "2021-11-02T19:15"), abs=1e-8)  # 1 ms


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("year,month,day", "-310,0,0", "1609,8,"),
        ("date", "-310-00-00", "1609-08-00"),
        ("date", "-0310", "1609/08"),
        ("date", "00/00/-310", "00/08/1609"),
    ],
)
def test_historical_dates(header, first, second):
    options = {"dayfirst": True} if first.startswith("00/") else {}
    found = catalogue(with_times(header, first, second), **options)
    assert found.days.tolist() == days("-0310-01-01T12:00", "1609-08-01T12:00")


def test_a_date_with_no_day_is_in_no_season():
    with pytest.warns(ek.ExactKDEWarning, match="1 row.*no month or day"):
        assert read("date / 1900-07-02 / 1901-00-00 / 1902-02-03").month_days == ["07-02", "02-03"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("id\tTime\tAM/PM / a\t12:20\tAM / b\t7:15\tPM", {}),
        ("id\tTime / a\t12:20 AM / b\t7:15 PM", {}),
        ("Date\tTime\tSpecies / 6/13/2021\t12:20:00 AM\troe deer / 6/14/2021\t7:15:00 PM\tfox", {"times": "Time"}),
        ("m;x;Zeit / am;1;12:20 / pm;2;07:15", {}),
        ("hour,minute,ampm / 12,20,AM / 7,15,PM", {"times": "hour"}),
        ("time,session / 00:20,PM / 19:15,AM", {}),
        ("t / 20210314:0020 / 20210315:1915", {"times": "t"}),
        ("t,x / 0.20,a / 19.15,b", {"times": "t", "time_format": "%H.%M"}),
    ],
)
def test_two_times_of_day(content, options):
    assert read(content, **options).times == ["00:20", "19:15"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("dip_azimuth;dip_angle / 120;30 / 300;75,5", {}),
        ("Fallwinkel,Fallrichtung / 30,120 / 75.5,300", {}),
        ("date,DipDir,Dip,strike / 2020-01-01,120,30,30 / 2020-01-09,300,75.5,30", {}),
        ("Dip,DD / 30,120 / 75.5,300", {}),
        ("a,b / 120,30 / 300,75.5", {"dip_direction": "a", "dip": "b"}),
        ("strike,dip / 210,30 SE / N30E,75.5°NW", {}),
        ("Strike,Dip,Dip direction / 30,30,E / 30,75.5,W", {}),
    ],
)
def test_two_planes(content, options):
    poles = read(content, **options)
    assert poles.axial
    assert (poles.trend.tolist(), poles.plunge.tolist()) == (pytest.approx([300, 120]), pytest.approx([60, 14.5]))


def test_a_dip_direction_is_the_strike_plus_a_right_angle():
    poles = ek.SpherePoints.from_dip_direction(dip_direction=["10.5", 200], dip=[20, 89])
    assert poles.strike.tolist() == pytest.approx([280.5, 110], abs=1e-12)
    assert poles.dip.tolist() == pytest.approx([20, 89], abs=1e-12)
    with pytest.raises(ek.InputError, match="dip_direction and dip swapped"):
        ek.SpherePoints.from_dip_direction(dip_direction=[20], dip=[200])


@pytest.mark.parametrize(
    ("content", "options", "frame"),
    [
        ("raMean,decMean,raMeanErr,decMeanErr,pmra,pmdec / 139.5,35.75,1,1,2,2", {}, "icrs"),
        ("host_ra,host_dec,ra,dec / 1,2,139.5,35.75", {}, "icrs"),
        ("ra,dec,l,b / 1,2,139.5,35.75", {"frame": "galactic"}, "galactic"),
        ("glon,glat,RAJ2000,DEJ2000 / 1,2,139.5,35.75", {"frame": "icrs"}, "icrs"),
        ("ELON,ELAT / 139.5,35.75", {}, "ecliptic"),
        ("glon,glat,ra,dec / 1,2,139.5,35.75", {"lat": "dec"}, "icrs"),
        ("x,y / 139°30'E,35°45'N", {}, "earth"),
        ("N35.75;E139.5", {}, "earth"),
        ("wmo_lat,wmo_lon,Latitude,Longitude / 1,2,35.75,139.5", {}, "earth"),
        ("Date Time Latit(N) Long(E) ML / 2019.11.27 12:36:16 35.75 139.5 1.3", {}, "earth"),
        ("site,dir_dec,dir_inc / a,139.5,-35.75", {}, "local"),
    ],
)
def test_one_place(content, options, frame):
    points = read(content, **options)
    assert (points.lat.tolist(), points.lon.tolist(), points.frame, points.axial) == ([35.75], [139.5], frame, False)


def test_filters_know_the_units_in_cells_and_hemispheres():
    content = "lat,lon,depth,mag / 1N,5,30 km,M4.5 / 2S,5,900 m,M5.5 / 3N,5,140km,6 ML"
    for where, kept in (("depth<=30", [1, -2]), ("depth<1000m", [-2]), ("lat<0", [-2]), ("mag>5", [-2, 3])):
        assert read(content, where=where).lat.tolist() == kept


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ra,dec,glon,glat / 100,2,3,4", "galactic frame.*icrs.*frame="),
        ("ra,dec,lambda,beta / 100,2,3,4", "icrs frame.*ecliptic.*frame="),
        ("lat,lon,dec,inc / 1,2,3,4", "inclination in 'inc'"),
        ("azimuth,dip / 100,20 / 200,30", "'dip' is not used"),
        ("strike,kat / 100,20 / 200,70", "'kat' is not used"),
        ("strike,dip,trend,plunge / 10,20,30,40", "'trend'.*'plunge' are not used"),
        ("time,x,y / 10:30,35 42 00,139 30 00", "'x' and 'y' are not used"),
        ("time,x,y / 10:30,3542.1N,13930.5E", "'x' and 'y' are not used"),
        ("time,x / 10:30,35.7N 139.5E", "'x' is not used"),
        ("lat,lon,count / 1,2,5 / 3,4,1", "'count' may hold counts"),
        ("direction,birds / N,5 / E,1 / S,0 / W,9", "'birds' may hold counts"),
        ("Beginn,x / 2020-01-01,a", "'Beginn' are taken as seasons"),
        ("date,time / 2020-01-01,7.5", "'time' is not used"),
        ("strike,dip / 10,20E / 30,40", "no quadrant"),
    ],
)
def test_an_unused_column_that_could_change_the_answer_is_named(content, message):
    with pytest.warns(ek.ExactKDEWarning, match=message) as heard:
        read(content)
    assert len(heard) == 1


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("quakes_m65_1990_2024.csv", {}),
        ("quakes_m55_1965_2016.csv", {}),
        ("fault_strikes_california.csv", {}),
        ("camera_traps_benin_2024.csv", {"times": "time"}),
    ],
)
def test_clean_files_stay_quiet(name, options, recwarn):
    ek.read(real_data(name), **options)
    assert not [each for each in recwarn if each.category is ek.ExactKDEWarning]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("ra,glat / 1,2", {}, "one frame"),
        ("ra,dec,glon,glat / 1,2,3,4", {"lat": "dec", "lon": "glon"}, "one frame"),
        ("ra,dec,glon,glat / 1,2,3,4", {"frame": "ecliptic"}, "no columns are in the ecliptic"),
        ("angle / 10", {"frame": "icrs"}, "drop frame"),
        ("date / 2020-01-01", {"unit": "radians"}, "unit= is for angles"),
        ("angle / 10", {"radians": 1, "unit": "gon"}, "disagree"),
        ("direction / NNE", {"unit": "radians"}, "holds 'NNE'"),
        ("lat,lon / 1,2", {"time_format": "%Y"}, "no dates or times"),
        ("lat,lon / 1,2", {"time_format": "YYYY"}, "neither a date nor an hour"),
        ("lat,lon / 1,2", {"time_format": "%Y%Q"}, "not understood"),
        ("lat,lon / 1,2", {"period": 24}, "values= and period="),
        ("date / 2020-01-01", {"time_format": "%d~%m~%Y"}, "no dates or times"),
        ("date / 1~2~2020 / 2~2~2020 / 3~2", {"time_format": "%d~%m~%Y"}, "line 4.*like %d"),
        ("date / 14 mars 2021", {}, "time_format=.*describe"),
        ("t / 2021031419 / 20210315", {"times": "t"}, "line 3.*no time of day"),
        ("Dec_g,Inc_g,Dec_s,Inc_s / 1,2,3,4", {}, "could hold the declination"),
        ("t,k / 1e400,1", {"times": "t"}, "line 2.*not a time of day"),
        ("strike,dip / 90,30E", {}, "quadrant does not fit"),
        ("year,month,day / 2021,2,30", {}, "not a day of its month"),
        ("x,y / 1,2", {}, "describe.*skip_rows="),
    ],
)
def test_refusals(content, options, message):
    with pytest.raises(ek.InputError, match=message):
        read(content, **options)


def test_an_idle_option_warns():
    for content, options in (
        ("lat,lon / 1,2", {"dayfirst": True}),
        ("date / 2020-01-02", {"dayfirst": True}),
        ("date / 2020-01-02", {"keep_placeholders": True}),
        ("lat;lon / 1,5;2", {"decimal": "."}),
        ("ra,dec / 100,2", {"frame": "galactic"}),
    ):
        with pytest.warns(ek.ExactKDEWarning, match=f"{next(iter(options))}="):
            read(content, **options)
    with pytest.warns(ek.ExactKDEWarning, match="decimal= changes nothing"):
        ek.read(pd.DataFrame({"lat": [1.5], "lon": [2.5]}), decimal=",")


def test_a_catalogue_says_which_limits_left_no_event_out():
    box = ek.Box(lat=(-90, 90), lon=(-180, 180))
    options = {"start": "2000-01-01", "end": "2003-12-31", "kernel": "vmf", "bandwidth": 1}
    with pytest.warns(ek.ExactKDEWarning, match="start= and end= left no event out"):
        assert ek.per_year(io.StringIO("lat,lon\n1,2\n3,4\n"), box, **options).per_year == pytest.approx(0.5)
    with pytest.warns(ek.ExactKDEWarning, match="min_magnitude= left no event out"):
        ek.per_year(io.StringIO("lat,lon\n1,2\n"), box, span=1, min_magnitude=3, kernel="vmf", bandwidth=1)
    for content, options, message in (
        ("lat,lon,size / 1,2,3.5", {"min_magnitude": 3}, "'size' is not used.*magnitude="),
        (with_times("year", 2000, 2001), {"start": "2000-03-01"}, "only each event's year"),
        (with_times("date", "2000-03-01", "2001-01-01"), {"start": "2000-03-01T08:00"}, "only each event's day"),
        (with_times("year,time", "2021,03-14 05:42", "2022,11-02 19:15"), {}, "no days, and 'time' is not used"),
        (with_times("time", 12.5, 30.25), {}, "'time' is not used"),
    ):
        with pytest.warns(ek.ExactKDEWarning, match=message):
            catalogue(content, **options)
    with pytest.raises(ek.InputError, match="'k' holds no values"):
        catalogue("lat,lon,k / 1,2,x", magnitude="k")


def test_a_schema_travels_and_decides_for_another_table():
    request = request_for(*split_options({}))
    schema = settle(*tables_for(io.StringIO("date\n13/01/2020\n"), request), request)[1]
    (other,), _ = tables_for(io.StringIO("date\n02/03/2020\n"), request)
    _, dates = decode(Rows(other, pickle.loads(pickle.dumps(schema))))
    assert dates.days.tolist() == [dt.date(2020, 3, 2)]


@pytest.mark.parametrize(
    ("text", "pattern", "day"),
    [("50112", "%y%m%d", "01-12"), ("1122020", "%d%m%Y", "12-01"), ("2012020", "%d%m%Y", "01-02")],
)
def test_a_date_that_lost_its_leading_zero(text, pattern, day):
    assert read(f"date,x / {text},a", dates="date", time_format=pattern).month_days == [day]


@pytest.mark.parametrize(("text", "pattern"), [("2020112", "%Y%m%d"), ("2020-05-01", "%Y-%M-%d")])
def test_a_format_that_would_misread_is_refused(text, pattern):
    with pytest.raises(ek.InputError, match=pattern):
        read(f"date,x / {text},a", dates="date", time_format=pattern)


def test_pm_counts_beside_the_24_hour_code():
    content = "t,x / 01:30 PM,a / 12:10 AM,b / 14:00 PM,c"
    assert read(content, times="t", time_format="%H:%M %p").times == ["13:30", "00:10", "14:00"]


def test_the_letters_a_and_p_may_be_something_else():
    with pytest.warns(ek.ExactKDEWarning, match="'age' are taken for AM and PM"):
        read("time,age / 3:10,A / 6:30,P")
    assert read("time,A/P / 3:10,A / 6:30,P").times == ["03:10", "18:30"]
    assert read("t,age / 12.05,A / 23.45,P", times="t", time_format="%H.%M").times == ["12:05", "23:45"]
