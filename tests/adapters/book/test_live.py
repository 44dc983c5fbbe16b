import datetime as dt
import decimal
import random
import threading
import time as clock
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from builders import TinyMarket, two_issues

from kijun import Book, Refused
from kijun.scenarios.market import generate_days

TUESDAY = "2024-06-04"


@pytest.fixture
def book():
    with Book.open(":memory:") as book:
        yield book


def live(book, market=None, **options):
    book.record(*(market or two_issues()).rows)
    return book.live(**options)


def level(session):
    return str(session.levels()[0].level)


def shown(tables):
    return [(f"{table[0].time:%H:%M:%S}", str(table[0].level)) for table in tables]


def test_a_quote_stands_until_it_is_cleared_or_a_later_trade(book):
    # 100 shares each and 200,000 yen at 1000 points: 2 yen is a point.
    session = live(book)
    steps = [
        (session.quote, 1060, "1030.00"),
        (session.quote, None, "1000.00"),
        (session.trade, 1020, "1010.00"),
        (session.quote, 1100, "1050.00"),
        (session.quote, None, "1010.00"),
        (session.quote, 900, "950.00"),
        (session.trade, "1040.5", "1020.25"),
    ]
    for tick, price, expected in steps:
        tick("A", price)
        assert level(session) == expected
    assert session.levels()[0].change == Decimal("20.25")


def test_an_update_takes_trades_then_quotes(book):
    session = live(book)
    session.update({"A": 1020, "B": 1040}, {"A": 1100})
    assert level(session) == "1070.00"
    session.update(quotes={"A": None})
    assert level(session) == "1030.00"
    session.update(np.array([np.nan, 1000.1]), np.array([960, np.nan]), codes=["b", "a"])
    assert level(session) == "980.05"
    session.update(np.array([1000, 1002]), codes=["b", "a"])
    assert level(session) == "1001.00"
    session.update(np.full(2, np.nan), codes=["A", "B"])
    assert level(session) == "1001.00"
    session.update([None, Decimal(1004)], codes=("B", "A"))
    assert level(session) == "1002.00"


def test_the_open_has_the_days_adjustments_and_reference_prices(book):
    session = live(book, two_issues().add("split", TUESDAY, "A", old=1, new=3))
    assert (str(session.date), level(session)) == (TUESDAY, "1000.00")
    session.trade("A", 340)
    assert level(session) == "1010.00"


def test_a_frozen_issue_ignores_its_prices(book):
    market = two_issues().add("delisted", TUESDAY, "A", successor="C", successor_lists_on="2024-06-06")
    session = live(book, market.issue("C", close=None, universes=(), on="2024-06-06"))
    session.update({"A": 1200, "B": 1100})
    assert level(session) == "1050.00"
    session.close()
    assert str(book.levels("topix")[-1].price) == "1050.00"


def test_only_the_close_is_recorded(book):
    session, before = live(book), book.head().position
    session.update({"A": 1010, "B": 990})
    session.quote("A", 1100)
    assert book.head().position == before
    assert session.close().recorded == {"prices_recorded": 1}
    (entry,) = book.entries(before)
    assert (dict(entry.event.closes), dict(entry.event.quotes)) == ({"A": 1010, "B": 990}, {"A": 1100})
    with pytest.raises(Refused, match="has ended"):
        session.trade("A", 1000)


def test_a_refused_close_leaves_the_day_open(book):
    session = live(book)
    with pytest.raises(Refused, match="no trade or quote"):
        session.close()
    session.trade("A", 1010)
    book.record({"type": "prices_recorded", "date": TUESDAY, "closes": {"A": 1020}})
    with pytest.raises(Refused, match="1020"):
        session.close()
    assert not session.levels().warnings
    session.close(correct=True, reason="the feed is right")
    assert str(book.levels("topix")[-1].price) == "1005.00"


