"""From new facts, a retraction or a publication to the batch to append, or to every cause for refusing it."""

import contextlib
import datetime as dt
import re
from collections.abc import Collection, Sequence

from attrs import evolve

from ...domain import events as ev
from ...domain.entries import Draft, Source
from ...domain.errors import Problem, Refused, counted
from ...domain.intake import Sifting, admit
from ...domain.market.moves import Notice
from ...projections import publication
from ...projections.history import History
from ...projections.journal import describe
from ...projections.questions import warnings_of
from ...projections.trial import Move, try_out
from .writing import Plan

_LATE_FACT = "a late fact needs --correct with a --reason, or today's date to fix it forward"
_MOST_FAULTS = 20
_MEND_OR_FORCE = "`kijun check` gives the mends, or go on with --force and a --reason"
_UNKNOWN_CODE = re.compile(r"unknown code (\w+)")


def plan_facts(
    history: History,
    drafts: Sequence[Draft],
    *,
    correct: bool,
    lenient: Collection[Source] = (),
    unread: Sequence[Problem] = (),
) -> Plan:
    """The facts that are new. `unread` are the problems of the batch's lines that gave no draft."""
    sifting = admit(drafts, history.timeline, correct=correct, lenient=lenient)
    if unread or sifting.problems:
        _find_every_cause(history, sifting, unread)
        sifting.raise_if_refused()
    notes = tuple(f"skipped {counted(count, what)} {why}" for (what, why), count in sifting.skipped.items())
    if not sifting.kept:
        return Plan((), notes)
    trial = try_out(history, sifting.kept)
    for notice in trial.notices:
        if notice.fault and (draft := _draft_of(notice, history, sifting)):
            sifting.refuse(draft, notice.text)
        elif notice.fault:
            older = f"entry {notice.position} could no longer hold: " if notice.position else ""
            sifting.problems.append(Problem(older + notice.text))
    if trial.moves and not correct:
        sifting.problems.append(Problem(f"this would move {_moved(trial.moves)}: {_LATE_FACT}"))
    sifting.raise_if_refused()
    warnings = (*sifting.warnings, *warnings_of(trial.notices))
    return _with_moves(Plan(sifting.kept, notes, warnings), trial.moves)


def plan_retraction(history: History, position: int) -> Plan:
    """It may leave other facts unable to hold, since it is often the first half of a mend."""
    timeline = history.timeline
    if not 0 < position <= timeline.position:
        raise Refused(f"there is no entry {position}: the book has {timeline.position}")
    (event,) = timeline.fetch([position])
    if isinstance(event, ev.BOOKKEEPING):
        mend = "import the fact again with --correct" if type(event) is ev.Retracted else "correct the facts"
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


def plan_publication(history: History, through: dt.date, restate: bool | None, force: bool) -> Plan:
    due = publication.due(history, through, restate)
    faults = [str(fault) for fault in due.faults[:_MOST_FAULTS]]
    if faults and not force:
        count = counted(len(due.faults), "serious fault")
        raise Refused(*faults, f"nothing is published, for {count}: {_MEND_OR_FORCE}")
    notes = [
        f"{what} {counted(len(days), 'day')}, {days[0]}" + f" to {days[-1]}" * (len(days) > 1)
        for what, days in (("published", due.published), ("restated", due.restated), ("left", due.left))
        if days
    ]
    idle = restate is False and due.left and not due.published
    return Plan(
        due.drafts,
        tuple(notes) or (f"everything through {through} is already published",),
        (
            *(f"published in spite of {fault}" for fault in faults),
            *["only a new day's publication records a fix forward: ask for it again then"] * bool(idle),
        ),
    )


def _find_every_cause(history: History, sifting: Sifting, unread: Sequence[Problem]) -> None:
    """Add what only a replay shows, and leave out what merely follows from a line that was not read."""
    words = {word for problem in unread for word in re.findall(r"\w+", problem.message)}
    own = [p for p in sifting.problems if not ((code := _UNKNOWN_CODE.match(p.message)) and code[1] in words)]
    sifting.problems = [*unread, *own]
    sifting.kept = [draft for draft in sifting.kept if not isinstance(draft.event, ev.IndexEvent)]
    with contextlib.suppress(Refused):
        for notice in try_out(history, sifting.kept).notices:
            draft = _draft_of(notice, history, sifting)
            if notice.fault and draft and isinstance(draft.event, ev.IssueEvent):
                sifting.refuse(draft, notice.text)


def _draft_of(notice: Notice, history: History, sifting: Sifting) -> Draft | None:
    number = (notice.position or 0) - history.timeline.position
    return sifting.kept[number - 1] if number > 0 else None


def _moved(moves: Sequence[Move]) -> str:
    first, days = moves[0], counted(len({move.date for move in moves}), "day")
    example = f"{first.index} on {first.date} from {first.published} to {first.after or 'no level'}"
    return f"the published levels of {days}, starting with {example}"


def _with_moves(plan: Plan, moves: Sequence[Move]) -> Plan:
    if not moves:
        return plan
    text = f"this moves {_moved(moves)}: publish again to restate, or with --fix-forward to leave them"
    return evolve(plan, warnings=(*plan.warnings, text), moved_from=moves[0].date)
