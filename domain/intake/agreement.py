"""Files that are each sound but do not fit together: closes that hide a split, and a list cut short."""

import bisect
import datetime as dt
import functools
import itertools
from decimal import Decimal
from fractions import Fraction

from .. import events as ev
from ..entries import Draft
from ..timeline import Timeline
from .sifting import Sifting

# A smaller split cannot be told from a day's trading.
_CLEAR_SPLIT = Fraction(3, 2)
_LONGEST_BREAK = dt.timedelta(days=12)
_MOST_WARNINGS = 20
# The market has never lost this many issues and a quarter of them too.
_MANY_ISSUES = 100


def warn_of_hidden_splits(framed: Timeline, drafts: list[Draft], sifting: Sifting) -> None:
    """Closes that are already adjusted for a split would count it twice. `framed` has the drafts."""
    new = {draft.event.date for draft in drafts}
    days = framed.priced_days

    @functools.lru_cache(maxsize=2)
    def prices_on(day: dt.date) -> list[ev.PricesRecorded]:
        return [framed.as_traded(event) for _, event in reversed(framed.of(ev.PricesRecorded, day, day))]

    def close(code: str, day: dt.date) -> Decimal | None:
        return next((event.closes[code] for event in prices_on(day) if code in event.closes), None)

    found = []
    splits = [split for _, split in framed.of(ev.Split, min(new), max(new) + _LONGEST_BREAK)]
    for split in sorted(splits, key=lambda split: split.date):
        ratio, at = Fraction(split.new, split.old), bisect.bisect_left(days, split.date)
        size = max(ratio, 1 / ratio)
        if size < _CLEAR_SPLIT or not 0 < at < len(days) or days[at] - days[at - 1] > _LONGEST_BREAK:
            continue
        if new.isdisjoint((split.date, days[at - 1], days[at])):
            continue
        before, after = close(split.code, days[at - 1]), close(split.code, days[at])
        if before and after and not 1 / size < (Fraction(after) * ratio / Fraction(before)) ** 2 < size:
            found.append(
                f"{split.code} splits {split.new} for {split.old} on {split.date}, but its close goes from "
                f"{before:f} to {after:f}, so its value jumps. If the closes are adjusted for the split, "
                "replace them with closes as traded, or retract the split"
            )
    sifting.warnings += found[:_MOST_WARNINGS]
    if rest := len(found[_MOST_WARNINGS:]):
        sifting.warnings.append(f"and {rest:,} more splits that the closes do not show")


def refuse_lists_cut_short(timeline: Timeline, sifting: Sifting) -> None:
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
