"""A user's script, for mypy alone. A wrong line names its error, and strict mode fails if that error goes away."""

from fractions import Fraction
from typing import assert_type

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import exactkde as ek

Floats = NDArray[np.float64]
quakes = ek.SpherePoints(lat=[35.7, "38.3"], lon=np.array([139.7, 142.4]))
box = ek.Box(lat=(31, "45.5"), lon=[129, 146])
kde = ek.fit(quakes, kernel="vmf", bandwidth_km=100, background=Fraction(1, 100))
winds = ek.fit(ek.CirclePoints(degrees=range(0, 90, 10)), s="0.05")

assert_type(kde, ek.SphereKDE)
assert_type(kde.probability(box), float)
assert_type(kde.probability(~box, rtol=1e-12), float)
assert_type(kde.probability(box, digits=30), ek.Certified)
assert_type(kde.probability({"Japan": box}), dict[str, float])
assert_type(kde.probability({"Japan": box}, digits=30), dict[str, ek.Certified])
assert_type(kde.probability([box, ek.Cap(lat=0, lon=0, km=500)]), Floats)
assert_type(kde.frequency(box), float)
assert_type(kde.interval(box), ek.Interval)
assert_type(kde.pdf(lat=1, lon="2.5"), float)
assert_type(kde.pdf(lat=[1, 2], lon=3), Floats)
assert_type(kde.pdf(lat=quakes.lat, lon=quakes.lon), Floats)
assert_type(kde.logpdf(quakes), Floats)
assert_type(kde.modes(), ek.SpherePoints)
assert_type(kde.sample(10, rng=0), ek.SpherePoints)
assert_type(kde.points[:1], ek.SpherePoints)
assert_type(kde.cells(10).values, Floats)
assert_type(kde.grid(10, digits=20).values, NDArray[np.object_])
assert_type(winds.modes(), ek.CirclePoints)
assert_type(winds.pdf(degrees=10, digits=20), ek.Certified)
assert_type(winds.pdf(radians=np.zeros(3)), Floats)
assert_type(ek.plot(kde, regions={"Japan": box}), Axes)
assert_type(ek.special.legendre(3, 0.5), float)
assert_type(ek.special.legendre(3, "1/2", digits=20), ek.Certified)
assert_type(ek.special.legendre(3, np.linspace(0, 1)), Floats)
assert_type(ek.special.sph_harm(1, 1, theta=1, phi=0), complex)

ek.fit(quakes, bandwith=0.1)  # type: ignore[call-overload]
ek.fit(quakes, kernel="vonmises")  # type: ignore[call-overload]
kde.probability(quakes)  # type: ignore[call-overload]
kde.probability(box, digit=30)  # type: ignore[call-overload]
kde.pdf(winds.points)  # type: ignore[call-overload]
ek.Polygon([(0, 0), (1, 0), (0, 1)], edges="geodesic")  # type: ignore[arg-type]
ek.fitt(quakes)  # type: ignore[attr-defined]
