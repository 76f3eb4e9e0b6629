"""The options that settle a layout: their values, and the formats on which they cannot act."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core import arguments
from ...core.errors import InputError, shown, warn
from ...core.needs import Need, check_needs
from ..tables.table import Hints

_LAYOUT = ("skip_rows", "columns", "widths", "delimiter")
_LONGEST = 2**31  # lines to skip, or characters in a field


def _listed(given: Any, name: str, example: str) -> list[Any]:
    """A list, or one text with commas in it."""
    items = given.split(",") if isinstance(given, str) else given
    listed = list(items) if isinstance(items, Iterable) else []
    if not listed:
        raise InputError(f"{name} is {shown(given)}: give a list such as {example}")
    return listed


def checked(hints: Hints) -> Hints:
    """The hints, with whole numbers and lists where those belong."""
    if hints.skip_rows is not None:
        hints = hints._replace(skip_rows=min(arguments.integer(hints.skip_rows, "skip_rows", 0), _LONGEST))
    if hints.columns is not None:
        hints = hints._replace(columns=[str(name).strip() for name in _listed(hints.columns, "columns", "lon,lat")])
    if hints.widths is None:
        return hints
    if hints.delimiter is not None:
        raise InputError("widths cuts lines by position, and delimiter splits them at a character: give only one")
    widths = [min(arguments.integer(width, "widths", 1), _LONGEST) for width in _listed(hints.widths, "widths", "8,9")]
    if hints.columns is not None and len(hints.columns) != len(widths):
        raise InputError(f"columns has {len(hints.columns)} name(s) for {len(widths)} widths: give one for each")
    return hints._replace(widths=widths)


def given_layout(hints: Hints) -> dict[str, str]:
    """The options of layout that were given, as messages spell them."""
    return {name: f"{name} (--{name.replace('_', '-')})" for name in _LAYOUT if getattr(hints, name) is not None}


def refuse_layout(hints: Hints, name: str, form: str, is_sheet: bool = False) -> None:
    """Refuse the options that only text has a use for, or text and sheets."""
    check_needs(
        given_layout(hints),
        Need("skip_rows columns", is_sheet, f"for text and sheets, and {name} is {form}, which names its own columns"),
        Need("widths delimiter", False, f"for tables in text, and {name} is {form}"),
    )


def warn_of_encoding(encoding: str | None, name: str, form: str) -> None:
    """It is no error, as a command gives one encoding to both its points and its regions."""
    if encoding is not None:
        warn(f"encoding (--encoding) is for text, and was not used for {name}, which is {form}: drop it")
