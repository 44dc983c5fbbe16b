"""What an index observes on a review's dates, ahead of its effective date."""

import copy
import datetime as dt

from ..calendar import Calendar
from ..catalogue import FIRST_AVERAGES_DAY, RESTRUCTURING_DAY
from ..kernel import PriceBoard
from ..market.agenda import open_market
from ..market.state import Market
from ..review.candidates import observe
from ..review.dates import ReviewDates, scheduled
from ..review.outsiders import Outsiders
from .following import members_of
from .state import Index, Pending

# The first review of the two averages (their guidebook, I).
_FIRST_BASE = dt.date(2021, 12, 30)
_RESTRUCTURING = ReviewDates(_FIRST_BASE, _FIRST_BASE, _FIRST_BASE, FIRST_AVERAGES_DAY)


def watch(index: Index, market: Market, calendar: Calendar) -> None:
    """Call at each close."""
    day = market.day
    if index.planned_for != (day.year, day.month):
        index.planned_for = (day.year, day.month)
        index.planned = [
            d for d in scheduled(index.rules, calendar, day, 4) if d.effective > index.launch.date
        ]
    for dates in index.planned:
        # A launch that ran a review of its own has had this one.
        fresh = dates.base < index.launch.date and not (index.launch.members or index.launch.holdings)
        if day in (dates.base, dates.weighting) and not fresh:
            pending = index.pending.setdefault(dates.effective, Pending(dates, index.rules))
            if pending.candidates is None and day == dates.base:
                pending.dates = dates
                observe_base(index, market, pending, calendar)
                pending.outsiders = Outsiders.of(market, pending.candidates or ())
            if day == pending.dates.weighting != pending.dates.base:
                pending.weighting_prices = _listed_prices(market)
    for pending in index.pending.values():
        if day == pending.dates.announced:
            observe_announcement(market, pending)
    if day == _FIRST_BASE and index.launch.date == FIRST_AVERAGES_DAY and index.rules.restructuring_review:
        listed = [code for code, issue in market.issues.items() if issue.listed and market.prices.price(code)]
        rules = index.rules.changed({"exclude_announced_transfers": False})
        if candidates := observe(market, listed, rules, index.last_base):
            index.pending[FIRST_AVERAGES_DAY] = Pending(_RESTRUCTURING, rules, candidates)


def _listed_prices(market: Market) -> PriceBoard:
    """Today's prices, with each delisted issue at its last."""
    prices = market.prices.copy()
    for issue in market.issues.values():
        if issue.last_price:
            prices.set(issue.code, issue.last_price)
    return prices


def observe_base(index: Index, market: Market, pending: Pending, calendar: Calendar) -> None:
    pending.rules = index.rules
    if market.last_priced is None and index.divisors is None:
        return
    if market.last_priced != market.day and not calendar.is_halted(market.day):
        pending.notes += (f"there are no prices for {market.day}, so earlier ones stand in for them",)
    codes = members_of(index, market) | index.constituents.keys()
    pending.candidates = observe(market, codes, index.rules, index.last_base)
    mark_constituents(index, market, pending)


def mark_constituents(index: Index, market: Market, pending: Pending) -> None:
    """The constituents of the base date, or those of the launch if that came later."""
    if pending.candidates is not None:
        missing = index.constituents.keys() - pending.candidates.keys()
        pending.candidates |= observe(market, missing, pending.rules, index.last_base)
        for code, candidate in pending.candidates.items():
            candidate.factor = held.factor if (held := index.constituents.get(code)) else None
            if not candidate.in_universe:
                candidate.barred = candidate.barred or f"not in {' or '.join(pending.rules.universe)}"


def observe_announcement(market: Market, pending: Pending) -> None:
    """High Dividend 40, II.3(1)b(i): a designation still excludes until the results are announced."""
    if pending.rules.exclude_until_announcement:
        for code, candidate in (pending.candidates or {}).items():
            if market.issue(code).designated_on > pending.dates.base:
                candidate.barred = candidate.barred or "designated before the announcement"


def on_new_segments(index: Index, market: Market, pending: Pending) -> None:
    """The averages' first review takes its universe from the segments of 4 April 2022."""
    restructured = copy.deepcopy(market)
    open_market(restructured, RESTRUCTURING_DAY)
    members = members_of(index, restructured)
    pending.candidates = {code: c for code, c in (pending.candidates or {}).items() if code in members}
    for candidate in pending.candidates.values():
        candidate.in_universe = True
