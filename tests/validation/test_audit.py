import io
import math

import pytest

import exactkde as ek
from exactkde.validation import audit


def recurrence(l, x, broken_from=math.inf):
    before = 0.0
    value = 1.0
    for k in range(1, l + 1):
        before, value = value, ((2 * k - 1) * x * value - (k - 1 + 1e-5 * (k >= broken_from)) * before) / k
    return value


def test_an_audit_passes_a_good_recurrence_and_catches_a_broken_one():
    assert audit(recurrence, max_degree=200).passed
    report = audit(lambda l, x: recurrence(l, x, broken_from=40), max_degree=200)
    assert report.first_failing_degree == min(l for l in report.digits_by_degree if l >= 40)
    assert report.worst(1)[0].digits < 6 and "FAILED" in str(report) and report.plot().lines


def test_nans_exceptions_and_tiny_arguments_are_findings():
    def flawed(l, x):
        return math.nan if l == 5 else 1 / (l - 6) * 0 + (x if (l, x) == (3, 2.0**-400) else recurrence(l, x))

    report = audit(flawed, max_degree=7)
    assert [l for l, digits in report.digits_by_degree.items() if digits < 10] == [3, 5, 6]
    assert report.nan_count == 10 and any(
        case.problem.startswith("raised ZeroDivisionError: ") for case in report.cases
    )


@pytest.mark.parametrize(
    ("function", "options", "ours"),
    [
        ("assoc_legendre", {}, ek.special.assoc_legendre),
        (
            "assoc_legendre_integral",
            {"normalized": True},
            lambda *given: ek.special.assoc_legendre_integral(*given, True),
        ),
        ("incomplete_beta", {}, ek.special.incomplete_beta),
        ("sph_harm", {}, lambda l, m, theta, phi: ek.special.sph_harm(l, m, theta=theta, phi=phi)),
    ],
)
def test_our_own_floats_hold_twelve_digits_on_the_hard_inputs(function, options, ours):
    report = audit(
        ours, function, max_degree=200 if function != "assoc_legendre_integral" else 40, min_digits=12, **options
    )
    assert report.passed, str(report)


def test_outputs_of_c_and_fortran():
    text = (
        "l,x,value\n2,0.5,-1.25D-01\n2,0x1p-1,-0x1p-3\n1,1e-310,1.0-310\n3,0.5,-nan\n4,0.5,******\n"
        "5,0.5,0.0898\n6,0.5,inf\n"
    )
    report = audit(io.StringIO(text))
    assert [round(case.digits) for case in report.cases] == [17, 17, 17, 0, 0, 4, 0] and report.nan_count == 2
    with pytest.raises(ek.InputError, match="line 2"):
        audit(io.StringIO("l,x,value\n2,0.5,oops\n"))


def test_float_inputs():
    with pytest.warns(ek.ExactKDEWarning, match="float_inputs"):
        audit(io.StringIO("l,x,value\n1,0.99999904632568359,1\n"))
    text = f"l,x,value\n900,0.9999999,{ek.special.legendre(900, 0.9999999)!r}\n"
    assert [audit(io.StringIO(text), min_digits=13, float_inputs=flag).passed for flag in (False, True)] == [
        False,
        True,
    ]
