"""Which events of a batch are new to a book, and what they must satisfy to enter it."""

from collections.abc import Collection, Sequence

from .. import events as ev
from ..catalogue import first_day
from ..entries import Draft, Source
from ..numbers import exact
from ..timeline import Timeline
from . import dates, identity, indices, lists, memberships, prices, references, splits
from .sifting import Sifting

__all__ = ["Sifting", "admit", "with_drafts"]


@exact
def admit(
    drafts: Sequence[Draft],
    timeline: Timeline,
    *,
    correct: bool,
    lenient: Collection[Source] = (),
    whatif: bool = False,
) -> Sifting:
    """Sift a batch of canonical events. Its `kept` drafts are in the order that replay reads them."""
    sifting = Sifting(correct)
    own: dict[type[ev.Event], list[Draft]] = {ev.PricesRecorded: [], ev.MembershipChanged: []}
    others: list[Draft] = []
    for draft in references.about_known_issues(drafts, timeline, lenient, sifting):
        own.get(type(draft.event), others).append(draft)
    identity.sift(others, timeline, sifting)
    memberships.sift(own[ev.MembershipChanged], timeline, sifting)
    framing = [draft for draft in sifting.kept if type(draft.event) in (ev.Split, ev.CalendarChanged)]
    framed = with_drafts(timeline, framing) if framing else timeline
    prices.sift(own[ev.PricesRecorded], timeline, framed, sifting)
    dates.refuse_closed_days(framed.calendar, sifting)
    dates.split_once(timeline, framed.calendar, sifting)
    lists.refuse_if_cut_short(timeline, sifting)
    indices.settle(timeline, sifting)
    if not (whatif or len(timeline.rows(ev.BookForked))):
        for draft in others:
            if type(draft.event) is ev.PricesShocked:
                sifting.refuse(draft, "prices_shocked belongs in a what-if, not in a book of record")
    sifting.kept.sort(key=lambda draft: first_day(draft.event))
    if not whatif and _brings_a_split_to_prices(timeline, sifting.kept):
        splits.refuse_if_counted_twice(timeline, with_drafts(timeline, sifting.kept), sifting)
    sifting.kept[:0] = dates.calendar_needed(timeline, sifting.kept)
    return sifting


def _brings_a_split_to_prices(timeline: Timeline, drafts: Sequence[Draft]) -> bool:
    kinds = {type(draft.event) for draft in drafts}
    return ev.Split in kinds or (ev.PricesRecorded in kinds and bool(len(timeline.rows(ev.Split))))


def with_drafts(timeline: Timeline, drafts: Sequence[Draft]) -> Timeline:
    """The timeline as it would be with these drafts appended."""
    superseded = [(at, old) for at, draft in enumerate(drafts, timeline.end + 1) for old in draft.supersedes]
    return timeline.edited([draft.event for draft in drafts], superseded=superseded)
