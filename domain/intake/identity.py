"""A fact is recorded once. Another value for the same fact is a correction."""

import datetime as dt
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from .. import events as ev
from ..catalogue import KINDS
from ..entries import Draft, Fact
from ..sets import among
from ..timeline import Timeline
from .sifting import CORRECT, RECORDED, REPEATED, WITHDRAWN, Sifting, place_of

# Besides its type, date and id, these fields say which fact an event is.
_NAMING = ("code", "index", "universe", "ex_date", "cause", "computed")
_NAMES = {kind: [n for n in _NAMING if n in attrs.fields_dict(kind)] for kind in ev.EVENT_TYPES.values()}
_NAMES[ev.PricesShocked].append("sector")


def identity(event: Any) -> tuple[object, ...]:
    kind = type(event)
    if kind is ev.IssuesReported and not event.complete:
        return kind, event.date, event.id, tuple(event.markets)
    return kind, event.date, event.id, *[getattr(event, name) for name in _NAMES[kind]]


def recorded_on(timeline: Timeline, drafts: Iterable[Draft]) -> list[Fact]:
    """The book's entries of the same type and date as any draft, in force or not."""
    catalogue = timeline.catalogue
    keys = np.array(list({KINDS[type(d.event)] << 32 | d.event.date.toordinal() for d in drafts}), np.int64)
    if not len(keys):
        return []
    dates = keys & 0xFFFFFFFF
    known = catalogue.date[: timeline.end]
    rows = np.flatnonzero((known >= dates.min()) & (known <= dates.max()))
    return timeline.facts(rows[among(catalogue.kind[rows].astype(np.int64) << 32 | known[rows], keys)])


def sift(drafts: Sequence[Draft], timeline: Timeline, sifting: Sifting) -> None:
    recorded: dict[Hashable, list[Fact]] = {}
    for fact in recorded_on(timeline, drafts):
        recorded.setdefault(identity(fact.event), []).append(fact)
    batch: dict[Hashable, Draft] = {}
    for draft in drafts:
        key = identity(draft.event)
        earlier = batch.setdefault(key, draft)
        if earlier is draft:
            _against_book(draft, recorded.get(key, ()), timeline, sifting)
        elif earlier.event == draft.event:
            sifting.skip(REPEATED)
        else:
            differs = _difference(draft.event, earlier.event, place_of(earlier))
            sifting.refuse(draft, f"{differs}: keep one, or give each an id if both happened")


def _against_book(draft: Draft, recorded: Sequence[Fact], timeline: Timeline, sifting: Sifting) -> None:
    if not recorded:
        # A copy, since the book adds to some drafts and may have to sift the batch again.
        return sifting.kept.append(attrs.evolve(draft) if isinstance(draft.event, ev.IndexEvent) else draft)
    standing = [fact for fact in recorded if timeline.live[fact.position - 1]]
    if any(fact.event == draft.event for fact in standing):
        sifting.skip(RECORDED)
    elif sifting.correct:
        sifting.kept.append(attrs.evolve(draft, supersedes=tuple(fact.position for fact in standing)))
    elif any(fact.event == draft.event for fact in recorded):
        sifting.skip(WITHDRAWN)
    elif standing:
        differs = _difference(draft.event, standing[-1].event, f"entry {standing[-1].position}")
        sifting.refuse(draft, f"{differs}: {CORRECT}")
    else:
        sifting.kept.append(attrs.evolve(draft))


def _difference(event: ev.Event, other: ev.Event, where: str) -> str:
    subject = next((f" of {getattr(event, name)}" for name in _NAMES[type(event)][:1]), "")
    parts = []
    for field in attrs.fields(type(event)):
        new, old = getattr(event, field.name), getattr(other, field.name)
        if field.eq and new != old:
            if isinstance(new, dict) and isinstance(old, dict):
                key = min(key for key in new.keys() | old.keys() if new.get(key) != old.get(key))
                parts.append((f"{field.name} of {key}", new.get(key), old.get(key)))
            else:
                parts.append((field.name, new, old))
    here = ", ".join(f"{name} {_spelt(new)}" for name, new, _ in parts)
    there = ", ".join(_spelt(old) for _, _, old in parts)
    return f"the {event.TYPE}{subject} on {event.date} has {here}, but {where} has {there}"


def _spelt(value: object) -> str:
    if isinstance(value, tuple | dict):
        return f"[{', '.join(map(str, value))}]" if len(value) <= 6 else f"[{len(value):,} items]"
    return "none" if value is None else value.isoformat() if isinstance(value, dt.date) else str(value)