def test_a_fact_that_changes_the_open_is_taken_up(book):
    session = live(book)
    session.trade("A", 505)
    assert level(session) == "752.50"
    book.record({"type": "split", "date": "2024-06-05", "code": "B", "old": 1, "new": 2})
    assert not session.levels().warnings
    receipt = book.record({"type": "split", "date": TUESDAY, "code": "A", "old": 1, "new": 2})
    assert level(session) == "1005.00"
    assert session.levels().position == receipt.position
    assert "the open has changed" in session.levels().warnings[0]


def test_another_writers_fact_is_taken_up(tmp_path):
    with Book.open(tmp_path / "book.db") as book, Book.open(tmp_path / "book.db") as other:
        session = live(book)
        session.trade("A", 505)
        assert level(session) == "752.50"
        other.record({"type": "split", "date": TUESDAY, "code": "A", "old": 1, "new": 2})
        clock.sleep(0.002)
        assert level(session) == "1005.00"


def test_the_books_own_fact_is_taken_up_however_little_time_has_passed(book, monkeypatch):
    monkeypatch.setattr(clock, "perf_counter", lambda: 1e12)
    session = live(book)
    session.trade("A", 505)
    assert level(session) == "752.50"
    book.record({"type": "split", "date": TUESDAY, "code": "A", "old": 1, "new": 2})
    assert level(session) == "1005.00"


def test_a_tick_of_an_unknown_code_is_warned_of_until_the_book_has_it(book):
    session = live(book)
    session.trade("A", 1010)
    assert not session.levels().warnings
    session.trade("7203", 500)
    assert session.levels().warnings == ("ticks of 7203 move no index: the book has no such code",)
    book.record({"type": "listed", "date": TUESDAY, "code": "7203"})
    assert not session.levels().warnings


class Series:
    """As much of a pandas Series as an update uses."""

    def __init__(self, **prices):
        self.items, self._values = prices.items, list(prices.values())

    def __array__(self, dtype=None, copy=None):
        return np.array(self._values)


@pytest.mark.parametrize(
    "prices",
    [
        {"B": 1000, "A": 1010},
        {"A": 1010.0, "B": float("nan")},
        {"A": "1010", "B": float("nan")},
        {"A": Decimal(1010), "B": None},
        {"A": Decimal(1010), "B": Decimal("NaN")},
        Series(B=Decimal("NaN"), A=Decimal(1010)),
        Series(B=float("nan"), A=1010.0),
    ],
)
def test_prices_by_code_may_be_of_any_kind(book, prices):
    session = live(book)
    session.quote("B", 2000)
    session.update(prices, {"B": float("nan")})
    assert level(session) == "1005.00"


def test_timed_ticks_set_the_intervals(book):
    session = live(book)
    first, second = session.stream(), session.stream()
    session.trade("A", 1010, time="9:00:01")
    session.trade("A", 1020, time="2024-06-04T00:00:15Z")
    session.trade("A", 1030, time=dt.time(9, 0, 15, 1))
    session.trade("B", 1030, time="4/6/2024 09:00:50")
    session.abandon()
    expected = [
        ("09:00:15", "1010.00"),
        ("09:00:30", "1015.00"),
        ("09:00:45", "1015.00"),
        ("09:01:00", "1030.00"),
    ]
    assert shown(first) == shown(second.poll()) == expected


def test_an_older_tick_does_not_replace_a_newer_one(book):
    session = live(book)
    session.trade("A", 1010, time="09:00:01")
    session.trade("A", 1020, time="09:00:20")
    session.update({"A": 900, "B": 1020}, time="09:00:10")
    session.trade("A", 900, time="09:00:19")
    assert level(session) == "1020.00"
    assert "came after" in session.levels().warnings[0]


@pytest.mark.parametrize("time", [None, "09:00:00.05"])
def test_levels_keep_coming_while_no_tick_does(book, time):
    session = live(book, interval=0.1)
    session.trade("A", 1010, time=time)
    stream = session.stream()
    first, second = next(stream)[0], next(stream)[0]
    assert (second.time - first.time, str(second.level)) == (dt.timedelta(seconds=0.1), "1005.00")


