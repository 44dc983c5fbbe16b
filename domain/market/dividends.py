"""Dividends: the amount taken on the ex-date, and its true-up (High Dividend Yield 40, 2020, III.2(2))."""

import datetime as dt
import functools
from decimal import Decimal

from .. import events as ev
from ..calendar import DAY, Calendar, first_of_month
from ..numbers import ZERO
from .issue import Issue
from .moves import Payment
from .state import Dividend, Market

# How long a dividend is remembered, for true-ups and yields. It keeps a snapshot's size bounded.
# A review on 31 March looks back to 1 April two years before.
MEMORY = dt.timedelta(days=731)

_MONTH_END_RULE_FROM = dt.date(2020, 4, 1)
_WITHHOLDING = (
    (dt.date(2014, 1, 1), Decimal("0.15315")),
    (dt.date(2013, 1, 1), Decimal("0.07147")),
    (dt.date.min, Decimal("0.07")),
)


@functools.lru_cache(maxsize=1024)
def withholding_rate(ex_date: dt.date) -> Decimal:
    return next(rate for since, rate in _WITHHOLDING if ex_date >= since)


def true_up_day(event: ev.DividendDeclared, calendar: Calendar) -> dt.date:
    if event.ex_date < _MONTH_END_RULE_FROM:
        seventh = calendar.on_or_before(first_of_month(event.ex_date, 3).replace(day=7))
        if event.date <= seventh:
            return seventh
    month_end = calendar.month_end(event.date)
    return month_end if event.date < calendar.plus(month_end, -1) else calendar.month_end(event.date, 1)


def note_amount(market: Market, event: ev.DividendEstimated | ev.DividendDeclared, position: int) -> None:
    by_ex_date = market.dividends.setdefault(event.code, {})
    dividend = by_ex_date.get(event.ex_date)
    if dividend is None:
        if event.date - event.ex_date > MEMORY:
            return
        dividend = by_ex_date[event.ex_date] = Dividend(position)
    if type(event) is ev.DividendDeclared:
        dividend.declared = event.amount
    if dividend.taken is None:
        dividend.position = position
        dividend.expected = dividend.declared if event.amount is None else event.amount


def go_ex(market: Market, event: ev.DividendEstimated | ev.DividendDeclared, position: int) -> None:
    by_ex_date = market.dividends.setdefault(event.code, {})
    dividend = by_ex_date.get(event.ex_date) or by_ex_date.setdefault(event.ex_date, Dividend(position))
    if dividend.taken is not None:
        return
    if dividend.expected is None:
        amount, rule = _previous_period(market, event), "dividend, at the previous period's amount"
    else:
        amount, rule = dividend.expected, "dividend, as estimated or declared before the ex-date"
    dividend.taken, dividend.expected = amount, None
    market.moves.dividends.append(Payment(event.code, event.ex_date, amount, rule, dividend.position))
    if min(by_ex_date) < market.day - MEMORY:
        _forget_old(by_ex_date, market.day - MEMORY)


def true_up(market: Market, event: ev.DividendDeclared, position: int) -> None:
    if market.day - event.ex_date > MEMORY:
        text = f"the dividend of {event.code} with ex-date {event.ex_date} gets no true-up"
        return market.moves.warn(f"{text}: it would fall over {MEMORY.days} days later", position)
    dividend = market.dividends[event.code][event.ex_date]
    difference, dividend.taken = event.amount - (dividend.taken or ZERO), event.amount
    if difference:
        rule = f"true-up of the dividend with ex-date {event.ex_date}"
        market.moves.true_ups.append(Payment(event.code, event.ex_date, difference, rule, position))


def note_annual(market: Market, event: ev.DividendForecast | ev.DividendOverridden, position: int) -> None:
    issue = market.issue(event.code)
    if isinstance(event, ev.DividendForecast):
        issue.forecast = (event.date, event.annual)
    else:
        issue.override = (event.date, event.annual)


def declared_dividends(market: Market, issue: Issue) -> dict[dt.date, Decimal]:
    """This issue's dividends as last declared, by ex-date."""
    return {
        ex_date: dividend.declared
        for ex_date, dividend in market.dividends.get(issue.code, {}).items()
        if dividend.declared is not None and ex_date >= issue.reused_on
    }


def _previous_period(market: Market, event: ev.DividendEstimated | ev.DividendDeclared) -> Decimal:
    issue = market.issue(event.code)
    declared = declared_dividends(market, issue)
    earlier = [day for day in declared if day < event.ex_date]
    a_year_ago = [day for day in earlier if 334 <= (event.ex_date - day).days <= 396]
    if not earlier:
        return ZERO
    previous = max(a_year_ago or earlier)
    return issue.restated(declared[previous], previous - DAY, market.day - DAY)


def _forget_old(by_ex_date: dict[dt.date, Dividend], before: dt.date) -> None:
    """The latest one declared always stays, since a dividend without an amount falls back on it."""
    spared = False
    for day in sorted(by_ex_date, reverse=True):
        if not spared and by_ex_date[day].declared is not None and by_ex_date[day].taken is not None:
            spared = True
        elif day < before:
            del by_ex_date[day]
