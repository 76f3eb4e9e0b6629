"""Which of a file's tables is meant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ...core import arguments
from ...core.errors import InputError, shown
from ..tables.table import NoSuchColumnError, Table
from .record import Key

__all__ = ["Key", "choose_table"]
T = TypeVar("T")


def choose_table(tables: Sequence[Table], key: Key | None, source: str, use: Callable[[Table], T]) -> tuple[Table, T]:
    """The table named by `key`, or the only one that `use` accepts, with what `use` gives for it."""
    if not tables:
        raise InputError(f"{source} is empty, with no rows of data: give a file with at least one")
    listing = "; ".join(f"{n}: {shown(t.title) if t.title else t.listing()[:80]}" for n, t in enumerate(tables, 1))
    if key is not None:
        picked = [table for table in tables if table.title.casefold() == str(key).casefold()]
        if not picked and str(key).isdecimal():
            picked = list(tables[arguments.integer(key, "table", 1) - 1 :][:1])
        if len(picked) != 1:
            raise InputError(f"table is {shown(key)}: give one of {listing}")
        tables = picked
    usable = []
    errors = []
    for table in tables:
        try:
            usable.append((table, use(table)))
        except InputError as error:
            errors.append(error)
    if len(usable) == 1 and all(isinstance(error, NoSuchColumnError) for error in errors):
        return usable[0]
    if len(tables) == 1:
        raise errors[0]
    cause = f"({errors[-1]})" if not usable else "and more than one could be meant"
    raise InputError(f"{source} holds {len(tables)} tables {cause}: choose with table= (--table) among {listing}")
