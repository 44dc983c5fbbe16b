"""Whatever befalls a writer or its database, an acknowledged batch is there and no batch is half there."""

# ruff: noqa: F401, F811 (fixtures are imported)
import itertools
import os
import random
import signal
import time

import pytest
from servers import location, own_postgres
from writers import STORING, running, whole_batches, write, write_aloud

from kijun import StoreError

KILLS = int(os.environ.get("KIJUN_TEST_KILLS", 8))
KILLS_PER_BOOK = 4
# More than SQLite's cache holds, so that part of it is on disk before its commit.
LARGE = 9000


def until_storing(telling, times):
    """What a writer tells until it goes to the database for the nth time."""
    told = []
    while told.count(STORING) < times:
        told.append(next(telling))
    return told


def test_a_writer_killed_at_random_moments_loses_nothing_acknowledged(location):
    chance, acknowledged = random.Random(1), set()
    for kill in range(KILLS):
        if kill % KILLS_PER_BOOK == 0:
            book, expected = f"{location}{kill}", set()
        sizes = chance.choices([1, 30, LARGE], [6, 3, 1], k=5000)
        with running(write_aloud, (book, kill, sizes)) as (writer,):
            telling = writer.told()
            told = until_storing(telling, chance.randint(1, 4))
            # Mostly within that transaction, whether it is of a millisecond or of a hundred.
            time.sleep(10 ** chance.uniform(-4, -0.5))
            writer.process.kill()
            told = [name for name in itertools.chain(told, telling) if name != STORING]
        assert writer.process.exitcode == -signal.SIGKILL
        found = whole_batches(book)
        # The batch in flight may have been committed without our hearing of it.
        assert expected | set(told) <= found <= expected | {*told, f"{kill}-{len(told)}"}
        expected = found
        acknowledged.update(told)
    assert acknowledged


@pytest.mark.parametrize("room", [0, 10_000, 100_000, 1_500_000])
def test_a_full_disk_under_sqlite_refuses_the_batch_and_keeps_the_rest(tmp_path, room):
    book = tmp_path / "book.db"
    with running(write, (book, "full", [1, 100, 1000, LARGE], room)) as (writer,):
        *told, error = writer.told()
    assert isinstance(error, StoreError)
    assert whole_batches(book) == set(told)
    with running(write, (book, "later", [100])) as (writer,):
        assert list(writer.told()) == ["later-0"]
    assert whole_batches(book) == {*told, "later-0"}


def test_a_full_disk_under_postgres_refuses_the_batch_and_keeps_the_rest(own_postgres):
    book = own_postgres.fresh_url()
    own_postgres.crash()
    own_postgres.start(file_limit=1_500_000)
    with running(write, (book, "full", [1, 100, 1000, LARGE])) as (writer,):
        *told, error = writer.told()
    assert "could not extend file" in str(error)
    assert whole_batches(book) == set(told) == {"full-0", "full-1", "full-2"}
    own_postgres.crash()
    own_postgres.start()
    with running(write, (book, "later", [LARGE])) as (writer,):
        assert list(writer.told()) == ["later-0"]
    assert whole_batches(book) == {*told, "later-0"}


def test_a_postgres_server_that_crashes_under_a_writer_loses_nothing_acknowledged(own_postgres):
    # Left at this setting, the server would acknowledge a commit before it had logged it.
    book, expected = own_postgres.fresh_url() + "&options=-c%20synchronous_commit%3Doff", set()
    for crash, sizes in enumerate([[1] * 5000, [1, 1, 1, 2 * LARGE]]):
        with running(write_aloud, (book, crash, sizes)) as (writer,):
            telling = writer.told()
            told = until_storing(telling, 4)
            time.sleep(0.05)
            own_postgres.crash()
            own_postgres.start()
            writer.process.kill()
            told = [n for n in itertools.chain(told, telling) if isinstance(n, str) and n != STORING]
        found = whole_batches(book)
        assert expected | set(told) <= found <= expected | {*told, f"{crash}-{len(told)}"}
        expected = found


def test_eight_processes_that_create_and_fill_one_book_lose_and_double_nothing(location):
    sizes = [1, 5, 50] * 2
    with running(write, *[(location, name, sizes) for name in "abcdefgh"]) as writers:
        told = [name for writer in writers for name in writer.told()]
    assert told == [f"{name}-{number}" for name in "abcdefgh" for number in range(len(sizes))]
    assert whole_batches(location) == set(told)


def test_one_append_of_a_hundred_thousand_entries_goes_through(location):
    told = []
    write(told.append, location, "large", [100_000])
    assert whole_batches(location) == set(told) == {"large-0"}
