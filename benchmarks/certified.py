"""The certified path and the expansion."""

import random
import resource
import tracemalloc
from functools import partial

from harness import Row, benchmark, data, faster, race, seconds, uniform_degrees, within

import exactkde as ek

JAPAN = {"lat": ("31.0296", "45.5515"), "lon": ("129.4085", "145.5431")}
JAPAN_VALUE = "0.049807791047689888955121575213108869164677048047172"


@benchmark
def certified_box():
    from flint import fmpz_mat

    generator, path = random.Random(0), data("quakes_m65_1990_2024.csv")
    left, right = (
        fmpz_mat(rows, columns, [generator.getrandbits(200) - 2**199 for _ in range(rows * columns)])
        for rows, columns in ((93, 1630), (1630, 186))
    )
    kde, chile = ek.fit(ek.read(path), s="0.05"), ek.Box(lat=("-55.6118", "-17.58"), lon=("-75.6444", "-66.9599"))
    fits = [ek.fit(ek.read(path), s="0.05") for _ in range(7)]
    kde.probability(chile, digits=50)
    (first, further, floor), (value, other, _) = race(
        lambda: fits.pop().probability(ek.Box(**JAPAN), digits=50),
        lambda: kde.probability(chile, digits=50),
        lambda: left * right,
        rounds=7,
    )
    assert str(value) == JAPAN_VALUE and str(other) == "0.043288640369262223271092589533327075483596187009615"
    yield within(
        "First certified box, 1,630 earthquakes, degree 92, 50 digits", first, "one `fmpz_mat` product", floor, 2.5
    )
    yield within("Each further certified box", further, "the same", floor, 0.15)


@benchmark
def certified_627():
    kde = ek.fit(ek.read(data("quakes_m55_1965_2016.csv")), s="0.05")
    box = ek.Box(lat=("31", "45.5"), lon=("129.4", "145.5"))
    (time,), (value,) = race(lambda: kde.probability(box, digits=30), rounds=1)
    (further,), _ = race(lambda: kde.probability(box, digits=30), rounds=1)
    assert kde.degree == 627 and abs(float(value) - 0.054521894111313) < 1e-13
    met = time < 300 and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < 4e6
    job = "Certified Japan box, 23,412 earthquakes, degree 627, 30 digits"
    yield Row(job, seconds(time), f"a further box, {seconds(further)}", str(value), "under 5 min and 4 GB", met)


@benchmark
def certified_growth():
    def certify(n):
        kde = ek.fit(ek.SpherePoints(**uniform_degrees(n)), bandwidth=0.1, degree=30)
        return lambda: abs(
            float(ek.fit(kde.points, bandwidth=0.1, degree=30).probability(box, digits=30)) - kde.probability(box)
        )

    box = ek.Box(**JAPAN)
    jobs, peaks = [certify(n) for n in (5000, 50_000)], []
    times, errors = race(lambda: max(jobs[0]() for _ in range(10)), jobs[1], rounds=3)  # equally long, so equally noisy
    assert max(errors) < 1e-13
    for n in (5000, 50_000):
        kde = ek.fit(ek.SpherePoints(**uniform_degrees(n)), bandwidth=0.1, degree=30)
        tracemalloc.start()
        kde.probability(box, digits=30)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    yield within("Certified, 50,000 points at degree 30", times[1], "5,000 points", times[0] / 10, 11)
    ratio = peaks[1] / peaks[0]
    yield Row(
        "Its working memory, by `tracemalloc`",
        f"{peaks[1]:.1f} MB",
        f"5,000 points, {peaks[0]:.1f} MB",
        f"{ratio:.2f}x",
        "no growth",
        ratio < 1.1,
    )


@benchmark
def certified_legendre():
    import mpmath

    mpmath.mp.dps = 50
    for l, m in ((1000, 300), (10_000, 3000)):
        times, (ours, theirs) = race(
            lambda l=l, m=m: ek.special.assoc_legendre(l, m, "0.37", digits=50),
            lambda l=l, m=m: mpmath.legenp(l, m, mpmath.mpf("0.37")),
            rounds=3,
        )
        assert abs(ours.mid / theirs - 1) < 1e-44
        yield faster(f"Certified `assoc_legendre({l}, {m})`, 50 digits", times[0], "`mpmath.legenp`", times[1], 20)


@benchmark
def expansion():
    import mpmath

    kde = ek.fit(ek.read(data("quakes_m65_1990_2024.csv")), s="0.05")
    (time,), (value,) = race(lambda: ek.expansion.probability(kde, ek.Box(**JAPAN), digits=50), rounds=1)
    assert mpmath.nstr(value, 50) == JAPAN_VALUE
    yield Row("The Japan box by the printed sums, 50 digits", seconds(time), "", "", "under 1 min", time < 60)


@benchmark
def cost_model():
    """Parts of a certified job at degree 2,000, timed and scaled up to 10^6 points. The whole takes hours."""
    from exactkde.certified import moments, sphere
    from exactkde.core.plan import recurrence_bits
    from exactkde.geometry.points import observations_of

    degree, points = 2000, ek.SpherePoints(**uniform_degrees(10**6))
    (fit_time,), (kde,) = race(lambda: ek.fit(points, bandwidth=0.0016, degree=degree), rounds=2)
    (box_time,), (share,) = race(lambda: kde.probability(ek.Box(lat=(0, 90), lon=(0, 360))), rounds=1)
    assert abs(share - 0.5) < 0.003
    yield Row("Fit 10^6 points at degree 2,000", seconds(fit_time), f"its first box, {seconds(box_time)}", "", "", None)
    bits = ek.plan(degree, 30).bits - recurrence_bits(degree)
    waves = partial(sphere._waves, degree)
    (shard_time,), (sums,) = race(
        lambda: moments.weighted_sums(waves, observations_of(points[:2048]), degree + 1, bits, None), rounds=1
    )
    assert abs(sums.blocks[0][0, 0] * sums.unit - 1) < 1e-30
    total = f"{shard_time * 10**6 / 2048 / 3600:.1f} h for 10^6"
    yield Row(
        "Certified sums of one shard of 2,048 points, degree 2,000, 30 digits", seconds(shard_time), "", total, "", None
    )
    orders = range(50, degree, 200)
    columns = [sums.blocks[0][:, column].tolist() for column in (25, 1026)]
    times, _ = race(*(partial(sphere._project, m, columns) for m in orders), rounds=1)
    total = f"{sum(times) * 200 / 60:.0f} min for all"
    yield Row("Certified coefficients of 10 of the 2,001 orders", seconds(sum(times)), "", total, "", None)
