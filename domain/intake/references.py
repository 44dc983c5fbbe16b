"""An event may only name issues that the book, or the same batch, lists at some time."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from .. import events as ev
from ..codes import code_of
from ..entries import Draft, Source
from ..errors import nearest
from ..sets import distinct
from ..timeline import Timeline
from .sifting import Sifting

# A suggestion compares a code with every other, so a file full of unknown ones gets only a few.
_MOST_SUGGESTIONS = 20


def about_known_issues(
    drafts: Sequence[Draft], timeline: Timeline, lenient: Collection[Source], sifting: Sifting
) -> list[Draft]:
    """The drafts whose codes are known. Others are refused or, from a whole-market download, skipped."""
    named = {code for draft in drafts for code in _named(draft.event)}
    known = _known(drafts, timeline, named)
    if named <= known:
        return list(drafts)
    kept, hints = [], dict[str, str]()
    for draft in drafts:
        unknown = [code for code in _named(draft.event) if code not in known]
        if not unknown or (draft.source not in lenient and _splits_a_priced_code(draft.event, timeline)):
            kept.append(draft)
        elif draft.source in lenient:
            sifting.skip("about issues that the book does not list (import their list, then this again)")
        else:
            for code in unknown:
                if code not in hints:
                    hints[code] = nearest(code, known) if len(hints) < _MOST_SUGGESTIONS else ""
                mend = "import its listed event, a weight file or a list of issues"
                sifting.refuse(draft, f"unknown code {code}{hints[code]} in {draft.event.TYPE}: {mend}")
    return kept


def _splits_a_priced_code(event: ev.Event, timeline: Timeline) -> bool:
    """Prices are kept for any code, so the splits that `check` finds in them must be too."""
    return isinstance(event, ev.Split) and any(
        event.code in prices.closes or event.code in (prices.quotes or ())
        for _, prices in timeline.of(ev.PricesRecorded, event.date, event.date)
    )


def _known(drafts: Sequence[Draft], timeline: Timeline, wanted: set[str]) -> set[str]:
    known = {code for draft in drafts for code in _listed(draft.event)}
    if wanted <= known:
        return known
    known.update(map(code_of, distinct(timeline.catalogue.subject[timeline.rows(ev.Listed)]).tolist()))
    lists = [timeline.rows(kind) for kind in (ev.WeightsReported, ev.IssuesReported, ev.IndexLaunched)]
    for row in np.sort(np.concatenate(lists))[::-1].tolist():
        if wanted <= known:
            break
        known.update(_listed(timeline.fetch([row + 1])[0]))
    return known


def _listed(event: ev.Event) -> Iterable[str]:
    match event:
        case ev.Listed():
            return (event.code,)
        case ev.WeightsReported():
            return event.weights
        case ev.IssuesReported():
            return event.markets
        case ev.IndexLaunched():
            return event.holdings or ()
    return ()


def _named(event: ev.Event) -> Iterable[str]:
    """A spin-off's child and a new company are left out: they may list after what is known so far."""
    match event:
        case (
            ev.SharesChanged(absorbed=str() as other)
            | ev.Delisted(successor=str() as other, successor_lists_on=None)
        ):
            return event.code, other
        case ev.IssueEvent() | ev.FactorRevised():
            return (event.code,)
        case ev.PricesShocked(code=str() as code):
            return (code,)
        case ev.MembershipChanged() | ev.ConstituentsOverridden():
            return event.add + event.remove
        case ev.IndexLaunched() | ev.ReviewDecided():
            return event.members or ()
    return ()
