"""Appending: plan a batch against the head, try it out, record it, and plan again if another got in first."""

import datetime as dt
import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence

from attrs import Factory, define, evolve, frozen

from ...domain import events as ev
from ...domain.entries import Draft, Source
from ...domain.errors import PositionConflict, Problem, Refused
from ...domain.intake import Sifting, admit
from ...projections.history import History
from ...projections.journal import describe
from ...projections.questions import warnings_of
from ...projections.trial import Move, try_out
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
                terms = {"reason": act.reason, "idempotency_key": act.idempotency_key}
                head = journal.append(planned.drafts, after=head, recorded_by=act.user, now=None, **terms)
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


def plan_facts(
    history: History, drafts: Sequence[Draft], *, correct: bool, lenient: Collection[Source] = ()
) -> Plan:
    """The facts that are new. Refuses with every cause that can be found."""
    sifting = admit(drafts, history.timeline, correct=correct, lenient=lenient)
    sifting.raise_if_refused()
    notes = tuple(f"skipped {count:,} {what} {why}" for (what, why), count in sifting.skipped.items())
    if not sifting.kept:
        return Plan((), notes)
    trial, after = try_out(history, sifting.kept), history.timeline.position
    for notice in trial.notices:
        if notice.fault:
            _refuse_fault(sifting, notice.text, notice.position, after)
    if trial.moves and not correct:
        sifting.problems.append(Problem(f"this would move {_moved(trial.moves)}: {_LATE_FACT}"))
    sifting.raise_if_refused()
    return _with_moves(Plan(sifting.kept, notes, warnings_of(trial.notices)), trial.moves)


def plan_retraction(history: History, position: int) -> Plan:
    """It may leave other facts unable to hold, since it is often the first half of a mend."""
    timeline = history.timeline
    if isinstance(position, bool) or not isinstance(position, int) or not 0 < position <= timeline.position:
        raise Refused(f"there is no entry {position!r:.40}: the book has {timeline.position}")
    (event,) = timeline.fetch([position])
    if isinstance(event, ev.BOOKKEEPING):
        mend = (
            "import the fact again with --correct" if isinstance(event, ev.Retracted) else "correct the facts"
        )
        raise Refused(f"entry {position} is the book's own {event.TYPE}, which stays on record: {mend}")
    if not timeline.live[position - 1]:
        raise Refused(f"entry {position} is already superseded or retracted")
    drafts = [Draft(ev.Retracted(date=event.date, position=position))]
    revived = [old for by, old in timeline.catalogue.superseded if by == position]
    notes = (
        f"retracted the {describe(event)}",
        *(f"entry {old}, which it had superseded, counts again" for old in revived),
    )
    trial = try_out(history, drafts)
    return _with_moves(Plan(drafts, notes, warnings_of(trial.notices)), trial.moves)


_LATE_FACT = "a late fact needs --correct with a --reason, or today's date to fix it forward"


def _refuse_fault(sifting: Sifting, text: str, position: int | None, after: int) -> None:
    if position and position > after:
        return sifting.refuse(sifting.kept[position - after - 1], text)
    sifting.problems.append(Problem(f"entry {position} could no longer hold: {text}" if position else text))


def _moved(moves: Sequence[Move]) -> str:
    first, days = moves[0], len({move.date for move in moves})
    example = f"{first.index} on {first.date} from {first.published} to {first.after or 'no level'}"
    return f"the published levels of {days:,} day{'s' * (days != 1)}, starting with {example}"


def _with_moves(plan: Plan, moves: Sequence[Move]) -> Plan:
    if not moves:
        return plan
    text = (
        f"this moves {_moved(moves)}: publish again to restate them, or publish --fix-forward to leave them"
    )
    return evolve(plan, warnings=(*plan.warnings, text), moved_from=moves[0].date)