@pytest.mark.parametrize(
    ("tick", "cause"),
    [
        (lambda s: s.trade("A", 0), "above 0"),
        (lambda s: s.trade("not a code", 1), "issue code"),
        (lambda s: s.quote("A", float("inf")), "not a number"),
        (lambda s: s.trade("A", 1, time="25:00"), "not a time"),
        (lambda s: s.trade("A", 1, time="2024-06-05 09:00"), "the day that is open is 2024-06-04"),
        (lambda s: s.update({"A": 1100}, {"B": -1}), "quotes: B"),
        (lambda s: s.update(np.array([1100.0, -1.0]), codes=["A", "B"]), "negative"),
        (lambda s: s.update(np.array([1100, 1000 / 3]), codes=["A", "B"]), "decimals"),
        (lambda s: s.update([1100], codes=["A", "B"]), "one price for each"),
        (lambda s: s.update([1100, 1200], codes=["A", "a"]), "twice"),
    ],
)
def test_a_bad_tick_changes_nothing(book, tick, cause):
    session = live(book)
    with pytest.raises(Refused, match=cause):
        tick(session)
    assert level(session) == "1000.00"


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"on": "2024-06-08"}, "closed"), ({"on": "2024-06-03"}, "no index"), ({"interval": 0}, "at least")],
)
def test_a_day_that_cannot_open_is_refused(book, options, cause):
    with pytest.raises(Refused, match=cause):
        live(book, **options)


def test_threads_never_see_half_an_update(book):
    session, seen = live(book), set()

    def feed(step):
        with decimal.localcontext(prec=3):
            for n in range(150):
                session.update({"A": 1000 + step * n, "B": 1000 - step * n})
                seen.add(level(session))

    threads = [threading.Thread(target=feed, args=(step,)) for step in (1, 2, 3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == {"1000.00"}


def test_the_largest_shares_and_finest_prices_are_exact(book):
    chance, market = random.Random(1), TinyMarket()
    shares = {f"{1000 + n}": chance.randrange(10**12, 10**13) for n in range(50)}
    for code, count in shares.items():
        market.issue(code, shares=count, close=10**8)
    session = live(book, market.launch(level=10**11))
    prices = {code: Decimal(chance.randrange(1, 10**18)).scaleb(-9) for code in shares}
    session.update(prices)
    value = sum(shares[code] * Fraction(price) for code, price in prices.items())
    assert abs(Fraction(level(session)) - 1000 * value / sum(shares.values())) <= Fraction(1, 200)


def test_the_last_live_level_is_the_replayed_close(book):
    """Through June's and July's reviews, with weight files, splits, dividends and days without trades."""
    chance, last, kinds = random.Random(2), {}, set()
    days = list(generate_days(issues=150, days=70, seed=3, start=dt.date(2025, 5, 1), reports=True))
    book.record(*days[0].events)
    for day in days[1:]:
        kinds |= {event.TYPE for event in day.events}
        book.record(*(event for event in day.events if event.TYPE != "prices_recorded"))
        if (prices := day.events[-1] if day.events else None) is None or prices.TYPE != "prices_recorded":
            continue
        session = book.live()
        assert session.date == prices.date
        for code in chance.sample(list(prices.closes), 5):
            session.quote(code, chance.randrange(1, 9999))
            session.levels()
        session.update(prices.closes)
        for code, quote in (prices.quotes or {}).items():
            session.quote(code, quote)
        last |= {(row.index, session.date): row.level for row in session.levels()}
        session.close()
        book.record(prices)
    closes = {(name, row.date): row.price for name in {name for name, _ in last} for row in book.levels(name)}
    assert len(last) > 6 * 65
    assert last == {key: closes[key] for key in last}
    assert {"split", "dividend_estimated", "shares_changed", "weights_reported"} <= kinds
    assert any("review" in str(row) for row in book.adjustments("high-dividend-40", start="2025-06-01"))
