"""A change of membership is identified by its date, universe and code, however events group them."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import cast

import attrs

from ..entries import Draft
from ..errors import some
from ..events import Event, MembershipChanged
from ..timeline import Timeline
from .identity import identity, recorded_on
from .sifting import CORRECT, RECORDED, REPEATED, WITHDRAWN, Sifting, place_of

_WHAT = "membership change"


def sift(drafts: Sequence[Draft], timeline: Timeline, sifting: Sifting) -> None:
    ever: set[tuple[Hashable, bool]] = set()
    standing: dict[Hashable, tuple[bool, int]] = {}
    events: dict[int, Event] = {}
    for fact in recorded_on(timeline, drafts):
        events[fact.position] = fact.event
        for key, _, joins in _changes(fact.event):
            ever.add((key, joins))
            if timeline.live[fact.position - 1]:
                standing[key] = joins, fact.position
    batch: dict[Hashable, tuple[bool, Draft]] = {}
    replaced: dict[int, Draft] = {}
    for draft in drafts:
        kept, conflicts = {}, dict[str, list[str]]()
        for key, code, joins in _changes(draft.event):
            earlier, (recorded, position) = (
                batch.setdefault(key, (joins, draft)),
                standing.get(key, (None, 0)),
            )
            if earlier[0] != joins:
                conflicts.setdefault(f"{place_of(earlier[1])} has the opposite: keep one", []).append(code)
            elif earlier[1] is not draft or recorded == joins:
                sifting.skip(RECORDED if earlier[1] is draft else REPEATED, what=_WHAT)
            elif (key, joins) in ever and not sifting.correct:
                sifting.skip(WITHDRAWN, what=_WHAT)
            elif position and not sifting.correct:
                conflicts.setdefault(f"entry {position} has the opposite: {CORRECT}", []).append(code)
            else:
                kept[code] = joins
                replaced |= {position: draft} if position else {}
        event = cast(MembershipChanged, draft.event)
        for text, codes in conflicts.items():
            sifting.refuse(
                draft, f"{some(codes)} joins or leaves {event.universe} on {event.date}, but {text}"
            )
        if kept:
            sifting.kept.append(attrs.evolve(draft, event=_with(event, kept)))
    # An entry is superseded whole, so what still holds of it is recorded again.
    for position, draft in replaced.items():
        rest = {
            c: joins for key, c, joins in _changes(events[position]) if batch.get(key, (joins,))[0] == joins
        }
        sifting.kept.append(attrs.evolve(draft, event=_with(events[position], rest), supersedes=(position,)))


def _changes(event: Event) -> Iterator[tuple[Hashable, str, bool]]:
    change, fact = cast(MembershipChanged, event), identity(event)
    for codes, joins in ((change.add, True), (change.remove, False)):
        yield from (((fact, code), code, joins) for code in codes)


def _with(event: Event, joining: Mapping[str, bool]) -> Event:
    add, remove = (tuple(code for code in joining if joining[code] is joins) for joins in (True, False))
    return attrs.evolve(cast(MembershipChanged, event), add=add, remove=remove)
