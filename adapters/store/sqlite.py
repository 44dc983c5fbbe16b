"""The journal, and a follower's tables, in an SQLite file or in memory."""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteTrackingRecorder,
)

from ...domain.errors import Refused
from .application import APPEND_ONLY, FORMAT_TABLE, STREAM, TABLE, JournalRecorder
from .chain import FORMAT, Row
from .location import File
from .sqlite_datastore import Datastore, connect
from .tracking import TRACKING_TABLE, TrackedTables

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
_PRICES = "topic BETWEEN 'prices_recorded.' AND 'prices_recorded/'"
_SCAN = (
    "SELECT originator_version, topic,"
    f" CASE WHEN {_PRICES} AND typeof(state) = 'blob' THEN NULL ELSE state END"
    f" FROM {TABLE} WHERE originator_id = '{STREAM}' AND originator_version > ? AND originator_version <= ?"
    " ORDER BY 1"
)
_USUAL_BYTES = 1024


class SQLiteJournal(SQLiteApplicationRecorder, JournalRecorder):
    datastore: Datastore
    table = TABLE
    without_vectors = f"CASE WHEN {_PRICES} THEN substr(state, 1, instr(state, x'0a0a') + 1) ELSE state END"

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
                with closing(connect(path, read_only=True)) as connection:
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

    def rows(self, after: int, through: int, *, vectors: bool) -> list[Row]:
        """SQL reads a whole value to give a part of it, so a scan opens those of prices as blobs."""
        if vectors:
            return super().rows(after, through, vectors=True)
        with self.datastore.get_connection(commit=False) as connection, connection.cursor() as cursor:
            cursor.row_factory = None
            rows: list[Any] = cursor.execute(_SCAN, (after, through)).fetchall()
            for at in [at for at, row in enumerate(rows) if row[2] is None]:
                position, topic, _ = rows[at]
                with cursor.connection.blobopen(TABLE, "state", position, readonly=True) as blob:
                    rows[at] = position, topic, _before_vectors(blob)
        return rows

    def close(self) -> None:
        self.datastore.close()


def _before_vectors(blob: sqlite3.Blob) -> bytes:
    start = blob.read(_USUAL_BYTES)
    if b"\n\n" not in start:
        start += blob.read()
    return start[: start.find(b"\n\n") + 2]


class SQLiteTables(SQLiteTrackingRecorder, TrackedTables):
    datastore: Datastore
    prefix, placeholder = "", "?"

    def __init__(self, file: File) -> None:
        super().__init__(Datastore(file))
        self.failures, self.location = self.datastore.failures, file.shown
        # A numeric column would turn decimals into floats.
        self.types = {"text": "TEXT", "date": "TEXT", "numeric": "TEXT"}
        self.insert_tracking_statement = _renamed(self.insert_tracking_statement)
        self.select_max_tracking_id_statement = _renamed(self.select_max_tracking_id_statement)

    @contextmanager
    def cursor(self, *, commit: bool) -> Iterator[sqlite3.Cursor]:
        with self.datastore.transaction(commit=commit) as cursor:
            yield cursor.sqlite_cursor

    def create_tracking(self, cursor: sqlite3.Cursor) -> None:
        for statement in self.create_table_statements:
            cursor.execute(_renamed(statement))

    def existing(self, cursor: sqlite3.Cursor) -> set[str]:
        return {name for (name,) in cursor.execute("SELECT name FROM sqlite_master").fetchall()}

    def close(self) -> None:
        self.datastore.close()


def _renamed(statement: str) -> str:
    """The library's name for its SQLite tracking table is fixed, and a host may be using it."""
    return re.sub(r"\btracking\b", TRACKING_TABLE, statement)
