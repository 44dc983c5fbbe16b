"""Small books for the tests of what-ifs and sweeps."""

import datetime as dt

from builders import TinyMarket, two_issues

from kijun import Book
from kijun.domain.calendar import Calendar

JUNE = [f"2024-06-{day:02}" for day in (3, 4, 5, 6, 7, 10, 11, 12)]


def book_of(market, location=":memory:"):
    book = Book.open(location)
    book.record(*market.rows)
    return book


def rising():
    """A gains 100 yen a day from 1,000 and B stays there, so TOPIX is 1000, 1050, ... 1350."""
    market = two_issues()
    for number, day in enumerate(JUNE[1:], 1):
        market.closes(day, A=1000 + 100 * number, B=1000)
    return market


def top_two():
    """`top` holds the two largest of A (300 shares), B (200) and C (100), reviewed on 31 July.

    Its base date is 28 June. Every close is 1,000 until 1 August, when B's is 900 and C's 1,200.
    """
    market = TinyMarket().issue("A", 300).issue("B", 200).issue("C", 100).launch()
    for day in Calendar({}, {}).days(dt.date(2024, 6, 4), dt.date(2024, 7, 31)):
        market.closes(str(day), A=1000, B=1000, C=1000)
    market.closes("2024-08-01", A=1000, B=900, C=1200)
    return market.launch("top", definition={"count": 2, "review_months": [7]})


def path(comparison, side="whatif"):
    return [None if (level := getattr(row, side)) is None else str(level) for row in comparison.levels]
