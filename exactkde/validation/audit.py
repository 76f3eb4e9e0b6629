"""Grade another implementation against certified values."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from gmpy2 import mpq

from .. import special
from ..core import arguments
from ..core.enclosure import Certified, decimal_text, rational_of
from ..core.errors import InputError, shown, warn
from ..core.exact import Exact, to_exact
from ..core.progress import stage, track
from ..core.types import File, Number, Rational
from ..io import cells
from ..io.choose import choose_table
from ..io.formats import read_tables
from ..io.source import Source
from ..io.table import Hints, NoSuchColumnError, Table
from .catalogue import Function, look_up
from .inputs import hard_inputs
from .report import AuditReport, Case

_HUGE, _TINY = mpq(2) ** 1024, mpq(2) ** -1022
_OUTPUTS = ("value", "result", "output", "got", "y")
Result = tuple[dict[str, Any], Any]  # the inputs, and a number, a pair of numbers or an exception


def _amplitude(l: int, m: int, x: Exact, normalized: bool) -> Rational:
    """The size of the oscillation about a zero of P_l^m, which the next order gives."""
    order = abs(m)
    if order >= l:
        return mpq(0)
    step = order + 1 if m >= 0 else -order - 1
    neighbour = abs(rational_of(special.assoc_legendre(l, step, x, normalized, digits=3)))
    return neighbour * (1 if normalized else mpq(((l - order) * (l + order + 1)) ** (-0.5 if m >= 0 else 0.5)))


def _floor(function: Function, inputs: dict[str, Any]) -> Rational:
    """The size below which a value's own digits are not asked for."""
    if function.name == "incomplete_beta":
        return mpq(0)
    l, m = int(float(to_exact(inputs["l"]))), int(float(to_exact(inputs.get("m", 0))))
    if function.name == "sph_harm":
        return _amplitude(l, m, to_exact(math.cos(float(to_exact(inputs["theta"])))), True)
    if "x" in inputs:
        x = to_exact(inputs["x"])
        # The zero at x = 0 is a float, so values beside it are well conditioned.
        return _amplitude(l, m, x, function.switched) * (min(abs(x).approximation() * l, 1) if x else 1)
    a, b = to_exact(inputs["a"]), to_exact(inputs["b"])
    places = (a, (a + b) / 2, b)
    sizes = [abs(rational_of(special.assoc_legendre(l, m, x, function.switched, digits=3))) for x in places]
    sizes += [_amplitude(l, m, x, function.switched) for x in places]
    return max(sizes) * min(abs(b - a).approximation(), mpq(1, l + 1)) / (l + 1)


def _error(got: Any, truth: Rational) -> Rational | None:
    """The absolute error, or None if there is no telling. Overflow and underflow as in float64 are right."""
    if isinstance(got, float) and math.isinf(got):
        return mpq(0) if abs(truth) >= _HUGE and (got > 0) == (truth > 0) else None
    value = to_exact(got, "the function's value").approximation(4000)
    return (
        mpq(0)
        if abs(truth) < _TINY and abs(value - truth) < _TINY and (not value or abs(value) >= _TINY / 2**52)
        else abs(value - truth)
    )


def _parts(got: Any) -> Sequence[Any]:
    if isinstance(got, np.ndarray) and got.size == 1:
        got = got.reshape(())[()]
    parts = got if isinstance(got, tuple) else (got.real, got.imag) if hasattr(got, "imag") else (got, 0)
    return [float(part) if str(part).lstrip("+-") in ("nan", "inf", "oo") else part for part in parts]


def _grade(function: Function, inputs: dict[str, Any], got: Any, most: int) -> Case:
    value = function.call(special, list(inputs.values()), digits=most + 5)
    parts = [value] if isinstance(value, Certified) else [value.real, value.imag]
    truth = [*map(rational_of, parts), mpq(0)][:2]
    size = float(to_exact(inputs["l"]) if "l" in inputs else to_exact(inputs["a"]) + to_exact(inputs["b"]))
    expected = decimal_text(truth[0], 17) + (f", {decimal_text(truth[1], 17)}j" if truth[1] else "")
    case = Case(
        {name: str(v) if isinstance(v, Exact) else v for name, v in inputs.items()},
        round(size),
        shown(got, 50),
        expected,
        0.0,
        "",
    )
    if isinstance(got, Exception):
        return case._replace(problem=f"raised {type(got).__name__}: {shown(got, 50)}")
    found = _parts(got)
    if any(isinstance(part, float) and math.isnan(part) for part in found):
        return case._replace(problem="NaN")
    errors = list(map(_error, found, truth))
    if None in errors:
        return case
    error, scale = max(errors), max(*map(abs, truth), _floor(function, inputs))  # type: ignore[type-var]
    share = error / scale if scale else mpq(bool(error))
    return case._replace(digits=float(most) if share < mpq(10) ** -most else max(0.0, -_log10(share)))


