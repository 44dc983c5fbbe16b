"""The clients: each reads and appends without a pause, one also closes days, and one follows the stream."""

import json
import random
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from typing import Any

from ...domain.event_format import event_fields
from ..market import MarketDay

_PATIENCE_SECONDS = 120
_ENTRIES_A_CONNECTION = 25
_INDEX = "/v1/indices/topix"
_READS = ("health", "levels", "constituents", "explain", "journal")


class Client:
    """`acknowledged` holds the id of each event that the service said it had recorded."""

    def __init__(self, name: str, port: int, secret: str) -> None:
        self.name, self._headers = (
            name,
            {"Authorization": f"Bearer {secret}", "Content-Type": "application/json"},
        )
        self._connection = HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_SECONDS)
        self._chance = random.Random(name)
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.acknowledged: list[str] = []
        self.conflicts = 0

    def work(
        self,
        until: float,
        past: Sequence[MarketDay],
        fact: Mapping[str, str],
        days: Iterator[MarketDay] | None,
    ) -> None:
        """Four reads to each append. The one client that is given `days` also records and publishes them."""
        with closing(self._connection):
            while True:
                for _ in range(4):
                    self._read(self._chance.choice(_READS), self._chance.choice(past))
                self._append(fact)
                if days and (day := next(days, None)):
                    self._close(day)
                if time.monotonic() > until:
                    return

    def _read(self, kind: str, day: MarketDay) -> None:
        paths = {"health": "/v1/health", "journal": "/v1/journal?limit=20", "levels": f"{_INDEX}/levels"}
        self._send(kind, paths.get(kind, f"{_INDEX}/{kind}?on={day.date}"))

    def _append(self, fact: Mapping[str, str]) -> None:
        """A quarter expect a position, and so may lose a race. A quarter are sent twice."""
        key, way = f"{self.name}-{len(self.seconds['append'])}", self._chance.randrange(4)
        body: dict[str, Any] = {"events": [{**fact, "id": key}]}
        if way == 0 and (health := self._send("health", "/v1/health")):
            body["expected_position"] = health["position"]
        if not (receipt := self._send("append", "/v1/journal", body, {"Idempotency-Key": key})):
            return
        self.acknowledged.append(key)
        again = way == 1 and self._send("retry", "/v1/journal", body, {"Idempotency-Key": key})
        if again and (again["position"], again["recorded"]) != (receipt["position"], {}):
            self.errors.append(f"the retry of {key} gave {again}")

    def _close(self, day: MarketDay) -> None:
        self._send("close", "/v1/journal", {"events": [event_fields(event) for event in day.events]})
        self._send(
            "publish", "/v1/publications", {"through": str(day.date), "force": True, "reason": "made up"}
        )
        self._send("whatif", f"{_INDEX}/whatif", {"shock": [{"date": str(day.date), "factor": "0.9"}]})

    def _send(
        self, kind: str, path: str, body: dict[str, Any] | None = None, headers: Mapping[str, str] = {}
    ) -> Any:
        started = time.perf_counter()
        try:
            sent = None if body is None else json.dumps(body).encode()
            self._connection.request("POST" if sent else "GET", path, sent, self._headers | dict(headers))
            response = self._connection.getresponse()
            status, text = response.status, response.read()
        except (OSError, HTTPException) as error:
            self._connection.close()
            status, text = 0, repr(error).encode()
        self.seconds[kind].append(time.perf_counter() - started)
        if status == HTTPStatus.OK:
            return json.loads(text)
        if status == HTTPStatus.CONFLICT and body and "expected_position" in body:
            self.conflicts += 1
        else:
            self.errors.append(f"{path}: {status} {text[:300].decode(errors='replace')}")
        return None


class Follower:
    """Reads the stream of entries, hanging up every so often and resuming from the last id."""

    def __init__(self, port: int, position: int) -> None:
        self._port, self._start = port, position
        self.positions: list[int] = []

    def follow(self) -> None:
        """Until the service stops."""
        while True:
            last = self.positions[-1] if self.positions else self._start
            with closing(HTTPConnection("127.0.0.1", self._port, timeout=_PATIENCE_SECONDS)) as connection:
                try:
                    connection.request("GET", "/v1/streams/journal", headers={"Last-Event-ID": str(last)})
                    lines = iter(connection.getresponse().readline, b"")
                    ids = (int(line[3:]) for line in lines if line.startswith(b"id:"))
                    for _ in range(_ENTRIES_A_CONNECTION):
                        self.positions.append(next(ids))
                except (OSError, HTTPException, StopIteration):
                    return
