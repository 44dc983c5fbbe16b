"""`kijun serve` as a process: its start, its log and its stop."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from services import WRITER, bearer, problem, record_small_book, serving

from kijun import Book
from kijun.__main__ import main


def test_it_logs_each_request_and_stops_cleanly_with_streams_open(tmp_path):
    book = record_small_book(tmp_path / "book.db")
    command = [sys.executable, "-m", "kijun", "serve", "--book", book, "--port", "0", "--write"]
    environment = os.environ | {"KIJUN_TOKENS": f"desk:write:{WRITER}"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, cwd=tmp_path, **pipes) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                client.get("/v1/head?known_at=0", headers=bearer(WRITER))
                client.get(f"/v1/head?access_token={WRITER}")
                with (
                    client.stream("GET", "/v1/streams/journal") as one,
                    client.stream("GET", "/v1/streams/live") as two,
                ):
                    process.send_signal(signal.SIGTERM)
                    # A stream that was cut off, not ended, would raise here.
                    assert one.read().startswith(b": open") and two.read().startswith(b": open")
            log = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    lines = [json.loads(line) for line in log.splitlines()]
    assert process.returncode == 0 and {line["level"] for line in lines} == {"info"}
    assert [line["event"] for line in lines] == ["serving", *["request"] * 4, "stopped"]
    assert {
        "method": "GET",
        "path": "/v1/head",
        "query": "known_at=0",
        "status": 200,
        "user": "desk",
    }.items() <= lines[1].items()
    assert WRITER not in log


def test_stopping_drops_a_replay_that_is_under_way(recorded, monkeypatch):
    started, audit = threading.Event(), Book.audit

    def audit_forever(book, **keywords):
        started.set()
        while True:
            audit(book, **keywords)

    monkeypatch.setattr(Book, "audit", audit_forever)
    with ThreadPoolExecutor(1) as threads, serving(recorded) as service:
        waiting = threads.submit(service.get, "/v1/audit")
        assert started.wait(60)
        service.server.stop()
        assert "stopping" in problem(waiting.result(), 503)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--port {taken}", "cannot listen on 127.0.0.1 port"),
        ("--port 70000", "0-65535"),
        ("--port {taken} --write", "needs a token"),
        (f"--port {{taken}} --tokens-file {WRITER}", "never goes on the command line"),
    ],
)
def test_it_says_why_it_cannot_start(service, recorded, capsys, monkeypatch, options, words):
    monkeypatch.delenv("KIJUN_TOKENS", raising=False)
    assert main(["serve", "--book", str(recorded), *options.format(taken=service.base_url.port).split()]) == 2
    assert words in (said := capsys.readouterr().err) and WRITER not in said


def test_without_its_extra_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "litestar", None)
    assert main(["serve"]) == 2
    assert "needs the serve extra: pip install 'litestar" in capsys.readouterr().err


def test_a_book_that_does_not_exist_yet_takes_its_first_entry(tmp_path):
    with serving(tmp_path / "new.db", f"desk:write:{WRITER}", write=True) as service:
        assert service.ask("health")["position"] == 0
        assert "no index yet" in problem(service.get("/v1/indices/topix/explain"), 404)
        assert service.write(
            "journal", {"events": [{"type": "listed", "date": "2024-06-03", "code": "1001"}]}
        ).is_success
        assert service.ask("journal", type="listed")["rows"][0]["subject"] == "1001"
