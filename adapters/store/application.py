"""The journal as an eventsourcing application: one stream, whose versions are the positions."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from eventsourcing.application import Application
from eventsourcing.persistence import ApplicationRecorder, JSONTranscoder, Mapper, StoredEvent
from eventsourcing.utils import Environment, EnvType

from ...domain.entries import Entry, Source
from ...domain.events import Event
from .chain import Row, read_provenance, seal, split
from .failures import Failures
from .topics import Decoders, encode_event, topic_of

STREAM = "journal"
TABLE = "kijun_journal"
FORMAT_TABLE = "kijun_format"
APPEND_ONLY = "the kijun journal is append-only"
LOCK_SECONDS = 120


class JournalRecorder(ApplicationRecorder):
    """What the journal needs of a database beyond the library's recorder.

    Its selects give bare tuples, since a `StoredEvent` costs more to build than an event does to decode.
    """

    failures: Failures
    table: str
    # SQL for a state that is cut off before any vectors.
    without_vectors: str

    @abstractmethod
    def stored_format(self) -> int | None:
        """The journal's format, or None if there is none yet. Refuses a database that is no place for one."""

    @abstractmethod
    def create_journal(self) -> None:
        """Make the tables and their guards in one transaction, unless another process just has."""

    @abstractmethod
    def insert_batch(self, after: int, events: Iterable[StoredEvent]) -> None:
        """Store all or none, one at a time. Raises IntegrityError unless the journal ends at `after`."""

    @abstractmethod
    def select(self, statement: str, parameters: Sequence[object] = ()) -> list[Any]:
        """The tuples of a query whose parameters are written `?`."""

    @abstractmethod
    def close(self) -> None: ...

    def rows(self, after: int, through: int, *, vectors: bool) -> list[Row]:
        where = "originator_version > ? AND originator_version <= ? ORDER BY 1"
        return self._rows(where, (after, through), vectors=vectors)

    def rows_at(self, positions: Sequence[int], *, vectors: bool) -> list[Row]:
        where = f"originator_version IN ({','.join('?' * len(positions))})"
        return self._rows(where, positions, vectors=vectors)

    def end(self) -> int:
        where = f"originator_id = '{STREAM}' AND originator_version > 0 ORDER BY 1 DESC LIMIT 1"
        rows = self.select(f"SELECT originator_version FROM {self.table} WHERE {where}")
        return rows[0][0] if rows else 0

    def last_row(self) -> Row | None:
        return next(iter(self._rows("originator_version > 0 ORDER BY 1 DESC LIMIT 1", vectors=False)), None)

    def row_hashed(self, digest: bytes) -> Row | None:
        where = "substr(state, 1, 64) = ? ORDER BY 1 DESC LIMIT 1"
        return next(iter(self._rows(where, (digest,), vectors=False)), None)

    def _rows(self, where: str, parameters: Sequence[object] = (), *, vectors: bool) -> list[Row]:
        state = "state" if vectors else self.without_vectors
        columns = f"originator_version, topic, {state}"
        return self.select(
            f"SELECT {columns} FROM {self.table} WHERE originator_id = '{STREAM}' AND {where}", parameters
        )


class Link(NamedTuple):
    """An event about to join the chain, with its provenance already encoded."""

    position: int
    previous: bytes
    provenance: bytes
    event: Event


class EntryMapper(Mapper[str]):
    """Stores events under stable topics and in the hash chain, and reads them back as entries."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())
        self.decoders = Decoders()

    def to_stored_event(self, link: Link) -> StoredEvent:  # type: ignore[override]
        topic, event = topic_of(type(link.event)), encode_event(link.event)
        # An entry cannot be taken out again, so one that would not read back must never go in.
        self.decoders.bare(topic, event.partition(b"\n")[0])
        state = seal(link.previous, link.position, topic, b"%b\n%b" % (link.provenance, event))
        return StoredEvent(STREAM, link.position, topic, state)

    def to_domain_event(self, stored: StoredEvent) -> Entry:  # type: ignore[override]
        digest, line, event, vectors = split(stored.state)
        given = read_provenance(line)
        return Entry(
            position=stored.originator_version,
            batch_end=given.batch_end,
            recorded_at=given.recorded_at,
            recorded_by=given.recorded_by,
            source=None if given.source is None else Source(given.source, given.source_digest),
            reason=given.reason,
            idempotency_key=given.idempotency_key,
            supersedes=given.supersedes,
            hash=digest.decode(),
            event=self.decoders.whole(stored.topic, event, vectors),
        )


class JournalApplication(Application[str]):
    """Wires a recorder to our mapper, deaf to the environment that configures a host's applications."""

    name = "kijun"
    mapper: EntryMapper
    recorder: JournalRecorder

    def __init__(self, recorder: JournalRecorder) -> None:
        self.recorder = recorder
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        return Environment(name)

    def construct_mapper(self) -> EntryMapper:
        return EntryMapper()

    def construct_recorder(self) -> JournalRecorder:
        return self.recorder

    def close(self) -> None:
        super().close()
        self.recorder.close()
