import subprocess
import sys

import pytest
from support import PROBABILITIES, reference_fit, reference_regions, rounds_to

import exactkde as ek


@pytest.mark.parametrize("name", PROBABILITIES)
def test_each_reference_fits_first_region_and_all_but_boxes_to_fifty_digits(name):
    kde = reference_fit(name)
    regions = reference_regions(name)
    for region, value in regions[:1] + [pair for pair in regions[1:] if not isinstance(pair[0], ek.Box)]:
        assert rounds_to(ek.expansion.probability(kde, region), value)
    for point in PROBABILITIES[name].get("densities", []):
        assert rounds_to(ek.expansion.pdf(kde, lat=point["lat"], lon=point["lon"]), point["density"])


def test_it_runs_with_flint_shut_out():
    code = (
        "import sys; sys.modules['flint'] = None; import exactkde as ek;"
        "kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), s=1);"
        "print(float(ek.expansion.probability(kde, ek.Box(lat=(-90, 90), lon=(0, 90)))))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0.25\n"
