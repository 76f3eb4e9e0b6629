import pytest
import sympy
from support import quiet

import exactkde as ek
from exactkde import symbolic


@quiet
@pytest.mark.parametrize("kernel", ["butterworth", "vmf", "powerlaw"])
def test_closed_forms_lie_in_the_enclosure(kernel):
    sphere = ek.fit(ek.SpherePoints(lat=[30, "-10.5"], lon=[45, 170], weights=[1, 2]), s=1, degree=3, kernel=kernel)
    circle = ek.fit(ek.CirclePoints(degrees=[10, 200]), s="0.5", degree=5, kernel=kernel)
    cap = ek.Cap(lat=0, lon=30, radius=60)
    box = ek.Box(lat=(-30, 45), lon=(150, -120))
    for kde, region in ((sphere, box), (sphere, ~cap), (circle, ek.Arc(radians=(1, "pi")))):
        form = symbolic.probability(kde, region)
        assert not form.has(sympy.Float) and form.evalf(70) in kde.probability(region, digits=25)
