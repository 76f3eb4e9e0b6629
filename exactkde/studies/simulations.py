"""The paper's simulated tables, and checks of its theorems."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.progress import track
from ..estimator.fit import fit
from ..geometry.regions.arc import Arc
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box
from . import printed
from .comparators import untruncated, vmf_kde
from .comparison import Comparison, computed, simulated
from .distributions import Distribution, law_of
from .measures import exact_mise, ise, mise, sup_error
from .needlets import needlet
from .scenarios import needlet_scenario, scenario

_N = 1000


def _draw(truth: Distribution, n: int, samples: int, rng: np.random.Generator) -> list[Any]:
    return [truth.sample(n, rng=rng) for _ in range(samples)]


def scenario_table(number: int, table: str, samples: int, rng: np.random.Generator) -> Iterator[Comparison]:
    """Degrees, probabilities and MISE. The paper's probabilities are from a single sample."""
    truth = scenario(number)
    rows = printed.PROBABILITIES[number]
    ends = [key.split() for key in rows]
    regions: list[Region] = [Arc(radians=e) if len(e) == 2 else Box.from_angles(theta=e[:2], phi=e[2:]) for e in ends]
    data = _draw(truth, _N, samples, rng)
    fits = {s: [fit(points, s=s) for points in data] for s in printed.SMOOTHNESS}
    estimates = {f"s={s}": np.array([kde.probability(regions) for kde in kdes]) for s, kdes in fits.items()}
    estimates["frequency"] = np.array([kde.frequency(regions) for kde in fits["1"]])
    note = "the paper's figures do not belong to the mixture that it states" if number == 6 else ""
    for index, (region, edges, figures) in enumerate(zip(regions, ends, rows.values(), strict=True)):
        name = " x ".join(f"[{edges[i]}, {edges[i + 1]}]" for i in range(0, len(edges), 2))
        *sampled, true = figures.split()
        yield computed(table, f"{name} true", true, truth.probability(region), note)
        for (label, values), figure in zip(estimates.items(), sampled, strict=True):
            yield simulated(table, f"{name} {label}", figure, values[:, index], 1, note)
    for (s, kdes), degree, figure in zip(
        fits.items(), printed.DEGREES[law_of(truth).dimension], printed.MISE[number], strict=True
    ):
        yield computed(table, f"degree s={s}", str(degree), kdes[0].degree)
        row = simulated(table, f"MISE s={s}", figure, [ise(kde, truth) for kde in kdes], printed.SAMPLES)
        yield row._replace(note=f"closed form {exact_mise(truth, _N, s=s):.5f}")


def vmf_table(table: str, samples: int, rng: np.random.Generator) -> Iterator[Comparison]:
    """The vMF-KDE under both losses."""
    for number, losses in track(printed.VMF.items(), "vMF-KDE"):
        truth = scenario(number)
        data = _draw(truth, _N, samples, rng)
        for loss, (kappa, error) in losses.items():
            kdes = [vmf_kde(points, loss) for points in data]
            name = f"scenario {number} {loss}"
            yield simulated(table, f"{name} kappa", kappa, [kde.bandwidth**-2 for kde in kdes], printed.SAMPLES)
            yield simulated(table, f"{name} MISE", error, [ise(kde, truth) for kde in kdes], printed.SAMPLES)


def needlet_table(table: str, samples: int, rng: np.random.Generator) -> Iterator[Comparison]:
    """Sup-norm errors and MISE on 8,000 points."""
    truth = needlet_scenario()
    data = _draw(truth, 8000, samples, rng)
    peak = np.max(truth.pdf(lat=0, lon=np.arange(-180, 180, 0.1)))
    for k0, figure in printed.NEEDLET_SUP.items():
        errors = [sup_error(needlet(points, k0, peak), truth) for points in data]
        yield simulated(
            table,
            f"sup error, needlets k0={k0}",
            figure,
            errors,
            printed.SAMPLES,
            "the needlets' constants are our choice",
        )
    for s, figure in printed.KDE_SUP.items():
        yield simulated(
            table, f"sup error s={s}", figure, [sup_error(fit(p, s=s), truth) for p in data], printed.SAMPLES
        )
    for s, figure in printed.KDE_MISE.items():
        row = simulated(table, f"MISE s={s}", figure, [ise(fit(p, s=s), truth) for p in data], printed.SAMPLES)
        yield row._replace(note=f"closed form {exact_mise(truth, 8000, s=s):.5f}")


def rate_table(table: str, samples: int, rng: np.random.Generator) -> Iterator[Comparison]:
    """MISE over the theorem's rate n**(-2 s / (2 s + d)) at s = 1, which must stay bounded.

    The bound is the larger of its first value and its limit, the integral of g_r**2 over frequencies.
    """
    for number in (3, 4, 5, 6):
        truth = scenario(number)
        sizes = (100, 1000, 10_000, 100_000)
        d = law_of(truth).dimension
        r = 2 * d + 3
        limit = (1 - d / r) / (r * d * math.sin(math.pi * d / r))
        scaled = [exact_mise(truth, n, s=1) * n ** (2 / (2 + d)) for n in sizes]
        bound = max(scaled[0], limit)
        for n, closed in zip(track(sizes, "Rate"), scaled, strict=True):
            mean, error, _ = mise(truth, n, samples=samples, rng=rng, s=1)
            factor = n ** (2 / (2 + d))
            name = f"scenario {number} n={n}"
            agrees = closed <= bound and (mean - 3 * error) * factor <= bound
            yield Comparison(table, name, f"<= {bound:.3g}", mean * factor, error * factor, agrees, f"MISE {mean:.2g}")


def truncation_table(table: str, samples: int, rng: np.random.Generator) -> Iterator[Comparison]:
    """The largest gap between the finite and the infinite series, against the bound n**(-s / (2 s + d))."""
    for number in (4, 5):
        truth = scenario(number)
        points = truth.sample(_N, rng=rng)
        for s in printed.SMOOTHNESS:
            gap = np.abs(fit(points, s=s).grid(0.5).values - untruncated(points, s).grid(0.5).values).max()
            bound = _N ** (-float(s) / (2 * float(s) + law_of(truth).dimension))
            yield Comparison(table, f"scenario {number} s={s}", f"<= {bound:.3g}", float(gap), None, bool(gap <= bound))
