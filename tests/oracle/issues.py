"""One listing of a code: how it stands today, and its history."""

import datetime as dt
from collections import defaultdict
from fractions import Fraction
from math import prod

from kijun.domain import events as ev

from .days import DAY

FINANCIAL_SECTORS = ("7050", "7100", "7150", "7200")


class Issue:
    def __init__(self, listing, day):
        self.code, self.listed_on = listing.code, day
        self.market, self.sector = listing.market, listing.sector
        self.fiscal_month, self.holding_company = listing.fiscal_month, listing.holding_company
        self.shares, self.ffw = listing.shares, Fraction(listing.ffw)
        self.liquidity = self.cap = self.transition = 1
        self.price = Fraction(listing.base_price) if listing.base_price else None
        self.last_close = None
        self.designations = frozenset()
        self.delisted = False  # frozen, for as long as an index still holds it
        self.facts = defaultdict(list)
        self.splits, self.closes, self.traded = [], {}, {}

    def __repr__(self):
        return self.code

    def float_shares(self):
        return self.shares * self.ffw * (self.liquidity * self.cap * self.transition)

    def is_financial(self):
        return self.sector in FINANCIAL_SECTORS or self.holding_company

    def split_ratio(self, first, last):
        """New shares for one old, by the splits from `first` through `last`."""
        return prod((ratio for day, ratio in self.splits if first <= day <= last), start=Fraction(1))

    def restated_close(self, day, through):
        """The price at a day's close, or the last before it, in the shares of a later day."""
        return self.closes[max(d for d in self.closes if d <= day)] / self.split_ratio(day + DAY, through)

    def declared(self, by):
        """Amounts by ex-date, as last declared by a day."""
        return {e.ex_date: Fraction(e.amount) for e in self.facts[ev.DividendDeclared] if e.date <= by}

    def expected_dividend(self, ex_date, day):
        """What an index takes on the ex-date, which has rolled to `day`."""
        told = self.facts[ev.DividendEstimated] + self.facts[ev.DividendDeclared]
        told = sorted((e for e in told if e.ex_date == ex_date and e.date < day), key=lambda e: e.date)
        if told and told[-1].amount is not None:
            return Fraction(told[-1].amount)
        if ex_date in self.declared(day - DAY):
            return self.declared(day - DAY)[ex_date]
        earlier = {ex: amount for ex, amount in self.declared(day - DAY).items() if ex < ex_date}
        a_year_ago = [ex for ex in earlier if 334 <= (ex_date - ex).days <= 396]
        if not earlier:
            return 0
        model = max(a_year_ago or earlier)
        return earlier[model] / self.split_ratio(model, day - DAY)

    def actual_dividends(self, base):
        """What went ex in the latest full fiscal year (April to March) before a base date."""
        year = base.year if base.month > 3 else base.year - 1
        return sum(
            amount / self.split_ratio(ex_date, base)
            for ex_date, amount in self.declared(base).items()
            if dt.date(year - 1, 4, 1) <= ex_date <= dt.date(year, 3, 31)
        )

    def forecast(self, base):
        told = [e for e in self.facts[ev.DividendForecast] if e.date <= base]
        return Fraction(told[-1].annual) / self.split_ratio(told[-1].date + DAY, base) if told else 0
