"""What an edit leaves as it was: prices that still show a dropped event, and later records that mask it."""

import datetime as dt
from collections.abc import Iterator, Sequence

from ...domain import events as ev
from ...domain.errors import some
from ...domain.vectors import packed
from ...domain.whatif import Alternate, Touch
from ..journal import describe
from .causes import told

_MOST_NAMED = 3
# The kinds of event whose effect on an issue is set afresh by a weight file, and by a list of issues.
_CLASSIFYING = (ev.SectorChanged, ev.MembershipChanged, ev.Listed, ev.Delisted)
_REWEIGHED = (
    *_CLASSIFYING,
    *(ev.SharesChanged, ev.FloatChanged, ev.Split, ev.SpunOff),
    *(ev.SpecialAlertDesignated, ev.DelistingDesignated, ev.PricesRecorded),
)
_RELISTED = (*_CLASSIFYING, ev.MarketTransferred)


def caveats(alternate: Alternate, index: str) -> list[str]:
    touches = [touch for touch in alternate.touches if touch.concerns(index)]
    found = [f"{label} changes nothing: the book already says so" for label in alternate.idle]
    found += _unmoved_prices(touches)
    found += _masking_decisions(alternate, touches, index)
    found += _masking_reports(alternate, touches)
    found += _masking_quotes(alternate, touches)
    return found


def _unmoved_prices(touches: Sequence[Touch]) -> Iterator[str]:
    """Closes are facts of their own, so they go on showing what really happened."""
    dropped = {_effect(touch.event) for touch in touches if not touch.added}
    added = {_effect(touch.event) for touch in touches if touch.added}
    shocked = {(e.code, e.date) for touch in touches if isinstance(e := touch.event, ev.PricesShocked)}
    gone = {touch.event.code for touch in touches if isinstance(touch.event, ev.Listed) and not touch.added}
    gone -= {touch.event.code for touch in touches if isinstance(touch.event, ev.Listed) and touch.added}
    for touch in touches:
        event = touch.event
        if not isinstance(event, ev.Split | ev.Delisted | ev.SpunOff) or event.code in gone:
            continue
        if _effect(event) in dropped & added or (event.code, event.date) in shocked:
            continue
        start = f"{touch.label} {'adds' if touch.added else 'drops'} {told(touch)}"
        same = f"{start}, but the prices of {event.code} remain as they were"
        if isinstance(event, ev.Split):
            top, bottom = (event.old, event.new) if touch.added else (event.new, event.old)
            factor = top if bottom == 1 else f"{top}/{bottom}"
            yield f"{same}, so its value jumps that day: a [[shock]] by {factor} would restate them"
        elif isinstance(event, ev.SpunOff):
            yield f"{same}, so its value jumps that day by the child's"
        elif not touch.added:
            yield f"{same}: where they end, it stays at its last price"


def _effect(event: ev.Event) -> object:
    """What of an event shows in prices."""
    names = ("code", "date", "old", "new", "ratio", "child_price")
    return type(event), *(getattr(event, name, None) for name in names)


def _masking_decisions(alternate: Alternate, touches: Sequence[Touch], index: str) -> Iterator[str]:
    if not touches:
        return
    timeline, since = alternate.timeline, min(touch.since for touch in touches)
    own = {touch.position for touch in touches}
    reviews = [
        (at, e) for at, e in timeline.of(ev.ReviewDecided, since) if e.index == index and at not in own
    ]
    if reviews:
        mend = 'set reviews = "recompute" to work them out again'
        yield f"official reviews stay as recorded and may mask the edits: {_entries(reviews)}; {mend}"
    launch = timeline.launches[index]
    ruled = any(label in alternate.edits.rules for label in {touch.label for touch in touches})
    if (launch.members or launch.holdings) and (ruled or since <= launch.date):
        what = "members" if launch.members else "holdings"
        yield f"{index} starts from the {what} given at its launch on {launch.date}, which may mask the edits"
    for kind in (ev.ConstituentsOverridden, ev.FactorRevised):
        later = [(at, e) for at, e in timeline.of(kind, since) if e.index == index and at not in own]
        if masking := [(at, e) for at, e in later if _decides_on(e, touches)]:
            yield f"later decisions stay as recorded and may mask the edits: {_entries(masking)}"
    for at, change in timeline.of(ev.RulesChanged, since):
        if change.index == index and at not in own and (names := _overruled(change, alternate, touches)):
            yield f"the {describe(change)} (entry {at}) masks the edit to {some(names)} from that day"
    overridden = [(at, e) for at, e in timeline.of(ev.DividendOverridden, since) if at not in own]
    paying = {t.event.code for t in touches if isinstance(t.event, ev.DividendDeclared)}
    if masking_dividends := [(at, e) for at, e in overridden if e.code in paying]:
        yield f"overridden dividends may mask the edits at a review: {_entries(masking_dividends)}"


def _decides_on(decision: ev.Event, touches: Sequence[Touch]) -> bool:
    codes = {*getattr(decision, "add", ()), *getattr(decision, "remove", ()), getattr(decision, "code", None)}
    return any(
        touch.since <= decision.date and (not touch.codes or codes.intersection(touch.codes))
        for touch in touches
    )


def _overruled(change: ev.RulesChanged, alternate: Alternate, touches: Sequence[Touch]) -> set[str]:
    edited = {
        name for index, table in alternate.edits.rules.values() if index == change.index for name in table
    }
    for touch in touches:
        if touch.added and isinstance(touch.event, ev.RulesChanged) and touch.event.date <= change.date:
            edited |= touch.event.parameters.keys()
    return edited & change.parameters.keys()


def _masking_reports(alternate: Alternate, touches: Sequence[Touch]) -> Iterator[str]:
    timeline, own = alternate.timeline, {touch.position for touch in touches}
    for kind, masked, what in (
        (ev.WeightsReported, _REWEIGHED, "weight files set members and index shares afresh"),
        (ev.IssuesReported, _RELISTED, "lists of issues set listings, segments and sectors afresh"),
    ):
        since = min((t.event.date for t in touches if isinstance(t.event, masked)), default=dt.date.max)
        dates = timeline.catalogue.date
        later = sorted((int(dates[row]), row + 1) for row in timeline.rows(kind, since).tolist())
        if later := [(day, at) for day, at in later if at not in own]:
            first = f"that of {dt.date.fromordinal(later[0][0])} (entry {later[0][1]})"
            rest = f" and {len(later) - 1:,} more" if len(later) > 1 else ""
            yield f"later {what}, which may mask the edits: {first}{rest} ({kind.TYPE})"


def _masking_quotes(alternate: Alternate, touches: Sequence[Touch]) -> Iterator[str]:
    for touch in touches:
        if touch.added and isinstance(prices := touch.event, ev.PricesRecorded):
            for at, other in alternate.timeline.of(ev.PricesRecorded, prices.date, prices.date):
                quoted = set(packed(other.quotes)) - set(packed(prices.quotes))
                if codes := [code for code in quoted if code in prices.closes]:
                    yield f"{touch.label} is masked for {some(codes)} by the quote of entry {at}"


def _entries(facts: Sequence[tuple[int, ev.Event]]) -> str:
    ordered = sorted(facts, key=lambda fact: fact[1].date)
    named = ", ".join(f"the {describe(event)} (entry {at})" for at, event in ordered[:_MOST_NAMED])
    return named + (f" and {len(facts) - _MOST_NAMED:,} more" if len(facts) > _MOST_NAMED else "")
