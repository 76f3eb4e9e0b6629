"""An option that cannot act says so, with the remedy."""

import shlex

import matplotlib.pyplot as plt
import pytest
from support import DATA, scattered

import exactkde as ek
from exactkde.cli import main, needs
from exactkde.cli.app import commands

POINTS = DATA / "inputs" / "clean.csv"
CAP = "--cap 0 0 10"


def run(line, capsys):
    with pytest.raises(SystemExit) as ended:
        main([str(POINTS) if word == "FILE" else word for word in shlex.split(line)])
    return ended.value.code, capsys.readouterr()


@pytest.mark.parametrize(
    ("line", "flag", "remedy"),
    [
        ("map FILE -o a.fits", "--step 1", ".csv"),
        ("map FILE -o a.geojson", "--cells", ".csv"),
        ("map FILE -o a.csv", "--nside 64", ".fits"),
        ("map FILE -o a.nc", "--title A", ".png"),
        ("map FILE -o a.nc", "--linear", ".png"),
        ("map FILE -o a.fits", "--hdr 0.5", ".geojson"),
        ("map FILE -o a.png", "--b-value 1", ".dat"),
        ("map FILE -o a.png", "--wrap", "--regions"),
        (f"prob FILE {CAP}", "--edges straight", "--regions"),
        (f"prob FILE {CAP}", "--radians", "--unit"),
        (f"prob FILE {CAP}", "--span 3", "--per-year"),
        (f"verify FILE {CAP}", "--merge", "--regions"),
        ("forecast FILE --years 1 -o a.dat", "--name A", "--regions"),
        ("score FILE --split 2020-01-01", "--wrap", "--regions"),
        ("audit legendre --inputs", "--plot a.png", "--callable"),
        ("audit legendre FILE", "--max-degree 1000", "--inputs"),
        ("audit legendre FILE", "--order x,l", "--callable"),
    ],
)
def test_commands_refuse_before_any_work(line, flag, remedy, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, said = run(f"{line} {flag}", capsys)
    assert status == 2
    assert said.err.startswith(f"error: {flag.split()[0]} is for")
    assert remedy in said.err
    assert not list(tmp_path.iterdir())


def test_a_call_with_a_right_answer_only_warns(capsys):
    status, said = run("audit assoc_legendre --inputs --max-degree 2 --normalized", capsys)
    assert (status, said.out[:5]) == (0, "l,m,x")
    assert said.err.startswith("warning: --normalized is for grading")


def test_the_files_own_edges_hold_unless_the_flag_is_typed(capsys):
    line = f"prob FILE --s 1 --regions {shlex.quote(str(DATA / 'failing' / 'spherical_edges.parquet'))}"
    own, curved, straight = (
        run(line + flag, capsys)[1].out for flag in ("", " --edges great-circle", " --edges straight")
    )
    assert own == curved != straight


def test_every_option_in_the_table_exists():
    known = {name: {parameter.name for parameter in command.params} for name, command in commands.commands.items()}
    for name, needs_of in needs._NEEDS.items():
        options = dict.fromkeys(known[name]) | {"output": "a.png", "function": "legendre"}
        listed = {option for need in needs_of(options) for option in need.options.split()}
        assert listed - {"radians"} <= known[name]


def test_a_depth_is_for_a_forecast(tmp_path):
    with pytest.raises(ek.InputError, match=r"depth is for a CSEP forecast.*\.dat"):
        ek.export(ek.fit(scattered(5), s=1).cells(step=90), tmp_path / "cells.csv", depth=(0, 30))


def test_figures():
    circle = ek.fit(ek.CirclePoints(degrees=[1.5, 20, 31, 47, 90, 200]))
    with pytest.raises(ek.InputError, match="coastlines is for maps"):
        ek.plot(circle, coastlines=True)
    with pytest.raises(ek.InputError, match="log is for a density"):
        ek.plot(circle.selection, log=True)
    assert ek.plot(circle.selection, title="Scores").get_title() == "Scores"
    sphere = ek.fit(scattered(5), s=1)
    with pytest.warns(ek.ExactKDEWarning, match="log is for a map's colours"):
        ax = ek.plot(sphere, label="first", log=True, center=(0, 90), coastlines=False)
    with pytest.warns(ek.ExactKDEWarning, match="^projection is for the first fit"):
        ek.plot(sphere, ax, label="second", center=(0, 90), projection="globe")
    plt.close("all")
