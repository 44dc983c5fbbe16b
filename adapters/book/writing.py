"""Appending: plan a batch against the head, try it out, record it, and plan again if another got in first."""

import datetime as dt
import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from attrs import Factory, define, frozen

from ...domain.entries import Draft
from ...domain.errors import PositionConflict, Refused
from ...projections.history import History
from .reading import Reader


@frozen(kw_only=True)
class Receipt:
    """What a write did. The book now ends at `position`, whose hash is `head`; a dry run leaves it as it was.

    `recorded` counts entries by type. `moved_from` is the first day whose published level now differs.
    """

    position: int
    head: str
    recorded: Mapping[str, int] = Factory(dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    moved_from: dt.date | None = None

    @property
    def entries(self) -> int:
        return sum(self.recorded.values())


@frozen(kw_only=True)
class Act:
    """Who writes, why, and on what terms."""

    user: str
    reason: str | None = None
    expected_position: int | None = None
    idempotency_key: str | None = None
    dry_run: bool = False


@define
class Plan:
    drafts: Sequence[Draft]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    moved_from: dt.date | None = None


class Writer:
    def __init__(self, reader: Reader) -> None:
        self._reader, self._journal = reader, reader.journal
        # Threads take turns, which is cheaper than planning again.
        self._turn = threading.Lock()

    def write(self, plan: Callable[[History], Plan], act: Act) -> Receipt:
        if self._journal.read_only and not act.dry_run:
            raise Refused(f"{self._journal.location} was opened read-only")
        with self._turn:
            while True:
                started = time.monotonic()
                if receipt := self._attempt(plan, act):
                    return receipt
                time.sleep(random.SystemRandom().uniform(0, min(time.monotonic() - started, 1)))

    def _attempt(self, plan: Callable[[History], Plan], act: Act) -> Receipt | None:
        journal, head = self._journal, self._journal.head()
        history = self._reader.history(head.position)
        if earlier := self._reader.used(act.idempotency_key):
            return self._repeat(plan, earlier)
        if act.expected_position not in (None, head.position):
            raise PositionConflict(
                f"the book is at position {head.position}, not {act.expected_position}: nothing was recorded"
            )
        planned = plan(history)
        try:
            if not act.dry_run:
                head = journal.append(
                    planned.drafts,
                    after=head,
                    recorded_by=act.user,
                    reason=act.reason,
                    idempotency_key=act.idempotency_key,
                )
        except PositionConflict:
            return None
        return Receipt(
            position=head.position,
            head=head.hash,
            recorded=dict(Counter(draft.event.TYPE for draft in planned.drafts)),
            notes=planned.notes,
            warnings=planned.warnings,
            moved_from=planned.moved_from,
        )

    def _repeat(self, plan: Callable[[History], Plan], earlier: int) -> Receipt:
        """A retry brings nothing that the first attempt did not record."""
        if plan(self._reader.history(earlier)).drafts:
            raise Refused(
                f"the idempotency key was used for other events, in the batch that ends at {earlier}"
            )
        note = f"this batch was recorded before, through entry {earlier}"
        return Receipt(position=earlier, head=self._journal.hash_at(earlier), notes=(note,))
