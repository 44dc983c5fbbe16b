"""A batch, replayed before it is recorded: facts that cannot hold, and published levels that move."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import Factory, define, frozen

from ..domain import events as ev
from ..domain.calendar import LAST_DATE
from ..domain.entries import Draft
from ..domain.index.records import Close
from ..domain.intake import with_drafts
from ..domain.market.moves import Notice
from ..domain.replay import Day, Replay
from ..domain.timeline import Timeline
from .history import History
from .publication import variants_of

# Every fact has taken effect this long after its date: the latest falls on the next month's month-end.
_LONGEST_DELAY = dt.timedelta(days=70)


@frozen
class Move:
    """A published level that a batch changes. `after` is None if the index no longer has one."""

    date: dt.date
    index: str
    published: Decimal
    after: Decimal | None


@define
class Trial:
    """Notices that the book did not give before. Their positions are those that the drafts would take."""

    notices: list[Notice] = Factory(list)
    moves: list[Move] = Factory(list)


def try_out(history: History, drafts: Sequence[Draft]) -> Trial:
    book, edited = history.timeline, with_drafts(history.timeline, drafts)
    first = max(
        edited.parts_from(book.position), min(filter(None, [edited.first_day, book.first_day, LAST_DATE]))
    )
    published = {event.date: event for _, event in book.of(ev.LevelsPublished, first)}
    # No price can be a fault, which spares the commonest and largest imports a replay.
    harmless = all(isinstance(draft.event, ev.PricesRecorded | ev.CalendarRecorded) for draft in drafts)
    if first > LAST_DATE or (harmless and not published):
        return Trial()
    notices, closes = [], {}
    for day in _days(history.edited(edited), first, max(published, default=None)):
        notices += day.notices
        closes[day.date] = day.closes
    trial = Trial(
        [n for n in notices if (n.position or 0) > book.position], _moves(history, published, closes)
    )
    # What concerns an older entry is this batch's doing only if the book did not say it already.
    if older := [n for n in notices if (n.position or 0) <= book.position and (n.fault or not n.position)]:
        said = (
            {notice for day in _days(history, first, None) for notice in day.notices} if book.position else ()
        )
        trial.notices += [notice for notice in older if notice not in said]
    return trial


def _days(history: History, first: dt.date, published: dt.date | None) -> Iterator[Day]:
    """Indices as far as there are prices, then the market alone until every known fact has taken effect."""
    timeline = history.timeline
    priced = max(filter(None, [timeline.last_day, published]), default=dt.date.min)
    replay = history.replay(first, only=None if first <= priced else ())
    yield from history.days(replay, priced)
    yield from Replay(timeline, replay.state, only=()).days(_last_effect(timeline))


def _last_effect(timeline: Timeline) -> dt.date:
    return last_effect(dt.date.fromordinal(int(timeline.catalogue.date.max(where=timeline.live, initial=1))))


def last_effect(date: dt.date) -> dt.date:
    """The day by which a fact of this date has taken effect."""
    return min(date + _LONGEST_DELAY, LAST_DATE)


def _moves(
    history: History,
    published: Mapping[dt.date, ev.LevelsPublished],
    closes: Mapping[dt.date, Mapping[str, Close]],
) -> list[Move]:
    """A level that an earlier correction moved, and that this batch leaves there, is not its doing."""
    unlike = [
        (date, name, variants_of(level), after)
        for date, event in sorted(published.items())
        for name, level in event.levels.items()
        if (after := _levels(closes.get(date, {}).get(name))) != variants_of(level)
    ]
    before = (
        {day.date: day.closes for day in history.summaries(unlike[0][0], unlike[-1][0])} if unlike else {}
    )
    return [
        next(Move(date, name, old, new) for old, new in zip(was, after, strict=True) if old != new)
        for date, name, was, after in unlike
        if _levels(before.get(date, {}).get(name)) != after
    ]


def _levels(close: Close | None) -> tuple[Decimal | None, ...]:
    return close.levels if close else (None, None, None)
