"""How often bands, intervals and comparisons are right, by seeded simulation."""

import numpy as np
from harness import Row, benchmark

import exactkde as ek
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
