"""The cache spares replays, changes no answer, and is never worth more than a miss when it is wrong."""

import datetime as dt
import os
import pickle
import shutil

import pytest
from builders import two_issues
from records import close, correct, prices
from servers import Database
from simulation import answer

import kijun
from kijun.adapters.book.cache import Cache
from kijun.domain.calendar import Calendar
from kijun.scenarios.market import generate

DAYS = [str(day) for day in Calendar().days(dt.date(2024, 6, 4), dt.date(2025, 3, 5))]
# A gains 2 yen a day, and so the index 1 point.
LEVELS = [f"{1000 + number}.00" for number in range(len(DAYS) + 1)]


@pytest.fixture
def path(tmp_path):
    """Nine months of two issues, with the snapshots that a question left."""
    with kijun.Book.open(tmp_path / "book.db") as book:
        book.record(*two_issues().rows, *(close(day, 1002 + 2 * n) for n, day in enumerate(DAYS)))
        assert prices(book) == LEVELS
    return tmp_path / "book.db"


def days_replayed(path, ask):
    steps = []
    with kijun.Book.open(path, progress=lambda what, *_: steps.append(what)) as book:
        ask(book)
    return steps.count("Replaying")


def test_every_kind_of_index_is_picked_up_from_a_snapshot(tmp_path):
    """A class that a snapshot may not hold would otherwise only show as slowness."""
    with kijun.Book.open(tmp_path / "book.db") as book:
        book.record(*generate(issues=150, days=110, seed=1, reports=True))
        last = book.levels("topix")[-1].date
    for day in (dt.date(2025, 7, 2), last):
        # Periods start on the first of July and of September.
        assert days_replayed(tmp_path / "book.db", lambda b, day=day: b.constituents("topix", day)) < day.day


def test_a_late_fact_costs_only_the_snapshots_that_it_reaches(path):
    with kijun.Book.open(path) as book:
        correct(book, close("2025-01-06", 900))
    assert 0 < days_replayed(path, prices) <= len([day for day in DAYS if day >= "2025"])
    assert days_replayed(path, prices) == 3


def test_months_without_prices_cost_only_their_own_replay(tmp_path):
    priced = [(n, day) for n, day in enumerate(DAYS) if not "2024-07" < day < "2024-09"]
    with kijun.Book.open(tmp_path / "book.db") as book:
        book.record(*two_issues().rows, *(close(day, 1002 + 2 * n) for n, day in priced))
        first = prices(book)
        assert prices(book) == first
        assert first[-100:] == LEVELS[-100:]
    assert days_replayed(tmp_path / "book.db", prices) == len(DAYS) - len(priced) + 3


def fact(kind, date, code=None, **fields):
    return {"type": kind, "date": date, **({"code": code} if code else {}), **fields}


@pytest.mark.parametrize(
    ("known", "late"),
    [
        ([], fact("dividend_declared", "2024-11-05", "A", ex_date="2024-10-01", amount=20)),
        (
            [fact("prices_recorded", "2024-07-01", closes={"B": 400}, adjusted_through="2025-03-05")],
            fact("split", "2025-01-06", "B", old=1, new=2),
        ),
        (
            [fact("shares_changed", "2024-08-01", "A", cause="merger", change=50, absorbed="B")],
            fact("delisted", "2025-01-06", "B", successor="A"),
        ),
        (
            [fact("delisted", "2024-08-01", "B", successor="A")],
            fact("shares_changed", "2025-01-06", "A", cause="merger", change=50, absorbed="B"),
        ),
        (
            [fact("shares_changed", "2024-10-15", "A", cause="warrant_exercise", change=50)],
            fact("calendar_changed", "2024-11-30", status="open"),
        ),
        ([], fact("index_launched", "2024-07-01", index="topix-ex-financials")),
    ],
    ids=["dividend", "split", "delisting", "merger", "calendar", "launch"],
)
def test_a_fact_that_acts_before_its_date_outdates_the_snapshots_between(path, known, late):
    def answers(book):
        names = ("topix", "topix-ex-financials")
        return [answer(book, ("levels", (name,), {}), None) for name in names]

    with kijun.Book.open(path) as book, kijun.Book.open(path, cache=False) as cold:
        correct(book, fact("dividend_declared", DAYS[0], "A", ex_date=DAYS[5], amount=10), *known)
        before, entry = answers(book), correct(book, late)
        assert before != answers(book) == answers(cold)
        book.retract(entry, reason="a mistake")
        assert answers(book) == before


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE kijun_cache SET key = key + 100000; UPDATE kijun_cache SET key = key - 100001",
        "UPDATE kijun_cache SET position = 'x'",
        "UPDATE kijun_cache SET position = -position",
        "UPDATE kijun_cache SET value = substr(value, 2)",
        "ALTER TABLE kijun_cache RENAME COLUMN hash TO other",
    ],
)
def test_a_damaged_cache_is_a_miss(path, damage):
    with Database(f"{path}.cache").connect() as connection:
        connection.executescript(damage)
    with kijun.Book.open(path) as book:
        assert prices(book) == LEVELS


@pytest.mark.parametrize("name", ["notes.txt", "notes.txt/cache"])
def test_a_place_where_no_cache_can_be_is_left_alone(path, name):
    (path.parent / "notes.txt").write_text("not a cache " * 20)
    with kijun.Book.open(path, cache=path.parent / name) as book:
        assert prices(book) == LEVELS
    assert (path.parent / "notes.txt").read_text() == "not a cache " * 20


def test_the_snapshots_of_another_book_of_the_same_length_are_not_used(path, tmp_path):
    shutil.copy(f"{path}.cache", tmp_path / "other.db.cache")
    with kijun.Book.open(tmp_path / "other.db") as other:
        other.record(*two_issues().rows, *(close(day, 1100) for day in DAYS))
        assert prices(other) == ["1000.00"] + ["1050.00"] * len(DAYS)


def test_a_snapshot_holds_only_our_own_data(tmp_path):
    cache = Cache(tmp_path / "cache")
    for key, value in enumerate([dt.date(2024, 6, 3), os.getcwd, pickle.loads]):
        cache.put("state", key, 1, "hash", value)
    assert [cache.get("state", key, 1, "hash") for key in range(3)] == [dt.date(2024, 6, 3), None, None]
    cache.close()


def test_the_audit_does_not_read_the_cache(path, monkeypatch):
    with kijun.Book.open(path) as book:
        book.publish(DAYS[-1])
        monkeypatch.delattr(Cache, "get")
        assert book.audit().ok


def test_another_index_in_the_snapshots_adds_no_warning(path):
    with kijun.Book.open(path) as book:
        joined = book.record(
            {"type": "membership_changed", "date": DAYS[0], "universe": "growth", "add": ["A"]}
        )
        book.launch("growth", DAYS[5])
        assert "growth cannot start" in book.retract(joined.position, reason="a mistake").warnings[0]
        assert book.levels("topix").warnings == ()
