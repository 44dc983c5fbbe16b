"""From a journal to a history: the catalogue kept up to date, and the snapshots that belong to this book."""

import datetime as dt
import functools
import threading
from collections.abc import Sequence
from pathlib import Path

from ...domain.catalogue import Catalogue
from ...domain.events import Event, PricesRecorded
from ...domain.replay import State
from ...domain.timeline import Fetch, Timeline
from ...projections.history import History, Progress, Summary
from ..store import GENESIS, Journal
from .cache import Cache

# Fewer entries than this are quicker to scan again than to keep.
_PART = 2000


class Reader:
    """Safe between threads. Each history that it gives is for one thread."""

    def __init__(self, journal: Journal, cache: Cache | None, progress: Progress | None) -> None:
        self.journal, self.progress = journal, progress
        self._cache = cache
        self._lock = threading.Lock()
        self._forget()

    def history(self, known_at: int | dt.datetime | None = None) -> History:
        position = self.journal.resolve(known_at)
        with self._lock:
            if not self._is_current(position):
                self._forget()
            fetch = self._catch_up(position)
            timeline = Timeline(self._catalogue, fetch, position)
        snapshots = _Snapshots(self._cache, self.journal, len(timeline.catalogue)) if self._cache else None
        return History(timeline, snapshots, self.progress)

    @property
    def cache_path(self) -> Path | None:
        return self._cache.path if self._cache else None

    def used(self, idempotency_key: str | None) -> int | None:
        """Where the batch with this key ended, if there is one up to the last history given."""
        return None if idempotency_key is None else self._keys.get(idempotency_key)

    def close(self) -> None:
        self.journal.close()
        if self._cache:
            self._cache.close()

    def _forget(self) -> None:
        self._catalogue, self._hash, self._kept = Catalogue(), GENESIS, 0
        # The last position of the batch that used each idempotency key.
        self._keys: dict[str, int] = {}

    def _is_current(self, position: int) -> bool:
        """Under an open book, a failover or a restored backup can put other entries at the same positions."""
        end = len(self._catalogue)
        return (end <= position or end <= self.journal.end()) and self.journal.hash_at(end) == self._hash

    def _catch_up(self, through: int) -> Fetch:
        """Extend the catalogue. The events scanned on the way serve the replay that follows."""
        if self._cache and not len(self._catalogue):
            self._load(self._cache, self.journal.resolve(None))
        after, parts, events = len(self._catalogue), [self._catalogue], list[Event]()
        for page in self.journal.scan(after, through):
            parts.append(Catalogue.of(page.events, after + len(events), page.supersedes))
            events += page.events
            self._keys.update(page.keys)
            if self.progress:
                self.progress("Reading the journal", len(events), through - after)
        if not events:
            return self.journal.events
        self._catalogue, self._hash = Catalogue.joined(parts), self.journal.hash_at(through)
        if self._cache and through - self._kept >= _PART:
            keys = {key: at for key, at in self._keys.items() if at > self._kept}
            part = self._catalogue.part(self._kept, through)
            self._cache.put("catalogue", self._kept, through, self._hash, (part, keys))
            self._kept = through
        return functools.partial(_fetch, self.journal, after, events)

    def _load(self, cache: Cache, end: int) -> None:
        """Parts that follow one another from the start, as far as they are this book's."""
        parts = [self._catalogue]
        for after, through, hash in cache.stamps("catalogue"):
            if after == self._kept and through <= end and self.journal.hash_at(through) == hash:
                if (found := cache.get("catalogue", after, through, hash)) is None:
                    break
                parts.append(found[0])
                self._keys.update(found[1])
                self._kept, self._hash = through, hash
        self._catalogue = Catalogue.joined(parts)


def _fetch(journal: Journal, after: int, scanned: list[Event], positions: Sequence[int]) -> list[Event]:
    found = [scanned[position - after - 1] if position > after else None for position in positions]
    # A scan leaves out the vectors of prices.
    lacking = [n for n, event in enumerate(found) if event is None or type(event) is PricesRecorded]
    for n, event in zip(lacking, journal.events([positions[n] for n in lacking]), strict=True):
        found[n] = event
    return found  # type: ignore[return-value]


class _Snapshots:
    """Those in the cache that were made from this journal's own chain, up to a position."""

    def __init__(self, cache: Cache, journal: Journal, end: int) -> None:
        self._cache, self._end = cache, end
        self._hash_at = functools.cache(journal.hash_at)

    @functools.cached_property
    def _stamps(self) -> dict[int, list[tuple[int, str]]]:
        stamps: dict[int, list[tuple[int, str]]] = {}
        for period, position, hash in self._cache.stamps("days"):
            stamps.setdefault(period, []).append((position, hash))
        return stamps

    def positions(self, period: int) -> list[int]:
        stamps = self._stamps.get(period, ())
        return [at for at, hash in stamps if at <= self._end and self._hash_at(at) == hash]

    def state(self, period: int, position: int) -> State | None:
        found: State | None = self._cache.get("state", period, position, self._hash_at(position))
        return found

    def days(self, period: int, position: int) -> list[Summary] | None:
        found: list[Summary] | None = self._cache.get("days", period, position, self._hash_at(position))
        return found

    def save(self, period: int, position: int, state: State, days: list[Summary]) -> None:
        """A question about the past does not push out the snapshot of the present."""
        stamps, hash = self._stamps.get(period, []), self._hash_at(position)
        latest = [stamp for stamp in stamps[:1] if stamp[0] > position]
        for kind, value in (("state", state), ("days", days)):
            self._cache.put(kind, period, position, hash, value, keep=latest[0][0] if latest else -1)
        self._stamps[period] = [*latest, (position, hash)]
