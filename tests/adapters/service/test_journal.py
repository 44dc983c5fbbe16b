"""Appending over HTTP."""

from servers import postgres_url  # noqa: F401
from services import WRITER, bearer, problem, record_small_book, serving


def closes(date, price):
    return {"type": "prices_recorded", "date": date, "closes": {"1001": price}}


def test_an_append_is_the_work_of_its_token_and_keeps_every_digit(writable):
    body = """{"events": [
        {"type": "dividend_forecast", "date": "2024-06-07", "code": "1001", "annual": 0.12345678901234567891}
    ]}"""
    headers = bearer(WRITER) | {"Content-Type": "application/json; charset=utf-8"}
    receipt = writable.post("/v1/journal", content=body, headers=headers).json()
    entry = writable.ask(f"journal/{receipt['position']}")
    assert (entry["recorded_by"], entry["event"]["annual"]) == ("desk", "0.12345678901234567891")
    assert (receipt["recorded"], receipt["head"]) == ({"dividend_forecast": 1}, entry["hash"])


def test_a_retry_records_nothing_and_a_stale_position_conflicts(writable):
    start, key = writable.ask("head")["position"], {"Idempotency-Key": "close-0607"}
    body = {"events": [closes("2024-06-07", 1200)], "expected_position": start}
    first, retry = (writable.write("journal", body, **key).json() for _ in range(2))
    assert (first["position"], retry["position"], retry["recorded"]) == (start + 1, start + 1, {})
    other = {"events": [closes("2024-06-10", 1200)]}
    assert "used for other events" in problem(writable.write("journal", other, **key), 422)
    assert f"not {start}" in problem(writable.write("journal", other | {"expected_position": start}), 409)
    assert writable.ask("head")["position"] == start + 1


def test_a_faulty_batch_is_refused_whole_with_every_cause(writable):
    head = writable.ask("head")
    response = writable.write(
        "journal", {"events": [closes("2024-06-07", 1), closes("2024-06-10", -1), {"type": "splat"}]}
    )
    assert problem(response, 422)
    assert [cause[:7] for cause in response.json()["causes"]] == ["event 2", "event 3"]
    assert "expected_postion" in problem(
        writable.write("journal", {"events": [{}], "expected_postion": 1}), 422
    )
    assert "user" in problem(
        writable.write("journal", {"events": [closes("2024-06-07", 1)], "user": "other"}), 422
    )
    assert writable.ask("head") == head


def test_a_published_level_is_corrected_restated_and_retracted(writable):
    late = {"events": [closes("2024-06-05", 1510)]}
    assert "correct" in problem(writable.write("journal", late), 422)
    receipt = writable.write("journal", late | {"correct": True, "reason": "a wrong close"}).json()
    assert receipt["moved_from"] == "2024-06-05"
    assert writable.write(
        "publications", {"through": "2024-06-05", "force": True, "reason": "mended"}
    ).is_success
    # 41,000 yen more is a tenth of the market value.
    assert writable.ask("indices/topix/levels", as_published=True)["rows"][-1]["price"] == "1136.67"
    assert writable.write(
        "retractions", {"position": receipt["position"], "reason": "it was right"}
    ).is_success
    assert writable.ask("indices/topix/explain", on="2024-06-05")["level"] == "1033.33"
    assert writable.ask("audit")["ok"]


def test_a_book_on_postgresql_is_served_like_any_other(postgres_url, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with serving(record_small_book(postgres_url), f"desk:write:{WRITER}", write=True) as service:
        with service.follow("journal") as events:
            receipt = service.write("journal", {"events": [closes("2024-06-07", 1510)]}).json()
            assert next(events)[2]["hash"] == receipt["head"]
        # 492,000 yen over the divisor of 300 x 410 / 310
        assert service.ask("indices/topix/explain")["level"] == "1240.00"
