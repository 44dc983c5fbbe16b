"""A provider's recorded decisions about one index, and the review that falls due beside them."""

from collections.abc import Sequence

import attrs

from .. import events as ev
from ..entries import Fact
from ..errors import Refused
from ..market.state import Market
from ..numbers import ZERO
from ..review.dates import ReviewDates
from ..review.outcome import Review
from ..timeline import Timeline
from . import following, reviewing, watching
from .records import Stop
from .reviewing import Decision
from .state import Basis, Constituent, Index, Pending


def recorded_review(facts: Sequence[Fact]) -> Decision | None:
    """An official list prevails over a computed one."""
    reviews = [(f.event, f.position) for f in facts if isinstance(f.event, ev.ReviewDecided)]
    chosen = max(reviews, key=lambda r: (not r[0].computed, r[0].date, r[0].id or ""), default=None)
    return Decision.of(*chosen) if chosen else None


def review_if_due(
    index: Index, market: Market, timeline: Timeline, facts: Sequence[Fact], *, traced: bool
) -> Review | None:
    day, decision = market.day, recorded_review(facts)
    if decision and index.rules.tracks:
        if decision.status == "official":
            text = (
                f"{index.name} has no periodic review: record membership_changed or constituents_overridden"
            )
            market.moves.refuse(text, decision.position, index.name)
        return None
    # A list that takes effect earlier in the month than planned is that month's review.
    due = [d for d in index.pending if d == day or (decision and (d.year, d.month) == (day.year, day.month))]
    pending = index.pending.pop(due[0]) if due else None
    if due:
        index.planned = [dates for dates in index.planned if dates.effective != due[0]]
    if pending and pending.candidates is not None:
        pending.dates = attrs.evolve(pending.dates, effective=day)
    elif decision:
        pending = Pending(ReviewDates.all_on(day), index.rules)
        watching.observe_base(index, market, pending, timeline.calendar)
        pending.notes = ("the list is weighed on the previous close, since the book has no base date for it",)
    else:
        if pending and pending.dates.base < index.launch.date:
            text = (
                f"the review of {index.name} effective {day} is skipped: there are no prices by its base date"
            )
            market.moves.warn(f"{text}, {pending.dates.base}", None, index.name)
        return None
    try:
        review = reviewing.decide(index, market, timeline, pending, decision, explained=traced)
    except Refused as refusal:
        text = f"{index.name} stops before its review of {day} (base date {pending.dates.base}): {refusal}"
        index.stop = Stop(day, f"{text}. Or import the result as review_decided, with factors")
        return None
    for note in pending.notes if review.status == "provisional" else ():
        market.moves.warn(f"in the review of {index.name} effective {day}, {note}", None, index.name)
    reviewing.apply(index, review, review.position)
    return review


def depart(index: Index, market: Market, facts: Sequence[Fact]) -> None:
    """Overrides, then revised factors."""
    for fact in sorted(
        facts, key=lambda f: (isinstance(f.event, ev.FactorRevised), f.event.date, f.event.id or "")
    ):
        if isinstance(fact.event, ev.ConstituentsOverridden):
            _override(index, market, fact.event, fact.position)
        elif isinstance(fact.event, ev.FactorRevised):
            _revise(index, market, fact.event, fact.position)


def _override(index: Index, market: Market, event: ev.ConstituentsOverridden, position: int) -> None:
    for code in event.remove:
        index.drop(code, ("removed by decision", position))
    for code in event.add:
        if not market.issue(code).listed:
            market.moves.warn(f"{code} is not added to {index.name}: it is not listed", position, index.name)
        elif code not in index.constituents:
            index.hold(code, _entrant(index, market, code), ("added by decision", position))
    for code in event.remove + event.add if index.rules.tracks else ():
        following.override(index, market, code, wanted=code in index.constituents)


def _entrant(index: Index, market: Market, code: str) -> Constituent:
    """At factor 1 where that means something, else at the entry weight or an average constituent's."""
    price, rules = market.prices.price(code), index.rules
    by_weight = rules.weighting == "equal" or rules.entry_weight or not index.unit
    if not (by_weight and price):
        return Constituent(index.basis, index.unit or ZERO)
    weight = rules.entry_weight if index.basis is Basis.FIXED else None
    others = (1 - weight) / weight if weight and weight < 1 else len(index.basket.shares)
    return index.holding(market.issue(code), index.market_value / others / price)


def _revise(index: Index, market: Market, event: ev.FactorRevised, position: int) -> None:
    if event.code not in index.constituents:
        text = f"the factor of {event.code} is not revised: it is not in {index.name} on {market.day}"
        return market.moves.warn(text, position, index.name)
    if index.counted(index.basis, market.issue(event.code)) is None or not (
        index.unit or index.basis is Basis.FIXED
    ):
        text = f"the factor of {event.code} is not revised: {index.name} holds it to an unknown scale"
        return market.moves.warn(text, position, index.name)
    factor = event.factor * (index.unit or 1)
    index.hold(event.code, Constituent(index.basis, factor), ("factor revised", position))
