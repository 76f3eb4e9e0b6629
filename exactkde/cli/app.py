"""The group of commands, and how it ends: results on stdout, all else on stderr, and no traceback."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from ..core.enclosure import PrecisionError
from ..core.errors import ExactKDEWarning, InputError, MissingExtraError
from ..core.version import __version__
from ..io.write.output import printable
from . import audit, compare, demo, describe, fit, forecast, maps, prob, reproduce, values, verify

_BAD_INPUT = 2
_NO_PRECISION = 3
_INTERRUPTED = 130


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="exactkde")
def commands() -> None:
    """Kernel density estimates and region probabilities on the circle and the sphere.

    Start with "exactkde demo". Every command has its own --help, with examples.
    """


for _command in (
    demo.demo,
    describe.describe,
    prob.prob,
    maps.map_,
    fit.fit,
    compare.compare,
    forecast.forecast,
    forecast.score,
    verify.verify,
    values.value,
    values.table,
    audit.audit,
    reproduce.reproduce,
):
    commands.add_command(_command)


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"error: {printable(str(message))}", err=True)
    sys.exit(status)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)  # a progress bar redirects sys.stderr


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit."""
    if arguments is None:  # a process of our own, which need not search the libraries' objects for garbage
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    if hasattr(sys.stdout, "reconfigure"):  # a name that the terminal cannot encode must not lose the result
        sys.stdout.reconfigure(errors="backslashreplace")
    if threading.current_thread() is threading.main_thread():  # so that a job that is ended clears up after itself
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings(action="default", category=ExactKDEWarning):
            warnings.showwarning = _show_warning
            sys.exit(commands.main(arguments, prog_name="exactkde", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        sys.exit(_BAD_INPUT)
    except (InputError, MissingExtraError) as error:
        _fail(error, _BAD_INPUT)
    except MemoryError:
        _fail("the job ran out of memory: use a lower degree, fewer digits or a coarser grid", _BAD_INPUT)
    except PrecisionError as error:
        _fail(error, _NO_PRECISION)
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        os._exit(_INTERRUPTED)  # a transform may still be running on its thread, and cannot be stopped
