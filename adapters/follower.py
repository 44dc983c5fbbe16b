"""Plain SQL tables of a book's levels and constituents, kept up to date exactly once."""

import contextlib
import datetime as dt
import os
import threading
from collections.abc import Iterator
from typing import Self

from ..domain.calendar import DAY
from ..domain.errors import PositionConflict, Refused, StoreError
from ..domain.events import LevelsPublished
from ..domain.timeline import Timeline
from ..projections.constituents import rows_of
from ..projections.forks import fork_warnings
from ..projections.history import History
from ..projections.levels import Level
from ..projections.questions import AtClose
from . import extras
from .book import Book, reader_of
from .logs import log
from .store.location import Server, locate
from .store.sqlite import SQLiteTables
from .store.tracking import Contents, Kind, Layout, TrackedTables

_POLL_SECONDS = 0.2

# The date leads the key, so that the rows from a day on are found without reading the rest.
_LEVEL: dict[str, Kind] = {"date": "date", "index_name": "text"}
_LEVEL |= dict.fromkeys(("price", "total_return", "net_total_return", "market_value", "divisor"), "numeric")
_CONSTITUENT: dict[str, Kind] = {"index_name": "text", "code": "text", "name": "text"}
_CONSTITUENT |= dict.fromkeys(("index_shares", "factor", "price", "weight"), "numeric")
_LEVELS = Layout("kijun_levels", 2, _LEVEL)
_PUBLISHED = Layout("kijun_published_levels", 2, _LEVEL)
_CONSTITUENTS = Layout("kijun_constituents", 2, {**_CONSTITUENT, "date": "date"})


class Follower:
    """Keeps `kijun_levels`, `kijun_published_levels` and `kijun_constituents` as a book gives them.

    `location` is an SQLite file or a postgresql:// URL, and may be the book's own. Each step is one
    transaction, so a follower may be killed at any moment, and several may keep the same tables.
    """

    def __init__(self, book: Book, location: str | os.PathLike[str]) -> None:
        if not isinstance(book, Book):
            raise Refused(f"a follower takes a book from Book.open, not a {type(book).__name__}")
        self._reader, self._tables = reader_of(book), _tables_at(location)
        self._stopped = threading.Event()

    def catch_up(self) -> int:
        """Bring the tables up to the book's head, and give that position."""
        while True:
            # Asked first, so that another follower cannot be found ahead of the history.
            position, head = self._tables.followed([_LEVELS, _PUBLISHED, _CONSTITUENTS])
            history, journal = self._reader.history(), self._reader.journal
            for warning in fork_warnings(history.timeline):
                raise Refused(f"{warning}, so it cannot be followed: the tables would pass for a record's")
            end = history.timeline.position
            if position > end or journal.hash_at(position) != head:
                raise Refused(
                    f"the tables in {self._tables.location} follow another book than {journal.location}, "
                    f"or entries that it has lost: it has no entry {position} with the hash {head}"
                )
            if position == end:
                return end
            with contextlib.suppress(PositionConflict):
                self._tables.advance(position, end, journal.hash_at(end), _changes(history, position))
                log("followed", book=journal.location, tables=self._tables.location, position=end)
                return end

    def run(self) -> None:
        """Catch up, and again whenever the book grows, until it is stopped or the book is closed."""
        try:
            position = self.catch_up()
            while not self._stopped.wait(_POLL_SECONDS):
                if self._reader.journal.end() != position:
                    position = self.catch_up()
        except StoreError:
            # A host answers this error by running again, which after a close would never end.
            if not self._reader.journal.closed:
                raise

    def stop(self) -> None:
        """End `run` after the step that it is taking, from any thread."""
        self._stopped.set()

    def close(self) -> None:
        """Stop, and let go of the tables' database. The book stays open."""
        self.stop()
        self._tables.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _tables_at(location: str | os.PathLike[str]) -> TrackedTables:
    place = locate(location)
    if isinstance(place, Server):
        extras.require("postgres", "PostgreSQL")
        from .store.postgres import PostgresTables

        return PostgresTables(place)
    if place.path is None:
        raise Refused("nothing could read a follower's tables in memory: give a file or a postgresql:// URL")
    return SQLiteTables(place)


def _changes(history: History, position: int) -> list[Contents]:
    """What the entries after a position do to the tables: nothing before the first day that they reach."""
    timeline = history.timeline
    priced = min(_last_priced(timeline), _last_priced(history.as_at(position).timeline))
    since = min(timeline.parts_from(position), priced + DAY)
    # As `Book.levels` has it: each index runs to the last prices, or to its launch if that is later.
    ends = {name: max(launch.date, _last_priced(timeline)) for name, launch in timeline.launches.items()}
    return [
        Contents(_LEVELS, list(_levels(history, since, ends)), since),
        _published(timeline, position),
        Contents(_CONSTITUENTS, list(_constituents(history, ends))),
    ]


def _last_priced(timeline: Timeline) -> dt.date:
    return timeline.priced_days[-1] if timeline.priced_days else dt.date.min


def _levels(history: History, since: dt.date, ends: dict[str, dt.date]) -> Iterator[tuple[object, ...]]:
    first = max(since, min(history.timeline.launches_on, default=dt.date.max))
    if ends and first <= (last := max(ends.values())):
        for day in history.summaries(first, last):
            for name, close in day.closes.items():
                if day.date <= ends[name]:
                    yield day.date, name, *Level.of(close)[1:]


def _published(timeline: Timeline, position: int) -> Contents:
    rows = timeline.rows(LevelsPublished)
    days = timeline.catalogue.date[rows[rows >= position]]
    since = dt.date.fromordinal(int(days.min(initial=dt.date.max.toordinal())))
    levels = [
        (event.date, name, *Level.published(event.date, level)[1:])
        for _, event in timeline.of(LevelsPublished, since)
        for name, level in event.levels.items()
    ]
    return Contents(_PUBLISHED, levels, since)


def _constituents(history: History, ends: dict[str, dt.date]) -> Iterator[tuple[object, ...]]:
    if not ends:
        return
    replay = history.replay(min(ends.values()))
    for day in history.days(replay, max(ends.values())):
        for name in day.closes:
            if ends[name] == day.date:
                close = AtClose(replay.state.indices[name], replay.state.market, day, ())
                yield from ((name, *row, day.date) for row in rows_of(close))
