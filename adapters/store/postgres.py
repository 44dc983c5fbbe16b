"""The journal, and a follower's tables, in a schema of a PostgreSQL database."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresTrackingRecorder
from psycopg import Cursor
from psycopg.rows import DictRow, tuple_row

from .application import APPEND_ONLY, FORMAT_TABLE, STREAM, TABLE, JournalRecorder
from .chain import FORMAT
from .location import Server
from .postgres_datastore import Datastore
from .tracking import TRACKING_TABLE, TrackedTables


class PostgresJournal(PostgresApplicationRecorder, JournalRecorder):
    datastore: Datastore
    without_vectors = (
        "CASE WHEN starts_with(topic, 'prices_recorded.')"
        " THEN substr(state, 1, position(decode('0a0a', 'hex') IN state) + 1) ELSE state END"
    )

    def __init__(self, server: Server, *, read_only: bool) -> None:
        super().__init__(Datastore(server, read_only=read_only), events_table_name=TABLE)
        self.failures = self.datastore.failures
        self._schema = f'"{server.schema}"'
        self.table = f"{self._schema}.{TABLE}"

    def stored_format(self) -> int | None:
        with self.datastore.cursor() as cursor:
            if not self.datastore.has_table(cursor, FORMAT_TABLE):
                return None
        return int(self.select(f"SELECT coalesce(max(format), 0) FROM {self._schema}.{FORMAT_TABLE}")[0][0])

    def create_journal(self) -> None:
        with self.datastore.transaction(commit=True) as cursor:
            self.datastore.create_schema(cursor)
            if self.datastore.has_table(cursor, FORMAT_TABLE):
                return
            # The library's table alone: its insert function has one name a schema, and would oust a host's.
            cursor.execute(self.sql_create_statements[self.create_table_statement_index])
            cursor.execute(
                f"ALTER TABLE {self.table} ALTER state SET STORAGE EXTERNAL;"
                f"CREATE FUNCTION {self.table}_refuse() RETURNS trigger LANGUAGE plpgsql"
                f" AS $$ BEGIN RAISE EXCEPTION '{APPEND_ONLY}'; END $$;"
                f"CREATE TRIGGER {TABLE}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {self.table}"
                f" EXECUTE FUNCTION {self.table}_refuse();"
                f"ALTER TABLE {self.table} ENABLE ALWAYS TRIGGER {TABLE}_append_only;"
                f"CREATE TABLE {self._schema}.{FORMAT_TABLE} (format integer NOT NULL);"
                f"INSERT INTO {self._schema}.{FORMAT_TABLE} VALUES ({FORMAT})"
            )

    def insert_batch(self, after: int, events: Iterable[StoredEvent]) -> None:
        # The library's insert holds a whole batch as one parameter, and repeats itself after a lost
        # connection, when the first attempt may have been committed.
        with self.datastore.transaction(commit=True) as cursor:
            self.datastore.take_turn(cursor, "append")
            last = f"SELECT max(originator_version) FROM {self.table} WHERE originator_id = '{STREAM}'"
            if (cursor.execute(last).fetchall()[0]["max"] or 0) != after:
                raise IntegrityError
            columns = "originator_id, originator_version, topic, state"
            with cursor.copy(f"COPY {self.table} ({columns}) FROM STDIN (FORMAT BINARY)") as copy:
                copy.set_types(["text", "int8", "text", "bytea"])
                for event in events:
                    copy.write_row((event.originator_id, event.originator_version, event.topic, event.state))

    def select(self, statement: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self.datastore.get_connection() as connection:
            cursor = connection.cursor(row_factory=tuple_row, binary=True)
            return cursor.execute(statement.replace("?", "%s"), parameters).fetchall()

    def close(self) -> None:
        self.datastore.close()


class PostgresTables(PostgresTrackingRecorder, TrackedTables):
    datastore: Datastore
    placeholder = "%s"

    def __init__(self, server: Server) -> None:
        super().__init__(Datastore(server), tracking_table_name=TRACKING_TABLE)
        self.failures, self.location = self.datastore.failures, server.shown
        self.prefix = f'"{server.schema}".'
        self.types = {"text": "text", "date": "date", "numeric": "numeric"}

    def cursor(self, *, commit: bool) -> AbstractContextManager[Cursor[DictRow]]:
        return self.datastore.transaction(commit=commit)

    def create_tracking(self, cursor: Cursor[DictRow]) -> None:
        if not self.datastore.has_table(cursor, TRACKING_TABLE):
            self.datastore.create_schema(cursor)
            for statement in self.sql_create_statements:
                cursor.execute(statement)

    def existing(self, cursor: Cursor[DictRow]) -> set[str]:
        found = cursor.execute(
            "SELECT tablename FROM pg_tables WHERE schemaname = %s", (self.datastore.schema,)
        )
        return {row["tablename"] for row in found}

    def close(self) -> None:
        self.datastore.close()
