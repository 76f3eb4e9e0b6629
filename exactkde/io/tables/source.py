"""The bytes of a file or stream, decompressed, and their text."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import json
import lzma
import os
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.errors import InputError, LimitError, MissingExtraError, shown
from ...core.limits import check_memory

HEAD_BYTES = 2**17
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_MARKS = {  # UTF-32's start with UTF-16's, so they come first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]{0,20}m")
_NOT_PADDING = re.compile(r"[^\s\x1e]")
_BYTES_PER_BYTE = 25  # of Python objects, for a file that is parsed whole
_READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_ZIP_ERRORS = (NotImplementedError, RuntimeError, UnicodeError, OverflowError, ValueError)  # encrypted, or garbled


def _json_fault(text: str, error: ValueError) -> str:
    """The cause and the remedy."""
    fence = re.search(r"(?m)^(?:```|~~~)", text)
    if fence:
        line = text.count("\n", 0, fence.start()) + 1
        return f"is JSON inside a Markdown code fence (line {line}): remove the fence, and any text outside it"
    if isinstance(error, json.JSONDecodeError) and text.startswith(("//", "/*", "#", "%"), error.pos):
        return f"is JSON with a comment on line {error.lineno}, which JSON does not allow: remove the comment"
    return f"is not valid JSON ({error}): mend it, or save it again"


class Source:
    """A path, "-" for standard input, or an open file. It can be read more than once."""

    def __init__(self, source: Any, encoding: str | None = None) -> None:
        self.encoding = encoding
        self.guessed_encoding: str | None = None
        self.path: Path | None = None
        self.name = "the input"
        piped = isinstance(source, str) and source == "-"
        if isinstance(source, str | os.PathLike) and not piped:
            self.path = Path(source).expanduser()
            self.name = shown(self.path.name or str(self.path), 120)
        elif not piped and not callable(getattr(source, "read", None)):
            raise InputError(
                f"a {type(source).__name__} is not a file or a table: give a path, or use SpherePoints or CirclePoints"
            )
        with self._reading():
            if self.path is None or not self.path.is_file():  # a pipe can be read only once
                pipe = sys.stdin.buffer if piped else source
                data = self.path.read_bytes() if self.path else pipe.read()
                self._data = data.encode() if isinstance(data, str) else data
                self.path = None
        with self.open() as stream:
            self.head = stream.read(HEAD_BYTES)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"cannot read {shown(str(self.path), 200)}: {error.strerror}. Check the path") from error
        except _READ_ERRORS as error:
            raise InputError(f"{self.name} is truncated or damaged ({shown(error)}): fetch or save it again") from error

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content from its start."""
        with self._reading(), self.path.open("rb") if self.path else io.BytesIO(self._data) as raw:
            magic = raw.read(6)
            raw.seek(0)
            module = next((module for mark, module in _COMPRESSIONS.items() if magic.startswith(mark)), None)
            yield raw if module is None else module.open(raw)

    @contextmanager
    def zip(self) -> Iterator[zipfile.ZipFile]:
        """The content as a zip archive that fits in memory."""
        try:
            with self.open() as stream, zipfile.ZipFile(stream) as archive:
                size = sum(member.file_size for member in archive.infolist())
                check_memory(f"unpacking {self.name}", 3 * size, "use a smaller file")
                yield archive
        except InputError:
            raise
        except _ZIP_ERRORS as error:
            raise InputError(
                f"{self.name} cannot be unpacked ({shown(error)}): unpack it, or fetch it again"
            ) from error

    @contextmanager
    def parsed_as(self, form: str) -> Iterator[list[warnings.WarningMessage]]:
        """For another library's reader, which may raise anything on a damaged file. Yields what it warns of."""
        try:
            with warnings.catch_warnings(record=True, action="always") as heard, np.errstate(all="ignore"):
                yield heard
        except (InputError, MissingExtraError):
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be read as {form} ({shown(error, 150) or 'it is damaged'}): fetch or save it again"
            ) from error

    def members(self) -> list[str]:
        """The files in a zip archive, or none if it is not one."""
        if not self.head.startswith(b"PK\x03\x04"):
            return []
        with self.zip() as archive:
            return [name for name in archive.namelist() if not re.search("/$|^__MACOSX", name)]

    def unzipped(self) -> Source:
        """The one file in a zip archive, or the KML in a KMZ, and otherwise this source itself."""
        members = self.members()
        members = [name for name in members if name.lower().endswith(".kml")] or members
        if len(members) != 1:
            return self
        with self.zip() as archive:
            data = archive.read(members[0])
            if data.startswith(b"PK"):
                return self
            inner = Source(io.BytesIO(data), self.encoding)
        inner.name = self.name
        return inner

    def size_exceeds(self, size: int) -> bool:
        """Whether the content is longer than `size` bytes."""
        with self.open() as stream:
            return len(stream.read(size + 1)) > size

    def read(self) -> bytes:
        """All of the content."""
        blocks: list[bytes] = []
        with self.open() as stream:
            while block := stream.read(2**24):
                blocks.append(block)
                size = _BYTES_PER_BYTE * sum(map(len, blocks))
                check_memory(f"parsing {self.name}", size, "save it as plain CSV or Parquet, or split it")
        return b"".join(blocks)

    def head_text(self, size: int = HEAD_BYTES) -> str:
        """The first lines as text, up to about `size` bytes."""
        head = self.head
        if size > len(head) == HEAD_BYTES:
            with self.open() as stream:
                head = stream.read(size)
        if len(head) < size:
            return self._decode(head, final=True)
        text = self._decode(head, final=False)
        return text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text

    def text(self) -> str:
        """All of the content as text."""
        return self._decode(self.read(), final=True)

    def _decode(self, data: bytes, final: bool) -> str:
        marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
        if marked is None and data[:400].count(0) > len(data[:400]) // 4:
            marked = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
        encoding = self.encoding or marked or "utf-8"
        try:
            b"0000".decode(encoding, "ignore")  # refuses codecs that are not for text
            text = codecs.getincrementaldecoder(encoding)().decode(data, final)
        except LookupError as error:
            raise InputError(f"encoding is {shown(encoding)}, which is unknown: give one like cp1252") from error
        except UnicodeError as error:
            if self.encoding or marked:
                raise InputError(f"{self.name} is not valid {encoding}: give its encoding= (--encoding)") from error
            # Digits are the same in every code page, so only names and the degree sign depend on this.
            signs = {"mac-roman": rb"[0-9(]\xa1", "cp850": rb"[0-9(]\xf8"}
            guess = next((name for name, sign in signs.items() if re.search(sign, data)), "cp1252")
            self.guessed_encoding = guess
            text = data.decode(guess, "replace")
        text = _COLOUR_CODES.sub("", text) if "\x1b" in text else text  # from a terminal's log
        return text.lstrip("\ufeff").rstrip("\x1a\x00")

    def json(self) -> Any:
        """The content as JSON, or as a list of JSON lines. Numbers stay the text that was written."""
        decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
        text = self.text()
        documents = []
        position = 0
        try:
            while match := _NOT_PADDING.search(text, position):
                document, position = decoder.raw_decode(text, match.start())
                documents.append(document)
        except RecursionError as error:
            raise LimitError(f"{self.name} is nested too deeply to be data: give plain GeoJSON") from error
        except ValueError as error:
            raise InputError(f"{self.name} {_json_fault(text, error)}") from error
        return documents[0] if len(documents) == 1 else documents
