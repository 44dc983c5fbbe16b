"""The timeline that edits make of a book's. The book's own entries are neither copied nor moved."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from attrs import frozen

from .. import events as ev
from ..entries import Draft, Fact, Source
from ..errors import Problem, Refused
from ..intake import admit, with_drafts
from ..sets import among, distinct
from ..timeline import Timeline
from .edits import RECOMPUTE, Edits
from .rewriting import Rewrite, Rewriting, amended

_E = TypeVar("_E", bound=ev.Event)

# More than this many closes are a day's market, not a word about some issues.
_FEW_PRICES = 20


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
    """`redone` are the recorded reviews that are worked out again. `idle` edits change nothing.

    `origins` are the book's positions for the entries that moved past its end when a part was taken out.
    """

    edits: Edits
    timeline: Timeline
    touches: Sequence[Touch]
    redone: Sequence[tuple[int, ev.ReviewDecided]]
    idle: Sequence[str]
    origins: Mapping[int, int]

    def entry(self, position: int | None) -> int | None:
        """The book's position for one of the what-if's. An event that an edit added has none."""
        if position is None or position <= self.timeline.position:
            return position
        return self.origins.get(position)

    def recorded(
        self, kind: type[_E], since: dt.date, through: dt.date = dt.date.max
    ) -> list[tuple[int, _E]]:
        """The book's own facts of one kind that still stand, with their positions in it."""
        facts = self.timeline.of(kind, since, through)
        return [(entry, event) for position, event in facts if (entry := self.entry(position))]


def alternate(book: Timeline, edits: Edits, launches: Mapping[str, ev.IndexLaunched]) -> Alternate:
    """`launches` start the backtests, by label. Refuses with every cause that needs no replay."""
    rewrites, additions = _rewritten(book, edits, {**edits.additions, **launches})
    left = _left(book, rewrites)
    pared = book.edited([event for event in left.values() if event], drop=left.keys())
    new = [(rewrite.labels[-1], event) for rewrite in rewrites.values() for event in rewrite.new]
    drafts = _admitted(pared, edits, [*new, *additions.items()])
    timeline = with_drafts(pared, drafts)

    touches = _touches(timeline, book.end, list(_touched(book, rewrites, drafts, pared.end)))
    redone = list(_redone(timeline, book.end, touches, official=edits.recompute))
    if edits.recompute:
        touches += _touches(timeline, book.end, [(RECOMPUTE, Fact(*review), []) for review in redone])
    if redone:
        timeline = timeline.edited(drop=[position for position, _ in redone])
    working = {touch.label for touch in touches} | {label for r in rewrites.values() for label in r.labels}
    working |= {label for label, (index, _) in edits.rules.items() if index not in book.launches}
    idle = [label for label in (*edits.alterations, *additions, *edits.rules) if label not in working]
    origins = dict(enumerate((position for position, event in left.items() if event), book.end + 1))
    return Alternate(edits, timeline, touches, redone, idle, origins)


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
    rows = rows[among(book.catalogue.date[rows], days) & ~among(rows + 1, list(left))]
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


def _touched(
    book: Timeline, rewrites: Mapping[int, Rewrite], drafts: Sequence[Draft], end: int
) -> Iterator[tuple[str, Fact, list[str]]]:
    """Each edit with the facts that it takes out, adds or replaces. The drafts follow position `end`."""
    for position, rewrite in rewrites.items():
        yield from ((label, Fact(position, rewrite.old), rewrite.codes) for label in rewrite.labels)
    for position, draft in enumerate(drafts, end + 1):
        if draft.source:
            replaced = book.facts(
                np.array([at - 1 for at in sorted(draft.supersedes) if at <= book.end], np.intp)
            )
            yield from ((draft.source.name, fact, []) for fact in (*replaced, Fact(position, draft.event)))


def _touches(timeline: Timeline, end: int, facts: Sequence[tuple[str, Fact, list[str]]]) -> list[Touch]:
    rows = distinct(np.array([fact.position - 1 for _, fact, _ in facts], np.intp))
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
    if isinstance(event, ev.PricesRecorded) and len(event.closes) <= _FEW_PRICES:
        return tuple(event.closes)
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
