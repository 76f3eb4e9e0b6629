"""The yardstick for choosing a bandwidth: seeded samples of known densities, in a tuning half and a reporting half.

    python benchmarks/battery.py errors tuning|reporting [FAMILY ...]
    python benchmarks/battery.py sweep [NAME ...]

A figure is the default fit's mean integrated squared error over that of the best vMF estimate of as many independent,
unrounded points, as a geometric mean over the densities. Errors are exact, from spectra. `sweep` uses the tuning half.
It gives each constant other values, or takes a rule out, and prints each family's error over what it is now.
"""

import importlib
import math
import sys
import warnings
from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np
from harness import Row, benchmark

import exactkde as ek
from exactkde.fast.series.moments import HARMONICS, moments
from exactkde.geometry.spaces.locations import moved
from exactkde.kernels.kernel import point_spectrum
from exactkde.kernels.powerlaw import PowerLaw
from exactkde.kernels.vmf import VonMisesFisher

HALVES = {"tuning": 1, "reporting": 2}
DENSITIES = {1: 12, 2: 6}  # in each family, by dimension


class Bump(NamedTuple):
    weight: float
    centre: np.ndarray
    kernel: object
    h: float


def bumps(dimension, shape, index, rng):
    """One to four. Mixed scales add a sharp bump to broad ones, and regional bumps lie close together."""
    widths = {"smooth": (0.2, 1), "sharp": (0.05, 0.3), "mixed": (0.3, 1), "regional": (0.04, 0.1)}[shape]
    count = 1 + index % 4
    weights = rng.dirichlet(np.full(count, 4))
    hs = np.exp(rng.uniform(*np.log(widths), count))
    if shape == "mixed":
        share = rng.uniform(0.05, 0.4)
        weights = np.append((1 - share) * weights, share)
        hs = np.append(hs, 0.02 * dimension * rng.uniform(1, 3))
    for weight, h in zip(weights, hs, strict=True):
        centre = np.array([math.acos(rng.uniform(-1, 1)), rng.uniform(0, math.tau)])
        if shape == "regional":
            centre = rng.normal(1.5, 0.1, 2)
        is_heavy = rng.random() < 0.4 and h > 0.1 * dimension
        kernel = (PowerLaw if is_heavy else VonMisesFisher)(dimension)
        yield Bump(weight, centre[-dimension:], kernel, h)


def draw(mixture, n, rng):
    """Rows of angles in radians, in random order."""
    parts = []
    for bump, count in zip(mixture, rng.multinomial(n, [bump.weight for bump in mixture]), strict=True):
        distances = bump.kernel.draw(np.full(count, bump.h), rng)
        parts.append(moved(np.tile(bump.centre, (count, 1)), distances, rng.uniform(0, math.tau, count)))
    return rng.permutation(np.concatenate(parts))


def points_of(locations, **options):
    degrees = np.degrees(locations)
    if locations.shape[1] == 1:
        return ek.CirclePoints(degrees=degrees[:, 0], **options)
    return ek.SpherePoints(lat=90 - degrees[:, 0].clip(0, 180), lon=degrees[:, 1] % 360, **options)


def as_drawn(locations, _):
    return points_of(locations)


def weighted(locations, rng):
    return points_of(locations, weights=rng.exponential(size=len(locations)))


def axial(locations, _):
    return points_of(locations, axial=True)


def to_nearest(locations, degrees):
    step = np.radians(degrees)
    return np.round(locations / step) * step


def rounded(degrees):
    return lambda locations, _: points_of(to_nearest(locations, degrees))


def heaped(locations, rng):
    """Some observers write tens of degrees."""
    steps = np.where(rng.random((len(locations), 1)) < rng.uniform(0.1, 0.6), 10, 1)
    return points_of(to_nearest(locations, steps))


def repeated(locations, rng):
    """Whole degrees, with copies of the rows anywhere in the file."""
    copies = rng.geometric(0.3, len(locations))
    return points_of(rng.permutation(np.repeat(to_nearest(locations, 1), copies, axis=0)))


