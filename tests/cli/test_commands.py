import csv
import io
import json
import os
import pty
import resource
import select
import signal
import subprocess
import sys
import time

import pytest
from support import DATA, PROBABILITIES, real_data

import exactkde as ek
from exactkde.cli import main

CLEAN = DATA / "inputs/clean.csv"
JOB = [CLEAN, "--s", "1", "--lat", "-40", "60", "--lon", "100", "-170"]
PROVED = ek.fit(ek.read(CLEAN), s=1).probability(ek.Box(lat=(-40, 60), lon=(100, -170)), digits=30)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        output = capsys.readouterr()
        assert ended.value.code == status, output.err
        return output

    return run


def probability(output):
    return json.loads(output.out)["regions"][0]["probability"]


def test_the_main_job(run):
    japan = PROBABILITIES["earthquakes"]["boxes"][0]
    out = run(
        "prob",
        real_data("quakes_m65_1990_2024.csv"),
        "--s",
        "0.05",
        "--lat",
        *japan["lat"],
        "--lon",
        *japan["lon"],
        "--digits",
        50,
    ).out
    assert "degree 92" in out and "certified, 232 bits" in out and out.split()[-3::2] == ["88", japan["probability"]]


def test_every_case_study_runs_on_its_file(run):
    for name, options, count in (
        ("bees_rec1_frame0.csv", "--degrees-column 4 --where col3==0 --s 1 --arc -1.33 0.81 --radians", 339),
        ("bsc5.dat", "--s 1 --lat -20 5 --lon -130 -80", 572),
        (
            "la_rain_noaa_1900_2025.csv",
            "--where Precipitation>0 --where Date>=2000-01-01 --where Date<=2025-01-01 --s 2 --dates 02-01 03-31",
            282,
        ),
    ):
        assert (
            json.loads(run("prob", real_data(name), *options.split(), "--format=json").out)["regions"][0]["count"]
            == count
        )


def test_formats_and_arithmetics(run):
    report = json.loads(run("prob", *JOB, "--format", "json").out)
    assert (report["n"], report["arithmetic"], report["regions"][0]["count"]) == (5, "fast", 4)
    assert report["regions"][0]["probability"] == pytest.approx(float(PROVED), abs=1e-13)
    for extra in ([], ["--arithmetic", "expansion"], ["--workers", 2]):
        assert probability(run("prob", *JOB, "--digits", 30, "--format", "json", *extra)) == str(PROVED)
    assert probability(run("prob", *JOB, "--rtol", "1e-15", "--format", "json")) == float(PROVED)
    (row,) = csv.DictReader(io.StringIO(run("prob", *JOB, "--format", "csv", "--interval", "0.9").out))
    assert float(row["low"]) < float(row["probability"]) < float(row["high"])


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.read_bytes())))
    assert str(PROVED) in run("prob", "-", *JOB[1:], "--digits", 30).out


def test_a_saved_fit_serves_the_other_commands(run, tmp_path):
    assert "modes" in run("fit", CLEAN, "--s", 1, "-o", "fit.ekde").out
    assert str(PROVED) in run("prob", "fit.ekde", *JOB[3:], "--digits", 30).out
    assert "saved fit" in run("prob", "fit.ekde", *JOB[1:], status=2).err
    for name, start in (
        ("map.png", b"\x89PNG"),
        ("map.pdf", b"%PDF"),
        ("map.nc", b"CDF"),
        ("map.csv", b"lat,lon,density"),
    ):
        said = run("map", "fit.ekde", "-o", name, "--step", 30).err
        assert ("warning: --step is for a grid" in said) == name.endswith((".png", ".pdf"))
        assert (tmp_path / name).read_bytes().startswith(start)


def test_a_forecast(run, tmp_path):
    options = ["-o", "f.dat", "--step", 90, "--rate", 8, "--b-value", 1, "--magnitudes", "6,7", "--bandwidth", "0.2"]
    assert "--kernel vmf" in run("map", CLEAN, *options, "--step", 10, status=2).err
    run("map", CLEAN, *options, "--kernel", "vmf", "--background", "0.01")
    assert sum(float(line.split()[8]) for line in (tmp_path / "f.dat").read_text().splitlines()) == pytest.approx(8)


def test_names_stay_text(run, tmp_path):
    names = ["=cmd|' /C calc'!A0", "[bold red]x[/]", "\x1b]0;title\x07", "@SUM(1)"]
    boxes = [{"name": name, "south": 0, "north": 60, "west": 0, "east": 180} for name in names]
    (tmp_path / "boxes.json").write_text(json.dumps(boxes))
    job = ["prob", CLEAN, "--s", 1, "--regions", "boxes.json"]
    assert [row["name"][0] for row in csv.DictReader(io.StringIO(run(*job, "--format", "csv").out))] == [
        "'",
        "[",
        "\\",
        "'",
    ]
    assert names[1] in (table := run(*job).out) and "\x1b" not in table
    assert [row["name"] for row in json.loads(run(*job, "--format", "json").out)["regions"]] == names


