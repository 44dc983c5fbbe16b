"""The load scenario, for a moment. KIJUN_SOAK=1 runs its whole minute."""

import os

from services import record_small_book

from kijun import Book
from kijun.scenarios.load import trial
from kijun.scenarios.load.clients import Client


def test_32_clients_meet_no_error_and_lose_no_entry(monkeypatch):
    monkeypatch.setattr(trial, "ISSUES", 30)
    monkeypatch.setattr(trial, "DAYS_BEFORE", 10)
    table = trial.trial(32, 60 if os.environ.get("KIJUN_SOAK") else 2)
    assert table.ok, table.warnings
    requests = {row.request: row.requests for row in table}
    assert requests["append"] >= 32 and requests["retry"] and requests["publish"]


def test_a_lost_a_doubled_and_an_unstreamed_entry_would_each_show(tmp_path):
    client = Client("client1", 0, "")
    client.acknowledged = ["client1-0", "client1-1"]
    fact = {"type": "dividend_forecast", "code": "1001", "annual": 10, "id": "client1-1"}
    with Book.open(record_small_book(tmp_path / "book.db"), user="client1") as book:
        start = book.head().position
        book.record(fact | {"date": "2024-06-10"}, fact | {"date": "2024-06-11"})
        lost, doubled, unstreamed = trial._discrepancies(book, start, [client], [start + 2])
    assert "client1-0 was acknowledged" in lost and "client1-1 of client1 is doubled" in doubled
    assert "the stream gave 1" in unstreamed
