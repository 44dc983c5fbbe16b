"""Drafts into stored events: one batch, with one time, chained on to a head."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

import msgspec
from eventsourcing.persistence import StoredEvent

from ...domain.entries import Draft, Source
from ...domain.errors import Problem, Refused
from .application import EntryMapper, Link
from .chain import HASH_BYTES, Head, Provenance
from .topics import UNREADABLE

_MAX_TEXT = 10_000


def utc(time: dt.datetime) -> dt.datetime:
    if time.utcoffset() is None:
        raise Refused(f"the time {time.isoformat()} needs a time zone, such as +09:00 or Z")
    try:
        return time.astimezone(dt.UTC)
    except OverflowError:
        raise Refused(f"the time {time.isoformat()} is out of range") from None


class Batch:
    """An append, encoded as it is stored so that it is never in memory twice. `head` moves along with it."""

    def __init__(self, drafts: Iterable[Draft], after: Head, shared: Provenance, mapper: EntryMapper) -> None:
        for name in ("recorded_by", "reason", "idempotency_key"):
            text = getattr(shared, name)
            if (text is not None or name == "recorded_by") and not (
                isinstance(text, str) and len(text) <= _MAX_TEXT and _storable(text) == text
            ):
                raise Refused(f"{name} must be valid Unicode text of at most {_MAX_TEXT:,} characters")
        self.head = after
        self._drafts, self._shared, self._mapper = drafts, shared, mapper

    def __iter__(self) -> Iterator[StoredEvent]:
        previous = self.head.hash.encode()
        source: Source | None = None
        usual = self._provenance(None, ())
        for position, draft in enumerate(self._drafts, self.head.position + 1):
            try:
                if draft.source is not source and draft.source != source:
                    source, usual = draft.source, self._provenance(draft.source, ())
                if draft.supersedes and not all(0 < earlier < position for earlier in draft.supersedes):
                    raise ValueError("it supersedes an entry that is not before it")
                line = self._provenance(source, draft.supersedes) if draft.supersedes else usual
                stored = self._mapper.to_stored_event(Link(position, previous, line, draft.event))
            except UNREADABLE as error:
                cause = f"a {draft.event.TYPE} event cannot be stored: {error}"
                raise Refused(
                    Problem(cause, draft.source.name if draft.source else None, draft.line)
                ) from None
            previous = stored.state[:HASH_BYTES]
            yield stored
        self.head = Head(self._shared.batch_end, previous.decode(), self._shared.recorded_at)

    def _provenance(self, source: Source | None, supersedes: Sequence[int]) -> bytes:
        name, digest = (_storable(source.name), source.digest) if source else (None, None)
        earlier = tuple(map(int, supersedes))
        return msgspec.json.encode(
            msgspec.structs.replace(self._shared, source=name, source_digest=digest, supersedes=earlier)
        )


def _storable(text: str) -> str:
    """A file's name need not be Unicode, and then holds surrogates that JSON cannot."""
    return text.encode(errors="backslashreplace").decode()
