"""The stored form of an entry, and the hash chain that binds each to the one before."""

import datetime as dt
from hashlib import sha256
from typing import Annotated

import msgspec
from attrs import frozen

from ...domain.events import Retracted
from .topics import UNREADABLE, Decoders

FORMAT = 1
HASH_BYTES = 64
GENESIS = "0" * HASH_BYTES

# Position, topic and state. The state is lines: hash, provenance, event; then any vectors after an empty one.
Row = tuple[int, str, bytes]


@frozen
class Head:
    """Where a journal ends. An empty one is at position 0, with the genesis hash and no time."""

    position: int
    hash: str
    recorded_at: dt.datetime | None


@frozen
class Damage:
    """The first entry that is not as it was written."""

    position: int
    cause: str


class Provenance(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """All that an entry says besides its event. The order of the fields is part of the format."""

    batch_end: int
    recorded_at: Annotated[dt.datetime, msgspec.Meta(tz=True)]
    recorded_by: str
    source: str | None = None
    source_digest: str | None = None
    reason: str | None = None
    idempotency_key: str | None = None
    supersedes: tuple[int, ...] = ()


read_provenance = msgspec.json.Decoder(Provenance).decode


def seal(previous: bytes, position: int, topic: str, content: bytes) -> bytes:
    """An entry's state: its content behind the hash of that and of its place in the chain."""
    digest = sha256(b"%b\n%d\n%b\n" % (previous, position, topic.encode()))
    digest.update(content)
    return b"%b\n%b" % (digest.hexdigest().encode(), content)


def split(state: bytes) -> tuple[bytes, bytes, bytes, bytes]:
    """The hash, provenance, event and vectors of a state."""
    digest, provenance, event, *rest = state.split(b"\n", 4)
    return digest, provenance, event, rest[1] if rest else b""


class Chain:
    """Follows a journal from its first entry, and says what is wrong with the first that does not fit."""

    def __init__(self, decoders: Decoders) -> None:
        self.position = 0
        self.hash = GENESIS.encode()
        self._decoders = decoders
        self._line: bytes | None = None
        self._batch = Provenance(0, dt.datetime.min.replace(tzinfo=dt.UTC), "")

    def follow(self, position: int, topic: str, state: bytes) -> Damage | None:
        """Take the next row. Raises UnknownTopicError for a sound entry of a newer format."""
        if position != self.position + 1:
            return Damage(self.position + 1, "it is missing")
        if not (isinstance(state, bytes) and isinstance(topic, str)) or (
            seal(self.hash, position, topic, state[HASH_BYTES + 1 :]) != state
        ):
            return Damage(position, "it does not match its hash, so it or its place was changed")
        try:
            digest, line, event, vectors = split(state)
            if line != self._line or position > self._batch.batch_end:
                if cause := self._enter(position, read_provenance(line)):
                    return Damage(position, cause)
                self._line = line
            found = self._decoders.whole(topic, event, vectors)
            if isinstance(found, Retracted) and not 0 < found.position < position:
                return Damage(position, "it retracts an entry that is not before it")
        except UNREADABLE as error:
            return Damage(position, f"it cannot be decoded ({str(error)[:200]})")
        self.position, self.hash = position, digest
        return None

    def end(self) -> Damage | None:
        """What is wrong if the journal stops here."""
        if self.position < self._batch.batch_end:
            return Damage(self.position + 1, cut_short(self._batch.batch_end))
        return None

    def _enter(self, position: int, new: Provenance) -> str | None:
        old, self._batch = self._batch, new
        if new.recorded_at < old.recorded_at:
            return "its time is before that of the entry before it"
        if position <= old.batch_end and (new.batch_end, new.recorded_at) != (old.batch_end, old.recorded_at):
            return f"it breaks into a batch that runs to entry {old.batch_end}"
        if new.batch_end < position:
            return "it lies past the end of its batch"
        if not all(0 < earlier < position for earlier in new.supersedes):
            return "it supersedes an entry that is not before it"
        return None


def cut_short(batch_end: int) -> str:
    return f"it is missing, and the last batch, which ran to entry {batch_end}, is cut short"
