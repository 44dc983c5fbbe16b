"""A book that was recorded and published every day for years, made in less time than that would take.

Most days go straight into the journal, with the reviews and levels that a single `publish` gave. Each late
fact, a wrong close that is corrected three days on, goes through `Book` with the days that it spoils.
"""

import datetime as dt
import pickle
import shutil
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from sqlite3 import connect

from attrs import evolve

from ...adapters.book import Book
from ...adapters.store import Journal
from ...domain import events as ev
from ...domain.entries import Draft
from ...domain.vectors import packed
from ..market import MarketDay

# Copies of the book on the eve of two days, each with that day's events beside it.
EVES = ("short", "long")
_LATE_FACTS, _DAYS_LATE = 10, 3


def write(market: Path, days: Iterable[MarketDay], folder: Path) -> None:
    days, path = list(days), folder / "book.db"
    calendars, published = _published(market, folder / "whole.db", days[-1].date)
    eves = dict(zip(_like_days(days), EVES, strict=True))
    wrong = _wrong_days(days, eves)
    with Book.open(path) as book, Journal.open(path) as journal:
        _append(journal, calendars)
        for number, day in enumerate(days):
            if number in eves:
                _copy(path, folder / f"{eves[number]}.db")
                (folder / f"{eves[number]}.pickle").write_bytes(pickle.dumps(day))
            if number and wrong.isdisjoint(range(number - _DAYS_LATE, number + 1)):
                *reviews, levels = published[day.date]
                _append(journal, [*day.events, *reviews])
                _append(journal, [evolve(levels, position=journal.end())])  # type: ignore[call-arg]
                continue
            book.record(*(map(_misprinted, day.events) if number in wrong else day.events))
            if number - _DAYS_LATE in wrong:
                book.record(days[number - _DAYS_LATE].events[-1], correct=True, reason="a wrong close")
            book.publish(day.date, force=True, reason="the market is made up")


def _published(
    market: Path, path: Path, last: dt.date
) -> tuple[list[ev.Event], dict[dt.date, list[ev.Event]]]:
    """The market's calendars, and by day what publishing all of it at once records."""
    shutil.copy(market, path)
    by_day: dict[dt.date, list[ev.Event]] = {}
    with Book.open(path, cache=False) as book:
        calendars = [
            next(book.entries(line.position - 1)).event for line in book.log(type="calendar_recorded")
        ]
        end = book.head().position
        book.publish(last, force=True, reason="the market is made up")
        for entry in book.entries(end):
            by_day.setdefault(entry.event.date, []).append(entry.event)
    path.unlink()
    return calendars, by_day


def _like_days(days: Sequence[MarketDay]) -> tuple[int, int]:
    """The day after a tenth of the history, and the last at that time of year, which is as busy."""
    short = len(days) // 10
    years = (days[-1].date - days[short].date).days // 365
    later = days[short].date + dt.timedelta(days=round(years * 365.25))
    return short, next((n for n, day in enumerate(days) if years and day.date >= later), len(days) - 1)


def _wrong_days(days: Sequence[MarketDay], eves: Iterable[int]) -> set[int]:
    """Spread out, and early in a month: a review that a wrong close had entered would stay wrong."""
    fit = [
        number
        for number, day in enumerate(days[: -_DAYS_LATE - 1])
        if number and 2 <= day.date.day <= 8 and not any(0 <= eve - number <= _DAYS_LATE for eve in eves)
    ]
    return set(fit[:: max(len(fit) // _LATE_FACTS + 1, 8)])


def _misprinted(event: ev.Event) -> ev.Event:
    """One close in ten is 1% too high."""
    if not isinstance(event, ev.PricesRecorded):
        return event
    closes = dict(packed(event.closes))
    return evolve(event, closes=closes | {code: closes[code] * 101 / 100 for code in list(closes)[::10]})


def _append(journal: Journal, events: Iterable[ev.Event]) -> None:
    journal.append([Draft(event) for event in events], after=journal.head(), recorded_by="benchmark")


def _copy(path: Path, to: Path) -> None:
    with closing(connect(path)) as source, closing(connect(to)) as copy:
        source.backup(copy)
