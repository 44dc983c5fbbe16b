"""Finding an index's reviews: the days on which they may fall, and a replay that stands just after one."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal

from attrs import frozen

from ..domain import events as ev
from ..domain.calendar import DAY, LAST_DATE, first_of_month
from ..domain.errors import Refused
from ..domain.guidebooks import definition_of
from ..domain.index.preview import assume_dividends
from ..domain.market.state import Market
from ..domain.numbers import exact
from ..domain.review.dates import ReviewDates, scheduled
from ..domain.review.outcome import Review
from ..domain.rules import Rules
from ..domain.timeline import Timeline
from .history import History
from .questions import launch_of, warnings_of

# A yearly review falls within this long of any day. No preview looks further past the prices.
CYCLE = dt.timedelta(days=400)
# A review is planned this many months ahead, by the rules of that time.
_PLANNED = 4


@frozen
class Found:
    """A review and the market at its effective date's close. The book's prices end on `latest`."""

    review: Review
    market: Market
    latest: dt.date
    # The part of each candidate's dividends that a preview assumed.
    assumed: Mapping[str, Decimal]
    # The effective dates of earlier reviews that had to be previewed on the way.
    previewed: tuple[dt.date, ...]
    warnings: tuple[str, ...]

    @property
    def is_preview(self) -> bool:
        return self.latest < self.review.dates.effective


def rules_by_month(timeline: Timeline, index: str, first: dt.date, last: dt.date) -> list[Rules]:
    """The different rules that an index has at the ends of the months of a period."""
    definition = definition_of(launch_of(timeline, index))
    changes = [event for _, event in timeline.of(ev.RulesChanged) if event.index == index]
    changes.sort(key=lambda event: (event.date, event.id or ""))
    ends = (first_of_month(first, n) - DAY for n in range(_months(first, last) + 1))
    return list({definition.on(end, [e.parameters for e in changes if e.date <= end]): 0 for end in ends})


def review_days(timeline: Timeline, index: str, first: dt.date, last: dt.date) -> list[dt.date]:
    """The days of a period on which a review is planned or recorded. Replay says whether it took place."""
    launch, calendar = launch_of(timeline, index), timeline.calendar
    recorded = timeline.of(ev.ReviewDecided, first_of_month(first, -1), last)
    days = {calendar.on_or_after(event.date) for _, event in recorded if event.index == index}
    for rules in rules_by_month(timeline, index, first_of_month(first, -_PLANNED), last):
        planned: list[ReviewDates] = scheduled(rules, calendar, first, _months(first, last))
        days.update(dates.effective for dates in planned if dates.effective > launch.date)
    if not (launch.members or launch.holdings):
        days.add(launch.date)
    return sorted(day for day in days if max(first, launch.date) <= day <= last)


@exact
def next_review(history: History, index: str, on: dt.date) -> Found:
    """The review effective on a day or next after it."""
    timeline = history.timeline
    launch = launch_of(timeline, index)
    first, latest = max(on, launch.date), timeline.last_day or launch.date
    last = min(first + 2 * CYCLE, LAST_DATE)
    if all(rules.tracks for rules in rules_by_month(timeline, index, first, last)):
        raise Refused(f"{index} has no periodic reviews: it follows its universe each day")
    for day in review_days(timeline, index, first, last):
        if day > latest + CYCLE:
            raise Refused(
                f"the review of {index} effective {day} is too far past the book's last prices, of {latest}, "
                "to preview: import later prices, or ask for an earlier review"
            )
        if found := _on(history, index, day, latest):
            return found
    raise Refused(f"{index} has no review on or after {on}: its rules plan none, and none is recorded")


def _on(history: History, name: str, effective: dt.date, latest: dt.date) -> Found | None:
    replay = history.replay(min(effective, latest + DAY), only=[name], traced=[name])
    market, index = replay.state.market, replay.state.indices[name]
    assumed: dict[dt.date, dict[str, Decimal]] = {}
    previewed = []
    for day in history.days(replay, effective):
        for pending in index.pending.values():
            if latest < day.date == pending.dates.base:
                # That its prices stand in for the base date's is what a preview means.
                pending.notes = ()
                assumed[day.date] = assume_dividends(index, market, pending, latest)
        if name in day.reviews and day.date < effective:
            previewed.append(day.date)
    if index.stop:
        raise Refused(index.stop.text)
    if review := day.reviews.get(name):
        notices = (notice for notice in day.notices if notice.index == name)
        warnings = warnings_of(n for n in notices if not n.text.endswith(review.notes))
        return Found(review, market, latest, assumed.get(review.dates.base, {}), tuple(previewed), warnings)
    return None


def _months(first: dt.date, last: dt.date) -> int:
    return (last.year - first.year) * 12 + last.month - first.month + 1
