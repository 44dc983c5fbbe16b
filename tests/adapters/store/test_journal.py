"""The contract that the journal keeps on memory, SQLite and PostgreSQL alike."""

import datetime as dt
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import attrs
import pytest

from kijun.adapters.store import GENESIS, Head
from kijun.domain import events as ev
from kijun.domain.entries import Draft, Entry, Source
from kijun.domain.errors import PositionConflict, Refused, StoreError
from kijun.domain.vectors import Vector

DAY = dt.date(2024, 1, 4)
NOON = dt.datetime(2024, 1, 4, 12, tzinfo=dt.UTC)
HOUR = dt.timedelta(hours=1)


def splits(*ratios):
    return [Draft(ev.Split(date=DAY, code="7203", old=1, new=ratio)) for ratio in ratios]


def add(journal, drafts, **options):
    return journal.append(drafts, after=journal.head(), **{"recorded_by": "tester", **options})


def prices(count):
    closes = Vector.of({str(1000 + n): Decimal(n + 1) / 10 for n in range(count)})
    return ev.PricesRecorded(date=DAY, closes=closes, quotes={}, traded_value=closes, adjusted_through=DAY)


def test_an_empty_journal_stands_at_genesis(journal):
    assert journal.head() == Head(0, GENESIS, None)
    assert (journal.hash_at(0), journal.position_of(GENESIS)) == (GENESIS, 0)
    assert (journal.resolve(None), journal.resolve(0), journal.resolve(NOON)) == (0, 0, 0)
    assert [*journal.entries(), *journal.scan(0, 0), *journal.events([])] == []
    assert journal.verify() is None
    assert add(journal, []) == journal.head()


def test_an_entry_keeps_all_its_provenance(journal):
    add(journal, splits(2), now=NOON - HOUR)
    event, source = splits(3)[0].event, Source("分割.csv", "ab" * 32)
    tokyo = NOON.astimezone(dt.timezone(9 * HOUR))
    who = {"recorded_by": "山田", "reason": 'two\n\nlines, "quoted" \0', "idempotency_key": "'; --"}
    head = add(journal, [Draft(event, source, 7, (1,)), *splits(4)], now=tokyo, **who)
    second, third = journal.entries(1)
    assert second == Entry(
        position=2,
        batch_end=3,
        recorded_at=NOON,
        source=source,
        supersedes=(1,),
        hash=journal.hash_at(2),
        event=event,
        **who,
    )
    assert second.recorded_at.utcoffset() == dt.timedelta(0)
    assert (third.source, third.supersedes) == (None, ())
    assert head == journal.head() == Head(3, third.hash, NOON)
    assert journal.position_of(second.hash.upper()) == 2
    assert journal.position_of("f" * 64) is None


def test_a_file_name_that_is_not_unicode_is_still_recorded(journal):
    add(journal, [Draft(splits(2)[0].event, Source("\udc95\udcaa.csv"))])
    assert next(journal.entries()).source == Source(r"\udc95\udcaa.csv")


def test_a_stale_or_foreign_head_is_a_conflict(journal):
    empty = journal.head()
    head = add(journal, splits(2, 3))
    for wrong in (empty, attrs.evolve(head, position=5), attrs.evolve(head, hash="f" * 64)):
        with pytest.raises(PositionConflict):
            journal.append(splits(4), after=wrong, recorded_by="tester")
    assert journal.head() == head


@pytest.mark.parametrize(
    "bad",
    [Draft(ev.Split(date=DAY, code="7203", old=1, new="two")), Draft(splits(2)[0].event, supersedes=(9999,))],
)
def test_a_batch_with_one_bad_draft_leaves_nothing(journal, bad):
    head = add(journal, splits(2))
    with pytest.raises(Refused, match="cannot be stored"):
        add(journal, [*splits(*range(2, 2000)), bad])
    assert journal.head() == head
    assert add(journal, splits(5)).position == 2


@pytest.mark.parametrize(
    "options", [{"reason": "x" * 10_001}, {"recorded_by": None}, {"idempotency_key": "\ud800"}]
)
def test_provenance_that_cannot_be_kept_is_refused(journal, options):
    with pytest.raises(Refused, match=next(iter(options))):
        add(journal, splits(2), **options)


