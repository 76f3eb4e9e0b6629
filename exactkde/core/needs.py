"""What options need in order to act. One that was given and cannot act says so."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from .errors import InputError, warn


class Need(NamedTuple):
    """Some `options`, separated by spaces, act only if the need `is_met`: they are `purpose`, such as "for maps"."""

    options: str
    is_met: object
    purpose: str
    remedy: str = ""  # other than to drop the option
    only_warn: bool = False  # if a call that gives it has a right answer all the same


def check_needs(given: Collection[str], *needs: Need) -> None:
    """Refuse, or warn of, the `given` options that cannot act. A mapping also says how each was spelled."""
    for need in needs:
        idle = [] if need.is_met else [name for name in need.options.split() if name in given]
        if not idle:
            continue
        spelled = " and ".join(given[name] if isinstance(given, Mapping) else name for name in idle)
        verb, pronoun = ("is", "it") if len(idle) == 1 else ("are", "them")
        other = f", or {need.remedy}" if need.remedy else ""
        message = f"{spelled} {verb} {need.purpose}: drop {pronoun}{other}"
        if not need.only_warn:
            raise InputError(message)
        warn(message)
