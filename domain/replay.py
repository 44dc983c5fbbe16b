"""The fold: a timeline's facts through the market and every index, one business day at a time."""

import datetime as dt
from collections.abc import Collection, Iterator
from decimal import Decimal

from attrs import Factory, define

from . import events as ev
from .calendar import DAY
from .definitions import Parameters
from .entries import Fact
from .errors import Refused
from .guidebooks import definition_of
from .index import decisions, following, launching, watching
from .index.divisor import settle
from .index.records import Close, Settlement, Stop
from .index.state import Index
from .market import agenda
from .market.moves import Notice
from .market.pricing import is_partial
from .market.reports import infer_listing
from .market.state import Market
from .numbers import ZERO, exact
from .review.outcome import Review
from .timeline import Timeline

# Days of facts read at once. It bounds the prices held in memory.
_CHUNK = dt.timedelta(days=31)


@define
class State:
    """Everything that replay carries from one day to the next. `day` is the last whose facts it has."""

    day: dt.date = dt.date.min
    market: Market = Factory(Market)
    indices: dict[str, Index] = Factory(dict)
    # Decisions dated on closed days, and each index's changes of rules so far.
    decisions: list[Fact] = Factory(list)
    amendments: dict[str, tuple[Parameters, ...]] = Factory(dict)


@define
class Day:
    """What one business day yielded, by index. Only traced indices have `settlements`."""

    date: dt.date
    prices: list[Fact] = Factory(list)
    closes: dict[str, Close] = Factory(dict)
    reviews: dict[str, Review] = Factory(dict)
    settlements: dict[str, list[Settlement]] = Factory(dict)
    dividends: dict[str, Decimal] = Factory(dict)
    notices: list[Notice] = Factory(list)


