"""A real scheduler on loopback, with two workers in processes of their own."""

import subprocess
import sys

import pytest
from distributed import LocalCluster
from whatif_books import book_of, rising

from kijun import Book, Refused
from kijun.adapters.sweep import cluster


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and the workers."""
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=0, protocol="tcp", **local) as scheduler:
        command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host=127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads=1"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield scheduler.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_sweep_survives_a_killed_worker_and_refuses_workers_that_see_another_book(
    book, shocks, dask, tmp_path
):
    (address, workers), factors = dask, [-1, *range(1, 40)]

    def kill(what, done, total):
        if (what, done) == ("Sweeping", 3):
            workers[0].kill()

    with Book.open(book.location, read_only=True, progress=kill) as watched:
        table = watched.sweep(shocks(*factors), "topix", scheduler=address)
    assert workers[0].wait(10) < 0 and workers[1].poll() is None
    assert [row["level"] for row in table.to_dicts()] == [None, *(500 + 850 * f for f in factors[1:])]
    assert "-1 is negative" in table[0][-1]

    book_of(rising().closes("2024-06-13", A=1), tmp_path / "other.db").close()
    book._reader.journal.address = str(tmp_path / "other.db")
    with pytest.raises(Refused, match=r"worker tcp://127\.0\.0\.1:\d+: .* is another book"):
        book.sweep(shocks(1), "topix", scheduler=address)


def test_a_missing_extra_says_what_to_install(book, shocks, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(Refused, match="needs the dask extra: pip install 'distributed"):
        book.sweep(shocks(1), "topix", scheduler="inproc://none")


@pytest.mark.parametrize(
    ("address", "sent"),
    [
        ("postgresql://ito:p%40ss:w@db:5432/books?schema=k", "postgresql://ito@db:5432/books?schema=k"),
        (
            "postgresql://db:5432/b?password=x&sslmode=require&schema=k",
            "postgresql://db:5432/b?sslmode=require&schema=k",
        ),
        ("/books/a:b@c.db", "/books/a:b@c.db"),
    ],
)
def test_no_password_goes_to_the_scheduler(address, sent):
    assert cluster.without_password(address) == sent
