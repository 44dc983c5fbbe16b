import datetime as dt
import json
from decimal import Decimal

from kijun.adapters.store import Journal, topics
from kijun.domain import events as ev
from kijun.domain.entries import Draft
from kijun.domain.event_format import event_fields, parse_event

DAY = dt.date(2024, 1, 4)
LATER = "2024-03-28"
BY_CODE = {"130A": "0.000000001", "7203": "999999999.5"}
GIVEN = {
    "listed": {"code": "130A", "name": "ヴェリタス", "shares": 10**13, "ffw": "0.35", "id": "a"},
    "delisted": {"code": "7203", "successor": "7204", "successor_lists_on": LATER},
    "special_alert_designated": {"code": "7203"},
    "special_alert_lifted": {"code": "7203"},
    "delisting_designated": {"code": "7203"},
    "market_transferred": {"code": "7203", "market": "prime"},
    "sector_changed": {"code": "7203", "sector": "3700"},
    "fiscal_year_changed": {"code": "7203", "fiscal_month": 12},
    "holding_status_changed": {"code": "7203", "holding_company": False},
    "shares_changed": {"code": "7203", "cause": "merger", "change": -5, "absorbed": "7204"},
    "split": {"code": "7203", "old": 1, "new": "1.1"},
    "spun_off": {"code": "7203", "child": "7204", "ratio": "0.2", "child_price": 150},
    "float_changed": {"code": "7203", "ffw": 0},
    "dividend_estimated": {"code": "7203", "ex_date": LATER},
    "dividend_declared": {"code": "7203", "ex_date": LATER, "amount": "12.5"},
    "dividend_forecast": {"code": "7203", "annual": 0},
    "dividend_overridden": {"code": "7203", "annual": "1e3"},
    "figures_reported": {"code": "7203", "shares": 100},
    "prices_recorded": {"closes": BY_CODE, "quotes": {"7203": 100}, "traded_value": {"7203": 0}},
    "membership_changed": {"universe": "topix", "add": ["7203"]},
    "weights_reported": {"weights": BY_CODE, "names": {"7203": "ト\u2028ヨタ"}},
    "issues_reported": {"markets": {"7203": "prime"}, "complete": True},
    "index_launched": {"index": "topix", "holdings": BY_CODE, "rules": {"z": {"b": [1, "0.5"], "a": None}}},
    "review_decided": {"index": "topix", "members": ["130A", "7203"], "factors": BY_CODE},
    "constituents_overridden": {"index": "topix", "remove": ["7203"]},
    "factor_revised": {"index": "topix", "code": "7203", "factor": "0.5"},
    "rules_changed": {"index": "topix", "parameters": {"cap": "0.1", "buffer": True}},
    "calendar_changed": {"status": "halted"},
    "prices_shocked": {"factor": "0.8"},
}
DIVISOR = Decimal("1234567890.123456789012345678901234")
LEVEL = ev.PublishedLevel(
    price=Decimal("1000.00"),
    total_return=Decimal("1000.10"),
    net_total_return=Decimal("1000.08"),
    market_value=Decimal(10**15),
    divisors=(DIVISOR,) * 3,
    constituents="ab",
)
EVENTS = [
    *(parse_event({"type": name, "date": DAY, **fields}) for name, fields in GIVEN.items()),
    ev.CalendarRecorded(date=DAY, years=(2024,), closed=(dt.date(2024, 1, 8),)),
    ev.LevelsPublished(date=DAY, position=1, engine="1", levels={"topix": LEVEL}),
    ev.Retracted(date=DAY, position=1),
    ev.BookForked(date=DAY, parent="a.db", position=1, head="ab", edits="[[drop]]\n\n"),
]


def test_every_type_of_event_survives_storing_exporting_and_restoring(journal, tmp_path):
    assert {event.TYPE for event in EVENTS} == set(ev.EVENT_TYPES)
    head = journal.append([Draft(event) for event in EVENTS], after=journal.head(), recorded_by="tester")
    written = [event_fields(event) for event in EVENTS]
    stored = [entry.event for entry in journal.entries()]
    assert stored == EVENTS
    assert [event_fields(event) for event in stored] == written

    lines = list(journal.export())
    assert [json.loads(line)["event"] for line in lines[1:]] == written
    (tmp_path / "all.jsonl").write_text("\n".join(lines), encoding="utf-8")
    with Journal.open(":memory:") as copy:
        copy.restore(tmp_path / "all.jsonl")
        assert copy.head() == head


def test_an_old_version_is_upcast_on_reading_and_exported_as_stored(tmp_path, monkeypatch):
    with Journal.open(tmp_path / "old.db") as old:
        split = ev.Split(date=DAY, code="7203", old=1, new=5)
        head = old.append([Draft(split)], after=old.head(), recorded_by="tester")
    # Suppose that version 2 turned the ratio over, and version 3 added an id.
    monkeypatch.setattr(ev.Split, "VERSION", 3)
    monkeypatch.setitem(topics.UPCASTS, "split.v1", lambda f: {**f, "old": f["new"], "new": f["old"]})
    monkeypatch.setitem(topics.UPCASTS, "split.v2", lambda f: {**f, "id": "upcast"})
    today = ev.Split(date=DAY, code="7203", old=5, new=1, id="upcast")
    with Journal.open(tmp_path / "old.db") as journal, Journal.open(":memory:") as copy:
        assert journal.events([1]) == next(journal.scan(0, 1)).events == [today]
        assert journal.verify() is None
        (tmp_path / "old.jsonl").write_text("\n".join(journal.export()))
        copy.restore(tmp_path / "old.jsonl")
        assert (copy.head(), copy.events([1])) == (head, [today])


def test_every_version_ever_written_has_an_upcast():
    earlier = {f"{name}.v{n}" for name, kind in ev.EVENT_TYPES.items() for n in range(1, kind.VERSION)}
    assert earlier == set(topics.UPCASTS)


def test_prices_are_stored_as_little_endian_keys_and_units():
    event = ev.PricesRecorded(date=DAY, closes={"1": Decimal("2.50")})
    key = 2 * 37**5  # "1" is digit 2 of base 37, padded with five blanks
    closes = b"\1" + b"\1\0\0\0" + b"\1" + b"\4" + key.to_bytes(4, "little") + (25).to_bytes(4, "little")
    assert topics.encode_event(event) == b'{"date":"2024-01-04"}\n\n' + closes + b"\0\0"
