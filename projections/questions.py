"""What every question about an index starts with: is it launched, is the day one of its, what to warn of."""

import datetime as dt
from collections.abc import Collection, Iterable

from attrs import frozen

from ..domain import events as ev
from ..domain.calendar import DAY
from ..domain.errors import Refused, few, nearest, some
from ..domain.guidebooks import BUILT_IN, definition_of
from ..domain.index.state import Index
from ..domain.market.moves import Notice
from ..domain.market.state import Market
from ..domain.replay import Day
from ..domain.timeline import Timeline
from .history import History

_MOST_WARNINGS = 10


@frozen
class AtClose:
    """An index and its market at a close, with what that day yielded."""

    index: Index
    market: Market
    day: Day
    warnings: tuple[str, ...]


class NotLaunched(Refused):
    """The index is built in, but the book lacks its launch."""


def launch_of(timeline: Timeline, index: str) -> ev.IndexLaunched:
    if launch := timeline.launches.get(index):
        return launch
    if index in BUILT_IN:
        launched = f" (it has {some(timeline.launches)})" if timeline.launches else ""
        raise NotLaunched(
            f"{index} is not launched in this book{launched}: run kijun launch {index} --on DATE"
        )
    raise Refused(f"unknown index {index!r}{nearest(index, {*timeline.launches, *BUILT_IN})}")


def title_of(timeline: Timeline, index: str) -> str:
    return definition_of(launch_of(timeline, index)).rules.title or index


def span(
    timeline: Timeline, index: str, start: dt.date | None, end: dt.date | None
) -> tuple[dt.date, dt.date]:
    """The first and last day that a question covers: by default, all that have a level."""
    launch = launch_of(timeline, index)
    for day in (start, end):
        _refuse_before(launch, day)
    if start and end and start > end:
        raise Refused(f"the period starts on {start}, after its end on {end}")
    last = max([launch.date, *timeline.priced_days[-1:]])
    if start and start > last:
        raise Refused(f"{index} has no level from {start}: its last is on {last}")
    return start or launch.date, min(end or last, last)


def business_day(timeline: Timeline, index: str, on: dt.date) -> tuple[dt.date, tuple[str, ...]]:
    """The day that a question about a date is answered for, with a warning if it is not what was asked."""
    _refuse_before(launch_of(timeline, index), on)
    day = timeline.calendar.on_or_before(on)
    # The launch's own day may since have been closed.
    _refuse_before(launch_of(timeline, index), day)
    closed = (f"the exchange is closed on {on}, so this is the close of {day}",) if day != on else ()
    return day, closed + unpriced(timeline, [day])


def at_close(history: History, index: str, on: dt.date) -> AtClose:
    date, warnings = business_day(history.timeline, index, on)
    replay = history.replay(date, only=[index])
    (day,) = replay.days(date)
    found = replay.state.indices[index]
    if found.stop:
        raise Refused(found.stop.text)
    return AtClose(found, replay.state.market, day, warnings + warnings_of(day.notices, index))


def unpriced(timeline: Timeline, days: Iterable[dt.date]) -> tuple[str, ...]:
    if missing := [str(day) for day in days_without_prices(timeline, days)]:
        return (f"there are no prices for {some(missing, 5)}, so earlier ones carry",)
    return ()


def days_without_prices(timeline: Timeline, days: Iterable[dt.date]) -> list[dt.date]:
    """Those of some business days that lack prices, though trading was not halted."""
    priced = set(timeline.priced_days)
    return [day for day in days if day not in priced and not timeline.calendar.is_halted(day)]


def nominal_scale(timeline: Timeline, index: str) -> tuple[str, ...]:
    """A note for figures in yen or shares, where weights are all that the book has to size them by."""
    launch = launch_of(timeline, index)
    if launch.holdings or not definition_of(launch).rules.tracks:
        return ()
    if not len(timeline.rows(ev.WeightsReported)) or _has(
        timeline, ev.Listed, ev.SharesChanged, ev.FiguresReported
    ):
        return ()
    return ("market value, divisor and index shares are on a nominal scale: weights give only proportions",)


def no_dividends(timeline: Timeline) -> tuple[str, ...]:
    if _has(timeline, ev.DividendEstimated, ev.DividendDeclared, ev.DividendOverridden):
        return ()
    return ("the book has no dividends, so the total returns follow the price",)


def _has(timeline: Timeline, *kinds: type[ev.Event]) -> bool:
    return any(len(timeline.rows(kind)) for kind in kinds)


def warnings_of(notices: Iterable[Notice], index: str | None = None) -> tuple[str, ...]:
    """The notices about the market and one index, or all, few enough to read."""
    days: dict[str, set[dt.date]] = {}
    for notice in notices:
        if index is None or notice.index in (None, index):
            entry = f" (entry {notice.position})" if notice.position else ""
            days.setdefault(notice.text + entry, set()).add(notice.date)
    return tuple(few([f"{_span(dates)}: {text}" for text, dates in days.items()], _MOST_WARNINGS, "warnings"))


def _span(days: Collection[dt.date]) -> str:
    return f"{len(days):,} days from {min(days)} to {max(days)}" if len(days) > 1 else str(min(days))


def _refuse_before(launch: ev.IndexLaunched, day: dt.date | None) -> None:
    if day and day <= launch.date - DAY:
        raise Refused(f"{day} is before the launch of {launch.index} on {launch.date}")
