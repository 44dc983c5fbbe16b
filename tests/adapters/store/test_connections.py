"""The journal among others: a host's applications, waiting writers, and a server that comes and goes."""

import datetime as dt
import os
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from servers import postgres_server

from kijun.adapters.store import Journal, sqlite_datastore
from kijun.domain import events as ev
from kijun.domain.entries import Draft
from kijun.domain.errors import StoreError

DRAFT = Draft(ev.Split(date=dt.date(2024, 1, 4), code="7203", old=1, new=2))


def add(journal, drafts=(DRAFT,), **options):
    return journal.append(drafts, after=journal.head(), recorded_by="tester", **options)


class Interrupted(list):
    """Drafts that let something happen when half of them have gone to the database."""

    def __init__(self, count, happen):
        super().__init__([DRAFT] * count)
        self._happen = happen

    def __iter__(self):
        for number in range(len(self)):
            if number == len(self) // 2:
                self._happen()
            yield DRAFT


class Order(Aggregate):
    @event("Filled")
    def fill(self, shares):
        self.shares = shares


def host_settings(database):
    if not database.is_postgres:
        return {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": database.location}
    server, schema = postgres_server(), database.location.rpartition("=")[2]
    database.run(f"CREATE SCHEMA IF NOT EXISTS {schema}")
    settings = {"DBNAME": "postgres", "HOST": "127.0.0.1", "PORT": str(server.port), "USER": "tester"}
    settings |= {"PASSWORD": server.password, "SCHEMA": schema, "ENABLE_DB_FUNCTIONS": "y"}
    return {"PERSISTENCE_MODULE": "eventsourcing.postgres"} | {
        f"POSTGRES_{k}": v for k, v in settings.items()
    }


@pytest.mark.parametrize("first", ["host", "kijun"])
def test_a_host_on_eventsourcing_shares_process_and_database_undisturbed(database, monkeypatch, first):
    settings = host_settings(database) | {"COMPRESSOR_TOPIC": "eventsourcing.compressor:ZlibCompressor"}
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    environment = dict(os.environ)
    with Journal.open(database.location) as journal:
        if first == "kijun":
            add(journal)
        with closing(Application()) as host:
            order = Order()
            for shares in (100, 200, 300):
                order.fill(shares)
                host.save(order)
                add(journal)
            assert host.repository.get(order.id).shares == 300
            assert [n.originator_version for n in host.notification_log.select(None, 10)] == [1, 2, 3, 4]
        assert [entry.event for entry in journal.entries()] == [DRAFT.event] * (3 + (first == "kijun"))
        assert journal.verify() is None
    assert dict(os.environ) == environment


def test_readers_see_no_half_batch_and_wait_for_no_writer(location):
    with Journal.open(location) as journal, ThreadPoolExecutor(2) as threads:
        add(journal)
        seen, queued = [], []

        def look():
            queued.append(threads.submit(add, journal))
            time.sleep(0.1)
            seen.append(threads.submit(journal.head).result(timeout=10).position)

        add(journal, Interrupted(1000, look))
        assert seen == [1]
        assert "is at position 1001, not 1" in str(queued[0].exception())


def test_an_append_that_is_interrupted_leaves_nothing(journal):
    def interrupt():
        raise KeyboardInterrupt

    head = add(journal)
    with pytest.raises(KeyboardInterrupt):
        add(journal, Interrupted(1000, interrupt))
    assert journal.head() == head
    assert add(journal).position == 2


def test_closing_lets_an_append_under_way_finish(location):
    journal = Journal.open(location)
    closer = threading.Thread(target=journal.close)
    head = add(journal, Interrupted(1000, lambda: (closer.start(), closer.join())))
    with Journal.open(location) as again:
        assert (again.head(), head.position) == (head, 1000)


def test_a_failure_to_connect_does_not_jam_later_writers(tmp_path, monkeypatch):
    def fail(*arguments, **options):
        raise sqlite3.OperationalError("unable to open database file")

    monkeypatch.setattr(sqlite_datastore, "LOCK_SECONDS", 1)
    with Journal.open(tmp_path / "book.db") as journal:
        with monkeypatch.context() as patch, pytest.raises(StoreError, match="unable to open"):
            patch.setattr(sqlite_datastore, "connect", fail)
            add(journal)
        assert add(journal).position == 1


def test_the_log_of_a_book_that_stays_open_is_folded_in_under_the_write_lock(tmp_path, monkeypatch):
    path, connect, locked = tmp_path / "book.db", sqlite_datastore.connect, []

    def watch(statement):
        if "wal_checkpoint(" in statement:
            with closing(sqlite3.connect(path, timeout=0)) as other:
                try:
                    locked.append(not other.execute("BEGIN IMMEDIATE"))
                except sqlite3.OperationalError:
                    locked.append(True)

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(watch)
        return connection

    monkeypatch.setattr(sqlite_datastore, "connect", watched)
    with Journal.open(path) as journal:
        for _ in range(20):
            add(journal, [DRAFT] * 100, reason="x" * 10_000)
        assert (tmp_path / "book.db-wal").stat().st_size < 6 * 2**20 < path.stat().st_size
        assert journal._application.recorder.select("PRAGMA wal_autocheckpoint") == [(0,)]
    assert set(locked) == {True}


def test_a_reader_who_may_not_write_the_file_still_sees_it_grow(tmp_path):
    path = tmp_path / "book.db"
    with Journal.open(path) as owner:
        add(owner)
    path.chmod(0o444)
    with Journal.open(path, read_only=True) as reader:
        assert reader.head().position == 1
        path.chmod(0o644)
        with Journal.open(path) as owner:
            assert add(owner) == reader.head()


def test_an_open_journal_outlives_a_crash_of_its_server(own_postgres):
    with Journal.open(own_postgres.fresh_url()) as journal:
        head = add(journal)
        # Fill the pool, so that every one of its connections dies.
        with ThreadPoolExecutor(8) as threads:
            list(threads.map(journal._application.recorder.select, ["SELECT pg_sleep(0.3)::text"] * 8))
        with pytest.raises(StoreError) as raised:
            add(journal, Interrupted(20_000, own_postgres.crash))
        assert own_postgres.password not in str(raised.value)
        own_postgres.start()
        assert journal.head() == head
        assert (add(journal).position, journal.verify()) == (2, None)


def test_a_server_that_was_down_for_a_while_is_found_again(own_postgres, monkeypatch):
    monkeypatch.setattr("kijun.adapters.store.postgres_datastore._CONNECT_SECONDS", 2.5)
    with Journal.open(own_postgres.fresh_url() + "&connect_timeout=2") as journal:
        head = add(journal)
        own_postgres.crash()
        with pytest.raises(StoreError, match="couldn't get a connection"):
            journal.head()
        own_postgres.start()
        assert journal.head() == head
