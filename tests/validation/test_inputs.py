import scipy.special

import exactkde as ek
from exactkde.validation import audit, hard_inputs


def test_the_hard_inputs_are_hard():
    rows = hard_inputs("assoc_legendre", 900)
    assert {row["kind"] for row in rows} == {"ordinary", "end", "zero", "turning point", "underflow"}
    zero = next(row for row in rows if row["kind"] == "zero" and row["l"] == 900 and row["m"] == 300 and row["x"] > 0.1)
    assert abs(ek.special.assoc_legendre(900, 300, zero["x"], True)) < 1e-3
    assert not audit(lambda l, m, x: scipy.special.lpmv(m, l, x), "assoc_legendre", max_degree=200).passed


def test_audits_take_the_wider_domains():
    assert audit(scipy.special.eval_legendre, max_degree=12, wide=True).passed
    assert not audit(lambda l, x: scipy.special.eval_legendre(int(l), x), max_degree=3, wide=True).passed
    assert audit(
        ek.special.inverse_incomplete_beta, "inverse_incomplete_beta", max_degree=8, min_digits=12, wide=True
    ).passed
