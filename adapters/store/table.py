"""The journal's table, which need not exist yet, read and written by position."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence

from eventsourcing.persistence import IntegrityError, StoredEvent

from ...domain.errors import PositionConflict, Refused, StoreError
from .application import JournalApplication
from .chain import FORMAT, Provenance, Row, read_provenance
from .failures import damaged, newer
from .pages import decoding

# Rows to a query. A whole row may hold a market's prices, about 100 kB.
WHOLE_ROWS = 256
_SCANNED_ROWS = 4096
_LARGEST_POSITION = 2**62
_MOMENT = 0.001


class Table:
    """Every call on the database passes through here, and fails only with a `KijunError`."""

    def __init__(self, location: str, application: JournalApplication) -> None:
        self._location = location
        self._closing = application.closing
        self._recorder = application.recorder
        self._created = False
        # The last end that was read, when it was asked for, and when this table last took a batch.
        self._seen, self._inserted = (0, -math.inf), -math.inf

    def exists(self) -> bool:
        """Asked afresh until it does, since another process may create it at any moment."""
        if self._closing.is_set():
            raise StoreError(f"{self._location} is closed")
        if not self._created:
            with self._recorder.failures:
                found = self._recorder.stored_format()
            if found is None:
                return False
            if found > FORMAT:
                raise newer(f"{self._location} is a book of format {found}")
            self._created = True
        return True

    def insert(self, after: int, events: Iterable[StoredEvent]) -> None:
        with self._recorder.failures:
            if not self.exists():
                self._recorder.create_journal()
            try:
                self._recorder.insert_batch(after, events)
                return
            except IntegrityError:
                # A constraint that is not ours would otherwise have the caller retry for ever.
                if self.end() == after:
                    raise
            finally:
                self._inserted = time.perf_counter()
        raise conflict(after, self.end())

    def last_row(self) -> Row | None:
        with self._recorder.failures:
            return self._recorder.last_row() if self.exists() else None

    def end(self) -> int:
        with self._recorder.failures:
            return self._recorder.end() if self.exists() else 0

    def recent_end(self) -> int:
        (end, asked), now = self._seen, time.perf_counter()
        if asked <= self._inserted or now - asked > _MOMENT:
            end = self.end()
            self._seen = end, now
        return end

    def position_of(self, digest: bytes) -> int | None:
        with self._recorder.failures:
            row = self._recorder.row_hashed(digest) if self.exists() else None
        return None if row is None else row[0]

    def rows_at(self, positions: Sequence[int], *, vectors: bool) -> list[Row]:
        asked = [int(position) if 0 < position < _LARGEST_POSITION else 0 for position in positions]
        with self._recorder.failures:
            rows = self._recorder.rows_at(asked, vectors=vectors) if self.exists() else []
        if [row[0] for row in rows] == asked:
            return rows
        found = {row[0]: row for row in rows}
        for position in positions:
            if position not in found:
                end = self.end()
                if not 0 < position <= end:
                    raise Refused(f"there is no entry {position}: the book has {end}")
                raise damaged(position, "it is missing")
        return [found[position] for position in positions]

    def pages_to_gap(self, after: int, through: int, *, vectors: bool) -> Iterator[list[Row]]:
        """Rows at consecutive positions, up to the first that is missing."""
        while after < through and self.exists():
            # A range, not a LIMIT: before it has statistics PostgreSQL would sort all the rest for each page.
            last = min(through, after + (WHOLE_ROWS if vectors else _SCANNED_ROWS))
            with self._recorder.failures:
                rows = self._recorder.rows(after, last, vectors=vectors)
            if len(rows) < last - after:
                yield [row for position, row in enumerate(rows, after + 1) if row[0] == position]
                return
            yield rows
            after = last

    def pages(self, after: int, through: int | None, *, vectors: bool) -> Iterator[list[Row]]:
        """Rows at consecutive positions, none of which may be missing. A range stops at the head."""
        after = max(after, 0)
        if through is not None and through <= after:
            return
        through = self.end() if through is None else min(through, self.end())
        for rows in self.pages_to_gap(after, through, vectors=vectors):
            after += len(rows)
            yield rows
        if after < through:
            raise damaged(after + 1, "it is missing")


def header(row: Row) -> tuple[str, Provenance]:
    """A row's hash and provenance."""
    with decoding(row[0]):
        digest, provenance, _ = row[2].split(b"\n", 2)
        return digest.decode(), read_provenance(provenance)


def conflict(expected: int, end: int) -> PositionConflict:
    found = f"is at position {end}, not" if end != expected else "has another entry than expected at position"
    return PositionConflict(f"the book {found} {expected}: nothing was recorded")
