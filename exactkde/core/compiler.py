"""How the loops are compiled and cached.

They release the GIL and start no threads of their own, so they run on the project's threads and survive a fork. They
allocate nothing, and so count no references, which would slow both them and their compiling.
"""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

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


def _compiler(reorders: bool, **options: bool) -> Any:
    flags = {"contract", "reassoc", "nsz"} if reorders else {"contract"}
    return partial(numba.njit, error_model="numpy", fastmath=flags, no_cfunc_wrapper=True, _nrt=False, **options)


def loop(function: F) -> F:
    """One that Python calls, with its results' arrays and its room to work in.

    It is cached beside its source, or if that is read-only in the user's own cache.
    """
    function.__qualname__ += f"_{_edition(Path(function.__code__.co_filename).parent)}"
    compile_ = _compiler(False, nogil=True)
    try:
        return cast(F, compile_(cache=True)(function))
    except RuntimeError:  # neither can be written
        _uncached.append(function.__name__)
        return cast(F, compile_()(function))


def _inner(function: F, reorders: bool, **options: bool) -> F:
    dispatcher = _compiler(reorders, no_cpython_wrapper=True, **options)()(function)
    typed = dispatcher.get_call_template
    # Otherwise each constant argument would have it compiled again.
    dispatcher.get_call_template = lambda given, named: typed(tuple(map(numba.types.unliteral, given)), named)
    return cast(F, dispatcher)


def step(function: F) -> F:
    """One that only loops call."""
    return _inner(function, False)


def formula(function: F) -> F:
    """A step that becomes part of its caller, which can then be vectorised."""
    return _inner(function, False, forceinline=True)


def summation(function: F) -> F:
    """A formula whose sum may be taken in any order, as vectorising it needs. The order is the same in every run."""
    return _inner(function, True, forceinline=True)
