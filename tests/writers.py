"""Processes that record in a book and acknowledge each batch, for tests that kill, starve or race them.

Every event's id names its batch and that batch's size, so a book can be checked against itself.
"""

import collections
import datetime as dt
import multiprocessing
import resource
from contextlib import contextmanager, suppress
from decimal import Decimal

from records import WED, three_days

import kijun
from kijun.adapters.store.table import Table

# Told just before a batch goes to the database, which is a small part of the time that recording takes.
STORING = "storing"

# Forked from a server that has done the imports, a process starts in milliseconds and inherits no threads.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["kijun.adapters.book", "holidays", "psycopg", "psycopg_pool", "pytest"])


def batch(name, size):
    fields = {"date": dt.date(2024, 6, 6), "code": "A", "annual": Decimal(10)}
    return [kijun.events.DividendForecast(**fields, id=f"{name}:{size}:{number}") for number in range(size)]


def whole_batches(location):
    """The names of a book's batches, having checked that each is there once and whole, and the audit."""
    with kijun.Book.open(location) as book:
        audit = book.audit()
        ids = [entry.event.id for entry in book.entries() if entry.event.id]
        assert audit.ok, audit.failure
        if ids:
            assert (audit.publications, str(book.levels("topix")[-1].price)) == (3, "1100.00")
    found = collections.defaultdict(list)
    for given in ids:
        name, size, number = given.split(":")
        found[name, int(size)].append(int(number))
    for (name, size), numbers in found.items():
        assert sorted(numbers) == list(range(size)), f"batch {name} is not there once and whole"
    return {name for name, _ in found}


def write(tell, location, name, sizes, file_limit=None):
    """Publish the three days, then tell each batch's name once it is recorded, or the error that ends it."""
    if file_limit is not None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, resource.RLIM_INFINITY))
    try:
        with kijun.Book.open(location) as book:
            three_days(book).publish(WED)
            for number, size in enumerate(sizes):
                book.record(*batch(f"{name}-{number}", size))
                tell(f"{name}-{number}")
    except kijun.StoreError as error:
        tell(error)


def write_aloud(tell, *arguments):
    """The same, telling `STORING` too."""
    insert = Table.insert
    Table.insert = lambda *given: (tell(STORING), insert(*given))
    write(tell, *arguments)


def _run(pipe, work, arguments):
    pipe.send(None)
    pipe.recv()
    work(pipe.send, *arguments)


class Child:
    """A process that is ready to do `work(tell, *arguments)` as soon as it is told to `go`."""

    def __init__(self, work, *arguments):
        self._pipe, theirs = _PROCESSES.Pipe()
        self.process = _PROCESSES.Process(target=_run, args=(theirs, work, arguments), daemon=True)
        self.process.start()
        theirs.close()
        self._pipe.recv()

    def go(self):
        self._pipe.send(None)

    def told(self):
        """What it tells from now until it ends."""
        with suppress(EOFError, ConnectionResetError):
            while True:
                assert self._pipe.poll(120), "the process hangs"
                yield self._pipe.recv()
        self.process.join()


@contextmanager
def running(work, *argument_lists):
    """One process for each list of arguments, all let go together, and none left behind."""
    children = []
    try:
        children.extend(Child(work, *arguments) for arguments in argument_lists)
        for child in children:
            child.go()
        yield children
    finally:
        for child in children:
            child.process.kill()
            child.process.join()
