"""Grade another implementation against certified values."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from ..core import arguments
from ..core.errors import InputError, warn
from ..core.exact import to_exact
from ..core.progress import collect, track
from ..core.types import File, Number
from ..io.formats import read_tables
from ..io.schema.choose import choose_table
from ..io.tables.source import Source
from ..io.tables.table import Hints, NoSuchColumnError, Table
from ..io.text import cells
from .catalogue import Function, look_up
from .conventions import Convention, known
from .diagnosis import Result, diagnosis
from .grading import grade
from .inputs import hard_inputs
from .report import AuditReport

_OUTPUTS = ("value", "result", "output", "got", "y")


def _call(implementation: Callable[..., Any], convention: Convention, inputs: dict[str, Any]) -> Any:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            return implementation(*convention.arranged(inputs))
        except Exception as error:  # whatever it raises is a finding
            return error


def _output(text: str) -> Any:
    """A number as C, Fortran or Python prints it."""
    text = cells.tidy(text).lower()
    if "nan" in text or not text.strip("*"):
        return math.nan
    if re.fullmatch(r"[-+]?inf(inity)?", text):
        return float(text)
    if re.fullmatch(
        r"[-+]?0x([0-9a-f]*\.)?[0-9a-f]+(p[-+]?[0-9]{1,3}|p-10[0-9]{2}|p\+?10[01][0-9]|p\+?102[0-3])?", text
    ):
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
    for row, texts in enumerate(rows):
        try:
            numbers = list(map(_output, texts))
        except InputError as error:
            raise type(error)(f"{table.place(row)}: {error}") from None
        given = [
            float(n) if float_inputs and name not in ("l", "m") else n for name, n in zip(inputs, numbers, strict=False)
        ]
        got = numbers[-1] if len(results) == 1 else tuple(numbers[-2:])
        yield dict(zip(inputs, given, strict=True)), got


def audit(
    implementation: Callable[..., object] | File,
    function: str = "legendre",
    *,
    max_degree: int = 1000,
    min_digits: Number = 10,
    normalized: bool = False,
    regularized: bool = False,
    float_inputs: bool = False,
    order: str | Sequence[str] | None = None,
    normalization: str | None = None,
    phase: bool = True,
    factor: Number = 1,
    wide: bool = False,
) -> AuditReport:
    """Grade an implementation of a function of `exactkde.special`: a callable, or a CSV of its outputs.

    A callable gets `hard_inputs` up to `max_degree`, `wide` or not, one at a time. A CSV has a column for each argument
    and one called `value` (`real` and `imag` for `sph_harm`). Its inputs are the decimals as written, or with
    `float_inputs` their nearest float64s.

    The conventions of SciPy, mpmath and pyshtools are known. For other code, state the `order` of its arguments, such
    as "m,l,x"; its `normalization`: "none", "orthonormal", "real-orthonormal", "unit", "4pi" or "schmidt"; whether it
    has the Condon-Shortley `phase`; and any constant `factor`. The report's `note` says if a failure looks like one of
    those.

    >>> from scipy.special import eval_legendre
    >>> audit(eval_legendre, "legendre", max_degree=100, min_digits=10).passed
    True
    """
    chosen = look_up(function, normalized, regularized)
    required = float(arguments.positive(min_digits, "min_digits"))
    most = arguments.digit_count(max(17, math.ceil(required) + 2), "min_digits")
    convention = Convention(chosen, phase=bool(phase), factor=arguments.rational(factor, "factor"))
    note = None
    if normalization is not None:
        convention = convention.normalized_as(normalization)
    if order is not None:
        convention = convention.ordered_as(order)
    if callable(implementation):
        usual = known(implementation, chosen) if convention == Convention(chosen) else None
        if usual is not None:
            implementation, convention, note = usual
        call = partial(_call, implementation)
        rows = (
            {name: value for name, value in row.items() if name != "kind"}
            for row in hard_inputs(chosen.name, max_degree, wide=wide)
        )
        results = [(inputs, call(convention, inputs)) for inputs in track(list(rows), "Running")]
    else:
        call = None
        results = list(_recorded(implementation, chosen, float_inputs))
    cases = tuple(
        collect(lambda result: grade(convention, result[0], result[1], most), results, f"Grading {chosen.name}")
    )
    report = AuditReport(chosen.name, required, cases, note)
    return report if report.passed else replace(report, note=diagnosis(convention, results, call) or note)
