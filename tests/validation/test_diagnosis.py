import io
import math

import pytest
import scipy.special

import exactkde as ek
from exactkde.validation import audit


def schmidt(x, m, l, broken_from=math.inf):
    scale = (-1) ** m * math.sqrt(4 * math.pi * (2 - (m == 0)) / (2 * l + 1))
    return ek.special.assoc_legendre(l, m, x, True) * scale * (1 + 1e-8 * (l >= broken_from))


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
    report = audit(lambda l, x: scipy.special.eval_legendre(l, x) + 0.01 * l, max_degree=8)
    assert (report.first_failing_degree, report.note) == (1, None)


def test_recorded_outputs_are_diagnosed_too():
    rows = "".join(f"{l},1,0.5,{-scipy.special.lpmv(1, l, 0.5)}\n" for l in range(1, 6))
    assert "--no-phase" in audit(io.StringIO(f"l,m,x,value\n{rows}"), "assoc_legendre").note
