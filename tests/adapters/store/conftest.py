import sqlite3
from contextlib import closing, contextmanager

import pytest
from servers import postgres, postgres_server, postgres_url  # noqa: F401

from kijun.adapters.store import Journal


def _location(kind, folder):
    if kind == "postgres":
        return postgres_server().fresh_url()
    return ":memory:" if kind == "memory" else str(folder / "book.db")


@pytest.fixture(params=["memory", "sqlite", "postgres"])
def journal(request, tmp_path):
    """An empty journal on each store."""
    with Journal.open(_location(request.param, tmp_path)) as opened:
        yield opened


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """A place for a book on each database."""
    return _location(request.param, tmp_path)


class Database:
    """Plain SQL on a book's database, as its administrator has it."""

    def __init__(self, location):
        self.location = location
        self.is_postgres = location.startswith("postgresql://")

    @contextmanager
    def connect(self):
        if self.is_postgres:
            with postgres_server().connect() as connection:
                connection.execute(f"SET search_path = {self.location.rpartition('=')[2]}")
                yield connection
        else:
            with closing(sqlite3.connect(self.location, isolation_level=None)) as connection:
                yield connection

    def run(self, statement, *parameters):
        with self.connect() as connection:
            cursor = connection.execute(statement.replace("?", "%s" if self.is_postgres else "?"), parameters)
            return cursor.fetchall() if cursor.description else None

    def drop_guards(self):
        if self.is_postgres:
            self.run("DROP TRIGGER kijun_journal_append_only ON kijun_journal")
        else:
            for (name,) in self.run("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
                self.run(f"DROP TRIGGER {name}")


@pytest.fixture
def database(location):
    return Database(location)