def copied(locations, _):
    """Tens of degrees, and the whole file four times."""
    return points_of(np.tile(to_nearest(locations, 10), (4, 1)))


def stuck(locations, rng):
    """Whole degrees, and a vane that sometimes reads north."""
    return points_of(np.where(rng.random((len(locations), 1)) < 0.04, 0, to_nearest(locations, 1)))


def clustered(locations, rng):
    """Each point starts a burst."""
    rows = np.repeat(locations, rng.geometric(0.25, len(locations)), axis=0)
    size = 10 ** rng.uniform(-4, -2)
    return points_of(moved(rows, size * rng.exponential(size=len(rows)), rng.uniform(0, math.tau, len(rows))))


def in_time_order(locations, rng):
    """Independent times of day, many to a day: rows are close to the next, but in no bursts."""
    days = rng.integers(len(locations) // rng.integers(5, 50), size=len(locations))
    return points_of(locations[np.lexsort((locations[:, 0], days))])


# The dimension, the shape of the densities, how they are recorded, and the sizes.
FAMILIES = {
    "smooth": (1, "smooth", as_drawn, (20, 100, 500, 2000, 100_000)),
    "sharp": (1, "sharp", as_drawn, (20, 100, 2000)),
    "mixed": (1, "mixed", as_drawn, (100, 1000, 10_000)),
    "regional": (1, "regional", as_drawn, (50, 1000)),
    "weighted": (1, "smooth", weighted, (200, 2000)),
    "axial": (1, "sharp", axial, (50, 1000)),
    "rounded-1": (1, "smooth", rounded(1), (100, 2000)),
    "rounded-10": (1, "smooth", rounded(10), (100, 2000)),
    "rounded-22.5": (1, "smooth", rounded(22.5), (100, 2000)),
    "heaped": (1, "smooth", heaped, (300, 3000)),
    "repeated": (1, "smooth", repeated, (100, 1000)),
    "copied": (1, "smooth", copied, (300,)),
    "stuck": (1, "smooth", stuck, (3000,)),
    "clustered": (1, "smooth", clustered, (20, 300)),
    "ordered": (1, "sharp", in_time_order, (300, 2000)),
    "sphere-smooth": (2, "smooth", as_drawn, (20, 100, 2000, 100_000)),
    "sphere-sharp": (2, "sharp", as_drawn, (100, 2000)),
    "sphere-mixed": (2, "mixed", as_drawn, (300, 3000)),
    "sphere-regional": (2, "regional", as_drawn, (300,)),
    "sphere-weighted": (2, "smooth", weighted, (500,)),
    "sphere-axial": (2, "sharp", axial, (200,)),
    "sphere-rounded": (2, "smooth", rounded(5), (2000,)),
    "sphere-clustered": (2, "smooth", clustered, (200,)),
}


def spectrum(mixture, dimension, degree, ends):
    kept = np.arange(degree + 1) % ends == 0
    parts = (
        moments(bump.centre[None], np.array([bump.weight]), degree)
        .filtered(bump.kernel.multipliers(bump.h, degree) * kept)
        .coefficients
        for bump in mixture
    )
    return HARMONICS[dimension](sum(parts), degree)


@cache
def vmf_multipliers(dimension, degree):
    return np.array([VonMisesFisher(dimension).multipliers(h, degree) for h in np.geomspace(0.004, 3, 150)])


def best_mise(truth, dimension, ends, n):
    """Of the vMF estimate, exactly, at its best bandwidth."""
    kept = vmf_multipliers(dimension, truth.degree)
    power = truth.power()
    own = point_spectrum(dimension, truth.degree) * (np.arange(truth.degree + 1) % ends == 0) * ends ** (dimension - 1)
    return np.min((1 - kept) ** 2 @ power + kept**2 @ (own - power) / n)


def cases(family, n, half):
    """For each density: its bumps, the ends of an observation, its samples, and the oracle's error."""
    dimension, shape, record, _ = FAMILIES[family]
    ends = 2 if record is axial else 1
    for index in range(DENSITIES[dimension]):
        rng = np.random.default_rng([HALVES[half], index, n, *family.encode()])
        mixture = list(bumps(dimension, shape, index, rng))
        count = int(np.clip(4000 // (n * dimension), 1, 8 // dimension))
        samples = [record(draw(mixture, n, rng), rng) for _ in range(count)]
        truth = spectrum(mixture, dimension, 1024 if dimension == 1 else 160, ends)
        yield mixture, ends, samples, best_mise(truth, dimension, ends, n / 2 if record is weighted else n)


def squared_error(kde, mixture, ends):
    dimension = len(mixture[0].centre)
    whole = spectrum(mixture, dimension, 1024 if dimension == 1 else 160, ends).power()
    difference = kde.coefficients / ends - spectrum(mixture, dimension, kde.degree, ends).coefficients
    return HARMONICS[dimension](difference, kde.degree).power().sum() + whole[kde.degree + 1 :].sum()


@cache
def drawn(family, n, half):
    return list(cases(family, n, half))


def log_ratios(family, n, half):
    """For each density."""
    return [
        math.log(np.mean([squared_error(ek.fit(points), mixture, ends) for points in samples]) / oracle)
        for mixture, ends, samples, oracle in drawn(family, n, half)
    ]


def ratios(family, half, largest=math.inf):
    return {n: math.exp(np.mean(log_ratios(family, n, half))) for n in FAMILIES[family][3] if n <= largest}


@benchmark
def battery():
    for family in FAMILIES:
        found = ", ".join(f"{ratio:.2f}x at {n:,}" for n, ratio in ratios(family, "reporting").items())
        yield Row(f"Mean ISE of the default fit, {family}", "", "the best vMF estimate", found, "", None)


def no_lattice(*_):
    return None


def no_bursts(locations, _):
    return np.zeros(len(locations), dtype=bool)


def once(_):
    return 1


def unbiased(squares, _, noise):
    return 1 - noise / squares


PLAIN = ("smooth", "mixed", "sphere-smooth")
# A name in exactkde.selection, its other values, and the families that it bears on. A function takes a rule out.
SWEEPS = {
    "criteria.signal_shares": ([unbiased], PLAIN),
    "shrinkage._SLOPE": ([1, 2], PLAIN),
    "shrinkage._SCATTER": ([0.05, 0.5], PLAIN),
    "shrinkage._UNIFORM_ODDS": ([0.02, 0.2], PLAIN),
    "shrinkage._TRUST": ([10, 40], PLAIN),
    "sample.find_lattice": ([no_lattice], ("rounded-1", "rounded-10", "heaped")),
    "lattice._LEAST_SHARE": ([0.05, 0.2], ("heaped",)),
    "sample.follows_on": ([no_bursts], ("clustered", "ordered")),
    "bursts._ODDS": ([2, 8], ("clustered", "ordered")),
    "bursts._MARGIN": ([1.001, 1.5, 3.5], ("clustered", "ordered")),
    "repeats._SPIKE": ([2, 6], ("stuck", "repeated", "rounded-1")),
    "repeats._BUMP": ([0.045, 0.18], ("rounded-10", "rounded-22.5")),
    "repeats._dispersion": ([once], ("repeated",)),
    "repeats._common_factor": ([once], ("copied",)),
}


def sweep(names):
    def error(family):
        return np.exp(np.mean(np.log(list(ratios(family, "tuning", 3000).values()))))

    now = cache(error)
    for name in names or SWEEPS:
        values, families = SWEEPS[name]
        module, attribute = name.split(".")
        before = [now(family) for family in families]
        for value in values:
            with mock.patch.object(importlib.import_module(f"exactkde.selection.{module}"), attribute, value):
                changes = [f"{family} {error(family) / old:.2f}" for family, old in zip(families, before, strict=True)]
            print(f"{name} = {getattr(value, '__name__', value)}: {', '.join(changes)}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ek.ExactKDEWarning)
    if sys.argv[1] == "sweep":
        sweep(sys.argv[2:])
    else:
        for name in sys.argv[3:] or FAMILIES:
            print(name, *(f"{n}: {ratio:.3f}" for n, ratio in ratios(name, sys.argv[2]).items()), sep="  ", flush=True)
