"""kijun's sides. Each opens and closes its book on the clock, and uses nothing but `Book`."""

import importlib
import pickle
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from ...adapters.book import Book
from ...domain.events import PricesRecorded
from ...domain.vectors import packed

Timed = AbstractContextManager[None]


def one_index(timed: Timed, path: str) -> list[float]:
    with timed, Book.open(path, cache=False) as book:
        levels = book.levels("topix")
    return [float(level.price) for level in levels]


def cold(timed: Timed, path: str) -> list[float]:
    """One replay of every index, with no snapshot read or written. Gives their last levels."""
    with timed, Book.open(path, cache=False) as book:
        indices = book.indices()
    return [float(index.level or 0) for index in indices if index.launched]


def first_question(timed: Timed, path: str) -> list[float]:
    """Every level of every index, which leaves the snapshots behind."""
    Path(f"{path}.cache").unlink(missing_ok=True)
    with timed, Book.open(path) as book:
        levels = [book.levels(index.name) for index in book.indices() if index.launched]
    return [float(table[-1].price) for table in levels]


def import_csv(timed: Timed, csv: str, path: str) -> list[float]:
    """Gives the number of closes that the book then has, and their sum in tenths of a yen."""
    for module in ("...adapters.readers.formats", "holidays"):
        importlib.import_module(module, __package__)
    with timed, Book.open(path) as book:
        book.import_files(csv)
    count = total = 0
    with Book.open(path) as book:
        for entry in book.entries():
            if isinstance(entry.event, PricesRecorded):
                closes = packed(entry.event.closes)
                count, total = count + len(closes), total + int((closes.as_prices() // 10**8).sum())
    return [count, total]


def constituents(timed: Timed, path: str, day: str) -> int:
    with timed, Book.open(path) as book:
        return len(book.constituents("topix", day))


def explain(timed: Timed, path: str, day: str) -> int:
    with timed, Book.open(path) as book:
        return book.explain("topix", day).position


def one_more_day(timed: Timed, path: str, events: str) -> int:
    day = pickle.loads(Path(events).read_bytes())
    with timed, Book.open(path) as book:
        book.record(*day.events)
        return book.publish(day.date).recorded["levels_published"]


def audit(timed: Timed, path: str) -> list[float]:
    """Gives the last published levels, if all is in order."""
    with timed, Book.open(path) as book:
        found = book.audit()
    assert found.ok, found.failure
    assert found.restatements, "no late fact moved a level"
    with Book.open(path) as book:
        launched = [index.name for index in book.indices() if index.launched]
        return [float(book.levels(name, as_published=True)[-1].price) for name in launched]


def live(timed: Timed, path: str, arrays: str) -> list[float]:
    """Every issue's price in and every index's level out, again and again. Gives TOPIX's."""
    given = np.load(arrays)
    codes, updates, tables = given["codes"].tolist(), given["updates"], []
    with Book.open(path) as book:
        session = book.live()
        session.update(updates[0], codes=codes)
        session.levels()
        with timed:
            for prices in updates:
                session.update(prices, codes=codes)
                tables.append(session.levels())
    return [float(row.level) for table in tables for row in table if row.index == "topix"]


def whatif(timed: Timed, path: str, day: str) -> list[float]:
    """The banks fall by a fifth. Gives the book's own last level."""
    with timed, Book.open(path) as book:
        last = book.whatif({"shock": [{"date": day, "sector": "7050", "factor": "0.8"}]}, "topix").levels[-1]
    assert last.whatif != last.actual, "the shock did nothing"
    return [float(last.actual or 0)]


def sweep(timed: Timed, path: str, day: str, variants: str, workers: str) -> list[float]:
    """Shocks of many sizes. Gives each one's last level."""
    grid = {
        "shock": [{"date": day, "sector": "7050", "factor": "1"}],
        "grid": {"shock.factor": [f"{0.5 + n / 250:.3f}" for n in range(int(variants))]},
    }
    with timed, Book.open(path) as book:
        table = book.sweep(grid, "topix", workers=int(workers))
    return [float(row["level"]) for row in table.to_dicts()]
