"""A disposable SQLite file beside the book: its catalogue and its snapshots. Any fault in it is a miss."""

import contextlib
import functools
import hashlib
import io
import os
import pickle
import sqlite3
import threading
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ... import domain
from ...domain.version import ENGINE
from ..logs import log

_SCHEMA = """CREATE TABLE IF NOT EXISTS kijun_cache (
    engine TEXT, kind TEXT, key INTEGER, position INTEGER, hash TEXT, checksum INTEGER, value BLOB,
    PRIMARY KEY (engine, kind, key, position))"""
_WHERE = "WHERE engine = ? AND kind = ?"
# SQLite quotes a damaged schema in its message, which Python then fails to decode.
_FAULTS = (sqlite3.Error, OSError, UnicodeDecodeError)

_PACKAGE = domain.__name__.rpartition(".")[0]
_PLAIN = {
    ("datetime", "date"),
    ("decimal", "Decimal"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.numeric", "_frombuffer"),
}


class Cache:
    """Values by kind and key, each stamped with the position and hash of the book that it was made from."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._connection: sqlite3.Connection | None = None

    @property
    def path(self) -> Path | None:
        """None once it has had to carry on in memory."""
        return self._path

    def stamps(self, kind: str) -> list[tuple[int, int, str]]:
        """Key, position and hash of each value, by key and then the latest position first."""
        query = f"SELECT key, position, hash FROM kijun_cache {_WHERE} ORDER BY key, position DESC"
        rows = self._read(query, (_engine(), kind))
        return [row for row in rows if tuple(map(type, row)) == (int, int, str) and row[1] > 0]

    def get(self, kind: str, key: int, position: int, hash: str) -> Any:
        query = f"SELECT checksum, value FROM kijun_cache {_WHERE} AND key = ? AND position = ? AND hash = ?"
        for checksum, value in self._read(query, (_engine(), kind, key, position, hash)):
            # A damaged pickle can fail in any way at all.
            with contextlib.suppress(Exception):
                if _checksum(kind, key, hash, value) == checksum:
                    return _Unpickler(io.BytesIO(value)).load()
        return None

    def put(self, kind: str, key: int, position: int, hash: str, value: object, *, keep: int = -1) -> None:
        """Replace the values of this key, but for the one at position `keep`."""
        data, place = pickle.dumps(value, pickle.HIGHEST_PROTOCOL), (_engine(), kind, key)
        with self._lock:
            try:
                with self._connect(create=True) as db:
                    db.execute(
                        f"DELETE FROM kijun_cache {_WHERE} AND key = ? AND position != ?", (*place, keep)
                    )
                    row = (*place, position, hash, _checksum(kind, key, hash, data), data)
                    db.execute("INSERT OR REPLACE INTO kijun_cache VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            except _FAULTS as error:
                self._give_up(error)

    def close(self) -> None:
        with self._lock:
            if self._connection:
                self._connection.close()
            self._connection = None

    def _read(self, query: str, arguments: Sequence[object]) -> list[Any]:
        with self._lock:
            try:
                if self._connection or (self._path and self._path.exists()):
                    return self._connect(create=False).execute(query, arguments).fetchall()
            except _FAULTS as error:
                self._give_up(error)
        return []

    def _connect(self, *, create: bool) -> sqlite3.Connection:
        if self._connection is None:
            if self._path and create:
                self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._connection = db = sqlite3.connect(
                self._path or ":memory:", timeout=2, check_same_thread=False
            )
            # A value is megabytes, and is read a page at a time.
            db.executescript("PRAGMA page_size = 65536; PRAGMA synchronous = OFF")
            with db:
                db.execute(_SCHEMA)
                other = "FROM kijun_cache WHERE engine < ?1 OR engine > ?1"
                if db.execute(f"SELECT 1 {other} LIMIT 1", (_engine(),)).fetchone():
                    db.execute(f"DELETE {other}", (_engine(),))
        return self._connection

    def _give_up(self, error: Exception) -> None:
        """Another process's lock will pass. After any other fault, carry on in memory."""
        log("cache unusable", level="warning", cache=str(self._path), cause=str(error))
        if getattr(error, "sqlite_errorname", None) == "SQLITE_BUSY":
            return
        if self._connection:
            self._connection.close()
        if self._path and getattr(error, "sqlite_errorname", None) == "SQLITE_CORRUPT":
            with contextlib.suppress(OSError):
                self._path.unlink()
        self._connection = self._path = None


class _Unpickler(pickle.Unpickler):
    """Builds our own plain data and nothing else, so that writing the file is no way to run code."""

    def find_class(self, module: str, name: str) -> Any:
        ours = module.startswith((f"{_PACKAGE}.domain.", f"{_PACKAGE}.projections.")) and "." not in name
        found = super().find_class(module, name) if ours or (module, name) in _PLAIN else None
        if found is None or (ours and not (isinstance(found, type) and found.__module__ == module)):
            raise pickle.UnpicklingError(f"{module}.{name} has no place in a snapshot")
        return found


def _checksum(kind: str, key: int, hash: str, data: bytes) -> int:
    """It covers the stamp too, since damage there would pass one period's snapshot off as another's."""
    return zlib.crc32(data, zlib.crc32(f"{kind} {key} {hash}".encode()))


def default_path(location: str, file: Path | None) -> Path | None:
    """Beside a book's file, in the user's cache folder for a server's, and none for one in memory."""
    if file:
        return file.with_name(f"{file.name}.cache")
    if "://" not in location:
        return None
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    return folder / "kijun" / f"{hashlib.sha256(location.encode()).hexdigest()[:32]}.cache"


@functools.cache
def _engine() -> str:
    """The version and the rules' own source, since two installs from git may share a version number."""
    root, digest = Path(domain.__file__).parent, hashlib.sha256()
    for path in [*sorted(root.rglob("*.py")), *root.parent.glob("projections/history.py")]:
        digest.update(path.read_bytes())
    return f"{ENGINE}+{digest.hexdigest()[:16]}"
