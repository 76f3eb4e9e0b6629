"""Where data files are looked for, and how they are downloaded."""

from __future__ import annotations

import hashlib
import importlib
import io
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, TypeVar

from ..core.errors import InputError, shown, warn
from ..core.progress import stage
from ..core.version import __version__
from ..io.write.output import atomic

T = TypeVar("T")
_ATTEMPTS = 3
_FIRST_PAUSE = 0.5  # seconds; it doubles
_LONGEST_PAUSE = 65  # Open-Meteo counts calls by the minute
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class DownloadError(OSError):
    """A data set is not on this machine and could not be downloaded. The message says what to put where."""


class Wanted(NamedTuple):
    """A file's name, the address to fetch it from by hand, and the service that is asked if it is not the usual one."""

    name: str
    url: str
    other_service: str | None

    @property
    def cache_name(self) -> str:
        """Another service may answer otherwise, so its address leaves a mark."""
        if self.other_service is None:
            return self.name
        return f"{hashlib.sha256(self.other_service.encode()).hexdigest()[:12]}_{self.name}"


def _pooch() -> ModuleType:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # in a notebook, for a progress bar that we never use
        return importlib.import_module("pooch")


def _cache() -> Path:
    return Path(os.environ.get("EXACTKDE_CACHE") or _pooch().os_cache("exactkde")).expanduser()


def find(name: str) -> Path | None:
    """The file of this name in the folder named by EXACTKDE_DATA, in the cache, or among the bundled data.

    >>> find("no such file.csv") is None
    True
    """
    return _found(name, name)


def _found(name: str, cache_name: str) -> Path | None:
    paths = [_cache() / cache_name]
    own = os.environ.get("EXACTKDE_DATA")
    if own:
        paths.insert(0, Path(own).expanduser() / name)
    if name.endswith(".csv"):
        paths.append(Path(__file__).parent / name)
    return next((path for path in paths if path.is_file()), None)


def download(url: str, timeout: float) -> bytes:
    """One reply. Time-outs, cut replies and busy servers are retried; an unreachable host is not."""
    import requests

    if not url.startswith(("https://", "http://")):
        raise InputError(f"url is {shown(url)}: give an http or https address")
    fetch = _pooch().HTTPDownloader(timeout=timeout, headers={"User-Agent": f"exactkde/{__version__}"}, stream=False)
    asked = 0
    for attempt in range(_ATTEMPTS):  # Pooch's own retries would also repeat a request that was refused
        time.sleep(max(_FIRST_PAUSE * (2**attempt - 1), asked))
        reply = io.BytesIO()
        try:
            fetch(url, reply, None)
            return reply.getvalue()
        except requests.HTTPError as error:
            cause = f"HTTP {error.response.status_code}, {shown(error.response.text[:2000], 200)}"
            wait = error.response.headers.get("Retry-After", "")
            asked = int(wait) if wait.isdecimal() else 0
            if error.response.status_code not in _WORTH_RETRYING or asked > _LONGEST_PAUSE:
                break
        except requests.RequestException as error:
            cause = f"the reply timed out or was cut short, {type(error).__name__}"
            reason = getattr(error.args[0], "reason", None)
            if reason is not None:  # only a failure to connect has one
                cause = f"no connection, {shown(reason, 200)}"
                break
    raise DownloadError(cause)


def cached(wanted: Wanted, fetch: Callable[[], bytes], load: Callable[[Path], T], final: bool = True) -> T:
    """Load a file, fetching it first if need be. Only one that loads, and is `final`, is kept."""
    name = wanted.name
    path = _found(name, wanted.cache_name)
    if path is not None:
        return load(path)
    try:
        if os.environ.get("EXACTKDE_OFFLINE"):
            raise DownloadError("EXACTKDE_OFFLINE is set")
        with stage(f"Downloading {name}"):
            data = fetch()
    except DownloadError as error:
        raise _unavailable(wanted, error) from None
    try:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, name)
            draft.write_bytes(data)
            loaded = load(draft)
    except InputError as error:
        raise _unavailable(wanted, error) from None
    if final:
        try:
            _cache().mkdir(parents=True, exist_ok=True)
            with atomic(_cache() / wanted.cache_name) as kept:
                kept.write_bytes(data)
        except (OSError, InputError) as error:
            warn(f"{name} could not be kept in the cache ({error}): set EXACTKDE_CACHE to a folder that can be written")
    return loaded


def _unavailable(wanted: Wanted, cause: Exception) -> DownloadError:
    return DownloadError(
        f"{wanted.name} is not on this machine and could not be downloaded ({cause}): download {wanted.url} and save "
        f"it as {wanted.name} in the folder named by EXACTKDE_DATA, or as {_cache() / wanted.cache_name}"
    )
