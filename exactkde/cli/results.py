"""Numbers and fits as the commands print them."""

from __future__ import annotations

import math
from typing import Any

from gmpy2 import mpq

from ..core.enclosure import decimal_text
from ..core.errors import InputError
from ..core.exact import to_exact
from ..core.plan import digit_bits
from ..core.types import Rational
from ..estimator.estimate import estimate_of
from ..estimator.kde import KDE
from ..io.write.output import printable
from .fitting import Fits


def choose_arithmetic(arithmetic: str | None, digits: str | None, working_digits: str | None) -> str:
    """The arithmetic that the options ask for."""
    if working_digits is not None and arithmetic not in (None, "expansion"):
        raise InputError("--working-digits belongs to the expansion: use --arithmetic expansion")
    if arithmetic == "fast" and digits is not None:
        raise InputError("the fast arithmetic proves no digits: drop --digits, or drop --arithmetic")
    if arithmetic:
        return arithmetic
    if working_digits:
        return "expansion"
    return "fast" if digits is None else "certified"


def working_bits(working_digits: str) -> int:
    """The bits that --working-digits stands for."""
    return 53 if working_digits == "float64" else digit_bits(int(float(to_exact(working_digits))) + 1)


def number_text(value: Any, digits: int) -> str:
    """A float in full, or an mpmath number to `digits` digits."""
    if isinstance(value, float | complex):
        return repr(value).strip("()")
    if hasattr(value, "_mpc_"):
        imag = number_text(value.imag, digits)
        return f"{number_text(value.real, digits)}{'' if imag.startswith('-') else '+'}{imag}j"
    return decimal_text(to_exact(value).rational, digits)


def agreeing_digits(value: Any, reference: Rational, most: int) -> int:
    """How many significant digits `value` shares with `reference`, up to `most`."""
    if isinstance(value, float) and not math.isfinite(value):
        return 0
    error = abs(to_exact(value).rational - reference)
    return next((digits for digits in range(most) if error * mpq(10) ** (digits + 1) > abs(reference)), most)


def describe(kde: KDE[Any]) -> str:
    """One line on a fit."""
    estimate = estimate_of(kde)
    step = kde.selection.step if kde.selection else 0
    space = estimate.space
    notes = [f"{kde.bandwidth_km:.4g} km" if space.is_earth else space.scale.width_text(kde.bandwidth)]
    if kde.selection:
        notes.append(f"chosen by the {kde.selection.criterion} criterion")
    if step:
        notes.append(f"for values rounded to {space.scale.width_text(step)}")
    bandwidth = f"bandwidth {kde.bandwidth:.6g} rad ({', '.join(notes)})"
    parts = [
        f"n {kde.n} axes" if space.axial else f"n {kde.n}",
        f"kernel {kde.kernel}" + (f" with r {kde.r}" if kde.r else ""),
    ]
    if space.frame.is_sky:
        parts.append(f"frame {space.frame.name}")
    if kde.background:
        parts.append(f"background {kde.background:g}")
    if kde.neighbors:
        parts.append(f"neighbors {kde.neighbors}")
    parts.append(bandwidth if estimate_of(kde).smoothing.own is None else f"{bandwidth} or more")
    parts.append(f"degree {'uncut' if kde.degree is None else kde.degree}")
    return ", ".join(parts)


def summary(fits: Fits) -> str:
    """A line on each fit, and one on how the points were read."""
    lines = [f"{name}: {describe(kde)}" if name else describe(kde) for name, kde in fits.by_group.items()]
    if fits.provenance:
        lines.append(fits.provenance)
    return "\n".join(map(printable, lines))
