"""Each stated limit refuses clearly, and long work holds up nothing else."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from services import WRITER, bearer, problem

from kijun import Book
from kijun.adapters.service import limits

WHATIF = "/v1/indices/topix/whatif"


@pytest.mark.parametrize(
    ("content", "media_type", "status", "words"),
    [
        (b" " * limits.WHATIF_BYTES + b"{}", "json", 413, "262,144 bytes"),
        (iter([b" " * limits.WHATIF_BYTES, b"{}"]), "json", 413, "262,144 bytes"),
        (b"[" * 100_000, "json", 400, "32 levels"),
        (b"a = " + b"[" * 100_000, "toml", 422, "32 levels"),
        (b'{"title": 1, "title": 2}', "json", 400, "given twice"),
        (b'{"title": NaN}', "json", 400, "not a number"),
        (b'{"title": ' + b"9" * 5000 + b"}", "json", 400, "too many digits"),
        (b'{"\\ud800": 1}', "json", 422, "a what-if has no"),
        ('title = "日経"'.encode("cp932"), "toml", 400, "not UTF-8"),
        (b"\n\n[[shock]", "toml", 422, "line 3"),
        (b"{}", "x-www-form-urlencoded", 415, "application/toml"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_body_past_a_limit_is_refused(service, content, media_type, status, words):
    response = service.post(WHATIF, content=content, headers={"Content-Type": f"application/{media_type}"})
    assert words in problem(response, status)


def test_a_body_is_refused_by_its_stated_length_or_its_slowness(writable, monkeypatch):
    monkeypatch.setattr(limits, "BODY_SECONDS", 0.05)
    start = f"POST /v1/journal HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {WRITER}\r\n"
    for length, status in ((limits.BODY_BYTES + 1, b"413"), (limits.BODY_BYTES, b"408")):
        with socket.create_connection(("127.0.0.1", writable.base_url.port), timeout=60) as connection:
            connection.sendall(
                f"{start}Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n{{".encode()
            )
            assert connection.recv(12)[-3:] == status


def test_the_days_and_rows_that_a_request_may_ask_for(writable, monkeypatch):
    assert "1000" in problem(writable.get("/v1/journal?limit=1001"), 400)
    # The last prices are of 2024-06-06.
    assert writable.ask("indices/topix/constituents", on="2025-07-11")
    for question in ("constituents", "sectors", "explain", "review"):
        assert "400 days" in problem(writable.get(f"/v1/indices/topix/{question}?on=2025-07-12"), 422)
    far = {"type": "prices_recorded", "date": "2090-01-05", "closes": {"1001": 1}}
    moved = {"type": "shares_changed", "set": {"date": "1950-01-05"}}
    for edits in ({"add": [far]}, {"change": [moved]}):
        assert "400 days" in problem(writable.post(WHATIF, json=edits), 422)
    assert "400 days" in problem(writable.write("live", {"on": "2090-01-05"}), 422)
    writable.write("journal", {"events": [far | {"date": "2025-06-04"}]})
    assert "366 days" in problem(writable.get("/v1/indices/topix/adjustments"), 422)
    assert writable.ask("indices/topix/adjustments", to="2025-06-03")["rows"]
    monkeypatch.setattr(limits, "TICKS", 1)
    writable.write("live", {})
    assert "1 ticks" in problem(writable.write("live/ticks", {"trades": {"1001": 1, "1002": 1}}), 422)


def test_a_replay_is_dropped_when_its_time_is_up(service, monkeypatch):
    monkeypatch.setattr(limits, "REPLAY_SECONDS", -1)
    assert "shorter period" in problem(service.get("/v1/indices/topix/adjustments"), 422)


def test_long_work_turns_away_a_third_whatif_and_holds_up_nothing_else(writable, monkeypatch):
    started, finish = threading.Semaphore(0), threading.Event()

    def held(method):
        def wait_then_answer(*arguments, **keywords):
            started.release()
            finish.wait(60)
            return method(*arguments, **keywords)

        return wait_then_answer

    for name in ("whatif", "audit", "adjustments"):
        monkeypatch.setattr(Book, name, held(getattr(Book, name)))
    long = [("POST", WHATIF)] * 2 + [("GET", "/v1/indices/topix/adjustments")] * 2 + [("GET", "/v1/audit")]
    with ThreadPoolExecutor(len(long)) as threads:
        waiting = [threads.submit(writable.request, *request, json={}) for request in long]
        try:
            assert all(started.acquire(timeout=60) for _ in long)
            third = writable.post(WHATIF, json={})
            assert "2 what-ifs" in problem(third, 429) and third.headers["retry-after"]
            for path in ("health", "indices/topix/levels", "indices/topix/explain", "journal", "journal/1"):
                assert writable.ask(path)
            alert = {"type": "special_alert_designated", "date": "2024-06-10", "code": "1003"}
            assert writable.post("/v1/journal", json={"events": [alert]}, headers=bearer(WRITER)).is_success
            assert not any(request.done() for request in waiting)
        finally:
            finish.set()
    assert [request.result().status_code for request in waiting] == [200] * 5
    assert writable.post(WHATIF, json={}).is_success


def test_a_stream_gives_its_place_back_when_its_client_leaves(writable, monkeypatch):
    monkeypatch.setattr(limits, "STREAMS", 2)
    with writable.follow("journal"), writable.follow("live"):
        assert "2 streams" in problem(writable.get("/v1/streams/journal"), 429)
    deadline = time.monotonic() + 60
    while writable.server.desk.streams and time.monotonic() < deadline:
        time.sleep(0.01)
    with writable.follow("journal"), writable.follow("live"):
        assert writable.server.desk.streams == 2
