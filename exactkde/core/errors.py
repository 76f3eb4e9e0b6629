"""What exactkde raises or warns about its input. `PrecisionError` stands beside the enclosure that it carries."""

from __future__ import annotations

import importlib
import sys
import warnings
from typing import Any

_EXTRAS = {
    "astro": "astropy",
    "dask": "dask[dataframe,distributed]",
    "excel": "openpyxl xlrd",
    "gis": "pyogrio pyproj",
    "seismic": "obspy",
    "sklearn": "scikit-learn",
    "xarray": "xarray",
}


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class LimitError(InputError):
    """A job past a stated limit, or past this machine's memory."""


class UnreadableError(InputError):
    """Text that is not the kind of value asked for, so that the message has no remedy yet."""


class AmbiguousError(InputError):
    """Text that can be read as two different values."""


class ExactKDEWarning(UserWarning):
    """A result was returned, and there is something to know about it."""

    _origin: tuple[str, int] | None = None  # the file and the line that called `warn`


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def warn(message: str) -> None:
    """Issue an ExactKDEWarning that points at the first caller outside the package."""
    frame = sys._getframe(1)  # noqa: SLF001
    warning = ExactKDEWarning(message)
    warning._origin = (frame.f_code.co_filename, frame.f_lineno)  # noqa: SLF001
    level = 2  # that of `frame`
    while frame.f_back is not None and frame.f_globals.get("__name__", "").split(".")[0] == "exactkde":
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)


def origin_of(heard: warnings.WarningMessage) -> tuple[str, int]:
    """The file and the line that raised a warning. Warnings from one place have one cause, whatever their words."""
    origin = heard.message._origin if isinstance(heard.message, ExactKDEWarning) else None  # noqa: SLF001
    return origin or (heard.filename, heard.lineno)


def shown(value: object, width: int = 60) -> str:
    """Quote a user's value for a message: one line, no control characters, cut to `width`."""
    try:
        plain = value.as_typed() if hasattr(value, "as_typed") else str(value)
        text = repr(plain) if isinstance(value, str) else " ".join(plain.split())
    except ValueError:  # str() refuses very long integers
        text = "a very long integer"
    return text if len(text) <= width else text[: width - 3] + "..."


def import_extra(module: str, extra: str, job: str = "this") -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        packages = " ".join(f'"{package}"' for package in _EXTRAS[extra].split())
        raise MissingExtraError(
            f"{job} needs the extra exactkde[{extra}], which is not installed: run pip install {packages}"
        ) from error
