import pytest

import exactkde as ek


def test_bits_grow_with_the_degree_and_the_digits():
    assert ek.plan(92).arithmetic == "fast"
    assert (
        ek.plan(92, 50).bits
        < ek.plan(92, 60).bits
        < ek.plan(600, 60).bits
        < ek.plan(600, 60, arithmetic="expansion").bits
    )
    assert ek.plan(10**6, 50, space="circle").bits < 300
    assert [ek.plan(92, rtol=rtol).arithmetic for rtol in (1e-9, 1e-14)] == ["fast", "certified"]


@pytest.mark.parametrize(
    "options",
    [
        {"digits": 0},
        {"digits": 2.5},
        {"digits": 5, "rtol": 0.1},
        {"rtol": 1e-17},
        {"arithmetic": "slow"},
        {"digits": 5, "arithmetic": "fast"},
    ],
)
def test_bad_requests_are_refused(options):
    with pytest.raises(ek.InputError):
        ek.plan(92, **options)
