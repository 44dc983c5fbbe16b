"""Connections to a PostgreSQL database, whose commits are durable."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from eventsourcing.postgres import PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow, dict_row

from ...domain.errors import Refused
from .application import LOCK_SECONDS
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

    @contextmanager
    def get_connection(self) -> Iterator[psycopg.Connection[DictRow]]:
        """A live connection. The pool's own check backs off over each dead one, until it times out."""
        with super().get_connection() as connection:
            if _alive(connection):
                yield connection
                return
        self.pool.check()
        with super().get_connection() as connection:
            yield connection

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


def _alive(connection: psycopg.Connection[Any]) -> bool:
    try:
        connection.execute("")
    except psycopg.OperationalError:
        return False
    return True


def _options(server: Server) -> dict[str, Any]:
    try:
        return conninfo_to_dict(server.url)
    except (psycopg.Error, UnicodeError):
        pass
    # Raised out here, as libpq's own message quotes the URL.
    raise Refused(
        f"{server.shown}: the URL has an unknown option, or a space or % that is not percent-encoded"
    )
