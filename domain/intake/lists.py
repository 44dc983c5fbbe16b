"""A list of issues against the lists before and after it."""

import itertools

from .. import events as ev
from ..entries import Draft
from ..timeline import Timeline
from .sifting import Sifting

# A list that is shorter than the last by this many issues, and by a quarter, is not the whole market.
_MANY_ISSUES = 100


def refuse_if_cut_short(timeline: Timeline, sifting: Sifting) -> None:
    """A filtered list, or one page of a list, taken for the whole market would delist all the rest."""
    new = [(d.event, d) for d in sifting.kept if isinstance(d.event, ev.IssuesReported) and d.event.complete]
    if not new:
        return
    gone = {position for _, draft in new for position in draft.supersedes}
    lists: list[tuple[ev.IssuesReported, Draft | None]] = [
        (event, None) for at, event in timeline.of(ev.IssuesReported) if event.complete and at not in gone
    ]
    lists = sorted([*lists, *new], key=lambda pair: pair[0].date)
    for (earlier, first), (later, second) in itertools.pairwise(lists):
        many, few = len(earlier.markets), len(later.markets)
        if (draft := second or first) and many - few > max(_MANY_ISSUES, many // 4):
            sifting.refuse(
                draft,
                f"the list of {later.date} has {few:,} issues and that of {earlier.date} has {many:,}, so "
                "the rest would count as delisted: if it is filtered or cut short, use the whole list",
            )
