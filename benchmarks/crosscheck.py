"""Pit certified results against the printed sums, at 25 more digits, on seeded random cases.

    python benchmarks/crosscheck.py CASES SEED

Each enclosure must hold the value and be tight, and its text must be off by under one unit in the last digit.
A failure, or an exception, prints the case as Python and makes the exit status 1.
"""

from __future__ import annotations

import argparse
import math
import warnings
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import Any

import exactkde as ek

EXTRA_DIGITS = 25


class Cases(Random):
    """Random calls, as text, so that a failure can be pasted into Python."""

    def pick(self, *options: Any) -> Any:
        return self.choice(options)

    def number(self, low: int, high: int) -> Any:
        """In [low, high]: an end, a hair from one or from the middle, a float, a decimal or a fraction."""
        hair, plain = Fraction(1, 10 ** self.randint(5, 60)), self.uniform(low, high)
        hard = self.pick(low, high, low + hair, high - hair, Fraction(low + high, 2) + self.pick(0, hair))
        fraction = low + (high - low) * Fraction(self.randint(0, 12), 12)
        return self.pick(str(hard), str(hard), plain, f"{plain:.4f}", str(fraction))

    def ends(self, low: int, high: int) -> tuple[str, str]:
        """Two numbers in order, often very close."""
        a, b = sorted(Fraction(self.number(low, high)) for _ in range(2))
        return str(a), str(self.pick(b, b, a + (b - a) / 10 ** self.randint(3, 40)))

    def colatitude(self) -> Any:
        return self.pick(self.number(0, 3), self.number(0, 3), f"{self.randint(0, 12)}pi/12", "pi-1e-30")

    def radians(self) -> Any:
        return self.pick(self.number(-7, 7), f"{self.randint(-24, 24)}pi/12", "1/3-pi", "1e30", 1e22)

    def longitudes(self) -> tuple[Any, Any]:
        a, b = self.ends(-179, 180)
        return self.pick((a, b), (a, b), (b, a), (175, -172), (-180, 180), ("179.99999999999999999999", -180))

    def turn(self) -> tuple[Any, Any]:
        return self.pick(self.ends(-3, 3), self.ends(-3, 3)[::-1], ("-pi", "pi/3"), (1, "2pi"), ("1e-30", "2pi"))

    def points(self, sphere: bool) -> str:
        rows = range(self.pick(1, 1, 2, 3, 5, 12))
        extreme = [self.pick(1, "1e-250", "1e250", 1e-30, "1/3"), *(self.pick(0, 1, 5e-324, 1e300) for _ in rows[1:])]
        weights = self.pick(None, None, [self.uniform(0.1, 9) for _ in rows], extreme)
        lon, phi = [self.number(-180, 180) for _ in rows], [self.radians() for _ in rows]
        if sphere:
            vectors = [self.sample([self.pick(1, "-1e-200", 1e200), self.number(-1, 1), 0], 3) for _ in rows]
            call = self.pick(
                f"SpherePoints(lat={[self.number(-90, 90) for _ in rows]}, lon={lon}",
                f"SpherePoints.from_angles(theta={[self.colatitude() for _ in rows]}, phi={phi}",
                f"SpherePoints.from_vectors({self.pick(vectors, [[self.gauss() for _ in 'xyz'] for _ in rows])}",
            )
        else:
            call = self.pick(
                f"CirclePoints(degrees={lon}",
                f"CirclePoints(radians={phi}",
                f"CirclePoints.from_period({lon}, period={self.pick(24, '365.25', '2pi')!r}",
            )
        return f"ek.{call}, weights={weights})"

    def fit(self, sphere: bool, digits: int) -> str:
        high = self.pick(20, 45) if sphere else self.pick(100, 400)
        degree = high if digits < 300 and self.random() < 0.05 else self.randint(0, 9 if sphere else 30)
        width = self.pick({"s": self.pick("0.05", 1, 2.5)}, {"bandwidth": self.pick(0.3, "0.004", "pi/20", "0.08", 3)})
        kernel = self.pick({}, {"r": self.pick(1, 3, 5, 7, 8, 31)}, {"kernel": "vmf"}, {"kernel": "powerlaw"})
        options = {**width, **kernel, "degree": degree, "background": self.pick(0, 0, "0.01", 0.5)}
        return f"ek.fit({self.points(sphere)}, **{options})"

    def uncut_fit(self, sphere: bool) -> str:
        points = self.points(sphere)
        widths = [self.pick(0.3, "0.004", "pi/20", "0.08", 3, "1e-3") for _ in range(len(eval(points)))]
        width = self.pick({"s": 1}, {"bandwidth": widths[0]}, {"bandwidth": widths})
        options = {**width, "kernel": self.pick("vmf", "powerlaw"), "background": self.pick(0, 0, "0.01")}
        return f'ek.fit({points}, degree="uncut", **{options})'

    def polygon(self) -> str:
        """Round a centre, so that a great-circle ring never crosses itself. A flat one may, and may have a hole."""
        lon, lat, size = self.pick(0, 179, -170.5), self.pick(0, 60, -75), self.pick(14, 1, 1e-6)
        bearings = sorted(self.uniform(quarter, quarter + 1) * math.pi / 2 for quarter in range(4))
        ring = [(f"{lon + size * math.cos(b):.12f}", f"{lat + size * math.sin(b):.12f}") for b in bearings]
        tangle = [(self.uniform(100, 260), self.pick(90, self.uniform(-90, 90))) for _ in range(5)]
        polar = [(x, self.uniform(-80, -30)) for x in (-170, -60, 50, 160)]
        return self.pick(
            f"ek.Polygon({ring[:: self.pick(1, -1)]}, edges={self.pick('straight', 'great-circle')!r})",
            f"ek.Polygon({polar}, {self.pick('wrap=True', 'edges=' + repr('great-circle'))})",
            f"ek.Polygon({ {'type': 'MultiPolygon', 'coordinates': [[tangle, ring], [ring[:3]]]} })",
        )

    def arc(self) -> str:
        return self.pick(
            f"ek.Arc(degrees={self.longitudes()})",
            f"ek.Arc(radians={self.turn()})",
            f"ek.Arc.from_period({self.ends(0, 24)}, period=24)",
        )

    def region(self, kind: str) -> str:
        if kind == "box":
            theta = self.pick(self.ends(0, 3), (0, "1e-30"), ("pi-1e-20", "pi"), ("pi/3", "pi/2"), (0, "pi"))
            by_degrees = f"ek.Box(lat={self.ends(-90, 90)}, lon={self.longitudes()})"
            return self.pick(by_degrees, by_degrees, f"ek.Box.from_angles(theta={theta}, phi={self.turn()})")
        if kind == "polygon":
            return self.polygon()
        if kind == "cap":
            size = self.pick(f"radius={self.number(0, 180)!r}", f"km={self.number(0, 20000)!r}")
            return f"ek.Cap(lat={self.number(-90, 90)!r}, lon={self.number(-180, 180)!r}, {size})"
        return self.arc() if kind == "arc" else f"({self.arc()} | {self.pick('', '~')}{self.arc()} | {self.arc()})"

    def special(self, kind: str, digits: int) -> str:
        l = self.randint(0, 150 if digits < 300 and self.random() < 0.1 else 14)
        m, flag = self.pick(0, l, self.randint(-l - 1, l + 1), self.randint(-l, l)), self.pick(True, False)
        x = self.pick(self.number(-1, 1), self.number(-1, 1), self.number(-1, 1), "pi/4", "3-pi")
        a, b = self.pick(self.ends(-1, 1), self.ends(-1, 1)[::-1], ("-0.3", "0.3"), (x, 1))
        p, q = (self.pick(self.randint(1, 400), self.uniform(0.01, 30), "1/2", "1000/3", "1e-9", "pi") for _ in "pq")
        low, high = self.pick(self.ends(0, 1), self.ends(0, 1)[::-1], (0, self.number(0, 1)))
        return {
            "legendre": f"{l}, {x!r}",
            "assoc_legendre": f"{l}, {m}, {x!r}, {flag}",
            "assoc_legendre_integral": f"{l}, {m}, {a!r}, {b!r}, {flag}",
            "incomplete_beta": f"{high!r}, {p!r}, {q!r}, {low!r}, {flag}",
            "sph_harm": f"{l}, {m}, theta={self.colatitude()!r}, phi={self.radians()!r}",
        }[kind]

    def case(self) -> tuple[str, int, str, str]:
        """The kind, the digits, and the certified and the expansion's calls up to their `digits`."""
        digits = 1000 if self.random() < 0.03 else self.pick(1, 1, 2, 5, 16, 30, 50, self.randint(1, 120), 400)
        if self.random() < 0.4:
            kind = self.pick("legendre", "assoc_legendre", "assoc_legendre_integral", "incomplete_beta", "sph_harm")
            given = self.special(kind, digits)
            return kind, digits, f"ek.special.{kind}({given}", f"ek.expansion.{kind}({given}"
        kind = self.pick("box", "box", "cap", "polygon", "sphere pdf", "arc", "union", "circle pdf")
        sphere, uncut = kind in ("box", "cap", "polygon", "sphere pdf"), self.random() < 0.3
        if uncut or kind == "polygon":  # quadratures in mpmath are slow
            digits = min(digits, 30)
        fit = self.uncut_fit(sphere) if uncut else self.fit(sphere, 1000 if kind == "polygon" else digits)
        if kind == "sphere pdf":
            name, given = "pdf", f"lat={self.number(-90, 90)!r}, lon={self.number(-180, 180)!r}"
        elif kind == "circle pdf":
            name, given = "pdf", self.pick(f"degrees={self.number(0, 360)!r}", f"radians={self.radians()!r}")
        else:
            name, given = "probability", self.pick("", "", "~") + self.region(kind)
        return "uncut " * uncut + kind, digits, f"{fit}.{name}({given}", f"ek.expansion.{name}({fit}, {given}"


