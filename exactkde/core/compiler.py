"""How the loops are compiled and cached.

They release the GIL and start no threads of their own, so they run on the project's threads and survive a fork. They
allocate nothing, and so count no references, which would slow both them and their compiling.
"""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

_FUSING = {"contract"}
_REORDERING = {"contract", "reassoc", "nsz"}

_uncached: list[str] = []


@cache
def _edition(folder: Path) -> str:
    """Numba notices a change only in a function's own file, but a folder's loops call each other and hang on this."""
    files = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:10]


@cache
def _announce() -> None:
    remedy = "No folder can keep them: set NUMBA_CACHE_DIR to one" if _uncached else "Later runs will reuse them"
    if sys.stderr is not None:
        print(f"exactkde is compiling its loops, which takes a few seconds. {remedy}.", file=sys.stderr)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, heard: Any) -> None:
        if heard.data["dispatcher"].py_func.__module__.startswith("exactkde."):
            _announce()

    def on_end(self, heard: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's own first gets ready to compile, which takes 0.4 s and 60 MB. Loading our loops needs none of that."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _compiled(function: F, liberties: set[str], **options: bool) -> Any:
    return numba.njit(error_model="numpy", fastmath=liberties, no_cfunc_wrapper=True, _nrt=False, **options)(function)


def loop(function: F) -> F:
    """One that Python calls, with its results' arrays and its room to work in.

    It is cached beside its source, or if that is read-only in the user's own cache.
    """
    function.__qualname__ += f"_{_edition(Path(function.__code__.co_filename).parent)}"
    dispatcher = _compiled(function, _FUSING, nogil=True)
    try:
        dispatcher._cache = _Cache(function)  # noqa: SLF001
    except RuntimeError:  # neither can be written
        _uncached.append(function.__name__)
    return cast(F, dispatcher)


def _inner(function: F, liberties: set[str], **options: bool) -> F:
    dispatcher = _compiled(function, liberties, no_cpython_wrapper=True, **options)
    typed = dispatcher.get_call_template
    # Otherwise each constant argument would have it compiled again.
    dispatcher.get_call_template = lambda given, named: typed(tuple(map(numba.types.unliteral, given)), named)
    return cast(F, dispatcher)


def step(function: F) -> F:
    """One that only loops call."""
    return _inner(function, _FUSING)


def formula(function: F) -> F:
    """A step that becomes part of its caller, which can then be vectorised."""
    return _inner(function, _FUSING, forceinline=True)


def summation(function: F) -> F:
    """A formula whose sum may be taken in any order, as vectorising it needs. The order is the same in every run."""
    return _inner(function, _REORDERING, forceinline=True)


def as_written(function: F) -> F:
    """A formula with every rounding where it stands, which gives the same bits on any processor."""
    return _inner(function, set(), forceinline=True)
