"""Server-sent events: the journal, and a day's live levels."""

from itertools import islice

from services import WRITER, bearer, problem

from kijun import Book


def test_the_stream_resumes_from_the_last_event_id(service):
    end = service.ask("head")["position"]
    with service.follow("journal", params={"after": 0}) as events:
        whole = list(islice(events, end))
    assert [(int(id), entry["position"]) for _, id, entry in whole] == [(n, n) for n in range(1, end + 1)]
    assert [name for name, _, entry in whole if entry["event"]["type"] == "levels_published"] == [
        "publication"
    ] * 4
    with service.follow("journal", params={"after": 0}, headers={"Last-Event-ID": "5"}) as events:
        assert list(islice(events, end - 5)) == whole[5:]
    assert "no position 999" in problem(
        service.get("/v1/streams/journal", headers={"Last-Event-ID": "999"}), 422
    )


def test_the_stream_carries_what_another_writer_appends(writable):
    with writable.follow("journal") as events, Book.open(writable.book.location, user="elsewhere") as other:
        receipt = other.record({"type": "special_alert_designated", "date": "2024-06-10", "code": "1003"})
        name, id, entry = next(events)
    assert (name, int(id), entry["recorded_by"]) == ("entry", receipt.position, "elsewhere")


def test_a_writers_ticks_reach_readers_and_only_the_close_is_recorded(writable):
    start = writable.ask("head")["position"]
    assert "no day is open" in problem(writable.write("live/ticks", {"trades": {"1001": 1}}), 404)
    with writable.follow("live") as events:
        assert writable.write("live", {"interval": 3600}).json()["rows"][0]["level"] == "1136.67"
        assert "still open" in problem(writable.write("live", {}), 409)
        # Each 410 yen on 1001 is 41,000 yen, or 103.33 points.
        writable.write("live/ticks", {"time": "09:00:01", "trades": {"1001": 1510}})
        assert "negative" in problem(writable.write("live/ticks", {"trades": {"1001": 1, "1002": -1}}), 422)
        writable.write("live/ticks", {"time": "10:00:01", "quotes": {"1001": "1920"}})
        assert writable.ask("live")["rows"][0]["level"] == "1343.33"
        assert writable.ask("head")["position"] == start
        assert writable.write("live/close", {}).json()["recorded"] == {"prices_recorded": 1}
        rows = (levels["rows"][0] for _, _, levels in events)
        shown = islice((row for row in rows if row["time"].startswith("2024")), 2)
        assert [(row["time"][11:], row["level"]) for row in shown] == [
            ("10:00:00+09:00", "1240.00"),
            ("11:00:00+09:00", "1343.33"),
        ]
    assert writable.ask("indices/topix/levels")["rows"][-1]["price"] == "1343.33"
    assert writable.ask(f"journal/{start + 1}")["recorded_by"] == "desk"


def test_an_abandoned_day_leaves_nothing(writable):
    head = writable.ask("head")
    writable.write("live", {})
    writable.write("live/ticks", {"trades": {"1001": 1510}})
    assert writable.delete("/v1/live", headers=bearer(WRITER)).status_code == 204
    assert problem(writable.get("/v1/live"), 404) and writable.ask("head") == head
    assert writable.write("live", {}).json()["rows"][0]["change"] == "0.00"
