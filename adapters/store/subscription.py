"""Following a journal as it grows."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Self

from ...domain.entries import Entry
from ...domain.errors import StoreError

_FIRST_WAIT = 0.005
_LONGEST_WAIT = 0.2


class Subscription(Iterator[Entry]):
    """The entries after a position, in order, each once its whole batch is committed.

    It ends on `stop()`, when its journal is closed, or after `timeout` seconds without a new entry.
    `position` is that of the last entry given: where to resume. After a `StoreError` it may be asked again.
    """

    position: int

    def __init__(
        self,
        read: Callable[[int], Iterator[Entry]],
        closed: threading.Event,
        after: int,
        timeout: float | None,
    ) -> None:
        self.position = after
        self._read, self._closed = read, closed
        self._timeout = timeout
        self._stopped = threading.Event()
        self._ready: Iterator[Entry] = iter(())

    def __next__(self) -> Entry:
        started, wait = time.monotonic(), _FIRST_WAIT
        while not (self._stopped.is_set() or self._closed.is_set()):
            if (entry := self._poll()) is not None:
                self.position = entry.position
                return entry
            left = wait if self._timeout is None else started + self._timeout - time.monotonic()
            if left <= 0:
                break
            self._stopped.wait(min(wait, left))
            wait = min(2 * wait, _LONGEST_WAIT)
        self.stop()
        raise StopIteration

    def _poll(self) -> Entry | None:
        try:
            if (entry := next(self._ready, None)) is not None:
                return entry
            self._ready = self._read(self.position)
            return next(self._ready, None)
        except StoreError:
            if self._closed.is_set():
                return None
            raise

    def stop(self) -> None:
        """End the iteration, from any thread."""
        self._stopped.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