def _log10(value: Rational) -> float:
    return math.log10(int(value.numerator)) - math.log10(int(value.denominator))


def _called(implementation: Callable[..., Any], function: Function, max_degree: int) -> Iterator[Result]:
    for row in track(hard_inputs(function.name, max_degree), "Auditing"):
        inputs = {name: value for name, value in row.items() if name != "kind"}
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                got = implementation(*inputs.values())
            except Exception as error:  # whatever it raises is a finding
                got = error
        yield inputs, got


def _output(text: str) -> Any:
    """A number as C, Fortran or Python prints it."""
    text = cells.tidy(text).lower()
    if "nan" in text or not text.strip("*"):
        return math.nan
    if re.fullmatch(r"[-+]?inf(inity)?", text):
        return float(text)
    if re.fullmatch(r"[-+]?0x[0-9a-f]*\.?[0-9a-f]+(p[-+]?[0-9]{1,3}|p-10[0-9]{2}|p\+?10[01][0-9]|p\+?102[0-3])?", text):
        return float.fromhex(text)
    return to_exact(re.sub(r"(?<=[0-9.])(?:[dq]|(?=[-+][0-9]{3}$))", "e", text.replace(",", ".")), "it")


def _looks_rounded(text: str) -> bool:
    digits = re.fullmatch(r"[-+]?[0.]*([0-9.]{16,19})(?:[eE][-+]?[0-9]{1,2})?", text)
    return bool(digits and text.count(".") < 2 and Decimal(text) != Decimal(float(text)))


def _recorded(path: Any, function: Function, float_inputs: bool) -> Iterator[Result]:
    source = Source(path)
    outputs = [("real", "imag")] if function.name == "sph_harm" else [(name,) for name in _OUTPUTS]

    def columns_of(table: Table) -> tuple[dict[str, int], list[int]]:
        names = [name for name in function.arguments if name != "lower" or table.matches(name)]
        found = next((each for each in outputs if all(map(table.matches, each))), None)
        if found is None or not all(map(table.matches, names)):
            needed = ", ".join([*names, *outputs[0]])
            raise NoSuchColumnError(f"{source.name} has the columns {table.listing()}: give it the header {needed}")
        return {name: table.index(name) for name in names}, list(map(table.index, found))

    table, (inputs, results) = choose_table(
        read_tables(source, Hints(function.arguments)), None, source.name, columns_of
    )
    fetched = table.cells([*inputs.values(), *results])
    table.warn_of(fetched)
    rows = list(zip(*(fetched[i].texts() for i in [*inputs.values(), *results]), strict=True))
    if not float_inputs and any(_looks_rounded(text) for texts in rows for text in texts[: len(inputs)]):
        warn(
            "some inputs look like float64s printed to 17 digits, but are graded as the decimals written, which "
            "costs digits: if the code used floats, pass float_inputs=True (--float-inputs)"
        )
    for row, texts in enumerate(track(rows, "Auditing")):
        try:
            numbers = list(map(_output, texts))
        except InputError as error:
            raise type(error)(f"{table.place(row)}: {error}") from None
        given = [
            float(n) if float_inputs and name not in ("l", "m") else n for name, n in zip(inputs, numbers, strict=False)
        ]
        yield dict(zip(inputs, given, strict=True)), numbers[-1] if len(results) == 1 else tuple(numbers[-2:])


def audit(
    implementation: Callable[..., object] | File,
    function: str = "legendre",
    *,
    max_degree: int = 1000,
    min_digits: Number = 10,
    normalized: bool = False,
    regularized: bool = False,
    float_inputs: bool = False,
) -> AuditReport:
    """Grade an implementation of a function of `exactkde.special`: a callable, or a CSV of its outputs.

    A callable gets `hard_inputs` up to `max_degree`, one at a time and in the function's own order, such
    as (l, m, x). A CSV has a column for each argument and one called `value` (`real` and `imag` for
    `sph_harm`). Its inputs are the decimals as written, or with `float_inputs` their nearest float64s.

    >>> from scipy.special import eval_legendre
    >>> audit(eval_legendre, "legendre", max_degree=100, min_digits=10).passed
    True
    """
    chosen, required = (look_up(function, normalized, regularized), float(arguments.positive(min_digits, "min_digits")))
    most = arguments.digit_count(max(17, math.ceil(required) + 2), "min_digits")
    results = (
        _called(implementation, chosen, max_degree)
        if callable(implementation)
        else _recorded(implementation, chosen, float_inputs)
    )
    with stage(f"Grading {chosen.name}"):
        return AuditReport(chosen.name, required, tuple(_grade(chosen, inputs, got, most) for inputs, got in results))
