"""The journal in an SQLite file, or in memory."""

import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteDatastore,
)

from ...domain.errors import Refused
from .application import APPEND_ONLY, FORMAT_TABLE, LOCK_SECONDS, TABLE, JournalRecorder
from .chain import FORMAT
from .failures import Failures
from .location import MEMORY, File

_PAGE_BYTES = 4096
_END = f"(SELECT coalesce(max(originator_version), 0) FROM {TABLE})"
_REFUSE = f"BEGIN SELECT RAISE(ABORT, '{APPEND_ONLY}'); END"
_CREATE = [
    # The position is the rowid, so the table is its own index and notification ids are positions.
    f"CREATE TABLE {TABLE} (originator_id TEXT NOT NULL, originator_version INTEGER PRIMARY KEY,"
    " topic TEXT NOT NULL, state BLOB NOT NULL)",
    f"CREATE TRIGGER {TABLE}_no_update BEFORE UPDATE ON {TABLE} {_REFUSE}",
    f"CREATE TRIGGER {TABLE}_no_delete BEFORE DELETE ON {TABLE} {_REFUSE}",
    # REPLACE deletes without firing delete triggers.
    f"CREATE TRIGGER {TABLE}_in_order BEFORE INSERT ON {TABLE}"
    f" WHEN NEW.originator_version IS NOT {_END} + 1 {_REFUSE}",
    f"CREATE TABLE {FORMAT_TABLE} (format INTEGER NOT NULL)",
    f"INSERT INTO {FORMAT_TABLE} VALUES ({FORMAT})",
]


def _connect(path: Path | None, *, read_only: bool) -> sqlite3.Connection:
    name = MEMORY if path is None else path.as_uri() + (_reading(path.resolve()) if read_only else "")
    connection = sqlite3.connect(name, LOCK_SECONDS, isolation_level=None, check_same_thread=False, uri=True)
    try:
        connection.executescript(
            "PRAGMA query_only = ON"
            if read_only
            else "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 16777216"
        )
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _reading(path: Path) -> str:
    """The URI options under which reading changes no byte of a file and leaves nothing beside it."""
    status = path.stat()
    if Path(f"{path}-wal").exists() or (Path(f"{path}-journal").exists() and status.st_size > _PAGE_BYTES):
        return "?mode=ro"
    on_read_only_disk = hasattr(os, "statvfs") and os.statvfs(path).f_flag & os.ST_RDONLY
    if on_read_only_disk or not status.st_mode & 0o222:
        return "?immutable=1"
    # There is no log to fold in, and only a connection that may write clears away the one it opens.
    return "?mode=rw"


class _Pool(SQLiteConnectionPool):
    """Connects without the library's switch to WAL, which would rewrite a file that is not ours."""

    def __init__(self, path: Path | None, *, read_only: bool) -> None:
        # A database in memory lives in its one connection.
        size, overflow = (1, 0) if path is None else (4, 60)
        super().__init__(db_name="", pool_size=size, max_overflow=overflow, pool_timeout=LOCK_SECONDS)
        self._path, self._read_only = path, read_only

    def _create_connection(self) -> SQLiteConnection:
        connection = _connect(self._path, read_only=self._read_only)
        connection.row_factory = sqlite3.Row
        return SQLiteConnection(connection, max_age=None)


class Datastore(SQLiteDatastore):
    """The library's datastore with durable commits. It opens no file until it is first used."""

    def __init__(self, file: File, *, read_only: bool = False) -> None:
        super().__init__("", originator_id_type="text")
        self.pool = _Pool(file.path, read_only=read_only)
        self.failures = Failures(file.shown, sqlite3.Error)

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        with super().transaction(commit=commit) as cursor:
            if commit:
                # A transaction that reads before it writes would fail at once rather than wait its turn.
                cursor.execute("ROLLBACK")
                cursor.execute("BEGIN IMMEDIATE")
            yield cursor

    def use_wal(self) -> None:
        """Let readers and a writer work at once. The file remembers it."""
        deadline = time.monotonic() + LOCK_SECONDS
        with self.get_connection(commit=True) as connection, connection.cursor() as cursor:
            while True:
                try:
                    cursor.execute("PRAGMA journal_mode = WAL").fetchall()
                    return
                except sqlite3.OperationalError as error:
                    # SQLite does not wait for this lock when two connections make the switch together.
                    if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                        raise
                    time.sleep(0.01)


class SQLiteJournal(SQLiteApplicationRecorder, JournalRecorder):
    datastore: Datastore
    table = TABLE
    without_vectors = (
        "CASE WHEN length(state) > 1000 AND topic LIKE 'prices_recorded.%'"
        " THEN substr(state, 1, instr(state, x'0a0a') + 1) ELSE state END"
    )

    def __init__(self, file: File, *, read_only: bool) -> None:
        super().__init__(Datastore(file, read_only=read_only), TABLE)
        self.failures = self.datastore.failures
        self._file = file

    def construct_create_table_statements(self) -> list[str]:
        return _CREATE

    def stored_format(self) -> int | None:
        path, shown = self._file.path, self._file.shown
        if path is None:
            with self.datastore.get_connection(commit=False) as pooled, pooled.cursor() as cursor:
                return self._format(cursor)
        try:
            if not path.parent.is_dir():
                raise Refused(f"there is no book at {shown}: its folder does not exist")
            if not path.exists():
                return None
            if not path.is_file():
                raise Refused(f"{shown} is not a kijun book: it is not a file")
            # SQLite takes a file of one byte for an empty database, and would write over it.
            if path.stat().st_size != 1:
                with closing(_connect(path, read_only=True)) as connection:
                    return self._format(connection.cursor())
        except OSError as error:
            raise Refused(f"{shown} cannot be opened: {error.strerror}") from None
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
                raise
        raise Refused(f"{shown} is not a kijun book: it is not an SQLite database")

    def _format(self, cursor: sqlite3.Cursor) -> int | None:
        tables = dict(cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall())
        if FORMAT_TABLE in tables:
            return int(cursor.execute(f"SELECT coalesce(max(format), 0) FROM {FORMAT_TABLE}").fetchone()[0])
        if tables and not any("originator_version" in definition for definition in tables.values()):
            raise Refused(f"{self._file.shown} is not a kijun book: it is another application's database")
        return None

    def create_journal(self) -> None:
        self.datastore.use_wal()
        with self.datastore.transaction(commit=True) as cursor:
            if self._format(cursor.sqlite_cursor) is None:
                self._create_table(cursor)

    def insert_batch(self, after: int, events: Iterable[StoredEvent]) -> None:
        with self.datastore.transaction(commit=True) as cursor:
            cursor.execute(f"SELECT {_END}")
            if cursor.fetchone()[0] != after:
                raise IntegrityError
            rows = ((e.originator_id, e.originator_version, e.topic, e.state) for e in events)
            cursor.executemany(self.insert_events_statement, rows)

    def select(self, statement: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self.datastore.get_connection(commit=False) as connection, connection.cursor() as cursor:
            cursor.row_factory = None
            return cursor.execute(statement, parameters).fetchall()

    def close(self) -> None:
        self.datastore.close()
