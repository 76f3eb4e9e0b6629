"""How often bands, intervals and comparisons are right, by seeded simulation."""

import warnings
from unittest import mock

import numpy as np
from harness import Row, benchmark

import exactkde as ek
from exactkde.estimator.products import two_samples
from exactkde.studies import mixture, uniform, von_mises_fisher

LARGE = 200_000  # points, whose fit stands for the smoothed density
PEAK = von_mises_fisher(4, degrees=0)
STRAYS = mixture([von_mises_fisher(30, degrees=0), uniform("circle")], [0.98, 0.02])
CLUSTER = von_mises_fisher(10, lat=0, lon=0)
ARCS = [ek.Arc(degrees=ends) for ends in [(-5, 5), (60, 70), (80, 130), (150, 210), (-100, 100), (100, 100.1)]]
CAPS = [ek.Cap(lat=0, lon=lon, radius=radius) for lon, radius in [(0, 1), (0, 60), (45, 5), (70, 20), (180, 90)]]
VMF = {"kernel": "vmf", "bandwidth": 0.15}

FITS = {  # the law, the points in a sample, the options of the points, and those of the fit
    "120 angles, vMF": (PEAK, 120, {}, VMF),
    "20 angles, vMF": (PEAK, 20, {}, {"kernel": "vmf", "bandwidth": 0.3}),
    "100 angles with strays": (STRAYS, 100, {}, VMF),
    "120 weighted angles": (PEAK, 120, {"weighted": True}, VMF),
    "120 axes": (STRAYS, 120, {"axial": True}, VMF),
    "120 angles, power law": (PEAK, 120, {}, {"kernel": "powerlaw", "bandwidth": 0.05}),
    "120 angles, power law with neighbours": (PEAK, 120, {}, {"kernel": "powerlaw", "neighbors": 5}),
    "120 angles, vMF with neighbours": (PEAK, 120, {}, {"kernel": "vmf", "neighbors": 8}),
    "120 angles, the paper's kernel": (PEAK, 120, {}, {"bandwidth": 0.15}),
    "120 angles with strays, the paper's kernel": (STRAYS, 120, {}, {"bandwidth": 0.08}),
    "200 places, vMF": (CLUSTER, 200, {}, VMF),
    "200 places, power law": (CLUSTER, 200, {}, {"kernel": "powerlaw", "bandwidth": 0.1}),
    "200 places, power law with neighbours": (
        CLUSTER,
        200,
        {},
        {"kernel": "powerlaw", "neighbors": 2, "bandwidth": 0.03},
    ),
    "200 places, vMF with neighbours": (CLUSTER, 200, {}, {"kernel": "vmf", "neighbors": 16}),
    "200 places, the paper's kernel": (CLUSTER, 200, {}, {"bandwidth": 0.15}),
}


def drawn(law, n, rng, weighted=False, axial=False):
    points = law.sample(n, rng=rng)
    given = {"weights": rng.lognormal(size=n) if weighted else None, "axial": axial}
    if isinstance(points, ek.CirclePoints):
        return ek.CirclePoints(radians=points.radians, **given)
    return ek.SpherePoints(lat=points.lat, lon=points.lon, **given)


def coverage_row(job, estimates, lows, highs, truth):
    """The arrays have a row for each sample. The width is where the truth is largest, beside the estimates' scatter."""
    covered = np.mean((lows <= truth) & (truth <= highs), axis=0)
    top = truth.argmax()
    width = np.median((highs - lows)[:, top]) / (2 * 1.96 * estimates[:, top].std())
    result = f"{covered.min():.3f} at worst, {covered[top]:.3f} at the top"
    return Row(job, result, "the normal interval", f"{width:.2f}x its width", "0.90", covered.min() >= 0.9)


@benchmark
def bands(samples=400):
    for name, (law, n, kind, options) in FITS.items():
        rng = np.random.default_rng(0)
        step = 30 if law is CLUSTER else 10
        fits = [ek.fit(drawn(law, n, rng, **kind), **options) for _ in range(samples)]
        estimates = np.array([kde.grid(step).values.ravel() for kde in fits])
        ends = np.array([[end.values.ravel() for end in kde.band(step)] for kde in fits])
        truth = estimates.mean(axis=0)  # where the data set the bandwidths, the expectation has no other form
        if "neighbors" not in options:
            truth = ek.fit(drawn(law, LARGE, rng, **kind), **options).grid(step).values.ravel()
        yield coverage_row(f"95% band, {name}", estimates, ends[:, 0], ends[:, 1], truth)


@benchmark
def intervals(samples=400):
    for name, (law, n, kind, options) in FITS.items():
        if "axial" in kind:
            continue
        rng = np.random.default_rng(0)
        regions = CAPS if law is CLUSTER else ARCS
        fits = [ek.fit(drawn(law, n, rng, **kind), **options) for _ in range(samples)]
        estimates = np.array([kde.probability(regions) for kde in fits])
        ends = np.array([kde.interval(regions) for kde in fits])
        truth = estimates.mean(axis=0)
        if "neighbors" not in options:
            truth = ek.fit(drawn(law, LARGE, rng, **kind), **options).probability(regions)
        yield coverage_row(f"95% interval, {name}", estimates, ends[..., 0], ends[..., 1], truth)


