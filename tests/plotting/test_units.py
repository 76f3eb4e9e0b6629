"""The numbers on a figure, against conversions made by hand."""

import json
import math

import pytest
from matplotlib import pyplot
from support import quiet

import exactkde as ek
from exactkde.cli import main

H = 0.2
PEAK = 1 / (2 * math.pi * H**2 * (1 - math.exp(-2 / H**2)))  # of one von Mises-Fisher kernel, per steradian
EARTH = ek.SpherePoints(lat=[0], lon=[0])
SKY = ek.SpherePoints.from_sky([0], [0])
LINE = ek.SpherePoints.from_trend_plunge(trend=[0], plunge=[90])


def fit(points):
    return ek.fit(points, kernel="vmf", bandwidth=H)


def bar_of(ax):
    return ax.images[0].colorbar.ax


def number(text):
    digits, _, power = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "e0123456789")).partition("10e")
    return float(digits.rstrip("\u00d7") or 1) * 10.0 ** -int(power or 0)


@pytest.mark.parametrize(
    ("points", "unit", "label", "peak"),
    [
        (EARTH, None, "probability per km²", PEAK * 4 * math.pi / 510_064_472),
        (EARTH, "uniform", "multiples of uniform", PEAK * 4 * math.pi),
        (SKY, None, "probability per square degree", PEAK * 4 * math.pi / 41_252.96),
        (SKY, "steradian", "density per steradian", PEAK),
        (LINE, None, "multiples of uniform", PEAK * 2 * math.pi),
    ],
)
def test_a_map_and_its_bar(points, unit, label, peak):
    ax = ek.plot(fit(points), pyplot.figure(figsize=(3, 3)).add_subplot(), unit=unit, hdr=None)
    bar = bar_of(ax)
    assert bar.get_ylabel() == label
    assert ax.images[0].get_array().max() == pytest.approx(peak, rel=2e-3)
    assert bar.get_ylim()[1] == pytest.approx(peak, rel=2e-3)
    labelled = [number(text.get_text()) for text in bar.get_yticklabels()]
    assert labelled == pytest.approx(bar.get_yticks(), rel=1e-15, abs=0)  # NumPy's powers of ten may miss by a bit


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("points", "unit", "label", "turn"),
    [
        (ek.CirclePoints.from_times([6]), None, "density per hour", 24),
        (ek.CirclePoints.from_dates(["2021-03-01"]), None, "density per day", 365),
        (ek.CirclePoints(degrees=[10]), None, "density per degree", 360),
        (ek.CirclePoints(radians=[1]), None, "density per radian", 2 * math.pi),
        (ek.CirclePoints.from_times([6]), "uniform", "multiples of uniform", 1),
    ],
)
def test_the_curve_as_it_is_read_off_its_axis_holds_all_the_mass(points, unit, label, turn, log):
    ax = ek.plot(ek.fit(points, kernel="vmf", bandwidth=0.8), projection="unrolled", unit=unit, log=log)
    marks = [number(text.get_text()) for text in ax.get_yticklabels()]
    read = ax.lines[0].get_ydata()[:-1] * marks[-1] / ax.get_yticks()[-1]
    assert ax.get_ylabel() == label
    assert read.mean() * turn == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    ("points", "unit", "others"),
    [
        (SKY, "km2", "deg2, steradian, uniform"),
        (EARTH, "events", "km2, deg2, steradian, uniform"),
        (ek.CirclePoints.from_times([6]), "day", "hour, radian, uniform"),
    ],
)
def test_a_unit_that_cannot_apply_is_refused_with_those_that_can(points, unit, others):
    with pytest.raises(ek.InputError, match=f"'{unit}'.*: choose one of {others}$"):
        ek.plot(fit(points), unit=unit)
    assert not pyplot.get_fignums()


def test_a_later_fit_keeps_the_unit_of_its_axes():
    kde = fit(ek.CirclePoints.from_times([6]))
    assert ek.plot(kde, ek.plot(kde, label="a", unit="uniform"), label="b").get_ylabel() == "multiples of uniform"


@pytest.fixture
def run(tmp_path, capsys):
    """A command on 40 events at one place, ten in each of four years."""

    def run(command, *words, time="{year}-{month:02}-15", status=0):
        times = [time.format(year=2000 + row // 10, month=2 + row % 10) for row in range(40)]
        path = tmp_path / "events.csv"
        path.write_text("time,lat,lon,mag\n" + "".join(f"{each},40,10,7\n" for each in times))
        output = ["-o", str(tmp_path / "map.svg"), "--hdr", "none"] if command == "map" else []
        with pytest.raises(SystemExit) as ended:
            main([command, str(path), "--kernel", "vmf", "--degree", "uncut", *words, *output])
        assert ended.value.code == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(("km", "area", "label"), [(100, 1e4, "10,000 km²"), (10, 100, "100 km²"), (1, 1, "km²")])
def test_a_catalogue_is_drawn_in_events_a_year(run, km, area, label):
    said = run("map", "--bandwidth-km", str(km))
    ax = pyplot.gcf().axes[0]
    drawn = ax.images[0].get_array().max() / area
    assert bar_of(ax).get_ylabel() == f"events a year per {label}"
    assert drawn == pytest.approx(10 / (2 * math.pi * km**2), rel=2e-3)
    assert "warning" not in said.err and "10 a year" in said.err
    cap = ["--cap", "40", "10", f"{km / 100}km", "--per-year", "--format", "json"]
    (row,) = json.loads(run("prob", "--bandwidth-km", str(km), *cap).out)["regions"]
    assert drawn == pytest.approx(row["per_year"] / (math.pi * (km / 100) ** 2), rel=2e-3)


@pytest.mark.parametrize("time", ["2001-01-01", "01/02/{year}", "soon"])
def test_times_that_give_no_rate_matter_only_if_events_are_asked_for(run, time):
    assert "warning" not in run("map", "--bandwidth-km", "100", time=time).err
    assert bar_of(pyplot.gcf().axes[0]).get_ylabel() == "probability per km²"
    refusal = run("map", "--bandwidth-km", "100", "--density-unit", "events", time=time, status=2).err
    assert "km2, deg2, steradian, uniform" in refusal


def test_an_option_can_settle_the_dates(run):
    said = run("map", "--bandwidth-km", "100", "--day-first", time="01/{month:02}/{year}").err
    assert "warning" not in said and "10 a year" in said


@quiet
def test_weights_that_may_be_sizes_are_not_taken_for_events(run):
    run("map", "--bandwidth-km", "100", "--weights-column", "mag")
    assert bar_of(pyplot.gcf().axes[0]).get_ylabel() == "probability per km²"


def test_the_fixes_of_a_collar_are_no_events(tmp_path):
    rows = [f"2024-04-{day:02},{50 + day / 1000},{8 + day % 2 / 1000}" for day in range(1, 31)]
    (path := tmp_path / "collar.csv").write_text("\n".join(["time,lat,lon", *rows]))
    with pytest.raises(SystemExit):
        main(["map", str(path), "--hdr", "none", "-o", str(tmp_path / "range.svg")])
    assert bar_of(pyplot.gcf().axes[0]).get_ylabel() == "probability per km²"