class Replay:
    """Moves a state forward. `only` leaves other indices out; `traced` ones say what they did and why."""

    def __init__(
        self,
        timeline: Timeline,
        state: State | None = None,
        *,
        only: Collection[str] | None = None,
        traced: Collection[str] = (),
    ) -> None:
        self.timeline, self.calendar, self.traced = timeline, timeline.calendar, traced
        self.state = state or State()
        self._only = only
        if only is not None:
            self.state.indices = {name: index for name, index in self.state.indices.items() if name in only}
        self._facts: dict[int, list[Fact]] = {}
        self._due: list[Fact] = []
        self._strays: list[Notice] = []

    def days(self, through: dt.date) -> Iterator[Day]:
        """Each business day still to come, through a day. The state stands at the yielded one's close."""
        while (day := self.open_next(through)) is not None:
            yield self.close(day)

    @exact
    def open_next(self, through: dt.date) -> Day | None:
        """Take the next business day up to its open: adjustments applied, reference prices set."""
        day = self._feed(through)
        if day is None:
            return None
        state, market = self.state, self.state.market
        moves = agenda.open_market(market, day.date)
        self._due, state.decisions = state.decisions, []
        for fact in sorted(self._due, key=lambda f: (f.event.date, f.event.id or "")):
            if isinstance(fact.event, ev.RulesChanged):
                state.amendments[fact.event.index] = (
                    *state.amendments.get(fact.event.index, ()),
                    fact.event.parameters,
                )
            elif isinstance(fact.event, ev.IndexEvent):
                self._warn_if_early(fact.event, fact.position)
        for name, index in state.indices.items():
            if index.stop:
                continue
            old = index.rules
            if day.date >= index.rules_until or index.amendments is not state.amendments.get(name, ()):
                self._change_rules(index)
            if index.is_live:
                following.follow(index, market, moves)
                if index.rules is not old and index.rules.tracks:
                    following.retrack(index, market, old)
                self._open(index, day)
        day.notices += self._strays + moves.notices
        moves.notices, self._strays = [], []
        return day

    @exact
    def close(self, day: Day) -> Day:
        """Take the day's prices, set the levels, then apply what belongs to the close."""
        state, market = self.state, self.state.market
        records = [fact.event for fact in day.prices if isinstance(fact.event, ev.PricesRecorded)]
        if records and self.calendar.is_halted(day.date):
            market.moves.warn(
                f"trading was halted on {day.date}, so its prices are not used", day.prices[0].position
            )
            records = []
        agenda.close_market(market, records)
        day.notices += market.moves.notices
        moves = agenda.after_close(market)
        for position, launch in self.timeline.launches_on.get(day.date, ()):
            for code in launch.holdings or ():
                infer_listing(market, code, "holdings", position)
        priced = sum(len(record.closes) + len(record.quotes or ()) for record in records)
        for name, index in state.indices.items():
            if index.is_live:
                if records and is_partial(priced, len(index.basket.shares)):
                    text = (
                        f"most constituents of {name} have no price, so earlier ones carry: import the rest"
                    )
                    moves.warn(text, None, name)
                self._close(index, day)
            elif index.launch.date <= day.date and not index.stop:
                self._launch(index, day)
            if index.is_live and index.divisors:
                turnover = (
                    day.reviews[name].turnover
                    if name in day.reviews and day.date > index.launch.date
                    else None
                )
                dividends = day.dividends.get(name, ZERO)
                day.closes[name] = Close(
                    day.date, index.market_value, index.divisors, index.multiplier, dividends, turnover
                )
            if not index.stop and (index.rules.review_months or index.pending):
                watching.watch(index, market, self.calendar)
        day.notices += moves.notices
        return day

    def _feed(self, through: dt.date) -> Day | None:
        """Hand on the facts of each day up to the next business day."""
        state = self.state
        if state.day == dt.date.min:
            first = self.timeline.first_day
            if first is None or first > through:
                return None
            state.day = first - DAY
        if self.calendar.on_or_after(state.day + DAY) > through:
            return None
        while True:
            if state.day.toordinal() + 1 not in self._facts:
                self._facts = self.timeline.between(state.day, min(state.day + _CHUNK, through))
            state.day += DAY
            prices = self._route(self._facts.pop(state.day.toordinal()))
            if self.calendar.is_open(state.day):
                return Day(state.day, prices)
            if prices:
                text = f"there are prices for {state.day}, when the exchange is closed"
                self._strays.append(Notice(state.day, text, prices[0].position, fault=True))

    def _route(self, facts: list[Fact]) -> list[Fact]:
        state, prices = self.state, []
        for fact in facts:
            event = fact.event
            if isinstance(event, ev.IssueEvent):
                agenda.schedule(state.market, fact, self.calendar)
            elif isinstance(event, ev.PricesRecorded):
                prices.append(fact)
            elif isinstance(event, ev.IndexLaunched):
                if self._only is None or event.index in self._only:
                    state.indices[event.index] = Index(event, fact.position, definition_of(event))
            elif isinstance(event, ev.IndexEvent):
                state.decisions.append(fact)
            else:
                agenda.schedule(state.market, fact, self.calendar)
        return prices

    def _warn_if_early(self, event: ev.IndexEvent, position: int) -> None:
        launch, day = self.timeline.launches.get(event.index), self.state.day
        if launch and (day < launch.date or (day == launch.date and not isinstance(event, ev.ReviewDecided))):
            text = (
                f"the {event.TYPE} of {day} does nothing: {event.index} starts at the close of {launch.date}"
            )
            self.state.market.moves.warn(text, position, event.index)

    def _change_rules(self, index: Index) -> None:
        market = self.state.market
        index.amendments = self.state.amendments.get(index.name, ())
        index.rules_until, index.planned_for = index.definition.next_change(market.day), None
        try:
            index.rules = index.rules_on(market.day)
        except Refused as refusal:
            index.stop = Stop(market.day, f"the rules of {index.name} on {market.day} do not hold: {refusal}")
            market.moves.refuse(index.stop.text, None, index.name)

    def _facts_for(self, index: Index) -> list[Fact]:
        return [f for f in self._due if isinstance(f.event, ev.IndexEvent) and f.event.index == index.name]

    def _open(self, index: Index, day: Day) -> None:
        market, facts = self.state.market, self._facts_for(index) if self._due else ()
        if facts or day.date in index.pending:
            traced = index.name in self.traced
            if review := decisions.review_if_due(index, market, self.timeline, facts, traced=traced):
                day.reviews[index.name] = review
            decisions.depart(index, market, facts)
        if not index.stop:
            day.dividends[index.name] = self._settle(index, day, at_close=False)

    def _close(self, index: Index, day: Day) -> None:
        market = self.state.market
        index.market_value = index.basket.value(market.prices)
        if market.moves.changes:
            following.follow(index, market, market.moves)
            self._settle(index, day, at_close=True)
            index.market_value = index.basket.value(market.prices)

    def _settle(self, index: Index, day: Day, *, at_close: bool) -> Decimal:
        dividends, settlement = settle(
            index, self.state.market, at_close=at_close, traced=index.name in self.traced
        )
        if settlement:
            day.settlements.setdefault(index.name, []).append(settlement)
        return dividends

    def _launch(self, index: Index, day: Day) -> None:
        market, traced = self.state.market, index.name in self.traced
        decision = decisions.recorded_review(self._facts_for(index))
        try:
            if index.launch.date < day.date:
                raise Refused("the exchange is closed that day")
            review, settlement = launching.launch(index, market, self.timeline, decision, traced=traced)
        except Refused as refusal:
            index.stop = Stop(day.date, f"{index.name} cannot start on {index.launch.date}: {refusal}")
            return market.moves.refuse(index.stop.text, index.position, index.name)
        if review:
            day.reviews[index.name] = review
        if traced:
            day.settlements[index.name] = [settlement]
