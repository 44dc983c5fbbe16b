"""One index: what it holds, and its three levels chained from day to day."""

import datetime as dt
from fractions import Fraction

from .reviews import AVERAGES, FOCUS, HIGH_DIVIDEND, coefficient

SELECTED = (HIGH_DIVIDEND, FOCUS, *AVERAGES)


def withholding(ex_date):
    return Fraction("0.15315" if ex_date.year >= 2014 else "0.07147" if ex_date.year == 2013 else "0.07")


def shortened(value):
    """Forty decimals, since a chain of exact quotients grows without end."""
    return Fraction(round(value * 10**40), 10**40)


class Index:
    def __init__(self, launch, day):
        self.name, self.launched_on = launch.index, day
        level = Fraction(launch.level or (100 if launch.index == "topix" else 1000))
        with_dividends = Fraction(launch.total_return or level)
        self.levels = (level, with_dividends, with_dividends)
        self.factors = {}  # the selected indices' constituents
        self.last_base = dt.date.min
        self.barred_on = {}  # when each issue last met a rule that removes it from this index
        self.held = {}  # index shares at the last close
        self.paid_on = {}  # the shares on which each dividend was taken

    def index_shares(self, universes):
        if self.name == HIGH_DIVIDEND:
            return {i: i.shares * i.ffw * i.liquidity * factor for i, factor in self.factors.items()}
        if self.name == FOCUS:
            return {issue: issue.shares * factor for issue, factor in self.factors.items()}
        if self.name in AVERAGES:
            return dict(self.factors)
        if self.name == "topix-ex-financials":
            return {issue: issue.float_shares() for issue in universes["topix"] if not issue.is_financial()}
        return {issue: issue.float_shares() for issue in universes[self.name]}

    def drop(self, issue, day):
        self.factors.pop(issue, None)
        self.barred_on[issue] = day

    def admit_heir(self, heir, predecessors):
        """A successor or survivor enters with what its predecessors were worth at the last close."""
        value = sum(self.held.get(old, 0) * old.last_close for old in predecessors)
        if self.name == HIGH_DIVIDEND:
            self.factors[heir] = 1
        elif self.name == FOCUS:
            self.factors[heir] = coefficient(value / (heir.shares * heir.price))
        else:
            self.factors[heir] = shortened(value / heir.price)

    def take_dividends(self, shares, due, day):
        """Gross and net yen today. `due` has an issue, ex-date, amount and whether it is a true-up."""
        gross = net = 0
        for issue, ex_date, amount, is_true_up in due:
            if issue in shares and not is_true_up:
                entering = shares[issue] / issue.split_ratio(day, day)
                self.paid_on[issue, ex_date] = self.held.get(issue, entering)
            yen = amount * self.paid_on.get((issue, ex_date), 0)
            gross, net = gross + yen, net + yen * (1 - withholding(ex_date))
        return gross, net

    def close(self, shares, opening_value, dividends):
        """Adjusting the divisor makes today's return that of the new shares from reference prices."""
        value = worth(shares)
        self.levels = tuple(
            shortened(level * value / (opening_value - paid))
            for level, paid in zip(self.levels, (0, *dividends), strict=True)
        )
        self.held = shares


def worth(shares):
    return sum(count * issue.price for issue, count in shares.items())
