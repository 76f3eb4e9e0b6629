import subprocess
import sys

import pytest
from support import PROBABILITIES, reference_fit, reference_regions, rounds_to

import exactkde as ek


@pytest.mark.parametrize("name", PROBABILITIES)
def test_the_reference_to_fifty_digits(name):
    kde, regions = reference_fit(name), reference_regions(name)
    for region, value in regions[:1] + [pair for pair in regions[1:] if not isinstance(pair[0], ek.Box)]:
        assert rounds_to(ek.expansion.probability(kde, region), value)
    for point in PROBABILITIES[name].get("densities", []):
        assert rounds_to(ek.expansion.pdf(kde, lat=point["lat"], lon=point["lon"]), point["density"])


def test_fixed_precision_shows_the_failure():
    def error(l, working_digits):
        value = ek.expansion.assoc_legendre_integral(l, 3, "0.515", "0.714", working_digits=working_digits)
        return abs(float(value) / ek.special.assoc_legendre_integral(l, 3, "0.515", "0.714") - 1)

    assert error(5, "float64") < 1e-10 and error(92, "float64") > 1e10
    assert error(92, 30) > 1 and error(92, 80) < 1e-12
    with pytest.warns(ek.ExactKDEWarning, match="overflows"):
        ek.expansion.assoc_legendre(400, 300, "0.1", working_digits="float64")


def test_it_runs_with_flint_shut_out():
    code = (
        "import sys; sys.modules['flint'] = None; import exactkde as ek;"
        "kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), s=1);"
        "print(float(ek.expansion.probability(kde, ek.Box(lat=(-90, 90), lon=(0, 90)))))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0.25\n"
