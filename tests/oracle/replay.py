"""The daily round: adjustments, reviews, dividends, prices, levels and launches."""

import copy
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from kijun.domain import events as ev

from . import reviews
from .indices import SELECTED, Index, shortened, worth
from .market import Market


@dataclass
class Close:
    """Unrounded price, total return and net total return levels, and index shares by code."""

    levels: tuple
    shares: dict


def replay(events):
    """`{index: {day: Close}}`, through the last day with prices."""
    return Replay(list(events)).run()


class Replay:
    def __init__(self, events):
        self.market = market = Market(events)
        self.first = market.days.forward(min(e.date for e in events if isinstance(e, ev.Listed)))
        self.last = max(e.date for e in events if isinstance(e, ev.PricesRecorded))
        self.reviews = [
            (index, dates)
            for index in SELECTED
            for year in range(self.first.year, self.last.year + 1)
            for dates in reviews.review_dates(index, year, market.days)
        ]
        self.base_dates = {}
        self.caps = defaultdict(lambda: Fraction(1, 20))
        self.going_ex, self.true_ups, self.taken = defaultdict(set), defaultdict(list), {}
        for event in sorted(events, key=lambda e: e.date):
            if isinstance(event, ev.DividendEstimated | ev.DividendDeclared):
                ex_day = market.days.forward(event.ex_date)
                self.going_ex[ex_day].add((market.subject(event), event.ex_date))
                if isinstance(event, ev.DividendDeclared) and event.date >= ex_day:
                    self.true_ups[market.days.of_true_up(event)].append(event)

    def run(self):
        market, closes, day = self.market, defaultdict(dict), self.first
        while day <= self.last:
            market.open(day)
            self.decide()
            due = list(self.dividends_due())
            shares = {index: index.index_shares(market.universes) for index in market.indices.values()}
            opening = {index: worth(held) for index, held in shares.items()}
            self.trade()
            for index, held in shares.items():
                index.close(held, opening[index], index.take_dividends(held, due, day))
            for launch in market.due(ev.IndexLaunched):
                self.launch(launch)
            if any(dates.base == day for _, dates in self.reviews):
                self.base_dates[day] = self.as_it_stands()
            for name, index in market.indices.items():
                closes[name][day] = Close(index.levels, {i.code: count for i, count in index.held.items()})
            day = market.days.plus(day, 1)
        return dict(closes)

    def dividends_due(self):
        day = self.market.day
        for issue, ex_date in self.going_ex[day]:
            self.taken[issue, ex_date] = issue.expected_dividend(ex_date, day)
            yield issue, ex_date, self.taken[issue, ex_date], False
        for declaration in self.true_ups[day]:
            dividend = (self.market.subject(declaration), declaration.ex_date)
            yield *dividend, Fraction(declaration.amount) - self.taken.get(dividend, 0), True
            self.taken[dividend] = Fraction(declaration.amount)

    def trade(self):
        market, prices, traded = self.market, {}, {}
        for event in () if market.days.is_halted(market.day) else market.due(ev.PricesRecorded):
            prices = {**event.closes, **prices, **(event.quotes or {})}
            traded.update(event.traded_value or {})
        for code in market.listings:
            if market.is_trading(issue := market.issue(code)):
                issue.price = Fraction(prices[code]) if code in prices else issue.price
                issue.traded[market.day] = traded.get(code, 0)
            issue.closes[market.day] = issue.last_close = issue.price

    def as_it_stands(self):
        market = self.market
        return (
            {issue: copy.copy(issue) for issues in market.listings.values() for issue in issues},
            {name: set(members) for name, members in market.universes.items()},
            {name: dict(index.factors) for name, index in market.indices.items()},
            self.caps.copy(),
        )

    def launch(self, event):
        day = self.market.day
        index = self.market.indices[event.index] = Index(event, day)
        if index.name in SELECTED:
            dates = reviews.Dates(day, day, day, day)
            index.factors = self.review(index, dates, self.as_it_stands(), event.members)
        index.held = index.index_shares(self.market.universes)

    def review(self, index, dates, standing, members):
        then, universes, factors, caps = standing
        given = members and [self.market.issue(code) for code in members]
        name = index.name
        review = reviews.Review(
            name, dates, then, universes, factors[name], index.last_base, caps[name], given
        )
        index.last_base = dates.base
        return {issue: shortened(factor) for issue, factor in reviews.run(review).items()}

    def decide(self):
        """Periodic reviews, then the provider's own decisions."""
        market = self.market
        for event in market.due(ev.RulesChanged):
            self.caps[event.index] = Fraction(event.parameters["cap"])
        official = {event.index: event.members for event in market.due(ev.ReviewDecided)}
        for name, dates in self.reviews:
            index = market.indices.get(name)
            if index and dates.effective == market.day and dates.base >= index.launched_on:
                chosen = self.review(index, dates, self.base_dates[dates.base], official.get(name))
                index.factors = {
                    issue: factor
                    for issue, factor in chosen.items()
                    if not issue.delisted and index.barred_on.get(issue, dates.base) <= dates.base
                }
        for event in market.due(ev.ConstituentsOverridden):
            factors = market.indices[event.index].factors
            for code in event.remove:
                factors.pop(market.issue(code), None)
            for code in event.add:
                factors.setdefault(market.issue(code), 1)
        for event in market.due(ev.FactorRevised):
            factors = market.indices[event.index].factors
            if market.issue(event.code) in factors:
                factors[market.issue(event.code)] = Fraction(event.factor)
