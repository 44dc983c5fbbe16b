"""What a Book promises the service that embeds it, in memory, on SQLite and on PostgreSQL."""

# ruff: noqa: F401, F811 (fixtures are imported)
import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import pytest
from records import NEW_SHARES, THU, TUE, WED, close, correct, empty_book, prices, three_days
from servers import Database, location

import kijun
from kijun import PositionConflict, Refused


def test_every_answer_can_be_had_as_known_at_a_position_or_a_time(empty_book):
    book = three_days(empty_book)
    then, entry = book.head(), correct(book, close(TUE, 1120), close(WED, 1240))
    # The middle of a batch rounds down to the batch before.
    for known_at in (then.position, entry - 1, then.recorded_at, then.recorded_at.isoformat()):
        assert prices(book, known_at=known_at) == ["1000.00", "1050.00", "1100.00"]
        assert book.constituents("topix", WED, known_at=known_at)[0].price == 1200
        assert book.levels("topix", known_at=known_at).position == then.position
    tomorrow = then.recorded_at.date() + dt.timedelta(days=1)
    assert prices(book) == prices(book, known_at=tomorrow) == ["1000.00", "1060.00", "1120.00"]
    with pytest.raises(Refused, match="not launched"):
        book.levels("topix", known_at=then.recorded_at - dt.timedelta(microseconds=1))
    with pytest.raises(Refused, match="needs its zone"):
        book.levels("topix", known_at=dt.datetime(2024, 6, 5))


def test_an_export_gives_another_book_the_same_head_record_and_audit(empty_book, tmp_path):
    with kijun.Book.open(":memory:") as original:
        three_days(original).publish(WED)
        entry = correct(original, NEW_SHARES)
        original.publish(WED)
        original.retract(entry, reason="it was cancelled")
        (tmp_path / "export.jsonl").write_text("\n".join(original.export()))
        empty_book.import_files(tmp_path / "export.jsonl")
        assert empty_book.audit() == original.audit()
        assert empty_book.audit(head=original.head().hash).ok
    assert (prices(empty_book)[2], prices(empty_book, as_published=True)[2]) == ("1100.00", "1083.87")


def test_an_append_at_an_expected_position_fails_once_the_book_has_moved_on(empty_book):
    position = three_days(empty_book).head().position
    empty_book.record(close(THU, 1300), expected_position=position)
    with pytest.raises(PositionConflict, match=f"at position {position + 1}, not {position}"):
        empty_book.record(NEW_SHARES, expected_position=position)
    assert empty_book.head().position == position + 1


def test_a_retry_under_its_key_does_not_undo_a_later_correction(empty_book):
    book = three_days(empty_book)
    terms = {
        "correct": True,
        "reason": "r",
        "idempotency_key": "k",
        "expected_position": book.head().position,
    }
    first = book.record(close(WED, 1240), **terms)
    correct(book, close(WED, 1260))
    retry = book.record(close(WED, 1240), **terms)
    assert (retry.position, retry.head, retry.entries) == (first.position, first.head, 0)
    assert prices(book)[2] == "1130.00"
    with pytest.raises(Refused, match="key was used for other events"):
        book.record(NEW_SHARES, **terms)


def test_a_subscription_resumes_and_says_who_recorded_what_and_why(empty_book):
    position = three_days(empty_book).head().position
    with empty_book.subscribe(position, timeout=30) as entries, ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(next, entries)
        empty_book.record(NEW_SHARES, reason="a notice", user="ito")
        entry = waiting.result()
    assert (entry.position, entry.recorded_by, entry.reason) == (position + 1, "ito", "a notice")
    empty_book.publish(TUE)
    rest = [(e.event.TYPE, e.recorded_by) for e in empty_book.subscribe(entries.position, timeout=0)]
    assert rest == [("levels_published", "sato")] * 2


def test_threads_that_record_and_ask_at_once_see_only_whole_batches(empty_book):
    book = three_days(empty_book)

    def work(number):
        """Two threads send each batch, which gives both issues ten more shares and so moves no level."""
        batch = [{**NEW_SHARES, "code": code, "change": 10, "id": str(number // 2)} for code in "AB"]
        recorded = book.record(*batch).entries
        assert len({row.index_shares for row in book.constituents("topix", WED)}) == 1
        book.publish(WED)
        return recorded

    with ThreadPoolExecutor(8) as threads:
        assert sum(threads.map(work, range(24))) == 24
    assert [row.index_shares for row in book.constituents("topix", WED)] == [220, 220]
    assert (book.audit().ok, book.audit().publications) == (True, 3)


def test_a_read_only_book_follows_its_writer_and_records_nothing(location):
    with pytest.raises(Refused, match="there is no book"):
        kijun.Book.open(location, read_only=True)
    with kijun.Book.open(location, cache=False) as writer:
        three_days(writer)
        with kijun.Book.open(location, read_only=True, cache=False) as reader:
            assert len(prices(reader)) == 3
            head = writer.record(close(THU, 1300)).head
            for write in (lambda: reader.record(NEW_SHARES), lambda: reader.publish(WED)):
                with pytest.raises(Refused, match="read-only"):
                    write()
            assert (prices(reader)[3], reader.head().hash) == ("1150.00", head)


def test_an_open_book_notices_that_its_database_went_back_and_on_again(location):
    """As after a failover to a replica that lacked the last batch."""
    with kijun.Book.open(location, cache=False) as book, kijun.Book.open(location, cache=False) as other:
        lost = three_days(book).record(NEW_SHARES).position
        assert prices(book)[2] == "1083.87"
        Database(location).drop_guards()
        Database(location).run("DELETE FROM kijun_journal WHERE originator_version = ?", lost)
        assert other.record(close(THU, 1300)).position == lost
        assert prices(book)[2:] == ["1100.00", "1150.00"]