def test_time_never_runs_backwards(journal):
    add(journal, splits(2), now=NOON)
    assert add(journal, splits(3), now=NOON - HOUR).recorded_at == NOON
    assert journal.verify() is None


def test_a_position_inside_a_batch_means_the_batch_before(journal):
    for hours, size in enumerate([3, 1, 4]):
        add(journal, splits(*[2] * size), now=NOON + hours * HOUR)
    assert [journal.resolve(position) for position in range(9)] == [0, 0, 0, 3, 4, 4, 4, 4, 8]
    assert [journal.resolve(NOON + half * HOUR / 2) for half in range(-1, 6)] == [0, 3, 3, 4, 4, 8, 8]
    for bad in (-1, 9, True, "3", DAY, dt.datetime(2024, 1, 4)):
        with pytest.raises(Refused):
            journal.resolve(bad)


def test_a_scan_pages_through_events_corrections_and_keys(journal):
    add(journal, splits(*range(1, 5001)), idempotency_key="first")
    add(journal, [Draft(splits(5001)[0].event, supersedes=(7, 8)), *splits(5002)], idempotency_key="second")
    pages = list(journal.scan(2, 5002))
    assert len(pages) > 1
    assert [event.new for page in pages for event in page.events] == list(range(3, 5003))
    assert [pair for page in pages for pair in page.supersedes] == [(5001, 7), (5001, 8)]
    assert [pair for page in pages for pair in page.keys] == [("first", 5000), ("second", 5002)]
    assert [entry.position for entry in journal.entries(250, 800)] == list(range(251, 801))
    assert [event.new for event in journal.events(range(1, 5000, 7))] == list(range(1, 5000, 7))


@pytest.mark.parametrize("count", [1, 3000])
def test_a_scan_leaves_out_the_prices_that_events_gives(journal, count):
    add(journal, [Draft(prices(count))], reason="a long one " * 200)
    (page,) = journal.scan(0, 1)
    assert page.events == [ev.PricesRecorded(date=DAY, adjusted_through=DAY)]
    assert journal.events([1]) == [next(journal.entries()).event] == [prices(count)]


@pytest.mark.parametrize("position", [-1, 2, 10**30])
def test_a_position_outside_the_journal_is_refused(journal, position):
    add(journal, splits(2))
    for ask in (journal.hash_at, journal.subscribe, lambda p: journal.events([p])):
        with pytest.raises(Refused, match="there is no"):
            ask(position)


def test_threads_that_append_and_read_at_once_lose_and_double_nothing(journal):
    def write(first):
        for ratio in range(first, first + 10):
            while True:
                try:
                    add(journal, splits(ratio, ratio))
                    break
                except PositionConflict:
                    assert len(list(journal.entries())) % 2 == 0

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(write, range(1, 81, 10)))
    assert sorted(entry.event.new for entry in journal.entries()) == sorted([*range(1, 81)] * 2)
    assert journal.verify() is None


def test_a_subscription_resumes_and_waits_for_new_batches(journal):
    add(journal, splits(1, 2, 3))
    with journal.subscribe(1, timeout=30) as entries:
        assert [next(entries).position, next(entries).position] == [2, 3]
        writer = threading.Timer(0.05, add, (journal, splits(4, 5)))
        writer.start()
        assert [next(entries).event.new, next(entries).event.new] == [4, 5]
        writer.join()
    assert list(entries) == []
    assert [entry.position for entry in journal.subscribe(entries.position - 1, timeout=0.01)] == [5]


@pytest.mark.parametrize("how", ["stop", "close"])
def test_another_thread_ends_a_subscription(journal, how):
    entries = journal.subscribe(0)
    threading.Timer(0.05, entries.stop if how == "stop" else journal.close).start()
    assert list(entries) == []


def test_a_closed_journal_says_so(journal):
    add(journal, splits(2))
    journal.close()
    with pytest.raises(StoreError, match="is closed"):
        journal.head()
