"""Reference values, real data and small helpers for the tests."""

import json
import os
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath
import numpy as np
import pytest

import exactkde as ek

DATA = Path(__file__).parent / "data"
PROBABILITIES = json.loads((DATA / "probabilities.json").read_text())
SPECIAL = json.loads((DATA / "special.json").read_text())
GLOBE = ek.Box(lat=(-90, 90), lon=(-180, 180))

# For tests in which a negative probability, or a kernel cut short on purpose, is beside the point.
quiet = pytest.mark.filterwarnings("ignore::exactkde.ExactKDEWarning")


def real_data(name):
    path = Path(os.environ.get("EXACTKDE_DATA", ""), name)
    if not path.is_file():
        pytest.skip(f"needs {name} in the folder named by EXACTKDE_DATA")
    return path


@cache
def reference_fit(name):
    case = PROBABILITIES[name]
    if "data" in case:
        options = {"bees": {"degrees": 4, "where": "col3==0"}, "stars": {"where": "glon>=0"}}.get(name, {})
        points = ek.read(real_data(case["data"]), **options)
    elif "lat" in case:
        points = ek.SpherePoints(lat=case["lat"], lon=case["lon"], weights=case["weights"])
    else:
        points = ek.CirclePoints(degrees=case["degrees"])
    overrides = {"bandwidth": case["bandwidth"], "degree": case["degree"]} if "bandwidth" in case else {}
    return ek.fit(points, s=case["s"], **overrides)


def reference_regions(name):
    case = PROBABILITIES[name]
    return (
        [(ek.Box(lat=b["lat"], lon=b["lon"]), b["probability"]) for b in case.get("boxes", [])]
        + [(ek.Cap(lat=c["lat"], lon=c["lon"], radius=c["radius"]), c["probability"]) for c in case.get("caps", [])]
        + [(ek.Arc(radians=a["radians"]), a["probability"]) for a in case.get("arcs", [])]
    )


def fraction(value):
    """An mpmath number, exactly."""
    negative, mantissa, exponent, _ = value._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def rounds_to(value, text):
    """Whether an mpmath number rounds to 50-digit text."""
    return Decimal(mpmath.nstr(value, 50)) == Decimal(text)


def assert_encloses(proved, value):
    """`value`, good to 25 digits more than `proved`, lies in it, and the enclosure is as tight as it says."""
    value, slack = fraction(value), abs(fraction(value)) / 10 ** (proved.digits + 24)
    assert fraction(proved.lower) - slack <= value <= fraction(proved.upper) + slack
    assert fraction(proved.rad) * 10**proved.digits <= abs(value)
    printed = Decimal(str(proved))
    if value:
        assert len(printed.as_tuple().digits) == proved.digits
        assert abs(Fraction(printed) - value) < Fraction(10) ** printed.as_tuple().exponent


def scattered(n, seed=0, weighted=False):
    rng = np.random.default_rng(seed)
    weights = rng.exponential(size=n) if weighted else None
    return ek.SpherePoints(
        lat=np.degrees(np.arcsin(rng.uniform(-1, 1, n))), lon=rng.uniform(-180, 180, n), weights=weights
    )


def gauss(low, high, count=60):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (low + high) / 2 + (high - low) / 2 * nodes, (high - low) / 2 * weights
