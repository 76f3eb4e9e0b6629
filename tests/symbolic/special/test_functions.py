import pytest
import sympy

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
    theta = sympy.pi / 3
    phi = sympy.pi / 5
    difference = symbolic.sph_harm(l, m, theta=theta, phi=phi) - sympy.Ynm(l, m, theta, phi).expand(func=True)
    assert abs(difference.evalf(50)) < 1e-45


def test_surds_are_arguments_too():
    assert symbolic.legendre(2, sympy.sqrt(3) / 3) == 0
    assert symbolic.legendre(2, sympy.sqrt(2)) == sympy.Rational(5, 2)
    with pytest.raises(ek.InputError, match="closed form"):
        symbolic.incomplete_beta("1/2", "1/3", "1/3")
