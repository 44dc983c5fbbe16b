"""Processes that append to a book and acknowledge each batch, for tests that kill, starve or race them.

Every event's id names its batch and that batch's size, so a book can be checked against itself.
"""

import collections
import datetime as dt
import multiprocessing
import resource
from contextlib import contextmanager, suppress
from decimal import Decimal

from kijun.adapters.store import Journal
from kijun.domain import events as ev
from kijun.domain.entries import Draft
from kijun.domain.errors import PositionConflict, StoreError

DAY = dt.date(2024, 1, 4)

# Forked from a server that has done the imports, a process starts in milliseconds and inherits no threads.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["kijun.adapters.store", "psycopg", "psycopg_pool", "pytest"])


def batch(name, size):
    return [
        ev.DividendForecast(date=DAY, code="7203", annual=Decimal(10), id=f"{name}:{size}:{number}")
        for number in range(size)
    ]


def record(journal, events):
    while True:
        with suppress(PositionConflict):
            return journal.append([Draft(e) for e in events], after=journal.head(), recorded_by="t")


def whole_batches(location):
    """The names of a book's batches, having checked that each is there once and whole, and the chain."""
    with Journal.open(location) as journal:
        assert journal.verify() is None
        pages = journal.scan(0, journal.resolve(None))
        ids = [event.id for page in pages for event in page.events if event.id]
    found = collections.defaultdict(list)
    for given in ids:
        name, size, number = given.split(":")
        found[name, int(size)].append(int(number))
    for (name, size), numbers in found.items():
        assert sorted(numbers) == list(range(size)), f"batch {name} is not there once and whole"
    return {name for name, _ in found}


def write(tell, location, name, sizes, file_limit=None):
    """Tell the name of each batch once it is recorded, or the error that ends the work."""
    if file_limit is not None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, resource.RLIM_INFINITY))
    try:
        with Journal.open(location) as journal:
            for number, size in enumerate(sizes):
                record(journal, batch(f"{name}-{number}", size))
                tell(f"{name}-{number}")
    except StoreError as error:
        tell(error)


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
