"""One book's entries: appended in atomic batches, and never changed."""

import datetime as dt
import os
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Self

from eventsourcing.persistence import StoredEvent

from ...domain.entries import Draft, Entry
from ...domain.errors import PositionConflict, Refused
from ...domain.events import Event
from .. import extras
from ..logs import log
from . import exports
from .application import STREAM, JournalApplication, JournalRecorder
from .batches import Batch, utc
from .chain import GENESIS, Chain, Damage, Head, Provenance, cut_short
from .failures import damaged
from .location import File, Server, locate
from .pages import Page, decoding, read_events, read_page
from .sqlite import SQLiteJournal
from .subscription import Subscription
from .table import WHOLE_ROWS, Table, conflict, header


class Journal:
    """An append-only, hash-chained journal. Safe between threads and between processes."""

    def __init__(self, place: File | Server, recorder: JournalRecorder, *, read_only: bool) -> None:
        self.location = place.shown
        # What another process would open, password and all.
        self.address = place.address
        self.path: Path | None = place.path if isinstance(place, File) else None
        self.read_only = read_only
        self._application = JournalApplication(recorder)
        self._mapper = self._application.mapper
        self._table = Table(place.shown, self._application)

    @classmethod
    def open(cls, location: str | os.PathLike[str], *, read_only: bool = False) -> Self:
        """Open a path, `:memory:` or a postgresql:// URL. A new book is created by its first append."""
        place = locate(location)
        if isinstance(place, Server):
            extras.require("postgres", "PostgreSQL")
            from .postgres import PostgresJournal

            journal = cls(place, PostgresJournal(place, read_only=read_only), read_only=read_only)
        else:
            journal = cls(place, SQLiteJournal(place, read_only=read_only), read_only=read_only)
        try:
            if not journal._table.exists() and read_only:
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
        if (row := self._table.last_row()) is None:
            return Head(0, GENESIS, None)
        digest, provenance = header(row)
        return Head(row[0], digest, provenance.recorded_at)

    def end(self) -> int:
        """The last position, even of a journal that is damaged there."""
        return self._table.end()

    def recent_end(self) -> int:
        """`end` for a caller that asks without pause. It may lack another writer's last millisecond."""
        return self._table.recent_end()

    def hash_at(self, position: int) -> str:
        return self._at(position)[0] if position else GENESIS

    def position_of(self, hash: str) -> int | None:
        """The position of the entry with this hash, if the journal has one."""
        digest = hash.strip().lower()
        return 0 if digest == GENESIS else self._table.position_of(digest.encode(errors="replace"))

    def resolve(self, known_at: int | dt.datetime | None) -> int:
        """The end of the last whole batch at or before a position or a time. None is now."""
        end = 0
        if (last := self._table.last_row()) is not None and (end := last[0]) < header(last)[1].batch_end:
            raise damaged(end + 1, cut_short(header(last)[1].batch_end))
        if known_at is None:
            return end
        if isinstance(known_at, dt.datetime):
            return bisect_right(range(1, end + 1), utc(known_at), key=lambda p: self._at(p)[1].recorded_at)
        _check_position(known_at, end)
        if known_at == 0 or self._at(known_at)[1].batch_end == known_at:
            return known_at
        return bisect_left(range(1, known_at), known_at, key=lambda p: self._at(p)[1].batch_end)

    def append(
        self,
        drafts: Collection[Draft],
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
            raise conflict(after.position, head.position)
        if not drafts:
            return head
        time = utc(now or dt.datetime.now(dt.UTC))
        time = max(time, head.recorded_at or time)
        end = head.position + len(drafts)
        shared = Provenance(end, time, recorded_by, reason=reason, idempotency_key=idempotency_key)
        batch = Batch(drafts, head, shared, self._mapper)
        self.resolve(None)  # nothing is chained on to half a batch
        self._table.insert(head.position, batch)
        log("appended", book=self.location, entries=len(drafts), position=end, head=batch.head.hash)
        return batch.head

    def entries(self, after: int = 0, through: int | None = None) -> Iterator[Entry]:
        """The entries after one position and up to another, which is by default the head."""
        for rows in self._table.pages(after, through, vectors=True):
            for position, topic, state in rows:
                with decoding(position):
                    entry = self._mapper.to_domain_event(StoredEvent(STREAM, position, topic, state))
                yield entry

    def scan(self, after: int, through: int) -> Iterator[Page]:
        """The same range as bare events, prices without their vectors."""
        for rows in self._table.pages(after, through, vectors=False):
            yield read_page(rows, self._mapper.decoders)

    def events(self, positions: Sequence[int]) -> list[Event]:
        """The whole events at these positions."""
        events: list[Event] = []
        for start in range(0, len(positions), WHOLE_ROWS):
            rows = self._table.rows_at(positions[start : start + WHOLE_ROWS], vectors=True)
            events += read_events(rows, self._mapper.decoders)
        return events

    def subscribe(self, after: int = 0, *, timeout: float | None = None) -> Subscription:
        """The entries after a position, then new ones as they come, until `timeout` seconds bring none."""
        _check_position(after, self._table.end())
        return Subscription(
            lambda at: self.entries(at, self.resolve(None)), self._application.closing, after, timeout
        )

    def verify(self, through: int | None = None) -> Damage | None:
        """The first entry that is not as it was written, or None. A cut tail needs a head kept elsewhere."""
        chain = Chain(self._mapper.decoders)
        end = self._table.end()
        through = end if through is None else through
        for rows in self._table.pages_to_gap(0, through, vectors=True):
            for row in rows:
                try:
                    if damage := chain.follow(*row):
                        return damage
                except Exception:
                    with decoding(row[0]):
                        raise
        if chain.position == end and (damage := chain.end()):
            return damage
        return Damage(chain.position + 1, "it is missing") if chain.position < through else None

    def export(self, through: int | None = None) -> Iterator[str]:
        """The journal as JSON Lines, without their line ends. Stops with an error at any damage."""
        end = self.resolve(through)
        rows = (row for page in self._table.pages(0, end, vectors=True) for row in page)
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
                        self._table.insert(end, export.after(end))
                        log("restored", book=self.location, entries=export.entries - end)
                except PositionConflict:
                    continue
                return export.entries - common

    def _at(self, position: int) -> tuple[str, Provenance]:
        return header(self._table.rows_at([position], vectors=False)[0])

    def _check_writable(self) -> None:
        if self.read_only:
            raise Refused(f"{self.location} was opened read-only")


def _check_position(position: object, end: int) -> None:
    if isinstance(position, bool) or not isinstance(position, int):
        raise Refused(f"{position!r:.60} is neither a position nor a time with a time zone")
    if not 0 <= position <= end:
        raise Refused(f"there is no position {position}: the book runs from 0 to {end}")
