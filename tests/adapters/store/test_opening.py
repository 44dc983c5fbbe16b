"""Opening creates nothing, spoils nothing and tells no password."""

import datetime as dt
import logging
import sqlite3
import subprocess
import sys
import traceback
from contextlib import closing
from pathlib import Path

import pytest
from eventsourcing.application import Application

from kijun.adapters.store import Journal, sqlite_datastore
from kijun.domain import events as ev
from kijun.domain.entries import Draft
from kijun.domain.errors import KijunError, Refused, StoreError

DRAFT = Draft(ev.Split(date=dt.date(2024, 1, 4), code="7203", old=1, new=2))
MODES = [{}, {"read_only": True}]


def add_one(location):
    with Journal.open(location) as journal:
        return journal.append([DRAFT], after=journal.head(), recorded_by="tester")


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def python(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
    )


@pytest.mark.parametrize("name", ["a?mode=ro", "a#b %41.db", "指数 台帳.db", "x:memory:", "file:a.db"])
def test_a_path_is_a_path_whatever_its_characters(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    head = add_one(name)
    with Journal.open(name, read_only=True) as journal:
        assert (journal.head(), journal.location, journal.path) == (head, name, tmp_path / name)
    assert list(files(tmp_path)) == [name]


def test_nothing_is_created_before_the_first_append(location, database, tmp_path):
    with Journal.open(location) as waiting:
        assert waiting.head().position == 0
        with pytest.raises(Refused, match="there is no book at"):
            Journal.open(location, read_only=True)
        assert files(tmp_path) == {}
        if database.is_postgres:
            assert database.run("SELECT current_schema()") == [(None,)]
        assert add_one(location) == waiting.head()


def test_a_read_only_journal_sees_appends_and_makes_none(location):
    add_one(location)
    with Journal.open(location, read_only=True) as reader:
        assert reader.head().position == 1
        assert add_one(location) == reader.head()
        with pytest.raises(Refused, match="read-only"):
            reader.append([DRAFT], after=reader.head(), recorded_by="tester")


@pytest.mark.parametrize("permissions", [0o644, 0o444])
def test_reading_leaves_the_folder_as_it_was(tmp_path, permissions):
    add_one(tmp_path / "book.db")
    (tmp_path / "book.db").chmod(permissions)
    before = files(tmp_path)
    with Journal.open(tmp_path / "book.db", read_only=True) as journal:
        assert journal.events([1]) == [DRAFT.event]
    assert files(tmp_path) == before


def other_database(path, journal_mode):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(f"PRAGMA journal_mode = {journal_mode}; CREATE TABLE orders (id)")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.write_text("date,code,close\n" * 500),
        lambda path: path.write_text("x"),
        lambda path: path.write_text("a note"),
        lambda path: other_database(path, "DELETE"),
        lambda path: other_database(path, "WAL"),
    ],
)
def test_a_file_that_is_no_book_is_refused_and_untouched(tmp_path, make, mode):
    make(tmp_path / "other")
    before = files(tmp_path)
    with pytest.raises(Refused, match="is not a kijun book"):
        Journal.open(tmp_path / "other", **mode)
    assert files(tmp_path) == before


def test_the_log_of_another_application_that_crashed_is_not_folded_in(tmp_path):
    script = "PRAGMA journal_mode = WAL; CREATE TABLE orders (id)"
    crash = (
        f"import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.executescript('{script}'); os._exit(0)"
    )
    python(crash, tmp_path / "other")
    before = files(tmp_path)
    with pytest.raises(Refused, match="another application"):
        Journal.open(tmp_path / "other")
    assert all(files(tmp_path)[name] == before[name] for name in ("other", "other-wal"))


