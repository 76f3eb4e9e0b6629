"""The commands parse a large file's angles straight to floats. They must still prove the decimals as written."""

import pickle

import pytest
from support import quiet

import exactkde as ek
from exactkde.cli import main
from exactkde.io.points import read_points
from exactkde.io.source import Source

pytestmark = quiet
UNSET = dict.fromkeys(["period", "weights", "where", "table", "dayfirst", "delimiter", "decimal"])


def write(folder, late=""):
    rows = (f"{'x' * 1000},{i % 89}.1000000000000000001,-{i % 17}.3,{i % 7}\n" for i in range(2200))
    (path := folder / "large.csv").write_text("note,lat,lon,mag\n" + "".join(rows) + late)
    return path


@pytest.mark.parametrize("where", [None, "mag>=5", "lat>80.1"])
@pytest.mark.parametrize("late", ["", "x,,,6\nx, 90 ,+1e-1,6\nx,NaN,2,6\n", 'x,"85.7",2°E,6\n', "#x,1,2,6\n"])
def test_a_large_file_gives_the_digits_of_its_text(tmp_path, capsys, late, where):
    path, saved = write(tmp_path, late), tmp_path / "saved.ekde"
    kde = ek.fit(ek.read(path, where=where), bandwidth="0.9")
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


def test_a_latitude_just_past_the_pole_is_still_refused(tmp_path):
    with pytest.raises(ek.InputError, match="latitude"):
        read_points(Source(write(tmp_path, "x,90.00000000000000000001,0,6\n")), None, defer_text=True, **UNSET)


def test_deferred_text_travels_to_workers(tmp_path):
    path = write(tmp_path)
    shard = pickle.dumps(read_points(Source(path), None, defer_text=True, **UNSET)[5:8])
    assert len(shard) < 5000
    assert pickle.loads(shard)._exact_locations() == ek.read(path)[5:8]._exact_locations()


@pytest.mark.parametrize("change", [lambda text: text.replace(",5.1", ",6.1"), lambda text: text + "x,1,2,3\n"])
def test_a_file_that_changes_is_not_certified(tmp_path, change):
    path = write(tmp_path)
    kde = ek.fit(read_points(Source(path), None, defer_text=True, **UNSET), bandwidth="0.9")
    path.write_text(change(path.read_text()))
    with pytest.raises(ek.InputError, match="changed"):
        kde.probability(ek.Box(lat=(0, 50), lon=(-9, 9)), digits=20)
