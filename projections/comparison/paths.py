"""Both paths of an index. The book's comes from its snapshots; the what-if replays from its first edit."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence

from attrs import Factory, define

from ...domain import events as ev
from ...domain.calendar import DAY, FIRST_DATE
from ...domain.errors import Problem, Refused, some
from ...domain.index.records import Close, Stop
from ...domain.market.moves import Notice
from ...domain.market.state import Market
from ...domain.replay import Day, Replay
from ...domain.whatif import Alternate
from ..history import History, Summary
from ..trial import last_effect


@define
class Path:
    """An index's closes, and its constituents on the days of reviews."""

    closes: dict[dt.date, Close] = Factory(dict)
    members: dict[dt.date, Collection[str]] = Factory(dict)
    notices: list[Notice] = Factory(list)
    stop: Stop | None = None

    def take(self, days: Iterable[Summary], index: str) -> "Path":
        for day in days:
            self.notices += day.notices
            if index in day.closes:
                self.closes[day.date] = day.closes[index]
            if index in day.reviewed:
                self.members[day.date] = day.reviewed[index]
            if index in day.stops:
                self.stop = day.stops[index]
        return self


@define
class Paths:
    """`branched` is the first day that was replayed, and `apart` the first that was calculated otherwise."""

    actual: Path
    whatif: Path
    branched: dt.date
    apart: Day | None = None


def paths(
    history: History,
    alternate: Alternate,
    index: str,
    against: str | None,
    variant: int = 0,
    also: Iterable[str] = (),
) -> Paths:
    """Refuses edits that leave a fact unable to hold, in this index, an edited one or those in `also`."""
    book, timeline = history.timeline, alternate.timeline
    others = {touch.event.index for touch in alternate.touches if isinstance(touch.event, ev.IndexEvent)}
    others.update(also)
    only = {index, *others, *filter(None, [against])}
    first = min(filter(None, [book.first_day, timeline.first_day]), default=FIRST_DATE)
    branched = timeline.parts_from(book.end)
    if branched < dt.date.max:
        branched = min(branched, min(book.last_day or first, timeline.last_day or first) + DAY)
    days = book_days(history, only, max(branched, first))
    shared = (day for day in days if day.date < branched)
    found = Paths(Path().take(days, against or ""), Path().take(shared, index), branched)
    if branched < dt.date.max:
        replay = history.edited(timeline).replay(max(branched, first), only={index, *others}, traced=[index])
        _follow(history, replay, found, index, variant)
        late = _later_notices(replay, alternate)
        _refuse_faults(alternate, [*found.whatif.notices, *late], found.actual.notices)
        _refuse_idle_shocks(alternate, replay.state.market)
    return found


def book_days(history: History, only: Collection[str], since: dt.date = dt.date.max) -> list[Summary]:
    """Every day from the book's first prices, or from an earlier day. Its snapshots are then up to date."""
    timeline = history.timeline
    if not (timeline.priced_days and timeline.last_day):
        return []
    # Days before the first prices have no snapshots. Asked for with the rest, they would cost a whole replay.
    priced = timeline.priced_days[0]
    early = history.summaries(since, priced - DAY, only) if since < priced else []
    return early + history.summaries(priced, timeline.last_day, only)


def members_on(history: History, index: str, days: Sequence[dt.date]) -> dict[dt.date, Collection[str]]:
    """The book's constituents at some closes, in ascending order."""
    if not days:
        return {}
    replay = history.replay(days[0], only=[index])
    return {
        day.date: tuple(replay.state.indices[index].constituents)
        for day in history.days(replay, days[-1])
        if day.date in days
    }


def _refuse_faults(alternate: Alternate, notices: Iterable[Notice], said: Iterable[Notice]) -> None:
    """A fault that the book has too is no edit's doing."""
    known = {(notice.date, notice.text) for notice in said if notice.fault}
    faults = [notice for notice in notices if notice.fault and (notice.date, notice.text) not in known]
    if faults:
        raise Refused(*dict.fromkeys(_blamed(alternate, fault) for fault in faults[:20]))


def _blamed(alternate: Alternate, fault: Notice) -> Problem:
    own = [touch.label for touch in alternate.touches if touch.position == fault.position]
    if own:
        return alternate.edits.problem(own[-1], fault.text)
    earlier = [touch for touch in alternate.touches if touch.since <= fault.date]
    about = [touch for touch in earlier if any(code in fault.text.split() for code in touch.codes)]
    text = fault.text
    if entry := alternate.entry(fault.position):
        text = f"entry {entry} could no longer hold, so drop or change it too: {text}"
    return alternate.edits.problem(some({touch.label for touch in about or earlier}), text)


def _follow(history: History, replay: Replay, found: Paths, index: str, variant: int) -> None:
    actual, whatif = found.actual, found.whatif
    for day in history.days(replay, replay.timeline.last_day or dt.date.min):
        whatif.take([Summary.of(day, replay.state)], index)
        if day.date in actual.members and index in day.closes:
            whatif.members.setdefault(day.date, tuple(replay.state.indices[index].constituents))
        held = [set(path.members[day.date]) for path in (actual, whatif) if day.date in path.members]
        alike = held[:1] == held[-1:] and _alike(day.closes.get(index), actual.closes.get(day.date), variant)
        if replay.traced and not alike:
            found.apart, replay.traced = day, ()


def _alike(close: Close | None, other: Close | None, variant: int) -> bool:
    if close is None or other is None:
        return close is other
    return close.market_value == other.market_value and close.divisors[variant] == other.divisors[variant]


def _later_notices(replay: Replay, alternate: Alternate) -> list[Notice]:
    """An added fact may fall due after the last prices. An import would still hold it to the market."""
    added = {touch.position: touch.event.date for touch in alternate.touches if touch.added}
    if not added:
        return []
    through = last_effect(max(added.values()))
    days = Replay(replay.timeline, replay.state, only=()).days(through)
    return [notice for day in days for notice in day.notices if notice.position in added]


def _refuse_idle_shocks(alternate: Alternate, market: Market) -> None:
    last, problems = alternate.timeline.last_day or dt.date.min, []
    for touch in alternate.touches:
        if touch.added and isinstance(shock := touch.event, ev.PricesShocked):
            if shock.date > last:
                problems.append(
                    alternate.edits.problem(touch.label, f"it matches no price: the last are of {last}")
                )
            elif (shock, set()) in market.shocks:
                text = f"it matches no issue: none is in sector {shock.sector} on {shock.date}"
                problems.append(alternate.edits.problem(touch.label, text))
    if problems:
        raise Refused(*problems)
