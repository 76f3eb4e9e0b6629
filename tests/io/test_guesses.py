"""The same faults as in data/found, spelt in other ways, and what must not be taken for them."""

import io
import warnings

import numpy as np
import pytest
from support import quiet

import exactkde as ek


def read(content, **options):
    return ek.read(io.StringIO(content), **options)


@pytest.mark.parametrize(
    "content",
    [
        "EW,Lon,id,Lat,NS\nE,139.5,1,35.7,N\nW,71.75,2,33.25,S\n",
        "lat,lon,lat_dir,lon_dir\n35.7,139.5,North,East\n-33.25,71.75,South,West\n",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n35,42,0,139,30,0\n-33,15,0,-71,44,60\n",
        "LatD,LatM,NS,LonD,LonM,EW\n35,42,N,139,30,E\n33,15,S,71,45,W\n",
        "Lat,,Lon,\n35.0,42,139,30\n-33,-15,-71,-45\n",
        "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n9,18,0,+,35,42,0\n19,13,0,-,33,15,0\n",
        "RA_ICRS\tDE_ICRS\te_RA_ICRS\n139.5\t35.7\t1\n288.25\t-33.25\t1\n",
        "name,R.A. (J2000),Decl. (J2000)\na,09h18m00s,+35d42m00s\nb,19 13 00,-33 15 00\n",
        'Right Ascension (h),Declination\n9.3,35.7\n"19:13",-33.25\n',
        "_RAJ2000|_DEJ2000|RAJ2000|DEJ2000\ndeg|deg|h:m:s|d:m:s\n---|---|---|---\n"
        "139.5|35.7|9 18 0|35 42 "
        "0\n288.25|-33.25|19 13 0|-33 15 0\n",
        "w_lat,w_lon\n35.7,139.5\n-33.25,-71.75\n",
        "lat_s,lon_s\n35.7,139.5\n-33.25,-71.75\n",
        "latitudeE7,longitudeE7\n357000000,1395000000\n-332500000,-717500000\n",
        "lat [arcsec],lon [arcsec]\n128520,502200\n-119700,-258300\n",
        "lat,lon,min,max\n35.7,139.5,1,5\n-33.25,-71.75,2,6\n",
        "lat,lon,flux,n\ndegrees_north,degrees_east,W m-2,1\n35.7,139.5,1,1\n-33.25,-71.75,1,1\n",
        '"lat","lon"\n"Tokyo",35.7,139.5\n"Chile",-33.25,-71.75\n',
        "     lat     lon\n0  35.70  139.50\n1 -33.25  -71.75\n",
        "Station name   Mag    Lat     Lon\nMount Fuji            35.70  139.50\nChile          5.1   -33.25  -71.75\n",
        "id lat      lon\n1  35.70 N  139.50 E\n2  33.25 S   71.75 W\n",
        "lat,lon,place\n35.7,139.5,Tokyo, Japan\n-33.25,-71.75,Chile\n",
        "free text that goes on\n" * 3000 + "lat;lon\n35,7;139,5\n-33,25;-71,75\n",
        "# a comment, with a comma and the word latitude in it, at some length\n" * 5000
        + "lat lon\n35.7 139.5\n-33.25 -71.75\n",
        "_RAJ2000|_DEJ2000|RAJ2000|DEJ2000\ndeg|deg|h:m:s|d:m:s\n139.5|35.7|9 18 0|35 42 0\n288.25|-33.25|1 0 0|2 0 0",
        '{"meta": {"n": 2}, "data": [{"at": {"lat": 35.7, "lng": 139.5}}, {"at": {"lat": -33.25, "lng": -71.75}}]}',
        '{"columns": {"lat": [35.7, -33.25], "lon": [139.5, -71.75]}}',
        "lat\xa0\xa0\xa0\xa0lon\n\x1b[32m35.7\x1b[0m\xa0\xa0\xa0139.5\n-33.25\xa0-71.75\n",
        "lat,min,lon,min\n35,４２,139,3.0E+01\n-33,15,-71,45\n",
        'WKT;id\n"SRID=4326;POINT Z (139.5 35.7 9)";1\npoint(-71.75 -33.25);2\n',
    ],
    ids=lambda content: content[:30],
)
def test_two_points_spelt_in_many_ways(content):
    points = read(content)
    assert points.lat.tolist() == pytest.approx([35.7, -33.25], abs=1e-12)
    assert (points.lon % 360).tolist() == pytest.approx([139.5, 288.25], abs=1e-12)


@pytest.mark.parametrize(
    ("content", "options", "degrees"),
    [
        ("Dir （10s deg）\n9\n", {}, [90]),
        ("bearing_gon\n100\n350\n", {}, [90, 315]),
        ("Azimuth [grads]\n100\n", {"degrees": 1}, [90]),
        ("Wind Dir (10's deg)\n9\n36\n", {}, [90, 360]),
        ("direction (tens of degrees)\n9\n", {}, [90]),
        ("direction\n9\n", {"unit": "tens"}, [90]),
        ("wind direction (10 m)\n90\n", {}, [90]),
        ("angle\n-99\n-170\n20\n", {}, [-99, -170, 20]),
        ("wind_dir,wind_speed\n0,3\n0,0\n999,1\n", {"keep_placeholders": True, "where": "wind_dir<999"}, [0, 0]),
    ],
)
def test_directions_in_their_units(content, options, degrees):
    assert read(content, **options).degrees.tolist() == pytest.approx(degrees, abs=1e-12)


LOG = "time,wd,ws\n" + "".join(f"2020-01-01 {hour:02}:00,{100 + hour},3\n" for hour in range(10))