def bell(kappa, degrees):
    return von_mises_fisher(kappa, degrees=degrees)


def spot(kappa, lon):
    return von_mises_fisher(kappa, lat=0, lon=lon)


DAWN_AND_DUSK = mixture([bell(15, 90), bell(15, 270)], [0.5, 0.5])
ROOST = mixture([spot(3000, 0), spot(30, 0)], [0.6, 0.4])
PAIRS = {  # two laws, their units, the mean rows in a burst of each, and the step that angles are rounded to
    "one bell, 30 and 30": (PEAK, PEAK, (30, 30), (1, 1), 0),
    "one bell, 25 and 400": (PEAK, PEAK, (25, 400), (1, 1), 0),
    "dawn and dusk, both in bursts": (DAWN_AND_DUSK, DAWN_AND_DUSK, (80, 80), (6, 6), 0),
    "dawn and dusk, one in bursts": (DAWN_AND_DUSK, DAWN_AND_DUSK, (60, 200), (6, 1), 0),
    "dawn and dusk, to the hour": (DAWN_AND_DUSK, DAWN_AND_DUSK, (200, 200), (1, 1), 15),
    "a roost": (ROOST, ROOST, (100, 100), (1, 1), 0),
    "bells 5 degrees apart, to the hour": (PEAK, bell(4, 5), (300, 300), (1, 1), 15),
    "bells 10 degrees apart": (PEAK, bell(4, 10), (200, 200), (1, 1), 0),
    "bells 40 degrees apart": (PEAK, bell(4, 40), (50, 50), (1, 1), 0),
    "bells 40 degrees apart, 500 each": (PEAK, bell(4, 40), (500, 500), (1, 1), 0),
    "bells 40 degrees apart, in bursts": (PEAK, bell(4, 40), (80, 80), (6, 6), 0),
    "bells 120 degrees apart": (PEAK, bell(4, 120), (50, 200), (1, 1), 0),
    "dawn and dusk against all day": (DAWN_AND_DUSK, uniform("circle"), (150, 60), (1, 1), 0),
    "dawn and dusk against dawn, to the hour": (DAWN_AND_DUSK, bell(8, 100), (300, 300), (1, 1), 15),
    "places 20 degrees apart": (CLUSTER, spot(10, 20), (150, 150), (1, 1), 0),
    "a roost against its range": (ROOST, spot(30, 3), (150, 150), (1, 1), 0),
}


def record(law, units, burst, step, rng):
    """Each unit gives a run of rows, a few seconds of the day apart."""
    points = law.sample(units, rng=rng)
    if isinstance(points, ek.SpherePoints):
        return points
    degrees = np.repeat(points.degrees, rng.geometric(1 / burst, units))
    degrees += rng.normal(0, 0.05, len(degrees)) * (burst > 1)
    return ek.CirclePoints(degrees=np.round(degrees / step) * step if step else degrees)


def true_overlap(first, second):
    points = first.sample(10**6, rng=0)
    return np.minimum(second.pdf(points) / first.pdf(points), 1).mean()


def comparison_rows(names, samples):
    for name in names:
        first, second, units, bursts, step = PAIRS[name]
        rng = np.random.default_rng(1)
        truth = true_overlap(first, second)
        found = []
        for _ in range(samples):
            pair = (record(*each, step, rng) for each in zip((first, second), units, bursts, strict=True))
            with warnings.catch_warnings(action="ignore"):
                found.append(ek.compare(*pair, rng=rng))
        lows, highs = np.array([each.interval for each in found]).T
        covered = np.mean((lows <= truth) & (truth <= highs))
        rejected = np.mean([each.p_value <= 0.05 for each in found])
        if first is second:
            yield Row(
                f"5% test, {name}", f"rejects {rejected:.3f}", "", "", "0.05 +- 0.03", abs(rejected - 0.05) < 0.03
            )
            continue
        estimates = np.array([each.overlap for each in found])
        result = (
            f"covers {covered:.3f}; overlap {estimates.mean():.3f} for {truth:.3f}; the test rejects {rejected:.2f}"
        )
        width = np.median(highs - lows) / (2 * 1.96 * estimates.std())
        yield Row(
            f"95% interval, {name}", result, "the normal interval", f"{width:.2f}x its width", "0.90", covered >= 0.9
        )


@benchmark
def comparisons():
    yield from comparison_rows(PAIRS, 300)


@benchmark
def comparisons_by_width():
    """The results do not hang on the width of the vote."""
    names = ["one bell, 30 and 30", "bells 40 degrees apart", "dawn and dusk against all day"]
    for factor in (0.5, 1.5):
        with mock.patch.object(two_samples, "_REACH", factor * two_samples._REACH):
            for row in comparison_rows(names, 200):
                yield row._replace(job=f"{row.job}, {factor} times as wide")