@pytest.mark.parametrize(
    "arguments",
    [
        ["prob", "missing.csv", "--lat", 0, 1],
        ["prob", CLEAN, "--s", 1],
        ["prob", *JOB, "--digits", 0],
        ["prob", *JOB, "--s", "-1"],
        ["prob", *JOB, "--arc", 0, 1],
        ["prob", *JOB, "-o", CLEAN],
        ["map", CLEAN, "-o", "map.gif"],
        ["prob", *JOB, "-o", "out.xlsx"],
        ["value", "legendre", 2],
        ["value", "bessel", 1, 2],
        ["table", "legendre", "--l", "5:1", "--x", 0],
        ["audit", "legendre"],
        ["reproduce", "table9"],
    ],
)
def test_bad_input_is_one_message(run, arguments):
    output = run(*arguments, status=2)
    assert not output.out and output.err.startswith("error: ") and output.err.count("\n") == 1
    cause, _, remedy = output.err.removeprefix("error: ").partition(": ")
    assert cause and remedy.strip(), output.err


def test_values(run):
    assert run("value", "legendre", 3, "-9/10", "--exact").out == "-189/400\n"
    assert run("value", "legendre", 3, "-0.9", "--digits", 6).out == "-0.472500\n"
    assert run("value", "legendre", 3, "-0.9", "--digits", 6, "--arithmetic", "expansion").out == "-0.472500\n"
    assert float(run("value", "incomplete_beta", "0.5", 2, 2, "--regularized").out) == pytest.approx(0.5)
    assert abs(float(run("value", "legendre", 60, "0.1", "--working-digits", "float64").out)) > 1


def test_a_table_passes_its_own_audit(run, tmp_path):
    run(
        "table",
        "assoc_legendre",
        "--l",
        "0:40:20",
        "--m",
        "-1,20",
        "--x",
        "-1:1:1/4",
        "--normalized",
        "-o",
        "table.csv",
    )
    assert (
        "PASSED (36 values"
        in run("audit", "assoc_legendre", "table.csv", "--normalized", "--min-digits", 45, "--plot", "a.png").out
    )
    assert "FAILED" in run("audit", "assoc_legendre", "table.csv", status=1).out and (tmp_path / "a.png").exists()
    (row,) = json.loads(
        run("table", "legendre", "--l", 60, "--x", "9/10", "--format", "json", "--arithmetic", "expansion").out
    )
    assert row["value"] == row["expansion"] == "0.031789592417387003825297426982691695866112324844376"
    assert run("audit", "legendre", "--inputs", "--max-degree", 2).out.startswith("l,x,kind\n0,0.375,ordinary\n")
    assert "PASSED" in run("audit", "legendre", "--callable", "scipy.special:eval_legendre", "--max-degree", 20).out


def test_verify_demo_and_reproduce(run):
    assert "All three agree" in (out := run("verify", *JOB, "--digits", 30).out) and out.count(str(PROVED)) == 2
    demo = run("demo").out
    assert "degree 96" in demo and "gets 0 right" in demo and len(demo.splitlines()) <= 24
    assert "DIFFERS" in run("reproduce", "scenario6", "--samples", 3).out


BOMB = (
    '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY a0 "ha">'
    + "".join(f'<!ENTITY a{i + 1} "{f"&a{i};" * 10}">' for i in range(12))
    + "]><a>&a12;</a>"
)


@pytest.mark.parametrize(
    ("arguments", "content"),
    [
        (["prob", *JOB, "--digits", 10**9], ""),
        (["prob", *JOB, "--degree", 10**7], ""),
        (["prob", *JOB, "--degree", 15_000], ""),
        (["prob", *JOB, "--bandwidth", "1e-200"], ""),
        (["prob", *JOB, "--s", "1e999999999"], ""),
        (["prob", *JOB, "--degree", 2000, "--digits", 5000], ""),
        (["map", CLEAN, "--s", 1, "--step", "1e-6", "-o", "x.nc"], ""),
        (["map", CLEAN, "--s", 1, "--step", "0.01", "-o", "x.nc"], ""),
        (["value", "legendre", 10**9, 0], ""),
        (["table", "legendre", "--l", 1, "--x", "0:1:1e-12"], ""),
        (["prob", "-", *JOB[1:]], "[" * 200_000),
        (["prob", "-", *JOB[1:]], BOMB),
        (["prob", "-", *JOB[1:]], "lat,lon\n1e999999999,0\n"),
    ],
    ids=lambda value: " ".join(map(str, value[-2:])) if isinstance(value, list) else value[:9],
)
def test_limits_come_before_the_work(arguments, content, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    code = (
        "import sys, exactkde as ek\nfrom exactkde.cli.app import commands\n"
        "try: commands.main(standalone_mode=False)\nexcept ek.LimitError as e: sys.exit(f'limit: {e}')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        input=content,
        text=True,
        capture_output=True,
        preexec_fn=cap,
        cwd=tmp_path,
    )
    assert done.stderr.startswith("limit: ") and done.stderr.count(": ") >= 2, done.stderr


@pytest.mark.parametrize(
    "slow", [["--degree", "400", "--digits", "2000"], ["--degree", "7000"]], ids=["certified", "transform"]
)
def test_a_terminal_shows_progress_and_ctrl_c_stops_cleanly(slow, tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "exactkde", "prob", *JOB, *slow]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        screen = b""
        while "━".encode() not in screen and select.select([ours], [], [], 60)[0]:
            screen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        deadline = time.monotonic() + 60
        while process.poll() is None and time.monotonic() < deadline:
            if select.select([ours], [], [], 0.1)[0]:  # a terminal that is not read blocks its writer
                screen += os.read(ours, 4096)
        process.kill()
        assert process.wait() == 130 and not process.stdout.read()
    while select.select([ours], [], [], 0.1)[0]:
        screen += os.read(ours, 4096)
    assert b"Interrupted" in screen and b"Traceback" not in screen and b"\x1b[?25h" in screen  # the cursor is back
    os.close(ours)
    os.close(theirs)
