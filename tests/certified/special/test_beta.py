"""The remainder of the rule that integrates a Beta function's tail."""

import pytest
from certified.bounds import used
from flint import arb

from exactkde.certified.balls import working_precision
from exactkde.certified.special import beta

pytestmark = pytest.mark.usefixtures("high_precision")


@pytest.mark.parametrize(("p", "q", "t"), [(400, 600, 0.375), (900, 2, 0.9375), (300, 0.5, 0.5)])
def test_the_remainder_of_an_integrated_tail(p, q, t, monkeypatch):
    p, q, t = map(arb, (p, q, t))
    truth = t.beta_lower(p, q) / (t ** (p - 1) * (1 - t) ** (q - 1))
    monkeypatch.setattr(beta, "_order", lambda: 4)
    with working_precision(64):
        found = beta._integrated(beta._Place(t, 1 - t), p, q)
    assert 1e-4 < used([found], [truth]) <= 1
