"""One trial: a made-up book, a service in a process of its own, the clients, and then the book examined."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ...adapters.book import Book
from ...adapters.service.access import VARIABLE
from ...domain.errors import Refused
from ...domain.events import Listed
from ...projections.table import Table
from ..market import generate_days
from .clients import Client, Follower

ISSUES, DAYS_BEFORE, DAYS_DURING = 200, 120, 30
_PACKAGE = __name__.partition(".scenarios.")[0]


class Timing(NamedTuple):
    request: str
    requests: int
    median_ms: Decimal
    p99_ms: Decimal
    slowest_ms: Decimal


def trial(count: int, seconds: int) -> Table[Timing]:
    """It is `ok` if nothing failed, and the book and the stream hold each acknowledged entry once."""
    days = list(generate_days(issues=ISSUES, days=DAYS_BEFORE + DAYS_DURING, seed=1, decisions=False))
    past, coming = days[:DAYS_BEFORE], iter(days[DAYS_BEFORE:])
    code = next(event.code for event in days[0].events if isinstance(event, Listed))
    fact = {"type": "dividend_forecast", "date": str(days[-1].date), "code": code, "annual": "10"}
    tokens = {f"client{number}": secrets.token_hex(16) for number in range(1, count + 1)}
    with tempfile.TemporaryDirectory() as folder, Book.open(Path(folder, "load.db")) as book:
        book.record(*(event for day in past for event in day.events))
        start = book.publish(past[-1].date, force=True, reason="made up").position
        with ThreadPoolExecutor(count + 1) as threads, _service(book.location, tokens) as (process, port):
            clients = [Client(name, port, secret) for name, secret in tokens.items()]
            follower, began = Follower(port, start), time.monotonic()
            following = threads.submit(follower.follow)
            jobs = [
                threads.submit(c.work, began + seconds, past, fact, None if n else coming)
                for n, c in enumerate(clients)
            ]
            for job in jobs:
                job.result()
            took, end = time.monotonic() - began, book.head().position
            while (
                follower.positions[-1:] != [end]
                and not following.done()
                and time.monotonic() < began + took + 30
            ):
                time.sleep(0.05)
        faults = [error for client in clients for error in client.errors]
        faults += _discrepancies(book, start, clients, follower.positions)
        faults += [f"the service exited with {process.returncode}"] * bool(process.returncode)
    return _table(clients, took, end - start, faults)


@contextmanager
def _service(location: str, tokens: Mapping[str, str]) -> Iterator[tuple["subprocess.Popen[str]", int]]:
    command = [sys.executable, "-P", "-m", _PACKAGE, "serve", "--book", location, "--port", "0", "--write"]
    environment = os.environ | {
        VARIABLE: ",".join(f"{name}:write:{secret}" for name, secret in tokens.items())
    }
    log = Path(f"{location}.log")
    with (
        log.open("w") as errors,
        subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            if not (url := process.stdout.readline() if process.stdout else ""):
                raise Refused(f"the service did not start: {log.read_text().strip()}")
            yield process, int(url.rpartition(":")[2])
        finally:
            process.terminate()


def _discrepancies(
    book: Book, start: int, clients: Sequence[Client], streamed: Sequence[int]
) -> Iterator[str]:
    entries, names = list(book.entries(start)), {client.name for client in clients}
    recorded = Counter(
        (e.recorded_by, str(e.event.id)) for e in entries if (e.event.id or "").partition("-")[0] in names
    )
    acknowledged = Counter((client.name, key) for client in clients for key in client.acknowledged)
    yield from (f"{key} was acknowledged to {name} and is lost" for name, key in acknowledged - recorded)
    yield from (
        f"{key} of {name} is doubled, or was never acknowledged" for name, key in recorded - acknowledged
    )
    if list(streamed) != [entry.position for entry in entries]:
        yield f"the stream gave {len(streamed):,} entries, not each of the {len(entries):,} once and in order"
    if failure := book.audit().failure:
        yield f"the audit fails: {failure}"


def _table(clients: Sequence[Client], took: float, entries: int, faults: Sequence[str]) -> Table[Timing]:
    rows = []
    for kind in sorted({kind for client in clients for kind in client.seconds}):
        times = sorted(each for client in clients for each in client.seconds[kind])
        picks = (times[len(times) // 2], times[len(times) * 99 // 100], times[-1])
        rows.append(Timing(kind, len(times), *(Decimal(round(each * 1000)) for each in picks)))
    total, conflicts = sum(row.requests for row in rows), sum(client.conflicts for client in clients)
    notes = [
        f"{total:,} requests in {took:.0f} s, {total / took:.0f} a second",
        f"{entries:,} entries recorded; {conflicts:,} appends lost the race for their expected position",
    ]
    notes += (
        []
        if faults
        else ["no error, no lost or doubled entry in the book or the stream, and the audit passes"]
    )
    title = f"{len(clients)} clients on a book of {ISSUES} issues"
    return Table(
        Timing._fields, rows, title=title, notes=tuple(notes), warnings=tuple(faults[:20]), ok=not faults
    )
