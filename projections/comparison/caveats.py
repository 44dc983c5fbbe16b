"""What an edit leaves as it was: prices that still show a dropped event, and later records that mask it."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from ...domain import events as ev
from ...domain.catalogue import KINDS
from ...domain.errors import some
from ...domain.timeline import Timeline
from ...domain.vectors import packed
from ...domain.whatif import Alternate, Touch
from ..journal import describe
from .causes import told

_MOST_NAMED = 3
_YEAR = dt.timedelta(days=366)
_NO_INPUTS = [
    KINDS[kind] for kind in (ev.CalendarRecorded, ev.LevelsPublished, ev.ReviewDecided, ev.IndexLaunched)
]
# The kinds of event whose effect on an issue is set afresh by a weight file, and by a list of issues.
_CLASSIFYING = (ev.SectorChanged, ev.MembershipChanged, ev.Listed, ev.Delisted)
_REWEIGHED = (
    *_CLASSIFYING,
    *(ev.SharesChanged, ev.FloatChanged, ev.Split, ev.SpunOff),
    *(ev.SpecialAlertDesignated, ev.DelistingDesignated, ev.PricesRecorded),
)
_RELISTED = (*_CLASSIFYING, ev.MarketTransferred)


def caveats(book: Timeline, alternate: Alternate, index: str) -> list[str]:
    touches = [touch for touch in alternate.touches if touch.concerns(index)]
    found = [f"{label} changes nothing: the book already says so" for label in alternate.idle]
    found += _unmoved_prices(touches)
    found += _after_the_end(alternate, touches)
    found += _corrected_inputs(book, alternate, index)
    if touches:
        found += _masking_reviews(alternate, touches, index)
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


def _after_the_end(alternate: Alternate, touches: Sequence[Touch]) -> Iterator[str]:
    last = alternate.timeline.last_day or dt.date.min
    timely = {touch.label for touch in touches if touch.since <= last}
    for label in dict.fromkeys(touch.label for touch in touches if touch.label not in timely):
        yield f"{label} comes after the last prices, of {last}, so it moves no level yet"


def _corrected_inputs(book: Timeline, alternate: Alternate, index: str) -> Iterator[str]:
    """A review that is worked out again takes in corrections that the recorded one did not."""
    catalogue = book.catalogue
    inputs = np.flatnonzero(book.live & ~np.isin(catalogue.kind, _NO_INPUTS))
    for position, review in alternate.redone:
        if review.index == index and review.computed and position <= book.position:
            later = inputs[inputs.searchsorted(position) :]
            if len(late := later[catalogue.date[later] < review.date.toordinal()]):
                yield (
                    f"the review of {review.date} was recorded before entry {late[0] + 1}, which is dated "
                    "earlier: worked out again, it may differ for that reason alone"
                )


def _masking_reviews(alternate: Alternate, touches: Sequence[Touch], index: str) -> Iterator[str]:
    since, launch = min(touch.since for touch in touches), alternate.timeline.launches[index]
    if reviews := [(at, e) for at, e in alternate.recorded(ev.ReviewDecided, since) if e.index == index]:
        mend = 'set reviews = "recompute" to work them out again'
        yield f"official reviews stay as recorded and may mask the edits: {_entries(reviews)}; {mend}"
    if (launch.members or launch.holdings) and since <= launch.date:
        what = "members" if launch.members else "holdings"
        yield f"{index} starts from the {what} given at its launch on {launch.date}, which may mask the edits"
    paying = {touch.event.code for touch in touches if isinstance(touch.event, ev.DividendDeclared)}
    overridden = alternate.recorded(ev.DividendOverridden, since - _YEAR) if paying else []
    if masking := [(at, e) for at, e in overridden if e.code in paying]:
        yield f"overridden dividends may mask the edits at a review: {_entries(masking)}"


def _masking_decisions(alternate: Alternate, touches: Sequence[Touch], index: str) -> Iterator[str]:
    since = min(touch.since for touch in touches)
    later = [
        *alternate.recorded(ev.ConstituentsOverridden, since),
        *alternate.recorded(ev.FactorRevised, since),
    ]
    if masking := [(at, e) for at, e in later if e.index == index and _decides_on(e, touches)]:
        yield f"later decisions stay as recorded and may mask the edits: {_entries(masking)}"
    for at, change in alternate.recorded(ev.RulesChanged, dt.date.min):
        if change.index == index and (names := _overruled(change, alternate, touches)):
            yield f"the {describe(change)} (entry {at}) masks the edit to {some(names)} from that day"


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
    timeline = alternate.timeline
    for kind, masked, what in (
        (ev.WeightsReported, _REWEIGHED, "weight files set members and index shares afresh"),
        (ev.IssuesReported, _RELISTED, "lists of issues set listings, segments and sectors afresh"),
    ):
        since = min((t.event.date for t in touches if isinstance(t.event, masked)), default=dt.date.max)
        dates = timeline.catalogue.date
        later = sorted((int(dates[row]), row + 1) for row in timeline.rows(kind, since).tolist())
        if later := [(day, entry) for day, at in later if (entry := alternate.entry(at))]:
            first = f"that of {dt.date.fromordinal(later[0][0])} (entry {later[0][1]})"
            rest = f" and {len(later) - 1:,} more" if len(later) > 1 else ""
            yield f"later {what}, which may mask the edits: {first}{rest} ({kind.TYPE})"


def _masking_quotes(alternate: Alternate, touches: Sequence[Touch]) -> Iterator[str]:
    for touch in touches:
        if touch.added and isinstance(prices := touch.event, ev.PricesRecorded):
            for at, other in alternate.recorded(ev.PricesRecorded, prices.date, prices.date):
                quoted = set(packed(other.quotes)) - set(packed(prices.quotes))
                if codes := [code for code in quoted if code in prices.closes]:
                    yield f"{touch.label} is masked for {some(codes)} by the quote of entry {at}"


def _entries(facts: Sequence[tuple[int, ev.Event]]) -> str:
    ordered = sorted(facts, key=lambda fact: fact[1].date)
    named = ", ".join(f"the {describe(event)} (entry {at})" for at, event in ordered[:_MOST_NAMED])
    return named + (f" and {len(facts) - _MOST_NAMED:,} more" if len(facts) > _MOST_NAMED else "")
