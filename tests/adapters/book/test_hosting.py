"""What a host can name, and what it is told when it makes the usual mistakes."""

import datetime as dt
import inspect
import pickle
import typing
import uuid

import numpy as np
import pytest
from records import NEW_SHARES, THU, WED, close, correct, prices, three_days

import kijun
from kijun import Book, PositionConflict, Refused


@pytest.fixture
def book():
    with Book.open(":memory:") as opened:
        yield three_days(opened)


def _classes(hint):
    if inspect.isclass(kind := typing.get_origin(hint) or hint) and kind.__module__.startswith("kijun."):
        yield kind
    for argument in typing.get_args(hint):
        yield from _classes(argument)


def test_whatever_a_method_returns_has_a_public_name():
    returned = {
        kind
        for owner in (Book, kijun.LiveSession, kijun.LevelStream, kijun.Follower)
        for name, method in inspect.getmembers(owner, inspect.isfunction)
        if not name.startswith("_")
        for kind in _classes(typing.get_type_hints(method)["return"])
    }
    named = {getattr(kijun, name) for name in kijun.__all__}
    assert returned - named == {getattr(kijun.rows, name) for name in kijun.rows.__all__}


def test_a_rows_attributes_are_its_tables_columns(book):
    book.publish(WED)
    correct(book, NEW_SHARES)
    book.publish(WED)
    for table in (book.corrections(), book.audit().restatements):
        assert (table[0].index, table[0]._fields) == ("topix", table.columns)
        assert pickle.loads(pickle.dumps(table)) == table


def test_a_book_is_not_constructed_but_opened():
    with pytest.raises(TypeError, match=r"Book\.open"):
        Book("kijun.db")


def test_a_day_of_knowledge_may_lie_outside_the_exchanges_calendar(book):
    assert prices(book, known_at="2099-01-01") == ["1000.00", "1050.00", "1100.00"]
    assert book.head(known_at="9999-12-31") == book.head()
    assert book.head(known_at="1900-01-01").position == 0
    with pytest.raises(Refused, match="not a position, a date or a time"):
        book.head(known_at="2099-02-30")


@pytest.mark.parametrize("spelt", [str, np.int64])
def test_a_position_may_come_from_a_header_or_a_frame(book, spelt):
    end = book.head().position
    assert book.record(close(THU, 1300), expected_position=spelt(end)).position == end + 1
    assert [entry.position for entry in book.entries(spelt(end))] == [end + 1]
    assert [entry.position for entry in book.subscribe(spelt(end), timeout=0)] == [end + 1]
    assert book.head(known_at=spelt(end)).position == end
    assert book.retract(spelt(end + 1), reason="a test").recorded == {"retracted": 1}


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda book: book.record([NEW_SHARES]), r"a list is not an event.*record\(\*events\)"),
        (lambda book: book.record(iter([NEW_SHARES])), r"record\(\*events\)"),
        (lambda book: book.record(NEW_SHARES, expected_position=book.head()), "expected position: Head"),
        (lambda book: book.record(NEW_SHARES, expected_position=-1), "expected position: -1 is negative"),
        (lambda book: book.record(NEW_SHARES, expected_position=True), "expected position: True"),
        (lambda book: book.record(NEW_SHARES, idempotency_key=""), "idempotency key: it is blank"),
        (lambda book: book.record(NEW_SHARES, idempotency_key=uuid.UUID(int=1)), "is not text"),
        (lambda book: book.audit(head=book.head()), "64 hexadecimal digits"),
        (lambda book: book.entries(None), "after: None"),
        (lambda book: book.subscribe(timeout=dt.timedelta(seconds=1)), "timeout: 0:00:01 is not a number"),
        (lambda book: book.head(known_at="0001-01-01T00:00+09:00"), "time"),
        (lambda book: kijun.Follower(book, None), "the location must be"),
        (lambda book: kijun.Follower(book.location, "tables.db"), "takes a book from Book.open"),
        (lambda _: Book.open(None), "the location must be"),
        (lambda _: Book.open(b"kijun.db"), "the location must be"),
        (lambda _: Book.open(":memory:", cache=None), "cache: it is True, False or a path"),
        (lambda _: Book.open(":memory:", progress=True), "progress: it is a function"),
    ],
)
def test_a_mistake_is_refused_by_name_and_is_no_conflict_to_retry(book, mistake, cause):
    head = book.head()
    with pytest.raises(Refused, match=cause) as raised:
        mistake(book)
    assert not isinstance(raised.value, PositionConflict)
    assert book.head() == head
