import io
import json
import os
import zipfile

import numpy as np
import pytest
from support import DATA, PROBABILITIES, scattered

import exactkde as ek
from exactkde.io.write.output import atomic

BOX, ARC = ek.Box(lat=("-40", "15.5"), lon=(160, -170)), ek.Arc.from_dates("02-01", "03-31")
FITS = {
    "text": lambda: (ek.fit(ek.read(DATA / "inputs/dms.csv"), s="1/3"), BOX),
    "floats": lambda: (ek.fit(scattered(9, weighted=True), kernel="vmf", bandwidth_km=2000, background="0.1"), BOX),
    "vectors": lambda: (ek.fit(ek.SpherePoints.from_vectors([[-1, "0.1", 0]]), bandwidth="pi/9"), BOX),
    "dates": lambda: (ek.fit(ek.datasets.seattle_rain()), ARC),
}


@pytest.mark.parametrize("name", FITS)
def test_a_saved_fit_gives_the_same_floats_and_digits(name, tmp_path):
    kde, region = FITS[name]()
    ek.save(kde, tmp_path / "fit")
    loaded = ek.load(tmp_path / "fit")
    assert (repr(loaded), repr(loaded.selection)) == (repr(kde), repr(kde.selection))
    assert (loaded.probability(region), loaded.frequency(region)) == (kde.probability(region), kde.frequency(region))
    assert loaded.probability(region, digits=60) == kde.probability(region, digits=60)
    ek.save(loaded, tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "fit").read_bytes()


def test_fits_without_a_formula_or_without_points(tmp_path):
    for kde in (ek.fit(scattered(9), s=1, kernel=lambda x: np.exp(-x * x)), ek.fit([scattered(9)], s=1)):
        ek.save(kde, tmp_path / "fit")
        assert ek.load(tmp_path / "fit").probability(BOX) == kde.probability(BOX)


def test_version_one_still_opens():
    kde, value = (
        ek.load(DATA / "version1_sphere.ekde"),
        PROBABILITIES["five weighted points"]["boxes"][0]["probability"],
    )
    assert str(kde.probability(BOX, digits=50)) == value and kde.probability(BOX) == pytest.approx(
        float(value), abs=1e-13
    )
    dates = ek.load(DATA / "version1_dates.ekde")
    assert dates.frequency(ARC) == 0.5 and dates.selection.criterion == "lscv" and dates.kernel == "vmf"
    assert float(dates.probability(ARC, digits=20)) == pytest.approx(dates.probability(ARC), abs=1e-13)


def rewritten(**changes):
    copy = io.BytesIO()
    with zipfile.ZipFile(DATA / "version1_sphere.ekde") as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, json.dumps(json.loads(old.read(name)) | changes) if name.endswith("json") else old.read(name)
            )
    return copy.getvalue()


def test_bad_files_get_clear_errors():
    whole = (DATA / "version1_sphere.ekde").read_bytes()
    for content, message in (
        (whole[:5000], "truncated"),
        (whole[:9000] + b"12345678" + whole[9008:], "damaged"),
        (b"", "not a saved"),
        (b"lat,lon\n1,2\n", "not a saved"),
        (rewritten(version=4), "upgrade"),
        (rewritten(format="other"), "not a saved"),
        (rewritten(degree=10**9), "damaged"),
        (rewritten(n=6), "damaged"),
    ):
        with pytest.raises(ek.InputError, match=message):
            ek.load(io.BytesIO(content))


@pytest.mark.parametrize("name", ["fit.ekde", "grid.nc", "grid.csv", "grid.dat"])
def test_an_interrupted_write_leaves_the_old_file_whole(name, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    kde, path = ek.fit(scattered(9), kernel="vmf", bandwidth=0.5), tmp_path / name
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    forecast = {"rate": 1, "b_value": 1} if name.endswith("dat") else {}
    with pytest.raises(KeyboardInterrupt):
        ek.save(kde, path) if name.endswith("ekde") else ek.export(kde.cells(90), path, **forecast)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    with atomic(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "real").read_text() == "new" and (tmp_path / "real").stat().st_mode & 0o777 == 0o600
    with pytest.raises(ek.InputError, match="cannot write"), atomic(tmp_path / "no" / "folder"):
        pass


UNCUT = {
    "power law": {"kernel": "powerlaw", "bandwidth_km": "2.5"},
    "own": {"kernel": "vmf", "bandwidth_km": ["80.1", 180, 0.1], "background": "0.01"},
    "neighbors": {"kernel": "powerlaw", "neighbors": 1, "bandwidth_km": 500},
    "own, cut": {"kernel": "vmf", "bandwidth": [0.5, 0.6, 0.7], "degree": 30},
    "power law, cut": {"kernel": "powerlaw", "s": 1, "degree": 60},
}
THREE = ek.SpherePoints(lat=["35.8", "38.4", "34.5"], lon=["140", "136.1", "145.2"], weights=[1, 2, "0.5"])


def version_of(path):
    return json.loads(zipfile.ZipFile(path).read("exactkde.json"))["version"]


@pytest.mark.parametrize("name", UNCUT)
def test_what_version_1_cannot_hold_is_version_2(name, tmp_path):
    kde = ek.fit(THREE, **UNCUT[name])
    ek.save(kde, path := tmp_path / "fit.ekde")
    again = ek.load(path)
    assert version_of(path) == 2 and repr(again) == repr(kde)
    assert (again.bandwidths == kde.bandwidths).all() and (again.pdf(THREE) == kde.pdf(THREE)).all()
    ek.save(ek.fit(THREE, kernel="vmf", bandwidth=0.5), path)
    assert version_of(path) == 1


def test_the_version_2_fixture():
    kde = ek.load(DATA / "version2_own.ekde")
    box = ek.Box(lat=("32.7", "37.7"), lon=("135.7", "144.7"))
    assert kde.kernel == "powerlaw" and kde.degree is None
    assert kde.probability(box) == pytest.approx(0.26361330317234116742664409460552, rel=1e-9, abs=0)
