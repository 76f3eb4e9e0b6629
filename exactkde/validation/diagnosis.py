"""Whether a failed audit looks like another convention, and which options would state it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..core.errors import InputError
from ..core.exact import to_exact
from .conventions import Convention
from .grading import grade, parts_of_value, truth_of

Result = tuple[dict[str, Any], Any]  # the inputs, and a number, a pair of numbers or an exception
_PROBES = 24
_AGREEING_DIGITS = 5


def _is_ordinary(inputs: dict[str, Any]) -> bool:
    place = next(abs(float(to_exact(inputs[name]))) for name in ("x", "p", "theta", "a") if name in inputs)
    return 1e-3 < place < 0.99 or (1.01 < place < 3 and "theta" in inputs)


def _fits(convention: Convention, results: Sequence[Result]) -> bool:
    try:
        return all(grade(convention, *result, 17).digits >= _AGREEING_DIGITS for result in results)
    except InputError:  # with its arguments in the wrong order, a callable may return anything
        return False


def _with_factor(convention: Convention, results: Sequence[Result]) -> Convention:
    """With the factor that its last value has over ours."""
    inputs, got = results[-1]
    try:
        value = to_exact(parts_of_value(got)[0]).approximation()
        truth = truth_of(convention, inputs, 20)[0]
    except InputError:
        return convention
    return replace(convention, factor=convention.factor * value / truth) if value and truth else convention


def _scaling(convention: Convention) -> tuple[bool, str | None]:
    """What sets its size. Two of the normalisations say no more than the function's own option does."""
    is_own = convention.normalization in ("none", "orthonormal")
    return convention.function.switched, None if is_own else convention.normalization


def _differences(found: Convention, stated: Convention) -> str:
    order = found.order or found.required
    causes = {
        f"it takes its arguments as ({', '.join(order)})": order != (stated.order or stated.required),
        "it is normalised differently": _scaling(found) != _scaling(stated),
        "its sign differs by (-1)^m": found.phase != stated.phase,
        f"it is off by the constant factor {float(found.factor / stated.factor):.10g}": found.factor != stated.factor,
    }
    return ", and ".join(cause for cause, holds in causes.items() if holds) or "it is normalised differently"


def diagnosis(
    stated: Convention, results: Sequence[Result], call: Callable[[Convention, dict[str, Any]], Any] | None
) -> str | None:
    """From the ordinary inputs of lowest degree. `call` runs the code again, if it is a callable."""
    ordinary = [result for result in results if _is_ordinary(result[0])][: 6 * _PROBES]
    probes = ordinary[:: len(ordinary) // _PROBES + 1]
    if len(probes) < 3 or _fits(stated, probes):
        return None
    tries = [(stated, probes)]
    if call is not None:
        orders = [stated, *map(stated.ordered_as, itertools.permutations(stated.required))]
        tries = [(each, [(inputs, call(each, inputs)) for inputs, _ in probes]) for each in orders]
    for scaled, (ordered, values) in itertools.product((False, True), tries):
        for form in (ordered, *ordered.forms()):
            found = _with_factor(form, values) if scaled else form
            if _fits(found, values[::-1]):
                cause = _differences(found, stated)
                return f"This looks like another convention, not an error: {cause}. Try {found.flags()}."
    return None
