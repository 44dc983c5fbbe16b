"""One book's entries: appended in atomic batches, and never changed."""

import datetime as dt
import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

from eventsourcing.persistence import IntegrityError, StoredEvent

from ...domain.entries import Draft, Entry
from ...domain.errors import PositionConflict, Refused, StoreError
from ...domain.events import Event
from ..logs import log
from . import exports
from .application import STREAM, JournalApplication, JournalRecorder
from .batches import Batch, utc
from .chain import FORMAT, GENESIS, Chain, Damage, Head, Provenance, Row, cut_short, read_provenance, split
from .failures import damaged, newer
from .location import File, Server, locate, require_postgres
from .pages import Page, decoding, read_page
from .sqlite import SQLiteJournal
from .subscription import Subscription

# Rows to a query. A whole row may hold a market's prices, about 100 kB.
_WHOLE_ROWS = 256
_SCANNED_ROWS = 4096
_NO_END = 2**62


class Journal:
    """An append-only, hash-chained journal. Safe between threads and between processes."""

    def __init__(self, place: File | Server, recorder: JournalRecorder, *, read_only: bool) -> None:
        self.location = place.shown
        self.path: Path | None = place.path if isinstance(place, File) else None
        self.read_only = read_only
        self._application = JournalApplication(recorder)
        self._recorder, self._mapper = recorder, self._application.mapper
        self._created = False

    @classmethod
    def open(cls, location: str | os.PathLike[str], *, read_only: bool = False, create: bool = True) -> Self:
        """Open a path, `:memory:` or a postgresql:// URL. A new book is created by its first append."""
        place = locate(location)
        if isinstance(place, Server):
            require_postgres()
            from .postgres import PostgresJournal

            journal = cls(place, PostgresJournal(place, read_only=read_only), read_only=read_only)
        else:
            journal = cls(place, SQLiteJournal(place, read_only=read_only), read_only=read_only)
        try:
            if not journal._exists() and (read_only or not create):
                raise Refused(f"there is no book at {place.shown}")
        except BaseException:
            journal.close()
            raise
        return journal

    @property
    def closed(self) -> bool:
        return self._application.closing.is_set()

    def close(self) -> None:
        self._application.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def head(self) -> Head:
        if (row := self._last_row()) is None:
            return Head(0, GENESIS, None)
        digest, provenance = _header(row)
        return Head(row[0], digest, provenance.recorded_at)

    def hash_at(self, position: int) -> str:
        return _header(self._row(position))[0] if position else GENESIS

    def position_of(self, hash: str) -> int | None:
        """The position of the entry with this hash, if the journal has one."""
        digest = hash.strip().lower()
        if digest == GENESIS:
            return 0
        with self._recorder.failures:
            row = self._recorder.row_hashed(digest.encode(errors="replace")) if self._exists() else None
        return None if row is None else row[0]

    def resolve(self, known_at: int | dt.datetime | None) -> int:
        """The end of the last whole batch at or before a position or a time. None is now."""
        end = 0
        if (last := self._last_row()) is not None and (end := last[0]) < _header(last)[1].batch_end:
            raise damaged(end + 1, cut_short(_header(last)[1].batch_end))
        if known_at is None:
            return end
        if isinstance(known_at, dt.datetime):
            return bisect_right(range(1, end + 1), utc(known_at), key=lambda p: self._at(p).recorded_at)
        self._check_position(known_at, end)
        if known_at == 0 or self._at(known_at).batch_end == known_at:
            return known_at
        return bisect_left(range(1, known_at), known_at, key=lambda p: self._at(p).batch_end)

    def append(
        self,
        drafts: Sequence[Draft],
        *,
        after: Head,
        recorded_by: str,
        reason: str | None = None,
        idempotency_key: str | None = None,
        now: dt.datetime | None = None,
    ) -> Head:
        """Record one batch, all or nothing. Raises PositionConflict unless the journal is at `after`."""
        self._check_writable()
        head = self.head()
        if (head.position, head.hash) != (after.position, after.hash):
            raise self._conflict(after.position)
        if not drafts:
            return head
        time = utc(now or dt.datetime.now(dt.UTC))
        time = max(time, head.recorded_at or time)
        end = head.position + len(drafts)
        shared = Provenance(end, time, recorded_by, reason=reason, idempotency_key=idempotency_key)
        batch = Batch(drafts, head, shared, self._mapper)
        self._insert(head.position, batch)
        log("appended", book=self.location, entries=len(drafts), position=end, head=batch.head.hash)
        return batch.head

    def entries(self, after: int = 0, through: int | None = None) -> Iterator[Entry]:
        """The entries after one position and up to another, which is by default the head."""
        for rows in self._unbroken(after, through, vectors=True):
            for position, topic, state in rows:
                with decoding(position):
                    entry = self._mapper.to_domain_event(StoredEvent(STREAM, position, topic, state))
                yield entry

    def scan(self, after: int, through: int) -> Iterator[Page]:
        """The same range as bare events, prices without their vectors."""
        for rows in self._unbroken(after, through, vectors=False):
            yield read_page(rows, self._mapper.decoders)

    def events(self, positions: Sequence[int]) -> list[Event]:
        """The whole events at these positions."""
        events = []
        for start in range(0, len(positions), _WHOLE_ROWS):
            for position, topic, state in self._rows_at(positions[start : start + _WHOLE_ROWS], vectors=True):
                with decoding(position):
                    events.append(self._mapper.decoders.whole(topic, *split(state)[2:]))
        return events

    def subscribe(self, after: int = 0, *, timeout: float | None = None) -> Subscription:
        """The entries after a position, then new ones as they come, until `timeout` seconds bring none."""
        self._check_position(after, self._end())
        return Subscription(self, after, timeout)

    def verify(self, through: int | None = None) -> Damage | None:
        """The first entry that is not as it was written, or None. A cut tail needs a head kept elsewhere."""
        chain = Chain(self._mapper.decoders)
        end = self._end()
        for rows in self._pages(0, end if through is None else through, vectors=True):
            for row in rows:
                try:
                    if damage := chain.follow(*row):
                        return damage
                except Exception:
                    with decoding(row[0]):
                        raise
        if through is not None and chain.position < through:
            return Damage(chain.position + 1, "it is missing")
        return chain.end() if chain.position >= end else None

    def export(self, through: int | None = None) -> Iterator[str]:
        """The journal as JSON Lines, without their line ends. Stops with an error at any damage."""
        end = self.resolve(through)
        rows = (row for page in self._unbroken(0, end, vectors=True) for row in page)
        return exports.write(rows, end, self.hash_at(end), Chain(self._mapper.decoders))

    def restore(self, path: str | os.PathLike[str], *, dry_run: bool = False) -> int:
        """Add the entries of an export that the journal lacks, all or none, and give their number."""
        if not dry_run:
            self._check_writable()
        with exports.read(Path(path), Chain(self._mapper.decoders)) as export:
            while True:
                end = self.resolve(None)
                common = min(end, export.entries)
                if self.hash_at(common) != export.hash_at(common):
                    raise Refused(
                        f"{self.location} holds other entries than {path}: import that into a new book"
                    )
                try:
                    if common < export.entries and not dry_run:
                        self._insert(end, export.after(end))
                        log("restored", book=self.location, entries=export.entries - end)
                except PositionConflict:
                    continue
                return export.entries - common

    def _exists(self) -> bool:
        """Whether the tables are there, which another process may bring about at any moment."""
        if self.closed:
            raise StoreError(f"{self.location} is closed")
        if not self._created:
            with self._recorder.failures:
                found = self._recorder.stored_format()
            if found is None:
                return False
            if found > FORMAT:
                raise newer(f"{self.location} is a book of format {found}")
            self._created = True
        return True

    def _insert(self, after: int, events: Iterable[StoredEvent]) -> None:
        with self._recorder.failures:
            if not self._exists():
                self._recorder.create_journal()
            # Nothing is ever chained on to half a batch.
            self.resolve(None)
            try:
                self._recorder.insert_batch(after, events)
                return
            except IntegrityError:
                # A constraint that is not ours would otherwise have the caller retry for ever.
                if self._end() == after:
                    raise
        raise self._conflict(after)

    def _conflict(self, expected: int) -> PositionConflict:
        end = self._end()
        found = f"is at position {end}, not" if end != expected else "has another entry than expected at"
        return PositionConflict(f"the book {found} {expected}: nothing was recorded")

    def _check_writable(self) -> None:
        if self.read_only:
            raise Refused(f"{self.location} was opened read-only")

    def _check_position(self, position: object, end: int) -> None:
        if isinstance(position, bool) or not isinstance(position, int):
            raise Refused(f"{position!r:.60} is neither a position nor a time with a time zone")
        if not 0 <= position <= end:
            raise Refused(f"there is no position {position}: the book runs from 0 to {end}")

    def _last_row(self) -> Row | None:
        with self._recorder.failures:
            return self._recorder.last_row() if self._exists() else None

    def _end(self) -> int:
        row = self._last_row()
        return 0 if row is None else row[0]

    def _at(self, position: int) -> Provenance:
        return _header(self._row(position))[1]

    def _row(self, position: int) -> Row:
        return self._rows_at([position], vectors=False)[0]

    def _rows_at(self, positions: Sequence[int], *, vectors: bool) -> list[Row]:
        asked = [max(0, min(int(position), _NO_END)) for position in positions]
        with self._recorder.failures:
            rows = self._recorder.rows_at(asked, vectors=vectors) if self._exists() else []
        found = {row[0]: row for row in rows}
        for position in positions:
            if position not in found:
                if not 0 < position <= (end := self._end()):
                    raise Refused(f"there is no entry {position}: the book has {end}")
                raise damaged(position, "it is missing")
        return [found[position] for position in positions]

    def _pages(self, after: int, through: int, *, vectors: bool) -> Iterator[list[Row]]:
        size = _WHOLE_ROWS if vectors else _SCANNED_ROWS
        while after < through and self._exists():
            with self._recorder.failures:
                rows = self._recorder.rows(after, min(through, _NO_END), size, vectors=vectors)
            if not rows:
                return
            after = rows[-1][0]
            yield rows

    def _unbroken(self, after: int, through: int | None, *, vectors: bool) -> Iterator[list[Row]]:
        """Pages in which no position is missing. A range past the head stops at the head."""
        after = max(after, 0)
        if through is not None and through <= after:
            return
        through = self._end() if through is None else min(through, self._end())
        for rows in self._pages(after, through, vectors=vectors):
            if rows[-1][0] != after + len(rows):
                raise damaged(
                    next(p for p, row in enumerate(rows, after + 1) if row[0] != p), "it is missing"
                )
            after += len(rows)
            yield rows
        if after < through:
            raise damaged(after + 1, "it is missing")


def _header(row: Row) -> tuple[str, Provenance]:
    with decoding(row[0]):
        digest, provenance, _ = row[2].split(b"\n", 2)
        return digest.decode(), read_provenance(provenance)
