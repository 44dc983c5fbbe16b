"""Replay from the nearest snapshot, so that a question costs the same however long the history."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Protocol

from attrs import define

from ..domain.calendar import DAY
from ..domain.events import PricesRecorded
from ..domain.index.records import Close, Stop
from ..domain.market.moves import Notice
from ..domain.replay import Day, Replay, State
from ..domain.timeline import Timeline

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]

# A snapshot ends each period of this many months.
_MONTHS = 2


@define
class Summary:
    """What is kept of a business day: each live index's close, and why any other has stopped."""

    date: dt.date
    closes: Mapping[str, Close]
    stops: Mapping[str, Stop]
    notices: Sequence[Notice]
    # The constituents of each index that was reviewed that day.
    reviewed: Mapping[str, tuple[str, ...]]

    @classmethod
    def of(cls, day: Day, state: State) -> "Summary":
        stops = {name: index.stop for name, index in state.indices.items() if index.stop}
        reviewed = {name: tuple(state.indices[name].constituents) for name in day.reviews}
        return cls(day.date, day.closes, stops, day.notices, reviewed)


class Snapshots(Protocol):
    """A disposable store of the state at the end of a period, and of its days. None is a miss."""

    def positions(self, period: int) -> Sequence[int]:
        """The positions of this book at which the period has been replayed."""

    def state(self, period: int, position: int) -> State | None: ...

    def days(self, period: int, position: int) -> list[Summary] | None: ...

    def save(self, period: int, position: int, state: State, days: list[Summary]) -> None: ...


class History:
    """A timeline, and the quickest way to any day of it. `only` names the indices that are needed."""

    def __init__(
        self, timeline: Timeline, snapshots: Snapshots | None = None, progress: Progress | None = None
    ) -> None:
        self.timeline, self.progress = timeline, progress
        self._snapshots = snapshots
        self._partings: dict[int, dt.date] = {}

    def replay(
        self, first: dt.date, *, only: Collection[str] | None = None, traced: Collection[str] = ()
    ) -> Replay:
        """A replay whose next business day is the one on or after `first`."""
        return Replay(self.timeline, self.state_before(first, only), only=only, traced=traced)

    def days(self, replay: Replay, through: dt.date) -> Iterator[Day]:
        """The replay's days, with its progress reported."""
        first = None
        for day in replay.days(through):
            first = first or day.date
            if self.progress:
                self.progress("Replaying", (day.date - first).days, (through - first).days)
            yield day

    def state_before(self, day: dt.date, only: Collection[str] | None = None) -> State:
        """The state at the last close before a day. It is the caller's to change."""
        state = self._latest_state(_period(day))
        # Periods that are whole are replayed for all indices, to be kept.
        if self._snapshots:
            for _ in self._advance(state, _first_day(_period(day)) - DAY, None):
                pass
        for _ in self.days(Replay(self.timeline, state, only=only), day - DAY):
            pass
        return state

    def summaries(self, first: dt.date, last: dt.date, only: Collection[str] | None = None) -> list[Summary]:
        """Each business day from one day through another."""
        found: list[Summary] = []
        kept = {period: self._kept_days(period) for period in range(_period(first), _period(last) + 1)}
        for missing, run in groupby(kept, lambda period: kept[period] is None):
            periods = list(run)
            if missing:
                since, through = periods[0], min(last, _first_day(periods[-1] + 1) - DAY)
                needed = None if self._snapshots and since < _period(last + DAY) else only
                found += self._advance(self._latest_state(since), through, needed, since)
            else:
                found += [day for period in periods for day in kept[period] or ()]
        return [day for day in found if first <= day.date <= last]

    def as_at(self, position: int) -> "History":
        """The same book's history, as it was known at an earlier position."""
        timeline = Timeline(self.timeline.catalogue, self.timeline.fetch, position)
        return History(timeline, self._snapshots, self.progress)

    def edited(self, timeline: Timeline) -> "History":
        """The history of an edit of this timeline. It shares the days before the two part."""
        return _Branch(self, timeline)

    def _advance(
        self, state: State, through: dt.date, only: Collection[str] | None, since: int = 0
    ) -> Iterator[Summary]:
        """Move on a state that stands between periods, and yield the days from period `since` on."""
        days: list[Summary] = []
        for day in self.days(Replay(self.timeline, state, only=only), through):
            period = _period(day.date)
            days.append(Summary.of(day, state))
            if period >= since:
                yield days[-1]
            if _period(self.timeline.calendar.on_or_after(day.date + DAY)) > period:
                if only is None:
                    self._keep(period, state, days)
                days = []

    def _keep(self, period: int, state: State, days: list[Summary]) -> None:
        timeline = self.timeline
        complete = timeline.priced_days and timeline.priced_days[-1] >= state.day
        worth_it = complete and len(timeline.rows(PricesRecorded, _first_day(period), state.day))
        if self._snapshots and worth_it and self._kept_days(period) is None:
            self._snapshots.save(period, timeline.position, state, days)

    def _usable(self, period: int) -> Iterator[int]:
        """The positions whose snapshot of a period is also this timeline's."""
        for position in self._snapshots.positions(period) if self._snapshots else ():
            if position not in self._partings:
                self._partings[position] = self.timeline.parts_from(position)
            if self._partings[position] > self.timeline.calendar.on_or_before(_first_day(period + 1) - DAY):
                yield position

    def _kept_days(self, period: int) -> list[Summary] | None:
        for position in self._usable(period):
            if self._snapshots and (days := self._snapshots.days(period, position)) is not None:
                return days
        return None

    def _latest_state(self, before: int) -> State:
        priced = self.timeline.priced_days
        if self._snapshots and priced:
            for period in range(min(before - 1, _period(priced[-1])), _period(priced[0]) - 1, -1):
                for position in self._usable(period):
                    if state := self._snapshots.state(period, position):
                        return state
        return State()


class _Branch(History):
    def __init__(self, trunk: History, timeline: Timeline) -> None:
        super().__init__(timeline, None, trunk.progress)
        self._trunk, self._parts = trunk, timeline.parts_from(trunk.timeline.end)

    def state_before(self, day: dt.date, only: Collection[str] | None = None) -> State:
        state = self._trunk.state_before(min(day, self._parts), only)
        for _ in self.days(Replay(self.timeline, state, only=only), day - DAY):
            pass
        return state

    def summaries(self, first: dt.date, last: dt.date, only: Collection[str] | None = None) -> list[Summary]:
        shared = (
            self._trunk.summaries(first, min(last, self._parts - DAY), only) if first < self._parts else []
        )
        if last < self._parts:
            return shared
        replay = self.replay(max(first, self._parts), only=only)
        return shared + [Summary.of(day, replay.state) for day in self.days(replay, last)]


def _period(day: dt.date) -> int:
    return (day.year * 12 + day.month - 1) // _MONTHS


def _first_day(period: int) -> dt.date:
    year, month = divmod(period * _MONTHS, 12)
    return dt.date(year, month + 1, 1)
