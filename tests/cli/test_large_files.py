"""A large file goes through Arrow. Its digits must still be those of the decimals as written."""

import pickle

import pytest
from support import quiet

import exactkde as ek
from exactkde.cli import main

pytestmark = quiet


def write(folder, late=""):
    rows = (f"{'x' * 1000},{i % 89}.1000000000000000001,-{i % 17}.3,{i % 7}\n" for i in range(2200))
    (path := folder / "large.csv").write_text("note,lat,lon,mag\n" + "".join(rows) + late)
    return path


def written(where, more):
    """The points of `write`, from their text alone. `more` are later rows of (lat, lon, mag)."""
    rows = [(f"{i % 89}.1000000000000000001", f"-{i % 17}.3", i % 7) for i in range(2200)] + more
    if where == "mag>=5":
        rows = [row for row in rows if row[2] >= 5]
    if where == "lat>80.1":
        rows = [row for row in rows if float(row[0]) > 80.1]  # a filter compares floats
    lat, lon, _ = zip(*rows, strict=True)
    return ek.SpherePoints(lat=list(lat), lon=list(lon))


@pytest.mark.parametrize("where", [None, "mag>=5", "lat>80.1"])
@pytest.mark.parametrize(
    ("late", "more"),
    [
        ("", []),
        ("x,,,6\nx, 90 ,+1e-1,6\nx,NaN,2,6\n", [("90", "0.1", 6)]),
        ('x,"85.7",2°E,6\n', [("85.7", "2", 6)]),
        ("#x,1,2,6\n", []),
    ],
)
def test_a_large_file_gives_the_digits_of_its_text(tmp_path, capsys, late, more, where):
    path, saved = write(tmp_path, late), tmp_path / "saved.ekde"
    kde = ek.fit(written(where, more), bandwidth="0.9")
    expected = str(kde.probability(ek.Box(lat=(0, 50), lon=(-9, 9)), digits=40))
    fitting, box = ["--bandwidth", "0.9", *(["--where", where] if where else [])], ["--lat", 0, 50, "--lon", -9, 9]
    for command in (
        ["fit", path, *fitting, "-o", saved],
        ["prob", path, *fitting, *box, "--digits", 40],
        ["prob", saved, *box, "--digits", 40],
    ):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, command)))
        assert ended.value.code == 0
    assert capsys.readouterr().out.count(expected) == 2


def test_a_latitude_is_moved_to_the_pole_only_if_rounding_explains_it(tmp_path):
    points = ek.read(write(tmp_path, "x,90.00000000000000000001,0,6\n"))
    assert "1 latitude(s) just past 90" in points.provenance
    assert (len(points), points.lat[-1]) == (2201, 90)
    with pytest.raises(ek.InputError, match="latitude"):
        ek.read(write(tmp_path, "x,90.0001,0,6\n"))


def test_a_shard_travels_to_workers_without_the_rest(tmp_path):
    points = ek.read(write(tmp_path))[5:8]
    shard = pickle.dumps(points)
    assert len(shard) < 5000 and pickle.loads(shard).lat.tolist() == points.lat.tolist()


def test_a_file_that_is_edited_later_keeps_the_digits_that_were_read(tmp_path):
    path, box = write(tmp_path), ek.Box(lat=(0, 50), lon=(-9, 9))
    before, kde = (ek.fit(ek.read(path), bandwidth="0.9") for _ in range(2))
    expected = str(before.probability(box, digits=40))
    path.write_text(path.read_text().replace("0001,", "0002,"))
    assert str(kde.probability(box, digits=40)) == expected
    assert str(ek.fit(ek.read(path), bandwidth="0.9").probability(box, digits=40)) != expected
