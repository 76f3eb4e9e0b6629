"""The default fit on the circle, for angles that were rounded."""

import itertools

import numpy as np
from harness import Row, benchmark
from scipy.special import ive

import exactkde as ek

DEGREES = np.arange(1, 2049)
TARGETS = [(2000, 1, 1.1), (2000, 10, 1.2), (2000, 22.5, 1.7), (500, 0, 1.1), (100, 0, 1.25)]


def mixtures(seed, sharpest):
    """A dozen, of one to four bumps: (weight, centre, kappa or None, rho or None). Kappa is at most `sharpest`."""
    rng = np.random.default_rng(seed)
    for count in [1, 2, 3, 4] * 3:
        yield [
            (
                weight,
                rng.uniform(0, 2 * np.pi),
                *(
                    (np.exp(rng.uniform(0, np.log(sharpest))), None)
                    if rng.random() < 0.6
                    else (None, rng.uniform(0.4, 1 - sharpest**-0.5))
                ),
            )
            for weight in rng.dirichlet(np.full(count, 4))
        ]


def spectrum(mixture):
    return sum(
        weight * np.exp(-1j * DEGREES * centre) * (rho**DEGREES if rho else ive(DEGREES, kappa) / ive(0, kappa))
        for weight, centre, kappa, rho in mixture
    )


def draw(mixture, n, rng):
    counts = rng.multinomial(n, [bump[0] for bump in mixture])
    parts = [
        centre + (-np.log(rho) * rng.standard_cauchy(count) if rho else rng.vonmises(0, kappa, count))
        for (_, centre, kappa, rho), count in zip(mixture, counts, strict=True)
    ]
    return np.degrees(rng.permutation(np.concatenate(parts))) % 360


def best_mise(truth, n):
    """Of the von Mises estimate of unrounded data, exactly, at its best bandwidth."""
    kappas = np.geomspace(0.1, 1e4, 200)[:, None]
    kept, power = ive(DEGREES[:600], kappas) / ive(0, kappas), np.abs(truth[:600]) ** 2
    return np.min(np.sum((1 - kept) ** 2 * power + kept**2 * (1 - power) / n, axis=1)) / np.pi


def squared_error(kde, truth):
    ours = 2 * np.pi * kde.coefficients[1 : len(truth) + 1]
    return np.sum(np.abs(np.pad(ours, (0, len(truth) - len(ours))) - truth) ** 2) / np.pi


def ratio(n, step, seed, sharpest, samples=30):
    rng, logs = np.random.default_rng([seed, n]), []
    for mixture in mixtures(seed, sharpest):
        truth, draws = spectrum(mixture), (draw(mixture, n, rng) for _ in range(samples))
        fits = (ek.fit(ek.CirclePoints(degrees=np.round(each / step) * step if step else each)) for each in draws)
        logs.append(np.log(np.mean([squared_error(kde, truth) for kde in fits]) / best_mise(truth, n)))
    return np.exp(np.mean(logs))


@benchmark
def rounded_angles():
    for (n, step, target), sharpest in itertools.product(TARGETS, (20, 40)):
        ratios = [ratio(n, step, seed, sharpest) for seed in (11, 12, 13)]
        yield Row(
            f"Mean ISE of the default fit, {n:,} angles {f'rounded to {step} degrees' if step else 'as drawn'}",
            "",
            f"the best von Mises estimate of the unrounded angles; kappa up to {sharpest}",
            f"{min(ratios):.2f}x to {max(ratios):.2f}x, over three dozens of mixtures",
            f"<= {target}x",
            max(ratios) <= target,
        )
