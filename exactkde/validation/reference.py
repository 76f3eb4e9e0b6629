"""Certified tables, ready for another project's tests."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

from .. import special
from ..core import arguments
from ..core.column import to_array
from ..core.enclosure import Certified, decimal_text, rational_of
from ..core.errors import InputError
from ..core.exact import Exact, to_exact
from ..core.limits import check_limit
from ..core.progress import track
from ..core.types import Numbers
from .catalogue import Function, look_up

MAX_ROWS = 2_000_000


def _part(value: Any, name: str) -> Certified:
    part: Certified = getattr(value, name) if name else value
    return part


def _nearest_float(function: Function, inputs: Sequence[Exact], part: str, value: Certified) -> float:
    """The correctly rounded float64: the one to which both ends of an enclosure round."""
    for digits in (40, 400, 1600, None):
        low, high = (float(Exact(rational_of(value, side))) for side in (-1, 1))
        if low == high:
            return low
        if digits is not None:
            value = _part(function.call(special, inputs, digits=digits), part)
    from .. import symbolic  # a value halfway between two floats is rational, and no enclosure settles it

    return float(to_exact(function.call(symbolic, inputs)))


def _columns(function: Function, inputs: Sequence[Exact], value: Any, part: str) -> dict[str, str]:
    proved = _part(value, part)
    nearest = _nearest_float(function, inputs, part, proved)
    shown_digits = proved.digits + 3
    columns = {
        "value": str(proved),
        "lower_bound": decimal_text(rational_of(proved, -1), shown_digits, "down"),
        "upper_bound": decimal_text(rational_of(proved, 1), shown_digits, "up"),
        "float64": repr(nearest),
        "float64_hex": nearest.hex(),
    }
    return {f"{part}_{name}" if part else name: text for name, text in columns.items()}


def reference_table(
    function: str, *, digits: int = 50, normalized: bool = False, regularized: bool = False, **values: Numbers
) -> list[dict[str, Any]]:
    """Certified values of a function of `exactkde.special` at every combination of its arguments.

    Each row holds the exact inputs, `value` to `digits` proved digits, `lower_bound` and `upper_bound`
    rounded outward, the correctly rounded `float64` and `float64_hex`, and the `convention`. For
    `sph_harm` those come twice, prefixed `real_` and `imag_`. Orders beyond their degree are left out.

    >>> row, = reference_table("legendre", l=60, x="9/10", digits=20)
    >>> row["x"], row["value"], row["float64_hex"]
    ('0.9', '0.031789592417387003825', '0x1.046b9b7925a82p-5')
    """
    chosen = look_up(function, normalized, regularized)
    digits = arguments.digit_count(digits)
    values = {"lower": 0, **values} if "lower" in chosen.arguments else values
    if set(values) != set(chosen.arguments):
        raise InputError(f"{chosen.name} takes {', '.join(chosen.arguments)}: give values for exactly those")
    sizes = [len(v) if isinstance(v, range) else to_array(v, name).size for name, v in values.items()]
    check_limit("the table's number of rows", math.prod(sizes), MAX_ROWS, "use shorter ranges")
    axes = [[to_exact(value, name) for value in to_array(values[name], name).ravel()] for name in chosen.arguments]
    rows = []
    for inputs in track(itertools.product(*axes), "Table", math.prod(sizes)):
        named = dict(zip(chosen.arguments, inputs, strict=True))
        whole = {
            name: int(v.rational) for name, v in named.items() if name in ("l", "m") and v == to_exact(int(v.rational))
        }
        if {"l", "m"} <= set(whole) and abs(whole["m"]) > abs(whole["l"]):
            continue
        value = chosen.call(special, inputs, digits=digits)
        row: dict[str, Any] = {name: whole.get(name, str(v)) for name, v in named.items()}
        for part in ("",) if isinstance(value, Certified) else ("real", "imag"):
            row |= _columns(chosen, inputs, value, part)
        rows.append({"function": chosen.name, **row, "convention": chosen.convention})
    if not rows:
        raise InputError("the table would be empty: give at least one value of each argument, with |m| <= l")
    return rows