def test_an_eventsourcing_database_without_a_journal_is_no_book_to_read(tmp_path):
    Application({"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(tmp_path / "a")}).close()
    before = files(tmp_path)
    with pytest.raises(Refused, match="there is no book"):
        Journal.open(tmp_path / "a", read_only=True)
    assert files(tmp_path) == before


@pytest.mark.parametrize("mode", MODES)
def test_a_book_of_a_newer_format_is_refused_and_untouched(location, database, tmp_path, mode):
    add_one(location)
    database.run("UPDATE kijun_format SET format = 2")
    before = files(tmp_path)
    with pytest.raises(Refused, match=r"format 2.*upgrade"):
        Journal.open(location, **mode)
    assert files(tmp_path) == before


@pytest.mark.parametrize(("name", "cause"), [(".", "not a file"), ("no/book.db", "folder does not exist")])
def test_a_place_where_no_book_can_be_is_refused(tmp_path, name, cause):
    with pytest.raises(Refused, match=cause):
        Journal.open(tmp_path / name)


def test_a_lock_that_is_never_released_is_a_store_error(tmp_path, monkeypatch):
    add_one(tmp_path / "book.db")
    monkeypatch.setattr(sqlite_datastore, "LOCK_SECONDS", 0.05)
    with closing(sqlite3.connect(tmp_path / "book.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="locked"):
            add_one(tmp_path / "book.db")


def test_commits_wait_for_the_disk_even_where_the_default_does_not(location, database):
    url = f"{location}&options=-c%20synchronous_commit%3Doff" if database.is_postgres else location
    add_one(url)
    with Journal.open(url) as journal:
        select = journal._application.recorder.select
        if database.is_postgres:
            assert select("SHOW synchronous_commit") == [("on",)]
        else:
            assert select("PRAGMA synchronous") + select("PRAGMA journal_mode") == [(2,), ("wal",)]


@pytest.mark.parametrize("rows", [5, 8, 50])
def test_another_applications_interrupted_transaction_is_not_rolled_back(tmp_path, rows):
    code = f"""
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.executescript("CREATE TABLE theirs (x); PRAGMA cache_size = 1")
database.executemany("INSERT INTO theirs VALUES (?)", [("x" * 3000,)] * {rows})
os._exit(0)
"""
    python(code, tmp_path / "theirs.db")
    before = files(tmp_path)
    assert "theirs.db-journal" in before
    with pytest.raises(KijunError):
        Journal.open(tmp_path / "theirs.db")
    assert files(tmp_path) == before


def test_a_book_cut_short_at_its_first_page_is_made_again(tmp_path):
    code = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.executescript("PRAGMA page_size = 32768; PRAGMA synchronous = OFF; BEGIN; PRAGMA user_version = 0")
os._exit(0)
"""
    python(code, tmp_path / "book.db")
    assert (tmp_path / "book.db-journal").exists()
    (tmp_path / "book.db").write_bytes(bytes(32768))
    assert add_one(tmp_path / "book.db").position == 1


def test_sqlite_needs_no_postgres_extra_and_a_url_says_what_to_install():
    code = """
import sys
sys.modules["psycopg"] = None
from kijun.adapters.store import Journal
print(Journal.open(":memory:").head().position)
try:
    Journal.open("postgresql:///books")
except Exception as error:
    print(error)
"""
    advice = "pip install 'psycopg[binary,pool]>=3.3'"
    assert python(code).stdout == f"0\nPostgreSQL needs the postgres extra: {advice}\n"


def test_a_role_that_may_only_select_and_insert_can_keep_a_book(postgres, postgres_url):
    add_one(postgres_url)
    name = postgres_url.rpartition("=")[2]
    with postgres.connect() as admin:
        admin.execute(
            f"CREATE ROLE {name} LOGIN PASSWORD 'p@ss/w?rd'; GRANT USAGE ON SCHEMA {name} TO {name};"
            f"GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA {name} TO {name};"
            f"GRANT USAGE ON ALL SEQUENCES IN SCHEMA {name} TO {name}"
        )
    url = postgres.url(name, user=name, password="p%40ss%2Fw%3Frd")
    assert add_one(url).position == 2
    with Journal.open(url) as journal:
        assert journal.location == f"postgresql://{name}@127.0.0.1:{postgres.port}/postgres?schema={name}"


SECRET = "hunter2"


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("postgresql://tester:{secret}@{server}/postgres", "authentication failed"),
        ("postgresql://tester@{server}/postgres?password={secret}", "authentication failed"),
        ("postgresql://tester:{secret}@{server}/postgres?colour=red", "unknown option"),
        ("postgresql://tester:{secret}%zz@{server}/postgres", "percent-encoded"),
        ("postgresql://tester:a@{secret}@{server}/postgres", "%40"),
        ("postgresql://tester:a/{secret}@{server}/postgres", "%2F"),
        ("postgresql://tester:{secret}/postgres", "port is not a number"),
        ("postgresql://tester:{secret}@{server}/postgres?schema=a%22b", "schema's name"),
        ("postgresql:/tester:{secret}@{server}/postgres", "not of the form"),
        ("mysql://tester:{secret}@{server}/books", "mysql:// URL cannot"),
        ("user=tester password={secret}", "given as a URL"),
    ],
)
def test_no_password_reaches_an_error_or_a_log(postgres, caplog, form, cause):
    caplog.set_level(logging.DEBUG)
    with pytest.raises(KijunError, match=cause) as raised:
        Journal.open(form.format(secret=SECRET, server=f"127.0.0.1:{postgres.port}"))
    assert (raised.value.__cause__, raised.value.__context__) == (None, None)
    assert SECRET not in "".join(traceback.format_exception(raised.value)) + caplog.text


def test_the_library_logs_only_once_the_host_has_configured_structlog(postgres, postgres_url):
    code = """
import sys, structlog
sys.path[:0] = sys.argv[2:]
from test_opening import add_one
add_one(sys.argv[1])
structlog.configure(logger_factory=structlog.PrintLoggerFactory(sys.stderr))
add_one(sys.argv[1])
"""
    done = python(code, postgres_url, Path(__file__).parent)
    assert (done.stdout, done.stderr.count("appended")) == ("", 1)
    assert postgres.password not in done.stderr
