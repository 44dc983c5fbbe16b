"""The timeline that edits make of a book's. The book's own entries are neither copied nor moved."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from attrs import frozen

from .. import events as ev
from ..entries import Draft, Fact, Source
from ..errors import Problem, Refused
from ..intake import admit, with_drafts
from ..timeline import Timeline
from .edits import RECOMPUTE, Edits
from .rewriting import Rewrite, Rewriting, amended


@frozen
class Touch:
    """An event that an edit took out of the book or `added`, and the first day on which that can matter.

    `position` is the event's in the book, or past the book's end in the what-if. `codes` are the issues
    concerned, where the edit singles any out.
    """

    label: str
    position: int
    event: ev.Event
    added: bool
    since: dt.date
    codes: tuple[str, ...]

    def concerns(self, index: str) -> bool:
        return not isinstance(self.event, ev.IndexEvent) or self.event.index == index


@frozen
class Alternate:
    """`redone` are the recorded reviews that are worked out again. `idle` edits change nothing."""

    edits: Edits
    timeline: Timeline
    touches: Sequence[Touch]
    redone: Sequence[tuple[int, ev.ReviewDecided]]
    idle: Sequence[str]


def alternate(book: Timeline, edits: Edits, launches: Mapping[str, ev.IndexLaunched]) -> Alternate:
    """`launches` start the backtests, by label. Refuses with every cause that needs no replay."""
    rewrites, additions = _rewritten(book, edits, {**edits.additions, **launches})
    left = _left(book, rewrites)
    pared = book.edited([event for event in left.values() if event], drop=left.keys())
    new = [(rewrite.labels[-1], event) for rewrite in rewrites.values() for event in rewrite.new]
    drafts = _admitted(pared, edits, [*new, *additions.items()])
    timeline = with_drafts(pared, drafts)

    gone = [(label, Fact(at, r.old), r.codes) for at, r in rewrites.items() for label in r.labels]
    added = []
    for position, draft in enumerate(drafts, pared.end + 1):
        if draft.source:
            added.append((draft.source.name, Fact(position, draft.event), list[str]()))
            replaced = book.facts(
                np.array([at - 1 for at in sorted(draft.supersedes) if at <= book.end], np.intp)
            )
            gone += [(draft.source.name, fact, []) for fact in replaced]
    touches = _touches(timeline, book.end, [*gone, *added])
    redone = list(_redone(timeline, book.end, touches, official=edits.recompute))
    if edits.recompute:
        touches += _touches(timeline, book.end, [(RECOMPUTE, Fact(*review), []) for review in redone])
    if redone:
        timeline = timeline.edited(drop=[position for position, _ in redone])
    working = {touch.label for touch in touches} | {label for r in rewrites.values() for label in r.labels}
    working |= {label for label, (index, _) in edits.rules.items() if index not in book.launches}
    idle = [label for label in (*edits.alterations, *additions, *edits.rules) if label not in working]
    return Alternate(edits, timeline, touches, redone, idle)


def _rewritten(
    book: Timeline, edits: Edits, additions: dict[str, ev.Event]
) -> tuple[dict[int, Rewrite], dict[str, ev.Event]]:
    rewriting, problems = Rewriting(book), list[Problem]()
    for label, alteration in edits.alterations.items():
        with edits.blaming(label, problems):
            rewriting.alter(label, alteration)
    own = {e.index: (label, e) for label, e in additions.items() if isinstance(e, ev.IndexLaunched)}
    for label, (index, parameters) in edits.rules.items():
        with edits.blaming(label, problems):
            if index in own:
                additions[own[index][0]] = amended(own[index][1], parameters)
            else:
                rewriting.amend(label, index, parameters)
    if problems:
        raise Refused(*problems)
    return {
        at: rewrite for at, rewrite in sorted(rewriting.entries.items()) if not rewrite.is_void
    }, additions


def _left(book: Timeline, rewrites: Mapping[int, Rewrite]) -> dict[int, ev.Event | None]:
    """What is left of each entry that makes way. A day's prices move together, to keep their order."""
    left = {position: rewrite.left for position, rewrite in rewrites.items()}
    days = [event.date.toordinal() for event in left.values() if isinstance(event, ev.PricesRecorded)]
    rows = book.rows(ev.PricesRecorded)
    rows = rows[np.isin(book.catalogue.date[rows], days) & ~np.isin(rows + 1, list(left))]
    return dict(sorted((left | {fact.position: fact.event for fact in book.facts(rows)}).items()))


def _admitted(timeline: Timeline, edits: Edits, events: Iterable[tuple[str, ev.Event]]) -> list[Draft]:
    """As an import with --correct would take them."""
    drafts = [Draft(event, Source(label)) for label, event in events]
    sifting = admit(drafts, timeline, correct=True, whatif=True)
    try:
        sifting.raise_if_refused()
    except Refused as refusal:
        raise Refused(*(edits.problem(p.source, p.message) for p in refusal.problems)) from None
    return sifting.kept


def _touches(timeline: Timeline, end: int, facts: Sequence[tuple[str, Fact, list[str]]]) -> list[Touch]:
    rows = np.unique(np.array([fact.position - 1 for _, fact, _ in facts], np.intp))
    standing = timeline.live & timeline.catalogue.in_force(end)
    since = dict(zip((rows + 1).tolist(), timeline.catalogue.reach(rows, standing).tolist(), strict=True))
    return [
        Touch(label, at, event, at > end, dt.date.fromordinal(since[at]), tuple(codes) or _codes(event))
        for label, fact, codes in facts
        for at, event in [(fact.position, fact.event)]
    ]


def _codes(event: ev.Event) -> tuple[str, ...]:
    if isinstance(event, ev.MembershipChanged | ev.ConstituentsOverridden):
        return event.add + event.remove
    code = getattr(event, "code", None)
    return (code,) if code else ()


def _redone(
    timeline: Timeline, end: int, touches: Sequence[Touch], *, official: bool
) -> Iterator[tuple[int, ev.ReviewDecided]]:
    """A computed review before the first edit stays, as it would even if its inputs had been corrected."""
    since = {
        index: min((touch.since for touch in touches if touch.concerns(index)), default=dt.date.max)
        for index in timeline.launches
    }
    decided = {touch.position for touch in touches}
    first = dt.date.min if official else min(since.values(), default=dt.date.max)
    for position, review in timeline.of(ev.ReviewDecided, first):
        due = official or (review.computed and review.date >= since.get(review.index, dt.date.max))
        if due and (position <= end or position not in decided):
            yield position, review
