"""A review ahead of the data: replay runs on with prices carried, and undeclared dividends are assumed."""

import datetime as dt
from decimal import Decimal

from ..calendar import DAY
from ..market.issue import Issue
from ..market.state import Market
from ..numbers import ZERO
from ..review.candidates import dividend_year
from .state import Index, Pending

_YEAR = dt.timedelta(days=365)
# Ex-dates this close to an anniversary are that same dividend.
_SAME_PERIOD = dt.timedelta(days=45)
# A dividend is declared within this long of its ex-date. One unheard of by then was not paid.
_DECLARED_WITHIN = dt.timedelta(days=92)


def assume_dividends(index: Index, market: Market, pending: Pending, latest: dt.date) -> dict[str, Decimal]:
    """Call at the close of a base date later than the `latest` prices. Gives what it added, by code.

    The rules count only what is declared, which months ahead would leave out most of the year.
    """
    assumed = {}
    for code, candidate in (
        (pending.candidates or {}).items() if pending.rules.rank_by == "dividend_yield" else ()
    ):
        issue = market.issue(code)
        overridden = issue.override and issue.override[0] > index.last_base
        if not overridden and (amount := _undeclared(market, issue, latest)):
            assumed[code], candidate.dividend = amount, (candidate.dividend or ZERO) + amount
    return assumed


def _undeclared(market: Market, issue: Issue, latest: dt.date) -> Decimal:
    """The year's dividends that are only estimated, and last year's again where nothing is known yet."""
    first, last = dividend_year(market.day)
    known = {day: d for day, d in market.dividends.get(issue.code, {}).items() if day >= issue.reused_on}
    this_year = [day for day in known if first <= day <= last]
    total = ZERO
    for ex_date, dividend in known.items():
        if ex_date in this_year:
            counts = dividend.declared is None
        else:
            again = ex_date + _YEAR
            counts = (
                first.replace(year=first.year - 1) <= ex_date < first
                and again > latest - _DECLARED_WITHIN
                and all(abs(day - again) > _SAME_PERIOD for day in this_year)
            )
        if counts:
            amount = dividend.taken if dividend.declared is None else dividend.declared
            total += issue.restated(amount or ZERO, after=ex_date - DAY)
    return total
