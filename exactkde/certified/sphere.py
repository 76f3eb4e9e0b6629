"""Certified densities and probabilities on the sphere.

P_l^m(cos theta) is a cosine polynomial in theta for even m and a sine polynomial for odd m. So the data
enter only through the means of cos(k theta) or sin(k theta) times exp(-i m phi), which are at most 1 and
need no guard bits per degree. Exact integer algebra turns those into the Legendre moments.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from operator import mul, neg, pos
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb, ctx, fmpz_poly
from gmpy2 import mpz

from ..core.exact import PI
from ..core.plan import recurrence_bits
from ..core.progress import track
from ..core.types import Ball
from ..geometry.observations import Observations, Polar, Vector
from ..geometry.shapes import Disc, Rectangle
from . import legendre, workers
from .balls import bits_below_one, direction, phase, to_ball, working_precision
from .circle import arc_integrals
from .moments import CertifiedSeries, weighted_sums
from .products import Wave, fixed_parts, unit_wave, weighted_wave
from .symbol import multipliers

Order: TypeAlias = tuple[list[Ball], list[Ball]]
"""Real and imaginary parts for one m, at degrees m, m + 1, ..."""


def _waves(degree: int, locations: list[Polar | Vector], weights: list[Ball], bits: int) -> list[tuple[Wave, Wave]]:
    """cos(k theta) against the even orders, and sin(k theta) against the odd ones."""
    theta, phi = zip(*map(direction, locations), strict=True)
    back = [turn.conjugate() for turn in phi]
    terms = [weights]  # the weights times exp(-i m phi), for m = 0 to 3
    for _ in range(3):
        terms.append(list(map(mul, back, terms[-1])))
    (cosines,) = fixed_parts(list(map(mul, back, back)), bits, ["real"])
    polar = unit_wave(theta, degree + 1, bits)
    return [
        (polar._replace(seeds=[seeds]), weighted_wave(terms[m], terms[m + 2], cosines, (degree + 2 - m) // 2, bits))
        for m, seeds in enumerate(polar.seeds)
    ]


def _project(m: int, columns: list[list[int]]) -> list[list[int]]:
    """From a functional's values t_k on cos(k theta) or sin(k theta), its values on 2**m 4**n sin**m C_n.

    C_n is Gegenbauer's polynomial of index m + 1/2, for n = 0 to degree - m. With t extended to negative k,

        2**m sin**m cos(k theta)  has the value  u_k = (-1)**(m // 2) sum_j (-1)**j binom(m, j) t_{k+m-2j},
        4**n C_n(cos theta) = sum_j g_j g_{n-j} cos((n - 2 j) theta),  g_j = 4**j (m + 1/2)_j / j!, an integer.
    """
    count, sign = len(columns[0]) - m, (-1) ** (m // 2)
    sines = fmpz_poly([1, 0, -1]) ** m
    u = np.empty((len(columns), count), dtype=object)
    for row, t in zip(u, columns, strict=True):
        convolved = fmpz_poly(list(map(neg if m % 2 else pos, t[m:0:-1])) + t).mul_low(sines, 2 * m + count)
        row[:] = [mpz(int(convolved[2 * m + k])) * (2 * sign if k else sign) for k in range(count)]  # j and n - j
    g = np.empty(count, dtype=object)
    g[0] = mpz(1)
    for j in range(1, count):
        g[j] = g[j - 1] * (4 * (m + j) - 2) // j
    values = [u[:, n::-2].dot(g[: n // 2 + 1] * g[n::-1][: n // 2 + 1]) for n in range(count)]
    return [list(map(int, part)) for part in zip(*values, strict=True)]


def product_moments(points: Observations, degree: int, bits: int, executor: Any = None) -> Iterator[Order]:
    """For each m, the weighted means of P_l^m(cos theta) exp(-i m phi), by integer matrix products."""
    accuracy = bits - recurrence_bits(degree)
    blocks, error, unit = weighted_sums(partial(_waves, degree), points, degree + 1, accuracy, executor)

    def columns(m: int) -> list[list[int]]:
        block = blocks[m % 2]
        return [block[:, m // 2].tolist(), block[:, m // 2 + block.shape[1] // 2].tolist()]

    tasks = (partial(_project, m, columns(m)) for m in range(degree + 1))
    for m, parts in enumerate(workers.run(tasks, degree + 1, "Certified coefficients", executor)):
        with working_precision(accuracy + 16):
            # P_l^m = (-1)**m (2m - 1)!! sin**m C_{l-m}, and (2m - 1)!! = (2m)! / (2**m m!).
            scale = to_ball(unit) * (-1) ** m * arb.fac_ui(2 * m) / arb.fac_ui(m) / 4**m
            # The map from t is exact, and is the Fourier coefficients c_k of P_l^m. As |P_l^m|**2 is at most
            # B = (l + m)! / (l - m)!, Parseval gives sum c_k**2 <= 2 B, and Cauchy-Schwarz
            # sum |c_k| <= sqrt(2 (l + 1) B). That times the error of t bounds the error here.
            slack, bound = arb(0, error) * to_ball(unit), arb.fac_ui(2 * m)
            order: Order = ([], [])
            for l, (real, imag) in enumerate(zip(*parts, strict=True), m):
                widening = slack * (2 * (l + 1) * bound).sqrt()
                order[0].append(scale * real + widening)
                order[1].append(scale * imag + widening)
                scale, bound = scale / 4, bound * (l + 1 + m) / (l + 1 - m)
        yield order


def plain_moments(points: Observations, degree: int, bits: int) -> Iterator[Order]:
    """The same means in plain ball arithmetic, a point at a time: faster for a handful of points."""
    with working_precision(bits):
        total = points.weight_sums[0]
        weights = [to_ball(weight / total) for weight in points.exact_weights()]
        directions = list(map(direction, points.exact_locations()))
    for m in track(range(degree + 1), "Certified coefficients"):
        with working_precision(bits):
            columns = zip(*(legendre.column(m, degree, t.real, t.imag) for t, _ in directions), strict=True)
            turns = [phi.conjugate() ** m * weight for (_, phi), weight in zip(directions, weights, strict=True)]
            sums = [sum(map(mul, turns, values)) for values in columns]
        yield [value.real for value in sums], [value.imag for value in sums]


def _contract(coefficients: list[Order], columns: Iterable[Iterable[Ball]], across: Iterable[Any]) -> Ball:
    """The real part of the sum of coefficient(l, m) column_m(l) across(m)."""
    total = arb(0)
    for (real, imag), column, factor in zip(track(coefficients, "Certified sum"), columns, across, strict=False):
        values = list(column)
        total += sum(map(mul, real, values)) * factor.real - sum(map(mul, imag, values)) * factor.imag
    return total


class CertifiedSphere(CertifiedSeries):
    """f is the real part of the sum, over l and m >= 0, of coefficient(l, m) P_l^m(cos theta) exp(i m phi)."""

    def _compute_coefficients(self, bits: int, executor: Any) -> list[Order]:
        if len(self.points) <= self.degree // 40:
            moments = plain_moments(self.points, self.degree, bits)
        else:
            moments = product_moments(self.points, self.degree, bits, executor)
        accuracy = bits - recurrence_bits(self.degree) + 16
        with working_precision(accuracy):
            kernel = [g * (2 * l + 1) / (4 * arb.pi()) for l, g in enumerate(multipliers(self.smoothing, self.points))]
        coefficients = []
        for m, (real, imag) in enumerate(moments):
            with working_precision(accuracy):
                factors, ratio = [], (2 if m else 1) / arb.fac_ui(2 * m)  # twice (l - m)! / (l + m)!, for -m
                for l in range(m, self.degree + 1):
                    factors.append(kernel[l] * ratio)
                    ratio = ratio * (l + 1 - m) / (l + 1 + m)
                coefficients.append((list(map(mul, real, factors)), list(map(mul, imag, factors))))
        return coefficients

    def _density(self, coefficients: list[Order], location: Polar | Vector, extra: list[Ball] | None = None) -> Ball:
        theta, phi = direction(location)
        orders = range(self.degree + 1)
        columns: Iterable[Iterable[Ball]] = (legendre.column(m, self.degree, theta.real, theta.imag) for m in orders)
        if extra is not None:
            columns = (map(mul, column, extra[m:]) for m, column in enumerate(columns))
        return _contract(coefficients, columns, (phi**m for m in orders))

    def _integral(self, coefficients: list[Order], shape: Rectangle | Disc) -> Ball:
        if isinstance(shape, Disc):
            # Funk-Hecke: the density at the centre, each degree times 2 pi times its integral over the cap.
            with working_precision(ctx.prec + 2 * bits_below_one(shape.radius)):
                column = next(
                    legendre.integral_columns(self.degree, phase(shape.radius), acb(1), to_ball(shape.radius))
                )
                extra = [2 * arb.pi() * integral for integral in column]
            return self._density(coefficients, shape.centre, extra)
        band = shape.theta
        across = arc_integrals(shape.phi, self.degree + 1)
        # The antiderivatives at the two edges agree to about the band's area.
        lost = bits_below_one(band.width) + bits_below_one(min(band.end, PI - band.start))
        with working_precision(ctx.prec + lost):
            columns = legendre.integral_columns(self.degree, phase(band.end), phase(band.start), to_ball(band.width))
            return _contract(coefficients, columns, across)
