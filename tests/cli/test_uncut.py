"""The commands on uncut fits."""

import json

import numpy as np
import pytest

from exactkde.cli import main

BOX = ["--lat", "32.7", "37.7", "--lon", "135.7", "144.7"]
TABLE = "lat,lon,w,error\n35.8,140,1,80\n,,1,\n38.4,136.1,2,180\n34.5,145.2,0.5,50\n-20,-70,1,1200\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "four.csv").write_text(TABLE)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(list(arguments))
        return ended.value.code, *capsys.readouterr()

    return run


def test_a_column_of_bandwidths_follows_its_rows(run):
    options = ["--kernel", "powerlaw", "--bandwidth-km-column", "error", "--weights-column", "w"]
    assert run("fit", "four.csv", *options, "-o", "four.ekde")[0] == 0
    report = json.loads(run("prob", "four.ekde", *BOX, "--format", "json")[1])
    assert report["degree"] is None
    assert report["regions"][0]["probability"] == pytest.approx(0.263613303172341167, rel=1e-9, abs=0)
    status, _, said = run("prob", "four.csv", *options, "--bandwidth", "1", *BOX)
    assert status == 2 and "more than one bandwidth" in said


def test_far_tails(run, tmp_path):
    (tmp_path / "one.csv").write_text("degrees\n0\n")
    job = ["prob", "one.csv", "--kernel", "vmf", "--bandwidth", "0.04", "--arc", "40", "50"]
    assert "7.76309243e-66" in run(*job, "--degree", "uncut")[1] and 'degree="uncut"' in run(*job)[2]


def test_a_forecast_with_no_smoothing_option_chooses_its_own(run):
    status, _, summary = run("map", "four.csv", "--step", "30", "--rate", "10", "--b-value", "1", "-o", "f.dat")
    assert status == 0 and "degree uncut" in summary
    assert np.loadtxt("f.dat")[:, 8].sum() == pytest.approx(10, rel=1e-6, abs=0)
    assert "butterworth" in run("map", "four.csv", "--step", "30", "-o", "f.csv")[2]
