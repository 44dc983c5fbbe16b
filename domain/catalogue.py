"""A few numbers about every entry: enough to find a day's facts without reading the journal."""

import datetime as dt
import functools
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import events as ev
from .codes import key_of
from .sets import among, distinct

Rows = NDArray[np.intp]

NEVER = dt.date.max.toordinal()
KINDS: dict[type[ev.Event], int] = {kind: n for n, (_, kind) in enumerate(sorted(ev.EVENT_TYPES.items()))}

# An index watches the market before its launch, for a review whose dates straddle the launch.
_LAUNCH_LEAD = 125
# A closed day can move a month-end that a fact of months before is scheduled on.
_CALENDAR_LEAD = 190
# A delisting further than this from a merger belongs to another use of the code.
MERGER_SPAN = 366
# The first review of the two averages, on 1 April 2022, uses the segments of 4 April.
FIRST_AVERAGES_DAY = dt.date(2022, 4, 1)
RESTRUCTURING_DAY = dt.date(2022, 4, 4)


def first_day(event: ev.Event) -> int:
    """The first day on which replay needs a fact, as an ordinal."""
    day = event.date
    match event:
        case ev.SharesChanged() | ev.HoldingStatusChanged():
            day = min(day, event.adjust_on or day)
        case ev.Delisted():
            day = event.announced or day
        case ev.MarketTransferred() | ev.MembershipChanged() | ev.IssuesReported():
            if FIRST_AVERAGES_DAY < day <= RESTRUCTURING_DAY:
                day = FIRST_AVERAGES_DAY
            day = min(day, getattr(event, "announced", None) or day)
        case ev.IndexLaunched():
            return day.toordinal() - _LAUNCH_LEAD
        case ev.CalendarChanged():
            return day.toordinal() - _CALENDAR_LEAD
        case ev.CalendarRecorded() | ev.LevelsPublished() | ev.Retracted() | ev.BookForked():
            return NEVER
    return day.toordinal()


def _row(event: Any) -> tuple[int, int, int, int, int]:
    kind, date = type(event), event.date.toordinal()
    if kind is ev.DividendEstimated or kind is ev.DividendDeclared:
        return KINDS[kind], date, date, key_of(event.code), event.ex_date.toordinal()
    if kind is ev.SharesChanged and not event.adjust_on:
        if event.absorbed:
            return KINDS[kind], date, date, key_of(event.absorbed), date
        return KINDS[kind], date, date, key_of(event.code), 0
    if kind is ev.DividendForecast or kind is ev.FloatChanged:
        return KINDS[kind], date, date, key_of(event.code), 0
    subject = key_of(event.code) if isinstance(event, ev.IssueEvent) else 0
    linked = event.adjusted_through.toordinal() if kind is ev.PricesRecorded and event.adjusted_through else 0
    return KINDS[kind], date, first_day(event), subject, linked


