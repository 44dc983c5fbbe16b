"""The replay's hot path: rows straight into events, without prices and without an `Entry` each."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from attrs import frozen

from ...domain.events import Event
from .chain import HASH_BYTES, Row, read_provenance, split
from .failures import damaged, newer
from .topics import UNREADABLE, Decoders, UnknownTopicError


@frozen
class Page:
    """The events at consecutive positions. A `PricesRecorded` comes without its vectors.

    `supersedes` pairs a position with one that it supersedes; `keys` pairs a batch's idempotency key with
    its last position, on the page that holds that position.
    """

    events: list[Event]
    supersedes: list[tuple[int, int]]
    keys: list[tuple[str, int]]


def read_page(rows: Sequence[Row], decoders: Decoders) -> Page:
    page = Page([], [], [])
    add = page.events.append
    # Neighbours mostly share all from the end of the hash to the event's opening brace.
    position, shared, fields, notable = 0, b"none yet", 0, False
    try:
        for position, topic, state in rows:
            if state[HASH_BYTES:fields] != shared:
                fields = state.index(b"\n{", HASH_BYTES + 1) + 2
                shared = state[HASH_BYTES:fields]
                given = read_provenance(shared[:-1])
                notable = bool(given.supersedes) or given.idempotency_key is not None
            if notable:
                if given.supersedes:
                    page.supersedes.extend((position, earlier) for earlier in given.supersedes)
                if position == given.batch_end and given.idempotency_key is not None:
                    page.keys.append((given.idempotency_key, position))
            decode, opening = decoders[topic]
            add(decode(opening + state[fields:]))
    except Exception:
        with decoding(position):
            raise
    return page


def read_events(rows: Sequence[Row], decoders: Decoders) -> list[Event]:
    """Whole events, vectors and all."""
    events, position = [], 0
    try:
        for position, topic, state in rows:  # noqa: B007 (an error names the position)
            _, _, line, vectors = split(state)
            events.append(decoders.whole(topic, line, vectors))
    except Exception:
        with decoding(position):
            raise
    return events


@contextmanager
def decoding(position: int) -> Iterator[None]:
    """Turn a failure to decode the entry at a position into an error that says what to do."""
    try:
        yield
    except UnknownTopicError as error:
        raise newer(f"entry {position} is of the unknown type {error.args[0]!r}") from None
    except (*UNREADABLE, AttributeError) as error:
        raise damaged(position, f"it cannot be decoded ({str(error)[:200]})") from None