@pytest.mark.parametrize(
    ("content", "message", "count"),
    [
        ("direction\n10\n-9999\n350\n990\n999.9\n", "placeholder -9999", 2),
        ("WD,WS\n0,0.0\n0,2\n90,1\n", "calm", 2),
        ("lat,lon\n1.1,2\n-999,-999\n", "placeholder", 1),
        ("azimuth (mil)\n100\n", "'mil'.*not known", 1),
        ("ra,dec\n5.5,10\n23.1,-60\n", "hours", 2),
        ("lat,lon,phase,x,flag\n1.5,2,a,1,S\n3,4,b,2,S\n", "'flag' may hold the hemispheres", 2),
        ("lat,lon,type\n1,2,not existing\n3,4,earthquake\n", "not existing", 1),
        ("date,easting,northing\n2020-01-01,500000,4000000\n", "seasons.*not used", 1),
        (LOG, "regular log", 10),
        ("min,lon,min,lat\n1,2,3,4\n", "minutes.*not used", 1),
    ],
)
def test_a_guess_that_changes_the_meaning_is_said_once(content, message, count):
    with pytest.warns(ek.ExactKDEWarning, match=message) as heard:
        assert len(read(content)) == count
    assert len(heard) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lat,lon\n1,35.7,139.5,6\n2,36.7,19.5,7\n", "4 fields"),
        ("name,lat,lon,mag\nTokyo, Japan,35,39,6\nChile,1,2,3\n", "5 fields"),
        ("lat (m),lon (m)\n5,6\n", "projected"),
        ("easting,northing\n500000,4000000\n", "projected"),
        ("geometry\nPOINT (500000 4000000)\n", "projected"),
        ("lat,NS,lon\n-35,N,1\n", "hemisphere"),
        ("ra,dec\n139:30:00,1\n", "24 hours"),
    ],
)
def test_what_is_still_doubtful_is_refused(content, message):
    with pytest.raises(ek.InputError, match=message):
        read(content)


def test_the_origin_stays_where_it_is_a_place_like_any():
    assert len(read("lat,lon\n0,0\n10,20\n11,21\n12,22\n")) == 4
    assert len(read("lat,lon\n0,0\n0.11,0.21\n-0.31,0.12\n0.4,-0.3\n")) == 4


@quiet
def test_the_points_say_how_they_were_read():
    points = read("Lat;Lon (°W);mag\n1;2;7\n;;7\n3;4;\n5;6;2\n", where="mag>5")
    assert points.provenance in repr(points) and points[:1].provenance is None
    assert points.provenance == (
        "read as text split at semicolons: lat 'Lat' and lon 'Lon (°W)', in degrees, lon counts west; left out 1 "
        "with no "
        "value in 'mag' to filter on, 1 by the filter, 1 without a position"
    )


def test_times_of_day():
    for column in (
        ["13:30", "0:15:00"],
        ["1:30 pm", "12:15AM"],
        ["2020-03-01 13:30", "2/1/21 0:15"],
        ["1330", "0015"],
        ["13.5", "0.25"],
    ):
        assert read("t\n" + "\n".join(column), times="t").values.tolist() == [13.5, 0.25]
    for column in ("2020-01-01", "0.5", "25:00", "90"):
        with pytest.raises(ek.InputError, match=r"hours|time of day"):
            read(f"t,k\n{column},1\n", times="t")


def test_a_message_shows_a_float_as_it_was_typed():
    with pytest.raises(ek.InputError, match=r"is 90\.1, but"):
        ek.SpherePoints(lat=np.array([90.1]), lon=[0])
    with warnings.catch_warnings(action="error"), pytest.raises(ek.InputError, match=r"is -0\.3, but"):
        ek.special.incomplete_beta(0.1, -0.3, 1)


@pytest.mark.parametrize(
    ("header", "sign"),
    [
        ("Latitude (Sud);Longitude (Ouest)", -1),
        ("latitud_sur;longitud_oeste", -1),
        ("Breite (Süd);Länge (West)", -1),
        ("Latitude (Nord);Longitude (Est)", 1),
        ("Breite (Nord/Süd);Länge (Ost/West)", 1),
    ],
)
def test_hemispheres_are_named_in_other_languages(header, sign):
    with warnings.catch_warnings(action="error"):
        points = read(f"{header}\n33.5;70.25\n34.5;71.25\n")
    np.testing.assert_allclose(points.lat, [sign * 33.5, sign * 34.5], atol=1e-12, rtol=0)
    np.testing.assert_allclose(points.lon, [sign * 70.25, sign * 71.25], atol=1e-12, rtol=0)


def test_a_unit_that_is_not_listed_has_a_remedy():
    content = "bearing_mils\n100\n200\n"
    with pytest.warns(ek.ExactKDEWarning, match="values= and period="):
        read(content)
    points = read(content, values="bearing_mils", period=6400)
    np.testing.assert_allclose(points.values, [100, 200], atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    "text",
    [
        "Lat_N,Long_O\n19.4,99.1\n20.1,98.2\n",
        "Latitud (°N),Longitud (°O)\n19.4,99.1\n20.1,98.2\n",
        "Latitude (N),Longitude (O)\n19.4,99.1\n20.1,98.2\n",
        "lat,lon,x\n19.4,99.1,O\n20.1,98.2,O\n",
        "lat,ns,lon,ow\n19.4,N,99.1,O\n20.1,N,98.2,W\n",
    ],
)
def test_the_letter_o_may_be_east_or_west(text):
    with pytest.warns(ek.ExactKDEWarning, match="if it counts west|O can be east or west") as caught:
        read(text)
    assert len(caught) == 1


def test_an_o_for_the_degree_sign_is_no_hemisphere():
    assert read("lat (o),lon (o)\n19.4,99.1\n20.1,98.2\n").lon.tolist() == [99.1, 98.2]
