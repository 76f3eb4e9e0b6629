"""Writing safely: whole files or none, and users' text as text."""

from __future__ import annotations

import csv
import io
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...core.errors import InputError, shown

_OVERRIDES = ("LRO", "RLO", "LRE", "RLE", "LRI", "RLI")


@contextmanager
def atomic(path: Any) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only once the block has finished."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{shown(path)} is not a path: give the name of the file to write")
    given = Path(path).expanduser()
    target = given.resolve()
    draft = target.with_name(f".exactkde-{secrets.token_hex(6)}{given.suffix}")
    try:
        if given.exists() and not given.is_file():  # a device or a pipe must not be replaced
            yield given
            return
        try:
            draft.touch(exist_ok=False)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write {shown(str(path), 200)}: {error.strerror or error}. Choose another path"
        ) from error


def printable(text: str) -> str:
    """Text with control characters spelled out, so that it cannot drive a terminal or break a line."""
    return "".join(
        c.encode("unicode_escape").decode()
        if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or unicodedata.bidirectional(c) in _OVERRIDES
        else c
        for c in text
    )


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    text = printable(text)
    return "'" + text if text.lstrip()[:1] in tuple("=+-@＝＋－＠") else text


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A table as CSV. Pass users' text through `spreadsheet_text` first."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return buffer.getvalue()


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """Rows as plain text in columns. No cell is wrapped or cut."""
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in texts)
