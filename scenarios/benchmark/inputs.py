"""The books and files that the jobs need, each made when first asked for and kept in the work folder."""

import datetime as dt
import shutil
from collections.abc import Callable, Iterator
from contextlib import closing
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl
from attrs import frozen

from ...adapters.book import Book
from ...adapters.book.reading import Reader
from ...adapters.store import Journal
from ...domain import events as ev
from ...domain.calendar import Calendar
from ...domain.codes import code_of, key_of
from ...domain.vectors import Vector, packed
from ...domain.version import ENGINE
from ...projections.questions import at_close
from ..market import MarketDay, generate_days
from . import daily

_START = dt.date(2016, 4, 1)
# Before the outage of 2020, on which py-beacon's calendar differs from the exchange's.
_PLAIN_START = dt.date(2010, 1, 4)
_UPDATES = 1000
BOOK, ARRAYS, CSV = "book.db", "arrays.npz", "closes.csv"


@frozen(slots=False)
class Inputs:
    """Each property is a folder. At 4,000 issues and 2,500 days, `market` is the Decade."""

    folder: Path
    issues: int
    days: int
    announce: Callable[[str], None]

    @cached_property
    def market(self) -> Path:
        return self._market(self.issues, self.days)

    @cached_property
    def fewer_days(self) -> Path:
        return self._market(self.issues, self.days // 10)

    @cached_property
    def fewer_issues(self) -> Path:
        return self._market(self.issues // 10, self.days)

    @cached_property
    def plain(self) -> Path:
        """The one-index job, as a book and as arrays."""
        return self._kept("plain", lambda folder: _write_plain(folder, self.issues // 2, self.days))

    @cached_property
    def closes(self) -> Path:
        return self._kept("closes", lambda folder: _write_closes(self.market / BOOK, folder / CSV))

    @cached_property
    def daily(self) -> Path:
        """The market, recorded and published a day at a time."""
        return self._kept(
            "daily", lambda folder: daily.write(self.market / BOOK, _days(self.issues, self.days), folder)
        )

    @cached_property
    def updates(self) -> Path:
        return self._kept("updates", lambda folder: _write_updates(self.market / BOOK, folder))

    @cached_property
    def dates(self) -> list[dt.date]:
        """The market's business days. Asking for them leaves its snapshots made."""
        with Book.open(self.market / BOOK) as book:
            return [level.date for level in book.levels("topix")]

    def _market(self, issues: int, days: int) -> Path:
        def write(folder: Path) -> None:
            with Book.open(folder / BOOK, cache=False) as book:
                book.record(*(event for day in _days(issues, days) for event in day.events))

        return self._kept(f"market-{issues}x{days}", write)

    def _kept(self, name: str, write: Callable[[Path], None]) -> Path:
        """It takes its name only when it is whole."""
        done = self.folder / f"{ENGINE}-{self.issues}x{self.days}" / name
        if not done.exists():
            self.announce(f"making {done}")
            partial = done.with_name(f"{name}.partial")
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            write(partial)
            partial.rename(done)
        return done


def _days(issues: int, days: int) -> Iterator[MarketDay]:
    return generate_days(issues=issues, days=days, seed=1, start=_START, share_changes=issues * days // 100)


def _write_plain(folder: Path, issues: int, count: int) -> None:
    chance = np.random.default_rng(1)
    days = list(islice(Calendar().days(_PLAIN_START, dt.date.max), count))
    codes = [str(1000 + n) for n in range(issues)]
    walks = chance.normal(0, 0.015, (count, issues)).cumsum(axis=0)
    closes = np.ceil(chance.uniform(200, 8000, issues) * np.exp(walks)).astype(np.int64)
    quarters = [n for n, day in enumerate(days) if not n or days[n - 1].month % 3 == 0 != day.month % 3]
    changes = chance.integers(1, 10**5, (len(quarters), issues))
    changes[0] = chance.integers(10**7, 10**9, issues)
    np.savez(
        folder / ARRAYS,
        days=np.array(days, "datetime64[D]"),
        codes=codes,
        closes=closes,
        quarters=quarters,
        shares=changes.cumsum(axis=0),
    )
    keys = np.array([key_of(code) for code in codes], np.uint32)
    events: list[ev.Event] = [
        *(ev.Listed(date=days[0], code=c, shares=n) for c, n in zip(codes, changes[0].tolist(), strict=True)),
        ev.MembershipChanged(date=days[0], universe="topix", add=tuple(codes)),
        ev.IndexLaunched(date=days[0], index="topix", level=Decimal(1000)),
        *(ev.PricesRecorded(date=day, closes=Vector(keys, closes[n], 0)) for n, day in enumerate(days)),
    ]
    for quarter, row in zip(quarters[1:], changes[1:].tolist(), strict=True):
        # An offering takes effect on the next business day, at this one's close.
        events += [
            ev.SharesChanged(date=days[quarter], code=code, cause="public_offering", change=change)
            for code, change in zip(codes, row, strict=True)
        ]
    with Book.open(folder / BOOK, cache=False) as book:
        book.record(*events)


def _write_closes(path: Path, csv: Path) -> None:
    with Book.open(path) as book, csv.open("wb") as file:
        file.write(b"date,code,close\n")
        for entry in book.entries():
            if isinstance(entry.event, ev.PricesRecorded):
                closes = packed(entry.event.closes)
                codes, yen = list(map(code_of, closes.codes.tolist())), closes.units / 10**closes.places
                frame = pl.DataFrame({"date": str(entry.event.date), "code": codes, "close": yen})
                frame.write_csv(file, include_header=False)


def _write_updates(path: Path, folder: Path) -> None:
    """Prices for the day after the market's last, and TOPIX as it stands at that day's open."""
    with Book.open(path) as book:
        day = book.live().date
        # The close of a day without prices is its open.
        held = book.constituents("topix", day)
        (line,) = book.log(type=ev.PricesRecorded.TYPE, limit=1)
        last = next(book.entries(line.position - 1)).event
    with closing(Reader(Journal.open(path), None, None)) as reader:
        level = at_close(reader.history(), "topix", day).day.closes["topix"].unrounded[0]
    assert isinstance(last, ev.PricesRecorded)
    prices = dict(sorted({**last.closes, **{row.code: row.price for row in held}}.items()))
    moves = np.random.default_rng(1).normal(0, 0.0005, (_UPDATES, len(prices))).cumsum(axis=0)
    place, rows = {code: n for n, code in enumerate(prices)}, sorted(held)
    np.savez(
        folder / ARRAYS,
        codes=list(prices),
        updates=np.ceil(np.array(list(prices.values()), float) * np.exp(moves)).astype(np.int64),
        held=[place[row.code] for row in rows],
        shares=[str(row.index_shares) for row in rows],
        divisor=str(sum(row.index_shares * row.price for row in rows) / level),
    )
