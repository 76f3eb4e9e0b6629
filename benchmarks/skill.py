"""How good, and how quick, the bandwidths chosen from the data are."""

import numpy as np
from harness import Row, benchmark, data, race, seconds

import exactkde as ek
from exactkde.studies import printed


@benchmark
def automatic_ise():
    for number in range(1, 7):
        ours = ek.studies.mise(ek.studies.scenario(number), 1000, samples=400, rng=number)
        by_hand = min(map(float, printed.MISE[number]))
        vmf = min(float(error) for _, error in printed.VMF[number].values())
        yield Row(
            f"Mean ISE of the automatic fit, scenario {number}, 400 samples",
            f"{ours.mean:.3g} +- {ours.standard_error:.1g}",
            f"the paper's vMF-KDE {vmf:g}, its best s {by_hand:g}",
            f"{ours.mean / vmf:.2f}x and {ours.mean / by_hand:.2f}x",
            "below 1x, <= 1.3x",
            ours.mean < vmf and ours.mean <= 1.3 * by_hand,
        )


@benchmark
def forecast():
    path = data("quakes_m55_1965_2016.csv")
    train, test = ek.read(path, where="Date<2005-01-01"), ek.read(path, where="Date>=2005-01-01")
    kde = ek.fit(train, kernel="vmf", bandwidth="blocked", background=0.01)
    gain = np.exp(kde.logpdf(test).mean()) * 4 * np.pi
    papers = np.exp(np.log(0.99 * 4 * np.pi * np.maximum(ek.fit(train, s="0.05").pdf(test), 0) + 0.01).mean())
    job = f"Probability gain per event from 2005 on, blocked vMF ({kde.bandwidth_km:.0f} km)"
    yield Row(job, f"{gain:.2f}", f"the paper's estimator, {papers:.2f}", "", ">= 18.8", gain >= 18.8)


@benchmark
def search_time():
    quakes = ek.read(data("quakes_m55_1965_2016.csv"))
    vmf = {"kernel": "vmf", "background": 0.01}
    for criterion, options, limit in (
        ("auto", {}, 10),
        ("lscv", {}, 10),
        ("likelihood", vmf, 60),
        ("blocked", vmf, 60),
    ):
        (time,), (kde,) = race(lambda c=criterion, o=options: ek.fit(quakes, bandwidth=c, **o), rounds=1)
        assert abs(kde.coefficients[0].real * np.sqrt(4 * np.pi) - 1) < 1e-12
        found = f"{kde.bandwidth_km:.1f} km" + (", on the bound" if kde.selection.on_bound else "")
        yield Row(
            f'Fit 23,412 earthquakes with `bandwidth="{criterion}"`',
            seconds(time),
            "",
            found,
            f"under {limit} s",
            time < limit,
        )