class Catalogue:
    """Immutable. Row `n` describes the entry at position `n + 1`.

    `subject` is an issue's key (for a merger, the absorbed issue's). `linked` is the date that ties
    an entry to others: a dividend's ex-date, a merger's date, the day that prices are adjusted through.
    """

    def __init__(
        self,
        columns: NDArray[np.uint32] | None = None,
        superseded: Sequence[tuple[int, int]] = (),
        retracted: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.columns = np.zeros((5, 0), np.uint32) if columns is None else columns
        self.kind: NDArray[np.uint32] = self.columns[0]
        self.date: NDArray[np.uint32] = self.columns[1]
        self.first: NDArray[np.uint32] = self.columns[2]
        self.subject: NDArray[np.uint32] = self.columns[3]
        self.linked: NDArray[np.uint32] = self.columns[4]
        # Pairs of the position that did it and the position that it was done to.
        self.superseded, self.retracted = tuple(superseded), tuple(retracted)
        self._rows: dict[type[ev.Event], Rows] = {}

    def __len__(self) -> int:
        return len(self.kind)

    def __reduce__(self) -> tuple[Any, ...]:
        return Catalogue, (self.columns, self.superseded, self.retracted)

    @classmethod
    def of(cls, events: Sequence[ev.Event], after: int, superseded: Iterable[tuple[int, int]]) -> "Catalogue":
        """The part for events at the positions that follow `after`, to be `joined` to what precedes it."""
        columns = np.fromiter(chain.from_iterable(map(_row, events)), np.uint32).reshape(-1, 5).T
        retractions = np.flatnonzero(columns[0] == KINDS[ev.Retracted]).tolist()
        retracted = [
            (after + n + 1, e.position) for n in retractions if isinstance(e := events[n], ev.Retracted)
        ]
        return cls(columns, tuple(superseded), retracted)

    @classmethod
    def joined(cls, parts: Sequence["Catalogue"]) -> "Catalogue":
        columns = [part.columns for part in parts if len(part)] or [parts[0].columns]
        return cls(
            np.ascontiguousarray(np.concatenate(columns, axis=1) if len(columns) > 1 else columns[0]),
            [pair for part in parts for pair in part.superseded],
            [pair for part in parts for pair in part.retracted],
        )

    def part(self, after: int, through: int) -> "Catalogue":
        return Catalogue(
            self.columns[:, after:through],
            [pair for pair in self.superseded if after < pair[0] <= through],
            [pair for pair in self.retracted if after < pair[0] <= through],
        )

    def in_force(self, position: int) -> NDArray[np.bool_]:
        """The rows that count as known at a position. A retracted entry is as if never recorded."""
        live = np.zeros(len(self), np.bool_)
        live[:position] = True
        retracted = {target for by, target in self.retracted if by <= position}
        gone = retracted.union(
            target for by, target in self.superseded if by <= position and by not in retracted
        )
        live[[target - 1 for target in gone]] = False
        return live

    def rows(self, kind: type[ev.Event]) -> Rows:
        """Every row of one kind of event, in force or not."""
        if kind not in self._rows:
            self._rows[kind] = np.flatnonzero(self.kind == KINDS[kind])
        return self._rows[kind]

    @functools.cached_property
    def mergers(self) -> Rows:
        """Share changes that wait on another issue's delisting."""
        rows = self.rows(ev.SharesChanged)
        return rows[self.linked[rows] > 0]

    @functools.cached_property
    def adjusted_prices(self) -> Rows:
        rows = self.rows(ev.PricesRecorded)
        return rows[self.linked[rows] > 0]

    def is_dividend(self, rows: Rows) -> NDArray[np.bool_]:
        kinds = self.kind[rows]
        found: NDArray[np.bool_] = (kinds == KINDS[ev.DividendEstimated]) | (
            kinds == KINDS[ev.DividendDeclared]
        )
        return found

    def dividends_going_ex(self, after: int, through: int) -> Rows:
        rows = np.flatnonzero((self.linked > after) & (self.linked <= through))
        return rows[self.is_dividend(rows)]

    def unannounced(
        self, rows: Rows, standing: NDArray[np.bool_], *, in_turn: bool = False
    ) -> NDArray[np.bool_]:
        """Which of these rows are dividends that no standing fact names before their ex-date.

        With `in_turn`, a fact that was recorded after the row does not count.
        """
        late = self.is_dividend(rows) & (self.date[rows] >= self.linked[rows])
        if not late.any():
            return late
        ex_dates = self.linked[rows[late]]
        early = self.dividends_going_ex(int(ex_dates.min()) - 1, int(ex_dates.max()))
        early = early[standing[early] & (self.date[early] < self.linked[early])]
        if len(early):
            named, firsts = np.unique(self._dividend_keys(early), return_index=True)
            keys = self._dividend_keys(rows[late])
            at = named.searchsorted(keys).clip(max=len(named) - 1)
            late[late.copy()] = (named[at] != keys) | (in_turn & (early[firsts[at]] > rows[late]))
        return late

    def _dividend_keys(self, rows: Rows) -> NDArray[np.int64]:
        """One number for each pair of code and ex-date."""
        return self.linked[rows].astype(np.int64) << 32 | self.subject[rows]

    def counterparts(self, rows: Rows, others: Rows) -> dict[int, list[int]]:
        """For each row, the dates of the other rows about the same issue within a merger's span."""
        subject, date = self.subject, self.date
        if not len(rows):
            return {}
        others = others[among(subject[others], subject[rows])]
        by_issue: dict[int, list[int]] = {}
        for key, day in zip(subject[others].tolist(), date[others].tolist(), strict=True):
            by_issue.setdefault(key, []).append(day)
        return {
            row: [other for other in by_issue.get(key, ()) if abs(other - day) <= MERGER_SPAN]
            for row, key, day in zip(rows.tolist(), subject[rows].tolist(), date[rows].tolist(), strict=True)
        }

    def reach(self, rows: Rows, standing: NDArray[np.bool_]) -> NDArray[np.uint32]:
        """For each of some ascending rows, the first day whose replay can depend on its being in force."""
        kinds, days = self.kind[rows], self.first[rows]
        unannounced = self.unannounced(rows, standing, in_turn=True)
        days[unannounced] = self.linked[rows[unannounced]]
        mergers = rows[(kinds == KINDS[ev.SharesChanged]) & (self.linked[rows] > 0)]
        tied = self.counterparts(mergers, self.rows(ev.Delisted))
        tied |= self.counterparts(rows[kinds == KINDS[ev.Delisted]], self.mergers)
        if len(adjusted := self.adjusted_prices):
            for row in rows[kinds == KINDS[ev.Split]].tolist():
                restated = self.date[adjusted[self.linked[adjusted] >= self.date[row]]]
                tied[row] = [int(restated.min(initial=NEVER))]
        for at, others in zip(rows.searchsorted(list(tied)).tolist(), tied.values(), strict=True):
            days[at] = min([days[at], *others])
        return days

    def reaches(self, after: int, through: int) -> NDArray[np.uint32]:
        """For each entry in a range, the first day whose replay its arrival can change."""
        standing = self.in_force(through)
        days = self.reach(np.arange(after, through), standing)
        undone: dict[int, list[int]] = {}
        for by, target in sorted(self.superseded + self.retracted):
            undone.setdefault(by, []).extend([target, *undone.get(target, ())])
        undone = {by: targets for by, targets in undone.items() if after < by <= through}
        rows = distinct(np.array([target - 1 for targets in undone.values() for target in targets], np.intp))
        of = dict(zip((rows + 1).tolist(), self.reach(rows, standing).tolist(), strict=True))
        for by, targets in undone.items():
            days[by - after - 1] = min(int(days[by - after - 1]), *map(of.__getitem__, targets))
        return days
