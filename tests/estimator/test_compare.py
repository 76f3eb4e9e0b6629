"""Comparisons, against the overlap of known laws. `benchmarks/inference.py` has longer simulations."""

import csv
import io
import json

import numpy as np
import pytest
from scipy import stats
from support import quiet

import exactkde as ek
from exactkde.cli import main
from exactkde.estimator.products import two_samples
from exactkde.geometry.points.points import observations_of
from exactkde.selection.sample import sample_of

TRUE_OVERLAP = 2 * stats.norm.cdf(-0.5)  # of two bells one standard deviation apart


def angles(rng, n, mean=0, burst=1, **options):
    degrees = np.repeat(rng.normal(mean, 30, n), rng.geometric(1 / burst, n))
    return ek.CirclePoints(degrees=degrees + rng.normal(0, 0.01, len(degrees)), **options)


def places(rng, n, east=0):
    lat, lon = rng.normal(0, 0.01, (2, n))  # a range of about 1 km, across the date line
    return ek.SpherePoints(lat=lat, lon=lon + 180 + east)


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(two_samples, "RESAMPLES", 199)


def pools(make, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        samples = (sample_of(observations_of(points)) for points in make(rng))
        yield two_samples.Pool(*samples, rng), rng


@pytest.mark.parametrize("bursts", [(1, 1), (4, 1), (3, 3)])
def test_the_test_holds_its_level(bursts, hurried):
    """Of 150 samples, 15 +- 3.7 should be rejected at 10%."""
    made = pools(lambda rng: [angles(rng, 40, burst=burst) for burst in bursts], 150)
    assert 5 <= sum(pool.p_value(rng) <= 0.1 for pool, rng in made) <= 25


@pytest.mark.parametrize("burst", [1, 3])
def test_the_interval_covers_and_is_not_much_too_wide(burst, hurried):
    made = pools(lambda rng: [angles(rng, 60, mean, burst) for mean in (0, 30)], 100)
    lows, highs = np.array([pool.interval(0.9, rng) for pool, rng in made]).T
    assert np.mean((lows < TRUE_OVERLAP) & (highs > TRUE_OVERLAP)) >= 0.85
    best_rule = np.sqrt(2 * (TRUE_OVERLAP / 2) * (1 - TRUE_OVERLAP / 2) / 60 * (2 - 1 / burst))  # its standard error
    assert np.median(highs - lows) < 1.3 * 2 * 1.645 * best_rule


def test_the_overlap_is_that_of_the_automatic_fits_and_a_seed_repeats_it():
    rng = np.random.default_rng(1)
    a, b = angles(rng, 300), angles(rng, 200, 30)
    found = ek.compare(a, b, rng=5)
    assert found.overlap == ek.fit(a, kernel="auto").overlap(ek.fit(b, kernel="auto"))
    assert found.interval.low < TRUE_OVERLAP < found.interval.high and found.p_value == 0.0005
    assert found == ek.compare(a, b, rng=5) and found.units == (300, 200)
    assert np.ptp(ek.compare(a, b, level=0.5, rng=5).interval) < 0.6 * np.ptp(found.interval)


def test_small_ranges_on_the_sphere():
    rng = np.random.default_rng(2)
    found = ek.compare(places(rng, 300), places(rng, 300, 0.01), rng=0)
    assert found.interval.low < TRUE_OVERLAP < found.interval.high < 0.8 and found.p_value < 0.01
    apart = ek.compare(places(rng, 50), places(rng, 50, 5), rng=0)
    assert apart.interval.low < 1e-3 < apart.interval.high < 0.1


def test_axes_do_not_care_which_end_is_given():
    rng = np.random.default_rng(3)
    found = ek.compare(angles(rng, 100, axial=True), angles(rng, 100, 180, axial=True), rng=0)
    assert found.p_value > 0.05 and found.interval.high == 1 and found.interval.low > 0.6


def test_counts_are_repeated_rows():
    rng = np.random.default_rng(4)
    tables = [np.unique(np.round(rng.normal(mean, 30, 400), -1) % 360, return_counts=True) for mean in (0, 8)]
    counted = ek.compare(*(ek.CirclePoints(degrees=values, counts=counts) for values, counts in tables), rng=0)
    repeated = ek.compare(*(ek.CirclePoints(degrees=np.repeat(*table)) for table in tables), rng=0)
    assert counted.units == repeated.units == (400, 400) and counted.p_value == repeated.p_value
    assert counted.interval == pytest.approx(repeated.interval, rel=1e-9)


def test_a_huge_table_is_thinned_evenly(hurried):
    table = ek.CirclePoints(degrees=np.arange(0, 360, 10), counts=10**6 * (20 + np.arange(36) // 4))
    found = ek.compare(table, table, rng=0)
    assert found.p_value == 1 and found.interval.low > 0.97


def test_weights_can_make_two_samples_alike():
    rng = np.random.default_rng(5)
    degrees = rng.normal(0, 30, 400)
    tilted = ek.CirclePoints(degrees=degrees, weights=1e6 * np.exp(degrees * 15 / 30**2))  # moves the mean to 15
    other = angles(rng, 400, 15)
    assert ek.compare(tilted, other, rng=0).p_value > 0.05
    assert ek.compare(ek.CirclePoints(degrees=degrees), other, rng=0).p_value < 0.01


def test_refusals():
    rng = np.random.default_rng(6)
    some = angles(rng, 20)
    for other, options, message in [
        (places(rng, 20), {}, "different space"),
        (ek.CirclePoints.from_times([1, 2]), {}, "points_b"),
        ([1, 2], {}, "points_b is a list"),
        (some, {"level": 95}, "between 0 and 1"),
    ]:
        with pytest.raises(ek.InputError, match=message):
            ek.compare(some, other, **options)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(7)
    groups = {"=fox": (0, 50), "hare": (0, 40), "owl": (120, 30)}
    rows = [f"{name},{value % 360:.4f}\n" for name, (mean, n) in groups.items() for value in rng.normal(mean, 30, n)]
    (tmp_path / "all.csv").write_text("kind,direction\n" + "".join(rows))
    (tmp_path / "fox.csv").write_text("kind,direction\n" + "".join(rows[:50]))
    (tmp_path / "hare.csv").write_text("kind,direction\n" + "".join(rows[50:90]))

    def command(line):
        with pytest.raises(SystemExit) as ended:
            main(["compare", *line.split()])
        return ended.value.code, *capsys.readouterr()

    return command


@quiet
def test_the_command_gives_every_pair_as_the_library_would(command):
    rows = list(csv.DictReader(io.StringIO(command("all.csv --by kind --format csv")[1])))
    assert [(row["first"], row["second"]) for row in rows] == [("'=fox", "hare"), ("'=fox", "owl"), ("hare", "owl")]
    found = ek.compare(ek.read("fox.csv"), ek.read("hare.csv"), rng=0)
    (pair,) = json.loads(command("fox.csv hare.csv --format json")[1])["pairs"]
    for given in (rows[0], pair):
        numbers = [float(given[key]) for key in ("overlap", "low", "high", "p_value")]
        assert numbers == [found.overlap, *found.interval, found.p_value]
    assert "not adjusted for the 3 pairs" in command("all.csv --by kind")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [("all.csv", "--by COLUMN"), ("all.csv fox.csv --by kind", "two files"), ("fox.csv --by kind", "one group")],
)
def test_the_command_needs_two_things(command, line, message):
    status, _, error = command(line)
    assert status == 2 and message in error


def test_the_command_overwrites_neither_file(command):
    assert "input file" in command("fox.csv hare.csv -o hare.csv")[2]
