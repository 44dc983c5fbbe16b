"""Finding and opening files, and telling their kind from their first bytes."""

import functools
import gzip
import hashlib
import io
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal

from attrs import evolve, frozen

from ...domain.errors import Refused, some
from . import limits, text
from .findings import Findings

Kind = Literal["text", "json", "workbook", "parquet"]

_BLOCK = 4 * limits.MIB
_GZIP = b"\x1f\x8b"
_KINDS: dict[bytes, Kind] = {b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"PAR1": "parquet"}
_UNREAD = {
    b"%PDF": "a PDF",
    b"SQLite format": "a database (to copy a book, export it and import the export)",
    b"BZh9": "compressed with bzip2 (unpack it, or use gzip)",
    b"\xfd7zXZ": "compressed with xz (unpack it, or use gzip)",
    b"\x28\xb5\x2f\xfd": "compressed with zstd (unpack it, or use gzip)",
    _GZIP: "compressed twice (unpack it once)",
}
# Comment lines may come first. A table's title may begin with a bracket too, but not as JSON does.
_JSON = re.compile(rb'(?:\s*+(?:#|//)[^\n]*+\n)*+\s*+(?:\{|\[\s*+(?:[\[\]{"]|\Z))')
_NOT_DATA = re.compile(
    r"^(?:readme|licen[cs]e)\b|\.(?:md|pdf|docx?|html?|png|jpe?g|svg|py|ipynb|sh|toml|log|cache|db(?:-\w+)?)$",
    re.IGNORECASE,
)


@frozen
class File:
    """Bytes that can be read more than once. `size` is as stored, before any unpacking."""

    open: Callable[[], io.BufferedIOBase]
    size: int
    kind: Kind = "text"
    gzipped: bool = False

    @classmethod
    def of(cls, data: bytes) -> "File":
        return cls(lambda: io.BytesIO(data), len(data))

    def blocks(self, size: int = _BLOCK) -> Iterator[bytes]:
        """The content, unpacked, in pieces."""
        total = 0
        with self.open() as stored:
            stream = gzip.GzipFile(fileobj=stored) if self.gzipped else stored
            try:
                while block := stream.read(size):
                    total += len(block)
                    limits.check_unpacked(total, self.size)
                    yield block
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise Refused(f"the gzip file is damaged or cut short: {error}") from None

    def digest(self) -> str:
        """The SHA-256 of the bytes as stored."""
        with self.open() as stored:
            return hashlib.file_digest(stored, "sha256").hexdigest()

    def lines(self, findings: Findings) -> Iterator[bytes]:
        """The content as UTF-8, in pieces that are whole lines."""
        return text.whole_lines(self.blocks(), findings.note)


def expand(name: str, findings: Findings) -> list[str]:
    """A file, or a folder's files in order. Hidden files and Excel's lock files are left out."""
    if not name or "\0" in name:
        raise Refused("that is not a file's name")
    if not Path(name).is_dir():
        return [name]

    def fail(error: OSError) -> None:
        raise error

    found: list[Path] = []
    seen: set[Path] = set()
    for folder, folders, names in os.walk(name, onerror=fail, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(inner for inner in folders if not inner.startswith((".", "__MACOSX")))
        found += [Path(folder, file) for file in names if not _hidden(file)]
    if others := [path.name for path in found if _NOT_DATA.search(path.name)]:
        findings.format = "folder"
        findings.note(f"skipped files that are not data: {some(others)}")
        found = [path for path in found if not _NOT_DATA.search(path.name)]
    # A script that saves a file a day leaves empty ones on holidays.
    if empty := {path for path in found if _is_empty(path)}:
        findings.format = "folder"
        findings.note(f"skipped empty files: {some(path.name for path in empty)}")
        found = [path for path in found if path not in empty]
    if not found:
        raise Refused("the folder has no data files")
    return [str(path) for path in sorted(found)]


def _hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")


def _is_empty(path: Path) -> bool:
    return path.is_file() and path.stat().st_size < 8 and not path.read_bytes().strip(b'\r\n"')


def load(name: str) -> File:
    file = _stored(Path(name))
    with file.open() as stream:
        file = evolve(file, gzipped=stream.read(2) == _GZIP)
    if file.gzipped:
        # A first pass that keeps nothing, so that a file past the limit is refused in little memory.
        for _ in file.blocks():
            pass
    return evolve(file, kind=_kind(next(file.blocks(1 << 14), b"")))


def _stored(path: Path) -> File:
    status = path.stat()
    if stat.S_ISFIFO(status.st_mode):
        with path.open("rb") as pipe:
            return File.of(whole(iter(functools.partial(pipe.read, _BLOCK), b""), "a pipe"))
    if not stat.S_ISREG(status.st_mode):
        raise Refused("it is a folder, not a file" if path.is_dir() else "it is not an ordinary file")
    if status.st_size > limits.FILE_BYTES:
        raise Refused(f"it is larger than the limit of {limits.size(limits.FILE_BYTES)}: split it")
    return File(lambda: path.open("rb"), status.st_size)


def whole(pieces: Iterator[bytes], what: str, most: int = limits.DOCUMENT_BYTES) -> bytes:
    """All the pieces, for what cannot be read a piece at a time."""
    content = io.BytesIO()
    for piece in pieces:
        if content.tell() + len(piece) > most:
            raise Refused(f"it is larger than the limit of {limits.size(most)} for {what}")
        content.write(piece)
    return content.getvalue()


def _kind(head: bytes) -> Kind:
    if not head:
        raise Refused("it is empty")
    if head[:4] in _KINDS:
        return _KINDS[head[:4]]
    for start, what in _UNREAD.items():
        if head.startswith(start):
            raise Refused(f"it is {what}, which kijun does not read")
    start = text.glimpse(head)
    if start.lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise Refused("it is a web page or XML, not data: the download may have failed")
    return "json" if _JSON.match(start) else "text"
