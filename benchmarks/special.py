"""The special functions, beside SciPy, pyshtools and python-flint."""

import numpy as np
from harness import Row, benchmark, race
from scipy import special as scipy

from exactkde import special as ours

X, SHARES = np.linspace(-1, 1, 10_000), np.linspace(0, 1, 1000)


def compared(job, mine, rival, theirs, target, calls):
    def repeated(work):
        return lambda: [work() for _ in range(calls)][-1]

    times, results = race(repeated(mine), repeated(theirs), rounds=9)
    ours_text, their_text = (f"{1e6 * time / calls:,.1f} us" for time in times)
    ratio = times[0] / times[1]
    return Row(
        job, ours_text, f"{rival}, {their_text}", f"{ratio:.1f}x its time", f"<= {target}x", ratio <= target
    ), results


@benchmark
def special_floats():
    for job, mine, theirs, target, calls in (
        ("`legendre(50, 0.3)`", lambda: ours.legendre(50, 0.3), lambda: scipy.eval_legendre(50, 0.3), 20, 1000),
        (
            "`assoc_legendre(50, 7, 0.3)`",
            lambda: ours.assoc_legendre(50, 7, 0.3),
            lambda: scipy.lpmv(7, 50, 0.3),
            25,
            1000,
        ),
        (
            "Regularized `incomplete_beta(0.3, 2.5, 4.0)`",
            lambda: ours.incomplete_beta(0.3, 2.5, 4.0, regularized=True),
            lambda: scipy.betainc(2.5, 4.0, 0.3),
            20,
            1000,
        ),
        (
            "`legendre(200, x)` at 10^4 points",
            lambda: ours.legendre(200, X),
            lambda: scipy.eval_legendre(200, X),
            1.5,
            1,
        ),
        (
            "Regularized Beta(300, 200) at 1,000 points",
            lambda: ours.incomplete_beta(SHARES, 300, 200, regularized=True),
            lambda: scipy.betainc(300, 200, SHARES),
            30,
            5,
        ),
    ):
        row, results = compared(job, mine, "SciPy", theirs, target, calls)
        np.testing.assert_allclose(*results, rtol=1e-10, atol=1e-12)
        yield row


@benchmark
def special_tables():
    import pyshtools

    for degree, xs in ((100, [0.3]), (600, [0.3]), (600, [0.9]), (2000, [0.3]), (600, np.linspace(-0.99, 0.99, 100))):
        row, (table, packed) = compared(
            f"Float table of degree {degree:,} at {f'x = {xs[0]}' if len(xs) == 1 else f'{len(xs)} points'}",
            lambda degree=degree, xs=xs: ours.assoc_legendre_table(degree, xs, normalized=True),
            "pyshtools' `PlmBar`",
            lambda degree=degree, xs=xs: [pyshtools.legendre.PlmBar(degree, x, csphase=-1) for x in xs],
            3,
            1,
        )
        l, m = np.tril_indices(degree + 1)
        np.testing.assert_allclose(table[l, m, -1] * np.sqrt(4 * np.pi * (2 - (m == 0))), packed[-1], atol=1e-9, rtol=0)
        yield row


def least_precision(ball, digits):
    """The fewest bits, to within 16, at which python-flint's own function proves so many digits."""
    import flint

    for bits in range(int(digits * 3.33), 10**5, 16):
        with flint.ctx.workprec(bits):
            if ball().rel_accuracy_bits() > digits * 3.33:
                return bits
    raise AssertionError


@benchmark
def special_proofs():
    import flint

    def x():
        return flint.arb("0.3")

    for job, mine, theirs in (
        ("legendre(50, 0.3)", lambda: ours.legendre(50, "0.3", digits=50), lambda: x().legendre_p(50)),
        ("legendre(10000, 0.3)", lambda: ours.legendre(10_000, "0.3", digits=50), lambda: x().legendre_p(10_000)),
        (
            "assoc_legendre(50, 7, 0.3)",
            lambda: ours.assoc_legendre(50, 7, "0.3", digits=50),
            lambda: x().legendre_p(50, 7),
        ),
        (
            "assoc_legendre(1000, 300, 0.3)",
            lambda: ours.assoc_legendre(1000, 300, "0.3", digits=50),
            lambda: x().legendre_p(1000, 300),
        ),
        (
            "incomplete_beta(0.3, 2.5, 4.2)",
            lambda: ours.incomplete_beta("0.3", 2.5, 4.2, regularized=True, digits=50),
            lambda: x().beta_lower(2.5, 4.2, 1),
        ),
        (
            "incomplete_beta(0.3, 300, 200)",
            lambda: ours.incomplete_beta("0.3", 300, 200, regularized=True, digits=50),
            lambda: x().beta_lower(300, 200, 1),
        ),
    ):
        with flint.ctx.workprec(least_precision(theirs, 50)):
            row, (proved, ball) = compared(f"Certified `{job}`, 50 digits", mine, "python-flint", theirs, 3, 30)
            assert abs(flint.arb(str(proved)) / ball - 1) < 1e-48
        yield row
