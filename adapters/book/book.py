"""A book of record: opening it, and everything that appends to it."""

import datetime as dt
import getpass
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Never, Self

from attrs import evolve

from ...domain import events as ev
from ...domain import values
from ...domain.entries import Draft, Source
from ...domain.errors import Problem, Refused
from ...domain.event_format import checked, parse_event
from ...projections.history import Progress
from .. import readers
from ..store import Journal
from . import arguments, importing, whatifs
from .arguments import Date, KnownAt, Number
from .cache import Cache, default_path
from .collector import uncollected
from .live import LiveSession
from .planning import plan_facts, plan_publication, plan_retraction
from .questions import Questions
from .reading import Reader
from .reviews import plan_review
from .writing import Act, Receipt, Writer

_Path = str | os.PathLike[str]


class Book(Questions):
    """One append-only journal, and the indices that replay it. Safe between threads and between processes.

    Each write is all or nothing, and is recorded as the work of its `user`, or else of the book's.
    """

    _writer: Writer
    _user: str

    def __init__(self, *given: Never, **named: Never) -> None:
        raise TypeError("a book is opened with Book.open(location)")

    @classmethod
    def open(
        cls,
        location: _Path = "kijun.db",
        *,
        read_only: bool = False,
        user: str | None = None,
        cache: bool | _Path = True,
        progress: Progress | None = None,
    ) -> Self:
        """Open a path, `:memory:` or a postgresql:// URL. A new book comes into being with its first entry.

        `cache` is where to keep snapshots, or False for nowhere. `progress` is called during long work with
        what is being done, how much of it is done and how much there is.
        """
        who = arguments.optional_text("user", user) or _login()
        if not isinstance(cache, bool | str | os.PathLike):
            raise Refused(f"cache: it is True, False or a path, not {cache!r:.40}")
        if progress is not None and not callable(progress):
            raise Refused(f"progress: it is a function of what, done and total, not {progress!r:.40}")
        journal = Journal.open(location, read_only=read_only)
        path = default_path(journal.location, journal.path) if isinstance(cache, bool) else Path(cache)
        book, reader = cls.__new__(cls), Reader(journal, Cache(path) if cache else None, progress)
        book._reader, book._writer, book._user = reader, Writer(reader), who
        return book

    def close(self) -> None:
        self._reader.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Book {self.location}>"

    @uncollected
    def record(
        self,
        *events: ev.Event | Mapping[str, Any],
        correct: bool = False,
        reason: str | None = None,
        expected_position: int | None = None,
        idempotency_key: str | None = None,
        user: str | None = None,
    ) -> Receipt:
        """Record events, given as objects or as the fields of the event format, skipping those it has.

        Another value for a recorded fact, or a fact that moves a published level, needs `correct` and a
        `reason`. Raises `PositionConflict` if the book is not at `expected_position`. A retry with the same
        `idempotency_key` records nothing and gives the first attempt's position.
        """
        key = arguments.optional_text("idempotency key", idempotency_key)
        if key is None and idempotency_key is not None:
            raise Refused("idempotency key: it is blank, so a retry could not be recognised")
        if expected_position is not None:
            expected_position = arguments.position("expected position", expected_position)
        act = evolve(
            self._act(user, reason, correct), expected_position=expected_position, idempotency_key=key
        )
        drafts, unread = _drafts(events)
        return self._writer.write(lambda h: plan_facts(h, drafts, correct=correct, unread=unread), act)

    @uncollected
    def import_files(
        self,
        *sources: object,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
        user: str | None = None,
    ) -> Receipt:
        """Record what files, folders and polars or pandas frames hold, each recognised by its content."""
        act = evolve(self._act(user, reason, correct), dry_run=dry_run)
        return importing.import_files(self._reader, self._writer, sources, act, correct=correct)

    @uncollected
    def launch(
        self,
        index: str,
        on: Date,
        *,
        level: Number | None = None,
        total_return: Number | None = None,
        members: Iterable[str] | None = None,
        holdings: _Path | Mapping[str, Number] | None = None,
        definition: _Path | Mapping[str, Any] | None = None,
        correct: bool = False,
        reason: str | None = None,
        user: str | None = None,
    ) -> Receipt:
        """Start an index at a day's close. `holdings` and `definition` are files, or what they would hold."""
        source: Source | None = None
        notes: list[str] = []
        if isinstance(definition, str | os.PathLike):
            source, definition = Source(os.fspath(definition)), readers.read_toml(definition)
        shares: Mapping[str, Number | Decimal] | None = None
        if isinstance(holdings, str | os.PathLike):
            held = readers.read_holdings(holdings)
            source, shares, notes = held.source, held.shares, [f"{held.source.name}: {n}" for n in held.notes]
        else:
            shares = holdings
        fields = {"type": ev.IndexLaunched.TYPE, "index": index, "date": on, "definition": definition}
        event = parse_event(
            fields | {"level": level, "total_return": total_return, "members": members, "holdings": shares}
        )
        act = self._act(user, reason, correct)
        receipt = self._writer.write(lambda h: plan_facts(h, [Draft(event, source)], correct=correct), act)
        return evolve(receipt, notes=(*notes, *receipt.notes))

    @uncollected
    def retract(self, position: int, *, reason: str, user: str | None = None) -> Receipt:
        """Record that an entry no longer counts. The entry itself stays, as does every earlier answer."""
        entry = arguments.position("position", position)
        return self._writer.write(lambda h: plan_retraction(h, entry), self._act(user, reason, True))

    @uncollected
    def record_review(
        self, index: str, on: Date, *, reason: str | None = None, user: str | None = None
    ) -> Receipt:
        """Record the review that `review` gives, with its reasons, so that no correction moves it.

        It needs prices through its base date. Before its effective date only the members are recorded.
        """
        name, day = arguments.index(index), arguments.date(on)
        return self._writer.write(lambda h: plan_review(h, name, day), self._act(user, reason, False))

    @uncollected
    def publish(
        self,
        through: Date,
        *,
        restate: bool | None = None,
        force: bool = False,
        reason: str | None = None,
        user: str | None = None,
    ) -> Receipt:
        """Record the reviews then due, and every index's levels for each day not yet published.

        Days that corrections have moved since the last publication are restated. `restate=False` fixes
        forward, leaving them as published; `restate=True` also takes up days that were left so before.
        A serious fault (see `check`) in the new days is refused, unless `force` comes with a `reason`.
        """
        day, act = arguments.date(through), self._act(user, reason, False)
        if force and not act.reason:
            raise Refused("publishing in spite of faults needs a reason: give --reason")
        return self._writer.write(lambda h: plan_publication(h, day, restate, force), act)

    @uncollected
    def live(self, on: Date | None = None, *, interval: Number | float = 15) -> LiveSession:
        """Open a day for trades and quotes: by default, the one after the last with prices.

        Its streams give levels every `interval` seconds.
        """
        seconds = arguments.read("interval", values.within(0, 86_400, places=3), interval)
        if seconds * 10 < 1:
            raise Refused("interval: it must be at least 0.1 seconds")
        length = dt.timedelta(seconds=float(seconds))
        return LiveSession(self._reader, self.record, arguments.optional_date(on), length)

    @uncollected
    def save_whatif(
        self, edits: whatifs.WhatIf, location: _Path, *, known_at: KnownAt = None, user: str | None = None
    ) -> Receipt:
        """Write a what-if out as a new book, which names this one as its parent. This one is only read."""
        who = self._act(user, None, False).user
        return whatifs.save(self._reader.journal, self._history(known_at), edits, os.fspath(location), who)

    def _act(self, user: str | None, reason: str | None, correcting: bool) -> Act:
        why = arguments.optional_text("reason", reason)
        if correcting and not why:
            raise Refused("a correction needs a reason: give --reason")
        return Act(user=arguments.optional_text("user", user) or self._user, reason=why)


def _drafts(events: Iterable[object]) -> tuple[list[Draft], list[Problem]]:
    drafts, problems = [], []
    for number, event in enumerate(events, 1):
        if isinstance(event, Iterable) and not isinstance(event, Mapping | str | bytes):
            raise Refused(
                f"a {type(event).__name__} is not an event: give each by itself, as record(*events)"
            )
        try:
            drafts.append(Draft(parse_event(event) if isinstance(event, Mapping) else checked(event)))  # type: ignore[arg-type]
        except Refused as refusal:
            problems += [Problem(f"event {number}: {problem.message}") for problem in refusal.problems]
    return drafts, problems


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"
