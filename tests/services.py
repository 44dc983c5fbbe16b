"""A real service on loopback, in a thread of the test's own process, and a small book for it to serve.

Use the fixtures by importing them: `from services import recorded, service`.

TOPIX holds 100 shares each of 1001 and 1002, and 200 of 1003, and starts at 1000 on Monday 2024-06-03.

    day    1001   1002  1003  market value  price level
    06-03  1,000  1,000  500  300,000       1000.00
    06-04  1,100  1,000  500  310,000       1033.33  first published as 1050.00, from a close of 1,150
    06-05  1,100  1,000  500  410,000       1033.33  1002 issues 100 shares; 1001 goes ex a dividend of 41 yen
    06-06  1,100  1,205  500  451,000       1136.67
"""

import json
import threading
from contextlib import contextmanager

import httpx
import pytest
from builders import TinyMarket

from kijun import Book
from kijun.adapters.service.access import Access, read_tokens
from kijun.adapters.service.server import Server

SCRIPT = "</script><script>alert(1)</script><img src=x onerror=alert(2)>"
FORMULA, JAPANESE = "=1+1", "霞峰電機"
WRITER, READER = "w" * 24, "r" * 24
TOKENS = f"desk:write:{WRITER},auditor:read:{READER}"


def record_small_book(path):
    market = (
        TinyMarket().issue("1001", name=JAPANESE, sector="3650").issue("1002", name=SCRIPT, sector="7050")
    )
    market.issue("1003", 200, 500, name=FORMULA, sector="7050").launch().closes("2024-06-04", {"1001": 1150})
    with Book.open(path, user="operations") as book:
        book.record(*market.rows)
        book.publish("2024-06-04", force=True, reason="a small market")
        mend = TinyMarket().closes("2024-06-04", {"1001": 1100})
        book.record(*mend.rows, correct=True, reason=f"a wrong close {SCRIPT}")
        later = TinyMarket().add("shares_changed", "2024-06-04", "1002", cause="public_offering", change=100)
        later.add("dividend_estimated", "2024-06-03", "1001", ex_date="2024-06-05", amount=41)
        book.record(*later.closes("2024-06-05", {"1001": 1100}).closes("2024-06-06", {"1002": 1205}).rows)
        book.publish("2024-06-05", force=True, reason="a small market")
    return path


def position_of(path, kind, nth=0):
    with Book.open(path, read_only=True) as book:
        return book.log(type=kind)[nth].position


class Service(httpx.Client):
    """A client of its own server. It sends no token unless it is asked to."""

    def __init__(self, server):
        # Plain HTTP needs no certificates, and loading them is slow.
        super().__init__(base_url=server.url, trust_env=False, timeout=60, verify=False)
        self.server, self.url, self.book = server, server.url, server.desk.book

    def ask(self, path, **query):
        response = self.get(f"/v1/{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def write(self, path, body, **headers):
        return self.post(f"/v1/{path}", json=body, headers=bearer(WRITER) | headers)

    @contextmanager
    def follow(self, path, **options):
        """The events of a stream, from the moment that it is open."""
        with self.stream("GET", f"/v1/streams/{path}", **options) as response:
            assert response.status_code == 200, response.read()
            lines = response.iter_lines()
            assert next(lines) == ": open"
            yield _events(lines)


def _events(lines):
    fields = {}
    for line in lines:
        name, _, value = line.partition(": ")
        fields[name] = value
        if not line and "data" in fields:
            yield fields["event"], fields.get("id"), json.loads(fields["data"])
            fields = {}


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def problem(response, status):
    """The detail of a refusal."""
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    assert response.json()["status"] == status
    return response.json()["detail"]


@contextmanager
def serving(path, tokens="", *, write=False, allowed=()):
    server = Server(
        str(path), "127.0.0.1", 0, Access.of("127.0.0.1", allowed, read_tokens(tokens, None), write=write)
    )
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        with Service(server) as client:
            yield client
    finally:
        server.stop()
        thread.join()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """The small book, for tests that only read it."""
    return record_small_book(tmp_path_factory.mktemp("service") / "book.db")


@pytest.fixture(scope="module")
def service(recorded):
    """As `kijun serve` starts it."""
    with serving(recorded) as client:
        yield client


@pytest.fixture
def writable(tmp_path):
    """A small book of the test's own. Reading it is open, and `desk` may write."""
    with serving(record_small_book(tmp_path / "book.db"), f"desk:write:{WRITER}", write=True) as client:
        yield client
