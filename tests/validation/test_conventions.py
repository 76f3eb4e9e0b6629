"""Sound code passes in its own convention, and code with a planted error fails at the right degree."""

import io
import math

import mpmath
import pyshtools
import pytest
import scipy.special

import exactkde as ek
from exactkde.validation import audit, reference_table


@pytest.mark.parametrize(
    ("implementation", "function", "top"),
    [
        (scipy.special.betainc, "incomplete_beta", 1000),
        (scipy.special.betaincinv, "inverse_incomplete_beta", 100),
        (scipy.special.lpmv, "assoc_legendre", 40),
        (scipy.special.sph_harm_y, "sph_harm", 8),
        (mpmath.betainc, "incomplete_beta", 30),
        (pyshtools.legendre.PlmBar, "assoc_legendre", 20),
        (pyshtools.legendre.PlmON, "assoc_legendre", 8),
        (pyshtools.legendre.PlmSchmidt, "assoc_legendre", 8),
        (pyshtools.legendre.PLegendreA, "assoc_legendre", 8),
        (pyshtools.legendre.legendre_lm, "assoc_legendre", 8),
        (pyshtools.legendre.PlBar, "legendre", 30),
        (pyshtools.legendre.PlON, "legendre", 30),
    ],
)
def test_the_usual_libraries_pass_in_their_own_conventions(implementation, function, top):
    report = audit(implementation, function, max_degree=top, min_digits=3 if function == "sph_harm" else 10)
    assert report.passed, str(report)


def schmidt(x, m, l, broken_from=math.inf):
    scale = (-1) ** m * math.sqrt(4 * math.pi * (2 - (m == 0)) / (2 * l + 1))
    return ek.special.assoc_legendre(l, m, x, True) * scale * (1 + 1e-8 * (l >= broken_from))


def test_a_stated_convention_passes_sound_code_and_hides_no_error():
    stated = {"order": "x,m,l", "normalization": "schmidt", "phase": False, "max_degree": 30}
    assert audit(schmidt, "assoc_legendre", **stated).passed
    report = audit(lambda *given: schmidt(*given, broken_from=14), "assoc_legendre", **stated)
    assert report.first_failing_degree == min(l for l in report.digits_by_degree if l >= 14) and report.note is None


@pytest.mark.parametrize(
    ("implementation", "function", "flags"),
    [
        (schmidt, "assoc_legendre", "(--order x,m,l --normalization schmidt --no-phase)"),
        (lambda l, m, x: (-1) ** m * scipy.special.lpmv(m, l, x), "assoc_legendre", "(--no-phase)"),
        (lambda l, m, x: ek.special.assoc_legendre(l, m, x, True), "assoc_legendre", "(--normalized)"),
        (lambda l, x: 4 * scipy.special.eval_legendre(l, x), "legendre", "(--factor 4"),
        (lambda *given: scipy.special.betainc(*given), "incomplete_beta", "(--order a,b,x --regularized)"),
    ],
)
def test_a_failure_that_looks_like_a_convention_names_its_flag(implementation, function, flags):
    report = audit(implementation, function, max_degree=8)
    assert not report.passed and flags in str(report)


def test_a_real_error_is_not_called_a_convention():
    assert audit(lambda l, x: scipy.special.eval_legendre(l, x) + 0.01 * l, max_degree=8).note is None
    rows = "".join(f"{l},1,0.5,{-scipy.special.lpmv(1, l, 0.5)}\n" for l in range(1, 6))
    assert "--no-phase" in audit(io.StringIO(f"l,m,x,value\n{rows}"), "assoc_legendre").note


def test_tables_and_audits_take_the_wider_domains():
    rows = reference_table("assoc_legendre", l=[1, "0.5"], m=[0, 2], x=[2], digits=10)
    assert [(row["l"], row["m"]) for row in rows] == [(1, 0), ("0.5", 0), ("0.5", 2)]
    assert audit(scipy.special.eval_legendre, max_degree=12, wide=True).passed
    assert not audit(lambda l, x: scipy.special.eval_legendre(int(l), x), max_degree=3, wide=True).passed
    assert audit(
        ek.special.inverse_incomplete_beta, "inverse_incomplete_beta", max_degree=8, min_digits=12, wide=True
    ).passed
