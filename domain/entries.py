"""The journal's entries: an event, with when and how the book learned of it."""

import datetime as dt

from attrs import define, frozen
from msgspec import Struct

from .events import Event


@frozen
class Source:
    """The file that an event came from, and the SHA-256 of its bytes."""

    name: str
    digest: str | None = None


@define
class Draft:
    """An event on its way into the journal. `line` is for messages and is not stored."""

    event: Event
    source: Source | None = None
    line: int | None = None
    supersedes: tuple[int, ...] = ()


@frozen(kw_only=True)
class Entry:
    """One row of the journal. Positions start at 1; `batch_end` is the last of the same append."""

    position: int
    batch_end: int
    recorded_at: dt.datetime
    recorded_by: str
    source: Source | None
    reason: str | None
    idempotency_key: str | None
    supersedes: tuple[int, ...]
    hash: str
    event: Event


class Fact(Struct, gc=False):  # a struct, since replay makes one for every event
    """An event in force, and the position that explanations cite for it."""

    position: int
    event: Event
