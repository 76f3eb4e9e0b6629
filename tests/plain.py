"""The oracle: a series on the sphere in plain ball arithmetic, a point at a time. It shares no integer shortcut."""

from operator import mul

from flint import arb

from exactkde.certified.balls import direction, phase, to_ball, working_precision
from exactkde.certified.series.circle import arc_integrals
from exactkde.certified.special import legendre
from exactkde.certified.symbol import multipliers
from exactkde.core.plan import recurrence_bits
from exactkde.geometry.points.points import observations_of
from exactkde.geometry.regions.shapes import rectangle_of
from exactkde.kernels.model import model_of


def _weighted(data):
    weights = [to_ball(weight / data.weight_sums[0]) for weight in data.exact_weights()]
    return list(zip(weights, map(direction, data.exact_locations()), strict=True))


def means(points, degree, bits=400):
    """What `wave_means` gives, flat."""
    with working_precision(bits):
        terms, results = _weighted(observations_of(points)), []
        for first in range(min(degree + 1, 2)):
            part, found = ("real", "imag")[first], []
            for k in range(degree + 1):
                for m in range(first, degree + 1, 2):
                    total = sum(weight * getattr(theta**k, part) * phi**m for weight, (theta, phi) in terms)
                    found += [total.real, total.imag]
            results.append(found)
        return results


def _contract(kde, columns, across):
    """The real part of the sum of coefficient(l, m) column_m(l) across(m)."""
    model, degree, total = model_of(kde), kde.degree, arb(0)
    kernel = [g * (2 * l + 1) / (4 * arb.pi()) for l, g in enumerate(multipliers(model.smoothing, model.data))]
    terms = _weighted(model.data)
    for m, (column, factor) in enumerate(zip(columns, across, strict=False)):
        factors, ratio = [], (2 if m else 1) / arb.fac_ui(2 * m)  # twice (l - m)! / (l + m)!, for -m
        for l, value in enumerate(column, m):
            factors.append(kernel[l] * ratio * value)
            ratio = ratio * (l + 1 - m) / (l + 1 + m)
        for weight, (theta, phi) in terms:
            along = sum(map(mul, factors, legendre.column(m, degree, theta.real, theta.imag)))
            total += weight * along * (factor * phi.conjugate() ** m).real
    return total


def density(kde, place, bits=200):
    with working_precision(bits + recurrence_bits(kde.degree)):
        theta, phi = direction(observations_of(place).exact_locations()[0])
        orders = range(kde.degree + 1)
        return _contract(
            kde, (legendre.column(m, kde.degree, theta.real, theta.imag) for m in orders), (phi**m for m in orders)
        )


def probability(kde, box, bits=200):
    band, sector = rectangle_of(box).theta, rectangle_of(box).phi
    with working_precision(bits + recurrence_bits(kde.degree)):
        columns = legendre.integral_columns(kde.degree, phase(band.end), phase(band.start), to_ball(band.width))
        return _contract(kde, columns, arc_integrals(sector, kde.degree + 1))
