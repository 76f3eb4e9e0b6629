import pytest
import sympy
from support import quiet

import exactkde as ek
from exactkde import symbolic

x = sympy.Symbol("x")


def test_a_rational_gives_a_rational():
    value = symbolic.legendre(60, "9/10")
    assert isinstance(value, sympy.Rational) and value == sympy.legendre_poly(60, x).subs(x, sympy.Rational(9, 10))


@pytest.mark.parametrize(("l", "m"), [(0, 0), (4, 0), (5, 3), (6, -3), (4, 4)])
def test_expressions_in_a_symbol(l, m):
    assert sympy.simplify(symbolic.assoc_legendre(l, m, x) - sympy.assoc_legendre(l, m, x)) == 0
    assert sympy.simplify(symbolic.assoc_legendre_integral(l, m, 0, x).diff(x) - sympy.assoc_legendre(l, m, x)) == 0
    theta, phi = sympy.pi / 3, sympy.pi / 5
    assert (
        abs((symbolic.sph_harm(l, m, theta=theta, phi=phi) - sympy.Ynm(l, m, theta, phi).expand(func=True)).evalf())
        < 1e-14
    )


def test_surds_are_arguments_too():
    assert symbolic.legendre(2, sympy.sqrt(3) / 3) == 0
    assert symbolic.legendre(2, sympy.sqrt(2)) == sympy.Rational(5, 2)
    with pytest.raises(ek.InputError, match="closed form"):
        symbolic.incomplete_beta("1/2", "1/3", "1/3")


@quiet
@pytest.mark.parametrize("kernel", ["butterworth", "vmf"])
def test_closed_forms_lie_in_the_enclosure(kernel):
    sphere = ek.fit(ek.SpherePoints(lat=[30, "-10.5"], lon=[45, 170], weights=[1, 2]), s=1, degree=3, kernel=kernel)
    circle = ek.fit(ek.CirclePoints(degrees=[10, 200]), s="0.5", degree=5, kernel=kernel)
    cap, box = ek.Cap(lat=0, lon=30, radius=60), ek.Box(lat=(-30, 45), lon=(150, -120))
    for kde, region in ((sphere, box), (sphere, ~cap), (circle, ek.Arc(radians=(1, "pi")))):
        form = symbolic.probability(kde, region)
        assert not form.has(sympy.Float) and form.evalf(70) in kde.probability(region, digits=25)
