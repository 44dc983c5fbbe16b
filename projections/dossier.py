"""The entries about one issue up to a day, found through the catalogue rather than by reading the journal."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from ..domain import events as ev
from ..domain.catalogue import KINDS
from ..domain.codes import key_of
from ..domain.entries import Fact
from ..domain.market.state import Market
from ..domain.share_changes import PAID_BY_HOLDERS, day_of_effect
from ..domain.timeline import Timeline

# They move no index shares, and are most of an issue's entries.
_DIVIDENDS = [KINDS[kind] for kind in (ev.DividendEstimated, ev.DividendDeclared, ev.DividendForecast)]


class Dossier:
    """One issue as an index sees it, with the market standing at a close."""

    def __init__(self, timeline: Timeline, market: Market, index: str, code: str) -> None:
        self._timeline, self._market, self._index = timeline, market, index
        self.issue = market.issue(code)
        catalogue, day = timeline.catalogue, market.day.toordinal()
        rows = np.flatnonzero((catalogue.subject == key_of(code)) & timeline.live)
        self.is_known = bool(len(rows) or self.issue.listed_on or market.prices.price(code))
        # A merger is catalogued under the issue that it absorbs.
        rows = np.union1d(rows, catalogue.mergers[timeline.live[catalogue.mergers]])
        rows = rows[(catalogue.first[rows] <= day) & ~np.isin(catalogue.kind[rows], _DIVIDENDS)]
        own = [fact for fact in timeline.facts(rows) if getattr(fact.event, "code", None) == code]
        self.facts = sorted(own, key=lambda fact: (fact.event.date, fact.position))

    def positions(self, *kinds: type[ev.Event], since: dt.date = dt.date.min) -> tuple[int, ...]:
        """This listing's entries of some kinds that have taken effect after a day."""
        return tuple(fact.position for fact in self._in_effect(since) if isinstance(fact.event, kinds))

    def dilutions(self, since: dt.date) -> Iterator[int]:
        """The share changes after a day that reset a coefficient."""
        for fact in self._in_effect(since):
            if isinstance(fact.event, ev.SharesChanged) and fact.event.cause not in PAID_BY_HOLDERS:
                yield fact.position

    def last(self, *kinds: type[ev.Event]) -> Fact | None:
        found = (f for f in reversed(self.facts) if isinstance(f.event, kinds))
        return next((fact for fact in found if fact.event.date <= self._market.day), None)

    def float_change(self, factor: str) -> tuple[int, ...]:
        """The entry that last set one of the four float factors."""
        own = self.positions(ev.Listed, ev.FloatChanged)
        setting = [
            f.position for f in self.facts if f.position in own and getattr(f.event, factor, None) is not None
        ]
        return tuple(setting[-1:])

    def report(self, kind: type[ev.Event]) -> Fact | None:
        """The latest weight file or list of issues."""
        return next(self._latest_first(kind), None)

    def membership(self, universes: tuple[str, ...]) -> Fact | None:
        """The last change of these universes that names the issue."""
        for fact in self._latest_first(ev.MembershipChanged):
            event = fact.event
            assert isinstance(event, ev.MembershipChanged)
            if event.universe in universes and self.issue.code in event.add + event.remove:
                return fact
        return None

    def decision(self, kind: type[ev.ConstituentsOverridden | ev.FactorRevised]) -> Fact | None:
        """The last decision of one kind about the issue in this index."""
        for fact in self._latest_first(kind):
            event = fact.event
            assert isinstance(event, ev.ConstituentsOverridden | ev.FactorRevised)
            named = (event.code,) if isinstance(event, ev.FactorRevised) else event.add + event.remove
            if event.index == self._index and self.issue.code in named:
                return fact
        return None

    def _in_effect(self, since: dt.date) -> Iterator[Fact]:
        calendar = self._timeline.calendar
        for fact in self.facts:
            event, day = fact.event, calendar.on_or_after(fact.event.date)
            own = day >= self.issue.reused_on
            if isinstance(event, ev.SharesChanged):
                day = day_of_effect(event, calendar)
            if own and since < day <= self._market.day:
                yield fact

    def _latest_first(self, kind: type[ev.Event]) -> Iterator[Fact]:
        rows = self._timeline.rows(kind, last=self._market.day)
        rows = rows[self._timeline.catalogue.date[rows].argsort(kind="stable")][::-1]
        start = 0
        while start < len(rows):
            facts = self._timeline.facts(np.sort(rows[start : 2 * start + 1]))
            yield from sorted(facts, key=lambda fact: (fact.event.date, fact.position), reverse=True)
            start = 2 * start + 1
