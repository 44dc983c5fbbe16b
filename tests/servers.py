"""A real PostgreSQL server for tests: on loopback, in a temporary folder, from this machine's binaries.

Use the fixtures by importing them: `from servers import postgres, postgres_url`. Each process (so each
pytest-xdist worker) starts one server when a test first asks for it, and stops it on exit.
"""

import atexit
import functools
import os
import secrets
import shutil
import socket
import sqlite3
import subprocess
import tempfile
import uuid
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest


def _binaries():
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    # Debian and Red Hat keep the server's programs off the PATH.
    packaged = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *Path("/usr").glob("pgsql-*/bin/initdb")]
    return next((initdb.parent for initdb in on_path + sorted(packaged, reverse=True)), None)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class PostgresServer:
    def __init__(self, binaries):
        self.password = secrets.token_hex(12)
        self.port = None
        self._binaries = binaries
        self._folder = Path(tempfile.mkdtemp(prefix="kijun-postgres-"))
        self._as_user = {}
        (self._folder / "password").write_text(self.password)
        if getattr(os, "geteuid", lambda: None)() == 0:
            import pwd

            # PostgreSQL will not run as root.
            nobody = pwd.getpwnam("nobody")
            self._as_user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (self._folder, self._folder / "password"):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)

    def create(self, *options):
        login = ["--username=tester", "--pwfile=password", "--auth=scram-sha-256"]
        self._run("initdb", *login, "--encoding=UTF8", "--locale=C", "--no-sync", *options)
        # Another process may take the port between our finding it free and the server's binding it.
        for attempts_left in (2, 1, 0):
            self.port = _free_port()
            try:
                return self.start()
            except RuntimeError:
                if not attempts_left:
                    raise
        return None

    def start(self, file_limit=None):
        """With a limit, the server cannot make a file larger than that: its disk is full."""
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--log=log", "-o", options, file_limit=file_limit)

    def crash(self):
        """Stop without a checkpoint, so that the next start has to recover from the log."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def remove(self):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self._folder)

    def url(self, schema=None, *, user="tester", password=None, database="postgres"):
        place = f"{user}:{password or self.password}@127.0.0.1:{self.port}/{database}"
        return f"postgresql://{place}" + (f"?schema={schema}" if schema else "")

    def fresh_url(self):
        """The URL of a schema that nothing has used."""
        return self.url(f"book_{uuid.uuid4().hex}")

    def connect(self, database="postgres"):
        import psycopg

        return psycopg.connect(self.url(database=database), autocommit=True)

    def _run(self, program, *arguments, file_limit=None):
        command = [self._binaries / program, *arguments, "-D", "data"]
        if file_limit is not None:
            command = ["sh", "-c", f'ulimit -f {file_limit // 512} && exec "$@"', "sh", *command]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **self._as_user)
        if done.returncode:
            log = self._folder / "log"
            raise RuntimeError(f"{program} failed: {done.stderr}{log.read_text() if log.exists() else ''}")


def _new_server(*options):
    """Skips the test where no server can be started, but fails it in CI."""
    binaries = _binaries()
    if binaries is None or not find_spec("psycopg"):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs PostgreSQL's server binaries (initdb, pg_ctl) and the postgres extra")
    server = PostgresServer(binaries)
    atexit.register(server.remove)
    server.create(*options)
    return server


@functools.cache
def postgres_server():
    """The server that this process's tests share."""
    return _new_server()


@pytest.fixture
def postgres():
    return postgres_server()


@pytest.fixture
def postgres_url():
    return postgres_server().fresh_url()


@pytest.fixture
def own_postgres():
    """A server that a test may crash or starve. Its log comes in files of 1 MB, below any limit on tables."""
    server = _new_server("--wal-segsize=1")
    yield server
    atexit.unregister(server.remove)
    server.remove()


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """A place for a book on each database."""
    return postgres_server().fresh_url() if request.param == "postgres" else str(tmp_path / "book.db")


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
