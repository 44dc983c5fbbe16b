import os
import signal

import psutil
import pytest
from servers import postgres_url  # noqa: F401
from whatif_books import book_of, rising

from kijun import Book, Refused
from kijun.adapters.sweep import pool
from kijun.adapters.sweep.jobs import Sight, verify


def levels(table):
    return [row["level"] for row in table.to_dicts()]


def test_a_failing_variant_is_reported_and_loses_no_other(book, shocks):
    calls = []
    with Book.open(book.location, read_only=True, progress=lambda *call: calls.append(call)) as watched:
        table = watched.sweep(shocks(1, -1, 2, 3), "topix", workers=2)
    assert levels(table) == [1350, None, 2200, 3050]
    assert table.columns[:4] == ("shock.factor", "parted", "level", "difference_bp")
    assert not table.ok and "factor of A: -1 is negative" in table[1][-1]
    assert table.warnings[0].startswith("failed: shock.factor=-1: [[shock]] 1")
    assert [call[1:] for call in calls if call[0] == "Sweeping"] == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert table.to_polars().height == 4
    with book_of(rising()) as in_memory:
        assert in_memory.sweep(shocks(1, -1, 2, 3), "topix") == table


def test_a_folder_has_a_row_for_each_file(tmp_path):
    (tmp_path / "b.TOML").write_text('[[shock]]\ndate = 2024-06-05\ncode = "A"\nfactor = 2\n')
    (tmp_path / "a.toml").write_text("[[shock\n")
    (tmp_path / "notes.txt").write_text("not a what-if")
    with book_of(rising()) as book:
        broken, shocked = book.sweep(tmp_path, "topix").to_dicts()
    assert (shocked["whatif"], shocked["level"], shocked["error"]) == ("b.TOML", 2200, None)
    assert "a.toml:1: it is not valid TOML" in broken["error"]


def test_a_sweep_of_which_nothing_runs_is_refused(shocks, tmp_path):
    with book_of(rising()) as book:
        with pytest.raises(Refused, match=r"^unknown index 'topx' \(did you mean topix\?\)$"):
            book.sweep(shocks(1, 2), "topx")
        with pytest.raises(Refused, match=r"it has 0 \.toml files"):
            book.sweep(tmp_path, "topix")
        with pytest.raises(Refused, match="workers: 0 is too small"):
            book.sweep(shocks(1), "topix", workers=0)


def test_a_killed_worker_is_replaced_and_the_sweep_keeps_its_position(book, shocks):
    before, killed = set(psutil.Process().children()), []

    def kill(what, done, total):
        if (what, done) == ("Sweeping", 1):
            (worker,) = (
                p for p in set(psutil.Process().children()) - before if "popen_loky" in str(p.cmdline())
            )
            worker.kill()
            killed.append(worker)
            book.record({"type": "delisted", "date": "2024-06-04", "code": "A"})

    with Book.open(book.location, cache=False, progress=kill) as uncached:
        table = uncached.sweep(shocks(1, 2, 3), "topix", workers=1)
    assert killed and table.ok and levels(table) == [1350, 2200, 3050]


def test_a_variant_that_kills_every_worker_fails_alone(book, shocks, monkeypatch):
    work = pool.work

    def deadly(job):
        return os.kill(os.getpid(), signal.SIGKILL) if job.variant.name.endswith("=2") else work(job)

    monkeypatch.setattr(pool, "work", deadly)
    monkeypatch.setattr(pool, "_ATTEMPTS", 2)
    table = book.sweep(shocks(2, 1, 3), "topix", workers=1)
    assert (
        levels(table) == [None, 1350, 3050] and table[0][-1] == "2 workers in turn died as they worked on it"
    )


def test_workers_reach_a_book_on_postgresql(postgres_url, shocks):  # noqa: F811
    with book_of(rising(), postgres_url) as book:
        assert levels(book.sweep(shocks(2), "topix")) == [2200]


def test_a_worker_refuses_another_book_or_another_version(book):
    head = book.head()
    verify(Sight(book.location, head.position, head.hash))
    for sight, cause in [
        (Sight(book.location, head.position, "0" * 64), "is another book"),
        (Sight(book.location, head.position + 1, head.hash), "or an older copy"),
        (Sight(book.location, head.position, head.hash, engine="0.0.0"), "and the sweep 0.0.0"),
    ]:
        with pytest.raises(Refused, match=cause):
            verify(sight)
