"""Threads for each kind of work, so that a long replay queues only behind its own kind."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from http import HTTPStatus
from typing import TypeVar

from . import limits
from .problems import Declined

_T = TypeVar("_T")

_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


class Lane:
    """Runs so many jobs at once, lets so many more wait, and turns the rest away."""

    def __init__(self, what: str, threads: int, waiting: int, *, timed: bool = True) -> None:
        self._what, self._most, self._timed = what, threads + waiting, timed
        self._room = threading.Semaphore(self._most)
        self._threads = ThreadPoolExecutor(threads, f"kijun {what}")

    async def run(self, job: Callable[[], _T]) -> _T:
        if not self._room.acquire(blocking=False):
            text = f"the limit of {self._most} {self._what} at once is reached: try again shortly"
            raise Declined(HTTPStatus.TOO_MANY_REQUESTS, text)
        future = self._threads.submit(self._within_time, job)
        # A job keeps its place until its thread is free, even if its client has gone.
        future.add_done_callback(lambda _: self._room.release())
        return await asyncio.wrap_future(future)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)

    def _within_time(self, job: Callable[[], _T]) -> _T:
        _deadline.set(time.monotonic() + limits.REPLAY_SECONDS if self._timed else None)
        return job()


class Lanes:
    def __init__(self) -> None:
        self.stopping = threading.Event()
        # Reading rows of the journal replays nothing.
        self.rows = Lane("reads of the journal", 2, limits.WAITING)
        self.streams = Lane("reads for streams", 2, limits.STREAMS)
        self.pages = Lane("pages of the journal", 2, limits.WAITING)
        self.days = Lane("questions", 4, limits.WAITING)
        self.periods = Lane("questions about a period", 2, limits.WAITING)
        self.whatifs = Lane("what-ifs", limits.WHATIFS, 0)
        self.audits = Lane("audits", 1, limits.WAITING, timed=False)
        self.writes = Lane("writes", 1, limits.WAITING, timed=False)
        self.live = Lane("reads of live levels", 1, limits.WAITING)
        self.ticks = Lane("batches of ticks", 1, limits.WAITING, timed=False)

    def progress(self, what: str, done: int, total: int) -> None:
        """The book calls this between days, where a replay can be dropped with nothing half done."""
        if self.stopping.is_set():
            raise Declined(HTTPStatus.SERVICE_UNAVAILABLE, "the service is stopping: nothing was recorded")
        if (deadline := _deadline.get()) is not None and time.monotonic() > deadline:
            raise Declined(
                HTTPStatus.UNPROCESSABLE_ENTITY,
                f"the replay passed the limit of {limits.REPLAY_SECONDS} seconds: "
                "ask for a shorter period, or use the command line",
            )

    def close(self) -> None:
        self.stopping.set()
        for lane in vars(self).values():
            if isinstance(lane, Lane):
                lane.close()
