"""Progress bars on a terminal, for work that turns out to take more than a second."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")
_DELAY = 1.0
_display: Any = None


@contextmanager
def stage(label: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Show `label` while the block runs, and yield a function that advances its bar."""
    global _display
    if not (sys.stderr and sys.stderr.isatty()) or threading.current_thread() is not threading.main_thread():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    outermost = _display is None
    if outermost:
        columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
        _display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        timer = threading.Timer(_DELAY, _display.start)
        timer.start()
    display = _display
    task = display.add_task(label, total=total)
    try:
        yield lambda amount: display.advance(task, amount)
    finally:
        display.remove_task(task)
        if outermost:
            _display = None
            timer.cancel()
            timer.join()
            display.stop()


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Iterate under a progress bar, in a `for` statement or inside a `stage`.

    Anywhere else a traceback would keep the iterator, and so its bar, alive: use `collect`.
    """
    with stage(label, len(items) if isinstance(items, Sized) else total) as advance:
        for item in items:
            yield item
            advance(1)


def collect(function: Callable[[Any], T], items: Iterable[Any], label: str) -> list[T]:
    """The function's results, under a progress bar."""
    results = []
    for item in track(items, label):
        results.append(function(item))
    return results


def interruptible(label: str, work: Callable[[], T]) -> T:
    """Run one long compiled call on a helper thread, so that Ctrl-C need not wait for it."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    with stage(label):
        threading.Thread(target=run, daemon=True).start()
        return outcome.result()
