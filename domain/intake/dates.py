"""A batch against the calendar: what belongs to a close, a split under two dates, the years to record."""

import datetime as dt
from collections.abc import Sequence

from .. import events as ev
from ..calendar import FIRST_DATE, LAST_DATE, Calendar, closed_weekdays
from ..entries import Draft
from ..timeline import Timeline
from .sifting import RECORDED, Sifting, place_of

_AT_THE_CLOSE = {ev.PricesRecorded: "prices", ev.WeightsReported: "weights", ev.IndexLaunched: "a launch"}
# Sources date a split by its ex-date, record date or effective date, which lie this close together.
_SAME_SPLIT = dt.timedelta(days=7)


def refuse_closed_days(calendar: Calendar, sifting: Sifting) -> None:
    for draft in sifting.kept:
        day, what = draft.event.date, _AT_THE_CLOSE.get(type(draft.event))
        if what and not calendar.is_open(day):
            mend = "correct the date, or record calendar_changed with status open"
            if type(draft.event) is ev.PricesRecorded:
                mend = f"drop that day's rows, {mend}"
            sifting.refuse(
                draft, f"there cannot be {what} on {day:%A} {day}, when the exchange is closed: {mend}"
            )


def split_once(timeline: Timeline, calendar: Calendar, sifting: Sifting) -> None:
    """A split that two sources date differently is still one split."""
    splits = [(draft, draft.event) for draft in sifting.kept if isinstance(draft.event, ev.Split)]
    if not splits:
        return
    first, last = min(e.date for _, e in splits) - _SAME_SPLIT, max(e.date for _, e in splits) + _SAME_SPLIT
    known: dict[tuple[str, int, int, str | None], list[tuple[dt.date, str, Draft | None]]] = {}
    gone = {position for draft, _ in splits for position in draft.supersedes}
    for position, e in timeline.of(ev.Split, first, last):
        if position not in gone:
            known.setdefault((e.code, e.old, e.new, e.id), []).append((e.date, f"entry {position}", None))
    repeats = set()
    for draft, e in splits:
        others = known.setdefault((e.code, e.old, e.new, e.id), [])
        for day, where, other in others:
            # One file that lists both means both.
            if abs(day - e.date) > _SAME_SPLIT or (other and other.source == draft.source):
                continue
            if calendar.on_or_after(day) == calendar.on_or_after(e.date):
                repeats.add(id(draft))
            else:
                text = f"{e.code} splits {e.new} for {e.old} on {e.date}, but {where} has that split on {day}"
                sifting.refuse(
                    draft, f"{text}: keep the one on the ex-date, or give it an id if there were two"
                )
        others.append((e.date, place_of(draft), draft))
    sifting.skip(RECORDED, len(repeats))
    sifting.kept = [draft for draft in sifting.kept if id(draft) not in repeats]


def calendar_needed(timeline: Timeline, drafts: Sequence[Draft]) -> list[Draft]:
    """The closed days of the years that a batch brings into use, so that no upgrade can move them."""
    if not drafts:
        return []
    recorded = {year for _, event in timeline.of(ev.CalendarRecorded) for year in event.years}
    days = {draft.event.date for draft in drafts}
    # Rules look up to a year either way from a fact: to a true-up, or back to a review's base date.
    first = max(min([*recorded, min(days).year - 1]), FIRST_DATE.year)
    last = min(max([*recorded, max(days).year + 1]), LAST_DATE.year)
    years = tuple(year for year in range(first, last + 1) if year not in recorded)
    if not years:
        return []
    return [
        Draft(ev.CalendarRecorded(date=dt.date(years[0], 1, 1), years=years, closed=closed_weekdays(years)))
    ]
