"""Inputs at which implementations tend to fail."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import special
from ..core import function_arguments
from .catalogue import look_up


def _degrees(top: int) -> list[int]:
    ladder = np.geomspace(8, max(top, 8), 3 * top.bit_length()).round().astype(int).tolist()
    return sorted({l for l in [*range(8), *ladder, top] if l <= top})


def _zero(l: int, m: int, near: float) -> float:
    """A zero of P_l^m near colatitude `near`, if there is one: a secant step between samples."""
    x = np.cos(np.clip(near + np.linspace(-2, 2, 33) * math.pi / (l + 1), 0.01 / (l + 1), math.pi / 2))
    if l > 2000 or abs(x).max() ** 2 > 1 - (m / (l + 1)) ** 2 / 4:  # too slow, or deep in the underflow
        return math.cos(near)
    y = special.assoc_legendre(l, m, x, normalized=True)
    crossings = np.flatnonzero(np.sign(y[1:]) * np.sign(y[:-1]) < 0)
    if not len(crossings):
        return math.cos(near)
    i = crossings[0]
    return float(x[i] - y[i] * (x[i + 1] - x[i]) / (y[i + 1] - y[i]))


def _arguments(l: int, m: int) -> Iterator[tuple[str, float]]:
    yield from (("ordinary", x) for x in (0.375, -0.8125, 0.90625))
    yield from (("end", x) for x in (1.0, -1.0, 1 - 2.0**-20, -1 + 2.0**-40))
    yield from (("zero", x) for x in (0.0, 2.0**-400))
    turning = math.asin(m / (l + 0.5))
    if l > m + 1:
        yield "zero", _zero(l, m, (turning + math.pi / 2) / 2)
    if m:
        yield "turning point", round(math.cos(turning) * 2**30) / 2**30
        yield "underflow", round(math.cos(turning / 2) * 2**30) / 2**30  # sin**m is far below the result


def _orders(l: int) -> list[int]:
    return sorted({0, min(1, l), l // 3, l // 2, max(l - 1, 0), l})


def _wider_cases(function: str, l: int) -> Iterator[tuple[str, tuple[Any, ...]]]:
    if function in ("legendre", "assoc_legendre"):
        for m in [()] if function == "legendre" else [(m,) for m in _orders(l)[:3]]:
            yield from (("beyond 1", (l, *m, x)) for x in (1 + 2.0**-20, 1.5, -2.0))
            yield from (("real degree", (l + 0.375, *m, x)) for x in (0.375, -0.8125, 1 - 2.0**-20, 1.25))
    elif "beta" in function and l.bit_count() == 1:
        a = min(2.0 ** (4 * l.bit_length() + 8), 2.0**49)
        if function == "inverse_incomplete_beta":
            yield from (("large", (p, a, b)) for p in (0.375, 2.0**-100) for b in (2.5, a))
        else:
            yield "large", (0.5 - a**-0.5, a, a)
            yield "large", (2 / a, 2.5, a)


def _cases(function: str, l: int) -> Iterator[tuple[str, tuple[Any, ...]]]:
    if function == "inverse_incomplete_beta":
        shares = {"ordinary": 0.375, "end": 1 - 2.0**-20, "underflow": 2.0**-270}
        for a in sorted({0.5, 1 + l // 3 / 2, 1 + l / 2}):
            yield from ((kind, (p, a, max(l - a, 0.5))) for kind, p in shares.items())
        return
    if function == "incomplete_beta":
        for a in sorted({0.5, 1 + l // 3 / 2, 1 + l / 2}):
            b = max(l - a, 0.5)
            middle = round(a / (a + b) * 2**20) / 2**20
            places = {"ordinary": 0.375, "turning point": middle, "underflow": middle / 16, "end": 1 - 2.0**-20}
            yield from ((kind, (x, a, b)) for kind, x in places.items())
        return
    for m in _orders(l) if function != "legendre" else [0]:
        for kind, x in _arguments(l, m):
            if function == "assoc_legendre_integral":
                yield kind, (l, m, *((x, 1.0) if x < 1 else (-1.0, 1.0)))
            elif function == "sph_harm":
                yield kind, (l, m, math.acos(x), 0.625)
            else:
                yield kind, (l, x) if function == "legendre" else (l, m, x)
        if function == "assoc_legendre_integral":
            yield "narrow", (l, m, 0.375, 0.375 + 2.0**-30)


def hard_inputs(function: str, max_degree: int = 1000, *, wide: bool = False) -> list[dict[str, Any]]:
    """The inputs that `audit` tries, each with its `kind`: ends, zeros, turning points and underflow.

    Every number is a float64. For the Beta functions the degree is a + b. `wide` adds what many libraries do not offer:
    |x| > 1, real degrees, and Beta parameters far beyond `max_degree`.

    >>> hard_inputs("legendre", 10)[3]
    {'l': 0, 'x': 1.0, 'kind': 'end'}
    """
    chosen = look_up(function)
    sources = [_cases, _wider_cases] if wide else [_cases]
    degrees = _degrees(function_arguments.degree(max_degree))
    cases = (case for l in degrees for source in sources for case in source(chosen.name, l))
    unique = {values: kind for kind, values in cases}
    return [{**dict(zip(chosen.arguments, values, strict=False)), "kind": kind} for values, kind in unique.items()]
