"""Other libraries' files and objects, and what any bytes may do."""

import contextlib
import io
import random
import sys
import zipfile

import geopandas
import numpy as np
import obspy
import pandas as pd
import polars
import pytest
import shapely
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from support import DATA, quiet

import exactkde as ek

FOUND = DATA / "found"
LAT, LON = [35.7, 36.25], [139.5, 140.75]
PLACES = geopandas.GeoDataFrame({"mag": [6.0, 7.0]}, geometry=shapely.points(LON, LAT), crs=4326)
SQUARE = geopandas.GeoDataFrame({"name": ["A"]}, geometry=[shapely.box(139, 35, 141, 37).segmentize(0.01)], crs=4326)


def assert_places(points, tolerance=1e-12):
    assert np.array([points.lat, points.lon]) == pytest.approx(np.array([LAT, LON]), abs=tolerance)


def test_other_libraries_objects():
    from csep.core.catalogs import CSEPCatalog

    columns = {"lat": LAT, "lon": LON, "mag": [6.0, 7.0]}
    events = [(b"a", 0, lat, lon, 10, mag) for lat, lon, mag in zip(*columns.values(), strict=True)]
    in_hours = {"ra": np.divide(LON, 15) * units.hourangle, "dec": LAT * units.deg, "mag": [6, 7]}
    sky = Table({"where": SkyCoord(LON, LAT, unit="deg"), "mag": [6, 7]})
    for given in (
        pd.DataFrame(columns),
        polars.DataFrame(columns),
        PLACES,
        CSEPCatalog(data=events),
        QTable(in_hours),
        sky,
    ):
        assert_places(ek.read(given))
        assert ek.read(given, where="mag>6.5").lat == pytest.approx(LAT[1:], abs=1e-12)
    catalogue = obspy.read_events(FOUND / "moment_tensors.ndk")
    assert ek.read(catalogue).lat.tolist() == [event.preferred_origin().latitude for event in catalogue]
    assert len(ek.read(catalogue, where="depth==38.4 and time<2016-05-01")) == 1


@pytest.mark.parametrize("ending", ["gpkg", "shp", "fgb", "parquet"])
def test_projected_coordinates_are_converted(ending, tmp_path):
    def stored(frame):
        frame = frame.to_crs(32654)
        (frame.to_parquet if ending == "parquet" else frame.to_file)(path := tmp_path / f"{len(frame)}[*].{ending}")
        return path

    points = ek.read(stored(PLACES))
    assert_places(points[np.argsort(points.lat)], 1e-9)
    assert "UTM zone 54N" in points.provenance
    for given in (stored(SQUARE), SQUARE.to_crs(3857)):
        assert ek.read_regions(given)["A"].area == pytest.approx(ek.Box(lat=(35, 37), lon=(139, 141)).area, rel=1e-6)
    with pytest.raises(ek.InputError, match="projected"):
        ek.Polygon(SQUARE.to_crs(3857))


def test_a_shapefile_with_no_system_is_never_taken_for_degrees_in_silence(tmp_path):
    for frame, outcome in (
        (PLACES, pytest.warns(ek.ExactKDEWarning, match="no coordinate system")),
        (PLACES.to_crs(3857), pytest.raises(ek.InputError, match="prj")),
    ):
        frame.to_file(tmp_path / "a.shp")
        (tmp_path / "a.prj").unlink()
        with outcome:
            ek.read(tmp_path / "a.shp")


@pytest.mark.parametrize(
    ("name", "module", "message"),
    [
        ("moment_tensors.ndk", "obspy", r"NDK.*exactkde\[seismic\].*pip install"),
        ("sites.gpkg", "pyogrio", r"GeoPackage.*exactkde\[gis\].*pip install"),
        ("sources.vot", "astropy.io.votable", r"VOTable.*exactkde\[astro\].*pip install"),
    ],
)
def test_without_its_extra_a_format_is_named(name, module, message, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=message):
        ek.read(FOUND / name)


def test_no_other_file_is_followed(tmp_path):
    other = tmp_path / "other.kml"
    other.write_bytes((FOUND / "places.kml").read_bytes())
    assert len(ek.read(other))  # so a reader that followed a link would find points
    link = f'<kml xmlns="http://www.opengis.net/kml/2.2"><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>'
    layer = f"<OGRVRTLayer name='places'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    data = f'<DATA><BINARY><STREAM href="{other.as_uri()}"/></BINARY></DATA>'
    stream = f"<VOTABLE><RESOURCE><TABLE>{data}</TABLE></RESOURCE></VOTABLE>"
    entity = f'<!DOCTYPE seiscomp [<!ENTITY e SYSTEM "{other.as_uri()}">]><seiscomp>&e;</seiscomp>'
    with zipfile.ZipFile(disguised := io.BytesIO(), "w") as archive:
        archive.writestr("a.shp", virtual)
        archive.writestr("a.shx", "")
    for content in (*map(str.encode, (link, virtual, f"<kml>{virtual}</kml>", stream, entity)), disguised.getvalue()):
        with pytest.raises(ek.InputError):
            ek.read(io.BytesIO(content))


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 5, 40, 10**6])
        pieces = [
            b"",
            rng.randbytes(2),
            data[rng.randrange(len(data) + 1) :][:30],
            *b'" , ; - [ { } ] 9e999 null 0 : . < #'.split(),
            b"\n",
            b" ",
        ]
        data[start:end] = rng.choice(pieces)
    return bytes(data)


@quiet
@pytest.mark.parametrize("path", sorted([*FOUND.iterdir(), *(DATA / "inputs").iterdir()]), ids=lambda path: path.name)
def test_any_bytes_give_points_or_an_input_error(path, rounds=15):
    rng = random.Random(path.name)
    for _ in range(rounds):
        content = mutated(path.read_bytes(), rng)
        for call in (ek.read, ek.read_regions):
            with contextlib.suppress(ek.InputError):
                found = call(io.BytesIO(content))
                assert len(found)
                if isinstance(found, ek.SpherePoints):
                    assert (np.abs(found.lat) <= 90).all()
                    assert np.isfinite(found.lon).all()
