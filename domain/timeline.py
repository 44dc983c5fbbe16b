"""The facts in force at a position, in market order.

All looking ahead is here: a merger is moved to the absorbed issue's delisting, a dividend that is
known only from a later declaration still goes ex, and adjusted closes are put back as they traded.
The aggregates see nothing but the facts of the day.
"""

import datetime as dt
import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar, cast

import attrs
import numpy as np

from . import events as ev
from .calendar import DAY, Calendar
from .catalogue import MERGER_SPAN, NEVER, Catalogue, Rows
from .codes import code_of
from .entries import Fact
from .errors import Refused
from .sets import among, distinct
from .trading import Trading
from .vectors import packed

_E = TypeVar("_E", bound=ev.Event)
_RECORDS_AT_ONCE = 8

# Whole events for ascending positions.
Fetch = Callable[[Sequence[int]], list[ev.Event]]


class Timeline:
    """A book as known at `position`, or that with edits (see `edited`)."""

    def __init__(self, catalogue: Catalogue, fetch: Fetch, position: int) -> None:
        self.catalogue = catalogue
        self.fetch = fetch
        self.position = position
        self.live = catalogue.in_force(position)
        # The last position taken, counting events that edits added.
        self.end = position
        self._trading: tuple[tuple[dt.date, dt.date], Trading] | None = None

    @classmethod
    def from_events(cls, events: Sequence[ev.Event]) -> "Timeline":
        """A timeline with no book behind it. The events must be in canonical form."""
        return cls(Catalogue(), lambda _: [], 0).edited(events)

    def edited(
        self,
        add: Sequence[ev.Event] = (),
        drop: Collection[int] = (),
        superseded: Iterable[tuple[int, int]] = (),
    ) -> "Timeline":
        """This timeline with events added at the positions after its end, and others left out."""
        end, fetch = self.end, self.fetch

        def fetch_either(positions: Sequence[int]) -> list[ev.Event]:
            own = [position for position in positions if position <= end]
            return fetch(own) + [add[position - end - 1] for position in positions[len(own) :]]

        catalogue = Catalogue.joined([self.catalogue.part(0, end), Catalogue.of(add, end, superseded)])
        edited = Timeline(catalogue, fetch_either, len(catalogue))
        edited.live[:end] &= self.live[:end] | ~self.catalogue.in_force(end)[:end]
        edited.live[[position - 1 for position in drop]] = False
        edited.position = self.position
        return edited

    def facts(self, rows: Rows) -> list[Fact]:
        positions = (rows + 1).tolist()
        return list(map(Fact, positions, self.fetch(positions)))

    def rows(self, kind: type[ev.Event], first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> Rows:
        """The rows in force of one kind, dated from `first` through `last`."""
        rows = self.catalogue.rows(kind)
        dates = self.catalogue.date[rows]
        return rows[self.live[rows] & (dates >= first.toordinal()) & (dates <= last.toordinal())]

    def of(
        self, kind: type[_E], first: dt.date = dt.date.min, last: dt.date = dt.date.max
    ) -> list[tuple[int, _E]]:
        """Position and event of the facts of one kind, as recorded and in journal order."""
        return [(fact.position, cast(_E, fact.event)) for fact in self.facts(self.rows(kind, first, last))]

    @functools.cached_property
    def calendar(self) -> Calendar:
        recorded = {
            year: frozenset(day for day in event.closed if day.year == year)
            for _, event in self.of(ev.CalendarRecorded)
            for year in event.years
        }
        changes = sorted((event for _, event in self.of(ev.CalendarChanged)), key=lambda e: e.id or "")
        return Calendar(recorded, {event.date: event.status for event in changes})

    @functools.cached_property
    def launches(self) -> dict[str, ev.IndexLaunched]:
        return {event.index: event for _, event in self.of(ev.IndexLaunched)}

    @functools.cached_property
    def launches_on(self) -> dict[dt.date, list[tuple[int, ev.IndexLaunched]]]:
        by_day: dict[dt.date, list[tuple[int, ev.IndexLaunched]]] = {}
        for position, event in self.of(ev.IndexLaunched):
            by_day.setdefault(event.date, []).append((position, event))
        return by_day

    @property
    def last_day(self) -> dt.date | None:
        """The last day with a level: the last with prices, or a later launch."""
        return max([*self.priced_days[-1:], *self.launches_on], default=None)

    @functools.cached_property
    def priced_days(self) -> list[dt.date]:
        days = distinct(self.catalogue.date[self.rows(ev.PricesRecorded)])
        return list(map(dt.date.fromordinal, days.tolist()))

    @property
    def first_day(self) -> dt.date | None:
        """The first day on which any fact is needed."""
        first = int(self.catalogue.first.min(where=self.live, initial=NEVER))
        dividends = self.catalogue.dividends_going_ex(0, first)
        first = int(self.catalogue.linked[dividends].min(where=self.live[dividends], initial=first))
        return None if first == NEVER else dt.date.fromordinal(first)

    def between(self, after: dt.date, through: dt.date) -> dict[int, list[Fact]]:
        """The facts first needed after one day and through another, by that day's ordinal."""
        low, high, first = after.toordinal(), through.toordinal(), self.catalogue.first
        rows = np.flatnonzero((first > low) & (first <= high) & self.live)
        if len(self.catalogue.mergers):
            rows = rows[~among(rows, self.catalogue.mergers)]
        by_day: dict[int, list[Fact]] = {day: [] for day in range(low + 1, high + 1)}
        facts = self.facts(rows)
        for day, fact in zip(first[rows].tolist(), facts, strict=True):
            by_day[day].append(fact)
        if len(self.catalogue.adjusted_prices):
            self._undo_adjustments(facts)
        for day, fact in self._mergers(low, high) + self._unannounced_dividends(low, high):
            by_day[day].append(fact)
        return by_day

    def _mergers(self, low: int, high: int) -> list[tuple[int, Fact]]:
        catalogue, found = self.catalogue, []
        dates = catalogue.date[catalogue.mergers]
        near = catalogue.mergers[(dates > low - MERGER_SPAN) & (dates <= high + MERGER_SPAN)]
        delistings = catalogue.counterparts(near[self.live[near]], self.rows(ev.Delisted))
        for row, days in delistings.items():
            date = int(catalogue.date[row])
            day = min(days, key=lambda other: (abs(other - date), other), default=date)
            if low < day <= high:
                event = cast(ev.SharesChanged, self.fetch([row + 1])[0])
                found.append((day, Fact(row + 1, attrs.evolve(event, adjust_on=dt.date.fromordinal(day)))))
        return found

    def _unannounced_dividends(self, low: int, high: int) -> list[tuple[int, Fact]]:
        """Ex-dates that no earlier fact names, each as an estimate without an amount."""
        catalogue, found = self.catalogue, []
        rows = catalogue.dividends_going_ex(low, high)
        for row in rows[self.live[rows] & catalogue.unannounced(rows, self.live)].tolist():
            ex_date = dt.date.fromordinal(int(catalogue.linked[row]))
            code = code_of(int(catalogue.subject[row]))
            estimate = ev.DividendEstimated(date=ex_date - DAY, code=code, ex_date=ex_date)
            found.append((ex_date.toordinal(), Fact(row + 1, estimate)))
        return found

    @functools.cached_property
    def _splits(self) -> list[ev.Split]:
        return [event for _, event in self.of(ev.Split)]

    def _undo_adjustments(self, facts: list[Fact]) -> None:
        for fact in facts:
            if type(fact.event) is ev.PricesRecorded and fact.event.adjusted_through:
                fact.event = self.as_traded(fact.event)

    def as_traded(self, event: ev.PricesRecorded) -> ev.PricesRecorded:
        """Prices with their adjustment for later splits undone."""
        ratios: dict[str, Fraction] = {}
        for split in self._splits if event.adjusted_through else ():
            if event.date < split.date <= (event.adjusted_through or event.date):
                ratios[split.code] = ratios.get(split.code, 1) * Fraction(split.new, split.old)
        by_ratio: dict[Fraction, list[str]] = {}
        for code, ratio in ratios.items():
            by_ratio.setdefault(ratio, []).append(code)
        closes, quotes = packed(event.closes), packed(event.quotes)
        try:
            for ratio, codes in by_ratio.items():
                closes = closes.scaled(closes.among(codes), ratio)
                quotes = quotes.scaled(quotes.among(codes), ratio) if quotes else quotes
        except ValueError as error:
            raise Refused(f"undoing the splits in the adjusted closes of {event.date}, {error}") from None
        return attrs.evolve(event, closes=closes, quotes=quotes or None, adjusted_through=None)

    def traded_value(self, since: Mapping[str, dt.date], through: dt.date) -> dict[str, int]:
        """Whole yen traded in each code, from its own first day through a common last one."""
        period = min(since.values()), through
        # Indices that are reviewed together ask for the same period.
        if self._trading is None or self._trading[0] != period:
            self._trading = period, Trading(self._records(*period))
        return self._trading[1].totals(since)

    def _records(self, first: dt.date, last: dt.date) -> Iterator[ev.PricesRecorded]:
        rows = self.rows(ev.PricesRecorded, first, last)
        for start in range(0, len(rows), _RECORDS_AT_ONCE):
            for fact in self.facts(rows[start : start + _RECORDS_AT_ONCE]):
                yield cast(ev.PricesRecorded, fact.event)

    def parts_from(self, position: int) -> dt.date:
        """The first day whose replay may differ from that of the book as known at a position.

        `date.max` when there is none. Up to the day before, the two can share a snapshot.
        """
        other = self.catalogue.in_force(position)
        days = self.catalogue.reach(np.flatnonzero(other != self.live), other & self.live)
        return dt.date.fromordinal(int(days.min(initial=NEVER)))
