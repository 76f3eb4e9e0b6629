"""Untidy catalogues whose b-value and rate are known, and the same by SeismoStats."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from support import quiet, real_data

import exactkde as ek
from exactkde.cli import main

FIXED = {"kernel": "vmf", "bandwidth_km": 300, "background": 1e-6}
ALL = ek.Box(lat=(-90, 90), lon=(-180, 180))


def events(n=5000, edge=2.95, years=(2000, 2020), decimals=1, lat=42, seed=0):
    """Evenly spread in time, with the quantiles of the law for b = 1 as magnitudes."""
    rng = np.random.default_rng(seed)
    first, last = (np.datetime64(f"{year}-01-01", "s") for year in years)
    shares = (np.arange(n) + 0.5) / n
    sizes = rng.permutation(edge - np.log10(shares)).round(decimals)
    places = rng.normal([[lat], [13]], 1, (2, n)).round(3)
    return pd.DataFrame({"time": first + (last - first) * shares, "lat": places[0], "lon": places[1], "mag": sizes})


ML = events()
OLD = events(150, 4.95, (1940, 2000), lat=20, seed=1)


def converted(scale, shift, decimals=6):
    return ML.assign(mag=(scale * ML.mag + shift).round(decimals))


def missed(below, kept):
    return ML[(ML.mag > below - 0.05) | (np.random.default_rng(1).random(len(ML)) < kept)]


def stray(year, mag):
    return pd.concat([ML, ML[:1].assign(time=np.datetime64(f"{year}-06-01", "s"), mag=mag)])


def forecast(table, **options):
    return ek.forecast(table, **{"years": 1, "step": 10, "magnitudes": [5.95], **FIXED, **options})


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, words)))
    return ended.value.code


UNTIDY = {
    "tidy": (ML, 1, 0.25),
    "shifted": (converted(1, 0.17), 1, 0.370),
    "shifted down": (converted(1, -0.333), 1, 0.25 * 10**-0.333),
    "scaled": (converted(0.85, 1.03), 1.176, 0.363),
    "scaled and rounded again": (converted(0.85, 1.03, 2), 1.176, 0.363),
    "scaled oddly": (converted(1.0734, -0.21), 1 / 1.0734, 250 * 10 ** (2.95 - 6.16 / 1.0734)),
    "two roundings": (pd.concat([events(2500), events(2529, 2.945, decimals=2, seed=1)]), 1, 0.25),
    "two roundings, one cut": (pd.concat([events(2500), events(2254, 2.995, decimals=2, seed=1)]), 1, 0.25),
    "a finer rounding later": (
        pd.concat([events(2500, years=(2000, 2010)), events(2500, 2.95, (2010, 2020), 5)]),
        1,
        0.25,
    ),
    "a large stray": (stray(1915, 7.0), 1, 0.25),
    "a small stray": (stray(1915, 3.2), 1, 0.25),
    "a late stray": (stray(2091, 3.2), 1, 0.25),
    "historical": (pd.concat([OLD, ML]), 1, 0.25),
    "three eras": (pd.concat([events(75, 5.45, (1865, 1960)), events(1000, 3.95, (1960, 2000)), ML]), 1, 0.25),
    "a sparse start": (pd.concat([events(300, years=(1980, 2000)), ML]), 1, 0.25),
    "missed": (missed(3.5, 0.2), 1, 0.25),
    "half missed": (missed(3.8, 0.5), 1, 0.25),
}


@quiet
@pytest.mark.parametrize(("table", "b", "rate"), UNTIDY.values(), ids=UNTIDY)
def test_the_b_value_and_the_rate_of_untidy_catalogues(table, b, rate):
    found = forecast(table)
    assert found.b_value == pytest.approx(b, abs=0.004)  # a quarter of its standard error
    assert found.rate == pytest.approx(rate, rel=0.025)  # what that makes over three units of magnitude
    again = forecast(table, completeness=found.completeness)
    assert (again.b_value, again.rate) == pytest.approx((found.b_value, found.rate), rel=1e-9)


def test_what_was_found_is_shown_and_can_be_overruled():
    table = pd.concat([OLD, ML])
    found = forecast(table)
    assert found.completeness == {1940: 5, 2000: 3} and "1940:5,2000:3" in found.summary
    assert forecast(ML).b_error == pytest.approx(5000**-0.5, rel=0.01)
    assert forecast(table, completeness={2010: 4}).kde.n == sum((ML.time >= "2010") & (ML.mag > 3.95))
    with pytest.warns(ek.ExactKDEWarning, match="incomplete"):
        assert forecast(table, start="1940-01-01", min_magnitude=3).b_value == pytest.approx(0.881, abs=0.001)
    for wrong in ({}, {2030: 3}, {2000: "inf"}, {"soon": 3}, {2000: "x"}, 3):
        with pytest.raises(ek.InputError):
            forecast(table, completeness=wrong)


@pytest.mark.parametrize("n", [60, 400, 3000])
def test_chance_does_not_make_a_tidy_catalogue_untidy(n):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        times = np.datetime64("2000-01-01", "s") + rng.integers(0, 7305 * 86400, n)
        table = events(n).assign(time=times, mag=(5.95 + rng.exponential(1 / math.log(10), n)).round(1).clip(0, 9.7))
        found = forecast(table, corner_magnitude=11)
        assert found.kde.n == n and len(found.completeness) == 1


def test_a_long_record_does_not_tilt_the_map():
    south = ek.Box(lat=(0, 31), lon=(0, 30))
    assert forecast(pd.concat([OLD, ML])).kde.probability(south) < 0.008  # 150 events in 80 years, of 250 a year
    assert forecast(pd.concat([events(300, years=(1980, 2000), lat=20), ML])).kde.probability(south) < 1e-4


def test_the_span_is_the_files(tmp_path, capsys):
    table = ML.assign(mag=ML.mag.clip(0, 4.9))
    table.loc[[2000, 2300, 2600, 2870], "mag"] = 5.5
    assert ek.per_year(table, ALL, where="mag>=5", **FIXED).per_year == pytest.approx(0.2)
    assert ek.per_year(table, ALL, min_magnitude=5, **FIXED).per_year == pytest.approx(0.2)
    assert ek.per_year(table, ALL, where="mag>=5 and time>=2010-01-01", **FIXED).per_year == pytest.approx(0.2, 1e-3)
    table.to_csv(tmp_path / "a.csv")
    assert run("prob", tmp_path / "a.csv", *"--where mag>=5 --lat -90 90 --s 1 --per-year --format json".split()) == 0
    assert json.loads(capsys.readouterr().out)["regions"][0]["per_year"] == pytest.approx(0.2)
    with pytest.warns(ek.ExactKDEWarning, match="1 event.* far fewer"):
        assert ek.per_year(stray(1915, 7), ALL, **FIXED).per_year == pytest.approx(250)


def test_weights_count():
    half = forecast(ML.assign(w=0.5), weights="w")
    assert (half.rate, half.b_error) == pytest.approx((forecast(ML).rate / 2, forecast(ML).b_error))
    assert ek.per_year(ML.assign(w=0.5), ALL, weights="w", **FIXED).per_year == pytest.approx(125)
    steeper = forecast(ML.assign(w=10 ** (-0.2 * (ML.mag - 3))), weights="w")
    assert steeper.b_value == pytest.approx(1.2, abs=0.004)


def test_blasts_are_counted_aloud():
    table = pd.concat([ML.assign(type="earthquake"), ML[::50].assign(type="quarry blast", mag=3.0)])
    with pytest.warns(ek.ExactKDEWarning, match='100 event.*where="type==earthquake"'):
        forecast(table)
    assert forecast(table, where="type==earthquake").rate == forecast(ML).rate


def test_the_tapered_law(tmp_path):
    rng = np.random.default_rng(0)
    moments = np.minimum(rng.random(20_000) ** -1.5, 1 + rng.exponential(10 ** (1.5 * 2.05), 20_000))
    table = events(20_000).assign(mag=(2.95 + np.log10(moments) / 1.5).round(1))
    with pytest.warns(ek.ExactKDEWarning, match="corner_magnitude"):
        forecast(table, magnitudes=None)
    found = forecast(table, magnitudes=None, corner_magnitude=5, region=ek.Box(lat=(40, 50), lon=(10, 20)))
    assert found.b_value == pytest.approx(1, abs=3 * found.b_error) and found.rate == pytest.approx(1000)
    found.export(tmp_path / "a.dat")
    rates = np.loadtxt(tmp_path / "a.dat")[:, 8]
    ratio = 10 ** (1.5 * 2.5)  # of the moments at 5.45 and 2.95
    kagan = ratio ** (-found.b_value / 1.5) * math.exp((1 - ratio) / 10 ** (1.5 * 2.05))
    assert rates[25:].sum() / rates.sum() == pytest.approx(kagan, rel=1e-9) and rates.min() > 0


def test_a_negative_rate_says_so(tmp_path, capsys):
    ML[:50].assign(lat=0, lon=0).to_csv(tmp_path / "a.csv")
    caps = [word for lat in range(0, 90, 6) for word in ("--cap", lat, 0, 1)]
    assert run("prob", tmp_path / "a.csv", "--s", "0.05", *caps, "--per-year", "--format", "json") == 0
    rows = json.loads(capsys.readouterr().out)["regions"]
    assert {(row["per_year"] < 0, "--kernel auto" in row["note"]) for row in rows} == {(True, True), (False, False)}


def test_the_command_takes_the_completeness_and_draws_it(tmp_path, capsys):
    pd.concat([OLD, missed(3.5, 0.2)]).to_csv(tmp_path / "a.csv")
    words = "--years 1 --step 10 --kernel vmf --bandwidth 1 --completeness 1950:5.5,2000:3.5 --corner-magnitude 8"
    assert (
        run("forecast", tmp_path / "a.csv", *words.split(), "-o", tmp_path / "a.dat", "--plot", tmp_path / "a.svg") == 0
    )
    assert "1950:5.5,2000:3.5" in capsys.readouterr().out
    assert all(label in (tmp_path / "a.svg").read_text() for label in ("corner 8", "left out", "incomplete"))


def test_seismostats_agrees_on_weicherts_method():
    from seismostats.analysis.bvalue.weichert import estimate_b_weichert

    # So many that the empty bins at the top, which they leave out of their sums, do not matter.
    table = pd.concat([events(1000, 4.95, (1940, 2000)), events(100_000)])
    found = forecast(table, completeness={1940: 5, 2000: 3}, magnitudes=[2.95])
    b, error, rate, *_ = estimate_b_weichert(
        table.mag.to_numpy(), list(table.time), np.array([[2.95, 2000], [4.95, 1940]]), 12, last_year=2020, delta_m=0.1
    )
    assert (found.b_value, found.rate) == pytest.approx((b, rate), rel=1e-3)
    assert found.b_error == pytest.approx(error, rel=1e-2)  # a variance feels those bins most


@quiet
@pytest.mark.parametrize("name", ["made up", "italy_2005_2021.csv", "quakes_m65_1990_2024.csv"])
def test_seismostats_agrees_on_one_period(name):
    from seismostats.analysis import estimate_b, estimate_mc_b_stability, estimate_mc_maxc

    table = missed(3.5, 0.2) if name == "made up" else pd.read_csv(real_data(name))
    sizes = table.mag.to_numpy().round(1)
    found = forecast(table.assign(mag=sizes), span=20)
    lowest = forecast(table.assign(mag=sizes), span=20, magnitudes=None).magnitudes[0] + 0.05
    b, error = estimate_b(sizes[sizes > lowest - 0.05], mc=round(lowest, 1), delta_m=0.1, return_std=True)
    assert found.b_value == pytest.approx(b, rel=1e-9)
    assert found.b_error == pytest.approx(error, rel=0.1)  # theirs is from the magnitudes' own spread
    # Their test of stability has no least effect, so in a large catalogue it answers to any bend in the law.
    assert estimate_mc_maxc(sizes, fmd_bin=0.1, correction_factor=0)[0] - 0.01 < lowest
    assert lowest < estimate_mc_b_stability(sizes, delta_m=0.1)[0] + 0.01


def sequences(seed=0):
    """A broad background, and ten tight sequences that never come back."""
    rng = np.random.default_rng(seed)
    background = events(1000, seed=seed)
    after = background.iloc[np.repeat(np.arange(50, 1000, 100), 150)]
    waits = rng.exponential(5 * 86400, 1500).astype("timedelta64[s]")
    lat, lon = rng.normal([after.lat, after.lon], 0.03)
    return pd.concat(
        [background, after.assign(time=after.time + waits, lat=lat, lon=lon, mag=events(1500).mag.to_numpy())]
    )


@quiet
def test_declustering_changes_where_and_never_how_many():
    table = sequences()
    plain, weighed = (ek.score(table, split="2014-01-01", decluster=each) for each in (False, None))
    assert weighed.gain > 1.1 * plain.gain and weighed.expected == pytest.approx(plain.expected, rel=0.02)
    by_hand = {"kernel": "powerlaw", "bandwidth_km": 10}
    plain, weighed = (ek.forecast(table, years=1, step=1, decluster=each, **by_hand) for each in (None, True))
    assert weighed.rate == plain.rate and weighed.kde.points.effective_size < plain.kde.points.effective_size == 2500


def test_the_scored_events_have_no_say_in_the_map():
    table = sequences()
    moved = table.assign(lat=table.lat.where(table.time < "2014", 42))
    options = {"split": "2014-01-01", "kernel": "powerlaw", "bandwidth_km": 10, "decluster": True}
    first, second = (ek.score(each, **options).kde.points.weights for each in (table, moved))
    assert (first == second).all() and np.ptp(first)


def test_a_catalogue_without_clusters_loses_nothing():
    options = {"split": "2014-01-01", "kernel": "powerlaw", "bandwidth_km": 10}
    assert ek.score(ML, decluster=True, **options).gain == ek.score(ML, **options).gain


def test_only_the_large_events_are_scored():
    found = ek.score(ML, split="2010-01-01", target_magnitude=4, region=ALL, **FIXED)
    large = ML[(ML.time >= "2010") & (ML.mag > 3.95)]
    logs = found.kde.logpdf(ek.SpherePoints(lat=large.lat, lon=large.lon))
    assert (found.events, found.kde.n) == (len(large), sum(ML.time < "2010"))
    assert found.gain == pytest.approx(4 * math.pi * math.exp(logs.mean()))
    assert found.expected == pytest.approx(sum(ML.mag > 3.95) - len(large), rel=1e-3)


@pytest.mark.parametrize(
    ("first", "last", "kept"), [(2008, 2012, 0), (2006, 2014, 0), (2010, 2011, 0), (2008, 2012, 0.1)]
)
def test_a_gap_in_the_middle_is_not_counted(first, last, kept):
    is_inside = (ML.time >= str(first)) & (ML.time < str(last))
    found = forecast(ML[~is_inside | (np.random.default_rng(2).random(len(ML)) < kept)])
    assert found.completeness == {2000: 3, first: math.inf, last: 3}
    assert found.rate == pytest.approx(forecast(ML).rate, rel=0.1)


def test_a_conversion_that_is_rounded_to_its_old_step_warns():
    with pytest.warns(ek.ExactKDEWarning, match="fall abruptly"):
        forecast(converted(0.85, 1.03, 1))


def test_years_that_the_file_cannot_have_warn():
    with pytest.warns(ek.ExactKDEWarning, match="the file starts later"):
        forecast(ML, completeness={1900: 5, 2000: 3})
    with pytest.warns(ek.ExactKDEWarning, match="changes nothing in a score"):
        ek.score(ML, split="2010-01-01", span=40, **FIXED)
