"""The follower's tables hold what the book answers, and take each step exactly once."""

# ruff: noqa: F401, F811 (fixtures are imported)
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from builders import TinyMarket
from records import FRI, MON, NEW_SHARES, THU, TUE, WED, book, close, correct, three_days
from servers import Database, location

import kijun
from kijun import Follower, Refused, StoreError
from kijun.scenarios.market import generate_days


def rows(location, query):
    return [tuple(map(str, row)) for row in Database(location).run(query)]


def levels(location, table="kijun_levels"):
    return [price for (price,) in rows(location, f"SELECT price FROM {table} ORDER BY date")]


def test_the_tables_hold_exact_levels_and_the_last_constituents_beside_the_book_itself(location):
    with kijun.Book.open(location, cache=False) as book, Follower(book, location) as follower:
        assert follower.catch_up() == 0
        three_days(book).publish(TUE)
        at = book.head().position
        assert follower.catch_up() == at
        assert book.audit().ok
    last = (WED, "topix", "1100.00", "1100.00", "1100.00", "220000", "20000", str(at))
    assert rows(location, "SELECT * FROM kijun_levels ORDER BY date")[2:] == [last]
    assert levels(location, "kijun_published_levels") == ["1000.00", "1050.00"]
    held = rows(location, "SELECT code, date, index_shares, price, weight FROM kijun_constituents ORDER BY 1")
    # 12 / 22 and 10 / 22
    assert [(*row[:4], row[4][:6]) for row in held] == [
        ("A", WED, "100", "1200", "0.5454"),
        ("B", WED, "100", "1000", "0.4545"),
    ]


def test_a_correction_rewrites_only_the_rows_that_it_moves(book, location):
    with Follower(book, location) as follower:
        first, entry = follower.catch_up(), correct(book, close(TUE, 1120))
        follower.catch_up()
        found = rows(location, "SELECT price, position FROM kijun_levels ORDER BY date")
        assert found == [("1000.00", str(first)), ("1060.00", str(entry)), ("1100.00", str(first))]
        assert levels(location, "kijun_published_levels")[1] == "1050.00"
        book.publish(WED)
        follower.catch_up()
        assert levels(location, "kijun_published_levels")[1] == "1060.00"


def test_days_without_prices_come_and_go_with_the_prices_after_them(book, location):
    with Follower(book, location) as follower:
        follower.catch_up()
        entry = book.record(close(FRI, 1400), {"type": "delisted", "date": THU, "code": "B"}).position
        follower.catch_up()
        # A alone from Thursday: 1100 x 1,400 / 1,200
        assert levels(location)[3:] == ["1100.00", "1283.33"]
        assert rows(location, "SELECT code, date FROM kijun_constituents") == [("A", FRI)]
        book.retract(entry, reason="another day's file")
        follower.catch_up()
        assert levels(location)[2:] == ["1100.00"]
        assert rows(location, "SELECT code, date FROM kijun_constituents ORDER BY 1") == [
            ("A", WED),
            ("B", WED),
        ]
        book.retract(book.log(type="index_launched")[0].position, reason="too soon")
        follower.catch_up()
        assert levels(location) == rows(location, "SELECT * FROM kijun_constituents") == []


def test_a_step_that_fails_changes_nothing_and_is_taken_again(book, location):
    database = Database(location)
    with Follower(book, location) as follower:
        position = follower.catch_up()
        book.record(close(THU, 1300))
        database.run("ALTER TABLE kijun_constituents RENAME COLUMN weight TO other")
        with pytest.raises(StoreError, match="weight"):
            follower.catch_up()
        assert (len(levels(location)), database.run("SELECT * FROM kijun_tracking")) == (
            3,
            [("kijun", position)],
        )
        database.run("ALTER TABLE kijun_constituents RENAME COLUMN other TO weight")
        follower.catch_up()
    assert levels(location)[3:] == ["1150.00"]


def test_a_follower_that_was_overtaken_starts_from_where_the_other_got_to(book, location, monkeypatch):
    """The other wrote a correction that has since been retracted, so it is in none of this one's changes."""
    with Follower(book, location) as follower, Follower(book, location) as other:
        start, entry = follower.catch_up(), correct(book, close(TUE, 1120))

        def overtaken(*arguments):
            monkeypatch.undo()
            other.catch_up()
            book.retract(entry, reason="the first close was right")
            return book._reader.history()

        monkeypatch.setattr(book._reader, "history", overtaken)
        assert follower.catch_up() == start + 2
    assert levels(location) == ["1000.00", "1050.00", "1100.00"]


def test_followers_that_race_write_each_row_once(book, location):
    followers = [Follower(book, location) for _ in range(4)]
    with ThreadPoolExecutor(4) as threads:
        runs = [threads.submit(follower.run) for follower in followers]
        first = followers[0].catch_up()
        last, deadline = book.record(close(THU, 1300)).position, time.monotonic() + 60
        while len(levels(location)) < 4 and time.monotonic() < deadline:
            time.sleep(0.02)
        for follower, run in zip(followers, runs, strict=True):
            follower.stop()
            run.result()
            follower.close()
    assert Database(location).run("SELECT position FROM kijun_levels ORDER BY date") == [(first,)] * 3 + [
        (last,)
    ]


def test_tables_of_another_book_or_with_one_missing_are_refused(book, location):
    with Follower(book, location) as follower, kijun.Book.open(":memory:", user="ito") as other:
        follower.catch_up()
        three_days(other).publish(WED)
        with Follower(other, location) as stranger, pytest.raises(Refused, match="follow another book"):
            stranger.catch_up()
        Database(location).run("DROP TABLE kijun_levels")
        with pytest.raises(Refused, match=r"drop kijun_constituents, kijun_followed, .*starts afresh"):
            follower.catch_up()


def test_a_whole_market_of_constituents_goes_in_one_step(location):
    market = TinyMarket()
    codes = [str(code) for code in range(1000, 7000)]
    for code in codes:
        market.add("listed", MON, code, shares=100)
    market.add("membership_changed", MON, universe="topix", add=codes).closes(MON, dict.fromkeys(codes, 500))
    with kijun.Book.open(":memory:") as book, Follower(book, location) as follower:
        book.record(*market.launch().rows)
        follower.catch_up()
    assert rows(location, "SELECT count(*) FROM kijun_constituents") == [("6000",)]


def test_a_new_day_replays_only_since_the_last_snapshot(tmp_path):
    *year, today = generate_days(issues=10, days=260, seed=1)
    replayed = []
    with (
        kijun.Book.open(":memory:", progress=lambda what, *_: replayed.append(what)) as book,
        Follower(book, tmp_path / "tables.db") as follower,
    ):
        book.record(*(event for day in year for event in day.events))
        follower.catch_up()
        book.record(*today.events)
        replayed.clear()
        follower.catch_up()
    # Today is in April, and a snapshot ends February: once for the levels and once for the constituents.
    assert 0 < replayed.count("Replaying") <= 2 * 43
    assert rows(str(tmp_path / "tables.db"), "SELECT count(DISTINCT date) FROM kijun_levels") == [("260",)]


def test_a_run_ends_when_its_book_is_closed_so_that_a_host_does_not_retry_for_ever(tmp_path):
    with kijun.Book.open(":memory:") as book, Follower(book, tmp_path / "tables.db") as follower:
        book.close()
        assert follower.run() is None
        with pytest.raises(StoreError, match="is closed"):
            follower.catch_up()
