"""Connections to an SQLite database, whose commits are durable and whose readers leave no trace."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from eventsourcing.persistence import ConnectionPoolClosedError
from eventsourcing.sqlite import SQLiteConnection, SQLiteConnectionPool, SQLiteCursor, SQLiteDatastore

from .application import LOCK_SECONDS
from .failures import Failures
from .location import MEMORY, File

# A day's prices are tens of kilobytes, and SQLite makes a system call for each page of them.
_PAGE_BYTES = 32 * 1024
_LOG_BYTES = 4 * 2**20
_CONNECTIONS = 64
_WRITING = (
    "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
    f" PRAGMA wal_autocheckpoint = 0; PRAGMA journal_size_limit = {_LOG_BYTES}"
)


def connect(path: Path | None, *, read_only: bool) -> sqlite3.Connection:
    name = MEMORY if path is None else path.as_uri() + (_reading(path.resolve()) if read_only else "")
    connection = sqlite3.connect(
        name, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )
    try:
        connection.executescript("PRAGMA query_only = ON" if read_only else _WRITING)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _reading(path: Path) -> str:
    """The URI options under which reading changes no byte of a file and leaves nothing beside it."""
    if Path(f"{path}-wal").exists() or _is_mid_transaction(path):
        return "?mode=ro"
    # There is no log to fold in, and only a connection that may write clears away the one it opens.
    return "?mode=rw" if _writable(path) else "?immutable=1"


def _is_mid_transaction(path: Path) -> bool:
    """Whether a rollback could change its data. A book cut short as it was made has one page at most."""
    try:
        with Path(f"{path}-journal").open("rb") as journal:
            page_bytes = int.from_bytes(journal.read(28)[24:], "big")
    except FileNotFoundError:
        return False
    except PermissionError:
        return True
    return _size(path) > page_bytes


def _writable(path: Path) -> bool:
    return bool(path.stat().st_mode & 0o222) and os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


class _Pool(SQLiteConnectionPool):
    """Connects without the library's switch to WAL, which would rewrite a file that is not ours."""

    def __init__(self, path: Path | None, *, read_only: bool) -> None:
        # A database in memory lives in its one connection.
        size, overflow = (1, 0) if path is None else (4, _CONNECTIONS - 4)
        super().__init__(db_name="", pool_size=size, max_overflow=overflow, pool_timeout=LOCK_SECONDS)
        self._path, self._read_only, self._open = path, read_only, True

    def _create_connection(self) -> SQLiteConnection:
        if not self._open:
            raise ConnectionPoolClosedError("it is closed")
        if self._read_only and self._path and not _writable(self._path.resolve()):
            # An immutable connection never looks again, so none is kept: the owner may yet append.
            self.pool_size = 0
        connection = connect(self._path, read_only=self._read_only)
        connection.row_factory = sqlite3.Row
        return SQLiteConnection(connection, max_age=None)

    def close(self) -> None:
        """Close each connection once it is idle. The library closes them under the threads that use them."""
        with self._put_condition:
            self._open, self.pool_size, self.max_overflow = False, 0, _CONNECTIONS
            while self._pool:
                self._pool.pop().close()
            self._put_condition.notify_all()


class Datastore(SQLiteDatastore):
    """The library's datastore with durable commits. It opens no file until it is first used."""

    def __init__(self, file: File, *, read_only: bool = False) -> None:
        super().__init__("", originator_id_type="text")
        self.pool = _Pool(file.path, read_only=read_only)
        self.failures = Failures(file.shown, sqlite3.Error)
        self._path = file.path

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        # Writers queue in SQLite. The pool's own queue holds up readers, and jams after a failure to connect.
        connection = self.pool.get_connection()
        try:
            yield connection
        finally:
            self.pool.put_connection(connection)

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        with super().transaction(commit=commit) as cursor:
            if commit:
                _begin_writing(cursor)
                if self._checkpoint():
                    # Only a transaction that begins after the checkpoint starts the log afresh.
                    _begin_writing(cursor)
            yield cursor

    def _checkpoint(self) -> bool:
        """Fold a long log into the file, while the caller's write lock keeps every commit out.

        SQLite's automatic checkpoint lets go of that lock first, and before 3.51.3 one that races another
        connection's commit can lose it (the "WAL-reset bug").
        """
        if self._path is None or _size(Path(f"{self._path.resolve()}-wal")) <= _LOG_BYTES:
            return False
        with closing(connect(self._path, read_only=False)) as connection:
            connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        return True

    def use_wal(self) -> None:
        """Let readers and a writer work at once. The file remembers it."""
        deadline = time.monotonic() + LOCK_SECONDS
        with self.get_connection(commit=True) as connection, connection.cursor() as cursor:
            # It has no effect on a database that already has a page.
            cursor.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
            while True:
                try:
                    cursor.execute("PRAGMA journal_mode = WAL").fetchall()
                    return
                except sqlite3.OperationalError as error:
                    # SQLite does not wait for this lock when two connections make the switch together.
                    if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                        raise
                    time.sleep(0.01)


def _begin_writing(cursor: SQLiteCursor) -> None:
    """The library begins as a reader, who would fail at once rather than wait its turn to write."""
    cursor.execute("ROLLBACK")
    cursor.execute("BEGIN IMMEDIATE")
