"""The journal in a schema of a PostgreSQL database."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import psycopg
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow, dict_row, tuple_row

from ...domain.errors import Refused
from .application import APPEND_ONLY, FORMAT_TABLE, LOCK_SECONDS, STREAM, TABLE, JournalRecorder
from .chain import FORMAT
from .failures import Failures
from .location import Server

_CONNECT_SECONDS = 10
_CONNECTIONS = 8


class Datastore(PostgresDatastore):
    """The library's datastore, with all of a URL's options and with durable commits."""

    def __init__(self, server: Server, *, read_only: bool = False) -> None:
        options = {"connect_timeout": _CONNECT_SECONDS, "application_name": "kijun", **_options(server)}
        self.failures = Failures(
            server.shown, psycopg.Error, [options.get("password", ""), options.get("sslpassword", "")]
        )
        self._read_only = read_only
        super().__init__(
            *("", "", "", "", ""),
            connect_timeout=_CONNECT_SECONDS,
            max_overflow=_CONNECTIONS - 1,
            pre_ping=True,
            schema=server.schema,
            originator_id_type="text",
        )
        self.pool.kwargs = {**options, "row_factory": dict_row}
        # Left to back off for minutes, the pool would stay down long after the server is up again.
        self.pool.reconnect_timeout = 2
        with self.failures:
            # The pool would only time out, where this says why: the password, the host, the database.
            psycopg.connect(**options).close()

    def after_connect_func(self) -> Callable[[psycopg.Connection[Any]], None]:
        read_only = self._read_only

        def configure(connection: psycopg.Connection[Any]) -> None:
            connection.autocommit = True
            connection.execute(
                f"SET lock_timeout = '{LOCK_SECONDS}s'; SET idle_in_transaction_session_timeout = '60s';"
                " SET default_transaction_isolation = 'read committed';"
                " SELECT set_config('synchronous_commit', 'on', false)"
                " WHERE current_setting('synchronous_commit') = 'off'"
            )
            if read_only:
                connection.execute("SET default_transaction_read_only = on")

        return configure

    def register_type_adapters(self) -> None:
        """Batches go in by COPY, which needs none of the library's composite types."""

    def take_turn(self, cursor: psycopg.Cursor[DictRow], purpose: str) -> None:
        """Wait for others with the same purpose in this schema. A table lock would need more than INSERT."""
        key = zlib.crc32(f"{self.schema}.{purpose}".encode()) >> 1
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", (int.from_bytes(b"kjun"), key))

    def has_table(self, cursor: psycopg.Cursor[DictRow], name: str) -> bool:
        query = "SELECT FROM pg_tables WHERE schemaname = %s AND tablename = %s"
        return cursor.execute(query, (self.schema, name)).rowcount > 0

    def create_schema(self, cursor: psycopg.Cursor[DictRow]) -> None:
        """Also waits for others who create tables here: IF NOT EXISTS alone fails in a race."""
        self.take_turn(cursor, "create")
        # A role that was given a schema may lack the right to create one, even IF NOT EXISTS.
        if not cursor.execute("SELECT FROM pg_namespace WHERE nspname = %s", (self.schema,)).rowcount:
            cursor.execute(f'CREATE SCHEMA "{self.schema}"')


def _options(server: Server) -> dict[str, Any]:
    try:
        return conninfo_to_dict(server.url)
    except (psycopg.Error, UnicodeError):
        pass
    # Raised out here, as libpq's own message quotes the URL.
    raise Refused(
        f"{server.shown}: the URL has an unknown option, or a space or % that is not percent-encoded"
    )


class PostgresJournal(PostgresApplicationRecorder, JournalRecorder):
    datastore: Datastore
    without_vectors = (
        "CASE WHEN length(state) > 1000 AND starts_with(topic, 'prices_recorded.')"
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