def exact(number: Any) -> Fraction:
    """An mpmath number, unrounded."""
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** int(sign) * int(mantissa) * Fraction(2) ** int(exponent)


def faults(proved: ek.Certified, reference: Any, digits: int) -> Iterator[str]:
    """The promises that an enclosure breaks."""
    value, low, high = exact(reference), exact(proved.lower), exact(proved.upper)
    doubt = abs(value) / 10 ** (digits + EXTRA_DIGITS)  # the reference's own error
    if not low - doubt <= value <= high + doubt:
        yield "the enclosure misses the value"
    if (high - low) * 10**digits > abs(value):
        yield "the enclosure is too wide"
    text = Decimal(str(proved))
    if value and len(text.as_tuple().digits) != digits:
        yield "the text has the wrong number of digits"
    if abs(Fraction(text) - value) >= Fraction(10) ** (text.adjusted() + 1 - digits):
        yield "the text is off by a unit or more"


def check(digits: int, certified: str, expansion: str) -> list[str]:
    """What is wrong with one case."""
    try:
        proved = eval(f"{certified}, digits={digits})")
        reference = eval(f"{expansion}, digits={digits + EXTRA_DIGITS})")
    except Exception as error:
        return [repr(error)]
    if isinstance(proved, ek.Certified):
        return list(faults(proved, reference, digits))
    return [*faults(proved.real, reference.real, digits), *faults(proved.imag, reference.imag, digits)]


def main() -> int:
    """Run the cases, and return the exit status."""
    parser = argparse.ArgumentParser(description="Check certified results against the printed sums.")
    parser.add_argument("cases", type=int)
    parser.add_argument("seed", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # cut kernels and negative probabilities are intended
    cases, kinds, failed = Cases(options.seed), Counter[str](), 0
    for _ in range(options.cases):
        kind, digits, certified, expansion = cases.case()
        kinds[kind] += 1
        if found := check(digits, certified, expansion):
            failed += 1
            print(f"{certified}, digits={digits})  # {'; '.join(found)}", flush=True)
    print(f"{options.cases} cases, {failed} failed:", ", ".join(f"{n} {kind}" for kind, n in sorted(kinds.items())))
    return int(failed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
