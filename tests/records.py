"""A three-day book, for the tests of publishing, correcting, auditing and following.

A and B have 100 shares each. B stays at 1,000 yen while A closes at 1,000, 1,100 and 1,200 from Monday
3 June 2024, so TOPIX is 1000, 1050 and 1100 over a divisor of 20,000.
"""

import pytest
from builders import two_issues
from servers import postgres_server

import kijun

MON, TUE, WED, THU, FRI = (f"2024-06-0{day}" for day in range(3, 8))
# B doubles its shares before Wednesday's open: the divisor becomes 20,000 x 310 / 210.
NEW_SHARES = {"type": "shares_changed", "date": WED, "code": "B", "cause": "company_split", "change": 100}


def close(date, a):
    return {"type": "prices_recorded", "date": date, "closes": {"A": a, "B": 1000}}


def three_days(book):
    book.record(*two_issues().rows, close(TUE, 1100), close(WED, 1200))
    return book


def correct(book, *events):
    """The position of the last entry that a correction records."""
    return book.record(*events, correct=True, reason="the vendor's mistake").position


def prices(book, index="topix", **options):
    return [str(level.price) for level in book.levels(index, **options)]


@pytest.fixture
def book():
    """The three days in memory, published."""
    with kijun.Book.open(":memory:") as opened:
        three_days(opened).publish(WED)
        yield opened


@pytest.fixture(params=["memory", "sqlite", "postgres"])
def empty_book(request, tmp_path):
    places = {"memory": ":memory:", "sqlite": tmp_path / "book.db"}
    place = places.get(request.param) or postgres_server().fresh_url()
    with kijun.Book.open(place, user="sato", cache=tmp_path / "cache") as opened:
        yield opened
