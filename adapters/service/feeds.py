"""What the streams wait for: the journal's growth, and each interval's live levels."""

import asyncio
import contextlib
import datetime as dt
from collections import deque
from http import HTTPStatus

from ..book import Book
from ..book.live import LevelStream, LiveSession
from ..documents import encoded
from ..logs import log
from .lanes import Lanes
from .problems import Declined

# Other processes append too, and SQLite tells nobody.
_POLL_SECONDS = 0.1
# A reader that falls further behind than this many intervals skips to the later ones.
_KEPT_INTERVALS = 1000


class Feed:
    """A count that grows. One task watches its source, however many streams wait on it."""

    def __init__(self, lanes: Lanes) -> None:
        self.count = self.listeners = 0
        self._lanes = lanes
        self._grown = asyncio.Event()

    async def beyond(self, count: int, seconds: float) -> bool:
        """Wait until the count passes this one, the time is up or the service stops."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self.count <= count and not self._lanes.stopping.is_set():
                    await self._grown.wait()
        return self.count > count

    async def watch(self) -> None:
        while not self._lanes.stopping.is_set():
            try:
                await self.look()
            except Exception as error:
                # Every stream depends on this task, so it outlives any fault.
                log("feed interrupted", level="error", exc_info=error)
                await asyncio.sleep(1)
            await asyncio.sleep(_POLL_SECONDS)
        self._grown.set()

    async def look(self) -> None:
        raise NotImplementedError

    def _grow(self, count: int) -> None:
        if count > self.count:
            self.count, waited_for, self._grown = count, self._grown, asyncio.Event()
            waited_for.set()


class JournalFeed(Feed):
    """Its count is the journal's position."""

    def __init__(self, book: Book, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._book = book

    async def look(self) -> None:
        if self.listeners:
            self._grow((await self._lanes.rows.run(self._book.head)).position)


class LiveFeed(Feed):
    """Its count is of the intervals so far. Only the ticks' lane opens, feeds and ends the day."""

    def __init__(self, book: Book, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._book = book
        self._session: LiveSession | None = None
        self._streams: list[LevelStream] = []
        self._intervals: deque[str] = deque(maxlen=_KEPT_INTERVALS)

    @property
    def session(self) -> LiveSession:
        if (session := self._session) is None or not session.is_open:
            raise Declined(HTTPStatus.NOT_FOUND, "no day is open: a writer opens one with POST /v1/live")
        return session

    def open(self, on: dt.date | None, interval: int) -> LiveSession:
        if self._session and self._session.is_open:
            text = f"{self._session.date} is still open: close it, or abandon it with DELETE /v1/live"
            raise Declined(HTTPStatus.CONFLICT, text)
        self._session = session = self._book.live(on, interval=interval)
        self._streams.append(session.stream())
        return session

    def since(self, count: int) -> list[str]:
        """The levels of the intervals after this many, as JSON."""
        return list(self._intervals)[max(len(self._intervals) - (self.count - count), 0) :]

    async def look(self) -> None:
        if self._streams and (due := await self._lanes.ticks.run(self._due)):
            self._intervals.extend(due)
            self._grow(self.count + len(due))

    def _due(self) -> list[str]:
        """An ended day's stream is polled once more, for its last levels."""
        tables = [table for stream in self._streams for table in stream.poll()]
        self._streams = self._streams[-1:] if self._session and self._session.is_open else []
        return [encoded(table).decode() for table in tables[-_KEPT_INTERVALS:]]
